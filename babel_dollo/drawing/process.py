"""All that the draws need to know of a model."""

from typing import NamedTuple

from .arrays import Floats


class Process(NamedTuple):
    """A Markov model on one tree. A site is in a known partition, and in one of several classes."""

    transitions: Floats
    """(node, state, parent's state, class, partition): the probability of the state.

    The root's parent is in state 0, so the root's entries for that state are its distribution.
    """
    log_weights: Floats
    """(class, partition): the prior probability of the class."""
    tips: Floats
    """(taxon, state, symbol, partition): the probability that a tip in this state shows this."""
    first_present: int = 1
    """A site is present in this state and in all higher ones."""
