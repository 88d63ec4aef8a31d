"""Every name, parameter, setting, key and flag of each release is still there. More may come."""

import pytest
from support.recordings.surface import surface
from support.samples import RELEASES, facts_of

WITH_VALUES = [
    (release, kind)
    for release in RELEASES
    for kind in ("ids", "presets", "views", "flags")
    if kind in facts_of(release)
]


@pytest.fixture(scope="module")
def today():
    return surface()


def positional(parameters):
    return [name for name, (kind, _) in parameters.items() if kind.startswith("POSITIONAL")]


@pytest.mark.parametrize("release", RELEASES)
def test_every_call_that_worked_still_does(release, today):
    for name, released in facts_of(release)["calls"].items():
        now = today["calls"][name]
        assert {key: now.get(key) for key in released} == released, name
        assert positional(now)[: len(positional(released))] == positional(released), name
        for key in now.keys() - released.keys():
            kind, default = now[key]
            assert default is not None or kind.startswith("VAR"), f"{name} now needs {key}"


@pytest.mark.parametrize(("release", "kind"), WITH_VALUES)
def test_ids_settings_views_and_flags_keep_their_values(release, kind, today):
    for name, released in facts_of(release)[kind].items():
        assert {key: today[kind][name][key] for key in released} == released, name


@pytest.mark.parametrize("release", RELEASES)
def test_results_and_packages_keep_their_keys_and_names(release, today):
    for name, released in facts_of(release)["keys"].items():
        assert set(released) <= set(today["keys"][name]), name
