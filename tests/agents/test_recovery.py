"""No blow, damaged file or refused command loses what a run has learned."""

import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import torch
from filelock import FileLock
from support.runs import TINY, adam_steps, curve, stored

from hapuav_gym.cli.main import main

COMMAND = """
import signal, sys
from hapuav_gym.cli.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main())
"""
ENDLESS = [sys.executable, "-c", COMMAND, "train", *TINY, "--steps=10000000", "--out=a"]
ROLLOUT = 8 * 2 * 15


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished") / "run"
    assert main(["train", *TINY, "--steps=4800", "--hyper=batch_size=120", f"--out={folder}"]) == 0
    return folder


@pytest.fixture
def seed(finished):
    return Path(shutil.copytree(finished, "a")) / "seed-0"


def contents():
    files = (path for path in Path("a").rglob("*") if path.is_file() and path.name != ".lock")
    return {path: path.read_bytes() for path in files}


def await_files(process, *names):
    while process.poll() is None and not all(Path(name).exists() for name in names):
        time.sleep(0.05)


def assert_it_goes_on():
    steps = torch.load("a/seed-0/checkpoint.pt", weights_only=True)["steps"]
    updates, before = adam_steps("a/seed-0"), curve("a/seed-0/tensorboard/ppo")
    assert main(["train", "--resume=a", f"--steps={steps + ROLLOUT}"]) == 0
    assert adam_steps("a/seed-0") == updates + 3  # one batch in each of three epochs
    *earlier, last = curve("a/seed-0/tensorboard/ppo")
    assert (earlier, last[0]) == ([point for point in before if point[0] <= steps], steps + ROLLOUT)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_after_ctrl_c_a_run_goes_on_with_its_optimiser_and_its_curve():
    with subprocess.Popen([*ENDLESS, "--hyper=validations=5000"]) as process:
        await_files(process, "a/seed-0/status.json")
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert_it_goes_on()


def test_the_workers_of_a_killed_run_end_and_it_goes_on():
    def running():
        return [w for w in workers if w.is_running() and w.status() != psutil.STATUS_ZOMBIE]

    more = ["--hyper=validations=5000", "--seeds=0,1", "--jobs=2", "--set=interference=true"]
    with subprocess.Popen([*ENDLESS, *more]) as process:
        await_files(process, "a/seed-0/status.json", "a/seed-1/status.json")
        workers = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    assert len(workers) >= 2
    psutil.wait_procs(workers, timeout=5)
    survivors = running()
    for worker in survivors:
        worker.kill()
    assert survivors == []
    assert_it_goes_on()


@pytest.mark.parametrize("held", ["a", "a/seed-0"])
def test_a_resume_that_finds_the_folder_held_changes_nothing(held, seed, capsys):
    before = contents()
    with FileLock(f"{held}/.lock"):
        assert main(["train", "--resume=a", "--steps=9999"]) == 2
    assert "another process" in capsys.readouterr().err
    assert contents() == before


def flip_a_weight(data):
    return data[:30_000] + bytes([data[30_000] ^ 1]) + data[30_001:]


@pytest.mark.parametrize("harm", [lambda data: data[:20_000], flip_a_weight, lambda _: b""])
@pytest.mark.filterwarnings("always::hapuav_gym.errors.Caution")
def test_a_damaged_checkpoint_is_named_and_the_one_before_it_is_used(harm, seed, capsys):
    damaged = harm((seed / "checkpoint.pt").read_bytes())
    (seed / "checkpoint.pt").write_bytes(damaged)
    assert main(["train", "--resume=a", "--steps=1"]) == 0
    assert f"{seed / 'checkpoint.pt'} is damaged" in capsys.readouterr().err
    assert stored(seed / "status.json")["steps"] == 2400
    assert (seed / "checkpoint-damaged.pt").read_bytes() == damaged


def test_without_a_whole_checkpoint_nothing_replaces_the_better_agent(seed, capsys):
    for checkpoint in seed.glob("*.pt"):
        checkpoint.write_bytes(checkpoint.read_bytes()[:20_000])
    before, best = contents(), stored(seed / "status.json")["best"]
    assert main(["train", "--resume=a", "--steps=1"]) == 2
    assert str(seed / "checkpoint-previous.pt") in capsys.readouterr().err
    assert contents() == before

    for checkpoint in seed.glob("*.pt"):
        checkpoint.unlink()
    assert main(["train", "--resume=a", "--steps=1"]) == 0
    assert (seed / "agent.npz").read_bytes() == before[seed / "agent.npz"]
    assert stored(seed / "status.json")["best"] == best
    assert [step for step, _ in curve(seed / "tensorboard" / "ppo")] == [0, ROLLOUT]


def test_a_damaged_agent_is_named_and_a_lost_one_comes_from_the_checkpoint(seed, capsys):
    (seed / "agent.npz").write_bytes(b"lost")
    assert main(["train", "--resume=a"]) == 2
    assert "agent.npz is not an agent's file, or is damaged" in capsys.readouterr().err
    (seed / "agent.npz").unlink()
    assert main(["train", "--resume=a"]) == 0
    assert stored(seed / "status.json")["best_steps"] == 4800


@pytest.mark.filterwarnings("always::hapuav_gym.errors.Caution")
def test_training_goes_on_without_a_log_that_cannot_be_written(seed, capsys):
    shutil.rmtree(seed / "tensorboard")
    (seed / "tensorboard").touch()
    assert main(["train", "--resume=a", "--steps=7200"]) == 0
    assert capsys.readouterr().err.count("cannot write the TensorBoard log") == 1
    assert stored(seed / "status.json")["steps"] == 7200
