// Draws a track's life as curves above lanes. A lane is a named row that shows spans of steps.

import {
  axis, draw, isNarrow, namedAxis, PLOT_MARGIN_BOTTOM_PX, PLOT_MARGIN_TOP_PX,
} from "../common.js";
import { causeColour, causeLabel } from "./causes.js";
import { DISRUPTIONS } from "./disruptions.js";
import { hasPoints, toSeconds } from "./record.js";
import { mergeSpans } from "./spans.js";
import { followCursor, touchLayout } from "./time_chart.js";

const LANE_HEIGHT_PX = 22;
const CURVES_HEIGHT_PX = 150;
const GAP_PX = 14;
const MIN_LEFT_MARGIN_PX = 150; // Lines up the time axes of two such charts.

/** Returns a lane for each cause in a list of [start, stop, cause], in the order of `meanings`. */
export function causeLanes(stretches, meanings) {
  return Object.keys(meanings).map(cause => ({
    name: causeLabel(cause),
    color: causeColour(cause),
    spans: stretches.filter(stretch => stretch[2] === cause),
  })).filter(({ spans }) => spans.length);
}

/** Returns a lane for each kind of outage. Lost plans need none, since they are a cause. */
export function outageLanes() {
  return DISRUPTIONS.filter(({ name }) => name !== "plan lost")
    .map(({ name, color, spans }) => ({ name, color, spans: mergeSpans(spans) }));
}

/** Returns a lane as filled boxes. Their outline keeps a single step visible in a long run. */
function laneTrace({ name, color, spans }, row) {
  const trace = {
    name, x: [], y: [], mode: "lines", fill: "toself", fillcolor: color,
    line: { color, width: 0.6 }, showlegend: false,
    hoveron: "points", hovertemplate: `${name}, %{x} s<extra></extra>`,
  };
  for (const span of spans) {
    const [start, stop] = [toSeconds(span[0]), toSeconds(span[1])];
    trace.x.push(start, start, stop, stop, start, null);
    trace.y.push(row - 0.3, row + 0.3, row + 0.3, row - 0.3, row - 0.3, null);
  }
  return trace;
}

/** Draws the traces of `curves` on their `curveAxis`, and beneath them the lanes, over a life. */
export function drawLanes(plotId, [firstStep, stopStep], curves, curveAxis, lanes) {
  const rows = Math.max(1, lanes.length);
  const lanesPx = LANE_HEIGHT_PX * rows;
  const innerPx = lanesPx + GAP_PX + CURVES_HEIGHT_PX;
  const margin = toSeconds(stopStep - firstStep) / 200;
  const timeRange = [toSeconds(firstStep) - margin, toSeconds(stopStep) + margin];
  const traces = [
    ...lanes.map(laneTrace),
    ...curves.filter(hasPoints).map(curve => ({ ...curve, yaxis: "y2" })),
  ];
  draw(plotId, traces, {
    height: innerPx + PLOT_MARGIN_TOP_PX + PLOT_MARGIN_BOTTOM_PX + (isNarrow() ? 40 : 0),
    margin: {
      l: isNarrow() ? 40 : MIN_LEFT_MARGIN_PX, r: 16,
      t: PLOT_MARGIN_TOP_PX, b: PLOT_MARGIN_BOTTOM_PX,
    },
    showlegend: true, ...touchLayout(),
    xaxis: axis("time (s)", { range: timeRange }),
    yaxis: namedAxis(lanes.map(lane => lane.name), 20, {
      range: [rows - 0.5, -0.5], domain: [0, lanesPx / innerPx], fixedrange: true,
    }),
    yaxis2: { ...curveAxis, domain: [1 - CURVES_HEIGHT_PX / innerPx, 1] },
  });
  followCursor(plotId);
}
