"""Sets of sites as integers, one bit a site, so that one operation serves every site."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def pack(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def unpack(sets: Sequence[int], width: int) -> NDArray[np.uint8]:
    """A row of `width` zeros and ones for each set."""
    size = (width + 7) // 8
    packed = np.frombuffer(b"".join([bits.to_bytes(size, "little") for bits in sets]), np.uint8)
    return np.unpackbits(packed.reshape(len(sets), size), axis=1, count=width, bitorder="little")


def members(bits: int, width: int) -> list[int]:
    found: list[int] = np.flatnonzero(unpack([bits], width)[0]).tolist()
    return found


def from_planes(planes: Sequence[int], width: int) -> NDArray[Any]:
    """The numbers, one a site, whose binary digit i is in `planes[i]`."""
    numbers = np.zeros(width, np.min_scalar_type(2 ** len(planes) - 1))
    for digits in unpack(planes, width)[::-1]:
        numbers += numbers
        numbers += digits
    return numbers


class SiteCounter:
    """For each site, how many of the added sets hold it.

    A carry-save adder: `_sums[i]` and `_spares[i]` each hold sites that count 2**i.
    """

    __slots__ = ("_spares", "_sums")

    def __init__(self, sets: Iterable[int] = ()) -> None:
        self._sums: list[int] = []
        self._spares: list[int] = []
        for bits in sets:
            self.add(bits)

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
            odd = total ^ spare
            planes.append(odd ^ carry)
            carry = (total & spare) | (odd & carry)
        return [*planes, carry] if carry else planes

    def add_planes(self, planes: Iterable[int]) -> None:
        for level, bits in enumerate(planes):
            self.add(bits, level)

    def counts(self, width: int) -> NDArray[Any]:
        return from_planes(self.planes(), width)


def holders(sets: Sequence[int], width: int) -> NDArray[Any]:
    """For each site, the place of the one set that holds it, from 1; 0 if none does."""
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
