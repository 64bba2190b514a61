"""Recognises a table of positions, and ranks the columns that may say who was where, and when.

A header only nominates a column for a role. The module that reads the role then judges the nominees
by their values. The roles are:

    appear      the time of the position
    date        its date, if that has a separate column
    lat, lon    the latitude and the longitude, which may share a column
    height      the height
    track       the target's id
"""

import re

from twin.errors import InputError
from twin.importers.hints import Hints
from twin.importers.paths.angles import split_position
from twin.importers.paths.position_log import HEIGHT_UNITS
from twin.importers.tables import cells, headers
from twin.importers.tables.columns import ColumnRoles
from twin.importers.tables.table import Row, Table, cell_at

# All patterns are searched for in a header's words, in lower case and without units.
POSITION_TIME = r"last ?pos|pos(ition)? ?(time|update)|time ?(of )?(pos|fix)|fix ?time"
TRANSPONDER_ID = r"mmsi|icao ?24|^(icao|hex|mode ?s)( ?(addr\w*|id\w*|code|hex))?$"
VEHICLE_ID = (
    r"^(flight|track|target|vehicle|device|aircraft|vessel|ship|boat|drone) ?(id|name|number|no)$",
    r"^(aircraft|reg|registration|tail( number)?|imo|imei)$",
    r"^(call ?sign|flight|target|vessel|ship|boat|vehicle|drone|device)$",
)
FLIGHT_LEVEL = r"^(flight ?level|fl)$"
ABOVE_TAKE_OFF = r"take ?off|above home|\brel(ative)? ?(alt|height)|alt\w* rel"
ABOVE_GROUND = rf"agl|above ground|{ABOVE_TAKE_OFF}"
_HEIGHT = r"(altitud|height|\b(geo|gps|baro|rel)?alt(b|gps|msl|ind)?\b)"
_NOT_THE_TARGET = r"home|origin|dest\w*|receiver|station|sensor|site|pilot|rc|appgps|waypoint|wpt?"
_NOT_A_VALUE = r"max|min|err\w*|acc|accuracy|sigma|std|type|source|units?|ref|diff|delta"

# For each role: the patterns that nominate a column, best first, and the words that rule one out.
_HEADERS: dict[str, tuple[tuple[str, ...], str]] = {
    "appear": (
        (
            POSITION_TIME,
            r"^(base ?)?date ?time( utc)?$|^time ?stamp( utc)?$",
            r"^(gps |utc )?(time|t|utc|epoch|unix ?time|seconds|now)( utc)?$",
            r"time|epoch|utc|\bts\b|stamp|date|seen|received|^(tst|millis|[st]ow|created)\b",
        ),
        r"eta|etd|\w*zone|\w*offset|\w*ofst|arrival|departure|remaining|^seen( pos)?$",
    ),
    "date": ((r"^date$", r"\bdate\b|^(datum|fecha|data|day)$"), r"eta|etd|arrival|departure"),
    "lat": (
        (r"^lat(itude)?$", r"latitud|\b(gps|pos)?lat(\b|e7|deg|dd?\b)|^breite(ngrad)?$", r"^y$"),
        f"{_NOT_THE_TARGET}|{_NOT_A_VALUE}",
    ),
    "lon": (
        (
            r"^(lon|lng|long|longitude)$",
            r"longitud|\b(gps|pos)?(lon|lng|long)(\b|e7|deg|dd?\b)|^länge(ngrad)?$",
            r"^x$",
        ),
        f"{_NOT_THE_TARGET}|{_NOT_A_VALUE}",
    ),
    "position": (
        (r"lat.*(lon|lng)|(lon|lng).*lat|\bpos|coord|location|\bloc\b|geom|wkt|point|gps|shape",),
        _NOT_THE_TARGET,
    ),
    "height": (
        (
            rf"^(?!.*(baro|press))(?=.*(msl|sea ?level|\basl)).*{_HEIGHT}|^[ah]? ?msl$",
            rf"^(?=.*(geo|gps|gnss)).*{_HEIGHT}",
            r"^(altitude|alt)$",
            rf"^(?!.*(baro|press|altb|{ABOVE_GROUND})).*(altitud|\balt\b)",
            r"^(gps )?(height|elevation|elev|ele|höhe|altura)( a?msl)?$",
            rf"^(?!.*({ABOVE_GROUND})).*{_HEIGHT}|{FLIGHT_LEVEL}|^feet$",
            rf"{_HEIGHT}|^agl$",
        ),
        rf"(?<!above )({_NOT_THE_TARGET})|{_NOT_A_VALUE}|rate|nav|sel\w*|target|limit|setting|geoid"
        r"|terrain|wave|tide|antenna|density|sonar|vps|gain|loss",
    ),
    "track": (
        (
            TRANSPONDER_ID,
            *VEHICLE_ID,
            r"^name$",
            r"^(id|track)$",
            r"(\b|user|unit|trip|traj)(id|ident\w*|name|serial)\b",
        ),
        r"type|dest\w*|origin|airport|airline|owner|operator|station|receiver|sensor|message|msg"
        r"|status|mode(?! s)|segment|seg|point|waypoint|cell|port|country|file",
    ),
}
_IGNORED_WORDS = {"deg", "degrees", "decimal", "dd", "in", "ms", "wgs84", "wgs", "84"}
_FLAGS = headers.FLAGS | {"appear": "--time-column"}
_CELLS_SAMPLED = 300


def is_position_log(table: Table, hints: Hints) -> bool:
    """Return whether a table is a log of positions.

    Unless flags decide, it is if it has positions and no frequencies. A list of stations has both.
    """
    if hints.kind:
        return hints.kind == "paths"
    if hints.traffic.band or "lat" in hints.columns:
        return True
    roles = headers.FREQUENCY_ROLES
    if hints.columns.keys() & roles or table.columns_with_role(*roles):
        return False
    if any(header_matches(table, column, "lat") for column in nominees(table, "lat")):
        return True
    return any(holds_positions(table.rows, column) for column in nominees(table, "position"))


def nominees(table: Table, role: str) -> list[int]:
    """Return the columns whose headers suggest a role, best first."""
    patterns, excluded = _HEADERS[role]
    columns = range(len(table.header))
    allowed = [c for c in columns if not header_matches(table, c, rf"\b({excluded})\b")]
    ranked = (c for pattern in patterns for c in allowed if header_matches(table, c, pattern))
    return list(dict.fromkeys(ranked))


def header_matches(table: Table, column: int, pattern: str) -> bool:
    """Return whether a pattern is found in a header, of which "Geo alt (m)" counts as "geo alt"."""
    words = headers.words(table.header[column])
    telling = [word for word in words if word not in _IGNORED_WORDS and word not in HEIGHT_UNITS]
    return re.search(pattern, " ".join(telling or words)) is not None


def has_header(table: Table, pattern: str) -> bool:
    """Return whether a pattern is found in any header of a table."""
    return any(header_matches(table, column, pattern) for column in range(len(table.header)))


def sample_cells(rows: list[Row], column: int) -> list[tuple[Row, str]]:
    """Return up to 300 of a column's cells that are not blank, evenly spread, with their rows."""
    sample = cells.filled_cells(rows[:: 1 + len(rows) // _CELLS_SAMPLED], column)
    if sample:
        return sample
    filled = [row for row in rows if not cells.is_blank(cell_at(row, column))]
    return sample_cells(filled, column) if filled else []


def holds_positions(rows: list[Row], column: int) -> bool:
    """Return whether most of a column's cells have both angles of a position."""
    sample = sample_cells(rows, column)
    return 2 * sum(bool(split_position(cell)) for _, cell in sample) > len(sample)


def missing_column_error(columns: ColumnRoles, *roles: str) -> InputError:
    """Return the error for a log in which no column was found for these roles."""
    return columns.table.error(
        "is read as a log of positions, but a column is not recognised. "
        f"Name it with {' and '.join(_FLAGS[role] for role in roles)}, "
        f"among {columns.table.quote_all_headers()}. "
        "If it is a list of emitters, give --kind list, and name their frequencies with --column."
    )
