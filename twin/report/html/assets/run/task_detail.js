// Draws the selected task. For a track, that is when it was on air, known and fixed, and why it was
// not fixed. For a survey, it is how often each frequency was heard.
//
// Uses the globals of common.js and run_shared.js, and `goToPlan` from plan.js.
"use strict";

// In the order of `data.causes`.
const CAUSE_COLOURS = [
  "#b9c4ce", INK, "#7a5230", OUTAGE_COLOUR, RED, PALETTE[3], PALETTE[6], PALETTE[4],
];
const LANE_HEIGHT_PX = 26;
const FIX_COUNT_HEIGHT_PX = 136;
const MAX_BANDS_LISTED = 4;

/**
 * Returns, for each cause, the spans of steps in which it kept a track from being fixed.
 * The data says only when the cause changes, so each stretch between two changes is cut around the
 * steps of `fixes`, which must be in order.
 */
function unfixedSpans(task, fixes) {
  const spansByCause = data.causes.map(() => []);
  const end = Math.min(task.life[1], STEPS_SHOWN);
  const changes = [[task.life[0], 0], ...toPairs(task.causes), [end]]; // Cause 0 is "silent".
  let nextFix = 0;
  for (let i = 0; i + 1 < changes.length; i++) {
    let [start, cause] = changes[i];
    const stop = Math.min(changes[i + 1][0], end);
    while (nextFix < fixes.length && fixes[nextFix] < stop) {
      if (fixes[nextFix] > start) spansByCause[cause].push([start, fixes[nextFix]]);
      start = fixes[nextFix] + 1;
      nextFix++;
    }
    if (stop > start) spansByCause[cause].push([start, stop]);
  }
  return spansByCause;
}

/** Returns the lanes of a track's timeline, each with its name, colour and spans in seconds. */
function trackLanes(task, emitters, fixes) {
  const inSeconds = spans => spans.map(span => span.map(toSeconds));
  const onAir = mergeSpans(emitters.flatMap(emitter => toPairs(emitter.onAir)));
  const isKnownAtEnd = task.known.length % 2 === 1;
  const known = toPairs(isKnownAtEnd ? [...task.known, toSeconds(STEPS_SHOWN)] : task.known);
  const lanes = [
    { name: "on air", color: INK, spans: inSeconds(onAir) },
    { name: "known", color: GREEN, spans: known },
    { name: "fixed", color: FIX_COLOUR, spans: inSeconds(stepsToSpans(fixes)) },
  ];
  if (!task.unfixed) return lanes;
  unfixedSpans(task, fixes).forEach((spans, cause) => {
    const [name] = data.causes[cause];
    if (spans.length) lanes.push({ name, color: CAUSE_COLOURS[cause], spans: inSeconds(spans) });
  });
  return lanes;
}

/** Returns a lane as filled boxes. Their outline keeps a single step visible in a long run. */
function laneTrace({ name, color, spans }, row) {
  const trace = {
    name, x: [], y: [], mode: "lines", fill: "toself", fillcolor: color,
    line: { color, width: 0.6 }, showlegend: false,
    hoveron: "points", hovertemplate: `${name}, %{x} s<extra></extra>`,
  };
  for (const [start, stop] of spans) {
    trace.x.push(start, start, stop, stop, start, null);
    trace.y.push(row - 0.3, row + 0.3, row + 0.3, row - 0.3, row - 0.3, null);
  }
  return trace;
}

/** Returns the count of a track's fixes over time, and the straight line that its goal asks for. */
function fixCountTraces(task, fixes, firstStep, stopStep) {
  const curve = (name, steps, y, line) =>
    ({ name, x: steps.map(toSeconds), y, yaxis: "y2", mode: "lines", line, hoverinfo: "x+y+name" });
  const steps = [firstStep, ...fixes.map(step => step + 1), stopStep];
  const counts = [0, ...fixes.map((_, i) => i + 1), fixes.length];
  const fixesWanted = task.goal * (stopStep - firstStep);
  return [
    curve("fixes so far", steps, counts, { color: FIX_COLOUR, shape: "hv" }),
    curve("goal", [firstStep, stopStep], [0, fixesWanted], { color: GREY, dash: "dash" }),
  ];
}

function describeTrack(task, emitters) {
  const listed = emitters.slice(0, MAX_BANDS_LISTED).map(emitter => describeBand(emitter.band));
  let bands = listed.join(", ") || "nothing that is drawn";
  if (emitters.length > MAX_BANDS_LISTED) bands += " and more";
  return `Fixed in ${percent(task.observed)} of its steps, for a goal of ${percent(task.goal)}. ` +
    `It sends on ${bands}. Click to see that moment's plan.`;
}

/** Draws a track's count of fixes above its lanes, and returns a promise of the plot. */
function showTrackDetail(task) {
  const emitters = data.emitters.filter(emitter => emitter.track === task.id);
  const fixes = emitters.flatMap(emitter => emitter.fixes).sort((a, b) => a - b);
  const firstStep = task.life[0];
  const stopStep = Math.max(firstStep, Math.min(task.life[1], STEPS_SHOWN));
  const lanes = trackLanes(task, emitters, fixes);
  byId("life-note").textContent = describeTrack(task, emitters);

  const lanesPx = LANE_HEIGHT_PX * lanes.length;
  const heightPx = 240 + lanesPx;
  const innerPx = heightPx - PLOT_MARGIN_TOP_PX - PLOT_MARGIN_BOTTOM_PX;
  const margin = (toSeconds(stopStep - firstStep) || 1) / 200;
  const timeRange = [toSeconds(firstStep) - margin, toSeconds(stopStep) + margin];
  const traces = [...lanes.map(laneTrace), ...fixCountTraces(task, fixes, firstStep, stopStep)];
  return draw("life", traces, {
    height: heightPx,
    xaxis: axis("time (s)", { range: timeRange }),
    yaxis: namedAxis(lanes.map(lane => lane.name), 20, {
      range: [lanes.length - 0.5, -0.5], domain: [0, lanesPx / innerPx], fixedrange: true,
    }),
    yaxis2: axis("fixes", { domain: [1 - FIX_COUNT_HEIGHT_PX / innerPx, 1], rangemode: "tozero" }),
  });
}

/** Draws a survey's rate at each frequency, and returns a promise of the plot. */
function showSurveyDetail(task) {
  const survey = data.surveys.find(({ id }) => id === task.id);
  byId("life-note").textContent =
    `Active from ${toSeconds(task.life[0])} to ${toSeconds(task.life[1])} s. ` +
    `Its frequencies were heard in ${percent(task.observed)} of its steps on average, ` +
    `for a goal of ${percent(task.goal)}.`;
  return drawSurveys("life", survey ? [survey] : []);
}

/** Lists how many steps each cause cost a track. For a survey, the list is empty. */
function showCauses(task) {
  const list = byId("life-causes");
  if (task.kind === "track" && !task.unfixed) {
    const advice = "This run did not record causes. Replay it to have them.";
    list.replaceChildren(textElement("dd", advice));
    return;
  }
  const stepsByCause = task.unfixed ?? [];
  const total = stepsByCause.reduce((a, b) => a + b, 0);
  const entries = stepsByCause.flatMap((steps, cause) => {
    if (!steps) return [];
    const [name, meaning] = data.causes[cause];
    const share = percent(steps / total);
    const term = textElement("dt", `${name}: ${steps.toLocaleString("en")} (${share})`);
    term.style.borderColor = CAUSE_COLOURS[cause];
    return [term, textElement("dd", meaning)];
  });
  list.replaceChildren(...entries);
}

selection.listeners.push(async task => {
  const isTrack = task.kind === "track";
  byId("life-title").textContent = task.id;
  showCauses(task);
  const plot = await (isTrack ? showTrackDetail(task) : showSurveyDetail(task));
  plot.removeAllListeners("plotly_click");
  if (isTrack) plot.on("plotly_click", ({ points }) => goToPlan(points[0].x));
});
