"""The main loop of `shortfall`."""

import time
from itertools import cycle, islice
from typing import Annotated

import numpy as np
import numpy.ma  # np.unique would import it on first use, against the clock.
from numpy.random import default_rng
from pydantic import BeforeValidator

from twin.model.arrays import Floats
from twin.model.builder import PlanBuilder
from twin.model.plan import Plan, idle_plan
from twin.model.request import Request
from twin.model.units import parse_share
from twin.planning.layout import Layout
from twin.planning.progress import progress
from twin.schedulers.shortfall.allocation import allocate
from twin.schedulers.shortfall.dispatch import Dispatcher, Offer
from twin.schedulers.shortfall.liveliness import Liveliness
from twin.schedulers.shortfall.pricing import SPARE, Prices

_LP_SHARE = 0.6  # of the deadline, like the next
_LAST_STEP_SHARE = 0.75
_DRIFT = 0.15  # The LP is solved again once an emitter's long-run chance has moved this far.


class Shortfall:
    """Minimises Θ itself: an LP prices the tasks, and feedback turns the prices into steps."""

    def __init__(
        self,
        floor: Annotated[
            float, BeforeValidator(parse_share), "share of its goal that every task is sure of"
        ] = 0.1,
    ) -> None:
        self._floor = floor
        self._liveliness = Liveliness()
        self._layout: Layout | None = None
        self._unseen = np.zeros(0)
        self._priced_for: tuple[list[int], Floats] | None = None

    def plan(self, request: Request) -> Plan:
        started, system, liveliness = time.perf_counter(), request.system, self._liveliness
        liveliness.update(request)
        layout = self._lay_out(request)
        if not layout.goals.any():
            return idle_plan(system)
        self._price(request, layout, started + _LP_SHARE * request.deadline)

        age, observed = progress(request, layout, liveliness.chance)
        attainable = self._attainable(layout)
        random = default_rng([request.seed, request.plan])
        builder = PlanBuilder(system, request.working)
        for step in range(system.steps_per_plan):
            age += 1
            self._unseen += 1
            prices = self._prices.at(age, observed, self._unseen, attainable)
            appeal = liveliness.appeal(random)
            watch = SPARE * self._prices.costs[layout.track_of] * (appeal == 0)
            offer = Offer(prices, liveliness.chance, appeal, watch)
            gained = self._dispatcher.fill(builder, step, offer)
            observed += gained
            self._unseen[gained > 0] = 0
            if time.perf_counter() > started + _LAST_STEP_SHARE * request.deadline:
                return tuple(islice(cycle(builder.build()[: step + 1]), system.steps_per_plan))
        return builder.build()

    def _lay_out(self, request: Request) -> Layout:
        old, tasks = self._layout, (request.tracks, request.surveys)
        if old and (old.tracks, old.surveys) == tasks:
            return old
        started = time.perf_counter()
        layout = Layout(request.system, *tasks, cells_per_band=10, most_cells=8000, exact=True)
        self._coarse = Layout(request.system, *tasks, cells_per_band=2, most_cells=300, exact=False)
        kept = layout.rows_in(old) if old else np.full(len(layout.goals), -1)
        self._unseen = np.r_[self._unseen, 0][kept]
        self._layout, self._dispatcher, self._priced_for = layout, Dispatcher(layout), None
        self._layout_seconds = time.perf_counter() - started
        return layout

    def _price(self, request: Request, layout: Layout, until: float) -> None:
        working, on_air = [sum(node) for node in request.working], self._liveliness.long_run
        before = self._priced_for
        if before and before[0] == working and np.abs(before[1] - on_air).max(initial=0) < _DRIFT:
            return
        # Building the LP cannot be interrupted. It takes about twice as long as the layout did.
        seconds = until - time.perf_counter() - 2 * self._layout_seconds
        coarse = self._coarse
        lp = allocate(coarse, on_air, self._attainable(coarse), self._floor, working, seconds)
        self._prices = Prices(request.system, layout, coarse, lp)
        self._priced_for = working, on_air

    def _attainable(self, layout: Layout) -> Floats:
        """Each row's goal, cut to the air time of a track's liveliest emitter."""
        liveliness, emitters = self._liveliness, layout.fixed_emitter
        air_time = np.ones(len(layout.goals))
        air_time[: len(layout.tracks)] = 0
        lively = (liveliness.long_run * ~liveliness.silent)[emitters]
        np.maximum.at(air_time, layout.track_of[emitters], lively)
        return np.minimum(layout.goals, air_time)
