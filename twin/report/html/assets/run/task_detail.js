// Draws the chosen task. For a track, that is when it was on air, known and fixed, and why it was
// not fixed. For a survey, it is how often each frequency was heard.

import { axis, byId, data, describeBand, GREEN, GREY, INK, percent } from "../common.js";
import { listCauses } from "./causes.js";
import { drawSurveys } from "./goals.js";
import { causeLanes, drawLanes, outageLanes } from "./lanes.js";
import { FIX_COLOUR, STEPS, stretchesOf, toSeconds } from "./record.js";
import { mergeSpans, toPairs } from "./spans.js";
import { follow, state } from "./state.js";

const MAX_BANDS_LISTED = 4;

/**
 * Returns [start, stop, cause] for each stretch without a fix. The data says only when the cause
 * changes, so each stretch between two changes is cut around the spans that were `fixed`.
 */
function unfixedStretches(task, fixed) {
  const unfixed = [];
  let next = 0;
  for (const [first, stop, cause] of stretchesOf(task.changes.causes, task.life)) {
    let start = first;
    while (next < fixed.length && fixed[next][0] < stop) {
      if (fixed[next][0] > start) unfixed.push([start, fixed[next][0], cause]);
      start = fixed[next][1];
      if (start > stop) break; // These fixes go on into the next stretch.
      next++;
    }
    if (start < stop) unfixed.push([start, stop, cause]);
  }
  return unfixed;
}

function trackLanes(task, fixed) {
  const knownEdges = task.known.map(seconds => seconds / data.stepSeconds);
  if (knownEdges.length % 2) knownEdges.push(STEPS);
  const onAir = mergeSpans(task.emitters.flatMap(emitter => toPairs(emitter.onAir)));
  return [
    { name: "on air", color: INK, spans: onAir },
    { name: "known", color: GREEN, spans: toPairs(knownEdges) },
    { name: "fixed", color: FIX_COLOUR, spans: fixed },
    ...causeLanes(unfixedStretches(task, fixed), data.causes),
    ...outageLanes(),
  ];
}

/** Returns the count of a track's fixes over time, and the straight line that its goal asks for. */
function fixCountCurves({ goal, life: [firstStep, stopStep] }, fixed) {
  const curve = (name, steps, y, line) =>
    ({ name, x: steps.map(toSeconds), y, mode: "lines", line, hoverinfo: "x+y+name" });
  const counts = [0];
  for (const [start, stop] of fixed) counts.push(counts.at(-1), counts.at(-1) + stop - start);
  counts.push(counts.at(-1));
  const fixesDue = goal * (stopStep - firstStep);
  return [
    curve("fixes so far", [firstStep, ...fixed.flat(), stopStep], counts, { color: FIX_COLOUR }),
    curve("goal", [firstStep, stopStep], [0, fixesDue], { color: GREY, dash: "dash" }),
  ];
}

function describeTrack({ observed, goal, emitters, changes, unfixed }) {
  const text = `Fixed in ${percent(observed)} of its steps, for a goal of ${percent(goal)}.`;
  if (!changes) return `${text} Its timeline is left out, to keep the page small.`;
  const bands = emitters.slice(0, MAX_BANDS_LISTED).map(emitter => describeBand(emitter.band));
  if (emitters.length > MAX_BANDS_LISTED) bands.push("and more");
  const causes = unfixed
    ? "The lower rows say why it was not fixed in the others."
    : "This run did not record causes. Replay it to have them.";
  return `${text} ${causes} It sends on ${bands.join(", ") || "nothing"}.`;
}

function showTrack(task) {
  byId("life-note").textContent = describeTrack(task);
  byId("life").hidden = !task.changes;
  if (!task.changes) return;
  const fixed = mergeSpans(task.emitters.flatMap(emitter => toPairs(emitter.fixed)));
  const countAxis = axis("fixes", { rangemode: "tozero" });
  drawLanes("life", task.life, fixCountCurves(task, fixed), countAxis, trackLanes(task, fixed));
}

function showSurvey(task) {
  byId("life-note").textContent =
    `Active from ${toSeconds(task.life[0])} to ${toSeconds(task.life[1])} s. ` +
    `Its frequencies were heard in ${percent(task.observed)} of its steps on average, ` +
    `for a goal of ${percent(task.goal)}.`;
  byId("life").hidden = true;
  drawSurveys("life-survey", data.surveys.filter(({ id }) => id === task.id));
}

function showTask() {
  const { task } = state;
  const isTrack = task.kind === "track";
  byId("life-title").textContent = `${task.id}: ${isTrack ? "fixes" : "frequencies heard"}`;
  byId("life-survey").hidden = isTrack;
  listCauses("life-causes", task.unfixed, data.causes);
  if (isTrack) showTrack(task);
  else showSurvey(task);
}

follow("life-panel", () => [state.task], showTask);
