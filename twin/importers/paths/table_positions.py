"""Finds and reads the positions in a table, whatever the order and the form of their angles.

Numbers alone do not say whether the longitude comes first, or whether 3303.5 means 33°03.5′. So
each possible reading is tried on a sample. The plainest one that stays on the globe is taken,
unless it is far from the sites and another is near them.
"""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from twin.errors import InputError, quote
from twin.geo import earth
from twin.importers.findings import Findings
from twin.importers.paths import log_columns, motion
from twin.importers.paths.angles import WKT_POINT, parse_angle, split_position
from twin.importers.paths.log_columns import header_matches, nominees, sample_cells
from twin.importers.tables.columns import ColumnRoles
from twin.importers.tables.table import Row, Table, TypedNumber, cell_at
from twin.model.arrays import Floats
from twin.model.sites_and_motion import Site

_NEAR_M = 200_000  # A reading that is this near a site needs no rival.
_FAR_M = 1_000_000  # One that is this far from every site has nothing in its favour.
_ROWS_SAMPLED = 300
_MIN_SCALED_DEG = 0.1
_MAX_MAGNITUDE = 1e12  # No angle is this large, in any form.
_PADDED_DEGREES_AND_MINUTES = re.compile(r"\D*00\d\d\d?[.,]")  # Matches "0012.34" and "00003.5".
# The headers of a column of hemispheres, and of one that has the same letters for another reason.
_HEMISPHERE = r"^(n ?s|e ?w|north ?south|east ?west)\b|hemi|(lat|lon)\w* ?(dir|ref|ns|ew|n s|e w)"
_HEADING = r"heading|course|bearing|wind|^direction$"
# What a header says after the angle's name, if its column has minutes of arc, or seconds.
_SIXTIETHS = (r"mm?|min(ute)?[sn]?|['′’]", r"ss?|se[ck](ond|unde)?[sn]?|[\"″”]|''")
_NAMES = {"lat": "lat", "lon": "lon|lng"}
_HEMISPHERES = {"lat": ("north", "south"), "lon": ("east", "west")}


def _from_sexagesimal(numbers: Floats) -> Floats:
    degrees, minutes = np.divmod(np.abs(numbers), 100)
    return np.where(minutes < 60, np.sign(numbers) * (degrees + minutes / 60), np.nan)


_DEGREES = "degrees"
_NMEA = "degrees and minutes, as in ddmm.mmmm"
# How each form of angle becomes degrees. All but the first two are taken only near the sites.
_FORMS: dict[str, Callable[[Floats], Floats]] = {
    _DEGREES: lambda numbers: numbers,
    _NMEA: _from_sexagesimal,
    "units of 1e-7°": lambda numbers: numbers / 1e7,  # MAVLink, u-blox and Google
    "units of 1e-6°": lambda numbers: numbers / 1e6,
    "semicircles": lambda numbers: numbers * 180 / 2**31,  # Garmin's FIT
    "units of 1e-4′": lambda numbers: numbers / 600_000,  # AIS as it is sent
    "radians": np.degrees,
    "the form ddmmss": lambda numbers: _from_sexagesimal(_from_sexagesimal(numbers)),
}


def read_positions(
    columns: ColumnRoles, rows: list[Row], sites: Sequence[Site], findings: Findings
) -> Floats:
    """Assign the roles "lat" and "lon", and return each row's position.

    Returns:
        (rows, 3) the latitude and longitude in degrees, and the third number of a cell that holds a
        whole position. Whatever is missing or unreadable is NaN.

    Raises:
        InputError: If no column has positions.
    """
    table = columns.table
    shared = _assign_columns(columns, rows)
    if shared is None:
        angles = [_read_angles(columns, rows, role) for role in ("lat", "lon")]
        numbers = np.array([*angles, [math.nan] * len(rows)]).T
        orders = [[0, 1]]
    else:
        parts = [[*split_position(cell_at(row, shared)), "", "", ""][:3] for row in rows]
        numbers = np.array([[parse_angle(part) for part in row] for row in parts])
        orders = _possible_orders(columns, rows, shared)
    numbers[np.abs(numbers) > _MAX_MAGNITUDE] = np.nan
    firsts = [columns.roles[role][0] for role in ("lat", "lon")]
    texts = [cell for column in firsts for _, cell in sample_cells(rows, column)]
    is_padded = any(map(_PADDED_DEGREES_AND_MINUTES.match, texts))
    forms = [form for form in _FORMS if not (is_padded and form == _DEGREES)]
    form, order = _choose_reading(numbers, forms, orders, sites)
    if form != _DEGREES:
        findings.assume(f"Latitudes and longitudes are in {form}.")
    if shared is not None and len(orders) > 1:
        first, flag = ("longitude", "--lat-column") if order[0] else ("latitude", "--lon-column")
        findings.assume(
            f"In {table.quote_headers([shared])}, the {first} comes first. "
            f"For the other order, name that column with {flag}."
        )
    numbers[:, :2] = _FORMS[form](numbers[:, order])
    return numbers


def _assign_columns(columns: ColumnRoles, rows: list[Row]) -> int | None:
    """Assign "lat" and "lon", and return their column if they share one."""
    table = columns.table
    shared = [c for c in columns.indices("lat", "lon") if log_columns.holds_positions(rows, c)]
    if not shared:
        for role in ("lat", "lon"):
            for column in nominees(table, role):
                if column not in columns.indices("lat", "lon") and _holds_angles(rows, column):
                    columns.roles.setdefault(role, [column])
        missing = [role for role in ("lat", "lon") if role not in columns]
        if not missing:
            for role in ("lat", "lon"):
                columns.roles[role] = _split_angle_columns(columns, rows, role)
            return None
        # The geometry of a database's export may have any header.
        cells = (cell for _, row in rows[:_ROWS_SAMPLED] for cell in enumerate(row))
        with_points = [c for c, cell in cells if c < len(table.header) and WKT_POINT.match(cell)]
        candidates = nominees(table, "position") + with_points[:1]
        shared = [c for c in candidates if log_columns.holds_positions(rows, c)]
        if not shared or columns.flagged & {"lat", "lon"}:
            raise _missing_angles_error(columns, rows, missing)
    columns.roles["lat"] = columns.roles["lon"] = shared[:1]
    return shared[0]


def _split_angle_columns(columns: ColumnRoles, rows: list[Row], role: str) -> list[int]:
    """Return the column of an angle, or those of its whole degrees, minutes and perhaps seconds.

    Each further part is named for the angle, like "lat_min". If it directly follows the last one,
    its header may be only "min", or blank, as under a merged cell.
    """
    table = columns.table
    named = [c for c, title in enumerate(table.titles) if re.search(_NAMES[role], title.casefold())]
    all_but_unit = re.compile(rf".*({_NAMES[role]})(g?itude|g)?|dec(imal)?|[\s\d_.()\[\]-]")
    units = [all_but_unit.sub("", title.casefold()) for title in table.titles]
    minutes, seconds = (
        [c for c, unit in enumerate(units) if re.fullmatch(f"({pattern})+", unit)]
        for pattern in _SIXTIETHS
    )
    blank = [c for c, title in enumerate(table.titles) if not title]
    others = [] if role in columns.flagged else [c for c in named if c not in minutes + seconds]
    for degrees in others or columns.roles[role]:
        parts = [degrees]
        for with_unit in (minutes, seconds):
            found = [c for c in (*named, parts[-1] + 1) if c in with_unit + blank]
            found = [c for c in found if c not in parts and _fractions(rows, c)]
            if not found or _fractions(rows, parts[-1]) != {0}:
                break
            parts.append(found[0])
        if len(parts) > 1:
            return parts
    return columns.roles[role]


def _fractions(rows: list[Row], column: int) -> set[float]:
    """Return the fractional parts of a sample of the column's numbers."""
    numbers = (_parse_part(cell) for _, cell in sample_cells(rows, column))
    return {number % 1 for number in numbers if math.isfinite(number)}


def _parse_part(cell: str) -> float:
    """Return the number in a cell of degrees, minutes or seconds, which may repeat its unit."""
    return parse_angle(re.sub(r"(?i) ?(min|sec|['′’\"″”])+$", "", cell))


def _missing_angles_error(columns: ColumnRoles, rows: list[Row], roles: list[str]) -> InputError:
    """Return the error for roles without a column, which quotes a cell that should be an angle."""
    for column in nominees(columns.table, roles[0]):
        for row, cell in sample_cells(rows, column)[:1]:
            remedy = f"Write it like -33.5 or 33°30'S, or name another with --{roles[0]}-column."
            return columns.table.error_at(row, column, f"{quote(cell)} is no angle. {remedy}")
    return log_columns.missing_column_error(columns, *roles)


def _holds_angles(rows: list[Row], column: int) -> bool:
    return any(not math.isnan(parse_angle(cell)) for _, cell in sample_cells(rows, column))


def _read_angles(columns: ColumnRoles, rows: list[Row], role: str) -> list[float]:
    """Read the angles, signed by a column of hemispheres or by a header like "Lon (°W)"."""
    table = columns.table
    column, *sixtieths = parts = columns.roles[role]
    positive, negative = _HEMISPHERES[role]
    angles = [parse_angle(cell_at(row, column)) for row in rows]
    for power, part in enumerate(sixtieths, 1):
        fractions = [_parse_part(cell_at(row, part)) for row in rows]
        # Between 0° and −1°, the minus sign may stand before the minutes.
        angles = [
            math.copysign(abs(a) + abs(f) / 60**power, a or min(a, f)) if abs(f) <= 60 else math.nan
            for a, f in zip(angles, fractions, strict=True)
        ]
    signs = {positive: 1, positive[0]: 1, negative: -1, negative[0]: -1}
    hemispheres = _find_hemispheres(table, rows, parts, signs)
    if hemispheres is not None:
        columns.roles[f"{positive} or {negative}"] = [hemispheres]
        letters = (cell_at(row, hemispheres).casefold() for row in rows)
        return [abs(a) * signs.get(x, math.nan) for a, x in zip(angles, letters, strict=True)]
    named = {signs[word] for word in table.title_words(column) & signs.keys()}
    return [-abs(angle) for angle in angles] if named == {-1} else angles


def _find_hemispheres(
    table: Table, rows: list[Row], angles: list[int], signs: dict[str, int]
) -> int | None:
    """Return the column of hemispheres that is beside an angle's columns, or is named for it."""
    named = [c for c in range(len(table.header)) if header_matches(table, c, _HEMISPHERE)]
    beside = [c for c in (max(angles) + 1, min(angles) - 1) if c in range(len(table.header))]
    beside = [c for c in beside if not header_matches(table, c, _HEADING)]
    for column in named + beside:
        sample = sample_cells(rows, column)
        if sum(cell.casefold() in signs for _, cell in sample) > 0.75 * len(sample):
            return column
    return None


def _possible_orders(columns: ColumnRoles, rows: list[Row], column: int) -> list[list[int]]:
    """Return where the latitude and the longitude may stand within a cell, likeliest first."""
    lat_first, lon_first = [0, 1], [1, 0]
    flagged = columns.flagged & {"lat", "lon"}
    if len(flagged) == 1:
        return [lat_first if "lat" in flagged else lon_first]
    _, cell = sample_cells(rows, column)[0]
    table = columns.table
    # GeoJSON's "coordinates" have the longitude first, and other programs' JSON follows it.
    is_geojson = isinstance(cell, TypedNumber) and header_matches(table, column, "coord")
    if is_geojson or WKT_POINT.match(cell) or header_matches(table, column, "(lon|lng).*lat"):
        return [lon_first, lat_first]
    return [lat_first, lon_first]


def _choose_reading(
    numbers: Floats, forms: list[str], orders: list[list[int]], sites: Sequence[Site]
) -> tuple[str, list[int]]:
    """Return the form and the order of the angles, of which the first are the plainest."""
    filled = numbers[np.abs(numbers[:, :2]).sum(axis=1) > 0]
    sample = filled[:: 1 + len(filled) // _ROWS_SAMPLED]
    site_ecef = earth.to_ecef(earth.site_positions(sites)) if sites else np.zeros((1, 3))
    readings = []
    for form in forms:
        for order in orders:
            angles = _FORMS[form](sample[:, order])
            on_globe = angles[(np.abs(angles) <= (90, 360)).all(axis=1)]
            # A form that scales the angles down too far puts any log at 0°, 0°.
            is_shrunk = form != forms[0] and (np.abs(on_globe) < _MIN_SCALED_DEG).all()
            if 2 * len(on_globe) > len(sample) and not is_shrunk:
                offsets_m = motion.sea_level_ecef(on_globe)[:, None] - site_ecef
                distances_m = np.linalg.norm(offsets_m, axis=-1).min(axis=1)
                readings.append((float(np.median(distances_m)), form, order))
    if not readings:
        return forms[0], orders[0]
    plainest = readings[0]
    # Angles that are valid as degrees are never scaled down.
    rivals = [r for r in readings if plainest[1] != _DEGREES or r[1] in (_DEGREES, "radians")]
    nearest = min(rivals, key=lambda reading: reading[0])
    if nearest[0] < _FAR_M and (plainest[0] > _NEAR_M or plainest[1] != _DEGREES):
        return nearest[1:]
    # Degrees in the wrong columns can pass for NMEA's form too, but do not exceed 360.
    is_nmea = plainest[1] == _NMEA and np.abs(sample[:, :2]).max() > 360
    return plainest[1:] if is_nmea or plainest[1] == forms[0] else (forms[0], orders[0])
