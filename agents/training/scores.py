"""Which of a validation's measures picks the best agent, and which are printed."""

from dataclasses import dataclass

from hapuav_gym.envs import Task
from hapuav_gym.evaluation import MEASURES

from ..parts import has_own_reward
from ..runs import Measures

OWN_REWARD = "own_reward"
"""The mean, over an episode's steps, of a reward other than the task's."""


def curve_name(key: str) -> str:
    """A measure's name in a run's files and curves."""
    return MEASURES[key].curve or key


@dataclass(frozen=True)
class Criterion:
    """The best agent is that with the best score; or with the highest own reward, if it has one."""

    key: str  # of the task's score
    higher_is_better: bool
    beside: tuple[str, ...]
    has_own_reward: bool
    episode_steps: int

    def score(self, measures: Measures) -> float:
        """The task's score. The oldest runs stored a mean over steps only as the return."""
        if curve_name(self.key) in measures:
            return measures[curve_name(self.key)]
        return measures["return"] / self.episode_steps

    def merit(self, measures: Measures) -> float:
        """A number that is higher for the better agent."""
        if self.has_own_reward:
            return measures[OWN_REWARD]
        return self.score(measures) if self.higher_is_better else -self.score(measures)

    def headline(self, measures: Measures) -> str:
        """The score, and any own reward."""
        text = _in_words(self.key, self.score(measures))
        if OWN_REWARD in measures:
            text += f", own reward {measures[OWN_REWARD]:.4g}"
        return text


def criterion_for(task: Task) -> Criterion:
    """A custom id's reward counts as an own one, since its code may change the task's."""
    return Criterion(
        key=task.score.key,
        higher_is_better=task.score.better == "higher",
        beside=task.score.beside,
        has_own_reward=has_own_reward(task.scenario) or task.is_custom,
        episode_steps=task.max_episode_steps,
    )


def _in_words(key: str, value: float) -> str:
    measure = MEASURES[key]
    return f"{measure.label} {value:,.{measure.decimals}f} {measure.unit}".rstrip()
