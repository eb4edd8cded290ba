// The degree curve, which shows how many vertices have at least each degree, and the hubs. Both are
// of the kind of degree that the user has chosen.
/* global html, svg, at, listAt, numberAt, figureAt, numberText, intervalText, logScale, place,
   stretched, linePath, bandPath, chart, heading, emptyState, userText, bar, figureCell, table,
   scrollTable */
/* exported drawCurve, drawHubs */

// Up to this many, each is marked, since a line through so few says little or cannot be seen.
const FEW_POINTS = 20;

// The ways to count a vertex's degree that the report has, each with its branch of the estimates.
function degreeKinds(report) {
  return [
    { name: "Total", path: "degree", unit: "degree" },
    { name: "In", path: "degree.in", unit: "in-degree" },
    { name: "Out", path: "degree.out", unit: "out-degree" },
    { name: "Distinct", path: "distinct_degree", unit: "distinct degree" },
  ]
    .map((kind) => ({ ...kind, branch: at(report, `estimates.${kind.path}`) }))
    .filter((kind) => kind.branch);
}

function chosenDegreeKind(report, choices) {
  const kinds = degreeKinds(report);
  return kinds.find((kind) => kind.name === choices.degreeKind) || kinds[0];
}

function pointsOf(branch) {
  return listAt(branch, "ccdh")
    .map((point) => ({ degree: numberAt(point, "degree"), vertices: figureAt(point, "vertices") }))
    .filter((point) => point.degree >= 1 && point.vertices);
}

// Between two points the later one's count holds.
function pointAt(points, degree) {
  return points.find((point) => point.degree >= degree);
}

function kindSwitch(report, chosen) {
  const buttons = degreeKinds(report).map(({ name }) => html("button",
    { type: "button", "data-degree-kind": name, "aria-pressed": String(name === chosen.name) },
    name));
  return html("div", { class: "switch", role: "group", "aria-label": "Kind of degree" }, buttons);
}

function dotOf({ degree, vertices }, x, y) {
  const [cx, cy] = [place(x(degree)), place(100 - y(vertices.value))];
  return svg("circle", { class: "dot", cx, cy, r: 4 });
}

function hoverMarks(hovered, x, y) {
  const across = place(x(hovered.degree));
  const line = svg("line", { class: "probe", x1: across, x2: across, y2: "100%" });
  return [line, dotOf(hovered, x, y)];
}

function legendOf(points, hovered, unit) {
  if (hovered) {
    return html("p", { class: "legend" }, html("span", {},
      html("b", {}, numberText(hovered.vertices.value)), ` with ${unit} `,
      html("b", {}, numberText(hovered.degree)), ` or more (${intervalText(hovered.vertices)})`));
  }
  const exact = points.every((point) => point.vertices.exact);
  return html("p", { class: "legend" },
    html("span", { class: "key-line" }, exact ? "Vertices, exact" : "Vertices"),
    !exact && html("span", { class: "key-band" }, "95% interval"));
}

// The curve for those who cannot see or point at it.
function valuesOf(points, unit, x) {
  const degrees = x.ticks.flatMap((tick) => [tick, 2 * tick, 5 * tick]);
  const rows = degrees.filter((degree) => pointAt(points, degree)).map((degree) => html("tr", {},
    html("th", { scope: "row" }, `${numberText(degree)} or more`),
    figureCell(pointAt(points, degree).vertices)));
  return html("details", {}, html("summary", {}, "As a table"), table(`Vertices by ${unit}`, rows));
}

// `pointer` is how far across the chart the user points, as a percentage, or null.
function plotOf(points, unit, pointer) {
  const last = points[points.length - 1];
  const x = logScale(last.degree);
  const y = logScale(Math.max(...points.map((point) => point.vertices.high)));
  const steps = (field) => points.flatMap((point, i) =>
    [points[Math.max(i - 1, 0)], point].map((end) => [x(end.degree), y(point.vertices[field])]));
  const distance = (point) => Math.abs(x(point.degree) - pointer);
  const hovered = pointer !== null && points.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  return [
    legendOf(points, hovered, unit),
    chart(`Vertices by ${unit}, on logarithmic axes`, x, y,
      stretched({},
        svg("path", { class: "band", d: bandPath(steps("low"), steps("high")) }),
        svg("path", { class: "line", d: linePath(steps("value")) })),
      svg("text", { class: "across", x: "50%", y: "100%", dy: 36 }, unit),
      points.length <= FEW_POINTS && points.map((point) => dotOf(point, x, y)),
      hovered && hoverMarks(hovered, x, y),
      svg("rect", { class: "pointable", width: "100%", height: "100%" })),
    valuesOf(points, unit, x),
  ];
}

function drawCurve({ view, choices }) {
  const kind = chosenDegreeKind(view.report, choices);
  if (!kind) {
    return null;
  }
  const points = pointsOf(kind.branch);
  const sure = at(kind.branch, "max.exact");
  const lack = sure ? "No vertex has an edge." : "Unresolved; see the notes.";
  return [
    heading("Degree distribution", `Vertices with at least each ${kind.unit}`,
      kindSwitch(view.report, kind)),
    points.length ? plotOf(points, kind.unit, choices.pointer) : emptyState(lack),
  ];
}

function nameOf(vertex) {
  return typeof vertex === "string" ? userText(vertex) : html("i", {}, "name not kept");
}

function drawHubs({ view, choices }) {
  const kind = chosenDegreeKind(view.report, choices);
  if (!kind) {
    return null;
  }
  const hubs = listAt(kind.branch, "hubs")
    .map((hub) => ({ vertex: at(hub, "vertex"), degree: figureAt(hub, "degree") }))
    .filter((hub) => hub.degree);
  const most = Math.max(...hubs.map((hub) => hub.degree.value));
  const rows = hubs.map(({ vertex, degree }, i) => html("tr", {},
    html("td", { class: "rank muted" }, String(i + 1)),
    html("th", { scope: "row", class: "wide" }, nameOf(vertex), bar(degree.value, most)),
    figureCell(degree)));
  return [
    heading("Hubs", `Vertices of the largest ${kind.unit}`),
    rows.length ? scrollTable("Hubs", rows) : emptyState("None is listed."),
  ];
}
