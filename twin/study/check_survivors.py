"""Keeps a run from passing `twin check` on a survivors' figure by ignoring targets.

A limit on such a figure counts only if the run served enough of the targets. It must not have
served clearly fewer than the baseline did. Without a baseline it must have served half of them,
unless `expect` has its own limit on the share, or on the figure that counts every target.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from twin.study.baseline import Entry
from twin.study.check_limits import Finding, Limit
from twin.study.metrics import Metric
from twin.study.survivors import Survivors, is_clearly_fewer, survivors_of, why_no_best
from twin.world.result import Result

_MIN_SHARE_FOR_EXPECT = 0.5  # Below this, the figure says nothing of most of the targets.


def judge_served(
    result: Result, expected: Sequence[Limit], metrics: Sequence[Metric], reference: Entry | None
) -> Iterator[Finding]:
    """Yield findings on the share that was served, for each survivors' figure that has a limit.

    Args:
        result: The run.
        expected: The limits of the scenario's `expect` section.
        metrics: The figures that are held to the baseline.
        reference: The baseline's entry, or None if the run is not compared with one.
    """
    summary = result.to_dict()
    expected_names = [limit.metric.name for limit in expected]
    for name in dict.fromkeys([*expected_names, *(metric.name for metric in metrics)]):
        survivors = survivors_of(Metric(name))
        share = survivors.share(summary) if survivors else None
        if survivors is None or share is None or Metric(name).of(summary) is None:
            continue  # A figure with no value has failed its limit already.
        objection = None
        if reference and reference.figures:
            objection = _against_baseline(survivors, summary, reference)
        elif name in expected_names:
            objection = _against_half(survivors, share, expected_names)
        yield Finding(not objection, f"the run {objection or survivors.describe(share)}")
        if not objection and (remark := why_no_best(Metric(name))):
            yield Finding(True, remark)


def _against_half(survivors: Survivors, share: float, expected_names: Sequence[str]) -> str | None:
    """Return the objection to a run that served less than half, unless `expect` allows for that."""
    served = survivors.served
    if share >= _MIN_SHARE_FOR_EXPECT or {served.name, survivors.instead} & set(expected_names):
        return None
    section = "expect.min" if served.higher_is_better else "expect.max"
    return (
        f"{survivors.describe(share)}, and {survivors.figure} leaves out the rest (limit "
        f"{survivors.instead} too, or {served.name} under {section})"
    )


def _against_baseline(
    survivors: Survivors, summary: Mapping[str, Any], reference: Entry
) -> str | None:
    """Return the objection to a run that served clearly fewer than the baseline, or None."""
    if reference.value(survivors.served) is None and survivors.served.higher_is_better:
        # The baseline lacks this share, so the tracked share of all tracks must serve.
        pooled = survivors_of(Metric("position.rmse_m"))
        assert pooled is not None
        survivors = replace(pooled, figure=survivors.figure, instead=survivors.instead)
    share = survivors.share(summary)
    before = survivors.as_share(reference.value(survivors.served), summary)
    if share is None or before is None or not is_clearly_fewer(share, before):
        return None
    return survivors.objection(share, before, "in the baseline")
