"""Train a scheduler on the paper's family, and compare it with others on draws that it has never seen.

It needs `pip install "xorcast[learning]" sb3-contrib`. The argument is the number of steps to train for.
The model is saved as policy.zip.
"""

import sys
from functools import partial

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.vec_env import DummyVecEnv

from scenarios import BroadcastEnv, PolicyScheduler, Scenario
from simcore import Scheduler

scenario = Scenario(packet_size="100 kb", random={"destinations": 10, "packets": 10})
env = BroadcastEnv(scenario)


class Summary(BaseFeaturesExtractor):
    """What each action gains and how long it takes, and how much of each packet's benefit is at risk."""

    def __init__(self, space):
        super().__init__(space, features_dim=60)

    def forward(self, observation):
        benefit, urgency = observation["benefit"], observation["urgency"]
        at_stake = [benefit.sum(dim=2), (benefit * urgency).sum(dim=2)]
        return torch.cat([observation["gain"], observation["airtime"], observation["chosen"], *at_stake], dim=1) / 2


torch.set_num_threads(1)
model = MaskablePPO(
    "MultiInputPolicy",
    DummyVecEnv([partial(BroadcastEnv, scenario)] * 64),
    policy_kwargs={"features_extractor_class": Summary, "net_arch": [128, 128]},
    n_steps=64,
    batch_size=512,
    n_epochs=4,
    learning_rate=lambda left: 2e-3 * left,
    gamma=1.0,
    gae_lambda=0.9,
    seed=0,
)
model.learn(int(sys.argv[1]) if len(sys.argv) > 1 else 800_000)
model.save("policy.zip")

# Training began with the seeds 0 to 63, and drew the others from 2**48.
rng = np.random.default_rng(0)
schedulers: dict[str, Scheduler | str] = {
    "random legal": PolicyScheduler(lambda observation, mask: rng.choice(mask.nonzero()[0]), env),
    "greatest gain": PolicyScheduler(
        lambda observation, mask: np.argmax(np.append(observation["gain"], 0) + mask), env
    ),
    "edf": "edf",
    "trained": PolicyScheduler(model, env),
    "rsnc": "rsnc",
    "optimal": "optimal",
}
benefits = {
    name: np.array([scenario.run(scheduler, seed=seed, detail="summary").benefit for seed in range(100, 200)])
    for name, scheduler in schedulers.items()
}
for name, own in benefits.items():
    error = 1.98 * own.std(ddof=1) / len(own) ** 0.5
    print(f"{name:14} {own.mean():5.1f} ± {error:.1f} {own.sum() / benefits['optimal'].sum():5.0%} of optimal")
