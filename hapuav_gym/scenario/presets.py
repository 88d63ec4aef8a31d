"""Named scenarios. Environment ids and stored files rely on them, so they never change."""

from ..errors import InputError, among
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
    "relief": Scenario(
        step_s=10,
        objective="fair",
        association="fair",
        observation="sites",
        replan_steps=40,
        n_users=240,
        n_clusters=12,
        cluster_centres_m=(),
        cluster_sizes="unequal",
        area_half_width_m=2000,
        channel="urban",
        hap_position_m=(0, 0, 20_000),
        bandwidth_hz=20e6,
        uav_bandwidth_hz=20e6,
        n_uavs=4,
        altitude_max_m=120,
        battery_wh=40,
        start_charge=(1, 0.55),
        n_pads=1,
        start="pads",
    ),
}
PRESETS["traffic"] = PRESETS["relief"].replace(
    traffic="surges",
    objective="delay",
    association="backlog",
    interference=True,
    max_bit_per_hz=7.4,
    replan_steps=3,  # chosen for ga and kmeans on validation layouts
)


def preset(name: str) -> Scenario:
    """The preset of this name."""
    if name not in PRESETS:
        raise InputError(
            f"unknown scenario preset {name!r}; {among(name, PRESETS)}; a file's name ends in .toml"
        )
    return PRESETS[name]
