"""Model data, with the truth about them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from supolar.messages import UsageError, notice
from supolar.methods.angles import direction
from supolar.methods.gather import PLANES
from supolar.models import layered, nodes, noise, seafloor, surveys, waves
from supolar.models.arrivals import Sampling, Shot
from supolar.native import Array
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations.rules import DEFAULT_KEYS

# What each model is, and its defaults for ns, dt, f, stations and dx.
_MODELS = {
    "plane": ("plane waves across a line", 501, 0.002, 30, 21, 10),
    "fault": ("a flat layer at 0.50 s, and a fault at 0.46 s and 135 degrees", 501, 0.002, 60, 0, 0),
    "dome": ("that layer, and a dome 100 m high at y = 150 m", 1001, 0.001, 60, 0, 0),
    "weathered": ("a dome 50 m high at y = 150 m, under 20 m of 1300 m/s", 1001, 0.001, 60, 0, 0),
    "reef": ("a flat layer at 0.72 s and a reef at y = 200 m, in 2750 m/s", 601, 0.002, 30, 0, 0),
    "vsp": ("direct and reflected P and direct S, the tool turned at random", 1001, 0.001, 50, 40, 20),
    "split": ("a split shear wave", 501, 0.001, 30, 1, 10),
    "groundroll": ("reflections under a dispersive Rayleigh wave of 6 to 16 Hz", 1001, 0.002, 30, 48, 10),
    "layered": ("the whole wavefield of five layers with a free surface and Q", 751, 0.002, 25, 96, 10),
    "nodes": ("nodes with pressure, turned and tilted, 300 m under five lines of shots", 801, 0.002, 25, 12, 50),
    "seafloor": ("the whole wavefield, with pressure, on a floor 450 m under water", 901, 0.002, 25, 48, 12.5),
}
_MOST = 50_000_000  # samples of one component in a shot
_LIST = kinds.several(kinds.NUMBER)
_PLANE, _SPLIT = {"model": ("plane",)}, {"model": ("split",)}
_ARRAYS = {"model": tuple(name for name in _MODELS if name not in surveys.SURVEYS)}

_MEANINGS = {
    name: f"{text}; ns={ns} dt={dt} f={f}" + (f" stations={count} dx={dx}" if count else "")
    for name, (text, ns, dt, f, count, dx) in _MODELS.items()
}
PARAMS = (
    Param("model", kinds.explained(_MEANINGS), "plane", "the model"),
    Param("ns", kinds.integer(2, 65535), None, "samples per trace; default: the model's"),
    Param("dt", kinds.number(1e-9, 1e4).of("s"), None, "sample interval in s; likewise"),
    Param("f", kinds.POSITIVE.of("Hz"), None, "the wavelet's peak frequency in Hz; likewise"),
    Param("stations", kinds.integer(1, 100000), None, "stations in a shot; likewise", _ARRAYS),
    Param("dx", kinds.number(0.01, 1e5).of("m"), None, "their spacing in m; likewise", _ARRAYS),
    Param("shots", kinds.integer(1, 1e9), "1", "times to repeat the shot, each with new noise", _ARRAYS),
    Param("t", _LIST.of("s"), "0.25", "time of the peak at the first station", {"model": ("plane", "split")}),
    Param("slow", kinds.several(kinds.SLOWNESS), "0", "slowness along x in s/m", _PLANE),
    Param("azimuth", _LIST.of("degrees"), "0", "of the motion, from x towards y", _PLANE),
    Param("dip", _LIST.of("degrees"), "60", "of the motion, above the horizontal", _PLANE),
    Param("angle", _LIST.of("degrees"), None, "in place of those two: its angle in the zx plane", _PLANE),
    Param("ellip", kinds.several(kinds.number(-1, 1)), "0", "minor over major axis; retrograde below 0", _PLANE),
    Param(
        "amp",
        _LIST,
        None,
        "peak: of a plane wave, 1; of the ground roll, 5; for layered, a factor on all but the reflections, "
        "and for seafloor on the ghosts, 1",
        {"model": ("plane", "groundroll", "layered", "seafloor")},
    ),
    Param("tilt", kinds.number(0, 180).of("degrees"), "15", "the greatest tilt of a node", {"model": ("nodes",)}),
    Param("offset", kinds.number(0, 1e6).of("m"), "500", "from the source to the well, in m", {"model": ("vsp",)}),
    Param("fast", _LIST.of("degrees"), "30", "the fast direction, from x towards y", _SPLIT),
    Param("delay", kinds.several(kinds.NON_NEGATIVE).of("s"), "0.012", "of the slow wave, in s", _SPLIT),
    Param("source", _LIST.of("degrees"), "75", "the wave's polarisation before it splits", _SPLIT),
    Param("sources", kinds.integer(1, 2), "1", "2 gives four components: ep=1 along x, ep=2 along y", _SPLIT),
    Param("noise", kinds.NON_NEGATIVE, None, "rms of added Gaussian noise; 0.1 is 10 % of the peak"),
    Param("noisetype", kinds.choice(noise.KINDS), "random", "random, circular or polarised", {"noise": GIVEN}),
    Param("band", kinds.BAND, None, "LO,HI: its band in Hz; default all", {"noise": GIVEN}),
    Param("plane", kinds.choice(PLANES), "zy", "the plane of circular noise", {"noisetype": ("circular",)}),
    Param(
        "noiseaxis", kinds.PAIR.of("degrees"), "90,0", "AZIMUTH,DIP of polarised noise", {"noisetype": ("polarised",)}
    ),
    Param("seed", kinds.integer(0, 1e15), "1", "for the noise, and for the VSP's tool and the nodes"),
)


def prepare(options: Options) -> None:
    for name, value in zip(("ns", "dt", "f", "stations", "dx"), _MODELS[options.model][1:], strict=True):
        options.default(name, value)
    options.default("amp", (5.0 if options.model == "groundroll" else 1.0,))
    options.at_most_one("angle azimuth")
    options.at_most_one("angle dip")
    if options.sources == 2:
        options.refuse("source", "with sources=2, whose sources lie along x and y")
    if not (options.noise or options.model in ("vsp", "nodes")):
        options.refuse("seed", "without noise=")
    if options.model == "split":
        options.default("stations", max(len(options.fast), len(options.delay), len(options.source)))
    if options.model != "plane" and len(options.t + options.amp) > 2:
        raise UsageError(f"model={options.model} takes one value in t= or amp=")
    if options.stations * options.ns > _MOST:
        raise UsageError(f"stations= times ns= may be at most {_MOST}; shots= repeats a shot")


def _lists(options: Options, names: str, count: int = 0) -> list[Array]:
    """These parameters' values, a single one standing for all."""
    found = {name: getattr(options, name) for name in names.split()}
    count = count or max(map(len, found.values()))
    for name, values in found.items():
        if len(values) not in (1, count):
            raise UsageError(f"{name}= needs one value or {count}")
    return [np.zeros(count) + values for values in found.values()]


def _one_of_each(o: Options, sampling: Sampling) -> list[Shot]:
    x = o.dx * np.arange(1.0, o.stations + 1)
    if o.model == "plane":
        t, slow, ellip, amp, first, second = _lists(o, f"t slow ellip amp azimuth {'angle' if o.angle else 'dip'}")
        return [waves.plane_waves(x, t, slow, np.round(direction(first, second).T, 15), ellip, amp)]
    if o.model == "split":
        fast, delay, source = _lists(o, "fast delay source", o.stations)
        sources = [source] if o.sources == 1 else [0 * source, 0 * source + 90]
        return [waves.split(x, o.t[0], fast, delay, azimuth, k) for k, azimuth in enumerate(sources, 1)]
    if o.model == "vsp":
        tool = np.round(np.random.default_rng([o.seed, 0]).uniform(0, 360, o.stations), 1) % 360
        return [waves.vsp(300 + x - o.dx, o.offset, tool)]
    if o.model == "seafloor":
        return [seafloor.shot(x, sampling, o.amp[0])]
    if o.model == "layered":
        return [layered.shot(x, sampling, o.amp[0])]
    return [waves.ground_roll(x, sampling, o.amp[0])]


def _shots(options: Options, sampling: Sampling) -> Iterator[Shot]:
    if options.model in surveys.SURVEYS:
        return surveys.shots(surveys.SURVEYS[options.model])
    if options.model == "nodes":
        lying = nodes.lying(options.stations, options.tilt, np.random.default_rng([options.seed, 0]))
        repeated = (shot for _ in range(options.shots) for shot in nodes.shots(lying, options.dx, sampling))
    else:
        shots = _one_of_each(options, sampling)
        repeated = (shot for _ in range(options.shots) for shot in shots)
    return (shot._replace(keys=shot.keys | {"fldr": number}) for number, shot in enumerate(repeated, 1))


def _stored(shot: Shot) -> dict[str, Array]:
    """The header values, in centimetres where whole metres would not do."""
    keys = {name: np.zeros(len(shot.arrivals[0].t)) + values for name, values in shot.keys.items()}
    for scalar, names in (
        ("scalco", {"sx", "sy", "gx", "gy"} & set(keys)),
        ("scalel", {"gelev", "sdepth"} & set(keys)),
    ):
        factor = 100 if any((keys[name] % 1).any() for name in names) else 1
        keys |= {name: keys[name] * factor for name in names} | {scalar: 0 * keys["fldr"] + (-100 if factor > 1 else 1)}
    return {name: np.rint(values).astype(np.int64) for name, values in keys.items()}


def _truth(shot: Shot, keys: dict[str, Array], before: int) -> dict[str, Array]:
    count, events = len(keys["fldr"]), len(shot.truth)
    leading: dict[str, Any] = {"station": before + 1 + np.arange(count)}
    leading |= {name: keys.get(name, 0) for name in DEFAULT_KEYS}
    rows = [leading | ({"event": k} if events > 1 else {}) | row for k, row in enumerate(shot.truth, 1)]
    return {name: np.stack([np.broadcast_to(row[name], count) for row in rows], axis=1).ravel() for name in rows[0]}


class Made(NamedTuple):
    """One shot."""

    keys: dict[str, Array]
    data: Array | None  # (station, 3, sample); a fourth is pressure
    truth: dict[str, Array]


def shots(o: Options, with_data: bool = True, with_truth: bool = True) -> Iterator[Made]:
    sampling, random, stations = Sampling(o.ns, o.dt, o.f), np.random.default_rng([o.seed, 1]), 0
    added = noise.Noise(o.noise or 0.0, o.noisetype, o.band, o.plane, o.noiseaxis)
    if o.f * o.dt > 0.2:
        notice(f"a wavelet of f={o.f:g} Hz is aliased at dt={o.dt:g} s")
    if "t" in o.given and max(o.t) > 2 * o.ns * o.dt:
        notice(f"t={max(o.t):g} s is far beyond the trace's end, {(o.ns - 1) * o.dt:g} s")
    for shot in _shots(o, sampling):
        keys, data = _stored(shot), shot.traces(sampling) if with_data else None
        if data is not None:
            data[:, :3] += added.traces(random, len(data), o.ns, o.dt) if o.noise else 0
            if o.noise and shot.pressure is not None:
                data[:, 3] += (
                    nodes.HYDROPHONE * added._replace(kind="random").traces(random, len(data), o.ns, o.dt)[:, 0]
                )
        yield Made(keys, data, _truth(shot, keys, stations) if with_truth else {})
        stations += len(keys["fldr"])
