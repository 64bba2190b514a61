"""The numerics of terrain: the height of the ground, what it hides, and what it costs a signal.

`twin.geo.links` puts these together, and is the place to start.

    ground.py       says what a model of the ground must answer, and has the level one
    synthetic.py    draws ridges and valleys from a seed. Real ones come from `twin.elevation`
    skyline.py      tabulates what one antenna sees, for line of sight
    diffraction.py  computes the loss along a profile, by the delta-Bullington method
    landscape.py    joins a ground to the refraction above it, and keeps the tables for reuse
"""
