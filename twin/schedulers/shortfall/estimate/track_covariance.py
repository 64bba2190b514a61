"""Predicts the tracker's covariances through fixes that are planned, but not yet measured.

A Kalman filter's covariance does not depend on the measured values, so it can be run ahead. With
the tracker's own F, Q and H (see `twin.geo.tracker`), and the probability p of a fix, a step is

    P⁻ = F·P·Fᵀ + Q
    P  ← P⁻ − p·P⁻·Hᵀ·W·H·P⁻            W = (I + J·H·P⁻·Hᵀ)⁻¹·J

J is the Fisher information that the fix has about the horizontal position. It is the inverse of the
tracker's R, but exists even where the nodes give no position. For the nodes S, with uₙ the unit
vector from node n to the target and bₙ the belief that the node is in reach,

    M = Σₙ bₙ·(uₙ − ū)(uₙ − ū)ᵀ / σ² + diag(0, 0, 1/σₕ²)          ū = Σₙ bₙ·uₙ / Σₙ bₙ

and J is M with the height eliminated (its Schur complement). This is the M of
`twin.geo.cramer_rao`. The unit vectors are computed once for a plan, at the target's predicted
position in the last step that was measured.
"""

from typing import NamedTuple

import numpy as np

from twin.geo import cramer_rao, earth, tracker
from twin.geo.small_matrices import inverse_2x2
from twin.model.arrays import Bools, Floats, Integers
from twin.model.request import Request
from twin.model.sites_and_motion import Estimate
from twin.model.system import steps_to_seconds

_MIN_TOTAL_BELIEF = 1e-9


class FixGeometry(NamedTuple):
    """How the nodes stand around each track. A track without an estimate has no information.

    Attributes:
        moments: (tracks, nodes, 4, 4) b·w·wᵀ, where w is (u / σ, 1). Their sum over a set of nodes
            is the information about east, north, up and the time of emission.
        height_information: (tracks,) 1 / σₕ², or 1 for a track without an estimate.
    """

    moments: Floats
    height_information: Floats

    def information(self, tracks: Integers, node_sets: Bools) -> Floats:
        """Return J, (n, sets, 2, 2) in 1/m², for n tracks and some sets of nodes.

        Args:
            node_sets: (sets, nodes) if all the tracks share the sets, or else (n, sets, nodes).
        """
        moments = self.moments[tracks]
        sums = node_sets.astype(float) @ moments.reshape(*moments.shape[:2], 16)
        with_time = sums.reshape(*sums.shape[:2], 4, 4)
        with_height = _eliminate_last(with_time, _MIN_TOTAL_BELIEF)
        return _eliminate_last(with_height, self.height_information[tracks, None, None, None])


def _eliminate_last(information: Floats, prior: Floats | float) -> Floats:
    """Return the information about all unknowns but the last, which has this prior information."""
    shared = information[..., :-1, -1:]
    of_last = information[..., -1:, -1:] + prior
    complement: Floats = information[..., :-1, :-1] - shared * (shared.mT / of_last)
    return complement


class TrackCovariances(NamedTuple):
    """The tracks' covariances in one step, before any fix in it.

    Attributes:
        predicted: (tracks, 4, 4) P⁻, of east and north in metres and their velocities in m/s.
        process_noise: (tracks,) the tracker's process noise density q, in m²/s³.
        geometry: What a fix by each set of nodes would tell.
        step_s: The length of a step.
    """

    predicted: Floats
    process_noise: Floats
    geometry: FixGeometry
    step_s: float

    def fix_weights(self, tracks: Integers, node_sets: Bools) -> Floats:
        """Return W, (n, sets, 2, 2). The arguments are those of `FixGeometry.information`."""
        information = self.geometry.information(tracks, node_sets)
        position_covariances = self.predicted[tracks, None, :2, :2]
        return inverse_2x2(np.eye(2) + information @ position_covariances) @ information

    def after_step(self, probabilities: Floats, nodes: Bools) -> "TrackCovariances":
        """Return the covariances one step later.

        Args:
            probabilities: (tracks,) each track's probability of a fix in this step.
            nodes: (tracks, nodes) the nodes of that fix.
        """
        tracks = np.flatnonzero(probabilities)
        weights = self.fix_weights(tracks, nodes[tracks, None])[:, 0]
        with_position = self.predicted[tracks, :, :2]
        updated = self.predicted.copy()
        reduction = with_position @ weights @ with_position.mT
        updated[tracks] -= probabilities[tracks, None, None] * reduction
        states = np.zeros((len(updated), 4))
        _, predicted = tracker.predict(states, updated, self.process_noise, self.step_s)
        return self._replace(predicted=predicted)


def running_plan_covariances(request: Request, in_reach: Floats) -> TrackCovariances:
    """Return the covariances in the first step of the plan that is running.

    Args:
        in_reach: (tracks, nodes) b.
    """
    system = request.system
    track_count = len(request.tracks)
    by_row = {row: track.estimate for row, track in enumerate(request.tracks) if track.estimate}
    rows = list(by_row)
    estimates = list(by_row.values())
    step_s = steps_to_seconds(system, 1)
    first_step = (request.plan - 1) * system.steps_per_plan
    coast_s = (first_step - np.array([estimate.step for estimate in estimates])) * step_s

    process_noise = np.zeros(track_count)
    process_noise[rows] = [estimate.process_noise for estimate in estimates]
    predicted = np.zeros((track_count, 4, 4))
    positions, predicted[rows] = _coast(estimates, process_noise[rows], coast_s)

    network = cramer_rao.Network(earth.site_positions(system.sites), system.timing_noise_ns)
    height_sigmas_m = np.array([estimate.height_error for estimate in estimates])
    all_nodes = np.ones((len(rows), system.nodes), bool)
    model = cramer_rao.linearize(positions, network, all_nodes, height_sigmas_m)
    gradients = np.zeros((track_count, system.nodes, 4, 1))
    gradients[rows, :, :3, 0] = model.jacobian
    gradients[:, :, 3] = 1
    moments = in_reach[..., None, None] * gradients * gradients.mT
    height_information = np.ones(track_count)
    height_information[rows] = model.height_weight**2
    geometry = FixGeometry(moments, height_information)
    return TrackCovariances(predicted, process_noise, geometry, step_s)


def _coast(
    estimates: list[Estimate], process_noise: Floats, coast_s: Floats
) -> tuple[Floats, Floats]:
    """Return the geodetic positions (n, 3) and covariances (n, 4, 4) after a time without fixes."""
    states = np.array([(0, 0, *estimate.velocity) for estimate in estimates]).reshape(-1, 4)
    covariances = np.array([estimate.covariance for estimate in estimates]).reshape(-1, 4, 4)
    states, covariances = tracker.predict(states, covariances, process_noise, coast_s)
    last_positions = np.array([estimate.position for estimate in estimates]).reshape(-1, 3)
    east_north_up_m = states[:, :3] * (1, 1, 0)
    return earth.displace(last_positions, east_north_up_m), covariances
