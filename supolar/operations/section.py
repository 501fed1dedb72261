"""Sections of data and of attributes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from supolar.io.traces.labels import utc
from supolar.messages import DataError, UsageError, nearest, notice
from supolar.methods.gather import COMPONENTS, PLANES
from supolar.methods.imaging import location
from supolar.methods.polarisation import attributes, complex_components
from supolar.methods.polarisation.attributes import ATTRIBUTES
from supolar.methods.polarisation.estimators import WINDOWED
from supolar.methods.spectral import periods
from supolar.native import Array
from supolar.operations import estimation, figures, frequencies, picture, shown, velocities
from supolar.operations.periods import LENGTH, Doubt
from supolar.parameters import kinds, times
from supolar.parameters.options import Options, Param
from supolar.stations.section import Section, Time

if TYPE_CHECKING:
    from supolar.plot.frame import Frame
    from supolar.plot.sections import Colours

_TYPES = {
    "wiggle": "the components side by side at one scale; the default up to 150 stations",
    "image": "the same in colour; the default for more",
    "attr": "attributes with colour bars; the default with attr=, and for supolattr's output",
    "phase": "amplitude wiggles of the complex component over its phase, modulo 180 (Li & Crampin)",
    "vectors": "a dash along each axis in plane=, as long as lin/(1 + (spread/10)^2) (Capizzi)",
    "offline": "linear energy in y and depth, summed along the line (Zheng)",
    "tf": picture.TYPES["tf"],
    "curve": "attributes as curves under the seismogram; with freqs=, " + picture.TYPES["curve"],
}
_ESTIMATES = {"type": ("attr", "vectors", "offline", "curve")}
_AMPLITUDES = {"type": (None, "wiggle", "image", "phase")}
_SHOWN = {"type": (None, "wiggle", "image", "curve")}
_EMPTY = 1e-5  # of the largest amplitude: what rounding leaves on a component that a rotation has emptied
_DENSE = 8192  # samples

PARAMS = (
    Param("type", kinds.explained(_TYPES), None, "the display"),
    Param("attr", kinds.several(kinds.KEY), None, "attributes, as for supolattr", {"type": ("attr", *picture.TYPES)}),
    *frequencies.PARAMS,
    figures.STATION,
    Param("tmin", times.TIME, None, "first time to draw, in s or UTC"),
    Param("tmax", times.TIME, None, "last"),
    Param("xkey", kinds.KEY, "station", "header key that places the stations, or depth, or auto"),
    Param(
        "group", kinds.FLAG, "1", "0 draws all traces in one panel, as they come", {"type": (None, "wiggle", "image")}
    ),
    Param("perc", kinds.number(0, 100, above=True), "99.5", "percentile of amplitude that sets the scale", _AMPLITUDES),
    Param(
        "clip",
        kinds.POSITIVE,
        None,
        "that amplitude itself, to give figures one scale",
        {"type": (*_AMPLITUDES["type"], "curve")},
    ),
    Param("fade", kinds.FLAG, "1", "0 does not fade unreliable directions", {"type": ("attr", "tf", "curve")}),
    Param("method", kinds.choice(WINDOWED), "cov", "the estimator, as for supolattr", _ESTIMATES),
    Param("wl", LENGTH, "0.05", "its window in s, or auto", _ESTIMATES),
    estimation.gamma("0.5")._replace(only={"type": (*_ESTIMATES["type"], "tf")}),
    Param(
        "plane",
        kinds.choice(PLANES),
        None,
        "zy, zx or xy; default xy for phase, zx for vectors, else as for supolattr",
        {"type": ("attr", "phase", "vectors", *picture.TYPES)},
    ),
    *(param._replace(only={"type": ("offline",)}) for param in velocities.LAYERS),
    figures.TITLE,
    Param("labels", figures.LABELS, None, "a name for each input, with commas between; default: the files' names"),
    Param(
        "show", kinds.COMPONENT_NAMES, None, "the components to draw, as in zx; default: all that are not empty", _SHOWN
    ),
    Param("marks", figures.MARKS, None, "times to mark with a named line, as in P:4.7,S:6.2"),
)


def prepare(options: Options) -> None:
    if options.freqs or options.type == "tf":
        picture.prepare(options)
        options.refuse("show marks clip" + " fade" * (options.type == "curve"), "with freqs=")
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
        options.refuse("marks", "with type=offline")
        velocities.layers(options)  # so that a fault in them shows before the data are read


def adopt(options: Options, order: str) -> None:
    """Take the defaults that suit two components. Another input may have three, so order= stays unset."""
    options.default("order", order)
    prepare(options)
    options.default("order", None)


def limits(o: Options) -> tuple[Time, Time]:
    """The times to read: a window beyond those that are drawn, where one is needed."""
    if o.wl == periods.AUTO:
        return None, None
    margin = o.wl if o.type in _ESTIMATES["type"] else 0
    return None if o.tmin is None else o.tmin - margin, None if o.tmax is None else o.tmax + margin


def clip(options: Options, panels: Sequence[Array]) -> float:
    """The amplitude that sets the scale of these panels, each (station, sample)."""
    data, size = panels[0], np.concatenate([np.abs(values[values != 0]) for values in panels])
    if (
        options.type in (None, "wiggle")
        and 1 < len(data) <= 150
        and data.shape[-1] > _DENSE
        and "perc" not in options.given
    ):
        return options.clip or 2 * float(size.max(initial=0)) or 1.0  # noise that is so dense would fill the panel
    perc = 100 if len(data) == 1 and "perc" not in options.given else options.perc
    return options.clip or (float(np.percentile(size, perc)) if size.size else 1.0)


def _attribute_names(options: Options, count: int) -> list[str]:
    options.refuse("wl method gamma plane", "on attributes that are computed already")
    if options.attr and len(options.attr) != count:
        raise DataError(f"the stream has {count} attribute(s) for each station, and attr= names {len(options.attr)}")
    return list(options.attr or (f"attribute {k + 1}" for k in range(count)))


def _span(o: Options, section: Section) -> slice:
    ends = [o.tmin, o.tmax]
    if times.Moment in map(type, ends):  # stations whose axes differ were cut one by one
        known = section.origin is not None
        ends = [(t.after(section.origin) if known else None) if isinstance(t, times.Moment) else t for t in ends]
    return section.gather.span(0, ends[0], ends[1])


def frame(o: Options, section: Section) -> Frame:
    from supolar.plot.frame import Frame, spacing

    ids = section.names if not section.axis or len(section.names) == 1 else ()
    zero = "" if section.origin is None or not section.names else utc(section.origin).replace(".000000", "")
    t = section.gather.times()[0, _span(o, section)]
    for name, time in o.marks or ():
        if not t[0] <= time <= t[-1]:
            notice(f"the mark {name} at {time:g} s lies outside the times that are drawn")
    width = spacing(section.labels) if section.axis else 0.0
    return Frame(t, section.labels, section.axis or "station", o.title, section.joins, ids, zero, width, o.marks or ())


def display(o: Options, section: Section) -> str:
    return o.type or ("attr" if section.kind == "attributes" else "wiggle" if len(section.labels) <= 150 else "image")


def components(o: Options, sections: Sequence[Section]) -> tuple[list[dict[str, Array]], str]:
    """The amplitudes to draw of each section, by name; and a note of those that are empty in all."""
    found = []
    for section in sections:
        gather = section.gather
        data = gather.data[..., _span(o, section)]
        if section.kind == "stations":
            if missing := set(o.show or "") - set(gather.components):
                raise DataError(f"show={o.show} names {min(missing)}, and the data have {gather.components}")
            found.append({name: data[:, COMPONENTS.index(name)] for name in o.show or gather.components})
        elif section.kind == "attributes":
            o.refuse("show", "on attributes")
            found.append(dict(zip(_attribute_names(o, data.shape[1]), data.swapaxes(0, 1), strict=True)))
        elif len(o.show or "") != 1 and (o.show or any(other.kind == "stations" for other in sections)):
            raise DataError("single traces have one component; name it, as in show=z")
        else:
            found.append({o.show or "": data[:, 0]})
    if o.show or any(section.kind != "stations" for section in sections):
        return found, ""
    peaks = {name: max(np.abs(each.get(name, 0)).max() for each in found) for name in set().union(*found)}
    empty = sorted(name for name, peak in peaks.items() if peak < _EMPTY * max(peaks.values()))
    kept = [{name: values for name, values in each.items() if name not in empty} or each for each in found]
    return kept, f"{' and '.join(empty)} {'is' if len(empty) == 1 else 'are'} empty, and not drawn" * bool(empty)


def _needs_stations(o: Options, section: Section) -> None:
    if section.kind != "stations":
        raise DataError(
            f"type={display(o, section)} needs stations of two or three components, and these are single traces"
        )


def _estimated(o: Options, section: Section) -> dict[str, Array]:
    _needs_stations(o, section)
    gather, names = section.gather, section.estimates
    found = dict(zip(names, gather.data.swapaxes(0, 1), strict=True)) if names else shown.estimates(o, gather)
    return {name: values[:, _span(o, section)] for name, values in found.items()}


def colours(o: Options, section: Section) -> list[Colours]:
    """The attributes that a section holds, or those of its stations."""
    if section.kind != "attributes":
        return shown.coloured(o, list(o.attr or shown.USUAL), _estimated(o, section))
    data = section.gather.data[..., _span(o, section)]
    names = _attribute_names(o, data.shape[1])
    return shown.coloured(o, names, dict(zip(names, data.swapaxes(0, 1), strict=True)))


def draw(o: Options, section: Section | picture.Panels) -> Any:
    from supolar.plot import sections

    if isinstance(section, picture.Panels):
        o.refuse("show marks", "on attributes in time and frequency")
        return section.draw(_attribute_names(o, section.attributes), o)
    kind, around = display(o, section), frame(o, section)
    if kind in ("wiggle", "image"):
        (panels,), note = components(o, [section])
        how = sections.wiggle if kind == "wiggle" else sections.image
        return how(around._replace(note=note), panels, clip(o, list(panels.values())))
    if kind == "attr":
        o.refuse("show", "on attributes")
        return sections.attributes(around, colours(o, section))
    if kind == "vectors":
        found = _estimated(o, section)
        return sections.vectors(around, o.plane, found["angle"], found["weight"])
    _needs_stations(o, section)
    gather, span = section.gather, _span(o, section)
    data = gather.data[..., span]
    if kind == "phase":
        trace, (first, second) = complex_components.combine(data, o.plane), PLANES[o.plane]
        return sections.phase(around, f"{COMPONENTS[first]} + i{COMPONENTS[second]}", trace, clip(o, [trace]))
    cut = gather._replace(data=np.ascontiguousarray(data), t0=gather.t0 + span.start * gather.dt)
    Doubt(o).judge(gather)
    return sections.offline(*location.image(cut, shown.estimator(o), velocities.layers(o)), o.title)
