"""Makes the benchmark's reference results, and the tables of them in the README and the manual.

Run it on a quiet machine whenever one of the twin's schedulers has changed its plans. For a new
suite it first freezes the instances, by solving their bounds. It never changes frozen ones.
"""

import argparse
import json
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import twin
from tools import markdown
from twin.report.text import benchmark_wording
from twin.scenario.schema import digest
from twin.study.bench.clock import DISTURBED
from twin.study.bench.references import RIVAL_OPTIONS, RIVAL_OPTIONS_BY_KEY, STORED_FIELDS
from twin.study.bench.result import ScoredRun
from twin.study.bench.suite import INSTANCES_FILE, LATEST_SUITE, REFERENCES_FILE, SUITES, Suite

ROOT = Path(__file__).parents[1]
PAGES = (ROOT / "README.md", ROOT / "docs" / "leaderboard.md")
_VERSION = 1
# A table stands between two such lines, of which the first has its name.
_MARKED_TABLE = re.compile(r"(<!-- tools/leaderboard: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def freeze_instances(suite: Suite) -> None:
    """Write the digest, the demand and the bound of each public instance."""
    frozen = {}
    for instance in suite.seeded_instances():
        scenario = suite.scenario(instance)
        demand = twin.run(scenario, scheduler="sweep", in_process=True).demand
        bound = twin.bound(scenario)
        frozen[instance.name] = {"digest": digest(scenario), "demand": demand, "bound": bound}
        print(instance.name, frozen[instance.name], file=sys.stderr)
    _write(suite.folder / INSTANCES_FILE, {"instances": frozen})
    _write(suite.folder / REFERENCES_FILE, {"provenance": {}, "schedulers": {}})


def run_rivals(suite: Suite, out: Path, jobs: int | None) -> None:
    """Enter all the twin's schedulers, and store their runs as the suite's reference results."""
    benchmark = twin.bench(
        list(RIVAL_OPTIONS),
        options=RIVAL_OPTIONS_BY_KEY,
        suite=suite.name,
        jobs=jobs,
        out=out,
        progress=True,
    )
    runs = [run for entry in benchmark.entries for run in benchmark.runs_of(entry)]
    if any(run.error or run.scheduler_errors or run.clock == DISTURBED for run in runs):
        sys.exit("\n".join([*benchmark_wording.troubles(benchmark), "Nothing was written."]))
    schedulers = {
        entry.scheduler: {
            "real_scheduler": entry.real_scheduler,
            "options": entry.options,
            "runs": {run.instance: _stored_figures(run) for run in benchmark.runs_of(entry)},
        }
        for entry in benchmark.entries
    }
    # The instances' digests are frozen in a file of their own.
    left_out = ("scenario_digests", "checksum")
    provenance = {key: value for key, value in benchmark.provenance.items() if key not in left_out}
    content = {"provenance": provenance, "fields": STORED_FIELDS, "schedulers": schedulers}
    _write(suite.folder / REFERENCES_FILE, content)


def with_current_tables(page: str) -> str:
    """Return a page's text with each marked table made from the shipped results."""
    benchmark = twin.bench()
    tables = {
        "leaderboard": benchmark_wording.leaderboard_table,
        "families": benchmark_wording.family_table,
        "ospa": benchmark_wording.ospa_table,
    }

    def current(match: re.Match[str]) -> str:
        return f"{match[1]}\n{markdown.table(*tables[match[2]](benchmark))}\n\n{match[3]}"

    return _MARKED_TABLE.sub(current, page)


def _stored_figures(run: ScoredRun) -> list[Any]:
    rounded = replace(run, planning_seconds=round(run.planning_seconds or 0, 6))
    return [getattr(rounded, name) for name in STORED_FIELDS]


def _write(path: Path, content: dict[str, Any]) -> None:
    """Write JSON with each innermost list on one line."""
    text = json.dumps({"version": _VERSION, **content}, indent=1)
    text = re.sub(r"\[\n[^][{}]*\]", lambda match: json.dumps(json.loads(match[0])), text)
    path.write_text(f"{text}\n", "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser("tools/leaderboard", description=__doc__)
    parser.add_argument("--suite", default=LATEST_SUITE, choices=SUITES)
    parser.add_argument("--jobs", type=int, help="runs at once (default: one for each core)")
    parser.add_argument("--out", type=Path, default=Path("out/references"), help="keeps the runs")
    arguments = parser.parse_args()
    suite = SUITES[arguments.suite]
    if not (suite.folder / INSTANCES_FILE).exists():
        freeze_instances(suite)
    run_rivals(suite, arguments.out, arguments.jobs)
    for page in PAGES:
        page.write_text(with_current_tables(page.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
