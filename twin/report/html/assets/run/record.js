// What the views of a run's page share: its dimensions, helpers for spans, and the selected task.
//
// Uses the globals of common.js, and defines globals for all the scripts that follow. It also
// decodes `data.emitters` in place. The data is described in run_data.py and tuning_data.py.
// A span is [start, stop], and excludes `stop`.
"use strict";

const TOTAL_RECEIVERS = data.nodes * data.receivers;
// A run that was killed may have recorded fewer plans than its timeline lists.
const STEPS_SHOWN = Math.min(
  data.plansShown * data.stepsPerPlan, Math.floor(data.cells.length / TOTAL_RECEIVERS));
const PLANS_SHOWN = Math.floor(STEPS_SHOWN / data.stepsPerPlan);
const PLAN_SECONDS = data.stepsPerPlan * data.stepSeconds;
const FREQUENCY_RANGE = frequencyRange();

const FIX_COLOUR = "#e8590c";
const OUTAGE_COLOUR = "#5a6875";

for (const emitter of data.emitters) {
  emitter.onAir = deltaDecode(emitter.onAir);
  emitter.fixes = deltaDecode(emitter.fixes);
}

/** Turns the distances between steps back into steps. */
function deltaDecode(distances) {
  let step = 0;
  return distances.map(distance => {
    step += distance;
    return step;
  });
}

/** Returns [low, high] in MHz around all tasks, or around all that was tuned if there are none. */
function frequencyRange() {
  const taskBands = [...data.emitters, ...data.surveys].map(task => task.band);
  const edges = (taskBands.length ? taskBands : [[0, 1], ...data.configurations]).flat();
  const low = edges.reduce((a, b) => Math.min(a, b));
  const high = edges.reduce((a, b) => Math.max(a, b));
  const margin = (high - low) * 0.03;
  return [Math.max(0, low - margin), high + margin];
}

/** Converts steps to seconds, rounded to whole microseconds so that the number prints cleanly. */
const toSeconds = steps => +(steps * data.stepSeconds).toFixed(6);

const bandCentre = ([low, high]) => (low + high) / 2;
const hasPoints = trace => trace.x.length > 0;

/** Turns the flat list [a, b, c, d, ...] into [[a, b], [c, d], ...]. */
function toPairs(values) {
  return Array.from({ length: values.length / 2 }, (_, i) => [values[2 * i], values[2 * i + 1]]);
}

/** Returns the spans in order, with those that touch or overlap merged into one. */
function mergeSpans(spans) {
  const merged = [];
  for (const [start, stop] of [...spans].sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], stop);
    else merged.push([start, stop]);
  }
  return merged;
}

/** Returns the spans of consecutive steps in a list of steps. */
const stepsToSpans = steps => mergeSpans(steps.map(step => [step, step + 1]));

/** Tells whether an emitter is on air for the whole of its lifetime. */
function isAlwaysOnAir({ onAir, life }) {
  return onAir.length === 2 && onAir[0] === life[0] && onAir[1] === life[1];
}

/** Creates an element that holds plain text, so that a name is never read as HTML. */
function textElement(tagName, text, className = "") {
  return Object.assign(document.createElement(tagName), { textContent: text, className });
}

function describeOutage(node, receivers) {
  const isWholeNode = receivers.length === data.receivers;
  return `node ${node + 1}${isWholeNode ? "" : ` receiver ${receivers[0] + 1}`} down`;
}

/** The outages and the lost plans. Each span is [start step, stop step, description]. */
const DISRUPTIONS = [
  {
    name: "outage",
    color: OUTAGE_COLOUR,
    spans: data.outages.map(([node, receivers, start, stop]) =>
      [start, stop, describeOutage(node, receivers)]),
  },
  {
    name: "plan lost",
    color: RED,
    spans: data.failures.map(([plan, kind]) => [
      plan * data.stepsPerPlan,
      (plan + 1) * data.stepsPerPlan,
      `plan ${plan} lost: ${kind.replace("_", " ")}`,
    ]),
  },
];

/** Returns a row of bars over time, on the axis `y2`, for each kind of disruption that occurred. */
function disruptionTraces() {
  return DISRUPTIONS.filter(({ spans }) => spans.length).map(({ name, color, spans }, row) => ({
    name, type: "bar", orientation: "h", yaxis: "y2", width: 0.8,
    y: spans.map(() => row),
    base: spans.map(([start]) => toSeconds(start)),
    x: spans.map(([start, stop]) => toSeconds(stop - start)),
    hovertext: spans.map(([, , description]) => description), hoverinfo: "text",
    marker: { color, line: { color, width: 1.5 } },
  }));
}

/**
 * Returns the layout that puts the rows of `disruptionTraces` above a chart's `yaxis`.
 * Each row takes `rowShare` of the height.
 */
function layoutWithDisruptions(traces, yaxis, rowShare) {
  const boundary = 1 - traces.length * rowShare;
  const layout = { barmode: "overlay", yaxis: { ...yaxis, domain: [0, boundary] } };
  if (traces.length) {
    layout.yaxis2 = {
      domain: [boundary, 1], range: [-0.6, traces.length - 0.5], visible: false, fixedrange: true,
    };
  }
  return layout;
}

const rateAxis = () => axis("share of steps", { rangemode: "tozero", tickformat: "~%" });

/** Draws how often each frequency of the surveys was heard, with the goals and the shortfall. */
function drawSurveys(elementId, surveys) {
  const area = (name, fillcolor) =>
    ({ name, x: [], y: [], mode: "none", fill: "toself", fillcolor, hoverinfo: "skip" });
  const observed = area("observed", "#8fbfe0");
  const shortfall = area("short of the goal", "#e8837c");
  const goals = new Segments("goal", INK, 2);
  for (const { id, band: [low, high], goal, rates } of surveys) {
    const binWidth = (high - low) / rates.length;
    const x = rates.flatMap((_, i) => [low + i * binWidth, low + (i + 1) * binWidth]);
    const y = rates.flatMap(rate => [rate, rate]);
    observed.x.push(low, ...x, high, null);
    observed.y.push(0, ...y, 0, null);
    shortfall.x.push(low, ...x, high, null);
    shortfall.y.push(goal, ...y.map(rate => Math.min(rate, goal)), goal, null);
    goals.add(low, high, goal, goal, `${escapeLabel(id)}<br>goal ${+goal.toFixed(4)}`);
  }
  const layout = { xaxis: axis("frequency (MHz)"), yaxis: rateAxis() };
  return draw(elementId, [observed, shortfall, goals.trace], layout);
}

/** The selected entry of `data.tasks`. Each view that follows it adds a listener. */
const selection = {
  task: null,
  listeners: [],
  select(task) {
    this.task = task;
    this.listeners.forEach(listener => listener(task));
  },
};
