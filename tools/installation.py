"""Installs the twin in a scratch environment, and runs the main commands there."""

import argparse
import platform
import re
import shlex
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
EXTRAS = ("genetic", "gym", "cluster")
SHORT = "s/paper.yaml --plans 3 --deadline 60"
COMMANDS = (
    "--help",
    "run --help",
    "init s",
    "schema",
    "schedulers",
    "validate s/crowded_band.yaml",
    "generate",
    f"run {SHORT} --fail-fast --out run --report",
    f"run {SHORT} --fail-fast --scheduler genetic --option generations=2",
    "replay s/paper.yaml run/plans.jsonl",
    f"compare {SHORT} --scheduler shortfall --scheduler greedy --seeds 2 --out study --report",
    "check s/quiet.yaml --deadline 60 --baseline b.json --update --junit junit.xml",
    "bound s/paper.yaml",
    "bound s/pop_up.yaml --plans 20",
    "run s/air_picture.yaml --plans 5 --deadline 60 --fail-fast --out air --report",
    "run s/radars.yaml --plans 8 --deadline 60 --fail-fast",
    "coverage s/air_picture.yaml --height 9000 --size 20",
    "import list.xlsx --output imported.yaml",
)
PROGRAM = """
import distributed, gymnasium, openpyxl, twin, twin.gym
book = openpyxl.Workbook()
for row in (["name", "frequency (MHz)", "bandwidth (MHz)"], ["radar", 9400, 20]):
    book.active.append(row)
book.save("list.xlsx")
environment = gymnasium.make("Twin-v0", scenario=twin.generate())
environment.reset(seed=1)
environment.step(environment.action_space.sample())
with distributed.LocalCluster(1, 1, False, host="127.0.0.1", dashboard_address=None) as cluster:
    study = twin.compare(twin.generate(), "sweep", 1, plans=2, cluster=cluster.scheduler_address)
assert len(study.runs) == 1, study.failed
"""


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = project["dependencies"]
    declared += [own for extra in EXTRAS for own in project["optional-dependencies"][extra]]
    return [re.sub(r">=([^,]+).*", r"==\1", requirement) for requirement in declared]


def main() -> int:
    parser = argparse.ArgumentParser("tools/versions", description=__doc__)
    parser.add_argument("--newest", action="store_true", help="not the lowest declared versions")
    pins = [] if parser.parse_args().newest else lowest_versions()
    print(f"Python {platform.python_version()} with {', '.join(pins) or 'the newest versions'}")
    with tempfile.TemporaryDirectory() as scratch:
        python = f"{scratch}/env/bin/python"

        def works(name: str, *command: str, code: int = 0) -> bool:
            done = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
            output, failed = done.stdout[-2000:] + done.stderr[-2000:], done.returncode != code
            print(f"FAILED {name}\n{output}" if failed else f"ok     {name}")
            return not failed

        install = [python, "-m", "pip", "install", f"{ROOT}[{','.join(EXTRAS)}]", *pins]
        if not works("venv", sys.executable, "-m", "venv", "env") or not works("pip", *install):
            return 1
        passed = [works("the environment and a cluster", python, "-c", PROGRAM)]
        passed += [works(f"twin {c}", python, "-m", "twin", *shlex.split(c)) for c in COMMANDS]
        passed += [works("a missing argument", python, "-m", "twin", "run", code=2)]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
