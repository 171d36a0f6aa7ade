// The charts of a front with one or two objectives, and that of a tour. A chart is an object with
// Plotly's `traces` and `layout`. All are SVG, so that the page needs no WebGL.

const BLUE = "#1f5fa8";
const PALE_BLUE = "#e4edf7";
const ORANGE = "#c8500a";
const PALE_ORANGE = "#fbd3b0";
const BLACK = "#111111";
const GREY = "#555c66";
const PALE_GREY = "#e3e5e8";

const ZOOMABLE = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
};

// Labels with more letters than this in all would hide the tour, so they are not drawn.
const MOST_LETTERS = 160;
const LEAST_LETTERS_PER_LABEL = 5;  // A shorter label takes about as much room.
const MOST_MARKERS = 3000;  // A tour with more stops is drawn as a line alone.
const MOST_LARGE_MARKERS = 200;
const LEAST_LONGITUDE_SCALE = 0.1;  // Without it, a map at a pole would have no width.

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

// Plotly reads HTML tags in any text, so those in a user's text have to be escaped.
function escaped(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function axisWith(title, settings) {
  return { title: { text: escaped(title) }, zeroline: false, automargin: true, ...settings };
}

function objectiveAxis(objective) {
  // The range is copied, since Plotly changes it on zooming.
  return axisWith(data.captions[objective], { range: [...data.axisRanges[objective]] });
}

function layoutWith(settings) {
  return {
    margin: { l: 60, r: 20, t: 40, b: 50 },
    hovermode: "closest",
    uirevision: 1,  // As long as this stays the same, a redrawn chart keeps its zoom.
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    ...settings,
  };
}

// The first two coordinates of some points, as a trace takes them.
function xAndY(points) {
  return { x: points.map((point) => point[0]), y: points.map((point) => point[1]) };
}

function polygonTrace([x, y], settings) {
  return { x, y, mode: "lines", fill: "toself", hoverinfo: "skip", ...settings };
}

function areaTrace(polygon, fillcolor, settings) {
  return polygonTrace(polygon, { fillcolor, line: { width: 0 }, ...settings });
}

function numberLineChart() {
  const value = data.values[0][0];
  const bound = data.bound;
  const traces = [];
  if (!data.exact) {
    const gap = [[value, bound, bound, value], [-1, -1, 1, 1]];
    traces.push(areaTrace(gap, PALE_ORANGE, { name: "gap" }));
  }
  traces.push({
    x: [bound, bound],
    y: [-1, 1],
    mode: "lines",
    line: { color: ORANGE },
    name: `proven bound: ${numberText(bound)}`,
    hoverinfo: "skip",
  });
  traces.push({
    x: [value],
    y: [0],
    mode: "markers",
    marker: { color: BLUE, size: 14 },
    name: `found: ${numberText(value)}`,
    hoverinfo: "x",
  });
  const yaxis = { visible: false, range: [-1, 1], fixedrange: true };
  return { traces, layout: layoutWith({ xaxis: objectiveAxis(0), yaxis }) };
}

function planeChart(chosen) {
  const traces = [];
  if (!data.exact) {
    const name = "gap: better tours can only lie here";
    traces.push(areaTrace(data.possible, PALE_ORANGE, { name }));
  }
  traces.push(areaTrace(data.dominated, PALE_BLUE, { showlegend: false }));
  const closedBoundary = data.possible.map((coordinates) => [...coordinates, coordinates[0]]);
  traces.push(polygonTrace(closedBoundary, {
    fill: "none",
    line: { color: ORANGE, width: 1.5 },
    name: "proven bound",
  }));
  const size = clamp(60 / Math.sqrt(data.values.length), 4, 10);  // More dots are drawn smaller.
  traces.push({
    ...xAndY(data.values),
    mode: "markers",
    marker: { color: BLUE, size },
    name: "found",
    hoverinfo: "x+y",
  });
  traces.push({
    ...xAndY([data.values[chosen]]),
    mode: "markers",
    marker: { size: 16, color: BLACK, symbol: "circle-open", line: { width: 2 } },
    name: "chosen",
    hoverinfo: "skip",
  });
  return { traces, layout: layoutWith({ xaxis: objectiveAxis(0), yaxis: objectiveAxis(1) }) };
}

function hasRoomForLabels() {
  let letters = 0;
  for (const label of data.labels) letters += Math.max(label.length, LEAST_LETTERS_PER_LABEL);
  return letters <= MOST_LETTERS;
}

// How much longer a unit of y is than one of x. A degree of longitude shrinks toward the poles.
function aspectRatio() {
  if (!data.places.onGlobe) return 1;
  const meanLatitude = data.places.xy.reduce((sum, [, y]) => sum + y / n, 0);
  return 1 / Math.max(Math.cos((meanLatitude * Math.PI) / 180), LEAST_LONGITUDE_SCALE);
}

function tourChart(tour) {
  const { xy, axes } = data.places;
  const marked = n <= MOST_MARKERS ? tour : [];
  const line = {
    ...xAndY(lineOf(tour)),
    mode: "lines",
    line: { color: BLACK, width: 1.5 },
    hoverinfo: "skip",
  };
  const stops = {
    ...xAndY(marked.map((vertex) => xy[vertex])),
    mode: hasRoomForLabels() ? "markers+text" : "markers",
    text: marked.map((vertex) => escaped(data.labels[vertex])),
    textposition: "top center",
    hoverinfo: "text",
    cliponaxis: false,
    marker: { color: BLUE, size: n <= MOST_LARGE_MARKERS ? 7 : 3 },
  };
  const firstStop = {
    ...xAndY([xy[tour[0]]]),
    mode: "markers",
    hoverinfo: "skip",
    marker: { color: ORANGE, size: 11, symbol: "square" },
  };
  const layout = layoutWith({
    showlegend: false,
    margin: { l: 50, r: 10, t: 24, b: 40 },
    xaxis: axisWith(axes[0]),
    yaxis: axisWith(axes[1], { scaleanchor: "x", scaleratio: aspectRatio() }),
  });
  return { traces: [line, stops, firstStop], layout };
}
