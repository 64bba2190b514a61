"""Compares ResourceTune with `shortfall` where the paper's assumptions fail.

The table is in docs/living-world.md.
"""

from tools.markdown import print_table
from tools.studies.comparer import Comparer, format_difference, theta_cells
from tools.studies.shortfall import compare_with_resourcetune
from twin.study.compare.comparison import SchedulerSummary


def scenarios(comparer: Comparer) -> None:
    """Compare the two on targets that must be discovered, on scanning radars, and with outages."""
    rows = []
    for name in ("pop_up", "scanning", "node_outage"):
        comparison = compare_with_resourcetune(comparer, f"scenarios/{name}.yaml")
        resourcetune, shortfall = comparison.summary
        (pair,) = comparison.pairs
        rows.append(_table_row(name, resourcetune, difference=""))
        rows.append(_table_row(name, shortfall, difference=format_difference(pair)))
    headers = [
        "scenario",
        "scheduler",
        "Θ",
        "SD",
        "difference (95% CI)",
        "time to discover",
        "never found",
    ]
    print_table(f"Over {pair.runs} paired seeds", headers, rows)


def _table_row(scenario: str, summary: SchedulerSummary, difference: str) -> list[str]:
    delay_s = summary.time_to_discover_median_seconds
    if delay_s is None:
        discovery = ["told", "–"]
    else:
        discovery = [f"{delay_s:.1f} s", f"{summary.never_found:.1f}"]
    return [scenario, summary.scheduler, *theta_cells(summary), difference, *discovery]
