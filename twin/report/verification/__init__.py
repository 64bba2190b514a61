"""Checks a stored result by making its files again from its plans, and comparing the two.

No list of figures is kept here: whatever a run or a comparison writes is compared.

    findings.py     `Verification`, the outcome, and the differences that it lists
    differences.py  compares two documents or files
    tolerances.py   how far their numbers may differ
    releases.py     what a result of an earlier release lacks, or has computed differently
    run.py          checks a run's folder. Start here.
    comparison.py   checks a comparison's folder
    benchmark.py    checks what a benchmark adds to that
    rerun.py        asks the scheduler for the stored plans again
    schedulers.py   decides which code a rerun may start

This proves that the figures follow from the stored plans. Only a rerun ties the plans to a
scheduler. Planning times, and which plans were lost, are taken on trust. docs/verify.md has more.
"""
