"""Decides whether a table is a spectrum analyser's trace, and finds its columns if it is.

A trace and a list of emitters may both consist of frequencies and powers. A table is taken for a
trace if its frequencies go in regular steps, each has a level, and no other column belongs in a
list. An instrument may write any number of notes above its points, and often writes no header.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from twin.errors import InputError, quote
from twin.importers import clocks
from twin.importers.hints import Hints
from twin.importers.tables import cells, headers
from twin.importers.tables.table import Row, Table, cell_at, is_number, numbered
from twin.model.arrays import Floats

# More rows take longer to examine. With fewer, an instrument's notes could fill the sample.
_SAMPLE_ROWS = 400
# Lower limits would take more lists for traces, and higher ones more traces for lists.
_MIN_POINTS = 10
_MIN_POINTS_FOR_UNLABELLED_LEVELS = 50
_MIN_REGULAR_STEP_SHARE = 0.8  # Below 1, since the frequency starts over with each sweep.

_UNIT_SUFFIX = re.compile(r" ?([kmg]?hz|db[\w/]*)$", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?(nan|inf)", re.IGNORECASE)
_LIST_ROLES = ("bandwidth", "goal", "track", "appear", "vanish", "low", "high", "pulse width")


@dataclass(frozen=True)
class TraceTable:
    """A table that holds a trace, and what its columns mean. Columns are counted from 0.

    Attributes:
        table: The rows from the first point on. Its `above` holds the instrument's notes.
        frequency_column: The column of frequencies.
        level_columns: The columns that may hold levels. The first is read.
        time_columns: A column of dates and one of times, or a single column, if the table holds one
            sweep after another. Otherwise it is empty.
        decimal_mark: "." or ",".
    """

    table: Table
    frequency_column: int
    level_columns: list[int]
    time_columns: list[int]
    decimal_mark: str


def find_trace(table: Table, hints: Hints) -> TraceTable | None:
    """Return the trace that a table holds, or None if the table is more probably a list.

    Raises:
        InputError: `--kind trace` or `--level-column` says that it is a trace, but its columns
            cannot be found. Or a column is headed as levels, and its numbers cannot be read.
    """
    is_forced = hints.kind == "trace" or "level" in hints.columns
    points = _strip_notes(table)
    trace = _ColumnFinder(_sweep_by_sweep(points), hints, is_forced).find() if points else None
    if trace is None and is_forced:
        raise table.error(
            "cannot find a trace, which has a column of frequencies in order and one of levels. "
            "Name them with --column and --level-column."
        )
    return trace


def number_in(cell: str, decimal_mark: str) -> float:
    """Return the number in a cell, ignoring a unit such as MHz or dBm, or NaN if there is none."""
    number = cells.to_float(cell, decimal_mark)
    if math.isnan(number):
        return cells.to_float(_UNIT_SUFFIX.sub("", cell), decimal_mark)
    return number


def _strip_notes(table: Table) -> Table | None:
    """Return the table from its first point on, or None if it has no block of numbers.

    The search for a header that made `table` may have picked one of an instrument's notes, such as
    "Center Freq;434000000;Hz". So that header is kept only if numbers stand under its frequency
    column, or if the points start right below it. The row above the points is their header if it
    labels every column of numbers.
    """
    numeric = {column for row in table.rows[:2] for column in _numeric_columns(row)}
    if table.delimiter != " " and numeric & set(table.columns_with_role("frequency")):
        return table
    has_header = table.header != numbered(len(table.header))
    header_rows = [(table.header_line, table.titles)] if has_header else []
    rows = [*table.above, *header_rows, *table.rows]
    layouts = [_numeric_columns(row) for row in rows[:_SAMPLE_ROWS]]
    first = _first_point(layouts)
    if first is None:
        return None
    width = len(rows[first][1])
    row_above: Row = rows[first - 1] if first else (1, [])
    line, labels = row_above
    # Spaces also split a title like "Level [dBm]", which leaves more titles than columns.
    if row_above in header_rows and (table.delimiter != " " or len(labels) == width):
        return table
    layout = layouts[first]
    labels_every_column = layout[-1] < len(labels) <= width and all(labels[i] for i in layout)
    header = labels if labels_every_column and not layouts[first - 1] else numbered(width)
    return Table(table.file, table.form, line, header, rows[first:], rows[:first])


def _sweep_by_sweep(table: Table) -> Table:
    """Return a table of timed levels that is sorted by frequency, as one sweep after another.

    It may have a row for each level, or a column for each sweep, with the time as its header.
    """
    header = table.header
    stamped = [c for c, text in enumerate(header) if ":" in text and clocks.possible_moments(text)]
    axis, *_ = *table.columns_with_role("frequency"), 0
    if len(stamped) > 1:
        times_us = [
            min(m.micros for m in clocks.possible_moments(header[c]).values()) for c in stamped
        ]
        if np.sign(np.diff(times_us)).sum() < 0:  # The newest sweep comes first.
            stamped.reverse()
        rows = [
            (row[0], [cell_at(row, axis), cell_at(row, column), header[column]])
            for column in stamped
            for row in table.rows
        ]
        return replace(table, header=[table.titles[axis], "level", "time"], rows=rows, unit_row=[])
    columns = [table.columns_with_role(role) for role in ("frequency", "level", "time")]
    if not all(columns):
        return table
    frequencies = [cell_at(row, columns[0][0]) for row in table.rows]
    runs = [len(list(run)) for _, run in groupby(frequencies)]
    # Rows of detections have runs of any length, where a recording has every bin in every sweep.
    if len(runs) != len(set(frequencies)) or 2 * min(runs, default=0) <= max(runs, default=0):
        return table
    sweeps = np.concatenate([np.arange(length) for length in runs])
    return replace(table, rows=[table.rows[i] for i in np.argsort(sweeps, kind="stable")])


def _first_point(layouts: list[tuple[int, ...]]) -> int | None:
    """Return the index of the row at which the points start, given each row's numeric columns.

    The layout of the points is the one, with two or more numbers, that most often repeats from one
    row to the next. The points start where it first does so.
    """
    repeated = [
        layout if layout == following and len(layout) > 1 else ()
        for layout, following in pairwise(layouts)
    ]
    if not any(repeated):
        return None
    commonest, _ = Counter(filter(None, repeated)).most_common(1)[0]
    return repeated.index(commonest)


def _numeric_columns(row: Row) -> tuple[int, ...]:
    """Return the columns in which a row has a number, with or without a unit, or NaN or inf."""
    texts = (
        _UNIT_SUFFIX.sub("", cells.plain_numbers(cell, ".").replace("−", "-")) for cell in row[1]
    )
    return tuple(
        i for i, text in enumerate(texts) if is_number(text) or _NOT_FINITE.fullmatch(text)
    )


class _ColumnFinder:
    """Looks for the columns of a trace, in a table that starts at its first point.

    Args:
        is_forced: Whether a flag says that the table is a trace, so that less evidence is needed.
    """

    def __init__(self, table: Table, hints: Hints, is_forced: bool) -> None:
        self._table = table
        self._hints = hints
        self._is_forced = is_forced
        self._sample = table.rows[:_SAMPLE_ROWS]
        first_row = table.rows[0]
        columns = range(len(table.header))
        numeric = {*_numeric_columns(first_row), *table.columns_with_role("frequency", "level")}
        self._numeric_columns = [column for column in columns if column in numeric]
        self._text_columns = [column for column in columns if column not in numeric]
        self._unlabelled_columns = [i for i in self._numeric_columns if _is_unlabelled(table, i)]
        numbers = [cell_at(row, i) for row in self._sample for i in self._numeric_columns]
        self._decimal_mark = hints.decimal or _guess_decimal_mark(numbers)
        stamped = [i for i in self._text_columns if clocks.possible_moments(cell_at(first_row, i))]
        named = table.columns_with_role("time")
        # A spreadsheet may have turned either of "Date" and "Time" into a number.
        is_pair = [table.title_words(column) for column in named] == [{"date"}, {"time"}]
        self._time_columns = named if is_pair else stamped[:2] or named[:1]

    def find(self) -> TraceTable | None:
        """Return the trace, or None if the table does not look like one."""
        frequency_column = self._frequency_column()
        if frequency_column is None or (self._has_list_columns() and not self._is_forced):
            return None
        level_columns = self._level_columns(frequency_column)
        if not level_columns:
            return None
        return TraceTable(
            self._table, frequency_column, level_columns, self._time_columns, self._decimal_mark
        )

    def _frequency_column(self) -> int | None:
        """Return the first candidate for the frequency whose values go in regular steps."""
        table = self._table
        # A column that starts at 0 or 1 merely numbers the points.
        unlabelled = [
            column
            for column in self._unlabelled_columns
            if self._finite_values(column, self._sample[:1]).sum() > 1
        ]
        names = self._hints.columns.get("frequency", ())
        try:
            chosen = [table.flagged_column(name, "--column") for name in names]
        except InputError:
            if self._is_forced:
                raise
            return None  # The flag names a column of a list, whose header is further up.
        candidates = chosen or table.columns_with_role("frequency") or unlabelled
        for column in candidates:
            if _has_regular_steps(self._finite_values(column, self._sample)):
                return column
        return candidates[0] if candidates and self._is_forced else None

    def _level_columns(self, frequency_column: int) -> list[int]:
        """Return the columns that may hold levels: as a flag says, as headers say, or by value."""
        table = self._table
        names = self._hints.columns.get("level")
        if names:
            return [table.flagged_column(names[0], "--level-column")]
        values = {
            column: self._finite_values(column, table.rows)
            for column in self._numeric_columns
            if column != frequency_column
        }
        labelled = [
            column for column in table.columns_with_role("level") if column != frequency_column
        ]
        for column in labelled:
            cell = cell_at(table.rows[0], column)
            if not len(values[column]) and re.search(r"\d", cell):
                cause = f"{quote(cell)} is no level. Write it like -99.5, or give --kind list."
                raise table.error_at(table.rows[0], column, cause)
        # A power that is the same in every row is a rating, and not a measurement.
        varying = {column for column in values if len(np.unique(values[column])) > 1}
        if varying.intersection(labelled):
            return [column for column in labelled if column in varying]
        # An unlabelled column must be mostly negative, as dBm are, or have other support.
        has_support = (
            self._is_forced
            or any("db" in cell.casefold() for _, note in table.above for cell in note)
            or (len(values) == 1 and len(table.rows) >= _MIN_POINTS_FOR_UNLABELLED_LEVELS)
        )
        return [
            column
            for column in self._unlabelled_columns
            if column in varying and (has_support or np.median(values[column]) < 0)
        ]

    def _has_list_columns(self) -> bool:
        """Return whether the table has names, channel numbers, bandwidths or the like.

        A list of channels may have regular steps and powers too, but that is seldom all it has.
        """
        table = self._table
        for column in set(self._text_columns) - set(self._time_columns):
            counts = Counter(cell_at(row, column) for row in self._sample)
            if 2 * max(counts.values()) < len(self._sample):  # Names vary, and units do not.
                return True
        if {"channel", "ch"} & set(headers.words(table.header[0])):
            return True
        return any(
            column not in self._unlabelled_columns
            for column in table.columns_with_role(*_LIST_ROLES)
        )

    def _finite_values(self, column: int, rows: list[Row]) -> Floats:
        values = np.array([number_in(cell_at(row, column), self._decimal_mark) for row in rows])
        finite: Floats = values[np.isfinite(values)]
        return finite


def _is_unlabelled(table: Table, column: int) -> bool:
    """Return whether a column's header suggests no role, or one only vaguely, as `Max` does."""
    guess = table.guesses[column]
    return not guess or (not guess.fit and guess.role != "other")


def _guess_decimal_mark(numbers: list[str]) -> str:
    """Return the commoner of point and comma in the numbers, or the point if they tie.

    A mark before exactly three digits may separate thousands, so it counts only if there is no
    other. There usually is, since levels seldom have three decimals.
    """
    text = " ".join(numbers)
    marks = re.findall(r"([.,])(?:\d\d?|\d{4,})(?!\d)", text) or re.findall(r"[.,]", text)
    return max(".,", key=marks.count)


def _has_regular_steps(frequencies: Floats) -> bool:
    """Return whether most steps are within a third of the step before, as on a log axis too."""
    steps = np.diff(frequencies)
    regular = (np.abs(np.diff(steps)) <= np.abs(steps[1:]) / 3) & (steps[1:] != 0)
    return len(frequencies) >= _MIN_POINTS and bool(regular.mean() >= _MIN_REGULAR_STEP_SHARE)
