from __future__ import annotations

import contextlib
import itertools

import numpy as np

from supolar.cli.program import Program, Reach
from supolar.flow import loop, streams
from supolar.flow.threads import in_order
from supolar.io.traces.format import Format
from supolar.messages import UsageError
from supolar.methods.gather import Gather
from supolar.methods.separation.modal import Modal
from supolar.methods.separation.transfer import Separation
from supolar.native import Array
from supolar.operations import estimation
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.batch import Batch
from supolar.stations.neighbours import ensembles, whole_ensembles

_MODES, _MOST_WAVES = ("p", "s", "rayleigh"), 6
_NUMBERS = tuple(str(k + 1) for k in range(_MOST_WAVES))
_TRANSFER, _MODAL, _VSP = {"method": ("transfer",)}, {"method": ("modal",)}, {"geometry": ("vsp",)}
_TRACES = {"format": ("stations", "scalar")}

Columns = dict[str, Array]


def prepare(o: Options) -> None:
    o.default("method", "modal" if o.given & {"vp", "vs"} else "transfer")
    o.default("xkey", "gelev" if o.geometry == "vsp" else "gx")
    o.default("xpos", "up" if o.xkey == "gelev" else "down")
    o.default("damp", 0.01 if o.method == "modal" else 1e-4)
    if o.method == "modal":
        if not (o.vp and o.vs and o.wave and set(o.wave) <= set(_MODES)):
            raise UsageError("method=modal needs vp=, vs= and wave=p, s or rayleigh")
        if o.format == "table":
            raise UsageError("method=modal measures nothing, so it has no table; use method=transfer")
        if not set("zx") <= set(o.order or "zx"):
            raise UsageError(f"method=modal needs z and x, and order={o.order} leaves one out")
    elif not set(o.wave or ()) <= set(_NUMBERS[: o.nwaves]):
        raise UsageError(f"with method=transfer, wave= takes numbers from 1 to nwaves={o.nwaves}")
    elif o.nsta and o.nsta < o.nwaves + 2:
        raise UsageError(f"nsta={o.nsta} is too few stations: nwaves={o.nwaves} needs {o.nwaves + 2}")
    for name in ("f", "slow"):
        if getattr(o, name) and getattr(o, name)[0] >= getattr(o, name)[1]:
            raise UsageError(f"{name}=LO,HI needs LO below HI")
    if not o.angles:
        o.refuse("taper", "without angles=")


class Separator:
    def __init__(self, options: Options) -> None:
        self.options, self.scalar = options, options.format == "scalar"
        modal = options.method == "modal"
        self.method = estimation.settings(Modal, options) if modal else estimation.settings(Separation, options)

    def __call__(self, gather: Gather) -> tuple[Array, Array, Columns]:
        """The output's samples; and the table, with the row of each entry's station."""
        if self.options.geometry == "vsp" and self.options.xpos == "down":
            gather = gather._replace(x=-gather.positions())
        found = self.method(gather, self.scalar)
        part, rows, table = found if isinstance(found, tuple) else (found, np.zeros(0, int), {})
        return np.asarray(gather.data - part if self.options.mode == "reject" else part, np.float32), rows, table


def run(options: Options) -> None:
    separate, source = Separator(options), streams.Input(options)

    def traces(batch: Batch, data: Array | None, form: Format) -> loop.Filtered:
        if not separate.scalar:
            return [(loop.replaced(source, batch, data, form), batch.skipped)]
        return [(block, ()) for block in loop.scalars(batch, form, [] if data is None else [data[:, 0]])]

    def work(held: list[Batch]) -> tuple[loop.Filtered, Columns]:
        data, table = None, Columns()
        for pieces in ensembles(held, None):
            with streams.about(f"stations {pieces[0].first} to {pieces[-1].numbers[-1]}"):
                data, rows, table = separate(source.gather(pieces, options.xkey))
            if table:
                leading = [source.columns(piece) for piece in pieces]
                table = {name: np.concatenate([part[name] for part in leading])[rows] for name in leading[0]} | table
        ends = itertools.pairwise([0, *itertools.accumulate(map(len, held))])
        parts = [
            (batch, data[a:b] if data is not None and b > a else None) for batch, (a, b) in zip(held, ends, strict=True)
        ]
        return [block for part in parts for block in traces(*part, output.format)] if output else [], table

    def emit(result: tuple[loop.Filtered, Columns]) -> None:
        if report and result[1]:
            report.write(result[1])
        for block, skipped in result[0] if output else ():
            assert output
            output.write(block, skipped)

    with contextlib.ExitStack() as stack:
        report = loop.reporting(stack, options)
        output = loop.output(stack, source, options.format != "table", in_input_order=not separate.scalar)
        in_order(whole_ensembles(source.batches(), options.ensemble, options.hold), work, emit, source.threads)


def reach(options: Options) -> Reach:
    if options.report or options.format == "table":
        return Reach(never="it writes a table")
    return Reach(options.ensemble) if options.ensemble else Reach(never="it has no ensemble=")


PROGRAM = Program(
    summary="separate waves across an array",
    usage="supolsep <stations >table nwaves=2 format=table [nsta= tmin= tmax= f=LO,HI ...]\n"
    "supolsep <stations >stations nwaves=2 wave=1 | slow=LO,HI | angles=LO,HI [mode=reject ...]\n"
    "supolsep <stations >stations method=modal vp= vs= wave=p|s|rayleigh [geometry=vsp ...]",
    about="""
        method=transfer fits nwaves= plane waves, each with a slowness and a polarisation, to a window of stations
        and of time. It writes the stations rebuilt from the waves chosen, or from all. Spacing may be uneven. Waves
        are numbered from the strongest, and keep their numbers along the ensemble but not from one time window to
        the next: with wl=, choose them by slow= or angles=.

        The table has a row for each wave of each window: its centre station and keys, wave, slowness (s/m along
        xkey=), angle (zx plane), ellip, sense (1 prograde, -1 retrograde, for the way the wave travels), azimuth,
        dip, frequency (its mean), amplitude (its envelope's peak), energy and misfit (as shares of the window's
        energy), tmin and tmax.

        method=modal splits an evenly spaced line into P, S and Rayleigh waves, which add up to the input. y goes
        with S. x must point towards increasing xkey=, or in a VSP away from the source. In a VSP, rayleigh is
        whatever is slower than S, such as a tube wave. angles= passes rays by their angle in the zx plane: 90 is
        vertical, and less is upgoing towards +x.
        """,
    params=(
        Param("method", kinds.choice(("transfer", "modal")), None, "transfer or modal; default modal if vp= is given"),
        Param(
            "format",
            kinds.choice(("stations", "scalar", "table")),
            "stations",
            "stations, table, or scalar: one trace for each station, the wave's amplitude",
        ),
        Param("wave", kinds.several(kinds.choice(_NUMBERS + _MODES)), None, "numbers, or p, s, rayleigh", _TRACES),
        Param("angles", kinds.PAIR, None, "LO,HI: choose waves by their angle", _TRACES),
        Param(
            "mode",
            kinds.choice(("pass", "reject")),
            "pass",
            "reject writes the input less the waves",
            {"format": ("stations",)},
        ),
        Param(
            "ensemble", kinds.KEY_OR_NONE, "fldr", "an array is the run of stations over which this key stays the same"
        ),
        Param("xkey", kinds.KEY, None, "header key of their positions; default gx, in a VSP gelev"),
        Param("damp", kinds.number(1e-9, 10), None, "damping of the solution; default 0.0001, for modal 0.01"),
        Param("nwaves", kinds.integer(1, _MOST_WAVES), "2", "waves in a window", _TRANSFER),
        Param("nsta", kinds.integer(1, 1e6), None, "stations in a sliding window; default the ensemble", _TRANSFER),
        Param("tmin", kinds.NUMBER, None, "start of the time window in s; outside it there are no waves", _TRANSFER),
        Param("tmax", kinds.NUMBER, None, "its end", _TRANSFER),
        Param("wl", kinds.POSITIVE, None, "length in s of windows that slide within it by half of this", _TRANSFER),
        Param("f", kinds.several(kinds.NON_NEGATIVE, 2), None, "LO,HI: the band in Hz; default all", _TRANSFER),
        Param("slow", kinds.PAIR, None, "LO,HI: choose waves by their slowness in s/m", {**_TRANSFER, **_TRACES}),
        Param("refine", kinds.FLAG, "1", "0 stops at the paper's transfer matrix, without the joint fit", _TRANSFER),
        Param(
            "smax",
            kinds.POSITIVE,
            None,
            "greatest slowness scanned; default twice the unaliased",
            {**_TRANSFER, "refine": (True,)},
        ),
        Param(
            "denoise", kinds.FLAG, "1", "0 leaves out the Wiener filter on the rebuilt waves", {**_TRANSFER, **_TRACES}
        ),
        loop.REPORT._replace(only={**_TRANSFER, **_TRACES}),
        Param("vp", kinds.SPEED, None, "P velocity at the receivers, m/s", _MODAL),
        Param("vs", kinds.SPEED, None, "S velocity there", _MODAL),
        Param(
            "geometry",
            kinds.choice(("surface", "vsp")),
            "surface",
            "a line on a free surface, or a vertical well",
            _MODAL,
        ),
        Param("direction", kinds.choice(("up", "down")), None, "only upgoing or downgoing waves", _VSP),
        Param(
            "xpos",
            kinds.choice(("up", "down")),
            None,
            "which way xkey= increases; default up for gelev, else down",
            _VSP,
        ),
        Param("taper", kinds.NON_NEGATIVE, "5", "degrees outside angles= over which the weight falls to 0", _MODAL),
    ),
    shared=streams.READS_AND_WRITES,
    holds="It holds one ensemble for each thread, of up to hold= MB.",
    keys="xkey= and its scalar are read. Every trace is written in input order with its header unchanged. A scalar "
    "trace has the header of its station's z, with trid=1.",
    example="supolsynth t=0.3,0.35 slow=0.0004,-0.001 angle=60,160 noise=0.1 >waves.su\n"
    "supolsep <waves.su nwaves=2 format=table\nsupolsep <waves.su nwaves=2 slow=0,0.001 >first.su",
    run=run,
    prepare=prepare,
    reach=reach,
)
