"""The baseline file: what each scenario scored when it was last accepted."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from twin.errors import InputError
from twin.scenario.schema import Scenario, digest
from twin.study.files import read_versioned, to_json, write_whole
from twin.study.metrics import Metric, figures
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
    figures: dict[str, Annotated[float, Field(allow_inf_nan=False)]] = {}
    """Other numbers of the summary, for `--metric`. Release 0.1.0 kept none."""

    @staticmethod
    def of(scenario: Scenario, result: Result, metrics: Sequence[Metric] = ()) -> "Entry":
        summary = result.to_dict()
        asked = {metric.name: metric.of(summary) for metric in metrics}
        kept = (figures(summary) | asked).items()
        return Entry(
            world=world_of(scenario),
            scheduler=result.scheduler,
            theta=round(result.theta, 12),
            deadline_misses=result.deadline_misses,
            tasks={task.id: round(task.theta, 12) for task in (*result.tracks, *result.surveys)},
            figures={
                name: round(own, 9) for name, own in kept if own is not None and name != "theta"
            },
        )

    def value(self, metric: Metric) -> float | None:
        return self.theta if metric.name == "theta" else self.figures.get(metric.name)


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
