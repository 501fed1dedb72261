from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from supolar.cli.program import Program, Reach
from supolar.flow import figures, loop, streams
from supolar.flow.threads import in_order
from supolar.io.files import open_output
from supolar.io.traces.format import Format
from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.gather import Gather
from supolar.methods.resample import advance
from supolar.methods.splitting import alford
from supolar.methods.splitting import two as splitting
from supolar.methods.splitting.two import Measurement, Splitting
from supolar.methods.windows import odd_length
from supolar.native import Array
from supolar.operations import estimation
from supolar.operations.windows import WINDOW, Windows
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations import pairs
from supolar.stations.batch import Batch

if TYPE_CHECKING:
    from supolar.plot.splitting import Diagnosis

_TRACE_FORMATS = ("split", "unsplit", "log")
_FIGURE = {"format": figures.FIGURE_FORMATS}
_USUAL, _MOST = 3, 24  # stations in a figure


def prepare(o: Options) -> None:
    four = bool(o.given & {"src1", "src2", "srckey"})
    o.default("format", figures.format_of(o.out) if str(o.out).lower().endswith(figures.FIGURE_FORMATS) else "table")
    o.at_most_one("src1 srckey")
    if bool(o.src1) != bool(o.src2):
        raise UsageError("src1= and src2= go together")
    if four:
        o.refuse("method refine", "on four components")
        if o.format not in ("table", "split", "log"):
            raise UsageError("four components give format=table, split or log; supolplot draws the last two")
        o.default("key", (*o.key, o.srckey) if o.srckey else o.key)
    elif o.format == "log":
        raise UsageError("format=log needs four components; give src1= and src2=, or srckey=")
    if o.f and o.f[0] >= o.f[1]:
        raise UsageError("f=LO,HI needs LO below HI")
    if not set("xy") <= set(o.order or "xy"):
        raise UsageError(f"splitting is measured on x and y, and order={o.order} leaves one out")
    if o.format in figures.FIGURE_FORMATS and sum(map(len, o.station or ())) > _MOST:
        raise UsageError(f"a figure holds at most {_MOST} stations; choose fewer")


class Result(NamedTuple):
    table: dict[str, Array]
    data: Array  # (station, 3, sample), or for the log (station, sample)
    details: list[Measurement]


def analyse(options: Options, gather: Gather, second: Array | None, spans: Sequence[slice]) -> Result:
    """`second` holds the other source's stations, if there is one."""
    how, dt, data = estimation.settings(Splitting, options), gather.interval(), gather.data.copy()
    gather.check_band(how.f)
    rows, details = [], list[Measurement]()
    for i, (station, span) in enumerate(zip(data, spans, strict=True)):
        if second is None:
            measured = how(station[1:], span, dt)
            found, details = measured.numbers, [*details, measured] if options.format in figures.FIGURE_FORMATS else []
            axes = splitting.along(found["fast"])
            if options.format == "split":
                station[1:] = axes @ station[1:]
            elif options.format == "unsplit" and not found["null"]:
                fast, slow = axes @ station[1:]
                station[1:] = axes.T @ np.array([fast, advance(slow, found["delay"] / dt)])
        else:
            four = np.concatenate([station[1:], second[i, 1:]])
            found = alford.measure(four, span, dt, how)
            station[1:] = alford.principal(four, found["fast"])
            if options.format == "log":
                station[0] = alford.orientation_log(four, found["fast"], odd_length(options.sl, dt))
        ends = gather.t0[i] + dt * np.array([span.start, span.stop - 1])
        longest = how.maxlag or (ends[1] - ends[0]) / 4
        tally("{} delays lie at the end of the search; raise maxlag=", int(found["delay"] > 0.98 * longest))
        if how.method == "complex" and not found["null"] and found["quality"] <= 0:
            tally("{} stations have a quality of 0 or less, so their plateau may be misread; method=eigen needs none")
        rows.append(found | {"tmin": ends[0], "tmax": ends[1]})
    kind = {"null": "int64", "tmin": "float64", "tmax": "float64"}
    table = {name: np.array([row[name] for row in rows], kind.get(name, "float32")) for name in rows[0]}
    return Result(table, data[:, 0] if options.format == "log" else data, details)


def _diagnosis(row: dict[str, float], keys: Sequence[str], measured: Measurement) -> Diagnosis:
    from supolar.plot.splitting import Diagnosis

    lagged, axes = measured.lagged, splitting.along(row["fast"])
    early, late = lagged.pair(row["delay"])
    label = "  ".join(f"{name} {row[name]}" for name in ("station", *keys) if row[name])
    before, after = axes @ lagged.pair(0)[0], np.array([axes[0] @ early, axes[1] @ late])
    times = np.linspace(row["tmin"], row["tmax"], lagged.length)
    return Diagnosis(label, times, before, after, axes, lagged.delays, measured.surface, row)


def _jobs(o: Options, source: streams.Input) -> Iterator[tuple[Batch, Batch | None]]:
    if o.src1 or o.srckey:
        if o.srckey:
            stations = pairs.by_key(source.batches(), o.srckey, o.sources)
        else:
            stations = pairs.by_stream(source.batches(), streams.Input(o, o.src2, needs="xy").batches())
        yield from pairs.paired(stations, [key for key in o.key if key not in ("fldr", o.srckey)], o.hold)
    elif o.format not in figures.FIGURE_FORMATS:
        yield from ((batch, None) for batch in source.batches())
    else:
        for batch in figures.until_last(source.batches(), o):
            if not o.station and batch.first + len(batch) > _USUAL + 1:
                notice(f"drawing the first {_USUAL} stations; station= chooses others")
            yield from ((part, None) for part in figures.chosen(batch, o.station or [range(1, _USUAL + 1)]))


def run(o: Options) -> None:
    windows, source, drawn = Windows(o), streams.Input(o, o.src1, needs="xy"), list["Diagnosis"]()

    def traces(batch: Batch, result: Result | None, form: Format) -> loop.Filtered:
        if result is None:
            return [(loop.replaced(source, batch, None, form), batch.skipped)]
        if o.format == "log":
            return [(block, ()) for block in loop.scalars(batch, form, [result.data], mark=1)]
        return [
            ((loop.recoded if o.format == "split" else loop.replaced)(source, batch, result.data, form), batch.skipped)
        ]

    def work(job: tuple[Batch, Batch | None]) -> tuple[Batch, Result | None]:
        batch, partner = job
        if not len(batch):
            return batch, None
        gather = source.gather([batch])
        return batch, analyse(o, gather, partner.data() if partner else None, windows.spans(batch, gather))

    def emit(done: tuple[Batch, Result | None]) -> None:
        batch, result = done
        if result:
            table = source.columns(batch) | result.table
            if report:
                report.write(table)
            for i, measured in enumerate(result.details):
                drawn.append(_diagnosis({name: values[i] for name, values in table.items()}, o.key, measured))
        if output:
            for block, skipped in traces(batch, result, output.format):
                output.write(block, skipped)

    with contextlib.ExitStack() as stack:
        report = loop.reporting(stack, o)
        output = loop.output(stack, source, o.format in _TRACE_FORMATS, in_input_order=not (o.src1 or o.srckey))
        file = stack.enter_context(open_output(o.out)) if o.format in figures.FIGURE_FORMATS else None
        in_order(_jobs(o, source), work, emit, source.threads)
        if file and not drawn:
            raise DataError("there is no complete station to draw")
        if file:
            from supolar.plot.canvas import render
            from supolar.plot.splitting import diagnoses

            file.write(render(diagnoses(drawn, o.title), o.format, o.dpi))


def reach(o: Options) -> Reach:
    if o.report or o.format not in _TRACE_FORMATS or o.src1 or o.srckey:
        return Reach(never="it writes a table or a figure, or pairs stations")
    return Reach(never=Windows.BY_NUMBER) if Windows(o).by_number() else Reach()


PROGRAM = Program(
    summary="shear-wave splitting",
    usage="supolsplit <stations >table tmin= tmax= [method=eigen maxlag= f=LO,HI ...]\n"
    "supolsplit <stations >stations format=split|unsplit ...\n"
    "supolsplit src1=FILE src2=FILE | <stations srckey=KEY [format=table|split|log ...]",
    about="""
        Measures, in a window that holds both waves, the fast direction (0 to 180, from x towards y) and the
        slow wave's delay. The table has station, its keys, fast, delay, fast_error and delay_error (each plus or
        minus, at 95 %), quality, null, source (the polarisation before splitting), tmin and tmax. quality runs from
        1, where eigen and xcorr agree, to -1, where they differ as they do at a null. null=1 says that no
        splitting was seen; then delay is 0 and fast is the wave's own polarisation.

        Four components are two sources, polarised along x and along y. Their stations are paired by key=, less fldr
        and srckey=, and Alford's rotation gives the table. There quality is 1 less the energy that the rotation
        leaves over that which it explains, and there is no source column.
        """,
    params=(
        Param("method", kinds.choice(("eigen", "xcorr", "complex")), "eigen", "the measurement"),
        Param("maxlag", kinds.POSITIVE, None, "longest delay tried, in s; default a quarter of the window"),
        Param(
            "f",
            kinds.several(kinds.NON_NEGATIVE, 2),
            None,
            "LO,HI: band in Hz to measure in; default: up to where white noise takes over",
        ),
        Param(
            "refine",
            kinds.FLAG,
            "1",
            "0 gives the plateau as it is read, not the nearest minimum of l2",
            {"method": ("complex",)},
        ),
        Param(
            "format",
            kinds.choice(("table", *_TRACE_FORMATS, *figures.FIGURE_FORMATS)),
            None,
            "default table, or the figure that the suffix of out= names",
        ),
        loop.REPORT._replace(only={"format": _TRACE_FORMATS + figures.FIGURE_FORMATS}),
        Param("src1", kinds.FILE, None, "file of the source along x"),
        Param("src2", kinds.FILE, None, "file of the source along y"),
        Param("srckey", kinds.KEY, None, "in place of both: header key that tells the sources apart"),
        Param(
            "sources", kinds.several(kinds.integer(), 2), "1,2", "its values for those along x and y", {"srckey": GIVEN}
        ),
        Param("sl", kinds.NON_NEGATIVE, "0", "length in s over which the log is smoothed", {"format": ("log",)}),
        *(param._replace(only=_FIGURE) for param in (figures.STATION, figures.TITLE, figures.DPI)),
    ),
    shared={"Window": WINDOW, **streams.READS_AND_WRITES},
    lists={
        "method": {
            "eigen": "least l2 once the splitting is undone (Silver & Chan)",
            "xcorr": "greatest correlation of the fast with the slow wave",
            "complex": "the first plateau in the phase of x + iy, and its length (Li & Crampin)",
        },
        "format": {
            "table": "the measurements",
            "split": "stations with the fast wave on x and the slow wave on y; from four components, no z",
            "unsplit": "stations with the slow wave moved back to the fast one",
            "log": "four components: a trace of the fast direction at every sample; supolplot attr=azimuth draws it",
            "png": "or pdf, svg...: waveforms and hodograms before and after, and the error surface",
        },
    },
    holds="It streams. With four components it holds stations until their partners come, up to hold= MB.",
    keys="format=split sets the trid of x and y to 17 and 16. Of four components it writes x and y alone, "
    "under the first source's headers. The log has trid=1 and mark=1, as an attribute has.",
    example="supolsynth model=split fast=30 delay=0.012 noise=0.02 band=5,80 | supolsplit tmin=0.2 tmax=0.32\n"
    "supolsynth model=split sources=2 | supolsplit srckey=ep format=split >principal.su",
    run=run,
    prepare=prepare,
    reach=reach,
)
