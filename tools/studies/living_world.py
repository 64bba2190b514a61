"""ResourceTune and `shortfall` where the paper's assumptions fail."""

from tools.markdown import print_table
from tools.studies.comparer import Comparer, spread
from tools.studies.shortfall import BOTH, FRESH


def scenarios(compare: Comparer) -> None:
    rows = []
    for name in ("pop_up", "scanning", "node_outage"):
        comparison = compare(f"scenarios/{name}.yaml", BOTH, 10, *FRESH)
        (pair,) = comparison.pairs
        differences = ["", f"{pair.difference:+.3f} ({pair.low:+.3f} to {pair.high:+.3f})"]
        for standing, difference in zip(comparison.summary, differences, strict=True):
            delay, never = standing.time_to_discover_median_seconds, standing.never_found
            discovery = ["told", "–"] if delay is None else [f"{delay:.1f} s", f"{never:.1f}"]
            rows.append([name, standing.scheduler, spread(standing), difference, *discovery])
    headers = [
        "scenario",
        "scheduler",
        "Θ",
        "difference (95% CI)",
        "time to discover",
        "never found",
    ]
    print_table(f"Over {pair.runs} paired seeds", headers, rows)
