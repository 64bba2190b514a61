"""Asks a scheduler for a stored run's plans again, to show that they needed no foresight.

The world is advanced by the stored outcomes, so the scheduler gets the very requests of the stored
run. Each request states the run's deadline, but the scheduler is given far longer, so that a slow
machine loses no plan. A plan that the run lost is not asked for. The scheduler is restarted after
it, as it was then.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

from twin.hosting.launch import EXEC
from twin.model.band import SECOND
from twin.model.outcome import Failure, Outcome
from twin.model.plan import Plan, StandIn
from twin.report.verification.findings import Difference, Findings
from twin.report.verification.schedulers import Chosen
from twin.study import provenance
from twin.study.trial import Trial
from twin.truth.ground_truth import GroundTruth
from twin.world.result import Result
from twin.world.world import World

# A scheduler is taken to hang after this multiple of the deadline, or after a minute if longer.
_PATIENCE_FACTOR = 10
_MIN_PATIENCE_US = 60 * SECOND
_NO_PROOF = "so the rerun neither confirms nor refutes the stored plans"


class _Departure(NamedTuple):
    """The first plan that a scheduler did not make as it is stored."""

    number: int
    stored: Plan
    reply: Plan | Failure


def rerun(
    file: str,
    truth: GroundTruth,
    outcomes: Callable[[], Iterator[Outcome]],
    original: Result,
    scheduler: Chosen,
) -> Findings:
    """Compare a scheduler's plans with the stored ones, up to the first that differs.

    Args:
        file: The name of the file that holds the plans.
        truth: The ground truth of the stored scenario.
        outcomes: Returns an iterator over the stored outcomes, from the first.
        original: The stored summary.
        scheduler: The scheduler to ask.

    Raises:
        InputError: The scheduler cannot be started.
    """
    trial = _patient_trial(truth, original, scheduler)
    findings = Findings()
    departure = _first_departure(trial, truth, outcomes(), findings)
    doubt = _doubt_of_code(trial, original, scheduler)
    if doubt:
        findings.unchecked.append(f"That the rerun had the run's own code. {doubt}")
    if departure:
        again = _first_departure(trial, truth, outcomes(), Findings())
        remark = " ".join(filter(None, (_why(departure, again, original), doubt)))
        findings.add([Difference(file, f"plan {departure.number}", remark=remark)])
    return findings


def _patient_trial(truth: GroundTruth, original: Result, scheduler: Chosen) -> Trial:
    """Return a trial that starts the scheduler with the stored options and a long deadline."""
    scenario = truth.scenario
    patience_us = max(_MIN_PATIENCE_US, _PATIENCE_FACTOR * scenario.deadline)
    timing = {"deadline": patience_us, "latency": None, "slowdown": 1.0}
    patient = scenario.model_copy(
        update={"scheduler": scenario.scheduler.model_copy(update=timing)}
    )
    # A summary also lists the defaults, some of which are only descriptions of Python objects.
    known = scheduler.description.options
    options = {
        name: value
        for name, value in original.options.items()
        if name not in known or value != known[name]["default"]
    }
    given = scheduler.contender.scheduler
    local = None if isinstance(given, str) else given
    return Trial(patient, scheduler.contender.name, options, local=local)


def _first_departure(
    trial: Trial, truth: GroundTruth, outcomes: Iterator[Outcome], findings: Findings
) -> _Departure | None:
    """Ask for each plan that was not lost, and count in `findings` those that are as stored."""
    world = World(truth)
    with ExitStack() as running:
        host = None
        for number, outcome in zip(range(truth.scenario.plans), outcomes, strict=False):
            if isinstance(outcome.reply, Failure):
                running.close()
                host = None
                findings.counts["plans_lost"] += 1
            else:
                if host is None:
                    host = trial.with_fresh_scheduler().start()
                    running.push(host.__exit__)
                reply = host.ask(world.request).reply
                if reply != outcome.reply:
                    return _Departure(number, outcome.reply, reply)
                findings.counts["plans_rerun"] += 1
            world.advance(outcome)
    return None


def _why(departure: _Departure, again: _Departure | None, original: Result) -> str:
    """Say what a departure shows, given how a second rerun went."""
    reply = departure.reply
    if isinstance(reply, Failure):
        cause = reply.cause.strip().rpartition("\n")[2]
        return f"The rerun lost this plan ({reply.kind.replace('_', ' ')}: {cause})."
    if isinstance(reply, StandIn) != isinstance(departure.stored, StandIn):
        return f"Only one of the two plans is a stand-in, which depends on the clock, {_NO_PROOF}."
    if again != departure:
        return f"The scheduler is not repeatable: two reruns differ from each other, {_NO_PROOF}."
    verdict = "Two reruns agree on another plan than the stored one."
    if original.provenance and not provenance.has_these_versions(original.provenance):
        verdict += " The run had other versions of the twin, Python or the libraries."
    else:
        verdict += " If the run was on another processor, that may be the cause."
    return verdict


def _doubt_of_code(trial: Trial, original: Result, scheduler: Chosen) -> str:
    """Return a sentence if the scheduler's code is not known to be that of the stored run."""
    stored = (original.provenance or {}).get("scheduler_digest")
    if not stored:
        return f"The folder has no digest of the code of {trial.scheduler}."
    if original.deadline_enforced and trial.local is None:
        is_program = trial.scheduler.startswith(EXEC)
        fingerprint = "" if is_program else scheduler.description.fingerprint
        found = provenance.scheduler_digest(trial, fingerprint)
    else:  # The digest of a scheduler in the twin's process covers only its own file.
        found = provenance.scheduler_digest(replace(trial, local=scheduler.contender.scheduler), "")
        if found != stored and (original.deadline_enforced or found is None):
            return f"The digests of {trial.scheduler} cannot be compared: only one ran in process."
    if found == stored:
        return ""
    return f"The code of {trial.scheduler} differs: its digest is {found}, and not {stored}."
