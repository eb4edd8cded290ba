// The scalar figures: the main ones as tiles, and the others in a card for each subject. Which
// they are comes from the program's figure table, which it writes into the page.
/* global html, at, listAt, numberAt, figureAt, numberText, percent, intervalText, trend, heading,
   userText, figureCell, table */
/* exported drawHeadlines, drawFigures */

const FIGURE_TABLE = JSON.parse(document.getElementById("figure-table").content.textContent);

const FORMATS = {
  number: numberText,
  percent,
  scientific: (number) => numberText(number, 1e8),
};

function figuresOn(card) {
  return FIGURE_TABLE.filter((row) => row.card === card).sort((a, b) => a.position - b.position);
}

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
  const reported = figuresOn("headlines").filter(({ path }) => isReported(view.report, path));
  return reported.map(({ label, path, format }) => {
    const read = (report) => figureAt(report, `estimates.${path}`);
    const figure = read(view.report);
    return html("div", { class: "card tile", "data-figure": path },
      html("h2", {}, label),
      html("b", {}, figure ? FORMATS[format](figure.value) : "unresolved"),
      html("small", {}, figure ? intervalText(figure, FORMATS[format]) : "see the notes"),
      canonicalValues(at(view.report, `estimates.${path}`)),
      trend(timeline, read, FORMATS[format]));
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

function verdictRow(estimates, { label, path, sidesPath }) {
  const verdict = at(estimates, path);
  const word = new Map([[true, "yes"], [false, "no"]]).get(verdict) || "unresolved";
  const sides = [0, 1].map((i) => (sidesPath ? numberAt(estimates, `${sidesPath}.${i}`) : null));
  const remark = !sides.includes(null)
    && html("small", {}, `sides of ${numberText(sides[0])} and ${numberText(sides[1])}`);
  return verdict !== undefined && textRow(label, html("b", {}, word), remark);
}

function rowsOn(state, card) {
  const estimates = at(state.view, "report.estimates");
  return figuresOn(card).map((row) => {
    if (row.type === "verdict") {
      return verdictRow(estimates, row);
    }
    if (row.type === "vertex") {
      const id = at(estimates, row.path);
      return typeof id === "string" && textRow(row.label, userText(id));
    }
    return figureRow(state, row.label, row.path, FORMATS[row.format]);
  });
}

function powerSumRows(state) {
  return listAt(state.view, "report.estimates.moments.sums").flatMap((sum, i) => {
    const power = html("sup", {}, numberText(numberAt(sum, "t")));
    return [
      figureRow(state, ["Sum of degree", power], `moments.sums.${i}.sum`, FORMATS.scientific),
      figureRow(state, ["Density of degree", power.cloneNode(true)], `moments.sums.${i}.density`),
    ];
  });
}

function drawFigures(state) {
  const moments = [...rowsOn(state, "moments"), ...powerSumRows(state)];
  return [
    ["Degrees", "Edges at a vertex", rowsOn(state, "degrees")],
    ["Moments", "How uneven the degrees are", moments],
    ["Shape", "How one-way and how full the graph is", rowsOn(state, "shape")],
  ].map(([title, remark, rows]) => rows.some(Boolean)
    && html("section", { class: "card" }, heading(title, remark), table(title, rows)));
}
