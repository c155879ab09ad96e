"""Numbers and names as text, for NEXUS and for tables."""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import unpack
from ..names import one_line

_STATE_CACHE_BYTES = 16_000_000


def figure(value: float) -> str:
    """Ten significant digits; empty for NaN, which stands for no figure."""
    return "" if math.isnan(value) else f"{value:.10g}"


def joined_integers(values: NDArray[Any], separator: bytes) -> bytes:
    """`separator.join` of small whole numbers, about ten times as fast."""
    padded = _numerals(10 ** len(str(values.max())), separator).take(values).tobytes()
    return padded.translate(None, b"\0")[: -len(separator)]


@cache
def _numerals(stop: int, separator: bytes) -> NDArray[np.bytes_]:
    size = 1 << (len(str(stop - 1)) + len(separator) - 1).bit_length()
    return np.array([b"%d%s" % (number, separator) for number in range(stop)], f"S{size}")


def state_writer(width: int, separator: bytes) -> Callable[[int], bytes]:
    """Turns a set of sites into a digit a site. It remembers, since trees share most clades."""
    step = len(separator) + 1
    line = np.frombuffer(bytearray(separator.join([b"0"] * width)), np.uint8)

    @lru_cache(maxsize=_STATE_CACHE_BYTES // (width * (step + 1) + 200))
    def digits(bits: int) -> bytes:
        line[::step] = unpack([bits], width)[0] + ord("0")
        return line.tobytes()

    return digits


def cell(name: str) -> str:
    """`name` for a table, where a spreadsheet must not take it for a formula."""
    name = one_line(name)
    if name.lstrip().startswith(("=", "+", "-", "@")):
        name = "'" + name
    return '"' + name.replace('"', '""') + '"' if '"' in name else name


def row(cells: Iterable[object]) -> str:
    return "\t".join(map(str, cells)) + "\n"
