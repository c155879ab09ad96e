"""Counts as the tables of `count`, and as the lines of Babel's DolloAnnotator."""

from collections.abc import Sequence
from typing import Any

from ..dollo.shape import Shape
from .cells import cell, row

COUNT_HEADER = row(["tree", "k", "count"])
SHAPE_HEADER = row(["tree", *Shape._fields])
BABEL_COUNT_HEADING = b"Dollo-k counts:\n"


def _digits(counts: Sequence[Any], ks: range) -> list[str]:
    """A count past the end of `counts` is 0."""
    found = list(map(str, counts[ks.start : ks.stop]))
    return found + ["0"] * (len(ks) - len(found))


def count_rows(tree_name: str, counts: Sequence[Any], ks: range) -> str:
    name = cell(tree_name)
    return "".join([f"{name}\t{k}\t{count}\n" for k, count in zip(ks, _digits(counts, ks))])


def shape_row(tree_name: str, shape: Shape) -> str:
    return row([cell(tree_name), *(str(value).lower() for value in shape)])


def babel_count_lines(counts: Sequence[Any], ks: range) -> bytes:
    return "".join([f"{k}: {count}\n" for k, count in zip(ks, _digits(counts, ks))]).encode()


def babel_tree_remarks(index: int, taxa: int, was_resolved: bool) -> bytes:
    polytomy = (
        b"WARNING: tree STATE_%d has a polytomy, resolved as (A,(B,C):0.0); k depends on "
        b"this choice, which babel-dollo does not make\n" % index
    )
    return b"%d taxa\n" % taxa + polytomy * was_resolved
