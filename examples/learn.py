"""Trains a small policy with CMA-ES, and compares it with other schedulers on unseen seeds.

    python examples/learn.py scenarios/paper.yaml

It needs the gym extra. The weights go to policy.json, and then this is a scheduler like any other:

    twin run scenarios/paper.yaml --scheduler examples/learn.py:Learned
"""

import argparse
import json
from pathlib import Path

import gymnasium
import numpy as np

import twin
from twin.gym import FEATURES, PolicyScheduler

# All tracks share one linear map from features to a priority and a rate. So do all surveys.
SHAPE = 2, len(FEATURES), 2
FIRST_TEST_SEED = 1_000_000  # Training draws its seeds from below this.


def linear(weights: np.ndarray, observation: np.ndarray) -> np.ndarray:
    slots, tracks = observation.reshape(-1, len(FEATURES)), PolicyScheduler.tracks
    for_tracks, for_surveys = np.reshape(weights, SHAPE)
    return np.concatenate([slots[:tracks] @ for_tracks, slots[tracks:] @ for_surveys]).ravel()


class Learned(PolicyScheduler):
    """The policy that this file trains."""

    def __init__(self, weights: str = "policy.json") -> None:
        self.weights = np.array(json.loads(Path(weights).read_text()))

    def act(self, observation: np.ndarray) -> np.ndarray:
        return linear(self.weights, observation)


class Random(PolicyScheduler):
    """Random actions, to show how much is the policy's doing and how much the dispatcher's."""

    def __init__(self) -> None:
        self.dice = np.random.default_rng(0)

    def act(self, observation: np.ndarray) -> np.ndarray:
        return self.dice.uniform(-1, 1, 2 * (self.tracks + self.surveys))


def theta(env: gymnasium.Env, weights: np.ndarray, seed: int) -> float:
    observation, info = env.reset(seed=seed)
    done = False
    while not done:
        observation, _, done, _, info = env.step(linear(weights, observation))
    return info["theta"]


def train(scenario: Path, generations: int) -> np.ndarray:
    """Starts from nothing. All candidates of a generation meet the same new world."""
    import cma

    env = gymnasium.make("twin.gym:Twin-v0", scenario=scenario, plans=30)
    dice = np.random.default_rng(1)
    search = cma.CMAEvolutionStrategy(np.zeros(np.prod(SHAPE)), 0.3, {"seed": 1, "verbose": -9})
    for generation in range(1, generations + 1):
        seed, candidates = int(dice.integers(FIRST_TEST_SEED)), search.ask()
        thetas = [theta(env, weights, seed) for weights in candidates]
        search.tell(candidates, thetas)
        print(f"generation {generation} of {generations}: median Θ {np.median(thetas):.3f}")
    return search.result.xfavorite


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--generations", type=int, default=60)
    parser.add_argument("--seeds", type=int, default=20, help="how many to test on")
    parser.add_argument("--seed", type=int, default=FIRST_TEST_SEED, help="the first to test on")
    parser.add_argument("--weights", type=Path, default="policy.json", help="where to write them")
    given = parser.parse_args()
    given.weights.write_text(json.dumps(train(given.scenario, given.generations).tolist()))

    rivals = [f"{__file__}:Random", "sweep", "resourcetune", "shortfall"]
    comparison = twin.compare(
        given.scenario,
        [*rivals, f"{__file__}:Learned"],
        given.seeds,
        seed=given.seed,
        options={"weights": str(given.weights)},
        progress=True,
    )
    *others, learned = comparison.summary
    print(f"\nOn {learned.runs} unseen seeds, the policy has a mean Θ of {learned.theta_mean:.3f}.")
    print(f"Deadlines missed: {learned.deadline_misses}. Errors: {learned.scheduler_errors}.")
    pairs = [pair for pair in comparison.pairs if pair.scheduler == learned.scheduler]
    for other, pair in zip(others, pairs, strict=True):
        name = other.scheduler.rpartition(":")[2]
        interval = f" (95% CI {pair.low:+.3f} to {pair.high:+.3f})" if pair.low is not None else ""
        print(f"{name}: {other.theta_mean:.3f}. Policy less that: {pair.difference:+.3f}{interval}")


if __name__ == "__main__":
    main()
