"""Every command that runs a scenario prints its warnings, once and on standard error."""

import json

import pytest

WORLD = """plans: 1
scheduler: {deadline: 60}
expect: {theta_max: 9}
tracks:
- {id: late, goal: 0.5, appear: 60, emitters: [{band: [1010, 1020]}]}
- {id: wide, goal: 0.5, emitters: [{band: [2000, 2060]}]}
"""
COMPARE = ["compare", "--scheduler=sweep", "--seeds=2", "--jobs=1", "--json"]


@pytest.mark.parametrize("command", [["run"], ["check"], [*COMPARE, "--scheduler=greedy"]])
def test_a_scenarios_warning_is_printed_once(cli, write, command):
    ran = cli(*command, write(WORLD, "w.yaml").name, "--scheduler=sweep")
    assert (ran.code, ran.err.count("'late' appears after the run has ended")) == (0, 1)
    assert "appears after" not in ran.out


def test_a_warning_about_one_variant_of_a_sweep_names_it(cli, write):
    ran = cli(*COMPARE, write(WORLD, "w.yaml").name, "--sweep=system.shapes=[[40]],[[80]]")
    late, wide = (line for line in ran.err.splitlines() if line.startswith("warning"))
    assert late.endswith("Raise plans.")
    assert "'wide' cannot be observed" in wide
    assert wide.endswith("(In w shapes=[[40]].)")
    assert len(json.loads(ran.out)["runs"]) == 4
