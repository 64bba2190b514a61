"""Runs the manual. A block with a title is a file, and `console` and `python` blocks are run."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support.worlds import ROOT, SCENARIOS
from twin.scenario.json_schema import json_schema

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_examples_work_and_the_links_lead_somewhere(page, cli, tmp_path):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", BLOCK.sub("", text)):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]

    shutil.copytree(SCENARIOS, tmp_path / "scenarios")
    for language, title, body in BLOCK.findall(text):
        if title:
            (tmp_path / title).write_text(body, "utf-8")
        elif language == "python":
            subprocess.run([sys.executable, "-c", body], check=True)
        elif language == "console":
            for example in body.split("$ ")[1:]:
                run_example(cli, *example.splitlines())


def run_example(cli, command, *shown):
    program, *arguments = shlex.split(command)
    if program == "pytest":
        subprocess.run([sys.executable, "-m", "pytest", "-q", *arguments], check=True)
        return
    assert program == "twin"
    if "exec:node" in command and not shutil.which("node"):
        pytest.skip("the JavaScript example needs node")
    if arguments[0] in ("run", "compare", "check") and "--deadline" not in arguments:
        arguments += ["--deadline", "60"]  # for slow machines
    ran = cli(*arguments)
    assert ran.code == 0, ran.err
    assert "crashed or were illegal" not in ran.out
    assert "plans were lost" not in ran.out
    assert set(shown) <= set(ran.out.splitlines())


def test_every_scenario_key_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    schema = json_schema()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    assert [
        key for key in keys - {"<<"} if not re.search(rf"`(\w+\.)?{key}`|\b{key}: ", manual)
    ] == []
