"""Has observers save a run's progress now and then, at little cost to the run."""

import time
from collections.abc import Callable, Sequence

from twin.study.observer import Observer
from twin.world.result import Result
from twin.world.world import World

_LEAST_SECONDS = 0.25
_PATIENCE = 25  # The time between two, in multiples of what the last one took.


class Checkpoints:
    def __init__(self, world: World, observers: Sequence[Observer]) -> None:
        self._world, self._observers = world, observers
        self._saved, self._due = 0, 0.0
        self.summary: Callable[[], Result] | None = None
        """Set once the run has begun."""

    def offer(self) -> None:
        """Called between plans, and while a scheduler is being waited for."""
        world, now = self._world, time.monotonic()
        if self.summary and world.plans > self._saved and not world.done and now >= self._due:
            for observer in self._observers:
                observer.checkpoint(self.summary)
            self._saved = world.plans
            self._due = now + max(_LEAST_SECONDS, _PATIENCE * (time.monotonic() - now))
