"""Collects where the receivers listened in a run, and how often each survey's band was heard.

Both come from one pass over `plans.jsonl`. The summary has only one rate for each survey, so the
rate at each frequency is counted again here, with the classes that the world uses.
"""

from collections.abc import Callable, Collection
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.model.band import MHZ, Band, merge_spans
from twin.report.folders import run_folder
from twin.report.folders.stored_run import StoredRun
from twin.report.html.packing import pack
from twin.truth.ground_truth import GroundTruth
from twin.world.spectrum_coverage import SpectrumCoverage, SurveyCoverage

_MAX_RECEIVER_STEPS = 400_000  # More would keep more plans, on a larger and slower page.
# More frequency bins show narrower gaps in a survey, on a larger page.
_BINS_ACROSS_SPECTRUM = 2000
_MAX_BINS_IN_ALL = 50_000  # This matters where many surveys overlap.


def tuning_data(run: StoredRun, plans_named: Collection[int]) -> dict[str, Any]:
    """Return the receivers' tuning, and the surveys' rates over all plans.

    Of a long run, the tuning is that of evenly spaced plans, and of the `plans_named`.

    Returns:
        A mapping with these keys.

        - `plansKept`: the numbers of the plans that `cells` holds, packed.
        - `plansEvery`: their stride.
        - `cells`: an index into `configurations` for each step, node and receiver, flattened in
          that order and packed. The index is negated if the receiver was tuned but down.
        - `configurations`: each distinct one as low, high, low, high, ... in MHz. The first is
          empty, so a cell of 0 is an idle receiver.
        - `surveys`: see `_survey_data`.
    """
    truth = run.truth
    down = _receivers_down(truth)
    spectrum = SpectrumCoverage()
    surveys = [
        SurveyCoverage(survey.band, truth.active_steps(survey), spectrum)
        for survey in truth.surveys
    ]
    actions = _open_and_close_by_step(surveys)

    receiver_steps = run.result.plans * truth.system.steps_per_plan * truth.system.receivers
    stride = -(-receiver_steps // _MAX_RECEIVER_STEPS)  # rounded up
    plans_kept = []
    index_of: dict[tuple[int, ...], int] = {(): 0}
    cells: list[int] = []
    step = 0
    for plan, line in enumerate(islice(run.lines(run_folder.PLANS), run.result.plans)):
        is_kept = plan % stride == 0 or plan in plans_named
        if is_kept:
            plans_kept.append(plan)
        for nodes in line["steps"]:
            for action in actions.get(step, ()):
                action()
            configurations = [bands or () for receivers in nodes for bands in receivers]
            heard: list[Band] = []
            for bands, is_down in zip(configurations, down[step].ravel().tolist(), strict=True):
                if surveys and not is_down:
                    heard += map(Band._make, bands)
                if is_kept:
                    edges = tuple(edge for band in bands for edge in band)
                    index = index_of.setdefault(edges, len(index_of))
                    cells.append(-index if is_down else index)
            spectrum.add_step(sorted(heard))
            step += 1
    return {
        "plansKept": pack(plans_kept),
        "plansEvery": stride,
        "cells": pack(cells),
        "configurations": [[edge / MHZ for edge in edges] for edges in index_of],
        "surveys": _survey_data(truth, surveys, steps_run=step),
    }


def band_mhz(band: Band) -> list[float]:
    return [band.low / MHZ, band.high / MHZ]


def _receivers_down(truth: GroundTruth) -> NDArray[np.bool_]:
    """Return which receivers are in an outage, indexed [step, node, receiver]."""
    down = np.zeros((truth.steps, truth.system.nodes, truth.system.receivers_per_node), bool)
    for node, receivers, steps in truth.outage_steps():
        down[steps.start : steps.stop, node, receivers] = True
    return down


def _open_and_close_by_step(surveys: list[SurveyCoverage]) -> dict[int, list[Callable[[], None]]]:
    """Return the calls to make before each step, so that a survey counts only its active steps."""
    actions: dict[int, list[Callable[[], None]]] = {}
    for survey in surveys:
        if survey.steps:
            actions.setdefault(survey.steps.start, []).append(survey.open)
            actions.setdefault(survey.steps.stop, []).append(survey.close)
    return actions


def _survey_data(
    truth: GroundTruth, coverages: list[SurveyCoverage], steps_run: int
) -> list[dict[str, Any]]:
    """Return an entry for each survey that was active in the steps that were run.

    `life` is its span of active steps. `rates` divides its band into equal bins, and gives for each
    the share of those steps in which it was heard.
    """
    surveyed = merge_spans(sorted(survey.band for survey in truth.surveys))
    surveyed_hz = sum(high - low for low, high in surveyed)
    entries = []
    for survey, coverage in zip(truth.surveys, coverages, strict=True):
        active_steps = min(coverage.steps.stop, steps_run) - coverage.steps.start
        if active_steps <= 0:
            continue
        bins_by_width = _BINS_ACROSS_SPECTRUM * survey.band.width // surveyed_hz
        bins = max(1, min(bins_by_width, _MAX_BINS_IN_ALL // len(coverages)))
        rates = coverage.profile().means(survey.band, bins) / active_steps
        entries.append(
            {
                "id": survey.id,
                "band": band_mhz(survey.band),
                "goal": survey.goal,
                "life": [coverage.steps.start, coverage.steps.stop],
                "rates": rates.round(4).tolist(),
            }
        )
    return entries
