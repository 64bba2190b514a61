// Draws the true paths, fixes and tracks at one moment, and the selected track's error over time.
//
// Uses the globals of common.js and run_shared.js. `data.map` is described in map_data.py, and
// exists only for a run with sites. A series is an object of equally long arrays, such as `step`,
// `x` and `y`. Positions are in metres, and are drawn in kilometres.
"use strict";

const TRAIL_SECONDS = 30;
const ELLIPSE_SIGMAS = 2.448; // The root of 5.99, the 95% quantile of χ² with 2 degrees of freedom.
const ELLIPSE_POINTS = 24;
const MIN_OPENING_SHARE = 0.8; // See `openingStep`.
const DEFAULT_ACCURACY_M = 250; // Sets the closest zoom on a target that requires no accuracy.
const MAX_FRAMES = 200;
const FRAME_MS = 150;

/** The entry of `data.map.targets` that is selected, and the animation's timer while it plays. */
const mapState = { target: null, timer: null };

const sliderStep = () => +byId("map-slider").value;

/** Returns the indices at which a series has a step from `first` to `last`, both included. */
function indicesBetween(series, first, last) {
  const indices = [];
  series.step.forEach((step, i) => {
    if (first <= step && step <= last) indices.push(i);
  });
  return indices;
}

/** Adds points of a series to a trace. With a `targetId`, a click on them selects that target. */
function addPoints(trace, series, indices, targetId) {
  for (const i of indices) {
    trace.x.push(km(series.x[i]));
    trace.y.push(km(series.y[i]));
    trace.customdata.push(targetId);
  }
  if (trace.mode === "lines") { // A null keeps this line apart from the next.
    for (const values of [trace.x, trace.y, trace.customdata]) values.push(null);
  }
}

/**
 * Returns the outline of the 95% ellipse around a track's i-th estimate. It is a circle transformed
 * by the Cholesky factor L = [[l11, 0], [l21, l22]] of the covariance.
 */
function errorEllipse({ x, y, var_x, cov_xy, var_y }, i) {
  const l11 = Math.sqrt(var_x[i]) || 1; // The variance may have been rounded to 0.
  const l21 = cov_xy[i] / l11;
  const l22 = Math.sqrt(Math.max(0, var_y[i] - l21 * l21));
  const angles = Array.from({ length: ELLIPSE_POINTS + 1 }, (_, n) =>
    2 * Math.PI * n / ELLIPSE_POINTS);
  return {
    x: angles.map(angle => x[i] + ELLIPSE_SIGMAS * l11 * Math.cos(angle)),
    y: angles.map(angle => y[i] + ELLIPSE_SIGMAS * (l21 * Math.cos(angle) + l22 * Math.sin(angle))),
  };
}

/** Returns the map's traces at the step `now`. Fixes and tracks trail behind it for a while. */
function mapTraces(now) {
  const trailStart = now - Math.max(TRAIL_SECONDS / data.stepSeconds, data.map.every);
  const empty = name => ({ name, x: [], y: [], customdata: [], hoverinfo: "skip" });
  const lines = (name, color, width) => ({ ...empty(name), mode: "lines", line: { color, width } });
  const dots = (name, marker) => ({ ...empty(name), mode: "markers", marker });
  const paths = lines("true path", "#c6cfd8", 1);
  const selectedPath = { ...lines("chosen", INK, 1), showlegend: false };
  const fixes = dots("fix", { color: FIX_COLOUR, size: 3 });
  const trails = lines("track", BLUE, 1.5);
  const ellipses = lines("95% ellipse", GREEN, 1);
  const truth = dots("truth", { color: INK, size: 9, symbol: "circle-open" });
  const accurate = { ...dots("held", { color: BLUE, size: 5 }), showlegend: false };
  const inaccurate = dots("outside accuracy", { color: RED, size: 7 });
  for (const target of data.map.targets) {
    const { id, track, accuracy } = target;
    const pathTrace = target === mapState.target ? selectedPath : paths;
    addPoints(pathTrace, target.truth, target.truth.x.keys());
    addPoints(truth, target.truth, indicesBetween(target.truth, now, now), id);
    addPoints(fixes, target.fixes, indicesBetween(target.fixes, trailStart, now));
    addPoints(trails, track, indicesBetween(track, trailStart, now));
    for (const i of indicesBetween(track, now, now)) {
      const outline = errorEllipse(track, i);
      addPoints(ellipses, outline, outline.x.keys());
      addPoints(accuracy && track.error_m[i] > accuracy ? inaccurate : accurate, track, [i]);
    }
  }
  truth.hoverinfo = "text";
  truth.text = truth.customdata.map(id => escapeLabel(id));
  const sites = siteTrace(data.map.sites);
  return [paths, selectedPath, fixes, trails, ellipses, truth, accurate, inaccurate, sites];
}

/** Draws the map at the slider's step. It keeps its view, unless ranges in kilometres are given. */
function showMap(xRange, yRange) {
  const now = sliderStep();
  const previous = byId("map").layout;
  byId("map-time").textContent = `${toSeconds(now + 0.5)} s`;
  return draw("map", mapTraces(now), {
    height: isNarrow() ? 480 : 680,
    xaxis: axis("km east", { range: xRange ?? previous?.xaxis.range }),
    yaxis: axis("km north", { range: yRange ?? previous?.yaxis.range, scaleanchor: "x" }),
  });
}

function describeErrorPlot({ id, kind, track }) {
  const { every, fixesEvery } = data.map;
  let text = `The horizontal error of ${id} (${kind}).`;
  if (every > 1) text += ` Tracks are drawn every ${toSeconds(every)} s.`;
  if (fixesEvery > 1) text += ` Fixes are drawn from one step in ${fixesEvery}.`;
  if (!track.step.length) text += " No track of it was started.";
  return text;
}

/** Draws the selected target's errors, the RMS error that its tracker expects, and its limit. */
function showPositionError() {
  const { accuracy, track, fixes, truth } = mapState.target;
  const errorTrace = (name, steps, errors, style) => ({
    name,
    x: steps.map(step => toSeconds(step + 0.5)),
    y: errors.map(metres => Math.max(metres, 1)), // A logarithmic axis has no place for 0.
    mode: "lines",
    ...style,
  });
  const firstStep = truth.step[0];
  const lastStep = truth.step.at(-1);
  const expectedRms = track.var_x.map((variance, i) => Math.sqrt(variance + track.var_y[i]));
  byId("map-note").textContent = describeErrorPlot(mapState.target);
  draw("map-error", [
    errorTrace("fix", fixes.step, fixes.error_m,
      { mode: "markers", marker: { color: FIX_COLOUR, size: 4 } }),
    errorTrace("as the tracker expects", track.step, expectedRms,
      { line: { color: GREEN, width: 1 } }),
    errorTrace("track", track.step, track.error_m,
      { line: { color: BLUE, width: 1.5 } }),
    errorTrace("accuracy", [firstStep, lastStep], accuracy ? [accuracy, accuracy] : [],
      { line: { color: RED, dash: "dash" } }),
  ], {
    height: 280, showlegend: true,
    xaxis: axis("time (s)", { range: [toSeconds(firstStep), toSeconds(lastStep + 1)] }),
    yaxis: axis("metres", { type: "log", dtick: 1 }),
  });
}

/** Zooms to the selected target and its trail, at the nearest moment at which the target exists. */
function zoomToTarget() {
  const { truth, accuracy } = mapState.target;
  byId("map-slider").value = Math.min(Math.max(sliderStep(), truth.step[0]), truth.step.at(-1));
  const now = sliderStep();
  const trail = indicesBetween(truth, now - TRAIL_SECONDS / data.stepSeconds, now);
  const x = truth.x[trail.at(-1)];
  const y = truth.y[trail.at(-1)];
  const travelled = Math.hypot(x - truth.x[trail[0]], y - truth.y[trail[0]]);
  const radius = Math.max(travelled, 4 * (accuracy ?? DEFAULT_ACCURACY_M));
  showMap([km(x - radius), km(x + radius)], [km(y - radius), km(y + radius)]);
}

/** Plays the run from the slider's step, or from the start if the slider is at the end. */
function startAnimation() {
  const slider = byId("map-slider");
  const stepsPerFrame = +slider.step * Math.ceil(slider.max / slider.step / MAX_FRAMES);
  byId("map-play").textContent = "⏸";
  if (sliderStep() === +slider.max) slider.value = 0;
  mapState.timer = setInterval(() => {
    slider.value = sliderStep() + stepsPerFrame;
    showMap();
    if (sliderStep() === +slider.max) stopAnimation();
  }, FRAME_MS);
}

function stopAnimation() {
  clearInterval(mapState.timer);
  mapState.timer = null;
  byId("map-play").textContent = "▶";
}

/**
 * Returns the step at which the map opens: the last that has at least `MIN_OPENING_SHARE` of the
 * peak number of targets. The final step would not do, since few targets last to a real log's end.
 */
function openingStep(targets) {
  const countByStep = new Map();
  for (const { truth } of targets) {
    for (const step of truth.step) countByStep.set(step, (countByStep.get(step) ?? 0) + 1);
  }
  const peak = [...countByStep.values()].reduce((a, b) => Math.max(a, b));
  let opening = 0;
  for (const [step, count] of countByStep) {
    if (count >= MIN_OPENING_SHARE * peak) opening = Math.max(opening, step);
  }
  return opening;
}

function setUpMap() {
  const { targets, every } = data.map;
  const selectById = id => selection.select(data.tasks.find(task => task.id === id));

  const slider = byId("map-slider");
  slider.step = every;
  slider.max = targets.reduce((last, target) => Math.max(last, target.truth.step.at(-1)), 0);
  slider.value = openingStep(targets);
  slider.oninput = () => showMap();
  const picker = byId("map-target");
  picker.replaceChildren(...targets.map(target => textElement("option", target.id)));
  picker.onchange = () => selectById(targets[picker.selectedIndex].id);
  byId("map-zoom").onclick = zoomToTarget;
  byId("map-play").onclick = () => mapState.timer ? stopAnimation() : startAnimation();

  mapState.target = targets[0];
  showPositionError();
  showMap().then(plot => plot.on("plotly_click", ({ points }) => {
    if (points[0].customdata) selectById(points[0].customdata);
  }));
  selection.listeners.push(task => {
    const index = targets.findIndex(target => target.id === task.id);
    if (index < 0) return; // The task has no position, so the map keeps its target.
    picker.selectedIndex = index;
    mapState.target = targets[index];
    showMap();
    showPositionError();
  });
}

if (byId("map")) setUpMap();
