// The bias matrix: how edges run between vertices that mostly receive and that mostly send.
/* global html, at, listAt, numberAt, numberText, percent, heading, emptyState */
/* exported drawBias */

const BIAS_CLASSES = ["in", "more in", "even", "more out", "out"];
const HEAT_LEVELS = 5;

function classHeader(matrix, i, scope) {
  const [from, to] = [i, i + 1].map((bound) => numberText(numberAt(matrix, `bounds.${bound}`)));
  const title = `(out - in) / (out + in) from ${from} to ${to}`;
  return html("th", { scope, title }, BIAS_CLASSES[i]);
}

function matrixTable(matrix) {
  const shares = BIAS_CLASSES.map((_, from) =>
    BIAS_CLASSES.map((__, to) => Math.max(numberAt(matrix, `shares.${from}.${to}`), 0)));
  const most = Math.max(...shares.flat()) || 1;
  const cell = (share) =>
    html("td", { class: `heat-${Math.round(HEAT_LEVELS * Math.sqrt(share / most))}` },
      percent(share));
  return html("table", { class: "matrix", "aria-label": "Shares of the edges" },
    html("thead", {}, html("tr", {},
      html("th", {}, "to →", html("br"), "from ↓"),
      BIAS_CLASSES.map((_, i) => classHeader(matrix, i, "col")))),
    html("tbody", {},
      shares.map((row, i) => html("tr", {}, classHeader(matrix, i, "row"), row.map(cell)))));
}

function bestSplit(dicut) {
  const optimum = numberAt(dicut, "optimum");
  const range = `${percent(numberAt(dicut, "at_least"), Math.floor)} to `
    + percent(numberAt(dicut, "at_most"), Math.ceil);
  return html("p", { class: "verdict" },
    html("span", {}, "Best one-way split", html("small", {}, "Max-DICUT, as a share of the edges")),
    html("b", {}, optimum === null ? range : percent(optimum)));
}

function drawBias({ view }) {
  const dicut = at(view, "report.estimates.dicut");
  return dicut !== undefined && [
    heading("Bias", "Edges, by whether their ends mostly take in or send out"),
    listAt(dicut, "matrix.shares").length
      ? [matrixTable(dicut.matrix), bestSplit(dicut)]
      : emptyState("Unresolved; see the notes."),
  ];
}
