"""Named scenarios. Environment ids and stored files rely on them, so they never change."""

from ..errors import InputError, did_you_mean
from .settings import Scenario

PRESETS = {
    "paper": Scenario(),
    "paper-as-printed": Scenario(bandwidth_hz=10e9, direct_loss_db=0, relay_gain_db=0),
    "mobile": Scenario(mobility="crowds"),
    "urban": Scenario(
        mobility="crowds",
        channel="urban",
        hap_position_m=(0, 0, 20_000),
        bandwidth_hz=20e6,
        altitude_max_m=120,
        shadowing=True,
        hap_fading="rician",
        uav_fading="rayleigh",
        interference=True,
    ),
}


def preset(name: str) -> Scenario:
    """The preset of this name."""
    if name not in PRESETS:
        raise InputError(
            f"unknown scenario preset {name!r}; {did_you_mean(name, PRESETS)} "
            f"(presets: {', '.join(PRESETS)}; a file's name ends in .toml)"
        )
    return PRESETS[name]
