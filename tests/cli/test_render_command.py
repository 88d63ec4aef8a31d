"""``hapuav render``, and what all commands share."""

import json

import pytest
from PIL import Image

from hapuav_gym.cli.main import main

SHORT = ["--set", "max_episode_steps=5", "--set", "n_users=20"]


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_the_gif_has_the_first_every_other_and_the_last_step(capsys):
    assert main(["render", "ppo", *SHORT, "--every", "2", "--json"]) == 0
    with Image.open(json.loads(capsys.readouterr().out)["file"]) as gif:
        assert (gif.format, gif.n_frames) == ("GIF", len([0, 2, 4, 5]))


def test_a_policy_is_drawn_under_its_own_rule(capsys):
    assert main(["render", "hap-only", *SHORT, "--every", "5", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["uav_users"] == 0
    assert result["throughput_mbps"] == pytest.approx(result["hap_only_mbps"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["render", "--out", "mine.gif"], "already exists"),
        (["render", "--out", "film.mp4"], "should end in .gif"),
        (["render", "kmean"], "'kmeans'"),
        (["render", "--env", "HapUav-v9"], "HapUav-v0"),
        (["render", "--set", "n_uav=2"], "'n_uavs'"),
        (["render", "--scenario", "none.toml"], "none.toml"),
        (["render", "--every", "0"], "--every"),
        (["rendre"], "rendre"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(arguments, cause, capsys, tmp_path):
    (tmp_path / "mine.gif").write_text("mine")
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("mine.gif", "mine")]


@pytest.mark.parametrize("command", ["train", "curves", "compare", "reproduce", "plan", "render"])
def test_help_has_an_example(command, capsys):
    assert main([command, "--help"]) == 0
    assert f"Example: hapuav {command}" in capsys.readouterr().out
