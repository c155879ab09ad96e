"""Every option. The parser, the API's checks and help, and the records all follow from this.

A field's name is the Python argument. `messages.flag` makes the command's flag from it.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

from ..errors import DolloError
from ..messages import option
from . import kinds
from .declaration import Declared, declare
from .kinds import NAMES, PAIRS, SWITCH, SYMBOLS, Pairs, choice, file, number, text, whole_number

ModelName = Literal["dollo", "likelihood", "beast"]
MissingRule = Literal["absent", "unknown"]
TaxaIn = Literal["rows", "columns"]
Heights = Literal["median", "ca", "keep"]
Topology = Literal["mcc", "hipstr"]

MAIN, OUTPUT, CHOOSING = "main options", "output", "choosing what to analyse"
DOLLO, LIKELIHOOD, BEAST, DRAWS = (
    f"with --model {models}" for models in (*get_args(ModelName), "likelihood or beast")
)
AWKWARD, RUNNING = "for awkward files", "running"
SECTIONS = MAIN, DOLLO, LIKELIHOOD, BEAST, DRAWS, OUTPUT, CHOOSING, AWKWARD, RUNNING

USUAL_BURNIN = 10
"""The percentage that a summary drops, unless the user gives another."""


class ModelNeeds(NamedTuple):
    own_options: tuple[str, ...]
    """Those that only some models take."""
    is_random: bool = True
    missing: MissingRule = "unknown"
    refused: tuple[str, ...] = ()
    """The options that change the data or the trees, if the model needs them as they were."""


MODELS: dict[ModelName, ModelNeeds] = {
    "dollo": ModelNeeds(("gain_cost", "free_root"), is_random=False, missing="absent"),
    "likelihood": ModelNeeds(("completeness", "draws")),
    "beast": ModelNeeds(
        ("trace", "draws"),
        refused=(
            *("outgroup", "midpoint", "drop", "prune", "allow_missing_taxa", "missing"),
            *("present", "absent", "unknown", "binarize", "multistate"),
        ),
    ),
}


def check_unchanged(options: Declared, model: ModelName) -> None:
    needs = MODELS[model]
    for declaration, value in options.stated(type(options)):
        if declaration.name in needs.refused and (declaration.name, value) != (
            "missing",
            needs.missing,
        ):
            raise DolloError(
                f"{option('model', model)} needs a BEAST run's XML and trees as they were, and "
                f"{option(declaration.name)} changes them; leave it out, or use "
                f"{option('model', 'likelihood')}"
            )


@dataclass(frozen=True)
class ModelOptions(Declared):
    gain_cost: float | None = declare(
        DOLLO,
        number("a number above 0", math.ulp(0)),
        "under parsimony, allow a further gain where it saves more than G losses",
        "G",
    )
    completeness: str | Pairs | None = declare(
        LIKELIHOOD,
        file("a dict from taxa to numbers, or the path of a file", cell=str),
        "under likelihood, how complete each genome is: a table from CheckM, CheckM2, BUSCO "
        "or GTDB, or two columns",
        "FILE",
    )
    model: ModelName = declare(
        MAIN,
        choice(get_args(ModelName)),
        "dollo (default): parsimony, with one gain per site; "
        "likelihood: fitted rates of gain and loss, which gives better ancestors; "
        "beast: the model of the BEAST 2 run whose XML is the data",
        default="dollo",
    )
    seed: int = declare(DRAWS, whole_number(0), "for the random draws", "N", default=1)
    missing: MissingRule | None = declare(
        MAIN,
        choice(get_args(MissingRule)),
        "how to read ? (default: absent under dollo, and otherwise unknown)",
    )
    trace: tuple[str, ...] = declare(
        BEAST,
        kinds.FILES,
        "under beast, the trace log, once for each tree log (default: the one beside it)",
        "FILE",
    )
    free_root: bool = declare(
        DOLLO, SWITCH, "with a gain cost, charge nothing for the root's sites"
    )

    @property
    def needs(self) -> ModelNeeds:
        return MODELS[self.model]

    @property
    def rule(self) -> MissingRule:
        return self.missing or self.needs.missing


@dataclass(frozen=True)
class TreeOptions(Declared):
    """Which trees to keep, and how to edit them."""

    burnin: float = declare(
        MAIN,
        number("a percentage", 0, unit="%"),
        "drop this much from the start of each log (default {default})",
        "PERCENT",
        default=0,
    )
    thin: int = declare(CHOOSING, whole_number(1), "keep every Nth tree", "N", default=1)
    outgroup: tuple[str, ...] = declare(
        MAIN, NAMES, "root each tree between these taxa and the rest", "TAXON,..."
    )
    midpoint: bool = declare(MAIN, SWITCH, "root each tree in the middle of its longest path")
    drop: tuple[str, ...] = declare(
        CHOOSING, NAMES, "remove these taxa, after rooting", "TAXON,..."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.outgroup and self.midpoint:
            raise DolloError(f"give {option('outgroup')} or {option('midpoint', True)}, not both")


@dataclass(frozen=True)
class SummaryOptions(Declared):
    clades: tuple[tuple[str, tuple[str, ...]], ...] = declare(
        MAIN,
        kinds.CLADES,
        "list what this named node, or the common ancestor of these taxa, had; repeatable",
        "NAME[=TAXON,...]",
    )
    target: Any = declare(
        OUTPUT, kinds.TREE, "the tree to use (default: one chosen from the logs)", "FILE"
    )
    groups: str | Pairs | None = declare(
        OUTPUT, PAIRS, "two columns: a site, and its meaning or category", "FILE"
    )
    heights: Heights = declare(
        OUTPUT,
        choice(get_args(Heights)),
        "where nodes are placed: at median heights (default), at the mean height of their "
        "taxa's common ancestor (ca), or as in the target (keep)",
        default="median",
    )
    draws: int | None = declare(
        DRAWS,
        whole_number(1)._replace(record="for at least {} in all"),
        "under likelihood or beast, draw at least N labelings, over all trees",
        "N",
    )
    topology: Topology = declare(
        OUTPUT,
        choice(get_args(Topology)),
        "how to choose the target: the sampled tree with the maximum clade credibility (mcc, "
        "default), or the best that can be built from the sampled splits (hipstr)",
        default="mcc",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        hipstr = option("topology", "hipstr")
        if self.topology == "hipstr" and self.target is not None:
            raise DolloError(f"give {option('target')} or {hipstr}, not both")
        if self.topology == "hipstr" and self.heights == "keep":
            raise DolloError(
                f"{hipstr} gives a tree with no lengths of its own, so "
                f"{option('heights', 'keep')} does not apply"
            )


@dataclass(frozen=True)
class DataOptions(Declared):
    """How to read the characters."""

    sites: str | None = declare(
        CHOOSING,
        text("a filter such as '1-100', or site numbers"),
        r"as in BEAST: 1-100, 1-100\3, 2::3, or a list",
        "FILTER",
    )
    partitions: tuple[str, ...] = declare(
        CHOOSING,
        kinds.WORDS,
        "an XML alignment id, a NEXUS charset or a concept; repeatable",
        "NAME",
    )
    present: str | None = declare(
        AWKWARD, SYMBOLS, "what stands for present, instead of 1", "SYMBOL"
    )
    absent: str | None = declare(AWKWARD, SYMBOLS, "what stands for absent, instead of 0", "SYMBOL")
    unknown: str | None = declare(
        AWKWARD, kinds.MORE_SYMBOLS, "what stands for missing, besides ?", "SYMBOL"
    )
    binarize: bool = declare(AWKWARD, SWITCH, "read counts above 1 as present")
    threshold: float | None = declare(
        AWKWARD, number("a number"), "read a number from X up as present", "X"
    )
    filled: bool = declare(AWKWARD, SWITCH, "read any filled cell of a table as present")
    multistate: bool = declare(AWKWARD, SWITCH, "make one site of each state of each character")
    taxa_in: TaxaIn | None = declare(
        AWKWARD, choice(get_args(TaxaIn)), "where a table has its taxa"
    )
    skip: tuple[str, ...] = declare(
        AWKWARD, NAMES, "leave out these columns, rows, features or concepts", "NAME,..."
    )
    long: tuple[str, ...] = declare(
        AWKWARD,
        kinds.TITLES,
        "the titles of these columns, in a table with one row per observation",
        "TAXON,SITE[,STATE]",
    )
    sheet: str | None = declare(
        AWKWARD, text("a sheet's name"), "which sheet of a workbook to read", "NAME"
    )
    split: str | None = declare(
        AWKWARD,
        text("a character"),
        "in a table with one row per observation, what separates several sites in one cell",
        "CHAR",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.long and len(self.long) not in (2, 3):
            raise DolloError(f"{option('long')} takes two or three titles: TAXON,SITE[,STATE]")
        if self.split is not None and not self.long:
            raise DolloError(f"{option('split')} is for a table that is read with {option('long')}")
        if self.split is not None and len(self.split) != 1:
            raise DolloError(f"{option('split')} takes one character, such as a comma")
        if self.long and self.taxa_in:
            raise DolloError(f"give {option('long')} or {option('taxa_in')}, not both")

    def refuse(self, reason: str, *names: str) -> None:
        """Raise an error if one of these options is given."""
        for declaration, _ in self.stated(DataOptions):
            if declaration.name in names:
                raise DolloError(f"{reason}, so {option(declaration.name)} does not apply")


@dataclass(frozen=True)
class MatchOptions(Declared):
    """How to pair tips with taxa."""

    rename: str | Pairs | None = declare(
        AWKWARD,
        PAIRS._replace(record=""),
        "two columns: a name in the data, its name in the trees",
        "FILE",
    )
    prune: bool = declare(AWKWARD, SWITCH, "remove tips that have no data")
    allow_missing_taxa: bool = declare(AWKWARD, SWITCH, "read tips that have no data as all ?")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.prune and self.allow_missing_taxa:
            raise DolloError(
                f"{option('prune', True)} removes the tips that have no data, and "
                f"{option('allow_missing_taxa', True)} keeps them; give only one"
            )


@dataclass(frozen=True)
class Options(MatchOptions, DataOptions, SummaryOptions, TreeOptions, ModelOptions):
    """All that decides the results. A dataclass lists its last base's fields first."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for declaration, _ in self.stated(Options):
            name = declaration.name
            takers = [model for model, needs in MODELS.items() if name in needs.own_options]
            if takers and self.model not in takers:
                models = " or ".join(option("model", each) for each in takers)
                raise DolloError(
                    f"{option(name)} needs {models}, and does not go with "
                    f"{option('model', self.model)}"
                )
        if self.free_root and self.gain_cost is None:
            raise DolloError(f"{option('free_root', True)} needs {option('gain_cost')}")
        check_unchanged(self, self.model)


@dataclass(frozen=True)
class RunOptions(Declared):
    """These belong to one command or another, and are not recorded."""

    max_k: int | None = declare(MAIN, whole_number(0), "count only up to this k")
    carriers: int | None = declare(
        MAIN, whole_number(0), "count only the characters that exactly M tips have", "M"
    )
    all_tables: bool = declare(OUTPUT, SWITCH, "write even the tables that are too large to open")
    show: tuple[str, ...] = declare(
        OUTPUT,
        kinds.SITES,
        "add dollo_<site name> for these sites, by name or number, to colour them in FigTree",
        "SITES",
    )
    jobs: int | None = declare(
        RUNNING, whole_number(1), "processes (default: up to 8, for large jobs)", "N"
    )


@dataclass(frozen=True)
class PlotOptions(Declared):
    collapse: tuple[str, ...] = declare(
        MAIN, NAMES, "draw each of these clades as one row, by name or node number", "CLADE,..."
    )
    show: tuple[str, ...] = declare(
        MAIN, kinds.SITES, "draw this one site instead, by name or number", "SITE"
    )
    size: tuple[float, float] = declare(
        MAIN, kinds.PAGE, "of the page, in mm (default 180x240)", "WIDTHxHEIGHT", default=(180, 240)
    )


DECLARATIONS = Options.declarations() | RunOptions.declarations()
