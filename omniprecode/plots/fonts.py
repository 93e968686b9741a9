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

from ..core.log import log

_Drawn = TypeVar("_Drawn", bound=Artist)
_BLANKS = {"Zs": " ", "Cf": ""}  # by Unicode category


def fit_fonts(drawn: _Drawn) -> _Drawn:
    """Give each text a fallback font for the characters that its own lacks."""
    for text in drawn.findobj(Text):
        if text.get_text().isascii():
            continue
        own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        lacking = {c for c in text.get_text() if c != "\n" and not own.get_char_index(ord(c))}
        # A space or a joiner has no shape, so it needs no other font.
        blanks = {c: _BLANKS[kind] for c in lacking if (kind := category(c)) in _BLANKS}
        if blanks:
            text.set_text(text.get_text().translate(str.maketrans(blanks)))
        missing = sorted(lacking - blanks.keys())
        families = [family for family in map(_family_with, missing) if family]
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        if len(families) < len(missing):
            _hint()
    return drawn


def check_fonts(labels: Iterable[str]) -> None:
    """Give the hint here, since a figure may be drawn in another process."""
    fit_fonts(Text(text=" ".join(labels)))


@cache
def _family_with(character: str) -> str | None:
    # The system is asked afresh, since Matplotlib's list lacks fonts installed after its first run.
    for path, font in _system_fonts():
        if font.get_char_index(ord(character)):
            font_manager.fontManager.addfont(path)
            return font.family_name
    return None


@cache
def _system_fonts() -> list[tuple[str, FT2Font]]:
    """Upright, regular, sans-serif ones first."""
    fonts = []
    for path in font_manager.findSystemFonts():
        with suppress(RuntimeError, OSError):  # a bitmap font, or a damaged one
            if (font := FT2Font(path)).scalable and "LastResort" not in font.family_name.replace(
                " ", ""
            ):
                fonts.append((path, font))
    return sorted(
        fonts,
        key=lambda own: (own[1].style_name != "Regular", "Sans" not in own[1].family_name, own[0]),
    )


@cache
def _hint() -> None:
    log.warning(
        "No installed font has some characters of a label, so figures show boxes for them: "
        "install one that does, such as Noto Sans CJK, and draw again"
    )
