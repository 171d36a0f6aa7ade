// The chart of a front with three or more objectives, where a tour is a line across parallel axes.
// The axes stand at x = 0, 1, ..., with each objective's worst value at height 0 and its best at 1.

// Lines of one trace do not darken where they cross, so the tours are dealt out to so many traces.
const LINE_TRACES = 12;
// An axis has its worst and its best value written at these heights.
const WORST_TEXT_HEIGHT = -0.04;
const BEST_TEXT_HEIGHT = 1.04;

function worstAndBest(objective) {
  const values = data.values.map((value) => value[objective]);
  const least = Math.min(...values);
  const greatest = Math.max(...values);
  if (data.signs[objective] > 0) return { worst: least, best: greatest };
  return { worst: greatest, best: least };
}

const parallel = {
  margin: { l: 50, r: 10, t: 10, b: 70 },
  xRange: [-0.4, k - 0.6],
  yRange: [-0.08, 1.08],
  extremes: data.names.map((_, objective) => worstAndBest(objective)),

  isConstant(objective) {
    const { worst, best } = this.extremes[objective];
    return worst === best;
  },

  heightOf(objective, value) {
    if (this.isConstant(objective)) return 1;
    const { worst, best } = this.extremes[objective];
    return (value - worst) / (best - worst);
  },

  valueAt(objective, height) {
    const { worst, best } = this.extremes[objective];
    return worst + height * (best - worst);
  },

  // The height of a tour on each axis.
  heightsOf(index) {
    return data.values[index].map((value, objective) => this.heightOf(objective, value));
  },

  // The height of a tour's line at any x, also between two axes.
  lineHeightAt(index, x) {
    const left = clamp(Math.floor(x), 0, k - 2);
    const share = clamp(x - left, 0, 1);
    const leftHeight = this.heightOf(left, data.values[index][left]);
    const rightHeight = this.heightOf(left + 1, data.values[index][left + 1]);
    return leftHeight + share * (rightHeight - leftHeight);
  },

  // The x and y under a pointer, and how many pixels a unit of each has.
  locate(element, event) {
    const box = element.getBoundingClientRect();
    const { l, r, t, b } = this.margin;
    const [leftX, rightX] = this.xRange;
    const [bottomY, topY] = this.yRange;
    const pixelsPerX = (box.width - l - r) / (rightX - leftX);
    const pixelsPerY = (box.height - t - b) / (topY - bottomY);
    const x = leftX + (event.clientX - box.left - l) / pixelsPerX;
    const y = topY - (event.clientY - box.top - t) / pixelsPerY;
    return { x, y, pixelsPerX, pixelsPerY };
  },

  // One trace with the lines of several tours, between which a null leaves a gap.
  linesTrace(indices, line, settings) {
    const x = indices.flatMap(() => [...data.names.keys(), null]);
    const y = indices.flatMap((index) => [...this.heightsOf(index), null]);
    return { x, y, mode: "lines", line, hoverinfo: "skip", ...settings };
  },

  // Pale lines for the tours outside the limits, blue ones for those within, and the chosen one.
  traces(chosen, within) {
    const withinSet = new Set(within);
    const outside = [...data.values.keys()].filter((index) => !withinSet.has(index));
    const traces = [this.linesTrace(outside, { color: PALE_GREY, width: 1 })];
    const opacity = clamp(40 / within.length, 0.15, 0.9);  // More lines are drawn paler.
    for (let trace = 0; trace < LINE_TRACES; trace++) {
      const indices = within.filter((_, at) => at % LINE_TRACES === trace);
      traces.push(this.linesTrace(indices, { color: BLUE, width: 1 }, { opacity }));
    }
    traces.push(this.linesTrace([chosen], { color: BLACK, width: 3 }, { mode: "lines+markers" }));
    return traces;
  },

  // An objective's axis, and a bar over the part that its limits allow, if it has any.
  axisShapes(objective, limitPair) {
    const upright = { type: "line", x0: objective, x1: objective };
    const shapes = [{ ...upright, y0: 0, y1: 1, line: { color: GREY, width: 1.5 } }];
    if (limitPair.some(Number.isFinite)) {
      const [y0, y1] = limitPair.map((limit) => clamp(this.heightOf(objective, limit), 0, 1));
      shapes.push({ ...upright, y0, y1, opacity: 0.7, line: { color: ORANGE, width: 12 } });
    }
    return shapes;
  },

  annotations() {
    return this.extremes.flatMap(({ worst, best }, x) => [
      { x, y: WORST_TEXT_HEIGHT, text: numberText(worst), showarrow: false },
      { x, y: BEST_TEXT_HEIGHT, text: numberText(best), showarrow: false },
    ]);
  },

  chart(chosen, within, limits) {
    const fixed = { fixedrange: true, showgrid: false, zeroline: false };
    // The "(maximised)" or "(minimised)" that ends a caption gets a line of its own.
    const beforeSense = / \((?=m..imised\)$)/;
    const titles = data.captions.map((caption) => escaped(caption).replace(beforeSense, "<br>("));
    const layout = layoutWith({
      margin: { ...this.margin, autoexpand: false },  // `locate` relies on these very margins.
      shapes: limits.flatMap((limitPair, objective) => this.axisShapes(objective, limitPair)),
      annotations: this.annotations(),
      showlegend: false,
      dragmode: false,
      hovermode: false,
      xaxis: { ...fixed, range: this.xRange, tickvals: [...data.names.keys()], ticktext: titles },
      yaxis: { ...fixed, range: this.yRange, tickvals: [0, 1], ticktext: ["worst", "best"] },
    });
    return { traces: this.traces(chosen, within), layout };
  },
};
