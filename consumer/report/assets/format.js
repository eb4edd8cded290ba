// Numbers, times and users' text, as they are shown.
/* exported numberText, tickText, percent, plural, intervalText, durationText, timeText, secondText,
   escaped */

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const FRACTIONAL = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });
const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact" });

// A line can break after a hyphen, but not after a minus sign.
function scientific(number, digits) {
  return number.toExponential(digits - 1).replace(/\.?0*e\+?/, "e").replace("e-", "e\u2212");
}

function numberText(number, scientificFrom = 1e12) {
  const size = Math.abs(number);
  if (size >= scientificFrom || (size > 0 && size < 1e-4)) {
    return scientific(number, 4);
  }
  return (size < 1000 ? FRACTIONAL : WHOLE).format(number || 0);
}

// For a round number on an axis.
function tickText(number) {
  return Math.abs(number) < 1e15 ? COMPACT.format(number || 0) : scientific(number, 2);
}

// Bounds pass Math.floor or Math.ceil, so that what is shown still holds.
function percent(share, round = Math.round) {
  return `${(round(1000 * share) / 10).toFixed(1)}%`;
}

function plural(count, noun) {
  return `${numberText(count)} ${noun}${count === 1 ? "" : "s"}`;
}

function intervalText(figure, format = numberText) {
  return figure.exact ? "exact" : `${format(figure.low)} to ${format(figure.high)}`;
}

function durationText(ms) {
  const units = [[86400000, "d"], [3600000, "h"], [60000, "min"]];
  const [unitMs, name] = units.find(([size]) => ms >= 2 * size) || [1000, "s"];
  return `${Math.floor(Math.max(ms, 0) / unitMs)} ${name}`;
}

function timeText(epochMs) {
  const date = new Date(epochMs === null ? NaN : epochMs);
  return Number.isNaN(date.getTime())
    ? "an unknown time"
    : date.toISOString().replace("T", " ").replace(/(\.000)?Z/, " UTC");
}

// The same, to the second.
function secondText(epochMs) {
  return timeText(epochMs - (epochMs % 1000));
}

// Control characters, and marks that reorder or break a line, appear as \xNN, as on a terminal.
function escaped(text) {
  const asBytes = (character) => encodeURIComponent(character).toLowerCase().replace(/%/g, "\\x");
  return (typeof text === "string" ? text : "?")
    .replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, asBytes);
}
