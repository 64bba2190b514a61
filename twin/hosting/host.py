"""Asks a scheduler in another process for plans, and holds it to its deadline.

The construction time of a plan, which is what the deadline limits, is

    slowdown · (time at which the reply was read − time at which the request was sent)

or, if the scenario models the scheduler's latency,

    slowdown · latency(plan number)

A plan is lost if that time exceeds the deadline, if the scheduler crashes, or if the plan is
illegal.

The twin normally waits while the scheduler plans. Where the world is so large that scoring a plan
takes a while, `ask_early` lets the two work at once. The twin's work can then add to the time that
is measured, but no more than that work takes, so this is done only well within the deadline.
"""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

from twin.errors import InputError, quote
from twin.hosting import wire
from twin.hosting.launch import EXEC, LaunchSpec, launch
from twin.hosting.line_process import Line, LineProcess
from twin.hosting.replies import plan_from_reply
from twin.hosting.stack_dump import read_stack_dump
from twin.hosting.starvation import Sample, starvation_between, take_sample
from twin.model.outcome import Failure, FailureKind, Outcome
from twin.model.plan import IllegalPlan, Plan
from twin.model.request import Request
from twin.model.units import format_seconds

# After this many failed restarts in a row, all remaining plans are lost without another try. Each
# try may take the whole start-up timeout, but a single failure may be a passing one.
_MAX_RESTART_ATTEMPTS = 3
_MAX_CAUSE_CHARACTERS = 20_000  # The end is kept, because that is where a traceback has its error.
_MAX_QUOTED_BYTES = 200
# The shares of its time after which a scheduler that has not replied has its CPU time sampled. So
# a prompt reply costs nothing. The last is early enough to come before a late worker ends itself.
_SAMPLE_AT = (0.2, 0.55, 0.9)
# A request is sent early only if the twin's work on the last plan took at least this long, since
# less is not worth a noisier construction time. That work, and the scheduler's last plan, must also
# have taken at most these shares of the time allowed. Larger ones risk a missed deadline.
_MIN_OVERLAP_S = 0.025
_MAX_OVERLAP_SHARE = 0.1
_MAX_PLANNING_SHARE = 0.25
_EARLY_LINE_MESSAGE = (
    "a line came before the request. Send one for each request, and log to standard error."
)


@dataclass(frozen=True)
class Timing:
    """Says how a scheduler's time is judged. All times are in seconds.

    Attributes:
        deadline: The longest construction time that a plan may have.
        slowdown: The factor on every construction time, which stands for slower hardware.
        latency: Takes a plan's number, and returns the time to use in place of the measured one.
            None means that the wall clock counts.
        hang_after: With `latency`, the wall-clock time after which the scheduler is taken to hang,
            unless the deadline is longer.
    """

    deadline: float
    slowdown: float = 1.0
    latency: Callable[[int], float] | None = None
    hang_after: float = 10.0

    @property
    def kill_after_s(self) -> float:
        """The wall-clock time after which a scheduler that has not replied is killed."""
        if self.latency:
            return max(self.deadline, self.hang_after)
        return self.deadline / self.slowdown

    def modelled_time_s(self, plan_number: int) -> float | None:
        """Return a plan's modelled construction time, or None if the wall clock counts."""
        return self.latency(plan_number) * self.slowdown if self.latency else None


class Host:
    """Runs one scheduler in a separate process, and replaces that process after any failure.

    The constructor starts the scheduler and waits until it is ready. Use the host as a context
    manager, so that the process ends with the run.

    Args:
        spec: The scheduler to start.
        timing: How its time is judged.
        on_output: Is called, in another thread, with each line that the scheduler logs.
        while_waiting: Is called regularly while the twin waits. It may raise to end the wait.

    Attributes:
        description: What the scheduler said of itself when it first started.

    Raises:
        InputError: The scheduler could not be started.
    """

    def __init__(
        self,
        spec: LaunchSpec,
        timing: Timing,
        on_output: Callable[[str], None] = lambda line: None,
        while_waiting: Callable[[], None] = lambda: None,
    ) -> None:
        spec = replace(spec, dump_stack_after_s=timing.kill_after_s)
        self._launch = partial(launch, spec, on_output, while_waiting)
        self._is_python = not spec.name.startswith(EXEC)
        self._timing = timing
        self._while_waiting = while_waiting
        self._restart_errors: list[str] = []  # since the last start that succeeded
        self._sent_early_at: float | None = None
        self._replied_at: float | None = None  # when `ask` last returned
        self._planning_s = 0.0  # the wall-clock time of the last reply
        self._may_overlap = False
        self._process: LineProcess | None  # None from a failure until the restart
        self._process, self.description = self._launch()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._process:
            self._process.finish()

    def ask(self, request: Request) -> Outcome:
        """Return the scheduler's legal plan or the failure that lost it, and the time it took.

        After a failure the scheduler is killed, and a later call starts it again, before the clock
        for that plan begins to run.
        """
        twin_s = time.perf_counter() - self._replied_at if self._replied_at else 0.0
        outcome = self._get_outcome(request)
        allowed_s = self._timing.kill_after_s
        self._may_overlap = (
            _MIN_OVERLAP_S <= twin_s <= _MAX_OVERLAP_SHARE * allowed_s
            and self._planning_s <= _MAX_PLANNING_SHARE * allowed_s
        )
        self._replied_at = time.perf_counter()
        return outcome

    def ask_early(self, request: Request) -> None:
        """Let the scheduler begin on the request of the next `ask`, if that is safe and saves time.

        Only a Python scheduler is asked early, since a program must be watched for stray lines.
        """
        is_late = (self._timing.modelled_time_s(request.plan) or 0) > self._timing.deadline
        if self._may_overlap and self._is_python and self._process and not is_late:
            self._sent_early_at = _send(self._process, request)

    def _get_outcome(self, request: Request) -> Outcome:
        modelled_s = self._timing.modelled_time_s(request.plan)
        if modelled_s is not None and modelled_s > self._timing.deadline:
            reason = f"its modelled latency was {format_seconds(modelled_s)}"
            return self._lose_to_deadline(request, reason)

        process = self._process or self._restart()
        if process is None:
            cause = f"it could not be restarted: {self._restart_errors[-1]}"
            return self._lose_plan(request, "crash", cause, None)

        # A worker never sends a stray line. A program may, and it must not pass for a plan.
        early_line = None if self._is_python else process.receive_unrequested()
        if early_line is None:
            return self._exchange(process, request, modelled_s)
        if early_line.text:
            return self._lose_plan(request, "illegal_plan", _EARLY_LINE_MESSAGE, None)
        return self._lose_plan(request, "crash", process.collect_exit_report(), None)

    def _exchange(
        self, process: LineProcess, request: Request, modelled_s: float | None
    ) -> Outcome:
        """Send the request unless that is done, wait for the reply, and judge it."""
        timing = self._timing
        sent_at = self._sent_early_at or _send(process, request)
        self._sent_early_at = None
        try:
            line, samples = self._await_reply(process, sent_at)
        except BaseException:
            process.kill()
            raise
        if line is None:
            stack = read_stack_dump(process) if self._is_python else ""
            reason = f"it was killed after {format_seconds(timing.kill_after_s)}{stack}"
            starvation = starvation_between(samples[0], samples[-1]) if samples else None
            return replace(self._lose_to_deadline(request, reason), starvation=starvation)

        self._planning_s = max(0, line.received_at - sent_at)
        measured_s = self._planning_s * timing.slowdown
        construction_s = measured_s if modelled_s is None else modelled_s
        if not line.text:
            return self._lose_plan(request, "crash", process.collect_exit_report(), construction_s)
        try:
            return Outcome(_parse_reply(line, sent_at, request), construction_s)
        except _ReportedError as error:
            return self._lose_plan(request, "crash", str(error), construction_s)
        except IllegalPlan as error:
            return self._lose_plan(request, "illegal_plan", str(error), construction_s)

    def _await_reply(
        self, process: LineProcess, sent_at: float
    ) -> tuple[Line | None, list[Sample]]:
        """Return the reply, or None if it is late, and the samples that were taken meanwhile."""
        allowed_s = self._timing.kill_after_s
        samples: list[Sample] = []
        for share in _SAMPLE_AT:
            line = process.receive(sent_at + share * allowed_s, self._while_waiting)
            if line is not None:
                return line, samples
            sample = take_sample(process.pid)
            if sample.at < sent_at + allowed_s:
                samples.append(sample)
        return process.receive(sent_at + allowed_s, self._while_waiting), samples

    def _restart(self) -> LineProcess | None:
        """Start the scheduler again. Return None if that fails, or has failed too often."""
        if len(self._restart_errors) < _MAX_RESTART_ATTEMPTS:
            try:
                self._process, _ = self._launch()
                self._restart_errors.clear()
            except InputError as error:
                self._restart_errors.append(str(error))
        return self._process

    def _lose_to_deadline(self, request: Request, reason: str) -> Outcome:
        """Lose the plan as a deadline miss, whose construction time counts as the deadline."""
        deadline_s = self._timing.deadline
        cause = f"no plan within the deadline of {format_seconds(deadline_s)}: {reason}"
        return self._lose_plan(request, "deadline_miss", cause, deadline_s)

    def _lose_plan(
        self, request: Request, kind: FailureKind, cause: str, construction_s: float | None
    ) -> Outcome:
        """Kill the scheduler, and return the outcome of a lost plan."""
        if self._process:
            self._process.kill()
            self._process = None
        failure = Failure(request.plan, kind, cause[-_MAX_CAUSE_CHARACTERS:])
        return Outcome(failure, construction_s)


def _send(process: LineProcess, request: Request) -> float:
    """Send a request, and return the moment from which its construction time counts."""
    request_line = wire.encode_request(request)
    sent_at = time.perf_counter()
    process.send(request_line)
    return sent_at


class _ReportedError(Exception):
    """The scheduler replied with an error in place of a plan."""


def _parse_reply(line: Line, sent_at: float, request: Request) -> Plan:
    """Return the plan in a reply to the request that was sent at `sent_at`.

    Raises:
        _ReportedError: The reply is `{"error": ...}`.
        IllegalPlan: The line is no reply, or answers another request, or its plan is illegal.
    """
    try:
        reply = json.loads(line.text)
    except (ValueError, RecursionError):
        reply = None
    if isinstance(reply, dict) and "steps" not in reply and "error" in reply:
        raise _ReportedError(reply["error"])
    if not isinstance(reply, dict) or "steps" not in reply:
        found = quote(line.text[:_MAX_QUOTED_BYTES].decode(errors="replace").strip())
        raise IllegalPlan(f'the reply was {found}. Send {{"steps": ...}}; log to standard error.')
    if line.received_at < sent_at:
        raise IllegalPlan(_EARLY_LINE_MESSAGE)
    plan_number = reply.get("plan")
    if type(plan_number) in (int, float) and plan_number != request.plan:
        raise IllegalPlan(
            f"the reply was for plan {plan_number}, and not for plan {request.plan}. "
            "Answer each request once, and in turn."
        )
    return plan_from_reply(reply, request.system)
