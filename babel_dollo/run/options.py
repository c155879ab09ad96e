"""What the user has asked for, in one form for the commands and the Python API."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ..errors import DolloError, counted
from ..messages import option
from ..read.source import Source
from ..read.tables.options import TableOptions, TaxaIn
from ..syntax.words import name_list

if TYPE_CHECKING:
    from ..dollo.labeling import MissingRule

Model = Literal["dollo", "likelihood"]

_NO_EFFECT = (("burnin", "0%"), ("thin", "1"))


def _given(values: Mapping[str, str | None]) -> dict[str, str]:
    return {key: value for key, value in values.items() if value}


@dataclass(frozen=True)
class DataOptions:
    """How to read the characters."""

    sites: str | None = None
    partitions: tuple[str, ...] = ()
    present: str | None = None
    absent: str | None = None
    unknown: str | None = None
    binarize: bool = False
    multistate: bool = False
    sheet: str | None = None
    filled: bool = False
    threshold: float | None = None
    taxa_in: TaxaIn | None = None
    skip: tuple[str, ...] = ()
    long: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.long and len(self.long) not in (2, 3):
            raise DolloError(f"{option('long')} takes two or three titles: TAXON,SITE[,STATE]")
        if self.long and self.taxa_in:
            raise DolloError(f"give {option('long')} or {option('taxa_in')}, not both")

    @property
    def for_tables(self) -> TableOptions:
        return TableOptions(self.taxa_in, self.skip, self.long, self.sheet)

    def described(self) -> dict[str, str]:
        return _given(
            {
                "sites": self.sites,
                "partitions": ",".join(self.partitions),
                "present": self.present,
                "absent": self.absent,
                "unknown": self.unknown,
                "binarize": "yes" * self.binarize,
                "multistate": "yes" * self.multistate,
                "sheet": self.sheet,
                "filled": "yes" * self.filled,
                "threshold": "" if self.threshold is None else f"{self.threshold:.15g}",
                "taxa-in": self.taxa_in,
                "skip": name_list(self.skip),
                "long": name_list(self.long),
            }
        )


@dataclass(frozen=True)
class TreeOptions:
    """Which trees to keep, and how to edit them."""

    burnin: float = 0
    thin: int = 1
    outgroup: tuple[str, ...] = ()
    midpoint: bool = False
    drop: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.outgroup and self.midpoint:
            raise DolloError(f"give {option('outgroup')} or {option('midpoint', True)}, not both")

    def described(self) -> dict[str, str]:
        return _given(
            {
                "burnin": f"{self.burnin:.15g}%",
                "thin": str(self.thin),
                "outgroup": name_list(self.outgroup),
                "midpoint": "yes" * self.midpoint,
                "drop": name_list(self.drop),
            }
        )


@dataclass(frozen=True)
class Options:
    data: DataOptions = field(default_factory=DataOptions)
    trees: TreeOptions = field(default_factory=TreeOptions)
    missing: "MissingRule | None" = None
    """None if the user has not chosen, and the model's own rule applies."""
    gain_cost: float | None = None
    rename: tuple[tuple[str, str], ...] = ()
    allow_missing_taxa: bool = False
    prune: bool = False
    paths: tuple[Path, ...] = ()
    """The files that these options were read from."""
    model: Model = "dollo"
    seed: int = 1
    rename_file: Path | None = None
    completeness: Source | Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        if self.model != "likelihood" and self.completeness is not None:
            raise DolloError(
                f"parsimony reads every 0 as absent, so {option('completeness')} needs "
                f"{option('model', 'likelihood')}"
            )
        if self.model == "likelihood" and self.gain_cost is not None:
            raise DolloError(
                f"{option('gain_cost')} is for parsimony, and {option('model', 'likelihood')} "
                "fits its own rates of gain; give only one"
            )
        if self.prune and self.allow_missing_taxa:
            raise DolloError(
                f"{option('prune', True)} removes the tips that have no data, and "
                f"{option('allow_missing_taxa', True)} keeps them; give only one"
            )

    @property
    def rule(self) -> "MissingRule":
        return self.missing or ("absent" if self.model == "dollo" else "unknown")

    def described(self) -> dict[str, str]:
        completeness = None if self.completeness is None else "given"
        if isinstance(self.completeness, Source):
            completeness = Path(self.completeness.name).name
        return _given(
            {
                "completeness": completeness,
                "renamed": counted(len(self.rename), "name") if self.rename else "",
                "allow-missing-taxa": "yes" * self.allow_missing_taxa,
                "prune": "yes" * self.prune,
                "gain-cost": "" if self.gain_cost is None else f"{self.gain_cost:.15g}",
            }
        )


def merged(earlier: Mapping[str, str], later: Mapping[str, str]) -> dict[str, str]:
    """The settings of two steps that were applied one after the other."""
    settings = dict(earlier)
    for key, value in later.items():
        if key not in earlier or (key, earlier[key]) in _NO_EFFECT:
            settings[key] = value
        elif (key, value) not in _NO_EFFECT:
            settings[key] = f"{earlier[key]} then {value}"
    return settings
