"""The loops that drive a world: with a scheduler, or with plans that are given."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace

from twin.model.outcome import Outcome, Stopped
from twin.study.interrupt import Interrupt, Interrupted
from twin.study.observer import Observer
from twin.study.trial import Trial
from twin.world.records import Event, ExecutedPlan
from twin.world.result import Result
from twin.world.summary import summarize
from twin.world.world import World


def run(
    trial: Trial,
    observers: Sequence[Observer] = (),
    realtime: bool = False,
    bound: float | None = None,
) -> Result:
    def on_output(line: str) -> None:
        for observer in observers:
            observer.output(line)

    interrupt = Interrupt()
    with _closing(observers), trial.start(on_output, interrupt.check) as host, interrupt.deferred():
        defaults = {name: option["default"] for name, option in host.description.options.items()}
        world = World(trial.script, _telling(observers), realtime)

        def summary() -> Result:
            result = summarize(world, trial.scheduler, defaults | trial.options)
            return result if result.partial else replace(result, bound=bound)

        return _drive(world, lambda: host.ask(world.request), summary, observers, interrupt)


def replay(trial: Trial, outcomes: Iterator[Outcome], observers: Sequence[Observer] = ()) -> Result:
    world = World(trial.script, _telling(observers), writes_requests=False)
    with _closing(observers), Interrupt().deferred() as interrupt:
        return _drive(
            world,
            lambda: next(outcomes),
            lambda: summarize(world, trial.scheduler, trial.options),
            observers,
            interrupt,
        )


def _drive(
    world: World,
    answer: Callable[[], Outcome],
    summary: Callable[[], Result],
    observers: Sequence[Observer],
    interrupt: Interrupt,
) -> Result:
    for observer in observers:
        observer.begin(world.script, summary())
    try:
        while not world.done:
            interrupt.check()
            world.advance(answer())
    except Stopped:
        pass
    result = summary()
    for observer in observers:
        observer.end(result)
    if result.partial:
        raise Interrupted(result)
    return result


def _telling(observers: Sequence[Observer]) -> Callable[[Event | ExecutedPlan], None]:
    def tell(record: Event | ExecutedPlan) -> None:
        for observer in observers:
            observer.record(record)

    return tell


def _closing(observers: Sequence[Observer]) -> ExitStack:
    stack = ExitStack()
    for observer in observers:
        stack.callback(observer.close)
    return stack
