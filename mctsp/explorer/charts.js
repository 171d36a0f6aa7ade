// What all charts share, and those of a front with one or two objectives. A chart is an object with
// Plotly's `traces` and `layout`, and a `legend`. All are SVG, so that the page needs no WebGL.

const BLUE = "#1f5fa8";
const PALE_BLUE = "#e4edf7";
const ORANGE = "#c8500a";
const PALE_ORANGE = "#fbd3b0";
const BLACK = "#111111";
const GREY = "#555c66";
const PALE_GREY = "#d5d8dd";
// The names and colours of the two tours that are compared. page.css has the same colours.
const PIN_LETTERS = ["A", "B"];
const PIN_COLOURS = ["#7a3db8", "#00806b"];

const ZOOMABLE = {
  responsive: true,
  displaylogo: false,
  displayModeBar: true,
  showTips: false,
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "zoom2d", "pan2d", "resetScale2d"]],
};
const MARGIN = { l: 40, r: 24, t: 30, b: 30 };  // The buttons for zooming are in the top one.
const AXIS_PIXELS = 90;  // About so much of a chart's width or height goes to margins and ticks.
const TICK_GAP_PIXELS = 30;

// Plotly reads HTML tags in any text, so those in a user's text have to be escaped.
function escaped(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

// A user's text for Plotly, in lines that fit into a width wherever its spaces allow that.
function wrappedText(text, pixels) {
  const [first, ...words] = text.split(" ");
  const lines = [first];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (widthOf(longer) <= pixels) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map(escaped).join("<br>");
}

// About how long the axis "xaxis" or "yaxis" of a chart is.
function axisPixels(id, axis) {
  const { clientWidth, clientHeight } = byId(id);
  return Math.max((axis === "xaxis" ? clientWidth : clientHeight) - AXIS_PIXELS, AXIS_PIXELS);
}

function axisWith(title, pixels, settings) {
  return {
    title: { text: wrappedText(title, pixels), font: { size: CHART_FONT_PIXELS }, standoff: 8 },
    zeroline: false,
    automargin: true,
    separatethousands: true,
    ticklabelstandoff: 4,
    ...settings,
  };
}

// Ticks at round times, such as quarters of an hour.
function clockTicks(objective, range, mostSteps) {
  const { secondsPerUnit, roundSeconds } = data.clock;
  const [low, high] = range.map((time) => time * secondsPerUnit);
  const least = (high - low) / mostSteps;
  const step = roundSeconds.find((seconds) => seconds >= least) ?? Math.ceil(least / DAY) * DAY;
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  const ticks = Array.from({ length: count }, (_, tick) => (first + tick) * step);
  const textOf = (seconds) => {
    if (!data.isMoment[objective]) return lengthText(seconds);
    const text = formats[objective].showsDates ? datedText(seconds) : momentText(seconds, 0);
    return text.replace(" ", "<br>");
  };
  return { tickvals: ticks.map((tick) => tick / secondsPerUnit), ticktext: ticks.map(textOf) };
}

function objectiveAxis(objective, axis) {
  const pixels = axisPixels("front", axis);
  const range = data.axisRanges[objective];
  const zoomedRange = byId("front").layout?.[axis].range ?? range;
  const tickPixels = axis === "xaxis" ? widthOf(formats[objective].text(range[1])) : 0;
  const mostSteps = clamp(Math.floor(pixels / (tickPixels + TICK_GAP_PIXELS)), 3, 8);
  let ticks = { nticks: mostSteps + 1 };
  if (data.isClock[objective]) {
    ticks = clockTicks(objective, zoomedRange, mostSteps);
  } else if (formats[objective].step === 1 && zoomedRange[1] - zoomedRange[0] < mostSteps) {
    ticks = { dtick: 1 };  // Half a stop is never served.
  }
  // The range is copied, since Plotly changes it on zooming.
  return axisWith(data.captions[objective], pixels, { range: [...range], ...ticks });
}

function layoutWith(settings) {
  return {
    font: { family: FONT_FAMILY, size: CHART_FONT_PIXELS },
    margin: MARGIN,
    hovermode: "closest",
    // A finger has to scroll the page, until a button asks for something else.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    uirevision: 1,  // As long as this stays the same, a redrawn chart keeps its zoom.
    showlegend: false,  // The legend is a list below the chart, where it can cover nothing.
    ...settings,
  };
}

function drawChart(id, { traces, layout, legend }, config) {
  fillLegend(`${id}-legend`, legend);
  return Plotly.react(id, traces, layout, config);
}

// The first two coordinates of some points, as a trace takes them.
function xAndY(points) {
  return { x: points.map((point) => point[0]), y: points.map((point) => point[1]) };
}

function lineTrace(points, line) {
  return { ...xAndY(points), mode: "lines", line, hoverinfo: "skip" };
}

function markerTrace(points, marker, settings) {
  return { ...xAndY(points), mode: "markers", marker, hoverinfo: "skip", ...settings };
}

function areaTrace([x, y], fillcolor) {
  return { x, y, mode: "lines", fill: "toself", fillcolor, line: { width: 0 }, hoverinfo: "skip" };
}

function pinLegend(pins) {
  return pins.map((_, pin) => [`dot pin-${pin}`, PIN_LETTERS[pin]]);
}

function numberLineChart() {
  const value = data.values[0][0];
  const bound = data.bound;
  const { step, text } = formats[0];
  const traces = [
    areaTrace([[value, bound, bound, value], [-1, -1, 1, 1]], PALE_ORANGE),
    lineTrace([[bound, -1], [bound, 1]], { color: ORANGE }),
    markerTrace([[value, 0]], { color: BLUE, size: 14 }),
  ];
  // A bound that was rounded towards the value would no longer be proven.
  const outwards = data.signs[0] > 0 ? Math.ceil : Math.floor;
  const boundText = data.exact ? valueText(0, 0) : text(outwards(bound / step) * step);
  const legend = [["dot", `found: ${valueText(0, 0)}`], ["bound", `proven bound: ${boundText}`]];
  if (!data.exact) legend.push(["gap", "gap"]);
  const yaxis = { visible: false, range: [-1, 1], fixedrange: true };
  return { traces, legend, layout: layoutWith({ xaxis: objectiveAxis(0, "xaxis"), yaxis }) };
}

function planeChart(chosen, pins) {
  const traces = [];
  const legend = [["dot", "found"], ["ring", "chosen"], ...pinLegend(pins)];
  legend.push(["bound", "proven bound"]);
  if (!data.exact) {
    traces.push(areaTrace(data.possible, PALE_ORANGE));
    legend.push(["gap", `gap: better ${data.noun}s can only lie here`]);
  }
  traces.push(areaTrace(data.dominated, PALE_BLUE));
  const [x, y] = data.possible.map((coordinates) => [...coordinates, coordinates[0]]);
  traces.push({ ...lineTrace([], { color: ORANGE, width: 1.5 }), x, y });
  const size = clamp(60 / Math.sqrt(data.values.length), 4, 10);  // More dots are drawn smaller.
  const hovertext = data.values.map((_, index) => valuePhrases(index).map(escaped).join("<br>"));
  traces.push(markerTrace(data.values, { color: BLUE, size }, { hovertext, hoverinfo: "text" }));
  const pinned = pins.map((index) => data.values[index]);
  const letters = { mode: "markers+text", text: PIN_LETTERS, textfont: { color: "white" } };
  traces.push(markerTrace(pinned, { color: PIN_COLOURS, size: 18 }, letters));
  const ring = { size: 22, color: BLACK, symbol: "circle-open", line: { width: 2 } };
  traces.push(markerTrace([data.values[chosen]], ring));
  const axes = { xaxis: objectiveAxis(0, "xaxis"), yaxis: objectiveAxis(1, "yaxis") };
  return { traces, legend, layout: layoutWith(axes) };
}
