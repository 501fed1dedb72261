"""Read SU or SEG-Y once, front to back, as blocks of traces."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from supolar.frozen import Frozen
from supolar.io.environment import PART_VARIABLE
from supolar.io.source import Source, unzipped
from supolar.io.traces import detect, scaling, segy, spare, timing
from supolar.io.traces.block import Shape, Traces
from supolar.io.traces.format import MAX_SAMPLES, Format, Overrides
from supolar.io.traces.layout import HEADER, SAMPLING, trace_codes
from supolar.io.traces.samples import FORMATS, IBM, NATIVE, suspicion
from supolar.messages import DataError, notice
from supolar.native import Array

BLOCK = 1 << 21
_FIRST = 12  # traces from which the scaling is chosen, and the spare bytes are judged


class _Sign(Frozen):
    """A value of a header key, by which a trace is known."""

    key: str
    value: int


def open_source(file: Any) -> Source:
    return unzipped(Source(file))


class Reader:
    def __init__(self, source: Source, given: Overrides, block: int = BLOCK) -> None:
        self.source, self.given, self.block = source, given, block
        self.is_part = PART_VARIABLE in os.environ
        if source.peek(1):
            self.format = detect.read_format(source, given)
        elif self.is_part:
            self.format = Format("su", NATIVE)
        else:
            raise DataError("the input is empty")
        form = self.format
        self.binary = segy.BinaryHeader(form.file_header, form.order) if form.kind == "segy" else None
        self.count = 0  # traces so far
        self.trailer = b""
        self.on_block: Callable[[int], None] = lambda size: None
        self._trailers = int(self.binary["xtrailers"]) if self.binary else 0
        self._promised = max(int(self.binary["xtraces"]), 0) if self.binary and not self.is_part else 0
        self._reserve = max(self._trailers, 0) * segy.TEXT_BLOCK
        self._sizing = [] if given.ns else ["ns", "xns"] if form.extra else ["ns"]  # the keys that set a trace's size
        self._sizing += ["xheaders"] if form.extra else []
        self._samples_checked = bool(given.code or given.sample_order)
        self._swapped = self._in_other_order()
        self._wraps = 0  # what is missing from a 16-bit count of samples
        if form.kind == "su" and len(header := source.peek(HEADER)) == HEADER:
            shape = Shape(form, given.ns or int(form.layout.first(header, "ns")), 0.0)
            form.from_segy = spare.shows_segyread(form, self._first_headers(shape))

    def _first_headers(self, shape: Shape) -> Array:
        """(trace, byte): the headers of the first few traces, if they are of this shape."""
        count = min(_FIRST, 1 + 8 * BLOCK // shape.bytes)
        rows = [self.source.peek(HEADER, k * shape.bytes) for k in range(count)]
        rows = [row for row in rows if len(row) == HEADER and row[SAMPLING] == rows[0][SAMPLING]]
        return np.frombuffer(b"".join(rows), np.uint8).reshape(-1, HEADER)

    def _choose_scaling(self, first: Array) -> None:
        """SU's samples are taken as weighted, since segyread applies trwf and leaves it in the header."""
        form, scale = self.format, self.given.scale
        overlaid = any(field.bytes.stop > 204 and field.start < 212 for field in (form.overlay or {}).values())
        if form.kind == "segy":
            integers = FORMATS[form.code].kind != "f" and form.code != IBM
            constants = form.layout if form.revision and not overlaid else None
            form.scaling = scaling.choose(form.layout, first, integers, constants, scale)
            return
        constants = form.leftovers if spare.has_constants(form, first) and not overlaid else None
        if scale not in ("auto", "joined"):
            form.scaling = scaling.choose(form.layout, first, False, constants, scale)
        elif constants:
            form.scaling = scaling.for_constants(constants, first, scale)

    def _unwrapped(self, header: bytes, size: int, own: int) -> int:
        """For a count that overflowed its 16 bits: the multiple of 65536 at which the next trace begins."""
        width = self.format.width
        if own and self.source.peek(4, size + own * width + SAMPLING.start) == header[SAMPLING]:
            return 0
        if own and detect.likeness(self.source, size + own * width, self._reserve) >= 0:
            return 0
        for more in range(65536, MAX_SAMPLES - own, 65536):
            length = size + (own + more) * width
            fit = detect.likeness(self.source, length, self._reserve)
            if self.source.available(length) < length:
                break
            if fit >= 0 and self.source.peek(4, length + SAMPLING.start) in (header[SAMPLING], b""):
                notice(f"ns is {own} in the headers, whose 16 bits overflowed; using {own + more}; ns= overrides")
                return more
        return 0

    def _in_other_order(self) -> _Sign | None:
        """A key of SU's sampling, and how its first value would read in a trace of the other byte order."""
        header = self.source.peek(HEADER)
        if self.format.kind == "su" and len(header) == HEADER and not (self.given.ns or self.given.dt):
            for key in ("dt", "ns"):
                high, low = divmod(int(self.format.layout.first(header, key)), 256)
                if high != low:
                    return _Sign(key, low * 256 + high)
        return None

    def _refuse_join(self, header: bytes) -> None:
        """Stop where `cat` has added a file that cannot follow this one."""
        advice = "supolcat FILE FILE joins such files"
        if self._swapped and self.format.layout.first(header, self._swapped.key) == self._swapped.value:
            raise DataError(f"the byte order changes at trace {self.count + 1}; {advice}")
        no_trace = segy.is_text(header[:HEADER]) or not any(header)
        if (
            no_trace
            and segy.is_text(self.source.peek(segy.TEXT_BLOCK), b"\0")
            and segy.byte_order(self.source.peek(segy.FILE_HEADER))
        ):
            raise DataError(f"another SEG-Y file begins after trace {self.count}; {advice}")

    def _length(self, header: bytes, size: int, previous: int) -> int:
        """The samples in the trace ahead: the count that its neighbour in the stream bears out."""
        layout, number = self.format.layout, self.count + 1
        if self.given.ns:
            return self.given.ns
        own = int((self.format.extra and layout.first(header, "xns")) or layout.first(header, "ns"))
        common, other = previous, "the trace before"
        if self.binary:
            extended = int(self.binary["xns"])
            common, other = extended if extended > 0 else int(self.binary["ns"]), "the binary header"
            if extended > 65535 and own in (0, 65535, extended & 65535):
                own = common
            elif own in (common, 0) and not extended:
                self._wraps = self._unwrapped(header, size, common) if number == 1 else self._wraps
                if self._wraps:
                    return common + self._wraps
        elif not own:
            raise DataError(f"trace {number} has ns=0; the stream is damaged, or needs ns=")
        trials = [n for n in dict.fromkeys((own, common, previous)) if 0 < n <= MAX_SAMPLES]
        if not trials:
            raise DataError(
                f"trace {number} has ns={own} and {other} {common}; it must be from 1 to {MAX_SAMPLES}; give ns="
            )
        if self.binary and self.binary["fixed"] == 1 and common in trials:
            trials.sort(key=lambda n: n != common)
        ns = trials[0]
        if len(trials) > 1:
            fit = {n: detect.likeness(self.source, size + n * self.format.width, self._reserve) for n in trials}
            likely = [n for n in trials if fit[n] > 0]
            ns = min(likely) if likely else max(trials, key=lambda n: fit[n] == 0)
        if ns != own or (self.binary and ns != common and (number == 1 or self.binary["fixed"] == 1)):
            notice(f"ns is {own} in trace {number} and {common} in {other}; using {ns}; ns= overrides", "ns differs")
        return ns

    def next_shape(self, previous: int = 0) -> Shape | None:
        """The shape of the trace ahead, without its interval; None where the traces end."""
        form, number = self.format, self.count + 1
        need = HEADER * (2 if form.extra else 1)
        left = self.source.available(need + self._reserve) - self._reserve
        header = self.source.peek(need)
        if self._trailers and (left == 0 or self.count == self._promised > 0 or segy.is_text(header[:HEADER])):
            return None
        if not header and not self._reserve:
            return None
        if left < need:
            self.source.check_end()
            where = "its header" if not self._reserve else "it or the trailer"
            raise DataError(f"trace {number} is cut short: the stream ends within {where}")
        if self.count:
            self._refuse_join(header)
        extra = form.extra and int(form.layout.first(header, "xheaders"))
        size = HEADER * (1 + (extra if 0 < extra <= form.extra else form.extra))
        return Shape(form, self._length(header, size, previous), 0.0, size)

    def _read_rows(self, length: int, count: int) -> Array:
        """Up to `count` whole traces that have the first one's size."""
        if self._trailers < 0 and self._promised:
            count = min(count, self._promised - self.count)
        if self._reserve or length > self.block:  # look first: a damaged count must not be allocated
            count = min(count, (self.source.available(count * length + self._reserve) - self._reserve) // length)
        buffer = np.empty(count * length, np.uint8)
        got = self.source.read_into(buffer.data)
        raw = buffer[: got - got % length].reshape(-1, length)
        if not len(raw):
            self.source.check_end()
            got = got or self.source.available(length + self._reserve) - self._reserve
            raise DataError(f"trace {self.count + 1} is cut short: the stream ends after {got} of its {length} bytes")
        same = np.ones(len(raw), bool)
        for key in self._sizing:
            values = self.format.layout.get(raw, key)
            same &= values == values[0]
        if self._swapped:
            same &= self.format.layout.get(raw, self._swapped.key) != self._swapped.value
        if self._trailers < 0:
            same[1:] &= ~raw[1:, :HEADER].all(axis=1)
        if self.format.kind == "su":
            trid = self.format.layout.get(raw, "trid")
            if trid.max() >= min(trace_codes("refused")):
                detect.refuse_kinds(int(trid[0]), self.count + 1)
                same &= ~np.isin(trid, list(trace_codes("refused")))
        raw = raw if same.all() else raw[: np.argmin(same)]
        if raw.size < got:
            self.source.unread(buffer.data[raw.size : got])
        return raw

    def _check_samples(self, raw: Array, shape: Shape) -> None:
        live = raw[:, shape.header :].any(axis=1)
        if live.any():
            form, self._samples_checked = self.format, True
            some = raw[np.flatnonzero(live)[:64], shape.header :].tobytes()[: 1 << 17]
            if warning := suspicion(some, form.code, form.sample_order, form.kind == "su"):
                notice(warning)

    def _blocks(self, raw: Array, shape: Shape) -> Iterator[Traces]:
        """Cut rows where the interval changes."""
        with np.errstate(invalid="ignore", over="ignore"):  # headers may hold any bits
            t0 = timing.start_times(self.format, raw)
            given = self.given.dt
            dt = np.full(len(raw), given) if given else timing.intervals(self.format, self.binary, raw)
        numbers = np.arange(self.count + 1, self.count + 1 + len(raw))
        self.count += len(raw)
        for a, b in itertools.pairwise([0, *(np.flatnonzero(dt[1:] != dt[:-1]) + 1), len(raw)]):
            yield Traces(shape._replace(dt=float(dt[a])), raw[a:b], t0[a:b], numbers[a:b])

    def __iter__(self) -> Iterator[Traces]:
        count, ns = self.block, 0
        while shape := self.next_shape(ns):
            if not self.count:
                self._choose_scaling(self._first_headers(shape))
            ns, most = shape.ns, max(self.block // shape.bytes, 1)
            whole_stations = most - most % 12 or most - most % 6  # of 2, 3 and if possible 4 traces
            count = min(count, whole_stations or most)
            raw = self._read_rows(shape.bytes, count)
            count = 2 * len(raw)  # where lengths keep changing, do not read far ahead only to give it back
            if not self._samples_checked:
                self._check_samples(raw, shape)
            self.on_block(raw.size)
            yield from self._blocks(raw, shape)
        self._finish()

    def _finish(self) -> None:
        self.trailer = self.source.read(segy.MAX_TEXT_BLOCKS * segy.TEXT_BLOCK)
        self.source.check_end()
        if self.source.peek(1) or len(self.trailer) % segy.TEXT_BLOCK or self._reserve not in (0, len(self.trailer)):
            raise DataError(f"what follows trace {self.count} is neither a trace nor a whole trailer")
        if self.count < self._promised:
            raise DataError(f"trace {self.count + 1} is missing: the binary header counts {self._promised} traces")
