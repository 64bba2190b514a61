"""The live view of `twin run --watch`.

`state.py` keeps what there is to show. `frame.py` lays that out for a terminal of any size, with
the panels of `receivers.py` and `spectrum.py`. `display.py` is the observer, which decides when to
draw, and `screen.py` looks after the terminal.
"""
