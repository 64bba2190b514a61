// Ties a chart of time to the cursor: a line shows the cursor, and a click moves it.
//
// The line is an element that lies over the plot, so moving it costs no redrawing.

import { byId, isNarrow, textElement } from "../common.js";
import { updateAfterClick } from "./clicks.js";
import { toSeconds, toStep } from "./record.js";
import { follow, state } from "./state.js";

const lines = new Map(); // By plot.

/** Returns the layout that lets a finger scroll the page on a phone, where it would else zoom. */
export const touchLayout = () => isNarrow() ? { dragmode: false } : {};

/** Returns the box in pixels, within a plot, around the areas of all its y axes. */
function plotArea(plot) {
  const boxes = [...plot.querySelectorAll(".nsewdrag")].map(area => area.getBBox());
  const top = Math.min(...boxes.map(box => box.y));
  const bottom = Math.max(...boxes.map(box => box.y + box.height));
  return { left: boxes[0]?.x, width: boxes[0]?.width, top, height: bottom - top };
}

function placeLine(plot) {
  const line = lines.get(plot);
  const { left, width, top, height } = plotArea(plot);
  const [start, stop] = plot.layout.xaxis.range;
  const share = (toSeconds(state.step + 0.5) - start) / (stop - start);
  line.hidden = !(share >= 0 && share <= 1);
  Object.assign(line.style, {
    left: `${left + share * width}px`, top: `${top}px`, height: `${height}px`,
  });
  if (!line.isConnected) plot.append(line);
}

function moveCursorTo(plot, clientX) {
  const { left, width } = plotArea(plot);
  const [start, stop] = plot.layout.xaxis.range;
  const share = (clientX - plot.getBoundingClientRect().left - left) / width;
  updateAfterClick({ step: toStep(start + share * (stop - start)) });
}

/** Ties a plot whose x axis is in seconds to the cursor. Call this after each drawing. */
export function followCursor(plotId) {
  const plot = byId(plotId);
  if (!lines.has(plot)) {
    lines.set(plot, textElement("div", "", "cursor-line"));
    plot.on("plotly_afterplot", () => placeLine(plot));
    // After a touch, the click that Plotly passes on has no position. After a drag, there is none.
    let clientX;
    plot.onpointerdown = event => clientX = event.clientX;
    plot.onclick = event => {
      if (event.target.matches(".nsewdrag")) moveCursorTo(plot, clientX);
    };
  }
  placeLine(plot);
}

follow("cursor-bar", () => [state.step], () => [...lines.keys()].forEach(placeLine));
