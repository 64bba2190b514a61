"""A NEES is judged by how far it is from 2, since a lower one is an overstated covariance."""

import json
from dataclasses import replace

import pytest

import twin
from tests.support.studies import FIVE_TARGETS
from tests.support.worlds import scenario
from twin.report.text.comparison_verdict import headline
from twin.schedulers.greedy import Greedy
from twin.study.compare.comparison import analyze
from twin.study.metrics import Metric


def compared(metric, **means):
    """Return a comparison of schedulers whose NEES is about these means, on three seeds."""
    runs = twin.compare(scenario(FIVE_TARGETS), Greedy, 3, metric=metric).runs
    rows = [
        replace(run, scheduler=name, metric_value=mean * (1 + run.seed / 1000))
        for name, mean in means.items()
        for run in runs
    ]
    return analyze(rows, [], False, metric=Metric.parse(metric))


def test_the_nees_that_is_nearest_to_two_wins():
    comparison = compared("nees", timid=0.3, honest=2.4, bold=9)
    assert [row.wins for row in comparison.summary] == [0, 3, 0]
    assert headline(comparison).startswith("honest has the most consistent mean position.nees, 2.4")


@pytest.mark.parametrize("metric", ["nees", "min:nees"])
def test_nobody_is_called_best_by_it(metric):
    said = headline(compared(metric, timid=0.3, honest=2.4))
    assert "is best" not in said
    assert "a lower one is no better (judge by position.ospa_m)" in said


@pytest.mark.parametrize(
    ("power", "passes"), [(1, True), (-1, True), (2, True), (-2, True), (0.5, False), (-0.5, False)]
)
def test_a_check_passes_a_nees_that_is_no_further_from_two_than_the_baseline(
    tmp_path, power, passes
):
    path = tmp_path / "b.json"
    gate = {"scheduler": Greedy, "baseline": path, "metric": "position.nees"}
    twin.check(scenario(FIVE_TARGETS), update=True, **gate)
    stored = json.loads(path.read_text())
    figures = stored["scenarios"]["w"]["figures"]
    figures["position.nees"] = 2 * (figures["position.nees"] / 2) ** power
    path.write_text(json.dumps(stored))
    assert twin.check(scenario(FIVE_TARGETS), **gate).passed == passes
