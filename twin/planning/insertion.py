"""The paper's rule for where in a plan a configuration goes."""

from twin.model.builder import PlanBuilder
from twin.model.system import System
from twin.planning.subtasks import Insertion


class Inserter:
    """First fit with no overlap, and with no fragmentation where that is possible."""

    def __init__(self, builder: PlanBuilder, system: System) -> None:
        self._builder, self._fix_size, steps = builder, system.fix_size, system.steps_per_plan
        self._observed = [0] * steps
        self._free = [builder.free_receivers(step) for step in range(steps)]
        self._cohesion = [builder.free_fixes(step) for step in range(steps)]

    @property
    def is_full(self) -> bool:
        return not any(self._free)

    def insert(self, insertion: Insertion, mask: int) -> bool:
        """`mask` has a bit for each track and sub-survey that the configuration observes."""
        step = self._position(insertion.fix, mask)
        if step is None:
            return False
        builder = self._builder
        (builder.fix if insertion.fix else builder.listen)(step, insertion.configuration)
        self._observed[step] |= mask
        self._free[step] = builder.free_receivers(step)
        self._cohesion[step] = builder.free_fixes(step)
        return True

    def _position(self, fix: bool, mask: int) -> int | None:
        fallback = None
        for step, room in enumerate(self._cohesion if fix else self._free):
            if room and not self._observed[step] & mask:
                # A fix lowers cohesion wherever it goes. A lone receiver does so unless some
                # node has more free than the fullest.
                if fix or room > self._cohesion[step] * self._fix_size:
                    return step
                if fallback is None:
                    fallback = step
        return fallback
