"""What a user should know of a scenario before trusting its results."""

import math

import numpy as np

from ..models.buildings import make_district
from ..models.channels import CHANNELS, make_channel
from ..models.mobility import users_move
from ..models.objectives import objective_class
from ..models.pads import swaps
from ..models.populations import trace_starts_s
from ..models.traffic import make_traffic
from ..scenario import Scenario
from ..scenario.groups.bands import BandSettings
from ..scenario.groups.channels import ChannelSettings
from ..scenario.groups.mobility import READ_BY
from ..scenario.presets import PRESETS
from ..userdata import Users
from .equations import mean_rates_mbps

_OF_GENERATED_USERS = (
    "cluster_centres_m",
    "cluster_radius_m",
    "cluster_sizes",
    "user_height_min_m",
    "user_height_max_m",
)
_OF_THE_RADIO = {
    *BandSettings.model_fields,
    *ChannelSettings.model_fields,
    *(name for channel in CHANNELS for name in channel.settings.model_fields),
}


def cautions(s: Scenario, given: Users | None, *, moment: bool = False) -> list[str]:
    """The settings that somebody chose and nothing reads, and those that fit no model.

    For the problem of one ``moment``, only the settings of the bands and the channel count.
    """
    unread, district = unread_settings(s, given), make_district(s, given)
    chosen = _chosen(s)
    if moment:
        chosen = [name for name in chosen if name in _OF_THE_RADIO]
    found = [
        f"{name}={getattr(s, name)!r} has no effect here: it needs {unread[name]}."
        for name in chosen
        if name in unread
    ]
    found += make_channel(s).cautions()
    if not moment and s.action == "dispatch" and s.observation in ("local", "raw"):
        found.append(
            f"action='dispatch' picks among sites, and observation={s.observation!r} lists none; "
            "give an agent observation='compact'."
        )
    if not moment:
        found += _on_the_load(s)
    if district is not None:
        found += [f"buildings: {note}." for note in district.notes(given)]
    return found


def steps_in_trace(s: Scenario, given: Users | None) -> float:
    """How many steps fit between the latest start and the trace's end. Without a trace, any."""
    if given is None or not given.is_trace:
        return math.inf
    _, latest_s = trace_starts_s(s, given)
    return math.floor((given.duration_s - latest_s) / s.step_s + 1e-6)


def trace_cautions(s: Scenario, given: Users | None, steps: float) -> list[str]:
    """A caution if an episode of so many steps can outlast its trace, with the length that fits."""
    fitting = steps_in_trace(s, given)
    if given is None or steps <= fitting:
        return []
    earliest_s, latest_s = trace_starts_s(s, given)
    if earliest_s < latest_s:
        cause = f"An episode that starts as late as {latest_s:g} s outlasts"
    elif latest_s:
        cause = f"An episode that starts at {latest_s:g} s outlasts"
    else:
        cause = "An episode outlasts"
    if given.tracked:
        effect = (
            "everybody has left: means over time count the empty steps, and the last step's "
            "throughput and fairness describe nobody"
        )
    else:
        effect = "the users stand still where they were last seen"
    if fitting:
        remedy = f"max_episode_steps={fitting} fits, at {s.step_s:g} s a step"
    else:
        remedy = f"Not one step of {s.step_s:g} s fits; lower step_s"
    if latest_s:
        remedy += "; or choose an earlier trace_start_s"
    return [f"{cause} the trace of {given.duration_s:g} s. After its end {effect}. {remedy}."]


def _on_the_load(s: Scenario) -> list[str]:
    """A note if the users ask for more than the best of links could carry."""
    traffic = make_traffic(s)
    if traffic is None or traffic.demand.mean_mbps is None or callable(s.channel):
        return []
    user_m = np.array([[*s.hap_position_m[:2], s.user_height_max_m]])
    uav_m = np.array([[*s.hap_position_m[:2], s.altitude_min_m]])
    links_mbps = mean_rates_mbps(user_m, uav_m, s.model_copy(update={"buildings": None}))
    relay_mbps, direct_mbps = (each.item() for each in links_mbps)
    seats = min(s.n_uavs * s.uav_capacity, s.n_users)
    most_mbps = s.n_users * direct_mbps + seats * max(relay_mbps - direct_mbps, 0)
    load_mbps = s.n_users * traffic.demand.mean_mbps
    if load_mbps <= most_mbps:
        return []
    return [
        f"the users ask for {load_mbps:.4g} Mbit/s on average, and the HAP and this fleet carry "
        f"about {most_mbps:.4g} at best. The queues will grow for as long as an episode lasts."
    ]


def unread_settings(s: Scenario, given: Users | None) -> dict[str, str]:
    """The settings that have no effect beside the others and these users, each with what it needs.

    Each group knows the rules among its own settings. Here are those that span groups, or that
    depend on the users or on a model. Where two rules name a setting, the later one is told.
    """
    unread = s._unread() | _unread_with_these_users(s, given) | _unread_by_this_channel(s)
    if s.battery_wh is None and s.start != "pads":
        unread["n_pads"] = unread["pads_m"] = "a battery_wh, or start='pads'"
    if not swaps(s):
        unread["swap_s"] = "a pad and a battery_wh"
    if not (users_move(s, given) or s.has_traffic or objective_class(s.objective).looks_back):
        unread["replan_steps"] = "users who move, traffic, or objective='fair'"
    return unread


def _unread_with_these_users(s: Scenario, given: Users | None) -> dict[str, str]:
    unread: dict[str, str] = {}
    if given is not None:
        unread = dict.fromkeys(_OF_GENERATED_USERS, "generated users, not given ones")
    if given is not None and given.is_trace:
        return unread | dict.fromkeys(("mobility", *READ_BY), "users without a trace")
    unread["trace_start_s"] = "a trace in users="
    if s.mobility == "crowds":  # Given users mill within this radius too.
        unread.pop("cluster_radius_m", None)
    return unread


def _unread_by_this_channel(s: Scenario) -> dict[str, str]:
    unread: dict[str, str] = {}
    for channel in CHANNELS:
        if s.channel not in channel.names:
            choices = "/".join(repr(name) for name in channel.names)
            unread |= dict.fromkeys(channel.settings.model_fields, f"channel={choices}")
    return unread


def _chosen(s: Scenario) -> list[str]:
    """A saved scenario holds every setting, so a chosen one is one that differs both from the
    default and from the nearest preset."""
    from_nearest = min((_differing(s, preset) for preset in PRESETS.values()), key=len)
    return [name for name in _differing(s, PRESETS["paper"]) if name in from_nearest]


def _differing(s: Scenario, other: Scenario) -> list[str]:
    return [name for name, value in s if value != getattr(other, name)]
