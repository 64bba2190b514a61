// Helpers for spans of steps. A span is [start, stop], and excludes `stop`. A list of *edges* holds
// spans in order, flattened: start, stop, start, stop, ...

/** Turns the flat list [a, b, c, d, ...] into [[a, b], [c, d], ...]. */
export function toPairs(values) {
  return Array.from({ length: values.length / 2 }, (_, i) => [values[2 * i], values[2 * i + 1]]);
}

/** Returns the spans in order, with those that touch or overlap merged into one. */
export function mergeSpans(spans) {
  const merged = [];
  for (const [start, stop] of [...spans].sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], stop);
    else merged.push([start, stop]);
  }
  return merged;
}

/** Returns the spans of consecutive steps in a list of steps. */
export const stepsToSpans = steps => mergeSpans(steps.map(step => [step, step + 1]));

/** Returns the index of the last of the rising `values` that is at most `limit`, or else −1. */
export function lastIndexUpTo(values, limit) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Tells whether a step lies in one of the spans of a list of edges. */
export const isWithin = (edges, step) => lastIndexUpTo(edges, step) % 2 === 0;
