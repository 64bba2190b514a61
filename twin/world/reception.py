"""What real receivers miss of all that they are tuned to."""

from twin.model.band import Configuration
from twin.model.plan import Step, idle_plan
from twin.model.system import System
from twin.scenario.transmitter import Air
from twin.world.observation import sources_covered
from twin.world.targets import Source, Spectrum


class Reception:
    """A receiver is deaf while it retunes, and a node detects an emitter only by chance."""

    def __init__(self, system: System) -> None:
        self._nodes = system.nodes
        self._before: Step = idle_plan(system)[0]

    def hearers(
        self, step: int, listening: Step, on_air: Spectrum
    ) -> dict[tuple[Source, Configuration], list[int]]:
        """The nodes that hear each source on each configuration. It must see every step."""
        found = {}
        for configuration, nodes in self._tuned(listening).items():
            for source in sources_covered(on_air, configuration):
                if hearing := [
                    node
                    for node, is_settled in nodes.items()
                    if (is_settled or source.air is Air.ON) and self._detects(source, node, step)
                ]:
                    found[source, configuration] = hearing
        self._before = listening
        return found

    def _tuned(self, listening: Step) -> dict[Configuration, dict[int, bool]]:
        """The nodes on each configuration, and whether one of their receivers had it before."""
        tuned: dict[Configuration, dict[int, bool]] = {}
        for node, (receivers, earlier) in enumerate(zip(listening, self._before, strict=True)):
            for now, before in zip(receivers, earlier, strict=True):
                if now:
                    nodes = tuned.setdefault(now, {})
                    nodes[node] = now == before or nodes.get(node, False)
        return tuned

    def _detects(self, source: Source, node: int, step: int) -> bool:
        luck = source.luck
        return luck is None or luck.fraction(step * self._nodes + node) < source.detection
