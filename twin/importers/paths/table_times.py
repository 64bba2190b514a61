"""Finds the columns of a table of positions that may hold its times, and reads one of them."""

import math
import re
from dataclasses import replace

import numpy as np

from twin.errors import InputError
from twin.importers import clocks
from twin.importers.clocks import DAY
from twin.importers.findings import Findings
from twin.importers.hints import Hints
from twin.importers.paths import log_columns
from twin.importers.paths.log_columns import has_header, header_matches, nominees, sample_cells
from twin.importers.paths.log_values import on_one_clock, read_number
from twin.importers.tables import cells
from twin.importers.tables.columns import ColumnRoles
from twin.importers.tables.table import Row, Table, cell_at
from twin.importers.tables.time_reader import TimeReader
from twin.model.arrays import Floats
from twin.model.band import SECOND

_DECIMAL_COMMA = re.compile(r"\d+,\d+")  # Matches "12,5".
_SERIAL_DATE = re.compile(r"\d{5}")  # Matches "46085", a spreadsheet's count of days.
_SECOND_OF_MINUTE = re.compile(r"([0-5]?\d|6[0-3])(\.0)?")  # In AIS, 60 to 63 mean "unknown".
_WEEK, _SECOND_OF_WEEK = r"^(gps ?)?(week|wn)( number)?$", r"gps|\b[st]ow\b|of week"
_CELLS_PARSED = 20
# For a time that is split over adjacent columns: what they make, how to join them, and the headers.
_HOUR, _MINUTE = r"hh?|h(ou)?rs?", r"mm?|min(ute)?s?"
_PARTS = (
    ("date", "{}.{}.{}", (r"dd?|da?y", r"mm?|mo(n|nth)?", r"yy(yy)?|y(ea)?r")),
    ("time", "{}:{:0>2}:{:0>2}", (_HOUR, _MINUTE, r"ss?|sec(ond)?s?")),
    ("time", "{}:{:0>2}", (_HOUR, _MINUTE)),
)


def join_split_times(table: Table) -> tuple[Table, set[int]]:
    """Add a column for a date that is split into year, month and day, and likewise for a time.

    Returns:
        The table, and the columns that were joined.
    """
    joined: set[int] = set()
    for title, form, patterns in _PARTS:
        width = len(table.header)
        for start in range(width - len(patterns) + 1):
            free = [c for c in range(start, start + len(patterns)) if c not in joined]
            found = [[c for c in free if header_matches(table, c, f"^({p})$")] for p in patterns]
            if all(found):
                parts = [columns[0] for columns in found]
                joined.update(parts)
                header = [*table.header, f"{title} ({', '.join(table.header[c] for c in parts)})"]
                rows = [_with_joined_cell(row, width, form, parts) for row in table.rows]
                table = replace(table, header=header, rows=rows)
                break
    return table, joined


def _with_joined_cell(row: Row, width: int, form: str, parts: list[int]) -> Row:
    texts = [cell_at(row, column).removesuffix(".0") for column in parts]
    cell = re.sub(r":(\d[.,])", r":0\1", form.format(*texts)) if all(texts) else ""
    return row[0], [*(cell_at(row, column) for column in range(width)), cell]


def time_candidates(columns: ColumnRoles, rows: list[Row]) -> list[int]:
    """Return the columns that may hold the times, likeliest first.

    The time of the position itself beats that of the record. Then come dates with times and times
    of day, then bare numbers, and last what may be only a date or the second of the minute.

    Raises:
        InputError: If there is no such column.
    """
    if "appear" in columns.flagged:
        return columns.roles["appear"]
    table = columns.table
    named = nominees(table, "appear")
    ranks = {}
    for column in dict.fromkeys(named + columns.unused()):
        texts = [cell for _, cell in sample_cells(rows, column)]
        moments = _moments(texts)
        has_clocks = any(moment.clock is not None for moment in moments)
        if column not in named:
            # Under a header in any language, these are times. Long numbers may be anything.
            if has_clocks and ":" in texts[0] and not header_matches(table, column, "^et[ad]|of+s"):
                ranks[column] = 3
        elif not any(re.match(r"\+?\d", text) for text in texts) and not moments:
            continue
        elif all(map(_SECOND_OF_MINUTE.fullmatch, texts)):
            ranks[column] = 4
        elif has_clocks:
            ranks[column] = 0 if header_matches(table, column, log_columns.POSITION_TIME) else 1
        else:
            ranks[column] = 5 if moments or header_matches(table, column, r"\bdate$") else 2
    if not ranks:
        raise log_columns.missing_column_error(columns, "appear")
    return sorted(ranks, key=ranks.__getitem__)


def read_times_us(
    columns: ColumnRoles, rows: list[Row], hints: Hints, findings: Findings
) -> Floats:
    """Return the time of each row from the column "appear", or NaN if it is blank or unreadable.

    A time of day gets its date from the column that this assigns the role "date", if there is one.

    Raises:
        InputError: If the form of the times is ambiguous, or most of them are unreadable.
    """
    column = columns.roles["appear"][0]
    sample = sample_cells(rows, column)
    # Times have no thousands separators, so any comma between digits is a decimal mark.
    has_commas = any(_DECIMAL_COMMA.fullmatch(text) for _, text in sample)
    reader = TimeReader(columns, "appear", sample, hints, "," if has_commas else ".", findings)
    columns.roles.pop("date", None)
    is_dated = any(moment.midnight for moment in _moments([text for _, text in sample]))
    dates = None if is_dated else _date_reader(columns, rows, hints, findings)

    moments: dict[int, clocks.Moment] = {}
    errors = []
    for index, row in enumerate(rows):
        cell = cell_at(row, column)
        if cells.is_blank(cell):
            continue
        try:
            time = reader.read(row, cell)
            moment = clocks.Moment(0, time) if isinstance(time, int) else time
            if dates and moment.micros < 2 * DAY:
                date_us = dates.read_us(row, columns.cell(row, "date"))
                moment = clocks.Moment(date_us - date_us % DAY, moment.micros)
            moments[index] = moment
        except InputError as error:
            errors.append(error)
    if len(errors) > len(moments):
        raise InputError(f"{errors[0]} Or name another column with --time-column.")
    times_us = np.full(len(rows), math.nan)
    # Midnights are counted forwards in time, and some logs have the newest row first.
    is_reversed = np.sign(np.diff([moment.micros for moment in moments.values()])).sum() < 0
    order = list(moments)[:: -1 if is_reversed else 1]
    times_us[order] = on_one_clock((moments[index] for index in order), findings)
    if header_matches(columns.table, column, _SECOND_OF_WEEK) and not (is_dated or dates):
        for weeks in (c for c in columns.unused() if header_matches(columns.table, c, _WEEK)):
            columns.roles["week"] = [weeks]
            times_us += np.array([read_number(cell_at(row, weeks)) for row in rows]) * 7 * DAY
            break
    if header_matches(columns.table, column, "^now$"):  # readsb gives the position's age beside it.
        for ages in (c for c in columns.unused() if header_matches(columns.table, c, "^seen pos$")):
            columns.roles["age of the position"] = [ages]
            times_us -= np.nan_to_num([read_number(cell_at(row, ages)) for row in rows]) * SECOND
    is_in_minute = all(_SECOND_OF_MINUTE.fullmatch(text) for _, text in sample)
    runs_back = (np.diff(times_us) < 0).any()
    if is_in_minute and runs_back and has_header(columns.table, r"mmsi|^min(ute)?s?$"):
        findings.warn(
            f"{columns.table.quote_headers([column])} may be only the second of the minute. "
            "If so, give the file a column of whole times (--time-column)."
        )
    return times_us


def _date_reader(
    columns: ColumnRoles, rows: list[Row], hints: Hints, findings: Findings
) -> TimeReader | None:
    """Assign the role "date" to a column of dates, if there is one, and return its reader."""
    # "UTC time" takes "UTC date", and not "Local date".
    words = columns.table.title_words
    time_words = words(columns.roles["appear"][0])
    for column in sorted(nominees(columns.table, "date"), key=lambda c: not words(c) & time_words):
        sample = sample_cells(rows, column)
        texts = [text for _, text in sample]
        is_serial = any(map(_SERIAL_DATE.fullmatch, texts)) and len(max(texts, key=len)) == 5
        has_dates = is_serial or any(moment.midnight for moment in _moments(texts))
        if has_dates and column != columns["appear"]:
            columns.roles["date"] = [column]
            return TimeReader(columns, "date", sample, hints, ".", findings)
    return None


def _moments(texts: list[str]) -> list[clocks.Moment]:
    """Return the dates and times of day among a few of the texts, or nothing if most are none."""
    few = texts[:: 1 + len(texts) // _CELLS_PARSED]
    readings = [list(clocks.possible_moments(text).values()) for text in few]
    moments = [reading[0] for reading in readings if reading]
    return moments if 2 * len(moments) >= len(few) else []
