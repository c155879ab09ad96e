"""Write the trees with each site's labeling, as NEXUS for FigTree."""

from argparse import ArgumentParser, Namespace

from ..limits import TREE_TEXT
from ..messages import warn
from ..options.declared import OUTPUT
from . import options

USAGE = "DATA [TREES ...]"
EXAMPLE = """\
babel-dollo annotate run.xml -o annotated.trees
babel-dollo annotate words.nex run.trees --burnin 10 --no-states --show hand_1 -o hand.trees"""

_LARGE_OUTPUT = 1_000_000_000


def declare(parser: ArgumentParser, sections: options.Sections) -> None:
    options.add_inputs(parser)
    options.add_options(sections, [*options.FOR_LABELING, "show"])
    add = sections[OUTPUT].add_argument
    add("--events", action="store_true", help="name the sites gained and lost on each branch")
    add("--no-states", action="store_true", help="leave out dollo and dollo_k, which are large")


def run(args: Namespace) -> None:
    from ..model.sites import find_sites
    from ..run.renderers import Annotate
    from ..write import nexus
    from ..write.annotated import AnnotatedTrees, site_attributes
    from ..write.figtree import figtree_block
    from .running import load_analysis, prepare_labeler, write_log

    analysis = load_analysis(args)
    alignment, log = analysis.alignment, analysis.log
    shown = find_sites(alignment, args.show or ())
    nodes = len(log.first.parents)
    states_size = 0 if args.no_states else (nodes + 4) * len(alignment.site_names)
    TREE_TEXT.check(states_size + 100 * nodes, "one annotated tree", "; use --no-states or --sites")
    prepare_labeler(analysis, args)
    formatter = AnnotatedTrees(alignment, not args.no_states, shown, args.events)
    annotate = Annotate(analysis.labeler, formatter)
    tree_size = sum(map(len, annotate(0, log.first).pieces))
    TREE_TEXT.check(tree_size, "one annotated tree", "; show fewer sites")
    if (size := tree_size * len(log)) > _LARGE_OUTPUT:
        smaller = "--thin" if args.no_states else "--no-states"
        warn(
            f"the annotated trees will take about {size / 1e9:,.1f} GB before any compression; "
            f"{smaller} makes them far smaller, and summarize gives one tree for all of them"
        )
    head = nexus.header(log.taxa, nexus.provenance("annotate", analysis.provenance()))
    tail = nexus.END + figtree_block(site_attributes(alignment, shown), len(log.taxa))
    write_log(args, log, analysis.paths, annotate, tree_size, head, tail)
