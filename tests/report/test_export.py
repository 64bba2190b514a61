"""Tests `twin export`. It needs no LaTeX, so it checks the text that LaTeX would get."""

import html
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
import yaml
from markdown_it import MarkdownIt

import twin
from tests.support.worlds import ROOT
from twin.report.charts import Chart, Mark, Series
from twin.report.export import figures, latex, markdown, method
from twin.report.export.content import Table
from twin.report.folders.benchmark_folder import write_benchmark
from twin.report.folders.comparison_folder import read_comparison, write_comparison
from twin.schedulers.sweep import Sweep

OLD = ROOT / "tests/data/release-0.2.0"
NAMES = ["a_b & 50%", r"$x^2$ #1 {~} \input <|>", "[a](b) *c* `d`", "_hidden", "1. x", "Θ é 调度"]
_draw = figures.draw


@pytest.fixture(autouse=True)
def charts(monkeypatch):
    """Return a dict that gets each chart by its name. None is drawn, since that is slow."""
    seen = {}

    def note(chart):
        seen[chart.name] = chart
        return {"pdf": b"", "svg": b""}

    monkeypatch.setattr(figures, "draw", note)
    return seen


def exported(folder, to="paper"):
    """Export a result, and return the text of each file by its name."""
    return {path.name: path.read_text("utf-8") for path in twin.export(folder, to)}


def captioned(files):
    """Return the texts that must each carry the result's caveats."""
    pattern = r"(table-.*|figure-.*|method)\.(tex|md)"
    return [text for name, text in files.items() if re.fullmatch(pattern, name)]


def comparison_of(thetas, partial=False, **changes_to_first):
    """Store a comparison with these values of Θ for each scheduler, and return its folder."""
    stored = read_comparison(ROOT / "tests/data/version1/comparison")
    runs = [
        replace(stored.runs[0], scheduler=name, seed=seed, theta=theta, metric_value=theta)
        for name, values in thetas.items()
        for seed, theta in enumerate(values, 1)
    ]
    runs[0] = replace(runs[0], **changes_to_first)
    write_comparison(Path("stored"), replace(stored, runs=runs, partial=partial))
    return "stored"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


CLEAR = {"good": [1.0, 1.1, 1.2], "poor": [2.0, 2.2, 2.3]}


def test_a_clear_winner_is_bold_with_its_interval(charts):
    files = exported(comparison_of(CLEAR))
    assert r"good & 3 & \textbf{1.100 $\pm$ 0.248}" in files["table-results.tex"]
    assert re.findall(r"\*\*(.*?)\*\*", files["table-results.md"]) == ["1.100 ± 0.248"]
    assert "| poor − good | +1.067 | +0.923 to +1.210 |" in files["table-differences.md"]
    assert charts["results"].series[1].marks[0].interval == pytest.approx((0.852, 1.348), abs=1e-3)
    assert "seeds 1 to 3" in files["method.md"]
    assert "paired t-test" in files["method.md"]


@pytest.mark.parametrize(
    ("thetas", "changes", "caveat"),
    [
        ({"good": [1.0, 3.0, 1.2], "poor": [2.0, 2.2, 2.3]}, {}, ""),
        (CLEAR, {"deadline_misses": 2}, "good missed the deadline in 2 plans"),
        (CLEAR, {"partial": True}, "Partial"),
        ({"good": [1.0], "poor": [2.0]}, {"deadline_enforced": False}, "not enforced for good"),
    ],
)
def test_a_doubtful_lead_is_not_bold_and_every_file_has_the_caveat(thetas, changes, caveat):
    texts = captioned(exported(comparison_of(thetas, **changes)))
    assert len(texts) == 10
    assert [text for text in texts if "textbf" in text or "**" in text or caveat not in text] == []


def test_a_run_gives_the_versions_that_made_it_and_its_caveats(cli, charts):
    scenario = twin.load(ROOT / "scenarios/quiet.yaml")
    result = twin.run(scenario, scheduler=Sweep, plans=3, seed=7, out="run")
    summary = json.loads(Path("run/summary.json").read_text("utf-8"))
    summary["provenance"] |= {"twin_version": "0.2.7", "libraries": {"numpy": "1.2.3"}}
    Path("run/summary.json").write_text(json.dumps(summary), "utf-8")
    ran = cli("export", "run", "--to", "paper")
    assert (ran.code, "2 tables, 2 figures" in ran.err) == (0, True)
    files = exported("run")
    for words in ("pss-twin 0.2.7", "NumPy 1.2.3", "seed 7, for 3 plans", "no confidence interval"):
        assert words in files["method.md"]
    assert "version 0.2.7" in files["references.bib"]
    assert all("deadline was not enforced" in text for text in captioned(files))
    assert charts["theta"].series[0].marks[-1][:2] == (3, pytest.approx(result.theta))


@pytest.mark.parametrize("release", ["version1", "release-0.2.0"])
@pytest.mark.parametrize("kind", ["run", "comparison"])
def test_a_folder_of_an_earlier_release_gets_no_version(release, kind):
    files = exported(ROOT / "tests/data" / release / kind)
    assert "does not record the versions" in files["method.md"]
    assert not re.search(r"\d\.\d+\.\d", files["method.md"] + files["references.bib"])
    assert set(re.findall(r"\\input\{(.*)\}", files["preview.tex"])) == {
        name for name in files if name.endswith(".tex") and name != "preview.tex"
    }


def test_the_references_agree_with_the_citation_file():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    software, paper = method.bibliography("1.0").split("\n\n")
    assert f"{{{citation['title']}}}" in software
    assert f"{{{citation['authors'][0]['name']}}}" in software
    (reference,) = citation["references"]
    assert f"{{{reference['title']}}}" in paper
    names = [f"{each['family-names']}, {each['given-names']}" for each in reference["authors"]]
    braced = re.sub(r"\\.\{.\}", r"{\g<0>}", latex.escape(" and ".join(names)))
    assert f"author = {{{braced}}}" in paper
    known = {"year", "doi", "url", "journal"} & (reference.keys() | citation.keys())
    assert known == set(re.findall(r"(year|doi|url|journal) =", software + paper))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a_b & 50%", r"a\_b \& 50\%"),
        ("$x^2$ #1 {~}", r"\$x\textasciicircum{}2\$ \#1 \{\textasciitilde{}\}"),
        (r"\input <|>", r"\textbackslash{}input \textless{}\textbar{}\textgreater{}"),
        ("[a] *b", "{[}a{]} {*}b"),
        ("Θ μ µ -1 a-1 --x", r"$\Theta$ $\mu$ $\mu$ $-$1 a-1 -{}-x"),
        ("Šů í e\u0301 ß", r"\v{S}\r{u} \'{\i} \'{e} \ss{}"),
        ("中 a\n\nb", r"{[U+4E2D]} a\textbackslash{}n\textbackslash{}nb"),
    ],
)
def test_latex_prints_a_name_as_it_is(text, expected):
    assert latex.escape(text) == expected


@pytest.mark.parametrize("name", [*NAMES, "- x", "<b>&amp;", "~~x~~", "a\\|b", "# x", "---"])
def test_markdown_shows_a_name_as_it_is(name):
    source = markdown.table(Table("t", name, [name], [[name]], [name]))
    page = MarkdownIt().enable(["table", "strikethrough"]).render(source)
    texts = re.findall(r"<(?:p|th|td)(?: style[^>]*)?>([^<]*)</", page)
    assert list(map(html.unescape, texts)) == [name] * 4


def test_what_pdflatex_cannot_set_gets_a_warning():
    with pytest.warns(UserWarning, match=r"调 is written as \[U\+8C03\]"):
        files = exported(comparison_of({name: [1.0, 2.0] for name in NAMES}))
    assert all(text.isascii() for name, text in files.items() if name.endswith(".tex"))
    assert "调度" in files["table-results.md"]


def test_a_table_that_does_not_fit_widens_and_then_continues_with_every_cell():
    def floats(columns, rows):
        cells = [[f"r{row}c{column}" for column in range(columns)] for row in range(rows)]
        text = latex.table(Table("t", "c", ["h"] * columns, cells, ["Beware."]), "t")
        assert set(re.findall(r"r\d+c\d+", text)) == {cell for row in cells for cell in row}
        assert (text.count("Beware."), text.count(r"\label")) == (text.count(r"\toprule"), 1)
        return re.findall(r"\\begin\{(table\*?)\}", text)

    assert floats(4, 3) == ["table"]
    assert floats(12, 3) == ["table*"]
    assert floats(24, 3) == ["table*"] * 2
    assert floats(4, 100) == ["table"] * 3


CROWD = [*NAMES, "W" * 60, "a long name that goes on " * 4, "x", "y"]
LINES = [
    Series(name, [Mark(1, n, (n - 1, n + 1)), Mark(90, n)], "line") for n, name in enumerate(CROWD)
]
POINTS = [Series("", [Mark(n, n, (0, 9), is_hollow=True) for n in range(len(CROWD))])]


def test_a_figure_has_the_same_bytes_in_any_style_and_keeps_names_as_text():
    chart = Chart("c", "", "$x$", "y", LINES[:6], has_log_x=True)
    files = _draw(chart)
    with matplotlib.rc_context({"font.size": 20, "text.usetex": True}):
        assert _draw(chart) == files
    assert b"/FontFile2" in files["pdf"]
    assert b"/Type3" not in files["pdf"]
    assert b"/MediaBox [ 0 0 244.8 " in files["pdf"]
    texts = [each.text for each in ElementTree.fromstring(files["svg"]).findall(".//{*}text")]
    assert {*NAMES[:5], "Θ é [U+8C03][U+5EA6]", "$x$"} <= set(texts)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("series", "rows"), [(LINES, ()), (POINTS, CROWD)])
def test_many_long_names_stay_within_a_figure_and_differ_in_grey(series, rows):
    with matplotlib.style.context(["default", figures._STYLE]):
        figure = figures._figure(Chart("c", "", "x", "y", series, rows))
        figure.draw_without_rendering()
        drawn = figure.get_tightbbox()
    width_in, height_in = figure.get_size_inches()
    assert 0 <= drawn.x0 < drawn.x1 <= width_in
    assert 0 <= drawn.y0 < drawn.y1 <= height_in < 5
    assert figure.axes[0].get_position().width * width_in > 1.5
    markers = {key.get_marker() for legend in figure.legends for key in legend.legend_handles}
    assert len(markers) == (0 if rows else len(CROWD))


def test_without_matplotlib_the_rest_is_written(monkeypatch):
    monkeypatch.setattr("twin.report.export.folder.find_spec", lambda name: None)
    with pytest.warns(UserWarning, match=r"pip install '\.\[figures\]'"):
        files = exported(OLD / "run")
    assert "table-summary.tex" in files
    assert "figure" not in "".join(files) + files["preview.tex"]


def test_a_later_export_replaces_only_its_own_unedited_files():
    exported(OLD / "run")
    Path("paper/mine.tex").write_text("mine")
    Path("paper/table-tasks.tex").write_text("edited")
    checked_out = Path("paper/method.tex")
    checked_out.write_bytes(checked_out.read_bytes().replace(b"\n", b"\r\n"))
    with pytest.warns(UserWarning, match="only an earlier export had") as caught:
        files = exported(OLD / "comparison")
    assert len(caught) == 2
    others = {path.name for path in Path("paper").iterdir()} - files.keys()
    assert others == {"mine.tex", "table-tasks.tex", "twin-export.json"}
    assert exported(OLD / "comparison") == files


@pytest.mark.parametrize("name", ["references.bib", "twin-export.json"])
def test_a_file_of_the_user_is_replaced_only_by_force(cli, name):
    Path("paper").mkdir()
    Path("paper", name).write_text("mine")
    refused = cli("export", OLD / "run", "--to", "paper")
    assert (refused.code, name in refused.err, "--force" in refused.err) == (2, True, True)
    assert [path.read_text() for path in Path("paper").iterdir()] == ["mine"]
    assert cli("export", OLD / "run", "--to", "paper", "--force").code == 0
    assert Path("paper", name).read_text() != "mine"


def test_bad_input_is_named_and_nothing_is_written():
    shutil.copytree(OLD / "run", "run")
    Path("run/timeline.jsonl").write_text("")
    for folder, to, cause in [
        ("missing", "paper", "missing: is not a folder with"),
        ("run", "paper", "timeline.jsonl: is damaged"),
        (OLD / "run", "paper.pdf", "writes a folder"),
        (OLD / "run", "run/tasks.csv", "writes a folder"),
    ]:
        with pytest.raises(twin.InputError, match=cause):
            twin.export(folder, to)
    assert [path.name for path in Path().iterdir()] == ["run"]


def test_a_benchmark_has_its_hash_intervals_and_charts(small_suite, charts):
    benchmark = twin.bench({"a_b": "greedy"}, suite="bench0", quick=True, out="bench")
    files = exported("bench")
    for text in captioned(files):
        assert (benchmark.suite_hash in text, "Quick" in text) == (True, True)
        assert r"a\_b stands for greedy" in text
        assert "textbf" not in text  # It ties with the reference greedy.
    assert "interquartile mean" in files["method.md"]
    last = benchmark.schedulers[-1]
    assert f"{last.score:.3f} | {last.low:.3f}–{last.high:.3f}" in files["table-leaderboard.md"]
    assert charts["scores"].series[0].marks[-1].interval == (last.low, last.high)
    scores = [run.score for run in benchmark.runs_of(last)]
    for mark in charts["profiles"].series[-1].marks[:-1]:
        assert mark.y == sum(score >= mark.x for score in scores) / len(scores)
    assert charts["time"].series[-1].marks[0][:2] == (1000 * last.planning_seconds, last.score)
    assert charts["ospa"].series[0].marks[-1].x == last.ospa_m["moving"]

    entry = benchmark.entries[0]
    rival = replace(last, options={"generations": 5}, deadline_misses=1)
    ahead = replace(
        benchmark,
        schedulers=[entry, rival],
        differences=[replace(each, low=0.1, high=0.2) for each in benchmark.differences],
    )
    for changed, caveat, is_bold in [
        (ahead, "sweep ran with generations=5", True),
        (ahead, "sweep had 1 late plan", True),
        (
            replace(ahead, schedulers=[replace(entry, deadline_enforced=False), rival]),
            "no deadline",
            False,
        ),
        (
            replace(ahead, runs=[replace(run, clock="disturbed") for run in ahead.runs]),
            "Provisional",
            False,
        ),
    ]:
        write_benchmark(Path("bench"), changed)
        files = exported("bench")
        assert all(caveat in text for text in captioned(files))
        assert ("textbf" in files["table-leaderboard.tex"]) == is_bold
    write_benchmark(Path("bench"), replace(benchmark, partial=True))
    with pytest.raises(twin.InputError, match="has no scores yet"):
        exported("bench")
