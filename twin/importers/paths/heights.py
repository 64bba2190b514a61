"""Finds and reads the heights in a table of positions, never guessing between feet and metres.

A cell may give its unit, like "3048 m" or "FL100". The unit of a bare number comes from
`--height-unit`, or else from the column's title or a column of units, or else from the service
whose columns the table has, such as metres for OpenSky and feet for Flightradar24.
"""

import math
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError, quote
from twin.importers.findings import Findings
from twin.importers.hints import Hints
from twin.importers.paths import log_columns
from twin.importers.paths.log_columns import (
    ABOVE_GROUND,
    ABOVE_TAKE_OFF,
    header_matches,
    nominees,
    sample_cells,
)
from twin.importers.paths.position_log import (
    FLIGHT_LEVEL_M,
    FOOT,
    HEIGHT_UNITS,
    ON_GROUND,
    HeightDatum,
)
from twin.importers.tables import cells
from twin.importers.tables.column_units import StatedUnit, claim_stated_unit
from twin.importers.tables.columns import ColumnRoles
from twin.importers.tables.decimal_marks import find_decimal_mark
from twin.importers.tables.table import Row, Table, cell_at
from twin.model.arrays import Floats


class _Service(NamedTuple):
    name: str
    required_headers: set[str]  # In lower case, without underscores
    unit: str
    zero_is_ground: bool = False


_SERVICES = (
    _Service("OpenSky", {"icao24", "baroaltitude"}, "metres"),
    _Service(
        "Flightradar24", {"timestamp", "utc", "callsign", "position", "altitude"}, "feet", True
    ),
    _Service("readsb", {"hex", "altbaro"}, "feet"),
    _Service("dump1090", {"hex", "seenpos"}, "feet"),
    _Service("GPX", {"ele"}, "metres"),
    _Service("ArduPilot", {"timeus", "lat", "lng", "alt"}, "metres"),
    _Service("GPSLogger", {"elevation", "accuracy", "bearing", "satellites", "provider"}, "metres"),
)
_FLIGHT_LEVEL = re.compile(r"FL ?(\d{1,3})", re.IGNORECASE)  # Matches "FL100", which is 10,000 ft.
_THOUSANDS_WITH_POINT = re.compile(r"[1-9]\d?\.\d{3}")  # Matches "6.400".
_GROUND_WORDS = {"ground", "gnd", "grnd", "on ground"}
_TRUE_WORDS = {"true", "t", "yes", "1", "-1"}
_ROWS_SAMPLED = 2000


def read_heights_m(
    columns: ColumnRoles, rows: list[Row], third_numbers: Floats, hints: Hints, findings: Findings
) -> Floats:
    """Assign the role "height" to up to two columns, and return each row's heights by them.

    Args:
        third_numbers: What follows the angles in a cell that holds a whole position. It is the
            height if no column has one.

    Returns:
        (rows, 2) the height by the better measure and by the other. Each may be NaN or `ON_GROUND`.

    Raises:
        InputError: If nothing gives the unit of the heights, or their decimal mark is ambiguous.
    """
    heights_m = np.full((len(rows), 2), math.nan)
    _assign_columns(columns, rows, has_terrain=hints.traffic.landscape is not None)
    if "height" not in columns:
        if np.isfinite(third_numbers).any():
            columns.roles["height"] = columns.roles["lat"]
            findings.assume(
                "A position's third number is its height, by default in metres (--height-unit)."
            )
            heights_m[:, 0] = third_numbers * (hints.traffic.height_unit or 1)
        return heights_m

    mark = _decimal_mark(columns, rows, hints, findings)
    for measure, column in enumerate(columns.roles["height"]):
        needed = np.isnan(heights_m[:, 0])
        heights_m[:, measure] = _read_column(columns, rows, column, needed, mark, hints, findings)
    heights_m[_find_on_ground(columns, rows, heights_m, findings)] = ON_GROUND
    return heights_m


def read_datums(columns: ColumnRoles, rows: list[Row]) -> list[HeightDatum]:
    """Return what each row's height counts from, by its header or by a cell like "90 m AGL"."""
    if "height" not in columns:
        return ["sea"] * len(rows)
    column = columns.roles["height"][0]
    if header_matches(columns.table, column, ABOVE_GROUND):
        is_from_take_off = header_matches(columns.table, column, ABOVE_TAKE_OFF)
        return ["take-off" if is_from_take_off else "ground"] * len(rows)
    return ["ground" if cell_at(row, column)[-3:].lower() == "agl" else "sea" for row in rows]


def _assign_columns(columns: ColumnRoles, rows: list[Row], has_terrain: bool) -> None:
    """Choose the two best columns that have any heights, and one above the ground only alone.

    Over terrain, heights above the ground are preferred: they cannot end up under the model of it.
    """
    table = columns.table
    usable = [c for c in nominees(table, "height") if _has_heights(sample_cells(rows, c))]
    above_sea = [c for c in usable if not header_matches(table, c, ABOVE_GROUND)]
    relative = [c for c in usable if c not in above_sea]
    above_ground = [c for c in relative if not header_matches(table, c, ABOVE_TAKE_OFF)]
    preferred = above_ground[:1] if has_terrain else []
    if usable:
        columns.roles.setdefault("height", preferred or above_sea[:2] or usable[:1])


def _has_heights(sample: list[tuple[Row, str]]) -> bool:
    return any(re.search("[1-9]", cell) or cell.casefold() in _GROUND_WORDS for _, cell in sample)


def _decimal_mark(columns: ColumnRoles, rows: list[Row], hints: Hints, findings: Findings) -> str:
    """Return the heights' decimal mark. The angles show it where a height like 35.000 does not."""
    table = columns.table
    sample = rows[:: 1 + len(rows) // _ROWS_SAMPLED]
    angles = [] if columns["lat"] == columns["lon"] else columns.indices("lat", "lon")
    try:
        return find_decimal_mark(table, sample, columns.roles["height"] + angles, hints, findings)
    except InputError:  # The angles are written differently.
        return find_decimal_mark(table, sample, columns.roles["height"], hints, findings)


def _read_column(
    columns: ColumnRoles,
    rows: list[Row],
    column: int,
    needed: NDArray[np.bool_],
    mark: str,
    hints: Hints,
    findings: Findings,
) -> list[float]:
    """Return a column's heights in metres, and report the unreadable ones in the `needed` rows."""
    table = columns.table
    unit = _choose_unit(columns, column, hints, findings)
    texts = {cell for _, cell in sample_cells(rows, column) if re.search("[1-9]", cell)}
    is_doubtful = unit.title_unit == FOOT and mark == "." and not hints.decimal
    if is_doubtful and texts and all(map(_THOUSANDS_WITH_POINT.fullmatch, texts)):
        findings.warn(
            f"The point in {table.quote_headers([column])}, as in {quote(max(texts))}, is taken "
            "for a decimal mark. If it separates thousands, give --decimal comma."
        )
    heights_m = []
    without_unit = []
    for row, is_needed in zip(rows, needed, strict=True):
        cell = cell_at(row, column)
        number = cells.to_float(cell, mark)
        is_bare = math.isfinite(number)
        unit_m = unit.for_row(row) or math.nan
        heights_m.append(number * unit_m if is_bare else _parse_height_m(cell, mark))
        if math.isnan(heights_m[-1]) and is_needed and not cells.is_blank(cell):
            if is_bare:
                without_unit.append(row)
            what = "height without a unit (--height-unit)" if is_bare else "unreadable height"
            findings.skip(f"{what}, whose point was kept", table.row_location(row))
    if len(without_unit) > (~needed).sum() + np.isfinite(heights_m).sum():
        remedy = "Say which with --height-unit m or --height-unit ft."
        raise table.error_at(without_unit[0], column, f"could be feet or metres. {remedy}")
    return heights_m


def _parse_height_m(cell: str, mark: str) -> float:
    """Return the height in a cell like "-10 m", "FL100" or "ground", or NaN if it has none."""
    if cell.casefold() in _GROUND_WORDS:
        return ON_GROUND
    if flight_level := _FLIGHT_LEVEL.fullmatch(cell):
        return int(flight_level[1]) * FLIGHT_LEVEL_M
    unsigned = cell.lstrip("-−")
    without_datum = re.sub(r"(?i) ((from |above )?a?m?sl|agl)$", "", unsigned)
    height_m = cells.with_unit(without_datum, mark, HEIGHT_UNITS)
    return height_m if unsigned == cell else -height_m


def _choose_unit(columns: ColumnRoles, column: int, hints: Hints, findings: Findings) -> StatedUnit:
    """Return the metres in the unit of a column's bare numbers. It is false if nothing gives it."""
    unit_m = hints.traffic.height_unit
    if not unit_m and (stated := claim_stated_unit(columns, "height", column, HEIGHT_UNITS)):
        return stated
    if not unit_m and header_matches(columns.table, column, log_columns.FLIGHT_LEVEL):
        unit_m = FLIGHT_LEVEL_M
    if not unit_m and (service := _find_service(columns.table)):
        unit_m = HEIGHT_UNITS[service.unit]
        findings.assume(
            f"Its columns are {service.name}'s, whose heights are {service.unit} (--height-unit)."
        )
    return StatedUnit(unit_m, None, HEIGHT_UNITS)


def _find_service(table: Table) -> _Service | None:
    present = {header.casefold().replace("_", "") for header in table.header}
    return next((service for service in _SERVICES if service.required_headers <= present), None)


def _find_on_ground(
    columns: ColumnRoles, rows: list[Row], heights_m: Floats, findings: Findings
) -> list[int]:
    """Return the rows that are on the ground, by the service's 0 or by a column like "onground"."""
    table = columns.table
    service = _find_service(table)
    zeros: list[int] = np.flatnonzero(heights_m[:, 0] == 0).tolist()
    if zeros and service and service.zero_is_ground:
        findings.assume(f"In {service.name}'s logs, a height of 0 means on the ground.")
        return zeros
    for column in columns.unused():
        if header_matches(table, column, r"^(is ?)?(on ?)?(ground|gnd)$"):
            columns.roles["on the ground"] = [column]
            lacking = zeros + np.flatnonzero(np.isnan(heights_m).all(axis=1)).tolist()
            return [i for i in lacking if cell_at(rows[i], column).casefold() in _TRUE_WORDS]
    return []
