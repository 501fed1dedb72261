"""The slow waves on one arm of a shot, by a sparse Radon transform in overlapping panels of stations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from supolar.methods.angles import ramp
from supolar.methods.gather import divide
from supolar.methods.separation.fitting import Panels, alike
from supolar.methods.separation.radon import Radon
from supolar.methods.separation.spread import Arm
from supolar.methods.separation.tiles import Band, TimeWindows
from supolar.methods.stretches import Each
from supolar.methods.windows import window_mean
from supolar.native import Array

_STATIONS = 13, 31  # the fewest and the most in a panel
_SLOWEST = 12  # times the slowness of vmax
_CYCLES = 3  # from one station to the next, at the middle frequency: a wave with more cannot be followed
_ROUNDS, _DAMPING = 5, 0.003
_IGNORED = 1e4  # the damping of a trace that takes no part in the fit
_AT_ONCE = 150  # windows of time, of all the panels that are fitted together
_SLOW = 1.33  # times the slowness of vmax, beyond which no part of a wave is kept
_SMOOTHED = 7  # stations over which power is averaged
_SURPLUS = 5  # times the power that the fast waves' spectrum allows


def _slownesses(vmax: float, band: Band, length: float, spacing: float, located: bool) -> Array:
    """Close enough for a panel of this length to tell no gaps; fast waves reach higher frequencies than slow ones."""
    coarse = np.clip(vmax / (2.5 * band.middle * length), 0.02, 0.2)
    fine = np.clip(vmax / (1.2 * band.top * length), 0.01, min(coarse, 0.1))
    outwards = np.cumsum(np.minimum(fine * 1.03 ** np.maximum(np.arange(600) - 1.2 / fine, 0), coarse))
    slowest = np.clip(_CYCLES * vmax / (band.middle * spacing), _SLOWEST / 2, _SLOWEST)
    outwards = outwards[outwards < slowest]
    inwards = outwards[outwards < slowest / 2] if located else outwards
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


def _rounds(f: Array, middle: float, components: int) -> list[Array]:
    """The frequencies from which each round takes its weights. A few are enough, as the weights vary slowly.

    They are closest where most of the energy is, and each round has others than the last.
    """
    strong = f < 1.6 * middle
    steps = np.where(strong, 0.28, 0.7) * middle
    if components == 1:  # each frequency then says half as much
        steps /= 2
    passed = np.cumsum(np.minimum(f[1] / steps, 1))
    phases = 0.382 * np.arange(_ROUNDS) % 1  # steps of the golden section fill each other's gaps
    taken = np.diff(np.floor(passed + phases[:, None]), prepend=-1) > 0
    taken[-1] |= strong  # so that the last weights miss no narrow peak
    return [np.flatnonzero(each) for each in taken]


def _fast_share(slow_energy: float, relative: Array) -> Array:
    """How much of each wave to keep. `relative` is its slowness times vmax, and `slow_energy` a share of a panel's.

    A short panel blurs slowness, so the edge cannot be sharp. Where there are fast waves alone it lies wholly
    beyond vmax, and they lose nothing. Where slow waves have a tenth of the energy it is centred on vmax, so that
    their blurred fringe goes with them.
    """
    edge = 1 - 0.4 * min(10 * slow_energy, 1)
    return ramp(relative - edge, _SLOW - edge)


def _energy(spectra: Array, panels: int) -> Array:
    """Of each of the panels whose windows are laid end to end."""
    parts = np.ascontiguousarray(spectra.T).view(np.float32)
    parts = parts.reshape(parts.shape[0] * parts.shape[1], panels, -1)
    return np.einsum("tpk,tpk->p", parts, parts)


def _local_power(spectra: Array, ignored: Array) -> Array:
    """(frequency, time window, station): the power of all sound traces, averaged over a few stations."""
    power = np.abs(spectra)
    power *= power
    power[..., ignored] = 0
    return window_mean(power.sum(axis=2), _SMOOTHED) + np.float32(1e-18)


def _leaked_share(fast: Array, slow: Array, ignored: Array) -> Array:
    """(frequency, time window, station): how much of what looks fast is taken for scattered ground roll.

    Uneven ground scatters some of the ground roll into every slowness, and the fast part of that would be left as
    flat events. It has the ground roll's spectrum. So we learn the spectrum of the true fast waves where they stand
    alone. Under ground roll, a frequency that is far stronger than that spectrum allows is turned down.
    """
    kept, removed = _local_power(fast, ignored), _local_power(slow, ignored)
    total = kept.sum(axis=0)
    # Cells count by how far the fast waves prevail in them, and by amplitude, so that no one event decides.
    alone = (total / (total + removed.sum(axis=0))) ** 4
    spectrum = (kept * (alone / np.sqrt(total))).sum(axis=(1, 2), keepdims=True, dtype=np.float64)
    spectrum = (spectrum / spectrum.sum() + 1e-9).astype(np.float32)
    trust = spectrum * kept / (kept + removed)
    strength = np.exp((trust * np.log(kept / spectrum)).sum(axis=0) / trust.sum(axis=0))
    surplus = _SURPLUS if fast.shape[2] > 1 else 2 * _SURPLUS  # one component's power scatters more by chance
    allowed = np.minimum(surplus * strength * spectrum / kept, 1)
    under_ground_roll = np.minimum(3 * removed / kept, 1)
    return (1 - allowed) * under_ground_roll


class _Found(NamedTuple):
    """What a fit gives. The panels' windows lie end to end in its spectra."""

    runs: Panels
    slow: Array  # the slow waves
    rest: Array  # what no wave explains


class _Layout(NamedTuple):
    """What panels share whose stations lie alike."""

    x: Array
    slowness: Array
    radon: Radon


class SlowWaves:
    """Spectra are (frequency, time window, component, station), and lie in memory the other way round."""

    def __init__(self, arm: Arm, windows: TimeWindows, band: Band, vmax: float, start: float) -> None:
        """`start` is the time of the first sample, from the shot."""
        self.arm, self.f, self.band, self.vmax = arm, windows.f, band, vmax
        self.ends = start + windows.ends
        self.spacing = np.ptp(arm.distance) / (len(arm.distance) - 1)
        self._last: _Layout | None = None

    def _batches(self, ignored: Array) -> Iterator[Panels]:
        """A few panels at a time that are laid out alike. Those that ignore a trace are slower, and go apart."""
        x, count = self.arm.distance, max(_AT_ONCE // len(self.ends), 1)
        size = int(np.clip(self.vmax / self.band.middle / self.spacing, *_STATIONS))
        for runs in alike(x, np.ones(len(x), bool), size, overlap=2):
            damaged = np.array([ignored[:, start : start + len(runs.x)].any() for start in runs.starts])
            for kind in (np.flatnonzero(damaged), np.flatnonzero(~damaged)):
                for first in range(0, len(kind), count):
                    some = kind[first : first + count]
                    yield runs._replace(starts=[runs.starts[k] for k in some], weights=[runs.weights[k] for k in some])

    def _layout(self, x: Array) -> _Layout:
        """That of stations at x. The last one is kept, since most panels are laid out alike."""
        found = self._last
        if found is None or not np.array_equal(found.x, x):
            slowness = _slownesses(self.vmax, self.band, max(x[-1], self.spacing), self.spacing, self.arm.located)
            found = self._last = _Layout(x, slowness, Radon(self.f, slowness, x, 1.4 * self.band.middle))
        return found

    def _fit(self, spectra: Array, ignored: Array, runs: Panels, rounds: list[Array]) -> _Found:
        """The panels' windows of time are laid end to end, and fitted in one go."""
        located, size = self.arm.located, len(runs.x)
        _, slowness, radon = self._layout(runs.x)
        data = np.concatenate([spectra[..., start : start + size] for start in runs.starts], axis=1)
        nearest = [self.arm.distance[start] if located else None for start in runs.starts]
        prior = np.concatenate([_prior(slowness, self.vmax, each, self.ends) for each in nearest])
        left_out = np.repeat([ignored[:, start : start + size] for start in runs.starts], len(self.ends), axis=0)
        damping = np.where(left_out, _IGNORED, _DAMPING).astype(np.float32) if left_out.any() else _DAMPING
        fitted = radon.fit(data, prior, rounds, damping)

        # The fast waves are few, so it is less work to rebuild them and take them from the data.
        relative = slowness * self.vmax
        fast = slice(*np.searchsorted(relative, [-_SLOW, _SLOW]))
        explained, count = data - fitted.rest, len(runs.starts)
        energies = divide(_energy(explained - radon.rebuilt(fitted, fast), count), _energy(explained, count))
        shares = np.array([_fast_share(energy, np.abs(relative[fast])) for energy in energies.tolist()])
        explained -= radon.rebuilt(fitted, fast, shares.repeat(len(self.ends), axis=0))
        return _Found(runs, explained, fitted.rest)

    def _blended(self, spectra: Array, ignored: Array, each: Each) -> tuple[Array, Array]:
        """The slow waves of all panels, and what they leave unexplained."""
        batches = list(self._batches(ignored))
        trusted = spectra * ~ignored if ignored.any() else spectra
        rounds = _rounds(self.f, self.band.middle, spectra.shape[2])
        slow, rest = np.zeros_like(spectra), np.zeros_like(spectra)

        def add(found: _Found) -> None:
            for panel, (start, weights) in enumerate(zip(found.runs.starts, found.runs.weights, strict=True)):
                own = slice(panel * len(self.ends), (panel + 1) * len(self.ends))
                slow[..., start : start + len(weights)] += found.slow[:, own] * weights
                rest[..., start : start + len(weights)] += found.rest[:, own] * weights

        each(lambda number: self._fit(trusted, ignored, batches[number], rounds), range(len(batches)), add)
        return slow, rest

    def __call__(self, spectra: Array, ignored: Array, each: Each) -> Array:
        """The slow part of the spectra. `ignored` is (component, station): traces that must not sway the others."""
        slow, rest = self._blended(spectra, ignored, each)

        # An ignored trace was given as 0, so the waves there are minus the rest. It has them at a gain of its own.
        own, waves = spectra[..., ignored], -rest[..., ignored]
        gain = divide((own * waves.conj()).real.sum(axis=(0, 1)), np.square(np.abs(waves)).sum(axis=(0, 1)))
        slow[..., ignored] *= gain
        rest[..., ignored] = own - gain * waves

        # What no plane wave explains is spread over all wavenumbers, of which this share is slow.
        scatter = np.maximum(1 - 2 * self.f * self.spacing / self.vmax, 0).astype(np.float32)
        rest *= scatter[:, None, None, None]
        slow += rest
        fast = np.subtract(spectra, slow, out=rest)
        fast *= np.asfortranarray(_leaked_share(fast, slow, ignored))[:, :, None]
        slow += fast
        return slow
