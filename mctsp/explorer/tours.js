// The front's data, and what follows from one tour: its stops, its line and its timetable.

const data = JSON.parse(document.getElementById("data").textContent);
const n = data.labels.length;
const k = data.names.length;

function unpacked(base64, NumberArray) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new NumberArray(bytes.buffer);
}

const vertices = unpacked(data.tours, data.vertexBytes === 2 ? Uint16Array : Uint32Array);
// The x and y of each point along the streets, one leg after another.
const wayPoints = data.places?.ways && unpacked(data.places.ways.points, Float64Array);

function tourAt(index) {
  return Array.from(vertices.subarray(index * n, (index + 1) * n));
}

function withReturn(tour) {
  return data.closed && n > 1 ? [...tour, tour[0]] : tour;
}

function lineOf(tour) {
  const { xy, ways } = data.places;
  const stops = withReturn(tour);
  if (!ways) return stops.map((vertex) => xy[vertex]);
  const line = [xy[stops[0]]];
  for (let leg = 1; leg < stops.length; leg++) {
    const [start, size] = ways.spans[stops[leg - 1] * n + stops[leg]];
    for (let at = start + 1; at < start + size; at++) {
      line.push([wayPoints[2 * at], wayPoints[2 * at + 1]]);
    }
  }
  return line;
}

// A row per stop: the vertex, the arrival, and when service begins. The return has no service.
function timetableOf(tour) {
  const { earliest, service, travel } = data.windows;
  const rows = [[tour[0], null, earliest[tour[0]]]];
  for (const head of withReturn(tour).slice(1)) {
    const [tail, , time] = rows[rows.length - 1];
    const arrival = time + service[tail] + travel[tail * n + head];
    rows.push([head, arrival, rows.length < n ? Math.max(arrival, earliest[head]) : null]);
  }
  return rows;
}

function timeText(time) {
  if (time === null) return "";
  if (data.windows.clock === null || time < 0) return String(Number(time.toFixed(6)));
  const seconds = Math.round(time * data.windows.clock);
  const digits = (part) => String(part % 60).padStart(2, "0");
  const clock = `${Math.floor(seconds / 3600)}:${digits(Math.floor(seconds / 60))}`;
  return seconds % 60 ? `${clock}:${digits(seconds)}` : clock;
}

function numberText(value) {
  const whole = Math.abs(value) >= 1e6 && Math.abs(value) < 1e21;
  if (!whole && value !== 0 && Math.abs(Math.log10(Math.abs(value))) > 6) {
    return value.toPrecision(7);
  }
  return value.toLocaleString("en", whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 7 });
}
