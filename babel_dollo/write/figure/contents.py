"""What the two figures say at each node: all gains and losses, or those of one site."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle, Wedge
from numpy.typing import NDArray

from ...errors import DolloError
from ...messages import inform, option, warn
from ...model.alignment import site_labels
from ...model.results import Results, Table
from ...model.sites import find_sites
from ..annotated import site_attributes
from .shape import Shape
from .text import BLUE, INK, MUTED, ORANGE, Line, Run

Floats = NDArray[np.float64]
Key = tuple[str, str]
"""A colour and its meaning."""

# Chosen to be as far apart as possible in CIELAB, also with each of the three colour blindnesses.
GROUP_COLOURS = (
    *("#5555bb", "#dd9955", "#55ddff", "#443300", "#aaeeaa", "#660066", "#ffdd66"),
    *("#114433", "#9977bb", "#007744", "#6699ff", "#886600", "#aa3377", "#ee6677"),
)
NO_GROUP_COLOUR, PLAIN_BAR = "#bbbbbb", "#7d93ad"


class Place(NamedTuple):
    """Where a node is on the page, in points."""

    node: int
    start: float
    """Where its branch begins."""
    x: float
    y: float


class Contents(ABC):
    title: str
    explanation: str
    about_collapsed: str
    last_heading: str
    keys: Sequence[Key] = ()
    has_bars = False
    mark_radius = 0.2
    """In ems."""

    @abstractmethod
    def changes(self, nodes: int | slice) -> Line:
        """On the branch above one node, or on several."""

    def at_ancestor(self, node: int) -> Line:
        return []

    @abstractmethod
    def last_cell(self, node: int) -> Line:
        """For a tip or a collapsed clade."""

    @abstractmethod
    def draw_marks(self, axes: Axes, place: Place, size: float) -> None: ...

    def draw_bars(  # noqa: B027
        self, axes: Axes, ends: Sequence[Place], left: float, width: float, height: float
    ) -> None: ...


def _count(value: float) -> str:
    """A mean below 10 keeps one decimal, since it would otherwise often read as 0."""
    return f"{round(value, 1):g}" if value < 9.95 else f"{value:,.0f}"


class AllSites(Contents):
    about_collapsed = "A collapsed clade also has the changes inside it, and its ancestor's bar."
    last_heading, has_bars = "sites", True

    def __init__(self, results: Results, shape: Shape) -> None:
        nodes = results.table("nodes")
        self._results, self._shape = results, shape
        self._sizes, self._gains, self._losses = (
            nodes[f"dollo_{name}"] for name in ("present", "gains", "losses")
        )
        is_mean = np.nansum(self._gains % 1 + self._losses % 1) > 0
        self.title = (
            f"{'Mean gains' if is_mean else 'Gains'} and losses, by {results.captions.model}"
        )
        self.explanation = (
            "At the end of each branch: its +gains / −losses, and in brackets the sites of the "
            "ancestor."
        )
        self._groups = self._group_names()
        colours = iter(GROUP_COLOURS)
        self.keys = [
            (next(colours), g) if g else (NO_GROUP_COLOUR, "no group") for g in self._groups
        ]

    def _group_names(self) -> list[str]:
        """None if the bars are plain. The empty name is for the sites in no group."""
        table = self._results.table("node_groups")
        if not table and self._results.states([0], [0]) is not None:
            # Before 0.6 there was no such table.
            table = self._results.table("sites")
            table = {name: column[~table["ascertainment"]] for name, column in table.items()}
        names = sorted(
            set(table.get("group", ())), key=lambda name: (not name, name.casefold(), name)
        )
        if (count := sum(map(bool, names))) > len(GROUP_COLOURS):
            inform(f"The bars are plain, since {count:,} groups are too many to tell apart")
        return names if 0 < count <= len(GROUP_COLOURS) else []

    def _by_group(self, nodes: Sequence[int]) -> Floats:
        """(node, group)"""
        if not self._groups:
            return self._sizes[nodes, None]
        if table := self._results.table("node_groups"):
            of_node = table["node"] == np.array(nodes)[:, None] + 1
            values = of_node * np.nan_to_num(table["present"])
        else:
            table = self._results.table("sites")
            states = self._results.states(nodes, range(len(table["site"])))
            values = np.nan_to_num(np.asarray(states)) * ~table["ascertainment"]
        sums: Floats = values @ (table["group"][:, None] == np.array(self._groups, object))
        if not np.allclose(sums.sum(axis=1), np.nan_to_num(self._sizes[nodes]), atol=0.01):
            raise DolloError("the sites by group do not add up to nodes.tsv; summarize again")
        return sums

    def changes(self, nodes: int | slice) -> Line:
        gains, losses = self._gains[nodes], self._losses[nodes]
        if nodes == self._shape.root or np.isnan(gains).all():
            return []
        return [
            Run(f"+{_count(np.nansum(gains))}", BLUE),
            Run("/", MUTED),
            Run(f"−{_count(np.nansum(losses))}", ORANGE),
        ]

    def at_ancestor(self, node: int) -> Line:
        return [Run(f"({size.text})", MUTED) for size in self.last_cell(node)]

    def last_cell(self, node: int) -> Line:
        return [] if np.isnan(self._sizes[node]) else [Run(f"{self._sizes[node]:,.0f}")]

    def draw_marks(self, axes: Axes, place: Place, size: float) -> None:
        if self._shape.children[place.node]:
            axes.add_artist(Circle((place.x, place.y), self.mark_radius * size, color=INK, lw=0))

    def draw_bars(
        self, axes: Axes, ends: Sequence[Place], left: float, width: float, height: float
    ) -> None:
        parts = np.nan_to_num(self._by_group([end.node for end in ends]))
        parts *= width / (parts.sum(axis=1).max() or 1)
        colours = [colour for colour, _ in self.keys] or [PLAIN_BAR]
        for end, widths in zip(ends, parts):
            for start, own, colour in zip(left + widths.cumsum() - widths, widths, colours):
                corner = start, end.y - height / 2
                axes.add_artist(Rectangle(corner, own, height, color=colour, lw=0))


class _Sites(NamedTuple):
    site_names: Sequence[str]
    site_numbers: NDArray[np.int64]


class OneSite(Contents):
    about_collapsed = "The changes inside a collapsed clade are added up."
    last_heading, mark_radius = "tips with it", 0.52
    keys = ((BLUE, "present"), ("#ffffff", "absent"))

    def __init__(self, results: Results, shape: Shape, asked: Sequence[str]) -> None:
        if not (table := results.table("sites")):
            raise DolloError(f"{option('show')} needs sites.tsv, which the folder lacks")
        sites = _Sites(table["name"].tolist(), table["site"].astype(np.int64))
        column, *others = find_sites(sites, asked)
        if others:
            raise DolloError(
                f"{option('show')} takes one site, but names {len(others) + 1:,}; give its number"
            )
        self._shape, label = shape, site_labels(sites)[column]
        states = results.states(range(shape.root + 1), [column])
        shown = results.table("nodes").get(site_attributes(sites, [column])[column])
        if (present := shown if states is None else states[:, 0]) is None:
            raise DolloError(
                f"this summary was too large for states.tsv; summarize again with "
                f"{option('show', label)} or {option('all_tables', True)}"
            )
        self._present: Floats = present
        self._gains, self._losses = self._events(results, sites.site_numbers[column])
        self._is_certain = not np.nansum(present % 1 + self._gains % 1 + self._losses % 1)
        self.title = f"{label}, by {results.captions.model}"
        self.explanation = "A triangle marks a gain, and a cross a loss." + (
            " Pies and numbers are probabilities, and changes below 0.05 are left out."
            * (not self._is_certain)
        )

    def _events(self, results: Results, site: int) -> tuple[Floats, Floats]:
        """Each node's probabilities of a gain and of a loss."""
        events: Table = results.table("events")
        if not events:
            parents = results.table("nodes")["parent"][:-1].astype(int) - 1
            rise = np.nan_to_num(self._present - np.append(self._present[parents], 0))
            if (rise % 1).any():
                warn("with no events.tsv, the changes are net ones, and so can be too low")
            rise *= abs(rise) >= 0.05
            return rise.clip(0), (-rise).clip(0)
        found = np.zeros((2, len(self._present)))
        own = {name: column[events["site"] == site] for name, column in events.items()}
        if not np.isin(own["node"], range(1, found.shape[1] + 1)).all():
            raise DolloError("events.tsv has nodes that nodes.tsv lacks; summarize again")
        found[(own["event"] == "loss").astype(int), own["node"].astype(int) - 1] = own[
            "probability"
        ]
        return found[0], found[1]

    def changes(self, nodes: int | slice) -> Line:
        def text(word: str, value: float) -> str:
            if not self._is_certain:
                return f"{word} {value:.2f}"
            return word if value == 1 else f"{word} ×{value:.0f}"

        kinds = (
            ("gain", self._gains[nodes].sum(), BLUE),
            ("loss", self._losses[nodes].sum(), ORANGE),
        )
        return [Run(text(word, value), colour) for word, value, colour in kinds if value]

    def last_cell(self, node: int) -> Line:
        below = range(self._shape.first[node], node)
        tips = [each for each in below if not self._shape.children[each]]
        return [Run(f"{(self._present[tips] > 0.5).sum():,} of {len(tips):,}")] if tips else []

    def draw_marks(self, axes: Axes, place: Place, size: float) -> None:
        node, start, x, y = place
        radius, share = self.mark_radius * size, self._present[node]
        if not np.isnan(share):
            axes.add_artist(Circle((x, y), radius, fc="#ffffff", ec=BLUE, lw=0.5, zorder=3))
        if share > 0:
            angle = 360 * share - 90
            axes.add_artist(Wedge((x, y), radius, -90, angle, color=BLUE, lw=0, zorder=3))
        # The marks stay clear of the pie, even on a short branch.
        middle = min((start + x) / 2, x - 2.2 * radius)
        for marker, chances, colour in (("^", self._gains, BLUE), ("X", self._losses, ORANGE)):
            if chance := chances[node]:
                diameter = size * (0.55 + 0.5 * chance)
                axes.plot(middle, y, marker, ms=diameter, color=colour, mec="w", mew=0.3, zorder=4)
                middle -= size
