"""Writes a coverage map as a GeoTIFF. Importing this needs the `terrain` extra.

Each cell of the map is one pixel, with no resampling. The map's projection (see
`twin.geo.projection`) is the stereographic one of a sphere, applied to latitudes and longitudes on
WGS 84, with the radius N toward the east and M toward the north. So the file names that projection
for a sphere of the radius R, and its pixels are R / N cells wide and R / M cells high.
"""

import numpy as np
from rasterio import CRS, Affine, MemoryFile

from twin.geo import earth
from twin.report.formatting import one_line
from twin.report.text import coverage_wording
from twin.study.coverage_map import Coverage

_SPHERE_RADIUS_M = 6_378_137  # R. Any would do that PROJ takes for the earth's.
_NO_DATA = -9999.0


def coverage_geotiff(coverage: Coverage) -> bytes:
    """Return a file with two bands: the error with all nodes, and the number of nodes that hear.

    The first has no data where there is no fix, and the second where the target is under ground.
    """
    centre = earth.centroid(earth.site_positions(coverage.system.sites))
    crs = CRS.from_dict(
        proj="stere", lat_0=float(centre[0]), lon_0=float(centre[1]), R=_SPHERE_RADIUS_M, units="m"
    )
    east_m, north_m = coverage.range_m * _SPHERE_RADIUS_M / earth.curvature_radii(centre)
    size = len(coverage.axis_m)
    nodes_heard = np.where(coverage.under_ground, np.nan, coverage.nodes_heard)
    bands = np.stack((coverage.maps[0].error_m, nodes_heard))[:, ::-1]  # North comes first.
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=size,
            height=size,
            count=len(bands),
            dtype="float32",
            nodata=_NO_DATA,
            crs=crs,
            transform=Affine(2 * east_m / size, 0, -east_m, 0, -2 * north_m / size, north_m),
            compress="deflate",
            interleave="band",
        ) as raster:
            raster.write(np.nan_to_num(bands, nan=_NO_DATA).astype(np.float32))
            raster.descriptions = ("Least RMS error of one fix", "Nodes that hear the target")
            raster.units = ("m", "nodes")
            raster.update_tags(
                TIFFTAG_IMAGEDESCRIPTION=coverage_wording.heading(coverage),
                scenario=one_line(coverage.name),
                height_m=coverage.probe.height,
                above=coverage.probe.above,
                height_error_m=coverage.probe.height_error,
            )
        return bytes(memory.read())
