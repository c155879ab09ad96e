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
    """Only if a site can have several."""
    at_root: float
    """The part of the gains that is the root's own sites."""
    signal: Signal
    sites: int
    """Those that some tip has, and that are not for ascertainment."""
    absent_sites: int
    """Those that no tip has, and that are not for ascertainment."""
    persistent_share: float | None
    most_lost: list[int]
    """The columns with the highest mean k, if above 0."""


def _signal(posterior: Posterior) -> Signal:
    cost, on_target, shuffled, *_ = posterior.shuffled
    # Shuffling can turn losses into gains, so only the whole cost is sure to tell.
    gains = "gains below the root" if posterior.inputs.options.free_root else "gains"
    measure = f"Cost ({cost:g} x {gains} + losses)" if cost else "Dollo losses"
    return Signal(measure, on_target, shuffled)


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
        gains=gains if posterior.method.reports_gains else None,
        at_root=float(posterior.nodes.counts["gains"].mean[-1]),
        signal=_signal(posterior),
        sites=len(real),
        absent_sites=int((~posterior.alignment.ascertainment).sum()) - len(real),
        persistent_share=float(posterior.sites.p_persistent[real].mean()) if len(real) else None,
        most_lost=[column for column in ranked[:5].tolist() if means[column] > 0],
    )
