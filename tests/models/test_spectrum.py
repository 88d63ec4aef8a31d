"""The spectrum that a scenario sets aside."""

import pytest

from hapuav_gym import load_scenario
from hapuav_gym.models.bands import spectrum


@pytest.mark.parametrize(
    ("preset", "settings", "total_mhz", "words"),
    [
        ("relief", {}, 20 + 4 * 20 + 4 * 20, "20 MHz for the HAP, 4 x 20 MHz for the UAVs"),
        ("relief", {"n_uavs": 6, "uav_bandwidth_hz": 5e6}, 20 + 30 + 30, "extra 6 x 5 MHz"),
        ("relief", {"interference": True}, 20 + 20 + 4 * 20, "20 MHz that all UAVs reuse"),
        ("urban", {}, 20, "keeps its share"),
        ("paper", {}, 10, "The backhaul is extra"),
    ],
)
def test_the_bands_add_up(preset, settings, total_mhz, words):
    found = spectrum(load_scenario(preset, **settings))
    assert found.total_mhz == total_mhz
    assert str(found).startswith(f"Spectrum: {total_mhz} MHz in all")
    assert words in str(found)
