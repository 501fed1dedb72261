"""The benchmark's helpers that need NumPy. peers.py flinn|twistpy NS prints seconds for one station.

The others turn stdin into stdout: ibm makes IEEE SEG-Y IBM; by_cdp sorts SU by station of the shot, and record
strings its stations into one miniSEED record.
"""

import sys
import time

import numpy as np

WINDOW, DT = 51, 0.002


def flinn(station):
    from obspy.signal.polarization import flinn

    for start in range(station.shape[1] - WINDOW + 1):
        flinn(station[:, start : start + WINDOW])


def twistpy(station):
    from obspy import Trace
    from twistpy.polarization import TimeDomainAnalysis3C

    z, north, east = (Trace(samples, {"delta": DT}) for samples in station)
    TimeDomainAnalysis3C(N=north, E=east, Z=z, window={"window_length_seconds": 0.1, "overlap": 1.0}, verbose=False)


def to_ibm(ns):
    header = bytearray(sys.stdin.buffer.read(3600))
    header[3225] = 1
    sys.stdout.buffer.write(header)
    while block := sys.stdin.buffer.read(500 * (240 + 4 * ns)):
        words = np.frombuffer(block, ">u4").reshape(-1, 60 + ns).copy()
        values = words[:, 60:].view(">f4")
        fraction, exponent = np.frexp(np.abs(values))
        digits = -(-exponent // 4)
        body = np.ldexp(fraction, 24 + exponent - 4 * digits).astype(np.int64) | (digits + 64) << 24
        words[:, 60:] = (body | (values < 0) << 31) * (values != 0)
        sys.stdout.buffer.write(words)


def by_cdp(ns):
    traces = np.frombuffer(sys.stdin.buffer.read(), np.uint32).reshape(-1, 100, 3, 60 + ns)
    for place in range(100):
        sys.stdout.buffer.write(traces[:, place].tobytes())


def to_record(ns):
    from obspy import Stream, Trace

    traces = np.frombuffer(sys.stdin.buffer.read(), np.float32).reshape(-1, 3, 60 + ns)[..., 60:]
    channels = [Trace(traces[:, c].ravel(), {"delta": DT, "channel": "HH" + "ZNE"[c]}) for c in range(3)]
    Stream(channels).write(sys.stdout.buffer, "MSEED")


if __name__ == "__main__":
    name, ns = sys.argv[1], int(sys.argv[2])
    if convert := {"ibm": to_ibm, "by_cdp": by_cdp, "record": to_record}.get(name):
        convert(ns)
    else:
        seconds = []
        for station in np.random.default_rng(0).standard_normal((10, 3, ns)):
            start = time.perf_counter()
            {"flinn": flinn, "twistpy": twistpy}[name](station)
            seconds.append(time.perf_counter() - start)
        print(min(seconds))
