"""Tells an analyser's trace from a list: its frequencies go in even steps, each with a level."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError, quote
from twin.importers import clocks
from twin.importers.hints import Hints
from twin.importers.tables import cells, headers
from twin.importers.tables.table import Row, Table, cell_at, is_number, numbered

_ROWS_SAMPLED = 400
_FEWEST_POINTS = 10
_MANY_POINTS = 50
_UNIT = re.compile(r" ?([kmg]?hz|db[\w/]*)$", re.IGNORECASE)
_NAN = re.compile(r"[-+]?(nan|inf)", re.IGNORECASE)
_OF_LISTS = ("bandwidth", "goal", "track", "appear", "vanish", "low", "high", "pulse width")


@dataclass(frozen=True)
class Trace:
    table: Table
    """From the first point on. `above` has the instrument's notes."""
    frequency: int  # columns, like the next two
    levels: list[int]
    stamp: list[int]
    """A date and a time, or one that has both, if the table holds sweep after sweep."""
    mark: str


def find_trace(table: Table, hints: Hints) -> Trace | None:
    """None if the table is rather a list, unless a flag insists."""
    insists = hints.kind == "trace" or "level" in hints.columns
    if (body := _body(table)) and (trace := _Judge(body, hints, insists).trace()):
        return trace
    if insists:
        raise table.error(
            "cannot find a trace, which has a column of frequencies in order and one of levels. "
            "Name them with --column and --level-column."
        )
    return None


def _body(table: Table) -> Table | None:
    """Starts where rows of the commonest pattern of numbers do. A header is just above that."""
    has_header = table.header != numbered(len(table.header))
    numbers = {index for row in table.rows[:2] for index in _numeric_columns(row)}
    if table.delimiter != " " and numbers & set(table.having("frequency")):
        return table
    heading = [(table.header_line, table.titles)] * has_header
    rows = [*table.above, *heading, *table.rows]
    patterns = [_numeric_columns(row) for row in rows[:_ROWS_SAMPLED]]
    repeated = [one if one == other and len(one) > 1 else () for one, other in pairwise(patterns)]
    if not any(repeated):
        return None
    usual = Counter(filter(None, repeated)).most_common(1)[0][0]
    first = repeated.index(usual)
    width, (line, above) = len(rows[first][1]), rows[first - 1] if first else (1, [])
    if [(line, above)] == heading and (table.delimiter != " " or len(above) == width):
        return table
    names_all = usual[-1] < len(above) <= width and all(above[index] for index in usual)
    header = above if names_all and not patterns[first - 1] else numbered(width)
    return Table(table.file, table.form, line, header, rows[first:], rows[:first])


def _numeric_columns(row: Row) -> tuple[int, ...]:
    plain = (_UNIT.sub("", cells.plain_numbers(cell, ".").replace("−", "-")) for cell in row[1])
    return tuple(i for i, cell in enumerate(plain) if is_number(cell) or _NAN.fullmatch(cell))


def value(cell: str, mark: str) -> float:
    """The number in a cell, without any unit. NaN if there is none."""
    number = cells.to_float(cell, mark)
    return cells.to_float(_UNIT.sub("", cell), mark) if math.isnan(number) else number


class _Judge:
    def __init__(self, table: Table, hints: Hints, insists: bool) -> None:
        self._table, self._hints, self._insists = table, hints, insists
        self._sample = table.rows[:_ROWS_SAMPLED]
        named = table.having("frequency", "level")
        own = {*_numeric_columns(table.rows[0]), *named}
        self._numeric = sorted(own & set(range(len(table.header))))
        numbers = [cell_at(row, index) for row in self._sample for index in self._numeric]
        # Levels have decimals, and not in threes. A mark before three digits may be either.
        marks = re.findall(r"([.,])(?:\d\d?|\d{4,})(?!\d)", " ".join(numbers)) or re.findall(
            r"[.,]", " ".join(numbers)
        )
        self._mark = hints.decimal or max(".,", key=marks.count)
        self._worded = [i for i in range(len(table.header)) if i not in self._numeric]
        stamped = [i for i in self._worded if clocks.readings(cell_at(table.rows[0], i))]
        self._stamp = stamped[:2] or table.having("time")[:1]

    def trace(self) -> Trace | None:
        frequency = self._frequency()
        if frequency is None or (self._says_more() and not self._insists):
            return None
        levels = self._levels(frequency)
        return Trace(self._table, frequency, levels, self._stamp, self._mark) if levels else None

    def _frequency(self) -> int | None:
        table = self._table
        # A column that starts at 0 or 1 numbers the points.
        unnamed = [i for i in self._unnamed() if self._values(i, self._sample[:1]).sum() > 1]
        names = self._hints.columns.get("frequency", ())
        try:
            given = [table.column(name, "--column") for name in names]
        except InputError:
            if self._insists:
                raise
            return None  # It names a column of a list, whose header is further up.
        candidates = given or table.having("frequency") or unnamed
        even = [index for index in candidates if _is_even(self._values(index, self._sample))]
        return next(iter(even or candidates * self._insists), None)

    def _levels(self, frequency: int) -> list[int]:
        table = self._table
        if named := self._hints.columns.get("level"):
            return [table.column(named[0], "--level-column")]
        others = {i: self._values(i, table.rows) for i in self._numeric if i != frequency}
        varying = [index for index, values in others.items() if len(np.unique(values)) > 1]
        plainly = (
            self._insists
            or any("db" in cell.casefold() for _, note in table.above for cell in note)
            or (len(others) == 1 and len(table.rows) >= _MANY_POINTS)
        )
        unnamed = [i for i in self._unnamed() if i in varying]
        for index in table.having("level"):
            cell = cell_at(table.rows[0], index)
            if index != frequency and not len(others[index]) and re.search(r"\d", cell):
                cause = f"{quote(cell)} is no level. Write it like -99.5, or give --kind list."
                raise table.error_at(table.rows[0], index, cause)
        named_so = [index for index in table.having("level") if index in varying]
        return named_so or [i for i in unnamed if plainly or np.median(others[i]) < 0]

    def _says_more(self) -> bool:
        """A list of channels may have even steps and powers too, but that is not all it has."""
        table, vague = self._table, self._unnamed()
        for index in set(self._worded) - set(self._stamp):
            counts = Counter(cell_at(row, index) for row in self._sample)
            if 2 * max(counts.values()) < len(self._sample):
                return True
        channels = {"channel", "ch"} & set(headers.words(table.header[0]))
        return bool(channels) or any(index not in vague for index in table.having(*_OF_LISTS))

    def _unnamed(self) -> list[int]:
        """Numeric columns whose headers say nothing, or only something like `Max`."""
        guesses = [(index, self._table.guesses[index]) for index in self._numeric]
        return [i for i, guess in guesses if not guess or (not guess.fit and guess.role != "other")]

    def _values(self, index: int, rows: list[Row]) -> NDArray[np.float64]:
        values = np.array([value(cell_at(row, index), self._mark) for row in rows])
        finite: NDArray[np.float64] = values[np.isfinite(values)]
        return finite


def _is_even(frequencies: NDArray[np.float64]) -> bool:
    """Each step is much like the last, which a logarithmic axis passes too."""
    steps = np.diff(frequencies)
    alike = (np.abs(np.diff(steps)) <= np.abs(steps[1:]) / 3) & (steps[1:] != 0)
    return len(frequencies) >= _FEWEST_POINTS and bool(alike.mean() >= 0.8)
