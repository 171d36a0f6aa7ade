// One tour as a file. GeoJSON and GPX have the same content as those that the library writes.

// The places in a text where a spreadsheet could find the start of a formula, whichever separator
// it assumes. writing/csv_text.py explains the pattern.
const FORMULA_START = /^(?=[\t\r])|(?:^|(?<=[,;|\t\r\n]))(?=[\s"]*[-+=@\uff0d\uff0b\uff1d\uff20])/g;
const BYTE_ORDER_MARK = "\ufeff";  // Without it, Excel reads a file in a legacy code page.
const NOT_IN_XML = /[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]/gu;
const GPX_NAMESPACE = "http://www.topografix.com/GPX/1/1";
const DEGREE_DECIMALS = 9;
const TIME_DECIMALS = 6;  // Further digits of a time are mostly rounding errors.
const DOWNLOAD_MILLISECONDS = 60000;  // The browser has this long to fetch a file's content.

// The same place with a longitude from -180 up to 180, as GeoJSON and GPX require.
function wrapped([x, y]) {
  if (x >= -180 && x < 180) return [x, y];
  // The remainder of a negative number is negative, so it is taken twice.
  const eastOfAntimeridian = (((x + 180) % 360) + 360) % 360;
  return [eastOfAntimeridian - 180, y];
}

function csvCell(text) {
  const harmless = text.replace(FORMULA_START, "'");
  return `"${harmless.replaceAll('"', '""')}"`;
}

// A time to the second and with its date, or else a number.
function fileTimeText(time) {
  return data.clock ? datedText(secondsOf(time)) : String(Number(time.toFixed(TIME_DECIMALS)));
}

function asCsv(index) {
  const tour = tourAt(index);
  const timetable = data.windows ? timetableOf(tour) : null;
  const lines = [timetable ? "stop,label,time" : "stop,label"];
  for (const [stop, vertex] of tour.entries()) {
    const cells = [stop, csvCell(data.labels[vertex])];
    if (timetable) cells.push(fileTimeText(timetable[stop].begin));
    lines.push(cells.join(","));
  }
  for (const vertex of skippedBy(tour)) {
    const cells = ["skipped", csvCell(data.labels[vertex])];
    if (timetable) cells.push("");
    lines.push(cells.join(","));
  }
  return BYTE_ORDER_MARK + lines.join("\r\n") + "\r\n";
}

// The parts of a line between its crossings of longitude 180, as GeoJSON asks for them.
function cutAtTheAntimeridian(line) {
  let part = [line[0]];
  const parts = [part];
  for (let at = 1; at < line.length; at++) {
    const [x, y] = line[at - 1];
    const [nextX, nextY] = line[at];
    // A step of over 180 degrees is shorter the other way round the globe.
    if (Math.abs(nextX - x) > 180) {
      const edgeX = x > 0 ? 180 : -180;
      const unwrappedNextX = nextX + 2 * edgeX;
      const crossingY = y + ((nextY - y) * (edgeX - x)) / (unwrappedNextX - x);
      part.push([edgeX, crossingY]);
      part = [[-edgeX, crossingY]];
      parts.push(part);
    }
    part.push([nextX, nextY]);
  }
  return parts;
}

function geoJsonFeature(type, coordinates, properties) {
  return { type: "Feature", geometry: { type, coordinates }, properties };
}

function asGeoJson(index) {
  const tour = tourAt(index);
  const features = [];
  if (tour.length > 1) {
    const parts = cutAtTheAntimeridian(lineOf(tour).map(wrapped));
    const values = Object.fromEntries(data.names.map((name, i) => [name, data.values[index][i]]));
    if (parts.length === 1) {
      features.push(geoJsonFeature("LineString", parts[0], values));
    } else {
      features.push(geoJsonFeature("MultiLineString", parts, values));
    }
  }
  const timetable = data.windows ? timetableOf(tour) : null;
  const soonest = data.windows ? soonestVisitsOf(tour) : null;
  for (const [stop, vertex] of tour.entries()) {
    const properties = { name: data.labels[vertex], stop };
    if (timetable) properties.time = soonest[stop].begin;
    if (timetable) properties.begin = timetable[stop].begin;
    if (timetable && data.clock) properties.clock = fileTimeText(properties.begin);
    features.push(geoJsonFeature("Point", wrapped(data.places.xy[vertex]), properties));
  }
  for (const vertex of skippedBy(tour)) {
    const properties = { name: data.labels[vertex], skipped: true };
    features.push(geoJsonFeature("Point", wrapped(data.places.xy[vertex]), properties));
  }
  return JSON.stringify({ type: "FeatureCollection", features });
}

function addGpxElement(parent, tag) {
  return parent.appendChild(parent.ownerDocument.createElementNS(GPX_NAMESPACE, tag));
}

function addGpxName(parent, name) {
  addGpxElement(parent, "name").textContent = name.replace(NOT_IN_XML, "\ufffd");
}

function addGpxPoint(parent, tag, position) {
  const point = addGpxElement(parent, tag);
  const [lon, lat] = wrapped(position);
  point.setAttribute("lat", lat.toFixed(DEGREE_DECIMALS));
  point.setAttribute("lon", lon.toFixed(DEGREE_DECIMALS));
  return point;
}

function addGpxStop(parent, tag, vertex) {
  const point = addGpxPoint(parent, tag, data.places.xy[vertex]);
  addGpxName(point, data.labels[vertex]);
  return point;
}

function addGpxWaypoints(root, tour) {
  const timetable = data.windows && data.clock ? timetableOf(tour) : null;
  for (const [stop, vertex] of tour.entries()) {
    const point = addGpxStop(root, "wpt", vertex);
    if (timetable) addGpxElement(point, "desc").textContent = fileTimeText(timetable[stop].begin);
  }
  for (const vertex of skippedBy(tour)) {
    const point = addGpxStop(root, "wpt", vertex);
    for (const tag of ["desc", "type"]) addGpxElement(point, tag).textContent = "skipped";
  }
}

function fileValueText(index, objective) {
  const value = data.values[index][objective];
  if (data.isMoment[objective]) return fileTimeText(value);
  return data.isClock[objective] ? lengthText(secondsOf(value)) : data.texts[index][objective];
}

// All vertices as waypoints, the visited ones as a route, and any streets as a track.
function asGpx(index) {
  const root = document.implementation.createDocument(GPX_NAMESPACE, "gpx").documentElement;
  root.setAttribute("version", "1.1");
  root.setAttribute("creator", "mctsp");
  const tour = tourAt(index);
  const title = data.names.map((name, i) => `${name} ${fileValueText(index, i)}`).join(", ");
  addGpxWaypoints(root, tour);

  const route = addGpxElement(root, "rte");
  addGpxName(route, title);
  for (const vertex of withReturn(tour)) addGpxStop(route, "rtept", vertex);

  if (data.places.ways) {
    const track = addGpxElement(root, "trk");
    addGpxName(track, title);
    const segment = addGpxElement(track, "trkseg");
    for (const position of lineOf(tour)) addGpxPoint(segment, "trkpt", position);
  }
  return '<?xml version="1.0" encoding="UTF-8"?>\n' + new XMLSerializer().serializeToString(root);
}

// The keys are the files' extensions, and also the ids of their buttons.
const FORMATS = {
  csv: { textOf: asCsv, type: "text/csv" },
  geojson: { textOf: asGeoJson, type: "application/geo+json" },
  gpx: { textOf: asGpx, type: "application/gpx+xml" },
};

function download(extension, index) {
  const { textOf, type } = FORMATS[extension];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([textOf(index)], { type }));
  link.download = `${data.noun}-${data.rows[index]}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MILLISECONDS);
}
