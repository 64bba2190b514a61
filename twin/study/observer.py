"""The interface of whatever follows a run as it goes, such as a progress bar or a run folder."""

from collections.abc import Callable

from twin.model.request import Request
from twin.truth.ground_truth import GroundTruth
from twin.world.records import Event, ExecutedPlan, ScoredStep
from twin.world.result import Result


class Observer:
    """Receives a run's events from `runner.py`. Subclasses override the methods that they need.

    The order is `begin`; then `record`, `step`, `failed` and `checkpoint`, any number of times;
    then `end` and `close`. If the run cannot start, `close` is still called.

    Attributes:
        follows_steps: Whether `step` is to be called. A run in which no observer asks is quicker.
    """

    follows_steps = False

    def begin(self, truth: GroundTruth, summary: Callable[[], Result]) -> None:
        """Note that the inputs are valid and the run starts. `summary` gives the result so far."""

    def record(self, record: Event | ExecutedPlan) -> None:
        """Receive something that happened in the world."""

    def step(self, step: ScoredStep) -> None:
        """Receive a step of a live scheduler's run. The scheduler's clock is not running."""

    def waiting(self) -> None:
        """Note that the twin still waits for the scheduler. This may come before `begin`."""

    def failed(self, request: Request) -> None:
        """Receive a request whose plan was lost, if that is among the failures of the summary."""

    def output(self, line: str) -> None:
        """Receive a line that the scheduler printed, on another thread and even before `begin`."""

    def checkpoint(self, summary: Callable[[], Result]) -> None:
        """Save how far the run has come, in case the process is killed outright."""

    def end(self, result: Result) -> None:
        """Receive the result. It is partial if the run was stopped early."""

    def close(self) -> None:
        """Release resources. This comes last however the run ended, and after all `output`."""
