"""The likelihood model as a labeler: it is fitted once, and then draws labelings of any tree."""

from collections.abc import Callable, Sequence

from ..dollo.labeling import Characters
from ..drawing.labeler import RandomLabeler
from ..drawing.patterns import SYMBOLS
from ..drawing.process import Process
from ..drawing.seeds import Seeds
from ..model.tree import Tree
from .description import described, tell_user
from .fit import FITS, Fits
from .tips import tip_likelihoods

MakeFits = Callable[[int | None, int], tuple[Fits, Seeds]]
"""Takes the arguments of `Labeler.fit`."""


def fit_of_turn(seeds: Seeds, turn: int) -> int:
    """The fits take turns. The first is random, so that a single draw favours none of them."""
    return (sum(seeds.of_run) + turn) % FITS


def fits_used(seeds: Seeds) -> Sequence[int]:
    return sorted(fit_of_turn(seeds, turn) for turn in range(min(FITS, seeds.turns)))


class LikelihoodLabeler(RandomLabeler):
    least_batches = FITS

    def __init__(
        self, characters: Characters, make_fits: MakeFits, ignores_own_model: bool
    ) -> None:
        """`ignores_own_model` is true if the data come from a BEAST run with a usable model."""
        super().__init__(characters)
        self._make_fits, self._ignores_own_model = make_fits, ignores_own_model

    def _prepare(self, jobs: int | None, batches_per_tree: int) -> Seeds:
        self._fits, seeds = self._make_fits(jobs, batches_per_tree)
        self.method = described(self._fits, self._ignores_own_model)
        tell_user(self._fits)
        # This function holds the log, which would otherwise be sent to every worker.
        del self._make_fits
        return seeds

    def _process(self, tree: Tree, index: int, turn: int) -> Process:
        fits, number = self._fits, fit_of_turn(self._seeds, turn)
        # Two batches of one fit share a draw of its parameters, and the second mirrors it.
        pair, is_second = divmod(turn // FITS, 2)
        seed = [*self._seeds.of_run, number, pair, 1]
        model = fits.by_number[number].estimate.drawn(seed, bool(is_second))
        transitions = model.transitions(fits.rule.lengths(tree), fits.branches.of(tree))
        tips = tip_likelihoods(fits.completeness)[:, :, :SYMBOLS]
        return Process(transitions[..., None], model.log_weights[:, None], tips[..., None])
