"""Policies on the same layouts. Start reading at ``evaluate``, in ``comparing.py``.

It has three stages:

1. ``resolve.py`` finds each seed of each policy (``sources.py``), adapts the task to it
   (``adapting.py``), and lists the jobs (``jobs.py``).
2. ``run.py`` runs the jobs. A ``Player`` plays the episodes (``players.py``, ``episodes.py``).
3. ``results.py`` gives the rows and figures, and ``files.py`` writes them.
"""

from ..models.association import ignores_capacity
from ..optimum import best_positions, rate_range_mbps
from ..scoring.measures import MEASURES, measure, with_percents
from .binding import check_bound_to
from .bounds import bound_key, has_one_bound, prove_bounds, why_unbounded
from .episodes import play
from .models import factory_of
from .sb3_models import of_zip
from .spaces import check_spaces, declared_settings, fitted
