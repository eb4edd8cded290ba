// What the charts share: scales, the frame, and the small chart of a figure's history. All places
// are percentages of the plotting area, so a chart fits any width without being measured, and its
// text is never stretched.
/* global html, svg, listAt, numberAt, numberText, tickText */
/* exported linearScale, roundScale, logScale, place, stretched, linePath, bandPath, chart,
   timelineOf, trend */

// A scale takes a value to a percentage from the left, or from the bottom.
function linearScale(least, most) {
  return (value) => (most > least ? (100 * (value - least)) / (most - least) : 50);
}

// One that has `ticks`, and ends on two of them.
function roundScale(least, most) {
  const rough = Math.max((most - least) / 6, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const [first, last] = [Math.floor(least / step), Math.ceil(most / step)];
  const ticks = Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
  return Object.assign(linearScale(first * step, last * step), { ticks });
}

// From 1 to a little past `most`, with `ticks`. Anything less than 1 lies on the axis.
function logScale(most) {
  const decades = Math.max(1, 1.03 * Math.log10(Math.max(most, 1)));
  const stride = Math.ceil(decades / 7);
  const length = Math.floor(decades / stride) + 1;
  return Object.assign((value) => (100 * Math.log10(Math.max(value, 1))) / decades, {
    ticks: Array.from({ length }, (_, i) => 10 ** (i * stride)),
  });
}

function place(percentage) {
  return `${percentage.toFixed(2)}%`;
}

// Paths know no percentages, so they go in a square of 100 that is stretched over the area.
function stretched(attributes, ...paths) {
  return svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", ...attributes }, paths);
}

function linePath(points) {
  return `M${points.map(([x, y]) => `${x.toFixed(2)},${(100 - y).toFixed(2)}`).join("L")}`;
}

function bandPath(lows, highs) {
  return `${linePath([...lows, ...[...highs].reverse()])}Z`;
}

function gridOf(x, y) {
  const across = x.ticks.map((tick) => [
    svg("line", { x1: place(x(tick)), x2: place(x(tick)), y2: "100%" }),
    svg("text", { class: "across", x: place(x(tick)), y: "100%", dy: 18 }, tickText(tick)),
  ]);
  const up = y.ticks.map((tick) => [
    svg("line", { x2: "100%", y1: place(100 - y(tick)), y2: place(100 - y(tick)) }),
    svg("text", { class: "up", x: -8, y: place(100 - y(tick)), dy: 4 }, tickText(tick)),
  ]);
  return svg("g", { class: "grid" }, across, up);
}

function chart(description, x, y, ...marks) {
  return html("div", { class: "chart" },
    svg("svg", { role: "img", "aria-label": description }, gridOf(x, y), marks));
}

// The reports that a trend runs through, oldest first, each with its `time`. Windows are reported
// again and again and in turns, so each is there once, at its start, by its last report.
function timelineOf(view) {
  const history = listAt(view, "history");
  const clock = ["window.start", "published_at"]
    .find((path) => history.every((report) => numberAt(report, path) !== null));
  const latest = new Map(history.map((report, i) => [clock ? numberAt(report, clock) : i, report]));
  return [...latest].map(([time, report]) => ({ time, report })).sort((a, b) => a.time - b.time);
}

// `read` finds the figure in a report. Where it was unresolved, the line has a gap.
function trend(timeline, read, format = numberText) {
  const runs = [[]];
  for (const { time, report } of timeline) {
    const figure = read(report);
    if (figure) {
      runs[runs.length - 1].push({ time, ...figure });
    } else {
      runs.push([]);
    }
  }
  const points = runs.flat();
  if (points.length < 2) {
    return null;
  }
  const x = linearScale(timeline[0].time, timeline[timeline.length - 1].time);
  const y = linearScale(
    Math.min(...points.map((point) => point.low)), Math.max(...points.map((point) => point.high)));
  const along = (run, field) => run.map((point) => [x(point.time), y(point[field])]);
  const joined = (pathOf) => runs.filter((run) => run.length).map(pathOf).join("");
  const last = points[points.length - 1];
  return stretched({ class: "trend", role: "img" },
    svg("title", {}, `From ${format(points[0].value)} to ${format(last.value)}`),
    svg("path", { class: "band", d: joined((r) => bandPath(along(r, "low"), along(r, "high"))) }),
    svg("path", { class: "line", d: joined((run) => `${linePath(along(run, "value"))}h0`) }),
    svg("path", { class: "line end", d: `${linePath(along([last], "value"))}h0` }));
}
