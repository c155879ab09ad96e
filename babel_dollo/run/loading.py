"""Data and trees, read and matched: where the commands and the Python API both start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from ..dollo.labeling import Characters, MissingRule, label_sites
from ..errors import DolloError, counted, notices, within
from ..model.alignment import MISSING, PRESENT, Alignment
from ..model.sites import select_sites
from ..model.taxa import match_taxa
from ..read.coding import Coding
from ..read.data import Data, read_data
from ..read.source import Source
from ..read.trees.log import TreeLog


@dataclass(frozen=True)
class Settings:
    burnin: float = 0
    thin: int = 1
    sites: str | None = None
    partitions: Sequence[str] = ()
    missing: MissingRule | None = None
    """None if the user has not chosen, which is `absent` with a notice."""
    present: str | None = None
    absent: str | None = None
    binarize: bool = False
    rename: Mapping[str, str] = field(default_factory=dict)
    allow_missing_taxa: bool = False

    @property
    def rule(self) -> MissingRule:
        return "absent" if self.missing is None else self.missing

    def described(self) -> dict[str, str]:
        """What a reader needs to repeat the run."""
        values = {
            "missing": self.rule,
            "burnin": f"{self.burnin:g}%",
            "thin": str(self.thin),
            "sites": self.sites,
            "partitions": ",".join(self.partitions),
            "present": self.present,
            "absent": self.absent,
            "binarize": "yes" * self.binarize,
            "renamed": counted(len(self.rename), "name") if self.rename else "",
            "allow-missing-taxa": "yes" * self.allow_missing_taxa,
        }
        return {key: value for key, value in values.items() if value}


@dataclass(frozen=True)
class Analysis:
    data_name: str
    alignment: Alignment
    """With a row for each tip, in the order of `log.taxa`."""
    characters: Characters
    log: TreeLog
    settings: Settings
    inputs: Sequence[Path | None]
    """The files that were read, which no output may replace."""

    def missing_share(self) -> float:
        """Outside the ascertainment columns."""
        missing = np.count_nonzero(self.alignment.matrix == MISSING, axis=0)
        per_site = missing[~self.alignment.ascertainment]
        return float(per_site.mean()) / len(self.alignment.taxa) if len(per_site) else 0.0

    def provenance(self) -> dict[str, str]:
        """The inputs, without their folders, and the settings."""
        trees = ",".join(Path(source.name).name for source in self.log.sources)
        return {"data": Path(self.data_name).name, "trees": trees, **self.settings.described()}

    def describe_data(self) -> str:
        taxa, sites = self.alignment.matrix.shape
        marked = int(self.alignment.ascertainment.sum())
        ascertainment = f" ({marked:,} for ascertainment)" if marked else ""
        return (
            f"{counted(taxa, 'taxon', 'taxa')} and {counted(sites, 'site')}{ascertainment}, "
            f"{self.missing_share():.1%} missing, from {self.data_name}"
        )


def load(data: Source | Alignment, trees: Sequence[Source], settings: Settings) -> Analysis:
    """With no `trees`, they are those that `data` names or holds."""
    coding = Coding(settings.present, settings.absent, settings.binarize)

    @cache
    def given_log() -> TreeLog:
        if not trees:
            raise DolloError(f"no trees were given; name a tree log after {name}")
        return TreeLog(trees, settings.burnin, settings.thin)

    if isinstance(data, Alignment):
        name, alignment = "the alignment", data
    else:
        name = data.name
        renamed = [*settings.rename, *settings.rename.values()]
        found = read_data(data, coding, lambda: [*given_log().taxa, *renamed])
        alignment = found.alignment
    with within(name):
        alignment = select_sites(alignment, settings.sites, settings.partitions)
        if np.median(alignment.matrix.max(axis=1)) > PRESENT:
            # This is another kind of data, which matters more than any fault of the trees.
            coding.check_binary(alignment)
    if isinstance(data, Source) and not trees:
        trees = _own_trees(data, found)
    log = given_log()
    with within(name):
        alignment = match_taxa(alignment, log.taxa, settings.rename, settings.allow_missing_taxa)
        coding.check_binary(alignment)
    inputs = [source.path for source in (data, *trees) if isinstance(source, Source)]
    characters = Characters.of(alignment, settings.rule)
    analysis = Analysis(name, alignment, characters, log, settings, inputs)
    notices.info(f"Read {analysis.describe_data()}")
    notices.info(f"Kept {log.describe()}")
    if settings.missing is None and (alignment.matrix == MISSING).any():
        _compare_missing_rules(analysis)
    return analysis


def _own_trees(data: Source, found: Data) -> list[Source]:
    if found.tree_logs is not None and data.path is not None:
        from ..read.beast.log_files import find_tree_log

        return [Source(find_tree_log(found.tree_logs, data.path))]
    return [data] if found.has_trees else []


def _compare_missing_rules(analysis: Analysis) -> None:
    tree = analysis.log.first
    absent = label_sites(tree, analysis.characters).total_losses()
    unknown = label_sites(tree, Characters.of(analysis.alignment, "unknown")).total_losses()
    notices.warning(
        f"missing data are read as absent, which gives {counted(absent, 'loss', 'losses')} on the "
        f"first tree; --missing unknown gives {unknown:,}. Choose with --missing absent|unknown"
    )
