"""A flight schedule: one episode of a policy over a user's own crowd."""

import itertools
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..envs.access import worlds_behind
from ..envs.task import Task
from ..errors import Caution, warn
from ..files import package_versions
from ..models.association import ignores_capacity
from ..models.channels.base import has_fading
from ..models.pads import count_pads, swaps
from ..optimum import prove_fair_bound, why_no_fair_bound
from ..optimum.fair_bound import TIME_LIMIT_S
from ..policies import find_policy, make_policy
from ..policies.registry import policy_cautions
from ..scenario import to_record
from ..seeds import check_seed
from ..simulation.placement import Snapshot
from ..userdata import Users
from .coordinates import Row, axes_of, places
from .site import start_of

FORMAT_VERSION = 1

_STEADY = {"mobility": "static", "hap_fading": "none", "uav_fading": "none", "action": "continuous"}


def needs_schedule(task: Task) -> bool:
    """Whether no single placement can answer the task."""
    return task.scenario.objective == "fair" or swaps(task.scenario)


@dataclass(frozen=True)
class Schedule:
    """The states of an episode from its start, and what is known of them."""

    task: Task
    users: Users
    policy: str
    seed: int
    states: list[Snapshot]
    duties: Ints  # (T, M)
    sites_m: Floats  # (K, 2) at the end; NaN where a site is empty
    mean_reward: float
    bound_mbps: float | None
    no_bound_reason: str | None
    notes: list[str]

    def waypoint_rows(self) -> list[Row]:
        """Each UAV's place at the end of every step. It flies straight from one to the next."""
        rows = []
        for m in range(self.task.scenario.n_uavs):
            points = places(
                self.users, np.array([state.uavs[m] for state in self.states]), "altitude_m"
            )
            for state, point in zip(self.states, points, strict=True):
                on_pad = state.swap_left_s[m] > 0 or not state.in_service[m]
                status = "empty" if not state.charge[m] else "swap" if on_pad else "fly"
                served = int(np.count_nonzero(state.serving == m))
                facts = {"status": status, "charge": float(state.charge[m]), "users": served}
                rows.append({"uav": m, "time_s": state.time_s, **point, **facts})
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
        """Each user's place at the start, and what it has had in the end."""
        end = self.states[-1]
        columns = (
            self.users.ids,
            places(self.users, self.states[0].users, "height_m"),
            end.data_mbit.tolist(),
            end.present_s.tolist(),
        )
        return [
            {"id": name, **place, "data_mbit": data, "mean_mbps": data / time_s if time_s else None}
            for name, place, data, time_s in zip(*columns, strict=True)
        ]

    def record(self) -> dict[str, Any]:
        """Everything, as plain JSON values."""
        end, bound_mbps = self.states[-1], self.bound_mbps
        return {
            "format_version": FORMAT_VERSION,
            "policy": self.policy,
            "seed": self.seed,
            "n_uavs": end.n_uavs,
            "duration_s": end.time_s,
            "fair_mbps": end.fair_mbps,
            "mean_mbps": float(end.data_mbit.sum() / end.time_s),
            "bound_mbps": bound_mbps,
            "bound_percent": None if bound_mbps is None else 100 * end.fair_mbps / bound_mbps,
            "no_bound_reason": self.no_bound_reason,
            "notes": [*self.users.notes, *self.notes],
            "coordinates": list(axes_of(self.users)),
            "pads": places(self.users, end.pads_m),
            "waypoints": self.waypoint_rows(),
            "swaps": self.swap_rows(),
            "users": self.user_rows(),
            "scenario": to_record(self.task.scenario),
            "versions": package_versions(),
        }


def best_schedule(
    task: Task, users: Users, policies: list[str], seed: int, time_limit_s: float
) -> Schedule:
    """Fly each policy, under the mean channel, and keep the best episode with its bound."""
    check_seed(seed)
    for policy in policies:
        find_policy(policy)
    if users.is_trace:
        latest_s = max(users.duration_s - task.max_episode_steps * task.scenario.step_s, 0)
        given, start_s = task.scenario.trace_start_s is not None, start_of(task, users)
        task = task.replace(trace_start_s=start_s if given else min(start_s, latest_s))
    steady = task.replace(**_STEADY)
    flown = [_fly(steady, users, policy, seed) for policy in policies]
    best = max(flown, key=lambda schedule: schedule.mean_reward)
    s, bound_mbps = best.task.scenario, None
    reason = why_no_fair_bound(s, steady.users_move)
    if ignores_capacity(s.association):
        reason = f"the rule {s.association} ignores uav_capacity"
    if reason is None:
        with best.task.make() as env:
            env.reset(seed=seed)
            problem = worlds_behind(env)[0].problem(0)
        limit_s = min(time_limit_s, TIME_LIMIT_S)
        bound_mbps = prove_fair_bound(problem, task.max_episode_steps, limit_s).upper_mbps
    warn(cautions := best.notes + task.cautions)
    return replace(
        best, bound_mbps=bound_mbps, no_bound_reason=reason, notes=_notes(task, seed) + cautions
    )


def _fly(task: Task, users: Users, name: str, seed: int) -> Schedule:
    with warnings.catch_warnings(action="ignore", category=Caution):
        task = task.replace(**make_policy(name, task.make(), seed).settings)
        env = task.make()
        policy, (worlds,) = make_policy(name, env, seed), worlds_behind(env)
    observation, _ = env.reset(seed=seed)
    states, duties, total = [worlds.snapshot(0)], [], 0.0
    for _ in range(task.max_episode_steps):
        observation, reward, *_ = env.step(policy.predict(observation, deterministic=True)[0])
        states.append(worlds.snapshot(0))
        duties.append(worlds.duties()[0])
        total += float(reward)
    sites = worlds.sites()
    sites_m = np.where(sites.sizes[0, :, None] > 0, sites.centres_m[0], np.nan)
    outcome = (states, np.array(duties), sites_m, total / len(duties))
    return Schedule(task, users, name, seed, *outcome, None, None, policy_cautions(name, policy))


def _notes(task: Task, seed: int) -> list[str]:
    s, notes = task.scenario, []
    if count_pads(s) > len(s.pads_m):
        axes = ",".join(axes_of(task.users)).upper()
        notes.append(f'A pad was drawn by seed {seed}. Give yours with --set "pads_m=[[{axes}]]".')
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
