"""The LP that gives each configuration its goal insertion rate (IR).

    minimise Σ weight · IR   subject to   Σ IR of the configurations that observe a row ≥ its CR

It is the paper's LP in a form that GLOP solves quickly and can keep warm:

- Each row's sum is a variable, its *level*, with CR as lower bound. Along a survey, a level is
  its left neighbour's plus the configurations that start there, minus those that have ended. A
  configuration then has a coefficient at each of its edges, not one in every sub-survey.
- The LP has very many optima, and simplex wanders among them. Raising each weight by a fixed
  amount below 0.0001 settles on one.
- When tasks change, only the rows and columns that differ are edited.
"""

import time
import zlib
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from twin.planning import glop
from twin.planning.subtasks import Floats, Insertion, Subtasks
from twin.schedulers.resourcetune.configurations import Observed, undominated
from twin.schedulers.resourcetune.work import Work, advance, portions

_Entries = tuple[tuple[int, int], ...]  # (constraint, coefficient)


@dataclass(frozen=True)
class _Column:
    variable: Any
    index: int


class InsertionRates:
    def __init__(self) -> None:
        self._repair: Work | None = None
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._solver = glop.new_solver()
        self._constraints: list[Any] = []
        self._levels: list[Any] = []
        self._chains: dict[str, range] = {}  # task → its constraints
        self._spare_chains: defaultdict[int, list[range]] = defaultdict(list)
        self._columns: dict[tuple[bool, _Entries], _Column] = {}
        self._spare_columns: list[_Column] = []

    def update(
        self, nodes: int, subtasks: Subtasks, configurations: Mapping[Observed, Insertion]
    ) -> Work:
        """Makes the LP that of these tasks and configurations."""
        self._problem, self._repair = (nodes, subtasks, configurations), None
        return self._edit(nodes, subtasks, configurations)

    def _edit(
        self, nodes: int, subtasks: Subtasks, configurations: Mapping[Observed, Insertion]
    ) -> Work:
        configurations = undominated(configurations)
        yield
        if len(self._constraints) > 2 * subtasks.size + 100:
            self._start_afresh()
        constraint_of = self._update_rows(subtasks)
        firsts = sorted(rows.start for rows in subtasks.sub_surveys.rows.values())
        firsts.append(subtasks.first_track)
        ones = [(index, 1) for index in constraint_of]  # Shared, since there may be millions.
        wanted: dict[tuple[bool, _Entries], Insertion] = {}
        for portion in portions(configurations.items()):
            yield
            for observed, insertion in portion:
                wanted[insertion.fix, _entries(observed, ones, firsts)] = insertion
        yield from self._update_columns(wanted, nodes)
        self._insertions = [(self._columns[key].index, wanted[key]) for key in wanted]

        # A row that nothing observes would make the LP infeasible, so it demands nothing.
        observable = np.zeros(subtasks.size, bool)
        for observed in configurations:
            for start, stop in observed.sub_surveys:
                observable[start:stop] = True
        observable[list(set[int]().union(*(observed.tracks for observed in configurations)))] = True
        self._observable = observable
        self._set_demand = [self._levels[index].SetLb for index in constraint_of]
        self._demands = np.full(subtasks.size, np.nan)

    def solve(
        self, current_rates: Floats, until: float = glop.INFINITY
    ) -> dict[Insertion, float] | None:
        """The configurations with a positive rate, or None if there is no optimum by `until`."""
        if not self._insertions:
            return {}
        demands = np.maximum(current_rates, 0) * self._observable
        try:
            response = self._solve(demands, until)
        except glop.OutOfTime:
            return None
        values = list(response.variable_value)
        return {insertion: values[i] for i, insertion in self._insertions if values[i] > 0}

    def _solve(self, demands: Floats, until: float) -> Any:
        if not self._repair:
            try:
                return self._ask_glop(demands, glop.WARM_DUAL, until)
            except glop.SolveFailed:  # A warm basis can go bad numerically.
                self._start_afresh()
                self._repair = self._edit(*self._problem)
        if not advance(self._repair, until):
            raise glop.OutOfTime
        self._repair = None
        return self._ask_glop(demands, "", until)

    def _ask_glop(self, demands: Floats, parameters: str, until: float) -> Any:
        changed = np.flatnonzero(demands != self._demands)
        for row, demand in zip(changed.tolist(), demands[changed].tolist(), strict=True):
            self._set_demand[row](demand)
        self._demands = demands
        return glop.solve(self._solver, parameters, until - time.perf_counter())

    def _update_rows(self, subtasks: Subtasks) -> list[int]:
        """Returns the constraint that stands for each row."""
        lengths = {name: rows.stop - rows.start for name, rows in subtasks.rows.items()}
        for name, chain in list(self._chains.items()):
            if lengths.get(name) != len(chain):
                self._spare_chains[len(chain)].append(self._chains.pop(name))
                for index in chain:
                    self._levels[index].SetLb(0)
        constraint_of = [0] * subtasks.size
        for name, length in lengths.items():
            if name not in self._chains:
                spare = self._spare_chains[length]
                self._chains[name] = spare.pop() if spare else self._new_chain(length)
            constraint_of[subtasks.rows[name]] = self._chains[name]
        return constraint_of

    def _new_chain(self, length: int) -> range:
        for position in range(length):
            constraint = self._solver.Constraint(0, 0)
            if position:
                constraint.SetCoefficient(self._levels[-1], 1)
            self._levels.append(self._solver.NumVar(0, glop.INFINITY, ""))
            constraint.SetCoefficient(self._levels[-1], -1)
            self._constraints.append(constraint)
        return range(len(self._constraints) - length, len(self._constraints))

    def _update_columns(
        self, wanted: Mapping[tuple[bool, _Entries], Insertion], nodes: int
    ) -> Work:
        retired = []
        for unwanted in portions([key for key in self._columns if key not in wanted]):
            for key in unwanted:
                column = self._columns.pop(key)
                column.variable.SetUb(0)
                for index, _ in key[1]:
                    self._constraints[index].SetCoefficient(column.variable, 0)
                retired.append(column)
            yield
        objective = self._solver.Objective()
        for missing in portions(key for key in wanted if key not in self._columns):
            for key in missing:
                column = self._columns[key] = self._blank_column()
                for index, coefficient in key[1]:
                    self._constraints[index].SetCoefficient(column.variable, coefficient)
                weight = nodes if key[0] else 1
                objective.SetCoefficient(column.variable, weight + _tie_break(key[1]))
            yield
        self._spare_columns += retired  # Only now: they may still be in the warm basis.

    def _blank_column(self) -> _Column:
        if self._spare_columns:
            self._spare_columns[-1].variable.SetUb(glop.INFINITY)
            return self._spare_columns.pop()
        variable = self._solver.NumVar(0, glop.INFINITY, "")
        return _Column(variable, variable.index())


def _tie_break(entries: _Entries) -> float:
    """Least for configurations that start on a coarse grid of rows, which keeps edges few."""
    off_grid = sum(entries[0][0] % pitch > 0 for pitch in (2, 4, 8))
    noise = zlib.crc32(repr(entries).encode()) / 2**32
    return 1e-4 * (off_grid + 0.3 * noise) / 4


def _entries(observed: Observed, ones: list[tuple[int, int]], firsts: list[int]) -> _Entries:
    """+1 where a run starts or enters another survey, −1 where it ends inside one."""
    entries = [ones[row] for row in observed.tracks]
    for start, stop in observed.sub_surveys:
        entries.append(ones[start])
        following = bisect_left(firsts, stop)
        entries += [ones[row] for row in firsts[bisect_right(firsts, start) : following]]
        if firsts[following] != stop:
            entries.append((ones[stop][0], -1))
    return tuple(sorted(entries))
