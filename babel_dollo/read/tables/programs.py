"""The programs whose tables are known by their headers. Each is one entry of PROGRAMS."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import counted
from ...options.declared import TaxaIn
from ..coding import DIGITS, whole_number
from .titles import SITE_ID, keys, title_key

Cells = Callable[[], Sequence[str]]
"""Cuts a row's states from its text, which is seldom needed."""


class Caveat(NamedTuple):
    """Something that the program's users should know of its table."""

    in_row: Callable[[str, Cells, str], int]
    """What a row adds to a total, from its text (if any), its cells and their codes."""
    warning: Callable[[int], str]
    """For that total; empty if there is nothing to say."""


class Program(NamedTuple):
    name: str
    marks: tuple[str, ...]
    """Any one of these titles is enough to know it."""
    labels: tuple[str, ...] | None = None
    """The titles of the column that names the rows: empty if there is none, None if they vary."""
    details: tuple[str, ...] = ()
    descriptions: tuple[str, ...] = ()
    is_always_filled: bool = False
    """Otherwise it lists genes in some tables, and has counts or states in others."""
    absent: str = DIGITS[1]
    """For one that is always filled: the cells that are absent, besides the empty ones."""
    taxa_in: TaxaIn = "columns"
    caveat: Caveat | None = None
    about_empty_taxa: str = ""
    """If it lists taxa for which it has no data, the `Uncovered.problem`."""


def _pseudogenes(text: str, cells: Cells, codes: str) -> int:
    if text and "_pseudo" not in text and "_stop" not in text:
        return 0
    genes = "\t".join(cells())
    return genes.count("_pseudo") + genes.count("_stop")


def _pseudogene_warning(found: int) -> str:
    return bool(found) * (
        f"it marks {counted(found, 'pseudogene')} (_pseudo or _stop), and those are read as "
        "present; Panaroo's panaroo-filter-pa --type pseudo removes them"
    )


def _is_one_gene(text: str, cells: Cells, codes: str) -> int:
    if codes.count("\1") != 1:
        return False
    cell = cells()[codes.index("\1")]
    is_count = "" not in cells() and (whole_number(cell) or 0) > 1
    return ", " not in cell and not is_count


def _unassigned_warning(found: int) -> str:
    return (not found) * (
        "OrthoFinder keeps its one-gene families in Orthogroups_UnassignedGenes.tsv, so gains at "
        "the tips are too few without it. To add them, join the two gene lists: "
        "cat Orthogroups.tsv Orthogroups_UnassignedGenes.tsv > all.tsv"
    )


_ORTHOFINDER = Program(
    "OrthoFinder",
    keys("Orthogroup, HOG"),
    details=keys("OG, Gene Tree Parent Clade"),
    caveat=Caveat(_is_one_gene, _unassigned_warning),
    about_empty_taxa="has no gene for some species, as for those outside the clade of one node: "
    "{}. They are read as lacking every gene",
)
PROGRAMS = (
    Program(
        "Roary or Panaroo",
        keys("Non-unique Gene name, No. isolates"),
        details=keys(
            "Non-unique Gene name, No. isolates, No. sequences, Avg sequences per isolate,"
            "Genome Fragment, Order within Fragment, Accessory Fragment, QC,"
            "Accessory Order with Fragment, Min group size nuc, Max group size nuc,"
            "Avg group size nuc"
        ),
        caveat=Caveat(_pseudogenes, _pseudogene_warning),
    ),
    _ORTHOFINDER,
    Program("CAFE", keys("Family ID")),
    Program(
        "Proteinortho",
        keys("Alg.-Conn."),
        labels=(),
        details=keys("# Species, Genes, Alg.-Conn."),
        is_always_filled=True,
        absent="*",
    ),
    Program(
        "PIRATE",
        keys("alleles_at_maximum_threshold, genomes_containing_fissions"),
        labels=keys("gene_family, cluster_family"),
        details=keys(
            "allele_name, threshold, alleles_at_maximum_threshold, number_genomes, average_dose,"
            "min_dose, max_dose, genomes_containing_fissions, genomes_containing_duplications,"
            "number_fission_loci, number_duplicated_loci, no_loci, products, gene_names,"
            "min_length(bp), max_length(bp), average_length(bp), cluster, cluster_order,"
            "synteny_cluster, synteny_cluster_order"
        ),
        descriptions=keys("consensus_gene_name, consensus_product"),
        is_always_filled=True,
    ),
    Program(
        "abricate",
        keys("NUM_FOUND"),
        labels=keys("#FILE"),
        details=keys("NUM_FOUND"),
        is_always_filled=True,
        taxa_in="rows",
    ),
)
_MOST_LEADING_TITLES = 30


def program_of(header: Sequence[str], rows: Sequence[Sequence[str]] = ()) -> Program | None:
    """The program that wrote `header`, with `rows` below it."""
    found = [title_key(title) for title in header[:_MOST_LEADING_TITLES]]
    for program in PROGRAMS:
        for at in (at for at, key in enumerate(found) if key in program.marks):
            # A site can be named hog too, but its column then holds states.
            is_site = found[at] in SITE_ID and rows and {r[at] for r in rows} <= {"0", "1", "?", ""}
            if not is_site:
                return program
    # Its first version left the corner empty.
    is_old = rows and not header[0] and all(re.fullmatch("OG[0-9]{7}", row[0]) for row in rows)
    return _ORTHOFINDER if is_old else None
