"""Reads a position log from any table that has a time, a latitude and a longitude in each row.

It may also have a height and a target's id. That covers OpenSky's state vectors, Flightradar24's
flight downloads, AIS data, and the exports of GPS loggers:

    BaseDateTime,LON,LAT,MMSI
    2026-03-01T10:00:00,-74.030,40.660,111000001

`log_columns` recognises such a table by its headers, and nominates columns for each role.
"""

import math

from twin.errors import InputError
from twin.importers.findings import Findings
from twin.importers.hints import Hints
from twin.importers.paths import motion
from twin.importers.paths.heights import read_datums, read_heights_m
from twin.importers.paths.log_columns import ABOVE_GROUND, has_header, header_matches
from twin.importers.paths.log_values import read_number
from twin.importers.paths.position_log import PositionLog, PositionReport, Symptom
from twin.importers.paths.table_ids import RowMotion, choose_id_column, read_names
from twin.importers.paths.table_positions import read_positions
from twin.importers.paths.table_times import join_split_times, read_times_us, time_candidates
from twin.importers.tables import cells
from twin.importers.tables.columns import ColumnRoles
from twin.importers.tables.filtering import filter_rows
from twin.importers.tables.table import Row, Table, cell_at
from twin.model.arrays import Floats

# Patterns of the headers that only the logs of such targets have.
_OF_SHIPS = r"mmsi"  # The number by which AIS identifies a ship
_OF_AIRCRAFT = r"icao|^hex( ?ident)?$|squawk|^flight|^(ias|tas|altb|time us)$|air ?speed|alt baro"
_OF_FLIGHTS = r"^osd |gimbal|vario|fly ?(time|c ?state)|flight ?mode"
# Such a column says what a target is.
_TYPE = r"\b(type|category|class|kind|platform|model|description)$"
_MIN_FLYING_HEIGHT = 10  # Above the ground, in feet or metres. A vehicle's antenna is lower.


def read(table: Table, hints: Hints, findings: Findings) -> PositionLog:
    """Return the reports in a table, and add to `findings` what was found, assumed and skipped.

    Raises:
        InputError: If the table has no rows, if a column or the unit of heights is missing, or if
            the times are invalid or ambiguous.
    """
    if not table.rows:
        raise table.error("has a header and no rows. Export it again.")
    findings.assumed += table.assumed
    table, joined = join_split_times(table)
    columns = ColumnRoles(table, hints, findings)
    columns.consulted |= joined
    columns.reassign("name", "track")
    columns.flagged = frozenset(columns.roles)
    rows = list(filter_rows(table, table.rows, hints, findings))
    positions = read_positions(columns, rows, hints.traffic.sites, findings)
    times_us = _read_times_and_choose_ids(columns, rows, positions, hints, findings)
    heights_m = read_heights_m(columns, rows, positions[:, 2], hints, findings)
    names = read_names(rows, columns["track"])
    if "track" not in columns:
        findings.assume("With no column of ids, all rows are of one target (--track-column).")
    elif len(set(names)) == 1 and any(cells.is_blank(columns.cell(r, "track")) for r in rows):
        findings.assume("Rows without an id are of the one target that has one.")
    columns.roles = {"time": columns.roles.pop("appear"), **columns.roles}  # As in --time-column
    findings.found[:0] = [f"a log of positions {table.form} (--kind).", *columns.describe()]

    log = PositionLog(
        is_of_ships=has_header(table, _OF_SHIPS),
        is_of_aircraft=has_header(table, _OF_AIRCRAFT),
        airborne=_find_airborne(table, rows, names),
        remedies=_remedies(columns),
    )
    types = [c for c in range(len(table.header)) if header_matches(table, c, _TYPE)]
    for name, row in dict(zip(names, rows, strict=True)).items():
        log.descriptions[name] = " ".join(table.header + [cell_at(row, c) for c in types])
    for row, name, time_us, (lat, lon, _), (height_m, other_m), datum in zip(
        rows,
        names,
        times_us.tolist(),
        positions.tolist(),
        heights_m.tolist(),
        read_datums(columns, rows),
        strict=True,
    ):
        label = table.row_location(row)
        if not name:
            findings.skip("row without an id", label)
        elif math.isnan(time_us):
            what = (
                "without a" if cells.is_blank(columns.cell(row, "time")) else "with an unreadable"
            )
            findings.skip(f"row {what} time", label)
        else:
            log.add(name, PositionReport(round(time_us), lat, lon, height_m, label, other_m, datum))
    return log


def _find_airborne(table: Table, rows: list[Row], names: list[str]) -> set[str]:
    """Return the targets that rise above the ground, or all if a flight recorder wrote the log."""
    if has_header(table, _OF_FLIGHTS):
        return set(names)
    return {
        name
        for column in range(len(table.header))
        if header_matches(table, column, ABOVE_GROUND)
        for name, row in zip(names, rows, strict=True)
        if read_number(cell_at(row, column).rstrip(" mft")) > _MIN_FLYING_HEIGHT
    }


def _read_times_and_choose_ids(
    columns: ColumnRoles, rows: list[Row], positions: Floats, hints: Hints, findings: Findings
) -> Floats:
    """Assign the roles "appear" and "track", and return each row's time in µs, or NaN.

    The likeliest column of times is taken, unless another gives the targets a plausible motion and
    it does not: because it is mostly blank, too coarse, or no time of the position at all.
    """
    given_roles = columns.roles
    chosen = None
    for column in time_candidates(columns, rows):
        columns.roles = given_roles | {"appear": [column]}
        trial = Findings()
        try:
            times_us = read_times_us(columns, rows, hints, trial)
        except InputError:
            if chosen is None:
                raise
            continue
        moves = RowMotion(rows, times_us, positions)
        id_column = choose_id_column(columns, moves, trial)
        if id_column is not None:
            columns.roles["track"] = [id_column]
        names = moves.names(id_column)
        untimed_share = sum(map(math.isnan, times_us)) / len(rows)
        fault_share = max(moves.erratic_share(names), moves.instant_share(names), untimed_share / 2)
        is_plausible = fault_share <= motion.MAX_ERRATIC_SHARE
        if chosen is None or is_plausible:
            chosen = times_us, columns.roles, trial
        if is_plausible:
            break
    assert chosen is not None
    times_us, columns.roles, trial = chosen
    findings.assumed += trial.assumed
    findings.warnings += trial.warnings
    return times_us


def _remedies(columns: ColumnRoles) -> dict[Symptom, str]:
    """Return what to check for each symptom of a misread."""
    roles = ("time", "track", "height", "lat", "lon")
    time, track, height, lat, lon = (columns.table.quote_headers(columns.indices(r)) for r in roles)
    order = f"that {lat} is the latitude (--lat-column) and {lon} the longitude (--lon-column)"
    if lat == lon:
        order = f"the order in {lat} (name it with --lat-column or --lon-column, for what is first)"
    ids = f"that {track} tells the targets apart" if track else "for a column of the targets' ids"
    angles = f"Check {order}, that both are degrees north and east"
    lift = "" if height else " If the targets are above sea level, give --height."
    return {
        "motion": f"Check {ids} (--track-column), and that {time} is the time of each position "
        "(--time-column, --time-unit).",
        "height": f"Check {height} (--height-column), its unit (--height-unit) and its "
        "decimal mark (--decimal).",
        "position": f"{angles}, and the sites (--base).{lift}",
        "no points": f"{angles}, and any --where.",
    }
