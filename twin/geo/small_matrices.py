"""Linear algebra on stacks of tiny vectors and matrices, where NumPy's general routines are slow.

Those spend far longer on starting each matrix or sum than on its arithmetic.
"""

import numpy as np

from twin.model.arrays import Floats

_COFACTOR_SIGNS = np.array([[1.0, -1.0], [-1.0, 1.0]])


def squared_lengths(vectors: Floats) -> Floats:
    """Return ‖v‖², (...), for (..., k) vectors."""
    squares: Floats = np.einsum("...i,...i", vectors, vectors)
    return squares


def inverse_2x2(matrices: Floats) -> Floats:
    """Return the inverses of (..., 2, 2) matrices, each as its adjugate over its determinant."""
    determinants = matrices[..., 0, 0] * matrices[..., 1, 1]
    determinants -= matrices[..., 0, 1] * matrices[..., 1, 0]
    adjugates = matrices[..., ::-1, ::-1].mT * _COFACTOR_SIGNS
    inverses: Floats = adjugates / determinants[..., None, None]
    return inverses
