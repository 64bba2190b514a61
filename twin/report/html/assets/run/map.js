// Draws the map at the cursor, and keeps the part of it that is in view.
//
// `data.map` is described in map_data.py, and exists only for a run with sites. The graticule and
// the names depend on the view, so the map is drawn again after every zoom.

import { axis, byId, data, draw, GREY, isNarrow, km, textElement } from "../common.js";
import { reliefImages } from "../geography.js";
import { chooseOnClick } from "./clicks.js";
import { graticule, scaleBar } from "./map_grid.js";
import { KEY, mapTraces, TRAIL_STEPS, truePosition } from "./map_marks.js";
import { hasPoints, TARGETS, toSeconds } from "./record.js";
import { follow, state, update } from "./state.js";
import { touchLayout } from "./time_chart.js";

const MARGIN_PX = { l: 26, r: 2, t: 2, b: 24 };
const DEFAULT_ACCURACY_M = 250; // Sets the closest zoom on a target that requires no accuracy.
const PADDING = 1.12; // The whole map is this much wider than its paths and sites.
const WIDTH_LIMITS_KM = [0.02, 20_000];

/** What must be in view: its middle `x` and `y`, and its `width` and `height`, in km. */
let wanted;
let isPressed = false;

/** Returns the rectangle around the sites and all paths. */
function everything() {
  const [x, y] = ["x", "y"].map(key => {
    const values = [...data.map.sites, ...TARGETS.map(({ truth }) => truth)]
      .flatMap(each => each[key]);
    return [Math.min, Math.max].map(extreme => km(values.reduce((a, b) => extreme(a, b))));
  });
  return rectangle(x, y, PADDING);
}

function rectangle([west, east], [south, north], padding = 1) {
  const [width, height] = [east - west, north - south].map(size => padding * size);
  return { x: (west + east) / 2, y: (south + north) / 2, width, height };
}

/** Returns the view that shows what is wanted at one scale on both axes, on so many pixels. */
function fit(width, height) {
  const widthKm = Math.max(wanted.width, wanted.height * width / height, WIDTH_LIMITS_KM[0]);
  const halfKmPerPx = Math.min(widthKm, WIDTH_LIMITS_KM[1]) / width / 2;
  return {
    width, height,
    west: wanted.x - halfKmPerPx * width, east: wanted.x + halfKmPerPx * width,
    south: wanted.y - halfKmPerPx * height, north: wanted.y + halfKmPerPx * height,
  };
}

function showMap() {
  if (isPressed) return; // Drawing would cancel the drag.
  const plot = byId("map");
  const heightPx = isNarrow() ? 380 : Math.max(400, Math.min(640, globalThis.innerHeight - 200));
  const { l, r, t, b } = MARGIN_PX;
  const view = fit(plot.clientWidth - l - r, heightPx - t - b);
  const grid = graticule(view);
  const bar = scaleBar(view);
  const edge = (range, ticks) => axis("", {
    range, ...ticks, tickmode: "array", tickfont: { size: 11 }, automargin: false, showgrid: false,
    showline: true, mirror: true, linecolor: GREY,
  });
  const isFirstDrawing = !plot.layout;
  draw("map", [grid.trace, ...mapTraces(state, view, [bar.box]), bar.trace].filter(hasPoints), {
    height: heightPx, margin: { ...MARGIN_PX }, showlegend: false, ...touchLayout(),
    images: reliefImages(data.map.relief).map(image => ({ ...image, opacity: 0.6 })),
    xaxis: edge([view.west, view.east], grid.xTicks),
    yaxis: edge([view.south, view.north], { ...grid.yTicks, tickangle: -90 }),
  });
  chooseOnClick("map");
  if (isFirstDrawing) plot.on("plotly_relayout", followZoom);
}

function showRectangle(next) {
  wanted = next;
  showMap();
}

/** Draws the map again after the reader has zoomed or panned, or the window has been resized. */
function followZoom(change) {
  const { xaxis, yaxis } = byId("map").layout;
  // These are what a double click and the button that resets the axes send.
  if (change["xaxis.autorange"] || "xaxis.showspikes" in change) showRectangle(everything());
  else if (change.autosize) showMap();
  else if (Object.keys(change).some(key => key.includes("range"))) {
    showRectangle(rectangle(xaxis.range, yaxis.range));
  }
}

const zoomBy = factor =>
  showRectangle({ ...wanted, width: wanted.width / factor, height: wanted.height / factor });

/** Zooms to the chosen target and its trail, at the nearest moment at which the target exists. */
function zoomToTarget() {
  const { target, accuracy, life } = state.task;
  update({ step: Math.min(Math.max(state.step, life[0]), life[1] - 1) });
  const { x, y } = truePosition(target, state.step);
  const earlier = truePosition(target, state.step - TRAIL_STEPS);
  const travelled = Math.hypot(x - earlier.x, y - earlier.y);
  const size = km(2.2 * Math.max(travelled, 4 * (accuracy ?? DEFAULT_ACCURACY_M)));
  showRectangle({ x: km(x), y: km(y), width: size, height: size });
}

function setUpMap() {
  wanted = everything();
  for (const [glyph, color, meaning] of KEY) {
    const symbol = textElement("span", glyph);
    symbol.style.color = color;
    byId("map-key").appendChild(textElement("span", "")).append(symbol, ` ${meaning}`);
  }
  const { every } = data.map;
  byId("map-note").textContent = "Click a target to choose it. Zoom in for more names." +
    (every > 1 ? ` Positions are drawn every ${toSeconds(every)} s.` : "");
  byId("map-in").onclick = () => zoomBy(2);
  byId("map-out").onclick = () => zoomBy(1 / 2);
  byId("map-all").onclick = () => showRectangle(everything());
  byId("map-target").onclick = zoomToTarget;
  byId("map").onpointerdown = () => isPressed = true;
  for (const end of ["pointerup", "pointercancel"]) {
    globalThis.addEventListener(end, () => isPressed = false);
  }
  follow("map", () => [state.step, state.task], showMap);
  follow("map", () => [state.task], () => byId("map-target").disabled = !state.task.target);
}

if (byId("map")) setUpMap();
