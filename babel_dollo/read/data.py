"""Characters from a file of any format. Content decides, never the file's ending.

Each format's reader is imported when it is needed, so that none slows the others' start.
"""

import re
from collections.abc import Sequence
from functools import partial

from ..errors import DolloError, within
from ..messages import option
from ..options.declared import DataOptions
from ..syntax.words import nexus_start
from .coding import Coding
from .found import Data, TipsWithCodes
from .source import Source
from .trees.records import is_json, is_newick, is_xml, refuse_other_formats

FOR_LAYOUT = ("taxa_in", "long")
"""The options that say how a table is laid out."""

_FASTA = re.compile(r"\s*(?:[;#][^\n>]*\n\s*)*>")


def read_data(source: Source, coding: Coding, tips: TipsWithCodes, options: DataOptions) -> Data:
    """`tips` gives the trees' tips, for the formats that can be read in more than one way."""
    if source.is_workbook():
        from .tables.table import read_table
        from .tables.workbook import workbook_rows

        return read_table(
            workbook_rows(source, [*tips()], options.sheet), coding, tips(), options, source
        )
    options.refuse(f"{source.name} is not a workbook", "sheet")
    head = source.head()
    if not head.strip():
        raise DolloError(f"{source.name} is empty")
    refuse_other_formats(head, source.name)

    def refuse_table_options() -> None:
        options.refuse(f"{source.name} is not a table", *FOR_LAYOUT, "skip", "filled", "threshold")

    if is_xml(head):
        refuse_table_options()
        return _read_xml(source, coding, options.partitions)
    if (start := nexus_start(head)) is not None:
        from .nexus.blocks import read_nexus

        refuse_table_options()
        alignment, has_trees = read_nexus(source, start, coding, options.partitions)
        return Data(alignment, has_trees=has_trees)
    if is_json(head):
        from .tables.cldf import read_cldf

        options.refuse(f"{source.name} is CLDF metadata", *FOR_LAYOUT)
        read_matrix = partial(read_data, coding=coding, tips=tips, options=options)
        return read_cldf(source, coding, tips, options.skip, read_matrix)
    if re.match(r"(?:\s*#.*\n)*\s*DATASET_[A-Z]+\s*\n", head):
        raise DolloError(
            f"{source.name} is an iTOL data set, and those are not read. Make a table of the lines "
            "below DATA, with the FIELD_LABELS as its header. In a binary one, -1 is absent, so "
            f"give {option('absent', '-1')}"
        )
    if _holds_trees(head):
        raise DolloError(
            f"{source.name} holds trees, so give the data first and this file after it"
        )
    from .fasta_phylip import PHYLIP_HEADER, read_fasta, read_phylip

    if (is_fasta := _FASTA.match(head)) or PHYLIP_HEADER.match(head):
        refuse_table_options()
        text, names = source.text(), [*tips()]
        with within(source.name):
            return Data((read_fasta if is_fasta else read_phylip)(text, coding, names))
    if head.startswith("##fileformat=VCF") and not (coding.present or coding.multistate):
        raise DolloError(
            f"{source.name} is a VCF. Its genotypes can be read as a table: keep only them with "
            "`bcftools annotate -x ^FORMAT/GT`, and then give "
            f"{option('present', '0/1,1/0,1/1')} {option('absent', '0/0')} "
            f"{option('unknown', './.')}, with | for / if they are phased"
        )
    from .tables.rows import text_rows
    from .tables.table import read_table

    return read_table(text_rows(source), coding, tips(), options, source)


def _holds_trees(head: str) -> bool:
    # After a comment line, a row of a table can begin with a bracket too, as CAFE's (null) does.
    is_row = head.startswith("#") and re.search(r"(?m)^\(\w+\)[\t,]", head)
    return bool((is_newick(head) and not is_row) or re.match(r"Iteration\t.*\n.*\t\(", head))


def _read_xml(source: Source, coding: Coding, partitions: Sequence[str]) -> Data:
    from .beast.alignments import read_beast
    from .beast.document import Document
    from .beast.log_files import tree_loggers
    from .beast.taxon_sets import rogues_of_sets
    from .beast.tip_dates import youngest_date

    text = source.text()
    with within(source.name):
        document = Document(text)
        return Data(
            read_beast(document, coding, source.name, partitions),
            tree_loggers(document),
            rogues=rogues_of_sets(document),
            youngest_date=youngest_date(document),
        )
