"""Maps how accurately one fix could locate a target, over the area around the sites.

At each position the error is the horizontal root mean square (RMS) of the Cramér–Rao bound for TDOA
multilateration,

    error = √(P(east, east) + P(north, north)),

where P is the covariance that `twin.geo.cramer_rao` gives for the nodes that hear the target.
`twin.geo.links` decides which those are, as it does in a run. Where too few nodes hear it, or it
would be under the ground, there is no fix. No scheduler is involved.

Who hears each position is found once, for all the maps. The map with a site down differs from the
whole one only where that site hears, and there by a downdate of the Fisher information.
"""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from twin.geo import cramer_rao, earth
from twin.geo.links import Links, PowerBudget
from twin.geo.projection import Projection
from twin.geo.tdoa import MIN_NODES
from twin.geo.terrain.landscape import Landscape
from twin.model.arrays import Bools, Floats, Integers
from twin.model.system import System
from twin.study.coverage_extent import default_half_width_m

VERSION = 1
LEVELS = (30, 100, 300, 1000, 3000, 10_000)
"""The errors, in metres, for which a map reports the area that is located at least that well."""

# Positions × nodes in one batch. Larger batches take more memory, and smaller ones more time.
_BATCH_SIZE = 200_000

Progress: TypeAlias = Callable[[str, int], AbstractContextManager[Callable[[str], None]]]
"""Given what a stage counts and how many there are, yields a function to call after each."""


def no_progress(noun: str, total: int) -> AbstractContextManager[Callable[[str], None]]:
    """Show nothing of a stage's progress."""
    return nullcontext(lambda note: None)


@dataclass(frozen=True)
class Probe:
    """The imaginary target that is put at each position of the map.

    Attributes:
        height: Its height above sea level, or above the ground, in metres.
        height_error: The standard deviation to which that height is known beforehand, in metres.
        max_detection_range_m: The range at which it can just be heard in free space. It is
            infinite if no power was given, and then line of sight alone decides who hears it.
        frequency_hz: Its frequency, on which diffraction depends. It matters only with terrain and
            a finite range.
        above: What `height` is measured from: `"sea"` or `"ground"`.
    """

    height: float
    height_error: float
    max_detection_range_m: float
    frequency_hz: float = 1.0
    above: str = "sea"

    @property
    def loudest_range(self) -> float:
        """The name that `max_detection_range_m` had in release 0.2.0."""
        return self.max_detection_range_m

    @property
    def budget(self) -> PowerBudget:
        """Its range in free space, and its frequency."""
        return PowerBudget(self.max_detection_range_m, self.frequency_hz)

    def placed(self, geodetic: Floats, landscape: Landscape | None) -> Floats:
        """Return (n, 3) positions at the same places, with its height above sea level there."""
        positions = np.column_stack((geodetic[:, :2], np.full(len(geodetic), self.height)))
        return landscape.above_sea(positions) if landscape and self.above == "ground" else positions

    def is_buried(self, ground_m: Floats) -> Bools:
        """Return whether it would be under ground of each of these heights above sea level."""
        return self.height < (ground_m if self.above == "sea" else np.zeros_like(ground_m))


@dataclass(frozen=True)
class CoverageMap:
    """The error of one fix over a square grid, with all sites or with one left out.

    Attributes:
        down: The name of the site that is left out, or None if all work.
        error_m: (size, size) the horizontal RMS error in metres, and NaN where too few nodes hear
            the target or it is under the ground. Rows run from south to north, and columns from
            west to east.
        square_km_within: For errors of 30, 100, 300, 1,000, 3,000 and 10,000 m, the area in km²
            in which the error is at most that.
    """

    down: str | None
    error_m: Floats
    square_km_within: dict[int, float]


@dataclass(frozen=True)
class Coverage:
    """Maps of how accurately one fix could locate a target, as `twin.coverage` returns them.

    The error is the horizontal root mean square (RMS) of the Cramér–Rao bound, which no unbiased
    estimate from one fix can beat. All maps share one square grid, of `size` cells on each side.

    Attributes:
        name: The scenario's name.
        system: The system whose sites and timing noise are mapped.
        probe: The target that is assumed at each position.
        axis_m: (size,) the centres of the cells along either axis, in metres east or north of the
            middle of the sites, on a stereographic projection.
        lat: (size, size) the latitude of each cell's centre, in degrees.
        lon: (size, size) the longitude of each cell's centre, in degrees.
        maps: First the map with all sites working, and then one with each site down in turn.
        nodes_heard: (size, size) the number of nodes that hear the target in each cell. It is 0
            where the target would be under the ground.
        ground_m: (size, size) the height of the ground above sea level at each cell's centre, or
            None without terrain.
    """

    name: str
    system: System
    probe: Probe
    axis_m: Floats
    lat: Floats
    lon: Floats
    maps: tuple[CoverageMap, ...]
    nodes_heard: Integers = field(default_factory=lambda: np.zeros((0, 0), int))
    ground_m: Floats | None = None

    @property
    def under_ground(self) -> Bools:
        """(size, size) whether the target would be under the ground in each cell."""
        if self.ground_m is None:
            return np.zeros(self.lat.shape, bool)
        return self.probe.is_buried(self.ground_m)

    @property
    def range_m(self) -> float:
        """How far the map extends each way, which is half a cell beyond the last centre."""
        return float(1.5 * self.axis_m[-1] - 0.5 * self.axis_m[-2])

    def to_dict(self) -> dict[str, Any]:
        """Return what `twin coverage --json` prints, which has the areas but not the grids."""
        return {
            "version": VERSION,
            "name": self.name,
            "height_m": self.probe.height,
            **({} if self.ground_m is None else {"above": self.probe.above}),
            "height_error_m": self.probe.height_error,
            "range_m": self.range_m,
            "maps": [{"down": m.down, "square_km_within": m.square_km_within} for m in self.maps],
        }


def coverage(
    name: str,
    system: System,
    probe: Probe,
    half_width_m: float | None,
    size: int,
    landscape: Landscape | None = None,
    progress: Progress = no_progress,
) -> Coverage:
    """Map the error over a square around the sites, with all working and then with each down.

    Args:
        name: The scenario's name.
        system: The sites and their timing noise.
        probe: The target.
        half_width_m: How far the square extends each way from the middle of the sites. None leaves
            that to `default_half_width_m`.
        size: The number of cells on each side.
        landscape: The terrain, or None for a smooth earth at sea level.
        progress: Shows how far each stage has come.
    """
    sites = earth.site_positions(system.sites)
    projection = Projection(sites)
    if half_width_m is None:
        target = probe.placed(sites[:1], landscape)[0]
        half_width_m = default_half_width_m(sites, target[2], probe.budget, landscape)
    axis_m = half_width_m * (2 * (np.arange(size) + 0.5) / size - 1)
    projected = np.stack(np.meshgrid(axis_m, axis_m), axis=-1).reshape(-1, 2)
    positions = probe.placed(projection.unproject(projected, 0), landscape)
    cell_areas_m2 = (2 * half_width_m / size / projection.scale(projected)) ** 2

    heard = np.empty((len(positions), len(sites)), bool)
    with progress("sites", len(sites)) as advance:
        for node, site in enumerate(sites):
            links = _links_over(positions, site, landscape)
            heard[:, node] = links.heard(positions, [probe.budget]).ravel()
            advance("")
    ground_m = landscape.ground_m(positions) if landscape else None
    if ground_m is not None:
        heard[probe.is_buried(ground_m)] = False

    def make_map(down: str | None, errors_m: Floats) -> CoverageMap:
        square_km_within = {
            level: round(float(cell_areas_m2[errors_m <= level].sum()) / 1e6, 1) for level in LEVELS
        }
        return CoverageMap(down, errors_m.reshape(size, size), square_km_within)

    downs = [None, *(site.name for site in system.sites)]
    maps = tuple(map(make_map, downs, _errors_m(system, probe, positions, heard, progress)))
    lat, lon, _ = positions.T.reshape(3, size, size)
    return Coverage(
        name,
        system,
        probe,
        axis_m,
        lat,
        lon,
        maps,
        nodes_heard=heard.sum(axis=1).reshape(size, size),
        ground_m=None if ground_m is None else ground_m.reshape(size, size),
    )


def error_at_m(
    system: System, probe: Probe, place: Floats, landscape: Landscape | None, progress: Progress
) -> float | None:
    """Return the error of one fix with all nodes, or None if there is no fix.

    Args:
        place: (3,) a geodetic position, whose height the probe's replaces.
    """
    position = probe.placed(place[None], landscape)
    if landscape and probe.is_buried(landscape.ground_m(position)).all():
        return None
    heard = np.empty((1, system.nodes), bool)
    with progress("sites", system.nodes) as advance:
        for node, site in enumerate(earth.site_positions(system.sites)):
            # The landscape keeps as many of the tables as it has room for, for the next point.
            heard[0, node] = Links(site[None], landscape).heard(position, [probe.budget]).item()
            advance("")
    error_m = float(_errors_m(system, probe, position, heard, no_progress)[0, 0])
    return None if math.isnan(error_m) else error_m


def _links_over(positions: Floats, site: Floats, landscape: Landscape | None) -> Links:
    """Return one site's links, with a table that ends beyond the positions and is not kept."""
    if landscape is None:
        return Links(site[None], None)
    range_m = float(np.hypot(*Projection(site).project(positions).T).max())
    return Links(site[None], landscape, range_m)


def _errors_m(
    system: System, probe: Probe, positions: Floats, heard: Bools, progress: Progress
) -> Floats:
    """Return the horizontal RMS error of one fix at n positions, for each of the maps.

    With a node down, the others are taken to suffice even if `fix_nodes` asks for every node,
    provided that multilateration can do with so few.

    Args:
        heard: (n, nodes) which nodes hear the target at each position.

    Returns:
        (1 + nodes, n) in metres, and NaN where too few nodes hear the target.
    """
    network = cramer_rao.Network(earth.site_positions(system.sites), system.timing_noise_ns)
    least_with_one_down = max(MIN_NODES, min(system.least_nodes, system.nodes - 1))
    counts = heard.sum(axis=1)
    fixed = np.flatnonzero(counts >= least_with_one_down)
    errors_m = np.full((1 + system.nodes, len(positions)), np.nan)
    batches = np.array_split(fixed, 1 + len(fixed) * system.nodes // _BATCH_SIZE)
    with progress("parts of the map", len(batches)) as advance:
        for batch in batches:
            height_sigmas_m = np.full(len(batch), probe.height_error)
            model = cramer_rao.linearize(positions[batch], network, heard[batch], height_sigmas_m)
            whole, without = cramer_rao.covariances_with_and_without(model, heard[batch])
            errors_m[:, batch] = cramer_rao.horizontal_rms_error(whole)
            without_m = cramer_rao.horizontal_rms_error(without)
            rows, nodes = np.nonzero(heard[batch])
            has_spare = counts[batch[rows]] > least_with_one_down
            errors_m[1 + nodes, batch[rows]] = np.where(has_spare, without_m, np.nan)
            advance("")
    errors_m[0, counts < system.least_nodes] = np.nan
    return errors_m
