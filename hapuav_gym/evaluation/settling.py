"""The task that each policy plays: the comparison's, under the parts and rules of its own."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..envs import Task, is_own_part
from ..errors import InputError
from ..policies import Policy
from ..policies.registry import needs_built_in_parts
from ..rewards import is_own_reward
from .players import Player, blaming
from .spaces import declared_settings

_OF_INSTALLED_POLICIES = {"observation": "local", "action": "continuous"}
"""The parts that a baseline or a shipped agent starts from, where the task's are not for it."""


def changed(task: Task, settings: dict[str, Any]) -> Task:
    """The task under other settings. Its crowds stay, although their number follows the fleet."""
    if not settings:
        return task
    s = task.scenario
    follows = s.n_clusters is None and (task.users is not None or not s.cluster_centres_m)
    in_crowds = task.users is None or s.mobility == "crowds"
    kept = {"n_clusters": s.n_uavs} if "n_uavs" in settings and follows and in_crowds else {}
    return task.replace(**kept | settings)


def with_the_reward_of_training(task: Task, players: dict[str, list[Player]]) -> Task:
    """Where the task has no own reward and the models bring just one, all are measured by it."""
    brought = [player.reward_fn for seeds in players.values() for player in seeds]
    brought = [reward_fn for reward_fn in brought if is_own_reward(reward_fn)]
    just_one = bool(brought) and all(each == brought[0] for each in brought)
    if just_one and not is_own_reward(task.scenario.reward_fn):
        return task.replace(reward_fn=brought[0])
    return task


def settle(player: Player) -> tuple[Player, Any]:
    """The player in the task that it declares, and its model there."""
    with blaming(player.label):
        if needs_built_in_parts(player.address):
            return _settle_installed(player)
        return _settle(player, is_installed=False)


def _settle_installed(player: Player) -> tuple[Player, Any]:
    """It never gets the user's own parts, nor a built-in observation that it refuses.

    Where a user's id cannot take the parts or the rule that it needs, it plays in the plain task.
    """
    s, usual = player.task.scenario, _OF_INSTALLED_POLICIES
    in_place_of_own = {part: usual[part] for part in usual if is_own_part(getattr(s, part))}
    with suppress(InputError):
        return _settle(_under(player, in_place_of_own), is_installed=True)
    usual = in_place_of_own | {"observation": usual["observation"]}
    if player.task.is_custom:
        with suppress(InputError):
            return _settle(_under(player, usual), is_installed=True)
        return _settle_installed(replace(player, task=player.task.bare()))
    return _settle(_under(player, usual), is_installed=True)


def _under(player: Player, settings: dict[str, Any]) -> Player:
    return replace(player, task=changed(player.task, settings))


def _settle(player: Player, *, is_installed: bool) -> tuple[Player, Any]:
    with player.make_env() as env:
        model = player.make_model(env)
        declared = declared_settings(model, env)
    # The own reward is a measure here, and so is the same for all.
    declared.pop("reward_fn", None)
    task_before, player = player.task, _under(player, declared)
    knows_only_the_plain_task = is_installed or _gives_velocities(model)
    if player.task.is_custom and player.wrapper is None and knows_only_the_plain_task:
        player = _in_a_users_id(player)
    if player.task is not task_before:  # Its cautions should be about the task that it plays.
        with player.make_env() as env:
            model = player.make_model(env)
    return player, model


def _gives_velocities(model: Any) -> bool:
    """Whether it is a ``Policy`` that declares no spaces, such as a function of a ``Batch``."""
    return isinstance(model, Policy) and getattr(model, "action_space", None) is None


def _in_a_users_id(player: Player) -> Player:
    """It plays there if it can act there, and otherwise in the plain environment."""
    bare = player.task.bare()
    with player.task.make() as users_env, bare.make() as bare_env:
        can_act = users_env.action_space == bare_env.action_space
    return replace(player, sees_bare=True) if can_act else replace(player, task=bare)
