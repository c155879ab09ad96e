"""Draw the figure for a paper from the folder that summarize has written."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..errors import DolloError
from ..messages import inform
from ..options.declared import MAIN, PlotOptions
from . import options

USAGE = "FOLDER -o FILE"
EXAMPLE = """\
babel-dollo plot results --collapse Metazoa,Fungi -o figure.pdf
babel-dollo plot results --show hand_1 --size 90x120 -o hand.svg"""


def declare(parser: ArgumentParser, sections: options.Sections) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="the output of summarize")
    text = "a .pdf, .svg or .png"
    sections[MAIN].add_argument("-o", "--output", metavar="FILE", required=True, help=text)
    options.add_options(sections, PlotOptions.declarations(), PlotOptions.declarations())


def run(args: Namespace) -> None:
    from ..read.results import read_results
    from ..write.figure.figure import draw_figure
    from ..write.figure.page import FORMATS
    from ..write.output import output_file

    asked, kind = PlotOptions.from_command(vars(args)), Path(args.output).suffix[1:].lower()
    if kind not in FORMATS:
        raise DolloError(f"cannot tell the format of {args.output}; end it in .pdf, .svg or .png")
    with output_file(args.output, ()) as output:
        output.stream.write(draw_figure(read_results(Path(args.folder)), asked).as_bytes(kind))
    inform(f"Wrote {args.output}")
