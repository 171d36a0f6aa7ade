// Plotly's traces and layouts. All are SVG, so that the page needs no WebGL.

const FOUND = "#1f5fa8", COVERED = "#e4edf7", BOUND = "#c8500a", GAP = "#fbd3b0", CHOSEN = "#111111";
const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
};
const MOST_LETTERS = 160;  // of all labels; more would hide the drawing
const MOST_MARKERS = 3000;

// Plotly reads tags in any text.
function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function axis(title, more) {
  return { title: { text: plain(title) }, zeroline: false, automargin: true, ...more };
}

function layout(more) {
  const legend = { orientation: "h", y: 1, yanchor: "bottom" };
  return { margin: { l: 60, r: 20, t: 40, b: 50 }, hovermode: "closest", uirevision: 1, legend, ...more };
}

function area([x, y], more) {
  return { x, y, mode: "lines", fill: "toself", hoverinfo: "skip", ...more };
}

function ring(x, y) {
  const marker = { size: 16, color: CHOSEN, symbol: "circle-open", line: { width: 2 } };
  return { x: [x], y: [y], mode: "markers", marker, name: "chosen", hoverinfo: "skip" };
}

function numberLine() {
  const value = data.values[0][0];
  const gap = [[value, data.reach, data.reach, value], [-1, -1, 1, 1]];
  const bound = { x: [data.reach, data.reach], y: [-1, 1], mode: "lines", line: { color: BOUND } };
  const traces = [
    ...(data.exact ? [] : [area(gap, { fillcolor: GAP, line: { width: 0 }, name: "gap" })]),
    { ...bound, name: `proven bound: ${numberText(data.reach)}`, hoverinfo: "skip" },
    { x: [value], y: [0], mode: "markers", marker: { color: FOUND, size: 14 }, hoverinfo: "x",
      name: `found: ${numberText(value)}` },
  ];
  const xaxis = axis(data.captions[0], { range: [...data.views[0]] });
  return [traces, layout({ xaxis, yaxis: { visible: false, range: [-1, 1], fixedrange: true } })];
}

function plane(chosen) {
  const size = Math.min(Math.max(60 / Math.sqrt(data.values.length), 4), 10);
  const traces = [
    ...(data.exact ? [] : [area(data.possible, {
      fillcolor: GAP, line: { width: 0 }, name: "gap: better tours can only lie here",
    })]),
    area(data.dominated, { fillcolor: COVERED, line: { width: 0 }, showlegend: false }),
    area(data.possible.map((along) => [...along, along[0]]), {
      fill: "none", line: { color: BOUND, width: 1.5 }, name: "proven bound",
    }),
    { x: data.values.map((value) => value[0]), y: data.values.map((value) => value[1]),
      mode: "markers", marker: { color: FOUND, size }, name: "found", hoverinfo: "x+y" },
    ring(...data.values[chosen]),
  ];
  const [xaxis, yaxis] = [0, 1].map((i) => axis(data.captions[i], { range: [...data.views[i]] }));
  return [traces, layout({ xaxis, yaxis })];
}

// Parallel axes stand at x = 0, 1, ..., with each objective's worst value at 0 and its best at 1.
const parallel = {
  margin: { l: 50, r: 10, t: 10, b: 70 },
  x: [-0.4, k - 0.6],
  y: [-0.08, 1.08],
  ends: data.signs.map((sign, i) => {
    const column = data.values.map((value) => value[i]);
    const ends = [Math.min(...column), Math.max(...column)];
    return sign > 0 ? ends : ends.reverse();
  }),

  heightOf(i, value) {
    const [worst, best] = this.ends[i];
    return worst === best ? 1 : (value - worst) / (best - worst);
  },

  valueAt(i, height) {
    const [worst, best] = this.ends[i];
    return worst + height * (best - worst);
  },

  // The x and y under a pointer, and how many pixels one of each is.
  locate(element, event) {
    const box = element.getBoundingClientRect();
    const { l, r, t, b } = this.margin;
    const wide = (box.width - l - r) / (this.x[1] - this.x[0]);
    const tall = (box.height - t - b) / (this.y[1] - this.y[0]);
    const x = this.x[0] + (event.clientX - box.left - l) / wide;
    return { x, y: this.y[1] - (event.clientY - box.top - t) / tall, wide, tall };
  },

  heightAt(index, x) {
    const left = Math.min(Math.max(Math.floor(x), 0), k - 2);
    const share = Math.min(Math.max(x - left, 0), 1);
    const [from, to] = [left, left + 1].map((i) => this.heightOf(i, data.values[index][i]));
    return from + share * (to - from);
  },

  lines(indices, line, more) {
    const x = indices.flatMap(() => [...data.names.keys(), null]);
    const y = indices.flatMap((index) =>
      [...data.values[index].map((value, i) => this.heightOf(i, value)), null]);
    return { x, y, mode: "lines", line, hoverinfo: "skip", ...more };
  },

  chart(chosen, within, limits) {
    const inside = new Set(within);
    const outside = [...data.values.keys()].filter((index) => !inside.has(index));
    const opacity = Math.min(Math.max(40 / within.length, 0.15), 0.9);
    // Lines of one trace do not darken where they cross, so they are dealt out to several.
    const bundles = Array.from({ length: 12 }, (_, bundle) =>
      this.lines(within.filter((_, at) => at % 12 === bundle), { color: FOUND, width: 1 }, { opacity }));
    const traces = [
      this.lines(outside, { color: "#e3e5e8", width: 1 }),
      ...bundles,
      this.lines([chosen], { color: CHOSEN, width: 3 }, { mode: "lines+markers" }),
    ];
    const shapes = limits.flatMap((limit, i) => {
      const stem = { type: "line", x0: i, x1: i, y0: 0, y1: 1, line: { color: "#555c66", width: 1.5 } };
      if (!limit.some(Number.isFinite)) return [stem];
      const clamp = (value) => Math.min(Math.max(this.heightOf(i, value), 0), 1);
      const [y0, y1] = limit.map(clamp);
      return [stem, { ...stem, y0, y1, opacity: 0.7, line: { color: BOUND, width: 12 } }];
    });
    const annotations = this.ends.flatMap((ends, x) => ends.map((value, end) =>
      ({ x, y: end ? 1.04 : -0.04, text: numberText(value), showarrow: false })));
    const fixed = { fixedrange: true, showgrid: false, zeroline: false };
    const ticktext = data.captions.map((caption) => plain(caption).replace(/ \((?=m..imised\)$)/, "<br>("));
    return [traces, layout({
      margin: { ...this.margin, autoexpand: false }, shapes, annotations,
      showlegend: false, dragmode: false, hovermode: false,
      xaxis: { ...fixed, range: this.x, tickvals: [...data.names.keys()], ticktext },
      yaxis: { ...fixed, range: this.y, tickvals: [0, 1], ticktext: ["worst", "best"] },
    })];
  },
};

function drawing(tour) {
  const { xy, onGlobe, axes } = data.places;
  const columns = (points) => ({ x: points.map((p) => p[0]), y: points.map((p) => p[1]) });
  const hasLabels = data.labels.reduce((sum, label) => sum + Math.max(label.length, 5), 0) <= MOST_LETTERS;
  const stops = n <= MOST_MARKERS ? tour : [];
  const traces = [
    { ...columns(lineOf(tour)), mode: "lines", line: { color: CHOSEN, width: 1.5 }, hoverinfo: "skip" },
    { ...columns(stops.map((vertex) => xy[vertex])), mode: hasLabels ? "markers+text" : "markers",
      text: stops.map((vertex) => plain(data.labels[vertex])), textposition: "top center",
      hoverinfo: "text", cliponaxis: false, marker: { color: FOUND, size: n <= 200 ? 7 : 3 } },
    { ...columns([xy[tour[0]]]), mode: "markers", hoverinfo: "skip",
      marker: { color: BOUND, size: 11, symbol: "square" } },
  ];
  // A degree of longitude shrinks toward the poles.
  const latitude = xy.reduce((sum, [, y]) => sum + y / n, 0);
  const scaleratio = onGlobe ? 1 / Math.max(Math.cos((latitude * Math.PI) / 180), 0.1) : 1;
  return [traces, layout({
    showlegend: false, margin: { l: 50, r: 10, t: 24, b: 40 },
    xaxis: axis(axes[0]), yaxis: axis(axes[1], { scaleanchor: "x", scaleratio }),
  })];
}
