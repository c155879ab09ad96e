"""FASTA and PHYLIP, through Biopython."""

import io
import re
from collections.abc import Sequence

from ..errors import DolloError, shorten
from ..limits import TAXA
from ..model.alignment import Alignment
from ..model.taxa import match_names
from .binary import first_other_symbol
from .coding import Coding, alignment_of, check_dimensions

PHYLIP_HEADER = re.compile(r"\s*([0-9]{1,18})[ \t]+([0-9]{1,18})(?:[ \t]+[A-Za-z])*[ \t]*\n")


def read_fasta(text: str, coding: Coding, tips: Sequence[str]) -> Alignment:
    """A taxon's name is its whole title line, or its first word if that suits the tips better."""
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    TAXA.check(text.count("\n>"), "the number of its sequences")
    titles, rows = [], []
    for title, sequence in SimpleFastaParser(io.StringIO(text[text.index(">") :])):
        titles.append(title.strip())
        rows.append(coding.sequence(sequence))
    first_words = [(title.split() or [""])[0] for title in titles]
    if first_words != titles:
        titles = max(titles, first_words, key=lambda names: len(match_names(tips, names)))
    return alignment_of(titles, rows)


def read_phylip(text: str, coding: Coding, tips: Sequence[str]) -> Alignment:
    """Strict or relaxed names, interleaved or sequential: whichever fits the declared size."""
    header = PHYLIP_HEADER.match(text)
    assert header
    height, width = int(header[1]), int(header[2])
    check_dimensions(height, width)
    body = text[header.end() :].strip("\n")
    lines = [line for line in body.split("\n") if line.strip()]
    readings: list[Alignment] = []
    faults = []
    for form, rows in (
        ("phylip-relaxed", lines),
        ("phylip", lines),
        ("phylip-sequential", lines),
        ("phylip-relaxed", _unwrapped(lines, width)),
    ):
        try:
            readings.append(_phylip_as(form, rows, height, width, coding))
        except DolloError as error:
            faults.append(error)
    if not readings:
        raise DolloError(
            f"it is not a PHYLIP matrix of {height:,} taxa by {width:,} sites: {faults[0]}"
        )
    readings = [each for each in readings if not first_other_symbol(each, coding)] or readings[:1]
    if len({(each.taxa, each.matrix.tobytes()) for each in readings}) > 1:
        matches = [len(match_names(tips, each.taxa)) for each in readings]
        readings = [each for each, found in zip(readings, matches) if found == max(matches)]
    if len({each.matrix.tobytes() for each in readings}) > 1:
        raise DolloError(
            "it reads both as interleaved and as sequential PHYLIP; put each taxon on one line"
        )
    return readings[0]


def _unwrapped(lines: Sequence[str], width: int) -> list[str]:
    """Sequential rows on one line each, since Biopython reads long names only that way."""
    rows: list[list[str]] = []
    filled = width
    for line in lines:
        parts = line.split()
        if filled >= width:
            rows.append([])
            filled = -len(parts[0])
        rows[-1] += parts
        filled += sum(map(len, parts))
    return [" ".join(row) for row in rows]


def _phylip_as(
    form: str, lines: Sequence[str], height: int, width: int, coding: Coding
) -> Alignment:
    from Bio import AlignIO

    if not 0 < height <= len(lines):
        raise DolloError(f"it has {len(lines):,} lines of data")
    if form == "phylip-relaxed" and len(lines) == height:
        for line in lines:
            name, *states = line.split()
            if (found := sum(map(len, states))) != width:
                raise DolloError(f"{shorten(name)} has {found:,} sites")
    try:
        records = AlignIO.read(io.StringIO("\n".join([f"{height} {width}", *lines, ""])), form)
        taxa = [record.id.strip() for record in records]
        alignment = alignment_of(taxa, [coding.sequence(str(record.seq)) for record in records])
    except (ValueError, IndexError, AssertionError) as error:
        raise DolloError(shorten(str(error), 120)) from None
    if alignment.matrix.shape != (height, width):
        raise DolloError(f"its rows have {alignment.matrix.shape[1]:,} sites")
    return alignment
