"""The speed of the Gymnasium environment."""

import random
from collections.abc import Iterator
from functools import partial

from benchmarks.measure import Row, family, side_by_side

STEPS = 10_000


def _random_steps(env) -> None:
    """Resets count too, and so does picking a legal action."""
    pick, both = random.Random(0).choice, (0, 1)
    _, info = env.reset(seed=0)
    for _ in range(STEPS):
        legal = info["action_mask"].nonzero()[0] if "action_mask" in info else both
        _, _, terminated, truncated, info = env.step(legal[pick(range(len(legal)))])
        if terminated or truncated:
            _, info = env.reset()


def environment() -> Iterator[Row]:
    import gymnasium

    from scenarios import BroadcastEnv

    envs = (BroadcastEnv(family(10, 10)), gymnasium.make("CartPole-v1").unwrapped)
    ours, theirs = (STEPS / time for time in side_by_side(*(partial(_random_steps, env) for env in envs), rounds=5))
    measured = f"{ours:,.0f} steps a second; CartPole takes {theirs:,.0f}, {theirs / ours:.1f} times as many"
    yield Row("BroadcastEnv at 10 x 10, under a random legal policy", measured, "10,000", ours >= 10_000)
