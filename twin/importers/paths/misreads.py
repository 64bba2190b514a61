"""Checks the paths that were read as a person would, and warns of signs that a log was misread."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from twin.errors import list_some
from twin.geo import earth, propagation
from twin.importers.findings import Findings
from twin.importers.paths import motion
from twin.importers.paths.cleaning import Segment
from twin.importers.paths.height_repair import find_jumps
from twin.importers.paths.position_log import PositionLog, PositionReport, Symptom
from twin.model.arrays import Floats
from twin.model.sites_and_motion import Site

_MAX_USUAL_HEIGHT_M = 20_000  # An airliner's feet exceed this if they are taken for metres.
# Aircraft seldom hold this speed below this height, but seem to if 35.000 ft is read as 35 ft.
_CRUISE_M_PER_S = 150.0
_MIN_CRUISE_HEIGHT_M = 150.0
# Only balloons stay above this height below this speed, but boats do if 12.400 m is read as 12 km.
_SLOW_M_PER_S = 20.0
_MAX_SLOW_HEIGHT_M = 6000.0


def warn_of_misreads(
    log: PositionLog, segments: Sequence[Segment], sites: Sequence[Site], findings: Findings
) -> None:
    """Add a warning for each sign of a misread, with the targets that show it and the remedy."""
    ranges_m = partial(propagation.line_of_sight_ranges_m, earth.site_positions(sites))
    in_reach = {s.name for s in segments if not np.isnan(ranges_m(s.points[:, 1:])).all()}
    kept = Counter[str]()
    for segment in segments:
        kept[segment.name] += len(segment.points)

    def warn(symptom: Symptom, sign: str, names: list[str]) -> None:
        names = list(dict.fromkeys(names))
        if not names:
            return
        targets = f"{len(names):,} of {len(kept):,} targets ({list_some(names)})"
        findings.warn(f"{sign} in {targets}. {log.remedies[symptom]}")

    erratic = [s.name for s in segments if _is_erratic(s, kept[s.name])]
    warn("motion", "The motion is impossibly fast, or goes to and fro,", erratic)
    scattered = [
        name for name, count in Counter(s.name for s in segments).items() if 2 < count == kept[name]
    ]
    warn("motion", "All the points are over 30 min apart", scattered)
    frozen = [name for name in kept if _has_one_time(log.reports[name])]
    warn("motion", "All the points have the same time", frozen)
    rounded = [s.name for s in segments if len(s.points) > 1 and not (s.points[:, 1:3] % 1).any()]
    warn("position", "All the angles are whole degrees", rounded)
    measured = [s for s in segments if s.has_heights]
    warn("height", "The height jumps", [s.name for s in measured if len(find_jumps(s.points))])
    unlikely = [s.name for s in measured if _is_too_high_or_low(s.points)]
    warn("height", "The height is over 20 km, or does not suit the speed,", unlikely)
    unreached = [name for name in kept if name not in in_reach]
    warn("position", "The whole path is below the horizon of every site", unreached)


def _is_erratic(segment: Segment, points_kept: int) -> bool:
    """Return whether a target has more outliers or erratic steps than a few faulty points make."""
    is_erratic = motion.erratic_steps(segment.points)
    if is_erratic.sum() > 1 and is_erratic.mean() > motion.MAX_ERRATIC_SHARE:
        return True
    return segment.outliers > motion.MAX_ERRATIC_SHARE * (points_kept + segment.outliers)


def _has_one_time(reports: list[PositionReport]) -> bool:
    return len({r.time_us for r in reports}) == 1 and len({(r.lat, r.lon) for r in reports}) > 2


def _is_too_high_or_low(points: Floats) -> bool:
    heights_m = points[:, 3]
    seconds, length_m = map(np.sum, motion.steps(points))
    if length_m > _CRUISE_M_PER_S * seconds and heights_m.max() < _MIN_CRUISE_HEIGHT_M:
        return True
    if length_m < _SLOW_M_PER_S * seconds and heights_m.min() > _MAX_SLOW_HEIGHT_M:
        return True
    return bool(heights_m.max() > _MAX_USUAL_HEIGHT_M)
