from __future__ import annotations

import contextlib

import numpy as np

from supolar.cli.program import Program, Reach
from supolar.flow import loop, streams
from supolar.flow.threads import in_order
from supolar.io.text.tables import Table
from supolar.io.traces.block import Traces
from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.gather import Gather
from supolar.methods.orientation import rotation
from supolar.native import Array
from supolar.operations.lookup import TABLEKEY, Lookup
from supolar.operations.windows import WINDOW, Windows
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations import geometry
from supolar.stations.batch import Batch

_ORIENT = {"orient": (True,)}


def prepare(o: Options) -> None:
    o.at_most_one("angle table anglekey")
    if o.orient:
        o.refuse("angle table anglekey xaz yaz inv tilt", "with orient=1")
        o.default("autopick", not o.given & {"tmin", "tmax", "pickkey", "picks"})
    elif o.to:
        o.refuse("angle", "with to=")
        if len(o.given & {"xaz", "table", "anglekey"}) != 1:
            raise UsageError(
                f"to={o.to} needs the x sensor's azimuth, clockwise from north: give xaz=, or table= or anglekey= "
                "if it varies; orient=1 finds the rotation from the data"
            )
    elif not o.given & {"angle", "table", "anglekey", "tilt"}:
        raise UsageError("give angle=, table=, anglekey=, to=radial, to=ray or orient=1")
    if o.to == "radial":
        o.refuse("tilt", "with to=radial")
    if o.yaz is not None and (o.xaz is None or abs(np.sin(np.radians(o.yaz - o.xaz))) < 0.17):
        raise UsageError("yaz= needs xaz=, and the two sensors must be 10 degrees or more from parallel")
    if not (o.table or o.picks):
        o.refuse("tablekey", "without a table")


def check_components(names: str, turns: bool, tilts: bool) -> None:
    if missing := sorted(set("xy" * turns + "zx" * tilts) - set(names)):
        raise UsageError(f"this rotation needs the {missing[0]} component, which order={names} leaves out")


class _Angles:
    """Each station's angle and tilt, from wherever the parameters say."""

    def __init__(self, o: Options) -> None:
        self.options, self.with_direction, self.any_angle = o, False, False
        self.windows = Windows(o) if o.orient else None
        self.table = Lookup(o.table, ("xaz",) if o.to else ("angle", "rotation"), o.tablekey) if o.table else None
        has_tilts = o.table and o.tilt is None and o.to != "radial" and Table(o.table).find(("tilt",)) is not None
        self.tilts = Lookup(o.table, ("tilt",), o.tablekey) if has_tilts else None
        self.tilted = bool(o.to == "ray" or o.tilt is not None or self.tilts)
        turns = bool(o.orient or o.to or o.given & {"angle", "table", "anglekey"})
        check_components(o.order or "zxy", turns, self.tilted)

    def _stated(self, batch: Batch) -> Array:
        o = self.options
        if o.anglekey:
            values = np.nan_to_num(batch.key(o.anglekey))
            self.any_angle |= bool(values.any())
            return values * o.angleunit
        return self.table(batch) if self.table else np.full(len(batch), (o.xaz if o.to else o.angle) or 0.0)

    def _from_coordinates(self, batch: Batch, xaz: Array) -> tuple[Array, Array]:
        if not self.options.inv:
            again = int(batch.radial.sum())
            tally("{} stations are coded as rotated already; xaz= must be where their x points now", again)
        east, north = geometry.from_source(batch)
        distance = np.hypot(east, north)
        if (unknown := (distance == 0) & (np.abs(batch.key("offset")) > 1)).any():
            raise DataError(f"station {batch.numbers[unknown][0]} has an offset, but sx, sy, gx, gy give no direction")
        self.with_direction |= bool(distance.any())
        tally("{} stations lie at their source's coordinates; their x was taken as radial", int((distance == 0).sum()))
        angle = np.where(distance > 0, np.degrees(np.arctan2(east, north)) - xaz, 0) % 360
        return angle, np.degrees(np.arctan2(distance, geometry.rise(batch)))

    def __call__(self, batch: Batch, gather: Gather) -> dict[str, Array]:
        o = self.options
        if self.windows:
            found = rotation.orient(gather.data, self.windows.spans(batch, gather), o.arrival == "down")
            tally("{} stations have no horizontal direction in the window", int((found["quality"] == 0).sum()))
            unsure = (found["polarity"] < 0.3) & (found["quality"] > 0)
            tally("{} stations may be 180 degrees out: their polarity in the table is low", int(unsure.sum()))
        elif o.to:
            found = dict(zip(("angle", "tilt"), self._from_coordinates(batch, self._stated(batch)), strict=True))
            if o.to == "ray" and o.tilt is None and not self.tilts:
                level = int((found["tilt"] == 90).sum())
                tally("{} stations are level with their source, so the ray was taken as level; see tilt=", level)
        else:
            found = {"angle": self._stated(batch)}
        if self.tilts or o.tilt is not None:
            found["tilt"] = self.tilts(batch) if self.tilts else np.full(len(batch), o.tilt)
        return {name: values for name, values in found.items() if name != "tilt" or self.tilted}


def run(options: Options) -> None:
    angles, source = _Angles(options), streams.Input(options)
    between = 90 if options.yaz is None else options.yaz - options.xaz

    def work(batch: Batch) -> tuple[Batch, dict[str, Array], Traces | None]:
        if not len(batch):
            return batch, {}, loop.replaced(source, batch, None, ordered.format) if ordered else None
        gather = source.gather([batch])
        found = angles(batch, gather)
        if not ordered:
            return batch, found, None
        matrix = rotation.matrices(found["angle"], found.get("tilt", 0 * found["angle"]), between, options.inv)
        data = rotation.rotate(gather.data, matrix)
        return batch, found, loop.recoded(source, batch, data, ordered.format, rotated=not options.inv)

    def emit(result: tuple[Batch, dict[str, Array], Traces | None]) -> None:
        batch, found, traces = result
        if table and found:
            table.write(source.columns(batch) | found)
        if ordered and traces is not None:
            ordered.write(traces, batch.skipped)

    with contextlib.ExitStack() as stack:
        table = loop.reporting(stack, options)
        ordered = loop.output(stack, source, options.format != "table", in_input_order=True)
        in_order(source.batches(), work, emit, source.threads)
        if options.anglekey and not (angles.any_angle or source.reader.is_part):
            notice(f"{options.anglekey} is 0 throughout; check anglekey=")
        if options.to and not (options.orient or angles.with_direction or source.reader.is_part):
            raise DataError(f"to={options.to} needs coordinates, and sx, sy equal gx, gy at every station")


def reach(options: Options) -> Reach:
    if options.report or options.format == "table":
        return Reach(never="it writes a table")
    angles = _Angles(options)
    by_number = options.anglekey == "station" or (angles.table and "station" in angles.table.keys)
    return Reach(never=Windows.BY_NUMBER) if by_number or (angles.windows and angles.windows.by_number()) else Reach()


PROGRAM = Program(
    summary="rotate and orient components",
    usage="supolrot <stations >stations angle=DEGREES | table=FILE [inv=1]\n"
    "supolrot <stations >stations to=radial|ray xaz=DEGREES [inv=1]\n"
    "supolrot <stations >stations orient=1 [picks=FILE report=FILE ...]",
    about="""
        The new x lies angle degrees from the old x towards y. A tilt then turns z towards the new x. to=radial
        makes x point away from the source and y 90 degrees clockwise of it. to=ray also tilts z to point along
        the straight ray from the source, so that P is on z, SV on x and SH on y.

        orient=1 finds the angle that puts most of the first arrival's horizontal energy on x, and with to=ray
        the tilt too. Of the two opposite angles it takes the one for which x and z move as a P wave's do. With
        no window or pick given, it picks the first break itself.

        The table gives station, its keys, angle, any tilt and, for orient=1, quality and polarity, both from 0
        to 1. quality is 1 minus the energy left on y over that on x. polarity is the correlation of x with z,
        on which the 180 degrees rest. table= reads it back.
        """,
    params=(
        Param("angle", kinds.NUMBER, None, "turn x towards y by this"),
        Param("table", kinds.FILE, None, "table with a column angle, and perhaps tilt; with to=, a column xaz"),
        TABLEKEY,
        Param("anglekey", kinds.KEY, None, "header key that holds the angle; with to=, the x sensor's azimuth"),
        Param("angleunit", kinds.NUMBER, "1", "degrees in its unit", {"anglekey": GIVEN}),
        Param("to", kinds.choice(("radial", "ray")), None, "radial or ray, from the coordinates"),
        Param("xaz", kinds.NUMBER, None, "the x sensor's azimuth, clockwise from north", {"to": GIVEN}),
        Param("yaz", kinds.NUMBER, None, "the y sensor's; default xaz + 90", {"to": GIVEN}),
        Param("tilt", kinds.NUMBER, None, "turn z towards the new x by this; for an upgoing ray, its incidence"),
        Param("inv", kinds.FLAG, "0", "1 undoes the rotation"),
        Param("orient", kinds.FLAG, "0", "1 finds the angle from the first arrival"),
        Param("arrival", kinds.choice(("down", "up")), "down", "it goes down, as in a VSP, or up", _ORIENT),
        Param("format", kinds.choice(("stations", "table")), "stations", "table writes only the table of angles"),
        loop.REPORT._replace(only={"format": ("stations",)}),
    ),
    shared={
        "Window, for orient=1": tuple(p._replace(only={**_ORIENT, **(p.only or {})}) for p in WINDOW if p != TABLEKEY),
        **streams.READS_AND_WRITES,
    },
    holds="It streams.",
    keys="to= reads sx, sy, gx, gy, scalco and counit, and for the ray gelev, selev, sdepth and scalel. trid becomes "
    "15, 17, 16 for z, x, y, or 12, 14, 13 with inv=1. Every trace is written in input order.",
    example="supolsynth model=vsp noise=0.02 | supolrot orient=1 report=angles.csv >oriented.su",
    run=run,
    prepare=prepare,
    reach=reach,
)
