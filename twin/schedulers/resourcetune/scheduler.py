"""The main loop of ResourceTune."""

from functools import partial
from itertools import chain
from typing import Annotated

from pydantic import BeforeValidator, Field

from twin.model.band import MHZ, Configuration
from twin.model.plan import Plan
from twin.model.tasks import Emitter
from twin.model.units import parse_frequency
from twin.schedulers.common.history import DiscountedHistory
from twin.schedulers.common.subtasks import SubSurveys, Subtasks
from twin.schedulers.resourcetune.configurations import (
    Placement,
    configurations_for,
    split,
    unique,
)
from twin.schedulers.resourcetune.construction import construct
from twin.schedulers.resourcetune.rates import InsertionRates
from twin.scheduling.protocol import Request


def _megahertz(value: object) -> float:
    if hertz := parse_frequency(value):
        return hertz / MHZ
    raise ValueError(f"{value} comes to zero. Give a width above 0, like 5 MHz.")


class ResourceTune:
    """The paper's scheduler: left-right configurations, rates from an LP, and a queue."""

    def __init__(
        self,
        split_size: Annotated[float, BeforeValidator(_megahertz), "sub-survey width ψ, in MHz"] = 5,
        discount: Annotated[float, Field(gt=0, le=1), "weight γ of the previous plan"] = 0.99999,
        placement: Annotated[Placement, "left-right, centered or left-center-right"] = "left-right",
    ) -> None:
        self._split_size = round(split_size * MHZ)
        self._placement = placement
        self._history = DiscountedHistory(discount)
        self._subtasks: Subtasks | None = None
        self._for_surveys: dict[Configuration, None] = {}
        self._for_emitters: dict[Emitter, list[Configuration]] = {}
        self._lp = InsertionRates()

    def plan(self, request: Request) -> Plan:
        subtasks = self._preprocess(request)
        current_rates = self._history.current_rates(request, subtasks)
        if not all(map(any, request.working)):  # With a node down, no track can be fixed.
            current_rates[subtasks.first_track :] = 0
        return construct(request, subtasks, self._lp.solve(current_rates))

    def _preprocess(self, request: Request) -> Subtasks:
        """Redoes only what a change of tasks has outdated."""
        old, system = self._subtasks, request.system
        place = partial(configurations_for, system, placement=self._placement)
        if old and old.sub_surveys.surveys == request.surveys:
            if old.tracks == request.tracks:
                return old
            sub_surveys = old.sub_surveys
        else:
            # A sub-survey wider than every shape could never be observed.
            size = min(self._split_size, max(min(shape[::2]) for shape in system.widest_shapes()))
            sub_surveys = SubSurveys(request.surveys, lambda band: split(band, size))
            parents = map(Emitter, sub_surveys.bands)
            self._for_surveys = dict.fromkeys(chain.from_iterable(map(place, parents)))
        self._subtasks = subtasks = Subtasks(request.tracks, sub_surveys)
        self._for_emitters = {
            emitter: self._for_emitters.get(emitter) or place(emitter)
            for track in request.tracks
            for emitter in track.emitters
        }
        for_tracks = chain.from_iterable(self._for_emitters.values())
        self._lp.update(
            system.nodes, subtasks, unique(chain(for_tracks, self._for_surveys), subtasks)
        )
        return subtasks
