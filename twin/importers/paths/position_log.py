"""The `PositionLog` into which every kind of log is read, and the units of its heights."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from twin.model.units import LENGTH_UNITS

FOOT = float(LENGTH_UNITS["ft"])
FLIGHT_LEVEL_M = 100 * FOOT
HEIGHT_UNITS = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["ft", "feet", "foot"], FOOT),
    "kft": 1000 * FOOT,
    "mm": 0.001,
    "km": float(LENGTH_UNITS["km"]),
}
"""The metres in each unit of height that a log may name."""

ON_GROUND = -math.inf
"""The height of an aircraft that reports only that it is on the ground."""

HeightDatum: TypeAlias = Literal["sea", "ground", "take-off"]
"""What a height counts from. The last is the ground at the target's first position."""

Symptom: TypeAlias = Literal["motion", "height", "position", "no points"]
"""What may look wrong in the paths that were read."""
_REMEDIES: dict[Symptom, str] = {
    "motion": "Check the file's times, and whether it mixes several targets.",
    "height": "Check the file's heights.",
    "position": "Check the sites (--base), and the height of targets that have none (--height).",
    "no points": "Give a log in which the receiver had a fix, with a time for each position.",
}


class PositionReport(NamedTuple):
    """Where a target was at one time, according to the file. It may be wrong or impossible.

    Attributes:
        time_us: The time, on any clock that is the same for the whole log.
        lat: The latitude in degrees, or NaN if it could not be read.
        lon: The longitude in degrees, or NaN if it could not be read.
        height_m: The height, or NaN if there is none, or `ON_GROUND`.
        label: Where the report is in the file, like "line 12", for messages.
        other_height_m: The height by a second measure, such as barometric beside geometric. It is
            used where `height_m` is NaN, less the offset between the two.
        datum: What `height_m` counts from.
    """

    time_us: int
    lat: float
    lon: float
    height_m: float
    label: str
    other_height_m: float = math.nan
    datum: HeightDatum = "sea"


@dataclass
class PositionLog:
    """The position reports of all the targets in a file.

    Attributes:
        reports: Each target's reports, in the order of the file, by the target's name.
        is_of_ships: Whether the targets are known to be ships, as they are in AIS data. Rescue
            aircraft among them are recognised later.
        is_of_aircraft: Whether the targets are known to be aircraft, which may fly or taxi.
        airborne: The targets that are known to fly, however slow and low they are.
        descriptions: Text that may say what a target is, such as its type and the log's headers.
        remedies: What to check for each symptom of a misread. A table's name its columns and flags.
    """

    reports: dict[str, list[PositionReport]] = field(default_factory=dict)
    is_of_ships: bool = False
    is_of_aircraft: bool = False
    airborne: set[str] = field(default_factory=set)
    descriptions: dict[str, str] = field(default_factory=dict)
    remedies: dict[Symptom, str] = field(default_factory=_REMEDIES.copy)

    def add(self, target: str, report: PositionReport) -> None:
        self.reports.setdefault(target, []).append(report)
