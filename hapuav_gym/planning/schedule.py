"""A flight schedule: one episode of a policy over a user's own crowd."""

import itertools
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..envs.access import worlds_behind
from ..envs.task import Task
from ..errors import InputError, warn
from ..models.association import ignores_capacity
from ..models.bands import spectrum
from ..models.channels.base import has_fading
from ..models.pads import count_pads, swaps
from ..optimum import prove_fair_bound, why_no_fair_bound
from ..optimum.fair_bound import TIME_LIMIT_S
from ..scenario import to_record
from ..simulation.placement import Snapshot
from ..userdata import Users
from ..utils.files import package_versions
from .buildings import buildings_record, format_version
from .coordinates import Row, axes_of, places
from .pilot import Flight, Pilot
from .request import Wording
from .site import start_of
from .spectrum import spectrum_record

_STEADY = {"mobility": "static", "hap_fading": "none", "uav_fading": "none"}
_OF_TRAFFIC = ("delay_s", "worst_tenth_delay_s", "delivered_percent")


def why_a_schedule(task: Task) -> str | None:
    """Why no single placement can answer the task, or None if one can."""
    if task.scenario.has_traffic:
        return "with traffic, the best placement changes with the queues"
    if swaps(task.scenario):
        return "its UAVs land to swap their batteries"
    if task.objective.bound != "upper_bound_mbps" or task.objective.looks_back:
        return f"the objective {task.scenario.objective} is one of a whole episode"
    return None


@dataclass(frozen=True)
class Schedule:
    """One episode, and what is known of it."""

    task: Task
    users: Users
    policy: str
    seed: int
    flight: Flight
    notes: list[str]
    bound_mbps: float | None = None  # on the fair throughput
    no_bound_reason: str | None = None
    tried: dict[str, float] = field(default_factory=dict)  # each candidate's score, best first
    left_out: dict[str, str] = field(default_factory=dict)  # why the others could not play

    @property
    def states(self) -> list[Snapshot]:
        """The state at the start, and after each step."""
        return self.flight.states

    @property
    def score(self) -> float:
        """The measure by which the task ranks policies."""
        return self.flight.measures[self.task.score.key]

    def waypoint_rows(self) -> list[Row]:
        """Each UAV's place at the end of every step. It flies straight from one to the next."""
        rows = []
        for m in range(self.task.scenario.n_uavs):
            path_m = np.array([state.uavs[m] for state in self.states])
            points = places(self.users, path_m, "altitude_m")
            for state, point in zip(self.states, points, strict=True):
                rows.append(
                    {
                        "uav": m,
                        "time_s": state.time_s,
                        **point,
                        "status": _status(state, m),
                        "charge": float(state.charge[m]),
                        "users": int(np.count_nonzero(state.serving == m)),
                    }
                )
        return rows

    def swap_rows(self) -> list[Row]:
        """Each landing, and when that UAV is ready again: perhaps after the episode."""
        s, rows = self.task.scenario, []
        lasts_s = np.ceil(s.swap_s / s.step_s - 1e-6) * s.step_s
        for before, state in itertools.pairwise(self.states):
            for m in np.flatnonzero((state.swap_left_s > 0) & (before.swap_left_s == 0)):
                pad = int(np.linalg.norm(state.pads_m - state.uavs[m, :2], axis=1).argmin())
                times = {"start_s": state.time_s, "end_s": float(state.time_s + lasts_s)}
                where = places(self.users, state.pads_m[[pad]])[0]
                rows.append(
                    {"uav": int(m), **times, "pad": pad, **where, "charge": float(state.charge[m])}
                )
        return rows

    def user_rows(self) -> list[Row]:
        """Each user's place at the start, or on arriving, and what it has had in the end."""
        start, end, rows = self.states[0], self.states[-1], []
        for u, place in enumerate(places(self.users, start.users, "height_m")):
            data_mbit, present_s = float(end.data_mbit[u]), float(end.present_s[u])
            mean_mbps = data_mbit / present_s if present_s else None
            had = {"data_mbit": data_mbit, "mean_mbps": mean_mbps, "present_s": present_s}
            if self.task.scenario.has_traffic:
                offered_mbit = float(end.offered_mbit[u])
                delay_s = float(end.waited_mbit_s[u]) / offered_mbit if offered_mbit else None
                had |= {"delay_s": delay_s, "backlog_mbit": float(end.backlog_mbit[u])}
            rows.append({"id": self.users.ids[u], **place, **had})
        return rows

    def backlog_rows(self) -> list[Row]:
        """What waits for all users, at the start and after each step. Empty without traffic."""
        if not self.task.scenario.has_traffic:
            return []
        return [
            {"time_s": state.time_s, "backlog_mbit": float(state.backlog_mbit.sum())}
            for state in self.states
        ]

    def deserted_from_s(self) -> float | None:
        """The time from which nobody is present any more, if the episode comes to that."""
        empty = list(itertools.takewhile(lambda state: not state.present.any(), self.states[::-1]))
        return empty[-1].time_s if empty else None

    def record(self) -> dict[str, Any]:
        """Everything, as plain JSON values."""
        end, bound_mbps = self.states[-1], self.bound_mbps
        return {
            "format_version": format_version(self.task.scenario),
            "policy": self.policy,
            "seed": self.seed,
            "n_uavs": end.n_uavs,
            "duration_s": end.time_s,
            "score": {"key": self.task.score.key, "value": self.score},
            "tried": self.tried,
            "left_out": self.left_out,
            "fair_mbps": end.fair_mbps,
            "mean_mbps": float(end.data_mbit.sum() / end.time_s),
            **{key: self.flight.measures.get(key) for key in _OF_TRAFFIC},
            "spectrum": spectrum_record(spectrum(self.task.scenario)),
            "bound_mbps": bound_mbps,
            "bound_percent": None if bound_mbps is None else 100 * end.fair_mbps / bound_mbps,
            "no_bound_reason": self.no_bound_reason,
            "buildings": buildings_record(self.task.scenario),
            "notes": [*self.users.notes, *self.notes],
            "coordinates": list(axes_of(self.users)),
            "pads": places(self.users, end.pads_m),
            "waypoints": self.waypoint_rows(),
            "swaps": self.swap_rows(),
            "users": self.user_rows(),
            "backlog": self.backlog_rows(),
            "scenario": to_record(self.task.scenario),
            "versions": package_versions(),
        }


def _status(state: Snapshot, m: int) -> str:
    if not state.charge[m]:
        return "empty"
    on_pad = state.swap_left_s[m] > 0 or not state.in_service[m]
    return "swap" if on_pad else "fly"


def best_schedule(
    task: Task, users: Users, pilots: list[Pilot], seed: int, time_limit_s: float, wording: Wording
) -> Schedule:
    """Fly each policy under the mean channel, and keep the episode with the best score."""
    task = _from_one_start(task, users)
    best = _fly_all(task.replace(**_STEADY), users, pilots, seed)

    reason = _why_no_bound(best.task)
    bound_mbps = None if reason else _fair_bound_mbps(best.task, seed, time_limit_s)
    cautions = best.notes + task.cautions
    warn(cautions)
    notes = _notes(task, seed, wording) + cautions
    return replace(best, bound_mbps=bound_mbps, no_bound_reason=reason, notes=notes)


def _fly_all(task: Task, users: Users, pilots: list[Pilot], seed: int) -> Schedule:
    """The best episode; of equals, the first. Candidates that cannot play the task are left out."""
    sign = -1 if task.score.better == "higher" else 1
    best: Schedule | None = None
    scores: dict[str, float] = {}
    refusals: dict[str, InputError] = {}
    for pilot in pilots:
        try:
            settled = pilot.settle(task, seed)
            if len(pilots) > 1:
                _check_same_limits(task, settled.task)
            flight = pilot.fly(settled.task, seed)
        except InputError as refusal:
            refusals[pilot.name] = refusal
            continue
        schedule = Schedule(settled.task, users, pilot.name, seed, flight, settled.cautions)
        scores[pilot.name] = schedule.score
        if best is None or sign * schedule.score < sign * best.score:
            best = schedule
    if best is None:
        raise refusals[pilots[0].name]
    tried = {name: scores[name] for name in sorted(scores, key=lambda name: sign * scores[name])}
    return replace(best, tried=tried, left_out={name: str(why) for name, why in refusals.items()})


def _check_same_limits(asked: Task, played: Task) -> None:
    """A candidate may not win by serving more users than a UAV can."""
    rule = played.scenario.association
    if ignores_capacity(rule) and not ignores_capacity(asked.scenario.association):
        raise InputError(f"its rule {rule} ignores uav_capacity")


def _from_one_start(task: Task, users: Users) -> Task:
    """A trace starts where the task says, or else as near its busiest moment as an episode fits."""
    if not users.is_trace:
        return task
    start_s = start_of(task, users)
    if task.scenario.trace_start_s is None:
        latest_s = max(users.duration_s - task.max_episode_steps * task.scenario.step_s, 0)
        start_s = min(start_s, latest_s)
    return task.replace(trace_start_s=start_s)


def _why_no_bound(task: Task) -> str | None:
    s = task.scenario
    if task.objective.bound is None:
        return f"the objective {s.objective} has none"
    if task.is_custom:
        return f"the code of {task.env_id} may change what is possible"
    if ignores_capacity(s.association):
        return f"the rule {s.association} ignores uav_capacity"
    return why_no_fair_bound(s, task.users_move)


def _fair_bound_mbps(task: Task, seed: int, time_limit_s: float) -> float:
    with task.make() as env:
        env.reset(seed=seed)
        problem = worlds_behind(env)[0].problem(0)
    limit_s = min(time_limit_s, TIME_LIMIT_S)
    return prove_fair_bound(problem, task.max_episode_steps, limit_s).upper_mbps


def _notes(task: Task, seed: int, wording: Wording) -> list[str]:
    s, notes = task.scenario, []
    if count_pads(s) > len(s.pads_m):
        axes = ",".join(axes_of(task.users)).upper()
        own_pad = wording.quoted_setting.format(f"pads_m=[[{axes}]]")
        notes.append(f"A pad was drawn by seed {seed}. Give yours with {own_pad}.")
    if s.has_traffic:
        notes.append(
            f"The arrivals are one random draw, that of seed {seed}, and these waypoints suit only "
            "that draw. A real flight must react to its own queues, so run the policy there."
        )
    if s.trace_start_s:
        notes.append(
            f"Times count from {s.trace_start_s} s into the trace; trace_start_s sets that."
        )
    if s.mobility != "static":
        notes.append("A schedule follows a trace, but leaves out the model of mobility.")
    if has_fading(s):
        notes.append("Rates are those of the mean channel: a schedule leaves out fading.")
    if s.shadowing:
        notes.append(f"Shadowing is one random draw, that of seed {seed}.")
    return notes
