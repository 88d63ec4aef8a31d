"""The ``hapuav`` command line."""

from . import options
from .terminal import print_json, progress, say
