"""Tests a benchmark's page in the browser."""

from dataclasses import replace

import pytest

import twin
from tests.support.pages import cut_off
from twin.report.folders.benchmark_folder import write_benchmark
from twin.report.text import benchmark_wording

NAME = "<img src=x onerror=alert(1)> & " + "long" * 12


def test_the_page_shows_the_scores_and_the_troubles_on_any_screen(small_suite, tmp_path, visit):
    folder = tmp_path / "out"
    benchmark = twin.bench({NAME: "sweep"}, suite="bench0", quick=True, out=folder, report=True)
    assert (folder / "report.html").is_file()
    entry = benchmark.entries[0]
    benchmark.runs[0] = replace(benchmark.runs[0], error="no licence")
    benchmark.schedulers[-1] = replace(benchmark.schedulers[-1], planning_seconds=None)
    write_benchmark(folder, benchmark)
    report = twin.write_report(folder)
    page = visit(report)
    assert page.inner_text("h1") == benchmark_wording.verdict(benchmark, entry)
    assert page.inner_text(".alarm").startswith("Quick")
    assert "scores 0 on heavy-1, where it failed: no licence" in page.inner_text("#troubles")
    assert "sweep has no mark" in page.inner_text("#time")
    lag = benchmark_wording.furthest_behind(benchmark, entry)[0]
    assert page.inner_text("#behind pre") == lag.command
    assert f"{entry.families['heavy']:.3f}" in page.inner_text("#families")
    assert f"{entry.ospa_m['moving']:,.0f} m" in page.inner_text("#positions")
    assert page.locator("#leaderboard .dot").count() == len(benchmark.runs)
    assert page.locator("#profiles .legend span").all_inner_texts().count(NAME) == 1

    best = benchmark.schedulers[0]
    profile, time = (
        page.evaluate("id => document.getElementById(id).data[0]", f"{name}-chart")
        for name in ("profiles", "time")
    )
    assert profile["x"][1:-1] == sorted({run.score for run in benchmark.runs_of(best)})
    assert time["y"][0] - time["error_y"]["arrayminus"][0] == pytest.approx(best.low)
    assert time["y"][0] + time["error_y"]["array"][0] == pytest.approx(best.high)
    assert cut_off(page) == []
    assert cut_off(visit(report, width=360)) == []
