"""Trees written back as they were read, with the `dollo*` attributes on every node."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..dollo.bits import members
from ..dollo.labeling import Labels, counted_sites
from ..errors import listing
from ..messages import warn
from ..model.alignment import Alignment, NamedSites, site_labels
from ..model.tree import Tree
from ..syntax.metadata import attribute_name, is_metadata, metadata_items, opened, string
from ..syntax.newick import newick_parts
from ..syntax.words import comments_in, list_item, name_list
from .nexus import tree_line_start
from .numbers import StateDigits, joined_integers

# What follows `dollo_` in attributes that do not stand for one site.
_RESERVED = ("k", "present", "gains", "losses", "gained", "lost", "node")


def site_attributes(alignment: NamedSites, columns: Sequence[int]) -> dict[int, str]:
    """The attribute's name for each of the sites to show."""
    if not columns:
        return {}
    endings = ("", "_95%_HPD", "_hpd_low", "_hpd_high")
    labels = site_labels(alignment, {name + end for name in _RESERVED for end in endings})
    return {column: f"dollo_{labels[column]}" for column in columns}


def check_site_names(written: Iterable[str]) -> None:
    """`written` has the sites' names as a tree's metadata will hold them."""
    if odd := list(dict.fromkeys(name for name in written if re.search("[:']", name))):
        warn(
            f"R's treeio cuts metadata at : and ', and would put values on the wrong nodes because "
            f"of the names {listing(odd, 3)}. For treeio, write the tree without sites' names"
        )


class AnnotatedTrees:
    def __init__(
        self,
        alignment: Alignment,
        states: bool = True,
        show: Sequence[int] = (),
        events: bool = False,
    ) -> None:
        taxa, width = alignment.matrix.shape
        self._digits = StateDigits(taxa, width, b"") if states else None
        shown = site_attributes(alignment, show)
        self._shown = {column: attribute_name(name) for column, name in shown.items()}
        self._counted = counted_sites(alignment)
        self._event_names = site_labels(alignment) if events else None
        listed = map(list_item, self._event_names or ())
        check_site_names([*(name.removeprefix("dollo_") for name in shown.values()), *listed])

    def line(self, tree: Tree, labels: Labels) -> list[bytes]:
        """The `tree` command, in pieces."""
        tree = without_dollo(tree)
        heads, tails = newick_parts(tree)
        open_states, close_states = (',dollo="', '"') if self._digits else ("", "")
        texts = []  # what lies between one node's states and the next's
        rest = tree_line_start(tree)
        for head, comments, added, tail in zip(
            heads, tree.comments, self.attributes(labels), tails
        ):
            start, trailing = opened(comments) if comments else ("[&", "")
            texts.append(f"{rest}{head}{start}{added}{open_states}")
            rest = f"{close_states}]{trailing}{tail}"
        texts.append(rest + "\n")
        return (
            self._digits.between(texts, labels.states)
            if self._digits
            else ["".join(texts).encode()]
        )

    def attributes(self, labels: Labels) -> list[str]:
        """Each node's attributes, except for `dollo`."""
        counted = labels.only(self._counted)
        attributes = [
            f"dollo_present={state.bit_count()},dollo_gains={gained.bit_count()},"
            f"dollo_losses={lost.bit_count()}"
            for state, gained, lost in zip(counted.states, counted.gains, counted.losses)
        ]
        for column, name in self._shown.items():
            for node, state in enumerate(labels.states):
                attributes[node] += f",{name}={state >> column & 1}"
        if names := self._event_names:
            for key, events in (("dollo_gained", counted.gains), ("dollo_lost", counted.losses)):
                # Written even when empty: TreeAnnotator fails on an attribute that comes and goes.
                for node, sites in enumerate(events):
                    listed = (names[column] for column in members(sites, labels.width).tolist())
                    # One string, since FigTree cuts a {list} at every comma, even inside quotes.
                    attributes[node] += f",{key}={string(name_list(listed))}"
        if self._digits:
            attributes[-1] += f",dollo_k={{{joined_integers(labels.k(), b',').decode()}}}"
        return attributes


def without_dollo(tree: Tree) -> Tree:
    """`tree` without the attributes of an earlier annotation."""
    comments, before, after = tree.comments, tree.comments_before_length, tree.comments_after_length
    if not any("dollo" in "".join(texts) for texts in (comments, before, after)):
        return tree
    return replace(
        tree,
        comments=list(map(_without_dollo, comments)),
        comments_before_length=list(map(_without_dollo, before)),
        comments_after_length=list(map(_without_dollo, after)),
    )


def _without_dollo(comments: str) -> str:
    if "dollo" not in comments:
        return comments
    kept = []
    for comment in comments_in(comments):
        if is_metadata(comment):
            items = metadata_items(comment)
            items = [item for item in items if not re.match(r'\s*"?dollo(?![^_=\s])', item)]
            comment = f"[&{','.join(items)}]" if items else ""
        kept.append(comment)
    return "".join(kept)
