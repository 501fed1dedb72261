"""Remove what crosses a spread of stations slower than a given speed, by a sparse Radon transform."""

from __future__ import annotations

import numpy as np

from supolar.messages import DataError, tally
from supolar.methods.angles import ramp
from supolar.methods.gather import Gather, divide, peak_scale
from supolar.methods.separation import spread
from supolar.methods.separation.frames import Band, Frames, offsets, panels
from supolar.methods.separation.radon import Radon, on_grid, times
from supolar.methods.separation.spread import LEAST_STATIONS, Arm
from supolar.native import Array

_PERIODS = 8  # in a window of time
_STATIONS = 13, 31  # the fewest and the most in a window
_SLOWEST = 12  # times the slowness of vmax
_ROUNDS, _DAMPING = 5, 0.003


def _slownesses(vmax: float, band: Band, length: float, located: bool) -> Array:
    """Close enough for a window of this length to tell no gaps; fast waves reach higher frequencies than slow ones."""
    coarse = np.clip(vmax / (2.5 * band.middle * length), 0.02, 0.2)
    fine = np.clip(vmax / (1.2 * band.top * length), 0.01, min(coarse, 0.1))
    outwards = np.cumsum(np.minimum(fine * 1.03 ** np.maximum(np.arange(600) - 1.2 / fine, 0), coarse))
    outwards = outwards[outwards < _SLOWEST]
    inwards = outwards[outwards < _SLOWEST / 2] if located else outwards
    return np.concatenate([-inwards[::-1], [0], outwards]) / vmax


def _prior(slowness: Array, vmax: float, nearest: float | None, ends: Array) -> Array:
    """(time window, slowness): how likely each wave is, before the data are seen.

    Slow waves mostly travel away from the shot, and cannot have come further than their speed allows. That rules
    out most of the aliases of the fast ones. Neither is forbidden, since waves are scattered too.
    """
    prior = np.ones((len(ends), len(slowness)))
    if nearest is not None:
        too_soon = np.abs(slowness) * nearest > np.maximum(1.1 * ends[:, None], 1.3 * nearest / vmax)
        prior = prior * np.where(slowness * vmax < -1.2, 0.15, 1) * np.where(too_soon, 0.02, 1)
    return prior.astype(np.float32)


def _balance(data: Array) -> Array:
    """A gain for each station that evens out spreading and coupling. One far weaker than its neighbours stays weak."""
    level = np.sqrt(np.einsum("scn,scn->s", data, data) / data.shape[-1])
    around = np.lib.stride_tricks.sliding_window_view(np.pad(level, 2, "edge"), 5)
    return divide(1, np.maximum(level, np.median(around, axis=1) / 2)).astype(np.float32)[:, None, None]


def _slow_share(model: Array, relative: Array) -> Array:
    """How much of each wave to remove. `relative` is its slowness times vmax.

    A short window blurs slowness, so the edge cannot be sharp. Where there are fast waves alone it lies wholly
    beyond vmax, and they lose nothing. Where slow waves have a tenth of the energy it is centred on vmax, so that
    their blurred fringe goes with them.
    """
    power = np.square(np.abs(model)).sum(axis=(0, 1, 2))
    edge = 1 - 0.4 * min(10 * float(power @ (relative > 1.3)) / max(float(power.sum()), 1e-30), 1)
    return 1 - ramp(relative - edge, 1.33 - edge)


def _slow_waves(data: Array, dt: float, start: float, arm: Arm, vmax: float, wanted: Array) -> Array:
    """The slow part of an arm's (station, component, sample), at least at the stations `wanted`."""
    gain, x = _balance(data), arm.distance
    data = data * gain
    band, spacing = Band.of(data, dt, 5e-5), np.ptp(x) / (len(x) - 1)
    frames = Frames(data.shape[-1], dt, band, _PERIODS)
    spectra, radon, last = frames.spectra(data), None, x
    slow = np.zeros(spectra.shape, np.complex64)
    # What no plane wave explains is spread over all wavenumbers, of which this share is slow.
    scatter = np.maximum(1 - 2 * frames.f * spacing / vmax, 0).astype(np.float32)[:, None, None, None]
    for run, weight in panels(len(x), int(np.clip(vmax / band.middle / spacing, *_STATIONS))):
        if not wanted[run].any():
            continue
        here = on_grid(x[run])
        if not radon or np.abs(here - last).max() > 1e-3 * spacing:
            slowness = _slownesses(vmax, band, max(here[-1], spacing), arm.located)
            radon, last = Radon(frames.f, slowness, here, 1.4 * band.middle), here
        prior = _prior(slowness, vmax, x[run][0] if arm.located else None, start + frames.ends)
        model, rest = radon.waves(spectra[..., run], prior, _ROUNDS, _DAMPING)
        model *= _slow_share(model, np.abs(slowness) * vmax)
        slow[..., run] += (times(model, radon.forward) + scatter * rest) * weight
    return frames.traces(slow) / gain


def _no_earlier(kept: Array, data: Array) -> Array:
    """`kept`, turned down wherever it is larger, or has brought more energy, than the data had by then.

    A filter that looks both ways in time would otherwise spread the first breaks ahead of themselves.
    """
    had, has = (np.einsum("scn,scn->sn", a, a) + np.float32(1e-30) for a in (data, kept))
    gain = np.minimum(np.maximum.accumulate(had, axis=1) / has, np.cumsum(had, axis=1) / np.cumsum(has, axis=1))
    return kept * np.sqrt(np.minimum(gain, 1))[:, None]


def _unmuted(data: Array, moving: Array) -> Array:
    """(station, 1, sample): all but the flat stretches at the start and end."""
    first, last = moving.any(axis=1).argmax(axis=1), (data != data[..., -1:]).any(axis=1)[:, ::-1].argmax(axis=1)
    at = np.arange(data.shape[-1])
    return ((at >= (first * (first > 1))[:, None]) & (at[::-1] >= (last * (last > 1))[:, None]))[:, None]


def _by_component(data: Array, live: Array, gather: Gather, arm: Arm, vmax: float) -> tuple[Array, Array]:
    """The slow part of an arm's stations, and the traces for which it was found.

    A dead trace would pass for a change in the waves. Its station's other traces are each filtered with their kind.
    """
    slow, done, used = np.zeros_like(data), np.zeros_like(live), np.flatnonzero(live.any(axis=0))
    for components in (used, *used[:, None]):
        rows = np.flatnonzero(live[:, components].all(axis=1))
        wanted, part = ~done[np.ix_(rows, components)].all(axis=1), arm.only(rows)
        if wanted.any() and part.enough:
            found = _slow_waves(data[np.ix_(rows, components)], gather.dt, float(gather.t0[0]), part, vmax, wanted)
            block = np.ix_(rows[wanted], components)
            slow[block], done[block] = found[wanted], True
    return slow, done


def ground_roll(gather: Gather, vmax: float, places: Array, distance: Array | None, radial: bool = False) -> Array:
    """The part of one shot that is slower than `vmax` (m/s), as (station, 3, sample).

    `places` are the stations' east + i north, from any origin, and `distance` is from the shot, if that is known.
    x points along the line, unless it is `radial`.
    """
    gather.interval()
    scale, moving = peak_scale(gather.data.reshape(1, -1, gather.ns)), gather.data != gather.data[..., :1]
    data, live = gather.data * scale, moving.any(axis=-1)
    data -= offsets(data)
    rows = np.flatnonzero(live.any(axis=1))
    arms = spread.arms(places[rows], None if distance is None else distance[rows], data[rows]) if len(rows) else []
    if not any(arm.enough for arm in arms):
        if len(data) < LEAST_STATIONS:
            raise DataError(
                f"{len(data)} stations are too few, as vmax= needs {LEAST_STATIONS} side by side; "
                "set fldr to the shot's number; or give ensemble=, the key that a shot's stations share"
            )
        if len(np.unique(places if distance is None else distance)) < LEAST_STATIONS:
            raise DataError(
                f"vmax= needs {LEAST_STATIONS} stations at different distances from the shot; "
                "set offset, or sx and gx; or give xkey=, the key of their positions"
            )
    slow, count = np.zeros_like(data), np.zeros(live.shape, np.float32)
    for arm in arms:
        own, signs = rows[arm.rows], np.ones((len(arm.rows), 3, 1), np.float32)
        signs[np.isin(arm.rows, arm.folded), 2 if radial else 1] = -1  # as in a mirror at the shot
        found, done = _by_component(data[own] * signs, live[own], gather, arm, vmax)
        slow[own] += found * signs
        count[own] += done
    missed = int((live & (count == 0)).sum())
    tally(f"{{}} traces keep their ground roll, as their lines have fewer than {LEAST_STATIONS} live stations", missed)
    slow /= np.maximum(count, 1)[..., None]
    slow = data - _no_earlier(data - slow, data)
    return slow * ((count > 0)[..., None] & _unmuted(gather.data, moving)) / scale
