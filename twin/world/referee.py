"""Scores each step from what the receivers were really listening to."""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import TypeAlias

from twin.model.band import Configuration
from twin.model.plan import Step
from twin.truth.ground_truth import GroundTruth
from twin.world import observation
from twin.world.channel_index import ChannelIndex
from twin.world.knowledge import SystemKnowledge
from twin.world.node_counts import nodes_by_band
from twin.world.reception import Reception
from twin.world.records import Log
from twin.world.scene import Scene
from twin.world.targets import EmitterChannel, Target

BestFixes: TypeAlias = dict[tuple[int, Target], tuple[EmitterChannel, Collection[int]]]
"""Maps a step and a target to the fix that the most nodes heard: its channel, and those nodes."""


class Referee:
    """Decides what each step heard and fixed, and credits that to the targets and the surveys.

    For each plan, call `begin_plan`, and then `score_step` as each of its steps ends.

    Attributes:
        elapsed_steps: How many steps have been scored, which is also the number of the next.
        busy_receiver_steps: The receiver-steps in which a working receiver listened.
        receiver_steps_on_departed: The receiver-steps spent on fixing targets that had left.
        fixing_configurations: How many times, over all steps, a configuration has fixed a target.
            One that fixes several targets at once counts once.
        nodes_tuned_for_fixes: The nodes that were tuned to those configurations, summed.
        executed_steps: This plan's steps so far, with None wherever a receiver was down.
        fixes: This plan's fixes by track id, as the step within the plan and the channel's index.
        best_fixes: This plan's fixes from which positions are to be solved. Only targets with a
            path have any.
    """

    def __init__(
        self, truth: GroundTruth, scene: Scene, knowledge: SystemKnowledge, log: Log
    ) -> None:
        system = truth.system
        self._scene = scene
        self._knowledge = knowledge
        self._log = log
        self._min_nodes = system.least_nodes
        always_detects = all(
            emitter.detection == 1 for track in truth.tracks for emitter in track.emitters
        )
        # Ideal receivers hear all that they cover, which is much quicker to work out.
        is_ideal = always_detects and not (system.retune_us or system.sites)
        self._reception = None if is_ideal else Reception(system)

        self.elapsed_steps = 0
        self.busy_receiver_steps = 0
        self.receiver_steps_on_departed = 0
        self.fixing_configurations = 0
        self.nodes_tuned_for_fixes = 0

        self.executed_steps: list[Step] = []
        self.fixes: dict[str, list[tuple[int, int]]] = {}
        self.best_fixes: BestFixes = {}
        self._listed_channels: Sequence[EmitterChannel] = ()
        self._listed_index: ChannelIndex | None = None  # of those, built if it is needed

    def begin_plan(self, listed_channels: Sequence[EmitterChannel], is_lost: bool) -> None:
        """Start the records of a new plan.

        Args:
            listed_channels: The channels that the request for this plan listed.
            is_lost: Whether the plan missed the deadline, crashed or was illegal.
        """
        self.executed_steps = []
        self.fixes = {}
        self.best_fixes = {}
        self._listed_channels = listed_channels
        self._listed_index = None
        self._scene.cause_ledger.begin_plan(listed_channels, is_lost)

    def score_step(self, listening: Step, down_nodes: frozenset[int]) -> None:
        """Score the step that has just ended.

        This is the inner loop of every run, so its stages are not split into further calls.

        Args:
            listening: Each receiver's configuration, or None if it idled or was down.
            down_nodes: The nodes that had no receiver which worked throughout the step.
        """
        scene = self._scene
        step = self.elapsed_steps
        covering = nodes_by_band(listening)
        scene.coverage.add_step(covering)

        # What was heard and fixed. `fixed` maps a channel to the nodes that heard it. Those matter
        # only with sites, so ideal receivers leave them out.
        node_counts = observation.shared_configurations(listening, self._min_nodes)
        ideal_fixes = {
            configuration: observation.channels_fixed(scene.on_air, configuration)
            for configuration in node_counts
        }
        if self._reception:
            heard, fixed, missed, fixing = self._reception.receive(
                step, listening, scene.on_air, ideal_fixes
            )
        else:
            heard = observation.nodes_covering(scene.on_air, covering)
            fixed = dict.fromkeys(chain.from_iterable(ideal_fixes.values()), ())
            missed = set()
            fixing = {configuration for configuration, channels in ideal_fixes.items() if channels}

        # The ledger must see the targets' counts before this step's fixes are added to them.
        scene.cause_ledger.begin_step(step, down_nodes, missed)
        for channel in heard:
            channel.record_heard(step)
        self._knowledge.record_step(step, covering, heard)
        for channel, nodes in fixed.items():
            self._credit_fix(channel)
            if nodes and channel.target.spec.path:
                _, best_nodes = self.best_fixes.setdefault((step, channel.target), (channel, nodes))
                if len(nodes) > len(best_nodes):
                    self.best_fixes[step, channel.target] = (channel, nodes)

        # How the receivers' time was spent.
        self.fixing_configurations += len(fixing)
        self.nodes_tuned_for_fixes += sum(map(node_counts.__getitem__, fixing))
        for configuration, channels in ideal_fixes.items():
            if not channels and self._serves_only_departed(configuration):
                self.receiver_steps_on_departed += node_counts[configuration]
        self.busy_receiver_steps += sum(map(bool, chain.from_iterable(listening)))
        self.executed_steps.append(listening)
        self.elapsed_steps += 1

    def _credit_fix(self, channel: EmitterChannel) -> None:
        """Count a fix for the channel's burst, and for its target, which counts once in a step."""
        channel.record_fix()
        target = channel.target
        if target.last_fix_step != self.elapsed_steps:
            if target.first_fix_step is None:
                self._log("first_fix", target.spec.id, "")
            target.record_fix(self.elapsed_steps)
            step_in_plan = len(self.executed_steps)
            self.fixes.setdefault(target.spec.id, []).append((step_in_plan, channel.index))

    def _serves_only_departed(self, configuration: Configuration) -> bool:
        """Return whether it suits some of the listed channels, and all their targets have left."""
        if not self._scene.departed:
            return False
        if self._listed_index is None:
            self._listed_index = ChannelIndex(self._listed_channels)
        intended = observation.channels_fixed(self._listed_index, configuration)
        return bool(intended) and all(
            channel.target.steps.stop <= self.elapsed_steps for channel in intended
        )
