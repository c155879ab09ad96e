"""Trees written back as they were read, with the `dollo*` attributes on every node."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

from ..dollo.bits import members
from ..dollo.labeling import Characters, Labels, label_sites
from ..model.alignment import Alignment, site_labels
from ..model.tree import Tree
from ..read.trees.records import TreeRecord
from ..run.streaming import Rendered
from ..syntax.names import name_list, quoted
from ..syntax.words import STRING, comments_in
from .nexus import attribute_name, string
from .text import joined_integers, state_writer

# What follows `dollo_` in attributes that do not stand for one site.
_RESERVED = ("k", "present", "gains", "losses", "gained", "lost")
_ONE_PLAIN_METADATA = re.compile(r"\[&\w[^\[]*(?<![, ])\]").fullmatch
_METADATA_PART = re.compile(rf"{STRING}|[{{}},]")


def site_attributes(alignment: Alignment, columns: Sequence[int]) -> dict[int, str]:
    """The attribute's name for each of the sites to show."""
    if not columns:
        return {}
    endings = ("", "_95%_HPD", "_hpd_low", "_hpd_high")
    labels = site_labels(alignment, {name + end for name in _RESERVED for end in endings})
    return {column: f"dollo_{labels[column]}" for column in columns}


class TreeAnnotator:
    """Renders one `tree` line for each tree."""

    def __init__(
        self,
        alignment: Alignment,
        characters: Characters,
        states: bool = True,
        show: Sequence[int] = (),
        events: bool = False,
    ) -> None:
        self._characters = characters
        self._states = states
        shown = site_attributes(alignment, show)
        self._shown = {column: attribute_name(name) for column, name in shown.items()}
        self._event_names = site_labels(alignment) if events else None

    @cached_property
    def _digits(self) -> Callable[[int], bytes]:
        return state_writer(self._characters, b"")

    def __call__(self, index: int, record: TreeRecord, tree: Tree) -> Rendered:
        parts = (f"tree {quoted(tree.name)}", record.name_comments, "=", record.tree_comments)
        head = " ".join(filter(None, parts)).replace("\n", " ") + " "
        return Rendered(self.newick(tree, head, annotated_before="dollo" in record.newick))

    def newick(self, tree: Tree, head: str = "", annotated_before: bool = True) -> list[bytes]:
        labels = label_sites(tree, self._characters)
        attributes = self._attributes(labels)
        # The text between two nodes' states gathers in `rest`; the states come from the cache.
        rest = head
        pieces: list[bytes] = []
        for written, taxon, added, state in zip(
            tree.text, tree.tip_taxa, attributes, labels.states
        ):
            opening, label, comments, before, length, after, end = written
            if annotated_before:
                comments, before, after = map(_without_dollo, (comments, before, after))
            start, trailing = _opened(comments) if comments else ("[&", "")
            rest = f"{rest}{opening}{taxon + 1 if taxon >= 0 else label}{start}{added}"
            if self._states:
                pieces += (f'{rest},dollo="'.encode(), self._digits(state))
                rest = '"'
            else:
                pieces.append(rest.encode())
                rest = ""
            rest = f"{rest}]{trailing}{length and ':'}{before}{length}{after}{end}"
        pieces.append(f"{rest}\n".encode())
        return pieces

    def _attributes(self, labels: Labels) -> list[str]:
        """Each node's attributes but for `dollo`."""
        attributes = [
            f"dollo_present={state.bit_count()},dollo_gains={gained.bit_count()},"
            f"dollo_losses={lost.bit_count()}"
            for state, gained, lost in zip(labels.states, labels.gains, labels.losses)
        ]
        for column, name in self._shown.items():
            for node, state in enumerate(labels.states):
                attributes[node] += f",{name}={state >> column & 1}"
        if names := self._event_names:
            for key, events in (("dollo_gained", labels.gains), ("dollo_lost", labels.losses)):
                # Written even when empty: TreeAnnotator fails on an attribute that comes and goes.
                for node, sites in enumerate(events):
                    listed = (names[column] for column in members(sites, labels.width))
                    # One string, since FigTree cuts a {list} at every comma, even inside quotes.
                    attributes[node] += f",{key}={string(name_list(listed))}"
        if self._states:
            attributes[-1] += f",dollo_k={{{joined_integers(labels.k(), b',').decode()}}}"
        return attributes


def _is_metadata(comment: str) -> bool:
    return comment.startswith("[&") and not comment.startswith("[&&")


def _opened(comments: str) -> tuple[str, str]:
    """A node's comments, cut open where more attributes can go. BEAST allows only one [&...]."""
    if _ONE_PLAIN_METADATA(comments):
        return comments[:-1] + ",", ""
    parts = comments_in(comments)
    for index in range(len(parts) - 1, -1, -1):
        if _is_metadata(parts[index]):
            start = "".join(parts[: index + 1])[:-1].rstrip(", ")
            return start + ("" if start.endswith("[&") else ","), "".join(parts[index + 1 :])
    return "[&", "".join(parts)


def _without_dollo(comments: str) -> str:
    if "dollo" not in comments:
        return comments
    kept = []
    for comment in comments_in(comments):
        if _is_metadata(comment):
            items = [
                item for item in _items(comment) if not re.match(r'\s*"?dollo(?![^_=\s])', item)
            ]
            comment = f"[&{','.join(items)}]" if items else ""
        kept.append(comment)
    return "".join(kept)


def _items(comment: str) -> list[str]:
    """The key=value items of `[&...]`."""
    items = []
    start, depth = 2, 0
    for match in _METADATA_PART.finditer(comment):
        depth += (match[0] == "{") - (match[0] == "}")
        if match[0] == "," and depth <= 0:
            items.append(comment[start : match.start()])
            start = match.end()
    return [*items, comment[start:-1]]
