"""ITU-R P.838-3, the backhaul's own carrier, and TR 38.811's Ka-band tables."""

import warnings

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import reference

import hapuav_gym
from hapuav_gym import InputError, equations, load_scenario
from hapuav_gym.models.channels.rain import rain_coefficients

STEADY = {"shadowing": False, "hap_fading": "none", "uav_fading": "none", "interference": False}
DRY = load_scenario("urban", mobility="static", **STEADY)
USER, UAV = np.array([(0, 0, 2.0)]), np.array([(300, 0, 102.0)])


@pytest.mark.parametrize(
    ("ghz", "row"),
    [
        (2, (0.0000847, 1.066, 0.0000998, 0.949)),
        (28, (0.2051, 0.9679, 0.1964, 0.9277)),
        (31, (0.2588, 0.9392, 0.2465, 0.9055)),
        (38, (0.4001, 0.8816, 0.3844, 0.8552)),
        (47, (0.5956, 0.8241, 0.5817, 0.8017)),
    ],
)
def test_the_coefficients_are_the_standards(ghz, row):
    assert rain_coefficients(ghz * 1e9) == pytest.approx(row, rel=6e-4)


def test_each_link_loses_for_the_kilometres_that_it_runs_in_rain():
    def levels_db(s):
        snr = (
            equations.standard_direct_snr(USER, s),
            equations.standard_backhaul_snr(UAV, s),
            equations.standard_access_snr(USER, UAV, s)[0],
        )
        return 10 * np.log10(snr).ravel()

    dry = DRY.replace(carrier_hz=28e9)
    lost_db = levels_db(dry) - levels_db(dry.replace(rain_mm_per_h=25, rain_height_m=2000))
    assert lost_db == pytest.approx(4.25 * np.array([1.998, 1.898, 0.31623]), rel=2e-3)


def test_the_backhaul_alone_takes_its_own_carrier():
    high = DRY.replace(backhaul_carrier_hz=20e9)
    ratio = equations.standard_backhaul_snr(UAV, high) / equations.standard_backhaul_snr(UAV, DRY)
    assert ratio == pytest.approx(0.01)
    assert equations.standard_direct_snr(USER, high) == equations.standard_direct_snr(USER, DRY)


@pytest.mark.parametrize(
    ("terrain", "clutter_db", "sigmas_db"),
    [("urban", 37.5, (4, 6)), ("dense-urban", 37.5, (2.7, 15.6)), ("suburban", 21.9, (1.9, 11.2))],
)
def test_a_ka_band_carrier_takes_the_ka_tables(terrain, clutter_db, sigmas_db):
    draws = (np.array([0, 1, 1]), np.array([1, 0, 1]))
    losses_db = equations.tr38811_loss_db(np.full(3, 30.0), terrain, draws, 28e9)
    assert losses_db == pytest.approx([sigmas_db[0], clutter_db, clutter_db + sigmas_db[1]])


@pytest.mark.parametrize(
    "changes",
    [
        {"carrier_hz": 28e9},
        {"backhaul_carrier_hz": 28e9},
        {"carrier_hz": 5e9, "interference": True},
    ],
    ids=str,
)
def test_the_compiled_step_is_the_plain_one_in_rain(changes):
    s = DRY.replace(rain_mm_per_h=12, hap_position_m=(9000, 0, 20_000), **changes)
    env = gym.make("HapUav-v0", scenario=s)
    env.reset(seed=0)
    state = env.unwrapped.snapshot()
    links = equations.mean_rates_mbps(state.users, state.uavs, s)
    assert_allclose(state.rates_mbps, reference.algorithm_4(*links, 20)[1], rtol=1e-8)


def test_rain_outside_the_standards_range_is_refused_and_on_the_papers_channel_noticed():
    with pytest.raises(InputError, match="1 to 100 GHz"):
        DRY.replace(rain_mm_per_h=5, carrier_hz=700e6)
    with pytest.warns(UserWarning, match="rain_mm_per_h"):
        gym.make("HapUav-v0", rain_mm_per_h=5)


def test_a_backhaul_in_oxygens_band_gets_a_warning():
    with pytest.warns(UserWarning, match="oxygen"):
        gym.make("HapUavUrban-v0", backhaul_carrier_hz=60e9)
    with warnings.catch_warnings(action="error"):
        gym.make("HapUavUrban-v0", backhaul_carrier_hz=47e9)


def test_the_manuals_rain_height_gives_the_loss_of_p618():
    dry = hapuav_gym.load_scenario("urban", backhaul_carrier_hz=28e9)
    wet = dry.replace(rain_mm_per_h=25, rain_height_m=5100)
    snrs = [hapuav_gym.equations.standard_backhaul_snr(np.zeros((1, 3)), s) for s in (dry, wet)]
    assert 10 * np.log10(snrs[0] / snrs[1]) == pytest.approx(21.8, abs=0.2)
