"""Geometry for tests, straight from pymap3d and sharing no code with the product."""

import numpy as np
import pymap3d

SPEED = 0.299792458 / 1.0003
CENTRE = 50.0, 15.0


def place(km, bearing, height, centre=CENTRE):
    east, north = 1000 * km * np.sin(np.radians(bearing)), 1000 * km * np.cos(np.radians(bearing))
    lat, lon, _ = pymap3d.enu2geodetic(east, north, 0 * east, *centre, 0)
    return np.stack(np.broadcast_arrays(lat, lon, float(height)), axis=-1)


def star(centre=CENTRE):
    arms = (0, 0, 400), (15, 0, 350), (20, 120, 450), (25, 240, 300)
    return np.array([place(*arm, centre) for arm in arms])


STAR = star()


def system(sites=STAR, **more):
    listed = [dict(zip(("lat", "lon", "height"), site, strict=True)) for site in sites.tolist()]
    return {"nodes": len(sites), "sites": listed, "timing_noise": "10 ns", **more}


def ranges(sites, places):
    spots, nodes = (np.stack(pymap3d.geodetic2ecef(*own.T), -1) for own in (places, sites))
    return np.linalg.norm(spots[..., None, :] - nodes, axis=-1)


def horizontal(places, truth):
    east, north, _ = pymap3d.geodetic2enu(*places.T[:2], truth.T[2], *truth.T)
    return np.hypot(east, north)


def cramer_rao(sites, spot, noise_ns, height_error):
    """By numerical derivatives, with the time of emission as a fourth unknown."""
    moved = np.array([pymap3d.enu2geodetic(*step, *spot) for step in [*np.eye(3), *-np.eye(3)]])
    ahead, behind = ranges(sites, moved).reshape(2, 3, -1)
    slopes = np.c_[(ahead - behind).T / 2, np.ones(len(sites))] / (SPEED * noise_ns)
    bound = np.linalg.inv(slopes.T @ slopes + np.diag([0, 0, height_error**-2.0, 0]))
    return np.sqrt(bound[0, 0] + bound[1, 1])
