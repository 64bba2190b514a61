"""Condenses what the world has counted into a `Result`. `result.py` defines each figure."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from twin.model.band import SECOND, Band
from twin.model.system import steps_to_seconds
from twin.scenario.schema import elevation_files_of
from twin.scenario.sections import SurveySpec, TaskSpec
from twin.truth.ground_truth import GroundTruth
from twin.world import result, theta
from twin.world.delays import delays
from twin.world.spectrum_coverage import CoverageProfile, SurveyCoverage
from twin.world.targets import Target
from twin.world.world import World

_STRIP_BINS = 120  # the number of rates in a summary's `coverage`


def summarize(
    world: World, scheduler: str, options: Mapping[str, Any], deadline_enforced: bool
) -> result.Result:
    """Return the result of the plans that have been executed. The world can go on afterwards.

    The world does not know `scheduler`, `options` and `deadline_enforced`, which are copied into
    the result. Its `bound` is left None.
    """
    truth = world.truth
    scenario = truth.scenario
    system = truth.system
    scene = world.scene
    referee = world.referee
    stats = world.plan_cycle.scheduler_stats
    elapsed_steps = referee.elapsed_steps
    receiver_steps = max(1, elapsed_steps * system.receivers)
    running = world.running_theta()

    position, position_fields = _position_figures(world)
    tracks = tuple(
        _track_result(world, target, position_fields.get(target, {})) for target in scene.targets
    )
    survey_coverages = list(zip(truth.surveys, scene.survey_coverages, strict=True))
    surveys = tuple(
        _survey_result(spec, coverage, elapsed_steps) for spec, coverage in survey_coverages
    )

    appeared = [track for track in tracks if track.active_steps]
    lifetimes_s = [
        _seconds_since_appearance(truth, target, min(elapsed_steps, target.steps.stop) - 1)
        for target, track in zip(scene.targets, tracks, strict=True)
        if track.active_steps
    ]
    time_to_first_fix = delays([track.time_to_first_fix_seconds for track in appeared], lifetimes_s)
    time_to_discover = None
    if scenario.discovery == "survey":
        discoveries_s = [track.time_to_discover_seconds for track in appeared]
        time_to_discover = delays(discoveries_s, lifetimes_s)

    nodes_per_fix = None
    if referee.fixing_configurations:
        nodes_per_fix = referee.nodes_tuned_for_fixes / referee.fixing_configurations

    return result.Result(
        name=scenario.name,
        scheduler=scheduler,
        options=dict(options),
        seed=scenario.seed,
        plans=elapsed_steps // system.steps_per_plan,
        partial=elapsed_steps < truth.steps,
        theta=running.theta,
        theta_tracks=running.theta_tracks,
        theta_surveys=running.theta_surveys,
        demand=running.demand,
        bound=None,
        deadline_misses=stats.failure_counts["deadline_miss"],
        scheduler_errors=stats.failure_counts["crash"] + stats.failure_counts["illegal_plan"],
        deadline_seconds=scenario.deadline / SECOND,
        construction_seconds=result.Construction(
            stats.mean_construction_s, stats.max_construction_s
        ),
        receiver_use=referee.busy_receiver_steps / receiver_steps,
        receiver_down_share=world.nodes.down_receiver_steps / receiver_steps,
        never_observed_share=_never_observed_share(survey_coverages, elapsed_steps),
        worst_served=_worst_served([*tracks, *surveys]),
        time_to_discover=time_to_discover,
        time_to_first_fix=time_to_first_fix,
        receiver_seconds_on_departed=steps_to_seconds(system, referee.receiver_steps_on_departed),
        tracks=tracks,
        surveys=surveys,
        failures=tuple(stats.examples),
        coverage=_coverage_strip(truth, scene.coverage.profile(), elapsed_steps),
        stand_ins=stats.stand_ins,
        deadline_enforced=deadline_enforced,
        interception=_interception(appeared),
        reported=dict(stats.reported),
        position=position and replace(position, served_share=_served_share(tracks)),
        nodes_per_fix=nodes_per_fix,
        outages=_outages(world),
        starvation=stats.starvation,
        terrain_files=tuple(
            result.TerrainFile(file.name, str(file.sha256)) for file in elevation_files_of(scenario)
        ),
    )


def _task_fields(
    spec: TaskSpec, active_steps: int, observed_steps: float, shortfall: float, elapsed_steps: int
) -> dict[str, Any]:
    """Return the fields of `TaskResult`, which tracks and surveys share."""
    due_steps = theta.track_shortfall(spec.goal, active_steps, 0)
    return {
        "id": spec.id,
        "goal": spec.goal,
        "weight": spec.weight,
        "observed_rate": observed_steps / active_steps if active_steps else 0.0,
        "theta": theta.task_term(spec.weight, shortfall, elapsed_steps),
        "active_steps": active_steps,
        "share_of_goal": (due_steps - shortfall) / due_steps if due_steps else 1.0,
    }


def _track_result(
    world: World, target: Target, position_fields: dict[str, Any]
) -> result.TrackResult:
    truth = world.truth
    elapsed_steps = world.referee.elapsed_steps
    active_steps = theta.count_active(target.steps, elapsed_steps)
    shortfall = theta.track_shortfall(target.spec.goal, active_steps, target.fixed_steps)
    unfixed_steps = world.scene.cause_ledger.unfixed_steps(target, elapsed_steps)

    def seconds_until(step: int | None) -> float | None:
        return None if step is None else _seconds_since_appearance(truth, target, step)

    task = _task_fields(target.spec, active_steps, target.fixed_steps, shortfall, elapsed_steps)
    tracked_share = position_fields.get("tracked_share")
    return result.TrackResult(
        **task,
        observed_steps=target.fixed_steps,
        longest_gap_seconds=steps_to_seconds(truth.system, target.longest_gap(elapsed_steps)),
        time_to_discover_seconds=seconds_until(target.discovery_step),
        time_to_first_fix_seconds=seconds_until(target.first_fix_step),
        unfixed_steps=unfixed_steps,
        on_air_steps=active_steps - unfixed_steps["silent"],
        heard_steps=target.heard_steps,
        bursts=target.bursts if active_steps else 0,
        bursts_caught=target.bursts_caught,
        bursts_fixed=target.bursts_fixed,
        **position_fields,
        served_share=tracked_share and min(tracked_share, task["share_of_goal"]),
    )


def _survey_result(
    spec: SurveySpec, coverage: SurveyCoverage, elapsed_steps: int
) -> result.SurveyResult:
    active_steps = theta.count_active(coverage.steps, elapsed_steps)
    profile = coverage.profile()
    mean_observed_steps = float(profile.means(spec.band, 1)[0])
    shortfall = theta.survey_shortfall(spec.goal, active_steps, profile)
    never_observed_hz = int(profile.widths_hz[profile.counts == 0].sum()) if active_steps else 0
    return result.SurveyResult(
        **_task_fields(spec, active_steps, mean_observed_steps, shortfall, elapsed_steps),
        never_observed_share=never_observed_hz / spec.band.width,
    )


def _position_figures(world: World) -> tuple[result.Position | None, dict[Target, dict[str, Any]]]:
    """Return the run's `Position`, and the position fields of each track that has a path."""
    pipeline = world.position_pipeline
    if pipeline is None:
        return None, {}
    scores = pipeline.scores
    active_steps = pipeline.active_steps(world.referee.elapsed_steps)
    fields_by_target: dict[Target, dict[str, Any]] = {
        target: {
            "position_rmse_m": scores.track_errors.rms(row),
            "fix_rmse_m": scores.fix_errors.rms(row),
            "held_share": scores.share_within_accuracy(row, active_steps),
            "tracked_share": scores.tracked_share(row, active_steps),
            "ospa_m": scores.ospa_m(row, active_steps),
        }
        for target, row in pipeline.row_of.items()
    }
    position = scores.summarize(active_steps)
    if pipeline.outside and position.held_share is not None:
        position = replace(position, outside_steps=pipeline.outside.outside_steps(slice(None)))
        for target, row in pipeline.row_of.items():
            if fields_by_target[target]["held_share"] is not None:
                fields_by_target[target]["outside_steps"] = pipeline.outside.outside_steps(row)
    return position, fields_by_target


def _served_share(tracks: Sequence[result.TrackResult]) -> float | None:
    """Return the mean of the tracks' served shares, weighted by their active steps."""
    steps = sum(track.active_steps for track in tracks if track.served_share is not None)
    served_steps = sum(track.active_steps * (track.served_share or 0) for track in tracks)
    return served_steps / steps if steps else None


def _outages(world: World) -> tuple[result.Outage, ...]:
    system = world.truth.system
    nodes = world.nodes
    return tuple(
        result.Outage(
            node=node + 1,
            site=system.sites[node].name if system.sites else None,
            down_seconds=steps_to_seconds(system, nodes.down_steps[node]),
            degraded_seconds=steps_to_seconds(system, nodes.degraded_steps[node]),
        )
        for node in sorted({*nodes.down_steps, *nodes.degraded_steps})
    )


def _seconds_since_appearance(truth: GroundTruth, target: Target, step: int) -> float:
    """Return the time from the target's true appearance to the end of a step, to the nanosecond."""
    return round(steps_to_seconds(truth.system, step + 1) - target.spec.appear / SECOND, 9)


def _worst_served(tasks: Sequence[result.TaskResult]) -> result.WorstServed | None:
    with_demand = [task for task in tasks if task.active_steps and task.goal and task.weight]
    if not with_demand:
        return None
    worst = min(with_demand, key=lambda task: task.share_of_goal)
    return result.WorstServed(worst.id, worst.share_of_goal)


def _interception(tracks: Sequence[result.TrackResult]) -> result.Interception | None:
    def total(field: str) -> int:
        return sum(getattr(track, field) for track in tracks)

    on_air_steps = total("on_air_steps")
    if not on_air_steps:
        return None
    return result.Interception(
        heard_share=total("heard_steps") / on_air_steps,
        fixed_share=total("observed_steps") / on_air_steps,
        bursts_caught_share=total("bursts_caught") / total("bursts"),
        bursts_fixed_share=total("bursts_fixed") / total("bursts"),
    )


def _never_observed_share(
    surveys: Sequence[tuple[SurveySpec, SurveyCoverage]], elapsed_steps: int
) -> float:
    """Return the share of the spectrum that some survey asked for, and that none of them got."""
    with_goal = [
        (spec, coverage)
        for spec, coverage in surveys
        if spec.goal and theta.count_active(coverage.steps, elapsed_steps)
    ]
    if not with_goal:
        return 0.0
    surveyed_hz = _union_width_hz([CoverageProfile.flat(spec.band, 1) for spec, _ in with_goal])
    observed_hz = _union_width_hz([coverage.profile() for _, coverage in with_goal])
    return (surveyed_hz - observed_hz) / surveyed_hz


def _union_width_hz(profiles: Sequence[CoverageProfile]) -> int:
    """Return the width of the spectrum in which at least one of the profiles is above 0."""
    total = CoverageProfile.total(profiles)
    return int(total.widths_hz[total.counts > 0].sum())


def _coverage_strip(
    truth: GroundTruth, profile: CoverageProfile, elapsed_steps: int
) -> result.CoverageStrip | None:
    bands = [survey.band for survey in truth.surveys]
    bands += [emitter.band for track in truth.tracks for emitter in track.emitters]
    if not bands:
        return None
    extent = Band(min(band.low for band in bands), max(band.high for band in bands))
    rates = profile.means(extent, _STRIP_BINS) / max(1, elapsed_steps)
    return result.CoverageStrip(extent.low, extent.high, tuple(rates.round(6).tolist()))
