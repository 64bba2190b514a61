// What every page with plots needs: the embedded data, the colours, and helpers around Plotly.
//
// The scripts of a page are not modules. They run in order in one global scope, so a top-level name
// must be unique among them. This file runs first, after Plotly, and its names are for the others.
"use strict";

const byId = id => document.getElementById(id);

/** The numbers to plot, which the Python module of each page describes. */
const data = JSON.parse(byId("data").textContent);

// Adapted from Okabe and Ito's palette, which colour-blind readers can tell apart.
// The classes `colour-N` in report.css repeat it.
const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c7a00"];
const BLUE = PALETTE[0];
const AMBER = PALETTE[1];
const GREEN = PALETTE[2];
const RED = "#d1342b";
const GREY = "#8793a0";
const INK = "#1c2530";

const NARROW_SCREEN_PX = 760; // The same as in report.css.
const PLOT_MARGIN_TOP_PX = 36;
const PLOT_MARGIN_BOTTOM_PX = 48;

const isNarrow = () => innerWidth <= NARROW_SCREEN_PX;
const km = metres => metres / 1000;
const percent = share => `${+(100 * share).toPrecision(3)}%`;
const describeBand = ([low, high]) => `${low} – ${high} MHz`;

/** Escapes a name for Plotly, which reads labels as HTML, and cuts it to `maxLength` characters. */
function escapeLabel(text, maxLength = Infinity) {
  const shortened = text.length > maxLength ? text.slice(0, maxLength - 1) + "…" : text;
  return shortened.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
}

/** Returns the layout of an axis in the style of the reports. */
function axis(title, overrides = {}) {
  return {
    title: { text: title, standoff: 8 }, gridcolor: "#eef1f4", zeroline: false, automargin: true,
    exponentformat: "none", separatethousands: true, ...overrides,
  };
}

/** Returns an axis that puts these names at the positions 0, 1, 2, ... */
function namedAxis(names, maxLength, overrides = {}) {
  return axis("", {
    tickvals: names.map((_, i) => i),
    ticktext: names.map(name => escapeLabel(name, maxLength)),
    showgrid: false,
    ...overrides,
  });
}

/** Draws or redraws the plot in the element with this id, and returns a promise of the element. */
function draw(id, traces, layoutOverrides) {
  const layout = {
    font: { family: "system-ui, sans-serif", size: 13, color: INK },
    margin: { l: isNarrow() ? 40 : 60, r: 16, t: PLOT_MARGIN_TOP_PX, b: PLOT_MARGIN_BOTTOM_PX },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest",
    height: 320,
    ...layoutOverrides,
  };
  byId(id).style.height = layout.height + "px";
  return Plotly.react(id, traces, layout, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    displayModeBar: isNarrow() ? false : "hover",
  });
}

/** Many line segments in one trace, which keeps a crowded plot quick. A null breaks the line. */
class Segments {
  constructor(name, color, width, overrides = {}) {
    this.trace = {
      name, x: [], y: [], text: [], mode: "lines", line: { color, width }, hoverinfo: "text",
      ...overrides,
    };
  }

  add(x0, x1, y0, y1, hoverText) {
    this.trace.x.push(x0, x1, null);
    this.trace.y.push(y0, y1, null);
    this.trace.text.push(hoverText, hoverText, "");
  }
}

/** Returns a trace that marks the sites on a map in kilometres. */
function siteTrace(sites) {
  return {
    name: "site", mode: "markers", hoverinfo: "text",
    x: sites.map(site => km(site.x)),
    y: sites.map(site => km(site.y)),
    text: sites.map(site => escapeLabel(site.name)),
    marker: { symbol: "triangle-up", size: 11, color: INK, line: { color: "#fff", width: 1 } },
  };
}

/** Returns the layout of a picture beneath a map's traces, between two corners in metres. */
function mapImage({ source, low, high }) {
  return {
    source, xref: "x", yref: "y", x: km(low[0]), y: km(high[1]),
    sizex: km(high[0] - low[0]), sizey: km(high[1] - low[1]), sizing: "stretch", layer: "below",
  };
}

/** Returns a layout's `images` for what relief.py gives, which is null if there are no hills. */
const reliefImages = relief => relief ? [mapImage(relief)] : [];
