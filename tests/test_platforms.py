"""Other consoles and systems, a damaged cache, and Numba switched off or changed."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from hapuav_gym import Results
from hapuav_gym.cli.main import main
from hapuav_gym.utils import files
from hapuav_gym.utils.console import quoted

SAMPLE = Path(__file__).parent / "samples" / "comparison"
EPISODES = """
import json, warnings
import gymnasium as gym
import hapuav_gym

warnings.simplefilter("error")
found = []
for env_id in hapuav_gym.ids.IDS:
    env = gym.make(env_id, n_users=48, n_uavs=2)
    name = "kmeans" if env.unwrapped.scenario.observation == "compact" else "scripted"
    policy, observation = hapuav_gym.make_policy(name, env), env.reset(seed=0)[0]
    for _ in range(2):
        observation, reward, *_ = env.step(policy.predict(observation)[0])
    found += [reward, float(observation.sum())]
found.append(hapuav_gym.solve_optimum([(0, 0), (9, 0)], gap_percent=1).throughput_mbps)
print(json.dumps(found))
"""
KERNEL = """
from hapuav_gym.compiling import inline, kernel
import constants

@inline
def scaled(x):
    return constants.FACTOR * x

@kernel
def answer(x):
    return scaled(x)

print(answer(2), sum(answer.stats.cache_hits.values()))
"""


def printed(*arguments, cwd=None, **variables):
    command = [sys.executable, "-B", *arguments]
    return subprocess.check_output(command, cwd=cwd, env=os.environ | variables, text=True).strip()


@pytest.fixture
def script(tmp_path):
    """Runs a kernel in a new process, and gives its result and its hits in the cache."""
    (tmp_path / "script.py").write_text(KERNEL)
    (tmp_path / "constants.py").write_text("FACTOR = 3")
    return lambda: printed("script.py", cwd=tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"))


def test_the_cache_notices_a_constant_of_another_file_and_mends_itself(script, tmp_path):
    assert script() == "6 0"
    for pattern in ("*.nbi", "*.nbc"):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(b"")
        assert script() == "6 0"
    assert script() == "6 1"
    (tmp_path / "constants.py").write_text("FACTOR = 4")
    assert script() == "8 0"


def test_kernels_compile_if_numba_drops_its_private_options(script, tmp_path):
    dropped = "from numba.core import cpu\ndel cpu.CPUTargetOptions.__base__._nrt\n"
    (tmp_path / "script.py").write_text(dropped + KERNEL)
    assert script() == "6 0"


def test_with_numba_switched_off_the_results_are_the_same():
    compiled, plain = (json.loads(printed("-c", EPISODES, NUMBA_DISABLE_JIT=off)) for off in "01")
    assert plain == pytest.approx(compiled, rel=1e-4)


@pytest.mark.parametrize("encoding", ["ascii", "cp932", "cp1252"])
@pytest.mark.usefixtures("without_figures")
def test_a_narrow_console_gets_stand_ins(encoding, monkeypatch, tmp_path):
    streams = [io.TextIOWrapper(io.BytesIO(), encoding) for _ in range(2)]
    monkeypatch.setattr(sys, "stdout", streams[0])
    monkeypatch.setattr(sys, "stderr", streams[1])
    print(Results.load(SAMPLE), flush=True)
    few = ["--episodes=2", "--no-optimum", "--set=max_episode_steps=1", f"--out={tmp_path / 'ő'}"]
    assert main(["compare", "hover", "hap-only", *few]) == 0
    out, err = (stream.buffer.getvalue().decode(encoding) for stream in streams)
    assert ("74.50 +/- " if encoding == "ascii" else "74.50 ± ") in out
    assert "\\u0151" in err


def test_an_end_of_file_is_not_taken_for_ctrl_c(monkeypatch):
    def fail(*_):
        raise EOFError

    monkeypatch.setattr("hapuav_gym.utils.workers.check_workers", fail)
    with pytest.raises(EOFError):
        main(["compare"])


def test_a_file_is_replaced_once_its_reader_lets_go(monkeypatch, tmp_path):
    refusals, replace = [PermissionError()] * 2, os.replace

    def as_on_windows(source, target):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    files.write_text(tmp_path / "status.json", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


@pytest.mark.parametrize(
    ("platform", "path", "word"),
    [
        ("linux", "runs/my run", "'runs/my run'"),
        ("win32", r"C:\runs\ppo-1", r"C:\runs\ppo-1"),
        ("win32", r"runs\a&b c", r'"runs\a&b c"'),
        ("win32", "%OS% x\\", r'""^%"OS"^%" x\\"'),
    ],
)
def test_a_hint_is_quoted_for_the_system_s_shell(platform, path, word, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert quoted(path) == word
