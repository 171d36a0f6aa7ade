// What a driver takes along: the timetable or the list of stops, and the stops that are skipped.

const MOST_LISTED = 5000;  // A longer tour is written as running text, which is quicker to lay out.
const MOST_MINUTES_WITH_SECONDS = 2;  // If stops follow each other faster, times have seconds.
const MOST_LETTERS_IN_LINE = 34;  // With more in a row's times, a phone needs smaller type.
const TIME_TITLES = ["arrival", "wait", "begin", "departure", "lateness", "slack"];
const MOMENT_TITLES = ["arrival", "begin", "departure"];

function timetableFormat(visits) {
  const times = visits.flatMap(({ arrival, begin }) => [arrival, begin]);
  if (!data.clock) return numberFormat(times);
  const secondsPerLeg = secondsOf(times.at(-1) - times[0]) / (visits.length - 1);
  const isFast = secondsPerLeg < MOST_MINUTES_WITH_SECONDS * MINUTE;
  return clockFormat(isFast && times.some((time) => secondsOf(time) % MINUTE), true, false);
}

// The times of a visit by title, with null for none. They are rounded first, so that a row adds up.
function timesOf(visit, isFirst, isReturn, { rounded }) {
  const { latest, due, service } = data.windows;
  const { vertex } = visit;
  const arrival = rounded(visit.arrival);
  const begin = rounded(visit.begin);
  const canBeLate = due[vertex] !== null && !(isFirst && data.closed);
  const lateness = canBeLate ? begin - rounded(due[vertex]) : 0;
  return {
    arrival: isFirst ? null : arrival,
    wait: begin > arrival ? begin - arrival : null,
    begin: isReturn ? null : begin,
    departure: isReturn ? null : rounded(visit.begin + service[vertex]),
    lateness: lateness > 0 ? lateness : null,
    slack: latest[vertex] === null ? null : rounded(latest[vertex]) - begin,
  };
}

// The titles of the columns that say something. Without a wait, service begins on arrival.
function usefulTitles(rows) {
  const hasAny = (title) => rows.some((times) => times[title] !== null);
  const beginsApart = rows.some(({ arrival, begin, departure }) => {
    return begin !== null && begin !== arrival && begin !== departure;
  });
  return TIME_TITLES.filter((title) => (title === "begin" ? beginsApart : hasAny(title)));
}

// When a stop may be served and when it is due. Only opening after the start is news.
function hoursText(vertex, origin, momentOf) {
  const { earliest, latest, due } = data.windows;
  const opens = earliest[vertex] > earliest[origin] ? momentOf(earliest[vertex]) : null;
  const closes = latest[vertex] === null ? null : momentOf(latest[vertex]);
  const phrases = [];
  if (opens && closes) phrases.push(`${opens}\u2013${closes}`);
  else if (opens) phrases.push(`from ${opens}`);
  else if (closes) phrases.push(`until ${closes}`);
  if (due[vertex] !== null) phrases.push(`due ${momentOf(due[vertex])}`);
  return phrases.join(", ");
}

function dayRow(day, columns) {
  const date = dateText(day);
  const weekday = new Date(date).toLocaleDateString("en", { weekday: "long", timeZone: "UTC" });
  const cell = element("th", "", date ? `${weekday}, ${date}` : `Day ${day}`);
  cell.colSpan = columns;
  return element("tr", "day", cell);
}

function headerRow(titles) {
  return element(
    "tr",
    "",
    element("th", "stop"),
    element("th", "label", "stop"),
    element("th", "hours", "hours"),
    ...titles.map((title) => element("th", "number", title)),
  );
}

function timeCell(title, time, format, today) {
  if (time === null) return numberCell("", title);
  const isNumberOrMoment = !data.clock || MOMENT_TITLES.includes(title);
  return numberCell(isNumberOrMoment ? format.text(time, today) : spanText(secondsOf(time)), title);
}

// How many letters a row would have with the longest time of each column.
function lettersInLine(table, titles) {
  let letters = 0;
  for (const title of titles) {
    const words = [...table.querySelectorAll(`td.${title} span`)];
    letters += Math.max(...words.map((word) => word.textContent.length));
  }
  return letters;
}

function showTimetable(tour) {
  const visits = timetableOf(tour);
  const format = timetableFormat(visits);
  const times = visits.map((visit, at) => timesOf(visit, at === 0, at === tour.length, format));
  const titles = usefulTitles(times);
  const header = headerRow(titles);
  const hasDates = Boolean(data.clock?.dayZero);
  const rows = [];
  let today = hasDates ? null : 0;
  for (const [stop, { vertex, begin }] of visits.entries()) {
    // With dates, a row names each day, and the times below it are seen from that day.
    const day = hasDates ? dayOf(secondsOf(format.rounded(begin))) : 0;
    if (day !== today) rows.push(dayRow(day, header.cells.length));
    today = day;
    const isReturn = stop === tour.length;
    const cells = [
      element("td", "stop", isReturn ? 0 : stop),
      element("td", "label", isReturn ? "Back at " : "", nameOf(vertex)),
      numberCell(hoursText(vertex, tour[0], (time) => format.text(time, day)), "hours"),
      ...titles.map((title) => timeCell(title, times[stop][title], format, day)),
    ];
    rows.push(element("tr", stop === 0 ? "first" : "", ...cells));
  }
  const table = byId("timetable");
  table.style.setProperty("--times", titles.length);
  table.replaceChildren(element("thead", "", header), element("tbody", "", ...rows));
  table.classList.toggle("crowded", lettersInLine(table, titles) > MOST_LETTERS_IN_LINE);
  byId("slack-note").hidden = !titles.includes("slack");
}

function showOrder(tour) {
  const isListed = tour.length <= MOST_LISTED;
  const labels = tour.map(isListed ? nameOf : (vertex) => data.labels[vertex]);
  fillList("order", isListed ? labels : []);
  byId("long-order").textContent = isListed ? "" : labels.join(" \u2192 ");
  byId("return").textContent = data.closed && tour.length > 1 ? `Then back to ${labels[0]}.` : "";
}

function showPlan(index) {
  const tour = tourAt(index);
  const heading = data.windows ? "Timetable" : "Stops";
  byId("plan-heading").textContent = `${heading} of row ${data.rows[index]}`;
  fillList("plan-values", valuePhrases(index));
  if (data.windows) showTimetable(tour);
  else showOrder(tour);
  const skipped = skippedBy(tour);
  byId("left-out").hidden = skipped.length === 0;
  byId("skipped-heading").textContent = `Skipped: ${skipped.length.toLocaleString("en")}`;
  fillList("skipped", firstTexts(skipped, MOST_LISTED, nameOf));
}
