// The front's data, and what follows from one tour: its stops, its line and its timetable.
// An `index` counts the tours on this page. `data.rows` gives their rows in the whole front.

const data = JSON.parse(document.getElementById("data").textContent);
const n = data.labels.length;
const k = data.names.length;

const TIME_DECIMALS = 6;  // Further digits of a time are mostly rounding errors.
const SIGNIFICANT_DIGITS = 7;
// Numbers in this range are shown whole. Any others get an exponent if they are far from 1.
const LEAST_WHOLE_NUMBER = 1e6;
const BEYOND_WHOLE_NUMBERS = 1e21;
const MOST_PLAIN_EXPONENT = 6;

function fromBase64(base64, NumberArray) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new NumberArray(bytes.buffer);
}

// The vertices of all tours, one tour after another.
const vertices = fromBase64(data.tours, data.vertexBytes === 2 ? Uint16Array : Uint32Array);
// The x and y of each point along the streets, one leg after another.
const streetPoints = data.places?.ways ? fromBase64(data.places.ways.points, Float64Array) : null;

function tourAt(index) {
  return Array.from(vertices.subarray(index * n, (index + 1) * n));
}

function withReturn(tour) {
  return data.closed && n > 1 ? [...tour, tour[0]] : tour;
}

// The key under which `data` holds a leg's streets and its travel time.
function legKey(tail, head) {
  return tail * n + head;
}

// The points along a tour, which follow the streets if there are any.
function lineOf(tour) {
  const { xy, ways } = data.places;
  const stops = withReturn(tour);
  if (!ways) return stops.map((vertex) => xy[vertex]);
  const line = [xy[stops[0]]];
  for (let leg = 1; leg < stops.length; leg++) {
    const [start, size] = ways.spans[legKey(stops[leg - 1], stops[leg])];
    // A leg's first point is the last one of the leg before it.
    for (let at = start + 1; at < start + size; at++) {
      line.push([streetPoints[2 * at], streetPoints[2 * at + 1]]);
    }
  }
  return line;
}

// For each stop: the vertex, the arrival, and when service begins.
// The first stop has no arrival, and the return to it has no service.
function timetableOf(tour) {
  const { earliest, service, travel } = data.windows;
  const rows = [{ vertex: tour[0], arrival: null, begin: earliest[tour[0]] }];
  for (const vertex of withReturn(tour).slice(1)) {
    const previous = rows[rows.length - 1];
    const departure = previous.begin + service[previous.vertex];
    const arrival = departure + travel[legKey(previous.vertex, vertex)];
    const isReturn = rows.length === n;
    const begin = isReturn ? null : Math.max(arrival, earliest[vertex]);
    rows.push({ vertex, arrival, begin });
  }
  return rows;
}

// A time of day such as 9:30 if the windows were given so, and else a number.
function timeText(time) {
  if (time === null) return "";
  const secondsPerUnit = data.windows.clock;
  if (secondsPerUnit === null || time < 0) return String(Number(time.toFixed(TIME_DECIMALS)));
  const allSeconds = Math.round(time * secondsPerUnit);
  const hours = Math.floor(allSeconds / 3600);
  const minutes = Math.floor(allSeconds / 60) % 60;
  const seconds = allSeconds % 60;
  const twoDigits = (number) => String(number).padStart(2, "0");
  const text = `${hours}:${twoDigits(minutes)}`;
  return seconds ? `${text}:${twoDigits(seconds)}` : text;
}

function numberText(value) {
  const size = Math.abs(value);
  if (size >= LEAST_WHOLE_NUMBER && size < BEYOND_WHOLE_NUMBERS) {
    return value.toLocaleString("en", { maximumFractionDigits: 0 });
  }
  if (size !== 0 && Math.abs(Math.log10(size)) > MOST_PLAIN_EXPONENT) {
    return value.toPrecision(SIGNIFICANT_DIGITS);
  }
  return value.toLocaleString("en", { maximumSignificantDigits: SIGNIFICANT_DIGITS });
}
