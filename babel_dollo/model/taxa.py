"""Matching names that may be spelled differently."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ..errors import DolloError, listing, nearest_names, shorten
from ..messages import warn

_ASCII_PUNCTUATION = re.compile("[^a-z0-9]+")
_ENDINGS = re.compile(
    r"(?:\.(?:fasta|fas|f[ans]?a|ffn|fastq|fq|pep|gff3?|gbk?|gbff|embl|tab|tsv|csv|gz|ref)){1,4}$",
    re.IGNORECASE,
)
_OPEN_TREE_ID = re.compile(r"(?<=.)[_ ]ott[0-9]+$")
_ASSEMBLY = re.compile(r"(?:RS_|GB_)?(GC[AF]_[0-9]{9}\.[0-9]+)(?:_.*_(?:genomic|protein))?")
# Not the N of N/A, nor the 1 of 1/2.
_FOLDER = re.compile(r"[./~]|[^/\\]{0,200}?[^\W\d]{2}|[A-Za-z]:")


def normal_form(name: str) -> str:
    return unicodedata.normalize("NFC", name).replace("_", " ")


def loose_form(name: str) -> str:
    """`name` without case, spaces or punctuation. Accents and other marks still count."""
    if name.isascii():
        return _ASCII_PUNCTUATION.sub("", name.lower()) or name
    folded = unicodedata.normalize("NFKC", name).casefold()
    return "".join(char for char in folded if unicodedata.category(char)[0] in "LMN") or name


def _without_brackets(name: str) -> str:
    """NEXUS takes the [1] of Greek[1] for a comment, and BEAST for a part of the name."""
    return normal_form(re.sub(r"\[[^\[\]]*\]", "", name))


def file_stem(name: str) -> str:
    """A for runs/A.fasta.ref. Programs name a genome after the file that it came from.

    Open Tree's number goes too, and what GTDB and NCBI put around an assembly's accession.
    """
    name = _OPEN_TREE_ID.sub("", name) if "ott" in name else name
    if "." not in name and "/" not in name and "\\" not in name:
        return name
    bare = _ENDINGS.sub("", name)
    if bare != name or _FOLDER.match(name):
        bare = bare.replace("\\", "/").rpartition("/")[2]
    return assembly[1] if (assembly := _ASSEMBLY.fullmatch(bare)) else bare or name


def loose_stem(name: str) -> str:
    return loose_form(file_stem(name))


def _both_say_more(one: str, other: str, form: Callable[[str], str]) -> bool:
    """Greek[1] may be Greek, but it is not Greek[2]. Nor is flu/Ohio/68 the same as flu/Peru/68."""
    if form in (file_stem, loose_stem):
        both = one, other
        is_path = all("/" in name and not _ENDINGS.search(name) for name in both)
        return is_path or all(map(_OPEN_TREE_ID.search, both))
    return form is _without_brackets and "[" in one and "[" in other


def match_names(
    wanted: Sequence[str], offered: Sequence[str], loosely: bool = True
) -> dict[str, str]:
    """Pair names: exactly, then by `normal_form`, then loosely; always one to one."""
    pairs: dict[str, str] = {}
    forms: tuple[Callable[[str], str], ...]
    forms = (str, normal_form, loose_form, _without_brackets, file_stem, loose_stem)
    for form in forms if loosely else forms[:2]:
        used = set(pairs.values())
        seeking = _grouped((name for name in wanted if name not in pairs), form)
        if not seeking:
            break
        free = _grouped((name for name in offered if name not in used), form)
        for key, names in seeking.items():
            if len(names) != 1 or len(free.get(key, ())) != 1:
                continue
            if not _both_say_more(names[0], free[key][0], form):
                pairs[names[0]] = free[key][0]
    return pairs


def _grouped(names: Iterable[str], form: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in dict.fromkeys(names):
        groups[form(name)].append(name)
    return groups


def one_spelling(names: Iterable[str], what: str, distinct: Sequence[str] = ()) -> dict[str, str]:
    """Each name's first spelling, but for case and `normal_form`. `distinct` names stay apart."""

    def form(name: str) -> str:
        return normal_form(name).casefold()

    known, merged = _grouped(distinct, form), []
    spelling: dict[str, str] = {}
    for key, alike in _grouped(names, form).items():
        is_one = len(alike) > 1 and len(known.get(key, ())) < 2
        spelling |= {name: alike[0] if is_one else name for name in alike}
        merged += [" = ".join(alike)] * is_one
    if merged:
        warn(f"{what} that are spelled in several ways are read as one: {listing(merged, 20)}")
    return spelling


def report_loose_matches(pairs: Mapping[str, str], sides: str) -> None:
    if loose := [f"{a} = {b}" for a, b in pairs.items() if normal_form(a) != normal_form(b)]:
        ignored = "case and punctuation"
        if any(file_stem(a) != a or file_stem(b) != b for a, b in pairs.items() if a != b):
            ignored = "case, punctuation, folders, file endings and database IDs"
        warn(f"matched by ignoring {ignored} ({sides}): {listing(loose, 20)}")


def match_same_taxa(
    names: Sequence[str], taxa: Sequence[str], whose: str, loosely: bool
) -> dict[str, str]:
    """Pair the `names` of one tree with the `taxa` of another, leaving none out on either side."""
    pairs = match_names(names, taxa, loosely)
    found = set(pairs.values())
    extra = [name for name in names if name not in pairs]
    lacking = [taxon for taxon in taxa if taxon not in found]
    if extra or lacking:
        sides = (("has", extra), ("lacks", lacking))
        differences = " and ".join(f"{verb} {listing(side)}" for verb, side in sides if side)
        raise DolloError(f"its taxa differ from those of {whose}: it {differences}")
    return pairs


def with_nearest(names: Sequence[str], candidates: Sequence[str]) -> str:
    """`names` for a message, the first few with the candidates that resemble them."""
    described = []
    for name in names[:5]:
        near = nearest_names(name, candidates, 3)
        hint = f" (nearest: {listing(near)})" if near else ""
        described.append(shorten(name) + hint)
    return ", ".join(described) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")


class NamedClade(NamedTuple):
    """A taxon set, or a node with a name."""

    name: str
    members: Callable[[], Iterable[str]]


def find_tips(
    names: Sequence[str],
    tips: Sequence[str],
    what: str,
    tip_of: Mapping[str, str] | None = None,
    clades: Iterable[NamedClade] = (),
) -> list[str]:
    """The tips that the user means by `names`, which are given as `what`.

    `tip_of` has further names that they may use, such as those of the data. A name that is no
    taxon stands for the members of one of the `clades`.
    """
    meant = {**(tip_of or {}), **{tip: tip for tip in tips}}
    pairs = {name: name for name in names if name in meant}
    for known in (tips, list(tip_of or {})):
        free = [name for name in known if name not in pairs]
        pairs |= match_names([name for name in names if name not in pairs], free)
    found = {name: [meant[taxon]] for name, taxon in pairs.items()}
    clades = list(clades) if any(name not in pairs for name in names) else []
    clade_names = list(dict.fromkeys(clade.name for clade in clades))
    as_clades = match_names([name for name in names if name not in pairs], clade_names)
    for name, clade_name in as_clades.items():
        namesakes = (clade.members() for clade in clades if clade.name == clade_name)
        own, *others = {frozenset(meant[t] for t in each if t in meant) for each in namesakes}
        if others:
            raise DolloError(
                f"{what}: '{shorten(name)}' is the name of several different nodes or taxon sets; "
                "list the taxa instead"
            )
        if not own:
            raise DolloError(f"{what}: no member of '{shorten(name)}' is a tip of the trees")
        found[name] = sorted(own)
    if unknown := [name for name in names if name not in found]:
        raise DolloError(f"{what} names no tip: {with_nearest(unknown, [*tips, *clade_names])}")
    report_loose_matches(pairs | as_clades, f"{what} = tip")
    return list(dict.fromkeys(tip for name in names for tip in found[name]))
