"""Several MCMC runs in one file, as RevBayes writes them and as people join BEAST's logs."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise


def places_of_runs(states: Sequence[float], replicates: Sequence[str] = ()) -> list[Sequence[int]]:
    """Each run's places in the file: by its Replicate_ID, or else by where the states start again.

    States that fall to anything but the first are those of a shuffled sample or a resumed run.
    """
    if len(set(replicates)) > 1:
        places = defaultdict(list)
        for place, replicate in enumerate(replicates):
            places[replicate].append(place)
        return list(places.values())
    starts = [0, *falls(states)]
    if min(states, default=0) < 0 or any(states[start] != states[0] for start in starts[1:]):
        starts = [0]
    return [range(*ends) for ends in pairwise([*starts, len(states)])]


def falls(states: Sequence[float]) -> list[int]:
    """The places of the states that are lower than the one before."""
    return [place for place, (before, own) in enumerate(pairwise(states), 1) if own < before]
