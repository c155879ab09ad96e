"""Completes the API's docstrings, so that each parameter is explained in one place."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .options.declaration import Declaration
from .options.declared import DECLARATIONS

Function = TypeVar("Function", bound=Callable[..., Any])

_INPUTS = {
    "data": "the characters: a path, an Alignment, a pandas DataFrame, a Biopython alignment, or a "
    "dict from taxa to strings, lists or dicts of states",
    "tree": "a Newick string, a Tree, a tree of Bio.Phylo or DendroPy, or a file with one tree",
    "trees": "a log, a BEAST XML that names one, a CLDF data set, Newick strings, or trees of "
    "babel_dollo, Bio.Phylo or DendroPy; or a list of these",
}


def explained(
    declared: Mapping[str, Declaration] = DECLARATIONS, /, **own: str
) -> Callable[[Function], Function]:
    """Put a list of all parameters before `Returns:`. `own` explains those that are special."""

    def complete(function: Function) -> Function:
        parameters = inspect.signature(function).parameters.values()
        texts = [
            _explanation(each, _INPUTS | own, declared)
            for each in parameters
            if each.name != "self"
        ]
        lines = (
            textwrap.fill(t, 92, initial_indent="    ", subsequent_indent=" " * 8) for t in texts
        )
        start, *rest = inspect.cleandoc(function.__doc__ or "").partition("\n\nReturns:")
        function.__doc__ = start + "\n\nArgs:\n" + "\n".join(lines) + "".join(rest)
        return function

    return complete


def _explanation(
    parameter: inspect.Parameter, special: dict[str, str], declared: Mapping[str, Declaration]
) -> str:
    if parameter.name in special:
        return f"{parameter.name}: {special[parameter.name]}"
    name, _, _, kind, text, placeholder = declared[parameter.name]
    letter = f"{placeholder}, " if placeholder and len(placeholder) == 1 else ""
    text = text.format(default=parameter.default).removesuffix("; repeatable")
    return f"{name} ({letter}{kind.wanted}): {text}"
