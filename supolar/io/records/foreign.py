"""Read a recording from a local file, by ObsPy's plug-in for its format or by a reader in formats/.

`obspy.read` is not used: it takes a name for a URL or a pattern, unpacks archives, and loads pickles, which
can run code. This asks ObsPy's format plug-ins directly, and never the one for pickles.
"""

from __future__ import annotations

import contextlib
import functools
import io
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from importlib.metadata import entry_points
from typing import Any, NamedTuple

import numpy as np

from supolar.io.records.formats import columns, extras, miniseed3, passcal, sac, seg2
from supolar.io.records.store import Store
from supolar.messages import DataError, notice

_NEVER = ("PICKLE", "SEGY", "SU")
_COMMONEST = ("MSEED", "SAC", "SEG2", "RG16", "GSE2", "SEISAN", "SACXY")
_NAMES = {"SEG2": "SEG-2", "MSEED3": "miniSEED 3", "SAF": "SESAME ASCII", "TEXT": "columns of text"}

CHUNK = 1 << 21  # bytes of miniSEED that are decoded at a time


class Hints(NamedTuple):
    """What the user says of columns of text, which may not say it themselves."""

    dt: float | None = None
    order: str | None = None


@functools.cache
def _plugins() -> dict[str, tuple[Any, Any]]:
    """For each format, what recognises it and what reads it."""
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


def _record_length(path: str) -> int:
    """Of a miniSEED file that holds nothing but data records of one length; otherwise 0."""
    from obspy.io.mseed.util import get_record_information

    with open(path, "rb") as file:
        if file.read(7)[6:] not in (b"D", b"R", b"Q", b"M"):
            return 0
        file.seek(0)
        length = int(get_record_information(io.BytesIO(file.read(1 << 16)))["record_length"])
        file.seek(0)
        while data := file.read(CHUNK):
            if data[6::length].strip(b"DRQM") or data[7::length].strip(b" \0"):
                return 0
    return length


def _in_chunks(path: str, length: int, read: Any, store: Store) -> Iterator[Any]:
    """A trace that goes on in the next chunk is marked so. As in ObsPy, each record need only follow the last."""
    latest: dict[str, Any] = {}  # each channel's trace, by its name
    last_records: dict[bytes, int] = {}  # where in the file each channel's last record is, by the bytes of its name
    with open(path, "rb") as file:
        while len(data := file.read(CHUNK)) >= length:
            rows = np.frombuffer(data, np.int8, len(data) - len(data) % length).reshape(-1, length)
            start = file.tell() - len(data)
            names = rows[:, 8:20].view("S12")[:, 0].tolist()
            here = dict(zip(names, range(start, start + rows.size, length), strict=True))
            going_on = [last_records[name] for name in here if name in last_records]
            before = b"".join(os.pread(file.fileno(), length, place) for place in going_on)
            ends = {t.id: (t.stats.endtime + t.stats.delta).ns for t in read(io.BytesIO(before))} if before else {}
            last_records |= here
            for trace in read(io.BytesIO(data)):
                kept, name = store.keep(trace), trace.id
                gap = abs(trace.stats.starttime.ns - ends.pop(name, np.inf))
                if name in latest and gap <= 0.5e9 * trace.stats.delta:
                    extras.add(kept, follows=latest[name])
                latest[name] = kept
                yield kept
        if data:
            warnings.warn(f"the last {len(data)} bytes are no whole record", stacklevel=1)


def _rg16(path: str, read: Any) -> Any:
    try:
        return read(path, details=True)
    except ValueError:
        warnings.warn("its longer headers cannot be read, so the traces have no coordinates", stacklevel=1)
        return read(path)


def _by_obspy(path: str, name: str, store: Store) -> Iterable[Any]:
    if name not in _plugins():
        raise DataError("this ObsPy has no reader for it")
    read = _plugins()[name][1].load()
    if name == "MSEED" and os.path.getsize(path) > 2 * CHUNK and (length := _record_length(path)):
        return _in_chunks(path, length, read, store)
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
    _plugins()  # which checks that ObsPy can be had
    with without_chatter(what):
        try:
            traces = list(_traces(os.path.abspath(path), what, name, store, hints))
        except Exception as error:  # a reader may fail in any way on a damaged file
            why = " ".join(str(error).split())[:200] or type(error).__name__
            why = why if isinstance(error, DataError) else f"it cannot be read: {why}"
            raise DataError(f"{what} is taken for {_NAMES.get(name, name)}, but {why}") from None
    for trace in traces:
        trace.stats._format, trace.stats._file = name, what
    return traces
