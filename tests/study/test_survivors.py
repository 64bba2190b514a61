"""A scheduler that ignores most targets neither wins nor passes by a survivors' figure."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import twin
from tests.support.studies import FIVE_TARGETS, Lazy
from tests.support.worlds import scenario
from twin.report.text.comparison_verdict import headline
from twin.schedulers.greedy import Greedy
from twin.study.metrics import Metric
from twin.study.survivors import survivors_of
from twin.testing import assert_no_regression

FIGURES = [f"position.{name}" for name in ("rmse_m", "median_m", "p95_m", "nees", "fix_rmse_m")]
FIGURES += ["position.ambiguous_fixes", "position.dropped_fixes"]
FIGURES += [f"time_to_first_fix.{name}" for name in ("median", "p95", "worst")]


class Late(Greedy):
    """Does nothing until the last plan."""

    def plan(self, request):
        is_last = request.plan == FIVE_TARGETS["plans"] - 1
        return super().plan(request) if is_last else twin.PlanBuilder(request.system).build()


class EasyFixes(Greedy):
    """Starts a track on every target, and then fixes only the nearest."""

    def plan(self, request):
        return super().plan(replace(request, tracks=request.tracks[: 1 if request.plan else None]))


@pytest.fixture
def baseline(tmp_path):
    assert twin.check(
        scenario(FIVE_TARGETS), scheduler=Greedy, baseline=tmp_path / "b.json", update=True
    )
    return tmp_path / "b.json"


@pytest.mark.parametrize("metric", FIGURES)
def test_ignoring_targets_neither_wins_nor_passes(metric, baseline):
    lazy, greedy = twin.compare(scenario(FIVE_TARGETS), [Lazy, Greedy], 1, metric=metric).summary
    assert (lazy.wins, lazy.ties, greedy.caveat) == (0, 0, None)
    assert lazy.normalized_q2 != 1
    instead = "position.ospa_m" if "position" in metric else "time_to_first_fix.km_mean"
    assert f"{lazy.served_share:.1%} of the" in lazy.caveat
    assert f"against {greedy.served_share:.1%} for Greedy" in lazy.caveat
    assert instead in lazy.caveat

    gate = {"baseline": baseline, "metric": metric, "slack": 1e6}
    assert_no_regression(scenario(FIVE_TARGETS), scheduler=Greedy, **gate)
    with pytest.raises(AssertionError, match=rf"20\.0% .* in the baseline, .* {instead}"):
        assert_no_regression(scenario(FIVE_TARGETS), scheduler=Lazy, **gate)


@pytest.mark.parametrize("metric", ["position.ospa_m", "time_to_first_fix.km_mean"])
def test_the_figure_that_is_advised_ranks_them_rightly(metric, baseline):
    lazy, greedy = twin.compare(scenario(FIVE_TARGETS), [Lazy, Greedy], 2, metric=metric).summary
    assert (lazy.wins, greedy.wins, lazy.caveat) == (0, 2, None)
    assert not twin.check(scenario(FIVE_TARGETS), scheduler=Lazy, baseline=baseline, metric=metric)


@pytest.mark.parametrize("metric", ["position.fix_rmse_m", "tracks.t4.fix_rmse_m"])
def test_tracking_every_target_does_not_excuse_making_only_the_easy_fixes(metric, tmp_path):
    world = scenario(FIVE_TARGETS)
    easy, fair = (twin.run(world, scheduler=each).position for each in (EasyFixes, Greedy))
    assert easy.tracked_share == fair.tracked_share
    assert easy.fix_rmse_m < fair.fix_rmse_m
    assert (easy.served_share, fair.served_share) == pytest.approx((0.45, 0.97), abs=0.05)

    row, _ = twin.compare(world, [EasyFixes, Greedy], 1, metric=metric).summary
    assert (row.wins, "goals, against" in row.caveat) == (0, True)
    gate = {"baseline": tmp_path / "b.json", "metric": metric, "slack": 1e6}
    assert twin.check(world, scheduler=Greedy, update=True, **gate)
    assert twin.check(world, scheduler=Greedy, **gate)
    assert "goals, against" in twin.check(world, scheduler=EasyFixes, **gate).runs[0]["complaints"]

    # A baseline of release 0.2.0 has only the tracked share.
    gate["baseline"].write_text(gate["baseline"].read_text().replace("served_share", "other"))
    assert twin.check(world, scheduler=Greedy, **gate)
    assert "steps, against" in twin.check(world, scheduler=Late, **gate).runs[0]["complaints"]


def test_nobody_is_called_best_by_the_fixes_that_it_chose():
    class Generous(Greedy):
        def plan(self, request):
            nearest, *others = request.tracks
            return super().plan(replace(request, tracks=(replace(nearest, goal=1), *others)))

    said = headline(
        twin.compare(scenario(FIVE_TARGETS), [Generous, Greedy], 3, metric="fix_rmse_m")
    )
    assert "is best" not in said
    assert "so easy ones lower it (judge by position.ospa_m)" in said


def test_times_to_discover_are_guarded_by_the_tracks_found():
    summary = {"time_to_discover": {"never": 3}, "tracks": [{"active_steps": n} for n in range(5)]}
    assert survivors_of(Metric.parse("time_to_discover.worst")).share(summary) == 0.25
    assert survivors_of(Metric.parse("time_to_discover.km_median")) is None


@pytest.mark.parametrize("has_own_share", [True, False])
def test_one_tracks_error_is_guarded_with_or_without_its_share_in_the_baseline(
    tmp_path, has_own_share
):
    gate = {"baseline": tmp_path / "b.json", "metric": "tracks.t0.position_rmse_m", "slack": 1e6}
    twin.check(scenario(FIVE_TARGETS), scheduler=Greedy, update=True, **gate)
    if not has_own_share:
        stored = json.loads(gate["baseline"].read_text())
        del stored["scenarios"]["w"]["figures"]["tracks.t0.tracked_share"]
        gate["baseline"].write_text(json.dumps(stored))
    assert twin.check(scenario(FIVE_TARGETS), scheduler=Greedy, **gate)
    assert (
        "in the baseline"
        in twin.check(scenario(FIVE_TARGETS), scheduler=Late, **gate).runs[0]["complaints"]
    )


def test_a_baseline_of_release_0_2_guards_too_and_junit_says_why(tmp_path):
    stored = Path(__file__).parents[1] / "data/release-0.2.0"

    class OnlyOne(Greedy):
        def plan(self, request):
            return super().plan(replace(request, tracks=request.tracks[:1], surveys=()))

    gate = {"baseline": stored / "baseline.json", "metric": "time_to_first_fix.worst", "slack": 99}
    assert not twin.check(
        stored / "everything.yaml", scheduler=OnlyOne, junit=tmp_path / "j.xml", **gate
    )
    (failure,) = ElementTree.parse(tmp_path / "j.xml").iter("failure")
    assert "against 83.3% in the baseline" in failure.text


@pytest.mark.parametrize(
    ("figure", "remedy"),
    [
        ("rmse_m", {"min": {"position.tracked_share": 0.1}}),
        ("rmse_m", {"max": {"position.ospa_m": 1900}}),
        ("time_to_first_fix.worst", {"max": {"time_to_first_fix.never": 4}}),
    ],
)
def test_a_limit_in_expect_needs_half_the_targets_or_a_limit_on_their_share(figure, remedy):
    limited = scenario(FIVE_TARGETS | {"expect": {"max": {figure: 1e6}}})
    assert twin.check(limited, scheduler=Greedy)
    complaints = twin.check(limited, scheduler=Lazy).runs[0]["complaints"]
    ((section, limits),) = remedy.items()
    ((key, value),) = limits.items()
    assert key in complaints
    assert twin.check(limited.replace({f"expect.{section}.{key}": value}), scheduler=Lazy)


def test_a_comparison_stored_without_shares_is_guarded_when_it_is_opened(cli, tmp_path):
    twin.compare(scenario(FIVE_TARGETS), [Lazy, Greedy], 2, metric="rmse_m", out=tmp_path / "c")
    path = tmp_path / "c/comparison.json"
    stored = json.loads(path.read_text())
    for run in stored["runs"]:
        for key in ("served_share", "plans", "deadline_seconds", "unswept_scenario"):
            del run[key]
    path.write_text(json.dumps(stored))
    assert cli("report", "c").code == 0
    assert "cannot rank these" in (tmp_path / "c/report.html").read_text("utf-8")
    for answer in tmp_path.glob("c/runs/*.json"):
        answer.unlink()
    assert cli("report", "c").code == 0
    assert "served an unknown share" in (tmp_path / "c/report.html").read_text("utf-8")
