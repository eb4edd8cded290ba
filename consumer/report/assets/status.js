// What surrounds the estimates: whose they are, how fresh, what they cover, and what is wrong.
/* global html, at, listAt, numberAt, numberText, plural, durationText, timeText, secondText,
   escaped, heading */
/* exported titleOf, drawSubject, drawStatus, drawAlerts, drawWaiting, drawCoverage, drawNotes,
   drawFooter */

function subjectOf(report) {
  const job = at(report, "job");
  return job ? escaped(job) : listAt(report, "topics").map(escaped).join(", ") || "Report";
}

function statusOf({ view, unreachable }) {
  if (!view.live) {
    return { name: "Saved", tone: "plain" };
  }
  if (unreachable) {
    return { name: "Offline", tone: "bad" };
  }
  const healthy = !listAt(view, "problems").length;
  return healthy ? { name: "Live", tone: "good" } : { name: "Unhealthy", tone: "bad" };
}

function titleOf(state) {
  const { name, tone } = statusOf(state);
  return `${tone === "bad" ? `${name}: ` : ""}${subjectOf(state.view.report)} · edgesketch`;
}

function drawSubject({ view }) {
  return subjectOf(view.report);
}

// An age is by the server's clock, since the browser's may be set wrongly.
function freshnessOf({ view, receivedMs }) {
  const published = numberAt(view, "report.published_at");
  if (!view.live) {
    return published === null ? secondText(view.now) : `Report of ${secondText(published)}`;
  }
  const now = view.now + (Date.now() - receivedMs);
  return published !== null && `Report ${durationText(now - published)} old`;
}

function drawStatus(state) {
  const { name, tone } = statusOf(state);
  return [
    html("span", { class: "muted" }, freshnessOf(state)),
    html("span", { class: `pill ${tone}` }, name),
  ];
}

function drawAlerts({ view, unreachable }) {
  const problems = listAt(view, "problems").map((text) => html("li", {}, escaped(text)));
  return [
    unreachable && html("div", { class: "alert bad" },
      html("b", {}, "Cannot reach the server"),
      html("p", {}, `This is what it sent at ${secondText(view.now)}. Retrying.`)),
    problems.length > 0 && html("div", { class: "alert bad" },
      html("b", {}, "The job is unhealthy"), html("ul", {}, problems)),
  ];
}

function drawWaiting({ view }) {
  return !view.report && heading("No report yet", "Waiting for the workers' first snapshots.");
}

function fact(name, value) {
  return html("li", {}, html("span", { class: "muted" }, name), " ", html("b", {}, value));
}

function windowFact(report) {
  const [start, end] = ["start", "end"].map((edge) => timeText(numberAt(report, `window.${edge}`)));
  const stage = at(report, "window.final") ? "final" : "provisional";
  const remarks = [at(report, "window.revision") && "revised", report.backlog && "catching up"];
  return fact("Window", [`${start} to ${end}`, stage, ...remarks.filter(Boolean)].join(", "));
}

function drawCoverage({ view: { report } }) {
  if (!report) {
    return null;
  }
  const count = (name, field) =>
    numberAt(report, field) > 0 && fact(name, numberText(numberAt(report, field)));
  const topics = listAt(report, "topics").map(escaped);
  const partitions = listAt(report, "offsets").length;
  const notes = listAt(report, "notes").length;
  const events = numberAt(report, "events");
  return [
    report.complete
      ? html("li", { class: "pill good" }, "Complete")
      : html("li", { class: "pill warning" }, "Not complete"),
    Boolean(report.window) && windowFact(report),
    events === null ? fact("From", "a saved sketch") : fact("Events", numberText(events)),
    count("Rejected", "rejected"),
    count("Skipped", "skipped"),
    count("Late", "late"),
    topics.length > 0 && fact(topics.length > 1 ? "Topics" : "Topic", topics.join(", ")),
    partitions > 0 && fact("Partitions", numberText(partitions)),
    notes > 0 && html("li", {}, html("a", { href: "#notes" }, plural(notes, "note"))),
    html("li", { class: "muted aside" }, "Ranges are 95% intervals"),
  ];
}

function drawNotes({ view }) {
  const notes = listAt(view, "report.notes").map((note) => html("li", {}, escaped(note)));
  return notes.length > 0 && [heading("Notes", null), html("ul", {}, notes)];
}

function drawFooter({ view, timeline }) {
  const fingerprint = at(view, "report.fingerprint");
  const step = at(view, "report.window") ? "window" : "report";
  return [
    html("span", {}, `edgesketch ${escaped(view.version)}`),
    Boolean(fingerprint) && html("span", {}, `Fingerprint ${escaped(fingerprint)}`),
    timeline.length > 1
      && html("span", {}, `Trends span the last ${plural(timeline.length, step)}`),
    Boolean(view.live && view.report) && html("a", { href: "report.json" }, "report.json"),
  ];
}
