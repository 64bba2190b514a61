// Lists the run's outages and lost plans, and draws them above a chart of time.

import { data, escapeLabel, RED } from "../common.js";
import { nodeName, toSeconds } from "./record.js";

export const OUTAGE_COLOUR = "#5a6875";
const PARTIAL_OUTAGE_COLOUR = "#b9c4ce";

export const isWholeNode = receivers => receivers.length === data.receivers;

export function describeOutage(node, receivers) {
  const part = isWholeNode(receivers) ? "" : `receiver ${receivers[0] + 1} of `;
  return `${part}${nodeName(node)} down`;
}

/** Returns the entries of `data.outages` that hold in a step. */
export const outagesAt = step =>
  data.outages.filter(([, , start, stop]) => start <= step && step < stop);

function outageSpans(ofWholeNodes) {
  return data.outages.filter(([, receivers]) => isWholeNode(receivers) === ofWholeNodes)
    .map(([node, receivers, start, stop]) => [start, stop, describeOutage(node, receivers)]);
}

/** The kinds of disruption that occurred. Each span is [start step, stop step, description]. */
export const DISRUPTIONS = [
  { name: "node down", color: OUTAGE_COLOUR, spans: outageSpans(true) },
  { name: "receiver down", color: PARTIAL_OUTAGE_COLOUR, spans: outageSpans(false) },
  {
    name: "plan lost",
    color: RED,
    spans: data.failures.map(([plan, kind]) => [
      plan * data.stepsPerPlan,
      (plan + 1) * data.stepsPerPlan,
      `plan ${plan} lost: ${kind.replace("_", " ")}`,
    ]),
  },
].filter(({ spans }) => spans.length);

/** Returns a row of bars over time, on the axis `y2`, for each kind of disruption. */
export function disruptionTraces() {
  return DISRUPTIONS.map(({ name, color, spans }, row) => ({
    name, type: "bar", orientation: "h", yaxis: "y2", width: 0.8,
    y: spans.map(() => row),
    base: spans.map(([start]) => toSeconds(start)),
    x: spans.map(([start, stop]) => toSeconds(stop - start)),
    hovertext: spans.map(([, , description]) => escapeLabel(description)), hoverinfo: "text",
    marker: { color, line: { color, width: 1.5 } },
  }));
}

/**
 * Returns the layout that puts the rows of `disruptionTraces` above a chart's `yaxis`.
 * Each row takes `rowShare` of the height.
 */
export function layoutWithDisruptions(traces, yaxis, rowShare) {
  const boundary = 1 - traces.length * rowShare;
  const layout = { barmode: "overlay", yaxis: { ...yaxis, domain: [0, boundary] } };
  if (traces.length) {
    layout.yaxis2 = {
      domain: [boundary, 1], range: [traces.length - 0.4, -0.5], visible: false, fixedrange: true,
    };
  }
  return layout;
}
