"""Where figures and tables go, and which stations are in them."""

from __future__ import annotations

import itertools
import os
import stat
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from supolar.messages import DataError, UsageError
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.batch import Batch

FIGURE_FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff")
STATION = Param("station", kinds.RANGES, None, "stations to take, counted from 1, as in 1,4,10-12")
TITLE = Param("title", kinds.TEXT, None, "the figure's title")
DPI = Param("dpi", kinds.integer(20, 600), "100", "its dots per inch")


def format_of(path: str | None, others: dict[str, str] | None = None) -> str:
    """The format that a file's suffix names. Stdout, and a file with none, get PNG."""
    suffix = os.path.splitext(path or "")[1][1:].lower() or "png"
    known = {name: name for name in FIGURE_FORMATS} | (others or {})
    if suffix not in known:
        raise UsageError(f"the suffix of {path} names no format; use one of {', '.join(known)}")
    return known[suffix]


def chosen(batch: Batch, wanted: Sequence[range] | None) -> Iterator[Batch]:
    """The runs of a batch's stations that station= names."""
    keep = np.full(len(batch), wanted is None)
    for span in wanted or ():
        keep |= (batch.numbers >= span.start) & (batch.numbers < span.stop)
    for a, b in itertools.pairwise([0, *(np.flatnonzero(np.diff(keep)) + 1), len(batch)]):
        if b > a and keep[a]:
            yield batch[a:b]


def until_last(batches: Iterable[Batch], options: Options, read_all: bool = False) -> Iterator[Batch]:
    """Stop reading a file after the last station wanted, and complain if the stream ends before it.

    A pipe is read to its end, since closing it would fail the stage before.
    """
    last, reached = max((span[-1] for span in options.station or ()), default=0), 0
    may_stop = last and not read_all and stat.S_ISREG(os.fstat(0).st_mode)
    for batch in batches:
        yield batch
        reached = batch.first + len(batch) - 1
        if may_stop and reached >= last:
            return
    if reached < last:
        raise DataError(f"station={last} was asked for, and the stream has {reached}")
