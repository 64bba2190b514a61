// Draws the spectrum over time: where the receivers listened, and the emitters and their fixes.
//
// The view is computed again from the plans at every zoom. So it is quick at any scale, and exact
// up close. Uses the globals of common.js and run_shared.js, and `goToPlan` from plan.js.
"use strict";

// A finer heat map, or more emitters, would show more detail and make each zoom slower.
const MAX_TIME_BINS = 250;
const FREQUENCY_BINS = 400;
const MAX_EMITTERS_DRAWN = 150;
const PLOT_WIDTH_PX = 1200; // Roughly. Marks less than a pixel apart are drawn as one.

/** Returns a heat map of the share of each time and frequency bin that a working receiver heard. */
function listeningHeatmap(firstStep, stopStep, [low, high]) {
  const stepsPerBin = Math.max(1, Math.ceil((stopStep - firstStep) / MAX_TIME_BINS));
  const columns = Math.ceil((stopStep - firstStep) / stepsPerBin);
  const binMhz = (high - low) / FREQUENCY_BINS;
  const shares = Array.from({ length: FREQUENCY_BINS }, () => new Array(columns).fill(0));
  for (let step = firstStep; step < stopStep; step++) {
    const column = Math.floor((step - firstStep) / stepsPerBin);
    // The last column may have fewer steps.
    const weight = 1 / Math.min(stepsPerBin, stopStep - firstStep - column * stepsPerBin);
    const bands = [];
    for (let cell = step * TOTAL_RECEIVERS; cell < (step + 1) * TOTAL_RECEIVERS; cell++) {
      const edges = data.configurations[Math.max(0, data.cells[cell])]; // Down counts as idle.
      for (let i = 0; i < edges.length; i += 2) bands.push([edges[i], edges[i + 1]]);
    }
    let countedUpTo = 0; // In rows. What two receivers both hear counts once.
    for (const band of bands.sort((a, b) => a[0] - b[0])) {
      const from = Math.max(countedUpTo, (band[0] - low) / binMhz);
      const to = Math.min(FREQUENCY_BINS, (band[1] - low) / binMhz);
      for (let row = Math.floor(from); from < to && row < to; row++) {
        shares[row][column] += weight * (Math.min(to, row + 1) - Math.max(from, row));
      }
      countedUpTo = Math.max(countedUpTo, to);
    }
  }
  const binSeconds = stepsPerBin * data.stepSeconds;
  return {
    type: "heatmap", z: shares, zmin: 0, zmax: 1,
    x0: firstStep * data.stepSeconds + binSeconds / 2, dx: binSeconds,
    y0: low + binMhz / 2, dy: binMhz,
    colorscale: [[0, "#ffffff"], [0.25, "#c3dcef"], [1, "#3f8fc9"]],
    colorbar: {
      title: { text: "heard" }, tickformat: ".0%", thickness: 10, outlinewidth: 0, len: 0.6,
    },
    showscale: !isNarrow(),
    hovertemplate: "%{x:.1f} s, %{y:,.1f} MHz<br>heard %{z:.0%}<extra></extra>",
  };
}

/** Returns lines at each emitter's centre frequency for its lifetime, its bursts and its fixes. */
function emitterTraces(emitters, firstStep, stopStep) {
  const stepsPerPixel = Math.floor((stopStep - firstStep) / PLOT_WIDTH_PX);
  // With many emitters the lines are fainter and thinner, or they would hide the heat map.
  const opacity = Math.max(0.3, Math.min(1, 25 / emitters.length));
  const onAir = new Segments("on air", INK, 1, { opacity });
  const fixed = new Segments("fixed", FIX_COLOUR, emitters.length > 60 ? 3 : 5);
  const silent = new Segments("emitter, silent", GREY, 1);
  silent.trace.line.dash = "dot";
  for (const emitter of emitters) {
    const y = bandCentre(emitter.band);
    const label = `${escapeLabel(emitter.track)}<br>${describeBand(emitter.band)}`;
    // `edges` is a flat list of steps: start, stop, start, stop, ...
    const addSpans = (segments, edges) => {
      for (let i = 0; i < edges.length; i += 2) {
        const start = edges[i];
        while (i + 2 < edges.length && edges[i + 2] - edges[i + 1] <= stepsPerPixel) i += 2;
        const stop = edges[i + 1];
        if (stop > firstStep && start < stopStep) {
          segments.add(start * data.stepSeconds, stop * data.stepSeconds, y, y, label);
        }
      }
    };
    if (!isAlwaysOnAir(emitter)) addSpans(silent, emitter.life);
    addSpans(onAir, emitter.onAir);
    addSpans(fixed, emitter.fixes.flatMap(step => [step, step + 1]));
  }
  return [silent.trace, onAir.trace, fixed.trace];
}

/** Returns arrowheads at the left edge that point at the emitters of the selected task. */
function selectionPointers(emitters, firstStep) {
  return {
    name: escapeLabel(selection.task?.id ?? "", 24), mode: "markers",
    x: emitters.map(() => toSeconds(firstStep)),
    y: emitters.map(emitter => bandCentre(emitter.band)),
    cliponaxis: false, hoverinfo: "name",
    marker: { symbol: "triangle-right", size: 12, color: GREEN },
  };
}

/** Draws the spectrum for a range of time in seconds, and a range of frequency in MHz. */
function showSpectrum(times, frequencies) {
  const clamp = step => Math.max(0, Math.min(STEPS_SHOWN, step));
  const firstStep = clamp(Math.floor(times[0] / data.stepSeconds));
  const stopStep = clamp(Math.ceil(times[1] / data.stepSeconds));
  const [low, high] = frequencies;
  const inView = data.emitters.filter(({ band, life }) =>
    band[1] >= low && band[0] <= high && life[1] > firstStep && life[0] < stopStep);
  const selected = inView.filter(emitter => emitter.track === selection.task?.id);
  const drawn = inView.length > MAX_EMITTERS_DRAWN ? selected : inView;
  byId("spectrum-note").textContent = drawn.length === inView.length ? "" :
    `Of the ${inView.length.toLocaleString("en")} emitters in view, ` +
    "only the chosen task's are drawn. Zoom in to see all.";

  const heatmap = listeningHeatmap(firstStep, stopStep, frequencies);
  const overlays = [
    ...emitterTraces(drawn, firstStep, stopStep),
    selectionPointers(selected, firstStep),
  ];
  const disruptions = disruptionTraces();
  const frequencyAxis = axis("frequency (MHz)", { range: [...frequencies], showgrid: false });
  return draw("spectrum", [heatmap, ...overlays.filter(hasPoints), ...disruptions], {
    height: 600, showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", uirevision: "kept" },
    xaxis: axis("time (s)", { range: [...times], showgrid: false }),
    ...layoutWithDisruptions(disruptions, frequencyAxis, 0.03),
  });
}

async function setUpSpectrum() {
  const showWholeRun = () => showSpectrum([0, STEPS_SHOWN * data.stepSeconds], FREQUENCY_RANGE);
  const plot = await showWholeRun();
  const redraw = () => showSpectrum(plot.layout.xaxis.range, plot.layout.yaxis.range);
  plot.on("plotly_relayout", change => {
    if (!Object.keys(change).some(key => key.includes("range"))) return;
    if (change["xaxis.autorange"] || change["yaxis.autorange"]) showWholeRun();
    else redraw();
  });
  // The bar of a disruption has its time in `base`, and its length in `x`.
  plot.on("plotly_click", ({ points }) => goToPlan(points[0].base ?? points[0].x));
  selection.listeners.push(redraw);
  redraw(); // A task may have been selected during the wait.
}

setUpSpectrum();
