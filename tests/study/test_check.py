from xml.etree import ElementTree

import pytest

import twin
from tests.support.worlds import ROGUES, SCENARIOS, SMALL
from twin.testing import assert_no_regression


def baseline_of(scheduler):
    return SCENARIOS / "baselines" / f"{scheduler}.json"


# On one machine every run repeats exactly. On another, the last bits of a sum or the choice among
# an LP's equal optima may differ, and with them the plans. The tolerance covers that, except in the
# runs below, whose slack allows for the largest rise that was seen. docs/check.md has the figures.
TOLERANCE = 0.005
SLACKS = {
    ("resourcetune", "air_picture"): 0.002,
    ("shortfall", "air_picture"): 0.002,
    ("shortfall", "hoppers"): 0.0012,
    ("shortfall", "mountains"): 0.02,
    ("shortfall", "radars"): 0.005,
    ("shortfall", "scanning"): 0.028,
    ("shortfall", "wide_area"): 0.001,
}


@pytest.mark.parametrize("scheduler", ["resourcetune", "shortfall"])
@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_regression_suite(path, scheduler):
    limits = {
        "tolerance": TOLERANCE,
        "slack": SLACKS.get((scheduler, path.stem), 0),
        "deadline": 60,
    }
    assert_no_regression(path, scheduler=scheduler, baseline=baseline_of(scheduler), **limits)


@pytest.mark.parametrize("damage", ["ignores_a_track", "drops_a_node", "idles_in_odd_plans"])
def test_the_suite_fails_a_damaged_scheduler_and_says_where(cli, tmp_path, damage):
    flags = ["--scheduler", f"{ROGUES}:Damaged", "--option", f"damage={damage}", "--deadline", 60]
    flags += ["--baseline", baseline_of("resourcetune"), "--junit", "ci/junit.xml"]
    ran = cli("check", SCENARIOS / "worked_example.yaml", *flags)
    assert ran.code == 1
    assert "got worse" in ran.out
    (failure,) = ElementTree.parse(tmp_path / "ci/junit.xml").iter("failure")
    assert "got worse" in failure.text


def test_the_same_wrapper_passes_undamaged():
    result = assert_no_regression(
        SCENARIOS / "worked_example.yaml",
        scheduler=f"{ROGUES}:Damaged",
        options={"damage": "none"},
        baseline=baseline_of("resourcetune"),
        deadline=60,
    )
    assert result.plans == 100


def test_a_baseline_is_written_then_held_to_with_its_tolerance(cli, write):
    check = ["check", write(SMALL), "--baseline", "b.json"]
    assert cli(*check, "--update").code == 0
    assert "tolerance 2% + 0.001" in cli(*check).out
    worse = [*check, "--scheduler", f"{ROGUES}:Damaged", "--option", "damage=drops_a_node"]
    assert cli(*worse).code == 1
    assert cli(*worse, "--tolerance", "500%").code == 0


def test_nothing_to_check_against_is_an_error(cli, write):
    assert "nothing to check against" in cli("check", write(SMALL)).err
    cli("check", "s.yaml", "--baseline", "b.json", "--update")
    for path, baseline, cause in [
        ("s.yaml", "absent.json", "no such baseline"),
        ("s.yaml", write("{", "bad.json"), "not JSON"),
        ("s.yaml", write('{"version": 9}', "later.json"), "Upgrade"),
        (write(SMALL, "other.yaml"), "b.json", "no entry for 'other'"),
        (write(SMALL + "name: s\nseed: 2", "edited.yaml"), "b.json", "has changed"),
    ]:
        ran = cli("check", path, "--baseline", baseline)
        assert (ran.code, cause in ran.err) == (2, True)
    with pytest.raises(twin.InputError):
        assert_no_regression("s.yaml")


def test_an_update_keeps_other_entries_and_never_accepts_a_failing_run(cli, write, tmp_path):
    for name in "ab":
        cli("check", write(SMALL, f"{name}.yaml"), "--baseline", "b.json", "--update")
    before = (tmp_path / "b.json").read_text()
    crashing = ["--scheduler", f"{ROGUES}:Rogue", "--option", "vice=raise_error"]
    assert cli("check", "a.yaml", "--baseline", "b.json", "--update", *crashing).code == 1
    assert (tmp_path / "b.json").read_text() == before
    assert cli("check", ".", "--baseline", "b.json").code == 0


def test_expect_limits_theta_and_misses(write):
    with pytest.raises(AssertionError, match=r"exceeds 0\.01 \(expect.theta_max\)\nt falls short"):
        assert_no_regression(write(SMALL + "expect: {theta_max: 0.01}"))
    late = SMALL.replace("deadline: 60", "latency: 3")
    with pytest.raises(AssertionError, match="misses 4 exceeds 3"):
        assert_no_regression(write(late + "expect: {deadline_misses_max: 3}"))


PASSING = SMALL + "name: twice\nexpect: {theta_max: 9}\n"


def test_junit_cases_have_distinct_names_and_a_time(cli, write, tmp_path):
    assert cli("check", write(PASSING), write(PASSING, "b.yaml"), "--junit", "j.xml").code == 0
    cases = list(ElementTree.parse(tmp_path / "j.xml").iter("testcase"))
    assert [case.get("name") for case in cases] == ["twice", "twice (2)"]
    assert all(float(case.get("time")) > 0 for case in cases)


def test_an_earlier_pass_does_not_outlive_a_check_that_could_not_run(cli, write, tmp_path):
    assert cli("check", write(PASSING), "--junit", "j.xml").code == 0
    assert cli("check", write(PASSING + "gaol: 1"), "--junit", "j.xml").code == 2
    (error,) = ElementTree.parse(tmp_path / "j.xml").iter("error")
    assert "gaol" in error.text


def test_baseline_entries_that_were_not_checked_are_mentioned(cli, write):
    both = write(PASSING), write(PASSING.replace("twice", "forgotten"), "b.yaml")
    cli("check", *both, "--baseline", "b.json", "--update")
    ran = cli("check", both[0], "--baseline", "b.json")
    assert ran.code == 0
    assert "forgotten" in ran.out + ran.err


def test_a_pass_says_that_the_run_or_its_baseline_missed_deadlines(cli, write):
    late = write(SMALL.replace("deadline: 60", "latency: 3"))
    ran = cli("check", late, "--baseline", "b.json", "--update")
    assert (ran.code, "4 of 4 plans missed the deadline" in ran.out) == (0, True)
    ran = cli("check", write(SMALL), "--baseline", "b.json")
    assert (ran.code, "the baseline had late or stand-in plans" in ran.out) == (0, True)
