"""The few figures that come first, on the terminal and in the report."""

from typing import NamedTuple

import numpy as np

from .intervals import spreads_of
from .summary import Posterior


class Total(NamedTuple):
    mean: float
    hpd_low: float
    hpd_high: float


class Headline(NamedTuple):
    losses: Total
    gains: Total | None
    """Only with a gain cost."""
    target_losses: int
    sites: int
    """Those that are not for ascertainment."""
    persistent_share: float | None
    most_lost: list[int]
    """The columns with the highest mean k, if above 0."""


def headline_of(posterior: Posterior) -> Headline:
    real = np.flatnonzero(~posterior.alignment.ascertainment)
    means = posterior.sites.k.mean
    ranked = real[np.argsort(-means[real], kind="stable")]
    totals = spreads_of(np.array([posterior.total_losses, posterior.total_gains]))
    losses, gains = map(
        Total, totals.mean.tolist(), totals.hpd_low.tolist(), totals.hpd_high.tolist()
    )
    return Headline(
        losses=losses,
        gains=None if posterior.labeler.gain_cost is None else gains,
        target_losses=posterior.target_labels.total_losses(),
        sites=len(real),
        persistent_share=float(posterior.sites.p_persistent[real].mean()) if len(real) else None,
        most_lost=[column for column in ranked[:5].tolist() if means[column] > 0],
    )
