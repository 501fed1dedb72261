"""Each station's sensor axes, from a table of sensors such as supolorient writes."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np

from supolar.io.text.tables import Table
from supolar.io.traces.layout import scalar, table
from supolar.io.traces.lengths import SCALAR_OF, SCALED
from supolar.messages import DataError, UsageError
from supolar.methods.orientation import attitudes
from supolar.native import Array
from supolar.stations import geometry
from supolar.stations.headers import Headers

GAINS = ("zgain", "xgain", "ygain")
_UNKNOWN = ("", "nan", "-nan", "na", "n/a", "#n/a")


def holds_axes(rows: Table) -> bool:
    """If so, its tilt is the sensor's own, and not the turn of z towards x that other tables mean by it."""
    return bool({"tiltaz", *attitudes.COSINES} & set(rows.names))


def _values(rows: Table, name: str, default: float = np.nan) -> Array:
    """A column, with `default` where it is blank or nan, or if there is none."""
    found = np.full(len(rows.rows), default, float)
    if name in rows.names:
        column, some = rows.names.index(name), copy.copy(rows)
        known = ["".join(cells[column : column + 1]).lower() not in _UNKNOWN for _, cells in rows.rows]
        some.rows = [row for row, wanted in zip(rows.rows, known, strict=True) if wanted]
        found[known] = some.numbers(column)
    return found


def _of_angles(xaz: Array, tilt: Array, tiltaz: Array) -> Array:
    lean, towards, ahead = np.radians([tilt, tiltaz, xaz])
    z = np.column_stack([np.cos(lean), np.sin(lean) * np.cos(towards), np.sin(lean) * np.sin(towards)])
    x = attitudes.unit(np.column_stack([-np.tan(lean) * np.cos(ahead - towards), np.cos(ahead), np.sin(ahead)]))
    return np.stack([z, x, np.cross(z, x)], axis=1)


def _axes(rows: Table) -> Array:
    xaz, missing = _values(rows, "xaz"), [name for name in attitudes.COSINES if name not in rows.names]
    if len(missing) == len(attitudes.COSINES) and "xaz" in rows.names:
        return _of_angles(xaz, _values(rows, "tilt", 0), _values(rows, "tiltaz", 0))
    if missing:
        raise DataError(f"{rows.path} has no column {missing[0]}; it needs all nine cosines, or xaz, tilt and tiltaz")
    axes = np.column_stack([_values(rows, name) for name in attitudes.COSINES]).reshape(-1, 3, 3)
    aside = axes[:, 1, 1] + 1j * axes[:, 1, 2]
    skew = np.abs(axes @ axes.swapaxes(1, 2) - np.eye(3)).max(axis=(1, 2))
    off_xaz = np.abs(aside - np.abs(aside) * np.exp(1j * np.radians(xaz)))
    faults = {
        "its cosines are not those of three axes at right angles": skew > 0.03,
        "its xaz is not that of its cosines; correct those too, or delete their nine columns": (
            (off_xaz > 0.02) | (np.isnan(aside) & ~np.isnan(xaz))
        ),
    }
    for fault, where in faults.items():
        if where.any():
            raise DataError(f"{rows.path}, line {rows.rows[int(where.argmax())][0]}: {fault}")
    return axes


class SensorTable:
    """Rows are found by the header keys that the table names: with their scalars if it has those, else as stored."""

    def __init__(self, rows: Table, keys: Sequence[str] | None) -> None:
        self.path, known = rows.path, table("trace") | table("su") | table("segy")
        gains = np.column_stack([_values(rows, name, 1) for name in GAINS])
        if (gains <= 0).any():
            raise DataError(f"{rows.path}: a gain must be above 0")
        self.axes, self.gains = _axes(rows), gains
        self.axes[np.isnan(self.axes).any(axis=(1, 2))] = np.nan
        named = [name for name in rows.names if name in known and name not in SCALED]
        self.keys = keys or named or ["station"]
        if lacking := [key for key in self.keys if key not in rows.names]:
            raise UsageError(f"{rows.path} has no column {lacking[0]}; name the header keys that find its rows")
        self._scaled = {key for key in self.keys if SCALAR_OF.get(key) in rows.names}
        columns = [
            rows.numbers(rows.names.index(key))
            * (scalar(_values(rows, SCALAR_OF[key], 0)) if key in self._scaled else 1)
            for key in self.keys
        ]
        found: list[tuple[object, ...]] = list(map(tuple, np.round(np.column_stack(columns), 6).tolist()))
        self._by_id = "id" in rows.names and len(set(found)) < len(found)
        if self._by_id:
            found = [
                (*key, "".join(cells[rows.names.index("id") :][:1]))
                for key, (_, cells) in zip(found, rows.rows, strict=True)
            ]
        self._rows: dict[tuple[object, ...], int] = {}
        for row, key in enumerate(found):
            if not np.array_equal(self.axes[self._rows.setdefault(key, row)], self.axes[row], equal_nan=True):
                raise DataError(
                    f"{self.path}, line {rows.rows[row][0]}: a second row for {self._name(key)}; check tablekey="
                )

    def _name(self, key: tuple[object, ...]) -> str:
        return " ".join(f"{name}={value:.15g}" for name, value in zip(self.keys, key, strict=False))

    def __call__(self, headers: Headers) -> tuple[Array, Array]:
        """The axes, which are NaN where they are not known; and gains."""
        columns = [geometry.scaled(headers, key) if key in self._scaled else headers.key(key) for key in self.keys]
        values = [np.round(column.astype(float), 6).tolist() for column in columns]
        keys = list(zip(*values, *([headers.ids.tolist()] if self._by_id else []), strict=True))
        rows = [self._rows.get(key, -1) for key in keys]
        if -1 in rows:
            number, key = headers.key("station")[rows.index(-1)], keys[rows.index(-1)]
            raise DataError(f"{self.path} has no row for station {number} ({self._name(key)})")
        return self.axes[rows], self.gains[rows]
