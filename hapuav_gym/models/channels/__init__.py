"""The channels, one to a file. docs/architecture.md shows how to add one."""

from typing import Any, Literal

from ...userdata import Users
from ..settings import Plugin
from .base import Channel
from .custom import CustomChannel
from .paper import PaperSettings
from .standard import StandardSettings


class _Installed(StandardSettings, PaperSettings):
    """Naming a channel's settings here installs that channel."""


_CHANNELS: dict[str, type[Channel[Any]]] = {
    name: kind
    for kind in Channel.__subclasses__()
    if issubclass(_Installed, kind.settings)
    for name in kind.names
}


class ChannelSettings(_Installed):
    """The choice of a channel, and the settings of all."""

    channel: Literal[*_CHANNELS] | Plugin = "paper"  # type: ignore[valid-type]

    def _unread(self, given: Users | None) -> dict[str, str]:
        own = _CHANNELS.get(str(self.channel), CustomChannel).settings.model_fields
        others = {
            name: f"channel={'/'.join(map(repr, kind.names))}"
            for kind in _CHANNELS.values()
            for name in kind.settings.model_fields.keys() - own.keys()
        }
        return super()._unread(given) | others


def make_channel(s: ChannelSettings) -> Channel[Any]:
    """The channel that the settings choose."""
    return CustomChannel(s, s.channel) if callable(s.channel) else _CHANNELS[s.channel](s)
