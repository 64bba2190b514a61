"""A trial: a scenario, paired with the scheduler that is to run in it.

`prepare_trial` makes a `Trial` from what the user gave, and `Trial.start` starts its scheduler.
"""

import copy
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from twin.errors import InputError
from twin.hosting.host import Host, Timing
from twin.hosting.in_process import InProcess
from twin.hosting.launch import EXEC, LaunchSpec
from twin.hosting.loading import SchedulerDescription
from twin.hosting.options import OptionError
from twin.hosting.spawning import ProcessSettings
from twin.interrupt import Stopped
from twin.invocation import current_command
from twin.model.band import MHZ, SECOND
from twin.model.randomness import RandomStream
from twin.model.units import parse_frequency
from twin.scenario import size_limits
from twin.scenario.fields import option_value
from twin.scenario.patterns import draw
from twin.scenario.schema import Scenario, location_of, override
from twin.study.labels import Contender, MaybeLabelled, read_contender, with_label
from twin.truth.ground_truth import GroundTruth


@dataclass(frozen=True)
class Trial:
    """All that is needed to do one run.

    Attributes:
        scenario: The scenario, with its seed.
        scheduler: The scheduler's name. It may also be a file or a command, which a scenario is
            not allowed to name.
        options: The scheduler's options, without the defaults of those that were not given.
        process_settings: The working folder and hash seed of the scheduler's process.
        fingerprint: If given, the hash that the scheduler's code must have when it is loaded.
        local: The name, class or object to run in this process. None means that the scheduler
            gets a process of its own.
        label: The label that the user gave the scheduler, if the result is to show one.
        command: The command or call that asked for the run, for its provenance.
        time_allowance: A factor on the wall-clock time that the scheduler gets, which makes up for
            a slow machine. Construction times are divided by it.
    """

    scenario: Scenario
    scheduler: str
    options: dict[str, Any] = field(default_factory=dict)
    process_settings: ProcessSettings = field(default_factory=ProcessSettings)
    fingerprint: str | None = None
    local: Any = None
    label: str | None = None
    command: str | None = field(default_factory=current_command)
    time_allowance: float = 1.0

    @property
    def shown_scheduler(self) -> str:
        """The scheduler as the run's result names it, which is `LABEL=NAME` if it has a label."""
        return with_label(self.label, self.scheduler)

    def with_fresh_scheduler(self) -> "Trial":
        """Return the trial with a copy of any scheduler object, so that runs share no state."""
        if isinstance(self.local, str | type | None):
            return self
        try:
            return replace(self, local=copy.deepcopy(self.local))
        except Exception as error:
            raise InputError(
                f"scheduler {self.scheduler}: cannot be copied for each run ({error}). "
                "Give its class, with options."
            ) from None

    @cached_property
    def truth(self) -> GroundTruth:
        """The ground truth of the run, which is drawn on first use."""
        return GroundTruth(self.scenario)

    def start(
        self,
        on_output: Callable[[str], None] = lambda line: None,
        on_wake: Callable[[], None] = lambda: None,
    ) -> Host | InProcess:
        """Start the scheduler, and return its host, a context manager that stops it again.

        Args:
            on_output: Called with each line that the scheduler's process prints.
            on_wake: Called now and then while the host waits for that process.

        Raises:
            InputError: The scheduler cannot be started. The message points at the name or option
                that is at fault, and for an option the error is an `OptionError`.
        """
        timeout_s = self.scenario.scheduler.startup_timeout / SECOND
        launch = LaunchSpec(
            self.scheduler, self.options, timeout_s, self.process_settings, self.fingerprint
        )
        host: Host | InProcess
        try:
            if self.local is None:
                host = Host(launch, self._timing(), on_output, on_wake)
            else:
                host = InProcess(self.local, self.options)
        except Stopped:
            raise KeyboardInterrupt from None
        except OptionError as error:
            raise OptionError(f"{self._where_given(error.option)}: {error}") from None
        except InputError as error:
            raise InputError(f"{self._where_given()}: {error}") from None
        with ExitStack() as on_error:
            on_error.push(host.__exit__)
            self._refuse_too_many_sub_surveys(host.description)
            on_error.pop_all()
        return host

    def _where_given(self, option: str = "") -> str:
        """Say where the user gave an option, or else the scheduler's name, for an error message."""
        section = self.scenario.scheduler
        if self.scheduler == section.name and (not option or option in section.options):
            key = ("options", option) if option else ("name",)
            return location_of(self.scenario, "scheduler", *key)
        return f"--option {option}" if option else f"scheduler {self.scheduler}"

    def _refuse_too_many_sub_surveys(self, description: SchedulerDescription) -> None:
        """Refuse an option that would have the scheduler cut the surveys into too many pieces.

        The scheduler cannot check this itself, since it may not be told of surveys yet to come.
        """
        option = description.splits_surveys_by
        if not option:
            return
        size_hz = parse_frequency(self.options.get(option, description.options[option]["default"]))
        count = sum(-(-survey.band.width // max(1, size_hz)) for survey in self.truth.surveys)
        if count > size_limits.SUB_SURVEYS:
            is_given = option in self.options
            where = self._where_given(option) if is_given else location_of(self.scenario, "surveys")
            raise OptionError(
                f"{where}: a {option} of {size_hz / MHZ:g} MHz makes {count:,} sub-surveys, above "
                f"the limit of {size_limits.SUB_SURVEYS:,}. Raise {option}, or narrow the surveys."
            )

    def _timing(self) -> Timing:
        """Convert the scenario's deadline and related settings from microseconds to seconds."""
        section = self.scenario.scheduler
        seed = self.scenario.seed

        def latency_s(plan: int) -> float:
            return draw(section.latency or 0, RandomStream(seed, "latency", plan)) / SECOND

        return Timing(
            deadline=self.scenario.deadline / SECOND,
            slowdown=section.slowdown / self.time_allowance,
            latency=None if section.latency is None else latency_s,
            hang_after=section.hang_after / SECOND,
        )


def prepare_trial(
    scenario: Scenario,
    scheduler: MaybeLabelled | None = None,
    options: Mapping[str, Any] | None = None,
    in_process: bool = False,
) -> Trial:
    """Pair a scenario with a scheduler, without starting anything.

    Args:
        scenario: The scenario. Its `scheduler.options` apply only to the scheduler that it names.
        scheduler: The scheduler with any label, or None for the one that the scenario names.
        options: Options for the scheduler, which overrule those of the scenario.
        in_process: Run a named scheduler in this process. A class or an object always runs there.

    Raises:
        InputError: An option's value is not allowed, or a program is asked to run in this process.
    """
    own = Contender(None, scenario.scheduler.name)
    contender = own if scheduler is None else read_contender(scheduler)
    trial = unlabelled_trial(scenario, contender, options or {}, in_process)
    return replace(trial, label=contender.label)


def unlabelled_trial(
    scenario: Scenario, contender: Contender, options: Mapping[str, Any], in_process: bool = False
) -> Trial:
    """Do what `prepare_trial` does, but leave the label out, so that any label can use the run."""
    name = contender.name
    if in_process and name.startswith(EXEC):
        raise InputError("--in-process: a program cannot run in this process. Leave it out.")
    given = _parse_options(options)
    if not isinstance(contender.scheduler, str):
        return Trial(scenario, name, given, local=contender.scheduler)
    local = name if in_process else None
    if not _is_plain_name(name):
        return Trial(scenario, name, given, local=local)
    scenario = _write_into_scenario(scenario, name, given)
    return Trial(scenario, name, dict(scenario.scheduler.options), local=local)


def _parse_options(options: Mapping[str, Any]) -> dict[str, Any]:
    parsed = {}
    for key, value in options.items():
        try:
            parsed[key] = option_value(value)
        except ValueError as error:
            raise InputError(f"--option {key}: {error}") from None
    return parsed


def _is_plain_name(name: str) -> bool:
    """Tell whether a scenario could hold this name, which rules out files, modules and commands."""
    names_code = any(mark in name for mark in ":/\\") or name.endswith(".py")
    return bool(name.strip()) and not names_code


def _write_into_scenario(scenario: Scenario, name: str, options: Mapping[str, Any]) -> Scenario:
    """Return the scenario with this scheduler and these options in its `scheduler` section."""
    changes: dict[str, tuple[Any, str]] = {}  # by key: the value, and the flag to blame for it
    if name != scenario.scheduler.name:
        changes["scheduler.name"] = (name, "--scheduler")
        changes["scheduler.options"] = ({}, "--option")
    for key, value in options.items():
        changes[f"scheduler.options.{key}"] = (value, f"--option {key}")
    return override(scenario, changes)
