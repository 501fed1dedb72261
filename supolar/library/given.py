"""What the functions accept as data. Each form runs an operation, and gives its results in a form to match."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from supolar.flow import loop, outputs
from supolar.flow.section import Collector
from supolar.flow.stacked import Stacked
from supolar.io.precision import narrowed
from supolar.library.dataset import Dataset
from supolar.library.function import Call
from supolar.library.recorded import Recorded
from supolar.messages import DataError, UsageError, tally
from supolar.methods.gather import COMPONENTS
from supolar.native import LARGEST, Array
from supolar.operations import naming
from supolar.operations import section as drawing
from supolar.operations.base import Operation, Result, joined
from supolar.operations.picture import Panels
from supolar.operations.stack import Stack
from supolar.stations import obspy_segy, section
from supolar.stations.gather import Stations, second_source, upright
from supolar.stations.headers import Stated

Data: TypeAlias = Any  # an array, an ObsPy Stream or a Dataset

_OF_HEADERS = "key compkey comps blocks incomplete hold ensemble xkey pickkey pickunit anglekey srckey stackkey"


def is_stream(data: Data) -> bool:
    return not isinstance(data, Dataset) and hasattr(data, "traces")


def _check_lengths(call: Call, count: int) -> None:
    for name, value in call.options.values(call.options.given).items():
        if name != "p" and isinstance(value, np.ndarray) and value.shape not in ((), (count,)):
            raise UsageError(f"{name} needs one finite value, or one for each of the {count} stations")


class Bare:
    """An array, or a Stream whose channel codes name the components. It is one gather."""

    def __init__(self, call: Call, data: Data, second: Data = None, pressure: bool = False) -> None:
        o = self.options = call.options
        o.refuse(_OF_HEADERS, "on data without headers")
        call.absent.extend(_OF_HEADERS.split())
        self._recorded = Recorded(data, o.order, pressure and o.p is None) if is_stream(data) else None
        order, dt = o.order or COMPONENTS, o.dt
        if self._recorded:
            order, dt, data = self._recorded.order, dt or self._recorded.dt, self._recorded.data
            data = data[0] if len(data) == 1 else data
        self._slots = [COMPONENTS.index(name) for name in order]
        self._two = order if len(order) == 2 and not o.order else None  # components that no keyword named
        try:
            with np.errstate(over="ignore"):
                whole = isinstance(data, np.ndarray) and not np.ma.isMaskedArray(data) and data.dtype.kind in "iu"
                samples = (
                    narrowed(data) if whole and data.ndim else np.ma.filled(np.ma.asarray(data, np.float32), np.nan)
                )
        except (ValueError, TypeError):
            raise UsageError("the data must be an ObsPy Stream, or numbers in components of one length") from None
        self._single = samples.ndim == 2
        samples = samples[None] if self._single else samples
        if samples.ndim != 3 or samples.shape[1] != len(order) or not samples.size:
            raise UsageError(
                f"the data are shaped {np.shape(data)}; expected ({len(order)}, samples) or (stations, {len(order)}, "
                "samples); order='zy' or 'xy' names two components"
            )
        good = np.abs(samples) <= LARGEST
        tally("{} NaN or infinite samples were taken as 0", good.size - int(np.count_nonzero(good)))
        full = np.zeros((len(samples), 3, samples.shape[-1]), np.float32)
        full[:, self._slots] = np.where(good, samples, 0)
        count = len(full)
        if o.x is not None and count > 1 and np.ndim(o.x) == 0:
            raise UsageError(f"x needs a position for each of the {count} stations, not their spacing")
        _check_lengths(call, count)
        stated = {
            name: np.zeros(count) + value
            for name, value in o.values(("t0", "x", "offset", "cdp")).items()
            if value is not None
        }
        if self._recorded:
            stated["t0"] += 0 if np.ndim(o.t0) else self._recorded.starts
            stated |= self._recorded.keys(stated["t0"])
        self._sizes = self._recorded.sizes if self._recorded else np.full(count, full.shape[-1])
        self.gather: Stations = Stations(
            upright(full, o.zpos),
            dt or 0.0,
            stated.pop("t0"),
            stated.pop("x", None),
            "".join(name for name in COMPONENTS if name in order),
            {} if second is None else second_source(Bare(call, second).gather.data),
            headers=Stated(count, **stated),
        )
        if pressure:
            self.gather = self.gather._replace(others={"p": self._pressure(full[:, 0].shape)})
        self.gather = self.gather.levelled() if o.demean else self.gather
        if second is not None and self.gather["x2"].shape != full[:, 0].shape:
            raise UsageError("the two sources' data must have one shape")

    def _pressure(self, shape: tuple[int, ...]) -> Array:
        found = self._recorded.pressure if self._recorded and self.options.p is None else self.options.p
        if found is None or np.atleast_2d(found).shape != shape:
            raise UsageError(f"this needs the pressure; give p=, shaped {shape[self._single :]}")
        return np.where(np.abs(found) <= LARGEST, found, 0).astype(np.float32).reshape(shape)

    def _values(self, result: Array) -> Any:
        """A result with a row for each station, without that axis if the input had none."""
        return result[0] if self._single else result

    def _chosen(self, wanted: Any) -> Stations:
        if not wanted:
            return self.gather
        if (last := max(span[-1] for span in wanted)) > len(self.gather):
            raise DataError(f"station={last} was asked for, and the data have {len(self.gather)}")
        return self.gather.some(np.unique(np.concatenate(wanted)) - 1)

    def _each(self, gather: Stations) -> Iterator[Stations]:
        """Stations that differ in length, one at a time and without the zeros that filled them."""
        for k, size in enumerate(self._sizes[gather.numbers - 1]):
            one = gather.some(np.array([k]))
            others = {name: values[..., :size] for name, values in one.others.items()}
            yield one._replace(data=np.ascontiguousarray(one.data[..., :size]), others=others)

    def _apply(self, operation: Operation, gather: Stations, as_rows: bool) -> Result:
        """With `as_rows`, a station that the window misses is left out, as one after a gap may be."""
        if self._two:
            operation.adopt(self._two)
        if not np.ptp(self._sizes):
            return operation.apply(gather)
        if operation.whole or operation.neighbours or isinstance(operation, Stack):
            raise DataError("the stations differ in length; supolar.read(stream, align=True) gives them one")

        def filled(values: Array) -> Array:
            return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, gather.ns - values.shape[-1])])

        parts, stations = {}, list(self._each(gather))
        ends = [
            operation.windows.limits(one.headers) if as_rows and operation.windows else (-np.inf, np.inf)
            for one in stations
        ]
        hit = [lo < one.times()[0, -1] and hi > one.t0[0] for one, (lo, hi) in zip(stations, ends, strict=True)]
        tally("{} stations have no samples in the window, and were left out", hit.count(False) * any(hit))
        for k in np.flatnonzero(hit).tolist() or [0]:
            found = operation(stations[k])
            data = None if found.stations is None else filled(found.stations)
            parts[k] = found._replace(stations=data, sections=[*map(filled, found.sections)], rows=found.owners())
        return Result.joined(parts)

    def _run(self, operation: Operation, as_rows: bool = False) -> tuple[Result, dict[str, Array]]:
        usual = [range(1, min(operation.usual, len(self.gather)) + 1)] if operation.usual else None
        result = self._apply(operation, gather := self._chosen(operation.chosen or usual), as_rows)
        leading = {} if result.rows is None else {"station": gather.numbers[result.rows]}
        names = naming.columns(gather.headers, result) if result.table else {}
        table = operation.tabulate({**leading, **result.table, **names}) if result.table else {}
        return result, dict(naming.only(joined([table, operation.finish(True)]), list(names)))

    def table(self, operation: Operation) -> dict[str, Any]:
        table = self._run(operation, as_rows=True)[1]
        return table if "station" in table else {name: self._values(values) for name, values in table.items()}

    def sections(self, operation: Operation) -> list[Array]:
        return [self._values(section) for section in self._run(operation)[0].sections]

    def figure(self, operation: Operation) -> Any:
        return operation.figure(self._run(operation, as_rows=True)[0].details)

    def section(self) -> section.Section:
        gather = self._chosen(self.options.station)
        labels = gather.numbers if gather.x is None else gather.x
        if self._two:
            drawing.adopt(self.options, self._two)
        found = section.collect(section.columns(gather, gather.headers, labels, *drawing.limits(self.options)))
        return found._replace(axis="" if gather.x is None else "x (m)")

    def stacked(self, operation: Stack) -> Array:
        operation.add(*self._apply(operation, self.gather, False).details)
        sums = np.array([data for _, _, data in operation.stacked()], np.float32)
        return upright(sums, self.options.zpos)[:, self._slots]

    def stations(self, operation: Operation) -> Data:
        result = upright(np.asarray(self._run(operation)[0].stations), self.options.zpos)
        own = self._recorded is not None and self._recorded.pressure is not None
        result = result[:, [*self._slots, *range(3, result.shape[1] * own)]]
        return self._recorded.refilled(result, operation.letters) if self._recorded else self._values(result)


class Headed:
    """A Dataset, or a Stream that was read from SU or SEG-Y. It goes the way that a program's input does."""

    def __init__(self, call: Call, data: Data, second: Data = None) -> None:
        self.options, self._stream = call.options, data if is_stream(data) else None
        self.dataset, self._second = as_dataset(data), None if second is None else as_dataset(second)
        call.options.refuse("t0 x offset cdp p", "on data with headers, which hold it")
        if any(np.ndim(value) for value in call.options.values(("angle", "tilt", "picks")).values()):
            _check_lengths(call, sum(map(len, self.dataset._open(call.options).batches())))

    def _run(self, operation: Operation, output: Any) -> Any:
        source = self.dataset._open(self.options, operation.needs, operation.others)
        second = None if self._second is None else self._second._open(self.options, operation.needs)
        loop.run(operation, output, source=source, second=second)
        return output

    def _traces(self, operation: Operation, kind: type[outputs.Output]) -> Dataset:
        return self.dataset._like(self._run(operation, kind(io.BytesIO())).target)

    def _as_stream(self, dataset: Dataset) -> Any:
        """For results that are not the input's traces, one for one."""
        import obspy

        form = dataset._open().format
        return obspy.read(io.BytesIO(dataset._raw), form.kind.upper(), byteorder=form.order)

    def table(self, operation: Operation) -> dict[str, Any]:
        return joined(self._run(operation, outputs.Rows()).tables)

    def sections(self, operation: Operation) -> list[Array]:
        traces, count = self._traces(operation, outputs.Sections).traces, operation.sections
        return [traces[k::count].copy() for k in range(count)]

    def figure(self, operation: Operation) -> Any:
        return self._run(operation, outputs.Drawing()).figure

    def section(self) -> section.Section | Panels:
        return Collector(self.dataset._open(self.options)).collect()

    def stacked(self, operation: Stack) -> Data:
        found = self._traces(operation, Stacked)
        return found if self._stream is None else self._as_stream(found)

    def stations(self, operation: Operation) -> Data:
        picked = self._second is not None or self.options.get("srckey")
        found = self._traces(operation, outputs.Picked if picked else outputs.Stations)
        if picked:
            found._keywords["order"] = self.options.order or "xy"
        if self._stream is None:
            return found
        blocks = list(found._open().traces())
        return (
            obspy_segy.refilled(self._stream, blocks)
            if sum(map(len, blocks)) == len(self._stream) and not picked
            else self._as_stream(found)
        )


def has_headers(data: Data) -> bool:
    return isinstance(data, Dataset) or (is_stream(data) and obspy_segy.has_headers(data))


def as_dataset(data: Data) -> Dataset:
    if not has_headers(data):
        raise UsageError("the two sources' data must be of one form")
    return data if isinstance(data, Dataset) else Dataset(obspy_segy.as_file(data))


def given(call: Call, data: Data, second: Data = None, pressure: bool = False) -> Bare | Headed:
    return Headed(call, data, second) if has_headers(data) else Bare(call, data, second, pressure)
