import numpy as np
import pytest
from scipy.stats import trim_mean

from twin.study.bench import aggregates


@pytest.mark.parametrize("count", [4, 20, 100])
def test_the_interquartile_mean_is_the_mean_trimmed_by_a_quarter_at_each_end(count):
    scores = np.random.default_rng(1).random((3, count))
    assert aggregates.interquartile_mean(scores) == pytest.approx(trim_mean(scores, 0.25, axis=1))


def test_a_score_that_straddles_a_quartile_counts_in_part():
    # The middle half of six is three scores wide: half of the second, two whole, half of the fifth.
    scores = np.array([100, 0, 2, 4, 8, 16.0])
    assert aggregates.interquartile_mean(scores) == pytest.approx((1 + 4 + 8 + 8) / 3)


def test_every_resample_draws_one_fewer_than_each_family_has():
    families = np.array(["a"] * 3 + ["b"] * 2 + ["a"])
    drawn = families[aggregates.stratified_resamples(families.tolist())]
    assert (drawn == ["a", "a", "a", "b"]).all()


def test_differences_between_families_do_not_widen_the_interval():
    scores = np.repeat([0.1, 0.5, 0.6, 0.9], 5)
    resamples = aggregates.stratified_resamples(np.repeat(list("abcd"), 5).tolist())
    interval = aggregates.percentile_interval(aggregates.interquartile_mean(scores[resamples]))
    assert interval == pytest.approx((0.55, 0.55))


@pytest.mark.parametrize(("per_family", "least_coverage"), [(10, 0.92), (2, 0.88)])
def test_the_interval_covers_the_true_value_about_as_often_as_it_says(per_family, least_coverage):
    rng = np.random.default_rng(2)
    centres = np.linspace(0.5, 0.9, 10)

    def draw(count):
        return rng.normal(np.repeat(centres, count), 0.08)

    truth = aggregates.interquartile_mean(draw(20_000))
    families = np.repeat(list("abcdefghij"), per_family).tolist()
    resamples = aggregates.stratified_resamples(families)[:500]
    intervals = [
        aggregates.percentile_interval(aggregates.interquartile_mean(draw(per_family)[resamples]))
        for _ in range(400)
    ]
    assert least_coverage <= np.mean([low <= truth <= high for low, high in intervals]) <= 0.98


def test_a_profile_gives_the_share_of_scores_that_reach_each_threshold():
    profile = aggregates.performance_profile([0.5, 1.0, 0.0, 0.5])
    assert profile == ([0.0, 0.5, 1.0], [1.0, 0.75, 0.25])
