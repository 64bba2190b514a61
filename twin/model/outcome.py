"""What came of asking for a plan."""

from dataclasses import dataclass
from typing import Literal

from twin.model.plan import Plan

FailureKind = Literal["deadline_miss", "crash", "illegal_plan"]


@dataclass(frozen=True)
class Failure:
    """Why a plan was not executed. For a crash, `cause` holds the traceback."""

    plan: int
    kind: FailureKind
    cause: str


@dataclass(frozen=True)
class Outcome:
    reply: Plan | Failure
    seconds: float | None = None
    """The construction time that was held against the deadline, if the scheduler was asked."""
