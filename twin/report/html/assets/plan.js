"use strict";
const RECEIVERS = data.nodes * data.receivers;
const STEPS = Math.min(data.plansShown * data.stepsPerPlan, Math.floor(data.cells.length / RECEIVERS));
const PLANS = Math.floor(STEPS / data.stepsPerPlan);

/** The tasks' band with a margin, or all that was listened to if there are no tasks. */
const FREQUENCIES = (() => {
  const tasks = [...data.emitters, ...data.surveys].map(task => task.band);
  const edges = (tasks.length ? tasks : [[0, 1], ...data.configurations]).flat();
  const low = edges.reduce((a, b) => Math.min(a, b)), high = edges.reduce((a, b) => Math.max(a, b));
  return [Math.max(0, low - (high - low) * 0.03), high + (high - low) * 0.03];
})();

function bars(name, color, thickness, more = {}) {
  return {
    type: "bar", orientation: "h", name, base: [], x: [], y: [], hovertext: [], hoverinfo: "text",
    width: thickness, marker: { color, line: { color, width: 0.5 } }, ...more,
  };
}

function addBar(trace, band, y, label) {
  trace.base.push(band[0]);
  trace.x.push(band[1] - band[0]);
  trace.y.push(y);
  trace.hovertext.push(`${label}<br>${describeBand(band)}`);
}

function showPlan(wanted) {
  const plan = Math.max(0, Math.min(PLANS - 1, Math.floor(wanted) || 0));
  const steps = data.stepsPerPlan, first = plan * steps, lane = 0.8 / data.nodes;
  const nodes = Array.from({ length: data.nodes }, (_, n) =>
    bars(`node ${n + 1}`, PALETTE[n % PALETTE.length], lane));
  const down = bars("receiver down", "#c9d0d7", lane);
  for (let cell = 0; cell < steps * RECEIVERS; cell++) {
    const index = data.cells[first * RECEIVERS + cell], edges = data.configurations[Math.abs(index)];
    const step = Math.floor(cell / RECEIVERS), node = Math.floor(cell / data.receivers) % data.nodes;
    const label = `step ${step + 1}, node ${node + 1}, receiver ${cell % data.receivers + 1}`;
    for (let i = 0; i < edges.length; i += 2) {
      addBar(index < 0 ? down : nodes[node], edges.slice(i, i + 2), step + 0.6 + lane * (node + 0.5), label);
    }
  }

  const alive = task => task.life[0] < first + steps && task.life[1] > first;
  const surveys = bars("survey", "#b9c4ce", 0.25), emitters = bars("emitter", RED, 0.35);
  surveys.marker.line = { color: "#fff", width: 1 };
  const fixes = {
    name: "fix", mode: "markers", x: [], y: [], text: [], hoverinfo: "text",
    marker: { symbol: "diamond", size: 7, color: INK, line: { color: "#fff", width: 1 } },
  };
  data.surveys.filter(alive).forEach(survey => addBar(surveys, survey.band, -0.35, plain(survey.id)));
  for (const emitter of data.emitters.filter(alive)) {
    addBar(emitters, emitter.band, 0.05, plain(emitter.track));
    for (const step of emitter.fixes.filter(step => step >= first && step < first + steps)) {
      fixes.x.push((emitter.band[0] + emitter.band[1]) / 2);
      fixes.y.push(step - first + 1);
      fixes.text.push(`${plain(emitter.track)} fixed`);
    }
  }

  const failure = data.failures.find(([number]) => number === plan);
  const time = step => +(step * data.stepSeconds).toFixed(3);
  document.getElementById("plan-note").textContent = `${time(first)} to ${time(first + steps)} s` +
    (failure ? `, in place of one lost to: ${failure[1].replace("_", " ")}` : "");
  for (const id of ["plan-number", "plan-slider"]) {
    Object.assign(document.getElementById(id), { max: PLANS - 1, value: plan });
  }
  const rows = ["tasks", ...Array.from({ length: steps }, (_, step) => `${step + 1}`)];
  const labels = steps > 30 ? axis("") : namedAxis(rows, 9);
  return draw("plan", [...nodes, down, surveys, emitters, fixes].filter(trace => trace.x.length), {
    height: Math.min(900, 130 + (steps + 1) * Math.max(30, data.nodes * 7)),
    barmode: "overlay", uirevision: "kept", showlegend: true,
    xaxis: axis("frequency (MHz)", { range: [...FREQUENCIES] }),
    yaxis: {
      ...labels, title: { text: "step" }, range: [steps + 0.55, -0.6],
      minor: { tick0: 0.5, dtick: 1, showgrid: true, gridcolor: "#dde3e9" },
    },
  });
}

{
  const number = document.getElementById("plan-number");
  number.oninput = () => number.value === "" || showPlan(+number.value);
  document.getElementById("plan-slider").oninput = event => showPlan(+event.target.value);
  document.getElementById("earlier").onclick = () => showPlan(+number.value - 1);
  document.getElementById("later").onclick = () => showPlan(+number.value + 1);
  showPlan(0);
}
