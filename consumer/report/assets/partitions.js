// How far the report is behind each partition's end.
/* global html, svg, at, listAt, numberAt, numberText, plural, escaped, place, heading, userText,
   bar, scrollTable */
/* exported drawPartitions */

// With no more than this, the list shows them all at a glance.
const FEW_PARTITIONS = 8;

function partitionsOf(view) {
  return listAt(view, "partitions").map((partition) => {
    const [next, lag] = ["next_offset", "lag"].map((name) => numberAt(partition, name));
    return {
      name: `${escaped(at(partition, "topic"))}/${numberAt(partition, "partition")}`,
      lag: lag >= 0 ? lag : null,
      stalled: at(partition, "stalled") === true,
      offset: next !== null && next >= 0 && `at offset ${numberText(next)}`,
    };
  });
}

function lagText({ lag, stalled }) {
  return `${lag === null ? "unknown" : numberText(lag)}${stalled ? ", stalled" : ""}`;
}

// A column for each, in their own order, so that a worker's share shows as a pattern.
function overview(partitions, most) {
  const slot = 100 / partitions.length;
  const columns = partitions.map((partition, i) => {
    const height = 3 + (97 * partition.lag) / (most || 1);
    return svg("g", { class: partition.stalled && "stalled" },
      svg("title", {}, `${partition.name}: ${lagText(partition)}`),
      svg("rect", {
        x: place(i * slot), width: place(0.8 * slot), y: place(100 - height), height: place(height),
      }),
      partition.stalled && svg("circle", { cx: place((i + 0.4) * slot), cy: "100%", r: 4 }));
  });
  return svg("svg", { class: "overview", role: "img", "aria-label": "Lag by partition" }, columns);
}

function drawPartitions({ view }) {
  const partitions = partitionsOf(view);
  if (!partitions.length) {
    return null;
  }
  const most = partitions.reduce((largest, { lag }) => Math.max(largest, lag), 0);
  const total = partitions.reduce((sum, { lag }) => sum + lag, 0);
  const unknown = partitions.some(({ lag }) => lag === null);
  const stalled = partitions.filter((partition) => partition.stalled).length;
  const worstFirst = [...partitions].sort((a, b) => b.stalled - a.stalled || b.lag - a.lag);
  const rows = worstFirst.map((partition) => html("tr", { class: partition.stalled && "stalled" },
    html("th", { scope: "row", class: "wide" },
      userText(partition.name), bar(partition.lag, most)),
    html("td", { class: "number" },
      html("b", {}, lagText(partition)), html("small", {}, partition.offset))));
  return [
    heading("Lag", "Messages not yet in the report, worst first",
      stalled > 0 && html("span", { class: "pill bad" }, `${numberText(stalled)} stalled`)),
    html("p", { class: "total" }, html("b", {}, numberText(total)),
      html("span", { class: "muted" },
        ` ${unknown ? "or more " : ""}in ${plural(partitions.length, "partition")}`)),
    partitions.length > FEW_PARTITIONS && overview(partitions, most),
    scrollTable("Lag of each partition", rows),
  ];
}
