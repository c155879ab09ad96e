"""Which row of a trace belongs to which tree of a log."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...drawing.arrays import Floats
from ..trees.runs import places_of_runs
from .trace import Trace

Measure = Callable[[Sequence[int] | None], Iterable[tuple[Floats, Floats]]]
"""Gives `LoggedLengths.statistics` for the trees with these indices, or else for all trees."""


class Pairing(NamedTuple):
    rows: dict[int, int]
    """By tree. A tree with no row is absent."""
    by_state: bool
    heights_differ: bool = False


def pair_rows(
    trace: Trace,
    statistics: Sequence[int | None],
    states: Sequence[int],
    measure: Measure,
    run: int,
    runs: int,
) -> Pairing:
    """By the trees' `states`, unless their heights and lengths show that they were renumbered.

    `statistics` has the trace's columns of the height and the length. The trees are this `run`
    among the `runs` of their file.
    """
    logged = {n: column for n, column in enumerate(statistics) if column is not None}
    table, rounding = trace.read([0, *logged.values()])
    rows_of_state = defaultdict(list)
    logged_states = table[:, 0].tolist()
    own_runs = places_of_runs(logged_states)
    for row in own_runs[run] if len(own_runs) == runs else range(len(table)):
        rows_of_state[logged_states[row]].append(row)
    by_state = {
        tree: rows[0] for tree, state in enumerate(states) if len(rows := rows_of_state[state]) == 1
    }
    if not logged or not len(table):
        return Pairing(by_state, True)
    order = np.argsort(table[:, 1])
    values = table[order, 1:]
    first = values[:, 0].copy()

    def matching(trees: Sequence[int] | None) -> Iterator[list[int]]:
        for statistic, error in measure(trees):
            own = statistic[[*logged]]
            margins = error[[*logged]] + rounding.errors(own)
            near = slice(*first.searchsorted([own[0] - margins[0], own[0] + margins[0]]))
            yield order[near][(abs(values[near] - own) <= margins).all(axis=1)].tolist()

    ends = sorted({min(by_state), max(by_state)}) if by_state else []
    if ends and all(by_state[tree] in rows for tree, rows in zip(ends, matching(ends))):
        return Pairing(by_state, True)
    found = enumerate(matching(None))
    by_height = {tree: rows[0] for tree, rows in found if len(rows) == 1}
    # The trace of another chain has the same states. The likelihoods will then tell more.
    if 2 * len(by_height) <= len(by_state):
        return Pairing(by_state, True, heights_differ=bool(by_state))
    return Pairing(by_height, False)
