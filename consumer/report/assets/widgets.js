// The pieces that several cards are made of.
/* global html, svg, numberText, intervalText, escaped, place */
/* exported heading, emptyState, userText, bar, figureCell, table, scrollTable */

const ALWAYS_FITTING_CHARACTERS = 12;

function heading(title, remark, ...controls) {
  return html("div", { class: "heading" },
    html("div", {}, html("h2", {}, title), remark && html("p", { class: "muted" }, remark)),
    controls);
}

function emptyState(text) {
  return html("p", { class: "empty muted" }, text);
}

// On one line, which unfolds when it has the focus.
function userText(text) {
  const shown = escaped(text);
  const tabindex = shown.length > ALWAYS_FITTING_CHARACTERS && 0;
  return html("bdi", { class: "name", title: shown, tabindex }, shown);
}

function bar(value, most) {
  const width = place(most > 0 ? (100 * Math.max(value, 0)) / most : 0);
  return svg("svg", { class: "bar", "aria-hidden": "true" },
    svg("rect", { width, height: "100%", rx: 2 }));
}

// A value over its interval.
function figureCell(figure, format = numberText) {
  return html("td", { class: "number" },
    html("b", {}, figure ? format(figure.value) : "unresolved"),
    html("small", {}, figure ? intervalText(figure, format) : "see the notes"));
}

function table(label, rows) {
  return html("table", { "aria-label": label }, html("tbody", {}, rows));
}

function scrollTable(label, rows) {
  const attributes = { class: "scroller", tabindex: 0, role: "group", "aria-label": label };
  return html("div", attributes, table(label, rows));
}
