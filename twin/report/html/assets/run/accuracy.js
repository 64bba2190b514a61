// Draws the chosen track's error over time, and when and why it was outside its accuracy.

import { axis, BLUE, byId, data, GREY, percent, RED } from "../common.js";
import { listCauses } from "./causes.js";
import { causeLanes, drawLanes, outageLanes } from "./lanes.js";
import { estimatesOf, FIX_COLOUR, formatMetres, stretchesOf, toSeconds } from "./record.js";
import { follow, state } from "./state.js";

function describeAccuracy({ accuracy, held, outsideSteps, isLocated, target }) {
  const sentences = [`The horizontal error of its position${target ? ` (${target.kind})` : ""}.`];
  if (accuracy) {
    sentences.push(`It was within ${formatMetres(accuracy)} in ${percent(held)} of its steps.`);
    if (!outsideSteps) {
      sentences.push("This run did not record why it was outside. Replay it to have the causes.");
    } else if (held < 1) sentences.push("The rows say why it was outside in the others.");
  }
  if (!isLocated) sentences.push("No track of it was started.");
  const { every, fixesEvery } = data.map;
  if (every > 1) sentences.push(`The error is drawn every ${toSeconds(every)} s.`);
  if (fixesEvery > 1) sentences.push(`Fixes are drawn from one step in ${fixesEvery}.`);
  return sentences.join(" ");
}

/** Returns the errors of the fixes and the track, the RMS error that it expects, and its limit. */
function errorCurves({ accuracy, life }, { track, fixes }) {
  const curve = (name, steps, errors, style) => ({
    name, mode: "lines", ...style,
    x: steps.map(step => toSeconds(step + 0.5)),
    y: errors.map(metres => Math.max(metres, 1)), // A logarithmic axis has no place for 0.
  });
  const expectedRms = track.major.map((major, i) => Math.round(Math.hypot(major, track.minor[i])));
  return [
    curve("fix", fixes.step, fixes.error,
      { mode: "markers", marker: { color: FIX_COLOUR, size: 4 } }),
    curve("expected", track.step, expectedRms, { line: { color: GREY, width: 1, dash: "dot" } }),
    curve("track", track.step, track.error, { line: { color: BLUE, width: 1.5 } }),
    curve("accuracy", accuracy ? [life[0] - 0.5, life[1] - 0.5] : [], [accuracy, accuracy],
      { line: { color: RED, dash: "dash", width: 1.5 } }),
  ];
}

function showAccuracy() {
  const { task } = state;
  byId("accuracy-panel").hidden = !task.target && !task.accuracy;
  if (byId("accuracy-panel").hidden) return;
  byId("accuracy-title").textContent = `${task.id}: accuracy`;
  byId("accuracy-note").textContent = describeAccuracy(task);
  listCauses("accuracy-causes", task.outsideSteps, data.outsideCauses);
  const stretches = task.changes ? stretchesOf(task.changes.outside, task.life) : [];
  const lanes = [...causeLanes(stretches, data.outsideCauses), ...outageLanes()];
  const errorAxis = axis("metres", { type: "log", dtick: 1 });
  drawLanes("accuracy", task.life, errorCurves(task, estimatesOf(task)), errorAxis, lanes);
}

follow("accuracy-panel", () => [state.task], showAccuracy);
