"""What every command shares on the terminal: notices, progress, errors and the exit status."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Literal, NoReturn, TextIO

from ..errors import DolloError
from ..messages import Advance, Interface, Listener, listening, no_progress

Level = Literal["notices", "warnings", "errors"]
"""The least important kind of message that is printed."""


def tell(text: str) -> None:
    """Write to standard error. If nobody reads that any more, the work still gets done."""
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except OSError:
        _discard(sys.stderr)


def _printer(level: Level) -> Callable[[str, bool], None]:
    def show(text: str, is_warning: bool) -> None:
        if level == "notices" or (level == "warnings" and is_warning):
            tell(f"{'warning: ' * is_warning}{text}\n")

    return show


def _interrupt(signal_number: int, frame: object) -> NoReturn:
    raise KeyboardInterrupt


def run_command(program: str, command: Callable[[], None], level: Level) -> int:
    """Run `command`, and return the exit status."""
    # NumPy would start one thread per core for linear algebra that is never used.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    interface: Interface = "DolloAnnotator" if program == "DolloAnnotator" else "command"
    bar = _progress_bar if level == "notices" and sys.stderr.isatty() else no_progress
    try:
        with (
            listening(Listener(interface, _printer(level), bar)),
            _signals_as_interrupts(),
            _few_collections(),
        ):
            command()
    except BrokenPipeError:
        _discard(sys.stdout)
        return 0
    except DolloError as error:
        message, status = f"error: {error}", 2
    except MemoryError:
        message, status = "error: out of memory; try fewer jobs, sites or trees", 2
    except KeyboardInterrupt:
        message, status = "interrupted", 130
    else:
        return 0
    tell(f"{program}: {message}\n")
    try:
        sys.stdout.flush()
    except OSError:
        _discard(sys.stdout)
    return status


@contextmanager
def _few_collections() -> Iterator[None]:
    """Trees are many small lists with no cycles, which the collector would scan in vain."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def _signals_as_interrupts() -> Iterator[None]:
    # A request to stop should clean up as Ctrl-C does.
    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    taken = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, _interrupt)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _discard(stream: TextIO) -> None:
    """Keep Python from complaining, as it exits, of output that it cannot flush."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _progress_bar(total: int, what: str) -> Iterator[Advance]:
    from tqdm import tqdm

    # tqdm's monitor is a thread, and a process with threads cannot be forked safely.
    tqdm.monitor_interval = 0
    with tqdm(total=total, desc=what, unit="", leave=False, delay=0.3) as bar:
        yield bar.update
