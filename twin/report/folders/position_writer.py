"""Writes the position files that `position_files.py` describes, while a run goes on.

Each plan's rows are appended to the CSV files in one write. In a compressed file they are a gzip
member of their own, so a run that is killed leaves files that any gzip reader takes. The few
points that the GeoJSON files hold are kept in memory, and written when the run ends.
"""

import gzip
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import IO

import numpy as np

from twin import fast_json
from twin.model.arrays import Floats, Integers
from twin.model.system import steps_to_seconds
from twin.report import geojson
from twin.report.folders import position_files
from twin.report.folders.position_files import COLUMNS, Storage
from twin.report.formatting import csv_quoted, id_cell
from twin.study.files import open_for_writing_bytes, to_json, write_atomically
from twin.truth.ground_truth import GroundTruth
from twin.world.records import PositionRecords, PositionSamples

# Seven decimals of a degree are about a centimetre, like two decimals of a metre.
_DEGREE_DECIMALS = 7
_OTHER_DECIMALS = 2
_GZIP_LEVEL = (
    1  # Level 6 takes over four times as long, and makes files that are about 15% smaller.
)


class PositionWriter:
    """The open position files of one run."""

    def __init__(self, folder: Path, truth: GroundTruth, storage: Storage) -> None:
        self._folder = folder
        self._system = truth.system
        self._compresses = storage.compress
        self._strides = position_files.csv_strides(truth, storage.thin)
        self._line_stride = position_files.geojson_stride(truth, storage.thin)
        self._ids = position_files.ids_with_position(truth)
        self._id_cells = np.array(
            [f"{csv_quoted(id_cell(name))},".encode() for name in self._ids], object
        )
        # For each GeoJSON file, blocks of rows: the target, step, longitude, latitude and height.
        self._points: dict[str, list[Floats]] = {
            series: [np.zeros((0, 5))] for series in position_files.LINE_SERIES
        }
        if storage.thin > 1:
            thinning = {"version": position_files.THINNING_VERSION, "thin": storage.thin}
            write_atomically(folder / position_files.THINNING, to_json(thinning))
        self._streams: dict[str, IO[bytes]] = {}
        for series, columns in COLUMNS.items():
            path = folder / position_files.csv_name(series, storage.compress)
            self._streams[series] = open_for_writing_bytes(path)
            self._write(
                series, ",".join(("time", "utc", "step", "track", *columns)).encode() + b"\n"
            )

    def append(self, records: PositionRecords) -> None:
        """Append the positions of one plan to the CSV files."""
        steps = np.unique(records.truth.steps)  # The other series have no further steps.
        time_cells = np.array([self._time_cells(step) for step in steps.tolist()], object)
        for series, samples in records._asdict().items():
            kept = np.flatnonzero(samples.steps % self._strides[series] == 0)
            if not len(kept):
                continue
            kept_steps = samples.steps[kept]
            rows = samples.rows[kept]
            numbers = _rounded_columns(samples, kept)
            cells = [b"\n"] * (4 * len(kept))
            cells[0::4] = time_cells[steps.searchsorted(kept_steps)].tolist()
            cells[1::4] = self._id_cells[rows].tolist()
            cells[2::4] = _number_cells(numbers)
            self._write(series, b"".join(cells))
            if series in self._points:
                points = np.column_stack((rows, kept_steps, numbers[:, [1, 0, 2]]))
                self._points[series].append(points[kept_steps % self._line_stride == 0])

    def write_geojson(self) -> None:
        """Write the truth and the tracks as GeoJSON: the sites, and a line for each track."""
        sites = geojson.site_features(self._system.sites)
        for series, blocks in self._points.items():
            points = np.concatenate(blocks)
            by_track = position_files.split_by_track(points[:, 0], points[:, 1:], self._ids)
            lines = [
                geojson.line_feature(
                    rows[:, 1:],
                    track=track_id,
                    start=self._middle_of_step_s(float(rows[0, 0])),
                    end=self._middle_of_step_s(float(rows[-1, 0])),
                )
                for track_id, rows in by_track.items()
            ]
            write_atomically(self._folder / f"{series}.geojson", geojson.dumps([*sites, *lines]))

    def close(self) -> None:
        with ExitStack() as closing:  # On a full disk, closing one may fail.
            for stream in self._streams.values():
                closing.enter_context(stream)

    def _write(self, series: str, lines: bytes) -> None:
        stream = self._streams[series]
        stream.write(gzip.compress(lines, _GZIP_LEVEL, mtime=0) if self._compresses else lines)
        stream.flush()

    def _time_cells(self, step: int) -> bytes:
        """Return the cells `time`, `utc` and `step`. For `utc`, the run starts on 1970-01-01."""
        seconds = self._middle_of_step_s(step)
        utc = datetime.fromtimestamp(seconds, UTC)
        return f"{seconds},{utc:%Y-%m-%dT%H:%M:%S.%fZ},{step},".encode()

    def _middle_of_step_s(self, step: float) -> float:
        return round(steps_to_seconds(self._system, step + 0.5), 6)


def _rounded_columns(samples: PositionSamples, kept: Integers) -> Floats:
    """Return some of the samples as an (n, k) array, in the order of their series' `COLUMNS`."""
    covariances = None
    if samples.covariances is not None:
        covariances = samples.covariances[:, [0, 0, 1], [0, 1, 1]]  # var_x, cov_xy, var_y
    parts = (samples.geodetic, samples.projected, covariances, samples.errors, samples.velocities)
    columns = np.column_stack([part for part in parts if part is not None]).take(kept, axis=0)
    rounded = columns.round(_OTHER_DECIMALS)
    rounded[:, :2] = columns[:, :2].round(_DEGREE_DECIMALS)
    return rounded


def _number_cells(numbers: Floats) -> list[bytes]:
    """Return each row of an array as numbers between commas.

    JSON has them so, as in `[[1.5,2.0],[3.0,4.5]]`, and its encoder formats a whole array at once.
    """
    if not np.isfinite(numbers).all():  # JSON has neither NaN nor infinity.
        return [",".join(map(str, row)).encode() for row in numbers.tolist()]
    return fast_json.dumps(numbers)[2:-2].split(b"],[")
