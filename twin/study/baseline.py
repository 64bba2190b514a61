"""The baseline file: what each scenario scored when it was last accepted."""

from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from twin.errors import InputError
from twin.scenario.schema import Scenario, digest
from twin.study.files import read_versioned, to_json, write_whole
from twin.world.result import Result

VERSION = 1
_REMEDY = "Restore it, or delete it and write it again with --update."
_Theta = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class Entry(BaseModel):
    world: str
    """Identifies all of the scenario but its name, scheduler and limits."""
    scheduler: str
    theta: _Theta
    deadline_misses: int
    tasks: dict[str, _Theta]

    @staticmethod
    def of(scenario: Scenario, result: Result) -> "Entry":
        return Entry(
            world=world_of(scenario),
            scheduler=result.scheduler,
            theta=round(result.theta, 12),
            deadline_misses=result.deadline_misses,
            tasks={task.id: round(task.theta, 12) for task in (*result.tracks, *result.surveys)},
        )


class _File(BaseModel):
    version: int = VERSION
    scenarios: dict[str, Entry]


def world_of(scenario: Scenario) -> str:
    return digest(scenario, ignoring=("name", "scheduler", "expect"))


def read_baseline(path: Path) -> dict[str, Entry]:
    """Entries by scenario name."""
    try:
        return _File.model_validate(read_versioned(path, VERSION, _REMEDY)).scenarios
    except ValidationError as error:
        details = error.errors()[0]
        key = ".".join(map(str, details["loc"]))
        raise InputError(f"{path}: {key}: {details['msg']}. {_REMEDY}") from None


def write_baseline(path: Path, entries: dict[str, Entry]) -> None:
    write_whole(path, to_json(_File(scenarios=dict(sorted(entries.items()))).model_dump()))
