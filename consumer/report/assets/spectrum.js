// The largest eigenvalues, against the band in which noise hides any others.
/* global html, svg, at, listAt, numberAt, figureAt, numberText, linearScale, roundScale, place,
   chart, trend, heading, emptyState, figureCell, table */
/* exported drawSpectrum */

function eigenvaluesOf(report) {
  const list = listAt(report, "estimates.spectrum.eigenvalues");
  return list.map((_, i) => figureAt(list, String(i))).filter(Boolean);
}

// The two of a ± pair change places by chance, so each is followed among those of its own sign.
function eigenvalueReader(figures, followed) {
  const alike = (figure) => (figure.value < 0) === (followed.value < 0);
  const rank = figures.filter(alike).indexOf(followed);
  return (report) => eigenvaluesOf(report).filter(alike)[rank];
}

function eigenvalueMarks(figure, across, y) {
  const [x, down] = [place(across), (value) => place(100 - y(value))];
  return [
    svg("line", { class: "stem", x1: x, x2: x, y1: down(0), y2: down(figure.value) }),
    svg("line", { class: "whisker", x1: x, x2: x, y1: down(figure.low), y2: down(figure.high) }),
    svg("circle", { class: "dot", cx: x, cy: down(figure.value), r: 4 }),
  ];
}

function spectrumChart(figures, floor) {
  const x = Object.assign(linearScale(0.5, figures.length + 0.5),
    { ticks: figures.map((_, i) => i + 1) });
  const y = roundScale(
    1.1 * Math.min(-floor, ...figures.map((figure) => figure.low)),
    1.1 * Math.max(floor, ...figures.map((figure) => figure.high)));
  const noise = { y: place(100 - y(floor)), width: "100%", height: place(y(floor) - y(-floor)) };
  return [
    html("p", { class: "legend" },
      figures.length > 0 && html("span", { class: "key-dot" }, "Eigenvalue"),
      floor > 0
        ? html("span", { class: "key-noise" }, `Noise floor ±${numberText(floor)}`)
        : html("span", {}, "No noise: the graph is held whole")),
    chart("Eigenvalues by falling magnitude, and the noise floor", x, y,
      svg("rect", { class: "noise", ...noise }),
      figures.map((figure, i) => eigenvalueMarks(figure, x(i + 1), y))),
  ];
}

function drawSpectrum({ view, timeline }) {
  const spectrum = at(view, "report.estimates.spectrum");
  if (!spectrum) {
    return null;
  }
  const figures = eigenvaluesOf(view.report);
  const floor = Math.abs(numberAt(spectrum, "noise_floor"));
  const rows = figures.map((figure, i) => html("tr", {},
    html("th", { scope: "row" }, `Eigenvalue ${i + 1}`),
    html("td", { class: "history" }, trend(timeline, eigenvalueReader(figures, figure))),
    figureCell(figure)));
  return [
    heading("Spectrum", "Dense cores (+) and two-sided blocks (±)"),
    (floor > 0 || figures.length > 0) && spectrumChart(figures, floor),
    rows.length
      ? table("Eigenvalues", rows)
      : emptyState(floor > 0 ? "None stands above the noise." : "There is no eigenvalue."),
  ];
}
