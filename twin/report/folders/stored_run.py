"""Reads a run's folder back, even if the run was killed while it was writing."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from pydantic import TypeAdapter

from twin.errors import InputError
from twin.hosting.replies import plan_from_reply
from twin.model.outcome import Failure, FailureKind, Outcome
from twin.model.plan import Plan, idle_plan
from twin.model.system import System
from twin.report.folders import run_folder
from twin.scenario.loader import load
from twin.scenario.schema import Scenario, elevation_files_of
from twin.scenario.terrain_files import refuse_other_ground
from twin.scenario.text_files import open_text
from twin.study.files import damage_reported, read_versioned
from twin.truth.ground_truth import GroundTruth
from twin.world.result import VERSION, Result
from twin.world.summary import summarize
from twin.world.world import World

REMEDY = "Run the scenario again."


class StoredRun:
    """A run as it is stored in a folder.

    Attributes:
        folder: The folder that `--out` named.
        result: The summary. For a partial run, it covers every plan that was recorded.
        truth: The ground truth, made again from the stored scenario.

    Raises:
        InputError: A file is missing or damaged.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        summary = read_versioned(folder / run_folder.SUMMARY, VERSION, REMEDY)
        with damage_reported(folder / run_folder.SUMMARY, REMEDY):
            self.result = TypeAdapter(Result).validate_python(summary)
        self.truth = GroundTruth(load(folder / run_folder.SCENARIO))
        if self.result.partial:
            with damage_reported(folder, REMEDY):
                self.result = self._result_of_recorded_plans()

    def lines(self, name: str) -> Iterator[Any]:
        """Yield the parsed lines of one of the folder's `.jsonl` files.

        Blank lines are skipped, and so is the unfinished last line of a partial run. Any other
        line that is not JSON raises `InputError`.
        """
        path = self.folder / name
        with open_text(path) as stream:
            for number, line in enumerate(stream, 1):
                try:
                    yield json.loads(line)
                except ValueError:
                    was_cut_short = self.result.partial and not line.endswith("\n")
                    if line.strip() and not was_cut_short:
                        raise InputError(f"{path}:{number}: not JSON. {REMEDY}") from None

    def _result_of_recorded_plans(self) -> Result:
        """Return a summary of all recorded plans, replaying them if the stored one has fewer.

        A run that was killed outright may have finished plans since its last checkpoint.
        """
        stored = self.result
        world = World(self.truth, writes_requests=False)
        recorded_plans = sum(1 for _ in self.lines(run_folder.TIMELINE))
        if recorded_plans <= stored.plans:
            return stored
        causes = {event["subject"]: event["detail"] for event in self.lines(run_folder.EVENTS)}
        plans = self.lines(run_folder.PLANS)
        timeline = self.lines(run_folder.TIMELINE)
        # The kill may have come between a plan's lines in the two files.
        for number, (plan, line) in enumerate(zip(plans, timeline, strict=False)):
            reply: Plan | Failure = plan_from_reply(line | plan, self.truth.system)
            if line["failure"]:
                reply = Failure(number, line["failure"], causes.get(f"plan {number}", ""))
            world.advance(Outcome(reply, line["construction_seconds"]))
        replayed = summarize(world, stored.scheduler, stored.options, stored.deadline_enforced)
        replayed = replace(replayed, partial=True, starvation=stored.starvation)
        return replace(replayed, provenance=stored.provenance)


def lost_plans_beside(plans_file: Path) -> dict[int, Failure]:
    """Return the failures, by plan number, of the run whose folder holds this `plans.jsonl`.

    There are none for any other file of plans. If the folder's timeline is damaged, there are none
    either, with a warning, since the plans can be scored without it.
    """
    timeline = plans_file.with_name(run_folder.TIMELINE)
    events = plans_file.with_name(run_folder.EVENTS)
    if plans_file.name != run_folder.PLANS or not timeline.is_file():
        return {}
    try:
        with damage_reported(timeline, ""):
            kinds = {
                line["plan"]: line["failure"]
                for line in _whole_lines(timeline)
                if line["failure"] in get_args(FailureKind)
            }
        with damage_reported(events, ""):
            logged = _whole_lines(events) if kinds and events.is_file() else ()
            causes = {(line["subject"], line["kind"]): str(line["detail"]) for line in logged}
    except InputError as error:
        warnings.warn(f"{str(error).strip()} So no plan counts as lost.", stacklevel=4)
        return {}
    return {
        number: Failure(number, kind, causes.get((f"plan {number}", kind), ""))
        for number, kind in kinds.items()
    }


def refuse_other_ground_than_beside(plans_file: Path, scenario: Scenario) -> None:
    """Raise `InputError` if these are a run's plans, and an elevation file is not that run's."""
    files = elevation_files_of(scenario)
    summary = plans_file.with_name(run_folder.SUMMARY)
    if not files or plans_file.name != run_folder.PLANS or not summary.is_file():
        return
    with damage_reported(summary, REMEDY):
        stored = read_versioned(summary, VERSION, REMEDY).get("terrain_files", ())
        recorded = [(file["name"], file["sha256"]) for file in stored]
    remedy = "copy the plans out of that folder to score them on this ground"
    refuse_other_ground(files, recorded, f"the run in {summary.parent} was made with", remedy)


def stored_outcomes(
    plans: Iterable[Plan], lost: Mapping[int, Failure], system: System
) -> Iterator[Outcome]:
    """Yield the outcome of each stored plan. Lost or not, the plan that is stored is executed.

    In place of a lost plan, the receivers idled or repeated the one before. A line that holds
    anything else has been edited since, and so does not count as lost.
    """
    idle = previous = idle_plan(system)
    for number, plan in enumerate(plans):
        is_lost = number in lost and plan in (previous, idle)
        yield Outcome(lost[number], substitute=plan) if is_lost else Outcome(plan)
        previous = plan


def _whole_lines(path: Path) -> Iterator[Any]:
    """Yield the parsed lines of a `.jsonl` file, except one that a killed run left unfinished."""
    with open_text(path) as stream:
        yield from (json.loads(line) for line in stream if line.endswith("\n") and line.strip())
