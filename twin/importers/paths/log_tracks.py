"""Makes the tracks of a scenario from a position log.

Each segment of a target's trajectory becomes a track, with a simplified path and a motion model. A
log has no frequencies, so each track gets one emitter that is always on air, in a band drawn at
random within `--band`.

Throughout, `points` is a segment: (n, 4) time in µs, latitude and longitude in degrees, and height
in metres.
"""

import re
from pathlib import Path

import numpy as np

from twin.errors import InputError
from twin.importers.findings import Findings, FoundEmitter, FoundTrack
from twin.importers.hints import TrafficHints
from twin.importers.paths import motion
from twin.importers.paths.cleaning import Segment, clean_segments
from twin.importers.paths.datums import settle_datums
from twin.importers.paths.misreads import warn_of_misreads
from twin.importers.paths.position_log import ON_GROUND, PositionLog
from twin.importers.paths.simplification import simplify_path
from twin.importers.tables import headers
from twin.model.arrays import Floats
from twin.model.band import MHZ, SECOND, Band
from twin.model.randomness import RandomStream
from twin.model.units import format_frequency, format_metres, in_millions

_DEFAULT_BANDWIDTH_HZ = 10 * MHZ
_DEFAULT_TOLERANCE_M = 20.0  # More gives shorter paths, which follow the reports less closely.
_DEFAULT_HEIGHT_ERROR_M = 50.0
_ANTENNA_HEIGHT_M = 2.0  # Of a walker or a car
_SEARCH_HEIGHT_M = 300.0  # About 1000 ft
_SINGLE_REPORT_LIFETIME_US = 60 * SECOND
# Words in a target's name or description. Those of the surface only explain why it is so high.
_FLYING_WORDS = re.compile(r"\b(drone|ua[vs]|rpas|dji|balloon)s?\b|copter|rotor|glider")
_SURFACE_WORDS = re.compile(r"\b(ship|vessel|boat|ferry|car|truck|bus|train|odometer)s?\b")
_DECIMALS = 9  # 10⁻⁹° is about 0.1 mm. More digits would only lengthen the scenario.


def make_tracks(path: Path, log: PositionLog, hints: TrafficHints, findings: Findings) -> Findings:
    """Add a track for each segment of each target's trajectory to `findings`, and return those.

    Args:
        path: The file that the log is from, for messages.

    Raises:
        InputError: If `--band` or the sites are missing, or if no report is usable.
    """
    if hints.band is None or not hints.sites:
        raise _missing_flags_error(path, hints)
    above_ground = settle_datums(log, hints, findings)
    segments = clean_segments(log, findings)
    if not segments:
        why = findings.describe_skips(default="it has no points")
        raise InputError(f"{path}: yields no path ({why}). {log.remedies['no points']}")
    first_us = min(segment.points[0, 0] for segment in segments)

    tolerance_m = _DEFAULT_TOLERANCE_M if hints.tolerance is None else hints.tolerance
    waypoint_count = 0
    for segment in segments:
        name, points = segment.name, segment.points
        points[:, 0] -= first_us
        kind = hints.motion or _choose_kind(segment, log, hints, findings)
        is_above_ground = name in above_ground
        if kind == "surface" and hints.landscape and not (is_above_ground or hints.above):
            is_above_ground = True
            points[:, 3] = _antenna_height_m(hints, findings)
        elif not segment.has_heights:
            is_rescue_aircraft = log.is_of_ships and segment.is_airborne
            points[:, 3] = _default_height_m(kind, is_rescue_aircraft, hints, findings)
        waypoints = _waypoints(points, tolerance_m)
        scenario_keys = {
            "kind": kind,
            "accuracy": hints.accuracy,
            "height_error": _choose_height_error_m(points, kind, hints, findings),
            "height_above": "ground" if is_above_ground else None,
            "path": waypoints,
        }
        appear_us, vanish_us = round(points[0, 0]), round(points[-1, 0])
        if vanish_us == appear_us:
            findings.assume("A target that is reported only once stays there for a minute.")
            vanish_us += _SINGLE_REPORT_LIFETIME_US
        band = _draw_band(name, hints.band, hints.width, findings)
        emitter = FoundEmitter(band, appear=appear_us, vanish=vanish_us)
        findings.tracks.append(FoundTrack(name, [emitter], scenario_keys=scenario_keys))
        findings.duration = max(findings.duration or 0, vanish_us)
        waypoint_count += len(waypoints)

    warn_of_misreads(log, segments, hints.sites, findings)
    point_count = sum(len(segment.points) for segment in segments)
    findings.found.append(
        f"targets: {len(log.reports):,}; points: {point_count:,}, of which {waypoint_count:,} keep "
        f"every path within {format_metres(tolerance_m)} of them all (--tolerance)."
    )
    findings.assume(
        "The run starts at the first point, and a track lasts from its first to its last."
    )
    return findings


def _missing_flags_error(path: Path, hints: TrafficHints) -> InputError:
    missing = []
    if hints.band is None:
        missing.append("--band LOW,HIGH to say where its emitters are to be drawn")
    if not hints.sites:
        missing.append("--base with a scenario that has system.sites")
    return InputError(
        f"{path}: is a log of positions, which has no frequencies or sites. "
        f"Give {', and '.join(missing)}."
    )


def _choose_kind(
    segment: Segment, log: PositionLog, hints: TrafficHints, findings: Findings
) -> str:
    """Return the track's `kind`, which selects the tracker's motion model."""
    if log.is_of_ships and not segment.is_airborne:
        return "surface"
    findings.assume(
        "A target that flies, to judge by the log, its speed and its heights, is an airliner, "
        "and any other is surface (--motion)."
    )
    description = f"{segment.name} {log.descriptions.get(segment.name, '')}"
    words = " ".join(headers.words(re.sub(r"\d", " ", description)))
    points = np.nan_to_num(segment.points, nan=hints.height or 0)
    is_known_to_fly = segment.is_airborne or _FLYING_WORDS.search(words)
    if is_known_to_fly or motion.flies(points, log.is_of_aircraft):
        return "airliner"
    highest_m = max(site.height for site in hints.sites)  # It stands in for the highest ground.
    if hints.landscape:
        highest_m = float(hints.landscape.ground_m(points[:, 1:]).max())
    if _SURFACE_WORDS.search(words):
        return "surface"
    if motion.is_aloft(points, log.is_of_aircraft, highest_m):
        findings.assume(
            "A target well above the terrain flies (--motion)."
            if hints.landscape
            else "A target well above every site flies, and is not on high ground (--motion)."
        )
        return "airliner"
    is_grounded = any(report.height_m == ON_GROUND for report in log.reports[segment.name])
    may_fly = segment.has_heights and not is_grounded and hints.landscape is None
    if may_fly and motion.holds_level(points, floor_m=0):
        findings.warn(
            "A slow target that holds its height is taken to be on level ground, but may be a "
            "drone. Say which with --motion surface or --motion airliner, or for each target in a "
            "column 'type', with a word such as 'car' or 'drone'."
        )
    return "surface"


def _antenna_height_m(hints: TrafficHints, findings: Findings) -> float:
    """Return the height above the ground of a surface target that is put on the terrain."""
    height_m = _ANTENNA_HEIGHT_M if hints.height is None else hints.height
    findings.assume(
        f"A surface target follows the terrain, {height_m:g} m above it (--height). To keep the "
        "log's own heights, give --above sea."
    )
    return height_m


def _default_height_m(
    kind: str, is_rescue_aircraft: bool, hints: TrafficHints, findings: Findings
) -> float:
    """Return the height of a target that has none in the log, and report it if it is a guess."""
    if hints.height is not None:
        return hints.height
    if is_rescue_aircraft:  # --height would lift the ships too.
        findings.assume(
            f"An aircraft among ships flies at {_SEARCH_HEIGHT_M:g} m if it has no height."
        )
        return _SEARCH_HEIGHT_M
    report = findings.assume if kind == "surface" else findings.warn
    level = "on the ground" if hints.above == "ground" else "at sea level"
    report(f"A target without heights is {level}, which limits its horizon (--height).")
    return 0


def _choose_height_error_m(
    points: Floats, kind: str, hints: TrafficHints, findings: Findings
) -> float | None:
    """Return the track's `height_error`, or None for a target that stays at about height 0.

    Without one, the solver looks for a flying target kilometres up, however low it is.
    """
    if hints.height_error is not None:
        return hints.height_error
    sea_level_margin_m = _DEFAULT_HEIGHT_ERROR_M / 2 if kind == "surface" else 0
    if np.abs(points[:, 3]).max() > sea_level_margin_m:
        findings.assume(
            f"A fix is given a target's height to {_DEFAULT_HEIGHT_ERROR_M:g} m (--height-error)."
        )
        return _DEFAULT_HEIGHT_ERROR_M
    return None


def _waypoints(points: Floats, tolerance_m: float) -> list[list[float]]:
    """Return the simplified path as a scenario writes it, with times in seconds."""
    return [
        [in_millions(round(time_us)), *(round(a, _DECIMALS) for a in angles), round(height_m, 2)]
        for time_us, *angles, height_m in simplify_path(points, tolerance_m).tolist()
    ]


def _draw_band(name: str, within: Band, width_hz: int | None, findings: Findings) -> Band:
    """Draw the band of a target's emitter.

    The draw is seeded by the target's name, so it does not depend on which others are imported.
    """
    width_hz = min(width_hz or _DEFAULT_BANDWIDTH_HZ, within.width)
    findings.assume(
        f"Each target has one emitter, {format_frequency(width_hz)} wide (--bandwidth), that is "
        "drawn in the band and is always on air."
    )
    low_hz = RandomStream(0, "import", name).integer(within.low, within.high - width_hz)
    grid_hz = MHZ if width_hz >= MHZ else 1000
    low_hz = max(within.low, low_hz - low_hz % grid_hz)
    return Band(low_hz, low_hz + width_hz)
