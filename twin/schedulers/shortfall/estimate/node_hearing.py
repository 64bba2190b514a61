"""Learns which nodes hear each target, in a system with sites.

Model. Node n is either in reach of target i or not, and the belief that it is, is bᵢₙ. A node in
reach detects an emitter that is on air with the target's probability dᵢ, independently in each
step. So it hears with the probability pᵢₙ = bᵢₙ·dᵢ, and a fix on the nodes S succeeds with

    P(at least k of S hear),      where k is the system's `fix_nodes`

Prior. A belief starts from the track's `reach`. It is the mean belief among the pairs that have
been tested and whose `reach` says the same, so `reach` is trusted as far as it has proved right.
A track without an estimate starts from the share of the tested targets that the node hears. The
target moves on from its estimate, so at an age t of that, the first prior has only the weight
exp(−(t / 15 s)²), and the second has the rest.

Evidence. A node that has heard the target is in reach. Each step in which it missed an emitter that
another node heard multiplies the odds of its belief by 1 − dᵢ. If no node heard, the emitter may
have been silent. That counts against a node only if the emitter is known to be steadily on air, and
only as far as the other listening nodes may be out of reach too.

Drift. Targets move, so a belief returns to its prior with a time constant of 12 s. That is
doubled after a plan in which the node listened in vain, and tripled after several in a row.

Detection. dᵢ is the share of hits among the chances that nodes in reach had, over the steps in
which several of them listened. A step in which all of them missed cannot be told from silence, so a
step with c such nodes counts as c / (1 − (1 − dᵢ)ᶜ) chances.
"""

from typing import NamedTuple

import numpy as np

from twin.model.arrays import Bools, Floats, Integers
from twin.model.band import SECOND
from twin.model.request import Request
from twin.model.system import steps_to_seconds

# The beliefs before anything has been tested: by `reach`, and for a track without an estimate. Each
# weighs as much as this many tested pairs.
_PRIOR_IN_REACH = 0.95
_PRIOR_OUT_OF_REACH = 0.1
_PRIOR_WITHOUT_ESTIMATE = 0.85
_PRIOR_WEIGHT_PAIRS = 5
# If the time constant or its growth is larger, a node that a target has come within reach of is
# found later. If they are smaller, more fixes fail on nodes that are known not to hear.
_DRIFT_S = 12.0
_MAX_PLANS_IN_VAIN = 2
# If this is longer, a target that was last seen going behind a ridge is not looked for when it
# comes out. If it is shorter, `reach` is distrusted between two ordinary fixes.
_REACH_LIFETIME_S = 15.0
# The mean over all targets weighs as much as this many chances in a target's d. More makes d slow
# to find a weak emitter, and fewer has one miss buy an extra node.
_DETECTION_PRIOR_CHANCES = 8
_MAX_DETECTION = 0.99  # Below 1, so that a single miss never settles a belief.
# An emitter is steadily on air if it was heard in this share of the looks. If it is lower, the
# silences of a scanning radar are blamed on the nodes.
_STEADY_HIT_SHARE = 0.8
# A target that has never been heard is this much less likely at the node that has listened most.
# That is only enough to have the others tried in turn.
_UNHEARD_DISCOUNT = 0.05


class NodeHearing(NamedTuple):
    """What is believed, for one plan, about which nodes hear the request's tracks.

    Attributes:
        in_reach: (tracks, nodes) b. It is 0 for a node that has no working receiver.
        probability: (tracks, nodes) p.
        least_nodes: k.
        receivers: (nodes,) the working receivers of each node.
    """

    in_reach: Floats
    probability: Floats
    least_nodes: int
    receivers: Integers

    def is_out_of_reach(self) -> Bools:
        """Return whether fewer than k nodes are more likely in reach than not, (tracks,)."""
        likely_nodes: Integers = (self.in_reach > 0.5).sum(axis=1)
        return likely_nodes < self.least_nodes


def tail_probabilities(probabilities: Floats, count: int) -> Floats:
    """Return the probabilities that at least 0, 1, …, `count` independent events happen.

    Args:
        probabilities: (..., events) the probability of each event.

    Returns:
        (count + 1, ...) the upper tails of the Poisson binomial distribution.
    """
    tails = np.zeros((count + 1, *probabilities.shape[:-1]))
    tails[0] = 1
    for event in range(probabilities.shape[-1]):
        tails[1:] += probabilities[..., event] * (tails[:-1] - tails[1:])
    return tails


def at_least(probabilities: Floats, count: int) -> Floats:
    """Return the probability, (...), that at least `count` of the events happen, (..., events)."""
    tail: Floats = tail_probabilities(probabilities, count)[count]
    return tail


class MeasuredLooks(NamedTuple):
    """Which nodes covered each track in each step of the last measured plan.

    Attributes:
        while_heard: (steps, tracks, nodes) the node covered an emitter that some node heard.
        while_unheard: (steps, tracks, nodes) it covered an emitter, and no node heard the track.
    """

    while_heard: Bools
    while_unheard: Bools


class _Beliefs(NamedTuple):
    """What is remembered of the tracks. Every attribute has a row for each.

    Attributes:
        in_reach: (tracks, nodes) b.
        is_tested: (tracks, nodes) 1 if there has been evidence about the pair, and otherwise 0.
        plans_in_vain: (tracks, nodes) the plans with misses and no hit, since the last hit.
        heard_by: (tracks, nodes) the running totals of the last request.
        detections: (tracks,) the hits that count toward d.
        chances: (tracks,) the chances that do.
    """

    in_reach: Floats
    is_tested: Floats
    plans_in_vain: Floats
    heard_by: Floats
    detections: Floats
    chances: Floats

    def detection(self) -> Floats:
        """Return d, (tracks,)."""
        weight = _DETECTION_PRIOR_CHANCES
        mean = (self.detections.sum() + weight) / (self.chances.sum() + weight)
        shares = (self.detections + weight * mean) / (self.chances + weight)
        detection: Floats = np.minimum(shares, _MAX_DETECTION)
        return detection


class HearingEstimator:
    """Keeps the beliefs about every listed track from one request of a run to the next."""

    def __init__(self, node_count: int) -> None:
        self._row_by_id: dict[str, int] = {}
        by_node = np.zeros((0, node_count))
        self._beliefs = _Beliefs(by_node, by_node, by_node, by_node, np.zeros(0), np.zeros(0))

    def update(self, request: Request, looks: MeasuredLooks, hit_shares: Floats) -> NodeHearing:
        """Learn from the last measured plan, and return the beliefs for the requested one.

        Args:
            hit_shares: (tracks,) the share of the earlier looks in which each track was heard.
        """
        system = request.system
        before = self._beliefs_in_order_of(request)
        listened_by, heard_by = _node_counts(request)
        prior = _prior(request, before)
        drift_s = _DRIFT_S * (1 + before.plans_in_vain)
        kept_share = before.is_tested * np.exp(-system.plan_duration_us / SECOND / drift_s)
        in_reach = prior + kept_share * (before.in_reach - prior)

        # A track that was dropped and found again counts from 0.
        has_restarted = (heard_by < before.heard_by).any(axis=1, keepdims=True)
        hits = heard_by - before.heard_by * ~has_restarted
        detection = before.detection()[:, None]
        on_air = np.where(hit_shares >= _STEADY_HIT_SHARE, hit_shares, 0)[:, None]
        likelihood_ratio = (1 - detection) ** looks.while_heard.sum(axis=0)
        likelihood_ratio *= _silence_likelihood_ratio(looks, in_reach, detection, on_air)
        weighted = in_reach * likelihood_ratio
        in_reach = np.where(hits > 0, 1, weighted / (weighted + 1 - in_reach))

        was_in_vain = (hits == 0) & (likelihood_ratio < 0.5)
        plans_in_vain = np.minimum(before.plans_in_vain + was_in_vain, _MAX_PLANS_IN_VAIN)
        detections, chances = _detection_evidence(looks, hits, in_reach, detection[:, 0])
        self._beliefs = _Beliefs(
            in_reach=in_reach,
            is_tested=np.maximum(before.is_tested, (hits > 0) | was_in_vain),
            plans_in_vain=plans_in_vain * (hits == 0),
            heard_by=heard_by,
            detections=before.detections + detections,
            chances=before.chances + chances,
        )

        most_listened = listened_by.max(axis=1, initial=1, keepdims=True)
        is_unheard = ~heard_by.any(axis=1, keepdims=True)
        in_reach = in_reach * (1 - _UNHEARD_DISCOUNT * is_unheard * listened_by / most_listened)
        receivers = np.array(request.working).sum(axis=1)
        in_reach *= receivers > 0
        probability = in_reach * self._beliefs.detection()[:, None]
        return NodeHearing(in_reach, probability, system.least_nodes, receivers)

    def _beliefs_in_order_of(self, request: Request) -> _Beliefs:
        """Return a row for each of the request's tracks, which is all 0 for a new one."""
        rows = [self._row_by_id.get(track.id, -1) for track in request.tracks]
        self._row_by_id = {track.id: row for row, track in enumerate(request.tracks)}
        padded = (np.r_[table, np.zeros((1, *table.shape[1:]))] for table in self._beliefs)
        return _Beliefs(*(table[rows] for table in padded))


def _node_counts(request: Request) -> tuple[Floats, Floats]:
    """Return `listened_by` and `heard_by`, (tracks, nodes). A stored request may lack them."""
    zeros = (0,) * request.system.nodes
    histories = [request.history.tracks[track.id] for track in request.tracks]
    listened_by = np.array([history.listened_by or zeros for history in histories], float)
    heard_by = np.array([history.heard_by or zeros for history in histories], float)
    return listened_by.reshape(-1, len(zeros)), heard_by.reshape(-1, len(zeros))


def _prior(request: Request, beliefs: _Beliefs) -> Floats:
    """Return what would be believed of each pair without evidence of its own, (tracks, nodes)."""
    node_count = request.system.nodes
    reach = np.array([track.reach or (False,) * node_count for track in request.tracks], bool)
    reach = reach.reshape(-1, node_count)
    has_reach = np.array([track.reach is not None for track in request.tracks], bool)[:, None]

    def mean_belief(among: Floats, default: float, axis: int | None = None) -> Floats:
        total = (beliefs.in_reach * among).sum(axis) + _PRIOR_WEIGHT_PAIRS * default
        mean: Floats = total / (among.sum(axis) + _PRIOR_WEIGHT_PAIRS)
        return mean

    if_in_reach = mean_belief(beliefs.is_tested * reach, _PRIOR_IN_REACH)
    if_out_of_reach = mean_belief(beliefs.is_tested * (has_reach & ~reach), _PRIOR_OUT_OF_REACH)
    by_node = mean_belief(beliefs.is_tested, _PRIOR_WITHOUT_ESTIMATE, axis=0)
    by_reach = np.where(reach, if_in_reach, if_out_of_reach)

    now = request.plan * request.system.steps_per_plan
    ages = np.array([now - t.estimate.step if t.estimate else 0 for t in request.tracks], float)
    ages_s = ages[:, None] * steps_to_seconds(request.system, 1)
    trust = has_reach * np.exp(-((ages_s / _REACH_LIFETIME_S) ** 2))
    prior: Floats = by_node + trust * (by_reach - by_node)
    return prior


def _silence_likelihood_ratio(
    looks: MeasuredLooks, in_reach: Floats, detection: Floats, on_air: Floats
) -> Floats:
    """Return the factor on the odds of each belief from the steps in which no node heard.

    With a the probability of being on air, and q that none of the other listening nodes would hear,
    such a step has the likelihood 1 − a + a·q·(1 − d) if the node is in reach, and 1 − a + a·q if
    it is not.
    """
    would_miss = np.where(looks.while_unheard, 1 - in_reach * detection, 1)
    others_would_miss = would_miss.prod(axis=2, keepdims=True) / would_miss
    if_in_reach = 1 - on_air + on_air * others_would_miss * (1 - detection)
    if_out_of_reach = 1 - on_air + on_air * others_would_miss
    ratio: Floats = np.where(looks.while_unheard, if_in_reach / if_out_of_reach, 1).prod(axis=0)
    return ratio


def _detection_evidence(
    looks: MeasuredLooks, hits: Floats, in_reach: Floats, detection: Floats
) -> tuple[Floats, Floats]:
    """Return the plan's hits and chances that count toward d, both (tracks,)."""
    nodes_in_reach = (looks.while_heard * in_reach).sum(axis=2)
    has_several = nodes_in_reach > 1.5
    has_one = looks.while_heard.any(axis=2) & ~has_several
    anyone_hears = 1 - (1 - detection) ** np.maximum(nodes_in_reach, 1)
    chances = (has_several * nodes_in_reach / anyone_hears).sum(axis=0)
    # The first request of a restarted scheduler has the hits of many plans.
    detections = np.clip(hits.sum(axis=1) - has_one.sum(axis=0), 0, chances)
    return detections, chances
