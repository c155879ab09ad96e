"""The few figures that sum up the summary."""

from typing import NamedTuple

import numpy as np

from .intervals import Spread, spread_of
from .summary import Posterior


class Headline(NamedTuple):
    total_losses: Spread
    sites: int
    """Those that are not for ascertainment."""
    persistent_share: float | None
    most_lost: list[int]
    """The columns with the highest mean k, if above 0."""


def headline_of(posterior: Posterior) -> Headline:
    real = np.flatnonzero(~posterior.analysis.alignment.ascertainment)
    means = np.array([k.mean for k in posterior.k])
    ranked = real[np.argsort(-means[real], kind="stable")]
    return Headline(
        total_losses=spread_of(posterior.total_losses),
        sites=len(real),
        persistent_share=float(posterior.p_persistent[real].mean()) if len(real) else None,
        most_lost=[column for column in ranked[:5].tolist() if means[column] > 0],
    )
