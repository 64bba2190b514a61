"""Works the position figures out again from a run's records of truth, fixes and tracks."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import geodesy
from tests.support.worlds import drive, mhz, parked
from twin.model.sites_and_motion import MOTION_PRIORS
from twin.world.positions.scores import PositionScores
from twin.world.records import ExecutedPlan, PositionSamples

STEP_S = 0.2
STEPS = 250


def target(name, low, start, end, **keys):
    path = [[0, *geodesy.place(*start).tolist()], [50, *geodesy.place(*end).tolist()]]
    emitter = {"band": [low, low + 5], "on_air": keys.pop("on_air", None)}
    return {"id": name, "goal": 1, "path": path, "emitters": [emitter], **keys}


# The run is longer than the window in which true positions are kept, and one track comes after it.
TRACKS = [
    target("near", 110, (9, 60, 9000), (12, 20, 9000), accuracy=6, height_error=30, vanish=45.1),
    target("far", 120, (70, 200, 9000), (75, 205, 9000), appear=3.3, on_air=[[5, 9], [30, 31]]),
    target("unheard", 510, (20, 0, 900), (21, 0, 900), accuracy=100, appear=39.9),
    target("late", 130, (8, 300, 4000), (9, 250, 4000), accuracy=20, kind="agile", appear=41),
    target("never", 140, (8, 0, 4000), (9, 0, 4000), accuracy=20, appear=60),
]
ACTIVE_STEPS = [range(226), range(16, STEPS), range(199, STEPS), range(205, STEPS), range(0)]


@pytest.fixture(scope="module")
def run():
    records = []
    world = {"plans": 25, "system": geodesy.system(), "tracks": TRACKS}
    result, requests = drive(world, parked(mhz(100, 200)), records)
    plans = [record.positions for record in records if isinstance(record, ExecutedPlan)]
    truth, fixes, tracks = map(joined, zip(*plans, strict=True))
    return SimpleNamespace(
        result=result, requests=requests, truth=truth, fixes=fixes, tracks=tracks
    )


def joined(samples):
    columns = zip(*samples, strict=True)
    return PositionSamples(*(None if c[0] is None else np.concatenate(c) for c in columns))


def true_positions(samples):
    start, end = np.array([track["path"] for track in TRACKS])[samples.rows, :, 1:].swapaxes(0, 1)
    return start + (end - start) * ((samples.steps + 0.5) * STEP_S / 50)[:, None]


def rms(errors):
    return pytest.approx(np.sqrt(np.mean(errors**2))) if len(errors) else None


def test_the_truth_has_each_target_at_the_middle_of_each_of_its_steps(run):
    assert [run.truth.steps[run.truth.rows == row].tolist() for row in range(5)] == [
        list(steps) for steps in ACTIVE_STEPS
    ]
    assert run.truth.geodetic == pytest.approx(true_positions(run.truth))


def test_each_error_is_the_distance_over_the_ground_from_the_truth(run):
    for samples in (run.fixes, run.tracks):
        distances = geodesy.horizontal(samples.geodetic, true_positions(samples))
        assert samples.errors == pytest.approx(distances, rel=0.01, abs=0.01)


def test_the_figures_of_each_track_follow_from_its_errors(run):
    for row, (track, found) in enumerate(zip(TRACKS, run.result.tracks, strict=True)):
        errors = run.tracks.errors[run.tracks.rows == row]
        assert found.position_rmse_m == rms(errors)
        assert found.fix_rmse_m == rms(run.fixes.errors[run.fixes.rows == row])
        steps = len(ACTIVE_STEPS[row])
        if not steps:
            assert found.held_share is found.tracked_share is found.ospa_m is None
            continue
        held = np.sum(errors <= track["accuracy"]) / steps if "accuracy" in track else None
        assert (found.held_share, found.tracked_share) == (held, len(errors) / steps)
        ospa_m = (errors.clip(max=2000).sum() + 2000 * (steps - len(errors))) / steps
        assert found.ospa_m == pytest.approx(ospa_m)


def test_the_figures_of_the_run_pool_all_tracks(run):
    position, tracks = run.result.position, run.tracks
    assert (position.rmse_m, position.fix_rmse_m) == (rms(tracks.errors), rms(run.fixes.errors))
    quantiles = np.quantile(tracks.errors, [0.5, 0.95], method="inverted_cdf")
    assert [position.median_m, position.p95_m] == pytest.approx(quantiles, rel=0.00051)
    assert position.tracked_share == len(tracks.errors) / sum(map(len, ACTIVE_STEPS))
    assert position.fixes == len(run.fixes.errors)

    accuracies = np.array([track.get("accuracy", -1) for track in TRACKS])
    judged = sum(len(ACTIVE_STEPS[row]) for row in np.flatnonzero(accuracies > 0))
    held = np.sum(tracks.errors <= accuracies[tracks.rows]) / judged
    assert (position.held_share, position.outside_share) == pytest.approx((held, 1 - held))

    keys = zip(run.truth.rows, run.truth.steps, strict=True)
    truth = dict(zip(keys, run.truth.projected, strict=True))
    offsets = tracks.projected - [truth[key] for key in zip(tracks.rows, tracks.steps, strict=True)]
    nees = np.einsum("ni,nij,nj->n", offsets, np.linalg.inv(tracks.covariances), offsets)
    assert position.nees == pytest.approx(nees.mean())


def test_a_request_has_the_track_as_its_last_fix_left_it(run):
    """This near the sites, the plane's axes are east and north to within a fifth of a degree."""
    estimate = run.requests[10].tracks[0].estimate
    assert (estimate.step, estimate.height_error) == (89, 30)
    assert estimate.process_noise == MOTION_PRIORS["airliner"].process_noise
    (at,) = np.flatnonzero((run.tracks.rows == 0) & (run.tracks.steps == 89))
    assert estimate.position == pytest.approx(run.tracks.geodetic[at])
    assert estimate.velocity == pytest.approx(run.tracks.velocities[at], abs=1)
    covariance = np.array(estimate.covariance)
    assert covariance[:2, :2] == pytest.approx(run.tracks.covariances[at], rel=0.05, abs=0.05)
    assert (np.linalg.eigvalsh(covariance) > 0).all()


def test_a_run_without_any_position_has_no_errors_and_the_worst_ospa():
    world = {"plans": 1, "system": geodesy.system(), "tracks": TRACKS[:1]}
    position = drive(world, parked())[0].position
    assert position.rmse_m is position.median_m is position.p95_m is position.nees is None
    assert (position.tracked_share, position.held_share, position.ospa_m) == (0, 0, 2000)
    assert (position.fixes, position.ambiguous_fixes, position.dropped_fixes) == (0, 0, 0)


def test_the_noise_of_the_fixes_is_that_of_release_0_2_0(run):
    """Stored baselines rely on these draws. The tolerance is for where the solver stops."""
    errors_m = [run.result.tracks[row].fix_rmse_m for row in (0, 3)]
    assert errors_m == pytest.approx([5.2232, 3.8085], rel=1e-3)


def test_fixes_that_too_few_nodes_heard_add_up_over_the_plans():
    world = {"plans": 3, "system": geodesy.system(geodesy.STAR[:2]), "tracks": TRACKS[:1]}
    assert drive(world, parked(mhz(100, 200)))[0].position.dropped_fixes == 30


def test_a_fix_whose_error_would_be_tens_of_kilometres_gives_no_position():
    distant = target("t", 110, (300, 60, 12_000), (301, 60, 12_000))
    world = {"plans": 1, "system": geodesy.system(timing_noise="1 us"), "tracks": [distant]}
    position = drive(world, parked(mhz(100, 200)))[0].position
    assert (position.fixes, position.dropped_fixes, position.tracked_share) == (0, 10, 0)


def test_each_fix_counts_once_as_a_position_as_ambiguous_or_as_dropped():
    """With three sites, some bearings have two solutions. Every target is fixed in every step."""
    places = [(60, bearing, 9000) for bearing in range(0, 360, 15)]
    tracks = [target(f"t{i}", 110, at, at, height_error=100) for i, at in enumerate(places)]
    world = {"plans": 2, "system": geodesy.system(geodesy.STAR[1:]), "tracks": tracks}
    position = drive(world, parked(mhz(100, 200)))[0].position
    assert position.fixes > position.ambiguous_fixes > 0
    assert position.fixes + position.ambiguous_fixes + position.dropped_fixes == 20 * len(tracks)


@pytest.mark.parametrize(
    ("error_m", "median_m"), [(0, 1e-3), (1.5e-3, 1.5e-3), (1e9, 1e-3 * np.exp(25))]
)
def test_the_quantiles_span_one_millimetre_to_72_000_km(error_m, median_m):
    scores = PositionScores([SimpleNamespace(spec=SimpleNamespace(accuracy=None))])
    scores.add_track_samples(np.array([0]), np.array([error_m]), np.zeros(1))
    assert scores.summarize(np.array([1])).median_m == pytest.approx(median_m, rel=0.00051)


def test_an_error_of_exactly_the_accuracy_is_within_it():
    scores = PositionScores([SimpleNamespace(spec=SimpleNamespace(accuracy=50))])
    scores.add_track_samples(np.array([0, 0]), np.array([50, 50.001]), np.zeros(2))
    assert scores.summarize(np.array([2])).held_share == 0.5


@pytest.mark.parametrize("emitters", [[[110, 115]], [[110, 115], [310, 315]]])
def test_of_two_fixes_on_equally_many_nodes_the_first_gives_the_position(emitters):
    """The two take different nodes, and either the same emitter or one each."""
    track = TRACKS[0] | {"emitters": [{"band": band} for band in emitters]}
    world = {"plans": 1, "system": geodesy.system(fix_nodes=3), "tracks": [track]}
    low = emitters[-1][0]
    first, second = mhz(100, 200), mhz(low - 5, low + 95)

    def error_m(first, second):
        step = [[first, None], [first, second], [first, second], [None, second]]
        return drive(world, lambda request: [step] * 10)[0].position.fix_rmse_m

    assert error_m(first, second) == error_m(first, None) != error_m(None, second)
