"""One polarisation for one stretch of each station, with its errors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supolar.methods import angles
from supolar.methods.cached import cached_property
from supolar.methods.gather import PLANES, Gather, divide, ends_of
from supolar.methods.polarisation import attributes
from supolar.methods.polarisation.eigen import upward
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.quality import noise
from supolar.methods.statistics import freedom, student
from supolar.methods.windows import neighbour_mean, span_covariance
from supolar.native import Array

METHODS = ("cov", "data", "error", "complex", "energy", "dls")
COLUMNS = ("lin", "azimuth", "dip", "baz", "angle", "incidence", "planarity", "reliability", "rms", "ez", "ex", "ey")

_PLAINLY_ROUND = 0.1  # an ellipse this wide has a sense, however unsure its major axis
_ARRIVAL = 9  # times the usual power of a shift, beyond which a window of noise holds another arrival
_SPECTRUM = 256  # samples that are enough to show how broad the noise's band is


def _matrices(rows: Array) -> Array:
    """Covariances, (station, 6 or 9, k), as (station x k, 3, 3)."""
    terms = rows.swapaxes(0, 1).reshape(rows.shape[1], -1)
    zz, xx, yy, zx, zy, xy = terms[:6]
    if len(terms) == 9:
        zx, zy, xy = terms[3:6] + 1j * terms[6:]
    return np.array([[zz, zx, zy], [zx.conj(), xx, xy], [zy.conj(), xy.conj(), yy]]).transpose(2, 0, 1)


def _complex(parts: Array) -> Array:
    """(station, 3, ...), from the same or from three real parts and then their imaginary parts."""
    return parts[:, :3] + 1j * parts[:, 3:] if parts.shape[1] == 6 else parts


def _ellipse(vectors: Array) -> Array:
    """The same, with their phase turned until the real part is the major axis."""
    if not np.iscomplexobj(vectors):
        return vectors
    return vectors * np.exp(-0.5j * np.angle((vectors * vectors).sum(axis=-1, keepdims=True)))


def _independent(signal: Array, spans: Sequence[slice], across: Array) -> Array:
    """How many independent samples each window holds, judged by the motion across its axis."""
    firsts, stops = ends_of(spans)
    lengths, found = stops - firsts, np.zeros(len(spans))
    for length in set(lengths.tolist()):
        rows, size = np.flatnonzero(lengths == length), min(length, _SPECTRUM)
        starts = firsts[rows] + (length - size) // 2
        d = _complex(sliding_window_view(signal, size, axis=-1)[rows, :, starts])
        found[rows] = freedom((across[rows].conj().swapaxes(1, 2).astype(d.dtype) @ d).real, length)
    return found


def _scatter(m: Array, vectors: Array, degrees: Array) -> Array:
    """(station, 2, 2): the variance that noise gives to the axis's covariance with the other two directions."""
    turned = vectors.conj().swapaxes(1, 2) @ m @ vectors
    cross = turned[:, :2, 2:]
    return (turned[:, 2:, 2:] * turned[:, :2, :2] + cross * cross.conj().swapaxes(1, 2)).real / degrees[:, None, None]


def _of_the_major_axis(shifts: Array, vectors: Array, axis: Array) -> Array:
    """Shifts of the principal vector, (station, n, 3), as those of the axis. An ellipse limits how far it moves."""
    if np.iscomplexobj(vectors):
        v = _ellipse(vectors[:, None, :, 2])
        turn = divide((v * shifts).sum(axis=-1, keepdims=True).imag, np.abs((v * v).sum(axis=-1, keepdims=True)))
        shifts = (shifts.real + turn * v.imag) / np.linalg.norm(v.real, axis=-1, keepdims=True)
    return shifts - (shifts @ axis[..., None]) * axis[:, None]


class Fit:
    """`whole` sees the traces, and `single` takes each window's covariance for that of a trace of one sample."""

    def __init__(self, gather: Gather, spans: Sequence[slice], how: Estimator, dead: Array | bool = False) -> None:
        """`dead` marks the stations that lack a channel, and whose angles may therefore be anything."""
        self._dead = dead
        self.spans, self.how, self.whole = spans, how, Polarisation(gather, how)
        live = np.array(gather.data[np.arange(len(gather)), :, [span.start for span in spans]].any(axis=1))
        for i in np.flatnonzero(~live).tolist():
            live[i] = gather.data[i, :, spans[i]].any()
        own = span_covariance(self.whole.signal, spans, self.whole.method.demean) * live[:, None, None]
        self.single = Polarisation(gather._replace(data=np.ones_like(gather.data[..., :1])), how)
        self.single.measured = neighbour_mean(own, how.nsta)
        if how.noise:
            self.single.noise = self.whole.noise

    def attributes(self) -> dict[str, Array]:
        """Those in COLUMNS, and for method=complex ellip and sense, one value for each station."""
        names = COLUMNS + (("ellip", "sense") if self.how.method == "complex" else ())
        found = {name: attributes.compute(self.single, name)[:, 0] for name in names}
        if "sense" in found:  # noise opens any line into a thin ellipse, which turns either way
            chance = np.minimum(np.linalg.norm(self._solved[2], axis=(1, 2)), _PLAINLY_ROUND)
            found["sense"] = np.where(np.abs(attributes.turning(self.single)[:, 0]) > chance, found["sense"], 0)
        return found

    @cached_property
    def _solved(self) -> tuple[Array, Array, Array]:
        """The eigenvalues and their vectors, the largest last; and the shifts."""
        values, vectors = np.linalg.eigh(_matrices(self.single.covariance))
        vectors = _ellipse(vectors.swapaxes(1, 2)).swapaxes(1, 2)  # the solver's phases are arbitrary
        return values, vectors, self._shifts(values, vectors, self.single.axis[..., 0].astype(np.float64))

    def _together(self, degrees: Array, count: int) -> Array:
        """The degrees of freedom of each station's mean over `count` neighbours."""
        place = np.arange(len(degrees))
        return neighbour_mean(degrees, count) * (
            np.minimum(place, count // 2) + np.minimum(place[::-1], count // 2) + 1
        )

    def _shifts(self, values: Array, vectors: Array, axis: Array) -> Array:
        """(station, n, 3): independent shifts of the axis, each as large as noise makes it at 95 %."""
        how, signal, across = self.how, self.whole.signal, vectors[..., :2]
        degrees = np.maximum(
            self._together(_independent(signal, self.spans, across), how.nsta) - signal.shape[1] // 3, 2
        )
        scatter = _scatter(_matrices(self.single.measured), vectors, degrees)
        if how.noise:
            quiet = self._together(_independent(signal, self.whole.quiet, across), how.nnoise)
            scatter += _scatter(_matrices(self.single.noise), vectors, np.maximum(quiet, 1))
        gaps = values[:, 2:] - values[:, :2]
        sizes, ways = np.linalg.eigh(divide(scatter, gaps[:, None] * gaps[..., None]))
        shifts = (across @ (ways * np.sqrt(np.abs(sizes))[:, None])).swapaxes(1, 2) * student(degrees)[:, None, None]
        if np.iscomplexobj(vectors):  # each may have any phase
            shifts = np.concatenate([shifts, 1j * shifts], axis=1)
        return _of_the_major_axis(shifts, vectors, axis)

    @cached_property
    def _quiet(self) -> Array | None:
        """(station, 2): the samples of noise=, if that is given."""
        return ends_of(self.whole.quiet).T if self.how.noise else None

    def _pulls(self, tiles: noise.Tiles, principal: Array) -> Array:
        """(station, tile, 3): how each tile, added to the window, would change its covariance with the axis.

        That is as a share of the window's variance along the axis.
        """
        signal, demean = self.whole.signal, self.whole.method.demean
        starts, stops = ends_of(self.spans)
        lengths = stops - starts
        pulls, variances = np.zeros((*tiles.ends.shape[:2], 3), principal.dtype), np.zeros(len(principal))
        for length in set(lengths[tiles.counts > 0].tolist()):
            rows = np.flatnonzero((lengths == length) & (tiles.counts > 0))
            own = _complex(sliding_window_view(signal, length, axis=-1)[rows, :, starts[rows]].astype(np.float64))
            wave = (principal[rows, None].conj() @ own)[:, 0]
            wave -= demean * wave.mean(axis=-1, keepdims=True)
            variances[rows] = np.square(np.abs(wave)).mean(axis=-1)
            share = divide(wave.conj(), length * variances[rows, None])
            parts = share.view(np.float64).reshape(len(rows), length, -1).astype(np.float32)  # real, and any imaginary
            products = tiles.products(signal, rows, parts).astype(np.float64).view(share.dtype)[..., 0]
            pulls[rows] = _complex(products).swapaxes(1, 2)
        if not self.how.noise:  # polarised noise pulls by itself too
            by_itself = _matrices(tiles.covariances(signal, demean)).reshape(*pulls.shape, 3)
            pulls += np.einsum("skab,sb->ska", by_itself, divide(principal, variances[:, None]))
        return pulls

    def _outer_shifts(self, values: Array, vectors: Array, axis: Array) -> Array:
        """The same from the noise outside the window: the shift that each of some windows of it would make.

        Noise that is slower than the window looks like a line within it, and so escapes the estimate from inside.
        """
        how = self.how
        quiet = noise.beside(self.spans, self.whole.gather.ns) if self._quiet is None else self._quiet
        tiles = noise.Tiles.over(quiet, self.spans, whole=True)
        if not tiles.counts.any():
            return np.zeros((len(axis), 1, 3))
        pulls = self._pulls(tiles, vectors[..., 2])
        used = np.arange(pulls.shape[1]) < tiles.counts[:, None]
        sizes = np.where(used, np.square(np.abs(pulls)).sum(axis=-1), np.inf)
        usual = np.take_along_axis(np.sort(sizes), tiles.counts[:, None] // 2, axis=1)
        kept = used & (sizes <= _ARRIVAL * usual)
        pulls *= divide(kept, np.sqrt(kept.sum(axis=1, keepdims=True)))[..., None]
        degrees = np.maximum(np.minimum(kept.sum(axis=1), tiles.independent), 2)
        across, gains = vectors[..., :2], divide(values[:, 2:], values[:, 2:] - values[:, :2])
        shifts = (neighbour_mean(pulls, how.nsta) @ across.conj() * gains[:, None]) @ across.swapaxes(1, 2)
        return _of_the_major_axis(shifts * student(degrees)[:, None, None], vectors, axis)

    def snr(self) -> Array:
        """Each window's rms over that of the record before it, or of noise=."""
        quiet = noise.before(self.spans) if self._quiet is None else self._quiet
        return noise.snr(self.whole.gather.data, self.spans, quiet, self.whole.method.demean)

    def errors(self) -> dict[str, Array]:
        """The angles' errors at 95 %, each plus or minus, in degrees; and the direction of the ellipse's minor axis."""
        (values, vectors, shifts), axis = self._solved, self.single.axis[..., 0].astype(np.float64)
        fixed = self.single.moving[:, 0] & (values[:, 2] - values[:, 1] > 1e-6 * values[:, 2]) & ~np.array(self._dead)
        estimates = shifts, self._outer_shifts(values, vectors, axis)

        def error(way: Array, radius: Array | float) -> Array:
            """Of the turn towards `way`, where the axis lies `radius` from what it turns about. Past 45 degrees, 90."""
            size = np.maximum(*(np.linalg.norm(each @ way[..., None], axis=(1, 2)) for each in estimates))
            return np.where(
                fixed & (size < 0.7 * radius), np.degrees(np.arcsin(np.minimum(divide(size, radius + 0 * size), 1))), 90
            )

        def in_plane(name: str) -> Array:
            (start, towards), way = PLANES[name], np.zeros_like(axis)
            radius = np.hypot(axis[:, start], axis[:, towards])
            way[:, start], way[:, towards] = divide(-axis[:, towards], radius), divide(axis[:, start], radius)
            return error(way, radius)

        level = np.hypot(axis[:, 1], axis[:, 2])
        heading = np.where(level[:, None] > 0, divide(axis * [0, 1, 1], level[:, None]), [0, 1, 0])
        azimuth, dip = in_plane("xy"), error(level[:, None] * [1, 0, 0] - axis[:, :1] * heading, 1.0)
        either_end = (azimuth == 90) | (dip >= angles.dip(axis))
        found = {"azimuth_error": azimuth, "dip_error": dip, "baz_error": np.where(either_end, 180, azimuth)}
        found |= {"angle_error": in_plane(self.how.plane), "incidence_error": dip}

        minor = (
            _ellipse(vectors[..., 2]).imag
            if np.iscomplexobj(vectors)
            else vectors[..., 1] * np.sqrt(self.single.eigenvalues.r2)
        )
        minor = np.where(np.abs(minor) > 1e-6, minor, 0) * self.single.moving
        minor *= upward(minor)[:, None]
        found |= {"minor_azimuth": angles.azimuth(minor), "minor_dip": angles.dip(minor)}
        return {name: np.asarray(values, np.float32) for name, values in found.items()}
