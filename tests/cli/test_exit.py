import subprocess
import sys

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
