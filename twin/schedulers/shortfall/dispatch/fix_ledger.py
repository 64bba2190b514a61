"""Follows, fix by fix, how likely each track is to be fixed in one step of a system with sites."""

import numpy as np

from twin.model.arrays import Bools, Floats, Integers
from twin.planning.discretization import Discretization
from twin.schedulers.shortfall.dispatch.coverage_index import TrackIncidence
from twin.schedulers.shortfall.estimate.node_hearing import NodeHearing, at_least
from twin.schedulers.shortfall.price.step_prices import StepPrices

_MIN_FAILURE_PROBABILITY = 1e-9


class FixLedger:
    """Takes the fixes of a step one at a time, through `add`.

    A further fix of a track is of use only if the earlier ones fail. Given that a fix has failed,
    an emitter that it held is less likely to be on air. With a the probability of that, and s the
    probability that enough of the fix's nodes would hear it, a becomes a·(1 − s) / (1 − a·s).

    Attributes:
        unfixed_probability: (tracks,) the probability that no fix so far fixes the track.
        fix_nodes: (tracks, nodes) the nodes of the fix that is likeliest to fix each track.
    """

    def __init__(
        self,
        problem: Discretization,
        incidence: TrackIncidence,
        prices: StepPrices,
        hearing: NodeHearing,
    ) -> None:
        self._track_of_emitter = problem.track_of_emitter
        self._incidence = incidence
        self._hearing = hearing
        self._on_air = prices.probability.copy()
        self._effective = prices.effective_probability.copy()
        self._best_success = np.zeros(len(problem.tracks))
        self.unfixed_probability = np.ones(len(problem.tracks))
        self._pair_effective: Floats | None = None  # worked out when it is needed
        self.fix_nodes = np.zeros(hearing.probability.shape, bool)

    @property
    def pair_effective(self) -> Floats:
        """For each pair of `TrackIncidence`, the effective probability of a fix, (pairs,).

        That is the probability that the column holds an emitter of the track that is on air.
        """
        if self._pair_effective is None:
            self._pair_effective = self._incidence.fix_probabilities(self._effective)
        return self._pair_effective

    def add(self, column: int, nodes: Bools) -> None:
        """Account for a fix on a column, by these nodes, (nodes,)."""
        incidence = self._incidence
        tracks = incidence.track[incidence.pairs_of(column)]
        enough_hear = self._enough_hear(tracks, nodes)
        success = incidence.fix_probabilities(self._on_air, column) * enough_hear
        self.unfixed_probability[tracks] *= 1 - success
        is_best = success > self._best_success[tracks]
        self._best_success[tracks[is_best]] = success[is_best]
        self.fix_nodes[tracks[is_best]] = nodes

        tried = incidence.emitters_of(column)
        doubtful = tried[self._on_air[tried] < 1]
        if len(doubtful):
            enough_hear = enough_hear[tracks.searchsorted(self._track_of_emitter[doubtful])]
            failure = np.maximum(1 - self._on_air[doubtful] * enough_hear, _MIN_FAILURE_PROBABILITY)
            self._on_air[doubtful] *= (1 - enough_hear) / failure
            self._effective[doubtful] *= (1 - enough_hear) / failure
            self._pair_effective = None

    def _enough_hear(self, tracks: Integers, nodes: Bools) -> Floats:
        hearing = self._hearing
        probabilities: Floats = at_least(hearing.probability[tracks][:, nodes], hearing.least_nodes)
        return probabilities
