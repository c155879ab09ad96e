"""Where each binary character was gained and lost, on one tree or over a posterior of trees.

The names in `__all__` are the whole of the public API; the modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import DolloError
from .version import __version__

__all__ = [
    "Alignment",
    "DolloError",
    "Labeling",
    "Summary",
    "Tree",
    "__version__",
    "count",
    "label",
    "read_alignment",
    "read_trees",
    "summarize",
]

if TYPE_CHECKING:
    from .api import count, label, read_alignment, read_trees, summarize
    from .model.alignment import Alignment
    from .model.tree import Tree
    from .results import Labeling, Summary
else:
    # The API loads on first use, because the commands' --help must not wait for NumPy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'babel_dollo' has no attribute {name!r}")
        return getattr(import_module(".api", __name__), name)

    def __dir__() -> list[str]:
        return __all__
