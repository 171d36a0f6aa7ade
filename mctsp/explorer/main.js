// The page's state, and what the pointer and the buttons do to it.

const AXIS_REACH_PIXELS = 24;  // A drag that begins this near to an axis sets its limits.
const LEAST_DRAG_PIXELS = 4;  // A shorter move counts as a click.

// The index of the tour that is shown, and those of up to two that are pinned.
let chosen = data.chosen;
let pins = [];

function showFront() {
  if (k === 1) return drawChart("front", numberLineChart(), ZOOMABLE);
  if (k === 2) return drawChart("front", planeChart(chosen, pins), ZOOMABLE);
  const within = indicesWithinLimits();
  const [part, whole] = [within, data.values].map(({ length }) => length.toLocaleString("en"));
  byId("within").textContent = `${part} of ${whole} are within the limits.`;
  const chart = parallel.chart(chosen, pins, within, limits);
  return drawChart("front", chart, { responsive: true, staticPlot: true });
}

function showTour() {
  byId("chosen").textContent = `The ${data.noun} in row ${data.rows[chosen]}`;
  const rows = data.names.map((name, objective) => {
    return element("tr", "", element("td", "", name), numberCell(valueWithUnit(chosen, objective)));
  });
  byId("values").replaceChildren(...rows);
  showPlan(chosen);
  return data.places ? showDrawing("drawing", tourDrawing(chosen)) : null;
}

function showPins() {
  byId("pin").textContent = pins.includes(chosen) ? "Unpin" : "Pin";
  return showComparison(pins, chosen);
}

// Shows a tour, and returns a promise that is kept once it is drawn.
function choose(index) {
  chosen = index;
  return Promise.all([showFront(), showTour(), showPins()]);
}

// Chooses the next tour within the limits for a step of 1, and the previous one for -1.
function chooseNeighbour(step) {
  const within = indicesWithinLimits();
  if (!within.length) return;
  const position = (within.indexOf(chosen) + step + within.length) % within.length;
  choose(within[position]);
}

function choosePreferred() {
  const within = indicesWithinLimits();
  const preferred = within.length ? preferredOf(within) : chosen;
  if (preferred === chosen) showFront();
  else choose(preferred);
}

// The choice only moves if the limits leave it out.
function limitsChanged() {
  if (indicesWithinLimits().includes(chosen)) showFront();
  else choosePreferred();
}

function setPins(indices) {
  pins = indices;
  showFront();
  showPins();
}

// A third pin takes the place of the second.
function togglePin() {
  if (pins.includes(chosen)) setPins(pins.filter((index) => index !== chosen));
  else setPins([...pins.slice(0, 1), chosen]);
}

// Limits an objective to the stretch of its axis between two positions of the pointer.
function limitByDrag(from, to) {
  const objective = Math.round(from.y);
  if (objective < 0 || objective >= k || parallel.isConstant(objective)) return;
  const isNearAxis = Math.abs(from.y - objective) * from.pixelsPerY <= AXIS_REACH_PIXELS;
  if (!isNearAxis) return;
  const ends = [from, to].map(({ x }) => parallel.valueAt(objective, x));
  setLimits(objective, ends.sort((a, b) => a - b));
  limitsChanged();
}

function chooseNearestLine({ x, y }) {
  const within = indicesWithinLimits();
  if (!within.length) return;
  choose(leastBy(within, (index) => [Math.abs(parallel.lineAt(index, y) - x)]));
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
    if (Math.abs(now.x - pressedAt.x) * now.pixelsPerX >= LEAST_DRAG_PIXELS) isDragging = true;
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

function onClick(id, action) {
  byId(id).addEventListener("click", action);
}

function setUpButtons() {
  byId("choosing").hidden = data.values.length === 1;
  onClick("previous", () => chooseNeighbour(-1));
  onClick("next", () => chooseNeighbour(1));
  onClick("pin", togglePin);
  onClick("unpin", () => setPins([]));
  onClick("print", () => print());
  onClick("to-plan", () => byId("plan").scrollIntoView());
  for (const extension of Object.keys(FORMATS)) {
    const isMap = extension !== "csv";
    byId(extension).hidden = isMap && !data.places?.onGlobe;
    onClick(extension, () => download(extension, chosen));
  }
}

function setUpFront() {
  const front = byId("front");
  if (k === 1) {
    front.className = "line";
  } else if (k === 2) {
    byId("hint").textContent = `Click a point to see its ${data.noun}.`;
  } else {
    front.className = "parallel";
    front.style.height = `${parallel.height}px`;
    byId("hint").textContent =
      `Better is to the right. Click a line to see its ${data.noun}. ` +
      "Drag along an axis to set limits.";
    setUpWishes(limitsChanged, choosePreferred);
    setUpPointer();
  }
}

async function start() {
  for (const id of ["heading", "claim", "note"]) byId(id).textContent = data[id];
  for (const figure of document.querySelectorAll("figure")) figure.hidden = !data.places;
  byId("times").hidden = !data.windows;
  byId("stops").hidden = Boolean(data.windows);
  byId("to-plan").textContent = `Go to the ${data.windows ? "timetable" : "stops"}`;
  byId("pin-hint").textContent = `This is A. Choose another ${data.noun} to compare with it.`;
  setUpButtons();
  setUpFront();
  await choose(chosen);
  // The element only has `on` once Plotly has drawn in it.
  byId("front").on("plotly_click", ({ points }) => choose(points[0].pointIndex));
  byId("front").on("plotly_relayout", showFront);  // Ticks and titles depend on zoom and width.
  document.body.dataset.ready = "true";
}

start();
