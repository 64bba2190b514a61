import json

import pytest

import twin
from tests.support.worlds import SMALL, scenario
from twin.report.html.page import write_report

NAMES = ["</script><b>", "[red]", "=1+1", "<img src=x onerror=alert(1)>"]
WORLD = {
    "name": NAMES[0],
    "plans": 6,
    "discovery": "survey",
    "scheduler": {"name": "sweep", "deadline": 60, "latency": {"mean": 50}},
    "faults": [{"node": 2, "from": 7, "until": 9}],
    "surveys": [{"id": "<i>s", "goal": 0.6, "band": [1000, 4000]}],
    "tracks": [
        {"id": name, "goal": 0.5, "emitters": [{"band": [1010 + 500 * i, 1030 + 500 * i]}]}
        for i, name in enumerate(NAMES)
    ],
}


def traces(page, plot):
    return {t.get("name"): t for t in page.evaluate(f"document.getElementById('{plot}').data")}


def test_a_runs_page_draws_everything_and_keeps_names_as_text(visit, tmp_path):
    result = twin.run(scenario(WORLD), out=tmp_path)
    page = visit(write_report(tmp_path))
    assert page.locator(".plot").count() == 6
    assert page.inner_text("h1").startswith(f"Θ is {result.theta:.3f}")
    assert f"{result.deadline_misses} of 6 plans missed" in page.inner_text(".alarm")
    assert page.title().startswith(NAMES[0])
    assert set(NAMES[:3]) <= set(page.locator("#tracks .xtick text").all_text_contents())
    assert page.locator("main b, main img, main i").count() == 0
    marks = traces(page, "theta")
    assert marks.keys() >= {"outage", "plan lost", "discovery"}
    assert marks["from tracks"]["y"][-1] + marks["from surveys"]["y"][-1] == pytest.approx(
        result.theta, abs=1e-5
    )

    plans = [
        json.loads(line)["steps"] for line in (tmp_path / "plans.jsonl").read_text().splitlines()
    ]
    assert plans[0] != plans[5]
    page.fill("#plan-number", "4")
    page.click("#later")
    lows = [band[0] / 1e6 for step in plans[5] for cell in step[0] for band in cell or ()]
    assert traces(page, "plan")["node 1"]["base"] == lows
    assert page.inner_text("#plan-note").startswith("10 to 12 s")

    page.evaluate(
        "Plotly.relayout('spectrum', {'xaxis.range': [10, 11], 'yaxis.range': [1000, 1400]})"
    )
    heat = traces(page, "spectrum")[None]
    assert (len(heat["z"][0]), heat["dy"]) == (5, 1)


def test_a_comparisons_page_draws_distributions_pairs_and_the_bound(visit, cli, write, tmp_path):
    schedulers = ["--scheduler", "sweep", "--scheduler", "greedy"]
    cli("compare", write(SMALL), *schedulers, "--seeds", 2, "--bound", "--out", "c", "--report")
    page = visit(tmp_path / "c/report.html")
    assert "mean Θ" in page.inner_text("h1")
    assert page.locator("#spread-0 .ytick text").all_text_contents() == [
        "sweep",
        "greedy",
        "lower bound",
    ]
    assert page.locator("#pairs-0 .point").count() == 1


def test_a_killed_run_still_gives_a_page(visit, tmp_path):
    twin.run(scenario(SMALL), out=tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"partial": True, "plans": 0}))
    (tmp_path / "plans.jsonl").write_text((tmp_path / "plans.jsonl").read_text()[:-50])
    assert "Partial" in visit(write_report(tmp_path)).inner_text(".alarm")


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("summary.json", '{"version": 2}', "Upgrade"),
        ("summary.json", '{"version": 1}', "is damaged"),
        ("timeline.jsonl", "{}\n", "is damaged"),
        ("plans.jsonl", "oops\n", "plans.jsonl:1: not JSON"),
    ],
)
def test_a_damaged_folder_is_refused(cli, write, name, content, expected):
    assert "is not a folder with" in cli("report", ".").err
    cli("run", write(SMALL), "--out", "o")
    write(content, f"o/{name}")
    ran = cli("report", "o")
    assert ran.code == 2
    assert expected in ran.err
