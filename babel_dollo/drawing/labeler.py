"""What the random models share: how many draws they make, and in which batches and blocks."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dollo.labeler import DolloLabeler, Labeler
from ..dollo.labeling import Characters, Labels, label_downwards
from ..errors import counted
from ..messages import advice, doubt, inform
from ..model.alignment import Columns
from ..model.edits import without_single_children
from ..model.tree import Tree
from .arrays import keep_freed_memory
from .draws import BlockOnTree, RandomNumbers, SiteBlock
from .patterns import symbols_of
from .process import Process
from .seeds import Seeds

# A probability from n independent draws has a standard error of up to 0.5 / sqrt(n): 0.02 here.
_ENOUGH_DRAWS = 625
# Measured: evenly spread draws reach that with 256, if they are made 16 at a time.
_ENOUGH_SPREAD_DRAWS, _DRAWS_AT_ONCE = 256, 16
_LEAST_DRAWS = 16
# These bound the time, and the memory for a batch's states and for a block's likelihoods.
_CELLS_IN_ALL_DRAWS = 4_000_000_000
_CELLS_IN_A_BATCH = 3_000_000_000
_CELLS_IN_A_BLOCK = 40_000_000
# The batches of one tree share its blocks, up to this size.
_BYTES_SHARED = 500_000_000
# A node costs as much time as this many of its sites.
_SITES_PER_NODE = 1000


def _are_enough(trees: int, per_tree: int) -> bool:
    enough = _ENOUGH_DRAWS if per_tree < _DRAWS_AT_ONCE else _ENOUGH_SPREAD_DRAWS
    return trees * per_tree >= enough


class RandomLabeler(Labeler):
    """A model needs only `_prepare` and `_process`."""

    seconds_per_cell = 2e-8
    least_batches = 1

    def __init__(self, characters: Characters) -> None:
        super().__init__(characters)
        self._nodes = 2 * len(characters.present) - 1
        self._shared: dict[int, BlockOnTree] = {}
        self._partitions: Columns = np.zeros(characters.width, np.intp)
        """Each site's partition in a `Process`."""
        self._drawn_sites = self.ever_present
        """The other sites are absent everywhere."""

    @abstractmethod
    def _prepare(self, jobs: int | None, batches_per_tree: int) -> Seeds:
        """Set `method`, and tell the user what was found."""

    @abstractmethod
    def _process(self, tree: Tree, index: int, turn: int) -> Process:
        """For one batch of draws from the tree at this `index` of the log."""

    def fit(self, jobs: int | None, batches_per_tree: int = 1) -> None:
        self._seeds = self._prepare(jobs, batches_per_tree)
        self._bytes_shared = _BYTES_SHARED if batches_per_tree > 1 else 0

    def announce_draws(self, per_tree: int | None, trees: int) -> None:
        if per_tree is None:
            inform(
                f"Each tree gets one random draw from {self.method.name}, not its most probable "
                "states; summarize gives probabilities"
            )
            return
        each = " per tree" * (trees > 1)
        inform(f"Drawing {counted(per_tree, 'labeling')} from the model{each}")
        if not _are_enough(trees, per_tree):
            total = trees * per_tree
            doubt(
                f"there are only {total} draws, so a probability has a standard error of up to "
                f"{0.5 / math.sqrt(total):.2f}"
                + advice(draws="if you can wait, ask for more with {}")
            )

    def settings(self, draws_per_tree: int) -> Mapping[str, str]:
        return {**self.method.settings, "draws": f"{draws_per_tree} per tree"}

    def best_labels(self, tree: Tree) -> None:
        return None

    @cached_property
    def parsimony(self) -> Labeler:
        return DolloLabeler(self.characters)

    def birth_keys(self, matrix: NDArray[Any]) -> None:
        """Each site has its own draws, so even equal sites can have different birth nodes."""

    @property
    def _cells(self) -> int:
        return self._nodes * (self.characters.width + _SITES_PER_NODE)

    def draws_per_tree(self, trees: int, least: int | None) -> int:
        """A power of two."""
        each = 1
        while trees * each < max(_LEAST_DRAWS, least or 0):
            each *= 2
        affordable = 0 if least else _CELLS_IN_ALL_DRAWS // self._cells
        while not _are_enough(trees, each) and trees * each * 2 <= affordable:
            each *= 2
        return each

    def batches_of_draws(self, trees: int, per_tree: int) -> list[range]:
        # A batch has one value of each parameter, so their variance needs many batches.
        size, total = per_tree, trees * per_tree
        while size > 1 and (
            size * max(size, self.least_batches) > total or size * self._cells > _CELLS_IN_A_BATCH
        ):
            size //= 2
        return [range(start, start + size) for start in range(0, per_tree, size)]

    def label(self, tree: Tree, index: int = 0) -> Labels:
        return next(self.draws(tree, index, range(1)))

    def draws(self, tree: Tree, index: int, numbers: range) -> Iterator[Labels]:
        keep_freed_memory()
        plain = without_single_children(tree)
        turn = self._seeds.turn(index, numbers.start // len(numbers))
        process = self._process(plain, index, turn)
        random = RandomNumbers([*self._seeds.of_run, turn], len(numbers))
        width = self.characters.width
        drawn = np.zeros((len(numbers), len(plain.parents), (width + 7) // 8), np.uint8)
        for part, block in self._blocks_on(plain):
            block.draw(process, random, drawn[:, :, part])
        for rows in drawn:
            yield self._labels(tree, (int.from_bytes(row.tobytes(), "little") for row in rows))

    def _blocks_on(self, tree: Tree) -> Iterator[tuple[slice, BlockOnTree]]:
        """Each block, with its place among the bytes of the sites."""
        if self._shared and self._shared[0].tree != tree:
            self._shared = {}
        width, size = self.characters.width, 8 * (1 + _CELLS_IN_A_BLOCK // (8 * self._nodes))
        room = self._bytes_shared
        for start in range(0, width, size):
            if (block := self._shared.get(start)) is None:
                sites = self._all_sites if size >= width else self._block(start, start + size)
                block = sites.on(tree)
            if room > 0:
                self._shared[start] = block
                room -= block.size
            yield slice(start // 8, (start + size) // 8), block

    def _block(self, start: int, stop: int) -> SiteBlock:
        columns = np.arange(start, min(stop, self.characters.width))
        return SiteBlock(symbols_of(self.characters, columns), self._partitions[columns])

    @cached_property
    def _all_sites(self) -> SiteBlock:
        return self._block(0, self.characters.width)

    def _labels(self, tree: Tree, states: Iterator[int]) -> Labels:
        """From the `states` of the nodes that do not have a single child.

        As under parsimony, such a node has what both ends of its branch have.
        """
        forced: list[int] = []
        heritable: list[int] = []
        for children in tree.children:
            is_single = len(children) == 1
            forced.append(0 if is_single else next(states) & self._drawn_sites)
            heritable.append(heritable[children[0]] if is_single else forced[-1])
        return label_downwards(tree, self.characters.width, forced, heritable)
