"use strict";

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
  const laneOf = node => 0.6 + lane * (node + 0.5);
  const nodes = Array.from({ length: data.nodes }, (_, n) =>
    bars(`node ${n + 1}`, PALETTE[n % PALETTE.length], lane));
  const down = bars("tuned, but down", "#c9d0d7", lane);
  for (let cell = 0; cell < steps * RECEIVERS; cell++) {
    const index = data.cells[first * RECEIVERS + cell], edges = data.configurations[Math.abs(index)];
    const step = Math.floor(cell / RECEIVERS), node = Math.floor(cell / data.receivers) % data.nodes;
    const label = `step ${step + 1}, node ${node + 1}, receiver ${cell % data.receivers + 1}`;
    for (let i = 0; i < edges.length; i += 2) {
      addBar(index < 0 ? down : nodes[node], edges.slice(i, i + 2), step + laneOf(node), label);
    }
  }

  const troubles = Object.values(TROUBLES).flat().filter(([start, stop]) => start < first + steps && stop > first);
  const outage = bars("outage", "rgba(90,104,117,0.25)", lane);
  for (const [node, receivers, start, stop] of data.outages) {
    for (let step = Math.max(start, first); step < Math.min(stop, first + steps); step++) {
      addBar(outage, FREQUENCIES, step - first + laneOf(node), outageName(node, receivers));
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

  byId("plan-note").textContent = `${seconds(first)} to ${seconds(first + steps)} s` +
    (data.standIns.includes(plan) ? ", a stand-in" : "");
  const isLost = data.failures.some(([number]) => number === plan);
  byId("plan-trouble").hidden = !troubles.length;
  byId("plan-trouble").textContent = [...new Set(troubles.map(trouble => trouble[2]))].join("; ") +
    (isLost ? ". This is what ran in its place." : ".");
  for (const id of ["plan-number", "plan-slider"]) {
    Object.assign(byId(id), { max: PLANS - 1, value: plan });
  }
  const rows = ["tasks", ...Array.from({ length: steps }, (_, step) => `${step + 1}`)];
  const labels = steps > 30 ? axis("") : namedAxis(rows, 9);
  return draw("plan", [outage, ...nodes, down, surveys, emitters, fixes].filter(trace => trace.x.length), {
    height: Math.min(900, 130 + (steps + 1) * Math.max(30, data.nodes * 7)),
    barmode: "overlay", uirevision: "kept", showlegend: true, plot_bgcolor: isLost ? "#fdf1f0" : "#fff",
    xaxis: axis("frequency (MHz)", { range: [...FREQUENCIES] }),
    yaxis: {
      ...labels, title: { text: "step" }, range: [steps + 0.55, -0.6],
      minor: { tick0: 0.5, dtick: 1, showgrid: true, gridcolor: "#dde3e9" },
    },
  });
}

function goToPlan(time) {
  showPlan(time / PLAN_SECONDS);
  byId("to-plans").scrollIntoView();
}

/** Marks under the slider, and a button that goes from each to the next. */
function markTroubles(current) {
  const inPlans = spans => joined(spans.map(([start, stop]) =>
    [Math.floor(start / data.stepsPerPlan), Math.min(PLANS, Math.ceil(stop / data.stepsPerPlan))])
    .filter(([start]) => start < PLANS));
  const starts = [];
  for (const [name, spans] of Object.entries(TROUBLES)) {
    for (const [start, stop] of inPlans(spans)) {
      const mark = document.createElement("span"), share = plans => `${100 * plans / Math.max(1, PLANS - 1)}%`;
      Object.assign(mark.style, {
        left: share(start), width: share(stop - start - 1), background: name === "outage" ? OUTAGE : RED,
      });
      byId("plan-marks").append(mark);
      starts.push(start);
    }
  }
  starts.sort((a, b) => a - b);
  byId("next-trouble").hidden = !starts.length;
  byId("next-trouble").onclick = () => showPlan(starts.find(start => start > current()) ?? starts[0]);
}

{
  const number = byId("plan-number");
  number.oninput = () => number.value === "" || showPlan(+number.value);
  byId("plan-slider").oninput = event => showPlan(+event.target.value);
  byId("earlier").onclick = () => showPlan(+number.value - 1);
  byId("later").onclick = () => showPlan(+number.value + 1);
  markTroubles(() => +number.value);
  showPlan(0);
}
