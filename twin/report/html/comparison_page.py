"""The words and layout of a comparison's report."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path

from twin.report import wording
from twin.report.html.markup import Content, plot, section, table, tag
from twin.report.text import count
from twin.study.compare import store
from twin.study.compare.statistics import Comparison
from twin.study.files import damage_reported, read_versioned

_REMEDY = "Delete it and repeat the compare command, which reuses the finished runs."


def comparison_content(folder: Path) -> Content:
    path = folder / store.COMPARISON
    with damage_reported(path, _REMEDY):
        comparison = Comparison.from_dict(read_versioned(path, store.VERSION, _REMEDY))
    scenarios = list(dict.fromkeys(standing.scenario for standing in comparison.summary))
    title = (
        f"Comparison · {count(len(comparison.runs), 'run')} · {count(len(scenarios), 'scenario')}"
    )
    parts = [tag("p", title, "eyebrow"), tag("h1", _verdict(comparison, scenarios))]
    parts += [tag("p", alarm, "alarm") for alarm in wording.comparison_alarms(comparison)]
    if comparison.runs and all(run.bound is None for run in comparison.runs):
        hint = "To see the lower bound too, repeat the command with --bound. Runs are not redone."
        parts.append(tag("p", hint, "caption"))
    groups = []
    for index, scenario in enumerate(scenarios):
        standings = [s for s in comparison.summary if s.scenario == scenario]
        pairs = [asdict(pair) for pair in comparison.pairs if pair.scenario == scenario]
        runs = [
            {key: getattr(run, key) for key in ("scheduler", "seed", "theta", "bound")}
            for run in comparison.runs
            if run.scenario == scenario
        ]
        groups.append({"runs": runs, "pairs": pairs})
        plots = plot(f"spread-{index}") + (plot(f"pairs-{index}") if pairs else "")
        tables = (table(*each) for each in wording.standing_tables(standings))
        caption = wording.comparison_verdict(comparison, scenario) if len(scenarios) > 1 else ""
        parts.append(section(scenario, caption, plots, *tables))
    if comparison.failed:
        rows = (
            [run.scheduler, run.scenario, str(run.seed), run.error] for run in comparison.failed
        )
        failures = table(["scheduler", "scenario", "seed", "cause"], rows, "words")
        parts.append(section("Failed runs", "The same command tries these again.", failures))
    return Content(title, "".join(parts), ("comparison.js",), {"groups": groups})


def _verdict(comparison: Comparison, scenarios: list[str]) -> str:
    if not scenarios:
        return "No run has finished."
    if len(scenarios) == 1:
        return wording.comparison_verdict(comparison, scenarios[0])
    lowest = {
        s: min(t.theta_mean for t in comparison.summary if t.scenario == s) for s in scenarios
    }
    leads = Counter(s.scheduler for s in comparison.summary if s.theta_mean == lowest[s.scenario])
    name, led = leads.most_common(1)[0]
    return f"{name} has the lowest mean Θ in {led} of {len(scenarios)} scenarios."
