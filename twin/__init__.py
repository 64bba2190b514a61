"""A digital twin of a passive surveillance system.

The names in `__all__`, and those of `twin.testing`, are the public API. They are imported on
first use, so that the command line and a scheduler's process load only what they need.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from twin.errors import InputError
from twin.version import __version__

if TYPE_CHECKING:
    from twin.api import bound, generate, load, replay, run, validate
    from twin.model.band import Band
    from twin.model.builder import PlanBuilder
    from twin.model.placement import configuration_for
    from twin.model.plan import Plan, StandIn
    from twin.model.request import Request, Scheduler
    from twin.scenario.schema import Scenario
    from twin.world.result import Result

__all__ = [
    "Band",
    "InputError",
    "Plan",
    "PlanBuilder",
    "Request",
    "Result",
    "Scenario",
    "Scheduler",
    "StandIn",
    "__version__",
    "bound",
    "configuration_for",
    "generate",
    "load",
    "replay",
    "run",
    "validate",
]

_HOMES = {
    "Band": "model.band",
    "Plan": "model.plan",
    "PlanBuilder": "model.builder",
    "Request": "model.request",
    "Scheduler": "model.request",
    "StandIn": "model.plan",
    "configuration_for": "model.placement",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'twin' has no attribute {name!r}")
        return getattr(import_module(f"twin.{_HOMES.get(name, 'api')}"), name)

    def __dir__() -> list[str]:
        return __all__
