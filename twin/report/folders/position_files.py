"""Defines the position files in the folder of a run with sites, and reads them.

There are three series: `truth` (the ground truth), `fixes` (single TDOA positions) and `tracks`
(the tracker's estimates). Each has a CSV file, which may be thinned or compressed as `Storage`
says. The truth and the tracks also have a GeoJSON file. `position_writer.py` writes them all, and
`read_positions` reads a CSV file in any of its forms.

The columns `lat`, `lon` and `height` are geodetic, in degrees and metres above sea level. The
columns `x` and `y` are projected: metres east and north of the middle of the sites. The covariance
(m²) and the velocity (m/s) are on that plane too, and `error_m` is the horizontal distance from the
truth.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from twin.model.arrays import Floats
from twin.model.system import System
from twin.report.formatting import id_cell, one_line
from twin.scenario.text_files import open_text
from twin.study.files import damage_reported, read_versioned
from twin.truth.ground_truth import GroundTruth

_POSITION = ("lat", "lon", "height", "x", "y")
# For each series: the columns that follow `time`, `utc`, `step` and `track`.
COLUMNS = {
    "truth": _POSITION,
    "fixes": (*_POSITION, "var_x", "cov_xy", "var_y", "error_m"),
    "tracks": (*_POSITION, "var_x", "cov_xy", "var_y", "error_m", "vx", "vy"),
}
LINE_SERIES = ("truth", "tracks")  # These have a GeoJSON file too.
THINNING = "thinning.json"  # Only a folder that is thinned has this.
THINNING_VERSION = 1

# Beyond these sizes, only every few steps are kept: larger limits give finer paths in larger files.
# They are counted on the truth, which has at least as many rows as the tracks.
_MAX_CSV_ROWS = 300_000
_MAX_GEOJSON_POINTS = 100_000

_REMEDY = "Run the scenario again."


class Storage(NamedTuple):
    """Says how the CSV files of positions are kept small.

    Attributes:
        thin: They hold only steps whose number is a multiple of this.
        compress: Whether they are gzipped, with names that end in `.csv.gz`.
    """

    thin: int = 1
    compress: bool = False


def csv_name(series: str, compressed: bool) -> str:
    return f"{series}.csv.gz" if compressed else f"{series}.csv"


FILES = (
    *(csv_name(series, compressed) for series in COLUMNS for compressed in (False, True)),
    *(f"{series}.geojson" for series in LINE_SERIES),
    THINNING,
)


def csv_path(folder: Path, series: str) -> Path:
    """Return a series' compressed file if the folder has only that, and else its plain one."""
    plain = folder / csv_name(series, compressed=False)
    compressed = folder / csv_name(series, compressed=True)
    return compressed if compressed.exists() and not plain.exists() else plain


def stored_thin(folder: Path) -> int:
    """Return the `thin` with which a folder was written, which is 1 if it was not thinned."""
    path = folder / THINNING
    if not path.exists():
        return 1
    with damage_reported(path, _REMEDY):
        return max(1, int(read_versioned(path, THINNING_VERSION, _REMEDY)["thin"]))


def truth_rows(truth: GroundTruth) -> int:
    """Return how many rows the truth would have if every step were kept."""
    return sum(len(truth.active_steps(track)) for track in truth.tracks if track.path)


def csv_strides(truth: GroundTruth, thin: int = 1) -> dict[str, int]:
    """Return, for each series, the n such that its CSV file holds every n-th step."""
    stride = _coarsened(thin, truth_rows(truth), _MAX_CSV_ROWS)
    return {"truth": stride, "fixes": thin, "tracks": stride}


def step_stride(truth: GroundTruth, max_rows: int, thin: int = 1) -> int:
    """Return n such that keeping every n-th step leaves at most about `max_rows` of the truth.

    The result is a multiple of the stride of the CSV files, so they hold every step that it keeps.
    For a stored run, `thin` is `stored_thin` of its folder.
    """
    return _coarsened(csv_strides(truth, thin)["truth"], truth_rows(truth), max_rows)


def geojson_stride(truth: GroundTruth, thin: int) -> int:
    """Return the n such that the GeoJSON files hold every n-th step."""
    return step_stride(truth, _MAX_GEOJSON_POINTS, thin)


def _coarsened(stride: int, rows: int, max_rows: int) -> int:
    """Return the least multiple of `stride` that leaves at most `max_rows` of `rows`."""
    return stride * max(1, math.ceil(rows / (stride * max_rows)))


def read_positions(
    folder: Path, series: str, truth: GroundTruth, stride: int = 1
) -> dict[str, Floats]:
    """Read the rows of one series whose step is a multiple of `stride`.

    The file may be plain or compressed, and from any release. An end that a killed run left
    unfinished is ignored.

    Returns:
        For the id of each track that has such rows, an (n, 1 + k) array. Its columns are the step,
        and then the k of `COLUMNS[series]`.

    Raises:
        InputError: The file is missing or damaged.
    """
    ids = ids_with_position(truth)
    # Release 0.2.0 wrote an id as `one_line` gives it, with an apostrophe if it was a formula.
    row_of_cell = {
        prefix + one_line(name): row for prefix in ("'", "") for row, name in enumerate(ids)
    }
    row_of_cell |= {id_cell(name): row for row, name in enumerate(ids)}
    path = csv_path(folder, series)
    with damage_reported(path, _REMEDY):
        lines = _complete_lines(path)
        if stride > 1:
            lines = (line for line in lines if int(line.split(",", 3)[2]) % stride == 0)
        first_line = next(lines, None)
        if first_line is None:
            return {}
        table = np.loadtxt(
            chain([first_line], lines),
            delimiter=",",
            quotechar='"',
            comments=None,
            usecols=(3, 2, *range(4, 4 + len(COLUMNS[series]))),  # track, step and the others
            converters={3: row_of_cell.__getitem__},
            ndmin=2,
        )
    return split_by_track(table[:, 0], table[:, 1:], ids)


def split_by_track(rows: Floats, values: Floats, ids: Sequence[str]) -> dict[str, Floats]:
    """Group (n, k) values by track, in the order of `ids`. Value i belongs to `ids[rows[i]]`."""
    order = rows.argsort(kind="stable")
    groups = np.split(values[order], rows[order].searchsorted(range(1, len(ids))))
    return {track_id: group for track_id, group in zip(ids, groups, strict=False) if len(group)}


def project_sites(system: System) -> list[dict[str, Any]]:
    """Return each site's `name`, and its projected position `x`, `y` in whole metres."""
    from twin.geo.earth import site_positions  # Only a world with sites loads geodesy.
    from twin.geo.projection import Projection

    geodetic = site_positions(system.sites)
    projected = Projection(geodetic).project(geodetic).round().tolist()
    return [
        {"name": site.name, "x": x, "y": y}
        for site, (x, y) in zip(system.sites, projected, strict=True)
    ]


def ids_with_position(truth: GroundTruth) -> list[str]:
    """Return the ids of the tracks that have a path, in the order of their rows."""
    return [track.id for track in truth.tracks if truth.has_position(track)]


def _complete_lines(path: Path) -> Iterator[str]:
    """Yield the lines below the header, except an end that a killed run left unfinished."""
    with open_text(path) as stream, suppress(EOFError):  # A gzip member may be cut short.
        for line in islice(stream, 1, None):
            if line.endswith("\n"):
                yield line
