"""From a user's arguments to checked pieces of work. Every mistake shows here, before any runs."""

import hashlib
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..envs.task import Task
from ..errors import InputError, check_count, did_you_mean, warn
from ..files import package_versions
from ..models.association import ignores_capacity
from ..models.pads import swaps
from ..models.populations import trace_starts_s
from ..policies import Planner
from ..policies.registry import policy_cautions
from ..scoring.records import Case, Entry, Record, settings_of, sweeps_the_users
from ..seeds import check_seed
from ..userdata import doubts
from .bounds import bound_key, has_one_bound, prove_bounds, why_unbounded
from .contenders import Contender, Wrapper, blaming, find_contenders
from .episodes import Player, Values, make_env, make_model
from .models import declared_settings

_LAYOUTS_A_PIECE = 5  # stored progress relies on it
_SEED_STRIDE = 1_000_000  # so that pooled copies of one policy make different random choices
_MAX_EPISODES = 100_000
_DEFAULT_BASELINE = "ga"


@dataclass(frozen=True)
class Piece:
    """Work on a few layouts of a case: for one seed of an entry, or else for the bounds."""

    work: Callable[[range], Values]
    layouts: range
    case: int
    player: tuple[int, int] | None = None  # the entry and its seed
    is_timeline: bool = False

    @property
    def key(self) -> str:
        """Its name in the stored progress."""
        owner = "bounds" if self.player is None else "policy{}-seed{}".format(*self.player)
        what = "timeline" if self.is_timeline else f"layout{self.layouts.start}"
        return f"case{self.case}-{owner}-{what}"

    def run(self) -> Values:
        """Do the work."""
        return self.work(self.layouts)


@dataclass(frozen=True)
class Comparison:
    """A comparison that is ready to run."""

    record: Record
    pieces: list[Piece]
    addresses: dict[str, list[str] | None]
    # They show a change of weights or code. Named planners have none: a time limit may cut in.
    first_actions: dict[str, list[float]]


def prepare(
    policies: Any,
    task: Task,
    *,
    episodes: int,
    seed: int,
    against: str | None,
    sweep: Mapping[str, Iterable[Any]] | None,
    optimum: bool,
    began: Record | None = None,
    wrappers: Mapping[str, Wrapper] | None = None,
) -> Comparison:
    """Check the arguments of ``evaluate``, and try every policy for one step in every case.

    ``began`` is the record of the unfinished comparison that this one is to complete.
    """
    episodes, seed = check_count("episodes", episodes), check_seed(seed)
    if episodes > _MAX_EPISODES:
        raise InputError(f"episodes={episodes} is above the limit of {_MAX_EPISODES:,}")
    if began is None or began.task["scenario"].get("trace_start_s") is not None:
        task = task.over_the_whole_trace()
    keep_users = began is None or not sweeps_the_users(began)
    swept, tasks = _sweep(task, sweep, keep_users)
    contenders = find_contenders(policies, wrappers)
    against = _baseline(against, contenders)
    groups = [
        range(first, min(first + _LAYOUTS_A_PIECE, episodes))
        for first in range(0, episodes, _LAYOUTS_A_PIECE)
    ]
    cases, pieces, cautions = [], [], []
    first_actions: dict[str, list[float]] = {}
    for number, varied in enumerate(tasks):
        entries, of_settings = [], []
        for row, contender in enumerate(contenders):
            players, plans, its_own = zip(*_players(contender, varied, seed), strict=True)
            cautions += [f"{contender.label}: {text}" for each in its_own for text in each]
            of_settings.append(players[0].task.cautions)
            entries.append(_entry(contender, varied, players))
            for column, player in enumerate(players):
                action = player.try_out()
                if not plans[column]:
                    first_actions.setdefault(contender.label, []).extend(action)
                pieces += [Piece(player.play, group, number, (row, column)) for group in groups]
            if not number and (varied.scenario.objective == "fair" or swaps(varied.scenario)):
                pieces.append(Piece(players[0].timeline, range(1), number, (row, 0), True))
        # A setting has its effect if any policy's own rule reads it.
        cautions += [text for text in of_settings[0] if all(text in each for each in of_settings)]
        case = Case(
            value=swept and _settings(varied)[swept],
            task=varied.record(),
            users_sha256=_users_sha256(varied),
            buildings_sha256=getattr(varied.scenario.buildings, "sha256", None),
            users_move=varied.users_move,
            bounded=bound_key(varied),
            no_bound=why_unbounded(varied) if optimum else "it was not asked for",
            entries=entries,
        )
        cases.append(case)
        if case.no_bound is None:
            bounds, alike = partial(prove_bounds, varied), has_one_bound(varied)
            pieces += [Piece(bounds, group, number) for group in ([range(1)] if alike else groups)]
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
    )
    warn(record.cautions)
    record.cautions += doubts(task.users)  # Whoever read the file has been told.
    return Comparison(record, pieces, {c.label: c.addresses for c in contenders}, first_actions)


def _settings(task: Task) -> dict[str, Any]:
    settings = settings_of(task.record())
    del settings["env_id"], settings["given_users"]
    return settings


def _changed(task: Task, settings: dict[str, Any]) -> Task:
    """The task under other settings. Its crowds stay, although their number follows the fleet."""
    s = task.scenario
    follows = s.n_clusters is None and (task.users is not None or not s.cluster_centres_m)
    in_crowds = task.users is None or s.mobility == "crowds"
    kept = {"n_clusters": s.n_uavs} if "n_uavs" in settings and follows and in_crowds else {}
    return task.replace(**kept | settings)


def _sweep(task: Task, sweep: Any, keep_users: bool) -> tuple[str | None, list[Task]]:
    if sweep is None:
        return None, [task]
    if not isinstance(sweep, Mapping) or len(sweep) != 1:
        raise InputError("sweep should map one setting to its values, such as {'n_uavs': [3, 5]}")
    ((name, values),) = sweep.items()
    if name not in _settings(task):
        raise InputError(f"cannot sweep {name!r}; {did_you_mean(str(name), _settings(task))}")
    listed = isinstance(values, Iterable) and not isinstance(values, str)
    change = _changed if keep_users else lambda task, settings: task.replace(**settings)
    tasks = [change(task, {name: value}) for value in values] if listed else []
    if not tasks:
        raise InputError(f"the sweep of {name} needs a list of values, not {values!r}")
    settled = [_settings(varied)[name] for varied in tasks]
    for value in settled:
        if settled.count(value) > 1:
            raise InputError(f"the sweep has {name}={value} twice")
    return name, tasks


def _baseline(against: str | None, contenders: list[Contender]) -> str | None:
    labels = [contender.label for contender in contenders]
    if against is None:
        variants = [label for label in labels if label.partition(":")[0] == _DEFAULT_BASELINE]
        return min(variants, key=len, default=labels[0]) if len(labels) > 1 else None
    by_source = {member.source: c.label for c in contenders for member in c.members}
    label = against if against in labels else by_source.get(str(against))
    if label is None:
        hint = did_you_mean(str(against), labels)
        raise InputError(f"against={against!r} is not among the compared policies; {hint}")
    return label


def _players(
    contender: Contender, task: Task, seed: int
) -> Iterable[tuple[Player, bool, list[str]]]:
    """Each seed under the settings that it declares, whether it is a planner by name, and the
    cautions about it."""
    for number, member in enumerate(contender.members):
        with blaming(contender.label), make_env(task, contender.wrapper) as env:
            model = make_model(member.factory, env, seed)
            declared = declared_settings(model, env)
            own = _changed(task, declared) if declared else task
        first_seed = (seed + number * _SEED_STRIDE) % 2**32
        player = Player(
            contender.label, member.factory, own, first_seed, uuid.uuid4().hex, contender.wrapper
        )
        plans = isinstance(model, Planner) and contender.addresses is not None
        yield player, plans, policy_cautions(member.name, model)


def _entry(contender: Contender, task: Task, players: Iterable[Player]) -> Entry:
    own, *others = (_settings(player.task) for player in players)
    if any(other != own for other in others):
        raise InputError(
            f"the seeds of {contender.label!r} declare different settings; give each its own label"
        )
    shared = _settings(task)
    return Entry(
        label=contender.label,
        sources=[member.source for member in contender.members],
        weights_sha256=[member.weights_sha256 for member in contender.members],
        settings={name: value for name, value in own.items() if value != shared[name]},
        rule=own["association"],
        ignores_capacity=ignores_capacity(own["association"]),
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
        digest.update(users.at(time_s).tobytes() + users.present(time_s).tobytes() * users.tracked)
    return digest.hexdigest()
