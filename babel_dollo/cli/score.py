"""Write a table of losses: one row per tree, with the total and k for each site."""

from argparse import ArgumentParser, Namespace

from ..messages import warn
from ..options.declared import OUTPUT
from . import options

USAGE = "DATA [TREES ...]"
EXAMPLE = """\
babel-dollo score run.xml -o losses.tsv
babel-dollo score genes.Rtab core.nwk --missing unknown --total-only"""


def declare(parser: ArgumentParser, sections: options.Sections) -> None:
    options.add_inputs(parser)
    options.add_options(sections, options.FOR_LABELING)
    add = sections[OUTPUT].add_argument
    add("--total-only", action="store_true", help="leave out the columns of the sites")


def run(args: Namespace) -> None:
    from ..run.renderers import Score
    from ..write.scores import ScoreTable
    from .running import load_analysis, prepare_labeler, write_log

    analysis = load_analysis(args)
    prepare_labeler(analysis, args)
    alignment, log = analysis.alignment, analysis.log
    if log.weighted:
        warn(f"{log.weighted}: the trees have weights, so the rows are not equally likely")
    by_state = log.states_rise_evenly
    if log.has_states and not by_state:
        warn(
            "the MCMC states do not rise by a constant step, as Tracer needs, "
            "so Sample is a running number"
        )
    table = ScoreTable(args.total_only, with_gains=analysis.labeler.method.reports_gains)
    score = Score(analysis.labeler, table, by_state)
    row_size = 2 * len(alignment.site_names)
    write_log(args, log, analysis.paths, score, row_size, table.header(alignment))
