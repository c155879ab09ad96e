"""Matrices of bits, packed site by site for the report. packed.js reads them back.

A site's few set bits are stored as the gaps between their rows, one byte each, where 255 means
"255 more, and go on". A site with many is stored as plain bits.
"""

from base64 import b64encode
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...dollo.bits import SiteCounter, members, pack, unpack_columns
from ...posterior.runs import runs

_PLAIN_BITS = -1
_LONGEST_GAP = 255


class PackedBits:
    def __init__(self, rows: Sequence[int], width: int) -> None:
        self._rows, self._width = rows, width
        self._counts = SiteCounter(rows).counts(width).astype(np.int64)
        self._plain_size = (len(rows) + 7) // 8

    def sizes(self) -> NDArray[np.int64]:
        """At most how many bytes each site takes."""
        as_gaps = self._counts + (self._counts > 0) * (len(self._rows) // _LONGEST_GAP)
        return np.minimum(as_gaps, self._plain_size)

    def encoded(self, kept: NDArray[np.bool_]) -> dict[str, Any] | None:
        """A site that is not `kept` has no bits. None if no site has any."""
        counts = self._counts * kept
        if not counts.any():
            return None
        is_plain = kept & (self.sizes() == self._plain_size)
        plain = unpack_columns(self._rows, self._width, np.flatnonzero(is_plain))
        return {
            "counts": np.where(is_plain, _PLAIN_BITS, counts).tolist(),
            "gaps": _base64(self._gaps(pack(kept & ~is_plain))),
            "bits": _base64(np.packbits(plain, axis=0, bitorder="little").T),
        }

    def _gaps(self, among: int) -> NDArray[np.uint8]:
        found = [
            (row, members(kept, self._width).astype(np.int32))
            for row, bits in enumerate(self._rows)
            if (kept := bits & among)
        ]
        if not found:
            return np.zeros(0, np.uint8)
        rows = np.repeat([row for row, _ in found], [len(sites) for _, sites in found])
        sites = np.concatenate([sites for _, sites in found])
        order = np.argsort(sites.astype(np.min_scalar_type(self._width)), kind="stable")
        rows, sites = rows[order], sites[order]
        gaps = np.where(np.diff(sites, prepend=-1) > 0, rows, np.diff(rows, prepend=0))
        ends = np.cumsum(gaps // _LONGEST_GAP + 1)
        packed = np.full(ends[-1], _LONGEST_GAP, np.uint8)
        packed[ends - 1] = gaps % _LONGEST_GAP
        return packed


def differences(rows: Sequence[int]) -> list[int]:
    """Where each row differs from the one before. Neighbouring tips differ at few sites."""
    return [row ^ previous for row, previous in zip(rows, [0, *rows])]


def _base64(array: NDArray[Any]) -> str:
    return b64encode(array.tobytes()).decode()


def runs_by_row(matrix: NDArray[Any]) -> list[list[int]]:
    """For each row, its runs of equal values: a length and a value, one run after another."""
    rows, values, lengths = runs(matrix)
    return pairs_by_row(lengths, values, np.bincount(rows, minlength=len(matrix)))


def pairs_by_row(
    first: NDArray[Any], second: NDArray[Any], counts: NDArray[Any]
) -> list[list[int]]:
    """Pairs of numbers, with so many in each row."""
    flat = np.stack([first, second], axis=1, dtype=np.int64).ravel().tolist()
    ends = (2 * np.cumsum(counts)).tolist()
    return [flat[start:end] for start, end in zip([0, *ends], ends)]
