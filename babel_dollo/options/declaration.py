"""An option is a field of a dataclass, with a `Declaration` attached."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, NamedTuple, TypeVar

from .kinds import Kind

Group = TypeVar("Group", bound="Declared")


class Declaration(NamedTuple):
    name: str
    default: Any
    section: str
    kind: Kind
    help: str
    placeholder: str | None
    """What `help` and --help call the value."""


def declare(
    section: str, kind: Kind, help: str, placeholder: str | None = None, default: Any = None
) -> Any:
    default = kind.unused if default is None else default
    return field(default=default, metadata={"declared": (section, kind, help, placeholder)})


@dataclass(frozen=True)
class Declared:
    """A group of options."""

    def __post_init__(self) -> None:
        """Refuse options that do not go together."""

    @classmethod
    @cache
    def declarations(cls) -> dict[str, Declaration]:
        return {
            f.name: Declaration(f.name, f.default, *f.metadata["declared"]) for f in fields(cls)
        }

    @classmethod
    def from_command(cls: type[Group], parsed: Mapping[str, Any]) -> Group:
        """From argparse's results. An option that is not among them has its default."""
        given = (each for name, each in cls.declarations().items() if parsed.get(name) is not None)
        return cls(**{d.name: d.kind.from_command(d.name, parsed[d.name]) for d in given})

    @classmethod
    def from_python(cls: type[Group], arguments: Mapping[str, Any]) -> Group:
        """From a function's arguments. None stands for an option that is not used."""
        given = (
            each
            for name, each in cls.declarations().items()
            if name in arguments
            and (arguments[name] is not None or each.default != each.kind.unused)
        )
        return cls(**{d.name: d.kind.from_python(d.name, arguments[d.name]) for d in given})

    def stated(self, group: type["Declared"], **is_stated: bool) -> list[tuple[Declaration, Any]]:
        """The options of `group` that differ from their defaults, unless `is_stated` decides."""
        values = ((each, getattr(self, each.name)) for each in group.declarations().values())
        return [(d, value) for d, value in values if is_stated.get(d.name, value != d.default)]


def in_turn(texts: Iterable[str]) -> str:
    return " then ".join(texts)


def settings(group: type[Declared], steps: Sequence[Declared], **is_stated: bool) -> dict[str, str]:
    """What outputs record of options that were applied in one or more steps."""
    texts = defaultdict(list)
    for step in steps:
        for declaration, value in step.stated(group, **is_stated):
            if text := declaration.kind.recorded(value):
                texts[declaration.name.replace("_", "-")].append(text)
    return {name: in_turn(own) for name, own in texts.items()}
