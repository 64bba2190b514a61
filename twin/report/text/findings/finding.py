"""Defines `Finding`, and words the tasks that one is about."""

from collections.abc import Sequence
from dataclasses import dataclass

from twin.errors import quote
from twin.model.numbers import count
from twin.world.result import TaskResult, TrackResult


@dataclass(frozen=True)
class Finding:
    """Tells of one thing that went wrong in a run.

    Attributes:
        text: What fell short, the main cause, and what would help, in whole sentences.
        task: The id of the task that the text names, or None if it names none.
        importance: What the findings of a run are ranked by. The greatest comes first.
        is_of_outages: Whether it sums up the outages, which the run's page tells one by one.
    """

    text: str
    task: str | None = None
    importance: float = 0.0
    is_of_outages: bool = False


def name_tasks(tasks: Sequence[TaskResult], first_is: str = "worst") -> str:
    """Count the tasks and name the first, as in "track 'a'" or "3 tracks (worst: 'a')"."""
    kinds = {"track" if isinstance(task, TrackResult) else "survey" for task in tasks}
    noun = kinds.pop() if len(kinds) == 1 else "task"
    if len(tasks) == 1:
        return f"{noun} {quote(tasks[0].id)}"
    return f"{count(len(tasks), noun)} ({first_is}: {quote(tasks[0].id)})"
