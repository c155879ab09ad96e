"""Write a table of losses: a row a tree, with the total and k for each site."""

from argparse import ArgumentParser, Namespace

from ..errors import notices
from . import options

EXAMPLE = """\
babel-dollo score run.xml -o losses.tsv
babel-dollo score genes.Rtab core.nwk --missing unknown --total-only"""


def declare(parser: ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_output_file(parser)
    parser.add_argument("--total-only", action="store_true", help="keep only Sample and dollo_k")
    options.add_data_options(parser)
    options.add_run_options(parser)


def run(args: Namespace) -> None:
    from ..write.scores import ScoreTable
    from .running import load_analysis, write_log

    analysis = load_analysis(args)
    log = analysis.log
    if log.weighted:
        notices.warning(
            f"{log.weighted} gives its trees weights, so the rows are not equally likely"
        )
    if log.has_states and not log.states_number_trees:
        notices.warning("the MCMC states do not keep rising, so Sample is a running number")
    table = ScoreTable(analysis.characters, args.total_only, log.states_number_trees)
    write_log(args, log, table, 2 * analysis.characters.width, table.header(analysis.alignment))
