import subprocess
import sys

import gymnasium as gym
import pytest

from hapuav_gym import make_policy
from hapuav_gym.cli.main import main
from hapuav_gym.evaluation.players import Player

_PLUGIN = """
LOG = open("log.txt", "w")

def note():
    LOG.write("kept")
"""
_SCRIPT = "import mine; from hapuav_gym.cli.main import main; mine.note(); main(['--help'])"


def test_a_file_that_a_users_code_left_open_is_written_at_the_end(tmp_path):
    (tmp_path / "mine.py").write_text(_PLUGIN)
    subprocess.run([sys.executable, "-c", _SCRIPT], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "log.txt").read_text() == "kept"


def interrupt(*_, **__):
    raise KeyboardInterrupt


@pytest.mark.parametrize(("stage", "resumable"), [("try_out", False), ("play", True)])
def test_ctrl_c_ends_a_command_quietly(tmp_path, monkeypatch, capsys, stage, resumable):
    monkeypatch.setattr(Player, stage, interrupt)
    assert main(["compare", "hover", "--episodes=1", "--no-optimum", f"--out={tmp_path}"]) == 130
    assert ("--resume" in capsys.readouterr().err) == resumable


@pytest.mark.parametrize("env_id", ["HapUav-v0", "HapUavRelief-v0"])
def test_ctrl_c_during_a_kernel_is_ctrl_c_in_a_users_loop(monkeypatch, env_id):
    """A signal arrives at the first Python that Numba runs after the kernel: this look-up."""

    class Interrupted(dict):
        def __getitem__(self, key):
            monkeypatch.undo()
            raise KeyboardInterrupt

    env = gym.make(env_id)
    policy, (observation, _) = make_policy("ppo", env), env.reset(seed=0)
    policy.predict(observation)
    monkeypatch.setattr("numba.core.serialize._unpickled_memo", Interrupted())
    with pytest.raises(KeyboardInterrupt):
        policy.predict(observation)
