"""SB3's models on a task's own id and on its stock id, whichever they were trained on."""

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import DQN, PPO

from hapuav_gym import evaluate, parallel_env
from hapuav_gym.seeds import EVALUATION_SEED

STEPS = 6
SMALL = {"n_users": 40, "n_uavs": 2, "max_episode_steps": STEPS}
PAPER = ("HapUav-v0", "HapUavCompact-v0")
RELIEF = ("HapUavRelief-v0", "HapUavReliefDispatch-v0")


class OnlySpaces(gym.Env):
    """What SB3 knows of one agent of a PettingZoo environment."""

    def __init__(self, team):
        self.observation_space = team.observation_space("uav_0")
        self.action_space = team.action_space("uav_0")


def untrained(algorithm, env):
    options = {"buffer_size": 10} if algorithm is DQN else {}
    return algorithm("MlpPolicy", env, seed=1, policy_kwargs={"net_arch": [8]}, **options)


def by_hand(model, env, blocks=None):
    observation, total_mbps = env.reset(seed=EVALUATION_SEED)[0], 0
    for _ in range(STEPS):
        if blocks:
            action = np.ravel(model.predict(observation.reshape(blocks, -1), deterministic=True)[0])
        else:
            action = model.predict(observation, deterministic=True)[0]
        observation, *_, info = env.step(action)
        total_mbps += info["throughput_mbps"]
    return total_mbps / STEPS


def check_on(ids, model, env, expected_mbps, folder):
    model.save(folder / "model.zip")
    policies = {"in memory": model, "zip": folder / "model.zip"}
    for env_id in ids:
        results = evaluate(policies, env_id, episodes=1, optimum=False, **SMALL)
        for row in results.rows:
            assert row["mean_mbps"] == pytest.approx(expected_mbps, rel=1e-9)
            assert row["action"] == env.unwrapped.scenario.action
            assert row["own_reward"] is None
        assert "own reward" not in " ".join(str(results).split())


@pytest.mark.parametrize(
    ("algorithm", "ids", "trained_on", "settings"),
    [
        (PPO, PAPER, PAPER[0], {}),
        (PPO, PAPER, PAPER[1], {}),
        (DQN, PAPER, PAPER[1], {"action": "dispatch"}),
        (PPO, RELIEF, RELIEF[0], {}),
        (PPO, RELIEF, RELIEF[1], {}),
        (DQN, RELIEF, RELIEF[1], {}),
        (DQN, RELIEF, RELIEF[0], {"action": "dispatch"}),
    ],
)
def test_a_model_plays_as_it_trained_on_either_id(algorithm, ids, trained_on, settings, tmp_path):
    env = gym.make(trained_on, **SMALL, **settings)
    model = untrained(algorithm, env)
    check_on(ids, model, env, by_hand(model, env), tmp_path)


@pytest.mark.parametrize(
    ("algorithm", "ids", "action", "blocks"),
    [
        (PPO, PAPER, "continuous", 2),
        (DQN, RELIEF, "discrete", 2),  # This and the next both choose among seven.
        (DQN, RELIEF, "dispatch", None),
    ],
)
def test_a_model_that_the_uavs_shared_plays_for_each(algorithm, ids, action, blocks, tmp_path):
    model = untrained(algorithm, OnlySpaces(parallel_env(ids[1], **SMALL, action=action)))
    env = gym.make(ids[1], **SMALL, action=action)
    check_on(ids, model, env, by_hand(model, env, blocks), tmp_path)
