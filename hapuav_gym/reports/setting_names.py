"""Settings in plain words, for the axis of a plot."""

from typing import Any

_UNITS = {
    "dbm_per_hz": "dBm/Hz",
    "bit_per_hz": "bit/s/Hz",
    "mbps_per_w": "Mbit/s per W",
    "mm_per_h": "mm/h",
    "m": "m",
    "mps": "m/s",
    "s": "s",
    "hz": "Hz",
    "db": "dB",
    "dbi": "dBi",
    "dbm": "dBm",
    "wh": "Wh",
}
_WORDS = {"n": "number of", "uav": "UAV", "uavs": "UAVs", "hap": "HAP", "eirp": "EIRP"}

# Those whose key does not read as a name.
_NAMES = {
    "altitude_max_m": "highest altitude",
    "altitude_min_m": "lowest altitude",
    "area_half_width_m": "half the area's width",
    "bandwidth_hz": "HAP's bandwidth",
    "battery_wh": "battery capacity",
    "beta0": "gain at 1 m",
    "climb_mps": "climbing speed",
    "h_los": "gain with line of sight",
    "h_nlos": "gain without line of sight",
    "max_bit_per_hz": "limit of a link",
    "max_episode_steps": "steps in an episode",
    "noise_dbm_per_hz": "noise density",
    "power_dbm": "transmit power",
    "rain_mm_per_h": "rain rate",
    "replan_steps": "steps between plans",
    "reward_fn": "reward function",
    "rician_k_db": "Rician K-factor",
    "rx_gain_dbi": "receive gain",
    "shadowing_db": "spread of shadowing",
    "speed_mps": "UAV speed",
    "step_s": "length of a step",
    "swap_s": "time for a battery swap",
    "tx_gain_dbi": "transmit gain",
    "uav_bandwidth_hz": "each UAV's bandwidth",
    "uav_capacity": "most users on a UAV",
    "uav_share": "share of a cluster on its UAV",
    "user_height_max_m": "greatest user height",
    "user_height_min_m": "least user height",
    "walk_sigma_mps": "spread of walking speed",
}


def axis_of(setting: str, values: list[Any]) -> tuple[str, list[Any]]:
    """A setting's name with its unit, and its values in that unit."""
    ending = next((each for each in _UNITS if setting.endswith(f"_{each}")), "")
    words = setting.removesuffix(f"_{ending}").split("_")
    name = _NAMES.get(setting) or " ".join(_WORDS.get(word, word) for word in words)
    unit = _UNITS.get(ending)
    if unit == "Hz":
        least_hz = min((value for value in values if value is not None), default=0)
        unit, size_hz = ("GHz", 1e9) if least_hz >= 1e9 else ("MHz", 1e6)
        values = [None if value is None else value / size_hz for value in values]
    title = name[0].upper() + name[1:]
    return f"{title} ({unit})" if unit else title, values
