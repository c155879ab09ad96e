"""What a table is read with: the tips of the trees, and the names to leave out."""

from collections.abc import Callable, Iterable, Sequence

from ...errors import DolloError
from ...messages import option
from ...model.taxa import loose_stem, normal_form, with_nearest
from .rows import Row

LineOf = Callable[[str, int], int | None]
"""From a taxon and a site's number to the line that holds their cell."""


class Tips:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._forms = set(map(self._form, names))

    @staticmethod
    def _form(cell: str) -> str:
        return loose_stem(cell.strip())

    def has(self, cell: str) -> bool:
        return self._form(cell) in self._forms

    def count_in(self, cells: Iterable[str]) -> int:
        return len(self._forms.intersection(map(self._form, set(cells))))

    def count_in_rows(self, rows: Iterable[Row]) -> int:
        return self.count_in(cell for row in rows for cell in row.cells)


class Skipped:
    """The names that the user wants left out. Each of them must turn up."""

    def __init__(self, names: Sequence[str]) -> None:
        self._wanted = {normal_form(name): name for name in names}
        self._offered: dict[str, None] = {}

    def has(self, name: str) -> bool:
        if not self._wanted:
            return False
        self._offered[name] = None
        return normal_form(name) in self._wanted

    def has_start_of(self, name: str) -> bool:
        """Whether `name` begins like a wanted one that ends in *."""
        found = [
            each
            for each in self._wanted.values()
            if each[-1:] == "*" and name.startswith(each[:-1])
        ]
        self._offered |= dict.fromkeys(found)
        return bool(found)

    def check_all_found(self) -> None:
        found = set(map(normal_form, self._offered))
        if lacking := [name for form, name in self._wanted.items() if form not in found]:
            raise DolloError(
                f"{option('skip')} names nothing in it: "
                f"{with_nearest(lacking, list(self._offered))}"
            )
