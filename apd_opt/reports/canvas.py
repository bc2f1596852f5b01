"""What all pictures share: one style, text that stays as typed, and repeatable files."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

INK = "#1a1a1a"
MUTED = "#666666"
FAINT = "#b4b4b4"
# From Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE = "#0072b2"
VERMILION = "#d55e00"

_STYLE = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    # Text stays text, which can be searched and edited; journals refuse Type 3 fonts.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "apd-opt",
}
_NO_DATES: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_DPI = 200
_MAX_PIXELS = 6000
_NO_GLYPH = "Glyph .* missing from|Matplotlib currently does not support"


@contextmanager
def styled() -> Iterator[list[warnings.WarningMessage]]:
    """Draw in our style, whatever the user's is. Yields the complaints about missing glyphs."""
    with (
        matplotlib.style.context(["default", _STYLE]),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.filterwarnings("always", _NO_GLYPH)
        yield caught


def render(figure: Figure, kind: str) -> tuple[bytes, list[str]]:
    """A figure as a file of some kind, and a warning if that cannot show every name."""
    buffer = io.BytesIO()
    dpi = min(_DPI, _MAX_PIXELS / max(figure.get_size_inches()))
    with styled() as caught:
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=_NO_DATES[kind])
    if kind != "svg" and any(re.match(_NO_GLYPH, str(each.message)) for each in caught):
        remark = "the picture's font lacks some letters of the names; an .svg file keeps them"
        return buffer.getvalue(), [remark]
    return buffer.getvalue(), []
