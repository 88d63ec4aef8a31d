"""Settings, presets and scenario files."""

from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

from hapuav_gym import Scenario, load_scenario, save_scenario

ROOT = Path(__file__).parents[2]
TEXT = 'format_version = 1\npreset = "urban"  # München\nn_uavs = 3\n'


def test_the_defaults_are_table_2():
    s = Scenario()
    assert (s.n_uavs, s.n_users, s.uav_capacity, s.hap_position_m) == (5, 200, 20, (0, 0, 1500))
    assert (s.tx_gain_dbi, s.rx_gain_dbi, s.power_dbm, s.noise_dbm_per_hz) == (17, 16, 23, -134)
    assert (s.h_los, s.h_nlos, s.beta0, s.path_loss_exponent) == (11.3267, 1, 4, 3.7)
    assert (s.altitude_min_m, s.altitude_max_m, s.carrier_hz) == (22, 50, 2e9)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n_uav": 3}, "n_uav=3.*'n_uavs'"),
        ({"association": "greddy"}, "association='greddy'.*'greedy'"),
        ({"scenario": "papr"}, "'papr'.*'paper'"),
        ({"n_uavs": 0}, "n_uavs=0"),
        ({"n_uavs": 2.5}, "n_uavs=2.5"),
        ({"n_uavs": True}, "n_uavs=True"),
        ({"n_uavs": 257}, "n_uavs=257.*256"),
        ({"n_users": 100_001}, "n_users=100001.*100000"),
        ({"cluster_radius_m": np.nan}, "cluster_radius_m=nan"),
        ({"altitude_min_m": 60}, "altitude_min_m=60.*altitude_max_m=50"),
        ({"hap_position_m": (0, 0)}, "hap_position_m.*too few"),
        ({"crowd_speed_mps": (3, 1)}, "slowest, fastest"),
    ],
)
def test_a_wrong_setting_fails_at_make_and_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        gym.make("HapUav-v0", **settings)


def test_a_batch_too_large_for_memory_is_refused():
    with pytest.raises(ValueError, match=r"GB of memory.*num_envs"):
        gym.make_vec("HapUav-v0", 10_000, n_users=100_000)


@pytest.mark.parametrize("name", ["paper", "paper-as-printed", "mobile", "urban"])
def test_a_file_round_trips(name, tmp_path):
    s = load_scenario(name, cluster_centres_m=np.array([[0.1, -2]]), battery_wh=1 / 3)
    save_scenario(s, tmp_path / "s.toml")
    assert load_scenario(tmp_path / "s.toml") == s


def test_saving_overwrites_nothing_and_drops_nothing(tmp_path):
    (tmp_path / "old.toml").write_text("mine")
    with pytest.raises(ValueError, match="already exists"):
        save_scenario(Scenario(), tmp_path / "old.toml")
    with pytest.raises(ValueError, match="mobility is a Python function"):
        save_scenario(Scenario(mobility=print), tmp_path / "new.toml")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("old.toml", "mine")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_alike_however_it_was_saved(encoding, newline, tmp_path):
    (tmp_path / "s.toml").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert load_scenario(tmp_path / "s.toml") == load_scenario("urban", n_uavs=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT + "uav_capcity = 4", "uav_capcity=4.*'uav_capacity'"),
        (TEXT + "n_users = -1", "s.toml.*n_users=-1"),
        (TEXT + "speed_mps = 1,5", "not valid TOML.*line 4"),
        (TEXT + "[users]\nn_users = 4", r"remove the header \[users\]"),
        ("n_uavs = 3", "format_version"),
        ("format_version = 3", "upgrade hapuav-gym"),
    ],
)
def test_a_mistake_in_a_file_is_named(text, message, tmp_path):
    (tmp_path / "s.toml").write_text(text, "utf-8")
    with pytest.raises(ValueError, match=message):
        load_scenario(tmp_path / "s.toml")


def test_the_example_makes_an_environment_and_keywords_win():
    env = gym.make("HapUav-v0", scenario=str(ROOT / "examples" / "festival.toml"), n_uavs=2)
    env.reset(seed=0)
    state = env.unwrapped.snapshot()
    assert (len(state.users), len(state.uavs)) == (300, 2)
