"""The style that all figures share, and their file form."""

import re
import warnings
from contextlib import AbstractContextManager
from io import BytesIO
from typing import Any

import matplotlib
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, ScalarFormatter

COLOURS = sns.color_palette("colorblind")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*", "<", ">")
DASHES = ("solid", "dashed", "dotted", "dashdot")
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "----", "++++", "oo")
"""Colour never tells two series apart alone: each also has its own marker, dashes or hatching."""
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def figure_style() -> AbstractContextManager[Any]:
    """Names are never read as mathematics, the viewer's fonts draw them, and the same figure gives the same bytes."""
    own = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "sparecap", "font.size": 9}
    own["axes.prop_cycle"] = cycler("color", COLOURS)
    return matplotlib.rc_context(sns.axes_style("whitegrid") | own)


def _tick(value: float, _: int | None) -> str:
    """No exponent and no offset, which a reader would have to find in a corner."""
    for size, letter in ((1e12, "T"), (1e9, "bn"), (1e6, "M")):
        if abs(value) >= size:
            return f"{value / size:,.10g}\N{NO-BREAK SPACE}{letter}"
    return f"{value + 0:,.9f}".rstrip("0").rstrip(".").replace("-", "\N{MINUS SIGN}")


def as_svg(figure: Figure | bytes) -> bytes:
    """The content of an SVG file."""
    if isinstance(figure, bytes):
        return figure
    buffer = BytesIO()
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if type(axis.get_major_formatter()) is ScalarFormatter:
                axis.set_major_formatter(FuncFormatter(_tick))
    with figure_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # The viewer's fonts draw the text.
        figure.savefig(buffer, format="svg", bbox_inches="tight", metadata={"Date": None, "Creator": None})
    return _NOT_XML.sub(b" ", buffer.getvalue())
