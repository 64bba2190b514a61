"""The scenarios and schedulers of a comparison, and the columns that their swept values become."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import Field, dataclass, field, fields
from typing import Any, TypeAlias, TypeVar

from twin.study.compare.jobs import BOUND, Job

Cells: TypeAlias = dict[str, Any]
"""The swept values of one row, by the name of their column."""

_Row = TypeVar("_Row")
_RowClass = TypeVar("_RowClass", bound=type)

_taken_names: set[str] = set()  # The fields and other attributes of all classes of rows.


@dataclass(frozen=True)
class Grid:
    """All that a comparison set out to run, whether or not any run of it has finished.

    It is empty in a comparison stored before release 0.3.0.

    Attributes:
        scenarios: For each `scenario` of the tables, its value of each swept scenario key.
        schedulers: For each `scheduler`, its value of each swept option, or None if the sweep does
            not apply to it.
    """

    scenarios: dict[str, Cells] = field(default_factory=dict)
    schedulers: dict[str, Cells] = field(default_factory=dict)

    @staticmethod
    def of(jobs: Sequence[Job]) -> "Grid":
        """Return the grid that these jobs span."""
        runs = [job for job in jobs if job.scheduler_name != BOUND]
        scenarios = {job.scenario_label: job.swept_in_scenario for job in runs}
        schedulers = {job.scheduler_label: job.swept_in_scheduler for job in runs}
        return Grid(_as_cells(scenarios), _as_cells(schedulers))

    def cells(self, scenario: str, scheduler: str, against: str | None = None) -> Cells:
        """Return a row's swept values. Those of a pair's second scheduler are `against.KEY`."""
        cells = self.scenarios.get(scenario, {}) | self.schedulers.get(scheduler, {})
        if against is not None:
            rival = self.schedulers.get(against, {})
            cells |= {f"against.{key}": value for key, value in rival.items()}
        return cells

    def columns(self, row_class: type) -> list[str]:
        """Return the names of a table's columns: the fields of its rows, then the swept keys."""
        names = [each.name for each in fields(row_class)]
        scenario = next(iter(self.scenarios), "")
        scheduler = next(iter(self.schedulers), "")
        swept = self.cells(scenario, scheduler, scheduler if "against" in names else None)
        return list(dict.fromkeys([*names, *swept]))

    def extended(self, row: _Row) -> _Row:
        """Return a copy of a row of any of the three tables, with its swept values as fields."""
        extended = copy(row)
        own = vars(extended)
        own |= self.cells(own["scenario"], own["scheduler"], own.get("against"))
        return extended


class _FieldsOfInstance:
    """Stands in for a dataclass's table of fields, and adds an instance's further attributes."""

    def __init__(self, declared: dict[str, Field[Any]]) -> None:
        self._declared = declared

    def __get__(self, row: object, owner: type) -> dict[str, Field[Any]]:
        table = dict(self._declared)
        for name in () if row is None else vars(row):
            if name not in table:
                table[name] = copy(self._declared["scenario"])
                table[name].name = name
                table[name].init = False
        return table


def takes_swept_columns(row_class: _RowClass) -> _RowClass:
    """Let the rows of a dataclass have the further fields that `Grid.extended` gives them.

    `pandas.DataFrame` reads a dataclass with `dataclasses.asdict`, which sees only fields. A swept
    key such as `system.nodes` cannot be declared as one, so each row lists its own. The rows remain
    plain instances of their class, which can be pickled and compared.
    """
    declared = {each.name: each for each in fields(row_class)}
    _taken_names.update(declared, dir(row_class))
    setattr(row_class, "__dataclass_fields__", _FieldsOfInstance(declared))  # noqa: B010
    return row_class


def _as_cells(swept: Mapping[str, Mapping[str, Any]]) -> dict[str, Cells]:
    """Give each scenario, or each scheduler, a cell for every key that was swept in any."""
    keys = dict.fromkeys(key for values in swept.values() for key in values)
    return {
        name: {_column_name(key): values.get(key) for key in keys} for name, values in swept.items()
    }


def _column_name(key: str) -> str:
    """Return the key, or `swept.KEY` if a table has that name with another meaning."""
    return f"swept.{key}" if key in _taken_names and key != "plans" else key
