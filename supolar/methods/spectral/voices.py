"""The ellipse at each time and frequency (after Pinnegar 2006), and over a window of time."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from supolar.methods.cached import cached_property
from supolar.methods.gather import ROTATION, Gather, divide
from supolar.methods.polarisation import attributes, fused, six
from supolar.methods.polarisation.attributes import ATTRIBUTES
from supolar.methods.polarisation.eigen import Ellipsoid, analyse, eigen, from_kernel
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.polarisation.wavetypes import BAZ
from supolar.methods.spectral.transform import TAIL, Frequencies, Spectra, in_parts
from supolar.methods.windows import PAIRS, covariance, kernel_flags, odd_length
from supolar.native import Array

SLICE = 1 << 16  # samples of the stations that are transformed together
ALONE = 1 << 15  # samples, beyond which a station is transformed by itself, and only around its span
_LEAST_MARGIN = _LONG = 4096  # samples
_TOGETHER = 540_000  # cells
_OF_THE_CELLS = ("spread", "slowness", "semblance")  # which no covariance gives
COUNT, _ENERGY, _MOMENTS = 9, 10, 11  # where these begin among the terms that `sums` gives
_WAVE_TERMS = 14


def _covariance(signal: Array, n: int) -> Array:
    """The kernel needs room for many windows, so the longest are taken from running sums, a row at a time."""
    if n <= _LONG:
        return covariance(signal, n, False)
    ns, half = signal.shape[-1], min(n // 2, signal.shape[-1] - 1)
    rows, share = np.empty((len(signal), 9, ns)), np.arange(ns, dtype=np.float64)
    share = 1 / (np.minimum(share + half, ns - 1) - np.maximum(share - half, 0) + 1)
    terms = [(a, b, a + 3, b + 3, 1) for a, b in PAIRS] + [(a + 3, b, a, b + 3, -1) for a, b in PAIRS[3:]]
    for row, (a, b, c, d, sign) in zip(rows.swapaxes(0, 1), terms, strict=True):
        total = np.multiply(signal[:, a], signal[:, b], dtype=np.float64)
        total += np.multiply(signal[:, c], sign * signal[:, d], dtype=np.float64)
        np.cumsum(total, axis=-1, out=total)
        row[:, : ns - half], row[:, ns - half :] = total[:, half:], total[:, -1:]
        row[:, half + 1 :] -= total[:, : ns - half - 1]
        row *= share
    return rows


def _analysed(signal: Array, n: int) -> Ellipsoid:
    return analyse(signal, n, False) if n <= _LONG else eigen(_covariance(signal, n))


class Voice(Polarisation):
    """method=complex on one frequency's row of the transform, in a window of `n` samples."""

    def __init__(self, gather: Gather, how: Estimator, signal: Array, n: int) -> None:
        super().__init__(gather, how)
        vars(self).update(signal=signal, n=n, live=np.array(True))  # a voice rightly reaches into a muted zone
        self.triple: Callable[[str], Voice] | None = None  # gives the same voice of a triple of motion and rotation

    def of_triple(self, family: str) -> Array:
        assert self.triple
        return self.triple(family).measured

    def _own_covariance(self, signal: Array) -> Array:
        return _covariance(signal, self.n)

    @cached_property
    def eigenvalues(self) -> Ellipsoid:
        if self.how.nsta == 1 and not self.how.noise and "measured" not in vars(self):
            return _analysed(self.signal, self.n)
        return eigen(self.covariance)

    @property
    def amplitude(self) -> Array:
        return np.sqrt(np.einsum("sct,sct->st", self.signal, self.signal, dtype=np.float64))


class _Chord(Voice):
    """The voices of several frequencies, as if they were more stations. That saves NumPy many small calls."""

    def __init__(self, gather: Gather, how: Estimator, signal: Array, lengths: Sequence[int]) -> None:
        super().__init__(gather, how, signal, lengths[0])
        each = len(gather)
        starts = [k for k, n in enumerate(lengths) if not k or n != lengths[k - 1]]
        # The stations that share a length of window, and that length.
        self._runs = [(slice(a * each, b * each), lengths[a]) for a, b in itertools.pairwise([*starts, len(lengths)])]

    @cached_property
    def measured(self) -> Array:
        return _joined([_covariance(self.signal[rows], n) for rows, n in self._runs])

    @cached_property
    def eigenvalues(self) -> Ellipsoid:
        parts = [_analysed(self.signal[rows], n) for rows, n in self._runs]
        return Ellipsoid(*map(_joined, zip(*parts, strict=True)))


def _joined(parts: Sequence[Array]) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


class Transform:
    """A gather's voices, each made when it is asked for."""

    def __init__(self, gather: Gather, frequencies: Frequencies, how: Estimator) -> None:
        self.gather, self.frequencies, self.how = gather, frequencies, how._replace(method="complex")
        self.spectra, self.f = Spectra(gather.data), frequencies.values * gather.interval()
        self._triples: dict[str, Transform] = {}
        np.empty(1 << 24, np.uint8)  # once it has freed so much, glibc keeps the temporary arrays' memory for reuse

    def groups(self, names: Sequence[str], rows: range | None = None) -> Iterator[range]:
        """The runs of these frequencies that can be taken together for these attributes."""
        plain = not (self.how.neighbours or self.how.noise or "spread" in names)
        cells = _TOGETHER // 2 if self.gather.ns > ALONE else _TOGETHER  # a long record's margins need room too
        most = min(max(cells // self.gather.data[:, 0].size // 4 * 4, 1), 12) if plain else 1
        room = TAIL * self.frequencies.cycles / self.f
        for _, run in itertools.groupby(rows or range(len(self.f)), lambda k: self.spectra.size(float(room[k]))):
            ks = list(run)
            yield from (range(k, min(k + most, ks[-1] + 1)) for k in ks[::most])

    def near(self, span: slice, names: Sequence[str], rows: range | None = None) -> Iterator[Part]:
        """The same groups for one station's span, each in a transform of no more of a long trace than it needs."""

        def margin(k: int) -> int:
            needed = self.frequencies.margin(1.0, float(self.f[k]))
            return max(1 << (needed - 1).bit_length(), _LEAST_MARGIN) if cut else whole.ns

        whole = self.gather
        cut = len(whole) == 1 and whole.ns > ALONE and not (self.how.neighbours or self.how.noise)
        for beside, run in itertools.groupby(rows or range(len(self.f)), margin):
            ks, some = list(run), whole.around(span, beside)
            part = Transform(some, self.frequencies, self.how)
            for group in part.groups(names, range(ks[0], ks[-1] + 1)):
                yield Part(part, group, some.wanted)

    def _of_triple(self, family: str) -> Transform:
        if family not in self._triples:
            gather = self.gather._replace(data=six.triple(self.gather, family, self.how.motion))
            self._triples[family] = Transform(gather, self.frequencies, Estimator(nsta=self.how.nsta))
        return self._triples[family]

    def _signal(self, group: range) -> Array:
        return self.spectra.voices(self.f[group.start : group.stop], self.frequencies.cycles)

    def _lengths(self, group: range) -> list[int]:
        """Those of the windows, in samples."""
        return [odd_length(self.frequencies.periods, f) for f in self.f[group.start : group.stop].tolist()]

    def __getitem__(self, group: range) -> Voice:
        """Its stations are those of the gather at the first frequency, then at the next, and so on."""
        signal, lengths = in_parts(self._signal(group)), self._lengths(group)
        if len(group) == 1:
            voice = Voice(self.gather, self.how, signal, lengths[0])
        else:
            voice = _Chord(self.gather, self.how, signal, lengths)
        voice.triple = lambda family: self._of_triple(family)[group]
        return voice

    def fill(self, out: Array, group: range, names: Sequence[str]) -> Array:
        """Put the attributes in `out`, which is (station, attribute, frequency, sample).

        The commonest come straight from the kernel, as in fused.py.
        """
        codes = fused.codes(self.how._replace(method="data"), names)  # which has the same rows as method=complex
        lengths, by_frequency = self._lengths(group), (len(group), len(self.gather))
        if codes and len(codes) == len(names) and max(lengths) <= _LONG:
            signals, wanted = self._signal(group).reshape(*by_frequency, 3, -1), np.array(codes, np.int32)
            for k, (signal, n) in enumerate(zip(signals, lengths, strict=True)):
                from_kernel(signal, out[:, :, k], n, kernel_flags(signal, demean=False, third=False)[0], wanted)
            return out
        voice = self[group]
        for place, name in enumerate(names):
            out[:, place] = attributes.compute(voice, name).reshape(*by_frequency, -1).swapaxes(0, 1)
        return out


class Part(NamedTuple):
    transform: Transform
    group: range
    span: slice

    def attributes(self, names: Sequence[str]) -> list[Array]:
        """Each is (frequency, sample)."""
        out = np.empty((len(self.transform.gather), len(names), len(self.group), self.transform.gather.ns), np.float32)
        return list(self.transform.fill(out, self.group, names)[0, ..., self.span])


def is_ratio(name: str) -> bool:
    """Whether it scatters by factors, as an amplitude does."""
    return ATTRIBUTES[name].limits is None and name != "slowness"


def radians_of(name: str) -> float:
    """Those of the full circle that one unit of a cyclic attribute stands for."""
    lo, hi = ATTRIBUTES[name].limits or (0, 360)
    return 2 * np.pi / (hi - lo)


def moments_of(name: str, values: Array) -> tuple[Array, Array]:
    if ATTRIBUTES[name].cyclic:
        turned = values * np.float32(radians_of(name))
        return np.cos(turned), np.sin(turned)
    wide = (np.log(np.maximum(values, np.float32(1e-37))) if is_ratio(name) else values).astype(np.float64)
    return wide, wide * wide


def deviation_of(name: str, first: Array, second: Array) -> Array:
    """The standard deviation that goes with the means of those two moments."""
    if not ATTRIBUTES[name].cyclic:
        return np.sqrt(np.maximum(second - first * first, 0))
    return np.minimum(np.sqrt(-2 * np.log(np.clip(np.hypot(first, second), 1e-30, 1))), np.pi) / radians_of(name)


def limits_of(name: str, value: Array, deviation: Array) -> dict[str, Array]:
    """The columns NAME_low and NAME_high."""
    row, found = ATTRIBUTES[name], {}
    for side, sign in (("low", -1), ("high", 1)):
        end = np.minimum(value * np.exp(sign * deviation), 3e38) if is_ratio(name) else value + sign * deviation
        found[f"{name}_{side}"] = np.clip(end, *row.limits) if row.limits and not row.cyclic else end
    return found


def _of_waves(names: Sequence[str]) -> bool:
    return "wavetype" in names or bool(attributes.rates_needed(names))


def term_count(names: Sequence[str]) -> int:
    return _MOMENTS + 2 * len(names) + (_WAVE_TERMS if _of_waves(names) else 0)


def _wave_sums(voice: Voice, spans: Sequence[slice]) -> Array:
    """(station, term): the covariance of each family's triple; then the cosine and sine of a known back-azimuth."""
    found = np.zeros((len(spans), _WAVE_TERMS))
    for place, family in enumerate(six.FAMILIES):
        if voice.triple and family in six.families(voice.gather):
            each = zip(voice.triple(family).signal, spans, strict=True)
            found[:, 6 * place : 6 * place + 6] = [_summed(parts[:, span].astype(float))[:6] for parts, span in each]
    if BAZ in voice.gather.known:
        baz = np.radians(np.resize(voice.gather.known[BAZ], len(spans)))
        found[:, -2:] = np.column_stack([np.cos(baz), np.sin(baz)])
    return found


def sums(voice: Voice, spans: Sequence[slice], names: Sequence[str]) -> Array:
    """(station, term): what `summary` needs of each station's window. The sums of a window's parts add up to its own.

    The terms are the nine of the covariance, the number of samples, their energy, and two moments of each attribute.
    For the attributes of waves, those of `_wave_sums` follow.
    """
    moments = [term for name in names for term in moments_of(name, attributes.compute(voice, name))]
    plain = not (voice.how.neighbours or voice.how.noise)
    each = None if plain else Voice(voice.gather, voice.how, voice.signal, voice.n if voice.how.slow else 1).covariance
    found = np.zeros((len(spans), _MOMENTS + len(moments)))
    for i, span in enumerate(spans):
        parts = voice.signal[i, :, span].astype(np.float64)
        energy = np.einsum("ct,ct->t", parts, parts)
        found[i, :COUNT] = _summed(parts) if each is None else each[i, :, span].sum(axis=-1)
        found[i, COUNT:] = [len(energy), energy.sum(), *(np.einsum("t,t", energy, term[i, span]) for term in moments)]
    return np.hstack([found, _wave_sums(voice, spans)]) if _of_waves(names) else found


def _summed(parts: Array) -> Array:
    m = parts @ parts.T
    real, imaginary, pairs = m[:3, :3] + m[3:, 3:], m[3:, :3] - m[:3, 3:], ([0, 0, 1], [1, 2, 2])
    return np.concatenate([real.diagonal(), real[pairs], imaginary[pairs]])


class Mean(Voice):
    """One covariance for each frequency, in place of one for each sample."""

    def __init__(self, rows: Array, of_waves: Array, how: Estimator) -> None:
        """Both arrays are (term, frequency)."""
        gather = Gather(np.zeros((1, 3, rows.shape[-1]), np.float32), 0.0, np.zeros(1))
        if of_waves[-2:].any():
            gather = gather._replace(known={BAZ: np.degrees(np.arctan2(of_waves[-1, :1], of_waves[-2, :1]))})
        gather = gather._replace(others=dict.fromkeys(ROTATION, gather.data[:, 0]))
        how = Estimator("complex", gamma=how.gamma, plane=how.plane, mindop=how.mindop)
        super().__init__(gather, how, gather.data, 1)
        vars(self).update(measured=rows[None])
        self._of_waves = of_waves

    def of_triple(self, family: str) -> Array:
        first = 6 * list(six.FAMILIES).index(family)
        return self._of_waves[None, first : first + 6]

    @property
    def amplitude(self) -> Array:
        return np.sqrt(np.maximum(self.measured[:, :3].sum(axis=1), 0))


def summary(terms: Array, names: Sequence[str], how: Estimator) -> dict[str, Array]:
    """From (frequency, term): the attributes of the window's covariance, and then NAME_low and NAME_high of each.

    These lie one standard deviation of the cells, weighted by their energy, to either side. It is taken on the circle
    for an angle that wraps, whose limits may so lie outside its range, and in the logarithm for an amplitude or hv.
    """
    terms, of_waves = np.split(terms, [_MOMENTS + 2 * len(names)], axis=1)
    mean = Mean(np.ascontiguousarray(divide(terms[:, :COUNT], terms[:, COUNT, None]).T), of_waves.T, how)
    moments = divide(terms[:, _MOMENTS:], terms[:, _ENERGY, None]).T
    values, limits = dict[str, Array](), dict[str, Array]()
    for name, first, second in zip(names, moments[::2], moments[1::2], strict=True):
        values[name] = first if name in _OF_THE_CELLS else attributes.compute(mean, name)[0]
        limits |= limits_of(name, values[name], deviation_of(name, first, second) * (terms[:, _ENERGY] > 0))
    return {name: column.astype(np.float32) for name, column in (values | limits).items()}
