"""Remove what crosses a spread of stations slower than a given speed.

Field stations differ in strength and in time, and some of their channels are bad. Each of these would scatter the
ground roll into waves that look fast. So they are evened out or left out before the fit, and put back after it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supolar.messages import DataError, tally
from supolar.methods.fourier import fast_length, filtered
from supolar.methods.gather import Gather, divide, peak_scale
from supolar.methods.offsets import without_offsets
from supolar.methods.resample import delaying
from supolar.methods.separation import spread
from supolar.methods.separation.slowwaves import SlowWaves
from supolar.methods.separation.spread import LEAST_STATIONS, Arm
from supolar.methods.separation.statics import statics
from supolar.methods.separation.tiles import Band, TimeWindows
from supolar.methods.statistics import quantile, unique
from supolar.methods.stretches import Each, one_by_one
from supolar.native import Array

_PERIODS = 8  # in a window of time
_OUT_OF_LINE = 4  # times stronger or weaker than its neighbours, a trace takes no part in the fit
_GROWTH = 1.2  # the most by which the energy of a trace may be multiplied
_NEIGHBOURS = 3  # on each side
_AT_ONCE = 1 << 16  # samples of each component, in the steps that take each station alone


def _usual(sizes: Array) -> Array:
    """The running median of positive sizes along an arm, which follows a steady rise or fall to its very ends."""
    count = min(2 * _NEIGHBOURS + 1, len(sizes))
    windows = sliding_window_view(np.log(sizes), count)
    middles = quantile(windows)
    steps = np.arange(len(sizes)) - (count - 1) / 2
    nearest = np.clip(np.floor(steps).astype(int), 0, len(windows) - 1)
    slopes = quantile(np.diff(windows))
    return np.exp(middles[nearest] + slopes[nearest] * (steps - nearest))


def _balance(data: Array, live: Array, located: bool) -> tuple[Array, Array]:
    """A gain for each trace that evens out spreading and coupling; and the traces that are dead or out of line.

    Each station gets a strength of 1, which its components share as they usually do in that part of the arm.
    """
    sizes = np.sqrt(np.einsum("scn,scn->sc", data, data) / data.shape[-1], dtype=np.float64) + 1e-20
    usual = sizes.copy()
    for component, alive in enumerate(live.T):
        own = np.flatnonzero(alive)
        usual[:, component] = np.interp(np.arange(len(live)), own, _usual(sizes[own, component]))
    loud = sizes > _OUT_OF_LINE * usual
    if located:
        loud[0] = False  # the station beside the shot may be as strong as it likes
    ignored = loud | (sizes < usual / _OUT_OF_LINE) | ~live
    gain = np.where(live, usual / sizes, 1) / np.linalg.norm(usual, axis=1, keepdims=True)
    return gain.astype(np.float32)[..., None], ignored


def _delayed(data: Array, samples: Array) -> Array:
    """Each station later by its number of samples, which need not be whole."""
    size = fast_length(data.shape[-1] + int(np.abs(samples).max()) + 16)
    return filtered(data, delaying(samples, size), size)


def _no_earlier(kept: Array, data: Array) -> Array:
    """`kept`, turned down wherever it is larger, or has brought more energy, than the data had by then.

    A filter that looks both ways in time would otherwise spread the first breaks ahead of themselves.
    """
    had, has = (np.einsum("scn,scn->sn", a, a) + np.float32(1e-30) for a in (data, kept))
    gain = np.minimum(np.maximum.accumulate(had, axis=1) / has, np.cumsum(had, axis=1) / np.cumsum(has, axis=1))
    return kept * np.sqrt(np.minimum(gain, 1))[:, None]


def _no_louder(kept: Array, data: Array) -> Array:
    """`kept`, with any trace that has gained energy turned down."""
    had, has = (np.einsum("scn,scn->sc", a, a) for a in (data, kept))
    grown = has > _GROWTH * had
    kept[grown] *= np.sqrt(_GROWTH * had[grown] / has[grown])[:, None]
    return kept


def _by_station(work: Callable[[slice], None], count: int, ns: int, each: Each) -> None:
    """Work on so many stations, a few at a time."""
    step = max(_AT_ONCE // ns, 1)
    each(lambda first: work(slice(first, first + step)), range(0, count, step))


def _of_arm(data: Array, live: Array, gather: Gather, arm: Arm, vmax: float, each: Each) -> None:
    """Replace an arm's (station, component, sample) with its slow part."""
    gain, ignored = _balance(data, live, arm.located)
    data *= gain
    band = Band.of(np.where(ignored[..., None], 0, data) if ignored.any() else data, gather.dt, 5e-5)
    windows = TimeWindows(gather.ns, gather.dt, band, _PERIODS)
    spectra = np.empty((*data.shape[:2], len(windows.ends), len(windows.f)), np.complex64).T
    late: Array | None = None

    def transform(some: slice) -> None:
        spectra[..., some] = windows.spectra(
            data[some] if late is None else _delayed(data[some], -late[some] / gather.dt)
        )

    def replace(some: slice) -> None:
        own, waves = data[some], windows.traces(slow[..., some])
        kept = own - (waves if late is None else _delayed(waves, late[some] / gather.dt))
        own -= _no_louder(_no_earlier(kept, own), own)
        own /= gain[some]

    _by_station(transform, len(data), gather.ns, each)
    late = _statics(spectra, windows.f, arm, ignored)
    if late is not None:
        _by_station(transform, len(data), gather.ns, each)
    slow = SlowWaves(arm, windows, band, vmax, float(gather.t0[0]))(spectra, ignored.T, each)
    _by_station(replace, len(data), gather.ns, each)


def _statics(spectra: Array, f: Array, arm: Arm, ignored: Array) -> Array | None:
    """How late each station is, in seconds. One with a trace out of line is taken to be on time."""
    sound, late = ~ignored.any(axis=1), np.zeros(len(ignored))
    found = statics(spectra.T[sound], f, arm.distance[sound])
    if found is None:
        return None
    late[sound] = found
    return late


def _unmuted(data: Array) -> Array:
    """(station, 1, sample): all but the flat stretches at the start and end."""
    if all(np.ptp(ends, axis=-1).any(axis=1).all() for ends in (data[..., :2], data[..., -2:])):
        return np.array(True)
    leading = (data != data[..., :1]).any(axis=1).argmax(axis=1)
    trailing = (data != data[..., -1:]).any(axis=1)[:, ::-1].argmax(axis=1)
    first = np.where(leading > 1, leading, 0)
    stop = data.shape[-1] - np.where(trailing > 1, trailing, 0)
    at = np.arange(data.shape[-1])
    return ((at >= first[:, None]) & (at < stop[:, None]))[:, None]


def _check_layout(places: Array, distance: Array | None) -> None:
    """Refuse a shot that would have no arm long enough even if all of its stations were live."""
    if len(places) < LEAST_STATIONS:
        raise DataError(
            f"{len(places)} stations are too few, as vmax= needs {LEAST_STATIONS} side by side; "
            "set fldr to the shot's number; or give ensemble=, the key that a shot's stations share"
        )
    if len(unique(places if distance is None else distance)) < LEAST_STATIONS:
        raise DataError(
            f"vmax= needs {LEAST_STATIONS} stations at different distances from the shot; "
            "set offset, or sx and gx; or give xkey=, the key of their positions"
        )


def ground_roll(
    gather: Gather, vmax: float, places: Array, distance: Array | None, radial: bool = False, each: Each = one_by_one
) -> Array:
    """The part of one shot that is slower than `vmax` (m/s), as (station, 3, sample). Any components may be missing.

    `places` are the stations' east + i north, from any origin, and `distance` is from the shot, if that is known.
    x points along the line, unless it is `radial`. `each` may work on threads, which does not change the result.
    """
    gather.interval()
    live = gather.data.max(axis=-1) > gather.data.min(axis=-1)
    moving = np.flatnonzero(live.any(axis=0))
    given, live = gather.data if len(moving) == 3 else gather.data[:, moving], live[:, moving]
    rows = np.flatnonzero(live.any(axis=1))
    if not len(rows):
        _check_layout(places, distance)
        return np.zeros(gather.data.shape, np.float32)
    scale = peak_scale(given.reshape(1, -1, gather.ns))
    data = without_offsets(given * scale)[0]
    data[~live] = 0
    arms = spread.arms(
        places[rows], None if distance is None else distance[rows], data if len(rows) == len(data) else data[rows]
    )
    if not any(arm.enough for arm in arms):
        _check_layout(places, distance)

    mirrored = moving == (2 if radial else 1)  # the component whose sign a mirror at the shot would change
    slow, count = np.zeros(gather.data.shape, np.float32), np.zeros(live.shape, np.float32)
    for arm in arms:
        used = np.flatnonzero([arm.only(alive).enough for alive in live[rows[arm.rows]].T])
        if not len(used):
            continue
        own = np.ix_(rows[arm.rows], used)
        signs = np.where(np.outer(np.isin(arm.rows, arm.folded), mirrored[used]), -1, 1).astype(np.float32)[..., None]
        part = data[own]
        part *= signs
        _of_arm(part, live[own], gather, arm, vmax, each)
        for row, traces, its_signs in zip(rows[arm.rows], part, signs, strict=True):
            slow[row, moving[used]] += traces * its_signs
        count[own] += live[own]
    missed = int((live & (count == 0)).sum())
    tally(f"{{}} traces keep their ground roll, as their lines have fewer than {LEAST_STATIONS} live stations", missed)
    for component, factors in zip(moving, divide(1, count * scale[0]).T, strict=True):
        slow[:, component] *= factors[:, None]
    slow *= _unmuted(given)
    return slow
