"""The channels, one to a file. docs/architecture.md shows how to add one."""

from ...scenario import Scenario
from .base import Channel
from .custom import CustomChannel
from .paper import PaperChannel
from .standard import StandardChannel

CHANNELS: tuple[type[Channel], ...] = (PaperChannel, StandardChannel)
_BY_NAME = {name: channel for channel in CHANNELS for name in channel.names}


def make_channel(s: Scenario) -> Channel:
    """The channel that the settings choose."""
    if callable(s.channel):
        return CustomChannel(s, s.channel)
    return _BY_NAME[s.channel](s)
