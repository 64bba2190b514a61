"""The numerics of terrain: the height of the ground, what it hides, and what it costs a signal.

ground.py       says what a model of the ground must answer, and has the level one
"""
