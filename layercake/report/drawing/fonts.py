"""Fonts for names in any script, so that a picture draws none as empty boxes."""

from functools import cache

from anyascii import anyascii
from matplotlib import font_manager, rcParams

# Fonts with many scripts that come with Windows, macOS or Linux.
FALLBACKS = (
    "Noto Sans", "Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei", "Microsoft YaHei",
    "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Hiragino Sans", "Arial Unicode MS",
)  # fmt: skip


def families() -> list[str]:
    """Return the fonts to draw with: those in matplotlib's settings, and then any fallbacks."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fallbacks = [name for name in FALLBACKS if name in installed]
    return list(dict.fromkeys([*rcParams["font.family"], *fallbacks]))


def drawable(text: str) -> str:
    """Return a text with each letter that no font has spelt in Latin letters."""
    if text.isascii():
        return text
    fonts = [_letters_of(family) for family in families()]
    return "".join(
        letter
        if letter.isascii() or any(ord(letter) in font for font in fonts)
        else anyascii(letter)
        for letter in text
    )


@cache
def _letters_of(family: str) -> frozenset[int]:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return frozenset(font_manager.get_font(path).get_charmap())
