"use strict";
// True paths, fixes and tracks at one moment, and the chosen track's error over time.
const TRAIL_SECONDS = 30, ELLIPSE_SIGMAS = 2.448, ELLIPSE_POINTS = 24, NEARLY_ALL = 0.8;
const mapView = { target: null, timer: null, step: () => +byId("map-slider").value };

/** The positions, among a series' steps, of those from `first` to `last`. */
function between({ step }, first, last) {
  const found = [];
  step.forEach((own, i) => first <= own && own <= last && found.push(i));
  return found;
}

function addPoints(trace, series, indices, text) {
  for (const i of indices) {
    trace.x.push(km(series.x[i]));
    trace.y.push(km(series.y[i]));
    trace.customdata.push(text);
  }
  if (trace.mode === "lines") [trace.x, trace.y, trace.customdata].forEach(values => values.push(null));
}

function ellipse({ x, y, var_x, cov_xy, var_y }, i) {
  const a = Math.sqrt(var_x[i]) || 1, b = cov_xy[i] / a, c = Math.sqrt(Math.max(0, var_y[i] - b * b));
  const angles = Array.from({ length: ELLIPSE_POINTS + 1 }, (_, n) => 2 * Math.PI * n / ELLIPSE_POINTS);
  return {
    x: angles.map(angle => x[i] + ELLIPSE_SIGMAS * a * Math.cos(angle)),
    y: angles.map(angle => y[i] + ELLIPSE_SIGMAS * (b * Math.cos(angle) + c * Math.sin(angle))),
  };
}

function showMap(ranges) {
  const now = mapView.step(), since = now - Math.max(TRAIL_SECONDS / data.stepSeconds, data.map.every);
  const base = name => ({ name, x: [], y: [], customdata: [], hoverinfo: "skip" });
  const line = (name, color, width) => ({ ...base(name), mode: "lines", line: { color, width } });
  const dots = (name, marker) => ({ ...base(name), mode: "markers", marker });
  const paths = line("true path", "#c6cfd8", 1), chosen = line("chosen", INK, 1), trails = line("track", BLUE, 1.5);
  const ellipses = line("95% ellipse", GREEN, 1), fixes = dots("fix", { color: ORANGE, size: 3 });
  const truth = dots("truth", { color: INK, size: 9, symbol: "circle-open" });
  const held = dots("held", { color: BLUE, size: 5 }), lost = dots("outside accuracy", { color: RED, size: 7 });
  for (const target of data.map.targets) {
    const { id, track, accuracy } = target;
    addPoints(target === mapView.target ? chosen : paths, target.truth, target.truth.x.keys());
    addPoints(truth, target.truth, between(target.truth, now, now), id);
    addPoints(fixes, target.fixes, between(target.fixes, since, now));
    addPoints(trails, track, between(track, since, now));
    for (const i of between(track, now, now)) {
      const outline = ellipse(track, i);
      addPoints(ellipses, outline, outline.x.keys());
      addPoints(accuracy && track.error_m[i] > accuracy ? lost : held, track, [i]);
    }
  }
  Object.assign(truth, { hoverinfo: "text", text: truth.customdata.map(id => plain(id)) });
  byId("map-time").textContent = `${seconds(now + 0.5)} s`;
  const [x, y] = ranges ?? (byId("map").layout ? ["xaxis", "yaxis"].map(own => byId("map").layout[own].range) : []);
  return draw("map", [
    paths, { ...chosen, showlegend: false }, fixes, trails, ellipses, truth, { ...held, showlegend: false }, lost,
    siteTrace(data.map.sites),
  ], {
    height: isNarrow() ? 480 : 680, xaxis: axis("km east", { range: x }),
    yaxis: axis("km north", { range: y, scaleanchor: "x" }),
  });
}

function showError() {
  const { id, kind, accuracy, track, fixes, truth } = mapView.target, middle = step => seconds(step + 0.5);
  const series = (name, own, y, more) =>
    ({ name, x: own.step.map(middle), y: y.map(metres => Math.max(metres, 1)), mode: "lines", ...more });
  const ends = [truth.step[0], truth.step.at(-1)], limit = accuracy ? [accuracy, accuracy] : [];
  const thinned = data.map.every > 1 ? ` Tracks are drawn every ${seconds(data.map.every)} s.` : "";
  byId("map-note").textContent = `The horizontal error of ${id} (${kind}).` + thinned +
    (data.map.fixesEvery > 1 ? ` Fixes are drawn from one step in ${data.map.fixesEvery}.` : "") +
    (track.step.length ? "" : " No track of it was started.");
  draw("map-error", [
    series("fix", fixes, fixes.error_m, { mode: "markers", marker: { color: ORANGE, size: 4 } }),
    series("as the tracker expects", track, track.var_x.map((own, i) => Math.sqrt(own + track.var_y[i])),
      { line: { color: GREEN, width: 1 } }),
    series("track", track, track.error_m, { line: { color: BLUE, width: 1.5 } }),
    series("accuracy", { step: ends }, limit, { line: { color: RED, dash: "dash" } }),
  ], {
    height: 280, showlegend: true, xaxis: axis("time (s)", { range: [seconds(ends[0]), seconds(ends[1] + 1)] }),
    yaxis: axis("metres", { type: "log", dtick: 1 }),
  });
}

/** A view around the chosen target that holds its last few seconds. */
function zoomToTarget() {
  const { truth, accuracy } = mapView.target, slider = byId("map-slider");
  slider.value = Math.min(Math.max(mapView.step(), truth.step[0]), truth.step.at(-1));
  const recent = between(truth, mapView.step() - TRAIL_SECONDS / data.stepSeconds, mapView.step());
  const [first, last] = [recent[0], recent.at(-1)];
  const reach = Math.max(Math.hypot(truth.x[last] - truth.x[first], truth.y[last] - truth.y[first]), 4 * (accuracy ?? 250));
  showMap([truth.x, truth.y].map(own => [km(own[last] - reach), km(own[last] + reach)]));
}

function togglePlay() {
  const slider = byId("map-slider"), jump = +slider.step * Math.ceil(slider.max / slider.step / 200);
  const wasPlaying = mapView.timer;
  mapView.timer = clearInterval(mapView.timer);
  byId("map-play").textContent = wasPlaying ? "▶" : "⏸";
  if (wasPlaying) return;
  if (mapView.step() === +slider.max) slider.value = 0;
  mapView.timer = setInterval(() => {
    slider.value = mapView.step() + jump;
    showMap();
    if (mapView.step() === +slider.max) togglePlay();
  }, 150);
}

/** The last step with nearly the most targets. In a real log, few last to its very end. */
function openingStep(targets) {
  const counts = new Map();
  for (const { truth } of targets) truth.step.forEach(step => counts.set(step, (counts.get(step) ?? 0) + 1));
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b));
  return [...counts].reduce((last, [step, count]) => count >= NEARLY_ALL * most ? Math.max(last, step) : last, 0);
}

if (byId("map")) {
  const { targets, every } = data.map, picker = byId("map-target");
  const choose = id => choice.set(data.tasks.find(task => task.id === id));
  const last = targets.reduce((most, target) => Math.max(most, target.truth.step.at(-1)), 0);
  Object.assign(byId("map-slider"), { step: every, max: last, value: openingStep(targets), oninput: () => showMap() });
  picker.replaceChildren(...targets.map(target => element("option", target.id)));
  picker.onchange = () => choose(targets[picker.selectedIndex].id);
  byId("map-zoom").onclick = zoomToTarget;
  byId("map-play").onclick = togglePlay;
  mapView.target = targets[0];
  showError();
  showMap().then(plot => plot.on("plotly_click", ({ points }) => points[0].customdata && choose(points[0].customdata)));
  choice.listeners.push(task => {
    const index = targets.findIndex(target => target.id === task.id);
    if (index < 0) return;
    mapView.target = targets[picker.selectedIndex = index];
    showMap();
    showError();
  });
}
