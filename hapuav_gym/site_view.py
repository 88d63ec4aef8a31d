"""The layout of a UAV's block under ``observation="sites"``. docs/environments.md explains it."""

from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats32
from .errors import InputError
from .local_view import LOCAL_VIEW


class SiteView(NamedTuple):
    """The names of a block's values after the local view, and the scales that they are given in."""

    own: tuple[str, ...] = (
        *("x", "y", "vx", "vy", "swap_left", "homing"),
        *("endurance", "reach", "time", "number"),
    )
    kinds: tuple[str, ...] = ("sites", "pads", "uavs")  # each entry starts with a flag for each
    sites: tuple[str, ...] = (
        *("x", "y", "size", "spread", "had", "had_least"),
        *("getting", "direct", "on_me", "on_others"),
    )
    pads: tuple[str, ...] = ("x", "y")
    uavs: tuple[str, ...] = (
        *("x", "y", "vx", "vy", "swap_left", "homing"),
        *("altitude", "load", "gain", "charge"),
    )

    offset_m: float = 1000.0
    spread_m: float = 100.0
    reach_m: float = 100.0
    time_s: float = 1000.0
    had_bits_per_hz: float = 1000.0
    rate_bits_per_s_per_hz: float = 4.0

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
    """One UAV's block of ``observation="sites"`` as named arrays, which keep any leading axes.

    ``local`` is (282,), ``own`` (10,), ``sites`` (K, 10), ``pads`` (P, 2) and ``uavs`` (M − 1, 10).
    ``hapuav_gym.envs.SITE_VIEW`` names their columns.
    """
    view, values = SITE_VIEW, np.atleast_1d(np.asarray(block, np.float32))
    count, rest = divmod(values.shape[-1] - view.first_entry, view.entry_size)
    if count > 0 and not rest and values.size:
        entries = values[..., view.first_entry :].reshape(*values.shape[:-1], count, -1)
        flags, facts = np.split(entries, [len(view.kinds)], axis=-1)
        kinds = flags.reshape(-1, count, len(view.kinds))[0].argmax(axis=1)
        if (flags == np.eye(len(view.kinds))[kinds]).all():
            local, own = np.split(values[..., : view.first_entry], [LOCAL_VIEW.size], axis=-1)
            return {"local": local, "own": own} | {
                name: facts[..., kinds == kind, : len(getattr(view, name))]
                for kind, name in enumerate(view.kinds)
            }
    raise InputError(
        f"an array of shape {values.shape} is not a block of observation='sites'; "
        "observation.reshape(n_uavs, -1) gives the blocks"
    )
