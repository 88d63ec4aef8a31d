"""A user's own function as the channel."""

from ...errors import InputError
from ...scenario import Scenario
from ...scenario.groups.base import Plugin
from ...utils.arrays import Floats
from ..plugins import checked
from .base import Channel, Links


class CustomChannel(Channel):
    """``function(users, uavs)`` gives ``(relay_snr, direct_snr)``."""

    def __init__(self, s: Scenario, function: Plugin) -> None:
        super().__init__(s)
        self._function = function

    def links(self, users: Floats, uavs: Floats) -> Links:
        result = self._function(users.copy(), uavs.copy())
        if not isinstance(result, tuple | list) or len(result) != 2:
            raise InputError("the channel function should return (relay_snr, direct_snr)")
        relay_snr, direct_snr = result
        n_uavs, n_users = len(uavs), len(users)
        return Links(
            relay=checked(
                relay_snr, (n_uavs, n_users), "the channel function's relay_snr", least=0
            ),
            direct=checked(direct_snr, (n_users,), "the channel function's direct_snr", least=0),
        )
