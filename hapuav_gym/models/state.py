"""All that changes in B worlds of U users and M UAVs. Kernels update the arrays in place.

Every array has the worlds along its first axis, so ``rows`` and ``put_rows`` work on any part.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from ..kernels import noise
from ..kernels.reach import new_boxes
from ..utils.arrays import Bools, Floats, Floats32, Ints, Keys
from .city import City, Skyline
from .clusters import find_clusters
from .geometry import by_axis

Part = TypeVar("Part")


class Queues(NamedTuple):
    """Each user's data. The arrays are (B, U), or (B, 0) without traffic."""

    backlog_mbit: Floats  # now
    arrived_mbit: Floats  # at the end of the last step
    waiting_mbit: Floats  # during the last step; what the association saw
    offered_mbit: Floats  # all that had arrived before the last step
    waited_mbit_s: Floats  # the backlog, summed over the time so far

    @classmethod
    def new(cls, n_worlds: int, n_users: int) -> Self:
        """Empty queues."""
        return cls(*np.zeros((len(cls._fields), n_worlds, n_users)))


@dataclass(eq=False, slots=True)
class UserState:
    """The users and their links to the HAP, and the buildings: all that no UAV changes."""

    keys: Keys  # (B,) with the step, they fix every random draw of an episode
    steps: Ints  # (B,) taken in this episode
    first_m: Floats  # (B, U, 3) when the episode started
    positions_m: Floats  # (B, 3, U) now
    tracked: bool  # whether any may be absent
    present: Bools  # (B, U)
    missed: Ints  # (B, U) the steps in which each was absent
    earlier_mbit: Floats  # (B, U) the data that each had before the last step
    queues: Queues
    tickets: Floats  # (B, U) for the random rules, or (B, 0) until they are needed
    sight_draws: Floats  # (B, U) uniform, or (B, 0) without shadowing
    shadow_draws: Floats  # (B, U) normal, or (B, 0)
    loss_db: Floats  # (B, U) clutter and shadowing
    need: Floats32  # (B, U) weights on the observation's map
    direct_snr: Floats  # (B, U)
    direct_mbps: Floats  # (B, U)
    limits: Floats  # (B, U) the cost up to which a relayed link beats the direct one
    boxes: Floats  # round a few users each, on the paper's channel: see ``kernels.reach``
    relay_mhz: Floats  # (B,) the band of a relayed link
    city: City | None  # the same footprints in every world
    heights_m: Floats  # (B, buildings)
    indoors: Bools  # (B, U), or (B, 0) without buildings
    _labels: dict[tuple[int, int], Ints] = field(default_factory=dict, init=False)

    @classmethod
    def new(cls, users_m: Floats, keys: Keys, shadowing: bool, numbers: Ints | None = None) -> Self:
        """Users at (B, U, 3) points. ``Radio.update_direct`` fills in their links.

        If they are only some of an episode's users, their ``numbers`` give each its own draws.
        """
        shape = users_m.shape[:2]
        count = shape[1] if numbers is None else int(numbers.max()) + 1

        def draws(kind: Any, purpose: int, needed: bool) -> Floats:
            if not needed:
                return np.empty((len(keys), 0))
            values: Floats = kind(keys, purpose, count)
            return values if numbers is None else values.take(numbers, axis=1)

        return cls(
            keys=keys.copy(),
            steps=np.zeros(len(keys), np.int64),
            first_m=users_m,
            positions_m=by_axis(users_m),
            tracked=False,
            present=np.ones(shape, bool),
            missed=np.zeros(shape, np.int64),
            earlier_mbit=np.zeros(shape),
            queues=Queues.new(len(keys), 0),
            tickets=draws(noise.uniforms, noise.LOTTERY, numbers is not None),
            sight_draws=draws(noise.uniforms, noise.LINE_OF_SIGHT, shadowing),
            shadow_draws=draws(noise.normals, noise.SHADOW, shadowing),
            loss_db=np.zeros(shape),
            need=np.ones(shape, np.float32),
            direct_snr=np.empty(shape),
            direct_mbps=np.empty(shape),
            limits=np.empty(shape),
            boxes=new_boxes(*shape),
            relay_mhz=np.empty(len(keys)),
            city=None,
            heights_m=np.empty((len(keys), 0)),
            indoors=np.empty((len(keys), 0), bool),
        )

    def put_among(self, city: City, heights_m: Floats) -> None:
        """Give the worlds buildings of these (B, N) heights."""
        self.city, self.heights_m, self.indoors = city, heights_m, np.zeros_like(self.present)

    def skyline(self, world: int) -> Skyline | None:
        """One world's buildings, if it has any."""
        return None if self.city is None else Skyline(self.city, self.heights_m[world].copy())

    def lottery(self, world: int) -> Floats:
        """The tickets of the present users for the random rules, which serve the highest first."""
        if self.tickets.size:
            return np.asarray(self.tickets[world])
        tickets = noise.uniforms(self.keys[[world]], noise.LOTTERY, self.present.shape[1])
        return np.asarray(tickets[0, self.present[world]])

    def labels(self, world: int, count: int) -> Ints:
        """The K-means cluster that each present user was in at the start; if tracked, is in now."""
        if self.tracked:
            return find_clusters(self.positions_m[world].T[self.present[world]], count).labels
        if (name := (int(self.keys[world]), count)) not in self._labels:
            self._labels[name] = find_clusters(self.first_m[world], count).labels
        return self._labels[name]


class SiteState(NamedTuple):
    """The crowds, or K-means clusters. ``Worlds.sites`` brings them up to date."""

    regroup: bool  # whether users change to the nearest site
    seen: Ints  # (B,) the step that the rest is for, or -1
    labels: Ints  # (B, U)
    centres_m: Floats  # (B, K, 2)
    sizes: Ints  # (B, K) the members who are present


class TrafficState(NamedTuple):
    """The demand at K sites, or at none without traffic."""

    keys: Keys  # (B,) they fix all arrivals, so no policy may read them
    surging: Bools  # (B, K) hidden too
    site_backlog_mbit: Floats  # (B, K)
    site_arrived_mbit: Floats  # (B, K) at the end of the last step

    @classmethod
    def new(cls, keys: Keys, n_sites: int) -> Self:
        """Before anything has arrived."""
        shape = (len(keys), n_sites)
        return cls(keys.copy(), np.zeros(shape, bool), np.zeros(shape), np.zeros(shape))


class FleetState(NamedTuple):
    """The UAVs."""

    positions_m: Floats  # (B, M, 3)
    velocity_mps: Floats  # (B, M, 2) during the last step
    energy_j: Floats  # (B, M) infinite without a battery
    in_service: Bools  # (B, M) whether each could serve in the last step
    power_w: Floats  # (B, M) during the last step
    total_power_w: Floats  # (B,)


class PadState(NamedTuple):
    """The pads, and the UAVs that are on one or must go to one."""

    positions_m: Floats  # (B, P, 2)
    swap_left_s: Floats  # (B, M) 0 in the air
    homing: Bools  # (B, M) whether the autopilot makes the next move


NO_SITE, THE_PAD = -1, -2


class Orders(NamedTuple):
    """Where ``action="dispatch"`` has sent each UAV."""

    bound_for: Ints  # (B, M) a site, THE_PAD, or NO_SITE before its first pick
    altitudes_m: Floats  # (B, M) at which it is to serve that site


class Service(NamedTuple):
    """The outcome of an association."""

    serving: Ints  # (B, U) a UAV's index, or -1 for the HAP
    rates_mbps: Floats  # (B, U)
    totals: Floats  # (B, 4): see ``kernels.service``

    @classmethod
    def new(cls, n_worlds: int, n_users: int) -> Self:
        """Room for ``Radio.serve`` to write to."""
        shape = (n_worlds, n_users)
        return cls(np.empty(shape, np.int64), np.empty(shape), np.empty((n_worlds, 4)))


class Mobility(Protocol):
    """A model of movement."""

    @property
    def memory(self) -> tuple[Any, ...]:
        """The arrays that it keeps, such as velocities or goals."""

    def advance(self, users: UserState) -> None:
        """Move the users to where they are after their ``steps``, from the step before."""


class State(NamedTuple):
    """One episode of each world."""

    users: UserState
    mobility: Mobility | None  # None if nobody moves
    fleet: FleetState
    pads: PadState
    orders: Orders
    service: Service
    sites: SiteState
    traffic: TrafficState
    area_m: Floats  # (B,) the half-width
    task_reward: Floats  # (B,) of the last step; 0 after a reset


class PerEpisode:
    """A kernel's inputs, gathered once an episode, as steps change the state's arrays in place."""

    def __init__(self) -> None:
        self._state: State | None = None
        self._inputs: tuple[Any, ...] = ()

    def of(self, state: State, gather: Callable[[State], tuple[Any, ...]]) -> tuple[Any, ...]:
        """What ``gather`` gives for this state."""
        if state is not self._state:
            self._state, self._inputs = state, gather(state)
        return self._inputs


def _members(part: Any) -> dict[str, Any]:
    if is_dataclass(part):
        return {each.name: getattr(part, each.name) for each in fields(part) if each.init}
    return part._asdict() if hasattr(part, "_asdict") else {}


def rows(part: Part, worlds: Ints) -> Part:
    """A copy of a state without mobility, or of a part of it, that holds these worlds."""
    whole: Any = part
    if isinstance(whole, np.ndarray):
        whole = whole[worlds]
    elif members := {name: rows(each, worlds) for name, each in _members(whole).items()}:
        whole = type(whole)(**members)
    return whole  # type: ignore[no-any-return]


def put_rows(part: Any, worlds: Ints, other: Any) -> None:
    """Overwrite some worlds of a state, or of a part of it, with all those of another."""
    if isinstance(part, np.ndarray):
        part[worlds] = other
    for own, new in zip(_parts(part), _parts(other), strict=True):
        put_rows(own, worlds, new)


def _parts(part: Any) -> tuple[Any, ...]:
    return getattr(part, "memory", None) or tuple(_members(part).values())
