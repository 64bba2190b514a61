"""Finds the column that says which target each row of a table belongs to.

A column of transponder addresses is trusted. Any other is judged by the motion that results from
it: if it merges several targets, their path is erratic, as `motion.erratic_steps` defines it.
"""

import re

import numpy as np
from numpy.typing import NDArray

from twin.importers.findings import Findings, normalized_name
from twin.importers.paths import motion
from twin.importers.paths.log_columns import TRANSPONDER_ID, VEHICLE_ID, header_matches, nominees
from twin.importers.tables import cells
from twin.importers.tables.columns import ColumnRoles
from twin.importers.tables.table import Row, cell_at
from twin.model.arrays import Floats

_FRACTION = re.compile(r"-?\d+[.,]\d+")  # Matches "271.5", which is no id.
_WHOLE_FLOAT = re.compile(r"^(\d+)\.0$")  # Matches "367000140.0", as pandas writes an id.
_HASH = re.compile(r"(?=.*\d)[\w-]{16,}")
_WAYPOINT = re.compile(r"(?i)start|end|finish|wpt?|waypoint|point")
_ROWS_JUDGED = 20_000
_SHARE_MARGIN = 0.05  # A worse header wins only if its share of erratic steps is this much lower.
_MIN_ROWS_PER_TARGET = 3  # With fewer, any column could part the rows into plausible paths.
_MAX_COURSE_ERROR_DEG = 10


class RowMotion:
    """The times and positions of the first usable rows, which can be parted into targets."""

    def __init__(self, rows: list[Row], times_us: Floats, positions: Floats) -> None:
        angles = np.abs(positions[:, :2])
        is_usable = np.isfinite(times_us) & (angles <= (90, 360)).all(axis=1) & angles.any(axis=1)
        usable = np.flatnonzero(is_usable)[:_ROWS_JUDGED]
        self._rows = [rows[index] for index in usable]
        self._points = np.c_[times_us, positions][usable]

    def names(self, column: int | None) -> list[str]:
        """Return the id of each row, if this column holds the ids."""
        return read_names(self._rows, column)

    def erratic_share(self, names: list[str]) -> float:
        """Return the share of the steps that are erratic, plus that of the rows without an id."""
        points, is_joined = self._in_order(names)
        erratic = motion.erratic_steps(points, is_joined).sum() / max(1, is_joined.sum())
        return float(erratic) + names.count("") / max(1, len(names))

    def instant_share(self, names: list[str]) -> float:
        """Return the share of the steps in which a target moves, and no time passes."""
        points, is_joined = self._in_order(names)
        changes = np.diff(points[:, :3], axis=0)[is_joined]
        is_instant = (changes[:, 0] == 0) & changes[:, 1:].any(axis=1)
        return float(is_instant.sum() / max(1, len(changes)))

    def are_courses(self, names: list[str]) -> bool:
        """Return whether these numbers are the direction in which their own rows move."""
        points, is_joined = self._in_order(names, np.array([float(name or 0) for name in names]))
        north, east = np.diff(points[:, 1:3], axis=0).T
        bearings = np.degrees(np.arctan2(east * np.cos(np.radians(points[1:, 1])), north))
        errors = np.abs((bearings - points[1:, 3] + 180) % 360 - 180)
        errors = errors[is_joined & ((north != 0) | (east != 0))]
        return len(errors) > 0 and bool(np.median(errors) < _MAX_COURSE_ERROR_DEG)

    def _in_order(
        self, names: list[str], values: Floats | None = None
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """Return the points by target and time, and whether each step stays with one target.

        Args:
            values: A number for each row, to take the place of its height.
        """
        _, targets = np.unique(names, return_inverse=True)
        order = np.lexsort((self._points[:, 0], targets))
        points = self._points if values is None else np.c_[self._points[:, :3], values]
        return points[order], np.diff(targets[order]) == 0


def read_names(rows: list[Row], column: int | None) -> list[str]:
    """Return the name of each row's target, or "" where it is not known.

    Ids that differ only in letter case get the first spelling. If there is only one id, it serves
    every row, since a flight's log may lack the callsign at first.
    """
    texts = [] if column is None else [cell_at(row, column) for row in rows]
    spellings: dict[str, str] = {}
    names = {}
    for text in dict.fromkeys(texts):
        name = "" if cells.is_blank(text) else _WHOLE_FLOAT.sub(r"\1", normalized_name(text))
        names[text] = spellings.setdefault(name.casefold(), name)
    known = [name for name in spellings.values() if name] or ["target"]
    return known * len(rows) if len(known) == 1 else [names[text] for text in texts]


def choose_id_column(columns: ColumnRoles, rows: RowMotion, findings: Findings) -> int | None:
    """Return the column of the targets' ids, or None if all rows are of one target."""
    if "track" in columns.flagged:
        return columns["track"]
    table = columns.table
    nameless = rows.names(None)
    named = {}
    for column in nominees(table, "track"):
        names = rows.names(column)
        if names == nameless:
            continue
        if header_matches(table, column, TRANSPONDER_ID) and 2 * names.count("") < len(names):
            return column
        if not any(map(_FRACTION.fullmatch, set(names))):
            named[column] = names
    # A column "id" or "name" may label the rows, and a column "track" may be the course.
    labels = [
        column
        for column, names in named.items()
        if len(set(names)) > max(1, 0.9 * len(names))
        and not header_matches(table, column, "|".join(VEHICLE_ID))
        and not (header_matches(table, column, "^(id|name)$") and _are_words(names))
    ]
    doubtful = [
        c for c in named if header_matches(table, c, "^track$") and _may_be_courses(named[c])
    ]
    # A column with only one value comes last, since it may name the logger or the fleet.
    eligible = sorted(named, key=lambda column: len(set(named[column])) == 1)
    shares: dict[int | None, float] = {
        column: rows.erratic_share(named[column])
        for column in eligible
        if column not in labels + doubtful and 2 * named[column].count("") < len(nameless)
    }
    shares = shares or {None: rows.erratic_share(nameless)}
    least = min(shares.values())
    best = next(column for column, share in shares.items() if share <= least + _SHARE_MARGIN)
    # No one target is in several places at one time, however near they are.
    if labels and rows.instant_share(rows.names(best)) == 1:
        shares[best] = 1
    is_erratic = shares[best] > motion.MAX_ERRATIC_SHARE
    if not is_erratic and rows.instant_share(rows.names(best)) <= motion.MAX_ERRATIC_SHARE:
        if labels and best is None:
            findings.assume(
                f"{table.quote_headers(labels[:1])} labels the points of one path. If each row is "
                "a target, name that column with --track-column."
            )
        return best

    other = _column_that_parts_targets(columns, rows, is_erratic)
    if other is not None:
        findings.warn(
            f"The ids are taken from {table.quote_headers([other])}, since it parts the rows into "
            "possible paths. Check that it names the targets (--track-column)."
        )
        return other
    # One wild point in a short log also makes erratic steps, but not more than every other one.
    if labels and shares[best] > 0.5:
        findings.assume("The rows make no one path, so each is a target (--track-column).")
        return labels[0]
    return best


def _are_words(names: list[str]) -> bool:
    """Return whether ids are like "tug-1" and "ferry", and not like numbers, UUIDs or waypoints."""
    stems = {re.sub(r"[\d\W]", "", name) for name in names}
    labels_rows = any(map(_HASH.fullmatch, names)) or any(map(_WAYPOINT.fullmatch, stems))
    are_vehicles = any(re.search(VEHICLE_ID[-1], stem.casefold()) for stem in stems)  # "Boat 1"
    return (are_vehicles or len(stems - {""}) > 1) and not labels_rows


def _may_be_courses(names: list[str]) -> bool:
    """Return whether ids are all whole degrees, and do not simply count the targets."""
    distinct = set(names) - {""}
    if not all(re.fullmatch(r"[0-9]{1,3}", name) for name in distinct):
        return False
    return len(distinct) < max(map(int, distinct), default=0) <= 360


def _column_that_parts_targets(
    columns: ColumnRoles, rows: RowMotion, is_erratic: bool
) -> int | None:
    """Return the unused column that gives plausible paths with the fewest targets, if any does.

    Args:
        is_erratic: False if the only fault so far is that rows share their times. The column must
            then mend that, and hold words, since numbers may be the fractions of a coarse time.
    """
    target_counts = {}
    for column in columns.unused():
        names = rows.names(column)
        distinct = set(names)
        is_sparse = _MIN_ROWS_PER_TARGET * len(distinct) > len(names)
        if is_sparse or any(map(_FRACTION.fullmatch, distinct)):
            continue
        are_words = all(any(map(str.isalpha, name)) for name in distinct)
        if not is_erratic and not (are_words and rows.instant_share(names) == 0):
            continue
        is_course = _may_be_courses(names) and rows.are_courses(names)
        if not is_course and rows.erratic_share(names) <= _SHARE_MARGIN:
            target_counts[column] = len(distinct)
    return min(target_counts, key=target_counts.__getitem__, default=None)
