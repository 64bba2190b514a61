"use strict";

data.curves.forEach(({ metric, axis: title, lines, bound }, index) => {
  const traces = lines.map(({ name, x, y, margins }, i) => ({
    name: plain(name), x, y, mode: "lines+markers", line: { color: PALETTE[i % PALETTE.length] },
    error_y: { array: margins, thickness: 1.5, width: 4 }, customdata: margins,
    hovertemplate: "%{x}: %{y:.3f} ± %{customdata:.3f}",
  }));
  if (bound.length) {
    traces.push({
      name: "lower bound", x: bound.map(point => point[0]), y: bound.map(point => point[1]),
      mode: "lines", line: { color: SOFT, dash: "dash" },
    });
  }
  const values = [...new Set(lines.flatMap(line => line.x))].sort((a, b) => a - b);
  const type = values[0] > 0 && values.at(-1) >= 50 * values[0] ? "log" : "linear";
  draw(`curves-${index}`, traces, {
    height: 360, showlegend: false, margin: { l: 50, r: 16, t: 10, b: 48 },
    xaxis: axis(plain(title), { type, tickvals: values.length <= 12 ? values : undefined }),
    yaxis: axis(`mean ${plain(metric)}`, { rangemode: "nonnegative", autorangeoptions: { include: 0 } }),
  });
});
