"""P, S and Rayleigh waves from their known polarisation at each slowness, in f-k (Stewart eq. 5-6, after Dankbaar)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from supolar.messages import DataError, UsageError, notice
from supolar.methods import angles
from supolar.methods.gather import Gather, divide, even_spacing, peak_scale
from supolar.methods.resample import fast_length
from supolar.methods.windows import window_mean
from supolar.native import Array

LEAST_STATIONS = 8


class _Modes(NamedTuple):
    """Each field is a pair, for z and x, of functions of slowness."""

    p_motion: tuple[Array, Array]
    p_share: tuple[Array, Array]  # P's motion is p_motion times this applied to the data
    p_amplitude: tuple[Array, Array]
    s_amplitude: tuple[Array, Array]


def _at_free_surface(p: Array, vp: float, vs: float, damp: float) -> _Modes:
    """Upgoing waves of horizontal slowness p. Past its critical slowness P decays with depth."""
    qp, qs = np.sqrt(vp**-2 - p * p + 0j).conj(), np.sqrt(np.maximum(vs**-2 - p * p, 0))
    c, b = 1 - 2 * (vs * p) ** 2, 2 * vs * vs * p
    d = c * c + b * b * qp * qs

    def secant(cosine: Array) -> Array:
        return cosine.conj() * (1 + damp) / (np.abs(cosine) ** 2 + damp)

    amplitudes = (c / 2 * secant(vp * qp), b / (2 * vp)), (-vs * p, c / 2 * secant(vs * qs))
    return _Modes((divide(c, d), divide(b * qs, d)), (c, b * qp), *amplitudes)


def _in_a_well(q: Array, vp: float, vs: float) -> _Modes:
    """Waves of upward slowness q that travel towards +x."""
    pz, sx = np.clip(q * vp, -1, 1), np.clip(q * vs, -1, 1)
    px, sz = np.sqrt(1 - pz * pz), -np.sqrt(1 - sx * sx)
    det = pz * sx - px * sz
    return _Modes((pz, px), (sx / det, -sz / det), (sx / det, -sz / det), (-px / det, pz / det))


def _extended(u: Array, more: int) -> Array:
    """(frequency, 3, station), predicted `more` stations beyond each end by Burg's method.

    An array that simply stopped would smear each wave over all slownesses.
    """
    count = u.shape[-1]
    ahead, behind, taps = u[..., 1:], u[..., :-1], np.zeros((len(u), 0), complex)
    for _ in range(min(count // 3, 12)):
        power = (np.abs(ahead) ** 2 + np.abs(behind) ** 2).sum(axis=(1, 2))
        k = divide(2 * (ahead * behind.conj()).sum(axis=(1, 2)), power * (1 + 1e-9))[:, None]
        taps = np.concatenate([taps - k * taps[:, ::-1].conj(), k], axis=1)
        ahead, behind = (ahead - k[..., None] * behind)[..., 1:], (behind - k[..., None].conj() * ahead)[..., :-1]
    out, order = np.pad(u, ((0, 0), (0, 0), (more, more))), taps.shape[1]
    forward, backward = taps[:, ::-1, None], taps[..., None].conj()
    for i in range(more):
        right, left = more + count + i, more - 1 - i
        out[..., right] = (out[..., right - order : right] @ forward)[..., 0]
        out[..., left] = (out[..., left + 1 : left + 1 + order] @ backward)[..., 0]
    return out


def _wavenumbers(u: Array, more: int, size: int) -> tuple[Array, Array]:
    """The spectrum, (3, frequency, wavenumber), of the array extended and faded; and each cell's cycles per station.

    Those are read from the step in phase between stations, so that all the cells over which a plane wave
    spreads get its own slowness. Near grazing, a small error in slowness is a large one in polarisation.
    """
    wide = _extended(u, more)
    fade = np.sin(np.pi / 2 * np.arange(1, more + 1) / (more + 1)) ** 2
    window = np.concatenate([fade, np.ones(u.shape[-1]), fade[:0:-1]])
    here, beside = (np.fft.fft(part * window, size).swapaxes(0, 1) for part in (wide[..., :-1], wide[..., 1:]))
    return here, np.angle((beside * here.conj()).sum(axis=0)) / (2 * np.pi)


def _moving_with(p: Array, y: Array) -> float:
    """The energy of y that moves in step with the P waves, as it does when they come from beside the line."""
    size = np.sqrt(np.vdot(p, p) / max(np.vdot(np.diff(p), np.diff(p)), 1e-30))  # a period over 2 pi, in samples
    n = int(25 * size) | 1
    own, across, shared = (window_mean(a, n).astype(np.float64) for a in (p * p, (y * y)[:, None], p * y[:, None]))
    own, across, shared = own.sum(axis=1), across[:, 0], (shared * shared).sum(axis=1)
    return float(np.minimum(own, across)[shared > 0.6 * own * across].sum())


@dataclass(frozen=True)
class Modal:
    """The fields are supolsep's parameters of the same names. In a VSP, positions increase upwards."""

    vp: float
    vs: float
    wave: tuple[str, ...]
    geometry: str = "surface"
    direction: str | None = None
    angles: tuple[float, ...] | None = None
    taper: float = 5.0
    damp: float = 0.01

    def __post_init__(self) -> None:
        if self.vp <= 1.15 * self.vs:
            raise UsageError("vp= must be more than 1.15 times vs=")
        if self.angles and "rayleigh" in self.wave:
            raise UsageError("a Rayleigh wave has no angle of arrival; leave out angles=")

    def _window(self, s: Array, v: float) -> Array | float:
        """The weight of a ray of this slowness, by its angle in the zx plane."""
        if not self.angles:
            return 1.0
        cosine = np.degrees(np.arccos(np.clip(s * v, -1, 1)))
        angle = cosine if self.geometry == "surface" else (90 - cosine) % 180
        return angles.ramp(angles.beyond_sector(angle, *self.angles), self.taper)

    def _select(self, u: Array, s: Array, scalar: bool) -> Array:
        """`u` is (3, frequency, wavenumber), and `s` the slowness of each cell."""
        vp, vs, surface = self.vp, self.vs, self.geometry == "surface"
        modes = _at_free_surface(s, vp, vs, self.damp) if surface else _in_a_well(s, vp, vs)
        # In a well, waves that travel along it lie at the very limits of slowness, so those are set wide.
        body = angles.ramp(np.abs(s) * vs - (0.9 if surface else 1.2), 0.1 if surface else 0.2)
        has_p = angles.ramp(np.abs(s) * vp - 1.2, 0.3)

        def measure(row: tuple[Array, Array]) -> Array:
            return row[0] * u[0] + row[1] * u[1]

        if scalar:
            p, shear, whole = (has_p * measure(modes.p_amplitude))[None], measure(modes.s_amplitude)[None], u[:1]
        else:
            p = np.stack([*modes.p_motion, 0 * s]) * (has_p * measure(modes.p_share))
            shear, whole = u - p, u
        weights = {"p": body * self._window(s, vp), "s": body * self._window(s, vs), "rayleigh": 1 - body}
        out = np.sum([weights[name] * {"p": p, "s": shear}.get(name, whole) for name in set(self.wave)], axis=0)
        if self.direction:
            upgoing = angles.ramp(0.1 - s * vp, 0.2)
            out *= upgoing if self.direction == "up" else 1 - upgoing
        return out

    def __call__(self, gather: Gather, scalar: bool = False) -> Array:
        """The chosen modes as stations, or as the amplitude of the incident P or SV wave, or the Rayleigh wave's z."""
        out = self._part(gather, scalar)
        scale = peak_scale(gather.data.reshape(1, -1, gather.ns))
        data = (gather.data - gather.data.mean(axis=-1, keepdims=True)) * scale
        total = np.vdot(data, data)
        if np.vdot(data[:, 2], data[:, 2]) > 0.003 * total:
            only_p = replace(self, wave=("p",), direction=None, angles=None)
            p = (out if only_p == self and not scalar else only_p._part(gather, False))[:, :2] * scale
            if _moving_with(p, data[:, 2]) > max(0.03 * np.vdot(p, p), 0.003 * total):
                notice(
                    "P waves move y too, so they come from beside the line or x is not along it; method=modal "
                    "takes every ray to lie in the zx plane and gives all of y to S; turn x with supolrot",
                    "off-line",
                )
        return out

    def _part(self, gather: Gather, scalar: bool) -> Array:
        order = np.argsort(gather.positions(), kind="stable")
        x, count = gather.positions()[order], len(order)
        if count < LEAST_STATIONS:
            raise DataError(f"{count} stations are too few; method=modal needs {LEAST_STATIONS}; check ensemble=")
        if not np.ptp(x):
            raise DataError(f"the stations all lie at {x[0]:g}; give xkey=, the key of their positions")
        if not even_spacing(x):
            raise DataError(
                f"method=modal needs even spacing, and this runs from {np.diff(x).min():g} to {np.diff(x).max():g} m; "
                "take an even stretch, or use method=transfer"
            )
        dx, scale = np.ptp(x) / (count - 1), peak_scale(gather.data.reshape(1, -1, gather.ns)).item()
        size, more = fast_length(gather.ns * 3 // 2), int(np.clip(2 * count, 96, 256))
        f, k = np.fft.rfftfreq(size, gather.interval()), np.fft.fftfreq(fast_length(count + 2 * more), dx)
        spectra = np.fft.rfft(gather.data[order] * scale, size).T
        step, energy = max(100_000 // len(k), 1), np.zeros(2)
        for bins in (slice(start, start + step) for start in range(0, len(f), step)):
            u, cycles = _wavenumbers(spectra[bins].astype(complex), more, len(k))
            power = (np.abs(u) ** 2).sum(axis=0)
            ridges = np.maximum(power - 5 * np.median(power, axis=1, keepdims=True), 0)
            energy += ridges[:, np.abs(k) * dx > 0.45].sum(), power.sum()
            chosen = self._select(u, -cycles / dx / np.maximum(f[bins, None], f[1] / 2), scalar)
            spectra[bins] = np.fft.ifft(chosen)[..., more : more + count].swapaxes(0, 1)
        if energy[0] > 0.02 * energy[1]:
            notice(
                f"the data are spatially aliased at a spacing of {dx:g} m, so modes will mix; "
                f"S waves are safe below {self.vs / (2 * dx):.3g} Hz",
                "aliasing",
            )
        out = np.fft.irfft(spectra[:, : 1 if scalar else 3].T, size)[np.argsort(order), :, : gather.ns] / scale
        return out * gather.data.any(axis=(1, 2), keepdims=True)
