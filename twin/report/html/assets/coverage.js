"use strict";
// The first map has all nodes, and map n lacks node n. An error of 0 stands for no fix.
const metres = value => value < 1000 ? `${value} m` : `${km(value)} km`;

data.maps.forEach((errors, index) => {
  const ticks = [data.levels[0] / 3, ...data.levels];
  const heat = {
    type: "heatmap", x: data.axis.map(km), y: data.axis.map(km), customdata: errors,
    z: errors.map(row => row.map(error => error ? Math.log10(error) : null)),
    zmin: Math.log10(ticks[0]), zmax: Math.log10(ticks.at(-1)), colorscale: "Viridis", reversescale: true,
    showscale: !index, colorbar: { tickvals: ticks.map(Math.log10), ticktext: ticks.map(metres), thickness: 14 },
    hoverongaps: false, hovertemplate: "%{x:.0f} km east, %{y:.0f} km north: %{customdata:,} m<extra></extra>",
  };
  draw(`coverage-${index}`, [heat, siteTrace(data.sites.filter((_, node) => node + 1 !== index))], {
    height: index || isNarrow() ? 400 : 640, showlegend: false, margin: { l: 50, r: 16, t: 10, b: 48 },
    xaxis: axis("km east", { constrain: "domain" }), yaxis: axis("km north", { scaleanchor: "x", constrain: "domain" }),
  });
});
