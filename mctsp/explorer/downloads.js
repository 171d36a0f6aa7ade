// One tour as a file. GeoJSON and GPX have the same content as those that the library writes.

function wrapped([x, y]) {
  return [x >= -180 && x < 180 ? x : ((((x + 180) % 360) + 360) % 360) - 180, y];
}

function asCsv(index) {
  // A spreadsheet must not run a label as a formula, whichever separator it assumes.
  const formula = /^(?=[\t\r])|(?:^|(?<=[,;|\t\r\n]))(?=[\s"]*[-+=@\uff0d\uff0b\uff1d\uff20])/g;
  const cell = (text) => `"${text.replace(formula, "'").replaceAll('"', '""')}"`;
  const tour = tourAt(index);
  const times = data.windows ? timetableOf(tour) : null;
  const rows = tour.map((vertex, at) =>
    [at, cell(data.labels[vertex]), ...(times ? [timeText(times[at][2])] : [])].join(","));
  return ["\ufeffstop,label" + (times ? ",time" : ""), ...rows, ""].join("\r\n");
}

function cutAtTheAntimeridian(line) {
  const parts = [[line[0]]];
  line.slice(1).forEach(([nextX, nextY], at) => {
    const [x, y] = line[at];
    if (Math.abs(nextX - x) > 180) {
      const side = x > 0 ? 180 : -180;
      const crossing = y + ((nextY - y) * (side - x)) / (nextX + 2 * side - x);
      parts[parts.length - 1].push([side, crossing]);
      parts.push([[-side, crossing]]);
    }
    parts[parts.length - 1].push([nextX, nextY]);
  });
  return parts;
}

function asGeoJson(index) {
  const feature = (type, coordinates, properties) =>
    ({ type: "Feature", geometry: { type, coordinates }, properties });
  const tour = tourAt(index);
  const times = data.windows ? timetableOf(tour) : null;
  const features = tour.map((vertex, stop) => feature("Point", wrapped(data.places.xy[vertex]), {
    name: data.labels[vertex], stop, ...(times ? { time: times[stop][2] } : {}),
  }));
  if (n > 1) {
    const parts = cutAtTheAntimeridian(lineOf(tour).map(wrapped));
    const values = Object.fromEntries(data.names.map((name, i) => [name, data.values[index][i]]));
    features.unshift(parts.length > 1
      ? feature("MultiLineString", parts, values)
      : feature("LineString", parts[0], values));
  }
  return JSON.stringify({ type: "FeatureCollection", features });
}

function asGpx(index) {
  const space = "http://www.topografix.com/GPX/1/1";
  const root = document.implementation.createDocument(space, "gpx").documentElement;
  const add = (parent, tag) => parent.appendChild(root.ownerDocument.createElementNS(space, tag));
  const named = (element, name) => {
    const notInXml = /[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]/gu;
    add(element, "name").textContent = name.replace(notInXml, "\ufffd");
    return element;
  };
  const point = (parent, tag, position) => {
    const element = add(parent, tag);
    const [lon, lat] = wrapped(position);
    element.setAttribute("lat", lat.toFixed(9));
    element.setAttribute("lon", lon.toFixed(9));
    return element;
  };
  root.setAttribute("version", "1.1");
  root.setAttribute("creator", "mctsp");
  const tour = tourAt(index);
  const title = data.names.map((name, i) => `${name} ${data.texts[index][i]}`).join(", ");
  for (const v of tour) named(point(root, "wpt", data.places.xy[v]), data.labels[v]);
  const route = named(add(root, "rte"), title);
  for (const v of withReturn(tour)) named(point(route, "rtept", data.places.xy[v]), data.labels[v]);
  if (data.places.ways) {
    const segment = add(named(add(root, "trk"), title), "trkseg");
    for (const position of lineOf(tour)) point(segment, "trkpt", position);
  }
  return '<?xml version="1.0" encoding="UTF-8"?>\n' + new XMLSerializer().serializeToString(root);
}

const FORMS = {
  csv: [asCsv, "text/csv"],
  geojson: [asGeoJson, "application/geo+json"],
  gpx: [asGpx, "application/gpx+xml"],
};

function download(extension, index) {
  const [write, type] = FORMS[extension];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([write(index)], { type }));
  link.download = `${data.noun}-${data.rows[index]}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
