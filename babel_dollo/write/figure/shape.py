"""The tree of a figure, and which of its clades are collapsed."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import accumulate

import numpy as np

from ...errors import DolloError, counted, listing, shorten
from ...messages import inform, option
from ...model.nodes import is_support
from ...model.results import Table
from ...model.taxa import match_names, with_nearest
from ...syntax.words import comma_separated

Visit = tuple[int, int, bool]
"""A node, its depth, and whether it is a tip or a collapsed clade."""


class Shape:
    """From the table of nodes. They are numbered from 0 here, children first."""

    def __init__(self, nodes: Table) -> None:
        self.root = len(nodes["node"]) - 1
        self.children: list[list[int]] = [[] for _ in nodes["node"]]
        self.first = list(range(self.root + 1))
        """A clade's nodes run from this one to its own."""
        self.tips = [0] * (self.root + 1)
        is_tree = self.root >= 0 and np.isnan(nodes["parent"][-1])
        for node, (number, parent) in enumerate(zip(nodes["node"], nodes["parent"] - 1)):
            is_tree &= number == node + 1 and (node == self.root or node < parent <= self.root)
            self.tips[node] = self.tips[node] or 1
            if is_tree and node < self.root:
                self.children[int(parent)].append(node)
                self.tips[int(parent)] += self.tips[node]
                self.first[int(parent)] = min(self.first[int(parent)], self.first[node])
        if not is_tree:
            raise DolloError("the rows of nodes.tsv are no tree; they may have been sorted or cut")
        for children in self.children:
            children.sort(key=self.tips.__getitem__, reverse=True)
        labels = nodes.get("label", [""] * (self.root + 1))
        self.names = [
            [
                *dict.fromkeys(
                    [label] * bool(label and not is_support(label)) + comma_separated(name)
                )
            ]
            if children
            else [name]
            for label, name, children in zip(labels, nodes["name"], self.children)
        ]
        heights = nodes.get("drawn_height", nodes["height_median"])
        self.heights = heights if np.isfinite(heights).all() and np.ptp(heights) else None

    def inside(self, node: int) -> slice:
        """The nodes below `node`."""
        return slice(self.first[node], node)

    def name(self, node: int) -> str:
        """A clade with no name is known by its first tip."""
        first = node
        while self.children[first]:
            first = self.children[first][0]
        return ", ".join(self.names[node]) or f"{self.names[first][0]} etc."

    def in_order(self, collapsed: Collection[int]) -> Iterator[Visit]:
        """From the top of the figure down. A node comes between its children."""
        waiting = [(self.root, 0, False)]
        while waiting:
            node, depth, is_opened = waiting.pop()
            if is_opened or node in collapsed or not self.children[node]:
                yield node, depth, not is_opened
            else:
                below = [(child, depth + 1, False) for child in self.children[node]]
                above = accumulate(self.tips[child] for child in self.children[node])
                middle = 1 + sum(2 * tips < self.tips[node] for tips in above)
                below.insert(min(middle, len(below) - 1), (node, depth, True))
                waiting += reversed(below)

    def find_clades(self, asked: Sequence[str]) -> set[int]:
        """By their names, or else by their numbers."""
        named = [
            (name, node)
            for node, names in enumerate(self.names)
            if self.children[node]
            for name in names
        ]
        known = [name for name, _ in named]
        pairs, found = match_names(asked, known), set()
        for name in asked:
            nodes = [node for each, node in named if each == pairs.get(name)]
            if not nodes and (number := name.removeprefix("#")).isdecimal():
                nodes = [n for n in [int(number) - 1] if 0 <= n <= self.root and self.children[n]]
            if len(nodes) > 1:
                numbers = listing([f"#{node + 1}" for node in nodes])
                raise DolloError(
                    f"{option('collapse')}: several nodes are named '{shorten(name)}'; choose "
                    f"among {numbers}"
                )
            if not nodes:
                raise DolloError(
                    f"{option('collapse')} names no clade: {with_nearest([name], known)}. Give a "
                    "node's name or its number in nodes.tsv, or name a clade when you summarize"
                )
            found.update(nodes)
        return found

    def collapsed_to_fit(self, asked: set[int], fits: Callable[[set[int]], bool]) -> set[int]:
        """Named before unnamed, and small before large. Those around an `asked` one go last."""

        def rank(node: int) -> tuple[bool, bool, int]:
            holds_asked = any(self.first[node] <= other < node for other in asked)
            return holds_asked, not self.names[node] or node == self.root, self.tips[node]

        if fits(asked):
            return asked
        order = sorted((node for node in range(self.root) if self.children[node]), key=rank)
        # The widths of names can make this uneven, but its answer fits if any is found.
        count = bisect_left(range(len(order)), True, key=lambda n: fits(asked.union(order[:n])))
        collapsed = asked.union(order[:count])
        for node, _, _ in list(self.in_order(collapsed)):
            # A larger clade that came later may have made room for this one.
            opened = collapsed.difference(range(self.first[node], node + 1)) | asked
            if node in collapsed and fits(opened):
                collapsed = opened
        return collapsed

    def report_collapsed(self, collapsed: set[int], asked: set[int]) -> None:
        shown = [node for node, _, _ in self.in_order(collapsed) if node in collapsed - asked]
        if shown:
            names = [", ".join(self.names[node]) or f"#{node + 1}" for node in shown]
            inform(
                f"To fit the page, collapsed {counted(len(shown), 'clade')}: {', '.join(names)}. "
                f"Choose others with {option('collapse')}, or a larger page with {option('size')}"
            )
