"""Plain threads that share one job with their caller.

Numba's own ``parallel=True`` can kill a forked worker, and a ``ThreadPoolExecutor`` neither
survives a fork nor hands work over as fast as a bare queue.
"""

import os
import threading
import weakref
from collections.abc import Callable
from queue import SimpleQueue

Job = Callable[[int], None]
_Order = tuple[Job, SimpleQueue[BaseException | None]]


def _attempt(job: Job, index: int) -> BaseException | None:
    try:
        job(index)
    except BaseException as error:
        return error
    return None


def _work(index: int, inbox: SimpleQueue[_Order | None]) -> None:
    while order := inbox.get():
        order[1].put(_attempt(order[0], index))
        del order  # The job refers to the threads' owner, which must be free to go.


def _dismiss(inboxes: list[SimpleQueue[_Order | None]]) -> None:
    while inboxes:
        inboxes.pop().put(None)


class Threads:
    """Runs ``job(0)`` to ``job(size - 1)`` at once. Threads start on first use in each process."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._process = os.getpid()
        self._inboxes: list[SimpleQueue[_Order | None]] = []
        weakref.finalize(self, _dismiss, self._inboxes)

    def __reduce__(self) -> tuple[type["Threads"], tuple[int]]:
        return Threads, (self._size,)

    def run(self, job: Job) -> None:
        """Return when every part is done, and raise the first error if there was one."""
        if self._process != os.getpid():
            self._process = os.getpid()
            self._inboxes.clear()
        for index in range(len(self._inboxes) + 1, self._size):
            self._inboxes.append(SimpleQueue())
            threading.Thread(target=_work, args=(index, self._inboxes[-1]), daemon=True).start()
        done: SimpleQueue[BaseException | None] = SimpleQueue()
        for inbox in self._inboxes:
            inbox.put((job, done))
        for error in [_attempt(job, 0), *(done.get() for _ in self._inboxes)]:
            if error is not None:
                raise error

    def close(self) -> None:
        """Let the threads end."""
        _dismiss(self._inboxes)
