"""P, S and Rayleigh waves from their known polarisation at each slowness (Stewart eq. 5-6, after Dankbaar).

The slownesses come from a sparse Radon transform in which P and S waves are weighted apart. Where the data hold
only S, P's weight falls to nothing, so the error in slowness that a short array makes does not turn S into P.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from supolar.frozen import Frozen
from supolar.messages import DataError, UsageError, notice
from supolar.methods import angles
from supolar.methods.gather import Gather, divide, peak_scale
from supolar.methods.offsets import tapered_mean
from supolar.methods.separation.fitting import Fit, alike
from supolar.methods.separation.tiles import Band, TimeWindows
from supolar.methods.statistics import unique
from supolar.methods.windows import window_mean
from supolar.native import Array

LEAST_STATIONS = 8
_STATIONS, _PERIODS = 16, 14  # in a window
_IN_PLANE, _ACROSS = slice(0, 2), slice(2, 3)  # components
Rows = list[Callable[[Array], Array]]  # each gives (component out, component in, slowness)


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


def _moving_with(p: Array, y: Array) -> float:
    """The energy of y that moves in step with the P waves, as it does when they come from beside the line."""
    size = np.sqrt(np.vdot(p, p) / (np.vdot(np.diff(p), np.diff(p)) + 1e-30))  # a period over 2 pi, in samples
    n = int(25 * size) | 1
    own, across, shared = (window_mean(a, n).astype(np.float64) for a in (p * p, (y * y)[:, None], p * y[:, None]))
    own, across, shared = own.sum(axis=1), across[:, 0], (shared * shared).sum(axis=1)
    return float(np.minimum(own, across)[shared > 0.6 * own * across].sum())


class Modal(Frozen):
    """The fields are supolsep's parameters of the same names. In a VSP, positions increase upwards."""

    vp: float
    vs: float
    wave: tuple[str, ...]
    geometry: str = "surface"
    direction: str | None = None
    angles: tuple[float, ...] | None = None
    taper: float = 5.0
    damp: float = 0.01

    def check_fields(self) -> None:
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

    def _modes(self, s: Array) -> _Modes:
        surface = self.geometry == "surface"
        return _at_free_surface(s, self.vp, self.vs, self.damp) if surface else _in_a_well(s, self.vp, self.vs)

    def _selector(self, s: Array, scalar: bool) -> Array:
        """(component out, component in, slowness): the matrices that keep the chosen modes."""
        vp, vs, surface, modes = self.vp, self.vs, self.geometry == "surface", self._modes(s)
        u = np.eye(3)[..., None] + 0 * s
        # In a well, waves that travel along it lie at the very limits of slowness, so those are set wide.
        body = angles.ramp(np.abs(s) * vs - (0.9 if surface else 1.2), 0.1 if surface else 0.2)
        has_p = angles.ramp(np.abs(s) * vp - 1.2, 0.3)

        def measure(row: tuple[Array, Array]) -> Array:
            return row[0] * u[0] + row[1] * u[1]

        if scalar:
            p, shear, whole = (has_p * measure(modes.p_amplitude))[None], measure(modes.s_amplitude)[None], u[:1]
        else:
            p = np.stack([*modes.p_motion, 0 * s])[:, None] * (has_p * measure(modes.p_share))
            shear, whole = u - p, u
        weights = {"p": body * self._window(s, vp), "s": body * self._window(s, vs), "rayleigh": 1 - body}
        out = np.sum([weights[name] * {"p": p, "s": shear}.get(name, whole) for name in set(self.wave)], axis=0)
        if self.direction:
            upgoing = angles.ramp(0.1 - s * vp, 0.2)
            out *= upgoing if self.direction == "up" else 1 - upgoing
        return out.astype(np.complex64)

    def _slownesses(self, band: Band, length: float) -> Array:
        """Closer near grazing, where polarisation changes fastest, and wider among the slowest waves."""
        even = np.arange(0, 1.4, np.clip(self.vs / (3 * band.middle * length), 0.015, 0.04)) / self.vs
        grazing = np.outer([1 / self.vp, 1 / self.vs], np.sin(np.radians([66, 74, 82, 90]))).ravel()
        slownesses = np.sort(np.concatenate([even, grazing, np.geomspace(1.42, 4, 16) / self.vs]))
        return np.concatenate([-slownesses[:0:-1], slownesses])

    def _motions(self, s: Array) -> Array:
        """(z or x, P or S, slowness): unit polarisations. S is the motion of which P takes no share."""
        modes = self._modes(s)
        motions = np.array([[modes.p_motion[0], modes.p_share[1]], [modes.p_motion[1], -modes.p_share[0]]])
        return divide(motions, np.linalg.norm(motions, axis=0)).astype(np.complex64)

    def _scatter(self, f: Array, spacing: float, fast: Array, slow: Array) -> Array:
        """(frequency, component out, component in): what is kept of the motion that no wave explains.

        So that the modes add up, that counts as slow or as of no slowness, by its wavenumbers.
        """
        share = np.maximum(1 - 2 * f * spacing / self.vs, 0).astype(np.float32)
        return fast + share[:, None, None] * (slow - fast)

    def _fit(self, f: Array, band: Band, length: float, own: slice, rows: Rows, scatter: Array) -> Fit:
        """Of z and x, or of y, on a panel of this length. Only the first of the `rows` takes any `scatter`."""
        s = self._slownesses(band, length)
        motions = self._motions(s) if own == _IN_PLANE else np.ones((1, 1, len(s)), np.complex64)
        keep, scatter = np.concatenate([each(s)[own, own] for each in rows]), scatter[:, own, own]
        scatter = np.pad(scatter, ((0, 0), (0, len(keep) - scatter.shape[1]), (0, 0)))
        prior = np.where(np.abs(s) * self.vs > 1.4, 0.3, 1).astype(np.float32)
        return Fit(f, s, 1.5 * band.middle, prior, motions, (keep[:, :, None] * motions).sum(axis=1), scatter)

    def _part(self, data: Array, x: Array, dt: float, scalar: bool, step: int) -> tuple[Array, Array | None]:
        """What is kept of stations in order of x; and P's z and x at every step-th one, unless `step` is 0."""
        live = np.asarray(data.any(axis=-1))
        whole = (live == live.any(axis=0)).all(axis=1)  # a dead trace would pass for a change in the waves
        fitted = whole if len(unique(x[whole])) > 2 else np.ones(len(x), bool)
        band, spacing = Band.of(data if live.all() else data[live.any(axis=1)], dt, 1e-5), np.ptp(x) / (len(x) - 1)
        windows = TimeWindows(data.shape[-1], dt, band, _PERIODS)
        f, fast, slow = windows.f, self._keeps(0, scalar), self._keeps(4 / self.vs, scalar)
        # `slow` of the data is taken as it stands, so that only the faster waves need to be rebuilt.
        scatter = self._scatter(f, spacing, fast, slow) - slow
        only_p = self._replace(wave=("p",), direction=None, angles=None)
        part, p, powers = fast @ data * fitted[:, None, None], None, []  # above the band, all counts as fast
        with_y = not scalar and self.wave != ("p",) and live[:, 2].any()
        for own in [_IN_PLANE, _ACROSS] if with_y else [_IN_PLANE]:
            spectra, direct = np.ascontiguousarray(windows.spectra(data[:, own]).T), (slow - fast)[own, own]
            size, with_p = len(direct), step and own == _IN_PLANE and (scalar or self != only_p)
            rows: Rows = [lambda s: self._selector(s, scalar) - slow[..., None]]
            if not fitted.all():  # where there are no data, the waves stand in for them
                rows.append(lambda s: slow[..., None] + 0 * s)
            count = size * len(rows) + (2 if with_p else 0)
            if with_p:
                rows.append(lambda s: only_p._selector(s, False))
            found = np.zeros((len(x), count, *spectra.shape[2:]), np.complex64)
            for runs in alike(x, fitted, _STATIONS):
                fit = self._fit(f, band, runs.x[runs.fitted[-1]] or np.ptp(x), own, rows, scatter)
                powers.append((np.outer(f, np.abs(fit.slowness)) * spacing > 0.45, fit.add(spectra, runs, found)))
            for r, c in np.argwhere(direct):
                found[:, r] += spectra[:, c] * (direct[r, c] * fitted[:, None, None])
            if not fitted.all():
                found[~fitted, :size] += found[~fitted, size : 2 * size]
            part[:, own] += windows.traces(found[:, :size].T)
            p = windows.traces(found[::step, -2:].T) if with_p else p
        self._doubt_spacing(powers, spacing)
        return part, part[::step, :2] if step and p is None else p

    def _doubt_spacing(self, powers: list[tuple[Array, Array]], spacing: float) -> None:
        """`powers` has, for some panels, which waves are aliased and the power of each."""
        least = 0.1 * max(power.max() for _, power in powers)
        strong = [(aliased, power * (power > least)) for aliased, power in powers]
        if sum(power[aliased].sum() for aliased, power in strong) > 0.02 * sum(power.sum() for _, power in strong):
            notice(
                f"the data are spatially aliased at a spacing of {spacing:g} m, so modes may mix; "
                f"S waves are safe below {self.vs / (2 * spacing):.3g} Hz",
                "aliasing",
            )

    def _keeps(self, slowness: float, scalar: bool) -> Array:
        return self._selector(np.array([slowness]), scalar)[..., 0].real

    def __call__(self, gather: Gather, scalar: bool = False) -> Array:
        """The chosen modes as stations, or as the amplitude of the incident P or SV wave, or the Rayleigh wave's z."""
        order = np.argsort(gather.positions(), kind="stable")
        x, dt = gather.positions()[order], gather.interval()
        if len(x) < LEAST_STATIONS:
            raise DataError(f"{len(x)} stations are too few; method=modal needs {LEAST_STATIONS}; check ensemble=")
        if not np.ptp(x):
            raise DataError(f"the stations all lie at {x[0]:g}; give xkey=, the key of their positions")
        scale = peak_scale(gather.data.reshape(1, -1, gather.ns))
        data = gather.data[order]
        data *= scale
        mean = tapered_mean(data)
        data -= mean
        out, total = self._keeps(4 / self.vs, scalar) @ mean + np.zeros(gather.ns, np.float32), np.vdot(data, data)
        if total:
            step = max(len(x) // _STATIONS, 1)
            y_moves = np.vdot(data[:, 2], data[:, 2]) > 0.003 * total
            part, p = self._part(data, x, dt, scalar, step if y_moves else 0)
            out += part
            some = data[::step]
            if p is not None and _moving_with(p, some[:, 2]) > max(0.03 * np.vdot(p, p), 0.003 * np.vdot(some, some)):
                notice(
                    "P waves move y too, so they come from beside the line or x is not along it; method=modal "
                    "takes every ray to lie in the zx plane and gives all of y to S; turn x with supolrot",
                    "off-line",
                )
        out *= np.asarray(gather.data.any(axis=(1, 2), keepdims=True))[order] / scale
        return out[np.argsort(order)]
