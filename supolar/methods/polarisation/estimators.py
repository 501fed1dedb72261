"""Estimators of the polarisation axis and its linearity. Equation numbers are Hearn & Hendrick's (1999)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from supolar.frozen import Frozen
from supolar.messages import UsageError, nearest
from supolar.methods.angles import ramp
from supolar.methods.cached import cached_property
from supolar.methods.gather import PLANES, Gather, divide, length, peak_scale
from supolar.methods.polarisation.eigen import Ellipsoid, analyse, eigen, upward
from supolar.methods.resample import analytic
from supolar.methods.windows import PAIRS, covariance, neighbour_mean, odd_length, span_covariance, window_mean
from supolar.native import Array

if TYPE_CHECKING:
    from supolar.methods.polarisation.six import Wave

_CHANCE = 0.1  # about the F that a window has by chance, when the model is right
HILBERT, NOISE, LIN = "hilbert", "noise of {}", "lin"  # what survey.py lends to a stretch
LENGTHS = "lengths"  # of the window at each sample, which spectral.ladder lends


class Estimator(Frozen):
    """How to estimate. The fields are the programs' parameters of the same names."""

    method: str = "cov"
    wl: Any = 0.05  # s; or "auto", which spectral.ladder turns into values of nw
    nw: int | None = None
    gamma: float = 0.5
    win: str = "boxcar"
    plane: str = "zy"
    noise: tuple[float, ...] | None = None
    nnoise: int = 1
    forcelin: bool = False
    nsta: int = 1
    slow: tuple[float, ...] | None = None
    step: bool = False
    search: str = "fast"
    inc: float = 1.0
    noisepct: float = 0.1
    motion: str = "velocity"
    mindop: float = 0.6

    def check_fields(self) -> None:
        if self.method not in METHODS:
            raise UsageError(f"there is no method={self.method}{nearest(self.method, METHODS)}")
        for name in ("nsta", "nnoise"):
            if getattr(self, name) % 2 == 0:
                raise UsageError(f"{name}= must be odd, so that the stations are centred")
        if self.noise and not self.noise[0] < self.noise[1]:
            raise UsageError("noise=T1,T2 needs T1 before T2")
        if self.slow and self.nsta == 1:
            raise UsageError("slow= aligns neighbouring stations; give nsta= too")
        if self.slow and len(self.slow) == 3 and (self.slow[2] % 1 or not 2 <= self.slow[2] <= 10000):
            raise UsageError("slow=LO,HI,N needs a whole N from 2 to 10000")
        if self.forcelin and self.search != "fast":
            raise UsageError("forcelin=1 is a formula, so search= has no effect with it")

    @property
    def neighbours(self) -> int:
        """How many stations on each side a station's estimate depends on."""
        return max(self.nsta, self.nnoise) // 2

    @property
    def takes_lengths(self) -> bool:
        """Whether the kernel can give its ellipsoid, axis and lin with another length of window at each sample."""
        plain = self.win == "boxcar" and self.nsta == 1 and self.search == "fast" and not (self.noise or self.forcelin)
        return plain and self.method in ("cov", "data", "error", "energy")

    @property
    def as_complex(self) -> Estimator:
        return self._replace(method="complex", step=False)

    def is_transformed(self, names: Sequence[str]) -> bool:
        """Whether these attributes need the Hilbert transform."""
        return self.method == "complex" or "rbaz" in names or "wavetype" in names

    def is_relative(self, names: Sequence[str]) -> bool:
        """Whether these attributes compare each window with the best of its trace."""
        return self.method == "ml" and ("lin" in names or "reliability" in names)

    def window(self, gather: Gather) -> int:
        """The window's length in samples."""
        if self.method == "inst":
            return 1
        if self.nw:
            n = self.nw | 1
        else:
            n = odd_length(self.wl, gather.interval(", or the window as nw="))
            gather.doubt_length("wl", self.wl)
        least = 1 if self.method == "complex" else 3
        least = least if self.win == "boxcar" else 5
        if n < least:
            raise UsageError(f"the window holds {n} sample(s) and needs {least}; raise wl= or nw=, or give wl=auto")
        return n


class Polarisation:
    """One estimate for each sample of a gather. What is not needed is not computed."""

    def __init__(self, gather: Gather, estimator: Estimator, third: bool = True) -> None:
        """`third` is False if only the axis and lin are wanted, which may save solving for the third eigenvalue."""
        self.gather, self.how = gather, estimator
        self.method = METHODS[estimator.method]
        self._third = third or self.method.lin is not _eigenvalue_ratio
        self._waves: dict[str, Wave] = {}

    @cached_property
    def n(self) -> int:
        return self.how.window(self.gather)

    @property
    def lengths(self) -> int | Array:
        """The window's length, or each sample's own."""
        lent = self.gather.others.get(LENGTHS)
        return self.n if lent is None else lent

    @property
    def motion(self) -> Array:
        """The samples as the method sees them."""
        data = self.gather.data
        if self.how.method == "dls" or self.how.forcelin:
            data = data * np.isin(range(3), PLANES[self.how.plane])[:, None]
        return np.diff(data, append=data[..., -1:]) if self.how.step else data

    @cached_property
    def signal(self) -> Array:
        """The same, and for method=complex their Hilbert transforms."""
        if self.how.method != "complex":
            return self.motion
        lent = self.gather.others.get(HILBERT)
        return analytic(self.motion) if lent is None else np.concatenate([self.motion, lent], axis=1)

    def _own_covariance(self, signal: Array) -> Array:
        return covariance(signal, self.n, self.method.demean, self.how.win)

    @cached_property
    def beam(self) -> tuple[Array, Array, Array]:
        """Covariance, slowness and semblance of the aligned neighbours."""
        from supolar.methods.polarisation.beams import aligned_covariance

        slow, g = self.how.slow or (0.0,), self.gather
        trials = np.linspace(slow[0], slow[1], int(slow[2])).tolist() if len(slow) == 3 else slow
        return aligned_covariance(
            self.signal, g.positions(), g.interval(), self.how.nsta, trials, self.n, self.method.demean, self.how.win
        )

    @cached_property
    def measured(self) -> Array:
        return self.beam[0] if self.how.slow else neighbour_mean(self._own_covariance(self.signal), self.how.nsta)

    @cached_property
    def quiet(self) -> list[slice]:
        """Each station's samples that hold only noise."""
        first, last = self.how.noise or (None, None)
        return [self.gather.span(i, first, last) for i in range(len(self.gather))]

    @cached_property
    def noise(self) -> Array:
        if (lent := self.gather.known.get(NOISE.format(self.how.method))) is not None:
            return lent
        return neighbour_mean(span_covariance(self.signal, self.quiet, self.method.demean), self.how.nnoise)

    @cached_property
    def covariance(self) -> Array:
        """Less that of the noise, if it is given (Capizzi et al. 2003; Zheng 1995, eq. 2.8)."""
        return self.measured - self.noise if self.how.noise else self.measured

    @cached_property
    def ellipsoid(self) -> Ellipsoid:
        """The eigenvalues and the axis, and a shape that is no more linear than the data show."""
        if not self.how.noise:
            return self.eigenvalues
        return _without_false_shape(self.eigenvalues, self.measured, self.noise, len(self.gather.components))

    @cached_property
    def eigenvalues(self) -> Ellipsoid:
        how = self.how
        if how.win == "boxcar" and how.nsta == 1 and not how.noise and "measured" not in vars(self):
            found = analyse(self.signal, self.lengths, self.method.demean, self._third)
        else:
            found = eigen(self.covariance)
        if self.live.ndim:
            for part in found:
                if part is not None:
                    part *= self.live if part.ndim == 2 else self.live[:, None]
        return found

    @cached_property
    def live(self) -> Array:
        """False in muted zones that the Hilbert transform reaches into, where there is no motion to describe."""
        if self.how.method != "complex" or self.gather.data.all():
            return np.array(True)
        return neighbour_mean(window_mean((self.gather.data != 0).max(axis=1), self.n), self.how.nsta) > 0

    @property
    def amplitude(self) -> Array:
        return length(self.gather.data)

    @property
    def complex_covariance(self) -> Array:
        """That of the analytic signal in the same windows, whatever the method."""
        if self.how.method == "complex":
            return self.covariance
        return Polarisation(self.gather, self.how.as_complex._replace(nw=self.n)).covariance

    def of_triple(self, family: str) -> Array:
        """The covariance, in the same windows, of the motion and rotation that show a family of waves; see six.py."""
        from supolar.methods.polarisation import six

        data = six.triple(self.gather, family, self.how.motion)
        return neighbour_mean(covariance(data, max(self.n, 3), True, self.how.win), self.how.nsta)

    def wave(self, family: str) -> Wave:
        from supolar.methods.polarisation.six import Wave

        if family not in self._waves:
            self._waves[family] = Wave.of(self.of_triple(family), family)
        return self._waves[family]

    @cached_property
    def moving(self) -> Array:
        return self.ellipsoid.size > 0

    def where_moving(self, values: Array) -> Array:
        """`values`, which this may overwrite, with 0 where a window holds no motion."""
        if not self.moving.all():
            values *= self.moving
        return values

    @cached_property
    def searched(self) -> tuple[Array, Array | None]:
        """The axis and, if it was searched for, the 1/F or excess F that the method's `lin` needs."""
        if self.how.forcelin:
            axis, cost = _forced_linear(self), None
        elif self.how.method == "aspect":
            axis, cost = _aspect(self)
        elif self.how.search != "fast":
            axis, cost = _scan_covariance(self)
        else:
            return self.ellipsoid.axis, None
        return np.asarray(axis * (upward(axis) * self.moving)[:, None], np.float32), cost

    @property
    def axis(self) -> Array:
        return self.searched[0]

    @cached_property
    def lin(self) -> Array:
        if self.method.lin is None:
            raise UsageError(f"method={self.how.method} has no linearity; choose a method with a window")
        return self.where_moving(self.method.lin(self))

    def contrast(self, ratio: Array) -> Array:
        """1 - ratio^gamma"""
        return 1 - (ratio if self.how.gamma == 1 else ratio**self.how.gamma)


def _without_false_shape(corrected: Ellipsoid, measured: Array, noise: Array, count: int) -> Ellipsoid:
    """Noise less its own covariance is a small matrix with one positive eigenvalue, which would pass for linear motion.

    So a window keeps its corrected shape only as it stands above the noise. Otherwise it is as round as it was
    measured, or as it would be in unpolarised noise of the same power.
    """
    power = noise[:, :3].sum(axis=1)
    plain, l1 = eigen(measured), corrected.size.astype(np.float64) ** 2
    share = divide(power / count, l1 + power / count)
    clear = np.where(power > 0, ramp(3 - divide(measured[:, :3].sum(axis=1), power), 1.5), 1)
    r2, r3 = (
        np.asarray(own + (1 - clear) * (np.maximum(before, own + (1 - own) * share * (count > k)) - own), np.float32)
        for k, own, before in ((1, corrected.r2, plain.r2), (2, corrected.r3, plain.r3))
    )
    return corrected._replace(r2=r2 * (l1 > 0), r3=r3 * (l1 > 0))


def _forced_linear(p: Polarisation) -> Array:
    """Capizzi's eq. 7, corrected: tan t = (L +- sqrt(L^2 - 4 S12^2)) / (2 S12), so sin 2t = 2 S12 / L."""
    start, towards = PLANES[p.how.plane]
    s = p.covariance
    s11, s22, s12 = s[:, start], s[:, towards], s[:, PAIRS.index((min(start, towards), max(start, towards)))]
    t = np.arcsin(np.clip(divide(2 * s12, np.abs(s11 + s22)), -1, 1)) / 2
    t = np.where(s22 > s11, np.pi / 2 - t, t)
    axis = np.zeros(p.gather.data.shape)
    axis[:, start], axis[:, towards] = np.cos(t), np.sin(t)
    return axis


def _stages(how: Estimator) -> int:
    return 1 if how.search == "scan1" else 2


def _aspect(p: Polarisation) -> tuple[Array, Array]:
    from supolar.methods.polarisation import aspect, scans

    data, e = p.signal * peak_scale(p.signal), p.ellipsoid
    if p.how.search == "fast":
        axis, rows = aspect.maximise(data, p.n, e.axis, 1 / np.sqrt(e.r2 + e.r3 + 1e-12))
    else:

        def merit(u: Array) -> Array:
            return aspect.score(aspect.sums(data, p.n, u.astype(np.float32)))

        axis = scans.scan(merit, data.shape, p.how.inc, _stages(p.how))
        rows = aspect.sums(data, p.n, axis.astype(np.float32))
    return axis, np.where(rows[:, 0] > 0, divide(rows[:, 1], rows[:, 0]), np.float32(1))


def _scan_covariance(p: Polarisation) -> tuple[Array, Array]:
    """Eq. 20 and eq. 21 depend on the direction only through the share of the energy across it."""
    from supolar.methods.polarisation import scans

    m = divide(p.covariance, p.covariance[:, :3].sum(axis=1, keepdims=True))
    axis = scans.scan(lambda u: scans.energy_along(m, u), p.gather.data.shape, p.how.inc, _stages(p.how))
    along = np.clip(scans.energy_along(m, axis), 0, 1)
    return axis, divide(1 - along, along).astype(np.float32)


def _across_over_along(p: Polarisation) -> Array:
    """1/F of eq. 18 or eq. 20 at its optimum."""
    searched = p.searched[1]
    across = p.ellipsoid.r2 + p.ellipsoid.r3
    if searched is None:
        return across
    return np.maximum(searched, across) if p.how.noise else searched


def misfit(p: Polarisation) -> tuple[Array, Array]:
    """Eq. 21 to 23, with energies as shares of the window's total; and which windows hold any noise.

    Less noise than was assumed is no misfit.
    """
    e, noise = p.ellipsoid, p.how.noisepct / 300
    model = 1 - 2 * noise  # Es + s
    across, total = _across_over_along(p), 1 + e.r2 + e.r3
    f, scale = (1 / model + across / noise) / (1 + across), total * np.float32(noise)
    for ratio in (e.r2, e.r3):
        share = ratio / scale
        floored = np.maximum(share, 1)
        f += np.subtract(floored, share, out=share)
        total /= floored
    f += np.log(total, out=total)
    f += np.float32(np.log(model) - 3)
    return np.maximum(f, _CHANCE, out=f), e.r2 > 1e-10


def against_the_best(f: Array, noisy: Array, gamma: float) -> Array:
    """Eq. 24. It may overwrite `f`."""
    if noisy.all():
        return np.divide(f.min(axis=-1, keepdims=True), f, out=f) ** gamma
    # A window that is linear to the last digit sets no standard for the rest.
    least = f.min(axis=-1, keepdims=True, where=noisy, initial=1e30)
    return np.where(noisy, least / f, np.float32(1)) ** gamma


def _likelihood(p: Polarisation) -> Array:
    lent = p.gather.others.get(LIN)
    return against_the_best(*misfit(p), p.how.gamma) if lent is None else lent.copy()


def _eigenvalue_ratio(p: Polarisation) -> Array:
    return p.contrast(p.ellipsoid.r2)


def _error_ratio(p: Polarisation) -> Array:
    return p.contrast((p.ellipsoid.r2 + p.ellipsoid.r3) / (1 + p.ellipsoid.r3))


def _optimum(p: Polarisation) -> Array:
    return np.maximum(p.contrast(_across_over_along(p)), 0)


class Method(Frozen):
    help: str
    demean: bool
    lin: Callable[[Polarisation], Array] | None


METHODS = {
    "cov": Method("covariance, mean removed (Montalbetti & Kanasewich)", True, _eigenvalue_ratio),
    "data": Method("covariance, mean kept (Flinn)", False, _eigenvalue_ratio),
    "error": Method("error covariance (Madariaga)", False, _error_ratio),
    "complex": Method("covariance of the analytic signal (Vidale)", False, _eigenvalue_ratio),
    "energy": Method("greatest ratio of energy along to across", False, _optimum),
    "ml": Method("maximum likelihood (Christofferson et al.)", False, _likelihood),
    "aspect": Method("greatest aspect ratio (Shih et al.)", False, _optimum),
    "inst": Method("the sample itself; no window and no lin", False, None),
    "dls": Method("direct least squares in plane= (Zheng)", True, _eigenvalue_ratio),
}
WINDOWED = tuple(name for name in METHODS if name != "inst")
COVARIANCE_METHODS = tuple(name for name in WINDOWED if name != "aspect")
