// Holds the cursor and the chosen task, and keeps every view in step with them.
//
// A view on the screen is drawn at once. The others wait for a pause in the changes, so that
// playing and dragging stay smooth. While any wait, `main` is `aria-busy`.

import { byId, document, escapeLabel } from "../common.js";
import { STEPS } from "./record.js";

const PAUSE_MS = 250;

/** The cursor's `step`, and the chosen entry of `data.tasks`. There may be no `task` to choose. */
export const state = { step: 0, task: undefined };

const views = [];
let timer;

/**
 * Registers a view, unless the page lacks its element. `show` is called whenever an item of the
 * list that `inputs` returns has changed. A view without an `elementId` counts as off the screen.
 */
export function follow(elementId, inputs, show) {
  const element = elementId && byId(elementId);
  if (element || !elementId) views.push({ element, inputs, show, shown: null });
}

export const setBusy = isBusy => document.querySelector("main").ariaBusy = isBusy;

/** Draws a view if it is out of date, and tells whether it was. */
function refresh(view) {
  const inputs = view.inputs();
  if (view.shown?.every((input, i) => input === inputs[i])) return false;
  view.shown = inputs;
  view.show();
  return true;
}

/** Draws the views that wait, one at a time, so that the page answers the reader in between. */
function catchUp() {
  if (views.some(refresh)) timer = setTimeout(catchUp);
  else setBusy(false);
}

function refreshAll() {
  views.forEach(refresh);
  setBusy(false);
}

function isOnScreen({ element }) {
  const box = element?.getBoundingClientRect();
  return box && box.bottom >= 0 && box.top <= globalThis.innerHeight;
}

/** Moves the cursor, chooses a task, or both. The page then scrolls to the element to `reveal`. */
export function update({ step = state.step, task = state.task }, { reveal } = {}) {
  Object.assign(state, { step: Math.max(0, Math.min(STEPS - 1, step)), task });
  clearTimeout(timer);
  if (reveal) {
    refreshAll(); // What lies above it may change its height.
    reveal.scrollIntoView();
    return;
  }
  setBusy(true);
  for (const view of views) if (isOnScreen(view)) refresh(view);
  timer = setTimeout(catchUp, PAUSE_MS);
}

/** Returns what a legend calls the chosen task. */
export const chosenName = () => `chosen: ${escapeLabel(state.task?.id ?? "", 24)}`;

globalThis.addEventListener("beforeprint", refreshAll);
