"""The benchmark's helpers that need NumPy: peers.py flinn|twistpy NS prints seconds for one station, and
peers.py ibm NS turns IEEE SEG-Y on stdin into IBM."""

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


if __name__ == "__main__":
    name, ns = sys.argv[1], int(sys.argv[2])
    if name == "ibm":
        to_ibm(ns)
    else:
        seconds = []
        for station in np.random.default_rng(0).standard_normal((10, 3, ns)):
            start = time.perf_counter()
            {"flinn": flinn, "twistpy": twistpy}[name](station)
            seconds.append(time.perf_counter() - start)
        print(min(seconds))
