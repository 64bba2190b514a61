"""Checks the arrays of numbers that callers give to the public functions."""

import math

import numpy as np

from twin.errors import InputError, quote
from twin.model.arrays import Floats


def finite_array(
    name: str, given: object, wanted: str = "finite numbers, with none missing"
) -> Floats:
    """Convert the argument `name` to floats, or raise InputError saying what is `wanted`."""
    try:
        values = np.array(given, float)
    except (TypeError, ValueError):
        values = np.array(math.nan)
    if not np.isfinite(values).all():
        raise InputError(f"{name}: found {quote(given)}. Give {wanted}.")
    return values
