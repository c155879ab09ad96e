"""A BEAST run's own model, put together from its XML, its traces and its trees."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..dollo.labeling import Characters
from ..drawing.arrays import Floats
from ..errors import DolloError, counted, listing, within
from ..messages import inform, option, warn
from ..model.edits import without_single_children
from ..model.tree import Tree
from ..options.declared import check_unchanged
from ..read.beast.document import Document, setting
from ..read.beast.log_files import TreeLogger, file_loggers, find_trace, possible_loggers
from ..read.beast.model import BeastModel, read_model
from ..read.beast.trace import Trace
from ..read.beast.trace_rows import Pairing, pair_rows
from ..read.beast.trace_titles import Titles, statistic_titles
from ..read.source import Source
from ..read.trees.log import TreeLog
from ..substitution.check import LoggedSamples
from ..substitution.labeler import BeastLabeler
from ..substitution.samples import LoggedLengths, Rounding
from ..syntax.metadata import rate_texts
from .batches import map_trees
from .checking import LIKELY_CAUSES, RunToCheck, check_run
from .matched import Matched
from .trees import tree_names, tree_steps


class _Xml(NamedTuple):
    name: str
    document: Document
    logger: TreeLogger


def beast_labeler(data: Matched) -> tuple[BeastLabeler, Matched]:
    """With `data` that have the traces, and only the trees that have a row in them."""
    xml = _open_xml(data)
    try:
        traces = [Trace(source) for source in _trace_sources(xml, data)]
    except DolloError:
        # A model that no trace would make usable matters more.
        _read_model(xml, data, [])
        raise
    files = data.files._replace(traces=tuple(trace.source for trace in traces))
    options = replace(data.options, trace=tuple(trace.source.name for trace in traces))
    # From here on there is one for each run.
    file_numbers = accumulate(survey.places[0] == 0 for survey in data.log.surveys)
    traces = [traces[number - 1] for number in file_numbers]
    titles = [Titles(xml.document, trace.titles) for trace in traces]
    model = _read_model(xml, data, titles)
    log, logs = _samples(xml, model, data, traces, titles)

    row_of = dict(zip(data.whole.taxa, data.whole.matrix))
    all_sites = Characters.of([row_of[data.pairs[tip]] for tip in log.taxa], "unknown")
    names = [trace.source.name for trace in traces]
    run = RunToCheck(xml.name, names, model, all_sites, log, logs, data.options.seed)
    site_models = np.array([each.site_model for each in model.partitions])[model.of_site]
    is_data = (model.of_site >= 0) & ~data.alignment.ascertainment
    labeler = BeastLabeler(data.characters, site_models, is_data, logs, partial(check_run, run))
    return labeler, data._replace(log=log, files=files, options=options)


def has_usable_model(data: Matched) -> bool:
    """As far as the XML can tell."""
    try:
        _read_model(_open_xml(data), data, [])
    except DolloError:
        return False
    return True


def _way_on() -> str:
    return f"; {option('model', 'likelihood')} fits a model of its own instead"


def _open_xml(data: Matched) -> _Xml:
    origin, log = data.alignment.origin, data.log
    if origin.tree_loggers is None:
        raise DolloError(
            f"{option('model', 'beast')} reads the model from a BEAST 2 XML, and {origin.name} is "
            f"not one{_way_on()}"
        )
    for step in (*origin.steps, *tree_steps(log, data.options)):
        check_unchanged(step, "beast")
    if lacking := sorted(set(data.whole.taxa).difference(data.pairs.values())):
        raise DolloError(
            f"the trees lack taxa of the run's data ({listing(lacking)}), so they are not the "
            f"run's own trees{_way_on()}"
        )
    source = data.source or Source(origin.paths[0])
    with within(origin.name):
        document = Document(source.text())
    loggers = {
        each._replace(file="", assumed=())
        for name in tree_names(log.sources)
        for each in possible_loggers(origin.tree_loggers, Path(origin.name), name)
    }
    if len(loggers) > 1:
        has_rates = rate_texts(log.first) is not None
        loggers = {each for each in loggers if bool(each.clock) == has_rates} or loggers
    if len(loggers) > 1:
        raise DolloError(
            f"{origin.name} logs its trees in several ways, and the names of the tree logs do not "
            "say which these are; give each the name that its logger has"
        )
    return _Xml(origin.name, document, next(iter(loggers), TreeLogger("", ())))


def _read_model(xml: _Xml, data: Matched, titles: Sequence[Titles]) -> BeastModel:
    reported = data.whole.site_numbers.searchsorted(data.alignment.site_numbers)
    try:
        return read_model(xml.document, data.whole, reported, xml.logger, titles)
    except DolloError as error:
        raise DolloError(f"{xml.name}: {error}{_way_on()}") from None


def _trace_sources(xml: _Xml, data: Matched) -> Sequence[Source]:
    sources = data.log.sources
    if given := data.files.traces:
        if len(given) != len(sources):
            raise DolloError(
                f"give {option('trace')} once for each tree log, in the same order: there "
                f"are {counted(len(sources), 'log')} and {counted(len(given), 'trace')}"
            )
        return given
    loggers = file_loggers(xml.document, of_trees=False)
    names = [(setting(each, "fileName") or "").strip() for each in loggers]
    ask, path = f"name it with {option('trace')}", Path(xml.name)
    logs = [next(iter(source.paths), path) for source in sources]
    return [Source(_short(find_trace(names, path, log, ask))) for log in logs]


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _samples(
    xml: _Xml, model: BeastModel, data: Matched, traces: Sequence[Trace], titles: Sequence[Titles]
) -> tuple[TreeLog, list[LoggedSamples]]:
    """The log without the trees that have no row, and what is logged for the others."""
    needs_rates = any(each.clock_rate is None for each in model.site_models)
    lengths = LoggedLengths(
        needs_rates or xml.logger.has_substitutions, xml.logger.has_substitutions
    )
    log, statistics = data.log, statistic_titles(xml.document, xml.logger.tree)
    logs: list[LoggedSamples] = []
    kept: list[Sequence[int]] = []
    for number, (trace, own_titles) in enumerate(zip(traces, titles)):
        one = log.only(number)
        own_lengths = lengths._replace(rounding=_rounding(one, lengths, xml.logger))
        columns = list(map(own_titles.first, statistics))
        measure = partial(_measure, one, own_lengths, data.jobs)
        run = number - traces.index(trace), traces.count(trace)
        pairing = pair_rows(trace, columns, one.own_states, measure, *run)
        _report(pairing, one, trace, bool(model.likelihoods))
        kept.append([log.kept[number][tree] for tree in pairing.rows])
        logs.append(_read_rows(model, number, trace, [*pairing.rows.values()], own_lengths))
    return log.keeping(kept), logs


def _rounding(log: TreeLog, lengths: LoggedLengths, logger: TreeLogger) -> Rounding:
    if logger.decimals is not None:
        return Rounding.to(logger.decimals)
    ((_, last),) = log.pick([len(log) - 1])
    with within(f"{log.sources[0].name}, tree {last.name}"):
        return Rounding.of([text for texts in lengths.texts(last) for text in texts])


def _measure(
    log: TreeLog, lengths: LoggedLengths, jobs: int | None, indices: Sequence[int] | None
) -> list[tuple[Floats, Floats]]:
    task = partial(_statistics, log.sources[0].name, lengths)
    if indices is not None:
        return task((tree for _, tree in log.pick(indices)), 0, range(1))
    return map_trees(task, log, jobs, "Pairing trees with the trace")


def _statistics(
    file: str, lengths: LoggedLengths, trees: Iterable[Tree], start: int, draws: range
) -> list[tuple[Floats, Floats]]:
    found = []
    for tree in map(without_single_children, trees):
        with within(f"{file}, tree {tree.name}"):
            found.append(lengths.statistics(tree))
    return found


def _report(pairing: Pairing, log: TreeLog, trace: Trace, has_likelihoods: bool) -> None:
    trees, name, paired = log.surveys[0].name, trace.source.name, len(pairing.rows)
    if not paired:
        raise DolloError(
            f"no tree of {trees} has a row in {name}, by its state or by its height and length. "
            + LIKELY_CAUSES
        )
    if pairing.heights_differ and not has_likelihoods:
        raise DolloError(f"the trees of {trees} do not have the heights in {name}. {LIKELY_CAUSES}")
    if not pairing.by_state:
        inform(f"Paired the trees of {trees} with the rows of {name} by their height or length")
    if lacking := len(log) - paired:
        (warn if lacking > paired else inform)(
            f"{trees}: left out {lacking:,} of {len(log):,} trees, which have no row in {name}"
        )


def _read_rows(
    model: BeastModel, number: int, trace: Trace, rows: Sequence[int], lengths: LoggedLengths
) -> LoggedSamples:
    logged = {n: each[number] for n, each in enumerate(model.values) if isinstance(each, tuple)}
    columns = [*logged.values(), *(each.columns[number] for each in model.likelihoods)]
    table, rounding = trace.read(columns, rows)
    values = np.tile([0.0 if isinstance(v, tuple) else v for v in model.values], (len(rows), 1))
    values[:, [*logged]] = table[:, : len(logged)]
    if not np.isfinite(table).all() or values.min() < 0:
        raise DolloError(f"{trace.source.name} has an infinite value or a negative parameter")
    errors = rounding.errors(values.max(axis=0)) * np.isin(range(values.shape[1]), [*logged])
    return LoggedSamples(lengths, values, errors, table[:, len(logged) :], rounding)
