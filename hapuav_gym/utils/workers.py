"""The same tasks in this process, on several cores, or on a Dask cluster."""

import multiprocessing
import os
import pickle
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import cloudpickle  # type: ignore[import-untyped]

from ..errors import InputError, check_count
from .extras import DASK, install_command

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_TIMEOUT_S = 10
_ATTEMPTS = 3
_ONE_AT_A_TIME = threading.Lock()


def run_tasks(
    function: Callable[[T], R], tasks: Iterable[T], *, jobs: int = 1, scheduler: str | None = None
) -> Iterator[tuple[int, R]]:
    """The index and the result of ``function(task)`` for each task, as they finish.

    Bad arguments are refused at once; the work starts with the iteration, and ends when the
    iterator is closed. The task of a worker that dies runs again, so it must be safe to repeat.

    Args:
        function: Sent to the workers by pickle, as tasks and results are. No file is shared.
        tasks: The function's argument for each call.
        jobs: The number of local processes. With 1 the tasks run here, in order.
        scheduler: The address of a Dask scheduler, whose workers have this package installed.
    """
    check_workers(jobs, scheduler)
    if scheduler is not None:
        return _on_cluster(function, list(tasks), scheduler)
    if jobs > 1:
        return _on_cores(function, dict(enumerate(tasks)), jobs)
    return ((index, function(task)) for index, task in enumerate(tasks))


def check_workers(jobs: int, scheduler: str | None) -> None:
    """Refuse a bad number of jobs, or a scheduler that does not answer."""
    if check_count("jobs", jobs) > 1 and scheduler is not None:
        raise InputError("choose either jobs or a scheduler, whose workers share the work")
    if scheduler is not None:
        _connect(scheduler).close()


def free_cores() -> int:
    """The physical cores that we may use. Two processes on one would slow each other's timings."""
    from joblib import cpu_count

    return int(cpu_count(only_physical_cores=True))


def _pack(function: Callable[[T], R], index: int, task: T) -> bytes:
    """Bytes, which neither joblib nor Dask looks into for arrays to map or graphs to run."""
    try:
        return bytes(cloudpickle.dumps((function, index, task)))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"the work cannot be sent to other processes: {error}") from error


def _run_packed(packed: bytes) -> tuple[int, Any]:
    # Threads of one Dask worker would share the global random state that SB3 draws from.
    with _ONE_AT_A_TIME:
        function, index, task = pickle.loads(packed)
        return index, function(task)


@cache
def _lifeline() -> tuple[Any, Any]:
    """A pipe that nothing is sent on. It breaks when this process ends, however it does."""
    return multiprocessing.Pipe(duplex=False)


def _end_with_the_parent(lifeline: Any) -> None:
    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _on_cores(function: Callable[[T], R], left: dict[int, T], jobs: int) -> Iterator[tuple[int, R]]:
    from joblib import Parallel, delayed

    failures, start = 0, {"initializer": _end_with_the_parent, "initargs": _lifeline()[:1]}
    while left:
        pool = Parallel(jobs, "loky", batch_size=1, return_as="generator_unordered", **start)
        calls = (delayed(_run_packed)(_pack(function, *item)) for item in list(left.items()))
        try:
            for index, result in pool(calls):
                del left[index]
                failures = 0
                yield index, result
        except BrokenExecutor as error:
            failures += 1
            if failures == _ATTEMPTS:
                raise ChildProcessError(
                    f"a worker died {_ATTEMPTS} times running; if memory is short, use fewer jobs"
                ) from error


def _connect(address: str) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler={address!r} should be an address such as tcp://HOST:8786")
    try:
        import distributed
    except ImportError:
        raise InputError(f"a scheduler needs Dask: {install_command(*DASK)}") from None
    dask: Any = distributed
    try:
        return dask.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address}; check the address, and that "
            f"`dask scheduler` runs there ({str(error).splitlines()[0]})"
        ) from error


def _on_cluster(
    function: Callable[[T], R], tasks: list[T], address: str
) -> Iterator[tuple[int, R]]:
    import distributed

    dask: Any = distributed
    with _connect(address) as client:
        if not client.nthreads():
            warnings.warn(f"the scheduler at {address} has no worker yet; waiting", stacklevel=2)
        futures = [
            client.submit(_run_packed, _pack(function, index, task), pure=False)
            for index, task in enumerate(tasks)
        ]
        try:
            for future in dask.as_completed(futures, loop=client.loop):
                yield future.result()
                future.release()
        except dask.KilledWorker as error:
            raise ChildProcessError(
                "one task killed several Dask workers; see their logs, and check their memory"
            ) from error
        except CancelledError as error:
            raise ConnectionError(f"lost the Dask scheduler at {address}") from error
