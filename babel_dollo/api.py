"""The functions that `babel_dollo` exports. docs/python.md is their manual."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from .errors import DolloError
from .explaining import explained
from .messages import collected_warnings, in_a_loop, recall_warnings
from .model.alignment import Alignment
from .model.tree import Tree
from .options import kinds
from .options.declared import (
    DataOptions,
    Heights,
    MissingRule,
    ModelName,
    Options,
    RunOptions,
    TaxaIn,
    Topology,
    TreeOptions,
)
from .read.inputs import data_source
from .read.trees.log import TreeLog
from .read.trees.objects import tree_inputs
from .results import Labeling, Summary
from .run.counting import counts_of
from .run.files import open_files
from .run.loading import DataInput, compare_missing_rules, load, load_alignment
from .run.one_tree import load_for_tree
from .run.summarizing import summarize_analysis
from .run.trees import (
    each_tree,
    finish_log,
    open_log,
    origin_of,
)


class _PhyloTree(Protocol):
    @property
    def root(self) -> Any: ...


class _DendroPyTree(Protocol):
    @property
    def seed_node(self) -> Any: ...


class _BiopythonAlignment(Protocol):
    @property
    def substitutions(self) -> Any: ...


class _DataFrame(Protocol):
    @property
    def itertuples(self) -> Any: ...


_Path: TypeAlias = str | os.PathLike[str]
_Data: TypeAlias = _Path | Alignment | Mapping[Any, Any] | _BiopythonAlignment | _DataFrame
_OneTree: TypeAlias = _Path | Tree | _PhyloTree | _DendroPyTree
_Trees: TypeAlias = _OneTree | Iterable[_OneTree]
_Items: TypeAlias = str | int | Iterable[str | int]
_Pairs: TypeAlias = _Path | Mapping[Any, str]
_Completeness: TypeAlias = _Path | Mapping[Any, float]


@explained(
    taxa="the tips of your trees. A table has one row per taxon, unless its header has these "
    "names, it is a gene table, or taxa_in says otherwise"
)
def read_alignment(
    data: _Data,
    *,
    sites: _Items | None = None,
    partitions: _Items = (),
    present: _Items | None = None,
    absent: _Items | None = None,
    binarize: bool = False,
    taxa: _Items = (),
    unknown: _Items | None = None,
    multistate: bool = False,
    sheet: str | None = None,
    taxa_in: TaxaIn | None = None,
    filled: bool = False,
    threshold: float | None = None,
    skip: _Items = (),
    long: _Items = (),
    split: str | None = None,
) -> Alignment:
    """Read binary characters once, for use with many trees.

    Returns:
        An Alignment. It is coded already, so later calls can only choose among its sites.

    Example:
        >>> read_alignment({"A": "120", "B": "01?"}, binarize=True).matrix.tolist()
        [[1, 1, 0], [0, 1, -1]]
    """
    options = DataOptions.from_python(locals())
    return load_alignment(
        _data_input(data), options, kinds.WORDS.from_python("taxa", () if taxa is None else taxa)
    )


@explained()
def read_trees(
    trees: _Trees,
    *,
    burnin: float = 0,
    thin: int = 1,
    outgroup: _Items = (),
    midpoint: bool = False,
    drop: _Items = (),
) -> Iterator[Tree]:
    """Read trees one at a time, as they are asked for.

    Returns:
        An iterator of Tree, after the burn-in, thinning, rooting and pruning.

    Example:
        >>> [tree.names for tree in read_trees("((A,B),C);", drop="B")]
        [['A', 'C', None]]
    """
    options = TreeOptions.from_python(locals())
    with collected_warnings() as warnings:
        log = open_log(tree_inputs(trees), options)
    log = finish_log(log, options)
    origin = origin_of(log, options, warnings)
    return (replace(tree, origin=origin) for tree in each_tree(log, warnings))


@explained()
def label(
    tree: _OneTree,
    data: _Data,
    *,
    missing: MissingRule | None = None,
    rename: _Pairs | None = None,
    allow_missing_taxa: bool = False,
    gain_cost: float | None = None,
    outgroup: _Items = (),
    midpoint: bool = False,
    drop: _Items = (),
    prune: bool = False,
    sites: _Items | None = None,
    partitions: _Items = (),
    present: _Items | None = None,
    absent: _Items | None = None,
    unknown: _Items | None = None,
    binarize: bool = False,
    multistate: bool = False,
    sheet: str | None = None,
    model: ModelName = "dollo",
    seed: int = 1,
    taxa_in: TaxaIn | None = None,
    filled: bool = False,
    threshold: float | None = None,
    skip: _Items = (),
    long: _Items = (),
    completeness: _Completeness | None = None,
    split: str | None = None,
    trace: _Path | Iterable[_Path] = (),
    free_root: bool = False,
) -> Labeling:
    """Label every site of `data` on `tree`.

    `missing="absent"`, the default, reads ? as 0; `"unknown"` gives the fewest losses over all ways
    to fill the gaps. Polytomies are hard. With a `gain_cost` G, the labeling has the least G x
    gains + losses; ties go to the fewest gains, and then to the fewest nodes in state 1.

    `model="likelihood"` fits rates on this tree, reads ? as unknown by default, and gives one
    random draw, which `seed` fixes. For probabilities, use `summarize`. `model="beast"` makes one
    draw too, under the parameters that the run of the XML `data` has logged for this tree.

    For many trees, read `data` once with `read_alignment`.

    Returns:
        A Labeling, with each node's states, gains and losses, and each site's k.

    Example:
        >>> label("((A,B),C);", {"A": "11", "B": "01", "C": "10"}).k.tolist()
        [1, 0]
    """
    options = _options(locals())
    with in_a_loop(repr(data)), collected_warnings() as warnings:
        if isinstance(tree, Tree):
            written = tree
        else:
            log = _one_tree(tree, TreeOptions())
            written = replace(log.first, origin=origin_of(log, TreeOptions(), ()))
        recall_warnings(written.origin.warnings if written.origin else ())
        analysis, edited = load_for_tree(_data_input(data), written, options)
    return Labeling(edited, analysis.alignment, analysis.labeler, warnings)


@explained()
def count(
    tree: _OneTree,
    *,
    max_k: int | None = None,
    carriers: int | None = None,
    outgroup: _Items = (),
    midpoint: bool = False,
    drop: _Items = (),
) -> list[int]:
    """Count how many of the 2^n characters on n tips have each Dollo score k.

    Returns:
        A list of exact counts, for k from 0 to n - 2 or to `max_k`.

    Example:
        >>> count("(((A,B),C),(D,E));")
        [10, 8, 10, 4]
    """
    options, asked = TreeOptions.from_python(locals()), RunOptions.from_python(locals())
    with in_a_loop(""):
        (edited,) = each_tree(finish_log(_one_tree(tree, options), options))
    return [int(number) for number in counts_of(edited, asked.max_k, asked.carriers)]


@explained(
    burnin="the percentage to drop from the start of each log. It is 10 by default, but 0 if "
    "read_trees has dropped one already, or if the trees are a CLDF data set's sample",
    jobs="how many processes to use; None for up to 8 on large jobs",
)
def summarize(
    data: _Data,
    trees: _Trees | None = None,
    *,
    target: _OneTree | None = None,
    clades: Mapping[str, _Items] | _Items | None = None,
    burnin: float | None = None,
    thin: int = 1,
    missing: MissingRule | None = None,
    rename: _Pairs | None = None,
    allow_missing_taxa: bool = False,
    jobs: int | None = 1,
    gain_cost: float | None = None,
    heights: Heights = "median",
    groups: _Pairs | None = None,
    outgroup: _Items = (),
    midpoint: bool = False,
    drop: _Items = (),
    prune: bool = False,
    sites: _Items | None = None,
    partitions: _Items = (),
    present: _Items | None = None,
    absent: _Items | None = None,
    unknown: _Items | None = None,
    binarize: bool = False,
    multistate: bool = False,
    sheet: str | None = None,
    model: ModelName = "dollo",
    seed: int = 1,
    taxa_in: TaxaIn | None = None,
    filled: bool = False,
    threshold: float | None = None,
    skip: _Items = (),
    long: _Items = (),
    completeness: _Completeness | None = None,
    draws: int | None = None,
    split: str | None = None,
    topology: Topology = "mcc",
    trace: _Path | Iterable[_Path] = (),
    free_root: bool = False,
) -> Summary:
    """Summarize a posterior as `babel-dollo summarize` does. Nothing is written until `write`.

    Without `trees`, `data` must be a file that names or holds them.

    Returns:
        A Summary, with the tables as columns.

    Example:
        >>> rows = {"A": "1", "B": "0", "C": "1"}
        >>> summarize(rows, ["((A,B),C);", "((A,C),B);"]).sites["k_mean"].tolist()
        [0.5]
    """
    given = locals()
    with collected_warnings() as warnings:
        inputs = [] if trees is None else tree_inputs(trees)
        options = _options(given | {"burnin": 0 if burnin is None else burnin})
        jobs = RunOptions.from_python(given).jobs
        files = open_files(options)
        analysis = load(_data_input(data), inputs, options, files, burnin is None, jobs)
        compare_missing_rules(analysis)
        posterior = summarize_analysis(analysis, jobs)
    return Summary(posterior, warnings)


def _data_input(data: _Data) -> DataInput:
    return data_source(data) if isinstance(data, str | os.PathLike) else data


def _options(given: dict[str, Any]) -> Options:
    # Dollo's rule is an infinite cost.
    return Options.from_python(
        given | {"gain_cost": None} if given["gain_cost"] == math.inf else given
    )


def _one_tree(tree: _OneTree, options: TreeOptions) -> TreeLog:
    log = open_log(tree_inputs(tree, is_target=True), options)
    if len(log) > 1:
        raise DolloError(f"expected one tree but found {len(log):,}; iterate over read_trees()")
    return log
