"""The column titles that say what a column holds, in the form that `title_key` gives them."""

import re
from collections.abc import Sequence

_PUNCTUATION = re.compile(r"[\W_]+")


def title_key(title: str) -> str:
    return _PUNCTUATION.sub("", title.casefold())


def keys(titles: str) -> tuple[str, ...]:
    return tuple(map(title_key, titles.split(",")))


SITE_ID = keys(
    "Family ID, HOG, Orthogroup, Gene, Gene ID, Gene family, Family, OG, Cluster, Site, Character,"
    "Marker, Locus, OTU ID, ID, Name"
)
"""Best first."""
TAXON = keys(
    "Taxon, Taxa, Language, Languages, Doculect, Species, Genome, Strain, Sample, Isolate, Tip, OTU"
)
DESCRIPTION = keys("Annotation, Description, Desc, Family desc, Product, Function")
CATEGORY = keys(
    "Cat, Category, COG category, COG cat, Functional category, Functional class, Concept, Meaning"
)
NOTES = keys("Note, Notes, Remark, Remarks, Comment, Comments, Source, Sources, Reference")
ROW_NUMBER = keys("ID, No, Nr, Number, Index, Row, Row number, #")
TOTAL = keys("Total, Totals, Sum, Grand total, Row total, Column total")

GENOME = (*keys("Bin Id, Bin, Bins, Name, Input_file, accession, Genome"), *TAXON)
COMPLETENESS = keys("Completeness, checkm2_completeness, checkm_completeness, Complete")
"""Those of CheckM and CheckM2, of GTDB, and of BUSCO. Best first."""
OTHER_COMPLETENESS = keys("percent_completion, % completion, Complete_busco")
"""Those of anvi'o and nf-core. Any title that holds the word completeness is better."""

DOCULECT = keys("Doculect, Language, Taxon, Taxa, Doculects, Languages")
CONCEPT = keys("Concept, Gloss, Meaning, Concepts")
COGNATE_SET = keys("COGID")
PARTIAL_COGNATES = keys("COGIDS, Partial IDs, Partial ID")
FORM = keys("Form, IPA, Value, Counterpart, Word, Words, Entry, Tokens, IPA tokens, Segments")
"""Best first."""


def holds_genome_names(title: str) -> bool:
    """An untitled column holds the rows' names, as R and pandas write them."""
    last_word = _PUNCTUATION.split(title.casefold())[-1]
    return title_key(title) in ("", *GENOME) or last_word in ("id", *GENOME)


def is_wordlist_header(cells: Sequence[str]) -> bool:
    found = set(map(title_key, cells)) if len(cells) < 200 else set()
    has_sets = not found.isdisjoint((*COGNATE_SET, *PARTIAL_COGNATES))
    if has_sets:
        return not found.isdisjoint(DOCULECT) and not found.isdisjoint(CONCEPT)
    return DOCULECT[0] in found and CONCEPT[0] in found


def is_cldf_header(cells: Sequence[str]) -> bool:
    found = set(map(title_key, cells))
    return found >= {"languageid", "parameterid"} and not found.isdisjoint(("form", "value"))
