"""Sets of sites as integers, one bit per site, so that one operation serves every site."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_CELLS_AT_ONCE = 1_000_000


def pack(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def pack_rows(flags: NDArray[np.bool_]) -> list[int]:
    packed = np.packbits(flags, axis=1, bitorder="little")
    size, data = packed.shape[1], packed.tobytes()
    return [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]


def packed_rows(sets: Sequence[int], width: int) -> NDArray[np.uint8]:
    """A row of bytes for each set, with eight sites in each byte."""
    size = (width + 7) // 8
    packed = np.frombuffer(b"".join([bits.to_bytes(size, "little") for bits in sets]), np.uint8)
    return packed.reshape(len(sets), size)


def unpack(sets: Sequence[int], width: int) -> NDArray[np.uint8]:
    """A row of `width` zeros and ones for each set."""
    return np.unpackbits(packed_rows(sets, width), axis=1, count=width, bitorder="little")


def unpack_columns(sets: Sequence[int], width: int, columns: NDArray[np.intp]) -> NDArray[np.bool_]:
    """`unpack(sets, width)[:, columns]`, without all of that in memory at once."""
    step = 1 + _CELLS_AT_ONCE // width
    found = np.empty((len(sets), len(columns)), np.uint8)
    for start in range(0, len(sets) if len(columns) else 0, step):
        rows = slice(start, start + step)
        unpack(sets[rows], width).take(columns, axis=1, out=found[rows], mode="clip")
    return found.view(np.bool_)


def in_several(sets: Iterable[int]) -> int:
    """The sites that two or more of `sets` hold."""
    once = twice = 0
    for bits in sets:
        twice |= once & bits
        once |= bits
    return twice


def members(bits: int, width: int) -> NDArray[np.intp]:
    return np.flatnonzero(unpack([bits], width)[0].view(np.bool_))


def from_planes(planes: Sequence[int], width: int) -> NDArray[Any]:
    """The numbers, one per site, whose binary digit i is in `planes[i]`."""
    numbers = np.zeros(width, np.min_scalar_type(2 ** len(planes) - 1))
    for digits in unpack(planes, width)[::-1]:
        numbers += numbers
        numbers += digits
    return numbers


class SiteCounter:
    """For each site, how many of the added sets hold it.

    A carry-save adder: `_sums[i]` and `_spares[i]` each hold sites that count 2**i. A third set
    at a level is added to those two, which leaves one set there and carries one to the next.
    """

    __slots__ = ("_spares", "_sums")

    def __init__(self, sets: Iterable[int] = ()) -> None:
        self._sums: list[int] = []
        # The same steps as `add`, for a whole level at a time.
        level = list(filter(None, sets))
        while level:
            total = level.pop() if len(level) % 2 else 0
            carries = []
            for first, second in zip(level[::2], level[1::2]):
                odd = total ^ first
                carries.append((total & first) | (odd & second))
                total = odd ^ second
            self._sums.append(total)
            level = list(filter(None, carries))
        self._spares = [0] * len(self._sums)

    def add(self, bits: int, level: int = 0) -> None:
        """Count the sites of `bits` 2**level times."""
        sums, spares = self._sums, self._spares
        while bits:
            if level >= len(sums):
                sums.append(0)
                spares.append(0)
            elif spare := spares[level]:
                total = sums[level]
                odd = total ^ spare
                sums[level], spares[level] = odd ^ bits, 0
                bits = (total & spare) | (odd & bits)
                level += 1
            else:
                spares[level] = bits
                return

    def planes(self) -> list[int]:
        """The counts in binary, as `from_planes` takes them."""
        planes = []
        carry = 0
        for total, spare in zip(self._sums, self._spares):
            if not carry and not (total and spare):
                planes.append(total or spare)
                continue
            odd = total ^ spare
            planes.append(odd ^ carry)
            carry = (total & spare) | (odd & carry)
        return [*planes, carry] if carry else planes

    def add_planes(self, planes: Iterable[int]) -> None:
        for level, bits in enumerate(planes):
            self.add(bits, level)
        if any(self._spares):
            # Half the memory, which counts when every node of a large tree has counters.
            self._sums = self.planes()
            self._spares = [0] * len(self._sums)

    def counts(self, width: int) -> NDArray[Any]:
        return from_planes(self.planes(), width)


def holders(sets: Sequence[int], width: int) -> NDArray[Any]:
    """For each site, the number of the one set that holds it, from 1; 0 if none does.

    The lowest binary digit of that number is 1 for the sites in any odd-numbered set. Merging the
    sets in pairs halves their numbers, so the same step then gives the next digit.
    """
    planes = []
    level = [0, *sets]
    while len(level) > 1:
        if len(level) % 2:
            level.append(0)
        odd = level[1::2]
        plane = 0
        for bits in odd:
            plane |= bits
        planes.append(plane)
        level = [left | right for left, right in zip(level[::2], odd)]
    return from_planes(planes, width)
