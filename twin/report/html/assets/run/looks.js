// Draws the bursts of one emitter of the chosen track against the looks at it. A look is a step
// in which some receiver covers the emitter's band.
//
// Time is folded into columns, each a whole number of the emitter's periods long, so that periodic
// bursts lie on a horizontal line.

import { axis, BLUE, byId, data, describeBand, draw, INK, textElement } from "../common.js";
import { cellsOf, FIX_COLOUR, isAlwaysOnAir, toSeconds } from "./record.js";
import { stepsToSpans, toPairs } from "./spans.js";
import { follow, state } from "./state.js";
import { followCursor, touchLayout } from "./time_chart.js";

// A column holds several periods if one would be too few steps, or would make too many columns.
const MIN_COLUMN_STEPS = 8;
const MAX_COLUMNS = 400;
const APERIODIC_COLUMN_STEPS = 50; // Stands for the period of an emitter that has none.

/**
 * Returns the looks at an emitter as two lists of steps. In those of `enoughForFix`, as many nodes
 * as a fix needs covered it with the identical configuration. `tooFew` has the other looks.
 */
function looksAt({ band: [low, high], life: [firstStep, stopStep] }) {
  const coversBand = data.configurations.map(edges =>
    toPairs(edges).some(([from, to]) => from <= low && high <= to));
  const looks = { tooFew: [], enoughForFix: [] };
  for (let step = firstStep; step < stopStep; step++) {
    const cells = cellsOf(step);
    // For each node, the configurations with which its working receivers cover the band.
    const byNode = Array.from({ length: data.nodes }, (_, node) => {
      const onNode = cells.slice(node * data.receivers, (node + 1) * data.receivers);
      return onNode.filter(configuration => configuration > 0 && coversBand[configuration]);
    });
    const isOnEnoughNodes = configuration =>
      byNode.filter(onNode => onNode.includes(configuration)).length >= data.fixNodes;
    const covering = byNode.flat();
    if (covering.some(isOnEnoughNodes)) looks.enoughForFix.push(step);
    else if (covering.length) looks.tooFew.push(step);
  }
  return looks;
}

/** Returns the `length` of a column and the `origin` at which one begins, both in steps. */
function chooseFold(emitter) {
  let period = APERIODIC_COLUMN_STEPS;
  let origin = 0;
  if (emitter.beat) {
    const [periodSeconds, burstCentreSeconds] = emitter.beat;
    period = periodSeconds / data.stepSeconds;
    origin = burstCentreSeconds / data.stepSeconds - period / 2; // Puts the burst in mid-period.
  }
  const lifeSteps = emitter.life[1] - emitter.life[0];
  const minLength = Math.max(MIN_COLUMN_STEPS, lifeSteps / MAX_COLUMNS);
  return { length: Math.ceil(minLength / period) * period, origin };
}

/**
 * Returns spans of steps as boxes, which are cut wherever they pass from one column to the next.
 * `width` is the share of a column's width that a box takes.
 */
function foldedTrace(name, color, width, spans, { length, origin }) {
  const trace = {
    name, x: [], y: [], mode: "lines", fill: "toself", fillcolor: color, line: { width: 0 },
    hoverinfo: "skip",
  };
  for (const [start, stop] of spans) {
    const firstColumn = Math.floor((start - origin) / length);
    for (let column = firstColumn; origin + column * length < stop; column++) {
      const columnStart = origin + column * length;
      const left = toSeconds(columnStart + (0.5 - width / 2) * length);
      const right = toSeconds(columnStart + (0.5 + width / 2) * length);
      const bottom = toSeconds(Math.max(start - columnStart, 0));
      const top = toSeconds(Math.min(stop - columnStart, length));
      trace.x.push(left, left, right, right, left, null);
      trace.y.push(bottom, top, top, bottom, bottom, null);
    }
  }
  return trace;
}

function showLooks(emitter) {
  const fold = chooseFold(emitter);
  const looks = looksAt(emitter);
  const columnSeconds = toSeconds(fold.length);
  const periodicity = emitter.beat
    ? "That keeps its bursts level, so looks that gather on them have locked on."
    : "It has no set period.";
  byId("looks-note").textContent =
    `Each column is ${+columnSeconds.toPrecision(4)} s, from the bottom up. ${periodicity} ` +
    "A look at a burst can still miss it, by retuning or by chance." +
    (data.plansEvery > 1 ? ` Looks are drawn for one plan in ${data.plansEvery}.` : "");
  const enoughName = data.fixNodes < data.nodes ? "enough nodes listen" : "all nodes listen";
  draw("looks", [
    foldedTrace("one receiver listens", "#b5d6ee", 0.9, stepsToSpans(looks.tooFew), fold),
    foldedTrace(enoughName, BLUE, 0.9, stepsToSpans(looks.enoughForFix), fold),
    foldedTrace("on air", INK, 0.45, toPairs(emitter.onAir), fold),
    foldedTrace("fixed", FIX_COLOUR, 0.6, toPairs(emitter.fixed), fold),
  ], {
    height: 380, showlegend: true, ...touchLayout(),
    xaxis: axis("time (s)", { showgrid: false }),
    yaxis: axis("seconds into the column", { range: [0, columnSeconds] }),
  });
  followCursor("looks");
}

/** Offers the chosen task's intermittent emitters, or hides the panel if it has none. */
function showLooksPanel() {
  const emitters = state.task.emitters.filter(emitter => !isAlwaysOnAir(emitter));
  const picker = byId("looks-emitter");
  byId("looks-panel").hidden = !emitters.length;
  picker.replaceChildren(...emitters.map(({ band }) => textElement("option", describeBand(band))));
  picker.onchange = () => showLooks(emitters[picker.selectedIndex]);
  if (emitters.length) showLooks(emitters[0]);
}

follow("looks-panel", () => [state.task], showLooksPanel);
