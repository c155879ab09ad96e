"""Imports point down the list of layers, and `write/` only formats."""

import ast
from graphlib import TopologicalSorter

import pytest

from support import PROJECT

PACKAGE = PROJECT / "babel_dollo"
LAYERS = [
    {"__init__", "__main__", "cli", "api", "results", "explaining"},
    *(
        {name}
        for name in (
            "run",
            "write",
            "posterior",
            "read",
            "options",
            "substitution",
            "syntax",
            "likelihood",
            "drawing",
            "dollo",
            "model",
        )
    ),
    {"errors", "messages", "limits", "version"},
]
MODULES = sorted(PACKAGE.rglob("*.py"))


def imports(path):
    """What the module takes from the package, as (the parts of a module's name, a name)."""
    folder = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [
                *folder[: len(folder) - node.level + 1],
                *filter(None, (node.module or "").split(".")),
            ]
            yield from ((base or [each.name], each.name) for each in node.names)


def layer(name):
    return next(index for index, names in enumerate(LAYERS) if name.removesuffix(".py") in names)


def test_imports_point_down():
    upward = [
        (str(path), module)
        for path in MODULES
        for module, _ in imports(path)
        if layer(module[0]) < layer(path.relative_to(PACKAGE).parts[0])
    ]
    assert (len(MODULES) > 50, upward) == (True, [])


def test_no_modules_import_each_other_in_a_circle():
    """Late imports count too."""
    names = {path: path.relative_to(PACKAGE).with_suffix("").parts for path in MODULES}
    needs = {
        own: {m for base, name in imports(path) for m in (tuple(base), (*base, name))} - {own}
        for path, own in names.items()
    }
    assert len(list(TopologicalSorter(needs).static_order())) > len(MODULES)


@pytest.mark.parametrize("folder", ["write", "cli"])
def test_only_the_labeler_chooses_how_to_label(folder):
    used = {name for path in (PACKAGE / folder).rglob("*.py") for _, name in imports(path)}
    assert used
    assert used.isdisjoint(
        {
            "Labeler",
            "LikelihoodLabeler",
            "parsimony_labeler",
            "label_sites",
            "GainCostLabeler",
            "parse_newick",
            "ordered_map",
        }
    )
