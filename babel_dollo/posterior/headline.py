"""The few figures that come first, on the terminal and in the report."""

from typing import NamedTuple

import numpy as np

from ..model.alignment import attested_sites
from .intervals import spreads_of
from .summary import Posterior


class Total(NamedTuple):
    mean: float
    hpd_low: float
    hpd_high: float


class Signal(NamedTuple):
    """What parsimony minimizes, on the target and with its tips shuffled."""

    measure: str
    on_target: float
    shuffled: float


class Headline(NamedTuple):
    losses: Total
    gains: Total | None
    """Only with a gain cost."""
    signal: Signal
    sites: int
    """Those that some tip has, and that are not for ascertainment."""
    absent_sites: int
    """Those that no tip has, and that are not for ascertainment."""
    persistent_share: float | None
    most_lost: list[int]
    """The columns with the highest mean k, if above 0."""


def _signal(posterior: Posterior) -> Signal:
    labels, shuffled = posterior.target_labels, posterior.shuffled
    if (cost := posterior.labeler.gain_cost) is None or cost >= len(posterior.target.taxa):
        return Signal("Losses", labels.total_losses(), shuffled.total_losses)
    # Shuffling can turn losses into gains, so only the whole cost is sure to tell.
    return Signal(
        f"Cost ({cost:g} x gains + losses)",
        cost * labels.total_gains() + labels.total_losses(),
        cost * shuffled.total_gains + shuffled.total_losses,
    )


def headline_of(posterior: Posterior) -> Headline:
    real = np.flatnonzero(attested_sites(posterior.alignment))
    means = posterior.sites.k.mean
    ranked = real[np.argsort(-means[real], kind="stable")]
    totals = spreads_of(np.array([posterior.total_losses, posterior.total_gains]))
    losses, gains = map(
        Total, totals.mean.tolist(), totals.hpd_low.tolist(), totals.hpd_high.tolist()
    )
    return Headline(
        losses=losses,
        gains=None if posterior.labeler.gain_cost is None else gains,
        signal=_signal(posterior),
        sites=len(real),
        absent_sites=int((~posterior.alignment.ascertainment).sum()) - len(real),
        persistent_share=float(posterior.sites.p_persistent[real].mean()) if len(real) else None,
        most_lost=[column for column in ranked[:5].tolist() if means[column] > 0],
    )
