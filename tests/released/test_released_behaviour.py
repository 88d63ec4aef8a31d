"""Episodes, baselines and agents give what each release gave.

Change a stored value only to correct a wrong result.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import recordings
from support.recordings import relief, throughput
from support.samples import RELEASED, RELEASES, facts_of


def recordings_of(release):
    found = {}
    with np.load(RELEASED / release / "recordings.npz") as arrays:
        for entry, values in arrays.items():
            name, key = entry.split(": ")
            found.setdefault(name, {})[key] = values
    return found


STORED = {release: recordings_of(release) for release in RELEASES}


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in RELEASES for name in STORED[release]]
)
def test_it_is_as_it_was_recorded(release, name):
    today = recordings.record(name)
    for key, released in STORED[release][name].items():
        assert today[key].shape == released.shape, key
        tolerance = recordings.TOLERANCES.get(key, recordings.USUAL_TOLERANCE)
        assert_allclose(today[key], released, rtol=tolerance, atol=tolerance, err_msg=key)


def test_every_recording_is_stored():
    assert set(recordings.RECORDINGS) == {name for each in STORED.values() for name in each}


def test_the_recorded_episodes_hold_swaps_absences_and_blocked_links():
    stored = STORED["fdfe67f"]
    assert stored["single HapUavRelief-v0"]["every swap_left_s"].any(axis=0).all()
    assert stored["single discrete-relief"]["every swap_left_s"].any()
    for name in ("single presence", "single presence-relief"):
        present = stored[name]["every present"]
        assert (present != present[0]).any()
    for name in ("single buildings-grid", "single buildings-file"):
        assert 0 < stored[name]["line_of_sight"].mean() < 1


@pytest.mark.parametrize("preset", ["paper", "urban"])
def test_the_optimum_and_its_bound_bracket_the_released_ones(preset):
    found_today, bound_today = throughput.optimum(preset)
    for release in RELEASES:
        found, bound = facts_of(release)["optimum"][preset]
        assert found <= bound_today <= bound * 1.0002
        assert found * 0.9998 <= found_today <= bound


@pytest.mark.parametrize("name", relief.BOUNDED)
def test_the_fair_bound_is_the_released_one_within_the_gap_at_which_it_stops(name):
    released = facts_of("fdfe67f")["fair bound"][name]
    assert relief.fair_bound(name) == pytest.approx(released, rel=0.005)
