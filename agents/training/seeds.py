"""Training all of a run's seeds: here, on several cores, or on a cluster with no shared files."""

import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from hapuav_gym.common import InputError, atomic, run_tasks
from hapuav_gym.envs import Task

from .. import runs
from ..runs import References, Run, Status
from .scores import Criterion, criterion_for
from .trainer import train_seed

Files = dict[str, bytes]
_Train = Callable[[int, Path], None]

_POLL_S = 0.5


def train_seeds(
    folder: Path,
    task: Task,
    *,
    jobs: int,
    scheduler: str | None,
    report: Callable[[float, str], None],
) -> list[Status]:
    """Finish every seed of the run in this folder."""
    run = runs.fetch(folder / runs.RUN, Run)
    train = partial(train_seed, run, task, runs.fetch(folder / runs.REFERENCES, References))
    homes = {seed: runs.seed_folder(folder, seed).absolute() for seed in run.seeds}
    with _watching(run, criterion_for(task), list(homes.values()), report):
        if scheduler is None:
            list(run_tasks(lambda place: train(*place), homes.items(), jobs=min(jobs, len(homes))))
        else:
            packed = [(seed, _pack(home)) for seed, home in homes.items()]
            remote = partial(_train_remotely, train)
            for index, files in run_tasks(remote, packed, scheduler=scheduler):
                _unpack(files, homes[run.seeds[index]])
    return [runs.fetch(home / runs.STATUS, Status) for home in homes.values()]


def _train_remotely(train: _Train, seed_with_files: tuple[int, Files]) -> Files:
    """Train a seed on a cluster's worker: its files come with the call, and go back with it."""
    seed, files = seed_with_files
    with tempfile.TemporaryDirectory() as scratch:
        _unpack(files, Path(scratch))
        train(seed, Path(scratch))
        return _pack(Path(scratch))


def _pack(folder: Path) -> Files:
    files = (file for file in folder.rglob("*") if file.is_file() and file.name[0] != ".")
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def _unpack(files: Files, folder: Path) -> None:
    """The checkpoint comes last: once it is there, nothing trains that stretch again."""
    for name in sorted(files, key=lambda name: name == runs.CHECKPOINT):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with atomic(folder / name) as partial_file:
            partial_file.write_bytes(files[name])


@contextmanager
def _watching(
    run: Run, criterion: Criterion, homes: list[Path], report: Callable[[float, str], None]
) -> Iterator[None]:
    """Report what the seeds' status files say, whichever process writes them."""
    stop = threading.Event()

    def look() -> None:
        files = [home / runs.STATUS for home in homes]
        if found := [runs.fetch(file, Status) for file in files if file.exists()]:
            done = sum(min(run.share_done(each.steps, each.seconds), 1) for each in found)
            best = max((each.best for each in found), key=criterion.merit)
            report(done / len(homes), f"best {criterion.headline(best)}")

    def watch() -> None:
        while not stop.wait(_POLL_S):
            with suppress(InputError):  # It is being replaced, or is damaged and soon will be.
                look()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        stop.set()
        watcher.join()
    look()
