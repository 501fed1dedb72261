"""Separate plane waves in windows of stations and of time, and rebuild the chosen ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from supolar.frozen import Frozen
from supolar.messages import DataError, notice, tally
from supolar.methods import angles
from supolar.methods.fourier import fast_length
from supolar.methods.gather import Gather, divide, even_spacing, peak_scale
from supolar.methods.separation import measures, planewaves, search
from supolar.methods.separation.planewaves import Spectra, Waves
from supolar.methods.spectral import periods
from supolar.methods.windows import window_mean
from supolar.native import Array

_PERIODS = 8  # in a window of wl=auto
_MOST_BINS = 400
_MANY = 200  # windows in an ensemble, beyond which they are fitted in single precision and from their neighbours
_AT_ONCE = 600_000  # values of one component's spectra that are worked on together
_COLUMNS = ("slowness", "angle", "ellip", "sense", "azimuth", "dip", "frequency", "amplitude", "energy", "misfit")


class _Stretch(NamedTuple):
    """A window of time."""

    span: slice  # the samples that it reads
    taper: Array  # for the fit; its square blends the outputs
    tmin: float
    tmax: float


class _Fits(NamedTuple):
    """The waves of windows along the line."""

    waves: Waves
    w: Array  # (window, wave, frequency): their spectra at the centre
    found: dict[str, Array]  # each (window, wave)


def _spacing(x: Array) -> Array:
    """Of each window's distinct positions."""
    return np.ptp(x, axis=1) / np.count_nonzero(np.diff(x), axis=1)


def _holding(spectra: Array, band: Array, quick: bool) -> Array:
    """The band or, to be quick, as much of it as holds all but a ten-thousandth of nearly every station's energy."""
    if not quick:
        return band
    above = np.cumsum((np.square(np.abs(spectra)).sum(axis=1) * band)[:, ::-1], axis=1)[:, ::-1]
    matters = above[:, :1] > 1e-6 * above[:, 0].max()
    return band & (((above >= 1e-4 * above[:, :1]) & matters).sum(axis=0) >= 0.1 * matters.sum())


def _joined(parts: list[_Fits]) -> _Fits:
    """The windows of one stretch, with their waves in one order."""
    waves = Waves(*(np.concatenate(values) for values in zip(*(part.waves for part in parts), strict=True)))
    found = {name: np.concatenate([part.found[name] for part in parts]) for name in parts[0].found}
    order = np.arange(len(waves.slowness))[:, None], measures.tracked(waves, found["energy"])
    w = np.concatenate([part.w for part in parts])[order]
    return _Fits(Waves(*(values[order] for values in waves)), w, {name: found[name][order] for name in found})


class Separation(Frozen):
    """The fields are supolsep's parameters of the same names."""

    nwaves: int = 2
    nsta: int | None = None
    tmin: float | None = None
    tmax: float | None = None
    wl: Any = None  # s, or "auto"
    f: tuple[float, ...] | None = None
    smax: float | None = None
    refine: bool = True
    damp: float = 1e-4
    denoise: bool = True
    wave: tuple[str, ...] | None = None
    slow: tuple[float, ...] | None = None
    angles: tuple[float, ...] | None = None

    def _stretches(self, gather: Gather) -> Iterator[_Stretch]:
        whole, dt, t0 = gather.span(0, self.tmin, self.tmax, least=8), gather.interval(), float(gather.t0[0])
        first, last = whole.start, whole.stop - 1
        wl = self.wl
        if wl == periods.AUTO:
            wl = _PERIODS * (periods.dominant(gather.data[..., whole]) or np.inf) * dt
        else:
            gather.doubt_length("wl", wl or 0)
        if not wl or wl >= (last - first) * dt:
            yield _Stretch(whole, np.ones(last - first + 1), t0 + first * dt, t0 + last * dt)
            return
        hop = round(wl / dt / 2)
        if hop < 4:
            raise DataError(f"wl={self.wl:g} holds fewer than 8 samples of {dt:g} s; raise it")
        for middle in range(first, last + hop, hop):  # a wave is rebuilt from beyond its window, where it may lie
            span = slice(max(middle - 2 * hop, first), min(middle + 2 * hop, last) + 1)
            taper = np.sin(np.pi / 2 * np.maximum(1 - np.abs(np.arange(span.start, span.stop) - middle) / hop, 0))
            yield _Stretch(span, taper, t0 + max(middle - hop, first) * dt, t0 + min(middle + hop, last) * dt)

    def _band(self, f: Array) -> Array:
        inside = (f > 0) & (f < f[-1]) & ((f >= self.f[0]) & (f <= self.f[1]) if self.f else True)
        if not inside.any():
            raise DataError(f"f= holds none of the window's frequencies, {f[1]:g} to {f[-1]:g} Hz; widen one of them")
        return inside

    def _weighted(self, data: Spectra, quick: bool) -> Spectra:
        """The frequencies worth fitting, each weighted by how far it stands above the spectrum's floor."""
        power = window_mean(data.power() / data.u[0, 0].size, data.f.shape[1] // 50 * 2 + 1)
        floor = np.percentile(power, 20, axis=1, keepdims=True)
        weight = np.maximum(1 - divide(floor, power), 0.02) * self._band(data.f[0])
        merit = weight * power
        worth = merit >= (5e-3 if quick else 1e-3) * merit.max(axis=1, keepdims=True)
        count = min(int(np.percentile(worth.sum(axis=1), 75 if quick else 100)), _MOST_BINS)
        bins = np.arange(len(merit))[:, None], np.argsort(-merit)[:, :count]
        weight = np.sqrt((weight * worth)[bins] / np.maximum(merit.max(axis=1, keepdims=True), 1e-30, dtype=float))
        return Spectra(data.u[bins] * weight.astype(data.u.real.dtype)[..., None, None], data.f[bins], data.x)

    def _estimate(self, data: Spectra, used: Array, quick: bool) -> Waves:
        """Waves with all three components, from data that have those `used`."""
        shape, live = (len(data.x), self.nwaves), np.flatnonzero(data.power().any(axis=1))
        waves = Waves(np.zeros(shape), np.tile([1 + 0j, 0, 0], (*shape, 1)))
        if not len(live):
            return waves
        data, even = data.some(live), np.zeros(len(live), bool)
        if not (quick and self.refine):
            even = np.array([even_spacing(x) for x in data.x]) & (data.u.any(axis=(1, 2)).sum(axis=1) >= self.nwaves)
        if self.refine:
            smax = np.full(len(live), self.smax) if self.smax else 1 / (_spacing(data.x) * data.centroid())
            found = search.best_fit(data, self.nwaves, smax, even, search.QUICK if quick else search.THOROUGH)
        elif even.all():
            found = search.by_transfer(data, self.nwaves)
        else:
            raise DataError("the transfer matrix needs even spacing and a component for each wave; leave out refine=0")
        waves.put(live, Waves(found.slowness, found.vector @ np.eye(3)[used]))
        return waves

    def _fit(self, samples: Array, rows: Array, x: Array, dt: float, taper: Array, quick: bool) -> _Fits:
        """Each window is some `rows` of (station, 3, sample), at the positions `x`."""
        size, used = 2 * fast_length(samples.shape[-1]), np.union1d([0], np.flatnonzero(samples.any(axis=(0, 2))))
        f, samples = np.fft.rfftfreq(size, dt), samples[:, used]

        def windows(spectra: Array, f: Array, bins: Array) -> Spectra:
            return Spectra(
                spectra.transpose(0, 2, 1)[:, bins][rows].swapaxes(1, 2).copy(), np.tile(f[bins], (len(x), 1)), x
            )

        spectra, half = np.fft.rfft(samples * taper.astype(samples.dtype), size // 2), f[::2]
        tapered = windows(spectra, half, half >= 0)
        waves, found = measures.ellipses(self._estimate(self._weighted(tapered, quick), used, quick))
        own, band = waves._replace(vector=waves.vector[..., used]), self._band(f)

        w, explained, _ = planewaves.solve(own, windows(spectra, half, _holding(spectra, self._band(half), quick)))
        total = (tapered.power() @ self._band(half))[:, None]
        found["energy"] = divide(x.shape[1] * (np.abs(w) ** 2).sum(axis=-1).T, total)
        found["misfit"] = np.maximum(divide(total - explained.sum(axis=1)[:, None], total), 0) + np.zeros(self.nwaves)

        spectra = np.fft.rfft(samples, size)
        data = windows(spectra, f, bins := _holding(spectra, band, quick))
        solved, explained, inverse = planewaves.solve(own, data, self.damp)
        rest = np.maximum(data.power() - explained - self.damp * x.shape[1] * (np.abs(solved) ** 2).sum(axis=0), 0)
        freedom = np.maximum(x.shape[1] * data.u.any(axis=(1, 2)).sum(axis=-1) - self.nwaves, 1)
        w, variance = (np.zeros((*solved.shape[:2], len(f)), kind) for kind in (solved.dtype, np.float32))
        w[..., bins], variance[..., bins] = solved, np.einsum("kkwf->kwf", inverse).real * rest / freedom[:, None]
        cleaned = measures.wiener(w, variance, band, f)
        power = np.abs(np.where(cleaned.any(axis=-1, keepdims=True), cleaned, w)) ** 2
        found["frequency"] = divide(power @ f, power.sum(axis=-1)).T
        found["amplitude"] = (np.abs(np.fft.ifft(2 * cleaned, size)[..., : len(taper)]) * taper).max(axis=-1).T
        self._check_aliasing(waves.slowness, f, power.swapaxes(0, 1), x, found)
        found = {name: values * (total > 0) for name, values in found.items()}
        return _Fits(waves, (cleaned * band if self.denoise else w).swapaxes(0, 1), found)

    def _check_aliasing(self, slowness: Array, f: Array, power: Array, x: Array, found: dict[str, Array]) -> None:
        steps = np.diff(x)
        spacing = np.median(steps[steps > 0])
        beyond = 2 * spacing * f * np.abs(slowness)[..., None] > 1
        aliased = (power * beyond).sum(axis=-1) > 0.05 * power.sum(axis=-1)
        real = found["energy"] > 0.1 * found["energy"].max(axis=1, keepdims=True)
        for first in slowness[aliased & real & (found["amplitude"] > 0.1)][:1]:  # the data's peak is near 1
            notice(
                f"a wave of {first:.3g} s/m is spatially aliased above {0.5 / abs(first * spacing):.3g} Hz at a "
                f"spacing of {spacing:g} m, so its slowness may be wrong; f= keeps lower frequencies",
                "aliasing",
            )

    def _windows(self, gather: Gather) -> Array:
        """(window, station): rows of the gather, in order of position."""
        x, live = gather.positions(), gather.data.any(axis=-1)
        order = np.argsort(x, kind="stable")
        whole = (live == live.any(axis=0)).all(axis=1)  # a dead trace would pass for a change in the wave
        usable = order[whole[order]]
        count = self.nsta or len(usable)
        if len(usable) < max(count, self.nwaves + 2):
            need = f"nsta={count}" if count > len(usable) else f"the {self.nwaves + 2} that nwaves={self.nwaves} needs"
            raise DataError(f"{len(usable)} live stations are fewer than {need}; check ensemble=")
        rows = np.lib.stride_tricks.sliding_window_view(usable, count)
        for place in x[rows[np.ptp(x[rows], axis=1) == 0, 0]]:
            raise DataError(f"the stations all lie at {place:g}; give xkey=, the key of their positions")
        return rows

    def _fits(self, gather: Gather, rows: Array, progress: Callable[[float], None]) -> Iterator[tuple[_Stretch, _Fits]]:
        x, scale = gather.positions()[rows], peak_scale(gather.data.reshape(1, -1, gather.ns)).item()
        x, stretches = x - x[:, x.shape[1] // 2, None], list(self._stretches(gather))
        quick = len(rows) * len(stretches) > _MANY
        for number, stretch in enumerate(stretches):
            samples = gather.data[..., stretch.span].astype(np.float64) * scale
            samples = (samples - samples.mean(axis=-1, keepdims=True)).astype(np.float32 if quick else np.float64)
            step, parts = max(_AT_ONCE // (rows.shape[1] * len(stretch.taper)), 1), []
            for some in (slice(start, start + step) for start in range(0, len(rows), step)):
                needed, local = np.unique(rows[some], return_inverse=True)
                parts.append(
                    self._fit(samples[needed], local.reshape(x[some].shape), x[some], gather.dt, stretch.taper, quick)
                )
                progress((number + min(some.stop / len(rows), 1)) / len(stretches))
            fits = _joined(parts)
            fits.found["amplitude"] = fits.found["amplitude"] / scale
            yield stretch, fits._replace(w=fits.w / scale)

    def _chosen(self, found: dict[str, Array]) -> Array:
        keep = np.ones(found["slowness"].shape, bool)
        if self.wave:
            keep &= np.isin(np.arange(self.nwaves) + 1, list(map(int, self.wave)))
        if self.slow:
            keep &= (found["slowness"] >= self.slow[0]) & (found["slowness"] <= self.slow[1])
        return keep & (angles.beyond_sector(found["angle"], *self.angles) <= 0) if self.angles else keep

    def __call__(
        self, gather: Gather, scalar: bool = False, progress: Callable[[float], None] = lambda share: None
    ) -> tuple[Array, Array, dict[str, Array]]:
        """The chosen waves as stations, or as scalars along their major axes; and each wave's station and numbers.

        `progress` is told from time to time what share of the work is done.
        """
        out = np.zeros((len(gather.data), 1 if scalar else 3, gather.ns), np.float32)
        x, rows = gather.positions(), self._windows(gather)
        centres, tables, any_chosen = rows[:, rows.shape[1] // 2], [], False
        nearest = np.searchsorted((x[centres][1:] + x[centres][:-1]) / 2, x)  # the window that rebuilds each station
        for stretch, (waves, w, found) in self._fits(gather, rows, progress):
            chosen, size = self._chosen(found), 2 * (w.shape[-1] - 1)
            waves = waves._replace(vector=np.ones((*chosen.shape, 1))) if scalar else waves
            f = np.broadcast_to(np.fft.rfftfreq(size, gather.dt), (len(x), w.shape[-1]))
            alone = Spectra(w, f, (x - x[centres][nearest])[:, None])  # each station as a window of its own
            motion = planewaves.motion(waves.some(nearest), (w * chosen[..., None])[nearest].swapaxes(0, 1), alone)
            traces = np.fft.irfft(motion[:, :, 0].swapaxes(1, 2), size)[..., : len(stretch.taper)]
            out[..., stretch.span] += traces * stretch.taper**2
            any_chosen |= bool(chosen.any())
            same = {"tmin": stretch.tmin, "tmax": stretch.tmax}
            table = {name: found[name].astype(np.float32).ravel() for name in _COLUMNS}
            tables.append(table | {name: np.full(chosen.size, value) for name, value in same.items()})
        if not any_chosen and gather.data.any():
            tally("{} ensembles hold no wave in the range of slow= (s/m) and angles=; format=table lists their waves")
        out *= gather.data.any(axis=(1, 2) if scalar else 2, keepdims=True)
        columns = {"wave": np.tile(np.arange(self.nwaves) + 1, len(tables) * len(rows))}
        columns |= {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
        return out, np.tile(centres.repeat(self.nwaves), len(tables)), columns
