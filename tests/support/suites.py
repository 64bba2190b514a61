"""A suite that is small enough for tests, and that is made by the tool that makes the real one."""

from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

from tools import references
from twin.study.bench import suite

NAME = "bench0"
RIVALS = ("greedy", "sweep")


def _family(utilization):
    def draw(rng):
        generate = {"tracks": rng.integer(6, 9), "surveys": 2, "utilization": utilization}
        return {"plans": 2, "scheduler": {"deadline": 60}, "generate": generate}

    return draw


def _with_sites(rng):
    sites = [
        {"lat": 50 + lat, "lon": 15 + lon} for lat, lon in ((0, 0), (0.2, 0), (0, 0.3), (0.2, 0.3))
    ]
    traffic = {"kind": "airliner", "range": ["10 km", "40 km"], "goal": 0.4, "height_error": 100}
    generate = {"tracks": rng.integer(6, 9), "surveys": 0, "utilization": 0.1, "traffic": traffic}
    system = {"sites": [site | {"height": 100} for site in sites]}
    return {"plans": 2, "scheduler": {"deadline": 60}, "system": system, "generate": generate}


@dataclass(frozen=True)
class _SmallSuite(suite.Suite):
    data: Path

    @property
    def folder(self):
        return self.data


@contextmanager
def small_suite(folder):
    """Offer `bench0`, with two families of three instances and two rivals, and yield it.

    Its data is made in `folder`, unless it is there already.
    """
    small = _SmallSuite(NAME, {"heavy": _family(2), "moving": _with_sites}, folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(suite.SUITES, NAME, small)
        patch.setattr(suite, "INSTANCES_PER_FAMILY", 3)
        patch.setattr("twin.study.compare.execution.measure_slowdown", lambda: 1.0)
        patch.setattr("twin.study.bench.jobs.RIVAL_OPTIONS", {name: {} for name in RIVALS})
        patch.setattr("twin.study.bench.jobs.find_spec", lambda name: True)
        patch.setattr(references, "RIVAL_OPTIONS", {name: {} for name in RIVALS})
        patch.setattr(references, "RIVAL_OPTIONS_BY_KEY", {})
        if not (folder / suite.INSTANCES_FILE).exists():
            references.freeze_instances(small)
            references.run_rivals(small, folder / "runs", jobs=1)
        yield small
