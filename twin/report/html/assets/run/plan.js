// Draws one plan, with a row for each step and a bar for each band that a receiver listened to.
//
// Uses the globals of common.js and run_shared.js. Other scripts call its `goToPlan`.
// On the y axis, the tasks are at 0 and the plan's steps at 1, 2, ... Each node has a lane within
// the row of a step.
"use strict";

const NODE_LANE_HEIGHT = 0.8 / data.nodes;
const SURVEY_Y = -0.35;
const EMITTER_Y = 0.05;
const MAX_STEPS_LABELLED = 30;

/** Returns the y of a node's lane in a step, where both are counted from 0. */
const laneY = (stepInPlan, node) => stepInPlan + (0.6 + NODE_LANE_HEIGHT * (node + 0.5));

/** Returns an empty trace of horizontal bars. */
function bandTrace(name, color, thickness) {
  return {
    type: "bar", orientation: "h", name, base: [], x: [], y: [], hovertext: [], hoverinfo: "text",
    width: thickness, marker: { color, line: { color, width: 0.5 } },
  };
}

function addBand(trace, band, y, label) {
  trace.base.push(band[0]);
  trace.x.push(band[1] - band[0]);
  trace.y.push(y);
  trace.hovertext.push(`${label}<br>${describeBand(band)}`);
}

/** Returns the tuned bands: a trace for each node, and one for the receivers that were down. */
function tuningTraces(firstStep) {
  const nodes = Array.from({ length: data.nodes }, (_, node) =>
    bandTrace(`node ${node + 1}`, PALETTE[node % PALETTE.length], NODE_LANE_HEIGHT));
  const down = bandTrace("tuned, but down", "#c9d0d7", NODE_LANE_HEIGHT);
  for (let cell = 0; cell < data.stepsPerPlan * TOTAL_RECEIVERS; cell++) {
    const step = Math.floor(cell / TOTAL_RECEIVERS);
    const node = Math.floor(cell / data.receivers) % data.nodes;
    const label = `step ${step + 1}, node ${node + 1}, receiver ${cell % data.receivers + 1}`;
    const signedIndex = data.cells[firstStep * TOTAL_RECEIVERS + cell];
    const trace = signedIndex < 0 ? down : nodes[node];
    const edges = data.configurations[Math.abs(signedIndex)];
    for (let i = 0; i < edges.length; i += 2) {
      addBand(trace, edges.slice(i, i + 2), laneY(step, node), label);
    }
  }
  return [...nodes, down];
}

/** Returns a trace that shades a node's lane in each step in which it has an outage. */
function outageTrace(firstStep, stopStep) {
  const trace = bandTrace("outage", "rgba(90,104,117,0.25)", NODE_LANE_HEIGHT);
  for (const [node, receivers, start, stop] of data.outages) {
    for (let step = Math.max(start, firstStep); step < Math.min(stop, stopStep); step++) {
      const y = laneY(step - firstStep, node);
      addBand(trace, FREQUENCY_RANGE, y, describeOutage(node, receivers));
    }
  }
  return trace;
}

/** Returns the traces of the surveys and emitters that exist during the plan, and of its fixes. */
function taskTraces(firstStep, stopStep) {
  const exists = ({ life }) => life[0] < stopStep && life[1] > firstStep;
  const surveys = bandTrace("survey", "#b9c4ce", 0.25);
  surveys.marker.line = { color: "#fff", width: 1 };
  for (const survey of data.surveys.filter(exists)) {
    addBand(surveys, survey.band, SURVEY_Y, escapeLabel(survey.id));
  }
  const emitters = bandTrace("emitter", RED, 0.35);
  const fixes = {
    name: "fix", mode: "markers", x: [], y: [], text: [], hoverinfo: "text",
    marker: { symbol: "diamond", size: 7, color: INK, line: { color: "#fff", width: 1 } },
  };
  for (const emitter of data.emitters.filter(exists)) {
    addBand(emitters, emitter.band, EMITTER_Y, escapeLabel(emitter.track));
    for (const step of emitter.fixes.filter(step => step >= firstStep && step < stopStep)) {
      fixes.x.push(bandCentre(emitter.band));
      fixes.y.push(step - firstStep + 1);
      fixes.text.push(`${escapeLabel(emitter.track)} fixed`);
    }
  }
  return [surveys, emitters, fixes];
}

/** Fills the alarm above the plot with the disruptions of these steps, or hides it if none. */
function showPlanAlarm(firstStep, stopStep, isLost) {
  const descriptions = DISRUPTIONS.flatMap(({ spans }) => spans)
    .filter(([start, stop]) => start < stopStep && stop > firstStep)
    .map(([, , description]) => description);
  const ending = isLost ? ". This is what ran in its place." : ".";
  byId("plan-trouble").hidden = !descriptions.length;
  byId("plan-trouble").textContent = [...new Set(descriptions)].join("; ") + ending;
}

/** Draws a plan, and sets the controls to it. `wanted` is rounded down, and kept within range. */
function showPlan(wanted) {
  const plan = Math.max(0, Math.min(PLANS_SHOWN - 1, Math.floor(wanted) || 0));
  const steps = data.stepsPerPlan;
  const firstStep = plan * steps;
  const stopStep = firstStep + steps;
  const isLost = data.failures.some(([lostPlan]) => lostPlan === plan);

  byId("plan-note").textContent = `${toSeconds(firstStep)} to ${toSeconds(stopStep)} s` +
    (data.standIns.includes(plan) ? ", a stand-in" : "");
  showPlanAlarm(firstStep, stopStep, isLost);
  for (const id of ["plan-number", "plan-slider"]) {
    Object.assign(byId(id), { max: PLANS_SHOWN - 1, value: plan });
  }

  const traces = [
    outageTrace(firstStep, stopStep),
    ...tuningTraces(firstStep),
    ...taskTraces(firstStep, stopStep),
  ];
  const rowNames = ["tasks", ...Array.from({ length: steps }, (_, step) => `${step + 1}`)];
  const stepAxis = steps > MAX_STEPS_LABELLED ? axis("") : namedAxis(rowNames, 9);
  const rowHeightPx = Math.max(30, data.nodes * 7);
  return draw("plan", traces.filter(hasPoints), {
    height: Math.min(900, 130 + (steps + 1) * rowHeightPx),
    barmode: "overlay", showlegend: true, plot_bgcolor: isLost ? "#fdf1f0" : "#fff",
    uirevision: "kept", // While this stays the same, Plotly keeps the reader's zoom.
    xaxis: axis("frequency (MHz)", { range: [...FREQUENCY_RANGE] }),
    yaxis: {
      ...stepAxis, title: { text: "step" }, range: [steps + 0.55, -0.6],
      minor: { tick0: 0.5, dtick: 1, showgrid: true, gridcolor: "#dde3e9" },
    },
  });
}

/** Shows the plan that ran at this time, and scrolls to it. */
function goToPlan(seconds) {
  showPlan(seconds / PLAN_SECONDS);
  byId("to-plans").scrollIntoView();
}

/** Converts spans of steps to the merged spans of the plans that they touch. */
function toPlanSpans(stepSpans) {
  const planSpans = stepSpans.map(([start, stop]) => [
    Math.floor(start / data.stepsPerPlan),
    Math.min(PLANS_SHOWN, Math.ceil(stop / data.stepsPerPlan)),
  ]);
  return mergeSpans(planSpans.filter(([start]) => start < PLANS_SHOWN));
}

/** Marks the disruptions under the slider, and returns the first plan of each mark, in order. */
function markDisruptions() {
  const sliderShare = plans => `${100 * plans / Math.max(1, PLANS_SHOWN - 1)}%`;
  const firstPlans = [];
  for (const { color, spans } of DISRUPTIONS) {
    for (const [start, stop] of toPlanSpans(spans)) {
      const mark = document.createElement("span");
      Object.assign(mark.style, {
        left: sliderShare(start), width: sliderShare(stop - start - 1), background: color,
      });
      byId("plan-marks").append(mark);
      firstPlans.push(start);
    }
  }
  return firstPlans.sort((a, b) => a - b);
}

function setUpPlan() {
  const numberInput = byId("plan-number");
  const currentPlan = () => +numberInput.value;
  numberInput.oninput = () => {
    if (numberInput.value !== "") showPlan(currentPlan());
  };
  byId("plan-slider").oninput = event => showPlan(+event.target.value);
  byId("earlier").onclick = () => showPlan(currentPlan() - 1);
  byId("later").onclick = () => showPlan(currentPlan() + 1);
  const disrupted = markDisruptions();
  byId("next-trouble").hidden = !disrupted.length;
  byId("next-trouble").onclick = () =>
    showPlan(disrupted.find(plan => plan > currentPlan()) ?? disrupted[0]);
  showPlan(0);
}

setUpPlan();
