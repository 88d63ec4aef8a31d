"""What an agent is paid, in place of the task's own reward. The task's score stays as it is."""

from .base import Reward
from .runner import REWARDS, RewardRunner
from .scaled import Scaled, is_own_reward
