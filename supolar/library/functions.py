"""The operations as functions."""

from __future__ import annotations

from typing import Any

import numpy as np

from supolar.library import keywords
from supolar.library.function import Call, function
from supolar.library.given import Data, given, has_headers
from supolar.library.keywords import DATA, SECOND
from supolar.messages import UsageError
from supolar.native import Array
from supolar.operations.attributes import Attributes
from supolar.operations.direction import ByDirection
from supolar.operations.gain import Gaining
from supolar.operations.hodogram import Hodogram
from supolar.operations.location import Location, given_events
from supolar.operations.rotation import Rotation, rotating
from supolar.operations.separation import Separate, separation
from supolar.operations.shape import ByShape
from supolar.operations.spectral import InFrequency
from supolar.operations.splitting import Split
from supolar.operations.stack import Stack
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param

_STATED_ANGLES = ("angle", "table", "anglekey", "angleunit", "xaz", "yaz", "tilt")


@function([DATA], keywords.of(Attributes, keywords.PRESSURE), Attributes.prepare, {"attr": "lin"})
def attributes(call: Call, data: Data) -> dict[str, Array]:
    """Measure the polarisation in a window around every sample, as supolattr does.

    The motion in the window is described by an ellipsoid. Its longest axis gives the direction, and the
    ratios of its axes say how linear or flat the motion is.

    Returns
    -------
    dict of arrays
        For each name in `attr`, an array shaped (station, sample), or (sample,) if `data` has no station axis.
        With `freqs` it is (station, frequency, sample) or (frequency, sample), and 'frequency' holds those in Hz.

    References
    ----------
    Hearn & Hendrick (1999), A review of single-station time-domain polarisation analysis techniques.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> found = supolar.attributes(shot, ["lin", "azimuth", "dip"], wl=0.03)
    >>> {name: round(float(values[0, 125]), 1) for name, values in found.items()}
    {'lin': 1.0, 'azimuth': 30.0, 'dip': 60.0}
    """
    if not call.options.freqs:
        plain = Attributes(call.options)
        if not plain.others:
            call.options.refuse("p", "on these attributes")
        return dict(zip(call.options.attr, given(call, data, None, bool(plain.others)).sections(plain), strict=True))
    operation = InFrequency(call.options)
    operation.flat, count = has_headers(data), len(operation.frequencies)
    found = given(call, data).sections(operation)
    found = [np.stack(found[k : k + count], 1) for k in range(0, len(found), count)] if operation.flat else found
    return dict(zip(call.options.attr, found, strict=True)) | {"frequency": operation.frequencies.values}


@function([DATA], keywords.of(ByShape), ByShape.prepare)
def filter_shape(call: Call, data: Data) -> Data:
    """Keep or remove motion by its shape, as supolfilt does.

    Body waves move the ground along a line, and Rayleigh waves and noise do not. By default linear motion is kept.
    With type='groundroll' and `vmax`, the stations of a shot are used together, to remove what crosses them slowly.

    Returns
    -------
    Data
        In the form and shape of `data`.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.
    Hearn & Hendrick (1999), A review of single-station time-domain polarisation analysis techniques.

    Examples
    --------
    >>> noisy = supolar.synthetic("plane", noise=0.1)
    >>> bool(supolar.filter_shape(noisy).data[..., 300:].std() < 0.03)
    True
    """
    return given(call, data).stations(ByShape(call.options))


@function([DATA], keywords.of(ByDirection), ByDirection.prepare)
def filter_direction(call: Call, data: Data) -> Data:
    """Keep or remove linear motion by the direction of its axis, as supoldir does.

    Give one window of directions: `angles`, or `azimuth` and `dip`, or `axis` with `cone`.

    Returns
    -------
    Data
        In the form and shape of `data`.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> [round(float(supolar.filter_direction(shot, dip=dips).data.max()), 2) for dips in [(50, 70), (0, 20)]]
    [0.87, 0.0]
    """
    return given(call, data).stations(ByDirection(call.options))


@function([DATA], keywords.of(Hodogram), Hodogram.prepare, format="table")
def hodogram(call: Call, data: Data) -> dict[str, Any]:
    """Measure the polarisation of one window of each station, as suhodo format=table does.

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each station; a single value if `data` has no station axis. Data with
        headers also give station and its keys.
        The columns are lin, azimuth, dip, baz, angle, incidence (degrees), planarity, reliability, rms, ez, ex,
        ey, with method='complex' ellip and sense, the window as tmin and tmax (s), each angle's error at
        95 % as azimuth_error and so on, minor_azimuth and minor_dip, and with autopick, pick and confidence.

    References
    ----------
    Hearn & Hendrick (1999), A review of single-station time-domain polarisation analysis techniques.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> round(float(supolar.hodogram(shot, tmin=0.2, tmax=0.3)["incidence"][0]))
    30
    """
    return given(call, data).table(Hodogram(call.options))


@function([DATA], keywords.of(Gaining), Gaining.prepare)
def gain(call: Call, data: Data) -> Data:
    """Apply one gain to all of a station's components, so that no sample changes its direction, as supolgain does.

    Returns
    -------
    Data
        In the form and shape of `data`.

    Examples
    --------
    >>> supolar.gain([[3.0, 0], [4, 0], [0, 1]], maxbal=True).round(1)[:, 0]
    array([0.6, 0.8, 0. ], dtype=float32)
    """
    return given(call, data).stations(Gaining(call.options))


def _or_no_turn(options: Options) -> None:
    if not (options.orient or options.to or options.given & set(_STATED_ANGLES)):
        options.default("angle", 0.0)
        options.given.add("angle")
    Rotation.prepare(options)


@function([DATA], keywords.of(Rotation), _or_no_turn, {"angle": 0.0, "tilt": 0.0, "inv": False}, format="stations")
def rotate(call: Call, data: Data) -> Data:
    """Rotate the components, as supolrot does.

    x turns towards y by `angle`, and then z towards the new x by `tilt`; each is one value, or one for each
    station. `to` takes them from the coordinates instead, and `orient` from the first arrival. `table` may be what
    `sensor_frames` gives. A Stream keeps its channel codes, but for to='zne'.

    Returns
    -------
    Data
        In the form and shape of `data`.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> round(float(supolar.hodogram(supolar.rotate(shot, 20))["azimuth"][0]))
    10
    """
    return given(call, data).stations(rotating(call.options))


@function([DATA], keywords.of(Rotation), Rotation.prepare, hidden=[*_STATED_ANGLES, "inv"], format="table", orient=True)
def orient(call: Call, data: Data) -> dict[str, Any]:
    """Find the angles that turn each station towards its first arrival, as supolrot orient=1 does.

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each station; a single value if `data` has no station axis. Data with
        headers also give station and its keys.
        angle (degrees) puts the arrival's horizontal motion on x, and tilt its ray on z: `rotate` takes both.
        quality and polarity, from 0 to 1, say how well the angle and its choice between opposites are known.

    Examples
    --------
    >>> vsp = supolar.synthetic("vsp", stations=4)
    >>> bool(abs(supolar.orient(vsp)["angle"] - vsp.truth["angle"]).max() < 0.1)
    True
    """
    operation = rotating(call.options)
    operation.tilted = True
    return given(call, data).table(operation)


@function([DATA._replace(optional=True)], keywords.of(Location))
def locate(call: Call, data: Data) -> dict[str, Array]:
    """Locate reflectors beside the line from their times and angles, as supolloc does.

    `data` is a zero-offset section, in which the events are sought. Without it, give `t` and `angles`.

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each event: t (s), angle (degrees), y and depth (m) and, from a section,
        station, lin and amplitude.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.

    Examples
    --------
    >>> supolar.locate(t=0.43, angles=[105, 115], v=2000)["y"].round().tolist()
    [111.0, 182.0]
    """
    if (data is None) != bool(call.options.t):
        raise UsageError("give a section, or t= and angles=")
    return dict(given_events(call.options)) if data is None else given(call, data).table(Location(call.options))


@function(
    [DATA],
    keywords.of(Separate, keywords.PRESSURE.within({"method": ("pz",)})),
    Separate.prepare,
    format="table",
    hidden=["vp", "vs", "geometry", "direction", "xpos", "taper", "cal", "vwater"],
)
def waves(call: Call, data: Data) -> dict[str, Array]:
    """Measure the plane waves that cross an array, as supolsep format=table does.

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each wave of each window: station (its centre), wave, slowness (s/m),
        angle, ellip, sense, azimuth, dip, frequency (Hz), amplitude, energy, misfit, tmin and tmax (s).

    References
    ----------
    Capizzi, De Luca & Vitale (2003), Polarization analysis on three-component seismic data.

    Examples
    --------
    >>> line = supolar.synthetic("plane", slow=0.0004)
    >>> round(float(supolar.waves(line, nwaves=1)["slowness"][0]), 5)
    0.0004
    """
    return given(call, data, None, call.options.method == "pz").table(separation(call.options))


def _format_by_scalar(options: Options) -> None:
    options.default("format", "scalar" if options.scalar else "stations")
    Separate.prepare(options)


_SCALAR = Param("scalar", kinds.FLAG, "0", "True gives one trace for each station: the wave's amplitude")


@function(
    [DATA],
    keywords.of(Separate, _SCALAR, keywords.PRESSURE.within({"method": ("pz",)})),
    _format_by_scalar,
    {"scalar": False},
    hidden=["format"],
)
def separate(call: Call, data: Data) -> Data:
    """Keep or remove waves that cross an array, by their slowness and polarisation, as supolsep does.

    With method='pz', keep the up- or downgoing waves at the sea floor, from pressure and z.

    Returns
    -------
    Data
        In the form and shape of `data`. With `scalar`, an array shaped (station, sample).

    References
    ----------
    Capizzi, De Luca & Vitale (2003), Polarization analysis on three-component seismic data.
    Stewart, Directional filtering using multicomponent seismic arrays.

    Examples
    --------
    >>> line = supolar.synthetic("plane", t=(0.3, 0.35), slow=(0.0004, -0.001), angle=(60, 160))
    >>> first = supolar.separate(line, nwaves=2, slow=(0, 0.001))
    >>> round(float(supolar.hodogram(first, plane="zx")["angle"][10]))
    60
    """
    source, operation = given(call, data, None, call.options.method == "pz"), separation(call.options)
    return source.sections(operation)[0] if call.options.scalar else source.stations(operation)


@function([DATA, SECOND], keywords.of(Split), Split.prepare, format="table")
def splitting(call: Call, data: Data, second: Data) -> dict[str, Any]:
    """Measure shear-wave splitting in a window that holds both waves, as supolsplit does.

    In anisotropic rock a shear wave parts into a fast and a slow one, polarised at right angles.

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each station; a single value if `data` has no station axis. Data with
        headers also give station and its keys.
        The columns are fast (degrees from x towards y), delay (s), fast_error and delay_error (at 95 %), quality,
        null, source, tmin, tmax, noisy, snr, best_fast, best_delay and, with `windows`, stability.

    References
    ----------
    Li & Crampin (1991), on complex component analysis; and after Silver & Chan (1991) and Alford (1986).

    Examples
    --------
    >>> record = supolar.synthetic("split", fast=30, delay=0.012, noise=0.01, band=(5, 80))
    >>> found = supolar.splitting(record, tmin=0.2, tmax=0.32)
    >>> round(float(found["fast"][0]), -1), round(float(found["delay"][0]), 3)
    (30.0, 0.012)
    """
    return given(call, data, second).table(Split(call.options))


@function([DATA, SECOND], keywords.of(Split), Split.prepare, format="split")
def fast_and_slow(call: Call, data: Data, second: Data) -> Data:
    """Turn the horizontals so that the fast shear wave is on x and the slow one on y, as supolsplit format=split does.

    Returns
    -------
    Data
        In the form and shape of `data`.

    References
    ----------
    Li & Crampin (1991), on complex component analysis; and after Silver & Chan (1991) and Alford (1986).

    Examples
    --------
    >>> record = supolar.synthetic("split", fast=30, delay=0.012, noise=0.01, band=(5, 80))
    >>> supolar.fast_and_slow(record, tmin=0.2, tmax=0.32).data[0, 1:].argmax(axis=1).tolist()
    [250, 262]
    """
    return given(call, data, second).stations(Split(call.options))


@function([DATA], keywords.of(Split), Split.prepare, hidden=["srckey", "sources"], format="unsplit")
def unsplit(call: Call, data: Data) -> Data:
    """Undo shear-wave splitting by moving the slow wave back to the fast one, as supolsplit format=unsplit does.

    Returns
    -------
    Data
        In the form and shape of `data`.

    References
    ----------
    Li & Crampin (1991), on complex component analysis; and after Silver & Chan (1991) and Alford (1986).

    Examples
    --------
    >>> record = supolar.synthetic("split", fast=30, delay=0.012, noise=0.01, band=(5, 80))
    >>> restored = supolar.unsplit(record, tmin=0.2, tmax=0.32)
    >>> round(float(supolar.hodogram(restored, tmin=0.2, tmax=0.32)["azimuth"][0]) / 5) * 5
    75
    """
    return given(call, data).stations(Split(call.options))


@function([DATA, SECOND], keywords.of(Split), Split.prepare, format="log")
def orientation_log(call: Call, data: Data, second: Data) -> Array:
    """Give the fast direction at every sample of four-component data, as supolsplit format=log does.

    Returns
    -------
    array
        Degrees from x towards y, shaped (station, sample), or (sample,) if `data` has no station axis.

    References
    ----------
    Li & Crampin (1991), on complex component analysis; and after Silver & Chan (1991) and Alford (1986).

    Examples
    --------
    >>> both = supolar.synthetic("split", fast=30, sources=2)
    >>> round(float(supolar.orientation_log(both[0], both[1])[0, 250]))
    30
    """
    return given(call, data, second).sections(Split(call.options))[0]


_OF_A_STACK = (
    Param(
        "offset", kinds.each(kinds.NUMBER.of("m")), None, "without headers: each station's, negative behind the shot"
    ),
    Param("cdp", kinds.each(kinds.NUMBER), None, "without headers: each station's; those that agree are stacked"),
)


@function([DATA], keywords.of(Stack, *_OF_A_STACK), Stack.prepare)
def stack(call: Call, data: Data) -> Data:
    """Correct for normal moveout and stack each component, as supolstack does.

    All components get the same moveout, mute and fold, so the stack keeps the direction of motion. With `vpvs`
    it stacks converted waves at their conversion points; arrays then need `dcdp` as well as `offset` and `cdp`.

    Returns
    -------
    Data
        A station for each value of `stackkey`, in their order: with headers if `data` has them, and otherwise an
        array shaped (station, component, sample). With stack=False, in the form and shape of `data`.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.

    Examples
    --------
    >>> section = supolar.stack(supolar.synthetic("fault"), vnmo=2000)
    >>> section.data.shape
    (99, 3, 501)
    """
    source, operation = given(call, data), Stack(call.options)
    return source.stacked(operation) if call.options.stack else source.stations(operation)
