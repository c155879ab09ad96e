"""One page with the tree, as large as its text can be."""

from collections.abc import Collection
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Polygon

from ...errors import DolloError
from ...messages import option
from ...model.results import Results
from ...options.declared import PlotOptions
from .contents import AllSites, Contents, OneSite
from .layout import LINE, Box, Layout, lay_out
from .legend import Legend, axis_lines, draw_ticks
from .page import POINTS_PER_MM, Page, own_settings
from .shape import Shape
from .text import INK, MUTED, Line, Writer

_TEXT_SIZES = 8, 7, 6
_MARGIN = 6


class _Plan(NamedTuple):
    legend: Legend
    layout: Layout
    axis_title: list[Line]


def draw_figure(results: Results, options: PlotOptions) -> Page:
    show, size = options.show, options.size
    shape, writer = Shape(results.table("nodes")), Writer()
    asked = shape.find_clades(options.collapse)
    contents = OneSite(results, shape, show) if show else AllSites(results, shape)
    width, height = (side * POINTS_PER_MM for side in size)
    is_to_scale, room = shape.heights is not None, width - 2 * _MARGIN

    def planned(collapsed: Collection[int], text: float = _TEXT_SIZES[-1]) -> _Plan | None:
        legend = Legend(contents, bool(collapsed), writer, room, text)
        title = axis_lines(results.captions, is_to_scale, writer, room - 2 * text, text)
        foot = (len(title) + 1.6 * is_to_scale) * LINE * text
        box = Box(_MARGIN, _MARGIN + legend.height, width - _MARGIN, height - _MARGIN - foot)
        layout = lay_out(shape, collapsed, contents, writer, box, text) if legend.fits else None
        return layout and _Plan(legend, layout, title)

    with own_settings():
        collapsed = shape.collapsed_to_fit(asked, lambda nodes: planned(nodes) is not None)
        plans = [plan for text in _TEXT_SIZES if (plan := planned(collapsed, text))]
        if not plans:
            raise DolloError(
                f"the figure does not fit on {size[0]:g} x {size[1]:g} mm with text of "
                f"{_TEXT_SIZES[-1]} pt; choose a larger {option('size')}"
            )
        plan = next((each for each in plans if each.layout.is_roomy), plans[-1])
        shape.report_collapsed(collapsed, asked)
        page = Page((width / 72, height / 72), facecolor="white")
        page.set_layout_engine("none")
        axes = page.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        plan.legend.draw(axes, _MARGIN, _MARGIN)
        _draw_tree(axes, shape, contents, plan.layout, writer)
        box, text = plan.layout.branches, plan.layout.size
        if shape.heights is not None:
            draw_ticks(axes, shape.heights, results.captions.is_timed, box, writer, text)
        for number, line in enumerate(reversed(plan.axis_title)):
            writer.write(
                axes, box.left, height - _MARGIN - (number + 0.5) * LINE * text, line, text
            )
        writer.check_glyphs()
    return page


def _draw_tree(
    axes: Axes, shape: Shape, contents: Contents, layout: Layout, writer: Writer
) -> None:
    size, places, box = layout.size, layout.places, layout.branches
    branches, leaders = [], []
    for node, place in places.items():
        branches.append([(place.start, place.y), (place.x, place.y)])
        if below := [places[child].y for child in shape.children[node] if child in places]:
            branches.append([(place.x, min(below)), (place.x, max(below))])
        contents.draw_marks(axes, place, size)
    for node, _, x, y in layout.ends:
        end = x
        if shape.children[node]:
            end = box.right
            if (heights := shape.heights) is not None:
                reach = (heights[node] - heights[shape.inside(node)].min()) / (
                    heights.max() - heights.min()
                )
                end = x + reach * (box.right - box.left)
            corners = [(x, y), (end, y - size / 2), (end, y + size / 2)]
            axes.add_artist(Polygon(corners, fc="#dfe3e8", ec=MUTED, lw=0.4, zorder=0.5))
        leaders.append([(end, y), (box.right, y)])
    axes.add_artist(LineCollection(leaders, colors="#c5cad1", lw=0.4, linestyles=":", zorder=0.5))
    axes.add_artist(LineCollection(branches, colors=INK, lw=0.6, capstyle="projecting", zorder=1))
    contents.draw_bars(
        axes, layout.ends, layout.bars.left, layout.bars.right - layout.bars.left, size
    )
    for x, y, line in layout.texts:
        writer.write(axes, x, y, line, size)
