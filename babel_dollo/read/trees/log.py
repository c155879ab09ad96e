"""One or more tree logs as one stream, with burn-in and thinning. The trees are not kept."""

import math
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from ...errors import DolloError, counted, listing, shorten, within
from ...messages import warn
from ...model.editor import TreeEditor
from ...model.languages import Languages
from ...model.tree import Tree, TreeOrigin
from ..source import Source
from .listed import ListedTrees
from .records import TreeRecord, mcmc_state, tree_records
from .runs import places_of_runs
from .tips import TreeParser, ancestor_names, parse_alone, with_ancestors

Entry = TreeRecord | Tree

_NO_STATE = -1
_TREES_SEARCHED_FOR_ANCESTORS = 200


@dataclass
class TreeList:
    """A log made of trees that are already in memory."""

    name: str
    entries: Sequence[Entry]
    paths: tuple[Path, ...] = ()
    origins: tuple[TreeOrigin, ...] = ()
    """Those of the trees that `read_trees` gave."""
    length_unit: str = ""


TreeInput = Source | TreeList


class TreeBatch(NamedTuple):
    start: int
    """How many kept trees come before it."""
    entries: list[Entry]


class Survey(NamedTuple):
    """What one run holds, found without parsing its trees. Most files have one run."""

    source: TreeInput
    name: str
    places: Sequence[int]
    """Those of its trees in the file."""
    states: Sequence[int]
    """Each tree's MCMC state."""
    text_size: int
    weighted: bool
    marked_unrooted: bool


class TreeBuilder(NamedTuple):
    """From an entry of a log to the tree that is labeled. Each worker gets its own."""

    parser: TreeParser
    editor: TreeEditor

    def build(self, entry: Entry) -> Tree:
        try:
            return self.editor.edit(self.parser.parse(entry))
        except DolloError as error:
            raise DolloError(f"{location_of(entry)}: {error}") from None


def location_of(entry: Entry) -> str:
    return entry.location if isinstance(entry, TreeRecord) else f"tree {shorten(entry.name)}"


def as_written(entry: Entry) -> Tree:
    with within(location_of(entry)):
        return entry if isinstance(entry, Tree) else parse_alone(entry)


def origins_of(source: TreeInput) -> tuple[TreeOrigin, ...]:
    return source.origins if isinstance(source, TreeList | ListedTrees) else ()


def _entries(source: TreeInput) -> Iterator[Entry]:
    if isinstance(source, ListedTrees):
        return source.records()
    entries = iter(source.entries) if isinstance(source, TreeList) else tree_records(source)
    if not (unit := source.length_unit):
        return entries
    return (
        replace(e, length_unit=unit) if isinstance(e, Tree) else e._replace(length_unit=unit)
        for e in entries
    )


def _is_complete(entry: Entry) -> bool:
    return isinstance(entry, Tree) or entry.complete


def _surveys(source: TreeInput) -> Iterator[Survey]:
    states, replicates = array("q"), []
    text_size = 0
    weighted = marked_unrooted = False
    for entry in _entries(source):
        if isinstance(entry, TreeRecord) and not entry.complete:
            if not states:
                raise DolloError(f"{source.name}: its only tree is incomplete")
            warn(
                f"{source.name}, line {entry.line}: left out the last tree, "
                "which is incomplete (is the run still going?)"
            )
            break
        state = mcmc_state(entry.name)
        states.append(_NO_STATE if state is None else state)
        replicates.append(sys.intern(entry.replicate))
        text_size += 50 * len(entry.parents) if isinstance(entry, Tree) else len(entry.newick)
        weighted = weighted or entry.weight != 1
        marked_unrooted = marked_unrooted or entry.rooted is False
    if not states:
        raise DolloError(f"{source.name} holds no trees. Give the data first, then the tree log")
    runs = places_of_runs(states, replicates)
    for number, places in enumerate(runs, 1):
        name = source.name + f" (run {number})" * (len(runs) > 1)
        own, share = array("q", map(states.__getitem__, places)), len(places) / len(states)
        yield Survey(source, name, places, own, round(text_size * share), weighted, marked_unrooted)


class TreeLog:
    """The kept trees of `sources`.

    Each file is counted once, here, so that one that is still growing gives the same trees on
    every pass. `burnin` is a percentage of each run, rounded down.
    """

    def __init__(self, sources: Sequence[TreeInput], burnin: float = 0, thin: int = 1) -> None:
        if not 0 <= burnin < 100:
            raise DolloError(
                f"a burn-in of {burnin:g}% leaves no trees or makes no sense; "
                "give a percentage from 0 to below 100"
            )
        self.sources = sources
        self.burnin, self.thin = burnin, thin
        self.surveys = [survey for source in sources for survey in _surveys(source)]
        self.kept: list[Sequence[int]] = [
            kept_trees(len(each.states), burnin, thin) for each in self.surveys
        ]
        """For each run, which of its trees are kept."""
        self.total = sum(len(each.states) for each in self.surveys)
        self._first_entry = next(self.entries())
        self.first_as_written = self._with_ancestors_of_later_trees(as_written(self._first_entry))
        self.editor = TreeEditor(self.first_as_written.taxa)
        self.first = self.first_as_written

    def _with_ancestors_of_later_trees(self, first: Tree) -> Tree:
        """With no list of taxa, a named node is known to be one only if it is a tip elsewhere."""
        if not ancestor_names(first):
            return first
        for entry in islice(self.entries(), 1, _TREES_SEARCHED_FOR_ANCESTORS):
            first = with_ancestors(first, as_written(entry).taxa)
            if not ancestor_names(first):
                break
        return first

    def with_ancestors(self, names: Sequence[str]) -> "TreeLog":
        """This log, with the single-child nodes that have these names read as tips."""
        log = copy(self)
        log.first = log.first_as_written = with_ancestors(self.first_as_written, names)
        log.editor = TreeEditor(log.first.taxa)
        return log

    def edited(self, editor: TreeEditor) -> "TreeLog":
        log = copy(self)
        log.editor = editor
        with within(location_of(self._first_entry)):
            log.first = replace(editor).edit(self.first_as_written)
        return log

    def keeping(self, kept: list[Sequence[int]]) -> "TreeLog":
        """With only these of the kept trees. It must not be edited."""
        log = copy(self)
        log.kept = kept
        log._first_entry = next(log.entries())
        log.first = log.first_as_written = self.builder().build(log._first_entry)
        return log

    def only(self, number: int) -> "TreeLog":
        """One of the runs."""
        log, one = copy(self), slice(number, number + 1)
        log.surveys, log.kept = self.surveys[one], self.kept[one]
        log.sources = [self.surveys[number].source]
        return log

    def __len__(self) -> int:
        return sum(map(len, self.kept))

    @property
    def taxa(self) -> tuple[str, ...]:
        return self.first.taxa

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(path for source in self.sources for path in source.paths)

    @property
    def origins(self) -> list[TreeOrigin]:
        return [origin for source in self.sources for origin in origins_of(source)]

    @property
    def languages(self) -> Languages:
        return {key: each for origin in self.origins for key, each in origin.languages.items()}

    @property
    def is_chain(self) -> bool:
        return all(origin.is_chain for origin in self.origins)

    @property
    def weighted(self) -> str | None:
        """The first log that gives its trees weights."""
        return next((each.source.name for each in self.surveys if each.weighted), None)

    def describe(self) -> str:
        files = listing([source.name for source in self.sources])
        if self.total == 1:
            return f"1 tree from {files}"
        steps = [f"burn-in {self.burnin:g}%"] if self.burnin else []
        if self.thin > 1:
            steps.append(f"1 in {self.thin}")
        how = f" ({', '.join(steps)})" if steps else ""
        runs = f"{len(self.surveys):,} runs in " * (len(self.surveys) > len(self.sources))
        return f"{len(self):,} of {counted(self.total, 'tree')}{how} from {runs}{files}"

    def _kept_states(self) -> Iterator[int]:
        for survey, kept in zip(self.surveys, self.kept):
            yield from map(survey.states.__getitem__, kept)

    @property
    def own_states(self) -> list[int]:
        """Those that the run gave to the kept trees. BEAST starts at 0, and Phlorest at 1."""
        is_renamed = self.surveys[0].states[0] == 1
        return [_NO_STATE if is_renamed else state for state in self._kept_states()]

    @property
    def has_states(self) -> bool:
        """Whether every kept tree names its MCMC state."""
        return _NO_STATE not in self._kept_states()

    @property
    def states_rise_evenly(self) -> bool:
        steps = {after - before for before, after in pairwise(self._kept_states())}
        return self.has_states and len(steps) <= 1 and min(steps, default=1) > 0

    def estimated_seconds(self, extra_per_tree: float) -> float:
        """About how long one core takes to parse and label the trees, with some extra for each."""
        is_edited = self.first is not self.first_as_written
        per_node = 12e-6 if is_edited else 4e-6
        return len(self) * (per_node * len(self.first_as_written.parents) + extra_per_tree)

    def builder(self) -> TreeBuilder:
        return TreeBuilder(TreeParser(self.first_as_written.taxa), replace(self.editor))

    def entries(self) -> Iterator[Entry]:
        """Run by run. A file is read again only if its runs are mixed."""
        source, passed = None, 0
        for survey, kept in zip(self.surveys, self.kept):
            for place in map(survey.places.__getitem__, kept):
                if survey.source is not source or place < passed:
                    source, passed, stream = survey.source, 0, _entries(survey.source)
                entry, passed = next(islice(stream, place - passed, None), None), place + 1
                if entry is None or not _is_complete(entry):
                    raise DolloError(f"{source.name} got shorter while it was being read")
                yield entry

    def first_entry_of(self, survey: Survey) -> Entry:
        """The first tree that is kept from one run."""
        kept = kept_trees(len(survey.states), self.burnin, self.thin)
        return next(islice(_entries(survey.source), survey.places[kept.start], None))

    def pick(self, indices: Iterable[int]) -> Iterator[tuple[int, Tree]]:
        """The kept trees with these indices, in the log's order."""
        wanted = set(indices)
        builder = self.builder()
        for index, entry in enumerate(islice(self.entries(), max(wanted, default=-1) + 1)):
            if index in wanted:
                yield index, builder.build(entry)

    def batches(self, most: int, text: int = 1_000_000) -> Iterator[TreeBatch]:
        """The kept trees, up to `most` and about `text` characters at a time."""
        text_size = sum(survey.text_size for survey in self.surveys)
        size = max(1, min(most, text * self.total // (text_size + 1)))
        # Batches of one size keep the workers busy to the end.
        size = math.ceil(len(self) / math.ceil(len(self) / size))
        entries = self.entries()
        start = 0
        while batch := list(islice(entries, size)):
            yield TreeBatch(start, batch)
            start += len(batch)


def kept_trees(total: int, burnin: float, thin: int) -> range:
    return range(Fraction(str(burnin)) * total // 100, total, thin)
