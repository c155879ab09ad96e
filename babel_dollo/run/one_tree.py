"""Loading for one tree at a time, as `label` does in a loop over a log."""

from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ..messages import collected_warnings, recall_warnings, silently
from ..model.alignment import Alignment
from ..model.languages import Language
from ..model.tree import Tree
from ..options.declared import Options
from ..read.trees.clues import sign_of_no_root
from ..read.trees.log import TreeList
from ..read.trees.tips import ancestor_names
from .files import open_files
from .loading import Analysis, DataInput, compare_missing_rules, load
from .trees import named_nodes, report_rooting


def load_for_tree(data: DataInput, written: Tree, options: Options) -> tuple[Analysis, Tree]:
    """The analysis, ready to label; and the tree, rooted and pruned."""
    asked = {*options.outgroup, *options.drop}.difference(written.taxa)
    nodes = [(node.name, *node.members()) for node in named_nodes(written)] if asked else []
    like = _TreeByTaxa(
        written.taxa,
        tuple(ancestor_names(written)),
        sign_of_no_root(written),
        tuple(nodes),
        tuple(written.origin.languages.items()) if written.origin else (),
        written,
    )
    # A random model is prepared for its own tree, so only parsimony can be reused.
    if isinstance(data, Alignment) and not options.needs.is_random:
        # A file may have changed, so its content counts, and not its name.
        rename = tuple(open_files(options).pairs("rename").items())
        loaded = _reused(like, data, replace(options, rename=rename))
    else:
        loaded = _Loaded(like, data, options)
    return loaded.analysis, loaded.edited(written)


@dataclass(frozen=True)
class _TreeByTaxa:
    """Equal for trees that match the data in the same way, with the same warnings."""

    taxa: tuple[str, ...]
    possible_ancestors: tuple[str, ...]
    sign_of_no_root: str
    named_nodes: tuple[tuple[str, ...], ...]
    """Each one's name and taxa, if an option may refer to them."""
    languages: tuple[tuple[str, Language], ...]
    tree: Tree = field(compare=False)


class _Loaded:
    """Data that are matched with one tree, and so with all that are like it."""

    def __init__(self, like: _TreeByTaxa, data: DataInput, options: Options) -> None:
        origins = (like.tree.origin,) if like.tree.origin else ()
        paths = origins[0].paths if origins else ()
        trees = [TreeList("the given tree", [like.tree], paths, origins)]
        with collected_warnings() as self._warnings:
            self.analysis = load(data, trees, options, open_files(options))
            self.analysis.labeler.fit(jobs=1)
        self._has_compared = False

    def edited(self, written: Tree) -> Tree:
        """Also gives the warnings for this tree."""
        recall_warnings(self._warnings)
        builder = self.analysis.log.builder()
        tree = builder.build(written)
        with silently() if self._has_compared else nullcontext(), collected_warnings() as found:
            compare_missing_rules(self.analysis, tree)
        self._has_compared |= bool(found)
        report_rooting(builder.editor.take_incidents(), written, 1)
        return tree


# Matching takes longer than labeling, and is the same for every tree of a log.
_reused = lru_cache(maxsize=1)(_Loaded)
