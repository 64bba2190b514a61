// Draws the emitters that an import found, on the recording's waterfalls if it has any.
//
// The data comes from import_page.py.

import {
  AMBER, axis, BLUE, data, describeBand, draw, escapeLabel, RED, Segments,
} from "./common.js";

/** Returns a trace with a box in frequency and time for each span in which an emitter is on air. */
function emitterBoxes(emitters) {
  const { trace } = new Segments("emitters", RED, 1.5);
  for (const { name, band, spans } of emitters) {
    const [low, high] = band;
    for (const [start, stop] of spans) {
      let text = `${escapeLabel(name, 60)}<br>${describeBand(band)}`;
      if (data.timed) text += `<br>${start} – ${stop} s`;
      trace.x.push(low, high, high, low, low, null);
      trace.y.push(start, start, stop, stop, start, null);
      trace.text.push(text, text, text, text, text, "");
    }
  }
  return trace;
}

/** Returns an axis on which time runs downwards. It has no labels if the file has no times. */
function timeAxis(overrides = {}) {
  const margin = data.end / 60;
  return axis(data.timed ? "seconds" : "", {
    range: [data.end + margin, -margin], showticklabels: data.timed, showgrid: false, ...overrides,
  });
}

/** Draws a waterfall with its emitters, and above it the peak level against the threshold. */
function showWaterfall({ edges, times, levels, peak, threshold }, index) {
  const low = edges[0];
  const high = edges.at(-1);
  const centres = peak.map((_, i) => (edges[i] + edges[i + 1]) / 2);
  const levelCurve = (name, y, line) => ({
    name, x: centres, y, yaxis: "y2", mode: "lines", line: { width: 1, ...line },
    hovertemplate: "%{x} MHz, %{y} dB<extra></extra>",
  });
  const heatmap = {
    name: "levels", type: "heatmap", x: edges, y: times, z: levels, hoverongaps: false,
    colorscale: [[0, "#f4f8fb"], [0.5, "#56b4e9"], [1, "#06233b"]],
    colorbar: { title: { text: "dB" }, thickness: 10, len: 0.68, y: 0, yanchor: "bottom" },
    hovertemplate: "%{x} MHz, %{z} dB<extra></extra>",
  };
  draw(`stretch-${index}`, [
    heatmap,
    levelCurve("highest level", peak, { color: BLUE, shape: "hvh" }),
    levelCurve("threshold", threshold, { color: AMBER, width: 1.5 }),
    emitterBoxes(data.emitters.filter(({ band }) => band[0] < high && band[1] > low)),
  ], {
    height: 620,
    xaxis: axis("MHz", { range: [low, high], showgrid: false }),
    yaxis: timeAxis({ domain: [0, 0.68] }),
    yaxis2: axis("dB", { domain: [0.72, 1] }),
  });
}

if (data.stretches.length) {
  data.stretches.forEach(showWaterfall);
} else {
  const layout = { height: 480, xaxis: axis("MHz"), yaxis: timeAxis() };
  draw("stretch-0", [emitterBoxes(data.emitters)], layout);
}
