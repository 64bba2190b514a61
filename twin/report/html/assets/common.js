// What every page with plots needs: the embedded data, the colours, and helpers around Plotly.
//
// The scripts are ES modules, which page.py embeds along with all that they import. The linter
// knows nothing of browsers, so the globals of one are imported from here too.

export const { document, history, location, Plotly } = globalThis;

export const byId = id => document.getElementById(id);

/** The numbers to plot, which the Python module of each page describes. */
export const data = JSON.parse(byId("data").textContent);

// Adapted from Okabe and Ito's palette, which colour-blind readers can tell apart.
// The classes `colour-N` in report.css repeat it.
export const PALETTE = [
  "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c7a00",
];
// One for each colour, so that lines differ in print and for the colour-blind too.
export const SYMBOLS = [
  "circle", "square", "diamond", "triangle-up", "triangle-down", "star", "cross",
];
export const BLUE = PALETTE[0];
export const AMBER = PALETTE[1];
export const GREEN = PALETTE[2];
export const RED = "#d1342b";
export const GREY = "#8793a0";
export const INK = "#1c2530";

const NARROW_SCREEN_PX = 760; // The same as in report.css.
export const PLOT_MARGIN_TOP_PX = 36;
export const PLOT_MARGIN_BOTTOM_PX = 48;

export const isNarrow = () => globalThis.innerWidth <= NARROW_SCREEN_PX;
export const km = metres => metres / 1000;
export const percent = share =>
  share > 0.999 && share < 1 ? ">99.9%" : `${+(100 * share).toPrecision(3)}%`;
export const describeBand = ([low, high]) => `${low} – ${high} MHz`;

/** Creates an element that holds plain text, so that a name is never read as HTML. */
export function textElement(tagName, text, className = "") {
  return Object.assign(document.createElement(tagName), { textContent: text, className });
}

/** Cuts a name to `maxLength` characters, without splitting one. */
export function shorten(text, maxLength) {
  const characters = [...text];
  return characters.length > maxLength ? characters.slice(0, maxLength - 1).join("") + "…" : text;
}

/** Escapes a name for Plotly, which reads labels as HTML, and cuts it to `maxLength` characters. */
export function escapeLabel(text, maxLength = Infinity) {
  const shortened = shorten(text, maxLength);
  return shortened.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
}

/** Returns the layout of an axis in the style of the reports. */
export function axis(title, overrides = {}) {
  return {
    title: { text: title, standoff: 8 }, gridcolor: "#eef1f4", zeroline: false, automargin: true,
    exponentformat: "none", separatethousands: true, ...overrides,
  };
}

/** Returns an axis that puts these names at the positions 0, 1, 2, ... */
export function namedAxis(names, maxLength, overrides = {}) {
  return axis("", {
    tickvals: names.map((_, i) => i),
    ticktext: names.map(name => escapeLabel(name, maxLength)),
    showgrid: false,
    ...overrides,
  });
}

/** Draws or redraws the plot in the element with this id, and returns a promise of the element. */
export function draw(id, traces, layoutOverrides) {
  const layout = {
    font: { family: "system-ui, sans-serif", size: 13, color: INK },
    margin: { l: isNarrow() ? 40 : 60, r: 16, t: PLOT_MARGIN_TOP_PX, b: PLOT_MARGIN_BOTTOM_PX },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest",
    dragmode: byId(id).layout?.dragmode || "zoom", // A redrawing keeps the reader's choice.
    height: 320,
    ...layoutOverrides,
  };
  byId(id).style.height = layout.height + "px";
  return Plotly.react(id, traces, layout, {
    responsive: true,
    displaylogo: false,
    showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    displayModeBar: isNarrow() ? false : "hover",
  });
}

/** Many line segments in one trace, which keeps a crowded plot quick. A null breaks the line. */
export class Segments {
  constructor(name, color, width, overrides = {}) {
    this.trace = {
      name, x: [], y: [], text: [], customdata: [], mode: "lines", line: { color, width },
      hoverinfo: "text", ...overrides,
    };
  }

  /** Adds a segment. A click on one of its ends reports `id` as the point's `customdata`. */
  add(x0, x1, y0, y1, hoverText, id) {
    this.trace.customdata.push(id, id, null);
    this.trace.x.push(x0, x1, null);
    this.trace.y.push(y0, y1, null);
    this.trace.text.push(hoverText, hoverText, "");
  }
}
