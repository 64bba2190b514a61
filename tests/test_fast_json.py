"""`fast_json` writes what the standard encoder would, whichever of its two encoders is used."""

import json

import numpy as np
import pytest

from twin import fast_json
from twin.model.band import Band
from twin.model.tasks import Emitter


@pytest.mark.parametrize("odd", ["plain", "é\u2028", "\ud800", 2**70])
def test_values_come_back_exactly_from_ascii(odd):
    columns = np.array([[0.1 + 0.2, 1e-7], [1e300, -0.0]])
    text = fast_json.dumps([odd, Emitter(Band(1, 2), None), columns, columns.T, np.float64(0.5)])
    emitter = {"band": [1, 2], "max_bandwidth": None}
    expected = [odd, emitter, columns.tolist(), columns.T.tolist(), 0.5]
    assert json.loads(text.decode("ascii")) == expected


@pytest.mark.parametrize("value", [0.1 + 0.2, "é", "\ud800", float("inf")])
def test_it_reads_what_the_standard_encoder_writes(value):
    assert fast_json.loads(json.dumps([value]).encode()) == [value]
