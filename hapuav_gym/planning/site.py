"""One crowd, frozen in time, over which any policy can place any number of UAVs."""

import copy
import time
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..envs.task import Task
from ..errors import Caution, InputError, warn
from ..models.association import ignores_capacity
from ..models.channels.base import has_fading
from ..optimum import Optimum, solve_optimum, why_no_bound
from ..optimum.solver import GAP_PERCENT
from ..simulation.cautions import cautions
from ..simulation.placement import Placement
from ..simulation.problem import Problem, episode_keys
from ..simulation.worlds import Worlds
from ..userdata import Users, as_users
from .pilot import Pilot, settle_solver
from .request import Wording

_STEADY = {
    "mobility": "static",
    "hap_fading": "none",
    "uav_fading": "none",
    "battery_wh": None,
}


class BlindPlan(NamedTuple):
    """The throughput of a placement that was made as if there were no buildings."""

    promised_mbps: float  # without them
    delivered_mbps: float  # among them


def with_users_in_the_streets(task: Task, seed: int) -> Task:
    """Where it has buildings and no users, the task with one draw of users as its own."""
    worlds = Worlds(task.scenario, 1, task.users)
    if task.users is not None or worlds.district is None:
        return task
    worlds.reset(episode_keys([np.random.default_rng(seed)]))
    note = f"the users were drawn in the streets, by seed {seed}"
    users = replace(as_users(worlds.snapshot(0).users), notes=(note,), _frame=worlds.district.frame)
    return task.replace(users=users)


class Site:
    """The users as they stand at one moment, under the mean channel and with no batteries.

    Without a ``pilot``, the solver places the UAVs, unless its ``rival`` does better.
    """

    def __init__(
        self,
        task: Task,
        users: Users,
        pilot: Pilot | None,
        seed: int,
        wording: Wording,
        rival: Pilot | None = None,
    ) -> None:
        time_s = start_of(task, users)
        self.users, self.pilot, self.seed = users.standing_at(time_s), pilot, seed
        self.policy = "optimum" if pilot is None else pilot.name
        self.tried: dict[int, dict[str, float]] = {}  # Mbit/s, by the number of UAVs and the policy
        self.solving_s = 0.0  # spent in the solver so far
        self.notes = _notes(task, users, time_s, seed, wording)
        steady = task.replace(users=self.users, trace_start_s=None, **_STEADY)
        settled = settle_solver(steady) if pilot is None else pilot.settle(steady, seed)
        self.task, self.scenario = settled.task, settled.task.scenario
        if settled.gives_positions and self.scenario.action != "continuous":
            raise InputError(
                f"action={self.scenario.action!r} is a way to move, and one placement by "
                f"{self.policy} has no moves; leave it out, or use "
                f"{wording.setting.format('action=continuous')}"
            )
        self._rival, self._association = rival, task.scenario.association
        asked = task.bare().replace(**settled.settings)
        doubts = settled.cautions + cautions(asked.scenario, asked.users)
        warn(doubts)
        self.notes += doubts
        with warnings.catch_warnings(action="ignore", category=Caution):
            self.problem = Problem.of(self.task.users, self.scenario, seed)
        if not self.problem.direct_mbps.any():
            raise InputError("the HAP's signal is too weak to reach any user; check its power")
        self.no_bound_reason = why_no_bound(self.scenario)
        if ignores_capacity(self.scenario.association):
            self.no_bound_reason = f"the rule {self.scenario.association} ignores uav_capacity"

    def without_uavs(self) -> Optimum:
        """The HAP alone."""
        problem, total_mbps = self.problem, float(self.problem.direct_mbps.sum())
        serving, rates_mbps = np.full(len(problem.users), -1), problem.direct_mbps.copy()
        placement = Placement(problem.users, np.empty((0, 3)), serving, rates_mbps, total_mbps)
        return Optimum.of(placement, total_mbps)

    def attempt(
        self, n_uavs: int, gap_percent: float, time_limit_s: float, earlier: Optimum | None = None
    ) -> Optimum:
        """Place UAVs and prove a bound. The result is no worse than an ``earlier`` one."""
        problem = self.problem.replace(n_uavs=n_uavs)
        placements: dict[str, Placement] = {}
        bounds = [earlier.upper_bound_mbps] if earlier else []
        if self.pilot is not None and not earlier:
            uavs = self.pilot.place(self.task.replace(n_uavs=n_uavs), self.seed)
            placements[self.policy] = problem.place(uavs)
        if self.pilot is None or not self.no_bound_reason:
            started = time.monotonic()
            best = solve_optimum(
                problem, time_limit_s=time_limit_s, gap_percent=gap_percent, seed=self.seed
            )
            self.solving_s += min(time.monotonic() - started, time_limit_s)  # less compiling
            bounds.append(best.upper_bound_mbps)
            if self.pilot is None:
                placements[self.policy] = best
        if self._rival is not None and not earlier:
            # It searches as it would if it were named, and then gets the solver's association.
            as_named = self.task.replace(n_uavs=n_uavs, association=self._association)
            placements[self._rival.name] = problem.place(self._rival.place(as_named, self.seed))
        tried = self.tried.setdefault(n_uavs, {})
        for name, placement in placements.items():
            tried[name] = max(tried.get(name, 0.0), placement.throughput_mbps)
        candidates = [earlier, *placements.values()] if earlier else list(placements.values())
        bound_mbps = min((bound for bound in bounds if bound is not None), default=None)
        return Optimum.of(max(candidates, key=lambda p: p.throughput_mbps), bound_mbps)

    def ignoring_buildings(self, n_uavs: int, time_limit_s: float) -> BlindPlan | None:
        """What the policy's plan for the mean channel promises, and what it would deliver here."""
        if self.problem.buildings is None or not n_uavs:
            return None
        blind = copy.copy(self)
        blind.tried = {}
        blind.task = self.task.replace(buildings=None)
        blind.scenario = blind.task.scenario
        blind.problem = self.problem.replace(buildings=None)
        blind.no_bound_reason = "none is needed"
        promised = blind.attempt(n_uavs, GAP_PERCENT, time_limit_s)
        delivered = self.problem.replace(n_uavs=n_uavs).place(promised.uavs)
        return BlindPlan(promised.throughput_mbps, delivered.throughput_mbps)


def start_of(task: Task, users: Users) -> float:
    """The second of a trace that a plan is for: the one that was asked for, or else the busiest."""
    chosen = task.scenario.trace_start_s
    if isinstance(chosen, tuple | str):
        raise InputError(f"a plan is for one start, not for trace_start_s={chosen}; give a number")
    return users.busiest_s if chosen is None or not users.is_trace else chosen


def _notes(task: Task, users: Users, time_s: float, seed: int, wording: Wording) -> list[str]:
    s, notes = task.scenario, []
    if users.is_trace:
        when = f"{time_s:g} s into it" if time_s else "its start"
        if users.tracked:
            busiest = "its busiest moment, " if time_s == users.busiest_s else ""
            count = f"{users.present(time_s).sum()} of its {len(users)} users"
            when = f"{busiest}{time_s:g} s, with {count}"
        notes.append(
            f"The file is a trace of {users.duration_s:g} s, and the plan is for {when}; "
            f"{wording.moment} picks another moment."
        )
    elif s.mobility != "static":
        notes.append("The users stand still: a plan leaves out mobility.")
    if has_fading(s):
        notes.append("Rates are those of the mean channel: a plan leaves out fading.")
    if s.battery_wh is not None:
        notes.append("Every UAV serves: a plan leaves out batteries.")
    if task.conditions.weighs_energy:
        notes.append("A plan maximises the throughput: it leaves out the weight on energy.")
    if s.buildings == "grid":
        notes.append(f"The buildings' heights are one random draw, that of seed {seed}.")
    if s.shadowing:
        notes.append(f"Shadowing is one random draw, that of seed {seed}.")
    return notes
