"""Reads xlsx workbooks, as Excel and LibreOffice save them.

A zip file comes here if it has the folder `xl/`. A cell means what its number format makes it show,
because that is what the workbook's author saw:

    stored      number format       text in the table
    7.5         0.0 "GHz"           7.5 GHz
    28000000    #,##0,, "MHz"       28 MHz
    0.2         0%                  20.0%
    600         0000                0600
"""

import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from twin.errors import InputError, quote
from twin.importers.hints import Hints
from twin.importers.tables.header_search import build_table, find_header
from twin.importers.tables.headers import TIME_UNITS
from twin.importers.tables.sheets import choose_sheet
from twin.importers.tables.table import MAX_CELLS, Row, Table, TypedNumber
from twin.model.units import FREQUENCY_UNITS

# Matches the parts of a number format that do not format the value. The groups capture their text.
_FORMAT_DECORATION = re.compile(
    r"""
      "([^"]*)"     # quoted text, like "MHz"
    | \\(.)         # an escaped character, like \M
    | \[[^]]*]      # a colour, a condition or a locale, like [Red]
    | [_*].         # padding, like _)
    """,
    re.VERBOSE,
)
# Captures the last two commas of "#,##0,,". Each such comma divides the value by 1000.
_SCALING_COMMAS = re.compile(r"[0#](,+)(?![,0#])")
_ZERO_PADDED = re.compile(r"0+:?0+")  # Matches "0000" and "00:00", which are used for times of day.
_UNITS = FREQUENCY_UNITS.keys() | TIME_UNITS.keys() | {"%"}


def read(path: Path, hints: Hints) -> Table:
    """Return the table on the sheet that `--sheet` names, or else on the one that has frequencies.

    A workbook's only sheet with any content is read whatever it holds.

    Raises:
        InputError: If the workbook is damaged, empty or too large, or if several sheets qualify.
    """
    sheets = read_sheets(path)
    scores = {}
    for name, rows in sheets.items():
        _, header_score = find_header(rows, hints)
        scores[name] = int(header_score.names_frequency)
    chosen, assumed = choose_sheet(path, scores, hints)
    table = build_table(str(path), f"on the sheet {quote(chosen)}", sheets[chosen], hints)
    table.assumed.extend(assumed)
    return table


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """Return the rows of each sheet that is not empty, by the sheet's name.

    Raises:
        InputError: If the workbook is damaged, empty or too large.
    """
    import openpyxl

    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheets = {sheet.title: list(_sheet_rows(sheet)) for sheet in book.worksheets}
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError(
            f"{path}: cannot be read as a workbook ({error}). Save it again as xlsx or CSV."
        ) from None
    if not any(sheets.values()):
        raise InputError(f"{path}: every sheet is empty. Give a table with a header.")
    return {name: rows for name, rows in sheets.items() if rows}


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs state the size wrongly.
    cell_count = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cell_count += len(row) + 1  # Empty rows count too, since they take time to read.
        if cell_count > MAX_CELLS:
            raise ValueError(f"a sheet is above the limit of {MAX_CELLS:,} cells")
        cells = [_cell_text(cell.value, cell.number_format or "") for cell in row]
        if any(cells):
            yield number, cells


def _cell_text(value: object, number_format: str) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # After a semicolon come the formats for negative numbers, zero and text.
        return TypedNumber(_number_text(value, number_format.partition(";")[0]))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime):
        # Spreadsheets count days from 1900, so a time of day past 24:00 becomes a date in 1900.
        if value.year <= 1900:
            return str(value.time())
        shows_hours = "h" in _FORMAT_DECORATION.sub("", number_format).casefold()
        if not shows_hours and value.time() == time.min:
            return str(value.date())
    return "" if value is None else str(value).strip()


def _number_text(value: float, number_format: str) -> str:
    """Write a number with all its stored digits, and the scale, unit and leading zeros it shows."""
    if number_format == "General":
        return repr(value)
    number = Decimal(repr(value))
    pattern = _FORMAT_DECORATION.sub("", number_format).strip()
    decorations = _FORMAT_DECORATION.findall(number_format)
    literal = "".join(quoted + escaped for quoted, escaped in decorations).strip()
    if "%" in pattern:
        return f"{number * 100:f}%"
    scaling = _SCALING_COMMAS.search(pattern)
    if scaling:
        number /= 1000 ** len(scaling[1])
    if literal.casefold() in _UNITS:
        return f"{number:f} {literal}"
    if _ZERO_PADDED.fullmatch(pattern) and number == int(number):
        digits = f"{int(number):0{pattern.count('0')}}"
        return f"{digits[:-2]}:{digits[-2:]}" if ":" in literal + pattern else digits
    return f"{number:f}"
