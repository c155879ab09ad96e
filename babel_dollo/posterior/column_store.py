"""A matrix that is written a few rows at a time and read by columns, by way of the disk.

An exact median needs every value, and trees times sites is more than a laptop's memory.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import DolloError

_BYTES_IN_MEMORY = 8_000_000
_CELLS_PER_READ = 1_000_000


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DolloError(
            f"cannot use a temporary file in {tempfile.gettempdir()}: {error.strerror}; "
            "free some space there, or name another folder in TMPDIR"
        ) from None


class ColumnStore:
    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        self._waiting: list[NDArray[Any]] = []
        self._block_rows: list[int] = []
        self._width = 0
        self._type: np.dtype[Any] = np.dtype(np.uint8)

    def close(self) -> None:
        # On a full disk, closing fails again, and would hide the first error.
        with suppress(OSError):
            self._file.close()

    def append(self, rows: NDArray[Any]) -> None:
        self._width, self._type = rows.shape[1], rows.dtype
        self._waiting.append(rows)
        if rows.nbytes * len(self._waiting) > _BYTES_IN_MEMORY:
            self._write_block()

    def _write_block(self) -> None:
        if self._waiting:
            block = np.concatenate(self._waiting)
            self._waiting = []
            self._block_rows.append(len(block))
            with _explained():
                self._file.write(block.T.tobytes())
                self._file.flush()

    def blocks(self) -> Iterator[NDArray[Any]]:
        """A few columns at a time, each as a row. Stores of one shape give blocks of one shape."""
        self._write_block()
        size = self._type.itemsize
        step = max(1, _CELLS_PER_READ // sum(self._block_rows))
        for first in range(0, self._width, step):
            count = min(step, self._width - first)
            parts = []
            block_start = 0
            for rows in self._block_rows:
                with _explained():
                    self._file.seek(block_start + first * rows * size)
                    part = np.frombuffer(self._file.read(count * rows * size), self._type)
                parts.append(part.reshape(count, rows))
                block_start += self._width * rows * size
            yield np.concatenate(parts, axis=1)
