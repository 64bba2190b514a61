// Draws the charts of a benchmark: the performance profiles, and the score against planning time.
//
// The data comes from benchmark_page.py. Each mark is [x, y, the two ends of its interval or null].

import { axis, data, draw, escapeLabel, PALETTE, SYMBOLS } from "./common.js";

const DASHES = ["solid", "dash", "dot", "dashdot"];
const MARKERS_ON_A_LINE = 7;

/** Returns a scheduler's trace. When the colours run out they repeat, with open symbols. */
function traceOf({ name, style, marks }, i) {
  const isOpen = Math.floor(i / PALETTE.length) % 2 === 1;
  const color = PALETTE[i % PALETTE.length];
  const trace = {
    name: escapeLabel(name), x: marks.map(([x]) => x), y: marks.map(([, y]) => y),
    marker: { color, size: 10, symbol: SYMBOLS[i % SYMBOLS.length] + (isOpen ? "-open" : "") },
    hovertemplate: "%{x:.3~f}: %{y:.3f}",
  };
  if (style === "steps") {
    trace.marker.maxdisplayed = MARKERS_ON_A_LINE;
    const line = { color, shape: "vh", dash: DASHES[i % DASHES.length] };
    return { ...trace, mode: "lines+markers", line };
  }
  const array = marks.map(([, y, [, high]]) => high - y);
  const arrayminus = marks.map(([, y, [low]]) => y - low);
  return { ...trace, mode: "markers", error_y: { array, arrayminus, color, thickness: 1.5 } };
}

/** Returns a logarithmic axis with ticks at 1, 2 and 5, or if it is long, at powers of ten. */
function logarithmic(series) {
  const logs = series.flatMap(({ marks }) => marks.map(([x]) => Math.log10(x)));
  const range = [Math.min(...logs) - 0.3, Math.max(...logs) + 0.3];
  const dtick = range[1] - range[0] < 2.5 ? "D2" : 1;
  return { type: "log", range, dtick, minorloglabels: "complete" };
}

for (const { id, xLabel, yLabel, hasLogX, series } of data.charts) {
  draw(id, series.map(traceOf), {
    height: 380, showlegend: false, margin: { l: 50, r: 16, t: 10, b: 48 },
    hoverlabel: { namelength: 40 },
    xaxis: axis(xLabel, hasLogX ? logarithmic(series) : {}),
    yaxis: axis(yLabel),
  });
}
