"""The S-transform (Stockwell et al. 1996), one frequency at a time.

Its row at frequency f, a voice, is the analytic signal of the trace after a Gaussian band-pass filter about f. In
time that is a Gaussian window whose standard deviation is `cycles` periods. The usual factor exp(-2 pi i f t) is
left out, since it is the same on all components. A sinusoid keeps its amplitude in the voice of its frequency.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np

from supolar.frozen import Frozen
from supolar.messages import DataError, UsageError
from supolar.methods.angles import ramp
from supolar.methods.fourier import analytic_of, fast_length, with_zeros
from supolar.methods.offsets import end_levels
from supolar.native import Array

TAIL = 5.5  # standard deviations, beyond which a Gaussian is below float32's rounding
_EDGE = 0.01  # cycles per sample below Nyquist over which every filter closes, since a step there would ring for ever
_RINGING = 1024  # samples, for which that edge still does
MOST = 10000

Gain = Callable[[Array], Array]  # at these frequencies; a row for each filter

_spaced = functools.lru_cache(4)(np.geomspace)


class Frequencies(Frozen):
    """The fields are the programs' parameters of the same names."""

    freqs: tuple[float, ...]
    cycles: float = 1.0
    periods: float = 4.0

    def check_fields(self) -> None:
        lo, hi, count = self.freqs
        if count % 1 or not 1 <= count <= MOST:
            raise UsageError(f"freqs=LO,HI,N needs a whole N from 1 to {MOST}")
        if lo > hi or (lo == hi) != (count == 1):
            raise UsageError("freqs=LO,HI,N needs LO below HI and an N of 2 or more, or LO equal to HI and an N of 1")

    @property
    def values(self) -> Array:
        """In Hz, evenly spaced in their logarithm."""
        return _spaced(self.freqs[0], self.freqs[1], len(self)).copy()

    def __len__(self) -> int:
        return int(self.freqs[2])

    def fit(self, ns: int, dt: float) -> bool:
        """Whether a trace holds the longest period."""
        return self.freqs[0] * ns * dt >= 1 - 1e-6

    def check(self, ns: int, dt: float, whole: bool = True) -> None:
        """Refuse what the sampling cannot show. Unless `whole`, the record is longer than these samples."""
        if self.freqs[1] * dt > 0.5 * (1 + 1e-6):
            fault = f"{self.freqs[1]:g} Hz, above the Nyquist frequency"
        elif whole and not self.fit(ns, dt):
            fault = f"a period of {1 / self.freqs[0]:g} s, longer than the trace's {ns * dt:g} s"
        else:
            return
        lowest, highest = _rounded(1 / (ns * dt), math.ceil), _rounded(0.5 / dt, math.floor)
        if lowest > highest:
            raise DataError(f"freqs= needs more than the {ns} sample(s) of these traces")
        span = f"from {lowest:g} to {highest:g} Hz" if whole else f"up to {highest:g} Hz"
        raise DataError(f"freqs= asks for {fault}; these data allow frequencies {span}")

    def margin(self, dt: float, f: float = 0.0) -> int:
        """The samples on each side that a cell depends on: at this frequency, or at the lowest."""
        return math.ceil(min((TAIL * self.cycles + self.periods) / ((f or self.freqs[0]) * dt), 1e12)) + _RINGING


def _rounded(value: float, way: Callable[[float], int]) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return way(round(value / unit, 6)) * unit


@functools.lru_cache(4)
def _ends(ns: int, size: int) -> Array:
    """(2, frequency): the spectra of a 1 that lasts before the trace and dies away, and of one after it."""
    after = np.zeros(size)
    after[ns:] = np.cos(np.pi / 2 * np.linspace(0, 1, size - ns)) ** 2
    return np.fft.rfft([(1 - after) * (np.arange(size) >= ns), after]).astype(np.complex64)


def in_parts(signal: Array) -> Array:
    """Complex (station, 3, sample) as (station, 6, sample): the traces, then their Hilbert transforms."""
    return np.concatenate([signal.real, signal.imag], axis=1)


class Spectra:
    """Some stations, ready to be filtered in many bands. Frequencies are in cycles per sample.

    Beyond its ends a trace goes on at the mean of its last period. Motion within the band averages to nothing there,
    and stronger motion at lower frequencies, as field records have, meets no step that would spread it into the band.
    A trace that is at rest at its end stays at rest.
    """

    def __init__(self, data: Array) -> None:
        self.data, self._padded = data, dict[int, Array]()

    def size(self, room: float) -> int:
        """The padded length for a filter that rings for this many samples. Few are used, to share their spectra."""
        ns = self.data.shape[-1]
        least = max(ns // 16, 64)
        return fast_length(ns + (least << max(math.ceil(math.log2(room / least)), 0)))

    def _of_size(self, size: int) -> Array:
        """(station, 3, frequency): the spectra, after padding with zeros."""
        if (found := self._padded.get(size)) is None:
            # In double precision, for a band that is far weaker than the others.
            found = np.fft.rfft(with_zeros(self.data, size, np.float64)).astype(np.complex64)
            self._padded = {size: found}  # frequencies come in order, so no other is needed again
        return found

    def analytic(self, f: Array, lo: float, hi: float, room: float, gain: Gain) -> Array:
        """(filter x station, 3, sample): the analytic signals of the traces after filters about each f.

        The filters pass nothing outside lo to hi, and ring for `room` samples.
        """
        size, ns = self.size(room), self.data.shape[-1]
        some = slice(max(int(lo * size), 0), min(int(hi * size) + 2, size // 2 + 1))
        nu = np.arange(some.start, some.stop) / size
        weights = 2 * gain(nu) if hi < 0.5 - _EDGE else 2 * gain(nu) * ramp(nu - (0.5 - _EDGE), _EDGE)
        levels = end_levels(self.data, np.minimum(np.rint(1 / f), ns)).reshape(len(f), 2, -1).swapaxes(1, 2)
        # As pairs of real numbers, since NumPy would make every factor complex.
        inside = levels @ _ends(ns, size)[:, some].view(np.float32)
        inside += self._of_size(size)[..., some].view(np.float32).reshape(inside.shape[1:])
        inside *= (weights / size).astype(np.float32).reshape(len(f), 1, -1).repeat(2, axis=-1)
        return analytic_of(inside.view(np.complex64), some.start, size, ns).reshape(-1, 3, ns)

    def voices(self, f: Array, cycles: float) -> Array:
        """(frequency x station, 3, sample), complex, for rising frequencies."""

        def gain(nu: Array) -> Array:
            apart = np.square(nu / width[:, None] - 2 * np.pi * cycles, dtype=np.float32)
            return np.exp(-0.5 * np.minimum(apart, TAIL**2)) * (apart < TAIL**2)

        width = f / (2 * np.pi * cycles)
        return self.analytic(f, (f - TAIL * width).min(), f[-1] + TAIL * width[-1], TAIL * cycles / f[0], gain)
