"""Read ObsPy's waveform formats from a local file.

`obspy.read` is not used: it takes a name for a URL or a pattern, unpacks archives, and loads pickles, which
can run code. This asks ObsPy's format plug-ins directly, and never the one for pickles.
"""

from __future__ import annotations

import contextlib
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from importlib.metadata import entry_points
from typing import Any

from supolar.io.source import Source
from supolar.messages import DataError, notice

_NEVER = ("PICKLE", "SEGY", "SU")
_COMMONEST = ("MSEED", "SAC", "SEG2", "RG16", "GSE2", "SEISAN", "SACXY")


def _plugins() -> Iterator[tuple[str, Any, Any]]:
    points = entry_points()
    names = {point.name for point in points.select(group="obspy.plugin.waveform")} - set(_NEVER)
    for name in [n for n in _COMMONEST if n in names] + sorted(names - set(_COMMONEST)):
        plugin = points.select(group=f"obspy.plugin.waveform.{name}")
        if {"isFormat", "readFormat"} <= plugin.names:
            yield name, plugin["isFormat"], plugin["readFormat"]


@contextlib.contextmanager
def _without_chatter(what: str) -> Iterator[None]:
    """ObsPy's warnings about the data become notices; those about ObsPy itself are dropped."""
    with warnings.catch_warnings(record=True) as caught, contextlib.redirect_stdout(sys.stderr):
        warnings.simplefilter("always")
        yield
    for warning in caught:
        text = " ".join(str(warning.message).split())
        routine = text.startswith(("Many companies", "Sample spacing read", "Non-zero value found in Trace's 'DELAY'"))
        if issubclass(warning.category, UserWarning) and "Deprecat" not in warning.category.__name__ and not routine:
            notice(f"{what}: ObsPy says: {text[:300]}", text[:30])


def _recognises(test: Any, path: str) -> bool:
    try:
        return bool(test.load()(path))
    except Exception:  # a plug-in may fail in any way on a file that is not its own
        return False


def read_file(path: str, what: str) -> list[Any] | None:
    """The ObsPy traces in a file, each with its format in stats._format; None if no plug-in knows it."""
    path = os.path.abspath(path)
    with _without_chatter(what):
        for name, test, read in _plugins():
            if _recognises(test, path):
                try:
                    traces = list(read.load()(path, **({"details": True} if name == "RG16" else {})))
                except Exception as error:
                    raise DataError(f"{what} looks like {name}, but ObsPy cannot read it: {str(error)[:200]}") from None
                for trace in traces:
                    trace.stats._format = name
                return traces
    return None


@contextlib.contextmanager
def spooled(source: Source) -> Iterator[str]:
    """The rest of a stream as a temporary file, since ObsPy needs to seek."""
    with tempfile.NamedTemporaryFile() as file:
        while data := source.read(1 << 20):
            file.write(data)
        source.check_end()
        file.flush()
        yield file.name
