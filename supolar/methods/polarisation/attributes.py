"""The attributes. To add one, write a function of a Polarisation and give it a row in ATTRIBUTES."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from supolar.frozen import Frozen
from supolar.messages import UsageError, nearest
from supolar.methods import angles
from supolar.methods.gather import divide, length
from supolar.methods.polarisation import complex_components, flow, wavetypes
from supolar.methods.polarisation.eigen import eigen
from supolar.methods.polarisation.estimators import COVARIANCE_METHODS, METHODS, WINDOWED, Estimator, Polarisation
from supolar.methods.windows import covariance, neighbour_mean
from supolar.native import Array

_LARGEST = float(np.finfo(np.float32).max)
_FLATTEST = 1e6  # hv of motion that has no vertical part


def _eigenvalue(p: Polarisation, ratio: Array | float) -> Array:
    return np.minimum(p.ellipsoid.size.astype(np.float64) ** 2 * ratio, _LARGEST)


def _shape(formula: Callable[[Array, Array], Array]) -> Callable[[Polarisation], Array]:
    """An attribute that is a function of l2/l1 and l3/l1."""
    return lambda p: p.where_moving(formula(p.ellipsoid.r2, p.ellipsoid.r3))


def planarity(r2: Array, r3: Array) -> Array:
    return 1 - 2 * r3 / (1 + r2)


def dop(r2: Array, r3: Array) -> Array:
    return ((1 - r2) ** 2 + (1 - r3) ** 2 + (r2 - r3) ** 2) / (2 * (1 + r2 + r3) ** 2)


def _flatness(r2: Array, r3: Array) -> Array:
    return 1 - 3 * np.sqrt(r3) / (1 + np.sqrt(r2) + np.sqrt(r3))


def _lincoef(r2: Array, r3: Array) -> Array:
    both = np.sqrt(r2) + np.sqrt(r3)
    return 1 - 1.5 * both / (1 + both)


def _minor(p: Polarisation) -> Array:
    assert p.ellipsoid.minor is not None
    return p.ellipsoid.minor


def turning(p: Polarisation) -> Array:
    """The area of the ellipse as seen in zx, over that of the circle on its major axis. Prograde is positive."""
    major, minor = p.ellipsoid.axis, _minor(p)
    return major[:, 1] * minor[:, 0] - major[:, 0] * minor[:, 1]


def _sense(p: Polarisation) -> Array:
    area = turning(p)
    return np.sign(area) * (np.abs(area) > 1e-3)


def _hv(p: Polarisation) -> Array:
    m = p.covariance
    horizontal = np.maximum(m[:, 1] + m[:, 2], 0) / 2
    found = np.sqrt(horizontal / np.maximum(m[:, 0], horizontal * _FLATTEST**-2 + 1e-300))
    return found * p.live


def _rbaz(p: Polarisation) -> Array:
    """At the top of a retrograde ellipse the ground moves towards the source (after Stachnik et al. 2012)."""
    m = p.complex_covariance
    size = np.abs(m[:, 6]) + np.abs(m[:, 7]) + 1e-300
    found = angles.turn(m[:, 7] / size, m[:, 6] / size, 360)
    return found * p.live if p.how.method == "complex" else p.where_moving(found)


def spread(p: Polarisation) -> Array:
    """The angle whose sine is the rms sine between the axes of the neighbourhood and their mean axis."""
    scatter = eigen(neighbour_mean(covariance(p.axis, p.n, False), p.how.nsta))
    across = scatter.r2 + scatter.r3
    return p.where_moving(np.degrees(np.arctan(np.sqrt(across))))


def _component(formula: Callable[[Array], Array]) -> Callable[[Polarisation], Array]:
    return lambda p: formula(complex_components.combine(p.gather.data, p.how.plane))


def _flow(formula: Callable[[Array], Array]) -> Callable[[Polarisation], Array]:
    return lambda p: formula(flow.intensity(p.gather, 1 if p.how.method == "inst" else p.n, p.how.win, p.how.nsta))


def _cfreq(p: Polarisation) -> Array:
    return complex_components.frequency(_component(lambda trace: trace)(p), p.gather.interval())


class Attribute(Frozen):
    compute: Callable[[Polarisation], Array]
    help: str
    methods: Sequence[str] = WINDOWED
    limits: tuple[float, float] | None = (0, 1)  # for a colour scale; None if it depends on the data
    unit: str = ""
    cyclic: bool = False
    classes: Sequence[str] = ()  # what its values 0, 1, 2 and so on stand for, if it has no others
    rates: str = ""  # those of rotation that it needs


def _angle(compute: Callable[[Polarisation], Array], text: str, lo: int, hi: int) -> Attribute:
    return Attribute(compute, text, _ALL, (lo, hi), "degrees", hi > 90)


def _of_rotation(family: str, waves: str, rates: str) -> dict[str, Attribute]:
    baz = Attribute(lambda p: p.wave(family).baz, f"back-azimuth of {waves}, by rotation", rates=rates)
    velocity = Attribute(lambda p: p.wave(family).velocity, "their phase velocity", rates=rates)
    return {
        f"{family}baz": baz._replace(limits=(0, 360), unit="degrees", cyclic=True),
        f"{family}vel": velocity._replace(limits=None, unit="m/s"),
        f"{family}fit": Attribute(lambda p: p.wave(family).fit, "how well they fit: a correlation", rates=rates),
    }


_ALL = tuple(METHODS)

ATTRIBUTES = {
    "lin": Attribute(lambda p: p.lin, "the method's linearity"),
    "azimuth": _angle(lambda p: angles.azimuth(p.axis), "of the axis, from x towards y", 0, 180),
    "dip": _angle(lambda p: angles.dip(p.axis), "of the axis above the horizontal", 0, 90),
    "incidence": _angle(lambda p: angles.incidence(p.axis), "of the axis from the vertical", 0, 90),
    "baz": _angle(lambda p: angles.baz(p.axis), "back-azimuth of an upgoing P wave", 0, 360),
    "angle": _angle(lambda p: angles.in_plane(p.axis, p.how.plane), "of the axis in plane=", 0, 180),
    "reliability": Attribute(lambda p: p.lin * angles.horizontal(p.axis), "of the azimuth: lin cos(dip)"),
    "ez": Attribute(lambda p: p.axis[:, 0], "the axis's upward component", _ALL),
    "ex": Attribute(lambda p: p.axis[:, 1], "the axis's x component", _ALL, (-1, 1)),
    "ey": Attribute(lambda p: p.axis[:, 2], "the axis's y component", _ALL, (-1, 1)),
    "l1": Attribute(lambda p: _eigenvalue(p, 1.0), "the largest eigenvalue", limits=None),
    "l2": Attribute(lambda p: _eigenvalue(p, p.eigenvalues.r2), "the middle eigenvalue", limits=None),
    "l3": Attribute(lambda p: _eigenvalue(p, p.eigenvalues.r3), "the smallest eigenvalue", limits=None),
    "rect": Attribute(
        lambda p: p.where_moving(p.contrast((p.ellipsoid.r2 + p.ellipsoid.r3) / 2)),
        "1 - ((l2+l3)/(2 l1))^gamma (Jurkevics)",
    ),
    "planarity": Attribute(_shape(planarity), "1 - 2 l3/(l1+l2)"),
    "e21": Attribute(_shape(lambda r2, r3: np.sqrt(r2)), "sqrt(l2/l1)"),
    "e31": Attribute(_shape(lambda r2, r3: np.sqrt(r3)), "sqrt(l3/l1)"),
    "e32": Attribute(_shape(lambda r2, r3: np.sqrt(divide(r3, r2))), "sqrt(l3/l2)"),
    "tau": Attribute(_shape(lambda r2, r3: np.sqrt(dop(r2, r3))), "global polarisation (Samson)"),
    "dop": Attribute(_shape(dop), "degree of polarisation: tau^2"),
    "flatness": Attribute(_shape(_flatness), "1 - 3 e31/(1+e21+e31)"),
    "lincoef": Attribute(_shape(_lincoef), "1 - 1.5 (e21+e31)/(1+e21+e31)"),
    "eigamp": Attribute(lambda p: p.ellipsoid.size, "sqrt(l1)", limits=None),
    "rms": Attribute(
        lambda p: p.ellipsoid.size * np.sqrt(1 + p.eigenvalues.r2 + p.eigenvalues.r3), "sqrt(l1+l2+l3)", limits=None
    ),
    "amp": Attribute(lambda p: p.amplitude, "the length of the sample's vector", _ALL, None),
    "ellip": Attribute(lambda p: np.minimum(length(_minor(p)), 1), "minor over major axis", ("complex",)),
    "sense": Attribute(
        _sense, "1 prograde, -1 retrograde, 0 neither, in zx for travel towards +x", ("complex",), (-1, 1)
    ),
    "spread": Attribute(spread, "scatter of the axis over the window and nsta=", limits=(0, 55), unit="degrees"),
    "slowness": Attribute(lambda p: p.beam[1], "the best of slow=LO,HI,N", COVARIANCE_METHODS, None, "s/m"),
    "semblance": Attribute(lambda p: p.beam[2], "of the vector beam that slow= aligns", COVARIANCE_METHODS),
    "camp": Attribute(_component(np.abs), "amplitude of the complex component", _ALL, None),
    "cphase": _angle(_component(complex_components.phase), "phase of the complex component", -180, 180),
    "cfreq": Attribute(_cfreq, "frequency of the complex component", _ALL, None, "Hz"),
    "effective": _angle(_component(complex_components.effective), "cphase at maxima of camp, held", -180, 180),
    "hv": Attribute(_hv, "horizontal over vertical amplitude: sqrt((Mxx+Myy)/(2 Mzz))", limits=None),
    "rbaz": Attribute(_rbaz, "back-azimuth of a retrograde Rayleigh wave", WINDOWED, (0, 360), "degrees", True),
    "flowaz": _angle(_flow(flow.azimuth), "where energy flows, from x towards y; needs pressure", 0, 360),
    "flowdip": _angle(_flow(flow.dip), "of that flow above the horizontal; below 0 it goes down", -90, 90),
    "flow": Attribute(_flow(length), "its share of the energy: 1 for one wave, 0 for a standing one", _ALL),
    "wavetype": Attribute(
        wavetypes.named,
        "0 none, 1 P, 2 SV, 3 SH or Love, 4 retrograde and 5 prograde Rayleigh",
        limits=(0, 5),
        classes=wavetypes.NAMES,
    ),
    **_of_rotation("sh", "SH and Love waves", "u"),
    **_of_rotation("psv", "P, SV and Rayleigh waves", "vw"),
}
FIT_OF = {"shbaz": "shfit", "shvel": "shfit", "psvbaz": "psvfit", "psvvel": "psvfit"}  # which says how far to trust it
OF_PRESSURE = ("flowaz", "flowdip", "flow")
COMPLEX_COMPONENTS = ("camp", "cphase", "cfreq", "effective")


def check(names: Sequence[str], how: Estimator) -> None:
    """Refuse attributes that do not exist, or that this estimator does not give."""
    for name in names:
        if name not in ATTRIBUTES:
            raise UsageError(f"there is no attribute '{name}'{nearest(name, ATTRIBUTES)}")
        methods = ATTRIBUTES[name].methods
        if how.method not in methods:
            raise UsageError(f"method={how.method} does not give {name}; use method={methods[0]}")
        if name in ("slowness", "semblance") and not how.slow:
            raise UsageError(f"{name} needs nsta= and slow=")


def rates_needed(names: Sequence[str]) -> str:
    """The rates of rotation without which these attributes cannot be given."""
    return "".join(sorted({rate for name in names if name in ATTRIBUTES for rate in ATTRIBUTES[name].rates}))


def neighbours(names: Sequence[str], how: Estimator) -> int:
    """How many stations on each side these attributes of a station depend on."""
    return how.neighbours + (how.nsta // 2 if "spread" in names else 0)


def compute(p: Polarisation, name: str) -> Array:
    return np.asarray(ATTRIBUTES[name].compute(p), np.float32)
