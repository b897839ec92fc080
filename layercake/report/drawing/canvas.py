"""An empty matplotlib figure in our style, and saving one."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from layercake.report.drawing.fonts import families

WIDTH = 9.0  # inches

# Names such as $x_1$ are text, not formulas.
STYLE: Any = {"text.parse_math": False, "text.usetex": False, "font.size": 8.5}
# Publishers refuse the Type 3 fonts that matplotlib embeds by default.
TRUETYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}


# Matplotlib's settings and Python's warning filters are shared, so threads take turns with them.
_drawing = threading.RLock()


@contextmanager
def in_our_style() -> Iterator[None]:
    """Draw with our settings, while no other thread does."""
    with _drawing, rc_context(STYLE | {"font.family": families()}):
        yield


class _Picture(Figure):
    def savefig(self, fname: Any, **settings: Any) -> None:
        """Save the figure in our style, with TrueType fonts."""
        # A `PdfPages` embeds its fonts later, as the user's settings say, and the text must agree.
        fonts = {} if type(fname).__name__ == "PdfPages" else TRUETYPE
        with in_our_style(), rc_context(fonts):
            super().savefig(fname, **settings)

    def _repr_png_(self) -> bytes:
        """Return the figure for Jupyter, which shows a plain one only once pyplot is set up."""
        return figure_bytes(self, "png", dpi=100)


@contextmanager
def canvas(height: float, width: float = WIDTH) -> Iterator[Figure]:
    """Give an empty figure of so many inches, to be drawn on in our style."""
    with in_our_style():
        yield _Picture(figsize=(width, min(height, 200)), layout="constrained")


def figure_bytes(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """Return a figure as the content of an svg, png or pdf file."""
    out = io.BytesIO()
    with _drawing, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(out, format=kind, dpi=dpi)
    return out.getvalue()
