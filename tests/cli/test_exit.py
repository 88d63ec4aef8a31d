import subprocess
import sys

import pytest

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


def as_numba_raises(cause):
    def work(*_):
        inner = SystemError("returned a result with an exception set")
        inner.__cause__ = cause
        raise SystemError("returned a result with an exception set") from inner

    return work


@pytest.mark.parametrize(("stage", "resumable"), [("try_out", False), ("play", True)])
def test_ctrl_c_inside_a_kernel_is_ctrl_c(tmp_path, monkeypatch, capsys, stage, resumable):
    command = ["compare", "hover", "--episodes=1", "--no-optimum", "--out"]
    monkeypatch.setattr(Player, stage, as_numba_raises(KeyboardInterrupt()))
    assert main([*command, str(tmp_path / "a")]) == 130
    assert ("--resume" in capsys.readouterr().err) == resumable
    monkeypatch.setattr(Player, stage, as_numba_raises(MemoryError()))
    with pytest.raises(SystemError):
        main([*command, str(tmp_path / "b")])
