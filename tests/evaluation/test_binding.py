"""A function that makes a policy must make it for the environment that it is given."""

import threading
from functools import partial
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest

from hapuav_gym import InputError, evaluate, make_policy, plan

ID, SMALL = "HapUav-v0", {"n_users": 12, "n_uavs": 2, "max_episode_steps": 3}
QUICK = SMALL | {"episodes": 2, "optimum": False}
STRANGER = None


@pytest.fixture
def other():
    env = gym.make(ID, **SMALL)
    env.reset(seed=1)
    return env


class Wrapper:
    """Its lock keeps it from being pickled."""

    def __init__(self, env, inner):
        self.lock, self.env, self.parts = threading.Lock(), env, {"inner": [inner]}

    def predict(self, observation):
        return self.parts["inner"][0].predict(observation)


class Reader:
    def __init__(self, env, scratch=None):
        self.env, self.scratch = env, scratch

    def predict(self, observation):
        return np.sign(self.env.unwrapped.snapshot().users[:2]).ravel(), None


class ReadsAGlobal:
    def predict(self, observation):
        return STRANGER.predict(observation)


HIDING_PLACES = {
    "bare": lambda env, inner: inner,
    "wrapper": Wrapper,
    "method": lambda env, inner: SimpleNamespace(predict=inner.predict),
    "partial": lambda env, inner: SimpleNamespace(predict=partial(inner.predict, state=None)),
    "closure": lambda env, inner: SimpleNamespace(predict=lambda seen: inner.predict(seen)),
}


@pytest.mark.parametrize("hide", HIDING_PLACES.values(), ids=HIDING_PLACES)
def test_a_policy_of_another_environment_is_refused_and_one_of_this_plays(hide, other):
    with pytest.raises(InputError, match=r"policy 'f'.*bound to an environment of its own"):
        evaluate({"f": lambda env, seed: hide(env, make_policy("kmeans", other))}, **QUICK)
    right = {"f": lambda env, seed: hide(env, make_policy("kmeans", env, seed=seed))}
    mine, named = evaluate(right | {"kmeans": "kmeans"}, **QUICK).rows
    assert mine["mean_mbps"] == named["mean_mbps"]


def test_a_global_policy_is_refused(other, monkeypatch):
    monkeypatch.setitem(globals(), "STRANGER", make_policy("kmeans", other))
    with pytest.raises(InputError, match="bound to"):
        evaluate(lambda env, seed: ReadsAGlobal(), **QUICK)


def test_a_users_class_may_keep_a_second_environment_and_is_warned_if_that_is_all(other):
    with pytest.warns(UserWarning, match="holds an environment of its own"):
        evaluate(lambda env, seed: Reader(other), **QUICK)
    assert evaluate(lambda env, seed: Reader(env, scratch=other), **QUICK).rows[0]["mean_mbps"] > 0


def test_an_sb3_model_may_keep_the_environment_of_its_training(other):
    model = pytest.importorskip("stable_baselines3").PPO("MlpPolicy", other, device="cpu")
    policies = {"made": lambda env, seed: model, "bare": model}
    made, bare = evaluate(policies, **QUICK).rows
    assert made["mean_mbps"] == pytest.approx(bare["mean_mbps"])


def test_a_worker_refuses_what_the_trial_did_not_meet(other):
    def make(env, seed):
        return make_policy("kmeans", env if seed == 0 else other)

    with pytest.raises(InputError, match="bound to"):
        evaluate({"f": make, "hover": "hover"}, jobs=2, **QUICK)


def test_a_plan_refuses_it_too(other):
    users = other.unwrapped.snapshot().users
    with pytest.raises(InputError, match="bound to"):
        plan(users, policy=lambda env, seed: Wrapper(env, make_policy("kmeans", other)), n_uavs=2)
