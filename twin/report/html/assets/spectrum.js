"use strict";
// The view is drawn anew from the plans at every zoom, so it is light at any scale and exact up close.
const COLUMNS = 250, ROWS = 400, MOST_EMITTERS = 150;

/** The share of each patch of time and frequency that some working receiver covered. */
function coverage(first, stop, stride, [low, high]) {
  const columns = Math.ceil((stop - first) / stride), height = (high - low) / ROWS;
  const z = Array.from({ length: ROWS }, () => new Array(columns).fill(0));
  for (let step = first; step < stop; step++) {
    const column = Math.floor((step - first) / stride), bands = [];
    const share = 1 / Math.min(stride, stop - first - column * stride);
    for (let cell = step * RECEIVERS; cell < (step + 1) * RECEIVERS; cell++) {
      const edges = data.configurations[Math.max(0, data.cells[cell])];
      for (let i = 0; i < edges.length; i += 2) bands.push([edges[i], edges[i + 1]]);
    }
    let reached = 0; // What two receivers share counts once.
    for (const band of bands.sort((a, b) => a[0] - b[0])) {
      const from = Math.max(reached, (band[0] - low) / height);
      const to = Math.min(ROWS, (band[1] - low) / height);
      for (let row = Math.floor(from); from < to && row < to; row++) {
        z[row][column] += share * (Math.min(to, row + 1) - Math.max(from, row));
      }
      reached = Math.max(reached, to);
    }
  }
  const width = stride * data.stepSeconds;
  return {
    type: "heatmap", z, x0: first * data.stepSeconds + width / 2, dx: width,
    y0: low + height / 2, dy: height, zmin: 0, zmax: 1,
    colorscale: [[0, "#ffffff"], [0.25, "#c3dcef"], [1, "#3f8fc9"]],
    colorbar: { title: { text: "heard" }, tickformat: ".0%", thickness: 10, outlinewidth: 0, len: 0.6 },
    showscale: !isNarrow(),
    hovertemplate: "%{x:.1f} s, %{y:,.1f} MHz<br>heard %{z:.0%}<extra></extra>",
  };
}

/** Lifetimes, air time and fixes. Marks closer than `gap` steps are joined. */
function emitterTraces(first, stop, gap, [low, high]) {
  const inView = data.emitters.filter(({ band, life }) =>
    band[1] >= low && band[0] <= high && life[1] > first && life[0] < stop);
  // In a crowd the lines fade, and in a throng they go, or they would hide the coverage.
  const isChosen = emitter => emitter.track === choice.task?.id;
  const visible = inView.length > MOST_EMITTERS ? inView.filter(isChosen) : inView;
  const opacity = Math.max(0.3, Math.min(1, 25 / visible.length));
  byId("spectrum-note").textContent = visible.length === inView.length ? "" :
    `Of the ${inView.length.toLocaleString("en")} emitters in view, only the chosen task's are drawn. Zoom in to see all.`;
  const life = new Segments("emitter, silent", SOFT, 1), onAir = new Segments("on air", INK, 1, { opacity });
  const fixed = new Segments("fixed", ORANGE, visible.length > 60 ? 3 : 5);
  life.trace.line.dash = "dot";
  for (const emitter of visible) {
    const y = (emitter.band[0] + emitter.band[1]) / 2;
    const label = `${plain(emitter.track)}<br>${describeBand(emitter.band)}`;
    const add = (segments, ends) => {
      for (let i = 0; i < ends.length; i += 2) {
        const start = ends[i];
        while (i + 2 < ends.length && ends[i + 2] - ends[i + 1] <= gap) i += 2;
        if (ends[i + 1] > first && start < stop) {
          segments.add(start * data.stepSeconds, ends[i + 1] * data.stepSeconds, y, y, label);
        }
      }
    };
    if (String(emitter.life) !== String(emitter.onAir)) add(life, emitter.life);
    add(onAir, emitter.onAir);
    add(fixed, emitter.fixes.flatMap(step => [step, step + 1]));
  }
  const chosen = inView.filter(isChosen).map(({ band }) => (band[0] + band[1]) / 2);
  const pointers = {
    name: plain(choice.task?.id ?? "", 24), mode: "markers", x: chosen.map(() => seconds(first)), y: chosen,
    cliponaxis: false, hoverinfo: "name", marker: { symbol: "triangle-right", size: 12, color: GREEN },
  };
  return [life.trace, onAir.trace, fixed.trace, pointers].filter(trace => trace.x.length);
}

function showSpectrum(times, frequencies) {
  const clamp = step => Math.max(0, Math.min(STEPS, step));
  const first = clamp(Math.floor(times[0] / data.stepSeconds));
  const stop = clamp(Math.ceil(times[1] / data.stepSeconds));
  const stride = Math.max(1, Math.ceil((stop - first) / COLUMNS));
  const gap = Math.floor((stop - first) / 1200);
  const traces = [coverage(first, stop, stride, frequencies), ...emitterTraces(first, stop, gap, frequencies)];
  const troubles = troubleTraces();
  return draw("spectrum", [...traces, ...troubles], {
    height: 600, showlegend: true, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", uirevision: "kept" },
    xaxis: axis("time (s)", { range: [...times], showgrid: false }),
    ...withTroubleLane(troubles, axis("frequency (MHz)", { range: [...frequencies], showgrid: false }), 0.03),
  });
}

{
  const wholeRun = [0, STEPS * data.stepSeconds];
  showSpectrum(wholeRun, FREQUENCIES).then(plot => {
    plot.on("plotly_relayout", change => {
      if (!Object.keys(change).some(key => key.includes("range"))) return;
      if (change["xaxis.autorange"] || change["yaxis.autorange"]) showSpectrum(wholeRun, FREQUENCIES);
      else showSpectrum(plot.layout.xaxis.range, plot.layout.yaxis.range);
    });
    plot.on("plotly_click", ({ points }) => goToPlan(points[0].base ?? points[0].x));
    const redraw = () => showSpectrum(plot.layout.xaxis.range, plot.layout.yaxis.range);
    choice.listeners.push(redraw);
    redraw();
  });
}
