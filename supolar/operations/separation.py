"""Separate waves across an array."""

from __future__ import annotations

import contextlib

import numpy as np

from supolar.messages import UsageError, meter
from supolar.methods.separation.modal import Modal
from supolar.methods.separation.transfer import Separation
from supolar.native import Array
from supolar.operations.base import Operation, Result
from supolar.operations.periods import LENGTH
from supolar.operations.pz import UpAndDown
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations import line
from supolar.stations.gather import Stations

_MODES, _MOST_WAVES = ("p", "s", "rayleigh"), 6
_NUMBERS = tuple(str(k + 1) for k in range(_MOST_WAVES))
_TRANSFER, _MODAL, _VSP = {"method": ("transfer",)}, {"method": ("modal",)}, {"geometry": ("vsp",)}
_TRACES = {"format": ("stations", "scalar")}

_PZ, _WINDOWED, _BY_WAVE = ({"method": names} for names in (("pz",), ("transfer", "pz"), ("transfer", "modal")))

MEASURED = {**_TRANSFER, **_TRACES}
REPORTED = {**_WINDOWED, **_TRACES}  # when there is a table beside the traces


class Separate(Operation):
    PARAMS = (
        Param(
            "method",
            kinds.choice(("transfer", "modal", "pz")),
            None,
            "transfer, modal or pz; default transfer, or modal if vp= is given",
        ),
        Param(
            "format",
            kinds.choice(("stations", "scalar", "table")),
            "stations",
            "stations, table, or scalar: one trace for each station, the wave's amplitude",
        ),
        Param(
            "wave",
            kinds.several(kinds.choice(_NUMBERS + _MODES)._replace(type="int | str")),
            None,
            "numbers, or p, s, rayleigh",
            {**_BY_WAVE, **_TRACES},
        ),
        Param("angles", kinds.PAIR.of("degrees"), None, "LO,HI: choose waves by their angle", {**_BY_WAVE, **_TRACES}),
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
        Param("xkey", kinds.KEY, None, "header key of their positions; default gx and gy together, in a VSP gelev"),
        Param(
            "xaz",
            kinds.ANGLE,
            None,
            "roughly where an in-line x points, clockwise from north; default: where signed offsets rise, or east",
            _BY_WAVE | {"geometry": ("surface",)},
        ),
        Param(
            "damp", kinds.number(1e-9, 10), None, "damping of the solution; default 0.0001, for modal 0.01", _BY_WAVE
        ),
        Param("nwaves", kinds.integer(1, _MOST_WAVES), "2", "waves in a window", _TRANSFER),
        Param(
            "nsta",
            kinds.integer(1, 1e6),
            None,
            "stations in a sliding window; default the ensemble, for pz 5",
            _WINDOWED,
        ),
        Param(
            "tmin",
            kinds.TIME,
            None,
            "start of the time window in s; outside it there are no waves; for pz, of the calibration's",
            _WINDOWED,
        ),
        Param("tmax", kinds.TIME, None, "its end", _WINDOWED),
        Param(
            "wl",
            LENGTH,
            None,
            "length in s of windows that slide within it by half of this, or auto; for pz, of the first arrival",
            _WINDOWED,
        ),
        Param("f", kinds.BAND, None, "LO,HI: the band in Hz; default all", _TRANSFER),
        Param("slow", kinds.PAIR.of("s/m"), None, "LO,HI: choose waves by their slowness in s/m", MEASURED),
        Param("refine", kinds.FLAG, "1", "0 stops at the paper's transfer matrix, without the joint fit", _TRANSFER),
        Param(
            "smax",
            kinds.POSITIVE.of("s/m"),
            None,
            "greatest slowness scanned; default twice the unaliased",
            {**_TRANSFER, "refine": (True,)},
        ),
        Param("denoise", kinds.FLAG, "1", "0 leaves out the Wiener filter on the rebuilt waves", MEASURED),
        Param("vp", kinds.SPEED, None, "P velocity at the receivers, m/s", _MODAL),
        Param("vs", kinds.SPEED, None, "S velocity there", _MODAL),
        Param(
            "geometry",
            kinds.choice(("surface", "vsp")),
            "surface",
            "a line on a free surface, or a vertical well",
            _MODAL,
        ),
        Param("direction", kinds.choice(("up", "down")), None, "only upgoing or downgoing waves, in a VSP or for pz"),
        Param("cal", kinds.NUMBER, None, "pressure over z in an upgoing vertical wave; default: from the data", _PZ),
        Param("vwater", kinds.SPEED, "1500", "the speed of sound in the water", _PZ),
        Param(
            "xpos",
            kinds.choice(("up", "down")),
            None,
            "which way xkey= increases; default up for gelev, else down",
            _VSP,
        ),
        Param(
            "taper",
            kinds.NON_NEGATIVE.of("degrees"),
            "5",
            "degrees outside angles= over which the weight falls to 0",
            _MODAL,
        ),
    )

    whole, marked = True, False

    @staticmethod
    def prepare(o: Options) -> None:
        o.default("method", "modal" if o.given & {"vp", "vs"} else "transfer")
        o.default("xkey", "gelev" if o.geometry == "vsp" else None)
        o.at_most_one("xkey xaz")
        o.default("xpos", "up" if o.xkey == "gelev" else "down")
        o.default("damp", 0.01 if o.method == "modal" else 1e-4)
        if o.method != "pz" and o.geometry != "vsp":
            o.refuse("direction", f"with geometry={o.geometry}")
        if o.method == "pz":
            UpAndDown.prepare(o)
        elif o.method == "modal":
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
        o.check_rising("f slow")
        if not o.angles:
            o.refuse("taper", "without angles=")

    def __init__(self, options: Options) -> None:
        self.options = options
        self.method = options.settings(Modal) if options.method == "modal" else options.settings(Separation)

    @property
    def needs_record(self) -> bool:
        return self.options.tmin is not None or self.options.tmax is not None

    def _placed(self, gather: Stations) -> tuple[Stations, Array]:
        """With positions; and which stations have a radial x that points against them."""
        o, against = self.options, np.zeros(len(gather), bool)
        if o.geometry == "vsp":
            gather = gather.along(o.xkey)
            return gather._replace(x=-gather.positions()) if o.xpos == "down" else gather, against
        if not gather.has_headers:
            return gather, against
        if not o.xkey:
            x, against = line.with_x(gather.headers, o.xaz)
            return gather._replace(x=x), against
        gather, distance = gather.along(o.xkey), np.abs(gather.offsets)
        x, nearest = gather.positions(), np.argmin(distance)
        if (x < x[nearest]).any() and (x > x[nearest]).any():  # a split spread
            source = (x - distance)[np.argmax(x)] / 2 + (x + distance)[np.argmin(x)] / 2
            against = gather.headers.radial & (x < source)
        return gather, against

    def _separated(self, gather: Stations) -> tuple[Array, Array | None, dict[str, Array]]:
        scalar, size, shown = self.options.format == "scalar", gather.data[:, : len(gather.components)].nbytes, 0
        if isinstance(self.method, Modal):
            return self.method(gather, scalar), None, {}

        def progress(share: float) -> None:
            nonlocal shown
            bar.advance(int(share * size) - shown)
            shown = int(share * size)

        with contextlib.closing(meter(size, patience=1.0)) as bar:  # sliding windows take seconds for one ensemble
            return self.method(gather, scalar, progress)

    def __call__(self, gather: Stations) -> Result:
        o, (gather, against) = self.options, self._placed(gather)
        signs = np.where(against[:, None], np.array([1, -1, -1], np.float32), np.float32(1))[..., None]
        part, rows, table = self._separated(gather._replace(data=gather.data * signs) if against.any() else gather)
        if o.format == "scalar":
            return Result(None, [np.asarray(part[:, 0], np.float32)], table, rows)
        part = part * signs if against.any() else part
        return Result(np.asarray(gather.data - part if o.mode == "reject" else part, np.float32), (), table, rows)


def separation(options: Options) -> Operation:
    return (UpAndDown if options.method == "pz" else Separate)(options)
