"""The trees of a file that a CLDF TreeTable lists."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from ...errors import DolloError, listing
from ...model.tree import TreeOrigin
from ...syntax.metadata import with_rooting
from ..source import Source
from .records import TreeRecord, is_newick, tree_records
from .tips import parse_alone


class ListedTrees(Source):
    def __init__(
        self,
        file: tuple[Path, str | None, str],
        listed: Sequence[tuple[str, bool | None]],
        all_rows: int,
        unit: str,
        origin: TreeOrigin,
    ) -> None:
        """`listed` has each tree's name, and whether it is rooted.

        Names are labels in a NEXUS file, and numbers from 1 in a Newick file. These are some of
        the table's rows for this file, of which there are `all_rows`.
        """
        super().__init__(*file)
        self.length_unit, self.origins = unit, (origin,)
        is_numbered, rooted = is_newick(self.head()), dict(listed)
        found = [
            str(number) if is_numbered else record.name
            for number, record in enumerate(tree_records(self), 1)
        ]
        self._rooted = {place: rooted[name] for place, name in enumerate(found) if name in rooted}
        if lacking := sorted(rooted.keys() - found):
            # With one row per tree, the names are not needed.
            if not len(found) == len(listed) == all_rows:
                raise DolloError(
                    f"its TreeTable names trees that {Path(self.name).name} lacks: "
                    + listing(lacking)
                )
            self._rooted = {place: is_rooted for place, (_, is_rooted) in enumerate(listed)}

    @property
    def paths(self) -> tuple[Path, ...]:
        """The data set's metadata come first."""
        return self.origins[0].paths

    def records(self) -> Iterator[TreeRecord]:
        for place, record in enumerate(tree_records(self)):
            if place in self._rooted:
                comments = with_rooting(record.tree_comments, self._rooted[place])
                yield record._replace(length_unit=self.length_unit, tree_comments=comments)


def check_one_family(files: Sequence[ListedTrees]) -> None:
    records = list(islice(chain.from_iterable(file.records() for file in files), 2))
    if (
        records[1:]
        and records[1].complete
        and set(parse_alone(records[0]).taxa).isdisjoint(parse_alone(records[1]).taxa)
    ):
        raise DolloError(
            "its first two trees have no tip in common, as when there is one tree per family. "
            "Such trees are no sample from a chain; save the one that you want in a file of its own"
        )
