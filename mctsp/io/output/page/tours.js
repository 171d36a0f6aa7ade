// The front's data, and what follows from one tour: its stops, its line and its timetable.

const data = JSON.parse(document.getElementById("data").textContent);
const n = data.labels.length;
const k = data.names.length;

const vertices = (() => {
  const text = atob(data.tours);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return data.vertexBytes === 2 ? new Uint16Array(bytes.buffer) : new Uint32Array(bytes.buffer);
})();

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
  const legs = stops.slice(1).flatMap((head, at) => ways[stops[at] * n + head].slice(1));
  return [xy[stops[0]], ...legs];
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
