"""Lines of text in several colours: how wide they are, and how they are written."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from ...errors import listing
from ...messages import warn
from ...syntax.words import one_line

INK, MUTED, BLUE, ORANGE = "#1d232b", "#59616c", "#14508f", "#c8500a"
# Hinting can make text in a PNG a little wider than its outline.
_SLACK = 1.02


class Run(NamedTuple):
    text: str
    colour: str = INK
    is_bold: bool = False


Line = Sequence[Run]
"""Its runs have a space between them."""


class Writer:
    """Sizes and places are in points."""

    def __init__(self) -> None:
        self._ems: dict[tuple[str, bool], float] = {}
        self._outlines = TextToPath()
        self._letters: set[str] = set()

    def _advance(self, run: Run) -> float:
        """In ems, with the space after it."""
        key = run.text, run.is_bold
        if key not in self._ems:
            font = FontProperties(size=1, weight="bold" if run.is_bold else "normal")
            width, *_ = self._outlines.get_text_width_height_descent(
                one_line(run.text), font, ismath=False
            )
            self._ems[key] = width * _SLACK + 0.35
        return self._ems[key]

    def width(self, line: Line, size: float) -> float:
        return size * sum(map(self._advance, line))

    def write(self, axes: Axes, x: float, y: float, line: Line, size: float) -> None:
        """From `x` to the right, centred on `y`."""
        for run in line:
            self._letters.update(text := one_line(run.text))
            weight = "bold" if run.is_bold else "normal"
            axes.text(
                x,
                y + 0.32 * size,
                text,
                size=size,
                color=run.colour,
                weight=weight,
                usetex=False,
                parse_math=False,
            )
            x += size * self._advance(run)

    def wrapped(
        self, text: str, size: float, room: float, colour: str, is_bold: bool = False
    ) -> Iterable[Line]:
        words: list[str] = []
        for word in text.split():
            if words and self.width([Run(" ".join([*words, word]), colour, is_bold)], size) > room:
                yield [Run(" ".join(words), colour, is_bold)]
                words = []
            words.append(word)
        yield [Run(" ".join(words), colour, is_bold)]

    def check_glyphs(self) -> None:
        """Warn of the written letters that no font in use has."""
        paths = (
            font_manager.findfont(FontProperties(family=[f])) for f in FontProperties().get_family()
        )
        known = set().union(*(font_manager.get_font(path).get_charmap() for path in paths))
        if lacking := sorted(letter for letter in self._letters if ord(letter) not in known):
            warn(
                f"the font lacks {listing(lacking)}, so a PDF or a PNG shows boxes there. Add a "
                "font that has them to font.family in your matplotlibrc, or save an SVG"
            )
