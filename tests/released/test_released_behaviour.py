"""Episodes, baselines and shipped agents give what release 91e3f41 gave.

Change a stored value only to correct a wrong result.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import recordings

RELEASE = Path(__file__).parent / "91e3f41"

with np.load(RELEASE / "recordings.npz") as arrays:
    STORED = {}
    for entry, values in arrays.items():
        name, key = entry.split(": ")
        STORED.setdefault(name, {})[key] = values


@pytest.mark.parametrize("name", STORED)
def test_it_is_as_it_was_recorded(name):
    today = recordings.record(name)
    for key, released in STORED[name].items():
        assert today[key].shape == released.shape
        tolerance = recordings.TOLERANCES.get(key, 1e-9)
        assert_allclose(today[key], released, rtol=tolerance, atol=tolerance, err_msg=key)


@pytest.mark.parametrize("preset", ["paper", "urban"])
def test_the_optimum_and_its_bound_bracket_the_released_ones(preset):
    found, bound = json.loads((RELEASE / "surface.json").read_text())["optimum"][preset]
    found_today, bound_today = recordings.optimum(preset)
    assert found <= bound_today <= bound * 1.0002
    assert found * 0.9998 <= found_today <= bound
