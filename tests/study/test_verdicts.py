"""A verdict claims no more than a careful reader of the whole comparison would."""

from dataclasses import replace

import pytest

from twin.report.text.comparison_verdict import further_caveats, headline, verdict
from twin.report.text.comparison_wording import explain_metric, quality_table
from twin.study.compare.comparison import FailedRun, Run, analyze
from twin.study.metrics import Metric

LOW = [1.0, 1.2, 0.9, 1.1]
HIGH = [5.0, 5.1, 5.2, 4.9]
RMSE = Metric("position.rmse_m")
BLANK = Run("w", "", *[0] * 15, key="", plans=10, deadline_seconds=2)


def runs(scheduler, values, **fields):
    """Make a scheduler's rows, from its value of the metric on each seed."""
    return [
        replace(BLANK, scheduler=scheduler, seed=seed, metric_value=value, **fields)
        for seed, value in enumerate(values)
    ]


def compared(rows, failed=(), partial=False, metric=None):
    return analyze(rows, failed, partial, metric=metric or Metric())


def test_a_clean_and_clear_lead_is_best_and_has_no_caveat():
    comparison = compared(runs("a", LOW) + runs("b", HIGH))
    assert verdict(comparison, "w") == (
        "a is best, with a mean Θ of 1.050, and its lead is beyond chance."
    )
    assert [row.caveat for row in (*comparison.summary, *comparison.pairs)] == [None] * 3


@pytest.mark.parametrize("values", [(LOW, HIGH), (HIGH, LOW), (LOW, LOW)])
@pytest.mark.parametrize(
    ("fields", "caveat"),
    [
        ({"deadline_misses": 10}, "missed the deadline in 40 of 40 plans"),
        ({"deadline_misses": 1, "plans": None}, "missed the deadline in 4 plans"),
        (
            {"deadline_misses": 2, "starved_plans": 1},
            "missed the deadline in 8 of 40 plans, and was starved of CPU time in 4 late plans "
            "(lower --jobs)",
        ),
        ({"scheduler_errors": 1}, "crashed or answered illegally in 4 of 40 plans"),
        ({"stand_ins": 10}, "answered with a stand-in in 40 of 40 plans"),
    ],
)
def test_plans_that_were_not_the_methods_own_are_named_whoever_won(values, fields, caveat):
    comparison = compared(runs("a", values[0]) + runs("b", values[1], **fields))
    said = verdict(comparison, "w")
    assert said.endswith(f"But b {caveat}.")
    assert "is best" not in said
    assert "beyond chance" not in said
    assert [row.caveat for row in comparison.summary] == [None, caveat]
    assert comparison.pairs[0].caveat == f"b {caveat}"


@pytest.mark.parametrize(
    ("fields", "caveat"),
    [
        ({"served_share": 0.5}, "tracked 50.0% of the targets' steps, against 100.0% for b"),
        ({"deadline_enforced": False, "construction_max_seconds": 3}, "took longer than the dead"),
    ],
)
def test_an_unfair_advantage_spoils_a_lead_but_does_not_excuse_a_loss(fields, caveat):
    fields = {"served_share": 1} | fields
    ahead = compared(runs("a", LOW, **fields) + runs("b", HIGH, served_share=1), metric=RMSE)
    assert "is best" not in verdict(ahead, "w")
    assert caveat in verdict(ahead, "w")
    behind = compared(runs("a", HIGH, **fields) + runs("b", LOW, served_share=1), metric=RMSE)
    assert verdict(behind, "w").startswith("b is best")
    assert caveat in further_caveats(behind, "w")[0]
    assert behind.summary[0].normalized_q2 > 4


def test_a_mean_over_the_easy_seeds_does_not_beat_the_paired_difference():
    failed = [FailedRun("w", "b", 3, "no memory")]
    comparison = compared(runs("a", [1, 1.1, 1.2, 90]) + runs("b", [2, 2.2, 2.1]), failed)
    assert verdict(comparison, "w") == (
        "b has the lowest mean Θ, 2.100, yet a did better on the seeds that both have. "
        "But b finished only 3 of 4 seeds."
    )


@pytest.mark.parametrize(
    ("comparison", "words"),
    [
        (compared(runs("a", LOW[:1]) + runs("b", HIGH[:1])), "one seed does not tell it apart"),
        (compared(runs("a", [1] * 4) + runs("b", [2] * 4)), "every seed gave the same result"),
        (compared(runs("a", [*LOW[:3], None]) + runs("b", HIGH)), "a had no Θ in 1 of 4 runs"),
        (compared(runs("a", LOW) + runs("b", [None] * 4)), "a alone has a mean"),
        (compared(runs("a", LOW) + runs("b", HIGH), partial=True), "not every run has been done"),
        (
            compared(runs("a", LOW) + runs("b", HIGH), [FailedRun("w", "c", 0, "no licence")]),
            "c could not do any run",
        ),
    ],
)
def test_thin_evidence_is_not_beyond_chance(comparison, words):
    assert words in verdict(comparison, "w")
    assert "beyond chance" not in verdict(comparison, "w")


def test_a_difference_in_the_last_bits_is_not_clear():
    (pair,) = compared(runs("a", [1] * 4) + runs("b", [1 + 1e-12] * 4)).pairs
    assert not pair.is_clear


def test_caveats_that_do_not_fit_the_verdict_follow_it():
    comparison = compared([run for name in "abc" for run in runs(name, LOW, stand_ins=1)])
    assert verdict(comparison, "w").endswith("more caveats follow.")
    assert further_caveats(comparison, "w") == [
        "Caveat: c answered with a stand-in in 4 of 40 plans."
    ]


def test_a_headline_over_several_settings_says_how_many_leads_are_clear_or_doubted():
    rows = runs("a", LOW) + runs("b", HIGH, deadline_misses=1)
    rows += runs("a", LOW, scenario="x") + runs("b", [1.3, 1, 1, 1], scenario="x")
    assert headline(compared(rows)) == (
        "a has the lowest mean Θ in 2 of 2 settings (by a significant margin in 1). "
        "Caveats cast doubt on 1 setting."
    )


@pytest.mark.parametrize(("share", "is_ranked"), [(0.01, False), (0.72, False), (0.73, True)])
def test_serving_a_tenth_fewer_targets_forfeits_the_ranking(share, is_ranked):
    rows = runs("a", LOW, served_share=share) + runs("b", HIGH, served_share=0.8)
    comparison = compared(rows, metric=RMSE)
    a, b = comparison.summary
    assert ("a is best" in verdict(comparison, "w")) == a.ranked == is_ranked
    assert (a.wins, a.normalized_q2, b.normalized_q2 > 1) == (
        (4, 1, True) if is_ranked else (0, None, False)
    )


def test_the_others_are_still_ranked_among_themselves():
    rows = runs("lazy", [0.1] * 4, served_share=0.1)
    rows += runs("a", LOW, served_share=1) + runs("b", HIGH, served_share=1)
    comparison = compared(rows, metric=RMSE)
    assert "Of the others, a has the lowest mean" in verdict(comparison, "w")
    assert [row.wins for row in comparison.summary] == [0, 4, 0]
    both = compared(rows + [replace(run, scenario="x") for run in rows], metric=RMSE)
    assert headline(both).startswith("No scheduler leads")


def test_one_seed_is_not_won_by_ignoring_its_targets():
    rows = runs("a", LOW, served_share=1) + runs("b", HIGH, served_share=1)
    rows[0] = replace(rows[0], served_share=0.8)
    assert [row.wins for row in compared(rows, metric=RMSE).summary] == [3, 1]


def test_a_swept_value_at_which_fewer_were_served_has_a_caveat():
    rows = runs("a", LOW, served_share=0.3, scenario="w n=1", unswept_scenario="w")
    rows += runs("a", HIGH, served_share=0.9, scenario="w n=2", unswept_scenario="w")
    rows += runs("a", HIGH, served_share=0.1, scenario="other", unswept_scenario="other")
    few, many, other = compared(rows, metric=RMSE).summary
    assert "30.0% of the targets' steps, against 90.0% on w n=2" in few.caveat
    assert many.caveat is other.caveat is None


@pytest.mark.parametrize("direction", ["", "min:", "max:"])
@pytest.mark.parametrize(
    "key",
    [
        "receiver_use",
        "nodes_per_fix",
        "demand",
        "tracks.ferry.on_air_steps",
        "receiver_seconds_on_departed",
        "tracks.ferry.unfixed_steps.not_detected",
        "reported.gap.mean",
    ],
)
def test_nobody_is_best_by_a_figure_that_says_nothing_of_merit(key, direction):
    metric = Metric.parse(direction + key)
    comparison = compared(runs("idle", LOW) + runs("busy", HIGH), metric=metric)
    said = verdict(comparison, "w")
    assert "best" not in said
    assert said.endswith("(judge by theta).")
    assert explain_metric(metric).startswith("No scheduler is called best")


def test_a_figure_without_a_direction_has_no_wins():
    comparison = compared(runs("idle", LOW) + runs("busy", HIGH), metric=Metric("receiver_use"))
    headers, _ = quality_table(comparison.summary, comparison.metric)
    assert "mean receiver_use" in headers
    assert not {"wins", "× best"} & set(headers)
