"""From parsed options to open inputs, and from a renderer to a finished output."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DolloError, counted
from ..messages import inform, progress
from ..read.inputs import data_source, tree_sources
from ..read.source import Source
from ..read.trees.log import TreeLog
from ..run.options import DataOptions, Options, TreeOptions
from ..run.streaming import Render, write_trees
from ..syntax.words import comma_separated
from ..write.output import output_file

if TYPE_CHECKING:
    from ..run.loading import Analysis


def check_standard_input(names: Sequence[str | None]) -> None:
    if names.count("-") > 1:
        raise DolloError("only one input can be - (standard input)")


def _names(lists: Sequence[str], flag: str) -> tuple[str, ...]:
    if not all(map(comma_separated, lists)):
        raise DolloError(f"{flag} needs at least one name")
    return tuple(dict.fromkeys(name for text in lists for name in comma_separated(text)))


def tree_options(args: Namespace) -> TreeOptions:
    outgroup, drop = _names(args.outgroup, "--outgroup"), _names(args.drop, "--drop")
    return TreeOptions(args.burnin, args.thin, outgroup, args.midpoint, drop)


def tree_logs(args: Namespace) -> list[Source]:
    return [source for name in args.trees for source in tree_sources(name)]


def load_analysis(args: Namespace, other_inputs: Sequence[Source] = ()) -> "Analysis":
    from ..read.tables.pairs import read_pairs
    from ..run.loading import compare_missing_rules, load

    others = [getattr(args, key, None) for key in ("rename", "target", "groups", "completeness")]
    check_standard_input([args.data, *args.trees, *others])
    data, trees = data_source(args.data), tree_logs(args)
    rename = [Source(args.rename)] if args.rename else []
    completeness = [] if args.completeness is None else [Source(args.completeness)]
    options = Options(
        DataOptions(
            sites=args.sites,
            partitions=tuple(args.partition),
            present=args.present,
            absent=args.absent,
            unknown=",".join(args.unknown) if args.unknown else None,
            binarize=args.binarize,
            multistate=args.multistate,
            sheet=args.sheet,
            filled=args.filled,
            threshold=args.threshold,
            taxa_in=args.taxa_in,
            skip=_names(args.skip, "--skip"),
            long=_names([] if args.long is None else [args.long], "--long"),
        ),
        tree_options(args),
        missing=args.missing,
        gain_cost=args.gain_cost,
        rename=tuple(pair for source in rename for pair in read_pairs(source).items()),
        allow_missing_taxa=args.allow_missing_taxa,
        prune=args.prune,
        rename_file=next((path for source in rename for path in source.paths), None),
        model=args.model,
        seed=args.seed,
        completeness=next(iter(completeness), None),
        paths=tuple(p for source in (*rename, *completeness, *other_inputs) for p in source.paths),
    )
    analysis = load(data, trees, options)
    compare_missing_rules(analysis)
    return analysis


def explain_draws(analysis: "Analysis") -> None:
    if analysis.labeler.method.is_random:
        inform(
            f"Each tree gets one random draw from {analysis.labeler.method.name}, not its most "
            "probable states; summarize gives probabilities"
        )


def write_log(
    args: Namespace,
    log: TreeLog,
    inputs: Sequence[Path],
    render: Render,
    bytes_per_tree: int,
    head: str,
    tail: str = "",
) -> None:
    with (
        output_file(args.output, inputs) as output,
        progress(len(log), "Writing trees") as advance,
    ):
        output.write(head)
        for done in write_trees(log, render, output, args.jobs, bytes_per_tree):
            advance(done.trees)
        output.write(tail)
    where = "standard output" if args.output in (None, "-") else args.output
    inform(f"Wrote the results for {counted(len(log), 'tree')} to {where}")
