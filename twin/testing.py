"""Helpers for testing your scheduler with pytest.

`assert_no_regression` fails a test if the scheduler's results have got worse.
`SchedulerConformance` is a ready-made set of tests that it makes legal plans in awkward scenarios.
"""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar

import twin
from twin.api.scenarios import Source, StrPath
from twin.report.text.run_wording import heading
from twin.scenario.loader import loads
from twin.study.check_limits import Tolerance
from twin.study.labels import SchedulerLike
from twin.world.result import Result

__all__ = ["SchedulerConformance", "assert_no_regression"]


def assert_no_regression(
    scenario: Source,
    *,
    scheduler: SchedulerLike | None = None,
    options: Mapping[str, Any] | None = None,
    baseline: StrPath | None = None,
    metric: str | Iterable[str] = "theta",
    tolerance: float = Tolerance.share,
    slack: float = Tolerance.slack,
    deadline: float | str | None = None,
) -> Result:
    """Run one scenario, and fail the test if the result breaks its limits or its baseline.

    This is `twin.check` as an assertion. Write the baseline first, with `twin check --update`.

    Args:
        scenario: A `Scenario`, or the path of a scenario file.
        scheduler: A name, class or object, as for `twin.run`. The default is the scenario's.
        options: Keyword arguments for the scheduler's constructor, as for `twin.run`.
        baseline: The path of a baseline file. Without one, only the limits under the scenario's
            `expect` key apply.
        metric: The key of the summary figure that is held to the baseline, or several keys. The
            default is `"theta"`.
        tolerance: By what share of its baseline value a figure may be worse. The default is 0.02.
        slack: How much worse it may be besides, in the figure's unit. The default is 0.001.
        deadline: The wall-clock time allowed for each plan, in seconds or with a unit. The default
            is the scenario's. Give a generous one on a slow machine.

    Returns:
        The result of the run, for further assertions.

    Raises:
        AssertionError: The check failed. The message says why, and names the tasks that got worse.
        InputError: An argument is invalid, or there is nothing to check against.

    Examples:
        >>> def test_quiet_day():
        ...     assert_no_regression(
        ...         "scenarios/quiet.yaml", scheduler="mine.py:Mine", baseline="baseline.json"
        ...     )
    """
    __tracebackhide__ = True
    (verdict,) = twin.check(
        scenario,
        scheduler=scheduler,
        options=options,
        baseline=baseline,
        metric=metric,
        tolerance=tolerance,
        slack=slack,
        deadline=deadline,
    ).verdicts
    if not verdict.passed:
        raise AssertionError("\n".join([heading(verdict.result), *verdict.complaints]))
    return verdict.result


_TRACK = "{id: near, goal: 0.3, emitters: [{band: [10970, 10990]}]}"
_SURVEY = "{id: wide, goal: 0.2, band: [11350, 11900]}"
_TRACK_AND_SURVEY = f"tracks: [{_TRACK}]\nsurveys: [{_SURVEY}]\n"
_DEADLINE_S = 60  # Long enough that the speed of the machine does not matter.


class SchedulerConformance:
    """A set of pytest tests that any scheduler should pass.

    Subclass it in a test module, with a name that begins with `Test`, and set `scheduler`. The
    tests require legal plans in awkward scenarios, and that easy tasks are observed at least once.
    They do not judge quality or speed.

    Attributes:
        scheduler: A name that `twin run --scheduler` accepts, such as `"mine.py:Mine"`.
        options: Keyword arguments for the scheduler's constructor. By default there are none.
        deterministic: Whether two runs must give identical plans. The default is True. Set it to
            False for a scheduler that searches until its time is up.

    Examples:
        >>> class TestMine(SchedulerConformance):
        ...     scheduler = "mine.py:Mine"
    """

    scheduler: ClassVar[str]
    options: ClassVar[Mapping[str, Any]] = {}
    deterministic: ClassVar[bool] = True

    def _run(self, text: str, out: Path | None = None, plans: int = 6) -> Result:
        """Run a scenario given as YAML, and fail if the scheduler is to blame for a lost plan."""
        __tracebackhide__ = True
        result = twin.run(
            loads(text),
            scheduler=self.scheduler,
            options=self.options,
            plans=plans,
            deadline=_DEADLINE_S,
            out=out,
        )
        for failure in result.failures:
            if "modelled latency" not in failure.cause:
                raise AssertionError(f"plan {failure.plan}: {failure.kind}: {failure.cause}")
        return result

    def _expect_observed(self, result: Result, *names: str) -> None:
        __tracebackhide__ = True
        rates = {task.id: task.observed_rate for task in (*result.tracks, *result.surveys)}
        ignored = [name for name in names if not rates[name]]
        if ignored:
            raise AssertionError(f"never observed, though there was room: {', '.join(ignored)}")

    def test_observes_tracks_without_surveys(self) -> None:
        """A lone track is observed."""
        self._expect_observed(self._run(f"tracks: [{_TRACK}]"), "near")

    def test_observes_surveys_without_tracks(self) -> None:
        """A lone survey is observed."""
        self._expect_observed(self._run(f"surveys: [{_SURVEY}]"), "wide")

    def test_works_on_another_system(self) -> None:
        """Tasks are observed with other numbers of nodes, receivers and steps, and other shapes."""
        system = (
            "system: {nodes: 3, receivers_per_node: 3, steps_per_plan: 7, "
            "shapes: [[60], [30, 15, 40, 5, 30]], tuning_range: [10950, 11900]}"
        )
        self._expect_observed(self._run(_TRACK_AND_SURVEY + system), "near", "wide")

    def test_stays_legal_near_zero_hertz_and_with_hopeless_tracks(self) -> None:
        """One receiver observes a track near 0 Hz, beside tracks that no shape can fix."""
        result = self._run(
            "system: {nodes: 1, receivers_per_node: 1, steps_per_plan: 1}\n"
            "tracks:\n"
            "- {id: low, goal: 0.5, emitters: [{band: [0.3, 0.31]}]}\n"
            "- {id: too wide, goal: 0.1, emitters: [{band: [500, 900]}]}\n"
            "- {id: too strict, goal: 0.1, emitters: [{band: [50, 51], max_bandwidth: 2}]}\n"
        )
        self._expect_observed(result, "low")

    def test_follows_tasks_that_come_and_go(self) -> None:
        """Tracks, emitters and surveys that appear during the run are observed."""
        result = self._run(
            "tracks:\n"
            "- {id: brief, goal: 0.5, appear: 1, vanish: 3, emitters: [{band: [400, 410]}]}\n"
            "- id: late\n"
            "  goal: 0.5\n"
            "  appear: 3.5\n"
            "  emitters: [{band: [900, 910], appear: 5}]\n"
            "surveys: [{id: later, goal: 0.5, appear: 5, band: [2000, 2300]}]\n"
        )
        self._expect_observed(result, "late", "later")

    def test_copes_as_the_number_of_tracks_rises_and_falls(self) -> None:
        """Late tracks are observed after the list of tracks has grown, emptied and grown again."""
        # The requests list 2, 2, 5, 1, 0, 3, 4 and then 3 tracks.
        lifetimes_s = [(0, 3), (0, 5), (1, 3), (1, 3), (1, 3), (7, 30), (7, 30), (7, 11), (9, 30)]
        tracks = "".join(
            f"- {{id: t{n}, goal: 0.2, appear: {appear}, vanish: {vanish}, "
            f"emitters: [{{band: [{1000 + 500 * n}, {1010 + 500 * n}]}}]}}\n"
            for n, (appear, vanish) in enumerate(lifetimes_s)
        )
        self._expect_observed(self._run(f"tracks:\n{tracks}", plans=10), "t5", "t6", "t8")

    def test_stays_legal_through_outages_and_discovery(self) -> None:
        """A survey is observed while receivers fail, and tracks have to be discovered."""
        faults = "faults: [{node: 1, receiver: 2}, {node: 3, from: 2, until: 6}]\n"
        self._expect_observed(self._run(_TRACK_AND_SURVEY + faults + "discovery: survey"), "wide")

    def test_resumes_after_being_killed(self) -> None:
        """The scheduler can be restarted in the middle of a run, after a missed deadline."""
        # With this seed, the modelled latency makes plan 2 miss the deadline, and no other.
        result = self._run(_TRACK_AND_SURVEY + "seed: 3\nscheduler: {latency: {min: 0, max: 80}}")
        self._expect_observed(result, "near", "wide")

    def test_repeats_itself(self) -> None:
        """Two runs of one scenario give identical plans, unless `deterministic` is False."""
        if not self.deterministic:
            import pytest

            pytest.skip("the scheduler is declared not to be deterministic")
        scenario = "generate: {tracks: 12, surveys: 3, band: [1000, 3000], utilization: 1}"
        with tempfile.TemporaryDirectory() as folder:
            first = Path(folder, "a")
            second = Path(folder, "b")
            self._run(scenario, out=first)
            self._run(scenario, out=second)
            if (first / "plans.jsonl").read_bytes() != (second / "plans.jsonl").read_bytes():
                raise AssertionError("two runs of one scenario gave different plans")
