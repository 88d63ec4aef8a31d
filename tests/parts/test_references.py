"""Commands take a user's code by name, and stored files never run any."""

import json
import subprocess
import sys
from pathlib import Path

import cloudpickle
import pytest

from hapuav_gym import InputError, load_scenario
from hapuav_gym.cli.main import main
from hapuav_gym.common import load_reference


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())


@pytest.mark.parametrize("source", ["rules/{}.py", "{}"])
def test_code_and_its_neighbours_travel_to_a_process_that_lacks_them(source):
    name = f"mine{len(source)}"
    file = Path(source.format(name)).with_suffix(".py")
    file.parent.mkdir(exist_ok=True)
    file.with_name(f"{name}_tools.py").write_text("def twice(x):\n    return 2 * x\n")
    file.write_text(f"from {name}_tools import twice\ndef four(x):\n    return twice(twice(x))\n")
    packed = cloudpickle.dumps(load_reference(f"{source.format(name)}:four"))
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)(3))"
    done = subprocess.run([sys.executable, "-I", "-c", script], input=packed, capture_output=True)
    assert done.stdout.strip() == b"12", done.stderr


def test_a_file_does_not_hide_a_library():
    Path("json.py").write_text("class Part:\n    value = 3\n")
    assert load_reference("json.py:Part").value == 3
    assert sys.modules["json"] is json


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lost.py:f", "there is no file lost.py"),
        ("lost:f", "there is no module 'lost'"),
        ("some.py:rewrd", "did you mean 'reward'"),
        ("some.py:Needy", "cannot be made without arguments"),
    ],
)
def test_a_wrong_name_is_explained(text, message):
    Path("some.py").write_text("reward = 1\nclass Needy:\n    def __init__(self, x): ...\n")
    with pytest.raises(InputError, match=message):
        load_reference(text)


@pytest.mark.parametrize("text", ["marker.py:f", "marker:f", "<marker.f>"])
def test_a_scenario_file_never_runs_the_code_that_it_names(text, capsys):
    Path("marker.py").write_text("open('ran', 'w').close()\ndef f(batch): ...\n")
    Path("s.toml").write_text(f'format_version = 1\nreward_fn = "{text}"\n')
    with pytest.raises(InputError, match=r"--set reward_fn=FILE\.py:NAME"):
        load_scenario("s.toml")
    assert main(["render", "hover", "--scenario", "s.toml"]) == 2
    assert not Path("ran").exists()


def test_render_takes_a_policy_and_parts_from_a_file(capsys):
    Path("east.py").write_text(
        "def policy(batch):\n    return batch.towards(batch.uavs + (100, 0, 0))\n"
        "def view(batch):\n    return batch.charge\n"
    )
    settings = ["--set=observation=east.py:view", "--set=max_episode_steps=1", "--set=n_uavs=1"]
    assert main(["render", "east.py:policy", *settings, "--json"]) == 0
    at_full_speed_w = 178.3  # Zeng, Xu and Zhang's formula at 20 m/s
    power_w = json.loads(capsys.readouterr().out)["propulsion_power_w"]
    assert power_w == pytest.approx(at_full_speed_w, abs=0.1)


def test_the_manual_shows_the_example_as_it_is():
    root = Path(__file__).parents[2]
    page = (root / "docs" / "make-it-your-own.md").read_text("utf-8")
    assert f"```python\n{(root / 'examples' / 'mine.py').read_text('utf-8')}```" in page
