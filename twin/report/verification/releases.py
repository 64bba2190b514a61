"""Says how the result of an earlier release is compared: what it lacks, and what has changed."""

from collections.abc import Mapping
from typing import Any

from twin.report.folders.run_folder import FAILURES
from twin.report.verification.differences import Comparer
from twin.version import __version__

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


def has_digests(document: Mapping[str, Any]) -> bool:
    """Tell whether a summary or a comparison is of a release that stores digests."""
    return bool(_KEYS_SINCE_DIGESTS & document.keys())


def comparer_for(document: Mapping[str, Any]) -> tuple[Comparer, list[str]]:
    """Return how to compare a stored summary or comparison, and sentences on what that omits."""
    if not has_digests(document):
        return Comparer(is_earlier=True, skipped=_CHANGED_IN_RUNS), [
            "An edit of a plan, a scenario or a name that changes no figure, since releases "
            "before 0.3.0 stored no digests. Figures that they lack are skipped, and so are "
            "estimated positions, GeoJSON and saved requests, which 0.3.0 makes differently."
        ]
    version = (document.get("provenance") or {}).get("twin_version", __version__)
    if version == __version__:
        return Comparer(), []
    return Comparer(is_earlier=True), [
        f"Figures that release {version}, which stored this, lacks. This is {__version__}, so "
        "confirm any difference with that release."
    ]
