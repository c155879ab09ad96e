"""Batches of trees spread over worker processes, with results in the order of the batches.

A worker has one pipe and one request at a time, so memory is bounded and a death is soon seen.
"""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count, islice
from typing import Any, TypeVar

from ..errors import DolloError
from ..messages import Interface, Listener, advice, interface, listening, silently

Request = TypeVar("Request")
Result = TypeVar("Result")

_MOST_BY_DEFAULT = 8
# A forked worker is ready at once. One that is spawned has to import everything again.
_IS_FORKED = sys.platform == "linux" and sys.version_info < (3, 14)
_SECONDS_WORTH_A_WORKER = 0.15 if _IS_FORKED else 0.5


def choose_jobs(asked: int | None, seconds: float) -> int:
    """`asked`, or else as many cores as a job of about `seconds` on one core can keep busy."""
    if asked is not None:
        return asked
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(1, min(cores, _MOST_BY_DEFAULT, int(seconds / _SECONDS_WORTH_A_WORKER)))


def _most_workers() -> int:
    # Windows can wait for at most 63 things at once.
    return 60 if sys.platform == "win32" else 256


class WorkerError(RuntimeError):
    """A bug in a worker. The message has the worker's traceback."""


class Worker:
    """A process that calls `task` on what it is sent."""

    def __init__(self, task: Callable[[Any], Any]) -> None:
        import multiprocessing

        self.pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.Process(
            target=_serve, args=(theirs, self.pipe, interface()), daemon=True
        )
        try:
            with _interrupts_held():
                self._process.start()
        except OSError as error:
            raise DolloError(f"cannot start a worker ({error.strerror}){_one_job()}") from None
        theirs.close()
        self._unsent: Callable[[Any], Any] | None = task

    def send(self, request: object) -> None:
        try:
            self.pipe.send((self._unsent, request))
        except OSError:
            raise _died() from None
        self._unsent = None

    def receive(self) -> tuple[Any, Exception | None]:
        """The task's result, or the error that it raised."""
        try:
            result, error = self.pipe.recv()
        except (EOFError, OSError):
            raise _died() from None
        return result, error

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A new worker inherits the hold, so Ctrl-C cannot catch it while it is still importing."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import get_start_method, resource_tracker

    if get_start_method() != "fork":
        # Started later, this helper would lift the hold.
        resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _died() -> DolloError:
    return DolloError(f"a worker process died, perhaps because memory ran out{_one_job()}")


def _one_job() -> str:
    return advice(jobs=("try {}", 1))


def _serve(pipe: Any, parents_end: Any, user_interface: Interface) -> None:
    # Left open, the parent's end would keep this process waiting after the parent is killed.
    parents_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    task: Any = None
    # The parent has read the same files, and has already given their warnings.
    with listening(Listener(user_interface)), silently(), suppress(EOFError, OSError, MemoryError):
        while True:
            message = pipe.recv_bytes()
            try:
                new_task, request = pickle.loads(message)
                task = new_task or task
                reply = pickle.dumps((task(request), None), pickle.HIGHEST_PROTOCOL)
            except (DolloError, OSError, MemoryError) as error:
                reply = pickle.dumps((None, error))
            except Exception:
                import traceback

                bug = WorkerError(f"a worker process failed:\n\n{traceback.format_exc()}")
                reply = pickle.dumps((None, bug))
            pipe.send_bytes(reply)


def ordered_map(
    task: Callable[[Request], Result],
    requests: Iterable[Request],
    jobs: int,
    follow_up: Callable[[Result, Request | None], Request | None] | None = None,
) -> Generator[Result, None, None]:
    """`map(task, requests)` on `jobs` processes. Close the generator to stop them.

    `follow_up` sees each result with the request that the same worker gets next, or None if there
    is no more, and returns what to send instead.
    """
    if jobs == 1:
        yield from map(task, requests)
        return
    pending = iter(requests)
    started: list[Worker] = []
    try:
        first = list(islice(pending, min(jobs, _most_workers())))
        # All start before any is sent work, since a spawned process is slow to begin listening.
        for _ in first:
            started.append(Worker(task))
        for worker, request in zip(started, first):
            worker.send(request)
        yield from _collect(started, pending, follow_up)
    finally:
        for worker in started:
            worker.stop()


def _collect(
    workers: Sequence[Worker], pending: Iterator[Any], follow_up: Callable[[Any, Any], Any] | None
) -> Iterator[Any]:
    """Results in order from `workers`, which are all busy. One that is faster may run ahead."""
    from multiprocessing.connection import wait

    busy = {worker: number for number, worker in enumerate(workers)}
    numbers = count(len(workers))
    early: dict[int, tuple[Any, Exception | None]] = {}
    due = 0
    while busy:
        following = next(pending, None)
        worker = next(iter(busy))
        if not follow_up and len(early) < len(workers):
            ready = wait([each.pipe for each in busy])
            worker = next(each for each in busy if each.pipe in ready)
        result, error = early[busy.pop(worker)] = worker.receive()
        if follow_up and not error:
            following = follow_up(result, following)
        if following is not None:
            worker.send(following)
            busy[worker] = next(numbers)
        while due in early:
            result, error = early.pop(due)
            if error:
                raise error
            due += 1
            yield result
