"""What a user should know of a scenario before trusting its results."""

from ..models.buildings import make_district
from ..models.channels import ChannelSettings, make_channel
from ..models.layouts import LayoutSettings
from ..userdata import Users
from .presets import PRESETS
from .settings import Scenario

_OF_THE_CHANNEL = ChannelSettings.model_fields.keys() - LayoutSettings.model_fields.keys()


def cautions(s: Scenario, given: Users | None, *, moment: bool = False) -> list[str]:
    """The settings that somebody chose and nothing reads, and those that fit no model.

    A saved scenario holds every setting, so a chosen one is one that differs from the default and
    from the nearest preset. For the problem of one ``moment``, only the channel's settings count.
    """
    changed = min((_differing(s, preset) for preset in PRESETS.values()), key=len)
    unread, district = s._unread(given), make_district(s, given)
    if moment:
        changed = [name for name in changed if name in _OF_THE_CHANNEL]
    return (
        [
            f"{name}={getattr(s, name)!r} has no effect here: it needs {unread[name]}."
            for name in _differing(s, PRESETS["paper"])
            if name in changed and name in unread
        ]
        + make_channel(s).cautions()
        + [f"buildings: {note}." for note in (district.notes(given) if district else [])]
    )


def _differing(s: Scenario, other: Scenario) -> list[str]:
    return [name for name, value in s if value != getattr(other, name)]
