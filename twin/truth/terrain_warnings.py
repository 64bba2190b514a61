"""Finds where a scenario and its terrain do not fit: under the ground, or off the map."""

from collections.abc import Iterator, Sequence

import numpy as np

from twin.elevation.mosaic import Mosaic
from twin.errors import list_some, quote
from twin.geo.terrain.landscape import Landscape
from twin.model.arrays import Floats
from twin.model.numbers import percent
from twin.scenario.schema import Scenario, location_of
from twin.scenario.sections import TrackSpec

MIN_DEPTH_M = 1.0
"""How far under the ground counts. Less is rounding, as for a ship at 0 m on a sea at 0.3 m."""


def find_site_faults(scenario: Scenario, sites: Floats, landscape: Landscape) -> Iterator[str]:
    """Yield a warning for each site under the ground, and one for all those outside the files."""
    names = [site.name for site in scenario.system.build().sites]
    ground_m = landscape.ground_m(sites)
    for node in np.flatnonzero(ground_m - sites[:, 2] > MIN_DEPTH_M).tolist():
        yield (
            f"{location_of(scenario, 'system', 'sites', node)}: site {quote(names[node])} is "
            f"{ground_m[node] - sites[node, 2]:,.0f} m under the ground, which lies at "
            f"{ground_m[node]:,.0f} m there, so it hears little or nothing. In place of its "
            "height, give its mast: the antenna's height above the ground."
        )
    outside = np.flatnonzero(~landscape.ground.covers(sites[:, 0], sites[:, 1])).tolist()
    if outside:
        yield (
            f"{location_of(scenario, 'system', 'terrain')}: {len(outside)} of the {len(sites)} "
            f"sites lie outside the elevation files ({list_some(names[node] for node in outside)})"
            ", where the ground is at sea level. If that is land, add its tiles."
        )


def find_path_faults(
    scenario: Scenario, samples: Sequence[tuple[TrackSpec, Floats]], landscape: Landscape
) -> Iterator[str]:
    """Yield warnings of paths under the ground, and of the share of them outside the files.

    Args:
        samples: Each track that has a path, with its (n, 3) geodetic positions at even intervals.
    """
    location = location_of(scenario, "system", "terrain")
    depths_m = {
        track.id: float((landscape.ground_m(positions) - positions[:, 2]).max())
        for track, positions in samples
    }
    buried = [track_id for track_id, depth_m in depths_m.items() if depth_m > MIN_DEPTH_M]
    if buried:
        yield (
            f"{location}: {len(buried):,} of the paths run under the ground ({list_some(buried)}), "
            f"by up to {max(depths_m.values()):,.0f} m, where no node hears them. If their heights "
            "are above the ground, give them height_above: ground."
        )
    lifetimes_us = [min(track.end, scenario.horizon) - track.appear for track, _ in samples]
    shares = [np.mean(~landscape.ground.covers(*positions.T[:2])) for _, positions in samples]
    if any(shares):
        share = float(np.average(shares, weights=lifetimes_us))
        yield (
            f"{location}: {percent(share)} of the paths, by time, lie outside the elevation files, "
            "where the ground is at sea level. If that is land, add its tiles."
        )


def find_file_faults(scenario: Scenario, landscape: Landscape) -> Iterator[str]:
    """Yield what had to be mended, such as voids, in the parts of the files read so far."""
    if isinstance(landscape.ground, Mosaic):
        for note in landscape.ground.notes():
            yield f"{location_of(scenario, 'system', 'terrain', 'files')}: {note}"
