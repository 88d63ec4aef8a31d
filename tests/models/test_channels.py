"""The standard channels, shadowing, fading and interference."""

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import reference

from hapuav_gym import equations, load_scenario

STEADY = {"mobility": "static", "hap_fading": "none", "uav_fading": "none"}
MEAN = {**STEADY, "shadowing": False}
NADIR_DB = 58 - 124.4830 - (-174 + 73.0103 + 9)  # the EIRP, less free space and the noise
MANY = np.tile([30.0, 0, 2], (20_000, 1))


def snr_steps(env_id, users, uavs, steps=1, **settings):
    """(steps, U) each user's SNR, from the rate that it gets."""
    env = gym.make(env_id, n_users=len(users), n_uavs=len(uavs), **settings)
    env.reset(seed=0, options={"users": users, "uavs": uavs})
    band_mhz, rates = env.unwrapped.scenario.bandwidth_hz / len(users) / 1e6, []
    for _ in range(steps):
        env.step(np.zeros(3 * len(uavs)))
        rates.append(env.unwrapped.snapshot().rates_mbps)
    return np.expm1(np.log(2) * np.array(rates) / band_mhz)


def decibels(ratio):
    return 10 * np.log10(ratio)


@pytest.mark.parametrize(
    ("terrain", "published"),
    [("suburban", 20.34), ("urban", 42.44), ("dense-urban", 54.62), ("high-rise", 75.52)],
)
def test_the_angle_of_widest_coverage_is_al_houranis(terrain, published):
    angles = np.arange(1, 89, 0.005)
    radius = np.cos(np.radians(angles)) * 10 ** (
        -equations.al_hourani_loss_db(angles, terrain) / 20
    )
    assert angles[radius.argmax()] == pytest.approx(published, abs=0.01)


def test_the_link_budget_at_nadir():
    # Less 0.8 % of 25.5 dB of clutter.
    snr = snr_steps("HapUavUrban-v0", [(0, 0, 0)], [(0, 0, 22)], association="hap-only", **MEAN)
    assert decibels(snr.item()) == pytest.approx(NADIR_DB - 0.008 * 25.5, abs=1e-3)


def test_the_weaker_hop_sets_a_relayed_rate():
    snr = snr_steps("HapUavUrban-v0", [(0, 0, 0)], [(0, 0, 22)], **MEAN)
    assert decibels(snr.item()) == pytest.approx(
        NADIR_DB + 16 + 20 * np.log10(20_000 / 19_978), abs=1e-3
    )


@pytest.mark.parametrize("terrain", ["suburban", "urban", "dense-urban", "high-rise"])
@settings(max_examples=40)
@given(reference.layouts())
@pytest.mark.filterwarnings("ignore:.*is made for a HAP near 20 km")
def test_the_kernels_agree_with_the_equations(terrain, layout):
    users, uavs, capacity = layout
    chosen = {**MEAN, "channel": terrain, "uav_capacity": capacity, "hap_position_m": (0, 90, 300)}
    env = gym.make("HapUavUrban-v0", n_users=len(users), n_uavs=len(uavs), **chosen)
    env.reset(seed=0, options={"users": users, "uavs": uavs})
    links = equations.mean_rates_mbps(users, uavs, env.unwrapped.scenario)
    rates = reference.algorithm_4(*links, capacity)[1]
    assert_allclose(env.unwrapped.snapshot().rates_mbps, rates, rtol=1e-9)


@pytest.mark.parametrize(
    ("terrain", "a", "b", "los_db", "nlos_db"),
    [
        ("suburban", 4.88, 0.43, 0.1, 21),
        ("urban", 9.61, 0.16, 1.0, 20),
        ("dense-urban", 12.08, 0.11, 1.6, 23),
        ("high-rise", 27.23, 0.08, 2.3, 34),
    ],
)
def test_the_link_budget_from_a_uav_at_30_degrees(terrain, a, b, los_db, nlos_db):
    # 23 dBm, less 84.4830 dB of free space over 200 m and the noise.
    los, chosen = 1 / (1 + a * np.exp(-b * (30 - a))), {"association": "best-snr", **MEAN}
    expected_db = 23 - 84.4830 + 91.9897 - los * los_db - (1 - los) * nlos_db
    snr = snr_steps(
        "HapUavUrban-v0", [(100 * 3**0.5, 0, 0)], [(0, 0, 100)], channel=terrain, **chosen
    )
    assert decibels(snr.item()) == pytest.approx(expected_db, abs=1e-3)


@pytest.mark.parametrize(
    ("terrain", "sums"),
    [
        ("suburban", (827.3, 159.8, 10.26, 91.55)),
        ("urban", (614.8, 251.7, 36, 54)),
        ("dense-urban", (516.7, 251.7, 24.6, 103.1)),
        ("high-rise", (516.7, 251.7, 24.6, 103.1)),
    ],
)
def test_the_tables_of_tr_38811_add_up_as_published(terrain, sums):
    assert_allclose(np.sum(equations.TR_38811[terrain], axis=1), sums, atol=1e-9)


def test_tr_38811_draws_sight_and_shadowing_from_the_nearest_column():
    hap_m = (30 + 20_000 / np.tan(np.radians(33)), 0, 20_002)
    chosen = {**STEADY, "channel": "suburban", "association": "hap-only", "hap_position_m": hap_m}
    first, second = snr_steps("HapUavUrban-v0", MANY, [(0, 0, 22)], 2, **chosen)
    assert_array_equal(first, second)
    free_space_db = NADIR_DB + 20 * np.log10(np.sin(np.radians(33)))

    def cdf(loss_db):
        clear, blocked = stats.norm(0, 1.14), stats.norm(18.42, 8.78)
        return 0.919 * clear.cdf(loss_db) + 0.081 * blocked.cdf(loss_db)

    assert stats.kstest(free_space_db - decibels(first), cdf).pvalue > 0.001


def test_the_papers_channel_takes_shadowing_that_persists():
    def direct(**chosen):
        return snr_steps("HapUav-v0", MANY, [(0, 0, 22)], 2, association="hap-only", **chosen)

    first, second = decibels(direct(shadowing=True, shadowing_db=6) / direct())
    assert_array_equal(first, second)
    assert stats.kstest(first, stats.norm(0, 6).cdf).pvalue > 0.001


@pytest.mark.parametrize(("link", "rule"), [("hap_fading", "hap-only"), ("uav_fading", "best-snr")])
@pytest.mark.parametrize(
    ("kind", "power"),
    [("rayleigh", stats.expon()), ("rician", stats.ncx2(2, 2 * 10, scale=1 / (2 * 11)))],
    ids=["rayleigh", "rician"],
)
def test_fading_has_its_distribution_and_is_new_each_step(link, rule, kind, power):
    def snr(**chosen):
        return snr_steps("HapUav-v0", MANY, [(0, 0, 22)], 2, association=rule, **chosen)

    first, second = snr(**{link: kind}) / snr()
    assert stats.kstest(first, power.cdf).pvalue > 0.001
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.03


def test_the_backhaul_fades_for_all_of_a_uavs_users_together():
    chosen = {"association": "best-snr", "max_episode_steps": 1000}
    faded = snr_steps("HapUav-v0", MANY[:2], [(0, 0, 22)], 1000, hap_fading="rayleigh", **chosen)
    gains = faded / snr_steps("HapUav-v0", MANY[:2], [(0, 0, 22)], **chosen)
    assert_array_equal(gains[:, 0], gains[:, 1])
    assert stats.kstest(gains[:, 0], "expon").pvalue > 0.001


def test_interference_is_the_other_uavs_signal():
    user, near, far = [(0, 0, 2)], (0, 0, 22), (30, 0, 22)
    signal, other = (snr_steps("HapUav-v0", user, [uav]).item() for uav in (near, far))
    both = snr_steps("HapUav-v0", user, [near, far], interference=True).item()
    assert both == pytest.approx(signal / (1 + other), rel=1e-9)


def test_the_best_urban_altitude_lies_inside_the_range():
    s = load_scenario("urban")
    altitudes_m, means_mbps = [s.altitude_min_m, 40, 55, 70, 90, s.altitude_max_m], []
    for altitude_m in altitudes_m:
        envs = gym.make_vec("HapUavUrban-v0", 200, start_altitudes_m=[altitude_m])
        means_mbps.append(envs.reset(seed=0)[1]["throughput_mbps"].mean())
    assert max(means_mbps) > 1.01 * max(means_mbps[0], means_mbps[-1])
