"""Pictures of a world as it plays."""

from .frames import picture
from .queues import site_queues
