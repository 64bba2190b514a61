"""Gives the solver the height of the ground as its prior for a `surface` target.

Such a target is assumed to be at sea level, which on land would be wrong by the whole height of the
ground. The system has the map, but not the target's true position. So the prior is first the ground
under the track's prediction, or else the mean under the sites. A fix that then lands on ground of
another height is solved again from there. Height has little effect on the horizontal position, so
this settles within a round or two.
"""

import numpy as np

from twin.geo import tdoa
from twin.geo.cramer_rao import Network
from twin.geo.gauss_newton import Measurements
from twin.geo.terrain.landscape import Landscape
from twin.model.arrays import Bools

_MAX_REPEATS = 2  # On steep ground and in poor geometry, the rounds need not settle.


def solve_over_terrain(
    network: Network,
    measured: Measurements,
    predicted: tdoa.Predictions,
    landscape: Landscape | None,
    is_on_ground: Bools,
) -> tdoa.Solutions:
    """Do what `tdoa.solve` does, with the ground as the prior of the fixes that are on it."""
    if landscape is None or not is_on_ground.any():
        return tdoa.solve(network, measured, predicted)
    priors_m = measured.prior_height_m.copy()
    priors_m[is_on_ground] = landscape.ground_m(network.sites).mean()
    is_tracked = is_on_ground & ~np.isnan(predicted.geodetic[:, 0])
    priors_m[is_tracked] = landscape.ground_m(predicted.geodetic[is_tracked])
    solutions = tdoa.solve(network, measured._replace(prior_height_m=priors_m), predicted)

    unsettled = np.flatnonzero(is_on_ground)
    for _ in range(_MAX_REPEATS):
        ground_m = landscape.ground_m(solutions.geodetic[unsettled, 0])
        is_off = np.abs(ground_m - priors_m[unsettled]) > measured.prior_height_sigma_m[unsettled]
        unsettled = unsettled[is_off]
        if not len(unsettled):
            break
        priors_m[unsettled] = ground_m[is_off]
        again = tdoa.solve(
            network,
            measured._replace(prior_height_m=priors_m).select(unsettled),
            tdoa.Predictions(*(field[unsettled] for field in predicted)),
        )
        for field, found in zip(solutions, again, strict=True):
            field[unsettled] = found
    return solutions
