"""`Links` decides which sites hear an emitter, over a smooth earth or over terrain.

Over a smooth earth, the radio horizon and free-space loss decide (see `propagation.py`).

Over terrain, an emitter without a power budget is heard where it is in line of sight (see
`terrain/skyline.py`). One with a budget is heard, in sight or not, where its diffraction loss is at
most the margin that free-space loss leaves. At the range d, that margin is

    M = 20 log₁₀(r / d)        where r is the emitter's maximum detection range in free space

To compute the loss of every link in every step would be slow. So a link first takes two tests on
the one crest that the site's table gives for it:

1. If that crest alone costs more than M, the emitter is not heard, since the rest of the ground can
   only add to the loss.
2. If the ray clears that crest by the whole first Fresnel zone, it is heard.

A link that neither test decides gets the delta-Bullington loss of a coarse profile, which has a
fixed number of points, closer together near the antennas.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from twin.geo import earth, propagation
from twin.geo.terrain import diffraction
from twin.geo.terrain.landscape import Landscape
from twin.geo.terrain.skyline import BEARINGS, Skyline, ground_along
from twin.model.arrays import Bools, Floats

_CLEAR_NU = -math.sqrt(2)  # ν of an edge at the rim of the first Fresnel zone
# The points of a profile, as shares of the path's length. More are slower, and miss fewer ridges.
_PROFILE_SHARES = (1 - np.cos(np.linspace(0, math.pi, 65))) / 2
_PROFILE_PIECES = 4  # A profile follows the great circle in so many straight pieces.
_PROFILES_PER_BATCH = 1000  # Larger batches fall out of the processor's cache.
_MIN_DISTANCE_M = 1.0  # Keeps the slope of a target right above a site finite.


class PowerBudget(NamedTuple):
    """How far an emitter would be heard in free space.

    Attributes:
        max_range_m: The range at which it falls to the nodes' sensitivity. It is infinite if a
            power is not known, and then line of sight alone decides.
        frequency_hz: Its frequency, which matters only with a finite range.
    """

    max_range_m: float = math.inf
    frequency_hz: float = 1.0

    @staticmethod
    def of(
        eirp_dbm: float | None, sensitivity_dbm: float | None, frequency_hz: float
    ) -> "PowerBudget":
        """Return the budget of an emitter, which is unlimited if either power is None."""
        range_m = propagation.max_detection_range_m(eirp_dbm, sensitivity_dbm, frequency_hz)
        return PowerBudget(range_m, frequency_hz)


class _Rays(NamedTuple):
    """The direct rays from one site to n targets, in the terms of `terrain/skyline.py`.

    Attributes:
        projected: (n, 2) the targets on the plane around the site.
        heights_m: (n,) their heights above sea level.
        distances_m: (n,) their distances from the site.
        clearances: (n,) by how much each ray's slope exceeds that of the highest crest before the
            target. It is negative for a target that is hidden.
        crest_distances_m: (n,) the distance of that crest.
    """

    projected: Floats
    heights_m: Floats
    distances_m: Floats
    clearances: Floats
    crest_distances_m: Floats


class Links:
    """The radio paths between some sites and any positions.

    The methods take (n, 3) geodetic positions, with heights above sea level.

    Args:
        sites: (nodes, 3) the antennas' geodetic positions.
        landscape: The terrain, or None for a smooth earth at sea level.
        range_m: How far the sites' tables need to go. Such tables are quicker to make, and are not
            kept for others. The default, None, takes the landscape's own, which have no limit.
        bearings: The number of bearings in each table, if `range_m` is given.
    """

    def __init__(
        self,
        sites: Floats,
        landscape: Landscape | None,
        range_m: float | None = None,
        bearings: int = BEARINGS,
    ) -> None:
        self.sites = sites
        self.landscape = landscape
        self._range_m = range_m
        self._bearings = bearings

    def in_sight(self, geodetic: Floats) -> Bools:
        """Return whether each site has each position in line of sight, (n, nodes)."""
        return self.heard(geodetic, [PowerBudget()])[:, 0]

    def heard(self, geodetic: Floats, budgets: Sequence[PowerBudget]) -> Bools:
        """Return whether each site hears each emitter from each position, (n, emitters, nodes)."""
        if self.landscape is None:
            return self.in_range(geodetic, budgets)
        heard = np.empty((len(geodetic), len(budgets), len(self.sites)), bool)
        for node, rays in enumerate(self._rays(geodetic)):
            for emitter, budget in enumerate(budgets):
                if math.isinf(budget.max_range_m):
                    heard[:, emitter, node] = rays.clearances >= 0
                else:
                    heard[:, emitter, node] = self._is_within_budget(node, rays, budget)
        return heard

    def in_range(self, geodetic: Floats, budgets: Sequence[PowerBudget]) -> Bools:
        """Return what `heard` would if there were no hills, (n, emitters, nodes).

        With terrain, the ground along each path is taken to be level with the lower of its ends.
        """
        if self.landscape is None:
            ranges_m = propagation.line_of_sight_ranges_m(self.sites, geodetic)
        else:
            ground_m = self.landscape.ground_m(geodetic)[:, None]
            level_m = np.minimum(ground_m, self._ground_under_sites_m)
            horizons_m = sum(
                np.sqrt(2 * self.landscape.radius_m * np.maximum(heights_m - level_m, 0))
                for heights_m in (geodetic[:, 2:], self.sites[:, 2])
            )
            ranges_m = propagation.slant_ranges_m(self.sites, geodetic)
            ranges_m[ranges_m > horizons_m] = np.nan
        # A range beyond the horizon is NaN, which fails the comparison.
        return ranges_m[:, None] <= np.array([budget.max_range_m for budget in budgets])[:, None]

    @cached_property
    def _skylines(self) -> list[Skyline]:
        assert self.landscape
        if self._range_m is None:
            return [self.landscape.skyline(site) for site in self.sites]
        ground, radius_m = self.landscape.ground, self.landscape.radius_m
        return [
            Skyline(ground, site, radius_m, self._range_m, self._bearings) for site in self.sites
        ]

    @cached_property
    def _ground_under_sites_m(self) -> Floats:
        assert self.landscape
        return self.landscape.ground_m(self.sites)

    def _rays(self, geodetic: Floats) -> Iterator[_Rays]:
        """Yield the rays from each site in turn."""
        normals = earth.enu_axes(geodetic)[:, 2]
        heights_m = geodetic[:, 2]
        for skyline in self._skylines:
            projected = skyline.projection.project_normals(normals)
            distances_m = np.maximum(np.hypot(*projected.T), _MIN_DISTANCE_M)
            crests = skyline.crests_before(projected, distances_m)
            clearances = skyline.slopes(distances_m, heights_m) - crests.slopes
            yield _Rays(projected, heights_m, distances_m, clearances, crests.distances_m)

    def _is_within_budget(self, node: int, rays: _Rays, budget: PowerBudget) -> Bools:
        """Return whether free-space and diffraction loss leave the emitter audible, (n,)."""
        ranges_m = np.hypot(rays.distances_m, rays.heights_m - self.sites[node, 2])
        margins_db = 20 * np.log10(budget.max_range_m / ranges_m)

        # Ground before the crest may reach further into the Fresnel zone, which is widest midway.
        # So a ray that is clear is tested there, if the crest lies beyond.
        near_m = np.maximum(rays.crest_distances_m, _MIN_DISTANCE_M / 2)
        near_m = np.where(rays.clearances > 0, np.minimum(near_m, rays.distances_m / 2), near_m)
        nu = diffraction.diffraction_parameter(
            -rays.clearances * near_m, near_m, rays.distances_m - near_m, budget.frequency_hz
        )
        least_loss_db = diffraction.edge_loss_db(nu, rays.distances_m) * (rays.clearances < 0)
        is_heard: Bools = least_loss_db <= margins_db
        undecided = np.flatnonzero(is_heard & (nu > _CLEAR_NU))
        for start in range(0, len(undecided), _PROFILES_PER_BATCH):
            batch = undecided[start : start + _PROFILES_PER_BATCH]
            batch_rays = _Rays(*(field[batch] for field in rays))
            is_heard[batch] = self._losses_db(node, batch_rays, budget) <= margins_db[batch]
        return is_heard

    def _losses_db(self, node: int, rays: _Rays, budget: PowerBudget) -> Floats:
        """Return the delta-Bullington loss of each ray's coarse profile, (n,)."""
        assert self.landscape
        count = len(rays.distances_m)
        # The crest takes the place of the inner point that is nearest to it.
        shares = np.tile(_PROFILE_SHARES, (count, 1))
        crest_shares = np.clip(rays.crest_distances_m / rays.distances_m, 1e-6, 1 - 1e-6)
        midpoints = (_PROFILE_SHARES[1:-2] + _PROFILE_SHARES[2:-1]) / 2
        shares[np.arange(count), 1 + midpoints.searchsorted(crest_shares)] = crest_shares

        knots = rays.projected[:, None] * np.linspace(0, 1, _PROFILE_PIECES + 1)[:, None]
        corners = self._skylines[node].projection.unproject(knots, 0)
        ground_m = ground_along(self.landscape.ground, corners, shares)
        antennas_m = np.column_stack((np.full(count, self.sites[node, 2]), rays.heights_m))
        return diffraction.delta_bullington_db(
            shares * rays.distances_m[:, None],
            ground_m,
            antennas_m,
            budget.frequency_hz,
            self.landscape.radius_m,
        )
