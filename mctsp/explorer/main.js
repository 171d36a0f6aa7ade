// The page's state, and what the pointer and the buttons do to it. Labels are only ever set as text.

const byId = (id) => document.getElementById(id);
const NEAR_AN_AXIS = 24;  // pixels
const LEAST_DRAG = 4;

let chosen = data.chosen;
const limits = data.names.map(() => [-Infinity, Infinity]);
const limitInputs = [];

function within() {
  const fits = (value, i) => limits[i][0] <= value && value <= limits[i][1];
  return [...data.values.keys()].filter((index) => data.values[index].every(fits));
}

function fill(table, header, rows) {
  table.replaceChildren();
  for (const cells of header ? [header, ...rows] : rows) {
    const row = table.insertRow();
    for (const cell of cells) {
      row.appendChild(document.createElement(cells === header ? "th" : "td")).append(cell);
    }
  }
}

function showFront() {
  if (k <= 2) {
    const [traces, frame] = k === 1 ? numberLine() : plane(chosen);
    return Plotly.react("front", traces, frame, CONFIG);
  }
  const fitting = within();
  byId("within").textContent = `${fitting.length} of ${data.values.length} are within the limits.`;
  const [traces, frame] = parallel.chart(chosen, fitting, limits);
  return Plotly.react("front", traces, frame, { responsive: true, staticPlot: true });
}

function showTour() {
  const tour = tourAt(chosen);
  byId("chosen").textContent = `The ${data.noun} in row ${data.rows[chosen]}`;
  fill(byId("values"), null, data.names.map((name, i) => {
    const [value, text] = [data.values[chosen][i], data.texts[chosen][i]];
    const number = /^-?\d+$/.test(text) ? BigInt(text).toLocaleString("en") : numberText(value);
    return [name, data.units[i] ? `${number} ${data.units[i]}` : number];
  }));
  byId("order").textContent = withReturn(tour).map((vertex) => data.labels[vertex]).join(" \u2192 ");
  if (data.windows) {
    const { earliest, latest } = data.windows;
    fill(byId("timetable"), ["stop", "arrival", "service", "earliest", "latest"],
      timetableOf(tour).map(([v, ...times]) =>
        [data.labels[v], ...[...times, earliest[v], latest[v]].map(timeText)]));
  }
  return data.places ? Plotly.react("drawing", ...drawing(tour), CONFIG) : null;
}

function choose(index) {
  chosen = index;
  return Promise.all([showFront(), showTour()]);
}

function step(way) {
  const fitting = within();
  if (!fitting.length) return;
  choose(fitting[(fitting.indexOf(chosen) + way + fitting.length) % fitting.length]);
}

// If the limits leave the chosen tour out, the most balanced one within them takes its place.
function limitsChanged() {
  limitInputs.forEach((pair, i) => pair.forEach((input, side) => {
    if (input !== document.activeElement) input.value = Number.isFinite(limits[i][side]) ? limits[i][side] : "";
  }));
  const fitting = within();
  const balance = (index) => Math.min(...data.values[index].map((value, i) => parallel.heightOf(i, value)));
  const stays = !fitting.length || fitting.includes(chosen);
  choose(stays ? chosen : fitting.reduce((a, b) => (balance(b) > balance(a) ? b : a)));
}

function addLimitInputs() {
  data.names.forEach((name, i) => limitInputs.push(["at least", "at most"].map((words, side) => {
    const input = Object.assign(document.createElement("input"), { type: "number", step: "any" });
    input.setAttribute("aria-label", `${name} ${words}`);
    input.addEventListener("input", () => {
      const open = side ? Infinity : -Infinity;
      limits[i][side] = input.value === "" ? open : Number(input.value);
      limitsChanged();
    });
    return input;
  })));
  const rows = data.captions.map((caption, i) => [caption, ...limitInputs[i]]);
  fill(byId("limit-table"), ["limits", "at least", "at most"], rows);
  byId("clear").addEventListener("click", () => {
    for (const i of limits.keys()) limits[i] = [-Infinity, Infinity];
    limitsChanged();
  });
}

function followThePointer() {
  const front = byId("front");
  let press = null;
  const drag = (event) => {
    const { y, tall } = parallel.locate(front, event);
    const i = Math.round(press.x);
    const isOnAxis = i >= 0 && i < k && Math.abs(press.x - i) * press.wide <= NEAR_AN_AXIS;
    press.moved ||= Math.abs(y - press.y) * tall >= LEAST_DRAG;
    if (!isOnAxis || !press.moved || parallel.ends[i][0] === parallel.ends[i][1]) return;
    const ends = [press.y, y].map((height) => Number(parallel.valueAt(i, height).toPrecision(10)));
    limits[i] = ends.sort((a, b) => a - b);
    document.activeElement.blur();
    limitsChanged();
  };
  front.addEventListener("pointerdown", (event) => {
    press = parallel.locate(front, event);
    front.setPointerCapture(event.pointerId);
  });
  front.addEventListener("pointermove", (event) => press && drag(event));
  front.addEventListener("pointercancel", () => { press = null; });
  front.addEventListener("pointerup", () => {
    const fitting = within();
    if (press && !press.moved && fitting.length) {
      const distance = (index) => Math.abs(parallel.heightAt(index, press.x) - press.y);
      choose(fitting.reduce((a, b) => (distance(b) < distance(a) ? b : a)));
    }
    press = null;
  });
}

async function start() {
  for (const id of ["heading", "claim", "note"]) byId(id).textContent = data[id];
  byId("front").className = k === 1 ? "line" : k === 2 ? "plane" : "parallel";
  byId("drawing").hidden = !data.places;
  byId("times").hidden = !data.windows;
  for (const [id, way] of [["previous", -1], ["next", 1]]) {
    byId(id).hidden = data.values.length === 1;
    byId(id).addEventListener("click", () => step(way));
  }
  for (const extension of Object.keys(FORMS)) {
    byId(extension).hidden = extension !== "csv" && !data.places?.onGlobe;
    byId(extension).addEventListener("click", () => download(extension, chosen));
  }
  if (k > 2) {
    byId("hint").textContent = `Click a line to see its ${data.noun}. Drag along an axis to set a limit.`;
    byId("limits").hidden = false;
    addLimitInputs();
    followThePointer();
  }
  await choose(chosen);
  if (k === 2) {
    byId("hint").textContent = `Click a point to see its ${data.noun}. Drag to zoom in.`;
    byId("front").on("plotly_click", ({ points }) => choose(points[0].pointIndex));
  }
  document.body.dataset.ready = "true";
}

start();
