"""Reads and writes a baseline file, which holds what each scenario scored when last accepted."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from twin.errors import InputError
from twin.scenario.schema import Scenario, digest
from twin.study.files import read_versioned, to_json, write_atomically
from twin.study.metrics import Metric, repeatable_figures
from twin.study.survivors import survivors_of
from twin.world.result import Result

VERSION = 1
_REMEDY = "Restore it, or delete it and write it again with --update."
_Theta = Annotated[float, Field(ge=0, allow_inf_nan=False)]

# Figures are rounded, so that noise in the last bits does not change a file under version control.
_THETA_DECIMALS = 12
_FIGURE_DECIMALS = 9


class Entry(BaseModel):
    """What one scenario scored. The fields are the keys in the file.

    Attributes:
        world: The scenario's `world_digest`, which tells whether it has changed since.
        scheduler: The name of the scheduler that ran.
        theta: The run's Θ.
        deadline_misses: The number of plans that came too late.
        tasks: Each task's term of Θ, by id.
        figures: Other numbers of the summary by dotted key, for `--metric`. A file from release
            0.1.0 has none.
        terrain_files: The name and the SHA-256 of each elevation file. It is written only if there
            are any.
        provenance: That of the run which last changed the entry. No check reads it.
    """

    world: str
    scheduler: str
    theta: _Theta
    deadline_misses: int
    tasks: dict[str, _Theta]
    figures: dict[str, Annotated[float, Field(allow_inf_nan=False)]] = {}
    terrain_files: list[tuple[str, str]] = []
    provenance: dict[str, Any] | None = None

    @staticmethod
    def from_result(scenario: Scenario, result: Result, metrics: Sequence[Metric] = ()) -> "Entry":
        """Record a run's repeatable figures, and also `metrics` with the shares that guard them."""
        summary = result.to_dict()
        guards = [survivors.served for survivors in map(survivors_of, metrics) if survivors]
        requested = {metric.name: metric.of(summary) for metric in (*metrics, *guards)}
        figures = repeatable_figures(summary) | requested
        tasks = (*result.tracks, *result.surveys)
        return Entry(
            world=world_digest(scenario),
            scheduler=result.scheduler,
            theta=round(result.theta, _THETA_DECIMALS),
            deadline_misses=result.deadline_misses,
            tasks={task.id: round(task.theta, _THETA_DECIMALS) for task in tasks},
            figures={
                name: round(value, _FIGURE_DECIMALS)
                for name, value in figures.items()
                if value is not None and name != "theta"
            },
            terrain_files=[(file.name, file.sha256) for file in result.terrain_files],
            provenance=result.provenance,
        )

    def updated(self, new: "Entry") -> "Entry":
        """Return the new entry, or this one if only the provenance differs, to spare the file."""
        return self if new.model_copy(update={"provenance": self.provenance}) == self else new

    def value(self, metric: Metric) -> float | None:
        """Return the stored value of a metric, or None if there is none."""
        return self.theta if metric.name == "theta" else self.figures.get(metric.name)


class _File(BaseModel):
    version: int = VERSION
    scenarios: dict[str, Entry]


def world_digest(scenario: Scenario) -> str:
    """Return a hash of all of the scenario but its name, its scheduler and its `expect` limits."""
    return digest(scenario, ignoring=("name", "scheduler", "expect"))


def read_baseline(path: Path) -> dict[str, Entry]:
    """Return the file's entries by scenario name, or raise `InputError` if it is damaged."""
    try:
        return _File.model_validate(read_versioned(path, VERSION, _REMEDY)).scenarios
    except ValidationError as error:
        details = error.errors()[0]
        key = ".".join(map(str, details["loc"]))
        raise InputError(f"{path}: {key}: {details['msg']}. {_REMEDY}") from None


def write_baseline(path: Path, entries: dict[str, Entry]) -> None:
    by_name = dict(sorted(entries.items()))
    unused = {
        name: {key for key in ("terrain_files", "provenance") if not getattr(entry, key)}
        for name, entry in entries.items()
    }
    content = _File(scenarios=by_name).model_dump(exclude={"scenarios": unused})
    write_atomically(path, to_json(content))
