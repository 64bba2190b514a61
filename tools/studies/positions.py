"""How Θ and position error rank the shipped schedulers. Seeds below 10 were used in the design."""

from statistics import fmean

from tools.markdown import print_table
from tools.studies.comparer import Comparer, runs_of

AIR = "scenarios/air_picture.yaml"
SHIPPED = "shortfall resourcetune greedy sweep genetic"
_FORMS = {
    "outside_share": "{:.1%}",
    "median_m": "{:,.0f} m",
    "p95_m": "{:,.0f} m",
    "rmse_m": "{:,.0f} m",
}


def ranks(compare: Comparer) -> None:
    flags = [f"--seeds={compare.seeds or 20}", "--seed=7001", "--option=genetic.seconds=0.15"]
    judged = {key: compare.of([AIR], SHIPPED, *flags, f"--metric=position.{key}") for key in _FORMS}
    first = judged["outside_share"]
    rows = [
        [
            f"`{standing.scheduler}`",
            f"{standing.theta_mean:.3f}",
            *(form.format(judged[key].summary[index].metric_mean) for key, form in _FORMS.items()),
        ]
        for index, standing in enumerate(first.summary)
    ]
    headers = ["scheduler", "Θ", "outside accuracy", "median", "p95", "RMS"]
    print_table(f"Means over {first.summary[0].runs} seeds", headers, rows)
    ours, theirs = (runs_of(first, standing) for standing in first.summary[:2])
    pairs = list(zip(ours, theirs, strict=True))
    ratio = fmean(run.metric_value for run in ours) / fmean(run.metric_value for run in theirs)
    worst = max(a.metric_value / b.metric_value for a, b in pairs)
    lower = sum(a.theta <= b.theta for a, b in pairs)
    print(
        f"\nshortfall against ResourceTune: outside accuracy {ratio:.2f}×, at worst {worst:.2f}×;"
    )
    print(f"Θ is no higher on {lower} of {len(pairs)} seeds.")
