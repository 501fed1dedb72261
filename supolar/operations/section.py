"""Sections of data and of attributes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from supolar.io.traces.labels import utc
from supolar.messages import DataError, UsageError, nearest, notice
from supolar.methods import angles
from supolar.methods.gather import COMPONENTS, PLANES, Gather
from supolar.methods.imaging import location
from supolar.methods.polarisation import attributes, complex_components
from supolar.methods.polarisation.attributes import ATTRIBUTES
from supolar.methods.polarisation.estimators import WINDOWED, Estimator, Polarisation
from supolar.methods.spectral import periods
from supolar.native import Array
from supolar.operations import estimation, figures, frequencies, picture, velocities
from supolar.operations.periods import LENGTH, Doubt
from supolar.parameters import kinds, times
from supolar.parameters.options import Options, Param
from supolar.stations.gather import Stations
from supolar.stations.section import Section, Time

if TYPE_CHECKING:
    from supolar.plot.sections import Colours

_TYPES = {
    "wiggle": "the components side by side at one scale; the default up to 150 stations",
    "image": "the same in colour; the default for more",
    "attr": "attributes with colour bars; the default with attr=, and for supolattr's output",
    "phase": "amplitude wiggles of the complex component over its phase, modulo 180 (Li & Crampin)",
    "vectors": "a dash along each axis in plane=, as long as lin/(1 + (spread/10)^2) (Capizzi)",
    "offline": "linear energy in y and depth, summed along the line (Zheng)",
    **picture.TYPES,
}
_ESTIMATES = {"type": ("attr", "vectors", "offline")}
_AMPLITUDES = {"type": (None, "wiggle", "image", "phase")}
_DENSE = 8192  # samples
_USUAL = ("lin", "dip", "azimuth")
_OF_THE_AXIS = ("azimuth", "baz", "dip", "incidence", "angle", "ez", "ex", "ey")

PARAMS = (
    Param("type", kinds.explained(_TYPES), None, "the display"),
    Param("attr", kinds.several(kinds.KEY), None, "attributes, as for supolattr", {"type": ("attr", *picture.TYPES)}),
    *frequencies.PARAMS,
    figures.STATION,
    Param("tmin", times.TIME, None, "first time to draw, in s or UTC"),
    Param("tmax", times.TIME, None, "last"),
    Param("xkey", kinds.KEY, "station", "header key that labels the stations"),
    Param(
        "group", kinds.FLAG, "1", "0 draws all traces in one panel, as they come", {"type": (None, "wiggle", "image")}
    ),
    Param("perc", kinds.number(0, 100, above=True), "99.5", "percentile of amplitude that sets the scale", _AMPLITUDES),
    Param("clip", kinds.POSITIVE, None, "that amplitude itself, to give figures one scale", _AMPLITUDES),
    Param("fade", kinds.FLAG, "1", "0 does not fade unreliable directions", {"type": ("attr", "tf")}),
    Param("method", kinds.choice(WINDOWED), "cov", "the estimator, as for supolattr", _ESTIMATES),
    Param("wl", LENGTH, "0.05", "its window in s, or auto", _ESTIMATES),
    estimation.gamma("0.5")._replace(only={"type": (*_ESTIMATES["type"], *picture.TYPES)}),
    Param(
        "plane",
        kinds.choice(PLANES),
        None,
        "zy, zx or xy; default xy for phase, zx for vectors, else as for supolattr",
        {"type": ("attr", "phase", "vectors", *picture.TYPES)},
    ),
    *(param._replace(only={"type": ("offline",)}) for param in velocities.LAYERS),
    figures.TITLE,
)


def prepare(options: Options) -> None:
    if options.freqs or options.type in picture.TYPES:
        picture.prepare(options)
    else:
        options.default("type", "attr" if options.attr else None)
    in_complex = options.type == "phase" or set(options.attr or ()) & set(attributes.COMPLEX_COMPONENTS)
    estimation.default_plane(options, "xy" if in_complex else "zx" if options.type == "vectors" else "zy")
    options.at_most_one("clip perc")
    for name in options.attr or ():
        if name not in ATTRIBUTES:
            raise UsageError(f"there is no attribute '{name}'{nearest(name, ATTRIBUTES)}")
    times.check_order(options.tmin, options.tmax)
    if options.type == "offline":
        velocities.layers(options)  # so that a fault in them shows before the data are read


def limits(o: Options) -> tuple[Time, Time]:
    """The times to read: a window beyond those that are drawn, where one is needed."""
    if o.wl == periods.AUTO:
        return None, None
    margin = o.wl if o.type in _ESTIMATES["type"] else 0
    return None if o.tmin is None else o.tmin - margin, None if o.tmax is None else o.tmax + margin


def _clip(options: Options, data: Array) -> float:
    size = np.abs(data[data != 0])
    if (
        options.type in (None, "wiggle")
        and 1 < len(data) <= 150
        and data.shape[-1] > _DENSE
        and "perc" not in options.given
    ):
        return options.clip or 2 * float(size.max(initial=0)) or 1.0  # noise that is so dense would fill the panel
    perc = 100 if len(data) == 1 and "perc" not in options.given else options.perc
    return options.clip or (float(np.percentile(size, perc)) if size.size else 1.0)


def _coloured(options: Options, names: list[str], found: dict[str, Array]) -> list[Colours]:
    """A direction fades with lin, and an azimuth also as the axis nears the vertical."""
    from supolar.plot.sections import Colours

    panels = []
    for name in names:
        trust = found.get("lin") if options.fade and name in _OF_THE_AXIS else None
        if trust is not None and name in ("azimuth", "baz") and "dip" in found:
            trust = trust * np.minimum(np.cos(np.radians(found["dip"])) / 0.3, 1)
        opacity = None if trust is None else np.clip((trust - 0.3) / 0.5, 0, 1)
        row = ATTRIBUTES.get(name)
        if row and row.limits and np.abs(found[name]).max() > 1.01 * np.abs(row.limits).max():
            notice(f"the values drawn as {name} go beyond its range; attr= must name the attributes in their order")
        described = (row.limits, row.unit, row.cyclic) if row else (None, "", False)
        panels.append(Colours(name, found[name], *described, opacity))
    return panels


def _attribute_names(options: Options, count: int) -> list[str]:
    options.refuse("wl method gamma plane", "on attributes that are computed already")
    if options.attr and len(options.attr) != count:
        raise DataError(f"the stream has {count} attribute(s) for each station, and attr= names {len(options.attr)}")
    return list(options.attr or (f"attribute {k + 1}" for k in range(count)))


def _estimator(o: Options) -> Estimator:
    return Estimator(**o.values(("method", "wl", "gamma", "plane")))


def margin(o: Options, dt: float) -> int:
    """The samples on each side that an estimate depends on."""
    if o.wl == periods.AUTO:
        return periods.MARGIN
    return round(2 * o.wl / dt) + (4096 if o.method == "complex" or "rbaz" in (o.attr or ()) else 4)


def estimates(o: Options, gather: Gather) -> dict[str, Array]:
    """What type=vectors or type=attr shows of these stations."""

    def estimated(some: Gather, how: Estimator) -> list[Array]:
        p = Polarisation(some, how)
        if o.type == "vectors":
            return [angles.in_plane(p.axis, o.plane), p.lin / (1 + (attributes.spread(p) / 10) ** 2)]
        attributes.check(names, how)
        return [attributes.compute(p, name) for name in names]

    names = ["angle", "weight"] if o.type == "vectors" else list(dict.fromkeys([*(o.attr or _USUAL), "lin", "dip"]))
    found = dict(zip(names, periods.following(gather, _estimator(o), estimated), strict=True))
    if not isinstance(gather, Stations) or gather.numbers[0] == min((span[0] for span in o.station or ()), default=1):
        Doubt(o).judge(gather)
    return found


def _span(o: Options, section: Section) -> slice:
    ends = [o.tmin, o.tmax]
    if times.Moment in map(type, ends):  # stations whose axes differ were cut one by one
        known = section.origin is not None
        ends = [(t.after(section.origin) if known else None) if isinstance(t, times.Moment) else t for t in ends]
    return section.gather.span(0, ends[0], ends[1])


def draw(o: Options, section: Section | picture.Panels) -> Any:
    from supolar.plot import sections

    if isinstance(section, picture.Panels):
        return section.draw(_attribute_names(o, section.attributes), o)
    gather, span = section.gather, _span(o, section)
    kind = o.type or ("attr" if section.kind == "attributes" else "wiggle" if len(gather.data) <= 150 else "image")
    ids = section.names if o.xkey == "station" or len(section.names) == 1 else ()
    zero = "" if section.origin is None or not section.names else utc(section.origin).replace(".000000", "")
    frame = sections.Frame(gather.times()[0, span], section.labels, o.xkey, o.title, section.joins, ids, zero)
    data = gather.data[..., span]
    if section.estimates:
        names, shown = list(section.estimates), data
    elif section.kind == "stations":
        names, shown = list(gather.components), data[:, gather.slots]
    else:
        names, shown = _attribute_names(o, data.shape[1]) if section.kind == "attributes" else [""], data
    if kind in ("wiggle", "image"):
        return (sections.wiggle if kind == "wiggle" else sections.image)(frame, names, shown, _clip(o, shown))
    if kind == "attr" and section.kind == "attributes":
        return sections.attributes(frame, _coloured(o, names, dict(zip(names, data.swapaxes(0, 1), strict=True))))
    if section.kind != "stations":
        raise DataError(f"type={kind} needs stations of two or three components, and these are single traces")
    if kind == "phase":
        trace, (first, second) = complex_components.combine(data, o.plane), PLANES[o.plane]
        return sections.phase(frame, f"{COMPONENTS[first]} + i{COMPONENTS[second]}", trace, _clip(o, trace))
    if kind == "offline":
        cut = gather._replace(data=np.ascontiguousarray(data), t0=gather.t0 + span.start * gather.dt)
        Doubt(o).judge(gather)
        return sections.offline(*location.image(cut, _estimator(o), velocities.layers(o)), o.title)
    found = dict(zip(names, gather.data.swapaxes(0, 1), strict=True)) if section.estimates else estimates(o, gather)
    found = {name: values[:, span] for name, values in found.items()}
    if kind == "vectors":
        return sections.vectors(frame, o.plane, found["angle"], found["weight"])
    return sections.attributes(frame, _coloured(o, list(o.attr or _USUAL), found))
