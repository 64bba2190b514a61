"""Makes the HTML pages, each a single file that works offline.

There are four: for a run, a comparison, a coverage map and an import. Each `*_page.py` returns a
`PageContent`, which holds the text as HTML, the numbers to plot, and the names of the scripts that
plot them. `page.py`, the place to start, puts that into one file with Plotly, the style sheet and
the scripts from `assets/`, which are ES modules.

For a run's page, `timeline.py` reads each track's history, and `moments.py` finds what to point the
reader to. The `*_data.py` files collect the numbers, and their docstrings define the keys that the
scripts read. Those are in `assets/run/`, where `state.js` keeps every view in step with one cursor
and one chosen task.
"""
