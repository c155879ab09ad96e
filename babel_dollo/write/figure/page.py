"""A Matplotlib figure that keeps its text as text, wherever it is saved or shown."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

POINTS_PER_MM = 72 / 25.4
_PRINT_DPI, _SCREEN_DPI = 300, 130
# Without dates, the same results give the same file.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
FORMATS = tuple(_METADATA)


@contextmanager
def own_settings() -> Iterator[None]:
    """Text stays text. Missing glyphs get one warning of ours, and none of Matplotlib's."""
    settings: Any = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "babel-dollo"}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class Page(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        with own_settings():
            super().savefig(*arguments, **options)

    def as_bytes(self, kind: str, dpi: float = _PRINT_DPI) -> bytes:
        stream = io.BytesIO()
        with matplotlib.rc_context({"savefig.bbox": None}):
            self.savefig(stream, format=kind, dpi=dpi, metadata=_METADATA[kind])
        return stream.getvalue()

    def _repr_png_(self) -> bytes:
        """A notebook shows this even if pyplot was never imported."""
        return self.as_bytes("png", _SCREEN_DPI)
