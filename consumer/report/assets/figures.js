// The single figures: the main ones as tiles, and the others in a card for each subject.
/* global html, at, listAt, numberAt, figureAt, numberText, percent, intervalText, trend, heading,
   userText, figureCell, table */
/* exported drawHeadlines, drawFigures */

const HEADLINES = [
  ["Edges", "summary.edges"],
  ["Vertices", "summary.vertices"],
  ["Distinct pairs", "summary.distinct_pairs"],
  ["Largest degree", "degree.max"],
  ["h-index", "degree.h_index"],
  ["Triangles", "triangles.count"],
];

// Null is a figure that is unresolved, and undefined one that was not asked for.
function isReported(report, path) {
  return at(report, `estimates.${path}`) !== undefined;
}

// What --canonical and --l2-promise add to a figure.
function canonicalValues(found) {
  return ["canonical", "promised"].filter((name) => at(found, name) !== undefined).map((name) => {
    const value = numberAt(found, name);
    const unsettled = value !== null && name === "canonical" && !found.settled;
    const text = value === null ? "unresolved" : numberText(value);
    return html("small", {}, `${name} ${text}${unsettled ? ", unsettled" : ""}`);
  });
}

function drawHeadlines({ view, timeline }) {
  return HEADLINES.filter(([, path]) => isReported(view.report, path)).map(([name, path]) => {
    const read = (report) => figureAt(report, `estimates.${path}`);
    const figure = read(view.report);
    return html("div", { class: "card tile", "data-figure": path },
      html("h2", {}, name),
      html("b", {}, figure ? numberText(figure.value) : "unresolved"),
      html("small", {}, figure ? intervalText(figure) : "see the notes"),
      canonicalValues(at(view.report, `estimates.${path}`)),
      trend(timeline, read));
  });
}

function figureRow({ view, timeline }, name, path, format = numberText) {
  const read = (report) => figureAt(report, `estimates.${path}`);
  return isReported(view.report, path) && html("tr", { "data-figure": path },
    html("th", { scope: "row" }, name, canonicalValues(at(view.report, `estimates.${path}`))),
    html("td", { class: "history" }, trend(timeline, read, format)),
    figureCell(read(view.report), format));
}

function textRow(name, ...content) {
  return html("tr", {}, html("th", { scope: "row" }, name),
    html("td", { class: "number", colspan: 2 }, content));
}

function verdictRow({ view }, name, path, remark = null) {
  const verdict = at(view.report, `estimates.${path}`);
  const word = new Map([[true, "yes"], [false, "no"]]).get(verdict) || "unresolved";
  return verdict !== undefined
    && textRow(name, html("b", {}, word), remark && html("small", {}, remark));
}

function degreeRows(state) {
  return [
    ["Mean", "moments.mean"],
    ["Largest in-degree", "degree.in.max"],
    ["Largest out-degree", "degree.out.max"],
    ["Largest distinct degree", "distinct_degree.max"],
    ["h-index, in", "degree.in.h_index"],
    ["h-index, out", "degree.out.h_index"],
    ["h-index, distinct", "distinct_degree.h_index"],
  ].map(([name, path]) => figureRow(state, name, path));
}

function momentRows(state) {
  const brief = (number) => numberText(number, 1e8);
  const sums = listAt(state.view, "report.estimates.moments.sums").flatMap((sum, i) => {
    const power = html("sup", {}, numberText(numberAt(sum, "t")));
    return [
      figureRow(state, ["Sum of degree", power], `moments.sums.${i}.sum`, brief),
      figureRow(state, ["Density of degree", power.cloneNode(true)], `moments.sums.${i}.density`),
    ];
  });
  return [
    figureRow(state, "Variance", "moments.variance", brief),
    figureRow(state, "L2 norm", "moments.l2_norm"),
    ...sums,
  ];
}

function shapeRows(state) {
  const estimates = at(state.view, "report.estimates");
  const sides = [0, 1].map((i) => numberAt(estimates, `completeness.sides.${i}`));
  const first = at(estimates, "isolated.first");
  return [
    figureRow(state, "Total bias", "dicut.total_bias", percent),
    figureRow(state, "One-way split by bias", "dicut.snapshot", percent),
    figureRow(state, "Density of pairs", "completeness.density"),
    figureRow(state, "Self-loops, left out", "summary.self_loops"),
    figureRow(state, "Isolated vertices", "isolated.count"),
    typeof first === "string" && textRow("First isolated", userText(first)),
    verdictRow(state, "Complete graph", "completeness.complete"),
    verdictRow(state, "Complete bipartite", "completeness.complete_bipartite",
      sides.includes(null) ? null : `sides of ${numberText(sides[0])} and ${numberText(sides[1])}`),
  ];
}

function drawFigures(state) {
  return [
    ["Degrees", "Edges at a vertex", degreeRows(state)],
    ["Moments", "How uneven the degrees are", momentRows(state)],
    ["Shape", "How one-way and how full the graph is", shapeRows(state)],
  ].map(([title, remark, rows]) => rows.some(Boolean)
    && html("section", { class: "card" }, heading(title, remark), table(title, rows)));
}
