"""The table of schedulers against scenarios claims no more than each scenario's verdict."""

from dataclasses import replace

import pytest

from tests.support.pages import cut_off
from twin.report.folders.comparison_folder import write_comparison
from twin.report.html.page import write_report
from twin.report.terminal.studies import show_comparison
from twin.report.text.comparison_overview import overview
from twin.report.text.comparison_verdict import headline, verdict
from twin.study.compare.comparison import FailedRun, Run, analyze
from twin.study.compare.grid import Grid
from twin.study.metrics import Metric

LOW = [1.0, 1.2, 0.9, 1.1]
HIGH = [5.0, 5.1, 5.2, 4.9]
BLANK = Run("", "", *[0] * 15, key="", plans=10)


def runs(scenario, scheduler, values, **fields):
    row = replace(BLANK, scenario=scenario, scheduler=scheduler, bound=None, **fields)
    return [replace(row, seed=seed, metric_value=value) for seed, value in enumerate(values)]


RUNS = [
    *runs("clear", "a", HIGH) + runs("clear", "b", LOW),
    *runs("close", "a", LOW) + runs("close", "b", [1.3, 0.9, 1.2, 1.0]),
    *runs("tied", "a", LOW) + runs("tied", "b", LOW),
    *runs("fixed", "a", [1] * 4) + runs("fixed", "b", [2] * 4),
    *runs("late", "a", LOW) + runs("late", "b", HIGH, deadline_misses=1),
    *runs("short", "a", LOW) + runs("short", "b", HIGH[:3]),
    *runs("alone", "a", LOW),
]
FAILED = [FailedRun(name, "b", 3, "no start") for name in ("short", "alone", "<none>")]


def test_a_cell_is_best_only_where_the_verdict_says_so():
    comparison = analyze(RUNS, FAILED, False)
    rows = overview(comparison).rows
    assert {row.scenario: row.verdict for row in rows} == {
        "clear": "clear lead",
        "close": "may be chance",
        "tied": "tie",
        "fixed": "one case only",
        "late": "in doubt",
        "short": "in doubt",
        "alone": "in doubt",
        "<none>": "no result",
    }
    for row in rows:
        said = verdict(comparison, row.scenario)
        assert [cell.is_best for cell in row.cells] == [f"{s} is best" in said for s in "ab"]


@pytest.mark.parametrize(("partial", "metric"), [(True, Metric()), (False, Metric("receiver_use"))])
def test_nobody_is_best_in_a_partial_comparison_or_without_a_direction(partial, metric):
    rows = overview(analyze(RUNS, [], partial, metric=metric)).rows
    assert not any(cell.is_best for row in rows for cell in row.cells)


def test_what_is_still_to_run_has_its_row_and_column():
    grid = Grid({"w": {}, "later": {}}, {"a": {}, "b": {}})
    comparison = analyze(runs("w", "a", [1]), [], True, grid=grid)
    texts = [[cell.text for cell in row.cells] for row in overview(comparison).rows]
    assert texts == [["1.000", "not run"], ["not run", "not run"]]
    assert headline(comparison).startswith("Only w has results")


def test_one_scenario_needs_no_overview():
    assert overview(analyze(RUNS[:8], [], False)) is None


def test_the_terminal_has_the_table_with_its_caveats(capsys, monkeypatch):
    monkeypatch.setattr("twin.report.terminal.console.stdout._width", 100)
    show_comparison(analyze(RUNS, FAILED, False))
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "clear 5.050 ± 0.205 best 1.050 ± 0.205 clear lead" in lines
    assert "short 1.050 ± 0.205 5.100 ± 0.248 * (3 seeds, 1 failed) in doubt" in lines
    assert "alone 1.050 ± 0.205 failed in doubt" in lines
    assert any(line.startswith("* On late, b missed the deadline in 4 of 40") for line in lines)
    assert any(line.startswith("± gives the 95% confidence interval") for line in lines)


@pytest.mark.parametrize(("further", "width"), [(0, 390), (9, 390), (9, 1280)])
def test_the_page_leads_with_the_table_which_fits_and_links(visit, tmp_path, further, width):
    others = [run for n in range(further) for run in runs("clear", f"long/{n}.py:Name" * 3, HIGH)]
    write_comparison(tmp_path, analyze(RUNS + others, FAILED, False))
    page = visit(write_report(tmp_path), width=width)
    table = page.locator("table").first
    assert table.locator("td:has(strong)").first.get_attribute("data-label") == "b"
    assert cut_off(page) == []
    targets = {a.inner_text(): a.get_attribute("href") for a in table.locator("a").all()}
    assert targets.pop("<none>") == "#failures"
    assert [page.inner_text(f"{target} h2") for target in targets.values()] == list(targets)
    assert len(targets) == 7
