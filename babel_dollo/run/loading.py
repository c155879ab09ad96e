"""Data and trees, read and matched: where the commands and the Python API both start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ..dollo.labeler import Labeler, parsimony_labeler
from ..dollo.labeling import Characters, counted_sites
from ..errors import DolloError, counted, within
from ..messages import advice, collected_warnings, doubt, inform, option, recall_warnings
from ..model.alignment import MISSING, PRESENT, Alignment, DataOrigin, missing_share
from ..model.sites import select_sites
from ..model.tree import Tree
from ..options.declaration import settings
from ..options.declared import DataOptions, MatchOptions, ModelOptions, Options, TreeOptions
from ..read.binary import check_binarized, check_binary, check_variation
from ..read.coding import Coding
from ..read.data import read_data
from ..read.found import Data, TipsWithCodes
from ..read.inputs import tree_sources
from ..read.multistate import one_site_per_state, without_molecules
from ..read.objects import read_object
from ..read.source import Source
from ..read.trees.log import TreeInput, TreeLog
from ..read.trees.records import is_json
from ..read.trees.tips import ancestor_names
from .files import Files
from .matched import Matched
from .pairing import matched, tip_languages, tips_of_taxa
from .trees import file_names, open_log, tree_names, tree_steps, usual_burnin

DataInput = Source | Alignment | Any
"""The last is a dict, a DataFrame or a Biopython alignment."""


@dataclass(frozen=True)
class Analysis:
    alignment: Alignment
    """With one row per tip, in the order of `log.taxa`."""
    labeler: Labeler
    log: TreeLog
    options: Options
    files: Files
    renamed: int
    tip_of: Mapping[str, str]
    """For each taxon of the data, its tip; or its own name, if it has none."""

    @cached_property
    def counted(self) -> int:
        return counted_sites(self.alignment)

    @property
    def paths(self) -> tuple[Path, ...]:
        """The files that were read, which no output may replace."""
        return (*self.alignment.origin.paths, *self.log.paths, *self.files.paths)

    def provenance(self, draws_per_tree: int = 1) -> dict[str, str]:
        """What a reader needs to repeat the run."""
        options, origin = self.options, self.alignment.origin
        found = {
            "data": file_names([origin.name]),
            "trees": file_names(tree_names(self.log.sources)),
            "missing": options.rule,
            "burnin": "0%",
            "thin": "1",
            **settings(TreeOptions, tree_steps(self.log, options)),
            **settings(DataOptions, origin.steps),
            "table": origin.plan,
            "renamed": counted(self.renamed, "name") if self.renamed else "",
            **settings(MatchOptions, [options]),
            **settings(ModelOptions, [options], seed=options.needs.is_random),
            **self.labeler.settings(draws_per_tree),
        }
        return {name: text for name, text in found.items() if text}


def load_alignment(data: DataInput, options: DataOptions, tips: Sequence[str]) -> Alignment:
    """For jobs that have no trees."""
    found, coding = _read(data, options, lambda: dict.fromkeys(tips, ""))
    with within(found.alignment.origin.name):
        check_binary(found.alignment, coding, found.line_of)
    return found.alignment


def load(
    data: DataInput,
    trees: Sequence[TreeInput],
    options: Options,
    files: Files,
    chooses_burnin: bool = False,
    jobs: int | None = 1,
) -> Analysis:
    """With no `trees`, they are those that `data` names or holds."""
    rename = files.pairs("rename")

    @cache
    def opened() -> TreeLog:
        inputs = trees
        if not trees and isinstance(data, Source) and data.path and is_json(data.head()):
            inputs = tree_sources(data.path)
        if not inputs:
            name = data.name if isinstance(data, Source) else "the data"
            raise DolloError(f"no trees were given; name a tree log after {name}")
        burnin = usual_burnin(inputs) if chooses_burnin else options.burnin
        return open_log(inputs, replace(options, burnin=burnin))

    def possible_taxa() -> dict[str, str]:
        log = opened()
        known = tip_languages(log, data.paths if isinstance(data, Source) else ())
        codes = {tip: known[tip].glottocode if tip in known else "" for tip in log.taxa}
        return dict.fromkeys([*ancestor_names(log.first), *chain(*rename.items())], "") | codes

    found, coding = _read(data, options, possible_taxa)
    alignment = found.alignment
    name = alignment.origin.name
    if np.median(alignment.matrix.max(axis=1)) > PRESENT:
        # This is another kind of data, which matters more than any fault of the trees.
        with within(name):
            check_binary(alignment, coding, found.line_of)
    if isinstance(data, Source) and not trees:
        trees = _own_trees(data, found)
    _mark_substitutions(trees, alignment.origin)
    line_of = found.line_of
    del found
    options = replace(options, burnin=opened().burnin)
    whole = alignment.origin.unfiltered or alignment
    alignment, log, pairs = matched(alignment, opened(), options, rename, files.target)
    alignment = replace(alignment, origin=alignment.origin._replace(unfiltered=None))
    with within(name):
        check_binary(alignment, coding, line_of and (lambda tip, site: line_of(pairs[tip], site)))
    inform(f"Read {_described(alignment)}, from {name}")
    inform(f"{'Read' if log.total == 1 else 'Kept'} {log.describe()}")
    characters = Characters.of(alignment.matrix, options.rule)
    source = data if isinstance(data, Source) else None
    labeler, used = _labeler(
        Matched(alignment, characters, whole, pairs, log, options, files, source, jobs)
    )
    tip_of = tips_of_taxa(whole, pairs)
    return Analysis(alignment, labeler, used.log, used.options, used.files, len(rename), tip_of)


def _labeler(data: Matched) -> tuple[Labeler, Matched]:
    """The one place that chooses the model. A model may use fewer trees, and more files."""
    match data.options.model:
        case "dollo":
            return _parsimony(data.characters, data.options), data
        case "likelihood":
            from .fitting import likelihood_labeler

            return likelihood_labeler(data), data
        case "beast":
            from .own_model import beast_labeler

            return beast_labeler(data)


def _parsimony(characters: Characters, options: Options) -> Labeler:
    return parsimony_labeler(characters, options.gain_cost, options.free_root)


def _read(data: DataInput, options: DataOptions, tips: TipsWithCodes) -> tuple[Data, Coding]:
    """The chosen sites. They may still hold other symbols, in taxa that will not be used."""
    coding = Coding(
        options.present,
        options.absent,
        options.unknown,
        options.binarize,
        options.multistate,
        options.filled,
        options.threshold,
    )
    with collected_warnings() as warnings:
        if isinstance(data, Alignment):
            options = _only_filters(data, options)
            found, origin = Data(data), data.origin
            recall_warnings(origin.warnings)
        elif isinstance(data, Source):
            found = read_data(data, coding, tips, options)
            origin = DataOrigin(data.name, (*data.paths, *found.other_files), title=found.title)
        else:
            found, origin = read_object(data, coding, tips, options), DataOrigin()
        if not isinstance(data, Alignment):
            origin = origin._replace(
                languages=found.languages,
                uncovered=found.uncovered,
                rogues=found.rogues,
                youngest_date=found.youngest_date,
                tree_loggers=found.tree_loggers,
            )
        if found.plan:
            inform(f"{origin.name}: {found.plan}")
            origin = origin._replace(plan=found.plan)
        alignment = found.alignment
        with within(origin.name):
            if options.multistate:
                alignment = one_site_per_state(
                    without_molecules(alignment, options.partitions), coding
                )
            unfiltered = origin.unfiltered or alignment
            alignment = select_sites(alignment, options.sites, options.partitions)
            if not isinstance(data, Alignment):
                # After the filter, whose numbers count every column of the file.
                alignment = without_molecules(alignment, options.partitions)
        if not isinstance(data, Alignment):
            check_variation(unfiltered, coding, found.cells, origin.name)
            if options.binarize:
                check_binarized(alignment, coding)
    origin = origin._replace(steps=(*origin.steps, options), warnings=tuple(warnings))
    if alignment is not unfiltered:
        origin = origin._replace(unfiltered=unfiltered)
    return found._replace(alignment=replace(alignment, origin=origin)), coding


def _only_filters(alignment: Alignment, options: DataOptions) -> DataOptions:
    """Other options may be given again, or change nothing; but they cannot be applied."""
    filters = DataOptions(sites=options.sites, partitions=options.partitions)
    harmless = [
        *alignment.origin.steps,
        filters,
        DataOptions(present="1", absent="0", binarize=True),
    ]
    for declaration, value in options.stated(DataOptions):
        if all(getattr(each, declaration.name) != value for each in harmless):
            name = option(declaration.name)
            raise DolloError(f"an Alignment is already coded; give {name} to read_alignment")
    return filters


def _own_trees(data: Source, found: Data) -> list[Source]:
    if found.tree_loggers is not None and data.path is not None:
        from ..read.beast.log_files import find_tree_log

        return [Source(find_tree_log(found.tree_loggers, data.path))]
    return [data] if found.has_trees and not found.other_files else []


def _mark_substitutions(trees: Sequence[TreeInput], data: DataOrigin) -> None:
    if data.tree_loggers:
        from ..read.beast.log_files import length_unit

        for source in trees:
            unit = length_unit(data.tree_loggers, Path(data.name), tree_names([source])[0])
            source.length_unit = source.length_unit or unit


def _described(alignment: Alignment) -> str:
    taxa, sites = alignment.matrix.shape
    marked = int(alignment.ascertainment.sum())
    ascertainment = f" ({marked:,} for ascertainment)" if marked else ""
    return (
        f"{counted(taxa, 'taxon', 'taxa')} and {counted(sites, 'site')}{ascertainment}, "
        f"{missing_share(alignment):.1%} missing"
    )


def compare_missing_rules(analysis: Analysis, only_tree: Tree | None = None) -> None:
    """Unless the user has chosen a rule, show how much the choice matters.

    If `only_tree` is all that is labeled, and the rules agree on it, there is nothing to say.
    """
    matrix, tree = analysis.alignment.matrix, only_tree or analysis.log.first
    if analysis.options.missing or analysis.options.rule != "absent" or matrix.min() != MISSING:
        return
    absent = analysis.labeler.label(tree).only(analysis.counted).total_losses()
    other = _parsimony(Characters.of(matrix, "unknown"), analysis.options)
    unknown = other.label(tree).only(analysis.counted).total_losses()
    if not only_tree or absent != unknown:
        which = "the tree" if analysis.log.total == 1 else "the first tree"
        remedy = f"{{}} gives {unknown:,}. Choose with that or {option('missing', 'absent')}"
        doubt(
            f"missing data are read as absent, which gives {counted(absent, 'loss', 'losses')} on "
            + which
            + advice(missing=(remedy, "unknown"))
        )
