// Draws two charts of the whole run over time: Θ, and the construction times.

import { AMBER, axis, BLUE, data, draw, escapeLabel, GREEN, RED, Segments } from "../common.js";
import { chooseOnClick } from "./clicks.js";
import { disruptionTraces, layoutWithDisruptions } from "./disruptions.js";
import { hasPoints, STEPS, toSeconds } from "./record.js";
import { follow } from "./state.js";
import { followCursor, touchLayout } from "./time_chart.js";

const MAX_CONSTRUCTION_POINTS = 500; // Of each colour.

const wholeRunAxis = () => axis("time (s)", { range: [0, toSeconds(STEPS)] });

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
    customdata: data.discoveries.map(([, id]) => id),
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
    xaxis: wholeRunAxis(), ...touchLayout(),
    ...layoutWithDisruptions(disruptions, axis("Θ", { range: [0, peak * 1.2] }), 0.06),
  });
  followCursor("theta");
  chooseOnClick("theta");
}

/**
 * Returns the construction times of the plans for which `isIncluded` is true. A long run is divided
 * into groups of consecutive plans, and only the slowest of each group is drawn.
 */
function constructionTrace(name, marker, isIncluded) {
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
    name, mode: "markers", marker,
    x: points.map(point => toSeconds((point.plan + 0.5) * data.stepsPerPlan)),
    y: points.map(point => point.seconds * 1000),
    text: points.map(point => `plan ${point.plan}`),
    hovertemplate: "%{text}: %{y:.1f} ms<extra></extra>",
  };
}

/** Draws how long the scheduler took over each plan, against the deadline. */
function showConstructionTimes() {
  const lost = new Set(data.failures.map(([plan]) => plan));
  const standIns = new Set(data.standIns);
  const isInTime = plan => !lost.has(plan) && !standIns.has(plan);
  const traces = [
    constructionTrace("in time", { color: BLUE, size: 5 }, isInTime),
    constructionTrace("stand-in", { color: AMBER, symbol: "square" }, plan => standIns.has(plan)),
    constructionTrace("lost", { color: RED, symbol: "x", size: 8 }, plan => lost.has(plan)),
  ];
  const deadlineMs = data.deadline * 1000;
  const deadline = new Segments("deadline", RED, 1.5);
  deadline.add(0, toSeconds(STEPS), deadlineMs, deadlineMs, `deadline ${data.deadline} s`);
  draw("construction", [...traces.filter(hasPoints), deadline.trace], {
    height: 280, ...touchLayout(),
    xaxis: wholeRunAxis(), yaxis: axis("milliseconds", { type: "log", dtick: 1 }),
  });
  followCursor("construction");
}

follow("theta", () => [], showTheta);
follow("construction", () => [], showConstructionTimes);
