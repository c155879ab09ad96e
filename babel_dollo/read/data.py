"""Characters from a file of any format. Content decides, never the file's ending."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..errors import DolloError, within
from ..model.alignment import Alignment
from ..syntax.words import nexus_start
from .coding import Coding
from .fasta_phylip import PHYLIP_HEADER, read_fasta, read_phylip
from .nexus.blocks import read_nexus
from .source import Source
from .tables.matrix import read_table
from .trees.records import is_newick, is_xml

_FASTA = re.compile(r"\s*(?:[;#][^\n>]*\n\s*)*>")


class Data(NamedTuple):
    alignment: Alignment
    """It may still hold symbols that are not binary."""
    tree_logs: list[str] | None = None
    """What a BEAST XML calls its tree logs."""
    has_trees: bool = False


def read_data(source: Source, coding: Coding, tips: Callable[[], Sequence[str]]) -> Data:
    """`tips` gives the trees' tips, for the formats that can be read in more than one way."""
    head = source.head()
    if not head.strip():
        raise DolloError(f"{source.name} is empty")
    if is_xml(head):
        return _read_xml(source, coding)
    if (start := nexus_start(head)) is not None:
        alignment, has_trees = read_nexus(source, start, coding)
        return Data(alignment, has_trees=has_trees)
    if is_newick(head) or re.match(r"Iteration\t.*\n.*\t\(", head):
        raise DolloError(
            f"{source.name} holds trees, so give the data first and this file after it"
        )
    text, names = source.text(), tips()
    with within(source.name):
        if _FASTA.match(head):
            return Data(read_fasta(text, coding, names))
        if PHYLIP_HEADER.match(head):
            return Data(read_phylip(text, coding, names))
        return Data(read_table(text, coding, names, source.name))


def tree_source(source: Source) -> Source:
    """`source` itself, or the tree log that it names if it is a BEAST XML."""
    if source.path is None or not is_xml(source.head()):
        return source
    from .beast.document import Document
    from .beast.log_files import find_tree_log, tree_log_names

    text = source.text()
    with within(source.name):
        names = tree_log_names(Document(text))
    return Source(find_tree_log(names, source.path))


def _read_xml(source: Source, coding: Coding) -> Data:
    from .beast.alignments import read_beast
    from .beast.document import Document
    from .beast.log_files import tree_log_names

    text = source.text()
    with within(source.name):
        document = Document(text)
        return Data(read_beast(document, coding, source.name), tree_log_names(document))
