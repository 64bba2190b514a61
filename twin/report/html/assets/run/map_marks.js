// Makes the marks on the map at one step: the paths, the targets, the sites, and their names.
//
// A series is an object of equally long arrays, such as `step`, `x` and `y`. Positions are in
// metres, and are drawn in kilometres. No two kinds of mark differ in colour alone.

import { BLUE, data, escapeLabel, GREEN, INK, isNarrow, km, RED } from "../common.js";
import { describePlace } from "../geography.js";
import { labelFont, MAX_NAME_LENGTH, placeLabels } from "../labels.js";
import { isWholeNode, outagesAt } from "./disruptions.js";
import { FIX_COLOUR, isActive, isOutside, latestFix, sampleAt, STEPS, TARGETS } from "./record.js";
import { lastIndexUpTo } from "./spans.js";

export const TRAIL_STEPS = Math.max(30 / data.stepSeconds, 2 * (data.map?.every ?? 1));
// Whole paths would cover the map of a long run, so only the chosen target's is drawn whole.
const PATH_STEPS = Math.max(2 * TRAIL_STEPS, STEPS / 20); // Before the cursor, and after it.
const MAX_ELLIPSES = 15; // If more are large enough to see, only the chosen track's is drawn.
const ELLIPSE_SIGMAS = 2.448; // The root of 5.99, the 95% quantile of χ² in two dimensions.
const ELLIPSE_POINTS = 32;
const MIN_ELLIPSE_PX = 8; // The semi-major axis of the smallest that is worth drawing.
const MIN_SEGMENT_PX = 3; // Points of a line that are closer than this are skipped.
const PIXELS_PER_LABEL = 9000; // Of the map's area. More labels would hide it.
const PATH_COLOUR = data.map?.relief ? "#7d8995" : "#c6cfd8";

/** What the marks mean, as [glyph, colour, meaning]. */
export const KEY = [
  ["▲", INK, "site"],
  ["⊠", RED, "site down"],
  ["○", INK, "target"],
  ["✕", RED, "target outside its accuracy"],
  ["─", PATH_COLOUR, "true path"],
  ["━", BLUE, "estimate, with its 95% ellipse"],
  ["◯", GREEN, "chosen"],
  ["•", FIX_COLOUR, "its fixes"],
  ["┅", FIX_COLOUR, "the nodes of its latest fix"],
];

const empty = name => ({ name, x: [], y: [], hoverinfo: "skip" });
const lines = (name, line) => ({ ...empty(name), mode: "lines", line });
const dots = (name, marker) => ({ ...empty(name), mode: "markers", marker });
const positionOf = (series, i) => ({ x: series.x[i], y: series.y[i] });

function addPoint(trace, { x, y }) {
  trace.x.push(km(x));
  trace.y.push(km(y));
}

/** Adds a line through a series from index `first` to `last`, skipping very close points. */
function addLine(trace, { x, y }, first, last, minStepM = 0) {
  let drawn = first;
  for (let i = first; i <= last; i++) {
    const distance = Math.abs(x[i] - x[drawn]) + Math.abs(y[i] - y[drawn]);
    if (first < i && i < last && distance < minStepM) continue;
    addPoint(trace, { x: x[i], y: y[i] });
    drawn = i;
  }
  trace.x.push(null);
  trace.y.push(null);
}

/** Adds the outline of the 95% ellipse around a track's i-th estimate. */
function addEllipse(trace, { x, y, major, minor, angle }, i) {
  const [cos, sin] = [Math.cos(angle[i] / 1000), Math.sin(angle[i] / 1000)];
  const outline = { x: [], y: [] };
  for (let n = 0; n <= ELLIPSE_POINTS; n++) {
    const along = ELLIPSE_SIGMAS * major[i] * Math.cos(2 * Math.PI * n / ELLIPSE_POINTS);
    const across = ELLIPSE_SIGMAS * minor[i] * Math.sin(2 * Math.PI * n / ELLIPSE_POINTS);
    outline.x.push(x[i] + along * cos - across * sin);
    outline.y.push(y[i] + along * sin + across * cos);
  }
  addLine(trace, outline, 0, ELLIPSE_POINTS);
}

/** Returns the nearest sample of a target's true position, at or before a step if there is one. */
export const truePosition = ({ truth }, step) =>
  positionOf(truth, Math.max(0, lastIndexUpTo(truth.step, step)));

/** Returns the true paths, the recent estimates and their ellipses, of all these targets. */
function trackTraces(targets, step, metresPerPx, isChosen) {
  const prefix = isChosen ? "chosen " : "";
  const paths = lines(`${prefix}true path`, { color: isChosen ? INK : PATH_COLOUR, width: 1 });
  const trails = lines(`${prefix}track`, { color: BLUE, width: isChosen ? 3 : 1.5 });
  const ellipses = lines(`${prefix}ellipse`, { color: BLUE, width: isChosen ? 1.5 : 0.5 });
  const minStepM = MIN_SEGMENT_PX * metresPerPx;
  const pathSteps = isChosen ? STEPS : PATH_STEPS;
  const uncertain = [];
  for (const { truth, track } of targets) {
    const first = lastIndexUpTo(truth.step, step - pathSteps) + 1;
    addLine(paths, truth, first, lastIndexUpTo(truth.step, step + pathSteps), minStepM);
    const i = sampleAt(track, step);
    if (i < 0) continue;
    addLine(trails, track, lastIndexUpTo(track.step, step - TRAIL_STEPS) + 1, i, minStepM);
    if (isChosen || ELLIPSE_SIGMAS * track.major[i] > MIN_ELLIPSE_PX * metresPerPx) {
      uncertain.push([track, i]);
    }
  }
  if (uncertain.length <= MAX_ELLIPSES) uncertain.forEach(each => addEllipse(ellipses, ...each));
  return [paths, ellipses, trails];
}

/** Returns a target's recent fixes, and a line to it from each node that made its latest. */
function fixTraces(target, step) {
  const fixes = dots("fix", { color: FIX_COLOUR, size: 5 });
  target.fixes.step.forEach((fixStep, i) => {
    const isRecent = step - TRAIL_STEPS < fixStep && fixStep <= step;
    if (isRecent) addPoint(fixes, positionOf(target.fixes, i));
  });
  const links = lines("nodes of the fix", { color: FIX_COLOUR, width: 2.5, dash: "dot" });
  const fix = latestFix(target.task, step);
  for (const node of fix?.nodes ?? []) {
    const ends = [data.map.sites[node], truePosition(target, fix.step)];
    addLine(links, { x: ends.map(end => end.x), y: ends.map(end => end.y) }, 0, 1);
  }
  return [links, fixes];
}

/** Returns a marker for each of these places, which says what it is when pointed at. */
function placeTrace(name, places, marker) {
  return {
    name, marker, mode: "markers", hoverinfo: "text",
    x: places.map(place => km(place.x)), y: places.map(place => km(place.y)),
    customdata: places.map(place => place.id),
    text: places.map(({ name, x, y }) =>
      `${escapeLabel(name)}<br>${describePlace(data.map.plane, x, y)}`),
  };
}

/** Returns the names that fit. The `places` come in order of importance. */
function labelTrace(places, view, taken) {
  const maxLabels = view.width * view.height / PIXELS_PER_LABEL;
  const placed = placeLabels(places, view, { maxLabels, taken });
  const labels = [...placed.keys()];
  const textOf = ({ name, isBold }) => {
    const text = escapeLabel(name, MAX_NAME_LENGTH);
    return isBold ? `<b>${text}</b>` : text;
  };
  return {
    name: "names", mode: "markers+text", hoverinfo: "skip", marker: { size: 10, opacity: 0 },
    x: labels.map(label => km(label.x)), y: labels.map(label => km(label.y)),
    text: labels.map(textOf), textposition: [...placed.values()],
    textfont: {
      ...labelFont(labels.map(label => label.size)), color: labels.map(label => label.color),
    },
  };
}

/** Returns the sites as places to mark and name. */
function sitePlaces(step) {
  const outages = outagesAt(step);
  return data.map.sites.map((site, node) => {
    const down = new Set(outages.flatMap(([each, receivers]) => each === node ? receivers : []));
    const isDown = isWholeNode([...down]);
    const name = down.size ? `${isDown ? "down" : "partly down"}: ${site.name}` : site.name;
    const color = down.size ? RED : INK;
    const size = isNarrow() ? 11 : 13;
    return { ...site, name, color, isDown, size, isBold: true, isNeeded: true };
  });
}

/** Returns the traces at a step. No name is put on the boxes that are `taken`. */
export function mapTraces({ step, task }, view, taken) {
  const metresPerPx = 1000 * (view.east - view.west) / view.width;
  const present = TARGETS.filter(target => isActive(target.task, step));
  const targets = present.map(target => {
    const isChosen = target.task === task;
    const isOut = isOutside(target.task, step);
    return {
      ...truePosition(target, step), id: target.id, name: target.id, isOut, isBold: isChosen,
      isNeeded: isChosen, size: isChosen ? 14 : 11, color: isOut ? RED : INK,
    };
  });
  const chosen = targets.filter(target => target.id === task.id);
  const others = targets.filter(target => target.id !== task.id).sort((a, b) => b.isOut - a.isOut);
  const sites = sitePlaces(step).sort((a, b) => b.isDown - a.isDown);
  const outline = { color: "#fff", width: 1 };
  return [
    ...trackTraces(present.filter(target => target.task !== task), step, metresPerPx, false),
    ...task.target ? trackTraces([task.target], step, metresPerPx, true) : [],
    ...chosen.length ? fixTraces(task.target, step) : [],
    placeTrace("target", targets.filter(target => !target.isOut),
      { symbol: "circle", size: 7, color: "#fff", line: { color: INK, width: 1.2 } }),
    placeTrace("outside accuracy", targets.filter(target => target.isOut),
      { symbol: "x", size: 10, color: RED, line: outline }),
    placeTrace("site", sites.filter(site => !site.isDown),
      { symbol: "triangle-up", size: 14, color: INK, line: outline }),
    placeTrace("site down", sites.filter(site => site.isDown),
      { symbol: "square-x", size: 13, color: "#fff", line: { color: RED, width: 2 } }),
    placeTrace("chosen", chosen,
      { symbol: "circle-open", size: 20, color: GREEN, line: { width: 3 } }),
    labelTrace([...chosen, ...sites, ...others], view, taken),
  ];
}
