"""What the Python API hands back."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .dollo.bits import unpack
from .dollo.labeling import Characters, label_sites
from .model.alignment import Alignment
from .model.sites import find_sites
from .model.tree import Tree
from .posterior.summary import Posterior
from .write import summary_tables
from .write.annotated import TreeAnnotator
from .write.phylo import phylo_tree
from .write.summary_folder import write_summary


class Labeling:
    """Every site's Dollo labeling on one tree. `label` makes it.

    Rows are the nodes of `tree` and columns the sites of `alignment`, both from 0.
    """

    def __init__(self, tree: Tree, alignment: Alignment, characters: Characters) -> None:
        self.tree = tree
        self.alignment = alignment
        """With a row for each of `tree.taxa`."""
        self._characters = characters
        self._labels = label_sites(tree, characters)

    def __repr__(self) -> str:
        return f"<Labeling of {self._labels.width} sites: {self._labels.total_losses()} losses>"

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
        """Each site's birth node; -1 if no tip has it."""
        return self._labels.birth_nodes()

    def to_phylo(self) -> Any:
        """A new `Bio.Phylo` tree.

        Each clade has `dollo` (its row of `states`), `dollo_present`, `dollo_gains` and
        `dollo_losses`, and the root has `dollo_k`. Comments hold the same as `annotate` writes it.
        """
        annotated = TreeAnnotator(self.alignment, self._characters).newick(self.tree)
        tree, clades = phylo_tree(self.tree, b"".join(annotated).decode())
        for clade, states, gains, losses in zip(clades, self.states, self.gains, self.losses):
            clade.dollo = states
            clade.dollo_present = int(states.sum())
            clade.dollo_gains, clade.dollo_losses = int(gains.sum()), int(losses.sum())
        tree.root.dollo_k = self.k
        return tree


class Summary:
    """A posterior, summed up. `summarize` makes it.

    `sites`, `nodes`, `events` and `clades` are the tables of the same names, as dicts of NumPy
    columns that `pandas.DataFrame` takes. They number nodes from 1; NaN stands for no figure.
    """

    def __init__(self, posterior: Posterior, warnings: Sequence[str]) -> None:
        self._posterior = posterior
        self.target = posterior.target
        self.total_losses = posterior.total_losses
        """For each kept tree."""
        self.warnings = list(warnings)

    def __repr__(self) -> str:
        return f"<Summary of {len(self._posterior.k)} sites on {self._posterior.trees} trees>"

    @cached_property
    def sites(self) -> summary_tables.Table:
        return summary_tables.site_table(self._posterior)

    @cached_property
    def nodes(self) -> summary_tables.Table:
        return summary_tables.node_table(self._posterior, {})

    @cached_property
    def events(self) -> summary_tables.Table:
        return summary_tables.event_table(self._posterior)

    @cached_property
    def clades(self) -> summary_tables.Table:
        return summary_tables.clade_table(self._posterior)

    @cached_property
    def states(self) -> NDArray[np.float64]:
        """The probability of state 1, by node of `target` and by site."""
        return np.array([summary_tables.presence(node) for node in self._posterior.nodes])

    def write(
        self, folder: str | os.PathLike[str], *, show: str | Sequence[str | int] = ()
    ) -> None:
        """Write the files of `babel-dollo summarize`. `show` names or numbers sites, as --show."""
        requests = (
            [show]
            if isinstance(show, str)
            else [each if isinstance(each, str) else f"#{each}" for each in show]
        )
        columns = find_sites(self._posterior.analysis.alignment, requests)
        write_summary(self._posterior, Path(folder), columns, self.warnings)
