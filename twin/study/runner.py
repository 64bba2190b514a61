"""Runs one world, with a scheduler or with plans from a file."""

import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from twin.errors import InputError
from twin.model.outcome import Outcome, Stopped
from twin.model.request import Request
from twin.scenario.plans_file import read_plans
from twin.scenario.schema import Scenario, override
from twin.scenario.script import Script
from twin.scenario.text import refuse_pipe
from twin.study.trial import Trial
from twin.world.planner import PlanSource
from twin.world.records import Event, ExecutedPlan
from twin.world.result import Result
from twin.world.summary import summarize
from twin.world.world import World


class Observer:
    """Follows a run. Subclasses override what they need."""

    def begin(self, script: Script, nothing_yet: Result) -> None:
        """The inputs have proved good, and the run starts."""

    def record(self, record: Event | ExecutedPlan) -> None:
        """Something happened in the world."""

    def output(self, line: str) -> None:
        """The scheduler printed a line. This is called on another thread, even before `begin`."""

    def end(self, result: Result) -> None:
        """The run is over, perhaps early."""

    def close(self) -> None:
        """Called last, however the run ended, and after the scheduler's last line."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` covers the plans that had finished."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def run(
    trial: Trial,
    observers: Sequence[Observer] = (),
    realtime: bool = False,
    bound: float | None = None,
) -> Result:
    script = Script(trial.scenario)

    def on_output(line: str) -> None:
        for observer in observers:
            observer.output(line)

    interrupt = _Interrupt()
    with _closing(observers), trial.start(on_output, interrupt.check) as host, interrupt.deferred():
        defaults = {name: option["default"] for name, option in host.description.options.items()}
        whole = replace(trial, options=defaults | trial.options)
        source = interrupt.guarding(lambda request: host.ask(request()))
        return _simulate(script, whole, source, observers, realtime, bound)


def replay(scenario: Scenario, path: Path, observers: Sequence[Observer] = ()) -> Result:
    """Scores as many plans as the file holds. All are checked before the first is executed."""
    refuse_pipe(path)
    system = scenario.system.build()
    count, in_order = 0, True
    for number, _ in read_plans(path, system):
        in_order &= number in (count, None)
        count += 1
    if not count:
        raise InputError(f"{path}:1: holds no plans. Give the plans.jsonl of a run folder.")
    if not in_order:
        message = f"{path}: the plans are not numbered 0, 1, 2, ... They are scored in line order."
        warnings.warn(message, stacklevel=2)
    trial = Trial(override(scenario, {"plans": (count, str(path))}), "replay")
    plans = read_plans(path, system)
    with _closing(observers), _Interrupt().deferred() as interrupt:
        source = interrupt.guarding(lambda request: Outcome(next(plans)[1]))
        return _simulate(Script(trial.scenario), trial, source, observers)


def _closing(observers: Sequence[Observer]) -> ExitStack:
    stack = ExitStack()
    for observer in observers:
        stack.callback(observer.close)
    return stack


def _simulate(
    script: Script,
    trial: Trial,
    source: PlanSource,
    observers: Sequence[Observer],
    realtime: bool = False,
    bound: float | None = None,
) -> Result:
    def on_record(record: Event | ExecutedPlan) -> None:
        for observer in observers:
            observer.record(record)

    world = World(script, on_record, realtime)
    for observer in observers:
        observer.begin(script, summarize(world, trial.scheduler, trial.options))
    world.run(source)
    result = summarize(world, trial.scheduler, trial.options)
    if not result.partial:  # The bound holds for the whole run only.
        result = replace(result, bound=bound)
    for observer in observers:
        observer.end(result)
    if result.partial:
        raise Interrupted(result)
    return result


class _Interrupt:
    """Holds Ctrl-C back until the world is between plans. A second Ctrl-C acts at once."""

    def __init__(self) -> None:
        self._asked = False

    def check(self) -> None:
        if self._asked:
            raise Stopped

    def guarding(self, source: PlanSource) -> PlanSource:
        def guarded(request: Callable[[], Request]) -> Outcome:
            self.check()
            return source(request)

        return guarded

    @contextmanager
    def deferred(self) -> Iterator["_Interrupt"]:
        on_main_thread = threading.current_thread() is threading.main_thread()
        if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield self
            return
        signal.signal(signal.SIGINT, self._note)
        try:
            yield self
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _note(self, *_: object) -> None:
        if self._asked:
            raise KeyboardInterrupt
        self._asked = True
