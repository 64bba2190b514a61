"""Finds sites and paths that are legal, but probably not meant."""

from collections.abc import Iterator

import numpy as np

from twin.errors import list_some
from twin.geo.earth import site_positions
from twin.geo.projection import Projection
from twin.geo.tdoa import MIN_NODES
from twin.geo.terrain.landscape import Landscape
from twin.model.arrays import Floats, Integers
from twin.scenario.schema import location_of
from twin.scenario.sections import TrackSpec
from twin.truth.ground_truth import GroundTruth
from twin.truth.trajectory import Trajectory

# Sites count as collinear if their extent across their best-fit line is below this share of their
# extent along it. A larger value warns of usable layouts, and a smaller one misses ambiguous ones.
_MIN_ASPECT_RATIO = 0.03
# At how many evenly spaced steps a path is tested. More take longer, and fewer may miss a short
# pass within reach, and so warn falsely.
_MAX_STEPS_SAMPLED = 2000
_FIRST_LOOK_STRIDE = 20  # One in so many of those steps is tested first, which only saves time.
_ADVICE_WITH_TERRAIN = (
    "The terrain may hide them: `twin coverage --above ground` shows what the sites see."
)


def find_site_warnings(truth: GroundTruth) -> Iterator[str]:
    """Yield warnings of too few sites, collinear sites, targets out of reach, and terrain.

    The system must have sites.
    """
    system = truth.system
    sites = site_positions(system.sites)
    location = location_of(truth.scenario, "system", "sites")
    if system.nodes < MIN_NODES:
        yield f"{location}: a position takes {MIN_NODES} sites, so fixes will give none. Add some."
    elif are_collinear(sites):
        yield (
            f"{location}: the sites are collinear, or nearly so. A fix cannot tell one side of "
            "their line from the other, so few tracks will start. Move one off the line."
        )
    moving = [track for track in truth.tracks if track.path and truth.active_steps(track)]
    unreachable = [track for track in moving if _is_out_of_reach(truth, track)]
    landscape = truth.links.landscape
    if landscape:
        yield from _find_terrain_warnings(truth, landscape, moving)
    if unreachable:
        advice = _ADVICE_WITH_TERRAIN
        if landscape is None:
            heights_m = [height for track in unreachable for *_, height in track.path or ()]
            advice = _advice_on_reach(lowest_m=min(*heights_m, *sites[:, 2]))
        yield (
            f"{location}: {len(unreachable):,} of the tracks never reach {system.least_nodes} "
            f"nodes ({list_some(track.id for track in unreachable)}), so their whole goals count "
            f"in Θ. {advice}"
        )


def are_collinear(sites: Floats) -> bool:
    """Return whether (nodes, 3) geodetic positions lie on one line, or nearly so."""
    return Projection(sites).aspect_ratio(sites) < _MIN_ASPECT_RATIO


def _find_terrain_warnings(
    truth: GroundTruth, landscape: Landscape, moving: list[TrackSpec]
) -> Iterator[str]:
    """Yield warnings of sites and paths that do not fit the terrain, and of mended files."""
    from twin.truth import terrain_warnings  # Late, because it loads the elevation readers.

    samples = [
        (track, Trajectory(truth, track).positions(_sampled_steps(truth, track)))
        for track in moving
    ]
    yield from terrain_warnings.find_site_faults(truth.scenario, truth.links.sites, landscape)
    if samples:
        yield from terrain_warnings.find_path_faults(truth.scenario, samples, landscape)
    yield from terrain_warnings.find_file_faults(truth.scenario, landscape)


def _advice_on_reach(lowest_m: float) -> str:
    """Say why tracks may be out of reach, given the lowest height of their paths and the sites."""
    advice = "Check the heights and powers, and that latitude comes before longitude."
    if lowest_m < 0:
        advice += (
            f" Heights are above sea level, so one of {lowest_m:g} m has no radio horizon. If they "
            "are from GNSS, above the WGS 84 ellipsoid, subtract the local height of the geoid "
            "from each: where that is -32 m, add 32 m."
        )
    return advice


def _is_out_of_reach(truth: GroundTruth, track: TrackSpec) -> bool:
    """Return whether no emitter reaches enough nodes for a fix, in any of the sampled steps."""
    trajectory = Trajectory(truth, track)
    steps = _sampled_steps(truth, track)
    # Most tracks are in reach much of the time, which a few of the steps show more quickly.
    return not any(
        trajectory.reach(some).sum(axis=-1).max() >= truth.system.least_nodes
        for some in (steps[::_FIRST_LOOK_STRIDE], steps)
    )


def _sampled_steps(truth: GroundTruth, track: TrackSpec) -> Integers:
    steps = truth.active_steps(track)
    return np.array(steps[:: 1 + len(steps) // _MAX_STEPS_SAMPLED])
