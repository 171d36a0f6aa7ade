// The chart of a front with three or more objectives, where a tour is a line across parallel axes.
// The axes lie one below another, so that any number of them fits a phone. They are at
// y = 0, 1, ..., with each objective's worst value at x = 0 and its best at x = 1.

// Lines of one trace do not darken where they cross, so the tours are dealt out to so many traces.
const LINE_TRACES = 12;
const LEAST_PIXELS_PER_AXIS = 76;  // These hold a title of two lines, and the values at the ends.
const LEAST_PARALLEL_PIXELS = 330;

function worstAndBest(objective) {
  const lowest = data.lowest[objective];
  const highest = data.highest[objective];
  if (data.signs[objective] > 0) return { worst: lowest, best: highest };
  return { worst: highest, best: lowest };
}

const parallel = {
  height: Math.max(k * LEAST_PIXELS_PER_AXIS, LEAST_PARALLEL_PIXELS),
  xRange: [-0.03, 1.03],
  yRange: [k - 0.6, -0.6],
  extremes: data.names.map((_, objective) => worstAndBest(objective)),

  isConstant(objective) {
    const { worst, best } = this.extremes[objective];
    return worst === best;
  },

  xOf(objective, value) {
    if (this.isConstant(objective)) return 1;
    const { worst, best } = this.extremes[objective];
    return (value - worst) / (best - worst);
  },

  valueAt(objective, x) {
    const { worst, best } = this.extremes[objective];
    return worst + x * (best - worst);
  },

  // Where a tour's line crosses each axis.
  crossingsOf(index) {
    return data.values[index].map((value, objective) => this.xOf(objective, value));
  },

  // The x of a tour's line at any y, also between two axes.
  lineAt(index, y) {
    const upper = clamp(Math.floor(y), 0, k - 2);
    const share = clamp(y - upper, 0, 1);
    const crossings = this.crossingsOf(index);
    return crossings[upper] + share * (crossings[upper + 1] - crossings[upper]);
  },

  // The x and y under a pointer, and how many pixels a unit of each has. The chart has no margins.
  locate(chart, event) {
    const box = chart.getBoundingClientRect();
    const [leftX, rightX] = this.xRange;
    const [bottomY, topY] = this.yRange;
    const pixelsPerX = box.width / (rightX - leftX);
    const pixelsPerY = box.height / (bottomY - topY);
    const x = leftX + (event.clientX - box.left) / pixelsPerX;
    const y = topY + (event.clientY - box.top) / pixelsPerY;
    return { x, y, pixelsPerX, pixelsPerY };
  },

  // One trace with the lines of several tours, between which a null leaves a gap.
  linesTrace(indices, line, settings) {
    const x = indices.flatMap((index) => [...this.crossingsOf(index), null]);
    const y = indices.flatMap(() => [...data.names.keys(), null]);
    return { x, y, mode: "lines", line, hoverinfo: "skip", ...settings };
  },

  // Pale lines for the tours outside the limits, blue ones for those within, and the marked ones.
  traces(chosen, pins, within) {
    const withinSet = new Set(within);
    const outside = [...data.values.keys()].filter((index) => !withinSet.has(index));
    const traces = [this.linesTrace(outside, { color: PALE_GREY, width: 1 })];
    const opacity = clamp(15 / within.length, 0.06, 0.6);  // More lines are drawn paler.
    for (let trace = 0; trace < LINE_TRACES; trace++) {
      const indices = within.filter((_, at) => at % LINE_TRACES === trace);
      traces.push(this.linesTrace(indices, { color: BLUE, width: 1 }, { opacity }));
    }
    for (const [pin, index] of pins.entries()) {
      traces.push(this.linesTrace([index], { color: PIN_COLOURS[pin], width: 6 }));
    }
    traces.push(this.linesTrace([chosen], { color: BLACK, width: 2.5 }, { mode: "lines+markers" }));
    return traces;
  },

  // An objective's axis, and a bar over the part that its limits allow, if it has any.
  axisShapes(objective, limitPair) {
    const level = { type: "line", y0: objective, y1: objective };
    const shapes = [{ ...level, x0: 0, x1: 1, line: { color: GREY, width: 1.5 } }];
    if (limitPair.some(Number.isFinite)) {
      const [x0, x1] = limitPair.map((limit) => clamp(this.xOf(objective, limit), 0, 1));
      shapes.push({ ...level, x0, x1, opacity: 0.7, line: { color: ORANGE, width: 10 } });
    }
    return shapes;
  },

  annotations() {
    const pixels = byId("front").clientWidth * 0.9;
    return this.extremes.flatMap(({ worst, best }, y) => {
      const plain = { y, showarrow: false, bgcolor: "rgba(255, 255, 255, 0.85)", borderpad: 0 };
      const above = { ...plain, yanchor: "bottom", yshift: 5, align: "left" };
      const below = { ...plain, yanchor: "top", yshift: -5, font: { color: GREY } };
      return [
        { ...above, x: 0, xanchor: "left", text: wrappedText(titleOf(y), pixels) },
        { ...below, x: 0, xanchor: "left", text: formats[y].text(worst) },
        { ...below, x: 1, xanchor: "right", text: formats[y].text(best) },
      ];
    });
  },

  chart(chosen, pins, within, limits) {
    const layout = layoutWith({
      margin: { l: 0, r: 0, t: 0, b: 0 },
      shapes: limits.flatMap((limitPair, objective) => this.axisShapes(objective, limitPair)),
      annotations: this.annotations(),
      xaxis: { visible: false, range: this.xRange },
      yaxis: { visible: false, range: this.yRange },
    });
    const legend = [["thin", "found"], ["route", "chosen"], ...pinLegend(pins)];
    return { traces: this.traces(chosen, pins, within), layout, legend };
  },
};
