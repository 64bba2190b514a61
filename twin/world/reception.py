"""Works out what real receivers hear and fix, of all that they are tuned to.

A node with a receiver that covers a channel on air hears it in a step only if all of these hold:

- The channel reaches the node, as the horizon, the terrain and the sensitivity decide.
- The node detects it, which has the emitter's `detection` probability. There is one draw for each
  channel, node and step, so a second receiver on the node gives no second draw.
- The receiver kept its configuration from the step before, or else the channel still transmits
  after the receiver has retuned.
"""

from collections.abc import Collection, Mapping
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from twin.model.band import Configuration
from twin.model.plan import Step, idle_plan
from twin.model.system import System
from twin.truth.signals.transmitter import AirState
from twin.world.channel_index import ChannelIndex
from twin.world.node_counts import NodeSet, node_set
from twin.world.observation import channels_covered
from twin.world.targets import EmitterChannel, Target


class Received(NamedTuple):
    """Holds what the nodes received in one step.

    Attributes:
        heard: The channels that some node heard, in order of frequency, each with those nodes.
        fixed: The channels that were fixed, each with the nodes that heard it.
        missed: The targets that were not fixed, although enough nodes within reach were tuned to
            them.
        fixing: The configurations on which some channel was fixed.
    """

    heard: Mapping[EmitterChannel, NodeSet]
    fixed: Mapping[EmitterChannel, Collection[int]]
    missed: set[Target]
    fixing: set[Configuration]


class Reception:
    """Applies reach, detection probability and retuning time to each step in turn."""

    def __init__(self, system: System) -> None:
        self._node_count = system.nodes
        self._min_nodes = system.least_nodes
        self._previous_step: Step = idle_plan(system)[0]

    def receive(
        self,
        step: int,
        listening: Step,
        on_air: ChannelIndex,
        ideal_fixes: Mapping[Configuration, list[EmitterChannel]],
    ) -> Received:
        """Return what the nodes heard and fixed in a step.

        Call this for every step, in order. It keeps the tunings, to see which receivers retune.

        Args:
            step: The step's number in the run.
            listening: Each receiver's configuration, or None if it idled or was down.
            on_air: The channels that transmit in this step.
            ideal_fixes: What ideal receivers would fix, for each configuration on enough nodes.
        """
        heard: dict[EmitterChannel, NodeSet] = {}
        fixing: set[Configuration] = set()
        fixed: dict[EmitterChannel, Collection[int]] = {}
        failed: set[Target] = set()
        for configuration, is_settled in self._nodes_by_configuration(listening).items():
            fixable = set(ideal_fixes.get(configuration, ()))
            tuned = tuple(is_settled)
            for channel in channels_covered(on_air, configuration):
                reached, hearing_set = _in_reach(tuned, channel.out_of_reach)
                hearing = reached
                if channel.detection_rng or channel.air_state is not AirState.ON:
                    hearing = tuple(
                        node
                        for node in reached
                        if self._hears(channel, node, is_settled[node], step)
                    )
                    hearing_set = node_set(hearing)
                if hearing:
                    heard[channel] = heard.get(channel, 0) | hearing_set
                if channel not in fixable or len(reached) < self._min_nodes:
                    continue
                if len(hearing) < self._min_nodes:
                    failed.add(channel.target)
                    continue
                fixing.add(configuration)
                # Of several configurations that fix a channel, keep that with the most nodes.
                if len(hearing) > len(fixed.get(channel, ())):
                    fixed[channel] = hearing
        self._previous_step = listening
        # The order decides that of the discoveries, and a set's order would differ between runs.
        heard_in_order = {
            channel: heard[channel] for channel in sorted(heard, key=attrgetter("sort_key"))
        }
        missed = failed - {channel.target for channel in fixed} if failed else failed
        return Received(heard_in_order, fixed, missed, fixing)

    def _nodes_by_configuration(self, listening: Step) -> dict[Configuration, dict[int, bool]]:
        """Return the nodes on each configuration, each with whether it is settled there.

        A node is *settled* on a configuration if one of its receivers has kept that from the step
        before, and so loses no time to retuning.
        """
        nodes_on: dict[Configuration, dict[int, bool]] = {}
        for node, (tunings, earlier) in enumerate(zip(listening, self._previous_step, strict=True)):
            for configuration, previous in zip(tunings, earlier, strict=True):
                if configuration:
                    is_settled = nodes_on.setdefault(configuration, {})
                    is_settled[node] = configuration == previous or is_settled.get(node, False)
        return nodes_on

    def _hears(self, channel: EmitterChannel, node: int, is_settled: bool, step: int) -> bool:
        """Return whether a node hears a channel that it covers, and that reaches it."""
        rng = channel.detection_rng
        is_detected = (
            rng is None
            or rng.uniform(step * self._node_count + node) < channel.detection_probability
        )
        return is_detected and (is_settled or channel.air_state is AirState.ON)


@lru_cache(maxsize=4096)
def _in_reach(
    tuned: tuple[int, ...], out_of_reach: frozenset[int]
) -> tuple[tuple[int, ...], NodeSet]:
    """Return the tuned nodes that a channel reaches, in both forms. Many channels share these."""
    reached = tuple(node for node in tuned if node not in out_of_reach)
    return reached, node_set(reached)
