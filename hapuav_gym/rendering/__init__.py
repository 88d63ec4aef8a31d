"""Pictures of a world as it plays."""

from .frames import picture
