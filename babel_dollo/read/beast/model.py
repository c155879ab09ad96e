"""The model of a BEAST 2 run: its tree likelihoods, and what the trace logs of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...drawing.arrays import Flags
from ...drawing.patterns import UNKNOWN
from ...errors import DolloError, counted, listing
from ...messages import option
from ...model.alignment import ABSENT, MISSING, PRESENT, Alignment, Columns, attested_sites
from ...model.sites import parse_filter
from ...substitution.partitions import Exclusions, Partition
from ...substitution.run_model import SiteModel
from .document import Document, is_true, setting
from .elements import Element, location
from .log_files import TreeLogger
from .parameters import Parameters, Value
from .partitions import data_of, excluded_sites, filter_chain, has_weights
from .site_models import SiteModelReader
from .trace_titles import Titles

NO_PARTITION = -1


class LoggedLikelihood(NamedTuple):
    name: str
    partitions: list[int]
    """Those that it adds up."""
    columns: tuple[int, ...]
    """In each trace."""


class BeastModel(NamedTuple):
    site_models: list[SiteModel]
    partitions: list[Partition]
    of_site: Columns
    """Each reported site's partition. A site that no tip has may have NO_PARTITION."""
    values: list[Value]
    likelihoods: list[LoggedLikelihood]


def read_model(
    document: Document,
    whole: Alignment,
    reported: Columns,
    logger: TreeLogger,
    traces: Sequence[Titles],
) -> BeastModel:
    """`whole` has all the XML's sites.

    A likelihood that is not supported is an error only if it has one of the `reported` columns.
    """
    if document.root.find(".//run") is None and document.root.find(".//mcmc") is not None:
        raise DolloError("it is from BEAST 1, whose models are not supported")
    sites, parameters = _Sites(document, whole), Parameters(document, traces)
    reader = SiteModelReader(document, parameters, logger, sites.share_present)
    is_needed = np.zeros(len(whole.site_names), bool)
    is_needed[reported] = ~whole.ascertainment[reported]
    members = _members(document)
    site_models: dict[SiteModel, int] = {}
    partitions: dict[Element, Partition] = {}
    unlogged: dict[str, None] = {}
    for likelihood in (each for each, own in members.items() if own == [each]):
        data = next(iter(data_of(document, likelihood)), None)
        if data is None or (columns := sites.columns(data)) is None:
            continue
        name = likelihood.get("id") or location(likelihood)
        parameters.unlogged.clear()
        try:
            site_model = reader.read(likelihood)
            sites.check(data, columns)
        except DolloError as error:
            if is_needed[columns].any():
                raise DolloError(f"cannot use the model of {name}: {error}") from None
            continue
        if not parameters.unlogged:
            number = site_models.setdefault(site_model, len(site_models))
            partitions[likelihood] = Partition(name, columns, sites.exclusions(data), number)
        elif is_needed[columns].any():
            unlogged |= dict.fromkeys(parameters.unlogged)
    if unlogged:
        raise DolloError(
            f"the run estimated {counted(len(unlogged), 'parameter')} that the trace lacks: "
            f"{listing(list(unlogged))}. A starting value would give wrong ancestors, so log "
            "every parameter and run BEAST again"
        )
    number_of = {likelihood: number for number, likelihood in enumerate(partitions)}
    logged = [
        LoggedLikelihood(each.get("id", ""), [number_of[one] for one in own], columns)
        for each, own in members.items()
        if own and all(one in number_of for one in own)
        for columns in parameters.columns(each)
    ]
    found = list(partitions.values())
    of_site = _partition_of_sites(found, whole, is_needed)[reported]
    return BeastModel(list(site_models), found, of_site, parameters.values, logged)


def _members(document: Document) -> dict[Element, list[Element]]:
    """Each distribution of the posterior, with those that it adds up; or else with itself."""
    runs = document.root.iter("run", "mcmc")
    waiting = [each for run in runs for each in document.inputs(run, "distribution")]
    parts: dict[Element, list[Element]] = {}
    while waiting:
        if (element := waiting.pop()) not in parts:
            parts[element] = document.inputs(element, "distribution")
            if document.class_name(element) != "CompoundDistribution":
                parts[element] = []
            waiting += [] if is_true(element, "ignore") else reversed(parts[element])
    members = {element: [element] for element in parts}
    for element, own in reversed(parts.items()):
        if own:
            members[element] = [one for part in own for one in members.get(part, [part])]
    return members


def _partition_of_sites(
    partitions: Sequence[Partition], whole: Alignment, is_needed: Flags
) -> Columns:
    of_site = np.full(len(is_needed), NO_PARTITION)
    for number, each in enumerate(partitions):
        if (twice := each.columns[is_needed[each.columns] & (of_site[each.columns] >= 0)]).size:
            raise DolloError(
                f"site {whole.site_numbers[twice[0]]} is in two likelihoods, "
                f"{partitions[of_site[twice[0]]].name} and {each.name}, so it has two models"
            )
        of_site[each.columns] = number
    if not partitions:
        raise DolloError("no tree likelihood of the run uses these sites")
    if (unused := whole.site_numbers[is_needed & (of_site < 0) & attested_sites(whole)]).size:
        raise DolloError(
            f"no tree likelihood of the run uses {counted(len(unused), 'site')} "
            f"({listing([*map(str, unused)])}); choose the others with {option('partitions')} "
            f"or {option('sites')}"
        )
    return of_site


class _Sites:
    """The columns of the XML's alignments and filters."""

    def __init__(self, document: Document, whole: Alignment) -> None:
        self._document, self._whole = document, whole

    def columns(self, data: Element) -> Columns | None:
        """None if its sequences were not read."""
        *filters, holder = filter_chain(self._document, data)
        if (name := holder.get("id", "")) in self._whole.partitions:
            columns = self._whole.partitions[name]
        elif not name and holder.find("sequence") is not None:
            columns = np.arange(len(self._whole.site_names))
        else:
            return None
        for each in reversed(filters):
            columns = columns[parse_filter(setting(each, "filter") or "-", len(columns))]
        return columns

    def exclusions(self, data: Element) -> Exclusions:
        return Exclusions(excluded_sites(self._document, data), is_true(data, "strip"))

    def check(self, data: Element, columns: Columns) -> None:
        if self._whole.matrix[:, columns].max() > PRESENT:
            raise DolloError("its sites are not all binary")
        for each in filter_chain(self._document, data):
            if has_weights(each) or setting(each, "includeto"):
                raise DolloError(
                    f"{location(each)} has weights or includeto, which are not supported"
                )

    def share_present(self, data: Element) -> float:
        if (columns := self.columns(data)) is None:
            raise DolloError(f"its frequencies are those of {location(data)}, which is not binary")
        cells = self._whole.matrix[:, columns]
        symbols = np.where(cells == MISSING, UNKNOWN, cells).astype(np.uint8)
        cells = cells[:, self.exclusions(data).of(symbols)[0]]
        present, absent = (int((cells == state).sum()) for state in (PRESENT, ABSENT))
        return present / max(1, present + absent)
