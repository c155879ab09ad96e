"""Where each binary character was gained and lost, on one tree or over a posterior of trees."""

import sys
import textwrap
from argparse import RawDescriptionHelpFormatter
from collections.abc import Sequence

from ..options.declared import RUNNING
from ..version import __version__
from . import annotate, count, plot, score, summarize
from .console import run_command
from .options import Parser, add_options, add_sections

_COMMANDS = {
    "summarize": summarize,
    "plot": plot,
    "annotate": annotate,
    "score": score,
    "count": count,
}


def _examples(text: str) -> str:
    return "examples:\n" + textwrap.indent(text, "  ")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = Parser(
        prog="babel-dollo",
        description=__doc__,
        epilog=_examples("\n".join(each.EXAMPLE.split("\n")[0] for each in _COMMANDS.values())),
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"babel-dollo {__version__}")
    choices = parser.add_subparsers(metavar="COMMAND", required=True, prog=parser.prog)
    for name, command in _COMMANDS.items():
        subparser = choices.add_parser(
            name,
            help=command.__doc__,
            usage=f"%(prog)s {command.USAGE} [options]",
            description=command.__doc__,
            epilog=_examples(command.EXAMPLE),
            formatter_class=RawDescriptionHelpFormatter,
            # An abbreviation that works today would break when a later release adds an option.
            allow_abbrev=False,
        )
        # Declaring options takes time, and only the chosen command needs them.
        if name not in arguments:
            continue
        sections = add_sections(subparser, with_output_file=command not in (summarize, plot))
        command.declare(subparser, sections)
        add_options(sections, ["jobs"] * (command is not plot))
        sections[RUNNING].add_argument("--quiet", action="store_true", help="print errors only")
        subparser.set_defaults(run=command.run)
    if not arguments:
        parser.print_help(sys.stderr)
        return 2
    if arguments[0] in _COMMANDS:
        # Only a command's own parser can take options between DATA and TREES.
        args = choices.choices[arguments[0]].parse_intermixed_args(arguments[1:])
    else:
        args = parser.parse_args(arguments)
    return run_command(parser.prog, lambda: args.run(args), "errors" if args.quiet else "notices")
