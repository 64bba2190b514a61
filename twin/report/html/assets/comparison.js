"use strict";
const schedulers = [...new Set(data.groups.flatMap(group => group.runs.map(run => run.scheduler)))];

function showSpread(id, runs) {
  const rows = schedulers
    .map((name, i) => ({ name, color: PALETTE[i % PALETTE.length], value: run => run.theta,
      runs: runs.filter(run => run.scheduler === name) }))
    .filter(row => row.runs.length);
  const bounded = new Map(runs.filter(run => run.bound !== null).map(run => [run.seed, run]));
  if (bounded.size) {
    rows.push({ name: "lower bound", color: SOFT, value: run => run.bound, runs: [...bounded.values()] });
  }
  const traces = rows.map((row, position) => ({
    type: "box", orientation: "h", x: row.runs.map(row.value), y0: position, width: 0.55,
    boxpoints: "all", pointpos: 0, jitter: 0.6, hoveron: "points", hoverinfo: "text+x",
    text: row.runs.map(run => `seed ${run.seed}`), marker: { color: row.color, size: 5 },
    line: { width: 1.2 },
  }));
  draw(id, traces, {
    height: 90 + 48 * rows.length, showlegend: false, margin: { l: 220, r: 16, t: 16, b: 48 },
    xaxis: axis("Θ, one dot for each seed (lower is better)", { rangemode: "tozero" }),
    yaxis: namedAxis(rows.map(row => row.name), 32, { range: [rows.length - 0.5, -0.5] }),
  });
}

function showPairs(id, pairs) {
  const isClear = pair => pair.low !== null && (pair.low > 0 || pair.high < 0);
  const shorten = name => name.length > 28 ? "…" + name.slice(-27) : name;
  const names = pairs.map(pair => `${shorten(pair.scheduler)} − ${shorten(pair.against)}`);
  draw(id, [{
    mode: "markers", x: pairs.map(pair => pair.difference), y: pairs.map((_, i) => i),
    hoverinfo: "x", marker: { size: 9, color: pairs.map(pair => isClear(pair) ? INK : "#fff"),
      line: { color: INK, width: 1.5 } },
    error_x: { array: pairs.map(pair => pair.high === null ? 0 : pair.high - pair.difference),
      color: INK, thickness: 1.5 },
  }], {
    height: 90 + 30 * pairs.length, margin: { l: 220, r: 16, t: 16, b: 48 },
    xaxis: axis("paired difference in Θ, with its 95% interval (filled if it excludes zero)",
      { zeroline: true, zerolinecolor: RED, rangemode: "tozero" }),
    yaxis: namedAxis(names, 60, { range: [pairs.length - 0.5, -0.5] }),
  });
}

data.groups.forEach(({ runs, pairs }, index) => {
  showSpread(`spread-${index}`, runs);
  if (pairs.length) showPairs(`pairs-${index}`, pairs);
});
