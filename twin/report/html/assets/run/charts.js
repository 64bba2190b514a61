// Draws the charts that end a run's page: tasks against their goals, Θ, and construction times.
//
// Uses the globals of common.js and run_shared.js.
"use strict";

const MAX_CONSTRUCTION_POINTS = 5000; // Of each colour.

/** Draws a bar for each track against its goal, furthest short first. A click selects the track. */
async function showTrackGoals() {
  const shortfall = track => track.goal - track.observed;
  const tracks = data.tasks.filter(task => task.kind === "track")
    .sort((a, b) => shortfall(b) - shortfall(a));
  const x = tracks.map((_, i) => i);
  const hovertext = tracks.map(({ id, goal, observed }) =>
    `${escapeLabel(id)}<br>goal ${+goal.toFixed(4)}, observed ${+observed.toFixed(4)}`);
  const bars = (name, color, heightOf) => ({
    type: "bar", name, x, y: tracks.map(heightOf), marker: { color }, hovertext, hoverinfo: "text",
  });
  const maxNames = isNarrow() ? 18 : 70;
  const xaxis = tracks.length > maxNames
    ? axis("tracks (hover for names)", { showticklabels: false, showgrid: false })
    : namedAxis(tracks.map(track => track.id), 14, { tickfont: { size: 11 } });
  const plot = await draw("tracks", [
    bars("observed, up to the goal", BLUE, track => Math.min(track.observed, track.goal)),
    bars("short of the goal", RED, track => Math.max(0, shortfall(track))),
    bars("beyond the goal", "#c3dcef", track => Math.max(0, track.observed - track.goal)),
  ], { barmode: "stack", xaxis, yaxis: rateAxis() });
  plot.on("plotly_click", ({ points }) => {
    selection.select(tracks[points[0].x]);
    byId("life-panel").scrollIntoView({ block: "center" });
  });
}

/** Draws Θ so far as its two stacked parts, with discoveries and disruptions above them. */
function showTheta() {
  const times = data.theta.map(([time]) => time);
  const fromTracks = data.theta.map(([, tracks]) => tracks);
  const fromSurveys = data.theta.map(([, , surveys]) => surveys);
  const part = (name, color, y) => ({
    name, x: times, y, stackgroup: "theta", mode: times.length > 1 ? "lines" : "markers",
    line: { color, width: 1 }, marker: { color },
  });
  const totals = data.theta.map(([, tracks, surveys]) => tracks + surveys);
  const peak = totals.reduce((a, b) => Math.max(a, b), 0) || 1;
  const discoveries = {
    name: "discovery", mode: "markers", hoverinfo: "text+x",
    x: data.discoveries.map(([time]) => time),
    y: data.discoveries.map(() => peak * 1.1),
    text: data.discoveries.map(([, id]) => escapeLabel(id)),
    marker: { color: GREEN, symbol: "triangle-down", size: 8 },
  };
  const disruptions = disruptionTraces();
  const traces = [
    part("from surveys", BLUE, fromSurveys),
    part("from tracks", AMBER, fromTracks),
    discoveries,
    ...disruptions,
  ];
  draw("theta", traces.filter(hasPoints), {
    xaxis: axis("time (s)", { range: [0, data.construction.length * PLAN_SECONDS] }),
    ...layoutWithDisruptions(disruptions, axis("Θ", { range: [0, peak * 1.2] }), 0.06),
  });
}

/**
 * Returns the construction times of the plans for which `isIncluded` is true. A long run is divided
 * into groups of consecutive plans, and only the slowest of each group is drawn.
 */
function constructionTrace(name, color, isIncluded) {
  const groupSize = Math.ceil(data.construction.length / MAX_CONSTRUCTION_POINTS);
  const slowestByGroup = new Map();
  data.construction.forEach((seconds, plan) => {
    if (!seconds || !isIncluded(plan)) return;
    const group = Math.floor(plan / groupSize);
    const slowest = slowestByGroup.get(group)?.seconds ?? 0;
    if (seconds > slowest) slowestByGroup.set(group, { plan, seconds });
  });
  const points = [...slowestByGroup.values()];
  return {
    name, mode: "markers", marker: { color, size: 5 },
    x: points.map(point => point.plan),
    y: points.map(point => point.seconds * 1000),
    hovertemplate: "plan %{x}: %{y:.1f} ms<extra></extra>",
  };
}

/** Draws how long the scheduler took over each plan, against the deadline. */
function showConstructionTimes() {
  const lost = new Set(data.failures.map(([plan]) => plan));
  const standIns = new Set(data.standIns);
  const traces = [
    constructionTrace("in time", BLUE, plan => !lost.has(plan) && !standIns.has(plan)),
    constructionTrace("stand-in", AMBER, plan => standIns.has(plan)),
    constructionTrace("lost", RED, plan => lost.has(plan)),
  ];
  const lastPlan = data.construction.length - 1;
  const deadlineMs = data.deadline * 1000;
  const deadline = new Segments("deadline", RED, 1.5);
  deadline.add(-0.5, lastPlan + 0.5, deadlineMs, deadlineMs, `deadline ${data.deadline} s`);
  draw("construction", [...traces.filter(hasPoints), deadline.trace], {
    height: 280, xaxis: axis("plan"), yaxis: axis("milliseconds", { type: "log", dtick: 1 }),
  });
}

// The page has no element for a chart that would be empty.
if (byId("tracks")) showTrackGoals();
if (byId("surveys")) drawSurveys("surveys", data.surveys);
if (byId("theta")) showTheta();
if (byId("construction")) showConstructionTimes();
