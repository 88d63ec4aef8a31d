"""The ``hapuav`` command line."""

from ..terminal import print_json, progress, say
from . import options
