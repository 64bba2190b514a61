"""A finite set of configurations, among which one is as good as any other at any prices."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from twin.model.shapes import Shape
from twin.model.system import System
from twin.model.tasks import Emitter
from twin.planning.geometry import Columns, Integers, expand, meeting


def listening_columns(system: System, cell_edges: Integers) -> Columns:
    """What a configuration hears is linear in its position until an edge meets a cell's edge."""
    return Columns({s: meeting(system, s, cell_edges) for s in system.widest_shapes()})


def fixing_columns(system: System, cell_edges: Integers, emitters: Sequence[Emitter]) -> Columns:
    """Emitters' edges matter too, and so does the widest width that each emitter's limit allows."""
    points = np.union1d(cell_edges, np.array([e.band for e in emitters], np.int64))
    starts = {shape: meeting(system, shape, points) for shape in system.widest_shapes()}
    narrow: defaultdict[Shape, list[Emitter]] = defaultdict(list)
    for emitter in emitters:
        for shape in system.widest_shapes(emitter.max_bandwidth):
            if shape not in starts:
                narrow[shape].append(emitter)
    for shape, limited in narrow.items():
        # A narrower band is of use only while it holds an emitter that needs it.
        low, high = np.array([emitter.band for emitter in limited]).T
        _, near = expand(*np.searchsorted(points, (high - shape[0], low + shape[0] + 1)))
        starts[shape] = meeting(system, shape, points[near])
    return Columns(starts)
