"""Survivors' figures: those that are taken only over the targets that a scheduler served.

A scheduler that tracks one easy target and ignores the rest has an excellent RMS error. So such a
figure ranks two results only if they served about the same share of the targets. One served
*clearly fewer* if its share is lower than the other's by a tenth of that, or more.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from twin.study.metrics import Metric

# Schedulers that try to serve every target still differ by a few percent, since they reach their
# first fixes at different times. A ratio nearer to 1 would refuse to rank those.
_CLEARLY_FEWER_RATIO = 0.9
_ROUNDING = 1e-9

_POOLED_ERRORS = ("rmse_m", "median_m", "p95_m", "nees")
_OF_FIXES = ("fix_rmse_m", "ambiguous_fixes", "dropped_fixes")
_TRACK_ERRORS = ("position_rmse_m", "fix_rmse_m")
_DELAY_QUANTILES = ("median", "p95", "worst")
_DELAY_VERBS = {"time_to_discover": "found", "time_to_first_fix": "fixed"}


@dataclass(frozen=True)
class Survivors:
    """Tells how much a survivors' figure leaves out, and what to use instead.

    Attributes:
        figure: The key of the survivors' figure.
        served: The figure that tells how much was served: a share, for which higher is better, or
            else the number of tracks that were never served.
        instead: The key of a figure that counts every target.
        phrase: What a scheduler did, with `{}` for the share.
    """

    figure: str
    served: Metric
    instead: str
    phrase: str

    def share(self, summary: Mapping[str, Any]) -> float | None:
        """Return the share that a run served, from 0 to 1, or None if its summary does not say."""
        return self.as_share(self.served.of(summary), summary)

    def as_share(self, served: float | None, summary: Mapping[str, Any]) -> float | None:
        """Turn a value of `served` into a share, given the summary of any run in the same world."""
        if served is None or self.served.higher_is_better:
            return served
        tracks = sum(track["active_steps"] > 0 for track in summary["tracks"])
        return 1 - served / tracks if tracks else None

    def describe(self, share: float) -> str:
        """Say what was served, as in "fixed 12.5% of the tracks"."""
        return self.phrase.format(f"{share:.1%}")

    def objection(self, share: float, other_share: float, other: str) -> str:
        """Say why the figure flatters the result with `share`. `other` is, say, "for greedy"."""
        return (
            f"{self.describe(share)}, against {other_share:.1%} {other}, and {self.figure} leaves "
            f"out the rest (judge by {self.instead})"
        )


def survivors_of(metric: Metric) -> Survivors | None:
    """Return what a metric leaves out, or None if it is no survivors' figure."""
    group, _, figure = metric.name.rpartition(".")
    if group in _DELAY_VERBS and figure in _DELAY_QUANTILES:
        phrase = f"{_DELAY_VERBS[group]} {{}} of the tracks"
        return Survivors(metric.name, Metric(f"{group}.never"), f"{group}.km_mean", phrase)
    if group == "position" and figure in _POOLED_ERRORS + _OF_FIXES:
        whose = "targets'"
    elif group.startswith("tracks.") and figure in _TRACK_ERRORS:
        whose = "target's"
    else:
        return None
    if figure in _OF_FIXES:  # One fix starts a track, so being tracked says little of the fixes.
        share, phrase = "served_share", f"served {{}} of the {whose} goals"
    else:
        share, phrase = "tracked_share", f"tracked {{}} of the {whose} steps"
    return Survivors(metric.name, Metric(f"{group}.{share}", True), f"{group}.ospa_m", phrase)


def why_no_best(metric: Metric) -> str | None:
    """Return why a lead by this figure makes no scheduler the best, or None if it does."""
    group, _, figure = metric.name.rpartition(".")
    instead = "theta"
    if not metric.has_direction:
        reason = "is no better for being higher or lower"
    elif group.startswith("reported."):
        reason = "is a scheduler's own figure, which the twin has not checked"
    elif figure == "receiver_seconds_on_departed":
        reason = "is 0 for a scheduler that does nothing"
    elif group.endswith((".unfixed_steps", ".outside_steps")):
        reason = "counts one cause only, and falls if the steps are lost to another"
    elif figure == "fix_rmse_m":
        reason = "is over the fixes that a scheduler chose to make, so easy ones lower it"
        instead = f"{group}.ospa_m"
    elif metric.name == "position.nees":
        reason = "is 2 if the tracker states its error honestly, and a lower one is no better"
        instead = "position.ospa_m"
    else:
        return None
    return f"{metric.name} {reason} (judge by {instead})"


def is_clearly_fewer(share: float | None, other_share: float | None) -> bool:
    """Return whether `share` is so far below the other that a survivors' figure misleads."""
    if share is None or not other_share:
        return False
    return share <= _CLEARLY_FEWER_RATIO * other_share + _ROUNDING
