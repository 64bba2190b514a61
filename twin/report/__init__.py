"""Presents results to people and to other programs.

A `Result`, `Comparison`, `Bound`, `Coverage` or the verdicts of a check go in. Terminal output,
folders of CSV and JSON files, HTML pages and JUnit XML come out. The package decides how results
are shown and stored. The figures themselves come from `twin.world` and `twin.study`.

    text/          the sentences that describe a result, for the terminal and the pages alike
    terminal/      summaries, tables and progress bars
    folders/       writing and reading the folders that `--out` names
    verification/  checking a stored folder against a replay of its plans
    html/          the self-contained pages
    export/        the tables, figures and method of a paper
    charts.py      a chart as numbers and words, for a page or an export to draw
    formatting.py  numbers as text, and the escaping of names that users chose
    junit.py       the verdicts of a check, for CI services

Start with `text/run_wording.py`, which holds what is said about a single run.
"""
