"use strict";
const data = JSON.parse(document.getElementById("data").textContent);

// Okabe and Ito's palette, which colour-blind readers can tell apart.
const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c7a00"];
const INK = "#1c2530", SOFT = "#8793a0", BLUE = PALETTE[0], RED = "#d1342b", GREEN = PALETTE[2];

/** Plotly reads labels as a subset of HTML, and names are not HTML. */
function plain(text, longest = Infinity) {
  const cut = text.length > longest ? text.slice(0, longest - 1) + "…" : text;
  return cut.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
}

const isNarrow = () => innerWidth <= 760;
const percent = share => `${+(100 * share).toPrecision(3)}%`;

function axis(title, more = {}) {
  return {
    title: { text: title, standoff: 8 }, gridcolor: "#eef1f4", zeroline: false, automargin: true,
    exponentformat: "none", separatethousands: true, ...more,
  };
}

/** An axis that puts these names at positions 0, 1, 2, ... */
function namedAxis(names, longest, more = {}) {
  return axis("", {
    tickvals: names.map((_, i) => i), ticktext: names.map(name => plain(name, longest)),
    showgrid: false, ...more,
  });
}

function draw(id, traces, layout) {
  const whole = {
    font: { family: "system-ui, sans-serif", size: 13, color: INK },
    margin: { l: isNarrow() ? 40 : 60, r: 16, t: 36, b: 48 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest", height: 320, ...layout,
  };
  document.getElementById(id).style.height = whole.height + "px";
  const modeBarButtons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
  return Plotly.react(id, traces, whole, {
    responsive: true, displaylogo: false, modeBarButtons, displayModeBar: isNarrow() ? false : "hover",
  });
}

/** Many line segments as one trace, which keeps a crowded plot quick. */
class Segments {
  constructor(name, color, width, more = {}) {
    this.trace = {
      name, x: [], y: [], text: [], mode: "lines", line: { color, width }, hoverinfo: "text", ...more,
    };
  }

  add(x0, x1, y0, y1, text) {
    this.trace.x.push(x0, x1, null);
    this.trace.y.push(y0, y1, null);
    this.trace.text.push(text, text, "");
  }
}

const describeBand = ([low, high]) => `${low} – ${high} MHz`;

const km = metres => metres / 1000;

function siteTrace(sites, more = {}) {
  return {
    name: "site", mode: "markers", x: sites.map(site => km(site.x)), y: sites.map(site => km(site.y)),
    text: sites.map(site => plain(site.name)), hoverinfo: "text",
    marker: { symbol: "triangle-up", size: 11, color: INK, line: { color: "#fff", width: 1 } }, ...more,
  };
}
