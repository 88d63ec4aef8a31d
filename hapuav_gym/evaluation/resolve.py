"""The first stage: from a user's arguments to checked jobs. Mistakes show here, before any runs."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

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
from .adapting import adapt, with_same_users, with_the_reward_of_training
from .bounds import why_unbounded
from .jobs import Comparison, Job, jobs_of_bounds, jobs_of_policies
from .own_measures import first_values, own_measures
from .players import Player, Wrapper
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
    resumed: Record | None = None,
) -> Comparison:
    """Check the arguments of ``evaluate``, and try every policy for one step in every case.

    A case is one value of the sweep, or the task alone. ``resumed`` is the record of an unfinished
    comparison that this one is to complete. The other arguments are those of ``evaluate``.
    """
    episodes, seed = check_count("episodes", episodes), check_seed(seed)
    if episodes > _MAX_EPISODES:
        raise InputError(f"episodes={episodes} is above the limit of {_MAX_EPISODES:,}")
    # A resumed comparison goes on as it began, although an earlier release lacked these defaults.
    is_new = resumed is None
    began_with = {} if resumed is None else resumed.task["scenario"]
    if is_new or began_with.get("trace_start_s") is not None:
        task = task.over_the_whole_trace()
    players = find_players(policies, wrappers, task, seed)
    if is_new or began_with.get("reward_fn") is not None:
        task = with_the_reward_of_training(task, players)
    swept, tasks = _sweep(task, sweep, keep_users=resumed is None or not sweeps_the_users(resumed))
    measure_records, measures_by_name = own_measures(measures, swept)
    cases = [_task_record(case_task, swept, optimum) for case_task in tasks]
    _check_rank_by(rank_by, measures_by_name, tasks, cases)
    against = _baseline(against, players)

    jobs: list[Job] = []
    cautions: list[str] = []
    actions: dict[str, list[float]] = {}
    values: dict[str, list[float]] = {}
    for number, (case, case_task) in enumerate(zip(cases, tasks, strict=True)):
        for key, value in first_values(case_task, measures_by_name).items():
            values.setdefault(key, []).append(value)
        adapted = []
        for label, seeds in players.items():
            trial = _try_out(seeds, case_task)
            adapted.append(trial.players)
            cautions += trial.cautions
            if trial.first_actions:
                actions.setdefault(label, []).extend(trial.first_actions)
        case.entries = [_policy_record(seeds, case_task) for seeds in adapted]
        cautions += _shared_cautions([seeds[0].task for seeds in adapted])
        jobs += jobs_of_policies(number, case_task, adapted, episodes, measures_by_name)
        if case.no_bound is None:
            jobs += jobs_of_bounds(number, case_task, episodes)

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
    record.cautions += doubts(task.users)  # Reading the file has already warned of these.
    addresses = {label: _addresses(seeds) for label, seeds in players.items()}
    return Comparison(record, jobs, addresses, actions, values)


class _Trial(NamedTuple):
    """What one step of each of a policy's seeds has shown."""

    players: list[Player]  # each in the task that it plays
    first_actions: list[float]
    cautions: list[str]


def _try_out(seeds: list[Player], task: Task) -> _Trial:
    trial = _Trial([], [], [])
    for seed in seeds:
        player, model = adapt(replace(seed, task=task))
        trial.players.append(player)
        name = None if player.weights_sha256 else player.source
        trial.cautions.extend(f"{player.label}: {text}" for text in policy_cautions(name, model))
        action = player.try_out()
        is_named_planner = isinstance(model, Planner) and _addresses(seeds) is not None
        if not is_named_planner:
            trial.first_actions.extend(action)
    return trial


def _shared_cautions(tasks: list[Task]) -> list[str]:
    """The warnings that hold for all policies. A setting that any one reads has its effect."""
    first, *others = (task.cautions for task in tasks)
    return [text for text in first if all(text in each for each in others)]


def _addresses(seeds: list[Player]) -> list[str] | None:
    """The texts that the user gave for a policy, if they are all that it takes to make it."""
    if any(player.address is None or player.wrapper is not None for player in seeds):
        return None
    return [str(player.address) for player in seeds if player.index_at_address == 0]


def _settings(task: Task) -> dict[str, Any]:
    record = task.record()
    return {"max_episode_steps": record["max_episode_steps"], **record["scenario"]}


def _sweep(task: Task, sweep: Any, keep_users: bool) -> tuple[str | None, list[Task]]:
    """The swept setting's name, and the task at each of its values."""
    if sweep is None:
        return None, [task]
    if not isinstance(sweep, Mapping) or len(sweep) != 1:
        raise InputError("sweep should map one setting to its values, such as {'n_uavs': [3, 5]}")
    ((name, values),) = sweep.items()
    if name not in _settings(task):
        raise InputError(f"cannot sweep {name!r}; {did_you_mean(str(name), _settings(task))}")
    is_a_list = isinstance(values, Iterable) and not isinstance(values, str)
    changes = [{name: value} for value in values] if is_a_list else []
    if not changes:
        raise InputError(f"the sweep of {name} needs a list of values, not {values!r}")
    if keep_users:
        tasks = [with_same_users(task, change) for change in changes]
    else:
        tasks = [task.replace(**change) for change in changes]
    stored_values = [_settings(case_task)[name] for case_task in tasks]
    for value in stored_values:
        if stored_values.count(value) > 1:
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
    """The label of the policy that differences are taken from. A lone policy needs none."""
    labels = list(players)
    if against is None and len(labels) == 1:
        return None
    if against is None:  # ``ga`` comes before ``ga:generations=10``, and that before any other.
        variants = [label for label in labels if label.partition(":")[0] == _DEFAULT_BASELINE]
        return min(variants, key=len, default=labels[0])
    by_source = {player.source: label for label, seeds in players.items() for player in seeds}
    label = against if against in labels else by_source.get(str(against))
    if label is None:
        hint = did_you_mean(str(against), labels)
        raise InputError(f"against={against!r} is not among the compared policies; {hint}")
    return label


def _task_record(task: Task, swept: str | None, optimum: bool) -> TaskRecord:
    """The record of a case, as yet without its policies."""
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
