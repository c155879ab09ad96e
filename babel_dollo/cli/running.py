"""From parsed options to open inputs, and from a renderer to a finished output."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DolloError, counted
from ..messages import inform, progress
from ..options.declared import Options
from ..read.inputs import data_source, tree_sources
from ..read.source import Source
from ..read.trees.log import TreeLog
from ..run.streaming import Render, write_trees
from ..write.output import output_file

if TYPE_CHECKING:
    from ..run.loading import Analysis


def check_standard_input(names: Sequence[object]) -> None:
    if names.count("-") > 1:
        raise DolloError("only one input can be - (standard input)")


def tree_logs(args: Namespace) -> list[Source]:
    return [source for name in args.trees for source in tree_sources(name)]


def load_analysis(args: Namespace, chooses_burnin: bool = False) -> "Analysis":
    from ..run.files import file_options, open_files
    from ..run.loading import compare_missing_rules, load

    options = Options.from_command(vars(args))
    check_standard_input([args.data, *args.trees, *options.trace, *file_options(options).values()])
    files = open_files(options)
    data = data_source(args.data)
    analysis = load(data, tree_logs(args), options, files, chooses_burnin, args.jobs)
    compare_missing_rules(analysis)
    return analysis


def prepare_labeler(analysis: "Analysis", args: Namespace) -> None:
    """For commands that write one labeling of each tree."""
    analysis.labeler.fit(args.jobs)
    analysis.labeler.announce_draws(None, len(analysis.log))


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
