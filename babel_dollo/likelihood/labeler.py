"""The likelihood model as a labeler: it is fitted once, and then draws labelings of any tree."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dollo.labeler import DolloLabeler, Labeler, Method, parsimony_labeler
from ..dollo.labeling import Characters, Labels, label_downwards
from ..errors import counted, listing
from ..messages import inform, warn
from ..model.edits import without_single_children
from ..model.tree import Tree
from .draws import Dice, SiteBlock
from .fit import Fit, fit_model
from .lengths import model_lengths, written_lengths
from .patterns import symbols_of
from .pruning import transitions

# A probability from n independent draws has a standard error of up to 0.5 / sqrt(n): 0.02 here.
_ENOUGH_DRAWS = 625
# Measured: evenly spread draws reach that with 256, if they are made 64 at a time.
_ENOUGH_SPREAD_DRAWS, _DRAWS_AT_ONCE = 256, 64
_LEAST_DRAWS = 16
# These bound the time, and the memory for a batch's states and for a block's likelihoods.
_CELLS_IN_ALL_DRAWS = 4_000_000_000
_CELLS_IN_A_BATCH = 3_000_000_000
_CELLS_IN_A_BLOCK = 40_000_000
# A node costs as much time as this many of its sites.
_SITES_PER_NODE = 1000
# For counting a branch's changes. It allows for transfers, and keeps most sites to one gain.
_GAIN_COST = 2


class LikelihoodLabeler(Labeler):
    seconds_per_cell = 2e-8

    def __init__(self, characters: Characters, tree: Tree, seed: int) -> None:
        """The rates are fitted on `tree`."""
        tree = without_single_children(tree)
        self._seed, self._nodes = seed, 2 * len(tree.taxa) - 1
        self._changes = parsimony_labeler(characters, _GAIN_COST)
        self._fit = fit_model(tree, characters, self._changes.label(tree))
        super().__init__(characters, _described(self._fit, tree, seed))

    @cached_property
    def parsimony(self) -> Labeler:
        return DolloLabeler(self.characters)

    def birth_keys(self, matrix: NDArray[Any]) -> None:
        """Equal sites are drawn apart."""

    def batches_of_draws(self, trees: int) -> list[range]:
        cells = self._nodes * (self.characters.width + _SITES_PER_NODE)
        affordable = max(_LEAST_DRAWS, _CELLS_IN_ALL_DRAWS // cells)
        each = 1
        while trees * each < (_ENOUGH_DRAWS if each < _DRAWS_AT_ONCE else _ENOUGH_SPREAD_DRAWS):
            if trees * each * 2 > affordable and trees * each >= _LEAST_DRAWS:
                error = 0.5 / math.sqrt(trees * each)
                warn(
                    f"to save time on so large a matrix, there are only {trees * each} draws, so "
                    f"a probability has a standard error of up to {error:.2f}"
                )
                break
            each *= 2
        inform(f"Drawing {counted(each, 'labeling')} from the model{' per tree' * (trees > 1)}")
        # One tree has at least two batches, so that two cores can share it.
        size = min(each // 2 if trees == 1 else each, _DRAWS_AT_ONCE)
        while size > 1 and size * cells > _CELLS_IN_A_BATCH:
            size //= 2
        return [range(start, start + size) for start in range(0, each, size)]

    def label(self, tree: Tree, index: int = 0) -> Labels:
        return next(self.draws(tree, index, range(1)))

    def draws(self, tree: Tree, index: int, numbers: range) -> Iterator[Labels]:
        plain, fit = without_single_children(tree), self._fit
        lengths = model_lengths(plain, self._changes.label(plain), fit.uses_written_lengths)
        steps = transitions(lengths, fit.rates)
        dice = Dice([self._seed, index, numbers.start], len(numbers))
        width = self.characters.width
        drawn = np.zeros((len(numbers), len(plain.parents), (width + 7) // 8), np.uint8)
        size = 8 * (1 + _CELLS_IN_A_BLOCK // (8 * self._nodes))
        for start in range(0, width, size):
            block = self._all_sites if size >= width else self._block(start, start + size)
            out = drawn[:, :, start // 8 : (start + size) // 8]
            block.draw(plain, steps, fit.log_priors, dice, out)
        for rows in drawn:
            yield self._labels(tree, (int.from_bytes(row.tobytes(), "little") for row in rows))

    def _block(self, start: int, stop: int) -> SiteBlock:
        columns = np.arange(start, min(stop, self.characters.width))
        return SiteBlock(symbols_of(self.characters, columns))

    @cached_property
    def _all_sites(self) -> SiteBlock:
        return self._block(0, self.characters.width)

    def _labels(self, tree: Tree, states: Iterator[int]) -> Labels:
        """From the `states` of the nodes that do not have a single child.

        As under parsimony, such a node has what both ends of its branch have, and a site that no
        tip has is absent everywhere.
        """
        forced: list[int] = []
        heritable: list[int] = []
        for children in tree.children:
            is_single = len(children) == 1
            forced.append(0 if is_single else next(states) & self.ever_present)
            heritable.append(heritable[children[0]] if is_single else forced[-1])
        return label_downwards(tree, self.characters.width, forced, heritable)


def _described(fit: Fit, tree: Tree, seed: int) -> Method:
    """Also tells the user what was fitted."""
    settings = {"model": "likelihood", "seed": str(seed)}
    written = written_lengths(tree)
    unit = "mean branch"
    if written is not None and fit.uses_written_lengths:
        unit += f" (length {float(f'{written.mean() / tree.clock_rate:.3g}'):g})"
    else:
        cause = "lacks branch lengths" if written is None else "has lengths that fit the data badly"
        warn(f"the tree {cause}, so the model uses lengths fitted to the changes on each branch")
        settings["lengths"] = "fitted"
    if kinds := fit.left_out.described():
        settings["allows-for-left-out"] = f"sites that {' or '.join(kinds)}"
        warn(
            f"the matrix seems to leave out the sites that {listing(kinds)}. The model allows "
            "for that, but the ancestors' sizes lack such sites too"
        )
    gain, loss = (f"{fit.weights @ rates:.3g}" for rates in fit.rates)
    settings["mean-rates"] = f"gain {gain} and loss {loss} per {unit}"
    inform(f"Fitted {len(fit.weights)} classes of rates; their means are {settings['mean-rates']}")
    rates = {"weight": fit.weights, "gain_rate": fit.rates.gain, "loss_rate": fit.rates.loss}
    explanation = (
        "a two-state Markov model of gain and loss, with a mixture of "
        f"{len(fit.weights)} classes of rates whose weights were fitted to the data"
        + (", and with branch lengths fitted to the data" if "lengths" in settings else "")
        + f", corrected for leaving out the characters that {' or '.join(['no taxon has', *kinds])}"
    )
    return Method(
        "the likelihood model",
        has_one_gain=False,
        is_random=True,
        settings=settings,
        rates=rates,
        explanation=explanation,
    )
