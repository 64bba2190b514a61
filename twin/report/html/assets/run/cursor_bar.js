// Runs the bar that stays in view: the time cursor with play and pause, and the choice of task.

import { byId, data, textElement } from "../common.js";
import { DISRUPTIONS } from "./disruptions.js";
import { collator, STEPS, toSeconds } from "./record.js";
import { mergeSpans } from "./spans.js";
import { follow, state, update } from "./state.js";

const SPEEDS = [1, 5, 20, 100, 1000]; // Times real time.
const MAX_PLAYING_SECONDS = 60; // The speed starts as the lowest that plays the run within this.
const FRAME_PAUSE_MS = 40;
const MARK_RESOLUTION = 500; // Marks that are closer than the run divided by this are joined.

const tasksByName = [...data.tasks].sort((a, b) => collator.compare(a.id, b.id));
let timer = null;

/** Plays by the clock, so a slow machine draws fewer frames. At the end, it starts over. */
function play() {
  byId("play").textContent = "Pause";
  if (state.step === STEPS - 1) update({ step: 0 });
  let previousMs = performance.now();
  let stepsDue = 0;
  const frame = () => {
    const nowMs = performance.now();
    const speed = SPEEDS[byId("speed").selectedIndex];
    stepsDue += speed * (nowMs - previousMs) / 1000 / data.stepSeconds;
    previousMs = nowMs;
    update({ step: state.step + Math.floor(stepsDue) });
    stepsDue %= 1;
    if (state.step === STEPS - 1) pause();
    else timer = setTimeout(frame, FRAME_PAUSE_MS);
  };
  timer = setTimeout(frame, FRAME_PAUSE_MS);
}

function pause() {
  clearTimeout(timer);
  timer = null;
  byId("play").textContent = "Play";
}

/** Marks the outages under the slider, and the lost plans beneath those. */
function markDisruptions() {
  const share = steps => `${100 * steps / STEPS}%`;
  const slack = Math.floor(STEPS / MARK_RESOLUTION);
  DISRUPTIONS.forEach(({ name, color, spans }, row) => {
    for (const [start, stop] of mergeSpans(spans.map(([start, stop]) => [start, stop + slack]))) {
      const mark = Object.assign(textElement("span", ""), { title: name });
      Object.assign(mark.style, {
        left: share(start), width: share(stop - slack - start), top: `${4 * row}px`,
        background: color,
      });
      byId("cursor-marks").append(mark);
    }
  });
}

function showCursorBar() {
  const time = `${toSeconds(state.step)} s`;
  Object.assign(byId("cursor"), { value: state.step, ariaValueText: time });
  byId("cursor-time").textContent = time;
  byId("chosen").selectedIndex = tasksByName.indexOf(state.task);
}

function setUpCursorBar() {
  const [slider, speed, picker] = ["cursor", "speed", "chosen"].map(byId);
  slider.max = STEPS - 1;
  slider.oninput = () => update({ step: +slider.value });
  // A time that changed its width would move the slider from under the pointer.
  const longestTime = Math.max(...[1, 2, 3].map(back => `${toSeconds(STEPS - back)} s`.length));
  byId("cursor-time").style.minWidth = `${longestTime}ch`;
  speed.replaceChildren(...SPEEDS.map(factor => textElement("option", `${factor}×`)));
  speed.selectedIndex = SPEEDS.findIndex(factor =>
    toSeconds(STEPS) <= factor * MAX_PLAYING_SECONDS || factor === SPEEDS.at(-1));
  for (const task of tasksByName) picker.append(textElement("option", task.id));
  picker.hidden = !tasksByName.length;
  picker.onchange = () => update({ task: tasksByName[picker.selectedIndex] });
  byId("play").onclick = () => timer ? pause() : play();
  markDisruptions();
}

setUpCursorBar();
follow("cursor-bar", () => [state.step, state.task], showCursorBar);
