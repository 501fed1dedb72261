from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from supolar.cli.program import Program, Reach
from supolar.flow import loop, streams
from supolar.flow.threads import in_order
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import with_headers
from supolar.io.traces.format import Format
from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.gather import COMPONENTS, divide
from supolar.methods.imaging import moveout
from supolar.native import Array
from supolar.operations import velocities
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations import geometry
from supolar.stations.batch import Batch


class _Corrected(NamedTuple):
    batch: Batch
    data: Array
    live: Array  # (station, sample)
    offsets: Array


def _reversed(options: Options, batch: Batch, behind: Array) -> Array:
    """(station, 3): the components whose polarity changes."""
    if options.flip != "auto":
        return behind[:, None] & np.array([name in options.flip for name in COMPONENTS])
    radial = batch.radial
    if (radial & behind).any():
        notice("x is coded as radial (trid 17), so it keeps its sign behind the shot; if it is in-line, give flip=x")
    return (behind & ~radial)[:, None] & np.array([False, True, False])


def _correct(source: streams.Input, batch: Batch, speeds: moveout.Velocities | None) -> _Corrected:
    options, gather, offsets = source.options, source.gather([batch]), geometry.signed_offset(batch)
    data = np.where(_reversed(options, batch, offsets < 0)[..., None], -gather.data, gather.data)
    if not speeds:
        return _Corrected(batch, data, np.array([moveout.live_span(station) for station in data]), offsets)
    end, later = gather.t0.max() + gather.ns * gather.interval(), [t[1] for t, _ in speeds.functions if t[1:]]
    if later and min(later) > 20 * end > 0:
        notice(f"the velocities' times, such as {later[0]:g}, are taken as s; the traces end at {end:g} s", "tnmo")
    live, cdps = np.zeros((len(batch), gather.ns), bool), batch.key("cdp")
    for i, t in enumerate(gather.times()):
        data[i], live[i] = moveout.correct(data[i], t, gather.dt, offsets[i], speeds.sloth(cdps[i], t), options.smute)
    return _Corrected(batch, data, live, offsets)


class _Bin:
    """The sum of the stations that share a key, and the headers of the nearest to its shot."""

    def __init__(self, headers: Traces, number: int) -> None:
        self.headers, self.first, self.nearest, self.count = headers, number, (np.inf, 0.0), 0
        self.sum, self.fold = np.zeros((3, headers.shape.ns)), np.zeros(headers.shape.ns, np.int32)


class _Stack:
    def __init__(self, source: streams.Input, form: Format) -> None:
        self.source, self.form, self.options = source, form, source.options
        self.bins: dict[float, _Bin] = {}
        self.components: tuple[int, ...] = ()
        self.bytes, self.any_offset = 0, False

    def _bin(self, batch: Batch, i: int, value: float) -> _Bin:
        key = self.options.stackkey
        if value not in self.bins:
            self.bins[value] = _Bin(batch.traces[batch.index[i]], batch.first + i)
            self.bytes += 28 * batch.traces.shape.ns + 3 * batch.traces.shape.bytes
            if self.bytes > self.options.hold * 2**20:
                raise DataError(f"the stack is over hold={self.options.hold:g} MB; raise it, or check stackkey={key}")
        found = self.bins[value]
        if found.headers.shape[1:3] != batch.traces.shape[1:3] or found.headers.t0[0] != batch.t0[i]:
            raise DataError(
                f"stations {found.first} and {batch.first + i} share {key}={value:.15g} but differ in ns, dt or "
                "delrt; give them one time axis"
            )
        return found

    def add(self, corrected: _Corrected | None) -> None:
        if corrected is None:
            return
        batch, self.components = corrected.batch, corrected.batch.components
        self.any_offset |= bool(corrected.offsets.any())
        partly_dead = batch.dead[batch.index].max(axis=1)
        tally("{} stations with a dead component were left out, as they would turn the sum", int(partly_dead.sum()))
        for i, value in enumerate(np.nan_to_num(batch.key(self.options.stackkey)).tolist()):
            if not partly_dead[i]:
                found, distance = self._bin(batch, i, value), (abs(corrected.offsets[i]), corrected.offsets[i])
                found.sum += corrected.data[i]
                found.fold += corrected.live[i]
                found.count += 1
                if distance < found.nearest:
                    found.headers, found.nearest = batch.traces[batch.index[i]], distance

    def stations(self) -> Iterator[Traces]:
        key, size = self.options.stackkey, len(self.components)
        if list(self.bins) == [0] and self.bins[0].count > 1:
            notice(f"{key} is 0 throughout, so everything was stacked into one station; check stackkey=")
        for number, (value, found) in enumerate(sorted(self.bins.items())):
            out = with_headers(found.headers, self.form)
            data = divide(found.sum, found.fold**self.options.normpow * (found.fold > 0))
            out.put(self.source.upright(data[None])[0, list(self.components)])
            out.set("tracl", number * size + 1 + np.arange(size))
            out.set("nhs", min(found.count, 32767))
            for name in ("fldr", "offset"):
                out.set(name, 0)
            for source, receiver in (("sx", "gx"), ("sy", "gy")) if key == "cdp" else ():
                middle = (out.get(source) + out.get(receiver)) / 2
                out.set(source, middle)
                out.set(receiver, middle)
            if key in self.form.layout.fields:
                out.set(key, value)
            yield out


def run(options: Options) -> None:
    speeds = velocities.stacking(options)
    if not speeds:
        options.refuse("smute", "without vnmo= or vfile=")
        if not options.stack:
            raise UsageError("stack=0 only applies moveout, so it needs vnmo= or vfile=")
    source = streams.Input(options)

    def moved_out(batch: Batch, form: Format) -> loop.Filtered:
        data = _correct(source, batch, speeds).data if len(batch) else None
        return [(loop.replaced(source, batch, data, form), batch.skipped)]

    def work(batch: Batch) -> _Corrected | None:
        tally("{} traces belong to no station and were left out", len(batch.traces) - batch.index.size)
        return _correct(source, batch, speeds) if len(batch) else None

    if not options.stack:
        return loop.write_in_input_order(source, source.batches(), moved_out)
    with loop.writing(source, options.out) as writer:
        stack = _Stack(source, writer.format)
        in_order(source.batches(), work, stack.add, source.threads)
        if not stack.bins:
            raise DataError("there is no station to stack")
        if not any(found.fold.any() for found in stack.bins.values()):
            notice("every sample is muted, so the stack is 0; check the velocities, the offsets and smute=")
        if speeds and not stack.any_offset:
            notice("no station has an offset or coordinates, so the velocities had no effect")
        for traces in stack.stations():
            writer.write(traces)


PROGRAM = Program(
    summary="NMO and stack, component by component",
    usage="supolstack <stations >stations [vnmo= tnmo= smute=1.5 stackkey=cdp ...]",
    about="""
        Stacks z with z, x with x and y with y. All three get the same moveout, mute and fold, so the stack keeps
        the direction of motion. Input may be in any order; output is sorted by stackkey=. Zeros at the start and
        end of all of a station's traces count as a mute.

        Motion away from the shot has opposite signs on an in-line sensor on the two sides of it, and would cancel.
        So x is reversed behind the shot, unless its trid says that it is radial already. Behind is where the
        receiver is west of the source (south, on a line nearer north) or, without coordinates, where offset is
        negative. For off-line imaging stack the cross-line y, not the transverse, which changes sign at the shot.
        """,
    params=(
        *velocities.NMO,
        Param("smute", kinds.number(1), "1.5", "mute down to where the stretch is less than this"),
        Param("stackkey", kinds.KEY, "cdp", "stations that agree on this key are stacked", {"stack": (True,)}),
        Param("normpow", kinds.number(0, 10), "1", "divide by the fold to this power", {"stack": (True,)}),
        Param(
            "flip",
            kinds.mapped({"auto": "auto", "none": "", "x": "x", "y": "y", "xy": "xy"}),
            "auto",
            "components to reverse behind the shot: auto, none, x, y or xy; none with stack=0",
        ),
        Param("stack", kinds.FLAG, "1", "0 applies the moveout and does not stack"),
    ),
    shared=streams.READS_AND_WRITES,
    holds="It holds the stacked section, up to hold= MB. With stack=0 it streams.",
    keys="It reads offset or, where that is 0, the coordinates. A stacked station has the headers of its nearest "
    "offset, with nhs the fold, tracl renumbered, fldr and offset 0 and, for stackkey=cdp, both coordinates at the "
    "midpoint.",
    example="supolsynth model=fault | supolstack vnmo=2000 >stack.su",
    run=run,
    prepare=lambda options: options.default("flip", "auto" if options.stack else ""),
    reach=lambda options: Reach(never="a stack needs all of the file") if options.stack else Reach(),
)
