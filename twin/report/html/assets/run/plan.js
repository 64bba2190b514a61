// Draws the plan at the cursor: a row for each step, and a bar for each band that was listened to.
//
// On the y axis, the tasks are at 0 and the plan's steps at 1, 2, ... Each node has a lane within
// the row of a step.

import {
  axis, byId, data, describeBand, draw, escapeLabel, GREEN, GREY, INK, namedAxis, PALETTE,
} from "../common.js";
import { chooseOnClick } from "./clicks.js";
import { describeOutage, DISRUPTIONS } from "./disruptions.js";
import {
  bandCentre, cellsOf, EMITTERS, FIX_COLOUR, frequenciesOf, FREQUENCY_RANGE, hasPoints, isKept,
  nodeName, PLANS, toSeconds,
} from "./record.js";
import { isWithin, toPairs } from "./spans.js";
import { chosenName, follow, state, update } from "./state.js";
import { touchLayout } from "./time_chart.js";

const NODE_LANE_HEIGHT = 0.8 / data.nodes;
const SURVEY_Y = -0.35;
const EMITTER_Y = 0.05;
const MAX_STEPS_LABELLED = 30;
const MAX_FIXES_DRAWN = 500; // More would hide the bands, so only the chosen track's are drawn.

const planAtCursor = () => Math.floor(state.step / data.stepsPerPlan);

/** Returns the y of a node's lane in a step, where both are counted from 0. */
const laneY = (stepInPlan, node) => stepInPlan + (0.6 + NODE_LANE_HEIGHT * (node + 0.5));

/** Returns an empty trace of horizontal bars. */
function bandTrace(name, color, thickness) {
  return {
    type: "bar", orientation: "h", name, base: [], x: [], y: [], hovertext: [], hoverinfo: "text",
    customdata: [], width: thickness, marker: { color, line: { color, width: 0.5 } },
  };
}

function addBand(trace, band, y, label, taskId) {
  trace.customdata.push(taskId);
  trace.base.push(band[0]);
  trace.x.push(band[1] - band[0]);
  trace.y.push(y);
  trace.hovertext.push(`${label}<br>${describeBand(band)}`);
}

/** Returns the tuned bands: a trace for each node, and one for the receivers that were down. */
function tuningTraces(firstStep) {
  const nodes = Array.from({ length: data.nodes }, (_, node) =>
    bandTrace(escapeLabel(nodeName(node), 28), PALETTE[node % PALETTE.length], NODE_LANE_HEIGHT));
  const down = bandTrace("tuned, but down", "#c9d0d7", NODE_LANE_HEIGHT);
  for (let step = 0; step < data.stepsPerPlan; step++) {
    cellsOf(firstStep + step).forEach((signedIndex, cell) => {
      const node = Math.floor(cell / data.receivers);
      const label = `step ${step + 1}, node ${node + 1}, receiver ${cell % data.receivers + 1}`;
      for (const band of toPairs(data.configurations[Math.abs(signedIndex)])) {
        addBand(signedIndex < 0 ? down : nodes[node], band, laneY(step, node), label);
      }
    });
  }
  return [...nodes, down];
}

/** Returns a trace that shades a node's lane in each step in which it has an outage. */
function outageTrace(firstStep, stopStep) {
  const trace = bandTrace("outage", "rgba(90,104,117,0.25)", NODE_LANE_HEIGHT);
  for (const [node, receivers, start, stop] of data.outages) {
    for (let step = Math.max(start, firstStep); step < Math.min(stop, stopStep); step++) {
      const y = laneY(step - firstStep, node);
      addBand(trace, FREQUENCY_RANGE, y, escapeLabel(describeOutage(node, receivers)));
    }
  }
  return trace;
}

/** Returns the fixes in these steps, each with its `track`, `band` and `row` in the plan. */
function fixesIn(firstStep, stopStep) {
  const steps = Array.from({ length: stopStep - firstStep }, (_, i) => firstStep + i);
  return EMITTERS.flatMap(({ track, band, fixed }) => steps.filter(step => isWithin(fixed, step))
    .map(step => ({ track, band, row: step - firstStep + 1 })));
}

function fixTrace(fixes) {
  return {
    name: "fix", mode: "markers", hoverinfo: "text",
    x: fixes.map(fix => bandCentre(fix.band)), y: fixes.map(fix => fix.row),
    text: fixes.map(fix => `${escapeLabel(fix.track.id)} fixed`),
    customdata: fixes.map(fix => fix.track.id),
    marker: { symbol: "diamond", size: 8, color: FIX_COLOUR, line: { color: INK, width: 1 } },
  };
}

/** Returns the traces of the surveys and the emitters that exist during the plan. */
function taskTraces(firstStep, stopStep) {
  const exists = ({ life }) => life[0] < stopStep && life[1] > firstStep;
  const surveys = bandTrace("survey", "#b9c4ce", 0.25);
  surveys.marker.line = { color: "#fff", width: 1 };
  for (const survey of data.surveys.filter(exists)) {
    addBand(surveys, survey.band, SURVEY_Y, escapeLabel(survey.id), survey.id);
  }
  const emitters = bandTrace("emitter", GREY, 0.35);
  for (const { track, band } of EMITTERS.filter(exists)) {
    addBand(emitters, band, EMITTER_Y, escapeLabel(track.id), track.id);
  }
  return [surveys, emitters];
}

/** Returns dashed lines down the plan, at the chosen task's frequencies. */
function chosenTrace(steps) {
  const frequencies = frequenciesOf(state.task);
  return {
    name: chosenName(), mode: "lines", hoverinfo: "skip",
    x: frequencies.flatMap(frequency => [frequency, frequency, null]),
    y: frequencies.flatMap(() => [-0.6, steps + 0.55, null]),
    line: { color: GREEN, width: 1.5, dash: "dash" },
  };
}

/** Says when a plan ran, and what went wrong in it. */
function describePlan(plan, firstStep, stopStep, isLost) {
  const disruptions = DISRUPTIONS.flatMap(({ spans }) => spans)
    .filter(([start, stop]) => start < stopStep && stop > firstStep)
    .map(([, , description]) => description);
  const facts = [`Plan ${plan}, from ${toSeconds(firstStep)} to ${toSeconds(stopStep)} s`];
  if (data.standIns.includes(plan)) facts.push("a stand-in");
  let text = `${[...facts, ...new Set(disruptions)].join("; ")}.`;
  if (isLost) text += " This is what ran in its place.";
  if (!isKept(plan)) text += ` The page holds the tuning of only one plan in ${data.plansEvery}.`;
  return text;
}

/** Draws the plan at the cursor, with a frame around the cursor's step. */
function showPlan() {
  const plan = planAtCursor();
  const steps = data.stepsPerPlan;
  const firstStep = plan * steps;
  const stopStep = firstStep + steps;
  const isLost = data.failures.some(([lostPlan]) => lostPlan === plan);
  const fixes = fixesIn(firstStep, stopStep);
  const isCrowded = fixes.length > MAX_FIXES_DRAWN;
  byId("plan-note").textContent = describePlan(plan, firstStep, stopStep, isLost) +
    (isCrowded ? ` Of its ${fixes.length} fixes, only the chosen track's are drawn.` : "");
  byId("plan-number").value = plan;

  const traces = [
    outageTrace(firstStep, stopStep),
    ...tuningTraces(firstStep),
    chosenTrace(steps),
    ...taskTraces(firstStep, stopStep),
    fixTrace(fixes.filter(fix => !isCrowded || fix.track === state.task)),
  ];
  const row = state.step - firstStep + 1;
  const rowNames = ["tasks", ...Array.from({ length: steps }, (_, step) => `${step + 1}`)];
  const stepAxis = steps > MAX_STEPS_LABELLED ? axis("") : namedAxis(rowNames, 9);
  const rowHeightPx = Math.max(30, data.nodes * 7);
  draw("plan", traces.filter(hasPoints), {
    height: Math.min(900, 130 + (steps + 1) * rowHeightPx), ...touchLayout(),
    barmode: "overlay", showlegend: true, plot_bgcolor: isLost ? "#fdf1f0" : "#fff",
    uirevision: "kept", // While this stays the same, Plotly keeps the reader's zoom.
    shapes: [{
      type: "rect", xref: "paper", x0: 0, x1: 1, y0: row - 0.5, y1: row + 0.5,
      line: { color: INK, width: 1.5 },
    }],
    xaxis: axis("frequency (MHz)", { range: [...FREQUENCY_RANGE] }),
    yaxis: {
      ...stepAxis, title: { text: "step" }, range: [steps + 0.55, -0.6],
      minor: { tick0: 0.5, dtick: 1, showgrid: true, gridcolor: "#dde3e9" },
    },
  });
  chooseOnClick("plan");
}

function setUpControls() {
  const goTo = plan => update({ step: Math.min(Math.floor(plan), PLANS - 1) * data.stepsPerPlan });
  const numberInput = byId("plan-number");
  numberInput.max = PLANS - 1;
  numberInput.oninput = () => {
    if (numberInput.value !== "") goTo(+numberInput.value);
  };
  // In a long run, the buttons go to the plans whose tuning the page holds.
  const stride = data.plansEvery;
  byId("earlier").onclick = () => goTo((Math.ceil(planAtCursor() / stride) - 1) * stride);
  byId("later").onclick = () => goTo((Math.floor(planAtCursor() / stride) + 1) * stride);
  const starts = DISRUPTIONS.flatMap(({ spans }) => spans.map(([start]) => start))
    .sort((a, b) => a - b);
  byId("next-trouble").hidden = !starts.length;
  byId("next-trouble").onclick = () =>
    update({ step: starts.find(start => start > state.step) ?? starts[0] });
}

setUpControls();
follow("plan", () => [state.step, state.task], showPlan);
