"""Turns fixes into positions and tracks, and scores those against the truth.

Only a world whose nodes have sites uses this package, and only for targets that have a path. Each
plan's fixes go in. Out come its `PositionRecords`, each target's `Estimate` for the next request,
and in the end the summary's `Position`. None of this affects how a given plan is scored in Θ.

The measurement model (`measurement.py`) gives node i the arrival time

    tᵢ = t₀ + ‖p − sᵢ‖ / c + bᵢ + σ·εᵢ,    εᵢ ~ N(0, 1)

from a target at p, with the node's site sᵢ and clock error bᵢ, an emission time t₀, and noise σ.
TDOA multilateration (`twin.geo.tdoa`) estimates p and its covariance from those times and a prior
on the height. A Kalman filter for each target (`filter_bank.py`) makes a track of the estimates.

The scores (`scores.py`) compare the track's horizontal position x̂, whose covariance is P, with the
true position x (`true_positions.py`), in every step from the track's first position on:

    RMSE = √(mean of ‖x̂ − x‖²)
    NEES = mean of (x̂ − x)ᵀ P⁻¹ (x̂ − x)

`outside/` then finds the cause of each step in which a track was outside its accuracy.

The solver and the filters never see the truth. Start at `pipeline.py`, which runs these stages in
turn. Throughout, a *row* is a target's number among those that have a path.
"""

from twin.world.positions.pipeline import PositionPipeline

__all__ = ["PositionPipeline"]
