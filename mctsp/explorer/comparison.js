// What sets two tours apart: their values, and the stops and legs that only one has.

const MOST_DIFFERENCES = 30;  // Further stops or legs are only counted.

// How much B's value is above A's. It is the difference of the values as they are shown.
function differenceCell([a, b], objective) {
  const format = formats[objective];
  const isInteger = exactInteger(a, objective) !== null;
  const valueOf = (index) => {
    return exactInteger(index, objective) ?? format.rounded(data.values[index][objective]);
  };
  const difference = valueOf(b) - valueOf(a);
  const text = isInteger ? difference.toLocaleString("en") : format.lengthText(difference);
  const gain = Number(difference) * data.signs[objective];
  if (gain === 0) return numberCell(text);
  return numberCell(`${difference > 0 ? "+" : ""}${text}`, gain > 0 ? "better" : "worse");
}

function showComparedValues(pair) {
  const titles = pair.map((index, pin) => {
    const row = element("small", "unbroken", `row ${data.rows[index]}`);
    return element("th", `number pin-${pin}`, `${PIN_LETTERS[pin]} `, row);
  });
  titles.push(element("th", "number unbroken", "B - A"));
  const rows = data.names.map((_, objective) => {
    const values = pair.map((index) => numberCell(valueText(index, objective)));
    const title = element("td", "", titleOf(objective));
    return element("tr", "", title, ...values, differenceCell(pair, objective));
  });
  byId("compared").replaceChildren(element("tr", "", element("th"), ...titles), ...rows);
}

// The items that two lists have `shared`, and for each list those that `only` it has.
function setApart(lists, keyOf) {
  const keys = lists.map((items) => new Set(items.map(keyOf)));
  const only = lists.map((items, pin) => items.filter((item) => !keys[1 - pin].has(keyOf(item))));
  return { only, shared: lists[0].filter((item) => keys[1].has(keyOf(item))) };
}

// Legs with the same key count as the same, as in `Front.compare`.
function comparedKey([tail, head]) {
  return data.directed || tail < head ? legKey(tail, head) : legKey(head, tail);
}

// For each tour that has any, a list of the items that only it has, which can be folded away.
function differenceLists(noun, { only }, textOf, isOpen) {
  return [...only.keys()].filter((pin) => only[pin].length > 0).map((pin) => {
    const count = only[pin].length.toLocaleString("en");
    const summary = element("summary", "", `${noun} only in ${PIN_LETTERS[pin]}: ${count}`);
    const items = listItems(firstTexts(only[pin], MOST_DIFFERENCES, textOf));
    const list = element("details", "", summary, element("ul", "chips", ...items));
    list.open = isOpen;
    return list;
  });
}

// The pair that is on show, as text.
let comparedPair = "";

// Compares two pinned tours, or one with the chosen tour.
function showComparison(pins, chosen) {
  const pair = [...new Set([...pins, chosen])].slice(0, 2);
  const isPair = pins.length > 0 && pair.length === 2;
  byId("comparison").hidden = pins.length === 0;
  byId("pin-hint").hidden = isPair;
  byId("differences").hidden = !isPair;
  const isShown = comparedPair === String(pair);
  comparedPair = isPair ? String(pair) : "";
  if (!isPair || isShown) return null;

  showComparedValues(pair);
  const tours = pair.map(tourAt);
  const stops = setApart(tours, (vertex) => vertex);
  const legs = setApart(tours.map(legsOf), comparedKey);
  const labelOf = (vertex) => data.labels[vertex];
  const link = data.directed ? " \u2192 " : " \u2013 ";
  byId("apart").replaceChildren(
    ...differenceLists("Stops", stops, labelOf, true),
    ...differenceLists("Legs", legs, (leg) => leg.map(labelOf).join(link), false),
  );
  return data.places ? showDrawing("difference", differenceDrawing(stops, legs)) : null;
}
