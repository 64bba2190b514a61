"""Reads elevation files as people download them, and joins them into one model of the ground.

Start with `mosaic.py`, which is all that other packages use.

    mosaic.py      interpolates heights across the files, and says what it had to assume
    formats.py     recognises a file's format, or says why the file is not elevation
    hgt.py         reads SRTM tiles, with NumPy alone
    raster.py      reads GeoTIFF and DTED, through rasterio
    esri_ascii.py  reads ESRI ASCII grids
    placing.py     finds where on earth the samples of GeoTIFF, DTED and ESRI ASCII lie
    grid.py        says what the readers return
    blocks.py      keeps the parts of the files that are in use, in bounded memory
    voids.py       tells voids from the sea and from margins, and fills them
    sea.py         tells the sea floor from land below sea level
"""
