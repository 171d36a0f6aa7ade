// The page's state, and what the pointer and the buttons do to it.
// Labels are only ever set as text, so that none can be taken for HTML.

const AXIS_REACH_PIXELS = 24;  // A drag that begins this near to an axis sets its limits.
const LEAST_DRAG_PIXELS = 4;  // A shorter move counts as a click.
const LIMIT_DIGITS = 10;  // A dragged limit is rounded to these, as it is shown in an input.
const NO_LIMITS = [-Infinity, Infinity];
const LIMIT_TITLES = ["at least", "at most"];

// The index of the tour that is shown.
let chosen = data.chosen;
// For each objective, its lower and upper limit, and the two inputs that hold them.
const limits = data.names.map(() => [...NO_LIMITS]);
const limitInputs = [];

function byId(id) {
  return document.getElementById(id);
}

function indicesWithinLimits() {
  const isWithin = (value, objective) => {
    const [lower, upper] = limits[objective];
    return lower <= value && value <= upper;
  };
  return [...data.values.keys()].filter((index) => data.values[index].every(isWithin));
}

// The first of the indices that have the least cost.
function leastBy(indices, costOf) {
  return indices.reduce((best, index) => (costOf(index) < costOf(best) ? index : best));
}

function fillTable(table, header, rows) {
  const addRow = (tag, cells) => {
    const row = table.insertRow();
    for (const cell of cells) row.appendChild(document.createElement(tag)).append(cell);
  };
  table.replaceChildren();
  if (header) addRow("th", header);
  for (const cells of rows) addRow("td", cells);
}

function drawChart(id, { traces, layout }, config) {
  return Plotly.react(id, traces, layout, config);
}

function showFront() {
  if (k === 1) return drawChart("front", numberLineChart(), ZOOMABLE);
  if (k === 2) return drawChart("front", planeChart(chosen), ZOOMABLE);
  const within = indicesWithinLimits();
  byId("within").textContent = `${within.length} of ${data.values.length} are within the limits.`;
  const chart = parallel.chart(chosen, within, limits);
  return drawChart("front", chart, { responsive: true, staticPlot: true });
}

// A tour's value in one objective, with its unit. An integer keeps all of its digits.
function valueText(index, objective) {
  const exactText = data.texts[index][objective];
  const isInteger = /^-?\d+$/.test(exactText);
  const number = isInteger
    ? BigInt(exactText).toLocaleString("en")
    : numberText(data.values[index][objective]);
  const unit = data.units[objective];
  return unit ? `${number} ${unit}` : number;
}

function showTimetable(tour) {
  const { earliest, latest } = data.windows;
  const rows = timetableOf(tour).map(({ vertex, arrival, begin }) => {
    const times = [arrival, begin, earliest[vertex], latest[vertex]];
    return [data.labels[vertex], ...times.map(timeText)];
  });
  fillTable(byId("timetable"), ["stop", "arrival", "service", "earliest", "latest"], rows);
}

function showTour() {
  const tour = tourAt(chosen);
  byId("chosen").textContent = `The ${data.noun} in row ${data.rows[chosen]}`;
  const values = data.names.map((name, objective) => [name, valueText(chosen, objective)]);
  fillTable(byId("values"), null, values);
  const labels = withReturn(tour).map((vertex) => data.labels[vertex]);
  byId("order").textContent = labels.join(" \u2192 ");
  if (data.windows) showTimetable(tour);
  return data.places ? drawChart("drawing", tourChart(tour), ZOOMABLE) : null;
}

// Shows a tour, and returns a promise that is kept once it is drawn.
function choose(index) {
  chosen = index;
  return Promise.all([showFront(), showTour()]);
}

// Chooses the next tour within the limits for a step of 1, and the previous one for -1.
function chooseNeighbour(step) {
  const within = indicesWithinLimits();
  if (!within.length) return;
  const position = (within.indexOf(chosen) + step + within.length) % within.length;
  choose(within[position]);
}

function showLimits() {
  for (const [objective, inputs] of limitInputs.entries()) {
    for (const [side, input] of inputs.entries()) {
      if (input === document.activeElement) continue;  // The user is typing there.
      const limit = limits[objective][side];
      input.value = Number.isFinite(limit) ? limit : "";
    }
  }
}

// If the limits leave the chosen tour out, the most balanced one within them takes its place.
function limitsChanged() {
  showLimits();
  const within = indicesWithinLimits();
  if (!within.length || within.includes(chosen)) {
    choose(chosen);
    return;
  }
  const imbalance = (index) => -Math.min(...parallel.heightsOf(index));
  choose(leastBy(within, imbalance));
}

// The input for an objective's lower limit if `side` is 0, or for its upper one if it is 1.
function limitInput(objective, side) {
  const input = document.createElement("input");
  input.type = "number";
  input.step = "any";
  input.setAttribute("aria-label", `${data.names[objective]} ${LIMIT_TITLES[side]}`);
  input.addEventListener("input", () => {
    limits[objective][side] = input.value === "" ? NO_LIMITS[side] : Number(input.value);
    limitsChanged();
  });
  return input;
}

function setUpLimits() {
  for (const objective of limits.keys()) {
    limitInputs.push([limitInput(objective, 0), limitInput(objective, 1)]);
  }
  const rows = data.captions.map((caption, objective) => [caption, ...limitInputs[objective]]);
  fillTable(byId("limit-table"), ["limits", ...LIMIT_TITLES], rows);
  byId("clear").addEventListener("click", () => {
    for (const objective of limits.keys()) limits[objective] = [...NO_LIMITS];
    limitsChanged();
  });
  byId("limits").hidden = false;
}

// Limits an objective to the stretch of its axis between two positions of the pointer.
function limitByDrag(from, to) {
  const objective = Math.round(from.x);
  if (objective < 0 || objective >= k || parallel.isConstant(objective)) return;
  const isNearAxis = Math.abs(from.x - objective) * from.pixelsPerX <= AXIS_REACH_PIXELS;
  if (!isNearAxis) return;
  const limitAt = ({ y }) => Number(parallel.valueAt(objective, y).toPrecision(LIMIT_DIGITS));
  limits[objective] = [limitAt(from), limitAt(to)].sort((a, b) => a - b);
  document.activeElement.blur();  // An input that has the focus would keep its old number.
  limitsChanged();
}

function chooseNearestLine({ x, y }) {
  const within = indicesWithinLimits();
  if (!within.length) return;
  const distance = (index) => Math.abs(parallel.lineHeightAt(index, x) - y);
  choose(leastBy(within, distance));
}

// On the parallel axes, a click chooses a tour and a drag sets limits.
function setUpPointer() {
  const front = byId("front");
  let pressedAt = null;
  let isDragging = false;
  front.addEventListener("pointerdown", (event) => {
    pressedAt = parallel.locate(front, event);
    isDragging = false;
    front.setPointerCapture(event.pointerId);
  });
  front.addEventListener("pointermove", (event) => {
    if (!pressedAt) return;
    const now = parallel.locate(front, event);
    if (Math.abs(now.y - pressedAt.y) * now.pixelsPerY >= LEAST_DRAG_PIXELS) isDragging = true;
    if (isDragging) limitByDrag(pressedAt, now);
  });
  front.addEventListener("pointercancel", () => {
    pressedAt = null;
  });
  front.addEventListener("pointerup", () => {
    if (pressedAt && !isDragging) chooseNearestLine(pressedAt);
    pressedAt = null;
  });
}

function setUpButtons() {
  for (const [id, step] of [["previous", -1], ["next", 1]]) {
    byId(id).hidden = data.values.length === 1;
    byId(id).addEventListener("click", () => chooseNeighbour(step));
  }
  for (const extension of Object.keys(FORMATS)) {
    const isMap = extension !== "csv";
    byId(extension).hidden = isMap && !data.places?.onGlobe;
    byId(extension).addEventListener("click", () => download(extension, chosen));
  }
}

// The class by which page.css sizes the front's chart.
function chartClass() {
  if (k === 1) return "line";
  if (k === 2) return "plane";
  return "parallel";
}

async function start() {
  for (const id of ["heading", "claim", "note"]) byId(id).textContent = data[id];
  byId("front").className = chartClass();
  byId("drawing").hidden = !data.places;
  byId("times").hidden = !data.windows;
  setUpButtons();
  if (k > 2) {
    byId("hint").textContent =
      `Click a line to see its ${data.noun}. Drag along an axis to set a limit.`;
    setUpLimits();
    setUpPointer();
  }
  await choose(chosen);
  if (k === 2) {
    byId("hint").textContent = `Click a point to see its ${data.noun}. Drag to zoom in.`;
    // The element only has `on` once Plotly has drawn in it.
    byId("front").on("plotly_click", ({ points }) => choose(points[0].pointIndex));
  }
  document.body.dataset.ready = "true";
}

start();
