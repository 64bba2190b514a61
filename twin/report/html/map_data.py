"""Collects the numbers from which `assets/map.js` draws the map of a run with sites."""

from typing import Any

import numpy as np

from twin.model.arrays import Floats
from twin.report.folders.position_files import (
    COLUMNS,
    project_sites,
    read_positions,
    step_stride,
    stored_thin,
)
from twin.report.folders.stored_run import StoredRun

# Beyond these, only every few steps are drawn: larger limits give a finer map on a slower page.
_MAX_PATH_POINTS = 50_000  # Counted on the truth, which has at least as many as the tracks.
_MAX_FIXES = 30_000

_COLUMNS_DRAWN = {
    "truth": ("step", "x", "y"),
    "fixes": ("step", "x", "y", "error_m"),
    "tracks": ("step", "x", "y", "var_x", "cov_xy", "var_y", "error_m"),
}


def map_data(run: StoredRun) -> dict[str, Any]:
    """Return the map's data, with projected positions in whole metres and covariances in m².

    Returns:
        A mapping with these keys.

        - `sites`: the name and position of each site.
        - `every`: the stride, in steps, of the true paths and the tracks.
        - `fixesEvery`: the stride of the fixes.
        - `targets`: for each track with a path, its `id`, `kind` and required `accuracy`, and the
          series `truth`, `fixes` and `track`. A series maps the name of a column to its values.
    """
    truth = run.truth
    thin = stored_thin(run.folder)
    stride = step_stride(truth, _MAX_PATH_POINTS, thin)
    paths = read_positions(run.folder, "truth", truth, stride)
    estimates = read_positions(run.folder, "tracks", truth, stride)
    fix_count = run.result.position.fixes if run.result.position else 0
    fix_stride = thin * (1 + fix_count // (thin * _MAX_FIXES))
    fixes = read_positions(run.folder, "fixes", truth, fix_stride)
    return {
        "sites": project_sites(truth.system),
        "every": stride,
        "fixesEvery": fix_stride,
        "targets": [
            {
                "id": track.id,
                "kind": track.kind,
                "accuracy": track.accuracy,
                "truth": _rounded_columns("truth", paths[track.id]),
                "fixes": _rounded_columns("fixes", fixes.get(track.id)),
                "track": _rounded_columns("tracks", estimates.get(track.id)),
            }
            for track in truth.tracks
            if track.id in paths
        ],
    }


def _rounded_columns(series: str, rows: Floats | None) -> dict[str, list[int]]:
    """Pick the columns that are drawn out of one track's rows from `read_positions`, if any."""
    names = ["step", *COLUMNS[series]]
    if rows is None:
        rows = np.zeros((0, len(names)))
    return {
        name: [*map(round, rows[:, names.index(name)].tolist())] for name in _COLUMNS_DRAWN[series]
    }
