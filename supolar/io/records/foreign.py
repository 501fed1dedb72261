"""Read a recording from a local file, by ObsPy's plug-in for its format or by a reader in formats/.

`obspy.read` is not used: it takes a name for a URL or a pattern, unpacks archives, and loads pickles, which
can run code. This asks ObsPy's format plug-ins directly, and never the one for pickles.
"""

from __future__ import annotations

import contextlib
import functools
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from supolar.io.records.formats import columns, miniseed2, miniseed3, passcal, sac, seg2
from supolar.io.records.store import Store
from supolar.messages import DataError, notice

_NEVER = ("PICKLE", "SEGY", "SU")
_COMMONEST = ("MSEED", "SAC", "SEG2", "RG16", "GSE2", "SEISAN", "SACXY")
_NAMES = {"SEG2": "SEG-2", "MSEED3": "miniSEED 3", "SAF": "SESAME ASCII", "TEXT": "columns of text"}


class Hints(NamedTuple):
    """What the user says of columns of text, which may not say it themselves."""

    dt: float | None = None
    order: str | None = None


@functools.cache
def _plugins() -> dict[str, tuple[Any, Any]]:
    """For each format, what recognises it and what reads it."""
    from importlib.metadata import entry_points

    try:
        import obspy  # noqa: F401
    except Exception as error:  # or each plug-in would fail in turn, and the file would pass for an unknown kind
        raise DataError(
            f"cannot import ObsPy, which reads all but SU and SEG-Y: {error}; pip install --upgrade obspy"
        ) from None
    formats = {point.name: point.dist for point in entry_points(group="obspy.plugin.waveform") if point.dist}
    offered = {(point.group, point.name): point for dist in set(formats.values()) for point in dist.entry_points}
    names, found = formats.keys() - set(_NEVER), {}
    for name in [n for n in _COMMONEST if n in names] + sorted(names - set(_COMMONEST)):
        test, read = (offered.get((f"obspy.plugin.waveform.{name}", role)) for role in ("isFormat", "readFormat"))
        if test and read:
            found[name] = test, read
    return found


@contextlib.contextmanager
def without_chatter(what: str) -> Iterator[None]:
    """ObsPy's warnings about the data become notices; those about ObsPy itself are dropped."""
    with warnings.catch_warnings(record=True) as caught, contextlib.redirect_stdout(sys.stderr):
        warnings.simplefilter("always")
        yield
    for warning in caught:
        text = " ".join(str(warning.message).split())
        routine = text.startswith("Sample spacing read")
        if issubclass(warning.category, UserWarning) and "Deprecat" not in warning.category.__name__ and not routine:
            notice(f"{what}: ObsPy says: {text[:300]}", text[:30])


def _recognises(test: Any, path: str) -> bool:
    try:
        return bool(test.load()(path))
    except Exception:  # a plug-in may fail in any way on a file that is not its own
        return False


def recognise(path: str) -> str | None:
    """The name of a file's format, if it is one of ObsPy's or columns of text."""
    with warnings.catch_warnings(), contextlib.redirect_stdout(sys.stderr):
        warnings.simplefilter("ignore")
        for name, (test, _) in _plugins().items():
            if _recognises(test, os.path.abspath(path)):
                return name
    with open(path, "rb") as file:
        return "TEXT" if columns.looks_like_table(file.read(1 << 14)) else None


def _rg16(path: str, read: Any) -> Any:
    try:
        return read(path, details=True)
    except ValueError:
        warnings.warn("its longer headers cannot be read, so the traces have no coordinates", stacklevel=1)
        return read(path)


def _reader(name: str) -> Any:
    if name not in _plugins():
        raise DataError("this ObsPy has no reader for it")
    return _plugins()[name][1].load()


def _by_obspy(path: str, name: str, store: Store) -> Iterable[Any]:
    read = _reader(name)
    if name == "SAC":
        stream = sac.read(path, read)
    elif name == "SACXY":
        stream = read(path, **sac.UNROUNDED)
    elif name == "RG16":
        stream = _rg16(path, read)
    else:
        stream = read(path)
    return map(store.keep, stream)


def _traces(path: str, what: str, name: str, store: Store, hints: Hints) -> Iterable[Any]:
    if name == "MSEED" and (length := miniseed2.record_length(path)):
        return miniseed2.read(path, length, lambda chunk: _reader(name)(chunk), store)
    if name == "MSEED3":
        return miniseed3.read(path, store)
    if name == "SEG2":
        return map(store.keep, seg2.read(path))
    if name == "PASSCAL":
        return map(store.keep, passcal.read(path))
    if name == "SAF":
        return map(store.keep, columns.read_sesame(path, what))
    if name == "TEXT":
        return map(store.keep, columns.read_table(path, what, hints.dt, hints.order))
    return _by_obspy(path, name, store)


def read_file(path: str, what: str, name: str, store: Store, hints: Hints) -> list[Any]:
    """The ObsPy traces in a file of the format `name`, which each has in stats._format. Messages call it `what`."""
    if name not in ("MSEED", "MSEED3"):
        _plugins()  # which checks that ObsPy can be had
    with without_chatter(what):
        try:
            traces = list(_traces(os.path.abspath(path), what, name, store, hints))
        except Exception as error:  # a reader may fail in any way on a damaged file
            why = " ".join(str(error).split())[:200] or type(error).__name__
            why = why if isinstance(error, DataError) else f"it cannot be read: {why}"
            raise DataError(f"{what} is taken for {_NAMES.get(name, name)}, but {why}") from None
    for trace in traces:
        vars(trace.stats).update(_format=name, _file=what)
    return traces
