"""Numbers and names as text, for NEXUS and for tables."""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dollo.labeling import Characters
from ..syntax.names import one_line

_LEAST_CACHE, _MOST_CACHE = 10_000_000, 50_000_000


def figure(value: float) -> str:
    """Ten significant digits; empty for NaN, which stands for no figure."""
    return "" if math.isnan(value) else f"{value:.10g}"


def joined_integers(values: NDArray[Any], separator: bytes) -> bytes:
    """`separator.join` of small whole numbers, with no Python step for each."""
    padded = _numerals(10 ** len(str(values.max())), separator).take(values).tobytes()
    return padded.translate(None, b"\0")[: -len(separator)]


@cache
def _numerals(stop: int, separator: bytes) -> NDArray[np.bytes_]:
    size = 1 << (len(str(stop - 1)) + len(separator) - 1).bit_length()
    return np.array([b"%d%s" % (number, separator) for number in range(stop)], f"S{size}")


def state_writer(characters: Characters, separator: bytes) -> Callable[[int], bytes]:
    """Turns a set of sites into a digit a site. It remembers, since trees share most clades."""
    size = (characters.width + 7) // 8
    length = characters.width * (len(separator) + 1) - len(separator)
    eight_sites = np.array(
        [
            b"".join(b"%d%s" % (byte >> bit & 1, separator) for bit in range(8))
            for byte in range(256)
        ]
    )
    entry = length + size + 200
    # A cache that cannot hold one tree would forget each clade just before the next tree needs it.
    budget = min(max(_LEAST_CACHE, 4 * len(characters.present) * entry), _MOST_CACHE)

    @lru_cache(maxsize=budget // entry)
    def digits(bits: int) -> bytes:
        packed = np.frombuffer(bits.to_bytes(size, "little"), np.uint8)
        return eight_sites.take(packed).tobytes()[:length]

    return digits


def cell(name: str) -> str:
    """`name` for a table, where a spreadsheet must not take it for a formula."""
    name = one_line(name)
    if name.lstrip().startswith(("=", "+", "-", "@")):
        name = "'" + name
    return '"' + name.replace('"', '""') + '"' if '"' in name else name


def row(cells: Iterable[object]) -> str:
    return "\t".join(map(str, cells)) + "\n"
