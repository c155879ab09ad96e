"""The column titles that say what a column holds, in the form that `title_key` gives them."""

import re


def title_key(title: str) -> str:
    return re.sub(r"[\W_]+", "", title.casefold())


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

ROARY_START = keys("Gene, Non-unique Gene name")
OF_GENE_TABLES = keys("No. isolates, Orthogroup, HOG, Family ID")
"""Titles that Roary, OrthoFinder and CAFE write. A site can be named hog too."""
DETAILS = keys(
    "Non-unique Gene name, No. isolates, No. sequences, Avg sequences per isolate, Genome Fragment,"
    "Order within Fragment, Accessory Fragment, Accessory Order with Fragment, QC,"
    "Min group size nuc, Max group size nuc, Avg group size nuc, OG, Gene Tree Parent Clade"
)
"""The columns of Roary, Panaroo and OrthoFinder that are neither genomes nor descriptions."""

DOCULECT = keys("Doculect, Language, Taxon, Taxa")
CONCEPT = keys("Concept, Gloss, Meaning")
COGNATE_SET = keys("COGID")
PARTIAL_COGNATES = keys("COGIDS")
FORM = keys("Form, IPA, Value, Counterpart, Word, Entry, Tokens")
"""Best first."""
