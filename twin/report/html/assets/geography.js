// What every map needs: its projection, its sites and its relief.
//
// A `plane` comes from `plane_data` in map_data.py, and the formulae are those of `Projection` in
// twin/geo/projection.py. Positions on it are in metres, and are drawn in kilometres.

import { escapeLabel, INK, km } from "./common.js";

const DEGREE = Math.PI / 180;

/** Brings a longitude into the range from −180° to 180°. */
export const wrapLongitude = lon => (lon % 360 + 540) % 360 - 180;

/** Returns [x, y] for a latitude and longitude in degrees. */
export function project({ centre, radii }, lat, lon) {
  const [lat0, latitude, offset] = [centre[0], lat, lon - centre[1]].map(angle => angle * DEGREE);
  const outward = Math.cos(latitude) * Math.cos(offset);
  const east = Math.cos(latitude) * Math.sin(offset);
  const north = Math.sin(latitude) * Math.cos(lat0) - outward * Math.sin(lat0);
  const up = Math.sin(latitude) * Math.sin(lat0) + outward * Math.cos(lat0);
  return [2 * radii[0] * east / (1 + up), 2 * radii[1] * north / (1 + up)];
}

/** Returns [latitude, longitude]. The longitude is within 180° of the centre's, unwrapped. */
export function unproject({ centre, radii }, x, y) {
  const lat0 = centre[0] * DEGREE;
  const east = x / radii[0];
  const north = y / radii[1];
  const up = 1 - (east ** 2 + north ** 2) / 4;
  const outward = up * Math.cos(lat0) - north * Math.sin(lat0);
  const polar = up * Math.sin(lat0) + north * Math.cos(lat0);
  const lat = Math.atan2(polar, Math.hypot(east, outward)) / DEGREE;
  return [lat, centre[1] + Math.atan2(east, outward) / DEGREE];
}

/** Returns how many times longer a distance near a point is on the plane than on the ground. */
export const planeScale = ({ radii }, x, y) =>
  1 + (x / (2 * radii[0])) ** 2 + (y / (2 * radii[1])) ** 2;

export function describePlace(plane, x, y) {
  const [lat, lon] = unproject(plane, x, y);
  return `lat ${lat.toFixed(4)}, lon ${wrapLongitude(lon).toFixed(4)}`;
}

/** Returns a trace that marks the sites on a map in kilometres. */
export function siteTrace(sites) {
  return {
    name: "site", mode: "markers", hoverinfo: "text",
    x: sites.map(site => km(site.x)),
    y: sites.map(site => km(site.y)),
    text: sites.map(site => escapeLabel(site.name)),
    marker: { symbol: "triangle-up", size: 11, color: INK, line: { color: "#fff", width: 1 } },
  };
}

/** Returns the layout of a picture beneath a map's traces, between two corners in metres. */
export function mapImage({ source, low, high }) {
  return {
    source, xref: "x", yref: "y", x: km(low[0]), y: km(high[1]),
    sizex: km(high[0] - low[0]), sizey: km(high[1] - low[1]), sizing: "stretch", layer: "below",
  };
}

/** Returns a layout's `images` for what relief.py gives, which is null if there are no hills. */
export const reliefImages = relief => relief ? [mapImage(relief)] : [];
