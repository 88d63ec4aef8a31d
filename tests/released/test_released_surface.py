"""Every name, parameter, setting, key and flag of release 91e3f41 is still there. More may come."""

import json
from pathlib import Path

import pytest
from support import recordings

RELEASED = json.loads((Path(__file__).parent / "91e3f41" / "surface.json").read_text())


@pytest.fixture(scope="module")
def today():
    return recordings.surface()


def positional(parameters):
    return [name for name, (kind, _) in parameters.items() if kind.startswith("POSITIONAL")]


def test_every_call_that_worked_still_does(today):
    for name, released in RELEASED["calls"].items():
        now = today["calls"][name]
        assert {key: now.get(key) for key in released} == released, name
        assert positional(now)[: len(positional(released))] == positional(released), name
        for key in now.keys() - released.keys():
            kind, default = now[key]
            assert default is not None or kind.startswith("VAR"), f"{name} now needs {key}"


@pytest.mark.parametrize("kind", ["presets", "flags"])
def test_settings_and_flags_keep_their_defaults(kind, today):
    for name, released in RELEASED[kind].items():
        assert {key: today[kind][name][key] for key in released} == released, name


def test_results_keep_their_keys(today):
    for name, released in RELEASED["keys"].items():
        assert set(released) <= set(today["keys"][name]), name
