// Draws the spectrum over time: where the receivers listened, and the emitters and their fixes.
//
// The view is computed again from the plans at every zoom. So it is quick at any scale, and exact
// up close.

import {
  axis, byId, data, describeBand, draw, escapeLabel, GREEN, GREY, INK, isNarrow, Segments,
} from "../common.js";
import { chooseOnClick } from "./clicks.js";
import { disruptionTraces, layoutWithDisruptions } from "./disruptions.js";
import {
  bandCentre, cellsOf, EMITTERS, FIX_COLOUR, frequenciesOf, FREQUENCY_RANGE, hasPoints,
  isAlwaysOnAir, STEPS, toSeconds,
} from "./record.js";
import { toPairs } from "./spans.js";
import { chosenName, follow, state } from "./state.js";
import { followCursor, touchLayout } from "./time_chart.js";

// A finer heat map, or more emitters, would show more detail and make each zoom slower.
const MAX_TIME_BINS = 250;
const FREQUENCY_BINS = 400;
const MAX_EMITTERS_DRAWN = 150;
const PLOT_WIDTH_PX = 1200; // Roughly. Marks less than a pixel apart are drawn as one.
const ZOOM_FACTOR = 5;
const MIN_STEPS_IN_VIEW = 10;

const WHOLE_RUN = { times: [0, toSeconds(STEPS)], frequencies: FREQUENCY_RANGE };
/** The ranges in view, in seconds and in MHz. */
let view = WHOLE_RUN;

const bandsOf = data.configurations.map(toPairs);

/** Returns a heat map of the share of each time and frequency bin that a working receiver heard. */
function listeningHeatmap(firstStep, stopStep, [low, high]) {
  // Where only some plans are kept, a bin is wide enough to hold one, unless few would be left.
  const stepsInView = stopStep - firstStep;
  const keptStride = data.plansEvery * data.stepsPerPlan;
  const minStepsPerBin = data.plansEvery > 1 && stepsInView > 20 * keptStride ? keptStride : 1;
  const stepsPerBin = Math.max(minStepsPerBin, Math.ceil(stepsInView / MAX_TIME_BINS));
  const columns = Math.ceil(stepsInView / stepsPerBin);
  const binMhz = (high - low) / FREQUENCY_BINS;
  const heard = Array.from({ length: FREQUENCY_BINS }, () => new Array(columns).fill(0));
  const stepsKept = new Array(columns).fill(0);
  for (let step = firstStep; step < stopStep; step++) {
    const column = Math.floor((step - firstStep) / stepsPerBin);
    const cells = cellsOf(step);
    if (cells.length) stepsKept[column]++;
    // A receiver that is down counts as idle.
    const bands = cells.flatMap(cell => bandsOf[Math.max(0, cell)]);
    let countedUpTo = 0; // In rows. What two receivers both hear counts once.
    for (const band of bands.sort((a, b) => a[0] - b[0])) {
      const from = Math.max(countedUpTo, (band[0] - low) / binMhz);
      const to = Math.min(FREQUENCY_BINS, (band[1] - low) / binMhz);
      for (let row = Math.floor(from); from < to && row < to; row++) {
        heard[row][column] += Math.min(to, row + 1) - Math.max(from, row);
      }
      countedUpTo = Math.max(countedUpTo, to);
    }
  }
  const shares = heard.map(row =>
    row.map((steps, i) => stepsKept[i] ? steps / stepsKept[i] : null));
  const binSeconds = stepsPerBin * data.stepSeconds;
  return {
    type: "heatmap", z: shares, zmin: 0, zmax: 1, hoverongaps: false,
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
  const stepsPerPixel = (stopStep - firstStep) / PLOT_WIDTH_PX;
  // With many emitters the lines are fainter and thinner, or they would hide the heat map.
  const opacity = Math.max(0.3, Math.min(1, 25 / emitters.length));
  const onAir = new Segments("on air", INK, 1, { opacity });
  const fixed = new Segments("fixed", FIX_COLOUR, emitters.length > 60 ? 3 : 5);
  const silent = new Segments("emitter, silent", GREY, 1);
  silent.trace.line.dash = "dot";
  for (const emitter of emitters) {
    const y = bandCentre(emitter.band);
    const label = `${escapeLabel(emitter.track.id)}<br>${describeBand(emitter.band)}`;
    // `edges` is a flat list of steps: start, stop, start, stop, ...
    const addSpans = (segments, edges, minSteps = 0) => {
      for (let i = 0; i < edges.length; i += 2) {
        const start = edges[i];
        while (i + 2 < edges.length && edges[i + 2] - edges[i + 1] <= stepsPerPixel) i += 2;
        const stop = Math.max(edges[i + 1], start + minSteps);
        if (stop > firstStep && start < stopStep) {
          segments.add(toSeconds(start), toSeconds(stop), y, y, label, emitter.track.id);
        }
      }
    };
    if (!isAlwaysOnAir(emitter)) addSpans(silent, emitter.life);
    addSpans(onAir, emitter.onAir);
    // In a long run, the chosen track's single fixes would be too thin to see.
    addSpans(fixed, emitter.fixed, emitter.track === state.task ? 2 * stepsPerPixel : 0);
  }
  return [silent.trace, onAir.trace, fixed.trace];
}

/** Returns arrowheads at both sides, which point at the chosen task's frequencies. */
function chosenPointers() {
  const [low, high] = view.frequencies;
  const frequencies = frequenciesOf(state.task).filter(each => low <= each && each <= high);
  return {
    name: chosenName(), mode: "markers", cliponaxis: false, hoverinfo: "name",
    x: frequencies.flatMap(() => view.times),
    y: frequencies.flatMap(frequency => [frequency, frequency]),
    marker: {
      symbol: frequencies.flatMap(() => ["triangle-right", "triangle-left"]),
      size: 14, color: GREEN, line: { color: INK, width: 1 },
    },
  };
}

/** Says what is not drawn. */
function describeOmissions(emittersInView) {
  const notes = [];
  if (emittersInView > MAX_EMITTERS_DRAWN) {
    notes.push(`Of the ${emittersInView.toLocaleString("en")} emitters in view, ` +
      "only the chosen task's are drawn. Zoom in to see all.");
  }
  if (data.plansEvery > 1) notes.push(`The listening is that of one plan in ${data.plansEvery}.`);
  const leftOut = data.tasks.filter(task => task.changes === null).length;
  if (leftOut) notes.push(`To keep the page small, ${leftOut} tracks are left out.`);
  return notes.join(" ");
}

function showSpectrum() {
  const { times, frequencies } = view;
  const clamp = step => Math.max(0, Math.min(STEPS, step));
  const firstStep = clamp(Math.floor(times[0] / data.stepSeconds));
  const stopStep = clamp(Math.ceil(times[1] / data.stepSeconds));
  const [low, high] = frequencies;
  const inView = EMITTERS.filter(({ band, life }) =>
    band[1] >= low && band[0] <= high && life[1] > firstStep && life[0] < stopStep);
  const chosen = inView.filter(emitter => emitter.track === state.task);
  byId("spectrum-note").textContent = describeOmissions(inView.length);

  const heatmap = listeningHeatmap(firstStep, stopStep, frequencies);
  const overlays = [
    ...emitterTraces(inView.length > MAX_EMITTERS_DRAWN ? chosen : inView, firstStep, stopStep),
    chosenPointers(),
  ];
  const disruptions = disruptionTraces();
  const frequencyAxis = axis("frequency (MHz)", { range: [...frequencies], showgrid: false });
  const plot = byId("spectrum");
  const isFirstDrawing = !plot.layout;
  draw("spectrum", [heatmap, ...overlays.filter(hasPoints), ...disruptions], {
    height: isNarrow() ? 480 : 600, showlegend: true, ...touchLayout(),
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", uirevision: "kept" },
    xaxis: axis("time (s)", { range: [...times], showgrid: false }),
    ...layoutWithDisruptions(disruptions, frequencyAxis, 0.03),
  });
  followCursor("spectrum");
  chooseOnClick("spectrum");
  if (!isFirstDrawing) return;
  plot.on("plotly_relayout", change => {
    if (change["xaxis.autorange"] || change["yaxis.autorange"]) showView(WHOLE_RUN);
    else if (Object.keys(change).some(key => key.includes("range"))) {
      showView({ times: plot.layout.xaxis.range, frequencies: plot.layout.yaxis.range });
    }
  });
}

function showView(ranges) {
  view = ranges;
  showSpectrum();
}

/** Zooms in on the cursor in time, and on the chosen task in frequency. */
function zoomToCursor() {
  const [start, stop] = view.times;
  const half = Math.max((stop - start) / ZOOM_FACTOR, toSeconds(MIN_STEPS_IN_VIEW)) / 2;
  const now = toSeconds(state.step + 0.5);
  const times = [Math.max(0, now - half), Math.min(toSeconds(STEPS), now + half)];
  const chosen = frequenciesOf(state.task);
  const margin = (view.frequencies[1] - view.frequencies[0]) / ZOOM_FACTOR / 2;
  const around = [Math.min(...chosen) - margin, Math.max(...chosen) + margin];
  showView({ times, frequencies: chosen.length ? around : view.frequencies });
}

byId("spectrum-in").onclick = zoomToCursor;
byId("spectrum-all").onclick = () => showView(WHOLE_RUN);
follow("spectrum", () => [state.task], showSpectrum);
