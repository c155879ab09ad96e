"""The kinds of site that a matrix leaves out, and the probability that a site is kept.

No matrix shows the sites that no taxon has. Many also leave out those that one taxon has, or that
all or all but one have. Each site's likelihood is divided by the probability of being kept.

Let each tip have the likelihoods (1, e) for a small e. That pattern's likelihood is
P(no carrier) + e P(one carrier) + O(e^2), so one more pattern gives P(one carrier).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..drawing.arrays import Flags, Floats
from ..drawing.patterns import ABSENT, PRESENT, UNKNOWN, Symbols
from ..messages import doubt
from .tips import NEARLY, NEARLY_ABSENT, NEARLY_PRESENT

# A kind is left out if the next kind is this many times as common, and has at least so many sites.
_RARER, _LEAST_NEIGHBOURS = 20, 5
# Whether a site is seen depends on which taxa are unknown, so the probability is averaged over
# the missing data of this many sites.
_GAP_EXAMPLES = 32


def _is_left_out(kind: NDArray[Any], neighbours: NDArray[Any], ratio: float = 1) -> bool:
    """`ratio` is how many sites of the `kind` are expected for each of the `neighbours`."""
    return bool(ratio * neighbours.sum() >= max(_LEAST_NEIGHBOURS, _RARER * kind.sum()))


def _with_few_gaps(completeness: Floats) -> Floats:
    """Of the core sites that are missed in at most two taxa, the shares missed in 0 and in 0 or 1.

    Both are 1 if the genomes are complete.
    """
    odds = 1 / completeness - 1
    up_to = np.cumsum([1, odds.sum(), (odds.sum() ** 2 - odds @ odds) / 2])
    shares: Floats = up_to[:2] / up_to[2]
    return shares


def has_enough_sites(sites_of_taxa: NDArray[np.int64]) -> Flags:
    """A taxon with almost no sites lacks nearly all, which is no sign that common ones are gone."""
    has_enough: Flags = _RARER * sites_of_taxa >= np.median(sites_of_taxa[sites_of_taxa > 0])
    return has_enough


def check_rare_sites(carriers: NDArray[np.int64], taxa: int) -> None:
    """Warn if the matrix seems to be cut at three carriers or more."""
    sites = np.bincount(carriers[carriers > 0], minlength=taxa + 2)
    up_to = sites.cumsum()
    if cuts := [n for n in range(2, taxa // 2) if _is_left_out(up_to[n], sites[n + 1 : n + 3])]:
        doubt(
            f"sites that are present in fewer than {cuts[-1] + 1} taxa were probably removed from "
            "the matrix, since it has almost none. The model cannot allow for that, so the true "
            "losses and sizes can be far outside their intervals. If you have the whole matrix, "
            "use it"
        )


class LeftOut(NamedTuple):
    one_carrier: bool = False
    none_absent: bool = False
    one_absent: bool = False

    @classmethod
    def of(
        cls, carriers: NDArray[np.int64], lacking: NDArray[np.int64], completeness: Floats
    ) -> "LeftOut":
        """From the numbers of taxa that have and that lack each site.

        Gaps in the genomes make fewer sites expected in all taxa, or in all but one.
        """
        lacking, (in_all, in_all_but_one) = lacking[carriers > 1], _with_few_gaps(completeness)
        none_absent = _is_left_out(lacking == 0, (lacking == 1) | (lacking == 2), in_all)
        return cls(
            _is_left_out(carriers == 1, carriers == 2),
            none_absent,
            none_absent and _is_left_out(lacking == 1, lacking == 2, in_all_but_one),
        )

    def keeps(self, carriers: NDArray[np.int64], lacking: NDArray[np.int64]) -> Flags:
        return (carriers > self.one_carrier) & (lacking >= self.none_absent + self.one_absent)

    def described(self) -> list[str]:
        kinds = (
            "present in only one taxon",
            "present in every taxon",
            "absent from only one taxon",
        )
        return [kind for kind, is_left_out in zip(kinds, self) if is_left_out]

    def columns(self, symbols: Symbols) -> tuple[Symbols, Floats]:
        """Extra columns for a matrix like `symbols`, and a factor for each.

        P(a site is left out) is the sum of their likelihoods, each times its factor.
        """
        rare, common = self.one_carrier / NEARLY, self.one_absent / NEARLY
        factors = {
            ABSENT: 1 - rare,
            NEARLY_ABSENT: rare,
            PRESENT: self.none_absent - common,
            NEARLY_PRESENT: common,
        }
        used = {symbol: factor for symbol, factor in factors.items() if factor}
        gaps = symbols[:, np.linspace(0, symbols.shape[1] - 1, _GAP_EXAMPLES, dtype=int)] == UNKNOWN
        columns = np.hstack([np.where(gaps, UNKNOWN, symbol) for symbol in used])
        return columns.astype(np.uint8), np.repeat([*used.values()], _GAP_EXAMPLES) / _GAP_EXAMPLES
