"""Policies on the same layouts: checking them, running them, and ``evaluate``."""

from ..optimum import best_positions, why_no_bound
from ..scoring.measures import MEASURES, measure, with_percents
from .episodes import play
from .models import check_spaces, declared_settings, factory_of
