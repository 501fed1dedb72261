"""A 3-D survey that is sorted by bin: the rate on a file of 250 MB, and the peak memory on that and on 2.5 GB."""

import os
import subprocess
import tempfile

import numpy as np
from bench import measure

BINS, FOLD, NS, DT, SIZE = 10, 120, 900, 0.002, 50  # bins in a row, and their size in m
COMMANDS = (
    "supolstack grid=10000,10000,90,50,-50,10,200 vnmo=2400 vpvs=2",
    "supolstack dcdp=50 vnmo=2400 vpvs=2",  # as a line, which is wrong here and only a measure of speed
    "supolsplit stackkey=cdp method=transverse tmin=0.9 tmax=1.1",
    "supoldecon tmin=0.9 tmax=1.1",
    "supolprep f=5,10,60,80",
)
KEYS = {"cdp": (20, "i4"), "trid": (28, "i2"), "sx": (72, "i4"), "sy": (76, "i4"), "gx": (80, "i4"), "gy": (84, "i4")}
KEYS |= {"ns": (114, "u2"), "dt": (116, "u2"), "samples": (240, f"{NS}f4")}


def rows_of_bins(count):
    """Rotated stations, whose waves convert two thirds of the way to the receiver."""
    offsets, formats = zip(*KEYS.values(), strict=True)
    row = np.zeros((BINS, FOLD, 3), {"names": list(KEYS), "offsets": offsets, "formats": formats})
    random, phase = np.random.default_rng(0), (np.pi * 22 * (DT * np.arange(NS) - 1)) ** 2
    row["samples"] = 0.1 * random.standard_normal(row["samples"].shape)
    row["samples"][:, :, :2] += (1 - 2 * phase) * np.exp(-phase)
    row["trid"], row["ns"], row["dt"] = [15, 17, 16], NS, 1e6 * DT
    paths = random.uniform(100, 600, (BINS, FOLD, 1)) * np.exp(2j * np.pi * random.random((BINS, FOLD, 1)))
    i = np.arange(BINS)[:, None, None]
    for j in range(count):
        sources = 10000 + 10000j + SIZE * (i + 1j * j) - 2 / 3 * paths
        receivers = sources + paths
        row["sx"], row["sy"], row["gx"], row["gy"] = sources.real, sources.imag, receivers.real, receivers.imag
        row["cdp"] = 1 + i + BINS * j
        yield row.tobytes()


def peak_megabytes(command, rows):
    process = subprocess.Popen(command.split(), stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    with process.stdin:
        process.stdin.writelines(rows_of_bins(rows))
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_maxrss // 1024


if __name__ == "__main__":
    with tempfile.NamedTemporaryFile() as file:
        file.writelines(rows_of_bins(18))
        file.flush()
        megabytes = file.tell() / 1e6
        found = measure({command: f"{command} <{file.name}" for command in COMMANDS}, repeats=3)
    for command, (seconds, _) in found.items():
        peaks = (peak_megabytes(command, rows) for rows in (18, 181))
        print("| `{}` | {:.0f} | {} | {} |".format(command, megabytes / seconds, *peaks))
