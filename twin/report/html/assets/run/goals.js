// Draws the tracks and the surveys against their goals.

import {
  AMBER, axis, BLUE, data, draw, escapeLabel, GREEN, INK, isNarrow, namedAxis, Segments,
} from "../common.js";
import { chooseOnClick } from "./clicks.js";
import { hasPoints } from "./record.js";
import { chosenName, follow, state } from "./state.js";
import { touchLayout } from "./time_chart.js";

const shareAxis = title => axis(title, { range: [0, 1], autorange: false });

/** Returns an arrowhead at the top of the chart at each x, which marks the chosen task. */
function chosenMarks(x) {
  return {
    name: chosenName(), x, y: x.map(() => 0.96), mode: "markers", hoverinfo: "skip",
    marker: { symbol: "triangle-down", size: 14, color: GREEN, line: { color: INK, width: 1 } },
  };
}

/** Draws a bar for each track with the share of its goal that was met, least first. */
function showTrackGoals() {
  const tracks = data.tasks.filter(task => task.kind === "track").sort((a, b) => a.met - b.met);
  const x = tracks.map((_, i) => i);
  const ids = tracks.map(track => track.id);
  const hovertext = tracks.map(({ id, goal, observed }) =>
    `${escapeLabel(id)}<br>goal ${+goal.toFixed(4)}, observed ${+observed.toFixed(4)}`);
  const bars = (name, color, heightOf) => ({
    type: "bar", name, x, y: tracks.map(heightOf), marker: { color }, customdata: ids, hovertext,
    hoverinfo: "text",
  });
  const range = [-0.6, tracks.length - 0.4];
  const xaxis = tracks.length > (isNarrow() ? 18 : 70)
    ? axis("tracks (hover for names)", { range, showticklabels: false, showgrid: false })
    : namedAxis(ids, 14, { range, tickfont: { size: 11 } });
  const traces = [
    bars("met", BLUE, track => track.met),
    bars("short of the goal", AMBER, track => 1 - track.met),
    chosenMarks(x.filter(i => tracks[i] === state.task)),
  ];
  draw("tracks", traces.filter(hasPoints), {
    barmode: "stack", bargap: tracks.length > 150 ? 0 : 0.2,
    xaxis, yaxis: shareAxis("share of the goal"), ...touchLayout(),
  });
  chooseOnClick("tracks");
}

/** Draws how often each frequency of the surveys was heard, with the goals and the shortfall. */
export function drawSurveys(plotId, surveys) {
  const area = (name, fillcolor) =>
    ({ name, x: [], y: [], mode: "none", fill: "toself", fillcolor, hoverinfo: "skip" });
  const observed = area("observed", BLUE);
  const shortfall = area("short of the goal", AMBER);
  const goals = new Segments("goal", INK, 2);
  for (const { id, band: [low, high], goal, rates } of surveys) {
    const binWidth = (high - low) / rates.length;
    const x = rates.flatMap((_, i) => [low + i * binWidth, low + (i + 1) * binWidth]);
    const y = rates.flatMap(rate => [rate, rate]);
    observed.x.push(low, ...x, high, null);
    observed.y.push(0, ...y, 0, null);
    shortfall.x.push(low, ...x, high, null);
    shortfall.y.push(goal, ...y.map(rate => Math.min(rate, goal)), goal, null);
    const label = `${escapeLabel(id)}<br>goal ${+goal.toFixed(4)}`;
    // Only the ends of a segment can be pointed at, so the line has one in its middle too.
    for (const edge of [low, high]) goals.add(edge, (low + high) / 2, goal, goal, label, id);
  }
  const chosen = chosenMarks(surveys.find(({ id }) => id === state.task.id)?.band ?? []);
  draw(plotId, [observed, shortfall, goals.trace, chosen].filter(hasPoints), {
    xaxis: axis("frequency (MHz)"), yaxis: shareAxis("share of steps"), ...touchLayout(),
  });
  chooseOnClick(plotId);
}

follow("tracks", () => [state.task], showTrackGoals);
follow("surveys", () => [state.task.kind === "survey" && state.task], () =>
  drawSurveys("surveys", data.surveys));
