// Draws the maps of `twin coverage` over the relief: the error of a fix, and the nodes that hear.
//
// `data.coverage` is described in coverage_page.py. Only the maps whose elements the page has are
// drawn.

import {
  axis, byId, data, document, draw, escapeLabel, GREY, INK, isNarrow, km, Plotly, RED,
} from "./common.js";
import { describePlace, mapImage, reliefImages, siteTrace } from "./geography.js";
import { labelFont, MAX_NAME_LENGTH, placeLabels } from "./labels.js";

// From best to worst. Lightness rises all along, so the order is clear without telling hues apart.
const COVERAGE_RAMP = ["#2d0a5e", "#33409c", "#1f78b4", "#1fa6a0", "#6fcb7a", "#cfe34a", "#fff3a0"];
const OPACITY_OVER_RELIEF = 0.64;
const MAX_SITES_NAMED = 20; // More names in view would hide the map. The pointer shows each.
const HATCH_PIXELS = 1200;
const HATCH_SPACING_PIXELS = 10;

const coverage = data.coverage;
const coverageOpacity = coverage.relief ? OPACITY_OVER_RELIEF : 1;
const hasBuriedCells = coverage.nodes.some(row => row.includes(-1));

/** Returns the colours of a scale's classes. A small error is best, and so are many nodes. */
function classColours(scale) {
  const { labels } = coverage.scales[scale];
  const last = COVERAGE_RAMP.length - 1;
  const colours = labels.map((_, i) =>
    COVERAGE_RAMP[Math.round(i * last / Math.max(labels.length - 1, 1))]);
  return scale === "nodes" ? colours.reverse() : colours;
}

function fillLegend(legend) {
  const { scale } = legend.dataset;
  const add = (label, className, style) => {
    const entry = legend.appendChild(document.createElement("span"));
    const swatch = entry.appendChild(document.createElement("i"));
    swatch.className = className;
    Object.assign(swatch.style, style);
    entry.append(label);
  };
  classColours(scale).forEach((background, i) =>
    add(coverage.scales[scale].labels[i], "", { background, opacity: coverageOpacity }));
  add(scale === "nodes" ? "none" : "too few nodes hear", coverage.relief ? "bare" : "");
  if (hasBuriedCells) add("under the ground", "hatched");
}

/** Returns a picture that hatches the cells in which the target is under the ground. */
function hatchImage() {
  const canvas = document.createElement("canvas");
  canvas.width = canvas.height = HATCH_PIXELS;
  const pen = canvas.getContext("2d");
  const cell = HATCH_PIXELS / coverage.axis.length;
  const edge = index => Math.round(index * cell);
  pen.fillStyle = "#e0b48c";
  [...coverage.nodes].reverse().forEach((counts, row) => counts.forEach((count, column) => {
    if (count >= 0) return;
    const [x, y] = [edge(column), edge(row)];
    pen.fillRect(x, y, edge(column + 1) - x, edge(row + 1) - y);
  }));
  pen.globalCompositeOperation = "source-atop"; // The lines show only on those cells.
  pen.strokeStyle = "#5a3210";
  pen.lineWidth = 2;
  for (let x = 0; x < 2 * HATCH_PIXELS; x += HATCH_SPACING_PIXELS) {
    pen.moveTo(x, 0);
    pen.lineTo(0, x);
  }
  pen.stroke();
  const { range } = coverage;
  const image = { source: canvas.toDataURL(), low: [-range, -range], high: [range, range] };
  // Plotly draws only one of the images that have the same anchor and size, as the relief would.
  return { ...mapImage(image), y: km(-range), yanchor: "bottom", opacity: 0.8 };
}

const coverageImages = reliefImages(coverage.relief);
if (hasBuriedCells) coverageImages.push(hatchImage());

/** Says what one map holds at a point in metres. */
function describeCell(x, y, map) {
  const size = coverage.axis.length;
  const [column, row] = [x, y].map(metres =>
    Math.min(Math.max(Math.floor(size * (metres / coverage.range + 1) / 2), 0), size - 1));
  const nodes = coverage.nodes[row][column];
  const error = map.errors[row][column];
  const facts = [describePlace(coverage.plane, x, y)];
  if (coverage.ground) facts.push(`ground ${coverage.ground[row][column].toLocaleString("en")} m`);
  // The count is that of all the nodes, so a map that lacks one does not give it.
  if (nodes >= 0 && map.down === null) facts.push(`heard by ${nodes}`);
  if (nodes < 0) facts.push("under the ground");
  else facts.push(error ? `error ${error.toLocaleString("en")} m` : "no fix");
  return facts.join(" · ");
}

/** Returns a trace that colours each cell by its class. Values of 0 or less stay clear. */
function classTrace(scale, grid) {
  const { limits } = coverage.scales[scale];
  const colours = classColours(scale);
  const classOf = value => value > 0 ? limits.filter(limit => value > limit).length : null;
  return {
    type: "heatmap", name: scale, x: coverage.axis.map(km), y: coverage.axis.map(km),
    z: grid.map(row => row.map(classOf)), zmin: -0.5, zmax: colours.length - 0.5,
    colorscale: colours.flatMap((colour, i) =>
      [[i / colours.length, colour], [(i + 1) / colours.length, colour]]),
    opacity: coverageOpacity, showscale: false, hoverinfo: "none",
  };
}

const siteNameSize = () => isNarrow() ? 10 : 13;

/** Returns the sites, of which one that is down is a cross with its name. */
function coverageSiteTrace(down) {
  const trace = siteTrace(coverage.sites);
  const bySite = (ifDown, ifUp) => coverage.sites.map(site => site.name === down ? ifDown : ifUp);
  return {
    ...trace, mode: "markers+text", hovertext: trace.text, textposition: "top center",
    text: bySite(escapeLabel(down ?? "", MAX_NAME_LENGTH), ""),
    textfont: labelFont(siteNameSize()),
    marker: {
      ...trace.marker, opacity: 1, size: bySite(14, 10), symbol: bySite("x", "triangle-up"),
      color: bySite(RED, INK),
    },
  };
}

/** Returns the shapes that draw `coverage.outline`, a line around an area, if the page has one. */
function outlineShapes() {
  if (!coverage.outline) return [];
  const path = `M${coverage.outline.map(point => point.map(km).join(",")).join("L")}`;
  return [{ color: "#fff", width: 3 }, { color: INK, width: 1.5, dash: "dash" }]
    .map(line => ({ type: "path", path, line }));
}

/** Names the sites in view, unless there are too many, leaving out any name that would overlap. */
function nameSites(plot) {
  const [[west, east], [south, north]] = [plot.layout.xaxis.range, plot.layout.yaxis.range];
  const { width, height } = plot.querySelector(".nsewdrag").getBBox();
  const inView = ({ x, y }) => west < km(x) && km(x) < east && south < km(y) && km(y) < north;
  const labels = coverage.sites.map(({ name, x, y }) => ({ name, x, y, size: siteNameSize() }));
  const isCrowded = labels.filter(inView).length > MAX_SITES_NAMED;
  const placed = placeLabels(isCrowded ? [] : labels, { west, east, south, north, width, height });
  const text = labels.map(label =>
    placed.has(label) ? escapeLabel(label.name, MAX_NAME_LENGTH) : "");
  const textposition = labels.map(label => placed.get(label) ?? "top center");
  Plotly.restyle(plot, { text: [text], textposition: [textposition] }, 1);
}

/** Draws one map if the page has its element, and says above it what lies under the pointer. */
function showCoverageMap(id, map, scale, grid) {
  const plot = byId(id);
  if (!plot) return;
  const isLarge = map.down === null;
  const edges = () => ({
    range: [km(-coverage.range), km(coverage.range)], constrain: "domain",
    showgrid: !coverage.relief, showline: true, mirror: true, linecolor: GREY,
  });
  const readout = byId(`${id}-readout`);
  if (isLarge) readout.textContent = "Point at a place, or tap it, for its figures.";
  const drawing = draw(id, [classTrace(scale, grid), coverageSiteTrace(map.down)], {
    height: Math.min(plot.clientWidth, isLarge ? 700 : 480),
    showlegend: false, margin: { l: 50, r: 8, t: 10, b: 48 }, hoverdistance: 4,
    images: coverageImages.map(image => ({ ...image })), shapes: outlineShapes(),
    xaxis: axis("km east", edges()),
    yaxis: axis("km north", { ...edges(), scaleanchor: "x" }),
  });
  const showPlace = ({ points, xvals, yvals }) => {
    const [x, y] = [xvals?.[0] ?? points[0].x, yvals?.[0] ?? points[0].y];
    readout.textContent = describeCell(1000 * x, 1000 * y, map);
  };
  plot.on("plotly_hover", showPlace);
  plot.on("plotly_click", showPlace);
  if (isLarge) {
    drawing.then(nameSites);
    plot.on("plotly_relayout", () => nameSites(plot));
  }
}

document.querySelectorAll(".swatches").forEach(fillLegend);
coverage.maps.forEach((map, i) => showCoverageMap(`coverage-${i}`, map, "error", map.errors));
showCoverageMap("coverage-nodes", coverage.maps[0], "nodes", coverage.nodes);
