"""The parser's arguments, made from the options' declarations."""

import argparse
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from ..messages import flag
from ..options.declaration import Declaration
from ..options.declared import DECLARATIONS, MAIN, SECTIONS, Options, SummaryOptions

Sections = dict[str, Any]
"""The groups of --help, by their titles."""

FOR_LABELING = [
    name for name in Options.declarations() if name not in SummaryOptions.declarations()
]


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data",
        metavar="DATA",
        help="the characters: BEAST XML, NEXUS, FASTA, PHYLIP, a table, a wordlist or CLDF",
    )
    parser.add_argument(
        "trees",
        metavar="TREES",
        nargs="*",
        help="tree logs (default: those that DATA names or holds)",
    )


def add_sections(parser: argparse.ArgumentParser, with_output_file: bool) -> Sections:
    sections = {title: parser.add_argument_group(title) for title in SECTIONS}
    if with_output_file:
        text = "default: standard output; a .gz is compressed"
        sections[MAIN].add_argument("-o", "--output", metavar="FILE", help=text)
    return sections


def add_options(
    sections: Sections,
    names: Iterable[str],
    declared: Mapping[str, Declaration] = DECLARATIONS,
    **defaults: object,
) -> None:
    """`defaults` are only shown in the help, so that a command can tell what the user gave."""
    for name, default, section, kind, text, placeholder in map(declared.__getitem__, names):
        sections[section].add_argument(
            flag(name),
            dest=name,
            default=None,
            help=text.format(default=defaults.get(name, default)),
            **kind.for_parser,
            **({"metavar": placeholder} if placeholder else {}),
        )
