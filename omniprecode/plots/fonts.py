"""Find fonts for labels in any script."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import TypeVar
from unicodedata import category

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ..core.messages import log

_Drawn = TypeVar("_Drawn", bound=Artist)
# A space or a joiner has no shape, so it needs no other font: what replaces it, by its category.
_BLANKS = {"Zs": " ", "Cf": ""}


def fit_fonts(drawn: _Drawn) -> _Drawn:
    """Give each text a fallback font for the characters that its own lacks."""
    for text in drawn.findobj(Text):
        if text.get_text().isascii():
            continue
        font = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        lacking = {c for c in text.get_text() if c != "\n" and not font.get_char_index(ord(c))}
        blanks = {c: _BLANKS[category(c)] for c in lacking if category(c) in _BLANKS}
        text.set_text(text.get_text().translate(str.maketrans(blanks)))
        missing = sorted(lacking - blanks.keys())
        families = [family for family in map(_family_with, missing) if family]
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        if len(families) < len(missing):
            _hint()
    return drawn


def check_fonts(labels: Iterable[str]) -> None:
    """Warn of missing fonts in this process, since a figure may be drawn in another."""
    fit_fonts(Text(text=" ".join(labels)))


@cache
def _family_with(character: str) -> str | None:
    """The family of an installed font that has a character, made known to Matplotlib."""
    # The system is asked afresh, since Matplotlib's list lacks fonts installed after its first run.
    for font in _system_fonts():
        if font.get_char_index(ord(character)):
            font_manager.fontManager.addfont(str(font.fname))
            return font.family_name
    return None


@cache
def _system_fonts() -> list[FT2Font]:
    """The installed fonts, with upright, regular, sans-serif ones first."""
    fonts = []
    for path in font_manager.findSystemFonts():
        with suppress(RuntimeError, OSError):  # a bitmap font, or a damaged one
            font = FT2Font(path)
            # Last Resort claims every character, and draws a box for each.
            if font.scalable and "LastResort" not in font.family_name.replace(" ", ""):
                fonts.append(font)
    return sorted(
        fonts,
        key=lambda font: (font.style_name != "Regular", "Sans" not in font.family_name, font.fname),
    )


@cache
def _hint() -> None:
    """Warn of a missing font. The cache keeps it to once."""
    log.warning(
        "No installed font has some characters of a label, so figures show boxes for them: "
        "install one that does, such as Noto Sans CJK, and draw again"
    )
