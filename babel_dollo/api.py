"""The functions that `babel_dollo` exports. docs/python.md is their manual."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, Protocol, TypeAlias

from .dollo.counting import count_characters
from .dollo.labeling import Characters, MissingRule
from .errors import DolloError, collected_warnings, within
from .model.alignment import Alignment
from .model.sites import select_sites
from .model.taxa import match_taxa
from .model.tree import Tree
from .posterior.summary import sum_up
from .read.coding import Coding
from .read.data import read_data
from .read.objects import alignment_from, tree_sources
from .read.source import Source
from .read.trees.log import TreeLog
from .results import Labeling, Summary
from .run.loading import Settings, load


class _PhyloTree(Protocol):
    @property
    def root(self) -> Any: ...


class _BiopythonAlignment(Protocol):
    @property
    def substitutions(self) -> Any: ...


_Path: TypeAlias = str | os.PathLike[str]
_Data: TypeAlias = _Path | Alignment | Mapping[str, Any] | _BiopythonAlignment
_OneTree: TypeAlias = _Path | Tree | _PhyloTree
_Trees: TypeAlias = _OneTree | Iterable[_OneTree]


def read_alignment(
    data: _Data,
    *,
    sites: str | None = None,
    partitions: str | Sequence[str] = (),
    present: str | None = None,
    absent: str | None = None,
    binarize: bool = False,
    taxa: Sequence[str] = (),
) -> Alignment:
    """Read characters from a file, a dict of strings or a Biopython alignment.

    The options are those of the commands. A table is taken to have a taxon a row, unless the
    names in `taxa` (some or all of the trees' tips) are in its first row.
    """
    coding = Coding(present, absent, binarize)
    name = "the alignment"
    if isinstance(data, Alignment):
        alignment = data
    elif isinstance(data, str | os.PathLike):
        source = Source(data)
        name, alignment = source.name, read_data(source, coding, lambda: taxa).alignment
    else:
        alignment = alignment_from(data, coding)
    with within(name):
        chosen = [partitions] if isinstance(partitions, str) else partitions
        alignment = select_sites(alignment, sites, chosen)
        coding.check_binary(alignment)
    # `label` remembers the last alignment that it was given.
    alignment.matrix.flags.writeable = False
    return alignment


def read_trees(trees: _Trees, *, burnin: float = 0, thin: int = 1) -> Iterator[Tree]:
    """Iterate over a log, the log that a BEAST XML names, trees in memory, or a list of these.

    `burnin` is a percentage of each log, rounded down. Trees are read as they are asked for.
    """
    return TreeLog(tree_sources(trees), burnin, thin).trees()


def _one_tree(tree: _OneTree) -> Tree:
    if isinstance(tree, Tree):
        return tree
    log = TreeLog(tree_sources(tree))
    if len(log) > 1:
        raise DolloError(f"expected one tree but found {len(log):,}; iterate over read_trees()")
    return log.first


@lru_cache(maxsize=1)
def _matched(
    alignment: Alignment,
    taxa: tuple[str, ...],
    missing: MissingRule,
    rename: tuple[tuple[str, str], ...],
    allow_missing_taxa: bool,
) -> tuple[Alignment, Characters]:
    matched = match_taxa(alignment, taxa, dict(rename), allow_missing_taxa)
    return matched, Characters.of(matched, missing)


def label(
    tree: _OneTree,
    data: _Data,
    *,
    missing: MissingRule = "absent",
    rename: Mapping[str, str] | None = None,
    allow_missing_taxa: bool = False,
) -> Labeling:
    """Label every site of `data` on `tree`.

    `missing="absent"` reads ? as 0; `"unknown"` gives the fewest losses over all ways to fill the
    gaps. Polytomies are hard. For many trees, read `data` once with `read_alignment`.
    """
    parsed = _one_tree(tree)
    renames = tuple((rename or {}).items())
    if not isinstance(data, Alignment):
        data = read_alignment(
            data, taxa=[*parsed.taxa, *(name for pair in renames for name in pair)]
        )
    return Labeling(parsed, *_matched(data, parsed.taxa, missing, renames, allow_missing_taxa))


def count(tree: _OneTree, *, max_k: int | None = None) -> list[int]:
    """How many of the 2^n characters have each score k on `tree`, from 0 to n - 2 or `max_k`."""
    if max_k is not None and max_k < 0:
        raise DolloError(f"max_k must be 0 or more, not {max_k}")
    return [int(number) for number in count_characters(_one_tree(tree), max_k)]


def summarize(
    data: _Data,
    trees: _Trees | None = None,
    *,
    target: _OneTree | None = None,
    clades: Mapping[str, Sequence[str]] | None = None,
    burnin: float = 10,
    thin: int = 1,
    missing: MissingRule = "absent",
    rename: Mapping[str, str] | None = None,
    allow_missing_taxa: bool = False,
    jobs: int = 1,
) -> Summary:
    """Sum up a posterior as `babel-dollo summarize` does. Nothing is written until `write`.

    Without `trees`, `data` must be a file that names or holds them. `clades` maps names to taxa.
    """
    settings = Settings(
        burnin, thin, missing=missing, rename=rename or {}, allow_missing_taxa=allow_missing_taxa
    )
    with collected_warnings() as warnings:
        characters = Source(data) if isinstance(data, str | os.PathLike) else read_alignment(data)
        analysis = load(characters, [] if trees is None else tree_sources(trees), settings)
        target_source = None if target is None else tree_sources(target)[0]
        posterior = sum_up(analysis, target_source, clades or {}, jobs)
    return Summary(posterior, warnings)
