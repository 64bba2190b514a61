// Lets a click in a plot move the cursor or choose a task.
//
// A click takes effect only when it has proved not to be half of a double click, which zooms out.

import { byId } from "../common.js";
import { taskWithId } from "./record.js";
import { setBusy, update } from "./state.js";

const DOUBLE_CLICK_MS = 300; // As in Plotly.

/** What the latest click has asked for, with its `timer`. Null once that has been done. */
let pending = null;
let isSecondClick = false;

/** Adds a `step` or a `task` to what the present click asks for. */
export function updateAfterClick(change) {
  if (isSecondClick) return;
  setBusy(true);
  const timer = pending?.timer ?? setTimeout(() => {
    update(pending);
    pending = null;
  }, DOUBLE_CLICK_MS);
  pending = { ...pending, ...change, timer };
}

/** Makes a click on a point of a drawn plot choose the task whose id is its `customdata`. */
export function chooseOnClick(plotId) {
  byId(plotId).removeAllListeners("plotly_click");
  byId(plotId).on("plotly_click", ({ points }) =>
    updateAfterClick({ task: taskWithId(points[0].customdata) }));
}

globalThis.addEventListener("pointerdown", event => {
  isSecondClick = pending !== null && event.target.matches(".nsewdrag");
  if (!isSecondClick) return;
  clearTimeout(pending.timer);
  pending = null;
  setBusy(false);
});
