// The front's data, and what follows from one tour: its stops, its line and its timetable.
// An `index` counts the tours on this page. `data.rows` gives their rows in the whole front.

const data = JSON.parse(document.getElementById("data").textContent);
const n = data.labels.length;
const k = data.names.length;

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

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

// The vertices that a tour visits. One that skips some is padded with n.
function tourAt(index) {
  const row = vertices.subarray(index * n, (index + 1) * n);
  const padding = row.indexOf(n);
  return Array.from(padding < 0 ? row : row.subarray(0, padding));
}

function skippedBy(tour) {
  const isVisited = new Uint8Array(n);
  for (const vertex of tour) isVisited[vertex] = 1;
  return [...data.labels.keys()].filter((vertex) => !isVisited[vertex]);
}

function withReturn(tour) {
  return data.closed && tour.length > 1 ? [...tour, tour[0]] : tour;
}

// The tail and the head of each leg.
function legsOf(tour) {
  const stops = withReturn(tour);
  return stops.slice(1).map((head, at) => [stops[at], head]);
}

// The key under which `data` holds a leg's streets and its travel time.
function legKey(tail, head) {
  return tail * n + head;
}

// The points along a leg, with both ends. They follow the streets if there are any.
function pointsAlong([tail, head]) {
  const { xy, ways } = data.places;
  if (!ways) return [xy[tail], xy[head]];
  const [start, size] = ways.spans[legKey(tail, head)];
  const points = [];
  for (let at = start; at < start + size; at++) {
    points.push([streetPoints[2 * at], streetPoints[2 * at + 1]]);
  }
  return points;
}

function lineOf(tour) {
  const { xy, ways } = data.places;
  if (!ways) return withReturn(tour).map((vertex) => xy[vertex]);
  // A leg's first point is the last one of the leg before it.
  return [xy[tour[0]], ...legsOf(tour).flatMap((leg) => pointsAlong(leg).slice(1))];
}

// For each stop: the vertex, the arrival, and when service begins.
// Only rounding can carry a time past its deadline, so it is cut off there.
function visitsFrom(stops, departure, deadlines) {
  const { earliest, service, travel } = data.windows;
  const visits = [{ vertex: stops[0], arrival: departure, begin: departure }];
  for (const vertex of stops.slice(1)) {
    const previous = visits.at(-1);
    const setsOut = previous.begin + service[previous.vertex];
    const reached = setsOut + travel[legKey(previous.vertex, vertex)];
    const arrival = Math.min(reached, deadlines[visits.length]);
    visits.push({ vertex, arrival, begin: Math.max(arrival, earliest[vertex]) });
  }
  return visits;
}

function soonestVisitsOf(stops) {
  return visitsFrom(stops, data.windows.earliest[stops[0]], stops.map(() => Infinity));
}

// The visits after the latest departure that keeps the windows and delays no objective, as
// model/order/visits.py finds them for `Front.timetable`. A closed tour ends with its return.
function timetableOf(tour) {
  const { latest, due, service, travel } = data.windows;
  const stops = data.closed ? [...tour, tour[0]] : tour;
  const soonest = soonestVisitsOf(stops);
  const deadlines = soonest.map(({ vertex, begin }, at) => {
    if (at === stops.length - 1) return begin;
    const isOrigin = data.closed && at === 0;  // Its due date is that of the return.
    const dueDate = isOrigin ? Infinity : (due[vertex] ?? Infinity);
    return Math.max(Math.min(latest[vertex] ?? Infinity, dueDate), begin);
  });
  let departure = deadlines[0];
  let busy = 0;
  for (let at = 1; at < stops.length; at++) {
    busy += service[stops[at - 1]] + travel[legKey(stops[at - 1], stops[at])];
    departure = Math.min(departure, deadlines[at] - busy);
  }
  return visitsFrom(stops, Math.max(departure, soonest[0].begin), deadlines);
}
