"""The HTML page of a run."""

import json
import shutil
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest

import twin
from tests.support.pages import click_at, cut_off, go_to, settled, traces, visitor
from tests.support.worlds import ROOT, SMALL, scenario
from tests.world.test_causes import UNLUCKY
from twin.report.html import track_data, tuning_data
from twin.report.html.page import write_report

# Each would be markup or a formula somewhere, if it were not escaped.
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


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    return twin.run(scenario(WORLD), out=folder, report=True), folder


@pytest.fixture(scope="module")
def opened(browser, stored):
    """Open the page once for the tests that share it, by a link that someone has sent."""
    with visitor(browser) as visit:
        page = visit(stored[1] / "report.html", address=address(3, NAMES[3]))
        assert page.inner_text("#moment-title") == f"{NAMES[3]} at 3 s"
        yield page


@pytest.fixture
def page(opened):
    return go_to(opened, address(3, NAMES[3]))


def address(seconds, task):
    return "#" + urlencode({"t": seconds, "task": task})


def place(page):
    """Return the time and the task that the page's address holds."""
    fields = parse_qs(urlsplit(settled(page).evaluate("location.href")).fragment)
    return float(fields["t"][0]), fields["task"][0]


def test_a_runs_page_draws_everything_and_keeps_names_as_text(page, stored):
    result, _ = stored
    assert page.locator(".js-plotly-plot").count() == 7
    assert page.inner_text("h1").startswith(f"Θ is {result.theta:.3f}")
    assert f"{result.deadline_misses} of 6 plans missed" in page.inner_text(".alarm")
    assert page.title().startswith(NAMES[0])
    assert set(NAMES[:3]) <= set(page.locator("#tracks .xtick text").all_text_contents())
    assert page.locator("main b, main img, main i").count() == 0
    marks = traces(page, "theta")
    assert marks.keys() >= {"node down", "plan lost", "discovery"}
    assert marks["from tracks"]["y"][-1] + marks["from surveys"]["y"][-1] == pytest.approx(
        result.theta, abs=1e-5
    )
    for chart in ("tracks", "surveys"):
        assert page.evaluate(f"document.getElementById('{chart}').layout.yaxis.range") == [0, 1]


def test_the_cursor_moves_the_plan_and_the_line_in_every_chart(page, stored):
    lines = (stored[1] / "plans.jsonl").read_text().splitlines()
    plans = [json.loads(line)["steps"] for line in lines]
    assert plans[1] != plans[5]
    page.fill("#cursor", "52")
    lows = [band[0] / 1e6 for step in plans[5] for cell in step[0] for band in cell or ()]
    assert traces(page, "plan")["node 1"]["base"] == lows
    assert page.inner_text("#plan-note").startswith("Plan 5, from 10 to 12 s")
    assert place(page) == (10.4, NAMES[3])
    for chart in ("life", "spectrum", "theta", "construction"):
        area = page.locator(f"#{chart} .nsewdrag").first.bounding_box()
        line = page.locator(f"#{chart} .cursor-line").bounding_box()
        assert (line["x"] - area["x"]) / area["width"] == pytest.approx(10.5 / 12, abs=0.006)

    page.click("#earlier")
    assert place(page)[0] == 8
    assert place(click_at(page, "theta", 4.5, 0.05))[0] == 4.4


def test_the_cursor_plays_and_pauses_by_keyboard(page):
    page.press("#cursor", "ArrowRight")
    assert page.inner_text("#cursor-time") == "3.2 s"
    page.press("#play", "Enter")
    page.wait_for_function("() => document.getElementById('cursor').value > 16")
    page.evaluate("play.textContent === 'Pause' && play.click()")  # A slow machine may be done.
    assert place(page)[0] > 3.2
    page.select_option("#speed", label="1000×")
    page.press("#play", "Enter")
    page.locator("#play", has_text="Play").wait_for()
    assert place(page)[0] == 11.8


def test_a_task_that_is_chosen_in_one_view_is_chosen_in_all(page):
    assert (
        place(click_at(page, "tracks", 0, 0.5))[1] == traces(page, "tracks")["met"]["customdata"][0]
    )
    page.select_option("#chosen", label="=1+1")
    for chart in ("spectrum", "plan", "tracks"):
        assert "chosen: =1+1" in traces(page, chart)
    assert page.inner_text("tr[aria-selected=true] td") == "=1+1"
    assert place(click_at(page, "plan", 1520, 0.05)) == (3, "[red]")
    page.press("tr[aria-selected=true]", "ArrowDown" if cells(page, 1)[0] == "[red]" else "ArrowUp")
    chosen = place(page)[1]
    assert chosen != "[red]" and page.inner_text("#life-title") == f"{chosen}: fixes"


def test_a_link_to_a_chapter_keeps_the_place_and_a_wrong_address_does_no_harm(page):
    page.click("nav >> text=Spectrum")
    assert 0 <= page.locator("#to-spectrum").bounding_box()["y"] < 150
    assert page.locator("#cursor-bar").bounding_box()["y"] < 50
    assert place(page) == (3, NAMES[3])
    assert place(go_to(page, address(1e99, NAMES[0]))) == (11.8, NAMES[0])
    go_to(page, "#t=soon&task=<img src=x onerror=alert(2)>&at=%")
    assert place(page)[1] in NAMES


def test_the_spectrum_is_exact_up_close(page):
    page.evaluate(
        "Plotly.relayout('spectrum', {'xaxis.range': [10, 11], 'yaxis.range': [1000, 1400]})"
        ".then(() => {})"
    )
    heat = traces(page, "spectrum")[None]
    assert (len(heat["z"][0]), heat["dy"]) == (5, 1)
    assert page.is_hidden("#spectrum .cursor-line")
    page.click("#spectrum-in")
    assert page.is_visible("#spectrum .cursor-line")
    page.click("#spectrum-all")
    assert len(traces(page, "spectrum")[None]["z"][0]) == 60


def cells(page, column):
    """Return the texts in one column of the table of tasks, counted from 1."""
    return page.locator(f"#task-table tbody td:nth-child({column})").all_inner_texts()


def spans(lane):
    """Return the (start, stop) of each box of a lane. A box is five points and a break."""
    return list(zip(lane["x"][::6], lane["x"][2::6], strict=True))


def test_the_table_of_tasks_is_searched_and_sorted(page, stored):
    result, _ = stored
    assert "is the Θ of observing nothing" in page.inner_text("main")
    assert cells(page, 6) == sorted((f"{t['theta']:.4f}" for t in result.tasks), reverse=True)
    page.click("#task-table th:has-text('Θ') button")
    assert cells(page, 6) == sorted(cells(page, 6))
    page.click("#task-table th:has-text('kind') button")
    assert cells(page, 2) == ["survey"] + ["track"] * 4
    page.fill("#task-search", "[RED")
    assert (cells(page, 1), page.inner_text("#task-count")) == (["[red]"], "1 of 5 tasks")
    page.fill("#task-search", "survey")
    page.click("#task-table tbody tr")
    assert page.inner_text("#life-title") == "<i>s: frequencies heard"
    assert "short of the goal" in traces(page, "life-survey")
    page.fill("#task-search", "")


def test_choosing_a_track_shows_its_timeline_as_the_summary_counts_it(visit, tmp_path):
    result = twin.run(scenario(UNLUCKY).replace({"scheduler.latency": {"mean": 50}}), out=tmp_path)
    (track,) = result.tracks
    page = visit(write_report(tmp_path))
    page.focus("#task-table tbody tr")
    page.keyboard.press("Enter")
    lanes = traces(page, "life")
    assert spans(lanes["on air"]) == [(0.5, 2.5), (3, 7)]
    assert spans(lanes["known"]) == [(0.5, 8)]
    counts = {cause.replace("_", " "): n for cause, n in track.unfixed_steps.items() if n}
    assert len(counts) >= 4
    for name, steps in (counts | {"fixed": track.observed_steps}).items():
        assert sum(stop - start for start, stop in spans(lanes[name])) == steps * 0.5
    assert f"outage: {counts['outage']} " in page.inner_text("#life-causes")


def test_outages_and_lost_plans_are_marked_in_the_spectrum_and_the_plan(page, stored):
    lost = [failure.plan for failure in stored[0].failures]
    marks = traces(page, "spectrum")
    assert (marks["node down"]["base"], marks["node down"]["hovertext"]) == ([7], ["node 2 down"])
    assert marks["plan lost"]["base"] == [2 * plan for plan in lost]
    page.click("#findings a[href$='at=plans'] >> nth=-1")
    assert f"plan {lost[0]} lost: deadline miss" in page.inner_text("#plan-note")
    page.fill("#plan-number", "3")
    page.click("#next-trouble")
    assert len(traces(page, "plan")["outage"]["y"]) == 5
    assert page.inner_text("#cursor-time") == "7 s"
    assert "node 2 down" in page.inner_text("#plan-note")


def test_in_print_every_chart_is_kept_in_one_piece(page):
    page.emulate_media(media="print")
    unprotected = page.evaluate("""() => [...document.querySelectorAll(".js-plotly-plot")]
      .filter(plot => getComputedStyle(plot.closest(".unbroken, section")).breakInside !== "avoid")
      .map(plot => plot.id)""")
    has_controls = page.is_visible("#cursor-bar")
    page.emulate_media(media="screen")
    assert (unprotected, has_controls) == ([], False)


def test_a_run_that_is_too_long_is_thinned_and_says_so(visit, stored, tmp_path, monkeypatch):
    monkeypatch.setattr(tuning_data, "_MAX_RECEIVER_STEPS", 100)
    monkeypatch.setattr(track_data, "_MAX_MARKS", 1)
    page = visit(write_report(shutil.copytree(stored[1], tmp_path / "run")), width=390)
    assert cut_off(page) == []
    note = page.inner_text("#spectrum-note")
    assert "one plan in 5" in note and "3 tracks are left out" in note
    assert traces(page, "spectrum")[None]["z"][0][-1] is not None  # The run's end is drawn.
    notes = {go_to(page, address(5, name)).inner_text("#life-note") for name in NAMES[:2]}
    assert any("Its timeline is left out" in note for note in notes)


def test_hundreds_of_emitters_are_drawn_only_up_close(visit, tmp_path):
    twin.run(
        scenario("plans: 2\ngenerate: {tracks: 400}"), scheduler="sweep", deadline=60, out=tmp_path
    )
    page = visit(write_report(tmp_path))
    assert "only the chosen task's are drawn" in page.inner_text("#spectrum-note")
    assert "the first 300 are listed" in page.inner_text("#task-count")
    page.evaluate("Plotly.relayout('spectrum', {'yaxis.range': [11000, 11100]})")
    assert page.inner_text("#spectrum-note") == ""
    assert len(traces(page, "spectrum")["on air"]["x"]) > 20


def test_a_folder_of_the_first_release_is_drawn_without_causes(visit, tmp_path):
    folder = shutil.copytree(ROOT / "tests/data/version1/run", tmp_path / "run")
    page = visit(write_report(folder))
    assert "did not record causes" in page.inner_text("#life-note")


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


def test_a_chosen_emitter_shows_its_periodic_bursts_in_line_with_the_looks_at_them(visit, tmp_path):
    text = """
plans: 30
tracks:
  - id: radar
    goal: 1
    emitters:
      - {band: [900, 910], on_air: {period: 3.2, duration: 0.02, phase: 1.1}}
      - {band: [2000, 2400], hop: {channels: 2, width: 10, dwell: 1}}
  - {id: steady, goal: 0.1, emitters: [{band: [5000, 5010]}]}"""
    twin.run(scenario(text), scheduler="sweep", deadline=60, out=tmp_path)
    page = visit(write_report(tmp_path))
    page.click("#task-table td:text('radar')")
    drawn = traces(page, "looks")
    assert set(drawn["on air"]["y"][::6]) == {1.49}
    assert len(drawn["on air"]["y"][::6]) == 19
    assert 0 < len(drawn["fixed"]["y"]) < len(drawn["all nodes listen"]["y"])
    page.select_option("#looks-emitter", label="2390 – 2400 MHz")
    assert "Each column is 2 s" in page.inner_text("#looks-note")
    page.click("#task-table td:text('steady')")
    assert page.is_hidden("#looks-panel")
