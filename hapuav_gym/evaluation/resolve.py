"""The first stage: from a user's arguments to checked jobs. Mistakes show here, before any runs."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..envs import Task
from ..errors import InputError, among, check_count, did_you_mean, warn
from ..models.association import ignores_capacity
from ..models.populations import trace_starts_s
from ..policies import Planner
from ..policies.registry import policy_cautions
from ..scoring.measures import MEASURES, Percent, stored_measures
from ..scoring.records import PolicyRecord, Record, TaskRecord, sweeps_the_users
from ..seeds import check_seed
from ..userdata import doubts
from ..utils.files import package_versions
from .bounds import why_unbounded
from .jobs import Comparison, Job, jobs_of_bounds, jobs_of_policies
from .own_measures import first_values, own_measures
from .players import Player, Wrapper
from .settling import changed, settle, with_the_reward_of_training
from .sources import find_players

_MAX_EPISODES = 100_000
_DEFAULT_BASELINE = "ga"


def resolve(
    policies: Any,
    task: Task,
    *,
    episodes: int,
    seed: int,
    against: str | None,
    sweep: Mapping[str, Iterable[Any]] | None,
    optimum: bool,
    measures: Mapping[str, Any] | None = None,
    rank_by: str | None = None,
    wrappers: Mapping[str, Wrapper] | None = None,
    began: Record | None = None,
) -> Comparison:
    """Check the arguments of ``evaluate``, and try every policy for one step in every case.

    A case is one value of the sweep, or the task alone. ``began`` is the record of the unfinished
    comparison that this one is to complete.
    """
    episodes, seed = check_count("episodes", episodes), check_seed(seed)
    if episodes > _MAX_EPISODES:
        raise InputError(f"episodes={episodes} is above the limit of {_MAX_EPISODES:,}")
    if began is None or began.task["scenario"].get("trace_start_s") is not None:
        task = task.over_the_whole_trace()
    players = find_players(policies, wrappers, task, seed)
    if began is None or began.task["scenario"].get("reward_fn") is not None:
        task = with_the_reward_of_training(task, players)
    swept, tasks = _sweep(task, sweep, keep_users=began is None or not sweeps_the_users(began))
    measure_records, own = own_measures(measures, swept)
    cases = [_task_record(varied, swept, optimum) for varied in tasks]
    _check_rank_by(rank_by, own, tasks, cases)
    against = _baseline(against, players)

    jobs: list[Job] = []
    cautions: list[str] = []
    actions: dict[str, list[float]] = {}
    values: dict[str, list[float]] = {}
    for number, (case, varied) in enumerate(zip(cases, tasks, strict=True)):
        for key, value in first_values(varied, own).items():
            values.setdefault(key, []).append(value)
        settled = [_try_out(seeds, varied, actions, cautions) for seeds in players.values()]
        case.entries = [_policy_record(seeds, varied) for seeds in settled]
        cautions += _shared_cautions([seeds[0].task for seeds in settled])
        jobs += jobs_of_policies(number, varied, settled, episodes, own)
        if case.no_bound is None:
            jobs += jobs_of_bounds(number, varied, episodes)

    record = Record(
        episodes=episodes,
        seed=seed,
        against=against,
        sweep=swept,
        optimum=bool(optimum),
        task=task.record(),
        versions=package_versions(),
        cases=cases,
        cautions=list(dict.fromkeys(cautions)),
        measures=measure_records,
        rank_by=rank_by,
    )
    record.format_version = record.oldest_format()
    warn(record.cautions)
    record.cautions += doubts(task.users)  # Whoever read the file has been told.
    addresses = {label: _addresses(seeds) for label, seeds in players.items()}
    return Comparison(record, jobs, addresses, actions, values)


def _try_out(
    seeds: list[Player], task: Task, first_actions: dict[str, list[float]], cautions: list[str]
) -> list[Player]:
    """A policy's seeds, settled in this task. Adds their first actions and their cautions."""
    settled = []
    for unsettled in seeds:
        player, model = settle(replace(unsettled, task=task))
        settled.append(player)
        name = None if player.weights_sha256 else player.source
        cautions += [f"{player.label}: {text}" for text in policy_cautions(name, model)]
        action = player.try_out()
        is_named_planner = isinstance(model, Planner) and _addresses(seeds) is not None
        if not is_named_planner:
            first_actions.setdefault(player.label, []).extend(action)
    return settled


def _shared_cautions(tasks: list[Task]) -> list[str]:
    """A setting has its effect if any policy's own rule reads it."""
    first, *others = (task.cautions for task in tasks)
    return [text for text in first if all(text in each for each in others)]


def _addresses(seeds: list[Player]) -> list[str] | None:
    """The texts that the user gave for a policy, if they are all that it takes to make it."""
    if any(player.address is None or player.wrapper is not None for player in seeds):
        return None
    return [str(player.address) for player in seeds if player.place == 0]


def _settings(task: Task) -> dict[str, Any]:
    record = task.record()
    return {"max_episode_steps": record["max_episode_steps"], **record["scenario"]}


def _sweep(task: Task, sweep: Any, keep_users: bool) -> tuple[str | None, list[Task]]:
    if sweep is None:
        return None, [task]
    if not isinstance(sweep, Mapping) or len(sweep) != 1:
        raise InputError("sweep should map one setting to its values, such as {'n_uavs': [3, 5]}")
    ((name, values),) = sweep.items()
    if name not in _settings(task):
        raise InputError(f"cannot sweep {name!r}; {did_you_mean(str(name), _settings(task))}")
    listed = isinstance(values, Iterable) and not isinstance(values, str)
    change = changed if keep_users else lambda task, settings: task.replace(**settings)
    tasks = [change(task, {name: value}) for value in values] if listed else []
    if not tasks:
        raise InputError(f"the sweep of {name} needs a list of values, not {values!r}")
    settled = [_settings(varied)[name] for varied in tasks]
    for value in settled:
        if settled.count(value) > 1:
            raise InputError(f"the sweep has {name}={value} twice")
    return name, tasks


def _check_rank_by(
    rank_by: Any, own: Iterable[str], tasks: list[Task], cases: list[TaskRecord]
) -> None:
    keys = [*own, *(key for key, measure in MEASURES.items() if measure.better)]
    if rank_by is None or rank_by in list(own):
        return
    if rank_by not in keys:
        raise InputError(f"rank_by={rank_by!r} is no measure; {among(str(rank_by), keys)}")
    how = MEASURES[rank_by].how
    needed = {how.part, how.whole} if isinstance(how, Percent) else {rank_by}
    for task, case in zip(tasks, cases, strict=True):
        known = {measure.key for measure in stored_measures(task.scenario)}
        if case.bounded and not case.no_bound:
            known.add(case.bounded)
        if not needed <= known:
            cause = "it has no value"
            if case.bounded in needed:
                cause = f"it needs a bound ({case.no_bound})"
            raise InputError(f"cannot rank by {rank_by!r} in this task: {cause}")


def _baseline(against: str | None, players: dict[str, list[Player]]) -> str | None:
    labels = list(players)
    if against is None:
        variants = [label for label in labels if label.partition(":")[0] == _DEFAULT_BASELINE]
        return min(variants, key=len, default=labels[0]) if len(labels) > 1 else None
    by_source = {player.source: label for label, seeds in players.items() for player in seeds}
    label = against if against in labels else by_source.get(str(against))
    if label is None:
        hint = did_you_mean(str(against), labels)
        raise InputError(f"against={against!r} is not among the compared policies; {hint}")
    return label


def _task_record(task: Task, swept: str | None, optimum: bool) -> TaskRecord:
    """It has no policies yet."""
    return TaskRecord.model_construct(
        value=_settings(task)[swept] if swept else None,
        task=task.record(),
        users_sha256=_users_sha256(task),
        buildings_sha256=getattr(task.scenario.buildings, "sha256", None),
        users_move=task.users_move,
        bounded=task.objective.bound,
        no_bound=why_unbounded(task) if optimum else "it was not asked for",
        entries=[],
    )


def _policy_record(seeds: list[Player], task: Task) -> PolicyRecord:
    label, shared = seeds[0].label, _settings(task)
    own, *others = (_settings(player.task) for player in seeds)
    if any(other != own for other in others):
        raise InputError(
            f"the seeds of {label!r} declare different settings; give each its own label"
        )
    return PolicyRecord(
        label=label,
        sources=[player.source for player in seeds],
        weights_sha256=[player.weights_sha256 for player in seeds],
        settings={name: value for name, value in own.items() if value != shared[name]},
        rule=own["association"],
        ignores_capacity=ignores_capacity(own["association"]),
        is_bare=task.is_custom and not seeds[0].task.is_custom,
    )


def _users_sha256(task: Task) -> str | None:
    if task.users is None:
        return None
    digest = hashlib.sha256(repr(task.users.extent_m).encode())
    s, users, steps = task.scenario, task.users, task.max_episode_steps
    times_s = np.zeros(1)
    if users.is_trace:
        earliest_s, latest_s = trace_starts_s(s, users)
        times_s = np.linspace(earliest_s, latest_s + steps * s.step_s, steps + 1)
    for time_s in times_s:
        digest.update(users.at(time_s).tobytes())
        if users.tracked:
            digest.update(users.present(time_s).tobytes())
    return digest.hexdigest()
