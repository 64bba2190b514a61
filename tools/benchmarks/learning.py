"""The Gymnasium environment."""

import time
from pathlib import Path
from statistics import median

import gymnasium
import numpy as np

from tools.markdown import print_table
from twin.gym import FEATURES


def as_owed(observation: np.ndarray) -> np.ndarray:
    owed = observation.reshape(-1, len(FEATURES))[:, FEATURES.index("owed")]
    return np.column_stack([np.zeros_like(owed), owed]).ravel()


def environment(scratch: Path) -> None:
    rows = []
    for name in ("paper", "crowded_band"):
        env = gymnasium.make("twin.gym:Twin-v0", scenario=f"scenarios/{name}.yaml", plans=100)
        env.action_space.seed(0)
        policies = {"random": lambda _, env=env: env.action_space.sample(), "as owed": as_owed}
        for actions, policy in policies.items():
            times = []
            for seed in range(5):
                started, (observation, _), done = time.perf_counter(), env.reset(seed=seed), False
                while not done:
                    observation, _, done, _, _ = env.step(policy(observation))
                times.append(time.perf_counter() - started)
            rows.append(
                [name, actions, f"{10 * median(times):.1f} ms", f"{200 / median(times):.0f}×"]
            )
    headers = ["scenario", "actions", "a step", "against real time"]
    print_table("The median of five episodes of 100 plans, with reset and dispatch", headers, rows)
