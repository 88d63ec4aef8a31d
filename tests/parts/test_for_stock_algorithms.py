"""``dispatch``, ``compact`` and ``scaled``, against plain NumPy written from the manual."""

import pickle
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from pettingzoo.test import parallel_api_test
from support.own_parts import SMALL

from hapuav_gym import InputError, equations, load_scenario, parallel_env, read_users
from hapuav_gym.errors import Caution
from hapuav_gym.models.state import THE_PAD

R, DISPATCH = "HapUavRelief-v0", "HapUavReliefDispatch-v0"
ALL_THREE = {"observation": "compact", "action": "dispatch", "reward_fn": "scaled"}
TRACE = Path(__file__).parents[1] / "samples" / "cases" / "comings-and-goings.csv"
PAD = "pad"


def shortlist(batch, uav, bound_for):
    apart_m = np.linalg.norm(batch.sites_m[0] - batch.uavs[0, uav, :2], axis=1)
    sites = np.flatnonzero(batch.site_sizes[0]).tolist()
    return sorted(sites, key=lambda k: (k != bound_for[uav], bound_for.count(k), apart_m[k]))[:6]


def by_the_manual(batch, uav, bound_for):
    s, (x, y, z), mine = batch.scenario, batch.uavs[0, uav], batch.serving[0] == uav
    offsets_m = batch.users[0, mine] - (x, y, z)
    pull = (offsets_m[:, :2] / (offsets_m**2).sum(axis=1, keepdims=True)).sum(axis=0)
    pull /= np.linalg.norm(pull) + 0.005 * s.uav_capacity
    gain_mbps = (batch.rates_mbps - batch.direct_mbps)[0, mine].sum()
    all_seats_mhz = (s.uav_bandwidth_hz or s.bandwidth_hz / s.n_users * s.uav_capacity) / 1e6
    pad_m = batch.pads_m[0, 0] if batch.pads_m.size else np.zeros(2)
    values = {
        "altitude": (z - s.altitude_min_m) / (s.altitude_max_m - s.altitude_min_m),
        "load": mine.sum() / s.uav_capacity,
        "gain": gain_mbps / all_seats_mhz / 4,
        "pull_x": pull[0],
        "pull_y": pull[1],
        "charge": 4 * batch.charge[0, uav] - 2,
        "may_land": batch.charge[0, uav] < 0.5,
        "to_pad": bound_for[uav] == PAD,
        "pad_x": (pad_m[0] - x) / 1000,
        "pad_y": (pad_m[1] - y) / 1000,
        "pad_distance": np.linalg.norm(pad_m - (x, y)) / 1000,
        "time": batch.time_s[0] / 1000 - 1,
    }
    inverse = 1 / (batch.data_mbit[0] + 600 * batch.direct_mbps[0])
    for rank, site in enumerate(shortlist(batch, uav, bound_for)):
        members, centre_m = batch.user_sites[0] == site, batch.sites_m[0, site]
        entry = {
            "x": (centre_m[0] - x) / 1000,
            "y": (centre_m[1] - y) / 1000,
            "distance": np.linalg.norm(centre_m - (x, y)) / 500 - 1,
            "size": 2 * members.sum() / s.uav_capacity - 2,
            "had": 3 * np.log(inverse.mean() / inverse[members].mean()),
            "on_others": ((batch.serving[0] >= 0) & ~mine)[members].mean(),
            "mine": bound_for[uav] == site,
            "taken": bound_for.count(site) - (bound_for[uav] == site),
            "pad_distance": np.linalg.norm(centre_m - pad_m) / 1000 - 1,
        }
        values |= {f"site_{rank}_{name}": value for name, value in entry.items()}
    return values


def assert_block(block, columns, batch, uav, bound_for):
    expected = by_the_manual(batch, uav, bound_for)
    for name, value in zip(columns, block, strict=True):
        if name == "obeys":
            assert not (value and batch.swap_left_s[0, uav])
        else:
            empty_place = -2 if name.endswith("size") else 0
            held = np.clip(float(expected.get(name, empty_place)), -3, 3)
            assert value == pytest.approx(held, abs=1e-6), name


def test_the_columns_of_an_agent_that_steers(env_id):
    env = gym.make(env_id, observation="compact", **SMALL)
    env.reset(seed=0), env.action_space.seed(0)
    for _ in range(5):
        blocks = env.step(env.action_space.sample())[0].reshape(3, -1)
    for uav, block in enumerate(blocks):
        assert_block(block, env.unwrapped.observation_columns, env.unwrapped.batch(), uav, [-1] * 3)


def test_with_traffic_a_uav_sees_what_the_others_do():
    env, rng = gym.make("HapUavTrafficDispatch-v0"), np.random.default_rng(1)
    env.reset(seed=3)
    worlds, counts_away = env.unwrapped._worlds, set()
    for step in range(1, 60):
        observation = env.step(rng.choice([0, 0, 0, 1, 2, 6]))[0]
        seen = dict(zip(env.unwrapped.observation_columns, observation, strict=True))
        batch, uav, bound_for = env.unwrapped.batch(), step % 4, worlds.state.orders.bound_for[0]
        others = np.arange(4) != uav
        away = others & ((bound_for == THE_PAD) | ~worlds.obeying()[0])
        working = others & ~away & (bound_for >= 0)
        sites_m = batch.sites_m[0, bound_for[working]]
        backlog_mbit = batch.site_sums(batch.backlog_mbit)[0, bound_for[working]]
        on_others = (batch.serving[0] >= 0) & (batch.serving[0] != uav)
        gain_mbps = (batch.rates_mbps - batch.direct_mbps)[0, on_others].sum()
        flights_m = np.linalg.norm(sites_m - batch.uavs[0, working, :2], axis=1)
        expected = {  # A full UAV sends 80 Mbit/s.
            "others_gain": 2 * gain_mbps / 80 / 3 - 2,
            "others_away": away.sum() - 0.5,
            "others_distance": np.minimum(flights_m / 1000, 1).sum() - 0.5,
            "others_backlog": np.log(0.25 + backlog_mbit / 80 / 30).sum() / 2,
        }
        if bound_for[uav] >= 0:  # Then its own site is listed first.
            apart_m = np.linalg.norm(sites_m - batch.sites_m[0, bound_for[uav]], axis=1)
            expected["site_0_spacing"] = apart_m.min(initial=1500) / 500 - 2
        assert {name: seen[name] for name in expected} == pytest.approx(expected, abs=1e-5)
        counts_away.add(away.sum())
    assert len(counts_away) > 1


def test_each_uav_in_turn_sees_its_list_and_flies_where_it_picked():
    env, rng = gym.make(DISPATCH, start_charge=(0.6, 0.4)), np.random.default_rng(0)
    observation, _ = env.reset(seed=3)
    assert env.action_space == gym.spaces.Discrete(7)
    bound_for, swapped = [None] * 4, False
    for step in range(60):
        before, uav = env.unwrapped.batch(), step % 4
        assert_block(observation, env.unwrapped.observation_columns, before, uav, bound_for)
        choice = rng.choice([0, 0, 0, 0, 6, 6, rng.integers(6)])
        bound_for[uav] = [*shortlist(before, uav, bound_for), PAD][choice]
        obeys = env.unwrapped._worlds.obeying()[0]
        observation = env.step(choice)[0]
        after = env.unwrapped.batch()
        swapped |= after.swap_left_s.any()
        for m in np.flatnonzero(obeys):
            places_m = {None: before.uavs[0, m, :2], PAD: before.pads_m[0, 0]}
            places_m |= dict(enumerate(before.sites_m[0]))
            was_m, is_m = (
                np.linalg.norm(places_m[bound_for[m]] - each.uavs[0, m, :2])
                for each in (before, after)
            )
            assert is_m == pytest.approx(max(was_m - 200, 0), abs=1e-6)
    assert swapped


@pytest.mark.parametrize("radius_m", [40, 100, 160])
def test_the_altitude_is_within_a_percent_of_the_best_for_the_site(radius_m):
    env = gym.make(DISPATCH, n_uavs=1, n_clusters=1, n_users=200, cluster_radius_m=radius_m)
    env.reset(seed=0)
    for _ in range(15):
        env.step(0)
    state, s = env.unwrapped.snapshot(), env.unwrapped.scenario
    tried = np.tile(state.uavs, (100, 1))
    tried[1:, 2] = np.linspace(22, 120, 99)
    rates_mbps = equations.mean_rates_mbps(state.users, tried, s)[0].mean(axis=1)
    assert rates_mbps[0] > 0.99 * rates_mbps.max() > 0.99 * 1.02 * rates_mbps.min()


def test_another_observation_lists_all_sites_and_shows_the_uav_in_turn():
    env, plain = gym.make(R, action="dispatch"), gym.make(R)
    assert env.action_space == gym.spaces.Discrete(13)
    assert_array_equal(env.reset(seed=0)[0], plain.reset(seed=0)[0].reshape(4, -1)[0])
    for step in range(21):
        observation = env.step([11, 3, 3, 7][step % 4])[0]
    batch = env.unwrapped.batch()
    assert_allclose(batch.uavs[0, :, :2], batch.sites_m[0, [11, 3, 3, 7]])
    assert observation[282 + 9] == 1 / 4  # its number
    with pytest.warns(Caution, match="lists none"):
        gym.make("HapUav-v0", action="dispatch")


def test_under_pettingzoo_every_agent_picks_at_every_step():
    team = parallel_env(DISPATCH, max_episode_steps=4)
    parallel_api_test(team, num_cycles=6)
    team.reset(seed=0)
    bound_for = shortlist(team.batch(), 0, [None] * 4)[:4]
    seen = team.step({f"uav_{m}": m for m in range(4)})[0]
    for m in range(4):
        assert_block(seen[f"uav_{m}"], team.observation_columns, team.batch(), m, bound_for)


def test_scaled_is_the_tasks_reward_with_the_manuals_constants():
    for stock_id, shift, scale in (
        ("HapUavCompact-v0", 57, 13),
        (DISPATCH, 720, 920),
        ("HapUavTrafficDispatch-v0", 460, 520),
    ):
        env = gym.make(stock_id)
        env.reset(seed=0)
        reward = env.step(env.action_space.sample())[1]
        assert reward * scale + shift == pytest.approx(env.unwrapped.batch().task_reward[0])


def test_an_agents_own_reward_is_scaled_too():
    rewards = []
    for reward_fn in (None, "scaled"):
        team = parallel_env(R, reward="own", reward_fn=reward_fn, start="centres")
        team.reset(seed=0)
        rewards.append(team.step(dict.fromkeys(team.agents, np.zeros(3)))[1]["uav_0"])
    assert rewards[0] == pytest.approx(920 * rewards[1])


@pytest.mark.filterwarnings("ignore::hapuav_gym.errors.Caution")
@pytest.mark.parametrize(
    "settings",
    [
        dict,
        lambda: {"n_uavs": 1},
        lambda: {"n_uavs": 9, "n_clusters": 2},
        lambda: {"users": read_users(TRACE, presence="tracked")},
        lambda: {"scenario": load_scenario("relief", buildings="grid", area_half_width_m=400)},
    ],
)
def test_they_work_everywhere_and_alike_in_every_form(env_id, settings):
    settings = {"max_episode_steps": 9} | ALL_THREE | settings()
    envs, env = gym.make_vec(env_id, 2, threads=2, **settings), gym.make(env_id, **settings)
    envs.reset(seed=4), env.reset(seed=5), envs.action_space.seed(0)
    for _ in range(9):
        actions = envs.action_space.sample()
        many, one = envs.step(actions), env.step(actions[1])
        assert_equal((many[0][1], many[1][1]), one[:2])
        assert one[0] in env.observation_space
        assert abs(one[1]) < 5
    assert_equal(pickle.loads(pickle.dumps(env)).step(0)[:2], env.step(0)[:2])


@pytest.mark.parametrize(("stock_id", "own_id"), [("HapUavCompact-v0", "HapUav-v0"), (DISPATCH, R)])
def test_the_ids_are_the_tasks_own_worlds(stock_id, own_id):
    stock, own = gym.make(stock_id), gym.make(own_id)
    check_env(stock.unwrapped, skip_render_check=True)
    assert stock.reset(seed=1)[1] == own.reset(seed=1)[1]
    assert stock.spec.max_episode_steps == own.spec.max_episode_steps
    assert stock.observation_space.shape[0] < 70


@pytest.mark.parametrize("wrong", [7, -1, 0.5])
def test_a_wrong_choice_is_refused(wrong):
    env = gym.make(DISPATCH).unwrapped
    env.reset()
    with pytest.raises(InputError, match="a whole 0 to 6"):
        env.step(wrong)
