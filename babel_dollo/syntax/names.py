"""Names as single words of NEXUS and as items of a list."""

import re
from collections.abc import Iterable


def one_line(name: str) -> str:
    return re.sub(r"[\x00-\x1f\x85\u2028\u2029]", " ", name)


def quoted(name: str) -> str:
    """`name` as one NEXUS word."""
    if re.fullmatch(r"[A-Za-z0-9_.]+", name):
        return name
    return "'" + one_line(name).replace("'", "''") + "'"


def name_list(names: Iterable[str]) -> str:
    """Names with commas between them; one that holds a comma or opens with ' is quoted."""
    return ",".join([quoted(name) if "," in name or name[:1] == "'" else name for name in names])
