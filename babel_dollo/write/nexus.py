"""NEXUS in BEAST's own line layout, which is the one that R's ape reads correctly."""

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate

from ..model.tree import Tree
from ..syntax.names import one_line, quoted
from ..version import __version__

END = "End;\n"


def string(text: str) -> str:
    """`text` as a value or key of metadata, which has no escapes.

    A double quote would end it, and FigTree counts brackets even inside quotes, so those that
    cannot stand are written as characters that look like them.
    """
    depths = [
        0,
        *accumulate(1 if bracket == "[" else -1 for bracket in re.findall(r"[\[\]]", text)),
    ]
    if min(depths) < 0 or depths[-1]:
        text = text.replace("[", "［").replace("]", "］")
    return '"' + one_line(text).replace('"', "”") + '"'


def attribute_name(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_.%-]+", name) else string(name)


def provenance(command: str, facts: Mapping[str, str]) -> str:
    """A comment with the version and settings, free of what could end it early for any reader."""
    text = f"babel-dollo {__version__} {command}: " + ", ".join(
        f"{k}={v}" for k, v in facts.items()
    )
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


def newick(tree: Tree, attributes: Sequence[str]) -> str:
    """`tree` with numbered tips, and with `attributes` as each node's only metadata."""
    return "".join(
        f"{opening}{taxon + 1 if taxon >= 0 else ''}[&{metadata}]{length and ':'}{length}{end}"
        for (opening, _, _, _, length, _, end), taxon, metadata in zip(
            tree.text, tree.tip_taxa, attributes
        )
    )
