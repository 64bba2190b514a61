"""Fills a plan one configuration at a time."""

from collections.abc import Sequence

from twin.model.band import Configuration
from twin.model.plan import Plan
from twin.model.system import System


class PlanBuilder:
    """An empty plan that hands out the receivers which are free and `working`."""

    def __init__(self, system: System, working: Sequence[Sequence[bool]] | None = None) -> None:
        self.nodes = system.nodes
        receivers = range(system.receivers_per_node)
        nodes = range(system.nodes)
        steps = range(system.steps_per_plan)
        usable = [[r for r in receivers if working is None or working[n][r]] for n in nodes]
        self._free = [[list(node) for node in usable] for _ in steps]
        self._cells: list[list[list[Configuration | None]]] = [
            [[None for _ in receivers] for _ in nodes] for _ in steps
        ]

    def free_receivers(self, step: int) -> int:
        return sum(map(len, self._free[step]))

    def free_fixes(self, step: int) -> int:
        """How many more configurations fit on every node at once (the step's cohesion)."""
        return min(map(len, self._free[step]))

    def fix(self, step: int, configuration: Configuration) -> bool:
        """Tunes one receiver on every node, as a track needs. False if there is no room."""
        if not self.free_fixes(step):
            return False
        for free, cells in zip(self._free[step], self._cells[step], strict=True):
            cells[free.pop(0)] = configuration
        return True

    def listen(self, step: int, configuration: Configuration) -> bool:
        """Tunes one receiver, on the node with most to spare. False if there is no room."""
        room = list(map(len, self._free[step]))
        node = room.index(max(room))
        if not room[node]:
            return False
        self._cells[step][node][self._free[step][node].pop(0)] = configuration
        return True

    def build(self) -> Plan:
        return tuple(tuple(map(tuple, step)) for step in self._cells)
