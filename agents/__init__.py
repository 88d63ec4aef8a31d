"""Training and running agents. The two policies are for Stable-Baselines3's PPO."""

from typing import TYPE_CHECKING

from hapuav_gym.common import lazy_names

if TYPE_CHECKING:
    from .learned.policies import MapPolicy as MapPolicy
    from .learned.policies import SitesPolicy as SitesPolicy

__all__, __getattr__, __dir__ = lazy_names(__name__, {"learned.policies": "MapPolicy SitesPolicy"})
