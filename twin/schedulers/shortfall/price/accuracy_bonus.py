"""The bonus for a fix that keeps a track within its required accuracy, in a system with sites.

A track with the required accuracy A and the predicted RMS error e is taken to be outside its
accuracy with the probability

    risk(e) = exp(−A² / 2e²)

That is the tail of a circular Gaussian with the standard deviation e along each axis. The variance
along an axis is really e² / 2, so this errs toward an early fix. Let e⁻ be the error in a step
without a fix, and e⁺(S) that after a fix by the nodes S (see `estimate/track_covariance.py`). As a
share of the track's cost,

    bonus(S) = (risk(e⁻) − risk(e⁺(S)) + 2·s) · P(the fix gives a position)

So nodes whose geometry shrinks the error most earn most, and nodes that fill in the direction in
which the track is least certain are preferred to those that fixed it last.

The start term s is 0 unless the track is waiting for its first estimate. It is then s₀ at the
beginning of the running plan, and after each step whose probability of a fix is p,

    s ← min(s·(1 − p) + 0.03, s₀)          s₀ = min(1, 10 / f)

f is the number of fixes so far, all of which failed to start the track. The term grows back because
one fix gives no velocity, so a second is wanted soon.

A fix gives a position if at least three nodes hear. But three nodes often leave a ghost solution,
which only a good track can rule out. So for a new track, a fix that just three nodes hear counts
only 0.5 / (1 + f). It counts half for a track that its last fix left over three times as uncertain
as A.

A track without an accuracy is treated as having one of 1 km, with a fiftieth of the bonus. That
gives it good nodes where they cost nothing.
"""

from dataclasses import dataclass, replace

import numpy as np

from twin.geo.cramer_rao import horizontal_rms_error
from twin.geo.tdoa import MIN_NODES
from twin.model.arrays import Bools, Floats, Integers
from twin.model.request import Request
from twin.schedulers.shortfall.estimate.track_covariance import TrackCovariances

UNAMBIGUOUS_NODES = MIN_NODES + 1
"""With this many nodes, a fix seldom has a ghost solution."""

# What bringing a lost track back is worth, and what starting a track is, in fixes that Θ needs. If
# they are larger, accuracy is bought with Θ. If they are smaller, tracks spend longer outside it.
_RECOVERY_VALUE = 1.0
_START_VALUE = 2.0
# How fast s grows back, per step. If it is larger, the second fix comes too soon to give a good
# velocity. If it is smaller, the track drifts far before it has one.
_START_TERM_REGROWTH = 0.03
# After so many fixes that started no track, s₀ fades. A larger number wastes fixes, and a
# smaller one neglects a target whose first fixes were poor.
_PATIENCE_FIXES = 10
# What three nodes are worth against four where a ghost is possible, and the error after a fix, in
# accuracies, that shows it to be. Smaller values buy a fourth node more often.
_THREE_NODE_SHARE = 0.5
_AMBIGUOUS_ERROR_RATIO = 3.0
# For a track without an accuracy. A larger importance has it take receivers that Θ needs.
_DEFAULT_ACCURACY_M = 1000.0
_DEFAULT_IMPORTANCE = 0.02
_MIN_VARIANCE_M2 = 1e-6


@dataclass(frozen=True)
class AccuracyBonus:
    """The state from which one step's bonuses follow. `after_step` gives that of the next step.

    Attributes:
        covariances: Those of the tracks, which are 0 for one without an estimate.
        accuracies_m: (tracks,) A.
        importance: (tracks,) 1 if the track has an accuracy, and otherwise a small share of that.
        three_node_share: (tracks,) what a fix that three nodes hear is worth, against four.
        max_start_terms: (tracks,) s₀, which is 0 for a track that has an estimate.
        start_terms: (tracks,) s in this step.
    """

    covariances: TrackCovariances
    accuracies_m: Floats
    importance: Floats
    three_node_share: Floats
    max_start_terms: Floats
    start_terms: Floats

    def relative_bonuses(
        self, tracks: Integers, node_sets: Bools, three_hear: Floats, four_hear: Floats
    ) -> Floats:
        """Return the bonus for a fix of n tracks by each set of nodes, as a share of their costs.

        Args:
            node_sets: (sets, nodes) which nodes are in each set.
            three_hear: (n, sets) the probability of a fix that at least three nodes hear.
            four_hear: (n, sets) the same for four.

        Returns:
            (n, sets) the bonuses.
        """
        weights = self.covariances.fix_weights(tracks, node_sets)
        predicted = self.covariances.predicted[tracks, None, :2, :2]
        without_fix = predicted[..., 0, 0] + predicted[..., 1, 1]
        # A fix takes the trace of P·W·P off the squared error.
        with_fix = without_fix - (weights * (predicted @ predicted)).sum(axis=(2, 3))
        squared_accuracies = self.accuracies_m[tracks, None] ** 2
        gains = _RECOVERY_VALUE * (
            _risk(without_fix, squared_accuracies) - _risk(with_fix, squared_accuracies)
        )
        gains += _START_VALUE * self.start_terms[tracks, None]

        success = four_hear + self.three_node_share[tracks, None] * (three_hear - four_hear)
        bonuses: Floats = self.importance[tracks, None] * gains * success
        return bonuses

    def after_step(self, probabilities: Floats, nodes: Bools) -> "AccuracyBonus":
        """Return the state one step later. The arguments are as in `TrackCovariances`."""
        regrown = self.start_terms * (1 - probabilities) + _START_TERM_REGROWTH
        start_terms = np.minimum(regrown, self.max_start_terms)
        covariances = self.covariances.after_step(probabilities, nodes)
        return replace(self, covariances=covariances, start_terms=start_terms)


def _risk(variances: Floats, squared_accuracies: Floats) -> Floats:
    risk: Floats = np.exp(-squared_accuracies / (2 * np.maximum(variances, _MIN_VARIANCE_M2)))
    return risk


def first_accuracy_bonus(request: Request, covariances: TrackCovariances) -> AccuracyBonus:
    """Return the state for the first step of the plan that is running, given its covariances."""
    tracks = request.tracks
    history = request.history.tracks
    has_accuracy = np.array([bool(track.accuracy) for track in tracks], bool)
    accuracies_m = np.array([track.accuracy or _DEFAULT_ACCURACY_M for track in tracks], float)
    is_new = np.array([not track.estimate for track in tracks], bool)
    failed_starts = is_new * np.array([history[track.id].observed for track in tracks], float)
    max_start_terms = is_new * _PATIENCE_FIXES / np.maximum(failed_starts, _PATIENCE_FIXES)
    after_fix = [track.estimate.covariance for track in tracks if track.estimate]
    errors_after_fix_m = np.zeros(len(tracks))
    errors_after_fix_m[~is_new] = horizontal_rms_error(np.reshape(after_fix, (-1, 4, 4)))
    may_be_ghost = is_new | (errors_after_fix_m > _AMBIGUOUS_ERROR_RATIO * accuracies_m)
    return AccuracyBonus(
        covariances=covariances,
        accuracies_m=accuracies_m,
        importance=np.where(has_accuracy, 1, _DEFAULT_IMPORTANCE),
        three_node_share=np.where(may_be_ghost, _THREE_NODE_SHARE / (1 + failed_starts), 1),
        max_start_terms=max_start_terms,
        start_terms=max_start_terms,
    )
