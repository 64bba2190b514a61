"""Packs long lists of whole numbers into text, which `unpack` in `assets/run/record.js` undoes.

The method is delta coding, then zigzag coding, then digits of variable length, as in the Encoded
Polyline format of web maps.

Each number is replaced by its difference d from the one before, and that by 2d if d ≥ 0 and by
−2d − 1 otherwise. The result is written in base 32, lowest digit first. A digit is the character
63 + digit, plus 32 if more digits follow. So a series that changes slowly takes one character for
each number, and an hour of fixes fits in a page.
"""

import numpy as np
from numpy.typing import ArrayLike

_BITS = 5
_FIRST_CHARACTER = 63


def pack(numbers: ArrayLike) -> str:
    """Return the text for a list of numbers, each rounded to a whole one."""
    differences = np.diff(np.rint(numbers).astype(np.int64), prepend=0)
    unsigned = np.where(differences < 0, -2 * differences - 1, 2 * differences)
    max_digits = int(unsigned.max(initial=0)).bit_length() // _BITS + 1
    rests = unsigned[:, None] >> _BITS * np.arange(max_digits)
    is_written = rests > 0
    is_written[:, 0] = True
    base = 1 << _BITS
    characters = _FIRST_CHARACTER + rests % base + base * (rests >= base)
    return str(characters[is_written].astype(np.uint8).tobytes(), "ascii")
