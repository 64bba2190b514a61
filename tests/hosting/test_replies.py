"""Tests which replies the twin accepts, and what travels beside a request or a plan."""

import json
import sys

import numpy as np
import pytest

import twin
from tests.support.worlds import SMALL, scenario

PROGRAM = """
import json, sys
print('{"ready": true}', flush=True)
for line in sys.stdin:
    plan = json.loads(line)["plan"]
    reply = {"steps": [[[None] * 2] * 4] * 10}
    %s
"""


def program(write, answer):
    """Return the name of a program that runs the statement `answer` for each request."""
    path = write(PROGRAM % answer, "p.py")
    return f"exec:{sys.executable} {path}"


def failures_of(scheduler):
    return twin.run(scenario(SMALL), scheduler=scheduler).failures


@pytest.mark.parametrize("reply", ["reply", 'reply | {"plan": plan}'])
def test_the_plan_number_in_a_reply_is_optional(write, reply):
    answer = f"print(json.dumps({reply}), flush=True)"
    assert not failures_of(program(write, answer))


def test_a_reply_that_names_another_plan_is_not_executed(write):
    answer = 'print(json.dumps(reply | {"plan": min(plan, 2)}), flush=True)'
    (failure,) = failures_of(program(write, answer))
    assert failure.plan == 3
    assert "was for plan 2" in failure.cause


def test_a_repeated_reply_is_not_executed_as_the_next_plan(write):
    answer = (
        "copies = 2 if plan == 0 else 1; "
        'sys.stdout.write((json.dumps(reply) + "\\n") * copies); sys.stdout.flush()'
    )
    (failure,) = failures_of(program(write, answer))
    assert failure.plan == 1
    assert "before the request" in failure.cause


def test_large_options_and_numpy_values_reach_the_scheduler(write):
    code = """
from twin.schedulers.sweep import Sweep
class Sized(Sweep):
    def __init__(self, table=(), gain: float = 0, count: int = 0):
        assert len(table) == 100_000
        assert gain == 0.5
        assert count == 3
        super().__init__()
"""
    options = {"table": np.arange(100_000.0), "gain": np.float32(0.5), "count": np.int64(3)}
    result = twin.run(scenario(SMALL), scheduler=f"{write(code, 'p.py')}:Sized", options=options)
    assert not result.failures


def test_a_program_can_put_figures_of_its_own_in_the_summary(cli, write, tmp_path):
    figures = '{"gap": plan ** 2, "text": "left out", "lost": float("nan")}'
    answer = f'print(json.dumps(reply | {{"figures": {figures}}}), flush=True)'
    ran = cli(
        "run", write(SMALL), "--scheduler", program(write, answer), "--out", "out", "--verbose"
    )
    assert "gap 3.5 on average, from 0 to 9" in ran.out
    reported = json.loads((tmp_path / "out/summary.json").read_text())["reported"]
    assert reported == {"gap": {"mean": 3.5, "least": 0, "most": 9, "last": 9}}


@pytest.mark.parametrize(("plan_type", "stand_ins"), [(twin.Reporting, 0), (twin.StandIn, 1)])
def test_a_python_plan_can_carry_figures(plan_type, stand_ins):
    idle_plan = np.full((10, 4, 2), None)
    simulation = twin.Simulation(scenario(SMALL))
    simulation.step(plan_type(idle_plan, {"gap": np.float32(0.5)}))
    result = simulation.result()
    assert result.reported["gap"].last == 0.5
    assert result.stand_ins == stand_ins
