"use strict";

function boxes(emitters) {
  const outlines = new Segments("emitters", RED, 1.5);
  for (const { name, band: [low, high], spans } of emitters) {
    for (const [start, end] of spans) {
      const text = `${plain(name, 60)}<br>${describeBand([low, high])}` +
        (data.timed ? `<br>${start} – ${end} s` : "");
      outlines.trace.x.push(low, high, high, low, low, null);
      outlines.trace.y.push(start, start, end, end, start, null);
      outlines.trace.text.push(text, text, text, text, text, "");
    }
  }
  return outlines.trace;
}

function timeAxis(more = {}) {
  const margin = data.end / 60;
  return axis(data.timed ? "seconds" : "", {
    range: [data.end + margin, -margin], showticklabels: data.timed, showgrid: false, ...more,
  });
}

function showStretch(id, { edges, times, levels, peak, threshold }) {
  const [low, high] = [edges[0], edges.at(-1)];
  const centres = peak.map((_, i) => (edges[i] + edges[i + 1]) / 2);
  const curve = (name, y, line) => ({
    name, x: centres, y, yaxis: "y2", mode: "lines", line: { width: 1, ...line },
    hovertemplate: "%{x} MHz, %{y} dB<extra></extra>",
  });
  draw(id, [
    {
      name: "levels", type: "heatmap", x: edges, y: times, z: levels, hoverongaps: false,
      colorscale: [[0, "#f4f8fb"], [0.5, "#56b4e9"], [1, "#06233b"]],
      colorbar: { title: { text: "dB" }, thickness: 10, len: 0.68, y: 0, yanchor: "bottom" },
      hovertemplate: "%{x} MHz, %{z} dB<extra></extra>",
    },
    curve("highest level", peak, { color: BLUE, shape: "hvh" }),
    curve("threshold", threshold, { color: PALETTE[1], width: 1.5 }),
    boxes(data.emitters.filter(({ band }) => band[0] < high && band[1] > low)),
  ], {
    height: 620, xaxis: axis("MHz", { range: [low, high], showgrid: false }),
    yaxis: timeAxis({ domain: [0, 0.68] }), yaxis2: axis("dB", { domain: [0.72, 1] }),
  });
}

data.stretches.forEach((stretch, index) => showStretch(`stretch-${index}`, stretch));
if (!data.stretches.length) {
  draw("stretch-0", [boxes(data.emitters)], { height: 480, xaxis: axis("MHz"), yaxis: timeAxis() });
}
