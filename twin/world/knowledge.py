"""Holds what the system knows of its tasks. Requests are made from this, never from the truth."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import TypeAlias

from twin.model.band import Band
from twin.model.plan import Plan
from twin.model.request import History, SurveyHistory, TrackHistory
from twin.model.sites_and_motion import Estimate
from twin.model.tasks import Survey, Track
from twin.scenario.sections import SurveySpec
from twin.world.channel_index import ChannelIndex
from twin.world.node_counts import CountUnpacker, NodeSet
from twin.world.observation import nodes_covering
from twin.world.records import Log
from twin.world.spectrum_coverage import SurveyCoverage
from twin.world.targets import EmitterChannel, Target

ReachOfEstimates: TypeAlias = Callable[[Sequence[Estimate]], list[tuple[bool, ...]]]
"""A function that says, for each of several estimates, which nodes have it in line of sight."""


class SystemKnowledge:
    """Lists the tasks that the scheduler is told of, in the order in which they became known.

    With `discovery: told`, the `Scene` adds and removes targets and channels as they appear and
    vanish. With `discovery: survey`, `record_step` adds each channel when it is first heard, and
    drops a target that has long been unheard. The `Scene` adds and removes surveys in either case.

    Args:
        drop_after_steps: For how many steps a discovered target may go unheard before it is
            dropped. None means that the system is told of targets instead.
        log: Receives the events of discovering and dropping.
        counts_looks: Whether to record the looks at each channel, which only requests need.
        node_count: The number of nodes.
        reach_of: None if the nodes have no sites. A track's `accuracy` is then withheld.
    """

    def __init__(
        self,
        drop_after_steps: int | None,
        log: Log,
        counts_looks: bool,
        node_count: int,
        reach_of: ReachOfEstimates | None,
    ) -> None:
        self.is_told = drop_after_steps is None
        self._drop_after_steps = drop_after_steps
        self._log = log
        self._counts_looks = counts_looks
        self._unpack_counts = CountUnpacker(node_count)
        self._reach_of = reach_of
        self._targets: dict[Target, list[EmitterChannel]] = {}  # each with its known channels
        self._channel_index = ChannelIndex()  # of all known channels
        self._surveys: dict[SurveyCoverage, SurveySpec] = {}
        self._cached_tracks: dict[Target, Track] = {}  # kept until a target's channels change

    def add_target(self, target: Target) -> None:
        """List a target, as yet with no channels."""
        self._targets[target] = []

    def drop_target(self, target: Target) -> None:
        """Forget a target and all its channels."""
        self._cached_tracks.pop(target, None)
        target.listened_by = 0
        target.heard_by = 0
        for channel in self._targets.pop(target):
            self._channel_index.remove(channel)

    def add_channel(self, channel: EmitterChannel) -> None:
        """List a channel, and its target if need be. The count of its looks starts afresh."""
        self._targets.setdefault(channel.target, []).append(channel)
        self._channel_index.add(channel)
        self._cached_tracks.pop(channel.target, None)
        channel.look_count = 0
        channel.heard_count = 0
        channel.new_looks.clear()

    def remove_channel(self, channel: EmitterChannel) -> None:
        """Forget a channel, unless it has already been dropped with its target."""
        if channel in self._targets.get(channel.target, ()):
            self._targets[channel.target].remove(channel)
            self._channel_index.remove(channel)
            self._cached_tracks.pop(channel.target, None)

    def add_survey(self, coverage: SurveyCoverage, spec: SurveySpec) -> None:
        self._surveys[coverage] = spec

    def remove_survey(self, coverage: SurveyCoverage) -> None:
        del self._surveys[coverage]

    def record_step(
        self, step: int, bands: Mapping[Band, NodeSet], heard: Mapping[EmitterChannel, NodeSet]
    ) -> None:
        """Take in one step: which nodes covered each band, and which heard each channel."""
        if self._drop_after_steps is not None:
            self._discover(step, heard)
            long_unheard = [
                target
                for target in self._targets
                if step - target.last_heard_step >= self._drop_after_steps
            ]
            for target in long_unheard:
                self.drop_target(target)
                self._log("dropped", target.spec.id, "")
        if self._counts_looks:
            self._count_looks(step, nodes_covering(self._channel_index, bands), heard)

    def channels(self) -> list[EmitterChannel]:
        """Return the known channels of all known targets."""
        return list(chain.from_iterable(self._targets.values()))

    def tracks(self) -> tuple[Track, ...]:
        """Return the tracks as a request lists them, each with only its known channels."""
        cache = self._cached_tracks
        stale = [
            target
            for target in self._targets
            if target not in cache or cache[target].estimate is not target.estimate
        ]
        estimates = {target: target.estimate for target in stale if target.estimate}
        reach = {}
        if estimates and self._reach_of:
            reach = dict(zip(estimates, self._reach_of([*estimates.values()]), strict=True))
        for target in stale:
            spec = target.spec
            cache[target] = Track(
                id=spec.id,
                goal=spec.goal,
                emitters=tuple(channel.emitter for channel in self._targets[target]),
                weight=spec.weight,
                accuracy=spec.accuracy if self._reach_of and spec.path else None,
                estimate=target.estimate,
                reach=reach.get(target),
            )
        return tuple(map(cache.__getitem__, self._targets))

    def surveys(self) -> tuple[Survey, ...]:
        """Return the surveys as a request lists them."""
        return tuple(
            Survey(spec.id, spec.goal, spec.band, spec.weight) for spec in self._surveys.values()
        )

    def take_history(self, elapsed_steps: int, last_plan: Plan | None) -> History:
        """Return the history for a request, and clear the new looks, so that each is told once."""
        tracks = {}
        for target, channels in self._targets.items():
            discovered = target.discovery_step
            known_since = target.steps.start if discovered is None else discovered
            looks = tuple([channel.take_new_looks() for channel in channels])
            listened = tuple([channel.look_count for channel in channels])
            heard = tuple([channel.heard_count for channel in channels])
            tracks[target.spec.id] = TrackHistory(
                elapsed_steps - known_since,
                target.fixed_steps,
                listened,
                heard,
                looks,
                self._unpack_counts(target.listened_by),
                self._unpack_counts(target.heard_by),
            )
        surveys = {}
        for coverage, spec in self._surveys.items():
            profile = coverage.profile()
            edges_hz = tuple(profile.edges.tolist())
            counts = tuple(profile.counts.tolist())
            surveys[spec.id] = SurveyHistory(elapsed_steps - coverage.steps.start, edges_hz, counts)
        return History(tracks, surveys, last_plan)

    def _count_looks(
        self,
        step: int,
        covered: Mapping[EmitterChannel, NodeSet],
        heard: Mapping[EmitterChannel, NodeSet],
    ) -> None:
        """Count a look at each covered channel, and for its target one by each covering node."""
        # All channels share these two tuples, which saves making one for each.
        heard_look = (step, True)
        silent_look = (step, False)
        listening_to: dict[Target, NodeSet] = {}
        hearing: dict[Target, NodeSet] = {}
        for channel, nodes in covered.items():
            target = channel.target
            listening_to[target] = listening_to.get(target, 0) | nodes
            channel.look_count += 1
            if channel in heard:
                hearing[target] = hearing.get(target, 0) | heard[channel]
                channel.heard_count += 1
                channel.new_looks.append(heard_look)
            else:
                channel.new_looks.append(silent_look)
        for target, nodes in listening_to.items():
            target.listened_by += nodes
        for target, nodes in hearing.items():
            target.heard_by += nodes

    def _discover(self, step: int, heard: Iterable[EmitterChannel]) -> None:
        """List those of the heard channels that are not yet known."""
        for channel in heard:
            target = channel.target
            if target not in self._targets:
                if target.discovery_step is None:
                    self._log("discovered", target.spec.id, "")
                    target.discovery_step = step
                else:
                    self._log("rediscovered", target.spec.id, "")
            if channel not in self._targets.get(target, ()):
                self.add_channel(channel)
