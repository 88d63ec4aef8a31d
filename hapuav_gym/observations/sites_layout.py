"""The columns of ``observation="sites"``, and reading a block by their names."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..utils.arrays import Floats32
from .local import LOCAL_VIEW


class OwnColumns(NamedTuple):
    """Where each of a UAV's own values stands, after its local view."""

    x: int = 0
    y: int = 1
    vx: int = 2
    vy: int = 3
    swap_left: int = 4
    homing: int = 5
    endurance: int = 6
    reach: int = 7
    time: int = 8
    number: int = 9


class SiteColumns(NamedTuple):
    """Where each value of a site stands, after the flags of its entry."""

    x: int = 0
    y: int = 1
    size: int = 2
    spread: int = 3
    had: int = 4
    had_least: int = 5
    getting: int = 6
    direct: int = 7
    on_me: int = 8
    on_others: int = 9


class UavColumns(NamedTuple):
    """Where each value of another UAV stands, after the flags of its entry."""

    x: int = 0
    y: int = 1
    vx: int = 2
    vy: int = 3
    swap_left: int = 4
    homing: int = 5
    altitude: int = 6
    load: int = 7
    gain: int = 8
    charge: int = 9


class QueueColumns(NamedTuple):
    """Where each value of a site's queue stands, after the flags of its entry."""

    backlog: int = 0
    arrived: int = 1


OWN, SITE, UAV, QUEUE = OwnColumns(), SiteColumns(), UavColumns(), QueueColumns()


class SiteView(NamedTuple):
    """The names of a block's values after the local view, and the scales that they are given in."""

    own: tuple[str, ...] = OWN._fields
    kinds: tuple[str, ...] = ("sites", "pads", "uavs")  # each entry starts with a flag for each
    sites: tuple[str, ...] = SITE._fields
    pads: tuple[str, ...] = ("x", "y")
    uavs: tuple[str, ...] = UAV._fields

    offset_m: float = 1000.0
    spread_m: float = 100.0
    reach_m: float = 100.0
    time_s: float = 1000.0
    had_bits_per_hz: float = 1000.0
    rate_bits_per_s_per_hz: float = 4.0

    # With traffic, a block ends in an entry for each site's queue. None of its flags is set.
    queues: tuple[str, ...] = QUEUE._fields
    backlog_bits_per_hz: float = 200.0

    @property
    def first_entry(self) -> int:
        """Where the entries start."""
        return LOCAL_VIEW.size + len(self.own)

    @property
    def entry_size(self) -> int:
        """The length of every entry. A pad's ends in zeros."""
        return len(self.kinds) + len(self.sites)


SITE_VIEW = SiteView()


def split_block(block: Any) -> dict[str, Floats32]:
    """Split one UAV's block of ``observation="sites"`` into named arrays.

    Args:
        block: The block, with any leading axes. ``observation.reshape(n_uavs, -1)`` gives them.

    Returns:
        ``local`` (282,), ``own`` (10,), ``sites`` (K, 10), ``pads`` (P, 2) and ``uavs``
        (M − 1, 10), after those leading axes. With traffic there is also ``queues`` (K, 2).
        ``hapuav_gym.envs.SITE_VIEW`` names their columns.
    """
    view, values = SITE_VIEW, np.atleast_1d(np.asarray(block, np.float32))
    not_a_block = InputError(
        f"an array of shape {values.shape} is not a block of observation='sites'; "
        "observation.reshape(n_uavs, -1) gives the blocks"
    )
    n_entries, rest = divmod(values.shape[-1] - view.first_entry, view.entry_size)
    if n_entries <= 0 or rest or not values.size:
        raise not_a_block
    entries = values[..., view.first_entry :].reshape(*values.shape[:-1], n_entries, -1)
    flags, facts = np.split(entries, [len(view.kinds)], axis=-1)
    first_flags, a_queue = flags.reshape(-1, n_entries, len(view.kinds))[0], len(view.kinds)
    kinds = np.where(first_flags.any(axis=1), first_flags.argmax(axis=1), a_queue)
    counts = np.bincount(kinds, minlength=a_queue + 1)
    n_sites, n_queues = counts[view.kinds.index("sites")], counts[a_queue]
    if (flags != np.eye(a_queue + 1, a_queue)[kinds]).any() or n_queues not in (0, n_sites):
        raise not_a_block
    local, own = np.split(values[..., : view.first_entry], [LOCAL_VIEW.size], axis=-1)
    parts = {"local": local, "own": own}
    for kind, name in enumerate(view.kinds):
        parts[name] = facts[..., kinds == kind, : len(getattr(view, name))]
    if n_queues:
        parts["queues"] = facts[..., kinds == a_queue, : len(view.queues)]
    return parts
