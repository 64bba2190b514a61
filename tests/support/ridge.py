"""A small world with one ridge, on an SRTM tile that the test writes.

The tile is N00E010. Its ground is a plain at 200 m, and a ridge 800 m above that runs north and
south along 10.6° E. Four sites stand on the plain, 7 to 20 km west of the crest.
"""

import numpy as np

from tests.support.tiles import write_hgt

PLAIN_M = 200
CREST_M = 1000
CREST_LON = 10.6
TILE = "N00E010.hgt"
SITES = [(0.42, 10.44), (0.58, 10.45), (0.50, 10.53), (0.50, 10.42)]


def ground_m(lon, crest_m=CREST_M):
    return np.interp(lon, CREST_LON + np.array([-0.02, 0, 0.02]), [PLAIN_M, crest_m, PLAIN_M])


def write_tile(folder, crest_m=CREST_M):
    folder.mkdir(parents=True, exist_ok=True)
    return write_hgt(folder, 0, 10, lambda lat, lon: ground_m(lon, crest_m))


def world(tile, *tracks, plans=2, **system):
    """Return the data of a scenario on that tile."""
    sites = [{"lat": lat, "lon": lon, "mast": 20} for lat, lon in SITES]
    return {
        "plans": plans,
        "scheduler": {"name": "greedy", "deadline": 60},
        "system": {"sites": sites, "terrain": {"files": [str(tile)]}, **system},
        "tracks": list(tracks),
    }


def target(track_id, lon, height_m, lat=0.5, eirp=None, **keys):
    """Return a track that stays in one place, at a height above the ground."""
    return {
        "id": track_id,
        "goal": 0.5,
        "height_above": "ground",
        "path": [[0, lat, lon, height_m]],
        "emitters": [{"band": [1000, 1020], "eirp": eirp}],
        **keys,
    }
