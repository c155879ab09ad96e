"""What was fitted, in words: for the terminal, the outputs' settings and a paper's methods."""

from statistics import fmean

from ..dollo.labeler import Method
from ..errors import counted
from ..messages import inform, warn
from .fit import Fit
from .lengths import written_lengths

# This shift makes changes about three times as frequent.
_BURST = 1.1


def described(fit: Fit) -> Method:
    """Also tells the user."""
    settings = {}
    if not fit.rule.uses_written:
        settings["lengths"] = "fitted"
    if fit.lineages_differ:
        settings["lineages"] = "differ"
    if kinds := fit.left_out.described():
        settings["allows-for-left-out"] = f"sites that are {' or '.join(kinds)}"
        warn(
            f"sites that are {', or '.join(kinds)} were probably removed from the matrix, since it "
            "has almost none. The model allows for that, but the ancestors' sizes do not count "
            "the removed sites. If you have the whole matrix, use it"
        )
    rates = fit.estimate.model.rates
    gain, loss = (f"{fit.shares @ each:.3g}" for each in rates)
    settings["mean-rates"] = f"gain {gain} and loss {loss} per {_unit(fit)}"
    inform(
        f"Fitted {len(fit.shares)} classes of rates to {_extent(fit, 'site')}; their means are "
        + settings["mean-rates"]
    )
    if fit.lineages_differ and fit.rule.uses_written:
        why = "Lineages differ greatly" if fit.completeness.min() == 1 else "Genomes have gaps"
        inform(f"{why}, so each branch has its own rates of gain and loss")
        if _has_a_burst_below_the_root(fit):
            warn(
                "a branch just below the root has far more gains or losses than its length "
                "predicts. A loss on one side of the root looks like a gain on the other, so the "
                "root's size is less certain than its interval shows; an outgroup would help"
            )
    return Method(
        "the likelihood model",
        has_one_gain=False,
        is_random=True,
        settings=settings,
        rates={"weight": fit.shares, "gain_rate": rates.gain, "loss_rate": rates.loss},
        explanation=_explanation(fit),
    )


def _has_a_burst_below_the_root(fit: Fit) -> bool:
    shifts = fit.estimate.model.shifts
    return any(shifts[fit.branches.of(t)[list(t.children[-1])]].max() > _BURST for t in fit.trees)


def _unit(fit: Fit) -> str:
    if not fit.rule.uses_written:
        return "branch"
    all_lengths = [(written_lengths(tree), tree.clock_rate) for tree in fit.trees]
    mean = fmean(lengths.mean() / rate for lengths, rate in all_lengths if lengths is not None)
    return f"mean branch (length {float(f'{mean:.3g}'):g})"


def _extent(fit: Fit, word: str) -> str:
    sample = f"a sample of {fit.sites:,} of " * (fit.sites < fit.all_sites)
    return (
        sample + counted(fit.all_sites, word) + f" on {len(fit.trees)} trees" * (len(fit.trees) > 1)
    )


def _explanation(fit: Fit) -> str:
    lineages = "rates that are the same in all lineages"
    if fit.lineages_differ:
        lineages = "separate rates of gain and loss on each branch, shrunk towards "
        lineages += "those that its length predicts" if fit.rule.uses_written else "their mean"
    left_out = ", or ".join(["absent from every taxon", *fit.left_out.described()])
    return (
        f"a two-state Markov model of gain and loss, with a mixture of {len(fit.shares)} classes "
        f"of characters, a fitted distribution at the root, and {lineages}. It was fitted once, to "
        f"{_extent(fit, 'character')}, allowing for the omission of characters that are "
        f"{left_out}. Uncertainty in the fitted values was carried into the results by a Laplace "
        "approximation"
    )
