"""Has a run's observers save its progress now and then, at little cost to the run."""

import time
from collections.abc import Callable, Sequence

from twin.study.observer import Observer
from twin.world.result import Result
from twin.world.world import World

# The time between two checkpoints is at least this long, and at least this multiple of what the
# last one took. Larger values lose more of a run that is killed, and smaller ones slow every run.
_MIN_INTERVAL_S = 0.25
_INTERVAL_OVER_COST = 50


class Checkpoints:
    """Decides when the observers save. Nothing is saved until `begin` has been called."""

    def __init__(self, world: World, observers: Sequence[Observer]) -> None:
        self._world = world
        self._observers = observers
        self._summary: Callable[[], Result] | None = None
        self._plans_saved = 0
        self._next_due = 0.0

    def begin(self, summary: Callable[[], Result]) -> None:
        """Note that the run has begun. `summary` returns its result so far."""
        self._summary = summary
        self._next_due = time.monotonic() + _MIN_INTERVAL_S

    def save_if_due(self) -> None:
        """Save any new progress, if it is time. Call this between plans, and while waiting."""
        world = self._world
        now = time.monotonic()
        has_progress = world.plans > self._plans_saved and not world.done
        if self._summary and has_progress and now >= self._next_due:
            for observer in self._observers:
                observer.checkpoint(self._summary)
            self._plans_saved = world.plans
            cost_s = time.monotonic() - now
            self._next_due = now + max(_MIN_INTERVAL_S, _INTERVAL_OVER_COST * cost_s)
