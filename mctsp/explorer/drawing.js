// The drawing of one tour through its places, and that of two which are compared.
// Besides what a chart has, a drawing has `mark`, which puts its numbers, arrows and names on it.

const MOST_MARKERS = 5000;  // With more vertices, a tour is drawn as a line alone.
const MOST_LARGE_MARKERS = 200;
const LEAST_LONGITUDE_SCALE = 0.1;  // Without it, a map at a pole would have no width.
const DRAWING_PADDING = 0.12;  // This share of the extent is left free on each side, for the marks.

// For each drawing's id, the `mark` of what it shows.
const markers = new Map();

// How much longer a unit of y is than one of x. A degree of longitude shrinks toward the poles.
function aspectRatio() {
  if (!data.places.onGlobe) return 1;
  const meanLatitude = data.places.xy.reduce((sum, [, y]) => sum + y / n, 0);
  return 1 / Math.max(Math.cos((meanLatitude * Math.PI) / 180), LEAST_LONGITUDE_SCALE);
}

// Two unseen points, which widen the view around all places.
function paddingTrace() {
  const [x, y] = [0, 1].map((axis) => {
    const low = data.places.xy.reduce((least, point) => Math.min(least, point[axis]), Infinity);
    const high = data.places.xy.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
    const padding = DRAWING_PADDING * (high - low);
    return [low - padding, high + padding];
  });
  return { x, y, mode: "none", hoverinfo: "skip" };
}

function drawingLayout(id) {
  const toScale = { scaleanchor: "x", scaleratio: aspectRatio() };
  if (data.places.onGlobe) {
    // Nobody steers by degrees, so their room goes to the map.
    return layoutWith({
      margin: { l: 0, r: 0, t: MARGIN.t, b: 0 },
      plot_bgcolor: "#f7f8fa",
      xaxis: { visible: false },
      yaxis: { visible: false, ...toScale },
    });
  }
  const [xTitle, yTitle] = data.places.axes;
  return layoutWith({
    xaxis: axisWith(xTitle, axisPixels(id, "xaxis"), { nticks: 4 }),
    yaxis: axisWith(yTitle, axisPixels(id, "yaxis"), { nticks: 4, ...toScale }),
  });
}

// Dots for some vertices, which show a text under the pointer.
function verticesTrace(shown, marker, textOf = nameOf) {
  const marked = n <= MOST_MARKERS ? shown : [];
  const size = n <= MOST_LARGE_MARKERS ? 7 : 3;
  const hovertext = marked.map((vertex, at) => escaped(textOf(vertex, at)));
  const points = marked.map((vertex) => data.places.xy[vertex]);
  return markerTrace(points, { size, ...marker }, { hovertext, hoverinfo: "text" });
}

function skippedTrace(skipped) {
  const cross = { symbol: "x-thin", line: { color: GREY, width: 1.5 } };
  return verticesTrace(skipped, cross, (vertex) => `skipped: ${nameOf(vertex)}`);
}

// One trace with several legs, between which a null leaves a gap.
function legsTrace(legs, line) {
  return lineTrace(legs.flatMap((leg) => [...pointsAlong(leg), [null, null]]), line);
}

function tourDrawing(index) {
  const tour = tourAt(index);
  const skipped = skippedBy(tour);
  const worstLegs = data.worstLegs[index];
  const traces = [
    paddingTrace(),
    ...worstLegs.map(({ leg, colour }) => legsTrace([leg], { color: colour, width: 9 })),
    lineTrace(lineOf(tour), { color: BLACK, width: 1.5 }),
    skippedTrace(skipped),
    verticesTrace(tour, { color: BLUE }, (vertex, stop) => `stop ${stop}: ${nameOf(vertex)}`),
  ];
  const legend = [["square", "start"], ["dot", "stops, in order"]];
  if (skipped.length) legend.push(["cross", "skipped"]);
  for (const { objective, colour } of worstLegs) {
    legend.push(["band", `worst edge: ${data.names[objective]}`, colour]);
  }
  const mark = (marks) => {
    marks.spareDots([...tour, ...skipped]);
    marks.addNumbers(tour);
    marks.addArrows(legsOf(tour), BLACK);
    if (data.hasLabels) marks.addNames([...tour, ...skipped]);
  };
  return { traces, legend, mark };
}

// `stops` and `legs` each have those that the tours share, and those that `only` one of them has.
function differenceDrawing(stops, legs) {
  const visited = [...stops.only.flat(), ...stops.shared];
  const skipped = skippedBy(visited);
  const traces = [
    paddingTrace(),
    legsTrace(legs.shared, { color: PALE_GREY, width: 3 }),
    // The second line is dashed and narrower, so that both are seen on one street.
    legsTrace(legs.only[0], { color: PIN_COLOURS[0], width: 3 }),
    legsTrace(legs.only[1], { color: PIN_COLOURS[1], width: 2, dash: "5px,3px" }),
    skippedTrace(skipped),
    verticesTrace(stops.shared, { color: GREY }),
    ...stops.only.map((only, pin) => verticesTrace(only, { color: PIN_COLOURS[pin] })),
  ];
  const legend = [["shared", "both"], ["route pin-0", "only A"], ["dashed pin-1", "only B"]];
  if (skipped.length) legend.push(["cross", "skipped by both"]);
  const mark = (marks) => {
    marks.spareDots([...visited, ...skipped]);
    for (const [pin, only] of legs.only.entries()) marks.addArrows(only, PIN_COLOURS[pin]);
    marks.addNames([...visited, ...skipped]);
  };
  return { traces, legend, mark };
}

async function showDrawing(id, drawing) {
  const isNew = !markers.has(id);
  markers.set(id, drawing.mark);
  const chart = await drawChart(id, { ...drawing, layout: drawingLayout(id) }, ZOOMABLE);
  const mark = () => markers.get(id)(new Marks(id));
  if (isNew) {
    // The marks cannot follow a drag, so they are taken off until it ends.
    chart.on("plotly_relayouting", () => byId(`${id}-marks`).replaceChildren());
    chart.on("plotly_relayout", mark);
  }
  mark();
}
