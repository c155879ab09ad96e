"""From parsed options to open inputs, and from a renderer to a finished output."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DolloError, counted, notices
from ..read.source import Source
from ..read.trees.log import TreeLog
from ..run.streaming import Render, write_trees
from ..write.output import output_file
from .console import progress_bar

if TYPE_CHECKING:
    from ..run.loading import Analysis


def open_sources(names: Sequence[str]) -> list[Source]:
    if names.count("-") > 1:
        raise DolloError("only one input can be - (standard input)")
    return [Source(name) for name in names]


def load_analysis(args: Namespace) -> "Analysis":
    from ..read.tables.pairs import read_renames
    from ..run.loading import Settings, load

    data, *trees = open_sources([args.data, *args.trees])
    settings = Settings(
        burnin=args.burnin,
        thin=args.thin,
        sites=args.sites,
        partitions=args.partition,
        missing=args.missing,
        present=args.present,
        absent=args.absent,
        binarize=args.binarize,
        rename=read_renames(Source(args.rename)) if args.rename else {},
        allow_missing_taxa=args.allow_missing_taxa,
    )
    return load(data, trees, settings)


def input_paths(args: Namespace, log: TreeLog) -> list[Path | None]:
    names = [getattr(args, key, None) for key in ("data", "rename", "target")]
    return [*(Path(name) for name in names if name), *(source.path for source in log.sources)]


def write_log(
    args: Namespace, log: TreeLog, render: Render, bytes_a_tree: int, head: str, tail: str = ""
) -> None:
    with (
        output_file(args.output, input_paths(args, log)) as output,
        progress_bar(len(log), not args.quiet) as advance,
    ):
        output.write(head)
        for done in write_trees(log, render, output, args.jobs, bytes_a_tree):
            advance(done.trees)
        output.write(tail)
    where = "standard output" if args.output in (None, "-") else args.output
    notices.info(f"Wrote the results for {counted(len(log), 'tree')} to {where}")
