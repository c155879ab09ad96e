"""What the Python API hands back."""

import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .dollo.bits import unpack
from .dollo.labeler import Labeler
from .dollo.labeling import counted_sites
from .errors import DolloError, shorten
from .explaining import explained
from .model.alignment import Alignment
from .model.sites import find_sites
from .model.tree import Tree
from .options.declared import PlotOptions, RunOptions
from .posterior import tables
from .posterior.summary import Posterior
from .write.phylo import labeled_phylo_tree, name_clade, phylo_tree
from .write.summary_folder import write_summary
from .write.summary_tree import annotated_target

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Labeling:
    """Every site's labeling on one tree. `label` makes it.

    Rows are the nodes of `tree` and columns the sites of `alignment`, both from 0.

    Attributes:
        tree: the Tree that was labeled, after any rooting and pruning.
        alignment: the Alignment, with one row for each of `tree.taxa`.
        warnings: a list of what the user should know about this result.
    """

    def __init__(
        self, tree: Tree, alignment: Alignment, labeler: Labeler, warnings: Sequence[str]
    ) -> None:
        self.tree = tree
        self.alignment = alignment
        self.warnings = list(warnings)
        self._labeler = labeler
        self._labels = labeler.label(tree)

    def __repr__(self) -> str:
        losses = self._labels.only(counted_sites(self.alignment)).total_losses()
        return f"<Labeling of {self._labels.width} sites: {losses} losses>"

    @cached_property
    def states(self) -> NDArray[np.int8]:
        """0 or 1, by node and site."""
        return unpack(self._labels.states, self._labels.width).view(np.int8)

    @cached_property
    def gains(self) -> NDArray[np.bool_]:
        """Whether the site is gained on the branch above the node."""
        return unpack(self._labels.gains, self._labels.width).view(np.bool_)

    @cached_property
    def losses(self) -> NDArray[np.bool_]:
        """Whether the site is lost on the branch above the node."""
        return unpack(self._labels.losses, self._labels.width).view(np.bool_)

    @cached_property
    def k(self) -> NDArray[np.int64]:
        """Each site's number of losses."""
        return self._labels.k().astype(np.int64)

    @cached_property
    def birth_node(self) -> NDArray[np.int64]:
        """Each site's birth node; -1 if no tip has it.

        Of several gains, it is the one from which most carriers descend.
        """
        return self._labeler.births(self.tree)(self._labels).astype(np.int64) - 1

    def to_phylo(self) -> Any:
        """A new `Bio.Phylo` tree.

        Each clade has `dollo` (its row of `states`), `dollo_present`, `dollo_gains` and
        `dollo_losses`, and the root has `dollo_k`. Comments hold the same as `annotate` writes it.
        """
        tree, clades = labeled_phylo_tree(self.tree, self.alignment, self._labels)
        counted = self._labels.only(counted_sites(self.alignment))
        for clade, states, *sets in zip(clades, self.states, *counted[1:]):
            clade.dollo = states
            clade.dollo_present, clade.dollo_gains, clade.dollo_losses = map(int.bit_count, sets)
        tree.root.dollo_k = self.k
        return tree


def _table(name: str) -> "cached_property[tables.Table]":
    (declared,) = (table for table in tables.TABLES if table.name == name)

    def copy(summary: "Summary") -> tables.Table:
        # Editing a column must not change what `write` writes.
        return {title: column.copy() for title, column in declared.of(summary._posterior).items()}

    copy.__doc__ = f"{declared.description}."
    return cached_property(copy)


class Summary:
    """The summary of a posterior. `summarize` makes it.

    The tables are dicts of NumPy columns, which `pandas.DataFrame` takes. As in the files, they
    number nodes from 1. NaN stands for no figure.

    Attributes:
        target: the Tree that the results are shown on, with the lengths that it came with.
        alignment: the Alignment, with one row for each of `target.taxa`.
        model: "dollo", "likelihood" or "beast".
        total_losses: one number per kept tree; the mean, if it has several draws.
        total_gains: the same for gains, including the root's sites.
        ess: the effective sample size of the trees' parsimony losses; NaN if there is none.
        shuffled_losses: the mean total of losses on `target` with its tips shuffled.
        shuffled_gains: the same for gains.
        warnings: a list of what the command would have warned of.
    """

    def __init__(self, posterior: Posterior, warnings: Sequence[str]) -> None:
        self._posterior = posterior
        self.target = posterior.target
        self.alignment = posterior.alignment
        self.model = posterior.inputs.options.model
        self.total_losses = _per_tree(posterior.total_losses, posterior.trees)
        self.total_gains = _per_tree(posterior.total_gains, posterior.trees)
        self.ess = posterior.effective_sample_size
        self.shuffled_losses = posterior.shuffled.total_losses
        self.shuffled_gains = posterior.shuffled.total_gains
        self.warnings = list(warnings)

    def __repr__(self) -> str:
        return f"<Summary of {self._posterior.width} sites on {self._posterior.trees} trees>"

    sites = _table("sites")
    nodes = _table("nodes")
    events = _table("events")
    clades = _table("clades")
    groups = _table("groups")
    node_groups = _table("node_groups")
    costs = _table("costs")
    suspects = _table("suspects")
    rates = _table("rates")

    @cached_property
    def states(self) -> NDArray[np.float64]:
        """The probability of state 1, by node of `target` and by site."""
        return np.array(
            [self._posterior.presence(node) for node in range(len(self.target.parents))]
        )

    def to_phylo(self) -> Any:
        """The annotated target, as a new `Bio.Phylo` tree.

        Its lengths and comments are those of summary.tree. Each clade also has `dollo`, its row
        of `states`, and the columns of `nodes` that hold figures, such as `dollo_losses`.
        """
        nodes = tables.node_table(self._posterior, {})
        tree, clades = phylo_tree(*annotated_target(self._posterior, nodes, {}))
        figures = {
            title: column.tolist() for title, column in nodes.items() if column.dtype != object
        }
        for node, (clade, name) in enumerate(zip(clades, self._posterior.node_labels)):
            vars(clade).update({title: column[node] for title, column in figures.items()})
            clade.dollo = self.states[node].copy()
            name_clade(clade, name)
        return tree

    @explained(PlotOptions.declarations())
    def plot(
        self,
        *,
        collapse: str | int | Iterable[str | int] = (),
        show: str | int | None = None,
        size: str | tuple[float, float] = (180, 240),
    ) -> "Figure":
        """Draw the figure of `babel-dollo plot`.

        Returns:
            A Matplotlib figure. A notebook shows it, and its `savefig` saves it.
        """
        asked = PlotOptions.from_python(locals())
        from .write.figure.figure import draw_figure

        return draw_figure(tables.results_of(self._posterior), asked)

    @explained(folder="where the files go. It is made if it is not there")
    def write(
        self,
        folder: str | os.PathLike[str],
        *,
        show: str | int | Iterable[str | int] = (),
        all_tables: bool = False,
    ) -> None:
        """Write the files of `babel-dollo summarize`."""
        asked = RunOptions.from_python(locals())
        if not isinstance(folder, str | os.PathLike):
            raise DolloError(f"folder must be a path, not {shorten(repr(folder))}")
        columns = find_sites(self._posterior.alignment, asked.show)
        write_summary(self._posterior, Path(folder), columns, self.warnings, asked.all_tables)


def _per_tree(totals: NDArray[np.int64], trees: int) -> NDArray[Any]:
    return totals.copy() if len(totals) == trees else totals.reshape(trees, -1).mean(axis=1)
