"""Arrivals, queues, the ``backlog`` association and the delay."""

from collections import deque
from itertools import pairwise
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from scipy import stats

from hapuav_gym import (
    InputError,
    equations,
    make_sb3_vec_env,
    parallel_env,
    read_users,
    solve_optimum,
    split_block,
)
from hapuav_gym.envs import worlds_behind
from hapuav_gym.errors import Caution
from hapuav_gym.simulation import what_if

T = "HapUavTraffic-v0"
SMALL = {"n_users": 40, "n_clusters": 4, "n_uavs": 2, "uav_capacity": 6, "bandwidth_hz": 3e6}
SMALL |= {"surge_mbps": 8, "start": "centres", "observation": "compact"}
TRACE = Path(__file__).parents[1] / "samples" / "cases" / "comings-and-goings.csv"


def bursts(batch, rng):
    return rng.exponential(20, batch.present.shape) * (rng.random(batch.present.shape) < 0.5)


def fly(envs, steps, seed=0, action_seed=0):
    """The batch after the reset, and after each step of random actions."""
    envs.reset(seed=seed), envs.action_space.seed(action_seed)
    batches = [envs.unwrapped.batch()]
    for _ in range(steps):
        envs.step(envs.action_space.sample())
        batches.append(envs.unwrapped.batch())
    return batches


def test_the_worked_example():
    def once(batch, rng):
        return np.array([[900, 2000, 1000, 50]]) * (batch.time_s == 0)

    env = gym.make(T, n_users=4, n_uavs=2, uav_capacity=1, traffic=once)
    users = [(x, 0, 1.5) for x in (0, 150, 600, 1500)]
    env.reset(seed=0, options={"users": users, "uavs": [(50, 0, 80), (500, 0, 80)]})
    reward = env.step(np.zeros(6))[1]
    state = env.unwrapped.snapshot()
    assert state.serving.tolist() == [-1, 0, 1, -1]
    assert_allclose(state.rates_mbps, [37, 148, 100, 5])
    assert_allclose(state.backlog_mbit, [530, 520, 0, 0])
    assert_allclose(env.unwrapped.batch().link_mbps, [[37, 148, 148, 37]])
    assert reward == pytest.approx(290)
    env.step(np.zeros(6))
    assert env.unwrapped.snapshot().delay_s == pytest.approx(10 * (3950 + 1050) / 3950)


@settings(max_examples=12)
@given(st.integers(0, 2**32 - 1), st.integers(1, 4), st.integers(1, 12), st.booleans())
def test_a_step_is_that_of_plain_numpy(seed, n_uavs, capacity, interference):
    changes = {"n_uavs": n_uavs, "uav_capacity": capacity, "interference": interference}
    # Without the limit and with arrivals of any size, no two links weigh the same.
    env = gym.make(T, **SMALL | changes | {"surge_mbps": 3}, traffic=bursts, max_bit_per_hz=None)
    batches = fly(env, 6, seed)
    for before, after in pairwise(batches):
        backlog = before.backlog_mbit[0]
        relay, direct = equations.mean_rates_mbps(after.users[0], after.uavs[0], after.scenario)
        weights = backlog * (np.minimum(10 * relay, backlog) - np.minimum(10 * direct, backlog))
        serving, load = np.full(40, -1), np.zeros(n_uavs)
        for link in np.argsort(-weights, axis=None, kind="stable"):
            m, u = divmod(link, 40)
            if weights[m, u] > 0 and serving[u] < 0 and load[m] < capacity:
                serving[u], load[m] = m, load[m] + 1
        links = np.where(serving < 0, direct, relay[serving, np.arange(40)])
        sent = np.minimum(backlog, 10 * links)
        assert_array_equal(after.serving[0], serving)
        assert_allclose(after.rates_mbps[0], sent / 10)
        assert_allclose(after.backlog_mbit[0], backlog - sent + after.arrived_mbit[0], atol=1e-8)
        assert after.task_reward[0] == pytest.approx(sent.sum() / 10)


@pytest.mark.filterwarnings("ignore::hapuav_gym.errors.Caution")
@pytest.mark.parametrize(
    "changes",
    [
        lambda: {"traffic": "surges"},
        lambda: {"traffic": "poisson", "objective": "delay", "association": "backlog"},
        lambda: {"traffic": bursts, "association": "optimal"},
        lambda: {"traffic": "surges", "users": np.random.default_rng(0).normal(0, 200, (30, 2))},
        lambda: {"traffic": "surges", "buildings": "grid", "area_half_width_m": 300, "n_users": 20},
    ],
)
def test_data_is_conserved_on_every_id(env_id, changes):
    batches = fly(gym.make_vec(env_id, 2, **changes()), 5)
    arrived_mbit, end = sum(batch.arrived_mbit for batch in batches), batches[-1]
    assert end.data_mbit.any()
    assert_allclose(end.data_mbit + end.backlog_mbit, arrived_mbit, atol=1e-8)
    assert_allclose(end.offered_mbit, arrived_mbit - end.arrived_mbit, atol=1e-8)


@pytest.mark.filterwarnings("ignore:the users ask for")
@pytest.mark.filterwarnings("ignore:An episode outlasts")
def test_a_user_who_leaves_takes_its_backlog_along():
    users = read_users(TRACE, presence="tracked")
    env = gym.make(T, users=users, traffic="poisson", steady_mbps=20, bandwidth_hz=1e5, n_uavs=1)
    batches, taken_mbit = fly(env, 60), 0
    for before, after in pairwise(batches):
        taken_mbit += before.backlog_mbit[~after.present].sum()
        assert not (after.backlog_mbit + after.arrived_mbit)[~after.present].any()
    end, arrived_mbit = batches[-1], sum(batch.arrived_mbit.sum() for batch in batches)
    assert taken_mbit > 0
    assert end.data_mbit.sum() + end.backlog_mbit.sum() + taken_mbit == pytest.approx(arrived_mbit)


@pytest.mark.parametrize(
    "changes", [{}, {"mobility": "waypoint"}, {"traffic": bursts, "surge_mbps": 3}]
)
def test_arrivals_depend_on_the_seed_alone(changes):
    def arrivals(envs, seed, action_seed):
        return np.array([each.arrived_mbit[-1] for each in fly(envs, 8, seed, action_seed)])

    alone = arrivals(gym.make(T, **SMALL | changes), 7, 0)
    others = SMALL | changes | {"n_uavs": 3, "observation": "raw"}
    assert_array_equal(arrivals(gym.make_vec(T, 3, threads=2, **others), 5, 1), alone)
    assert not np.array_equal(arrivals(gym.make(T, **SMALL | changes), 8, 0), alone)


def test_littles_law_gives_the_mean_wait_of_the_data_followed_file_by_file():
    env = gym.make(T, **SMALL)
    batches, waits = fly(env, 60), []
    for u in range(40):
        files = deque()  # each is [its step of arrival, the Mbit that are left of it]
        for step, (before, after) in enumerate(pairwise(batches)):
            files.extend([step, 10.0] for _ in range(round(before.arrived_mbit[0, u] / 10)))
            room_mbit = after.link_mbps[0, u] * 10
            while files and room_mbit > 0:
                part_mbit = min(files[0][1], room_mbit)
                waits.append((part_mbit, 10 * (step + 1 - files[0][0])))
                files[0][1], room_mbit = files[0][1] - part_mbit, room_mbit - part_mbit
                if files[0][1] == 0:
                    files.popleft()
        waits += [(left_mbit, 10 * (60 - came)) for came, left_mbit in files]
    sizes_mbit, waits_s = np.transpose(waits)
    assert env.unwrapped.snapshot().delay_s == pytest.approx(np.average(waits_s, None, sizes_mbit))


@pytest.mark.filterwarnings("ignore:the users ask for")
@pytest.mark.parametrize("mean", [0.05, 3, 400, 1e6])
def test_the_files_of_a_step_are_poisson(mean):
    envs = gym.make_vec(T, 100, traffic="poisson", steady_mbps=mean, observation="compact")
    counts = fly(envs, 0)[0].arrived_mbit.ravel() / 10
    points = np.unique(counts)
    below = np.searchsorted(np.sort(counts), points, "right") / len(counts)
    assert np.abs(below - stats.poisson.cdf(points, mean)).max() < 1.63 / np.sqrt(len(counts))


def test_surges_start_in_the_steady_state_and_last_as_long_as_asked():
    large_files = {"calm_mbps": 0, "surge_mbps": 2, "file_mbit": 0.1, "calm_s": 150, "surge_s": 50}
    envs = gym.make_vec(T, 400, **SMALL | large_files)
    surging = np.array([each.site_sums(each.arrived_mbit) > 0 for each in fly(envs, 50)])
    assert surging[0].mean() == pytest.approx(0.25, abs=0.06)
    assert surging.mean() == pytest.approx(0.25, abs=0.02)
    assert (~surging[1:])[surging[:-1]].mean() == pytest.approx(10 / 50, rel=0.08)
    assert surging[1:][~surging[:-1]].mean() == pytest.approx(10 / 150, rel=0.08)


@pytest.mark.parametrize("observation", ["sites", "compact", "local"])
def test_nothing_that_a_policy_gets_shows_the_hidden_state(observation):
    found = []
    for tampered in (False, True):
        env = gym.make(T, **SMALL | {"observation": observation})
        fly(env, 3)
        (worlds,) = worlds_behind(env)
        if tampered:
            worlds.state.traffic.surging[:] ^= True
            worlds.state.traffic.keys[:] = 1
        copies = what_if.imagined(worlds, 0, 3, np.array([5, 5, 6], np.uint64))
        for _ in range(4):
            copies.step(np.zeros((3, 6)))
        found.append((env.unwrapped._core.observe(), copies.queues().backlog_mbit))
    assert_equal(*found)
    same, twin, other = found[0][1]
    assert_array_equal(same, twin)
    assert not np.array_equal(same, other)


def test_both_observations_show_each_sites_backlog_and_arrivals():
    env, listed = gym.make(T), gym.make("HapUavTrafficDispatch-v0")
    env.reset(seed=2)
    blocks, batch = env.step(np.zeros(12))[0].reshape(4, -1), env.unwrapped.batch()
    backlog = batch.site_sums(batch.backlog_mbit)[0] / batch.site_sizes[0]
    arrived = batch.site_sums(batch.arrived_mbit)[0] / batch.site_sizes[0] / 10
    expected = np.column_stack([backlog / (backlog + 200), arrived / (arrived + 4)])
    assert_allclose(split_block(blocks)["queues"], [expected] * 4, rtol=1e-6)

    seen = dict(zip(listed.unwrapped.observation_columns, listed.reset(seed=2)[0], strict=True))
    batch = listed.unwrapped.batch()
    largest_mbit = np.sort(batch.site_sums(batch.backlog_mbit)[0])[::-1]
    for rank, backlog_mbit in enumerate(largest_mbit[:6]):
        assert seen[f"site_{rank}_backlog"] == pytest.approx(np.log(0.25 + backlog_mbit / 2400))
        assert seen[f"site_{rank}_arrived"] == pytest.approx(min(backlog_mbit / 400 - 1, 3))
    assert "site_0_had" not in seen


def test_all_four_forms_agree():
    env, sb3, team = gym.make(T, **SMALL), make_sb3_vec_env(T, 2, **SMALL), parallel_env(T, **SMALL)
    envs = gym.make_vec(T, 2, **SMALL)
    env.reset(seed=3), envs.reset(seed=3), team.reset(seed=3), sb3.seed(3), sb3.reset()
    for action in np.random.default_rng(0).uniform(-1, 1, (5, 6)):
        reward = env.step(action)[1]
        assert envs.step([action] * 2)[1][0] == reward
        assert sb3.step(np.array([action] * 2))[1][0] == np.float32(reward)
        assert team.step({"uav_0": action[:3], "uav_1": action[3:]})[1]["uav_0"] == reward


def test_coverage_and_age_follow_their_definitions():
    users = [(0, 0, 1.5), (300, 0, 1.5), (1500, 0, 1.5)]  # A UAV serves 0, 1, 0 in turn.
    found = {}
    for name in ("coverage", "age"):
        settings = {"n_users": 3, "n_uavs": 1, "uav_capacity": 1, "coverage_mbps": 200}
        env = gym.make("HapUavRelief-v0", reward_fn=name, **settings)
        env.reset(seed=0, options={"users": users, "uavs": [(100, 0, 120)]})
        found[name] = [env.step(np.zeros(3))[1] for _ in range(3)]
    assert_allclose(found["coverage"], [1 / 3, 0, 1 / 3])
    assert_allclose(found["age"], [-20 / 3, -30 / 3, -40 / 3])


def test_no_bound_is_claimed():
    env = gym.make(T, **SMALL, interference=False)
    env.reset(seed=0)
    best = solve_optimum(env)
    assert best.upper_bound_mbps is None
    assert "traffic" in best.no_bound_reason


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"surge_mbps": -1}, "surge_mbps=-1"),
        ({"calm_mbps": np.nan}, "calm_mbps=nan"),
        ({"file_mbit": 0}, "file_mbit=0"),
        ({"surge_mbps": 1e12}, "surge_mbps=1e.12 is .* files"),
        ({"traffic": "full-buffer"}, "objective='delay' needs queues"),
        (
            {"traffic": lambda batch, rng: -batch.present_s - 1},
            "traffic function <lambda> holds -1",
        ),
        ({"traffic": lambda batch, rng: batch.present_s * np.nan}, "<lambda> holds nan"),
        ({"traffic": lambda batch, rng: batch.time_s}, "<lambda> has shape"),
    ],
)
def test_bad_traffic_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        gym.make(T, **changes).reset()


def test_a_load_that_no_fleet_could_carry_gets_a_note_and_stays_finite():
    with pytest.warns(Caution, match="The queues will grow"):
        env = gym.make(T, surge_mbps=1e15, file_mbit=1e15)
    env.reset(seed=0)
    for _ in range(20):
        assert env.step(np.zeros(12))[0] in env.observation_space
    assert 0 < env.unwrapped.snapshot().delay_s <= 200
