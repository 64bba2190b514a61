"""A digital twin of a passive surveillance system, for building and judging schedulers.

A passive surveillance system locates targets by the signals that they emit. Its nodes have only a
few tunable receivers, so a scheduler must decide what each one listens to in each step of time.
This package simulates the system, runs a scheduler in it, and measures Θ: the weighted sum of the
amounts by which the tasks fell short of their goals. A lower Θ is better, and 0 meets every goal.

    import twin

    twin.init("scenarios")
    result = twin.run("scenarios/quiet.yaml", scheduler="shortfall", plans=10)
    print(result.theta)

Start with `help(twin.run)`. To write a scheduler, read `Scheduler`, `Request` and `PlanBuilder`. To
judge one, use `bench`, `compare`, `bound` and `check`. Scenarios come from `load`, `generate` and
`import_file`. Bad input raises `InputError`.

The names in `__all__`, and those of `twin.testing` and `twin.gym`, are the public API. They are
imported on first use, so that the command line and a scheduler's process load only what they need.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from twin.errors import InputError
from twin.version import __version__

if TYPE_CHECKING:
    from twin.api.benchmarking import bench
    from twin.api.bounds import bound, explain_bound
    from twin.api.checking import check
    from twin.api.comparing import compare
    from twin.api.exporting import export
    from twin.api.importing import import_file
    from twin.api.locating import Location, locate
    from twin.api.reports import write_report
    from twin.api.runs import list_schedulers, load_request, replay, run
    from twin.api.scenarios import generate, init, load, schema, validate
    from twin.api.simulation import Simulation
    from twin.api.site_coverage import coverage, coverage_at
    from twin.api.siting import choose_sites
    from twin.api.terrain import diffraction_loss, line_of_sight
    from twin.api.verifying import verify
    from twin.bound import Bound
    from twin.model.band import Band
    from twin.model.builder import PlanBuilder
    from twin.model.placement import configuration_for
    from twin.model.plan import Plan, Reporting, StandIn
    from twin.model.request import Request, Scheduler
    from twin.report.verification.findings import Verification
    from twin.scenario.schema import Scenario
    from twin.study.bench.result import Benchmark
    from twin.study.check import Check
    from twin.study.compare.comparison import Comparison
    from twin.study.coverage_map import Coverage
    from twin.study.siting.result import Siting
    from twin.world.result import Result

__all__ = [
    "Band",
    "Benchmark",
    "Bound",
    "Check",
    "Comparison",
    "Coverage",
    "InputError",
    "Location",
    "Plan",
    "PlanBuilder",
    "Reporting",
    "Request",
    "Result",
    "Scenario",
    "Scheduler",
    "Simulation",
    "Siting",
    "StandIn",
    "Verification",
    "__version__",
    "bench",
    "bound",
    "check",
    "choose_sites",
    "compare",
    "configuration_for",
    "coverage",
    "coverage_at",
    "diffraction_loss",
    "explain_bound",
    "export",
    "generate",
    "import_file",
    "init",
    "line_of_sight",
    "list_schedulers",
    "load",
    "load_request",
    "locate",
    "replay",
    "run",
    "schema",
    "validate",
    "verify",
    "write_report",
]

# The module that defines each public name, for `__getattr__` to import on first use.
_NAMES_BY_MODULE = {
    "api.benchmarking": ["bench"],
    "api.bounds": ["bound", "explain_bound"],
    "api.checking": ["check"],
    "api.comparing": ["compare"],
    "api.exporting": ["export"],
    "api.importing": ["import_file"],
    "api.locating": ["Location", "locate"],
    "api.site_coverage": ["coverage", "coverage_at"],
    "api.reports": ["write_report"],
    "api.runs": ["list_schedulers", "load_request", "replay", "run"],
    "api.scenarios": ["generate", "init", "load", "schema", "validate"],
    "api.simulation": ["Simulation"],
    "api.siting": ["choose_sites"],
    "api.terrain": ["diffraction_loss", "line_of_sight"],
    "api.verifying": ["verify"],
    "model.band": ["Band"],
    "model.builder": ["PlanBuilder"],
    "model.placement": ["configuration_for"],
    "model.plan": ["Plan", "Reporting", "StandIn"],
    "model.request": ["Request", "Scheduler"],
    "report.verification.findings": ["Verification"],
    "scenario.schema": ["Scenario"],
    "bound": ["Bound"],
    "study.bench.result": ["Benchmark"],
    "study.check": ["Check"],
    "study.compare.comparison": ["Comparison"],
    "study.coverage_map": ["Coverage"],
    "study.siting.result": ["Siting"],
    "world.result": ["Result"],
}


class _Package(ModuleType):
    """Keeps `twin.bound` the public function, although a subpackage has the same name.

    Python binds a subpackage to its parent when it is first imported, which would hide the
    function. `from twin.bound.x import y` finds the subpackage without that binding.
    """

    def __setattr__(self, name: str, value: object) -> None:
        would_hide_public_name = name in __all__ and isinstance(value, ModuleType)
        if not would_hide_public_name:
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package

# A type checker that saw `__getattr__` would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                value = getattr(import_module(f"twin.{module}"), name)
                globals()[name] = value  # A scheduler may use the name in its inner loop.
                return value
        raise AttributeError(f"module 'twin' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
