"""What was fitted, in words: for the terminal, the outputs' settings and a paper's methods."""

from collections.abc import Callable
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dollo.labeler import Method
from ..drawing.seeds import written_lengths
from ..errors import counted
from ..messages import advice, doubt, inform
from .fit import OUTSIZED, Fit, Fits, Variant
from .lengths import unit_length


def described(fits: Fits, ignores_own_model: bool) -> Method:
    settings = {"fits": str(len(fits.by_number))}
    if not fits.rule.uses_written:
        settings["lengths"] = "fitted"
    if own_rates := _how_many(fits, _has_own_rates):
        settings["lineages"] = f"differ in {own_rates}"
    if kinds := fits.left_out.described():
        settings["allows-for-left-out"] = f"sites that are {' or '.join(kinds)}"
    settings["mean-rates"] = _mean_rates(fits)
    return Method(
        "the likelihood model",
        has_one_gain=False,
        is_random=True,
        settings=settings,
        rates=_rate_table(fits),
        explanation=_explanation(fits)
        + ". The substitution model of the BEAST run was not used" * ignores_own_model,
        completeness=fits.completeness.tolist() if _has_gaps(fits) else (),
    )


def tell_user(fits: Fits) -> None:
    if kinds := fits.left_out.described():
        doubt(
            f"sites that are {', or '.join(kinds)} were probably removed from the matrix, since it "
            "has almost none. The model allows for that, but the ancestors' sizes do not count "
            "the removed sites. If you have the whole matrix, use it"
        )
    inform(
        f"Made {counted(len(fits.by_number), 'fit')} of {_classes(fits)} classes of rates to "
        f"{_extent(fits, 'site')}; their means are {_mean_rates(fits)}"
    )
    if own_rates := _how_many(fits, _has_own_rates):
        if fits.rule.uses_written:
            why = "Lineages differ" + " or genomes have gaps" * _has_gaps(fits)
            inform(f"{why}, so in {own_rates} each branch has its own rates of gain and loss")
        doubt(
            "where lineages have their own rates, a loss just below the root looks like a gain on "
            "the other side. So the root's size, and the changes next to the root, are less "
            "certain than their intervals show. To learn more of this ancestor, add a "
            "taxon from outside the tree"
        )
    if set_aside := _how_many(fits, _was_set_aside):
        doubt(
            f"in {set_aside}, the best model gave an ancestor over {OUTSIZED:g} times as many "
            "sites as the largest tip, and was set aside for a simpler one. That one fits the data "
            "less well, so the true sizes and totals can be far outside their intervals. Distant "
            "groups, or much transfer, can cause this; try each group by itself"
        )
    if unfinished := _how_many(fits, _is_unfinished):
        doubt(
            f"{unfinished} stopped before converging, so the true sizes and totals can be outside "
            "their intervals" + advice(seed="check that another {} gives much the same results")
        )


def _has_gaps(fits: Fits) -> bool:
    return bool(fits.completeness.min() < 1)


def _has_own_rates(fit: Fit) -> bool:
    return fit.variant != Variant.SHARED_RATES


def _has_free_root(fit: Fit) -> bool:
    return fit.variant == Variant.FREE_ROOT


def _was_set_aside(fit: Fit) -> bool:
    return fit.is_fallback


def _is_unfinished(fit: Fit) -> bool:
    return not fit.estimate.has_converged


def _how_many(fits: Fits, test: Callable[[Fit], bool]) -> str:
    """Empty if no fit passes the `test`."""
    found, total = sum(map(test, fits.by_number.values())), len(fits.by_number)
    return bool(found) * ("the fit" if total == 1 else f"{found} of the {total} fits")


def _classes(fits: Fits) -> int:
    return max(len(fit.shares) for fit in fits.by_number.values())


def _rate_table(fits: Fits) -> dict[str, NDArray[Any]]:
    each = fits.by_number.values()
    sizes = [len(fit.shares) for fit in each]
    gain, loss = np.hstack([fit.estimate.model.rates for fit in each])
    return {
        "weight": np.concatenate([fit.shares for fit in each]) / len(each),
        "gain_rate": gain,
        "loss_rate": loss,
        "fit": np.repeat(np.arange(len(each)) + 1, sizes),
        "own_rates": np.repeat([*map(_has_own_rates, each)], sizes),
        "free_root": np.repeat([*map(_has_free_root, each)], sizes),
        "set_aside": np.repeat([*map(_was_set_aside, each)], sizes),
        "converged": np.repeat([fit.estimate.has_converged for fit in each], sizes),
    }


def _mean_rates(fits: Fits) -> str:
    table = _rate_table(fits)
    gain, loss = (table["weight"] @ table[rate] for rate in ("gain_rate", "loss_rate"))
    return f"gain {gain:.3g} and loss {loss:.3g} per {_unit(fits)}"


def _unit(fits: Fits) -> str:
    if not fits.rule.uses_written:
        return "branch"
    all_lengths = [(written_lengths(tree), tree.clock_rate) for tree in fits.trees]
    unit = fmean(unit_length(own) / rate for own, rate in all_lengths if own is not None)
    return f"typical branch (length {float(f'{unit:.3g}'):g})"


def _extent(fits: Fits, word: str) -> str:
    sample = f"a sample of {fits.sites:,} of " * (fits.sites < fits.all_sites)
    return (
        sample
        + counted(fits.all_sites, word)
        + f" on {len(fits.trees)} trees" * (len(fits.trees) > 1)
    )


def _explanation(fits: Fits) -> str:
    left_out = ", or ".join(["absent from every taxon", *fits.left_out.described()])
    own_rates = _how_many(fits, _has_own_rates)
    free_root = _how_many(fits, _has_free_root)
    set_aside = _how_many(fits, _was_set_aside)
    unfinished = _how_many(fits, _is_unfinished)
    centre = "those that its length predicts" if fits.rule.uses_written else "their mean"
    sentences = [
        f"a two-state Markov model of gain and loss, with a mixture of {_classes(fits)} classes of "
        f"characters. We made {counted(len(fits.by_number), 'fit')} to {_extent(fits, 'character')}"
        f", allowing for the omission of characters that are {left_out}",
        "Each fit had random weights for the characters (a Bayesian bootstrap) and its own "
        "thresholds for choosing among models",
        f"In {own_rates}, each branch had separate rates of gain and loss, shrunk towards {centre}"
        if own_rates
        else "Rates were the same in all lineages",
        f"The distribution at the root was free in {free_root}, and otherwise close to equilibrium"
        if free_root
        else "The distribution at the root was close to equilibrium",
        set_aside
        and f"In {set_aside}, a richer model was set aside because it gave an ancestor over "
        f"{OUTSIZED:g} times as many characters as the largest tip",
        unfinished and f"The optimization did not converge in {unfinished}",
        "Draws were shared among the fits, and the uncertainty within each fit was carried into "
        "the results by a Laplace approximation",
    ]
    return ". ".join(filter(None, sentences))
