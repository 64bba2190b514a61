"""Says how a result of another release, or of another machine, is compared with its replay."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from twin.report.folders.run_folder import FAILURES
from twin.report.verification.differences import Comparer
from twin.report.verification.tolerances import ANOTHER_MACHINE, has_other_last_bits
from twin.version import __version__
from twin.world.result import OUTSIDE_CAUSES

# Release 0.3.0 corrected the TDOA solver and the tracker, cuts lines at 180° and adds to requests.
_CHANGED_IN_RUNS = frozenset(
    {
        *("position", "position_rmse_m", "fix_rmse_m", "held_share"),
        *("fixes.csv", "tracks.csv", "tracks.geojson", "truth.geojson", FAILURES),
    }
)
CHANGED_IN_RANKING = frozenset({"wins", "ties", "normalized_q1", "normalized_q2", "normalized_q3"})
"""What release 0.3.0 computes differently if the metric leaves out the targets not served."""

# A summary or a comparison with any of these keys is of release 0.3.0 or later. So deleting its
# provenance does not earn it the allowances of an earlier one.
_KEYS_SINCE_DIGESTS = {"provenance", "nodes_per_fix", "outages", "starvation", "grid"}


# These tell on which side of a limit each error fell, which the least change of it may reverse.
_AT_A_LIMIT = frozenset({"outside", *(f"outside_{each}" for each in ("steps", *OUTSIDE_CAUSES))})


def has_digests(document: Mapping[str, Any]) -> bool:
    """Tell whether a summary or a comparison is of a release that stores digests."""
    return bool(_KEYS_SINCE_DIGESTS & document.keys())


def comparer_for(document: Mapping[str, Any]) -> tuple[Comparer, list[str]]:
    """Return how to compare a stored summary or comparison, and sentences on what that omits."""
    if not has_digests(document):
        return Comparer(is_other_release=True, skipped=_CHANGED_IN_RUNS), [
            "An edit of a plan, a scenario or a name that changes no figure, since releases "
            "before 0.3.0 stored no digests. Figures that they lack are skipped, and so are "
            "estimated positions, GeoJSON and saved requests, which 0.3.0 makes differently."
        ]
    version = (document.get("provenance") or {}).get("twin_version", __version__)
    if version == __version__:
        return Comparer(), []
    return Comparer(is_other_release=True), [
        f"Figures that release {version}, which stored this, lacks. This is {__version__}, so "
        "confirm any difference with that release."
    ]


def allowing_for_machine(
    comparer: Comparer, stored: Mapping[str, Any], replayed: Mapping[str, Any]
) -> tuple[Comparer, list[str]]:
    """Widen the tolerances of positions if a summary shows another machine's arithmetic."""
    if "position" in comparer.skipped or not has_other_last_bits(stored, replayed):
        return comparer, []
    widened = replace(comparer, skipped=comparer.skipped | _AT_A_LIMIT, tolerances=ANOTHER_MACHINE)
    return widened, [
        "Small changes of estimated positions. Their last bits show another machine's arithmetic, "
        "so their errors may differ by 2%, and the causes of lost accuracy are skipped."
    ]
