"""What a release does, seen through its public names alone.

In tests/, ``python -m support.recordings FOLDER`` stores it; tests/released/ compares today's with
that. A recording is a function that gives named arrays. An array's name sets its tolerance.
"""

import warnings
from functools import cache

import numpy as np

from . import relief, throughput

TOLERANCES = {"observation": 1e-6, "action": 1e-4, "score": 1e-6}  # absolute and relative
USUAL_TOLERANCE = 1e-9
RECORDINGS = throughput.RECORDINGS | relief.RECORDINGS


@cache
def record(name):
    """Play a recording, once however many releases hold it."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return {key: np.asarray(values) for key, values in RECORDINGS[name]().items()}
