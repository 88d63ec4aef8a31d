"""``association="optimal"`` is the exact capacitated assignment."""

from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest
from support.brute_force import associations, gains_mbps

from hapuav_gym.models import association


def outcome(users, uavs, capacity, rule):
    settings = {"n_uavs": len(uavs), "uav_capacity": capacity, "association": rule}
    env = gym.make("HapUav-v0", users=users, **settings)
    env.reset(seed=0, options={"uavs": uavs})
    return env.unwrapped.snapshot(), env.unwrapped.scenario


@pytest.mark.parametrize("sparse", [False, True], ids=["assignment", "linear programme"])
@pytest.mark.parametrize(("n_uavs", "capacity"), [(1, 3), (2, 1), (2, 2), (3, 2), (3, 9)])
def test_it_equals_brute_force(n_uavs, capacity, sparse, monkeypatch):
    if sparse:
        monkeypatch.setattr(association, "_MAX_DENSE_ENTRIES", 0)
    rng, every = np.random.default_rng(n_uavs), associations(6, n_uavs, capacity)
    for _ in range(5):
        # A coarse grid gives ties, and its corners are out of reach.
        users = np.column_stack([40.0 * rng.integers(-2, 3, (6, 2)), np.full(6, 2)])
        uavs = np.column_stack([20.0 * rng.integers(-1, 2, (n_uavs, 2)), np.full(n_uavs, 22)])
        found, s = outcome(users, uavs, capacity, "optimal")
        gains, hap_only = gains_mbps(users, uavs, s)
        totals = np.vstack([gains, np.zeros(6)])[every, np.arange(6)].sum(axis=1)
        assert found.throughput_mbps == pytest.approx(hap_only + totals.max(), rel=1e-9)
        assert (every == found.serving).all(axis=1).any()


def test_greedy_loses_when_it_takes_the_only_user_of_another_uav():
    # UAV 0 reaches both users, and user 0 best. UAV 1 reaches only user 0.
    users = np.array([[10, 0, 2], [-25, 0, 2.0]])
    uavs = np.array([[0, 0, 22], [40, 0, 22.0]])
    greedy, best = (outcome(users, uavs, 1, rule)[0] for rule in ("greedy", "optimal"))
    assert greedy.serving[0] == 0
    assert best.serving.tolist() == [1, 0]
    assert best.throughput_mbps > 1.02 * greedy.throughput_mbps


def test_a_failed_linear_programme_is_an_error(monkeypatch):
    failure = SimpleNamespace(success=False, message="out of luck", x=np.zeros(4))
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: failure)
    monkeypatch.setattr("hapuav_gym.models.association._MAX_DENSE_ENTRIES", 0)
    with pytest.raises(RuntimeError, match="out of luck"):
        association.optimal(np.ones((2, 2)), 1)
