"""Installs the twin in a scratch environment, and runs the main commands there.

By default each dependency is pinned to the lowest version that pyproject.toml allows, which shows
whether those lower limits are true.
"""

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
EXTRAS = ("genetic", "gym", "cluster", "figures")
_MAX_SHOWN_CHARS = 2000  # of each output stream of a failed command, taken from the end

SHORT_RUN = "s/paper.yaml --plans 3 --deadline 60"
# These run in order: `init s` writes the shipped scenarios to s/, where later commands read them.
COMMANDS = (
    "--help",
    "run --help",
    "init s",
    "schema",
    "schedulers",
    "validate s/crowded_band.yaml",
    "generate",
    f"run {SHORT_RUN} --fail-fast --out run --report",
    f"run {SHORT_RUN} --fail-fast --scheduler genetic --option generations=2",
    "replay s/paper.yaml run/plans.jsonl",
    f"compare {SHORT_RUN} --scheduler shortfall --scheduler greedy --seeds 2 --out study --report",
    "check s/quiet.yaml --deadline 60 --baseline b.json --update --junit junit.xml",
    "bound s/paper.yaml",
    "bound s/pop_up.yaml --plans 20",
    "run s/air_picture.yaml --plans 5 --deadline 60 --fail-fast --out air --report",
    "run s/radars.yaml --plans 8 --deadline 60 --fail-fast",
    "coverage s/air_picture.yaml --height 9000 --size 20",
    "bench --quick --scheduler sweep --out bench --report",
    "verify air",
    "export bench --to paper",
    "import list.xlsx --output imported.yaml",
)
# This runs first. It tries Gymnasium and Dask, and writes the workbook for `twin import`.
LIBRARY_CHECK = """
import distributed, gymnasium, openpyxl, twin, twin.gym
book = openpyxl.Workbook()
for row in (["name", "frequency (MHz)", "bandwidth (MHz)"], ["radar", 9400, 20]):
    book.active.append(row)
book.save("list.xlsx")
environment = gymnasium.make("Twin-v1", scenario=twin.generate())
environment.reset(seed=1)
environment.step(environment.action_space.sample())
with distributed.LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, host="127.0.0.1", dashboard_address=None
) as cluster:
    study = twin.compare(twin.generate(), "sweep", 1, plans=2, cluster=cluster.scheduler_address)
assert len(study.runs) == 1, study.failed
"""


def lowest_versions() -> list[str]:
    """Return the declared dependencies, each pinned to its lower limit: `a>=1,<2` gives `a==1`."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = list(project["dependencies"])
    for extra in EXTRAS:
        requirements += project["optional-dependencies"][extra]
    return [re.sub(r">=([^,]+).*", r"==\1", requirement) for requirement in requirements]


def run_check(name: str, command: list[str], folder: str, expected_code: int = 0) -> bool:
    """Run a command in `folder`, print the verdict, and return whether it exited as expected."""
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode == expected_code:
        print(f"ok     {name}")
        return True
    print(f"FAILED {name}\n{done.stdout[-_MAX_SHOWN_CHARS:]}{done.stderr[-_MAX_SHOWN_CHARS:]}")
    return False


def main() -> int:
    parser = argparse.ArgumentParser("tools/versions", description=__doc__)
    parser.add_argument("--newest", action="store_true", help="not the lowest declared versions")
    pins = [] if parser.parse_args().newest else lowest_versions()
    print(f"Python {platform.python_version()} with {', '.join(pins) or 'the newest versions'}")
    with tempfile.TemporaryDirectory() as scratch:
        python = f"{scratch}/env/bin/python"
        if not run_check("venv", [sys.executable, "-m", "venv", "env"], scratch):
            return 1
        package = f"{ROOT}[{','.join(EXTRAS)}]"
        if not run_check("pip", [python, "-m", "pip", "install", package, *pins], scratch):
            return 1

        twin = [python, "-m", "twin"]
        passed = [
            run_check("the environment and a cluster", [python, "-c", LIBRARY_CHECK], scratch)
        ]
        for command in COMMANDS:
            passed.append(run_check(f"twin {command}", [*twin, *shlex.split(command)], scratch))
        passed.append(run_check("a missing argument", [*twin, "run"], scratch, expected_code=2))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
