"""The trees of a file that a CLDF TreeTable lists."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import DolloError, listing
from ...model.tree import TreeOrigin
from ..source import Source
from .records import TreeRecord, is_newick, tree_records


class ListedTrees(Source):
    def __init__(
        self, path: Path, names: Sequence[str], all_rows: int, unit: str, origin: TreeOrigin
    ) -> None:
        """`names` are labels in a NEXUS file, and numbers from 1 in a Newick file.

        They are some of the table's rows for this file, of which there are `all_rows`.
        """
        super().__init__(path)
        self.length_unit, self.origins = unit, (origin,)
        is_numbered, wanted = is_newick(self.head()), set(names)
        found = [
            str(number) if is_numbered else record.name
            for number, record in enumerate(tree_records(self), 1)
        ]
        lacking = sorted(wanted.difference(found))
        # With one row per tree, the names are not needed.
        if lacking and not len(found) == len(names) == all_rows:
            raise DolloError(
                f"its TreeTable names trees that {path.name} lacks: {listing(lacking)}"
            )
        self._is_listed = [name in wanted or bool(lacking) for name in found]

    @property
    def paths(self) -> tuple[Path, ...]:
        """The data set's metadata come first."""
        return self.origins[0].paths

    def records(self) -> Iterator[TreeRecord]:
        for record, is_listed in zip(tree_records(self), self._is_listed):
            if is_listed:
                yield record._replace(length_unit=self.length_unit)
