"""Separate plane waves in windows of stations and of time, and rebuild the chosen ones."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from supolar.messages import DataError, notice, tally
from supolar.methods import angles
from supolar.methods.gather import Gather, divide, even_spacing, peak_scale
from supolar.methods.polarisation.eigen import upward
from supolar.methods.resample import fast_length
from supolar.methods.separation import planewaves
from supolar.methods.separation.planewaves import Spectra, Waves
from supolar.methods.windows import window_mean
from supolar.native import Array

_MOST_BINS = 400
_COLUMNS = ("slowness", "angle", "ellip", "sense", "azimuth", "dip", "frequency", "amplitude", "energy", "misfit")


class _Fit(NamedTuple):
    """One window's waves."""

    stations: Array  # the rows that it rebuilds
    centre: int
    offsets: Array  # of those rows from the centre, m
    waves: Waves
    w: Array  # (frequency, wave): their spectra at the centre
    found: dict[str, Array]

    def reordered(self, order: Array) -> _Fit:
        found = {name: values[order] for name, values in self.found.items()}
        return self._replace(waves=Waves(*(part[order] for part in self.waves)), w=self.w[:, order], found=found)


class _Stretch(NamedTuple):
    """A window of time."""

    span: slice  # the samples that it reads
    taper: Array  # for the fit; its square blends the outputs
    tmin: float
    tmax: float


def _ellipses(waves: Waves) -> tuple[Waves, dict[str, Array]]:
    """The waves with each vector's real part made its major axis, pointing up; and their attributes."""
    vector = waves.vector * np.exp(-0.5j * np.angle((waves.vector**2).sum(axis=1, keepdims=True)))
    vector = np.where(np.abs(vector) > 1e-7, vector, 0)
    vector *= upward(vector.real)[:, None]
    size = np.linalg.norm(vector.real, axis=1, keepdims=True)
    major, minor = vector.real / size, vector.imag / size
    turning = (major[:, 1] * minor[:, 0] - major[:, 0] * minor[:, 1]) * np.where(waves.slowness < 0, -1, 1)
    found = {"slowness": waves.slowness, "angle": angles.in_plane(major, "zx")}
    found |= {"ellip": np.linalg.norm(minor, axis=1).round(6), "sense": np.sign(turning) * (np.abs(turning) > 1e-3)}
    return Waves(waves.slowness, vector), found | {"azimuth": angles.azimuth(major), "dip": angles.dip(major)}


def _wiener(w: Array, variance: Array, band: Array, f: Array, size: int) -> Array:
    """Weaken each wave's spectrum, and then its waveform, where they do not stand above their own noise."""
    power, variance = (window_mean(a.T * band, len(f) // 50 * 2 + 5).T for a in (np.abs(w) ** 2, variance))
    gain = np.maximum(1 - divide(variance, power), 0) * band[:, None]
    variance = divide(variance, window_mean(band, len(f) // 50 * 2 + 5)[:, None])
    w, variance = w * gain, (variance * gain * gain).sum(axis=0)
    out = np.zeros_like(w)
    for k in np.flatnonzero(w.any(axis=0)):
        trace = np.fft.ifft(w[:, k], size, norm="forward")
        period = f[1] * size / np.average(f + f[1], weights=np.abs(w[:, k]) ** 2)
        energy = np.roll(window_mean(np.abs(np.roll(trace, size // 4)) ** 2, int(2 * period) | 1), -(size // 4))
        # The noise lies in the half of the padded trace that holds data, so it is twice as dense there.
        out[:, k] = np.fft.fft(trace * np.maximum(1 - divide(2 * variance[k], energy), 0), norm="forward")[: len(f)]
    return out


def _tracked(fits: list[_Fit]) -> list[_Fit]:
    """Give a wave one number along the array, the strongest overall being the first."""
    orders = np.array(list(itertools.permutations(range(len(fits[0].waves.slowness)))))
    for i in range(1, len(fits)):
        a, b = fits[i - 1], fits[i]
        apart = a.waves.slowness[:, None] - b.waves.slowness
        likeness = (0.1 + np.abs(a.waves.vector.conj() @ b.waves.vector.T) ** 2) / (
            1 + divide(4 * apart, np.abs(a.waves.slowness).max()) ** 2
        )
        likeness *= np.sqrt(np.outer(a.found["energy"], b.found["energy"]))
        fits[i] = b.reordered(orders[likeness[orders[0], orders].sum(axis=1).argmax()])
    order = np.argsort(-np.sum([fit.found["energy"] for fit in fits], axis=0), kind="stable")
    return [fit.reordered(order) for fit in fits]


@dataclass(frozen=True)
class Separation:
    """The fields are supolsep's parameters of the same names."""

    nwaves: int = 2
    nsta: int | None = None
    tmin: float | None = None
    tmax: float | None = None
    wl: float | None = None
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
        gather.doubt_length("wl", self.wl or 0)
        if not self.wl or self.wl >= (last - first) * dt:
            yield _Stretch(whole, np.ones(last - first + 1), t0 + first * dt, t0 + last * dt)
            return
        hop = round(self.wl / dt / 2)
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

    def _weighted(self, data: Spectra) -> Spectra:
        """The frequencies worth fitting, each weighted by how far it stands above the spectrum's floor."""
        power = window_mean((np.abs(data.u) ** 2).mean(axis=(1, 2)), len(data.f) // 50 * 2 + 1)
        inside = self._band(data.f)
        weight = np.maximum(1 - divide(np.percentile(power, 20), power), 0.02) * inside
        merit = weight * power
        bins = np.sort(np.argsort(-merit)[: min(int((merit >= 1e-3 * merit.max()).sum()), _MOST_BINS)])
        return Spectra(data.u[bins] * np.sqrt(weight[bins])[:, None, None], data.f[bins], data.x)

    def _estimate(self, data: Spectra) -> Waves:
        components = int(data.u.any(axis=(0, 1)).sum())
        if not components:
            return Waves(np.zeros(self.nwaves), np.tile([1 + 0j, 0, 0], (self.nwaves, 1)))
        possible = self.nwaves <= components and even_spacing(data.x)
        start = planewaves.by_transfer(data, self.nwaves) if possible else None
        if self.refine:
            spacing = np.ptp(data.x) / (len(np.unique(data.x)) - 1)
            return planewaves.best_fit(data, self.nwaves, self.smax or 1 / (spacing * data.centroid()), start)
        if not start:
            raise DataError("the transfer matrix needs even spacing and a component for each wave; leave out refine=0")
        return start

    def _fit(self, samples: Array, x: Array, dt: float, taper: Array) -> tuple[Waves, Array, dict[str, Array]]:
        size = 2 * fast_length(samples.shape[-1])
        f, samples = np.fft.rfftfreq(size, dt), samples - samples.mean(axis=-1, keepdims=True)
        tapered = Spectra(np.moveaxis(np.fft.rfft(samples * taper, size // 2), -1, 0), f[::2], x)
        waves, found = _ellipses(self._estimate(self._weighted(tapered)))

        band = self._band(tapered.f)
        tapered = Spectra(tapered.u[band], tapered.f[band], x)
        w, explained, _ = waves.solve(tapered, 1e-7)
        total = np.array(tapered.energy())
        found["energy"] = divide(len(x) * (np.abs(w) ** 2).sum(axis=0), total)
        found["misfit"] = np.full(self.nwaves, np.maximum(divide(total - explained.sum(), total), 0))

        data = Spectra(np.moveaxis(np.fft.rfft(samples, size), -1, 0), f, x)
        w, _, spread = waves.solve(data, self.damp)
        rest = (np.abs(data.u - waves.motion(w, f, x)) ** 2).sum(axis=(1, 2))
        freedom = max(len(x) * int(samples.any(axis=(0, 2)).sum()) - self.nwaves, 1)
        w *= self._band(f)[:, None]
        cleaned = _wiener(w, spread * (rest / freedom)[:, None], self._band(f), f, size)
        power = np.abs(np.where(cleaned.any(axis=0), cleaned, w)) ** 2
        found["frequency"] = divide(f @ power, power.sum(axis=0))
        found["amplitude"] = np.abs(np.fft.ifft(2 * cleaned, size, axis=0)[: len(taper)] * taper[:, None]).max(axis=0)
        self._check_aliasing(waves, f, power, np.median(np.diff(np.unique(x))), found)
        found = {name: values * (total > 0) for name, values in found.items()}
        return waves, cleaned * self._band(f)[:, None] if self.denoise else w, found

    def _check_aliasing(self, waves: Waves, f: Array, power: Array, spacing: float, found: dict[str, Array]) -> None:
        beyond = 2 * spacing * np.outer(f, np.abs(waves.slowness)) > 1
        aliased = (power * beyond).sum(axis=0) > 0.05 * power.sum(axis=0)
        real = (found["energy"] > 0.1 * found["energy"].max()) & (found["amplitude"] > 0.1)  # the data's peak is near 1
        for slowness in waves.slowness[aliased & real]:
            notice(
                f"a wave of {slowness:.3g} s/m is spatially aliased above {0.5 / abs(slowness * spacing):.3g} Hz at a "
                f"spacing of {spacing:g} m, so its slowness may be wrong; f= keeps lower frequencies",
                "aliasing",
            )

    def _fits(self, gather: Gather) -> Iterator[tuple[_Stretch, list[_Fit]]]:
        x, scale = gather.positions(), peak_scale(gather.data.reshape(1, -1, gather.ns)).item()
        live = gather.data.any(axis=-1)
        order = np.argsort(x, kind="stable")
        usable = order[
            (live == live.any(axis=0)).all(axis=1)[order]
        ]  # a dead trace would pass for a change in the wave
        count = self.nsta or len(usable)
        if len(usable) < max(count, self.nwaves + 2):
            need = f"nsta={count}" if count > len(usable) else f"the {self.nwaves + 2} that nwaves={self.nwaves} needs"
            raise DataError(f"{len(usable)} live stations are fewer than {need}; check ensemble=")
        centres = usable[count // 2 : len(usable) - (count - 1) // 2]
        nearest = np.searchsorted((x[centres][1:] + x[centres][:-1]) / 2, x)
        for stretch in self._stretches(gather):
            fits = []
            for k, centre in enumerate(centres):
                rows, served = usable[k : k + count], np.flatnonzero(nearest == k)
                if not np.ptp(x[rows]):
                    raise DataError(f"the stations all lie at {x[centre]:g}; give xkey=, the key of their positions")
                samples = gather.data[rows, :, stretch.span].astype(np.float64) * scale
                waves, w, found = self._fit(samples, x[rows] - x[centre], gather.dt, stretch.taper)
                found["amplitude"] /= scale
                fits.append(_Fit(served, centre, x[served] - x[centre], waves, w / scale, found))
            yield stretch, _tracked(fits)

    def _chosen(self, found: dict[str, Array]) -> Array:
        keep = (
            np.isin(np.arange(self.nwaves) + 1, list(map(int, self.wave))) if self.wave else np.ones(self.nwaves, bool)
        )
        if self.slow:
            keep &= (found["slowness"] >= self.slow[0]) & (found["slowness"] <= self.slow[1])
        return keep & (angles.beyond_sector(found["angle"], *self.angles) <= 0) if self.angles else keep

    def __call__(self, gather: Gather, scalar: bool = False) -> tuple[Array, Array, dict[str, Array]]:
        """The chosen waves as stations, or as scalars along their major axes; and each wave's station and numbers."""
        out = np.zeros((len(gather.data), 1 if scalar else 3, gather.ns), np.float32)
        rows: list[dict[str, Array]] = []
        for stretch, fits in self._fits(gather):
            for fit in fits:
                size = 2 * (len(fit.w) - 1)
                waves = fit.waves._replace(vector=np.ones((self.nwaves, 1))) if scalar else fit.waves
                motion = waves.motion(fit.w * self._chosen(fit.found), np.fft.rfftfreq(size, gather.dt), fit.offsets)
                traces = np.fft.irfft(np.moveaxis(motion, 0, -1), size)[..., : len(stretch.taper)]
                out[fit.stations, :, stretch.span] += traces * stretch.taper**2
                same = {"row": fit.centre, "tmin": stretch.tmin, "tmax": stretch.tmax}
                rows.append({name: np.full(self.nwaves, value) for name, value in same.items()} | fit.found)
        columns = {name: np.concatenate([row[name] for row in rows]) for name in rows[0]}
        table = {"wave": np.tile(np.arange(self.nwaves) + 1, len(rows))}
        table |= {name: columns[name].astype(np.float32) for name in _COLUMNS}
        if not any(self._chosen(row).any() for row in rows) and gather.data.any():
            tally("{} ensembles hold no wave in the range of slow= (s/m) and angles=; format=table lists their waves")
        out *= gather.data.any(axis=(1, 2) if scalar else 2, keepdims=True)
        return out, columns["row"], table | {"tmin": columns["tmin"], "tmax": columns["tmax"]}
