"""Says how far a stored number may be from the replayed one.

Most numbers may differ only in their last bits, and those of the position files by their rounding.
Where the geometry is poor, however, the TDOA solver amplifies another processor's rounding to a
share of the position's own standard deviation σ. A tolerance that always allowed for that would
hide edits. So it applies only to a result whose last bits show that it is from another machine.
docs/verify.md has the differences that were measured.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

_LAST_BITS = 1e-9  # as a share of the value
_NEAR_ZERO = 1e-12
_ROUNDING = 0.025  # in m, m/s or m². The position files have two decimals.
_METRES_PER_DEGREE = 1e5
_LENGTHS = ("height", "x", "y", "vx", "vy", "error_m")  # The last column of `coordinates` is too.
_COVARIANCES = ("var_x", "cov_xy", "var_y")


@dataclass(frozen=True)
class Tolerances:
    """How far numbers may differ. The defaults are for a result of this machine.

    Attributes:
        error_share: The share of its value by which a summary's position error or NEES may differ.
        held_share: The amount by which a share of steps within the accuracy may differ.
        position_share: The share of σ by which a position may differ, beyond its rounding.
        covariance_share: The share of σ² by which a covariance may differ, beyond its rounding.
        sigma_m: The σ of the position at hand. This default stands for one that is not stored.
    """

    error_share: float = 1e-6
    held_share: float = _NEAR_ZERO
    position_share: float = 0.0
    covariance_share: float = 0.0
    sigma_m: float = 1000.0

    def for_row(self, row: Mapping[str, Any]) -> "Tolerances":
        """Return the tolerances for a row of a CSV file. A true position has a σ of 0."""
        variances = [row.get("var_x"), row.get("var_y")]
        total = sum(each for each in variances if isinstance(each, int | float))
        return replace(self, sigma_m=math.sqrt(max(0, total)))

    def agree(self, stored: Any, replayed: Any, keys: Sequence[str | int]) -> bool:
        """Tell whether two values that `keys` lead to count as the same."""
        if isinstance(stored, bool) != isinstance(replayed, bool):
            return False
        if isinstance(replayed, float) and isinstance(stored, int | float):
            with suppress(OverflowError):
                amount = self._amount(replayed, keys)
                return math.isclose(stored, replayed, rel_tol=_LAST_BITS, abs_tol=amount)
        return bool(stored == replayed)

    def _amount(self, value: float, keys: Sequence[str | int]) -> float:
        last = keys[-1] if keys else ""
        length_m = _ROUNDING + self.position_share * self.sigma_m
        if last in ("lat", "lon") or ("coordinates" in keys and last in (0, 1)):
            return length_m / _METRES_PER_DEGREE
        if last in _COVARIANCES:
            return _ROUNDING + self.covariance_share * self.sigma_m**2
        if "estimate" in keys[2:]:  # of a track in a saved request
            return max(length_m, self.covariance_share * abs(value))
        if last in _LENGTHS or "coordinates" in keys:
            return length_m
        if _is_position_error(last):
            return self.error_share * abs(value)
        return self.held_share if last in ("held_share", "outside_share") else _NEAR_ZERO


ANOTHER_MACHINE = Tolerances(
    error_share=0.02, held_share=0.01, position_share=0.01, covariance_share=0.2
)


def has_other_last_bits(stored: Mapping[str, Any], replayed: Mapping[str, Any]) -> bool:
    """Tell whether a position error of a summary is nearly, but not exactly, that of its replay."""
    pairs = zip(_position_errors(stored), _position_errors(replayed), strict=False)
    return any(a != b and math.isclose(a, b, rel_tol=Tolerances.error_share) for a, b in pairs)


def _position_errors(summary: Mapping[str, Any]) -> Iterator[float]:
    for part in (summary.get("position") or {}, *summary["tracks"]):
        for key in sorted(part):
            if _is_position_error(key) and isinstance(part[key], float):
                yield part[key]


def _is_position_error(key: str | int) -> bool:
    return key == "nees" or str(key).endswith("_m")
