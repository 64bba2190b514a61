"use strict";
const PLAN_SECONDS = data.stepsPerPlan * data.stepSeconds;
const rateAxis = () => axis("share of steps", { rangemode: "tozero", tickformat: "~%" });

function showTracks() {
  const tracks = [...data.tracks].sort((a, b) => (b.goal - b.observed) - (a.goal - a.observed));
  const x = tracks.map((_, i) => i), names = tracks.map(track => track.id);
  const hovertext = tracks.map(track =>
    `${plain(track.id)}<br>goal ${+track.goal.toFixed(4)}, observed ${+track.observed.toFixed(4)}`);
  const bar = (name, color, height) =>
    ({ type: "bar", name, x, y: tracks.map(height), marker: { color }, hovertext, hoverinfo: "text" });
  draw("tracks", [
    bar("observed, up to the goal", BLUE, track => Math.min(track.observed, track.goal)),
    bar("short of the goal", RED, track => Math.max(0, track.goal - track.observed)),
    bar("beyond the goal", "#c3dcef", track => Math.max(0, track.observed - track.goal)),
  ], {
    barmode: "stack", yaxis: rateAxis(),
    xaxis: tracks.length > 70 ? axis("tracks (hover for names)", { showticklabels: false, showgrid: false })
      : namedAxis(names, 14, { tickfont: { size: 11 } }),
  });
}

function showSurveys() {
  const area = (name, fillcolor) =>
    ({ name, x: [], y: [], mode: "none", fill: "toself", fillcolor, hoverinfo: "skip" });
  const heard = area("observed", "#8fbfe0"), short = area("short of the goal", "#e8837c");
  const goals = new Segments("goal", INK, 2);
  for (const { id, band, goal, rates } of data.surveys) {
    const width = (band[1] - band[0]) / rates.length;
    const x = rates.flatMap((_, i) => [band[0] + i * width, band[0] + (i + 1) * width]);
    const y = rates.flatMap(rate => [rate, rate]);
    heard.x.push(band[0], ...x, band[1], null);
    heard.y.push(0, ...y, 0, null);
    short.x.push(band[0], ...x, band[1], null);
    short.y.push(goal, ...y.map(rate => Math.min(rate, goal)), goal, null);
    goals.add(band[0], band[1], goal, goal, `${plain(id)}<br>goal ${+goal.toFixed(4)}`);
  }
  draw("surveys", [heard, short, goals.trace], { xaxis: axis("frequency (MHz)"), yaxis: rateAxis() });
}

/** The stretches in which any receiver was down. */
function outages(end) {
  const spans = [];
  let down = 0;
  for (const [time, kind] of data.events) {
    if (kind === "down" && down++ === 0) spans.push([time, end]);
    if (kind === "up" && --down === 0) spans.at(-1)[1] = time;
  }
  return spans;
}

function showTheta() {
  const x = data.theta.map(point => point[0]), end = data.construction.length * PLAN_SECONDS;
  const part = (name, color, index) => ({
    name, x, y: data.theta.map(point => point[index]), stackgroup: "theta",
    mode: x.length > 1 ? "lines" : "markers", line: { color, width: 1 }, marker: { color },
  });
  // Marks hang on a second, hidden axis, so that they keep their place whatever Θ is.
  const marks = (name, color, symbol, height, points) => ({
    name, mode: "markers", yaxis: "y2", x: points.map(point => point[0]), y: points.map(() => height),
    text: points.map(point => plain(point[1])), hoverinfo: "text+x", marker: { color, symbol, size: 8 },
  });
  const down = outages(end);
  const traces = [
    part("from surveys", BLUE, 2),
    part("from tracks", PALETTE[1], 1),
    {
      name: "outage", yaxis: "y2", mode: "none", fill: "toself", fillcolor: "rgba(90,104,117,0.18)",
      x: down.flatMap(([a, b]) => [a, a, b, b, null]), y: down.flatMap(() => [0, 1, 1, 0, null]),
      hoverinfo: "skip",
    },
    marks("plan lost", RED, "x", 0.97, data.failures.map(([plan, kind]) =>
      [plan * PLAN_SECONDS, `plan ${plan}: ${kind.replace("_", " ")}`])),
    marks("discovery", GREEN, "triangle-down", 0.91,
      data.events.filter(event => event[1] === "discovered").map(event => [event[0], event[2]])),
  ];
  const top = data.theta.reduce((most, point) => Math.max(most, point[1] + point[2]), 0) || 1;
  draw("theta", traces.filter(trace => trace.x.length), {
    xaxis: axis("time (s)", { range: [0, end] }), yaxis: axis("Θ", { range: [0, top * 1.2] }),
    yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
  });
}

function showConstruction() {
  const lost = new Set(data.failures.map(([plan]) => plan)), last = data.construction.length - 1;
  const stride = Math.ceil(data.construction.length / 5000); // Of each group, the slowest is drawn.
  const points = (name, color, keep) => {
    const slowest = new Map();
    data.construction.forEach((seconds, plan) => {
      const group = Math.floor(plan / stride);
      if (seconds && keep(plan) && seconds > (slowest.get(group)?.[1] ?? 0)) slowest.set(group, [plan, seconds]);
    });
    const kept = [...slowest.values()];
    return {
      name, mode: "markers", marker: { color, size: 5 }, x: kept.map(point => point[0]),
      y: kept.map(point => point[1] * 1000), hovertemplate: "plan %{x}: %{y:.1f} ms<extra></extra>",
    };
  };
  const deadline = new Segments("deadline", RED, 1.5);
  deadline.add(-0.5, last + 0.5, data.deadline * 1000, data.deadline * 1000, `deadline ${data.deadline} s`);
  const traces = [points("in time", BLUE, plan => !lost.has(plan)), points("lost", RED, plan => lost.has(plan))];
  draw("construction", [...traces.filter(trace => trace.x.length), deadline.trace], {
    height: 280, xaxis: axis("plan"), yaxis: axis("milliseconds", { type: "log", dtick: 1 }),
  });
}

for (const [id, show] of Object.entries({
  tracks: showTracks, surveys: showSurveys, theta: showTheta, construction: showConstruction,
})) {
  if (document.getElementById(id)) show();
}
