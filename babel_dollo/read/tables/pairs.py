"""The file of `--rename`: two columns that pair a name in the data with a name in the trees."""

from ...errors import DolloError, within
from ..source import Source
from .rows import table_rows


def read_renames(source: Source) -> dict[str, str]:
    renames: dict[str, str] = {}
    text = source.text()
    with within(source.name):
        for line, cells in table_rows(text):
            names = [cell.strip() for cell in cells if cell.strip()]
            if names[0].startswith("#"):
                continue
            if len(names) != 2:
                raise DolloError(
                    f"line {line} should hold two names, with a tab or a comma between them"
                )
            if renames.setdefault(names[0], names[1]) != names[1]:
                raise DolloError(f"line {line} renames {names[0]} a second time")
    return renames
