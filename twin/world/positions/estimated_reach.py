"""Works out a track's `reach` for requests, from its estimate alone and never from the truth."""

from collections.abc import Sequence

import numpy as np

from twin.geo.links import Links
from twin.model.sites_and_motion import Estimate

# An estimate may lie under the ground, from where nothing is seen. The target cannot, so it is
# taken to be at least as high as an antenna on a vehicle.
_MIN_HEIGHT_ABOVE_GROUND_M = 2.0


class EstimatedReach:
    """Says, for each of several estimates, which of the system's nodes have it in line of sight."""

    def __init__(self, links: Links) -> None:
        self._links = links

    def __call__(self, estimates: Sequence[Estimate]) -> list[tuple[bool, ...]]:
        positions = np.array([estimate.position for estimate in estimates])
        if landscape := self._links.landscape:
            lowest_m = landscape.ground_m(positions) + _MIN_HEIGHT_ABOVE_GROUND_M
            positions[:, 2] = np.maximum(positions[:, 2], lowest_m)
        return list(map(tuple, self._links.in_sight(positions).tolist()))
