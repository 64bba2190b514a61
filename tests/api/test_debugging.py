"""Running a scheduler in this process, stopping early, and reproducing a failure."""

import cProfile
import json
import pstats
import signal
import subprocess
import sys

import pytest

import twin
from tests.support.rogues import Honest, Rogue
from tests.support.worlds import ROGUES, SMALL, scenario

ROGUE = ["--scheduler", f"{ROGUES}:Rogue"]


def run_in_process(write, body, *flags, stdin=""):
    """Run the command line with a scheduler whose `plan` begins with the statement `body`."""
    code = "from twin.schedulers.sweep import Sweep\nclass Mine(Sweep):\n"
    code += "    def plan(self, request):\n"
    mine = write(f"{code}        {body}\n        return super().plan(request)\n", "mine.py")
    arguments = ["run", write(SMALL), "--scheduler", f"{mine}:Mine", "--in-process", *flags]
    return subprocess.run(
        [sys.executable, "-m", "twin", *arguments], input=stdin, capture_output=True, text=True
    )


def test_an_object_a_class_and_a_name_run_in_process_to_the_same_theta():
    world = scenario(SMALL)
    hosted = twin.run(world, scheduler=f"{ROGUES}:Honest")
    for result in (
        twin.run(world, scheduler=Honest()),
        twin.run(world, scheduler=Rogue, options={"vice": "dawdle"}, deadline=0.001),
        twin.run(world, scheduler=f"{ROGUES}:Honest", in_process=True),
    ):
        assert (result.theta, result.deadline_misses) == (hosted.theta, 0)
        assert result.to_dict()["deadline_enforced"] is False


def test_a_profiler_sees_the_scheduler():
    with cProfile.Profile() as profile:
        twin.run(scenario(SMALL), scheduler=Honest())
    plan_calls = [
        call_count
        for (file, _, name), (call_count, *_) in pstats.Stats(profile).stats.items()
        if (file, name) == (str(ROGUES), "plan")
    ]
    assert plan_calls == [4]


def test_a_breakpoint_works(write):
    process = run_in_process(
        write, "breakpoint() if request.plan == 2 else 0", stdin="p request.plan * 21\nc\n"
    )
    assert process.returncode == 0
    assert "(Pdb) 42" in process.stdout
    assert "(not enforced)" in process.stdout


def test_quitting_the_debugger_ends_the_run_like_ctrl_c(write):
    process = run_in_process(
        write, "breakpoint() if request.plan == 2 else 0", "--json", stdin="q\ny\n"
    )
    assert (process.returncode, json.loads(process.stdout)["plans"]) == (130, 2)


def test_ctrl_c_while_a_plan_is_being_checked_still_gives_the_partial_result(monkeypatch):
    monkeypatch.setattr(
        "twin.hosting.in_process.plan_from_return_value",
        lambda plan, system: signal.raise_signal(signal.SIGINT),
    )
    with pytest.raises(KeyboardInterrupt) as stopped:
        twin.run(scenario(SMALL), scheduler=Honest())
    assert stopped.value.result.partial


def test_the_command_shows_the_traceback_of_a_scheduler_even_for_an_os_error(write):
    process = run_in_process(write, "open('weights.bin')")
    assert process.returncode == 1
    assert "in plan\n    open('weights.bin')" in process.stderr


def test_an_exception_propagates_and_its_request_is_kept(tmp_path):
    mine = Rogue("raise_error", at=2)
    with pytest.raises(ZeroDivisionError) as raised:
        twin.run(scenario(SMALL), scheduler=mine, out=tmp_path)
    assert raised.traceback[-1].name == "raise_error"
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["partial"], summary["failures"][0]["plan"]) == (True, 2)
    with pytest.raises(ZeroDivisionError):
        mine.plan(twin.load_request(tmp_path / "failures/plan-2.json"))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"scheduler": Rogue("extra_receiver")}, "plan 1 is illegal: .*lists 3 receivers"),
        ({"scheduler": Honest(), "options": {"a": 1}}, "no such option"),
        ({"scheduler": Rogue}, "'vice' has no default"),
        ({"scheduler": 7}, "has no plan method"),
        ({"scheduler": "exec:true", "in_process": True}, "a program cannot run in this process"),
    ],
)
def test_a_faulty_scheduler_or_option_is_an_input_error(arguments, expected):
    with pytest.raises(twin.InputError, match=expected):
        twin.run(scenario(SMALL), **arguments)


def test_fail_fast_stops_at_the_first_lost_plan(cli, write, tmp_path):
    flags = ["run", write(SMALL), *ROGUE, "--option=vice=raise_error", "--fail-fast", "--json"]
    ran = cli(*flags, "--out", "o")
    assert (ran.code, json.loads(ran.out)["plans"]) == (1, 2)
    assert "twin.load_request('o/failures/plan-1.json')" in ran.err
    assert cli(*flags, "--option=at=9", "--out", "o", "--force").code == 0
    assert not (tmp_path / "o/failures").exists()


def test_the_folder_keeps_the_request_of_each_failure_that_it_lists(tmp_path):
    late = scenario(SMALL).replace({"plans": 6, "scheduler.latency": 99})
    result = twin.run(late, out=tmp_path)
    assert result.deadline_misses == 6
    kept = sorted(twin.load_request(path).plan for path in (tmp_path / "failures").iterdir())
    assert kept == [failure.plan for failure in result.failures] == [0, 1, 2]


@pytest.mark.parametrize(
    ("content", "expected"),
    [("[", "not JSON"), ('{"version": 1}', "is damaged"), ("{}", "version")],
)
def test_a_file_that_is_no_request_is_refused(write, content, expected):
    with pytest.raises(twin.InputError, match=expected):
        twin.load_request(write(content))
