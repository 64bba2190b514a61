"""The numerics of position: geodesy, radio propagation, TDOA multilateration and tracking.

Arrival times go in, and positions and tracks come out, each with its covariance. The functions take
and return NumPy arrays, work on many fixes or tracks at once, and know nothing of scenarios or of
the ground truth. Start with `tdoa.py`, and then read `tracker.py`.

    tdoa.py               estimates a position from the times at which the nodes heard a signal
    gauss_newton.py       refines a position for that solver, by least squares
    initial_estimates.py  gives the solver its starting points, in closed form
    cramer_rao.py         linearises the measurement model, and bounds the error of a position
    tracker.py            turns a series of positions into a track, with a Kalman filter
    hypotheses.py         keeps two such filters for a track whose fixes have two solutions
    projection.py         maps the earth to the plane on which tracks are kept
    links.py              says which sites hear an emitter, with or without terrain
    propagation.py        says how far a signal carries over a smooth earth
    terrain/              has the ground, line of sight over it, and diffraction
    earth.py              converts between coordinates on the WGS 84 ellipsoid
    small_matrices.py     has quick forms of linear algebra, for stacks of tiny matrices

Lengths are in metres. A position is geodetic (latitude, longitude, height), ECEF (earth-centred,
earth-fixed x, y, z) or projected (x, y on the plane).
"""
