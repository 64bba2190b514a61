"""Tells the sea floor from land that lies below sea level.

Some elevation models give the depth of the sea, but a signal travels over its surface. Nothing in a
file tells a shallow sea from a dry basin, so they are told apart by place.
"""

import numpy as np

from twin.elevation.grid import near_longitude
from twin.model.arrays import Floats

# South, west, north and east in degrees, and the height in metres of the lowest land or lake.
_BASINS = {
    "Dead Sea and Jordan valley": (30.3, 35.1, 33.1, 35.8, -440),
    "Danakil and Lake Assal": (11.3, 40.0, 14.6, 42.5, -160),
    "Turpan": (42.2, 88.3, 43.2, 90.3, -160),
    "Qattara, Siwa and Faiyum": (28.3, 24.3, 30.7, 31.2, -140),
    "Caspian Sea": (36.3, 44.5, 50.5, 55.0, -29),
    "Karagiye": (43.1, 51.6, 43.8, 52.1, -135),
    "Akjagaya and Sarygamysh": (40.5, 56.5, 42.5, 58.8, -85),
    "Laguna del Carbón": (-49.8, -68.8, -49.3, -68.0, -110),
    "Death Valley": (35.7, -117.4, 36.9, -116.4, -90),
    "Salton Sea": (32.0, -116.4, 33.9, -115.1, -75),
    "Sebkha Tah": (27.5, -12.95, 27.8, -12.7, -60),
    "Lake Enriquillo": (18.3, -72.0, 18.7, -71.3, -46),
    "Chotts of Algeria and Tunisia": (33.5, 5.7, 34.8, 8.3, -40),
    "Lake Eyre": (-29.7, 136.3, -27.5, 138.5, -16),
    "Polders of the Netherlands": (51.7, 4.4, 53.0, 6.1, -7),
}


def lowest_surface_m(lat: Floats, lon: Floats) -> Floats:
    """Return the lowest height that land or water can have at each point: 0, except in a basin."""
    lon = near_longitude(lon, 0)
    lowest = np.zeros(len(lat))
    lat_min, lat_max, lon_min, lon_max = lat.min(), lat.max(), lon.min(), lon.max()
    for south, west, north, east, floor_m in _BASINS.values():
        if south <= lat_max and lat_min <= north and west <= lon_max and lon_min <= east:
            lowest[(south <= lat) & (lat <= north) & (west <= lon) & (lon <= east)] = floor_m
    return lowest
