"""Reads a table of places where a site could stand, from CSV or xlsx.

    name,lat,lon,mast
    summit,44.27,-71.30,20

Only the position is required. It may be written in any way that a position log may have it.
"""

import math
import re
import zipfile
from pathlib import Path

from twin.errors import InputError, quote
from twin.importers import unsupported
from twin.importers.findings import Findings
from twin.importers.hints import Hints
from twin.importers.paths.log_columns import header_matches, nominees
from twin.importers.paths.position_log import HEIGHT_UNITS
from twin.importers.paths.table_positions import read_positions
from twin.importers.tables import cells, delimited, workbook
from twin.importers.tables.columns import ColumnRoles
from twin.importers.tables.header_search import build_table
from twin.importers.tables.table import Row, Table, cell_at
from twin.scenario import size_limits
from twin.scenario.map_sections import SiteSpec
from twin.scenario.text_files import open_text, read_text, refuse_pipe

_MAGIC_BYTES = 64
_MAX_MAST_M = 1000  # No tower is this tall, so such a number is a height above the sea.
_FORM = "Give a CSV or xlsx table with the columns lat and lon, and perhaps name and mast."
# The patterns of each role's header, best first. A position log would pass over "Site latitude".
_HEADERS = {
    "lat": (r"^(site|station) lat(itude)?$",),
    "lon": (r"^(site|station) (lon|lng|long|longitude)$",),
    "mast": (
        r"^mast( ?height| agl)?$|^masthöhe$",
        r"^(?!.*(msl|asl|sea)).*((mast|tower|antenna) ?height|height.*(mast|tower|antenna))",
        r"\bagl\b|above ground",
    ),
    "name": (
        r"^((site|station|candidate) ?)?name$",
        r"^(site|station|candidate|place|label)$",
        r"\bname\b",
        r"^((site|station|candidate) ?)?id$",
    ),
}


def read_sites(path: Path) -> tuple[list[SiteSpec], list[str]]:
    """Return the sites in a table, and sentences on what was assumed or left out.

    A site for which the table has no name or no mast has None there.

    Raises:
        InputError: The file is no such table, or a row has a bad position, mast or name.
    """
    table = _read_table(path)
    findings = Findings(assumed=table.assumed)
    columns = _assign_roles(table, findings)
    rows = table.rows
    if not rows:
        raise table.error(f"has a header and no rows. {_FORM}")
    try:
        positions = read_positions(columns, rows, (), findings)
    except InputError:  # Its message names the flags of `twin import`.
        raise table.error(
            f"has no latitudes and longitudes among {table.quote_all_headers()}. {_FORM}"
        ) from None

    sites = []
    for row, (lat, lon, _) in zip(rows, positions.tolist(), strict=True):
        is_footnote = sum(map(bool, row[1])) == 1 and math.isnan(lat) and math.isnan(lon)
        if is_footnote or all(cells.is_blank(columns.cell(row, role)) for role in ("lat", "lon")):
            findings.skip("row without a position", table.row_location(row))
            continue
        _check_angle(columns, row, "lat", -90 <= lat <= 90)
        _check_angle(columns, row, "lon", -180 <= lon <= 360)
        mast_m = _read_mast_m(columns, row)
        sites.append(SiteSpec(name=_read_name(columns, row), lat=lat, lon=lon, mast=mast_m))
    # What follows the first sentence of an assumption is a flag of `twin import`.
    notes = [text.partition(". ")[0].rstrip(".") + "." for text in findings.assumed]
    notes += [f"Skipped {text}." for text in findings.skipped]
    if unused := columns.unused():
        notes.append(f"These columns are not used: {table.quote_headers(unused)}.")
    return sites, [f"{path.name}: {note}" for note in notes]


def _read_table(path: Path) -> Table:
    """Read delimited text, or the first sheet of a workbook that has a column of positions."""
    refuse_pipe(path)
    with open_text(path, "latin-1") as stream:  # Latin-1 gives back the bytes unchanged.
        unsupported.refuse_by_magic(path, stream.read(_MAGIC_BYTES).encode("latin-1"))
    if not zipfile.is_zipfile(path):
        return delimited.parse(path, read_text(path, size_limits.FILE_BYTES), Hints())
    sheets = workbook.read_sheets(path)
    tables = [build_table(str(path), name, rows, Hints()) for name, rows in sheets.items()]
    placed = [t for t in tables if nominees(t, "lat") or _find_column(t, "lat") is not None]
    if len(placed) > 1:
        placed[0].assumed.append(f"Only the sheet {quote(placed[0].form)} is read.")
    return (placed or tables)[0]


def _assign_roles(table: Table, findings: Findings) -> ColumnRoles:
    columns = ColumnRoles(table, Hints(), findings)
    for role in _HEADERS:
        column = _find_column(table, role)
        if column is not None and column not in columns.indices(*columns.roles):
            columns.roles[role] = [column]
    return columns


def _find_column(table: Table, role: str) -> int | None:
    indices = range(len(table.header))
    matches = (c for each in _HEADERS[role] for c in indices if header_matches(table, c, each))
    return next(matches, None)


def _check_angle(columns: ColumnRoles, row: Row, role: str, is_valid: bool) -> None:
    if not is_valid:
        what = "latitude" if role == "lat" else "longitude"
        raise columns.table.error_at(
            row,
            columns.roles[role][0],
            f"{quote(columns.cell(row, role))} is no {what}. Give degrees on WGS 84, like -33.5 or "
            "33°30'S, and check the order of the columns.",
        )


def _read_mast_m(columns: ColumnRoles, row: Row) -> float | None:
    column = columns["mast"]
    if column is None or cells.is_blank(cell_at(row, column)):
        return None
    cell = cell_at(row, column)
    text = re.sub(r",(?!\d{3}\b)", ".", cell)  # Any other comma may separate thousands.
    mast_m = cells.to_float(text, ".") * (columns.table.title_unit(column, HEIGHT_UNITS) or 1)
    if math.isnan(mast_m):
        mast_m = cells.with_unit(text, ".", HEIGHT_UNITS)
    if not 0 <= mast_m <= _MAX_MAST_M:
        raise columns.table.error_at(
            row,
            column,
            f"{quote(cell)} is no mast. Give the antenna's height above the ground, from 0 to "
            f"{_MAX_MAST_M} m, like 20 or 65 ft.",
        )
    return round(mast_m, 3)


def _read_name(columns: ColumnRoles, row: Row) -> str | None:
    name = " ".join(columns.cell(row, "name").split())
    if len(name) > size_limits.NAME_CHARACTERS:
        message = f"is longer than {size_limits.NAME_CHARACTERS} characters. Shorten it."
        raise columns.table.error_at(row, columns.roles["name"][0], message)
    return name or None
