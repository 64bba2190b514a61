"""Collects the numbers from which `assets/run/map.js` draws the map of a run with sites."""

from typing import Any

import numpy as np

from twin.geo import earth
from twin.geo.projection import Projection
from twin.model.arrays import Floats
from twin.report.folders.position_files import (
    COLUMNS,
    project_sites,
    read_positions,
    step_stride,
    stored_thin,
)
from twin.report.folders.stored_run import StoredRun
from twin.report.html.packing import pack
from twin.report.html.relief import relief_data

# Beyond these, only every few steps are drawn: larger limits give a finer map on a larger page.
_MAX_PATH_POINTS = 150_000  # Counted on the truth, which has at least as many as the tracks.
_MAX_FIXES = 60_000
_RELIEF_MARGIN = 1.5  # The relief is this much wider than the paths and the sites need.
_MAX_METRES = 1e8  # A track that has diverged is drawn no further out.


def map_data(run: StoredRun) -> dict[str, Any]:
    """Return the map's data, with projected positions in whole metres.

    Returns:
        A mapping with these keys.

        - `sites`: the name and position of each site.
        - `plane`, `relief`: see `plane_data` and `relief_data`.
        - `every`: the stride, in steps, of the true paths and the tracks.
        - `fixesEvery`: the stride of the fixes.
        - `targets`: for each track with a path, its `id` and `kind`, and the series `truth`,
          `fixes` and `track`. See `_series`.
    """
    truth = run.truth
    thin = stored_thin(run.folder)
    stride = step_stride(truth, _MAX_PATH_POINTS, thin)
    paths = read_positions(run.folder, "truth", truth, stride)
    estimates = read_positions(run.folder, "tracks", truth, stride)
    fix_count = run.result.position.fixes if run.result.position else 0
    fix_stride = thin * (1 + fix_count // (thin * _MAX_FIXES))
    fixes = read_positions(run.folder, "fixes", truth, fix_stride)

    sites = earth.site_positions(truth.system.sites)
    projection = Projection(sites)
    x_column = 1 + COLUMNS["truth"].index("x")
    places_m = np.vstack(
        [projection.project(sites), *(rows[:, x_column : x_column + 2] for rows in paths.values())]
    )
    middle_m = (places_m.min(axis=0) + places_m.max(axis=0)) / 2
    radius_m = _RELIEF_MARGIN * max(1.0, np.abs(places_m - middle_m).max())
    landscape = truth.links.landscape
    return {
        "sites": project_sites(truth.system),
        "plane": plane_data(sites),
        "relief": relief_data(landscape, projection, middle_m - radius_m, middle_m + radius_m),
        "every": stride,
        "fixesEvery": fix_stride,
        "targets": [
            {
                "id": track.id,
                "kind": track.kind,
                "truth": _series("truth", paths[track.id]),
                "fixes": _series("fixes", fixes.get(track.id)),
                "track": _series("tracks", estimates.get(track.id)),
            }
            for track in truth.tracks
            if track.id in paths
        ],
    }


def plane_data(sites: Floats) -> dict[str, list[float]]:
    """Return what `assets/geography.js` needs to repeat the `Projection` around (n, 3) sites.

    That is the latitude and longitude of its `centre`, and its `radii` N and M.
    """
    centre = earth.centroid(sites)
    return {"centre": centre[:2].tolist(), "radii": earth.curvature_radii(centre).tolist()}


def _series(name: str, rows: Floats | None) -> dict[str, str]:
    """Pack the columns that are drawn, of one track's rows from `read_positions`.

    All series have `step`, `x` and `y`, and the estimates have their `error`. The tracker's also
    have the standard deviations along the `major` and `minor` axes of the covariance, and the
    `angle` of the major axis from x, in milliradians.
    """
    names = ["step", *COLUMNS[name]]
    table = dict(zip(names, np.zeros((len(names), 0)) if rows is None else rows.T, strict=True))
    columns = {key: table[key] for key in ("step", "x", "y")}
    if name != "truth":
        columns["error"] = table["error_m"]
    if name == "tracks":
        mean = (table["var_x"] + table["var_y"]) / 2
        half_difference = (table["var_x"] - table["var_y"]) / 2
        radius = np.hypot(half_difference, table["cov_xy"])
        columns["major"] = np.sqrt(mean + radius)
        columns["minor"] = np.sqrt(np.maximum(mean - radius, 0))
        columns["angle"] = 1000 * np.arctan2(table["cov_xy"], half_difference) / 2
    return {
        key: pack(np.nan_to_num(values).clip(-_MAX_METRES, _MAX_METRES))
        for key, values in columns.items()
    }
