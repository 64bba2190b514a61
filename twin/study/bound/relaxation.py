"""The LP that every sequence of legal plans satisfies.

A *row* is a track, or one cell of a survey. All quantities are shares of the run's steps.

    minimise    Σ cost · shortfall
    subject to  shortfall + Σ over epochs of observed ≥ demand         for each row
                observed ≤ Σ credit · use of each configuration        for each row and epoch
                observed ≤ the usable steps                            for each row and epoch
                Σ receivers · use ≤ the working receivers              for each epoch
                Σ use on every node ≤ those of the weakest node        for each epoch
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from twin.model.band import merged
from twin.model.tasks import Emitter
from twin.planning import glop
from twin.planning.geometry import Columns, EmitterTable, cells_of, lattice, pitch_for, totals
from twin.planning.subtasks import Floats
from twin.scenario.script import Script
from twin.study.bound.columns import fixing_columns, listening_columns
from twin.study.bound.epochs import Epochs, union

_CELLS_PER_BAND = 5
_MOST_CELLS = 700
_ROW_EPOCHS = 2400  # The LP's size, which sets how many epochs are affordable.
_MOST_EPOCHS = 64
_SIMPLEX_SECONDS = 10


@dataclass(frozen=True)
class Solution:
    """The last two arrays have an entry for each track, then each survey."""

    bound: float
    epochs: Epochs
    receiver_price: float
    shortfalls: Floats
    costs: Floats


class Relaxation:
    def __init__(self, script: Script) -> None:
        self._script = script
        system, tracks, surveys = script.system, script.tracks, script.surveys
        bands = [survey.band for survey in surveys]
        surveyed = sum(high - low for low, high in merged(sorted(bands)))
        self._edges = edges = lattice(
            bands, pitch_for(system, surveyed, _CELLS_PER_BAND, _MOST_CELLS)
        )
        survey_of, self._cell_of = cells_of(edges, bands)

        tasks = (*tracks, *surveys)
        self._task_of = task_of = np.r_[np.arange(len(tracks)), len(tracks) + survey_of]
        shares = np.diff(edges)[self._cell_of] / np.array([b.width for b in bands])[survey_of]
        self._costs = (
            np.array([t.weight for t in tasks])[task_of] * np.r_[[1] * len(tracks), shares]
        )
        demands = [task.goal * len(script.active_steps(task)) / script.steps for task in tasks]
        self._demands = np.array(demands)[task_of]

        emitters = [Emitter(e.band, e.max_bandwidth) for track in tracks for e in track.emitters]
        self._track_of = np.repeat(np.arange(len(tracks)), [len(t.emitters) for t in tracks])
        fixing = fixing_columns(system, edges, emitters)
        self._fixes = fixing.fixes(EmitterTable(emitters))
        self._heard_by_fixing = self._credit(fixing)
        self._heard_by_listening = self._credit(listening_columns(system, edges))
        alive = len(survey_of) + sum(len(script.active_steps(t)) for t in tracks) // script.steps
        self._epochs = Epochs(script, int(np.clip(_ROW_EPOCHS // (alive + 1), 1, _MOST_EPOCHS)))

    def solve(self) -> Solution:
        script, epochs, rows = self._script, self._epochs, len(self._task_of)
        tasks = len(script.tracks) + len(script.surveys)
        if not self._costs.any():
            return Solution(0.0, epochs, 0.0, np.zeros(tasks), np.zeros(tasks))
        usable, emitter_usable = self._usable_steps()
        links, blocks, uppers, limits = zip(
            *(self._epoch(e, usable[:, e], emitter_usable[:, e]) for e in range(epochs.count)),
            strict=True,
        )
        matrix = sparse.csr_matrix(
            sparse.bmat(
                [[sparse.eye(rows), sparse.hstack(links)], [None, sparse.block_diag(blocks)]]
            )
        )
        upper = np.concatenate([self._demands, *uppers])
        demands = np.concatenate([self._demands, *limits])
        costs = np.r_[self._costs, np.zeros(len(upper) - rows)]
        scale = costs.max()
        minimize = _by_interior_point if epochs.count > 1 else _by_simplex
        values, duals = minimize(costs / scale, upper, matrix, demands)
        duals *= scale

        # Weak duality holds for any prices, so the solver's tolerances cannot break the proof.
        bound = demands @ duals + np.minimum(costs - matrix.T @ duals, 0) @ upper
        ends = rows + np.cumsum([len(limit) for limit in limits])
        worth = duals[ends - 2] * script.system.nodes + duals[ends - 1]
        prices = np.minimum(duals[:rows], self._costs)
        return Solution(
            bound=max(0.0, float(bound - 1e-12 * (self._costs @ self._demands))),
            epochs=epochs,
            receiver_price=float(worth @ epochs.lengths / script.steps),
            shortfalls=totals(self._task_of, self._costs * values[:rows], tasks),
            costs=totals(self._task_of, prices * self._demands, tasks),
        )

    def _credit(self, columns: Columns) -> Any:
        """Survey rows × columns: the share of the row's cell that the column covers."""
        column, cell, share = columns.overlaps(self._edges)
        shape = max(0, len(self._edges) - 1), columns.count
        return sparse.csr_matrix((share, (cell, column)), shape)[self._cell_of]

    def _usable_steps(self) -> tuple[Any, Any]:
        """Per epoch, for each row and for each emitter."""
        script, epochs = self._script, self._epochs
        fixable: list[list[Any]] = [[] for _ in script.tracks]
        for emitter in np.unique(self._fixes[1]):
            fixable[self._track_of[emitter]].append(epochs.on_air[emitter])
        by_task = [epochs.usable(union(spans), fix=True) for spans in fixable]
        for steps in map(script.active_steps, script.surveys):
            span = np.array([[steps.start, max(steps.start, steps.stop)]])
            by_task.append(epochs.usable(span, fix=False))
        by_emitter = [epochs.usable(spans, fix=True) for spans in epochs.on_air]
        return np.array(by_task)[self._task_of], np.array(by_emitter).reshape(-1, epochs.count)

    def _epoch(self, epoch: int, usable: Any, emitter_usable: Any) -> tuple[Any, Any, Any, Any]:
        """One epoch's part of the LP. Its variables are the observed shares, then the uses."""
        script, epochs = self._script, self._epochs
        column, emitter = (part[emitter_usable[self._fixes[1]] > 0] for part in self._fixes)
        shape = len(script.tracks), self._heard_by_fixing.shape[1]
        fixed = sparse.csr_matrix((np.ones(len(column)), (self._track_of[emitter], column)), shape)
        fixing = sparse.vstack([fixed.sign(), self._heard_by_fixing], "csc")[:, np.unique(column)]
        no_tracks = sparse.csr_matrix((len(script.tracks), self._heard_by_listening.shape[1]))
        listening = sparse.vstack([no_tracks, self._heard_by_listening])
        live = np.flatnonzero(usable)
        credit = sparse.csr_matrix(sparse.hstack([fixing, listening]))[live]
        is_fix = np.r_[np.ones(fixing.shape[1]), np.zeros(listening.shape[1])]
        capacity = -np.array([1 + (script.system.nodes - 1) * is_fix, is_fix])
        nothing = sparse.csr_matrix((2, len(live)))
        parts: Any = [[-sparse.eye(len(live)), credit], [nothing, sparse.csr_matrix(capacity)]]
        block: Any = sparse.bmat(parts)
        link = sparse.csr_matrix(
            (np.ones(len(live)), (live, np.arange(len(live)))), (len(usable), block.shape[1])
        )
        receivers, fixes = epochs.receiver_steps[epoch], epochs.fix_steps[epoch]
        upper = np.r_[usable[live], np.where(is_fix, fixes, receivers)]
        limit = np.r_[np.zeros(len(live)), -receivers, -fixes]
        return link, block, upper / script.steps, limit / script.steps


def _by_simplex(costs: Floats, upper: Floats, matrix: Any, demands: Floats) -> glop.Optimum:
    try:
        return glop.minimize(costs, upper, matrix, demands, _SIMPLEX_SECONDS)
    except glop.SolveFailed:
        return _by_interior_point(costs, upper, matrix, demands)


def _by_interior_point(costs: Floats, upper: Floats, matrix: Any, demands: Floats) -> glop.Optimum:
    """Epochs that are alike stall simplex, but not this. It is slow only to import."""
    from scipy import optimize

    bounds: Any = np.c_[np.zeros(len(upper)), upper]
    for method in ("highs-ipm", "highs-ds"):
        optimum: Any = optimize.linprog(costs, -matrix, -demands, bounds=bounds, method=method)
        if optimum.success:
            return glop.Optimum(optimum.x, np.maximum(-optimum.ineqlin.marginals, 0))
    raise RuntimeError(f"the bound's LP was not solved: {optimum.message}")
