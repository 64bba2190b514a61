"""Pins the suite that ships, so that no change to the twin can move it unnoticed.

If a pinned value differs, scores could no longer be compared with published ones. Undo the change,
or make a new suite. Only the reference results may be made again, by `tools/leaderboard`.
"""

from collections import Counter
from dataclasses import replace

import pytest

import twin
from tools import references
from twin.model.randomness import RandomStream
from twin.scenario.schema import digest
from twin.schedulers import SHIPPED
from twin.study.bench.suite import SUITES

SUITE = SUITES["bench1"]
INSTANCES = {instance.name: instance for instance in SUITE.public_instances}

# What the plans of `Arbitrary` score on the first instance of each family: Θ, and OSPA in metres.
PINNED = {
    "light": (1.5188810608, None),
    "overload": (2.6946614078, None),
    "discovery": (1.7778277396, None),
    "radars": (0.8977201426, None),
    "hoppers": (1.7654, None),
    "outages": (6.7219488999, None),
    "air_picture": (2.9555630511, 680.73),
    "wide": (5.6541255344, 761.11),
    "mountains": (1.6854212872, 684.89),
    "thousands": (7.8807407487, None),
}


class Arbitrary:
    """Fixes a random track and listens at random frequencies, whatever the schedulers become."""

    def plan(self, request):
        rng = RandomStream(1, request.plan)
        builder = twin.PlanBuilder(request.system, request.working)
        emitters = [emitter for track in request.tracks for emitter in track.emitters]
        low = min(survey.band.low for survey in request.surveys)
        high = max(survey.band.high for survey in request.surveys)
        for step in range(request.system.steps_per_plan):
            if emitters and step % 3:
                emitter = emitters[rng.integer(0, len(emitters) - 1)]
                tuning = twin.configuration_for(request.system, emitter.band, emitter.max_bandwidth)
                if tuning:
                    builder.fix(step, tuning)
            for _ in range(builder.free_receivers(step)):
                frequency = rng.integer(low, high)
                band = twin.Band(frequency, frequency + 1)
                builder.listen(step, twin.configuration_for(request.system, band))
        return builder.build()


def test_the_hash_is_the_published_one():
    assert SUITE.hash() == "d08029747abb399b"


def test_every_instance_is_drawn_as_it_was_frozen():
    assert Counter(each.family for each in INSTANCES.values()) == dict.fromkeys(PINNED, 10)
    drawn = [digest(SUITE.scenario(each)) for each in SUITE.seeded_instances()]
    assert drawn == [each.digest for each in INSTANCES.values()]


@pytest.mark.parametrize("family", PINNED)
def test_given_plans_score_what_they_scored_when_the_suite_was_frozen(family):
    instance = INSTANCES[f"{family}-1"]
    result = twin.run(instance.source, scheduler=Arbitrary)
    theta, ospa_m = PINNED[family]
    assert result.demand == pytest.approx(instance.demand, rel=1e-12)
    assert result.theta == pytest.approx(theta, abs=1e-9)
    if ospa_m:
        assert result.position.ospa_m == pytest.approx(ospa_m, rel=1e-3)


def test_a_scenario_that_is_drawn_differently_is_refused():
    with pytest.raises(twin.InputError, match="draws another scenario than the frozen one"):
        SUITE.scenario(replace(INSTANCES["light-1"], seed=1))


def test_every_scheduler_has_reference_results_and_none_beats_a_bound():
    benchmark = twin.bench()
    assert {row.real_scheduler for row in benchmark.schedulers} == set(SHIPPED)
    assert len(benchmark.runs) == len(SHIPPED) * len(INSTANCES)
    assert all(0 < run.score <= 1 + 1e-9 for run in benchmark.runs)


def test_every_family_tells_schedulers_apart():
    rows = [row for row in twin.bench().schedulers if row.scheduler != "sweep"]
    for family in PINNED:
        scores = [row.families[family] for row in rows]
        assert max(scores) - min(scores) > 0.05, family


@pytest.mark.parametrize("name", SHIPPED)
def test_the_reference_results_are_those_of_todays_schedulers(name):
    benchmark = twin.bench(quick=True)
    (row,) = (row for row in benchmark.schedulers if row.real_scheduler == name)
    (stored,) = (run for run in benchmark.runs_of(row) if run.instance == "outages-1")
    result = twin.run(
        "bench1:outages-1", scheduler=name, options=row.options, in_process=True, deadline=600
    )
    # Which of an LP's equal optima the solver returns varies with the processor.
    tolerance = 0.02 if name in ("shortfall", "resourcetune") else 1e-9
    assert INSTANCES["outages-1"].score(result.theta) == pytest.approx(stored.score, abs=tolerance)


@pytest.mark.parametrize("page", references.PAGES, ids=lambda page: page.stem)
def test_the_published_tables_are_those_of_the_shipped_results(page):
    text = page.read_text("utf-8")
    assert "| shortfall |" in text
    assert references.with_current_tables(text) == text


def test_a_family_can_be_drawn_from_any_seed_and_changed():
    scenario = twin.load("bench1:radars@17", {"plans": 3})
    assert (scenario.name, scenario.seed, scenario.plans) == ("radars@17", 17, 3)
    assert scenario.tracks != twin.load("bench1:radars@18").tracks


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("bench1:radar-1", "bench1:radar-1: bench1 has no family 'radar'. Did you mean 'radars'?"),
        ("bench1:radars-11", "Write bench1:radars-1 up to -10, or bench1:radars@SEED"),
        ("bench1:radars", "names no instance"),
        ("bench1:radars@x", "names no instance"),
        ("bench7:radars-1", "bench7:radars-1: there is no suite 'bench7'"),
    ],
)
def test_a_mistyped_instance_gets_a_remedy(cli, source, message):
    ran = cli("run", source)
    assert ran.code == 2
    assert message in ran.err
