// Places names beside the points of a map, so that no two overlap.

import { document, km, shorten } from "./common.js";

export const MAX_NAME_LENGTH = 20;
const GAP_PX = 7.25; // What Plotly leaves between a text and the middle of a marker of size 10.
const MARKER_RADIUS_PX = 5;
const LINE_HEIGHT = 1.25;
// Plotly's positions of a text, in order of preference, each with its direction: right, and down.
const POSITIONS = [
  ["top center", 0, -1], ["middle right", 1, 0], ["middle left", -1, 0], ["bottom center", 0, 1],
  ["top right", 1, -1], ["top left", -1, -1], ["bottom right", 1, 1], ["bottom left", -1, 1],
];

const ruler = document.createElement("canvas").getContext("2d");

/** Returns a font with a white halo, which can be read over the relief and over lines. */
export const labelFont = size => ({ size, shadow: Array(8).fill("0 0 2px #fff").join(",") });

/** A box has its middle and its half sizes, in pixels from the top left corner of the map. */
const overlap = (a, b) => Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth
  && Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight;

/**
 * Gives each label in turn the first position in which it is within the view, and covers no other
 * label and no point. A label for which there is none is left out, but one that `isNeeded` may
 * cover points.
 *
 * @param labels Each has a `name`, `x` and `y` in metres, a font `size`, and perhaps `isBold`.
 * @param view Its edges `west`, `east`, `south` and `north` in km, and `width` and `height` in px.
 * @param options `maxLabels` to place, and the boxes that are `taken` by something else.
 * @returns A map from each label that was placed to its `textposition`.
 */
export function placeLabels(labels, view, { maxLabels = Infinity, taken = [] } = {}) {
  const points = labels.map(label => ({
    label, halfWidth: MARKER_RADIUS_PX, halfHeight: MARKER_RADIUS_PX,
    x: view.width * (km(label.x) - view.west) / (view.east - view.west),
    y: view.height * (view.north - km(label.y)) / (view.north - view.south),
  })).filter(({ x, y }) => 0 < x && x < view.width && 0 < y && y < view.height);
  const boxes = [...taken];
  const isFree = box => box.halfWidth < box.x && box.x < view.width - box.halfWidth
    && box.halfHeight < box.y && box.y < view.height - box.halfHeight
    && !boxes.some(other => overlap(box, other));

  const placed = new Map();
  for (const point of points) {
    if (placed.size >= maxLabels) break;
    const { name, size, isBold, isNeeded } = point.label;
    ruler.font = `${isBold ? "bold" : ""} ${size}px system-ui, sans-serif`;
    const halfWidth = ruler.measureText(shorten(name, MAX_NAME_LENGTH)).width / 2 + 1;
    const free = POSITIONS.map(([position, right, down]) => ({
      position, halfWidth, halfHeight: LINE_HEIGHT * size / 2,
      x: point.x + right * (GAP_PX + halfWidth - 1),
      y: point.y + down * (GAP_PX + size / 2) - size / 10,
    })).filter(isFree);
    const best = free.find(box => !points.some(other => other !== point && overlap(box, other)))
      ?? (isNeeded && free[0]);
    if (!best) continue;
    boxes.push(best);
    placed.set(point.label, best.position);
  }
  return placed;
}
