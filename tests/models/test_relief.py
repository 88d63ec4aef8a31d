"""The parts of HapUavRelief-v0: the fair objective and rule, own bands, pads and long steps."""

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support.relief import PlainRelief, fair_association, power_w

from hapuav_gym import InputError, equations, evaluate, load_scenario, read_users

RELIEF = "HapUavRelief-v0"


def test_the_worked_example():
    users, uavs = np.array([(0, 0, 1.5), (300, 0, 1.5), (1500, 0, 1.5)]), np.array([(100, 0, 120)])
    env = gym.make(RELIEF, n_users=3, n_uavs=1, uav_capacity=1)
    relay, direct = equations.mean_rates_mbps(users, uavs, env.unwrapped.scenario)
    assert_allclose(relay, [[208.834286, 156.033492, 7.095261]], atol=1e-6)
    assert_allclose(direct, [56.065659, 56.063501, 56.011861], atol=1e-6)
    env.reset(seed=0, options={"users": users, "uavs": uavs})
    assert not env.unwrapped.snapshot().data_mbit.any()
    for served, reward in ((0, 260.640516), (1, 293.257801), (0, 278.308994)):
        assert env.step(np.zeros(3))[1] == pytest.approx(reward, abs=1e-6)
        assert np.flatnonzero(env.unwrapped.snapshot().serving == 0).tolist() == [served]


@pytest.mark.parametrize(
    "changes", [{}, {"n_pads": 3, "swap_s": 25, "uav_capacity": 7, "step_s": 8}], ids=str
)
def test_the_compiled_episode_is_the_plain_one(changes):
    env, rng = gym.make(RELIEF, **changes), np.random.default_rng(1)
    env.reset(seed=2)
    plain, rewards = PlainRelief(env.unwrapped.snapshot(), env.unwrapped.scenario), []
    for actions in np.repeat(rng.uniform(-1, 1, (30, 4, 3)), 6, axis=0):
        rewards.append(env.step(actions.ravel())[1])
        assert rewards[-1] == pytest.approx(plain.step(actions), rel=1e-9)
        state = env.unwrapped.snapshot()
        assert_allclose(state.uavs, plain.uavs, atol=1e-6)
        assert_allclose(state.rates_mbps, plain.rates, rtol=1e-9)
        assert_allclose(state.charge, plain.energy_j / plain.full_j, atol=1e-9)
        assert state.in_service.tolist() == plain.in_service.tolist()
    assert plain.swaps >= 6
    assert plain.homings > 10
    mean_rates = plain.data_mbit / state.time_s
    assert np.mean(rewards) == pytest.approx(240 * np.exp(np.log(mean_rates).mean()))
    assert state.fair_mbps == pytest.approx(np.mean(rewards))


@given(st.integers(0, 2**32), st.integers(1, 70), st.integers(1, 6), st.sampled_from([1, 3, 20]))
@settings(max_examples=60)
def test_the_fair_rule_is_the_greedy_loop(seed, n_users, n_uavs, capacity):
    sizes = {"n_users": n_users, "n_uavs": n_uavs, "uav_capacity": capacity}
    env = gym.make(RELIEF, **sizes, area_half_width_m=400, start="random")
    env.reset(seed=seed)
    for _ in range(3):
        had_mbit = env.unwrapped.snapshot().data_mbit
        env.step(np.zeros(3 * n_uavs))
        state = env.unwrapped.snapshot()
        links = equations.mean_rates_mbps(state.users, state.uavs, env.unwrapped.scenario)
        assert (
            state.serving.tolist() == fair_association(*links, had_mbit, 10, capacity)[0].tolist()
        )


@given(
    st.fixed_dictionaries(
        {
            "battery_wh": st.floats(1, 60),
            "step_s": st.floats(0.5, 120),
            "speed_mps": st.floats(1, 60),
            "climb_mps": st.floats(0.5, 30),
            "altitude_max_m": st.floats(22, 600),
            "area_half_width_m": st.floats(100, 3000),
            "swap_s": st.floats(0.1, 100),
            "n_pads": st.integers(1, 3),
            "start": st.sampled_from(["pads", "pads", "random", "centres"]),
            "start_charge": st.tuples(st.floats(0.05, 1), st.floats(0.05, 1)),
            "buildings": st.sampled_from([None, None, None, "grid"]),
        }
    )
)
@settings(max_examples=120)
def test_no_actions_empty_a_battery(changes):
    try:
        env = gym.make(RELIEF, n_users=2, n_uavs=3, observation="raw", **changes).unwrapped
    except InputError:
        reject()
    observation, _ = env.reset(seed=0)
    pads_m, rng = env.snapshot().pads_m, np.random.default_rng(0)
    for step in range(150):
        uavs = observation["uavs"].reshape(3, 3)
        flee = uavs[0, :2] - pads_m[0] + 0.1
        # One flees and climbs, one bobs up and down where hovering costs most, and one is random.
        actions = [*flee / np.abs(flee).max(), 1, 0, 0, (-1) ** step, *rng.uniform(-1, 1, 3)]
        observation = env.step(actions)[0]
        assert observation["charge"].min() > 0


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"battery_wh": 1}, "never gets away"),
        ({"battery_wh": 6, "start": "random"}, "could not get home"),
        ({"start_charge": (1, 0.001)}, "UAV 3 could not get home"),
        ({"n_pads": 0}, "start='pads' needs"),
        ({"users": [(0, 0), (50, 50)], "pads_m": [(40_000, 0)]}, "from every user"),
    ],
)
def test_settings_that_could_strand_a_uav_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        gym.make(RELIEF, **changes)


@pytest.mark.parametrize(
    ("away_m", "charge", "lands"), [(49.9, 0.499, True), (50.1, 0.499, False), (0, 0.501, False)]
)
def test_a_uav_lands_within_50_m_with_under_half_its_charge(away_m, charge, lands):
    before = charge + 10 * power_w(0, 0) / (40 * 3600)
    env = gym.make(RELIEF, n_users=3, n_uavs=1, pads_m=[(0, 0)], start_charge=(before, before))
    env.reset(seed=0, options={"uavs": [(away_m, 0, 100)]})
    env.step(np.zeros(3))
    assert env.unwrapped.snapshot().swap_left_s.tolist() == [60 * lands]


def test_the_preset_draws_what_the_manual_says():
    envs = gym.make_vec(RELIEF, 200)
    blocks = envs.reset(seed=0)[0].reshape(200, 4, -1)
    states = [envs.snapshot(world) for world in range(200)]
    assert 680 < np.abs([state.pads_m for state in states]).max() <= 700
    assert 1450 < np.abs([state.users[:, :2] for state in states]).max() <= 1500
    assert_allclose(states[0].uavs, [(*states[0].pads_m[0], 22)] * 4)
    assert_allclose(states[0].charge, [1, 0.85, 0.7, 0.55])
    shares = blocks[:, 0, 292:].reshape(200, -1, 13)[:, :12, 5]
    sizes = np.round(20 * shares / (1 - shares))
    assert (sizes.min(), set(sizes.sum(axis=1))) == (4, {240})
    # Dirichlet-multinomial: n p (1 − p) (n + α) / (1 + α), with n = 192, p = 1/12 and α = 24
    assert sizes.var() == pytest.approx(192 * 11 / 144 * 216 / 25, rel=0.1)


def test_a_pad_is_given_in_the_coordinates_of_the_file(tmp_path):
    (tmp_path / "u.csv").write_text("lon,lat\n11.570,48.140\n11.580,48.146\n")
    env = gym.make(RELIEF, users=read_users(tmp_path / "u.csv"), pads_m=[(11.580, 48.146)])
    env.reset(seed=0)
    state = env.unwrapped.snapshot()
    assert_allclose(state.pads_m, state.users[1:, :2], atol=1e-3)
    assert np.linalg.norm(state.pads_m) > 400


def test_a_longer_step_flies_further_and_uses_more():
    env = gym.make("HapUav-v0", n_uavs=1, step_s=2.5, battery_wh=10)
    env.reset(seed=0, options={"uavs": [(0, 0, 22)]})
    assert env.step([1, 0, 0.4])[4]["propulsion_power_w"] == pytest.approx(power_w(20, 2))
    state = env.unwrapped.snapshot()
    assert (state.uavs.tolist(), state.time_s) == ([[50, 0, 27]], 2.5)
    assert state.charge[0] == pytest.approx(1 - 2.5 * power_w(20, 2) / 36_000)


@pytest.mark.parametrize("mobility", ["crowds", "gauss-markov", "waypoint"])
def test_users_spread_as_far_in_the_same_time_at_any_step(mobility):
    def moved_m(step_s):
        envs = gym.make_vec("HapUav-v0", 16, mobility=mobility, step_s=step_s)
        envs.reset(seed=0)
        before = np.array([envs.snapshot(world).users for world in range(16)])
        for _ in range(round(20 / step_s)):
            envs.step(np.zeros((16, 15)))
        after = [envs.snapshot(world).users for world in range(16)]
        return np.linalg.norm(after - before, axis=2).mean()

    assert [moved_m(0.5), moved_m(10)] == pytest.approx([moved_m(1)] * 2, rel=0.1)


def test_a_walk_forgets_at_the_same_pace_at_any_step():
    """A Gauss-Markov velocity's correlation falls to 1/e after ``walk_memory_s``."""
    walk = {"walk_speed_mps": (1e-6, 1e-6), "walk_memory_s": 2, "n_users": 4000}
    env, places = gym.make("HapUav-v0", mobility="gauss-markov", step_s=0.25, **walk), []
    env.reset(seed=0)
    for _ in range(10):
        env.step(np.zeros(15))
        places.append(env.unwrapped.snapshot().users[:, :2].ravel())
    first, *_, ninth = np.diff(places, axis=0)
    assert np.corrcoef(first, ninth)[0, 1] == pytest.approx(1 / np.e, abs=0.03)


def test_a_rule_that_ignores_the_capacity_gets_no_more_spectrum():
    crowd = {"users": [(0, 0)] * 6, "n_uavs": 1, "association": "best-snr"}
    roomy, crowded = (
        gym.make(RELIEF, uav_capacity=seats, **crowd).reset(seed=0)[1]["throughput_mbps"]
        for seats in (6, 2)
    )
    assert crowded == pytest.approx(roomy)


def test_the_worst_tenth_is_the_mean_of_the_weakest_users():
    """Under the HAP alone, two of twenty users stand at one place far out."""
    users = np.array([(0, 0, 1.5)] * 18 + [(700, 0, 1.5)] * 2)
    direct_mbps = equations.mean_rates_mbps(users, users[:1] + 30, load_scenario(n_users=20))[1]
    (row,) = evaluate("hap-only", users=users, episodes=1, max_episode_steps=2, optimum=False).rows
    assert row["worst_tenth_mbps"] == pytest.approx(direct_mbps[-1])


def test_an_own_band_changes_only_the_width_of_relayed_links():
    users, uavs = np.array([(0, 0, 1.5), (30, 0, 1.5)]), np.array([(0, 0, 22.0)])
    shared = load_scenario("paper", n_users=2, uav_capacity=4)
    relay, direct = equations.mean_rates_mbps(users, uavs, shared)
    env = gym.make("HapUav-v0", scenario=shared, n_uavs=1, uav_bandwidth_hz=40e6)
    info = env.reset(options={"users": users, "uavs": uavs})[1]
    assert info["throughput_mbps"] == pytest.approx(relay.sum() * (40 / 4) / (10 / 2))
    assert info["hap_only_mbps"] == pytest.approx(direct.sum())
