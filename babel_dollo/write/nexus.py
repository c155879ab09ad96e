"""NEXUS in BEAST's own line layout, which is the one that R's ape reads correctly."""

import re
from collections.abc import Mapping, Sequence

from ..model.tree import Tree
from ..syntax.metadata import tree_comments
from ..syntax.words import one_line, quoted
from ..version import __version__

END = "End;\n"


def provenance(command: str, facts: Mapping[str, str]) -> str:
    """A comment with the version and settings, free of what could end it early for any reader."""
    text = f"babel-dollo {__version__} {command}: " + ", ".join(
        f"{k}={v}" for k, v in facts.items()
    )
    # DensiTree and treeio take any line with this word for the start of the Translate table.
    text = re.sub("(trans)(late)", r"\1-\2", text, flags=re.IGNORECASE)
    return "[" + re.sub(r"""[\[\];'"]""", "_", one_line(text)) + "]\n"


def header(taxa: Sequence[str], comment: str = "") -> str:
    """All that comes before the first tree."""
    names = [quoted(taxon) for taxon in taxa]
    labels = "".join(f"\t\t\t{name}\n" for name in names)
    table = ",\n".join(f"\t\t{number:4} {name}" for number, name in enumerate(names, 1))
    return (
        f"#NEXUS\n{comment}\nBegin taxa;\n\tDimensions ntax={len(taxa)};\n\t\tTaxlabels\n"
        f"{labels}\t\t\t;\nEnd;\nBegin trees;\n\tTranslate\n{table}\n;\n"
    )


def tree_line_start(tree: Tree) -> str:
    parts = (f"tree {quoted(tree.name)}", tree.name_comments, "=", tree_comments(tree))
    return " ".join(filter(None, parts)).replace("\n", " ") + " "
