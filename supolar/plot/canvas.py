"""Making and saving figures, with no display and no global state."""

from __future__ import annotations

import io
import logging

import matplotlib
from matplotlib.figure import Figure

logging.getLogger("matplotlib").setLevel(logging.ERROR)

COLOURS = ("black", "tab:red", "tab:blue")  # of z, x, y


def new_figure(width: float, height: float, title: str | None) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    if title:
        figure.suptitle(title.encode(errors="replace").decode(), parse_math=False, usetex=False)
    return figure


def render(figure: Figure, form: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context({"axes.formatter.useoffset": False, "svg.hashsalt": "supolar"}):
        figure.savefig(buffer, format=form, dpi=dpi)
    return buffer.getvalue()
