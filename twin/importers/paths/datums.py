"""Settles what each target's heights count from: the sea, or the ground of the base's terrain.

A target whose heights are all above the ground keeps them so, and then follows the terrain. Heights
above the place of take-off, and those that are mixed with heights above the sea, are converted.
"""

import math

import numpy as np

from twin.importers.findings import Findings
from twin.importers.hints import TrafficHints
from twin.importers.paths.position_log import ON_GROUND, PositionLog, PositionReport

_MIN_FLYING_HEIGHT_M = 10  # Above the ground. A vehicle's antenna is lower.


def settle_datums(log: PositionLog, hints: TrafficHints, findings: Findings) -> set[str]:
    """Give each target's reports one datum, in place, and return the targets above the ground."""
    above_ground = set()
    for name, reports in log.reports.items():
        measured = [report for report in reports if math.isfinite(report.height_m)]
        datums = {hints.above or report.datum for report in measured} or {hints.above or "sea"}
        if datums == {"sea"}:
            continue
        relative = [report for report in measured if (hints.above or report.datum) != "sea"]
        if any(report.height_m > _MIN_FLYING_HEIGHT_M for report in relative):
            log.airborne.add(name)
        if relative:
            _report_ground(hints, findings)
        # Without terrain, --height is the ground's height for a target that has heights.
        has_level = hints.landscape is None and hints.height is not None and bool(measured)
        if datums == {"ground"} and not has_level:
            above_ground.add(name)
            reports[:] = [r._replace(height_m=0) if r.height_m == ON_GROUND else r for r in reports]
        else:
            reports[:] = _above_sea(reports, hints)
    return above_ground


def _report_ground(hints: TrafficHints, findings: Findings) -> None:
    if hints.landscape:
        findings.assume("Heights above the ground count from the terrain of --base (--above).")
    elif hints.height is not None:
        findings.assume(
            f"Heights are above the ground, which is {hints.height:g} m above sea level (--height)."
        )
    else:
        findings.warn(
            "Heights are above the ground, which is taken to be at sea level. Give its height with "
            "--height, or give --base a system.terrain."
        )


def _above_sea(reports: list[PositionReport], hints: TrafficHints) -> list[PositionReport]:
    """Return the reports with the height of the ground added to those that count from it."""
    geodetic = np.array([(report.lat, report.lon, 0) for report in reports], float)
    is_valid = (np.abs(geodetic[:, :2]) <= (90, 360)).all(axis=1) & geodetic.any(axis=1)
    ground_m = np.full(len(reports), hints.height or 0.0)
    if hints.landscape:
        ground_m[is_valid] = hints.landscape.ground_m(geodetic[is_valid])
    take_off = np.where(is_valid, [report.time_us for report in reports], np.inf).argmin()
    raised = []
    for report, under_m in zip(reports, ground_m.tolist(), strict=True):
        offsets_m = {"sea": 0, "ground": under_m, "take-off": ground_m[take_off]}
        offset_m = offsets_m[hints.above or report.datum]
        raised.append(report._replace(height_m=report.height_m + offset_m))
    return raised
