// Draws the charts of a comparison: the mean of the metric against each number that was swept.
//
// The data comes from comparison_page.py.

import { axis, data, draw, escapeLabel, GREY, PALETTE, SYMBOLS } from "./common.js";

const MIN_RATIO_FOR_LOG_AXIS = 50; // Of the largest swept value to the smallest.
const MAX_VALUES_AS_TICKS = 12;

/** Draws a line with 95% error bars for each scheduler, and the lower bound if there is one. */
function showSweep({ metric, axis: xTitle, lines, bound }, chartIndex) {
  const traces = lines.map(({ name, x, y, margins, texts, hollow }, i) => ({
    name: escapeLabel(name), x, y, mode: "lines+markers",
    line: { color: PALETTE[i % PALETTE.length] },
    marker: {
      size: 9,
      symbol: hollow.map(isHollow => SYMBOLS[i % SYMBOLS.length] + (isHollow ? "-open" : "")),
    },
    error_y: { array: margins, thickness: 1.5, width: 4 },
    customdata: texts, hovertemplate: "%{x}: %{customdata}",
  }));
  if (bound.length) {
    traces.push({
      name: "lower bound", x: bound.map(([value]) => value), y: bound.map(([, theta]) => theta),
      mode: "lines", line: { color: GREY, dash: "dash" },
    });
  }
  const values = [...new Set(lines.flatMap(line => line.x))].sort((a, b) => a - b);
  const isLogarithmic = values[0] > 0 && values.at(-1) >= MIN_RATIO_FOR_LOG_AXIS * values[0];
  draw(`curves-${chartIndex}`, traces, {
    height: 360, showlegend: false, margin: { l: 50, r: 16, t: 10, b: 48 },
    xaxis: axis(escapeLabel(xTitle), {
      type: isLogarithmic ? "log" : "linear",
      tickvals: values.length <= MAX_VALUES_AS_TICKS ? values : undefined,
    }),
    // An interval may reach below 0, and would look lopsided if the axis cut it off there.
    yaxis: axis(`mean ${escapeLabel(metric)}`, { rangemode: "tozero" }),
  });
}

data.curves.forEach(showSweep);
