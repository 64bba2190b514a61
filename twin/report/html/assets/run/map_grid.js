// Makes the map's lines of latitude and longitude, and its scale bar, for the part that is in view.
//
// A `view` has its edges `west`, `east`, `south` and `north` in km, and `width` and `height` in px.

import { data, INK, km } from "../common.js";
import { planeScale, project, unproject, wrapLongitude } from "../geography.js";
import { formatMetres } from "./record.js";

const MIN_LINE_SPACING_PX = 70;
const POINTS_PER_LINE = 24;
const MAX_SCALE_BAR_SHARE = 0.25; // Of the map's width.
const SCALE_BAR_INSET_PX = 14;

/** Returns the largest number of the form 1, 2 or 5 times a power of ten, up to a limit. */
function roundNumberUpTo(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find(factor => factor * power <= limit) ?? 1);
}

const spread = (low, high) =>
  Array.from({ length: POINTS_PER_LINE + 1 }, (_, i) => low + (high - low) * i / POINTS_PER_LINE);

/** Returns round angles from `low` to `high`, far enough apart for a side of so many pixels. */
function roundAngles([low, high], pixels) {
  const spacing = roundNumberUpTo(2.5 * (high - low) * MIN_LINE_SPACING_PX / pixels);
  const first = Math.ceil(low / spacing);
  const decimals = Math.max(0, -Math.floor(Math.log10(spacing) + 1e-9));
  const length = Math.floor(high / spacing) - first + 1;
  return { decimals, angles: Array.from({ length }, (_, i) => (first + i) * spacing) };
}

function formatAngle(degrees, decimals, [positive, negative]) {
  const size = Math.abs(degrees).toFixed(decimals);
  return `${size}°${+size % 180 === 0 ? "" : degrees > 0 ? positive : negative}`;
}

/** Returns the other coordinate where a line of points first crosses a level of one coordinate. */
function crossing(points, along, level) {
  const isBelow = point => point[along] <= level;
  const i = points.findIndex(point => isBelow(point) !== isBelow(points[0]));
  if (i < 0) return null;
  const [from, to] = [points[i - 1], points[i]];
  const share = (level - from[along]) / (to[along] - from[along]);
  return from[1 - along] + share * (to[1 - along] - from[1 - along]);
}

/** Returns the ticks that name these lines where they cross an edge of the view. */
function ticksOf(lines, along, level) {
  const ticks = lines.map(({ points, label }) => [crossing(points, along, level), label])
    .filter(([place]) => place !== null);
  return { tickvals: ticks.map(([place]) => place), ticktext: ticks.map(([, label]) => label) };
}

/** Returns the graticule as a `trace`, and its names as `xTicks` and `yTicks` for the axes. */
export function graticule(view) {
  const { plane } = data.map;
  const places = spread(view.west, view.east).flatMap(x =>
    spread(view.south, view.north).map(y => unproject(plane, 1000 * x, 1000 * y)));
  // The margin makes every line reach past the edges of the view.
  const extent = (angles, limit) => {
    const [low, high] = [Math.min(...angles), Math.max(...angles)];
    const margin = (high - low) / POINTS_PER_LINE;
    return [Math.max(low - margin, -limit), Math.min(high + margin, limit)];
  };
  const lats = extent(places.map(([lat]) => lat), 90);
  const lons = extent(places.map(([, lon]) => lon), Infinity);
  const pointAt = (lat, lon) => project(plane, lat, lon).map(km);

  const roundLats = roundAngles(lats, view.height);
  const parallels = roundLats.angles.map(lat => ({
    label: formatAngle(lat, roundLats.decimals, "NS"),
    points: spread(...lons).map(lon => pointAt(lat, lon)),
  }));
  const roundLons = roundAngles(lons, view.width);
  const meridians = roundLons.angles.map(lon => ({
    label: formatAngle(wrapLongitude(lon), roundLons.decimals, "EW"),
    points: spread(...lats).map(lat => pointAt(lat, lon)),
  }));
  const points = [...parallels, ...meridians].flatMap(line => [...line.points, [null, null]]);
  const trace = {
    name: "graticule", mode: "lines", hoverinfo: "skip",
    x: points.map(([x]) => x), y: points.map(([, y]) => y),
    line: { color: "rgba(90,104,117,0.22)", width: 1 },
  };
  return {
    trace, xTicks: ticksOf(meridians, 1, view.south), yTicks: ticksOf(parallels, 0, view.west),
  };
}

/** Returns a scale bar in the lower left corner: its `trace`, and the `box` that names avoid. */
export function scaleBar(view) {
  const kmPerPx = (view.east - view.west) / view.width;
  const x = view.west + SCALE_BAR_INSET_PX * kmPerPx;
  const y = view.south + SCALE_BAR_INSET_PX * kmPerPx;
  const scale = planeScale(data.map.plane, 1000 * x, 1000 * y);
  const groundKm = roundNumberUpTo(MAX_SCALE_BAR_SHARE * (view.east - view.west) / scale);
  const length = groundKm * scale;
  const trace = {
    name: "scale bar", mode: "lines+markers+text", hoverinfo: "skip",
    x: [x, x + length / 2, x + length], y: [y, y, y],
    text: ["", formatMetres(1000 * groundKm), ""], textposition: "top center",
    line: { color: INK, width: 2 },
    marker: { symbol: "line-ns", size: [7, 3, 7], opacity: 1, line: { color: INK, width: 2 } },
  };
  const halfWidth = length / kmPerPx / 2 + SCALE_BAR_INSET_PX;
  return { trace, box: { x: halfWidth, y: view.height - 20, halfWidth, halfHeight: 20 } };
}
