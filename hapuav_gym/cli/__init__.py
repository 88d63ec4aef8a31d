"""The ``hapuav`` command line."""

from ..utils.terminal import print_json, progress, say
from . import options
