// Keeps the cursor and the chosen task in the page's address, and follows links within the page.
//
// The address ends like #t=80.2&task=ferry, with the time in seconds. A link may add `at`, the
// chapter to scroll to. A name from the address is only ever looked up among the tasks.

import { byId, data, document, history, location, textElement } from "../common.js";
import { isActive, STEPS, TARGETS, taskWithId, toSeconds, toStep } from "./record.js";
import { follow, state, update } from "./state.js";

const OPENING_STEPS_TRIED = 20;

function addressOf(step, task) {
  return `#${new URLSearchParams({ t: toSeconds(step), ...task && { task: task.id } })}`;
}

/** Returns a link that moves the cursor to a step, and keeps the chosen task. */
export function linkToStep(text, step) {
  return Object.assign(textElement("a", text), { href: addressOf(step, state.task) });
}

/** Returns the `step`, `task` and `chapter` that an address names. Each may be undefined. */
function parse(hash) {
  const fields = new URLSearchParams(hash.slice(1));
  const seconds = parseFloat(fields.get("t"));
  return {
    step: Number.isNaN(seconds) ? undefined : toStep(seconds),
    task: taskWithId(fields.get("task")),
    chapter: byId(fields.has("at") ? `to-${fields.get("at")}` : hash.slice(1)) ?? undefined,
  };
}

/**
 * Returns where the page opens if its address does not say: at the first finding about a task. With
 * none, it is the task that adds most to Θ, at the last time at which the most targets exist.
 */
function opening() {
  if (data.opening) return { step: data.opening[0], task: taskWithId(data.opening[1]) };
  const [task] = [...data.tasks].sort((a, b) =>
    (b.kind === "track") - (a.kind === "track") || b.theta - a.theta);
  const targetsAt = step => TARGETS.filter(target => isActive(target.task, step)).length;
  const steps = Array.from({ length: OPENING_STEPS_TRIED }, (_, i) =>
    Math.floor(STEPS * i / OPENING_STEPS_TRIED));
  return { task, step: steps.reduce((a, b) => targetsAt(b) >= targetsAt(a) ? b : a) };
}

/** Follows a link within the page. The browser would let a chapter's link replace the address. */
function followLink(event) {
  const link = event.target.closest?.("a[href^='#']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const { step, task, chapter } = parse(link.hash);
  let reveal = link.hash === "#top" ? document.body : chapter;
  if (link.closest("#findings")) reveal ??= byId("chosen-task");
  history.pushState(null, "", addressOf(step ?? state.step, task ?? state.task));
  update({ step, task }, { reveal });
  if (reveal) { // The next Tab goes on from there.
    reveal.tabIndex = -1;
    reveal.focus({ preventScroll: true });
  }
}

/** Draws the page as its address says, and from then on keeps the two in step. */
export function openAddress() {
  const start = opening();
  const open = () => {
    const { step = start.step, task = start.task, chapter } = parse(location.hash);
    update({ step, task }, { reveal: chapter });
  };
  follow(null, () => [state.step, state.task], () =>
    history.replaceState(null, "", addressOf(state.step, state.task)));
  document.addEventListener("click", followLink);
  globalThis.addEventListener("hashchange", open);
  open();
}
