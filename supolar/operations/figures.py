"""The parameters of figures."""

from __future__ import annotations

import os

from supolar.messages import UsageError
from supolar.parameters import kinds
from supolar.parameters.options import Param

FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff")
IN_A_FIGURE = {"format": FORMATS}
STATION = Param("station", kinds.RANGES, None, "stations to take, counted from 1, as in 1,4,10-12")
TITLE = Param("title", kinds.TEXT, None, "the figure's title")
DPI = Param("dpi", kinds.integer(20, 600), "100", "its dots per inch")


def format_of(path: str | None, others: dict[str, str] | None = None) -> str:
    """The format that a file's suffix names. Stdout, and a file with none, get PNG."""
    suffix = os.path.splitext(path or "")[1][1:].lower() or "png"
    known = {name: name for name in FORMATS} | (others or {})
    if suffix not in known:
        raise UsageError(f"the suffix of {path} names no format; use one of {', '.join(known)}")
    return known[suffix]
