// Numbers and times as people read them. A `format` shows the values of one objective, or the times
// of one timetable, all to the same `step`: `text` gives a value, and `lengthText` a difference.

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86400;
const LEAST_DIGITS = 4;
const MOST_DIGITS = 15;  // A float has no more.
// Values get more digits until all differ, or until so many steps lie between the outermost.
const STEPS_IN_SPREAD = 30;
// Numbers outside this range get an exponent.
const LEAST_PLAIN = 1e-4;
const BEYOND_PLAIN = 1e15;
const TIME_PATTERN = /^(?:(\d{4}-\d\d-\d\d)\s+)?(\d+):([0-5]\d)(?::([0-5]\d))?(?:\s*([-+]\d+)d)?$/;

function secondsOf(time) {
  return Math.round(time * data.clock.secondsPerUnit);
}

function dayOf(seconds) {
  return Math.floor(seconds / DAY);
}

function twoDigits(number) {
  return String(Math.floor(number)).padStart(2, "0");
}

// Hours and minutes, such as 26:05, and any seconds.
function lengthText(seconds, showsSeconds = seconds % MINUTE !== 0) {
  const size = Math.abs(seconds);
  const sign = seconds < 0 ? "-" : "";
  const text = `${sign}${Math.floor(size / HOUR)}:${twoDigits((size % HOUR) / MINUTE)}`;
  return showsSeconds ? `${text}:${twoDigits(size % MINUTE)}` : text;
}

// A length of time that cannot be taken for a time of day, such as 45s, 30min or 2h05.
function spanText(seconds) {
  if (seconds >= HOUR) return lengthText(seconds, false).replace(":", "h");
  if (seconds % MINUTE === 0) return `${seconds / MINUTE}min`;
  if (seconds < MINUTE) return `${seconds}s`;
  return `${Math.floor(seconds / MINUTE)}min${twoDigits(seconds % MINUTE)}`;
}

// A time of day, such as 9:30 on the day `today` and 1:15 +1d on the one after it.
function momentText(seconds, today, showsSeconds) {
  const text = lengthText(seconds - dayOf(seconds) * DAY, showsSeconds);
  const days = dayOf(seconds) - today;
  if (days === 0) return text;
  return `${text} ${days > 0 ? "+" : ""}${days}d`;
}

// The date of a day, or null if the windows have no dates or the calendar ends before it.
function dateText(day) {
  if (!data.clock.dayZero) return null;
  const date = new Date(Date.parse(data.clock.dayZero) + day * DAY * 1000);
  return date.toJSON()?.split("T")[0] ?? null;
}

// A time as the library writes it, with its date if it has one.
function datedText(seconds, showsSeconds) {
  const day = dayOf(seconds);
  const date = dateText(day);
  if (!date) return momentText(seconds, 0, showsSeconds);
  return `${date} ${momentText(seconds, day, showsSeconds)}`;
}

// The number for a time that is typed as the page shows it, or NaN.
function parsedTime(text, isMoment) {
  const match = TIME_PATTERN.exec(text);
  if (!match) return NaN;
  const [, date, hours, minutes, rest = 0, days] = match;
  let seconds = hours * HOUR + minutes * MINUTE + Number(rest);
  if (date) seconds += (Date.parse(date) - Date.parse(data.clock.dayZero)) / 1000;
  else if (days) seconds += days * DAY;
  else if (isMoment && seconds < data.clock.dayBegins) seconds += DAY;
  return seconds / data.clock.secondsPerUnit;
}

function isFineEnough(step, values) {
  if (Math.max(...values) - Math.min(...values) >= STEPS_IN_SPREAD * step) return true;
  const rounded = values.map((value) => Math.round(value / step));
  return new Set(rounded).size === new Set(values).size;
}

function numberFormat(values) {
  const size = Math.max(...values.map(Math.abs)) || 1;
  const exponent = Math.floor(Math.log10(size));
  const isPlain = LEAST_PLAIN <= size && size < BEYOND_PLAIN;
  const stepWith = (digits) => 10 ** (exponent + 1 - digits);
  let digits = isPlain ? Math.max(LEAST_DIGITS, exponent + 1) : LEAST_DIGITS;
  if (isPlain && values.every(Number.isInteger)) digits = exponent + 1;
  while (digits < MOST_DIGITS && !isFineEnough(stepWith(digits), values)) digits++;

  const step = Math.max(stepWith(digits), Number.MIN_VALUE);
  const decimals = digits - exponent - 1;
  const fixed = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const scientific = { notation: "scientific", maximumSignificantDigits: digits };
  const { format } = new Intl.NumberFormat("en", isPlain ? fixed : scientific);
  // Adding 0 turns -0 into 0.
  const rounded = (value) => Math.round(value / step) * step + 0;
  const text = (value) => format(rounded(value));
  return { step, rounded, text, lengthText: text };
}

// With `today`, `text` gives a time of day as seen from that day.
function clockFormat(showsSeconds, isMoment, showsDates) {
  const step = (showsSeconds ? 1 : MINUTE) / data.clock.secondsPerUnit;
  const rounded = (time) => Math.round(time / step) * step;
  const seconds = (time) => secondsOf(rounded(time));
  const length = (time) => lengthText(seconds(time), showsSeconds);
  const moment = (time, today = 0) => {
    if (showsDates) return datedText(seconds(time), showsSeconds);
    return momentText(seconds(time), today, showsSeconds);
  };
  return { step, rounded, showsDates, text: isMoment ? moment : length, lengthText: length };
}

function objectiveFormat(objective) {
  const values = data.values.map((value) => value[objective]);
  if (k === 1) values.push(data.bound);
  if (!data.isClock[objective]) return numberFormat(values);
  const seconds = values.map(secondsOf);
  const isShort = Math.max(...seconds) < STEPS_IN_SPREAD * MINUTE;
  const hasSeconds = seconds.some((time) => time % MINUTE !== 0);
  const showsSeconds = (isShort && hasSeconds) || !isFineEnough(MINUTE, seconds);
  // The timetable names the date, so values need it only if they fall on another day.
  const showsDates = data.isMoment[objective] && seconds.some((time) => dayOf(time) !== 0);
  return clockFormat(showsSeconds, data.isMoment[objective], showsDates);
}

const formats = data.names.map((_, objective) => objectiveFormat(objective));

// A value that is a whole number, with all of its digits. It is null for any other.
function exactInteger(index, objective) {
  const text = data.texts[index][objective];
  return !data.isClock[objective] && /^-?\d+$/.test(text) ? BigInt(text) : null;
}

function valueText(index, objective) {
  const integerText = exactInteger(index, objective)?.toLocaleString("en");
  return integerText ?? formats[objective].text(data.values[index][objective]);
}

function shownUnit(objective) {
  if (data.isMoment[objective]) return null;
  return data.isClock[objective] ? "h" : data.units[objective];
}

function valueWithUnit(index, objective) {
  const unit = shownUnit(objective);
  return unit ? `${valueText(index, objective)} ${unit}` : valueText(index, objective);
}

// A phrase for each of a tour's values.
function valuePhrases(index) {
  return data.names.map((name, objective) => `${name}: ${valueWithUnit(index, objective)}`);
}

// A vertex's label. A bare position would be taken for the number of a stop.
function nameOf(vertex) {
  return data.hasLabels ? data.labels[vertex] : `vertex ${vertex}`;
}

// An objective's caption without its sense.
function titleOf(objective) {
  return data.captions[objective].replace(/ \(m..imised\)$/, "");
}

// The first of some items as texts, and how many more there are.
function firstTexts(items, most, textOf) {
  const texts = items.slice(0, most).map(textOf);
  if (items.length > most) texts.push(`and ${(items.length - most).toLocaleString("en")} more`);
  return texts;
}
