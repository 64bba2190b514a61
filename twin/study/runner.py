"""The loop that drives a world through a run, with a live scheduler or with plans that are given.

In each round the loop gets the outcome of the world's request (a plan, or a failure), advances the
world by that one plan, and tells the observers. Ctrl-C is held back until the world is between two
plans, so that a run that is stopped still has a result.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from twin.errors import Interrupted
from twin.hosting.in_process import InProcess
from twin.interrupt import Interrupt, Stopped
from twin.model.outcome import Failure, Outcome
from twin.model.request import Request
from twin.study import provenance
from twin.study.checkpoints import Checkpoints
from twin.study.garbage import rare_collections
from twin.study.observer import Observer
from twin.study.trial import Trial
from twin.world.records import Event, ExecutedPlan, ScoredStep
from twin.world.result import Result
from twin.world.summary import summarize
from twin.world.world import World


def run(
    trial: Trial,
    observers: Sequence[Observer] = (),
    *,
    realtime: bool = False,
    fail_fast: bool = False,
    bound: float | None = None,
    is_cancelled: Callable[[], bool] = lambda: False,
    has_spare_core: bool = False,
) -> Result:
    """Start the trial's scheduler, and run the scenario with it.

    Args:
        trial: The scenario and the scheduler.
        observers: They are told of the run as it goes, and closed at its end.
        realtime: Pace the world by the wall clock.
        fail_fast: Stop at the first plan that is lost. A scheduler that runs in this process
            always stops there, and an exception of its own is raised again.
        bound: A lower bound on Θ to put in the result, unless that is partial.
        is_cancelled: Polled during the run, which stops as by Ctrl-C once this returns True.
        has_spare_core: Whether the scheduler may plan while the world scores the plan before. The
            host decides when that is safe. It is not done in real time, or for a live view.

    Raises:
        InputError: The scheduler cannot be started.
        Interrupted: The run was stopped. The exception holds the partial result.
    """
    step_followers = [observer for observer in observers if observer.follows_steps]

    def on_step(step: ScoredStep) -> None:
        for observer in step_followers:
            observer.step(step)

    world = World(
        trial.truth, _broadcaster(observers), realtime, on_step=on_step if step_followers else None
    )
    interrupt = Interrupt(is_cancelled)
    checkpoints = Checkpoints(world, observers)

    def on_output(line: str) -> None:
        for observer in observers:
            observer.output(line)

    def while_waiting() -> None:
        interrupt.check()
        checkpoints.save_if_due()
        for observer in observers:
            observer.waiting()

    with _closing(observers), trial.start(on_output, while_waiting) as host, interrupt.deferred():
        defaults = {name: option["default"] for name, option in host.description.options.items()}
        is_in_process = isinstance(host, InProcess)
        code_digest = provenance.scheduler_digest(trial, host.description.fingerprint)
        made_by = provenance.of_run(trial, code_digest)

        def ask_scheduler() -> Outcome:
            request = world.request
            if trial.time_allowance != 1:
                request = replace(request, deadline=request.deadline * trial.time_allowance)
            if not is_in_process:
                return host.ask(request)
            # A scheduler in this process never polls for Ctrl-C, so the signal must act at once.
            return interrupt.stop_at_once(partial(host.ask, request))

        def summary() -> Result:
            deadline_enforced = not is_in_process
            options = defaults | trial.options
            result = summarize(world, trial.shown_scheduler, options, deadline_enforced)
            result = result if result.partial else replace(result, bound=bound)
            return provenance.stamped(result, trial.scenario, made_by)

        fail_fast = fail_fast or is_in_process
        may_overlap = has_spare_core and not (realtime or step_followers)
        ask_early = host.ask_early if may_overlap and not isinstance(host, InProcess) else None
        result = _drive(
            world, ask_scheduler, summary, observers, interrupt, checkpoints, fail_fast, ask_early
        )
    if isinstance(host, InProcess) and host.error:
        raise host.error
    return result


def replay(
    trial: Trial,
    outcomes: Iterator[Outcome],
    observers: Sequence[Observer] = (),
    original: Result | None = None,
    has_lost_plans: bool = False,
) -> Result:
    """Run the scenario with plans that are given, and start no scheduler.

    Args:
        trial: The scenario, and the scheduler's name and options for the result.
        outcomes: The outcome of each plan, in order. If they end early, the result is partial.
        observers: They are told of the run as it goes, and closed at its end.
        original: The result of the run that had these very outcomes, lost plans included, if there
            was one. The replay then takes over its `bound`, `deadline_enforced`, `starvation` and
            `provenance`.
        has_lost_plans: Whether some outcomes are failures, whose requests the observers must get.

    Raises:
        Interrupted: The replay was stopped. The exception holds the partial result.
    """
    world = World(trial.truth, _broadcaster(observers), writes_requests=has_lost_plans)
    made_by = (original and original.provenance) or provenance.of_run(trial, scheduler_digest=None)

    def summary() -> Result:
        deadline_enforced = bool(original and original.deadline_enforced)
        result = summarize(world, trial.shown_scheduler, trial.options, deadline_enforced)
        if original:
            result = replace(result, bound=original.bound, starvation=original.starvation)
        return provenance.stamped(result, trial.scenario, made_by)

    with _closing(observers), Interrupt().deferred() as interrupt:
        checkpoints = Checkpoints(world, observers)
        next_outcome = partial(next, outcomes, None)
        return _drive(world, next_outcome, summary, observers, interrupt, checkpoints)


@rare_collections()
def _drive(
    world: World,
    next_outcome: Callable[[], Outcome | None],
    summary: Callable[[], Result],
    observers: Sequence[Observer],
    interrupt: Interrupt,
    checkpoints: Checkpoints,
    fail_fast: bool = False,
    ask_early: Callable[[Request], None] | None = None,
) -> Result:
    """Advance the world plan by plan, until the run is over or is stopped."""
    for observer in observers:
        observer.begin(world.truth, summary)
    checkpoints.begin(summary)
    scheduler_stats = world.plan_cycle.scheduler_stats
    stop = None
    try:
        while not world.done and not (fail_fast and scheduler_stats.examples):
            interrupt.check()
            outcome = next_outcome()
            if outcome is None:
                break
            if isinstance(outcome.reply, Failure):
                # A signal that is meant to stop the run may have killed the scheduler too, and
                # that must not count as a crash.
                interrupt.check()
                if world.writes_requests and scheduler_stats.would_list(outcome.reply):
                    for observer in observers:
                        observer.failed(world.request)
            world.advance(outcome, ask_early)
            checkpoints.save_if_due()
    except Stopped as stopped:
        stop = stopped
    result = summary()
    for observer in observers:
        observer.end(result)
    if stop:
        raise Interrupted(result) from stop.__cause__
    return result


def _broadcaster(observers: Sequence[Observer]) -> Callable[[Event | ExecutedPlan], None] | None:
    """Return a function that passes a record to every observer, or None if there are none."""

    def broadcast(record: Event | ExecutedPlan) -> None:
        for observer in observers:
            observer.record(record)

    return broadcast if observers else None


def _closing(observers: Sequence[Observer]) -> ExitStack:
    """Return a context manager that closes every observer, even if closing one of them fails."""
    stack = ExitStack()
    for observer in observers:
        stack.callback(observer.close)
    return stack
