"""The shipped schedulers pass the conformance suite, and the suite catches flawed schedulers."""

from typing import ClassVar

import pytest
from hypothesis import given

from tests.support.strategies import worlds
from tests.support.worlds import ROGUES, drive
from twin.rivals.age import Age
from twin.rivals.uncertainty import Uncertainty
from twin.schedulers.greedy import Greedy
from twin.schedulers.resourcetune import ResourceTune
from twin.schedulers.shortfall import Shortfall
from twin.schedulers.sweep import Sweep
from twin.testing import SchedulerConformance


@pytest.fixture(autouse=True)
def repeat_in_fresh_processes(request):
    """Keep a repeat off the fork servers, whose forks would give objects the same addresses."""
    if request.node.name == "test_repeats_itself":
        request.getfixturevalue("fresh_processes")


class TestResourceTune(SchedulerConformance):
    scheduler = "resourcetune"


class TestShortfall(SchedulerConformance):
    scheduler = "shortfall"


class TestGreedy(SchedulerConformance):
    scheduler = "greedy"


class TestSweep(SchedulerConformance):
    scheduler = "sweep"


class TestAge(SchedulerConformance):
    scheduler = "age"


class TestUncertainty(SchedulerConformance):
    scheduler = "uncertainty"


class TestGenetic(SchedulerConformance):
    scheduler = "genetic"
    options: ClassVar = {"generations": 3, "population": 10, "seconds": 50}


def test_the_suite_fails_a_scheduler_that_assumes_too_much():
    class Naive(SchedulerConformance):
        scheduler = f"{ROGUES}:Honest"

    with pytest.raises(AssertionError, match="IndexError"):
        Naive().test_observes_surveys_without_tracks()
    with pytest.raises(AssertionError, match=r"never observed.*wide"):
        Naive().test_works_on_another_system()


def small_genetic():
    from twin.schedulers.genetic import Genetic

    return Genetic(population=4, generations=1)


@pytest.mark.parametrize(
    "make_scheduler",
    [
        ResourceTune,
        lambda: ResourceTune(split_size=1, placement="left-center-right"),
        Shortfall,
        lambda: Shortfall(floor=1),
        Greedy,
        Sweep,
        Age,
        Uncertainty,
        small_genetic,
    ],
)
@given(world=worlds())
def test_plans_are_legal_in_any_world_and_avoid_dead_receivers(make_scheduler, world):
    scheduler = make_scheduler()

    def plan_and_check(request):
        plan = scheduler.plan(request)
        for step in plan:
            for node, working in zip(step, request.working, strict=True):
                for configuration, is_working in zip(node, working, strict=True):
                    assert is_working or configuration is None
        return plan

    drive(world, plan_and_check)  # It raises on an illegal plan.


@pytest.mark.parametrize("flaw", ["sized_once", "never_shrinks", "keeps_old_ids"])
def test_the_suite_fails_a_scheduler_that_breaks_when_the_tracks_change(flaw):
    class Brittle(SchedulerConformance):
        scheduler = f"{ROGUES}:Brittle"
        options: ClassVar = {"flaw": flaw}

    Brittle().test_observes_tracks_without_surveys()
    with pytest.raises(AssertionError, match="crash"):
        Brittle().test_copes_as_the_number_of_tracks_rises_and_falls()
