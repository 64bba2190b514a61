// Unpacks the record of the run in place, and answers questions about any of its steps.
//
// The data is described in run_data.py, track_data.py, tuning_data.py and map_data.py.

import { data } from "../common.js";
import { lastIndexUpTo } from "./spans.js";

export const FIX_COLOUR = "#e8590c";
export const STEPS = data.steps;
export const PLANS = STEPS / data.stepsPerPlan;
const TOTAL_RECEIVERS = data.nodes * data.receivers;

/** Undoes `pack` of packing.py. */
function unpack(text) {
  const numbers = [];
  let [number, unsigned, weight] = [0, 0, 1];
  for (let i = 0; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 63;
    unsigned += weight * (digit % 32);
    weight *= 32;
    if (digit >= 32) continue;
    number += unsigned % 2 ? -(unsigned + 1) / 2 : unsigned / 2;
    numbers.push(number);
    unsigned = 0;
    weight = 1;
  }
  return numbers;
}

function unpackKeys(holder, keys = Object.keys(holder)) {
  for (const key of keys) holder[key] = unpack(holder[key]);
}

const tasksById = new Map(data.tasks.map(task => [task.id, task]));
export const taskWithId = id => tasksById.get(id);

unpackKeys(data, ["cells", "plansKept"]);
for (const task of data.tasks) {
  task.emitters ??= [];
  for (const emitter of task.emitters) {
    emitter.track = task;
    unpackKeys(emitter, ["onAir", "fixed"]);
  }
  for (const changes of Object.values(task.changes ?? {})) {
    unpackKeys(changes, ["steps", "indices"]);
  }
}
for (const target of data.map?.targets ?? []) {
  for (const series of [target.truth, target.fixes, target.track]) unpackKeys(series);
  target.task = taskWithId(target.id);
  if (target.task) target.task.target = target;
}

/** The tracks that have a path, each with its `task`. Such a task has its `target` in turn. */
export const TARGETS = (data.map?.targets ?? []).filter(target => target.task);
const NO_SERIES = { step: [], error: [], major: [] };
/** Returns a task's `track` and `fixes`. A brief target may fall between the kept steps. */
export const estimatesOf = task => task.target ?? { track: NO_SERIES, fixes: NO_SERIES };
export const EMITTERS = data.tasks.flatMap(task => task.emitters);
export const FREQUENCY_RANGE = frequencyRange();

/** Returns [low, high] in MHz around all tasks, or around all that was tuned if there are none. */
function frequencyRange() {
  const taskBands = [...EMITTERS, ...data.surveys].map(task => task.band);
  const edges = (taskBands.length ? taskBands : [[0, 1], ...data.configurations]).flat();
  const low = edges.reduce((a, b) => Math.min(a, b));
  const high = edges.reduce((a, b) => Math.max(a, b));
  const margin = (high - low) * 0.03;
  return [Math.max(0, low - margin), high + margin];
}

/** Converts steps to seconds, rounded to whole microseconds so that the number prints cleanly. */
export const toSeconds = steps => Math.round(steps * data.stepSeconds * 1e6) / 1e6;
/** Returns the step that a time lies in. The microsecond makes up for `toSeconds` rounding down. */
export const toStep = seconds => Math.floor((seconds + 5e-7) / data.stepSeconds);

export const bandCentre = ([low, high]) => (low + high) / 2;
export const hasPoints = trace => trace.x.length > 0;
export const collator = new Intl.Collator(undefined, { numeric: true }); // Puts "t2" before "t10".

export function formatMetres(metres) {
  return metres < 1000 ? `${+metres.toPrecision(3)} m` : `${+(metres / 1000).toPrecision(3)} km`;
}

/** Returns "node 2", or "node 2 (north)" if its site has a name of its own. */
export function nodeName(node) {
  const name = `node ${node + 1}`;
  return (data.siteNames[node] ?? name) === name ? name : `${name} (${data.siteNames[node]})`;
}

const planOffsets = new Map(data.plansKept.map((plan, i) => [plan, i * data.stepsPerPlan]));
export const isKept = plan => planOffsets.has(plan);

/** Returns a step's entries of `data.cells`, or an empty list if its plan is not kept. */
export function cellsOf(step) {
  const offset = planOffsets.get(Math.floor(step / data.stepsPerPlan));
  if (offset === undefined) return [];
  const start = (offset + step % data.stepsPerPlan) * TOTAL_RECEIVERS;
  return data.cells.slice(start, start + TOTAL_RECEIVERS);
}

/** Tells whether an emitter is on air for the whole of its lifetime. */
export function isAlwaysOnAir({ onAir, life }) {
  return onAir.length === 2 && onAir[0] === life[0] && onAir[1] === life[1];
}

/** Returns the centre frequencies of a track's emitters, or the two edges of a survey. */
export function frequenciesOf(task) {
  const survey = data.surveys.find(({ id }) => id === task?.id);
  return survey?.band ?? task?.emitters.map(emitter => bandCentre(emitter.band)) ?? [];
}

export const isActive = ({ life }, step) => life[0] <= step && step < life[1];

/** Returns what one of a track's `changes` holds in a step. */
export const valueAt = ({ steps, indices, values }, step) =>
  values[indices[lastIndexUpTo(steps, step)]];

/** Returns [start, stop, value] for each stretch of a track's life between two of its `changes`. */
export function stretchesOf({ steps, indices, values }, [first, end]) {
  const clamp = step => Math.min(Math.max(step, first), end);
  return steps.map((step, i) => [clamp(step), clamp(steps[i + 1] ?? end), values[indices[i]]])
    .filter(([start, stop]) => start < stop);
}

/**
 * Returns a track's latest fix up to a step, or null if there is none. It has the fix's `step`, and
 * the `nodes` that heard it, counted from 0. There are none if the run did not record them.
 */
export function latestFix(task, now) {
  let step = -1;
  for (const { fixed } of task?.emitters ?? []) {
    const edge = lastIndexUpTo(fixed, now);
    if (edge >= 0) step = Math.max(step, edge % 2 ? fixed[edge] - 1 : now);
  }
  return step < 0 ? null : { step, nodes: valueAt(task.changes.nodes, step).map(node => node - 1) };
}

/** Returns the index of a series' latest position up to a step, or −1 if that is out of date. */
export function sampleAt(series, step) {
  const i = lastIndexUpTo(series.step, step);
  return i >= 0 && step - series.step[i] < data.map.every ? i : -1;
}

/** Tells whether a track is outside its accuracy. If that was not recorded, its error decides. */
export function isOutside({ accuracy, outsideSteps, changes, target }, step) {
  if (!accuracy) return false;
  if (outsideSteps && changes) return valueAt(changes.outside, step) !== null;
  return !(target?.track.error[sampleAt(target.track, step)] <= accuracy);
}
