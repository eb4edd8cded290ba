// Reading a view. Its report may have come from a topic, so any part may be absent or misshapen.
/* exported at, listAt, numberAt, figureAt */

// Follows a path such as "degree.hubs.0". Undefined where it leads nowhere.
function at(root, path) {
  const step = (node, key) => (node !== null && typeof node === "object" ? node[key] : undefined);
  return path.split(".").reduce(step, root);
}

function listAt(root, path) {
  const list = at(root, path);
  return Array.isArray(list) ? list : [];
}

function numberAt(root, path) {
  const number = at(root, path);
  return Number.isFinite(number) ? number : null;
}

// A bare number is an exact figure. Null where it is unresolved.
function figureAt(root, path) {
  const found = at(root, path);
  if (Number.isFinite(found)) {
    return { value: found, low: found, high: found, exact: true };
  }
  const [value, low, high] = ["value", "low", "high"].map((name) => numberAt(found, name));
  return [value, low, high].includes(null) ? null : { value, low, high, exact: found.exact };
}
