"""What stays the same while the tasks do: the configurations, and what each would observe."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from twin.model.request import Request
from twin.planning.geometry import Integers, totals
from twin.planning.layout import Layout
from twin.planning.subtasks import Floats

_WHOLE = 1 - 1e-9


@dataclass(frozen=True)
class Choices:
    """Configurations of one weight. `observes` is indexed [choice, row]."""

    columns: Integers
    observes: sparse.csr_array

    def rows_of(self, choice: int) -> Integers:
        starts = self.observes.indptr
        return self.observes.indices[starts[choice] : starts[choice + 1]].astype(np.int64)


class Board:
    def __init__(self, request: Request) -> None:
        self._tasks = request.tracks, request.surveys
        self.layout = layout = Layout(
            request.system, *self._tasks, cells_per_band=4, most_cells=2000, exact=False
        )
        self.configuration = cache(layout.columns.configuration)
        self.tasks = len(request.tracks) + len(request.surveys)
        tracks, count = len(request.tracks), layout.columns.count
        column, cell, share = layout.columns.overlaps(layout.edges)
        cells = max(0, len(layout.edges) - 1)
        whole = share > _WHOLE
        heard = _pairs(column[whole], cell[whole], count, cells)[:, layout.cell_of]
        fixed = _pairs(layout.fixing_column, layout.track_of[layout.fixed_emitter], count, tracks)
        self.fixing = _choices(np.unique(layout.fixing_column), fixed, heard)
        self.listening = _choices(np.flatnonzero(np.diff(heard.indptr)), 0 * fixed, heard)

        sizes = np.where(layout.widths > 0, layout.widths, 1).astype(float)
        self._shares = sizes / totals(layout.task_of, sizes, self.tasks)[layout.task_of]
        self.payoff = self._payoff(request.system.nodes)
        """For each task: the most Θ that one receiver can take off in a step that observes it."""

    def suits(self, request: Request) -> bool:
        return self._tasks == (request.tracks, request.surveys)

    def by_task(self, of_rows: Floats) -> Floats:
        """A survey's is the mean over its frequencies."""
        return totals(self.layout.task_of, of_rows * self._shares, self.tasks)

    def _payoff(self, nodes: int) -> Floats:
        of_rows = np.zeros(len(self.layout.costs))
        for choices, receivers in ((self.fixing, nodes), (self.listening, 1)):
            worth = choices.observes @ self.layout.costs / receivers
            each = np.repeat(worth, np.diff(choices.observes.indptr))
            np.maximum.at(of_rows, choices.observes.indices, each)
        return self.by_task(of_rows)


def _pairs(first: Integers, second: Integers, *shape: int) -> sparse.csr_array:
    counts = sparse.csr_array((np.ones(len(first)), (first, second)), (shape[0], shape[1]))
    counts.data[:] = 1
    return counts


def _choices(columns: Integers, fixed: sparse.csr_array, heard: sparse.csr_array) -> Choices:
    observes = sparse.csr_array(sparse.hstack([fixed, heard], "csr")[columns])
    observes.eliminate_zeros()
    return Choices(columns, observes)
