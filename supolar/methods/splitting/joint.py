"""One splitting for many stations: the traces of a bin, or the earthquakes at a sensor.

The stations' misfits are summed, and their samples never are. So statics and unlike wavelets do no harm.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from supolar.methods.gather import divide
from supolar.methods.splitting import evidence, verdict
from supolar.methods.splitting.axes import apart, polarisation
from supolar.methods.splitting.search import AZIMUTHS, FLOOR, Best, Grid, Trials, errors, search
from supolar.methods.splitting.two import Intensity, Splitting
from supolar.methods.splitting.windowed import Band, Lagged, Windowed, centred, energy, period
from supolar.methods.statistics import student
from supolar.native import Array

MANY = 12  # stations: the scatter among so many gives the errors. Of fewer, each one's noise is measured
_SOME = 6  # from so many on, the scatter can widen those errors
_HEAVIEST = 3  # times the median weight, so that no one station decides
_ROUGH = 2.2  # on that scatter's variance, since noise also bends the misfit at its least. It is from trials
_BY_CHANCE = 2.0  # the factor by which a station's noise may differ from the usual
_MOSTLY_NOISE = 0.3  # of a window's energy
_STANDS_OUT = 8.0  # standard errors of independent samples, by which a wave must exceed the noise to narrow a window
_SHORTEST = 1.2  # periods in the part of a window that holds the wave
_SMOOTH = 12  # samples in a period, with which delays a whole sample apart can be interpolated
_VOTERS = 7  # stations
_AUDIBLE = 1.5  # an snr below which single stations have nothing to say
_MARGIN = 24  # samples beyond the trials' own, for a filter and for interpolation
_CLEARLY = 2.0  # times the rise at the errors that undoing a split must gain, among few stations
_CLEAR_GAIN = 3.5  # standard errors by which undoing a split must lower the misfit, for it to count as seen
_LARGE_GAIN = 2.3  # and if it gains ten times the rise at the errors
_ONE_AZIMUTH = 0.9  # the alignment of a sector of 23 degrees
_TOGETHER = 1 << 18  # trials in memory
_AZIMUTHS = AZIMUTHS[::3]


class Member(NamedTuple):
    """One station of a bin. Its x is north."""

    traces: Array  # (x y, sample)
    start: int  # of its window
    length: int
    dt: float
    radial: float  # NaN if it is not known


class Group(NamedTuple):
    """The members of a bin that have one sampling, and windows of one length."""

    raw: Windowed
    radials: Array


def groups(members: Sequence[Member]) -> list[Group]:
    alike: dict[tuple[int, int, float], list[Member]] = {}
    for each in members:
        alike.setdefault((each.traces.shape[-1], each.length, each.dt), []).append(each)
    found = []
    for (_, length, dt), some in alike.items():
        raw = Windowed(np.array([each.traces for each in some]), np.array([each.start for each in some]), length, dt)
        found.append(Group(raw, np.array([each.radial for each in some])))
    return found


def _narrowed(windows: Windowed) -> Windowed:
    """Where noise fills most of the windows, only the part in which the stations together show a wave.

    That part has the most energy above the noise's, for the root of its length. It does not depend on the splitting.
    """
    samples = centred(windows.samples())
    power, shortest = np.square(samples).sum(axis=1), _SHORTEST * _median(period(samples, 1.0))
    profile = divide(power, power.mean(axis=1, keepdims=True)).mean(axis=0)
    noise = np.sort(profile)[len(profile) // 3]
    if noise < _MOSTLY_NOISE:
        return windows
    ends = np.linspace(0, windows.length, min(windows.length + 1, 100)).astype(int)
    excess, lengths = np.append(0, np.cumsum(profile - noise))[ends], ends - ends[:, None]
    strengths = np.where(lengths >= shortest, (excess - excess[:, None]) / np.sqrt(np.maximum(lengths, 1)), 0)
    first, stop = ends[list(np.unravel_index(strengths.argmax(), strengths.shape))].tolist()
    if strengths.max() * np.sqrt(len(power)) < _STANDS_OUT * noise:
        return windows
    return windows._replace(starts=windows.starts + first, length=stop - first)


_STATION = np.dtype(
    [(name, np.float64) for name in ("polarisation", "azimuth", "energy", "period", "product", "slope")]
)


def _tried(how: Splitting, group: Group, many: bool) -> Iterator[tuple[Trials, Array]]:
    """The trials of some stations at a time, and a _STATION for each of those.

    Its azimuth is the radial, or else the wave's own polarisation; product and slope are those of `Intensity`.
    """
    raw, band = group.raw, group.raw.band(how.f, in_common=many)
    lag = raw.longest_lag(how.maxlag)
    windows = raw.filtered(band, int(lag / 2) + _MARGIN if many else raw.surroundings)
    if how.method == "transverse" and len(group.radials) >= MANY:  # to eigen, a short window is linear anyway
        windows = _narrowed(windows)
    widest = 1.0 if _median(period(centred(windows.samples()), 1.0)) > _SMOOTH else 0.5
    for first in range(0, len(group.radials), 256):
        rows = slice(first, first + 256)
        radials = group.radials[rows]
        unfiltered = Band(0.0, np.full(len(radials), np.inf))
        lagged = Lagged.of(windows.rows(rows), lag * raw.dt, unfiltered, 10, widest)
        window, stations = np.ascontiguousarray(lagged.window()), np.zeros(len(radials), _STATION)
        stations["polarisation"] = polarisation(window)
        stations["azimuth"] = np.where(np.isnan(radials), stations["polarisation"], radials)
        stations["energy"], stations["period"] = energy(window) / windows.length, period(window, raw.dt)
        stations["product"], stations["slope"] = Intensity.of(lagged, stations["azimuth"])
        yield how.trials(lagged, radials), stations


def _on_common_delays(parts: Sequence[Trials], azimuths: Array) -> Trials:
    """With the finest of the parts' steps, as far as the shortest of their searches goes."""
    step, longest = min(each.delays[1] for each in parts), min(each.delays[-1] for each in parts)
    delays = step * np.arange(int(longest / step + 1e-6) + 1)
    factors = [each.factors if np.array_equal(each.delays, delays) else each.factors_at(delays[None]) for each in parts]
    return Trials(np.concatenate(factors), delays, parts[0].method, azimuths)


class Summed(NamedTuple):
    """The weighted sum of the stations' misfits, as the one fit of a `search.Misfit`."""

    trials: Trials
    weights: Array

    @property
    def delays(self) -> Array:
        return self.trials.delays

    def _parts(self, azimuths: Array) -> Iterator[tuple[Array, Trials]]:
        step = max(_TOGETHER // (len(self.delays) * azimuths.size), 1)
        for k in range(0, len(self.weights), step):
            yield self.weights[k : k + step], self.trials.rows(slice(k, k + step))

    def everywhere(self, azimuths: Array) -> Array:
        sums = [
            np.einsum("s,sda->da", w.astype(np.float32), some.everywhere(azimuths)) for w, some in self._parts(azimuths)
        ]
        return np.sum(sums, axis=0)[None]

    def at(self, delays: Array, azimuths: Array) -> Array:
        return self.each(delays, azimuths).sum(axis=0)[None]

    def each(self, delays: Array, azimuths: Array) -> Array:
        """(station, delay, azimuth): the terms of that sum."""
        return self.weights[:, None, None] * self.trials.at(delays, azimuths)

    def each_at(self, trial: Best) -> Array:
        return self.each(trial.delay[None], trial.fast[None])[:, 0, 0]


def _capped(weights: Array) -> Array:
    return np.minimum(weights, _HEAVIEST * _median(weights))


def _median(values: Array) -> float:
    return float(np.sort(values)[len(values) // 2])


def _weights(misfits: Array, energies: Array) -> Array:
    """For many stations: each one's energy over its noise's, so that a bad one counts for little.

    Its noise is what the best trial leaves. That scatters by chance, and weights that followed the chance would favour
    whichever trial they came from. So a station near the usual noise is taken to have just that.
    """
    noise = misfits * energies
    return _capped(energies / np.clip(_median(noise), noise / _BY_CHANCE, noise * _BY_CHANCE))


def _weights_of_few(misfits: Array, alone: Array) -> Array:
    """Each one's independent samples over its noise, so that the sum is a chi-square; next to 0 without a wave."""
    weights = _capped(alone["freedom"] / np.maximum(misfits, alone["noise"]))
    return weights if alone["no_wave"].all() else np.where(alone["no_wave"], FLOOR * weights, weights)


def _rise_by_scatter(summed: Summed, best: Best, wave_period: float) -> float:
    """How far above its least the misfit is at the 95 % errors, going by how much the stations disagree.

    Each station pulls on the best trial with its own slope. The pulls' scatter and the sum's curvature give each
    parameter's variance (Huber's sandwich), whatever the noise and the stations' faults are.
    """
    step = min(wave_period / 25, summed.delays[-1] / 2)
    middle = np.clip(best.delay, step, summed.delays[-1] - step)
    around = np.arange(-1, 2)
    terms = summed.each(middle[:, None] + step * around, best.fast[:, None] + 4.0 * around)
    slopes = np.column_stack([terms[:, 2, 1] - terms[:, 0, 1], terms[:, 1, 2] - terms[:, 1, 0]]) / 2
    total = terms.sum(axis=0)
    twist = (total[2, 2] + total[0, 0] - total[0, 2] - total[2, 0]) / 4
    curvature = np.array([[np.diff(total[:, 1], 2)[0], twist], [twist, np.diff(total[1], 2)[0]]])
    if np.linalg.eigvalsh(curvature)[0] <= 0:
        return np.inf
    count, inverse = len(slopes), np.linalg.inv(curvature)
    pulls = (slopes - slopes.mean(axis=0)) @ inverse
    variances = np.square(pulls).sum(axis=0) * count / (count - 2)
    return float(student(count - 2) ** 2 * _ROUGH * (variances / np.diag(inverse)).max() / 2)


def _standard_errors(differences: Array) -> Array:
    """The mean over the first axis, in its own standard errors."""
    spread = np.maximum(differences.std(axis=0, ddof=1), FLOOR * np.abs(differences).max())
    return divide(differences.mean(axis=0) * np.sqrt(len(differences)), spread)


class Joint(NamedTuple):
    fit: Array  # one `verdict.FIT`, shaped (1,)
    few_azimuths: bool  # the waves all began along one direction, or across it
    summed: Summed


class _Judgement(NamedTuple):
    rise: float  # of the misfit above its least, at the 95 % errors
    seen: bool  # a split
    null: bool


def _by_scatter(summed: Summed, best: Best, wave_period: float) -> _Judgement:
    """For many stations. A null must rule out a split along every direction, so it needs a spread of azimuths."""
    rise = max(_rise_by_scatter(summed, best, wave_period), FLOOR * summed.weights.sum())
    undelayed = summed.each_at(best._replace(delay=np.zeros(1)))
    gains = undelayed - summed.each_at(best)
    # Gains also scatter because some waves are split more than others. So a large one need not be as even.
    if gains.sum() > rise and _standard_errors(gains) > (_LARGE_GAIN if gains.sum() > 10 * rise else _CLEAR_GAIN):
        return _Judgement(rise, seen=True, null=False)
    losses = summed.each(*_visible_splits(summed, wave_period)) - undelayed[:, None, None]
    return _Judgement(rise, seen=False, null=bool(_standard_errors(losses).min() > student(len(gains) - 1)))


def _by_noise(summed: Summed, best: Best, wave_period: float, alone: Array) -> _Judgement:
    """For a few stations, whose own fits are `alone`. The weights make the misfit a chi-square."""
    snr = verdict.signal_to_noise(best.misfit / summed.weights.sum())
    chance = float(student(alone["freedom"].sum()) ** 2 * verdict.widening(snr)[0])
    rise = max(chance, _rise_by_scatter(summed, best, wave_period)) if len(alone) >= _SOME else chance
    undelayed = summed.each_at(best._replace(delay=np.zeros(1))).sum()
    if undelayed - best.misfit[0] > _CLEARLY * chance and not alone["null"].all():
        return _Judgement(rise, seen=True, null=False)
    ruled_out = summed.at(*_visible_splits(summed, wave_period)).min() > undelayed + chance
    return _Judgement(rise, seen=False, null=bool(ruled_out or alone["null"].all()))


def _visible_splits(summed: Summed, wave_period: float) -> tuple[Array, Array]:
    """The delays and the azimuths that a null rules out."""
    longest = summed.delays[-1]
    return np.linspace(min(verdict.SEEN * wave_period, longest), longest, 8)[None], _AZIMUTHS[None]


def _split_beyond(how: Splitting, group: Group, azimuths: Array, found: Array) -> bool:
    """As `evidence.split_beyond`, by the vote of a few stations whose waves began well off the bin's axes."""
    rows = np.flatnonzero(apart(azimuths, found["best_fast"], 90) > 20)[:_VOTERS]
    if not len(rows) or found["null"] or found["snr"] < _AUDIBLE:
        return False
    raw, fits = group.raw.rows(rows), np.repeat(found, len(rows))
    fits["source"] = azimuths[rows]
    return bool(evidence.split_beyond(fits, raw, raw.band(how.f, in_common=True)).mean() > 0.5)


def _alignment(azimuths: Array) -> float:
    """1 if all lie along one direction or across it, and near 0 if they are spread."""
    return float(np.abs(np.exp(4j * np.radians(azimuths)).mean()))


def _mean_axis(azimuths: Array, weights: Array) -> float:
    return float(np.degrees(np.angle(weights @ np.exp(2j * np.radians(azimuths)))) / 2 % 180)


def fit(how: Splitting, members: Sequence[Member]) -> Joint:
    many, grouped = len(members) >= MANY, groups(members)
    tried = [part for group in grouped for part in _tried(how, group, many)]
    stations = np.concatenate([each for _, each in tried])
    trials = _on_common_delays([each for each, _ in tried], stations["azimuth"])
    alone = None if many else np.concatenate([how(group.raw, group.radials) for group in grouped])

    # The first search counts all stations alike. The weights follow from what its best trial leaves of each.
    summed = Summed(trials, np.ones(len(members)))
    left = summed.each_at(Grid.first(summed, _AZIMUTHS[::2]).best_between())
    if alone is None:
        summed = Summed(trials, _weights(left, stations["energy"]))
    else:
        summed = Summed(trials, _weights_of_few(left, alone))
    grids = search(summed, _AZIMUTHS)
    best, wave_period = grids[-1].best(), _median(stations["period"])
    judged = _by_scatter(summed, best, wave_period) if alone is None else _by_noise(summed, best, wave_period, alone)

    found = np.zeros(1, verdict.FIT)
    found["best_fast"], found["best_delay"], found["longest"] = best.fast, best.delay, trials.delays[-1]
    found["limit"], found["null"] = best.misfit + judged.rise, judged.null
    found["snr"] = verdict.signal_to_noise(best.misfit / summed.weights.sum())
    found["polarisation"], found["fast_error"] = _mean_axis(stations["polarisation"], summed.weights), 90
    if judged.seen and np.isfinite(judged.rise):
        found["fast_error"], found["delay_error"] = errors(grids, best, found["limit"])
    found["quality"] = -1 if judged.null else 1 - found["fast_error"] / verdict.NOISY
    found["intensity"] = divide(summed.weights @ stations["product"], np.array([summed.weights @ stations["slope"]]))
    found["edge"] = verdict.at_the_edge(found)
    found["beyond"] = _split_beyond(how, grouped[0], stations["azimuth"][: len(grouped[0].radials)], found)
    if alone is not None and alone["noisy"].all():  # then no station contradicts the doubts of most
        for doubt in ("no_wave", "cut", "beyond"):
            found[doubt] |= alone[doubt].mean() >= 0.5
    verdict.settle(found)
    if alone is not None and len(alone) == 1:
        alone["limit"] = found["limit"]
        found = alone
    few_azimuths = _alignment(stations["azimuth"]) > _ONE_AZIMUTH
    if how.method == "eigen":  # whose waves need not begin along their radials
        few_azimuths = few_azimuths and _alignment(stations["polarisation"]) > _ONE_AZIMUTH / 2
    return Joint(found, few_azimuths, summed)
