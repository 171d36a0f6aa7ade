// Limits and preferences, their inputs, and the tour that they choose.

const NO_LIMITS = [-Infinity, Infinity];
const LIMIT_TITLES = ["at least", "at most"];
const MOST_PREFERENCE = 10;
const USUAL_PREFERENCE = 5;
const LIMIT_DIGITS = 15;  // Further digits of a rounded limit are errors of the rounding.

// For each objective, its lower and upper limit, the two inputs that hold them, and its slider.
const limits = data.names.map(() => [...NO_LIMITS]);
const limitInputs = [];
const sliders = [];

function indicesWithinLimits() {
  const isWithin = (value, objective) => {
    const [lower, upper] = limits[objective];
    return lower <= value && value <= upper;
  };
  return [...data.values.keys()].filter((index) => data.values[index].every(isWithin));
}

// The first of the indices that have the least costs, of which later ones only break ties.
function leastBy(indices, costsOf) {
  const rated = indices.map((index) => ({ index, costs: costsOf(index) }));
  const isLess = (one, other) => {
    const at = one.costs.findIndex((cost, position) => cost !== other.costs[position]);
    return at >= 0 && one.costs[at] < other.costs[at];
  };
  return rated.reduce((best, next) => (isLess(next, best) ? next : best)).index;
}

// The tour whose largest weighted shortfall is least, as `Front.best` chooses it.
function preferredOf(indices) {
  const preferences = sliders.map((slider) => slider.valueAsNumber);
  const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
  return leastBy(indices, (index) => {
    const shortfalls = parallel.crossingsOf(index).map((x) => 1 - x);
    const weighted = shortfalls.map((shortfall, objective) => shortfall * preferences[objective]);
    return [Math.max(...weighted), sum(weighted), sum(shortfalls)];
  });
}

// Sets an objective's limits, rounded as its values are, and writes them into its inputs.
function setLimits(objective, pair) {
  const { rounded, text } = formats[objective];
  for (const [side, input] of limitInputs[objective].entries()) {
    const limit = Number(rounded(pair[side]).toPrecision(LIMIT_DIGITS));
    limits[objective][side] = limit;
    input.ariaInvalid = false;
    if (!Number.isFinite(limit)) input.value = "";
    else input.value = data.isClock[objective] ? text(limit) : limit;
  }
}

// The input for an objective's lower limit if `side` is 0, or for its upper one if it is 1.
function limitInput(objective, side, onChange) {
  const input = element("input");
  const isClock = data.isClock[objective];
  input.type = isClock ? "text" : "number";
  if (isClock) input.placeholder = "h:mm";
  else input.step = "any";
  input.ariaLabel = `${data.names[objective]} ${LIMIT_TITLES[side]}`;
  input.addEventListener("input", () => {
    const text = input.value.trim();
    const limit = isClock ? parsedTime(text, data.isMoment[objective]) : input.valueAsNumber;
    input.ariaInvalid = text !== "" && Number.isNaN(limit);
    limits[objective][side] = Number.isNaN(limit) ? NO_LIMITS[side] : limit;
    onChange();
  });
  return input;
}

function preferenceSlider(objective, onChange) {
  const slider = element("input");
  slider.type = "range";
  slider.max = MOST_PREFERENCE;
  slider.value = USUAL_PREFERENCE;
  slider.ariaLabel = `importance of ${data.names[objective]}`;
  slider.addEventListener("input", onChange);
  return slider;
}

function setUpWishes(onLimit, onPreference) {
  for (const objective of limits.keys()) {
    const inputs = [0, 1].map((side) => limitInput(objective, side, onLimit));
    const slider = preferenceSlider(objective, onPreference);
    limitInputs.push(inputs);
    sliders.push(slider);
    byId("wish-grid").append(element("span", "title", titleOf(objective)), slider, ...inputs);
  }
  byId("clear").addEventListener("click", () => {
    for (const objective of limits.keys()) setLimits(objective, NO_LIMITS);
    for (const slider of sliders) slider.value = USUAL_PREFERENCE;
    onPreference();
  });
  byId("wishes").hidden = false;
}
