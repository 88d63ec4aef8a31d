"""What rewards, observations and actions share: memory for each world, and checks."""

from .base import Part, Runner, with_rows
from .spaces import ARRAY_SPACES, as_members, as_numbers, check_shape, limits_of
