"""Checks the Gymnasium environment, policies as schedulers, and the training example."""

import runpy
import sys
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st

import twin
from tests.support.strategies import worlds
from tests.support.worlds import ROOT, SCENARIOS, scenario
from twin.gym import FEATURES, PolicyScheduler

TWIN = "twin.gym:Twin-v1"
POP_UP = SCENARIOS / "pop_up.yaml"


class AsOwed(PolicyScheduler):
    """Gives every task priority 0, and asks for the rate that it is owed."""

    def act(self, observation):
        owed = observation.reshape(-1, len(FEATURES))[:, FEATURES.index("owed")]
        return np.column_stack([np.zeros_like(owed), owed]).ravel()


def episode(env, act, seed):
    """Run one episode, and return its rewards and its Θ."""
    observation, _ = env.reset(seed=seed)
    rewards = []
    done = False
    while not done:
        assert observation in env.observation_space
        observation, reward, _, done, info = env.step(act(observation))
        rewards.append(reward)
    return rewards, info["theta"]


@pytest.mark.parametrize("name", ["paper", "pop_up"])
def test_the_checks_of_gymnasium_pass_without_a_warning(name):
    with warnings.catch_warnings(action="error"):
        check_env(gymnasium.make(TWIN, scenario=SCENARIOS / f"{name}.yaml").unwrapped)


def test_rewards_sum_to_the_theta_that_the_policy_gets_as_a_scheduler_on_that_seed():
    rewards, theta = episode(gymnasium.make(TWIN, scenario=POP_UP, plans=20), AsOwed().act, 7)
    run = twin.run(POP_UP, scheduler=f"{__file__}:AsOwed", seed=7, plans=20, deadline=60)
    assert (len(rewards), theta, run.scheduler_errors) == (20, run.theta, 0)
    assert sum(rewards) == pytest.approx(-theta, abs=1e-12)


@given(
    worlds(), st.sampled_from([0, 1, 9, np.nan, np.inf]), st.sampled_from([(1, 1), (0, 2), (4, 4)])
)
def test_any_action_in_any_world_becomes_a_legal_plan(world, scale, slots):
    env = gymnasium.make(TWIN, scenario=scenario(world), tracks=slots[0], surveys=slots[1])
    env.action_space.seed(1)
    rewards, theta = episode(env, lambda _: scale * env.action_space.sample(), 1)
    assert sum(rewards) == pytest.approx(-theta, abs=1e-12)


def test_actions_can_express_a_good_plan_and_a_bad_one():
    path = SCENARIOS / "paper.yaml"
    env = gymnasium.make(TWIN, scenario=path, plans=20)
    _, good = episode(env, AsOwed().act, 1)
    _, idle = episode(env, lambda _: np.zeros(env.action_space.shape), 1)
    paper = twin.run(path, plans=20, deadline=60)
    assert (good < paper.theta, idle) == (True, paper.demand)


def test_a_priority_decides_who_goes_short():
    tracks = [
        {"id": n, "goal": 1, "emitters": [{"band": [1000 * n, 1000 * n + 1]}]} for n in (1, 2, 3)
    ]
    env = gymnasium.make(
        TWIN, scenario=scenario({"plans": 2, "tracks": tracks}), tracks=3, surveys=0
    )
    episode(env, lambda _: np.array([0, 1, -1, 1, 1, 1]), 1)
    assert [track.observed_rate for track in env.unwrapped.simulation.result().tracks] == [1, 0, 1]


def test_tasks_without_a_slot_are_still_served():
    env = gymnasium.make(TWIN, scenario=SCENARIOS / "quiet.yaml", plans=5, tracks=1, surveys=1)
    assert episode(env, AsOwed().act, 1)[1] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_a_vector_environment_gives_each_its_seed_and_starts_over(mode):
    options = {"context": "spawn"} if mode == "async" else {}
    envs = gymnasium.make_vec(TWIN, 2, mode, options, scenario=POP_UP, plans=3)
    observations, _ = envs.reset(seed=4)
    for _ in range(3):
        observations, _, _, done, info = envs.step(np.array([*map(AsOwed().act, observations)]))
    alone = gymnasium.make(TWIN, scenario=POP_UP, plans=3)
    assert info["theta"].tolist() == [episode(alone, AsOwed().act, seed)[1] for seed in (4, 5)]
    assert (done.all(), envs.step(envs.action_space.sample())[3].any()) == (True, False)
    envs.close()


def steps(name, plans):
    """Return the observation, reward, `terminated` and `truncated` of each of three steps."""
    env = gymnasium.make(name, scenario=POP_UP, plans=plans)
    env.reset(seed=2)
    action = np.full(env.action_space.shape, 0.5)
    return [(step[0].tolist(), *step[1:4]) for step in map(env.step, [action] * 3)]


def test_an_episode_is_truncated_with_the_observation_that_a_longer_run_would_give():
    episode, longer = steps(TWIN, 3), steps(TWIN, 5)
    assert [step[2:] for step in episode] == [(False, False), (False, False), (False, True)]
    assert episode[-1][0] == longer[-1][0]
    assert any(episode[-1][0])


@pytest.mark.filterwarnings("ignore:.*out of date")
def test_version_0_differs_only_in_terminating_with_zeros():
    *before, (observation, *ending) = steps("twin.gym:Twin-v0", 3)
    *expected, last = steps(TWIN, 3)
    assert (before, any(observation), ending) == (expected, False, [last[1], True, False])


@pytest.mark.parametrize("seed", [2**64, 2**128, 2**512])
def test_a_seed_that_is_too_large_is_told_the_limit(cli, seed):
    env = gymnasium.make(TWIN, scenario=POP_UP)
    with pytest.raises(twin.InputError, match=f"at most {2**64 - 1}"):
        env.reset(seed=seed)
    assert f"at most {2**64 - 1}" in cli("run", POP_UP, "--seed", seed).err
    assert env.reset(seed=2**64 - 1)[1] == {"seed": 2**64 - 1}


def test_a_step_before_reset_or_an_action_of_the_wrong_size_is_explained():
    env = gymnasium.make(TWIN, scenario=POP_UP).unwrapped
    with pytest.raises(twin.InputError, match="Call reset first"):
        env.step(env.action_space.sample())
    env.reset()
    with pytest.raises(twin.InputError, match=r"has 3 numbers\. Give 160"):
        env.step(np.zeros(3))


def test_the_example_trains_and_compares(write, tmp_path, monkeypatch, capsys):
    world = write(
        "plans: 2\nscheduler: {deadline: 60}\ngenerate: {tracks: 4, surveys: 1, utilization: 1}"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["learn.py", str(world), "--generations=1", "--seeds=2"])
    runpy.run_path(str(ROOT / "examples/learn.py"), run_name="__main__")
    printed = capsys.readouterr().out
    assert "Deadlines missed: 0. Errors: 0." in printed
    assert printed.count("95% CI") == 4
