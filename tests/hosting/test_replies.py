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


def failures(write, answering):
    program = write(PROGRAM % answering, "p.py")
    result = twin.run(scenario(SMALL), scheduler=f"exec:{sys.executable} {program}")
    return [(failure.plan, failure.cause) for failure in result.failures]


@pytest.mark.parametrize("reply", ["reply", 'reply | {"plan": plan}'])
def test_a_reply_may_name_its_plan_or_not(write, reply):
    assert failures(write, f"print(json.dumps({reply}), flush=True)") == []


def test_a_reply_that_names_another_plan_is_not_executed(write):
    answering = 'print(json.dumps(reply | {"plan": min(plan, 2)}), flush=True)'
    ((plan, cause),) = failures(write, answering)
    assert plan == 3
    assert "was for plan 2" in cause


def test_a_repeated_reply_is_not_executed_as_the_next_plan(write):
    answering = (
        'sys.stdout.write((json.dumps(reply) + "\\n") * (1 + (plan == 0))); sys.stdout.flush()'
    )
    ((plan, cause),) = failures(write, answering)
    assert plan == 1
    assert "before the request" in cause


def test_large_options_and_numpy_values_reach_the_scheduler(write):
    code = """
from twin.schedulers.sweep import Sweep
class Sized(Sweep):
    def __init__(self, table=(), gain: float = 0, count: int = 0):
        assert (len(table), gain, count) == (100_000, 0.5, 3)
        super().__init__()
"""
    options = {"table": np.arange(100_000.0), "gain": np.float32(0.5), "count": np.int64(3)}
    result = twin.run(scenario(SMALL), scheduler=f"{write(code, 'p.py')}:Sized", options=options)
    assert not result.failures


def test_a_program_can_put_figures_of_its_own_in_the_summary(cli, write, tmp_path):
    figures = '{"gap": plan ** 2, "text": "left out", "lost": float("nan")}'
    program = write(
        PROGRAM % f'print(json.dumps(reply | {{"figures": {figures}}}), flush=True)', "p.py"
    )
    ran = cli("run", write(SMALL), "--scheduler", f"exec:{sys.executable} {program}", "--out", "o")
    assert "gap 3.5 on average, from 0 to 9" in ran.out
    reported = json.loads((tmp_path / "o/summary.json").read_text())["reported"]
    assert reported == {"gap": {"mean": 3.5, "least": 0, "most": 9, "last": 9}}


@pytest.mark.parametrize("kind", [twin.Reporting, twin.StandIn])
def test_a_python_plan_can_carry_figures(kind):
    simulation = twin.Simulation(scenario(SMALL))
    simulation.step(kind(np.full((10, 4, 2), None), {"gap": np.float32(0.5)}))
    result = simulation.result()
    assert (result.reported["gap"].last, result.stand_ins) == (0.5, kind is twin.StandIn)
