"""Numbers as text, for NEXUS and for tables."""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

_LEAST_CACHE, _MOST_CACHE = 10_000_000, 50_000_000


def figure(value: float) -> str:
    """Ten significant digits; empty for NaN, which stands for no figure."""
    return "" if math.isnan(value) else f"{value:.10g}"


def joined_integers(values: NDArray[Any], separator: bytes) -> bytes:
    """`separator.join` of small whole numbers, with no Python step for each."""
    return joined_texts(_numerals(10 ** len(str(values.max())), separator), values)[
        : -len(separator)
    ]


def joined_texts(texts: NDArray[np.bytes_], indices: NDArray[Any]) -> bytes:
    """`texts[index]` for each index, one after another.

    NumPy pads every text with zero bytes to one width, so a single `take` lays them all out, and
    deleting the zero bytes closes the gaps.
    """
    return texts.take(indices).tobytes().translate(None, b"\0")


def text_array(texts: Sequence[bytes]) -> NDArray[np.bytes_]:
    # NumPy copies items fastest when their size is a power of two.
    return np.array(texts, f"S{1 << (max(map(len, texts)) - 1).bit_length()}")


@cache
def _numerals(stop: int, separator: bytes) -> NDArray[np.bytes_]:
    return text_array([b"%d%s" % (number, separator) for number in range(stop)])


class StateDigits:
    """Sets of sites as one digit per site. It remembers them, since trees share most clades."""

    def __init__(self, taxa: int, width: int, separator: bytes) -> None:
        self._taxa, self._width, self._separator = taxa, width, separator

    def __reduce__(self) -> tuple[type, tuple[int, int, bytes]]:
        """A worker gets it without its cache."""
        return StateDigits, (self._taxa, self._width, self._separator)

    def between(self, texts: Sequence[str], sets: Sequence[int]) -> list[bytes]:
        """`texts`, with the digits of one set between each and the next."""
        pieces = [b""] * (len(texts) + len(sets))
        pieces[::2], pieces[1::2] = map(str.encode, texts), map(self._digits, sets)
        return pieces

    @cached_property
    def _digits(self) -> Callable[[int], bytes]:
        separator = self._separator
        size = (self._width + 7) // 8
        length = self._width * (len(separator) + 1) - len(separator)
        eight_sites = np.array(
            [
                b"".join(b"%d%s" % (byte >> bit & 1, separator) for bit in range(8))
                for byte in range(256)
            ]
        )
        entry = length + size + 200
        # A cache that cannot hold one tree would forget each clade just before it is needed again.
        budget = min(max(_LEAST_CACHE, 4 * self._taxa * entry), _MOST_CACHE)

        @lru_cache(maxsize=budget // entry)
        def digits(bits: int) -> bytes:
            packed = np.frombuffer(bits.to_bytes(size, "little"), np.uint8)
            return eight_sites.take(packed).tobytes()[:length]

        return digits
