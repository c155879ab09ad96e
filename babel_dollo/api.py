"""The functions that `babel_dollo` exports. docs/python.md is their manual."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Protocol, TypeAlias

from . import arguments
from .dollo.labeling import MissingRule
from .errors import DolloError
from .messages import collected_warnings, inform, warn
from .model.alignment import Alignment
from .model.groups import GROUP_TITLES
from .model.tree import Tree, TreeOrigin
from .posterior.target import Heights
from .read.inputs import data_source
from .read.source import Source
from .read.tables.options import TaxaIn
from .read.trees.clues import sign_of_no_root
from .read.trees.log import TreeInput, TreeList, TreeLog, origins_of
from .read.trees.objects import tree_inputs
from .read.trees.tips import ancestor_names
from .results import Labeling, Summary
from .run.counting import counts_of
from .run.loading import Analysis, DataInput, compare_missing_rules, load, load_alignment
from .run.options import DataOptions, Model, Options, TreeOptions
from .run.summarizing import SummaryOptions, summarize_analysis
from .run.trees import (
    each_tree,
    finish_log,
    open_log,
    report_rooting,
    tree_names,
    tree_provenance,
)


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
_Items: TypeAlias = str | int | Iterable[str | int]
_Pairs: TypeAlias = _Path | Mapping[Any, str]
_Completeness: TypeAlias = _Path | Mapping[Any, float]

_DEFAULT_BURNIN = 10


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
) -> Alignment:
    """Read characters from a file, a dict of strings or a Biopython alignment.

    The options are those of the commands. A table has one row per taxon, unless `taxa_in` says
    otherwise, it is a gene table, or its header has the names in `taxa` (tips of the trees).
    """
    options = _data_options(locals())
    return load_alignment(_data_input(data), options, arguments.names("taxa", taxa))


def read_trees(
    trees: _Trees,
    *,
    burnin: float = 0,
    thin: int = 1,
    outgroup: _Items = (),
    midpoint: bool = False,
    drop: _Items = (),
) -> Iterator[Tree]:
    """Iterate over a log, the log that a BEAST XML names, trees in memory, or a list of these.

    `burnin` is a percentage of each log, rounded down. Trees are read as they are asked for.
    """
    options = _tree_options(outgroup, midpoint, drop, burnin, thin)
    with collected_warnings() as warnings:
        log = open_log(tree_inputs(trees), options)
    log = finish_log(log, options)
    after_burnin = bool(options.burnin) or any(map(_is_after_burnin, log.sources))
    names, settings = tuple(tree_names(log.sources)), tree_provenance(log, options)
    origin = TreeOrigin(names, log.paths, settings, warnings, after_burnin)
    return (replace(tree, origin=origin) for tree in each_tree(log, warnings))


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
    model: Model = "dollo",
    seed: int = 1,
    taxa_in: TaxaIn | None = None,
    filled: bool = False,
    threshold: float | None = None,
    skip: _Items = (),
    long: _Items = (),
    completeness: _Completeness | None = None,
) -> Labeling:
    """Label every site of `data` on `tree`.

    `missing="absent"`, the default, reads ? as 0; `"unknown"` gives the fewest losses over all ways
    to fill the gaps. Polytomies are hard. With a `gain_cost` G, the labeling has the least G x
    gains + losses; ties go to the fewest gains, and then to the fewest nodes in state 1.

    `model="likelihood"` fits rates on this tree, reads ? as unknown by default, and gives one
    random draw, which `seed` fixes. For probabilities, use `summarize`.

    For many trees, read `data` once with `read_alignment`.
    """
    options = _options(locals(), _tree_options(outgroup, midpoint, drop))
    written = tree if isinstance(tree, Tree) else _one_tree(tree, TreeOptions()).first
    # A model is fitted to its own tree, so only parsimony can be reused.
    if isinstance(data, Alignment) and options.model == "dollo":
        like = _TreeByTaxa(
            written.taxa, tuple(ancestor_names(written)), sign_of_no_root(written), written
        )
        analysis = _load_for_trees_like(like, data, options)
    else:
        analysis = _load_for_tree(written, data, options)
    builder = analysis.log.builder()
    edited = builder.build(written)
    report_rooting(builder.editor.take_incidents(), written, 1)
    return Labeling(edited, analysis.alignment, analysis.labeler)


def count(
    tree: _OneTree,
    *,
    max_k: int | None = None,
    carriers: int | None = None,
    outgroup: _Items = (),
    midpoint: bool = False,
    drop: _Items = (),
) -> list[int]:
    """How many of the 2^n characters have each score k on `tree`, from 0 to n - 2 or `max_k`.

    With `carriers`, only the characters that exactly so many tips have are counted.
    """
    max_k = None if max_k is None else arguments.whole_number("max_k", max_k, 0)
    carriers = None if carriers is None else arguments.whole_number("carriers", carriers, 0)
    options = _tree_options(outgroup, midpoint, drop)
    (edited,) = each_tree(finish_log(_one_tree(tree, options), options))
    return [int(number) for number in counts_of(edited, max_k, carriers)]


def summarize(
    data: _Data,
    trees: _Trees | None = None,
    *,
    target: _OneTree | None = None,
    clades: Mapping[str, Sequence[str]] | None = None,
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
    model: Model = "dollo",
    seed: int = 1,
    taxa_in: TaxaIn | None = None,
    filled: bool = False,
    threshold: float | None = None,
    skip: _Items = (),
    long: _Items = (),
    completeness: _Completeness | None = None,
) -> Summary:
    """Summarize a posterior as `babel-dollo summarize` does. Nothing is written until `write`.

    Without `trees`, `data` must be a file that names or holds them. `burnin` is 10 by default, but
    0 for trees from which `read_trees` has already dropped one. `clades` maps names to taxa, and
    `groups` maps sites to groups. `completeness` maps taxa to percentages or fractions.
    """
    given = locals()
    with collected_warnings() as warnings:
        inputs = [] if trees is None else tree_inputs(trees)
        edits = _tree_options(outgroup, midpoint, drop, _burnin_for(inputs, burnin), thin)
        options = _options(given, edits)
        given_groups, paths = (
            (None, ()) if groups is None else arguments.pairs("groups", groups, GROUP_TITLES)
        )
        summary_options = SummaryOptions(
            target=None if target is None else tree_inputs(target, is_target=True)[0],
            clades=arguments.clades({} if clades is None else clades),
            groups=given_groups,
            groups_name=str(paths[0]) if paths else "given",
            heights=arguments.choice("heights", heights, ("median", "ca", "keep")),
            jobs=None if jobs is None else arguments.whole_number("jobs", jobs, 1),
        )
        analysis = load(_data_input(data), inputs, replace(options, paths=options.paths + paths))
        compare_missing_rules(analysis)
        posterior = summarize_analysis(analysis, summary_options)
    return Summary(posterior, warnings)


def _data_input(data: _Data) -> DataInput:
    return data_source(data) if isinstance(data, str | os.PathLike) else data


def _data_options(given: Mapping[str, Any]) -> DataOptions:
    """From the arguments of a function above, by their names."""
    threshold, taxa_in = given["threshold"], given["taxa_in"]
    places: tuple[TaxaIn, ...] = ("rows", "columns")
    symbols = "a symbol or a list of symbols"
    return DataOptions(
        sites=arguments.with_commas(
            "sites", given["sites"], "a filter such as '1-100', or site numbers"
        ),
        partitions=arguments.names("partitions", given["partitions"]),
        present=arguments.with_commas("present", given["present"], symbols),
        absent=arguments.with_commas("absent", given["absent"], symbols),
        unknown=arguments.with_commas("unknown", given["unknown"], symbols),
        binarize=arguments.switch("binarize", given["binarize"]),
        multistate=arguments.switch("multistate", given["multistate"]),
        sheet=arguments.with_commas("sheet", given["sheet"], "a sheet's name"),
        filled=arguments.switch("filled", given["filled"]),
        threshold=None if threshold is None else arguments.finite_number("threshold", threshold),
        taxa_in=None if taxa_in is None else arguments.choice("taxa_in", taxa_in, places),
        skip=arguments.taxa("skip", given["skip"]),
        long=arguments.taxa("long", given["long"]),
    )


def _tree_options(
    outgroup: Any, midpoint: Any, drop: Any, burnin: Any = 0, thin: Any = 1
) -> TreeOptions:
    return TreeOptions(
        burnin=arguments.percentage("burnin", burnin),
        thin=arguments.whole_number("thin", thin, 1),
        outgroup=arguments.taxa("outgroup", outgroup),
        midpoint=arguments.switch("midpoint", midpoint),
        drop=arguments.taxa("drop", drop),
    )


def _options(given: Mapping[str, Any], trees: TreeOptions) -> Options:
    """From the arguments of `label` or `summarize`, by their names."""
    missing, gain_cost, rename = given["missing"], given["gain_cost"], given["rename"]
    renames, paths = arguments.pairs("rename", {} if rename is None else rename)
    models: tuple[Model, ...] = ("dollo", "likelihood")
    rules: tuple[MissingRule, ...] = ("absent", "unknown")
    cost = math.inf if gain_cost is None else arguments.positive_number("gain_cost", gain_cost)
    completeness = arguments.completeness(given["completeness"])
    return Options(
        _data_options(given),
        trees,
        missing=None if missing is None else arguments.choice("missing", missing, rules),
        gain_cost=None if cost == math.inf else cost,
        rename=tuple(renames.items()),
        allow_missing_taxa=arguments.switch("allow_missing_taxa", given["allow_missing_taxa"]),
        prune=arguments.switch("prune", given["prune"]),
        paths=paths + (completeness.paths if isinstance(completeness, Source) else ()),
        completeness=completeness,
        rename_file=next(iter(paths), None),
        model=arguments.choice("model", given["model"], models),
        seed=arguments.whole_number("seed", given["seed"], 0),
    )


def _is_after_burnin(source: TreeInput) -> bool:
    return any(origin.after_burnin for origin in origins_of(source))


def _burnin_for(inputs: Sequence[TreeInput], asked: Any) -> Any:
    already = [_is_after_burnin(source) for source in inputs]
    if not any(already):
        return _DEFAULT_BURNIN if asked is None else asked
    if asked is None:
        if not all(already):
            raise DolloError("read_trees has dropped a burn-in from only some trees; give burnin=")
        inform("read_trees has already dropped a burn-in, so no second one is dropped")
        return 0
    if percent := arguments.percentage("burnin", asked):
        warn(f"burnin={percent:g} drops a second burn-in, after the one that read_trees dropped")
    return asked


def _one_tree(tree: _OneTree, options: TreeOptions) -> TreeLog:
    log = open_log(tree_inputs(tree, is_target=True), options)
    if len(log) > 1:
        raise DolloError(f"expected one tree but found {len(log):,}; iterate over read_trees()")
    return log


def _load_for_tree(tree: Tree, data: _Data, options: Options) -> Analysis:
    analysis = load(_data_input(data), [TreeList("the given tree", [tree])], options)
    compare_missing_rules(analysis, even_if_equal=False)
    return analysis


@dataclass(frozen=True)
class _TreeByTaxa:
    """Equal for trees that match the data in the same way, with the same warnings."""

    taxa: tuple[str, ...]
    possible_ancestors: tuple[str, ...]
    sign_of_no_root: str
    tree: Tree = field(compare=False)


@lru_cache(maxsize=1)
def _load_for_trees_like(like: _TreeByTaxa, data: Alignment, options: Options) -> Analysis:
    """Matching takes longer than labeling, and is the same for every tree of a log."""
    return _load_for_tree(like.tree, data, options)
