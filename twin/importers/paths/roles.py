"""Which columns of a table say who was where, and when."""

from twin.importers.hints import Hints
from twin.importers.paths.log import HEIGHT_UNITS
from twin.importers.tables import headers
from twin.importers.tables.table import Table

_FILLER = {"deg", "degrees", "decimal", "dd", "wgs84", "wgs", "84", "gps", "in", "n", "e", "utc"}
_UNITS = {*HEIGHT_UNITS, "s", "ms", "msl", "amsl"}
FLIGHT_LEVELS = "flightlevel", "fl"
_NAMES = {  # Headers without those words or spaces. The earlier is preferred.
    "lat": "latitude lat positionlat",
    "lon": "longitude lon lng long positionlong",
    "position": "position latlon latlng coordinates",
    "height": "geoaltitude altgeom geometricaltitude altitude alt height elevation ele "
    f"baroaltitude altbaro {' '.join(FLIGHT_LEVELS)}",
    "appear": "lastposupdate timeposition basedatetime timestamp datetime time t epoch unixtime "
    "seconds timeatserver",
    "date": "date",
    "track": "mmsi icao24 icao hex hexident flightid trackid targetid vehicleid deviceid aircraft "
    "callsign target vessel vehicle device name id track",
}
FLAGS = {"appear": "--time-column", "track": "--track-column"}
FLAGS |= {role: f"--{role}-column" for role in ("lat", "lon", "height")}


def candidates(table: Table, role: str) -> list[int]:
    """The likeliest first."""
    names = _NAMES[role].split()
    keys = ["".join(w for w in headers.words(h) if w not in _FILLER | _UNITS) for h in table.header]
    if role == "appear":
        keys = [
            key or "time" * (h.casefold() == "utc")
            for key, h in zip(keys, table.header, strict=True)
        ]
    return sorted(
        (i for i, key in enumerate(keys) if key in names), key=lambda i: names.index(keys[i])
    )


def is_position_log(table: Table, hints: Hints) -> bool:
    """A list of stations has places too, but also frequencies."""
    if hints.kind:
        return hints.kind == "paths"
    if hints.traffic.band or "lat" in hints.columns:
        return True
    is_placed = candidates(table, "lat") or candidates(table, "position")
    return bool(is_placed and not hints.columns.keys() & set(headers.FREQUENCY_ROLES)) and not (
        table.having(*headers.FREQUENCY_ROLES)
    )
