"""Making and saving figures, with no display and no global state."""

from __future__ import annotations

import io
import logging

import matplotlib
from matplotlib.figure import Figure

logging.getLogger("matplotlib").setLevel(logging.ERROR)

COLOURS = ("black", "tab:red", "tab:blue")  # of z, x, y


class Canvas(Figure):
    def render(self, form: str, dpi: int) -> bytes:
        buffer = io.BytesIO()
        with matplotlib.rc_context({"axes.formatter.useoffset": False, "svg.hashsalt": "supolar"}):
            self.savefig(buffer, format=form, dpi=dpi)
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        """So that a notebook shows it, whether or not pyplot was imported."""
        return self.render("png", 100)


def new_figure(width: float, height: float, title: str | None) -> Canvas:
    figure = Canvas(figsize=(width + 1e-9, height + 1e-9), layout="constrained")  # or 10.2 inches may make 1,019 dots
    if title:
        figure.suptitle(title.encode(errors="replace").decode(), parse_math=False, usetex=False)
    return figure
