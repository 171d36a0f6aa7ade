// Builds the page's elements. Labels are only ever set as text, so that none can be taken for HTML.

const FONT_FAMILY = "system-ui, sans-serif";
const CHART_FONT_PIXELS = 12;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${CHART_FONT_PIXELS}px ${FONT_FAMILY}`;

// How many pixels a text takes in a chart.
function widthOf(text) {
  return ruler.measureText(text).width;
}

function byId(id) {
  return document.getElementById(id);
}

// Each part of `content` is a text or another element.
function element(tag, className, ...content) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...content);
  return made;
}

// A cell whose line may break only at a space, and not within a date or after a sign.
function numberCell(text, className = "") {
  const words = text.split(" ").flatMap((word) => [" ", element("span", "unbroken", word)]);
  return element("td", `number ${className}`, ...words.slice(1));
}

function listItems(texts) {
  return texts.map((text) => element("li", "", text));
}

function fillList(id, texts) {
  byId(id).replaceChildren(...listItems(texts));
}

// Each entry has the class by which page.css draws its symbol, its text, and perhaps a colour.
function fillLegend(id, entries) {
  const items = entries.map(([className, text, colour = ""]) => {
    const symbol = element("span", className);
    symbol.style.color = colour;
    return element("li", "", symbol, text);
  });
  byId(id).replaceChildren(...items);
}
