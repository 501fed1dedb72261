"""The S-transform's attributes beside TwistPy's, on its record of the marsquake S0173a: agreement, then speed.

python benchmarks/timefrequency.py CHECKOUT_OF_TWISTPY      (in an environment that has TwistPy's requirements)
"""

import sys
import time
from functools import partial

import numpy as np
import obspy

import supolar
from supolar.methods.gather import Gather
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.spectral.transform import Frequencies
from supolar.methods.spectral.voices import Transform

NAMES = {"dop": "dop", "ellip": "elli", "azimuth": "azi1", "incidence": "inc1"}
PERIODS = 5


def fastest(work, rounds):
    """The least CPU time, and the result."""
    times = []
    for _ in range(rounds):
        start, found = time.process_time(), work()
        times.append(time.process_time() - start)
    return min(times), found


def theirs(stream, step):
    from twistpy.polarization import TimeFrequencyAnalysis3C

    z, north, east = stream
    window = {"number_of_periods": PERIODS, "frequency_extent": 0}
    analysis = TimeFrequencyAnalysis3C(north, east, z, window, dsfacf=step, verbose=False, timeaxis="rel")
    analysis.polarization_analysis()
    return analysis


def ours(data, dt, f):
    """At TwistPy's own frequencies, which are even and so cannot be asked for with freqs=."""
    transform = Transform(
        Gather(data[None], dt, np.zeros(1)), Frequencies((f[0], f[-1], len(f)), 1, PERIODS), Estimator()
    )
    transform.f = f * dt
    cells = np.empty((len(NAMES), len(f), data.shape[-1]), np.float32)
    for group in transform.groups(list(NAMES)):
        for place, values in enumerate(transform.attributes(group, list(NAMES))):
            cells[place, group.start : group.stop] = values[:, 0]
    return dict(zip(NAMES, cells, strict=True))


def main(checkout):
    sys.path.insert(0, checkout)
    stream = obspy.read(f"{checkout}/example_data/S0173a.mseed")
    data, dt = np.array([trace.data for trace in stream], np.float32), stream[0].stats.delta
    theirs(stream, 100)
    slow, peer = fastest(lambda: theirs(stream, 1), 2)
    f = peer.f_pol[1:]
    same, found = fastest(lambda: ours(data, dt, f), 5)

    t = dt * np.arange(data.shape[-1])
    inside = (np.minimum(t, t[-1] - t) * f[:, None] > 3 + PERIODS / 2) & (f[:, None] * dt < 0.25)
    print(f"{len(f)} frequencies, {len(t)} samples; {inside.sum()} cells clear of the ends and below half of Nyquist")
    print("| attribute | TwistPy's | median difference | where the windows are equal |\n" + "| --- " * 4 + "|")
    equal = peer.window_t_samples[1:, None] == np.rint(PERIODS / f[:, None] / dt).astype(int) | 1
    for name, other in NAMES.items():
        apart = np.abs(found[name] - getattr(peer, other)[1:])
        apart = np.minimum(apart, 180 - apart) if name == "azimuth" else apart
        print(f"| `{name}` | `{other}` | {np.median(apart[inside]):.2g} | {np.median(apart[inside & equal]):.2g} |")
    print(f"TwistPy {slow:.2f} s; at the same frequencies {same:.3f} s, {slow / same:.0f} times as fast")
    for lo in (0.01, f[0]):  # periods near the trace's length need much padding
        freqs = (lo, f[-1], len(f))
        took, _ = fastest(partial(supolar.attributes, data, list(NAMES), dt=dt, freqs=freqs, periods=PERIODS), 5)
        print(f"supolar.attributes at as many, from {lo:.2g} Hz: {took:.3f} s, {slow / took:.0f} times as fast")


if __name__ == "__main__":
    main(sys.argv[1])
