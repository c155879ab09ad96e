"""Where the tree and its text go, in points from the top left corner.

Each ancestor is level with the gap between its children's clades. No branch crosses that gap, so
the ancestor's text goes there, however short the branches are. Tips and collapsed clades are rows
of a table on the right.
"""

from collections.abc import Collection
from functools import partial
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from .contents import Contents, Place
from .shape import Shape, Visit
from .text import INK, MUTED, Line, Run, Writer

LINE = 1.2
"""The height of a line of text, in ems."""
# In ems.
_BETWEEN_COLUMNS, _ROOT_BRANCH = 0.7, 2
# In lines: a label must fit between two branches.
_BETWEEN_BRANCHES = 1.15
# Of the width that the text leaves: the bars' share, and the least in ems for branches and bars.
_BARS, _LEAST_FOR_GRAPHICS = 0.3, 8


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class Layout(NamedTuple):
    size: float
    """Of the text."""
    places: dict[int, Place]
    ends: list[Place]
    """The tips and the collapsed clades."""
    texts: list[tuple[float, float, Line]]
    branches: Box
    """From the root to the last tip."""
    bars: Box
    is_roomy: bool
    """Whether the rows are evenly spaced."""


def _cells(node: int, shape: Shape, contents: Contents) -> list[Line]:
    if not shape.children[node]:
        return [[Run(shape.name(node))], contents.changes(node), [], contents.last_cell(node)]
    name = [Run(shape.name(node), INK, True), Run(f"({shape.tips[node]:,} tips)")]
    inside = contents.changes(shape.inside(node))
    return [name, contents.changes(node), inside, contents.last_cell(node)]


def _label(node: int, shape: Shape, contents: Contents) -> Line:
    name = [Run(shape.name(node))] if shape.names[node] else []
    return [*name, *contents.changes(node), *contents.at_ancestor(node)]


def _spread(needed: list[float], room: float) -> list[float]:
    """Gaps that fill the room, as even as the `needed` ones allow."""
    even, widest_first = 0.0, sorted(needed, reverse=True)
    for fixed, widest in enumerate(widest_first):
        if (even := (room - sum(widest_first[:fixed])) / (len(needed) - fixed)) >= widest:
            break
    return [max(gap, even) for gap in needed]


class _Planner:
    """The steps of `lay_out`, from left to right and then from top to bottom."""

    def __init__(
        self, shape: Shape, order: list[Visit], contents: Contents, writer: Writer, size: float
    ) -> None:
        self._shape, self._order, self._contents, self._size = shape, order, contents, size
        self._width = partial(writer.width, size=size)
        self._indent = (contents.mark_radius + 0.3) * size
        self._rows = {node: _cells(node, shape, contents) for node, _, is_end in order if is_end}
        titles = ["", "branch", "inside", contents.last_heading]
        self._headings: list[Line] = [
            [Run(title, MUTED)] * bool(title and any(cells))
            for title, *cells in zip(titles, *self._rows.values())
        ]
        rows_above = accumulate(is_end for _, _, is_end in order)
        self._gap_of = {n: up - 1 for (n, _, is_end), up in zip(order, rows_above) if not is_end}
        self._labels = {node: _label(node, shape, contents) for node in self._gap_of}
        self._parents = {child: node for node in self._gap_of for child in shape.children[node]}

    def _column_starts(self, right: float) -> list[float]:
        widths = (
            max(map(self._width, cells)) for cells in zip(self._headings, *self._rows.values())
        )
        spans = [width and width + _BETWEEN_COLUMNS * self._size for width in widths]
        return [right - sum(spans[column:]) for column in range(len(spans))]

    def _along_branches(self) -> dict[int, float]:
        """From 0 at the root to 1 at the last tip."""
        heights, children = self._shape.heights, self._shape.children
        if heights is not None:
            shares = (heights.max() - heights) / np.ptp(heights)
            return {node: shares[node] for node, _, _ in self._order}
        deepest = max(depth + 2 * bool(children[node]) for node, depth, _ in self._order)
        return {n: depth / deepest if children[n] else 1 for n, depth, _ in self._order}

    def _needed_gaps(self, x: dict[int, float], right: float) -> list[float]:
        """A label needs a line of its own only where it passes the things in the rows."""
        children, line = self._shape.children, LINE * self._size
        has_pies = not self._contents.has_bars
        taken = [(x[n] if children[n] or has_pies else right) - self._indent for n in self._rows]
        gaps = [_BETWEEN_BRANCHES * line] * (len(taken) - 1)
        for node, gap in self._gap_of.items():
            if self._labels[node] and self._label_end(node, x) > min(taken[gap : gap + 2]):
                gaps[gap] = 2 * line
        return gaps

    def _label_start(self, node: int, x: dict[int, float]) -> float:
        """If the branch runs backwards, the label starts after the parent's line."""
        return max(x[node], x[self._parents.get(node, node)]) + self._indent

    def _label_end(self, node: int, x: dict[int, float]) -> float:
        return self._label_start(node, x) + self._width(self._labels[node])

    def layout(self, box: Box) -> Layout | None:
        size, line, width = self._size, LINE * self._size, box.right - box.left
        for_graphics = self._column_starts(width)[0]
        bars = box._replace(left=box.right - self._contents.has_bars * _BARS * for_graphics)
        starts = self._column_starts(bars.left)
        left, right = box.left + _ROOT_BRANCH * size, starts[0] - self._indent
        x = {node: left + share * (right - left) for node, share in self._along_branches().items()}
        gaps, room = self._needed_gaps(x, right), box.bottom - box.top - 2.5 * line
        if (
            for_graphics < _LEAST_FOR_GRAPHICS * size
            or sum(gaps) > room
            or any(self._label_end(node, x) > box.right for node in self._labels)
        ):
            return None
        ys = box.top + 2 * line + np.cumsum([0, *_spread(gaps, room)])
        y = dict(zip(self._rows, ys)) | {
            n: ys[at : at + 2].mean() for n, at in self._gap_of.items()
        }
        begins = {child: x[parent] for child, parent in self._parents.items()}
        places = {node: Place(node, begins.get(node, box.left), x[node], y[node]) for node in x}
        texts = [(self._label_start(n, x), y[n], label) for n, label in self._labels.items()]
        table: list[list[Line]] = [self._headings, *self._rows.values()]
        for middle, cells in zip([box.top + line / 2, *ys], table):
            texts += [(start, middle, cell) for start, cell in zip(starts, cells)]
        is_roomy = max(gaps, default=0) * len(gaps) <= room
        branches = Box(left, box.top + line, right, box.bottom)
        return Layout(
            size, places, [places[node] for node in self._rows], texts, branches, bars, is_roomy
        )


def lay_out(
    shape: Shape,
    collapsed: Collection[int],
    contents: Contents,
    writer: Writer,
    box: Box,
    size: float,
) -> Layout | None:
    """None if it does not fit."""
    most_nodes = max(0, int(2 * (box.bottom - box.top) / (LINE * size)))
    order = list(islice(shape.in_order(collapsed), most_nodes + 1))
    if len(order) > most_nodes:
        return None
    return _Planner(shape, order, contents, writer, size).layout(box)
