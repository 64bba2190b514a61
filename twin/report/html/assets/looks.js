"use strict";
// One emitter's bursts against the looks at it. Time is folded, so that a rhythm lies on one line.
const LEAST_FOLD_STEPS = 8, UNKNOWN_FOLD_STEPS = 50, MOST_TURNS = 400;

/** The steps in which some receiver covered the emitter, and those in which enough nodes for a fix did. */
function looksAt({ band: [low, high], life: [first, last] }) {
  const holds = data.configurations.map(edges => pairs(edges).some(([a, b]) => a <= low && high <= b));
  const looks = { some: [], all: [] };
  for (let step = first; step < Math.min(last, STEPS); step++) {
    const nodes = Array.from({ length: data.nodes }, (_, node) => {
      const start = step * RECEIVERS + node * data.receivers;
      return data.cells.slice(start, start + data.receivers).filter(cell => cell > 0 && holds[cell]);
    });
    const isShared = cell => nodes.filter(own => own.includes(cell)).length >= data.fixNodes;
    if (nodes.flat().some(isShared)) looks.all.push(step);
    else if (nodes.some(own => own.length)) looks.some.push(step);
  }
  return looks;
}

/** How long one column of the picture is, and when the first begins, both in steps. */
function foldOf(emitter) {
  const steps = Math.min(emitter.life[1], STEPS) - emitter.life[0];
  const [period, middle] = emitter.beat?.map(time => time / data.stepSeconds) ?? [UNKNOWN_FOLD_STEPS, 0];
  const periods = Math.ceil(Math.max(LEAST_FOLD_STEPS, steps / MOST_TURNS) / period);
  return { length: periods * period, origin: emitter.beat ? middle - period / 2 : 0 };
}

/** Spans of steps as boxes, cut wherever one passes from a column to the next. */
function folded(name, color, width, spans, { length, origin }) {
  const trace = { name, x: [], y: [], mode: "lines", fill: "toself", fillcolor: color, line: { width: 0 }, hoverinfo: "skip" };
  for (const [start, stop] of spans) {
    for (let turn = Math.floor((start - origin) / length); origin + turn * length < stop; turn++) {
      const base = origin + turn * length;
      const [left, right] = [0.5 - width / 2, 0.5 + width / 2].map(share => seconds(base + share * length));
      const [bottom, top] = [Math.max(start - base, 0), Math.min(stop - base, length)].map(seconds);
      trace.x.push(left, left, right, right, left, null);
      trace.y.push(bottom, top, top, bottom, bottom, null);
    }
  }
  return trace;
}

function showLooks(emitter) {
  const fold = foldOf(emitter), looks = looksAt(emitter);
  const spans = steps => joined(steps.map(step => [step, step + 1]));
  byId("looks-note").textContent = `Each column is ${+seconds(fold.length).toPrecision(4)} s, from the bottom up. ` + (emitter.beat
    ? "That keeps its bursts level, so looks that gather on them have locked on."
    : "It has no set period.") + " A look at a burst can still miss it, by retuning or by chance.";
  draw("looks", [
    folded("one receiver listens", "#b5d6ee", 0.9, spans(looks.some), fold),
    folded(`${data.fixNodes < data.nodes ? "enough" : "all"} nodes listen`, BLUE, 0.9, spans(looks.all), fold),
    folded("on air", INK, 0.45, pairs(emitter.onAir), fold),
    folded("fixed", ORANGE, 0.6, spans(emitter.fixes), fold),
  ], {
    height: 380, showlegend: true, xaxis: axis("time (s)", { showgrid: false }),
    yaxis: axis("seconds into the column", { range: [0, seconds(fold.length)] }),
  });
}

choice.listeners.push(task => {
  const isSteady = ({ onAir, life }) => onAir.length === 2 && onAir[1] - onAir[0] === life[1] - life[0];
  const emitters = data.emitters.filter(emitter => emitter.track === task.id && !isSteady(emitter));
  const picker = byId("looks-emitter");
  byId("looks-panel").hidden = !emitters.length;
  picker.replaceChildren(...emitters.map(emitter => element("option", describeBand(emitter.band))));
  picker.onchange = () => showLooks(emitters[picker.selectedIndex]);
  if (emitters.length) showLooks(emitters[0]);
});
