// Numbers, arrows and names on a drawing. They are placed in pixels, on a layer above the chart, so
// that none covers another at any width or zoom. One that finds no room is left out.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const MOST_NUMBERS = 60;  // If more stops are in view, only some evenly spaced ones get a number.
const SPARSE_NUMBERS = 15;
const MOST_ARROWS = 30;
const LONGEST_NAME = 24;
// These sizes are in pixels.
const NUMBER_SIZE = 19;
const DOT_SIZE = 6;
const ARROW_SIZE = 12;
const NAME_HEIGHT = 16;
const AREA_PER_NAME = 9000;  // With less, names would hide the tour, so none are drawn then.
const DIRECTIONS = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
// Where a number may stand if its stop is too crowded, the nearest first.
const NUMBER_OFFSETS = [22, 42].flatMap((far) => DIRECTIONS.map(([x, y]) => [x * far, y * far]));
// Where along its leg an arrow may be. The middle would be the same for a leg there and one back.
const ARROW_SHARES = [0.58, 0.7, 0.4, 0.8, 0.25];

function everyNth(items, most) {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, at) => at % stride === 0);
}

// The point at a share of a line's length, and the line's direction there in degrees.
function pointOn(points, share) {
  const steps = points.slice(1).map(([x, y], at) => [x - points[at][0], y - points[at][1]]);
  const lengths = steps.map((step) => Math.hypot(...step));
  let rest = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [at, length] of lengths.entries()) {
    if (rest < length) {
      const [x, y] = points[at];
      const [dx, dy] = steps[at];
      const centre = [x + (dx * rest) / length, y + (dy * rest) / length];
      return { centre, degrees: (Math.atan2(dy, dx) * 180) / Math.PI };
    }
    rest -= length;
  }
  return null;
}

class Marks {
  // Empties the layer of a chart that Plotly has drawn.
  constructor(id) {
    this.layer = byId(`${id}-marks`);
    this.layer.replaceChildren();
    this.layout = byId(id).layout;
    const corner = this.layer.getBoundingClientRect();
    const betweenAxes = byId(id).querySelector(".nsewdrag");
    const { left, top, width, height } = betweenAxes.getBoundingClientRect();
    this.area = new DOMRect(left - corner.left, top - corner.top, width, height);
    this.taken = [];
    this.numbers = new Map();  // The box of each numbered vertex.
  }

  pixelsOf([x, y]) {
    const share = (value, { range }) => (value - range[0]) / (range[1] - range[0]);
    return [
      this.area.left + share(x, this.layout.xaxis) * this.area.width,
      this.area.bottom - share(y, this.layout.yaxis) * this.area.height,
    ];
  }

  pixelsAt(vertex) {
    return this.pixelsOf(data.places.xy[vertex]);
  }

  isInView(vertex) {
    const [x, y] = this.pixelsAt(vertex);
    const { left, right, top, bottom } = this.area;
    return left <= x && x <= right && top <= y && y <= bottom;
  }

  // Takes the room around a centre if it is free, and returns its box. It may cover `vertex`.
  take([x, y], width, height, vertex = null) {
    const { left, right, top, bottom } = this.area;
    if (x - width / 2 < left || x + width / 2 > right) return null;
    if (y - height / 2 < top || y + height / 2 > bottom) return null;
    const covers = (box) =>
      box.dotOf !== vertex &&
      Math.abs(box.x - x) < (box.width + width) / 2 &&
      Math.abs(box.y - y) < (box.height + height) / 2;
    if (this.taken.some(covers)) return null;
    this.taken.push({ x, y, width, height });
    return this.taken.at(-1);
  }

  add(tag, attributes, text = "") {
    const mark = document.createElementNS(SVG_NAMESPACE, tag);
    for (const [name, value] of Object.entries(attributes)) mark.setAttribute(name, value);
    mark.textContent = text;
    return this.layer.appendChild(mark);
  }

  // Keeps other marks off the dots of these vertices, if they are few.
  spareDots(vertices) {
    const shown = vertices.filter((vertex) => this.isInView(vertex));
    if (shown.length > MOST_NUMBERS) return;
    for (const vertex of shown) {
      const [x, y] = this.pixelsAt(vertex);
      this.taken.push({ x, y, width: DOT_SIZE, height: DOT_SIZE, dotOf: vertex });
    }
  }

  // Draws a stop's number on it, or at an offset with a line to it. Returns whether there was room.
  addNumber(stop, vertex, [dx, dy]) {
    const [x1, y1] = this.pixelsAt(vertex);
    const width = Math.max(NUMBER_SIZE, widthOf(String(stop)) + DOT_SIZE);
    const box = this.take([x1 + dx, y1 + dy], width + 1, NUMBER_SIZE + 1, vertex);
    if (!box) return false;
    const { x, y } = box;
    if (dx || dy) this.layer.prepend(this.add("line", { class: "leader", x1, y1, x2: x, y2: y }));
    const corner = { x: x - width / 2, y: y - NUMBER_SIZE / 2 };
    const shape = { ...corner, width, height: NUMBER_SIZE };
    if (stop === 0) this.add("rect", { ...shape, class: "badge start" });
    else this.add("rect", { ...shape, class: "badge", rx: NUMBER_SIZE / 2 });
    this.add("text", { class: "number", x, y }, stop);
    this.numbers.set(vertex, box);
    return true;
  }

  addNumbers(tour) {
    let stops = [...tour.keys()].filter((stop) => this.isInView(tour[stop]));
    if (stops.length > MOST_NUMBERS) stops = everyNth(stops, SPARSE_NUMBERS);
    const crowded = stops.filter((stop) => !this.addNumber(stop, tour[stop], [0, 0]));
    for (const stop of crowded) {
      NUMBER_OFFSETS.some((offset) => this.addNumber(stop, tour[stop], offset));
    }
  }

  addArrows(legs, colour) {
    const shown = legs.filter((leg) => leg.some((vertex) => this.isInView(vertex)));
    for (const leg of everyNth(shown, MOST_ARROWS)) {
      const points = pointsAlong(leg).map((point) => this.pixelsOf(point));
      const spots = ARROW_SHARES.map((share) => pointOn(points, share));
      const spot = spots.find((each) => each && this.take(each.centre, ARROW_SIZE, ARROW_SIZE));
      if (!spot) continue;
      const transform = `translate(${spot.centre}) rotate(${spot.degrees})`;
      this.add("path", { class: "arrow", d: "M5 0L-4 4L-4 -4Z", fill: colour, transform });
    }
  }

  addNames(vertices) {
    const shown = vertices.filter((vertex) => this.isInView(vertex));
    if (shown.length * AREA_PER_NAME > this.area.width * this.area.height) return;
    for (const vertex of shown) {
      const name = shortName(data.labels[vertex]);
      const width = widthOf(name) + 2;
      const [x, y] = this.pixelsAt(vertex);
      const aroundDot = { x, y, width: 2 * DOT_SIZE, height: 2 * DOT_SIZE };
      const beside = this.numbers.get(vertex) ?? aroundDot;
      // A name is least in the way on the side that faces away from the middle.
      const outwards = x < this.area.left + this.area.width / 2 ? -1 : 1;
      for (const [across, down] of DIRECTIONS) {
        const centreX = beside.x + outwards * across * ((beside.width + width) / 2 + 1);
        const centreY = beside.y + down * ((beside.height + NAME_HEIGHT) / 2 + 1);
        if (!this.take([centreX, centreY], width, NAME_HEIGHT)) continue;
        this.add("text", { class: "name", x: centreX, y: centreY }, name);
        break;
      }
    }
  }
}

// A long label is cut after a word, if it has several.
function shortName(label) {
  if (label.length <= LONGEST_NAME) return label;
  return `${label.slice(0, LONGEST_NAME).replace(/,? \S*$/, "")}\u2026`;
}
