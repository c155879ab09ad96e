"""The title, the explanation and the colour keys above a figure, and the axis below it."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ...model.results import Captions
from .contents import Contents
from .layout import LINE, Box
from .text import INK, MUTED, Line, Run, Writer


class _Item(NamedTuple):
    x: float
    line: int
    text: Line
    colour: str = ""


class Legend:
    """Its lines are wrapped to `width`."""

    def __init__(
        self, contents: Contents, has_collapsed: bool, writer: Writer, width: float, size: float
    ) -> None:
        self._writer, self._size = writer, size
        explanation = contents.explanation + f" {contents.about_collapsed}" * has_collapsed
        texts = [
            *writer.wrapped(contents.title, size, width, INK, is_bold=True),
            *writer.wrapped(explanation, size, width, MUTED),
        ]
        self._items = [_Item(0, line, text) for line, text in enumerate(texts)]
        x, line = width, len(texts) - 1
        for colour, name in contents.keys:
            own = writer.width([Run(name)], size) + 2 * size
            if x + own > width:
                x, line = 0, line + 1
            self._items.append(_Item(x + 1.2 * size, line, [Run(name)], colour))
            x += own
        self._step = 1.15 * LINE * size
        self.height = (line + 1.5) * self._step
        self.fits = all(i.x + writer.width(i.text, size) <= width + size for i in self._items)

    def draw(self, axes: Axes, left: float, top: float) -> None:
        size = self._size
        for x, line, text, colour in self._items:
            y = top + (line + 0.5) * self._step
            self._writer.write(axes, left + x, y, text, size)
            if colour:
                corner = left + x - 1.2 * size, y - 0.45 * size
                axes.add_artist(Rectangle(corner, *[0.9 * size] * 2, fc=colour, ec=MUTED, lw=0.3))


def axis_lines(
    captions: Captions, is_to_scale: bool, writer: Writer, width: float, size: float
) -> list[Line]:
    title = captions.axis if is_to_scale else "Branches are not to scale"
    return list(writer.wrapped(title, size, width, MUTED))


def draw_ticks(
    axes: Axes, heights: NDArray[np.float64], is_timed: bool, box: Box, writer: Writer, size: float
) -> None:
    """Below the branches in `box`, with a faint line for each."""
    ends = (
        (heights.max(), heights.min())
        if is_timed
        else (heights[-1] - heights.max(), heights[-1] - heights.min())
    )
    for count in range(8, 0, -1):
        values = np.array(
            MaxNLocator(count, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(min(ends), max(ends))
        )
        shares = (values - ends[0]) / (ends[1] - ends[0])
        ticks = {
            box.left + share * (box.right - box.left): [Run(f"{value + 0:,.6g}", MUTED)]
            for value, share in zip(values, shares)
            if -1e-6 <= share <= 1 + 1e-6
        }
        widest = max((writer.width(text, size) for text in ticks.values()), default=0)
        if (abs(np.diff(list(ticks))) > widest + size).all():
            break
    axes.plot([box.left, box.right], [box.bottom] * 2, "-", color=MUTED, lw=0.5)
    for x, text in ticks.items():
        axes.plot([x, x], [box.top, box.bottom], "-", color="#eceef1", lw=0.5, zorder=0)
        axes.plot([x, x], [box.bottom, box.bottom + 0.4 * size], "-", color=MUTED, lw=0.5)
        start = max(1, x - (writer.width(text, size) - 0.35 * size) / 2)
        writer.write(axes, start, box.bottom + 1.1 * size, text, size)
