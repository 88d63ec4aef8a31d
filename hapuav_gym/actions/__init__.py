"""How an agent's action becomes a velocity for each UAV. Each built-in kind has a file."""

from ..simulation.worlds import Worlds
from .base import Action, BuiltInAction
from .continuous import Continuous
from .discrete import Discrete, nearest_moves
from .dispatch import Dispatch
from .own import OwnAction

ACTIONS: dict[str, type[BuiltInAction]] = {
    "continuous": Continuous,
    "discrete": Discrete,
    "dispatch": Dispatch,
}


def make_action(worlds: Worlds, each_uav: bool = False) -> BuiltInAction | OwnAction:
    """The action that the worlds' scenario chooses."""
    choice = worlds.scenario.action
    return (
        ACTIONS[choice](worlds, each_uav) if isinstance(choice, str) else OwnAction(choice, worlds)
    )
