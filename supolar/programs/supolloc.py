from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from supolar.cli.program import Program
from supolar.flow import loop, streams
from supolar.flow.threads import in_order
from supolar.io.files import open_output
from supolar.io.text.tables import CsvWriter
from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.gather import Gather
from supolar.methods.imaging import location
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.windows import TAPERS
from supolar.native import Array
from supolar.operations import velocities
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.neighbours import Context, with_neighbours

Columns = dict[str, Array]

_SECTION = {"t": (None,)}


def given_events(options: Options) -> Columns:
    """A row for each time with each angle."""
    if not options.angles:
        raise UsageError("t= needs angles=, the angle or angles in the zy plane")
    t, angle = (values.ravel() for values in np.meshgrid(options.t, options.angles, indexing="ij"))
    y, depth = velocities.layers(options).locate(t, angle)
    if (lost := np.isnan(depth)).any():
        raise UsageError(f"no ray reaches t={t[lost][0]:g} s from an angle of {angle[lost][0]:g}: it is past critical")
    return {"t": t, "angle": angle, "y": y.astype(np.float32), "depth": depth.astype(np.float32)}


def _rows(columns: Columns, keep: Array) -> Columns:
    return {name: values[keep] for name, values in columns.items()}


def _joined(parts: Iterable[Columns]) -> Columns:
    first, *rest = parts
    return {name: np.concatenate([values, *(part[name] for part in rest)]) for name, values in first.items()}


def finder(options: Options) -> tuple[Estimator, location.Events]:
    if options.angles and len(options.angles) != 2:
        raise UsageError("without t=, angles=LO,HI is the sector in which events are sought")
    if not set("zy") <= set(options.order or "zy"):
        raise UsageError(f"the angle is measured between z and y, and order={options.order} leaves one out")
    return Estimator(**options.values(("wl", "win", "nsta"))), location.Events(
        **options.values(location.Events._fields)
    )


def placed(found: Columns, layers: location.Layers, threshold: float) -> Columns:
    """The events that are strong enough, with their y and depth."""
    found = _rows(found, found["amplitude"] >= threshold * found["amplitude"].max(initial=0))
    y, depth = layers.locate(found["t"], found["angle"])
    tally("{} events were left out: no ray has their time and angle", int(np.isnan(depth).sum()))
    if not len(y):
        notice("no event was found; check angles=, minlin=, tmin= and tmax=")
    return _rows(found | {"y": y.astype(np.float32), "depth": depth.astype(np.float32)}, ~np.isnan(depth))


def _section_events(options: Options) -> Columns:
    (how, events), layers = finder(options), velocities.layers(options)
    source, parts, strongest = streams.Input(options, needs="zy"), [], 0.0

    def work(context: Context) -> Columns:
        batch = context.batch
        measured = loop.apply(source, context, lambda gather: location.measure(gather, how))
        rows, found = events.find(measured, batch.t0, Gather(measured[0], batch.traces.shape.dt, batch.t0).interval())
        return _rows(source.columns(batch), rows) | found

    def emit(found: Columns) -> None:
        nonlocal strongest
        strongest = max(strongest, float(found["amplitude"].max(initial=0)))
        parts.append(_rows(found, found["amplitude"] >= options.threshold * strongest))

    in_order(with_neighbours(filter(len, source.batches()), how.reach), work, emit, source.threads)
    if not parts:
        raise DataError("there is no complete station")
    return placed(_joined(parts), layers, options.threshold)


def run(options: Options) -> None:
    if options.t:
        options.refuse(" ".join(param.name for group in streams.READS.values() for param in group), "with t=")
    found = given_events(options) if options.t else _section_events(options)
    with open_output(options.out, binary=False) as file:
        CsvWriter(file).write(found)


PROGRAM = Program(
    summary="locate off-line reflectors",
    usage="supolloc <stack >table v=2000 [angles=LO,HI ...]\nsupolloc >table t=SECONDS angles=A,B,... v=2000",
    about="""
        An event at two-way time t that arrives at the angle a in the zy plane lies at y = -D cos a and depth D sin a,
        where D = v t/2 (Zheng 1995). In layers the ray is traced down by Snell's law. Angles above 90 give positive y.

        With t=, nothing is read, and there is a row for each time with each angle: t, angle, y, depth. Otherwise an
        event is a maximum of the envelope of z and y in a zero-offset section, and its row has station, its keys, t,
        angle, lin, amplitude, y and depth. The flanks of a diffraction come late and so are put too far out: migrate
        first, or read the row at the apex.
        """,
    params=(
        *velocities.LAYERS,
        Param("t", kinds.several(kinds.NON_NEGATIVE), None, "two-way times in s of events to locate"),
        Param("angles", kinds.several(kinds.number(0, 180)), None, "their angles; in a section, LO,HI limits events"),
        Param("wl", kinds.POSITIVE, "0.03", "window in s for the angle; events lie half of it apart or more", _SECTION),
        Param(
            "win", kinds.choice(("boxcar", *TAPERS)), "hann", "its weights; a taper keeps the next event out", _SECTION
        ),
        Param(
            "nsta", kinds.integer(1, 1001), "1", "neighbouring stations over which the angle is taken; odd", _SECTION
        ),
        Param(
            "ensemble", kinds.KEY_OR_NONE, "fldr", "they are neighbours only while this key stays the same", _SECTION
        ),
        Param("tmin", kinds.NUMBER, None, "earliest time of an event", _SECTION),
        Param("tmax", kinds.NUMBER, None, "latest", _SECTION),
        Param("minlin", kinds.number(0, 1), "0.6", "least lin of an event", _SECTION),
        Param("threshold", kinds.number(0, 1), "0.3", "least amplitude, as a share of the strongest event's", _SECTION),
        streams.OUT,
    ),
    shared=streams.READS,
    holds="It streams, and holds the table until the end.",
    keys="",
    example="supolloc t=0.43 angles=105,115 v=2000\n"
    "supolsynth model=dome noise=0.1 | supolstack vnmo=2000 | supolloc v=2000 angles=100,120",
    run=run,
)
