"""Adapting a comparison's task to each policy: its own observation, action and association rule.

The *bare* task is a user's registered id without its subclass and wrappers. An *installed* policy
is one that is found by name, such as a baseline or a shipped agent.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..envs import Task, is_own_part
from ..errors import InputError
from ..policies import Policy
from ..policies.registry import needs_built_in_parts
from ..rewards import is_own_reward
from .players import Player, naming_in_errors
from .spaces import declared_settings

_USUAL_PARTS = {"observation": "local", "action": "continuous"}
"""What an installed policy starts from, where it cannot use the task's parts."""


def with_same_users(task: Task, settings: dict[str, Any]) -> Task:
    """The task under other settings. Another ``n_uavs`` does not change the number of crowds."""
    if not settings:
        return task
    scenario, has_given_users = task.scenario, task.users is not None
    if has_given_users:
        crowds_are_made = scenario.mobility == "crowds"
    else:
        crowds_are_made = not scenario.cluster_centres_m
    # Without ``n_clusters``, there is a crowd for each UAV.
    if "n_uavs" in settings and crowds_are_made and scenario.n_clusters is None:
        settings = {"n_clusters": scenario.n_uavs} | settings
    return task.replace(**settings)


def with_the_reward_of_training(task: Task, players: dict[str, list[Player]]) -> Task:
    """If the task has no own reward, and the models trained with just one, measure all by that."""
    of_training = [player.reward_fn for seeds in players.values() for player in seeds]
    own = [reward_fn for reward_fn in of_training if is_own_reward(reward_fn)]
    is_just_one = bool(own) and all(reward_fn == own[0] for reward_fn in own)
    if is_just_one and not is_own_reward(task.scenario.reward_fn):
        return task.replace(reward_fn=own[0])
    return task


def adapt(player: Player) -> tuple[Player, Any]:
    """The player in the task that its model declares, and that model."""
    with naming_in_errors(player.label):
        if needs_built_in_parts(player.address):
            return _adapt_installed(player)
        return _adapt(player, is_installed=False)


def _adapt_installed(player: Player) -> tuple[Player, Any]:
    """Try ever larger changes to the task, until the policy can play."""
    # First, only replace the user's own parts, which an installed policy cannot know.
    scenario = player.task.scenario
    parts = {
        part: usual for part, usual in _USUAL_PARTS.items() if is_own_part(getattr(scenario, part))
    }
    with suppress(InputError):
        return _adapt(_with_settings(player, parts), is_installed=True)
    # Then replace a built-in observation too, as the policy may refuse it.
    parts["observation"] = _USUAL_PARTS["observation"]
    if not player.task.is_custom:
        return _adapt(_with_settings(player, parts), is_installed=True)
    with suppress(InputError):
        return _adapt(_with_settings(player, parts), is_installed=True)
    # Last, leave a user's id that cannot take the parts or the rule that the policy needs.
    return _adapt_installed(replace(player, task=player.task.bare()))


def _with_settings(player: Player, settings: dict[str, Any]) -> Player:
    return replace(player, task=with_same_users(player.task, settings))


def _adapt(player: Player, *, is_installed: bool) -> tuple[Player, Any]:
    with player.make_env() as env:
        model = player.make_model(env)
        declared = declared_settings(model, env)
    # The own reward is a measure here, and so is the same for all.
    declared.pop("reward_fn", None)
    task_before = player.task
    player = _with_settings(player, declared)
    knows_only_the_bare_task = is_installed or _gives_velocities(model)
    if player.task.is_custom and player.wrapper is None and knows_only_the_bare_task:
        player = _in_a_users_id(player)
    if player.task is not task_before:  # The model's warnings should be about the task it plays.
        with player.make_env() as env:
            model = player.make_model(env)
    return player, model


def _gives_velocities(model: Any) -> bool:
    """Whether it is a ``Policy`` that declares no spaces, such as a function of a ``Batch``."""
    return isinstance(model, Policy) and getattr(model, "action_space", None) is None


def _in_a_users_id(player: Player) -> Player:
    """The player in the user's id, if that has the usual actions; and else in the bare task."""
    bare = player.task.bare()
    with player.task.make() as users_env, bare.make() as bare_env:
        can_act = users_env.action_space == bare_env.action_space
    return replace(player, sees_bare=True) if can_act else replace(player, task=bare)
