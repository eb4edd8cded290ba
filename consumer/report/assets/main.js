// The page's state, and what changes it: the user, the clock and the server. Each part of the page
// is a function of that state alone.
/* global html, updateChildren, timelineOf, titleOf, drawSubject, drawStatus, drawAlerts,
   drawWaiting, drawCoverage, drawNotes, drawFooter, drawHeadlines, drawFigures, drawCurve,
   drawHubs, drawSpectrum, drawBias, drawPartitions */

const POLL_MS = 1000;
const TIMEOUT_MS = 5000;

// By the id of the element that each fills. One that gives nothing is hidden.
const PARTS = {
  subject: drawSubject,
  status: drawStatus,
  alerts: drawAlerts,
  waiting: drawWaiting,
  coverage: drawCoverage,
  headlines: drawHeadlines,
  curve: drawCurve,
  hubs: drawHubs,
  spectrum: drawSpectrum,
  bias: drawBias,
  partitions: drawPartitions,
  notes: drawNotes,
  figures: drawFigures,
  footer: drawFooter,
};

function redraw(state, ids = Object.keys(PARTS)) {
  for (const id of ids) {
    const element = document.getElementById(id);
    updateChildren(element, html("div", {}, PARTS[id](state)));
    element.hidden = !element.hasChildNodes();
  }
  document.title = titleOf(state);
  document.body.classList.toggle("stale", state.unreachable);
}

function receive(state, view) {
  const timeline = timelineOf(view);
  Object.assign(state, { view, timeline, receivedMs: Date.now(), unreachable: false });
}

// Null for anything but a view, such as a proxy's own answer.
async function fetchView() {
  try {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await fetch("view.json", { cache: "no-store", signal });
    const view = await response.json();
    return response.ok && view.live ? view : null;
  } catch {
    return null;
  }
}

async function poll(state) {
  const view = await fetchView();
  setTimeout(poll, POLL_MS, state);
  if (view) {
    receive(state, view);
  } else {
    state.unreachable = true;
  }
  redraw(state);
}

function listen(state) {
  const curve = document.getElementById("curve");
  curve.addEventListener("click", ({ target }) => {
    if (target.dataset.degreeKind) {
      state.choices.degreeKind = target.dataset.degreeKind;
      redraw(state, ["curve", "hubs"]);
    }
  });
  const point = ({ target, clientX }) => {
    const area = target.closest(".chart > svg");
    const box = area && area.querySelector(".pointable").getBoundingClientRect();
    state.choices.pointer = box && (100 * (clientX - box.left)) / box.width;
    redraw(state, ["curve"]);
  };
  curve.addEventListener("mousemove", point);
  curve.addEventListener("mouseleave", point);
}

function start() {
  const state = { choices: { degreeKind: null, pointer: null } };
  receive(state, JSON.parse(document.getElementById("view").textContent));
  redraw(state);
  listen(state);
  if (state.view.live) {
    setTimeout(poll, POLL_MS, state);
    setInterval(redraw, POLL_MS, state, ["status"]);
  }
}

start();
