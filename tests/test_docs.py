"""Runs the manual's examples, checks its links, and builds it as a site.

A code block with a title is written as a file of that name. A `python` block is run. In a `console`
block each command after a `$` is run, and the lines shown below it must be in its output.
"""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
import yaml

import twin
from tests.support.worlds import ROOT, SCENARIOS
from twin.scenario.json_schema import json_schema

README = ROOT / "README.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@EACH_PAGE
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@EACH_PAGE
def test_the_examples_work(page, cli, tmp_path, monkeypatch):
    # A benchmark takes no --deadline, so it is told that the machine is slow.
    monkeypatch.setattr("twin.study.compare.execution.measure_slowdown", lambda: 10.0)
    shutil.copytree(SCENARIOS, tmp_path / "scenarios")
    for language, title, body in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).write_text(body, "utf-8")
        elif language == "python":
            subprocess.run([sys.executable, "-c", body], check=True)
        elif language == "console":
            for example in body.split("$ ")[1:]:
                command, *shown = example.splitlines()
                # The README shows ResourceTune, whose Θ depends on which of the LP's equal optima
                # the solver returns. That varies with the processor and the OR-Tools release.
                run_example(cli, command, shown, exact=page != README)


def run_example(cli, command, shown, exact):
    program, *arguments = shlex.split(command)
    if program == "pytest":
        subprocess.run([sys.executable, "-m", "pytest", "-q", *arguments], check=True)
        return
    assert program in ("twin", "tools/twin")
    if "exec:node" in command and not shutil.which("node"):
        pytest.skip("the JavaScript example needs node")
    if arguments[0] in ("run", "compare", "check") and "--deadline" not in arguments:
        arguments += ["--deadline", "60"]  # for slow machines
    ran = cli(*arguments)
    shows_a_failed_check = any(line.startswith("FAIL") for line in shown)
    assert ran.code == (1 if shows_a_failed_check else 0), ran.err
    assert "crashed or were illegal" not in ran.out
    assert "plans were lost" not in ran.out
    printed = {comparable(line, exact) for line in ran.out.splitlines()}
    # A page shows a finding as a terminal wraps it, and a pipe has it on one line.
    unwrapped = re.sub(
        r"(?m)^\d\. .*(\n   .*)+", lambda m: " ".join(m[0].split()), "\n".join(shown)
    )
    lines = unwrapped.splitlines()
    assert [line for line in lines if line and comparable(line, exact) not in printed] == []


def comparable(line, exact):
    """Return a line of output without its timings, and unless `exact`, any number or name."""
    if line.startswith("Planning"):
        line = re.sub(r"[\d.]+ m?s\b", "TIME", line)
    return line if exact else re.sub(r"[\d.]+|'.*?'", "N", line)


def test_every_scenario_key_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    schema = json_schema()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    assert [
        key for key in keys - {"<<"} if not re.search(rf"`(\w+\.)?{key}`|\b{key}: ", manual)
    ] == []


def test_the_site_builds_strictly_and_documents_every_public_name(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    reference = (tmp_path / "api/index.html").read_text("utf-8")
    public = set(twin.__all__) - {"__version__"}
    assert [name for name in public if not re.search(rf'id="twin[\w.]*\.{name}"', reference)] == []
    assert "multilateration" in (tmp_path / "search/search_index.json").read_text("utf-8")


def test_the_source_files_that_the_manual_names_exist():
    manual = "".join(BLOCK.sub("", page.read_text("utf-8")) for page in PAGES)
    named = set(re.findall(r"`(\w+/[\w/]+\.py)`", manual)) - {"path/to/file.py"}
    files = [
        path.as_posix()
        for folder in ("twin", "tests", "tools", "examples")
        for path in (ROOT / folder).rglob("*.py")
    ]
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == twin.__version__
