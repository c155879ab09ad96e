"""One or more tree logs as one stream, with burn-in and thinning. Memory does not grow with it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from ...errors import DolloError, counted, listing, notices
from ...model.tree import Tree
from ..source import Source
from .records import TreeRecord, tree_records
from .tips import TreeParser, taxa_of

_UNROOTED = re.compile(r"\[&U\]", re.IGNORECASE)
_WEIGHT = re.compile(r"\[&W[\s=]+(?!1(?:\.0*)?\s*\])", re.IGNORECASE)
_PHYLIP_WEIGHT = re.compile(r"\)\[0\.[0-9]+\]$")


class Batch(NamedTuple):
    start: int
    """How many kept trees come before it."""
    records: list[TreeRecord]


def _looks_unrooted(tree: Tree) -> bool:
    """IQ-TREE, RAxML and FastTree mark an unrooted tree only by three branches at the top."""
    *below, top = map(len, tree.children)
    return top == 3 and max(below) == 2


class TreeLog:
    """The kept trees of `sources`.

    Each log is counted once, here, so that one that is still growing gives the same trees on
    every pass. `burnin` is a percentage of each log, rounded down.
    """

    def __init__(self, sources: Sequence[Source], burnin: float = 0, thin: int = 1) -> None:
        if not 0 <= burnin < 100:
            raise DolloError(
                f"a burn-in of {burnin:g}% leaves no trees or makes no sense; "
                "give a percentage from 0 to below 100"
            )
        if thin < 1:
            raise DolloError(f"--thin takes a whole number from 1, not {thin}")
        self.sources = sources
        self.burnin, self.thin = burnin, thin
        self.weighted: str | None = None
        """The first file that gives its trees weights."""
        self.has_states = True
        self._states_rise = True
        self._last_state = -1
        self._text_size = 0
        totals = [self._survey(source) for source in sources]
        self.total = sum(totals)
        self._kept = [range(Fraction(str(burnin)) * total // 100, total, thin) for total in totals]
        first = next(self.records())
        self.taxa = taxa_of(first)
        self.first = self.parser().parse(first)
        if _looks_unrooted(self.first) and not re.search(r"(?i)\[&[RU]\]", first.tree_comments):
            notices.warning(
                f"{first.file}: the root has three children, as in an unrooted tree; it is used "
                "as written, but Dollo scores depend on the root"
            )

    def __len__(self) -> int:
        return sum(map(len, self._kept))

    def describe(self) -> str:
        steps = [f"burn-in {self.burnin:g}%"] if self.burnin else []
        if self.thin > 1:
            steps.append(f"1 in {self.thin}")
        how = f" ({', '.join(steps)})" if steps else ""
        files = listing([source.name for source in self.sources])
        return f"{len(self):,} of {counted(self.total, 'tree')}{how} from {files}"

    def _survey(self, source: Source) -> int:
        total = 0
        unrooted = False
        for record in tree_records(source):
            if not record.complete:
                if not total:
                    raise DolloError(f"{source.name}: its only tree is incomplete")
                notices.warning(
                    f"{source.name}, line {record.line}: left out the last tree, "
                    "which is incomplete (is the run still going?)"
                )
                break
            total += 1
            self._text_size += len(record.newick)
            comments = record.name_comments + record.tree_comments
            unrooted = unrooted or bool(comments and _UNROOTED.search(comments))
            if _WEIGHT.search(comments) or _PHYLIP_WEIGHT.search(record.newick[-20:]):
                self.weighted = self.weighted or source.name
            self._note_state(record.state)
        if not total:
            raise DolloError(
                f"{source.name} holds no trees. Give the data first, then the tree log"
            )
        if unrooted:
            notices.warning(
                f"{source.name} marks its trees as unrooted ([&U]); they are used as written, "
                "but Dollo scores depend on the root"
            )
        return total

    def _note_state(self, state: int | None) -> None:
        if state is None:
            self.has_states = False
        else:
            self._states_rise = self._states_rise and state > self._last_state
            self._last_state = state

    @property
    def states_number_trees(self) -> bool:
        """Whether every tree names its MCMC state, and the states only ever rise."""
        return self.has_states and self._states_rise

    def estimated_seconds(self, extra_a_tree: float) -> float:
        """About how long one core takes to parse and label the trees, with some extra for each."""
        return len(self) * (4e-6 * len(self.first.parents) + extra_a_tree)

    def parser(self) -> TreeParser:
        return TreeParser(self.taxa)

    def records(self) -> Iterator[TreeRecord]:
        for source, kept in zip(self.sources, self._kept):
            found = 0
            step = min(kept.step, kept.stop)
            for record in islice(tree_records(source), kept.start, kept.stop, step):
                found += record.complete
                yield record
            if found < len(kept):
                raise DolloError(f"{source.name} got shorter while it was being read")

    def trees(self) -> Iterator[Tree]:
        return map(self.parser().parse, self.records())

    def pick(self, indices: Iterable[int]) -> Iterator[tuple[int, Tree]]:
        """The kept trees with these places, in the log's order."""
        wanted = set(indices)
        parser = self.parser()
        for index, record in enumerate(islice(self.records(), max(wanted, default=-1) + 1)):
            if index in wanted:
                yield index, parser.parse(record)

    def batches(self, most: int, text: int = 1_000_000) -> Iterator[Batch]:
        """The kept trees, up to `most` and about `text` characters at a time."""
        size = max(1, min(most, text * self.total // (self._text_size + 1)))
        records = self.records()
        start = 0
        while batch := list(islice(records, size)):
            yield Batch(start, batch)
            start += len(batch)
