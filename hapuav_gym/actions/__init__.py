"""How an agent's action becomes a velocity for each UAV. Each built-in kind has a file."""

from ..simulation.worlds import Worlds
from .base import Action, BuiltInAction
from .continuous import Continuous
from .discrete import Discrete, nearest_moves
from .own import OwnAction

ACTIONS: dict[str, type[BuiltInAction]] = {"continuous": Continuous, "discrete": Discrete}


def make_action(worlds: Worlds) -> BuiltInAction | OwnAction:
    """The action that the worlds' scenario chooses."""
    choice = worlds.scenario.action
    return ACTIONS[choice](worlds) if isinstance(choice, str) else OwnAction(choice, worlds)
