"""Which long record a piece belongs to."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from supolar.io.traces import labels
from supolar.stations.batch import Batch
from supolar.stations.headers import Headers


class RecordKey(NamedTuple):
    """What the pieces of one record share. Each attribute of a sensor is a record of its own."""

    name: str  # NET.STA.LOC.CH, or ''
    origin: int  # when its time axis is 0, in microseconds since 1970
    tracf: int
    cdp: int
    mark: int


def record_keys(headers: Headers) -> list[RecordKey]:
    columns = (headers.ids, headers.origins, *map(headers.key, ("tracf", "cdp", "mark")))
    return list(map(RecordKey._make, zip(*(column.tolist() for column in columns), strict=True)))


def records_or_numbers(headers: Headers) -> list[Hashable]:
    """For each station, its record's key; or its number, if it is no piece."""
    numbers, pieces = headers.key("station").tolist(), headers.flagged(labels.PIECE)
    if not pieces.any():
        return numbers
    each = zip(record_keys(headers), pieces, numbers, strict=True)
    return [key if is_piece else number for key, is_piece, number in each]


class KeyCache:
    """Gives `record_keys` faster, for a stream of many pieces: names and dates are remembered by their bytes."""

    _CHANGING = ("tracl", "fldr", "ns", "delrt", "f1", "ungpow", "shortpad")  # along a record

    def __init__(self) -> None:
        self._known: dict[bytes, RecordKey] = {}

    def __call__(self, batch: Batch) -> list[RecordKey]:
        shape = batch.traces.shape
        headers = batch.traces.raw[batch.leaders, : shape.header]
        for name in self._CHANGING:
            headers[:, shape.format.layout.field(name).bytes] = 0
        rows = [row.tobytes() for row in headers]
        if not all(row in self._known for row in rows):
            self._known.update(zip(rows, record_keys(Headers([batch])), strict=True))
        return [self._known[row] for row in rows]
