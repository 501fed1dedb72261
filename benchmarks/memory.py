"""Peak memory of each stage on long records: python benchmarks/memory.py [DAYS]. A day needs 170 MB in TMPDIR."""

import os
import shlex
import subprocess
import sys
import tempfile
import time

WRITE = """
import sys, numpy as np, obspy
for day in range(int(sys.argv[1])):
    stats = {"network": "XX", "station": "AAA", "delta": 0.01, "starttime": obspy.UTCDateTime(2021, 3, 7) + 86400 * day}
    counts = np.random.default_rng(day).normal(0, 1000, (3, 8640000)).astype("i4")
    stream = obspy.Stream([obspy.Trace(row, stats | {"channel": "HH" + c}) for row, c in zip(counts, "ZNE")])
    stream.write(f"{day:03}.mseed", "MSEED")
"""
FLOWS = (
    "supolattr wl=1 attr=lin,baz",
    "supolplot",
    "supolplot attr=lin,dip wl=1",
    "suhodo format=table tmin=650 tmax=660",
    "supolattr freqs=0.1,40,16 attr=dop,ellip,hv",
    "supolplot freqs=0.1,40,12 type=curve attr=hv",
    "supolplot freqs=0.1,40,12",
    "supolfilt type=tf freqs=0.1,40,10 ellip=0,0.3",
    "supolattr wl=auto",
)


def measure(files: list[str], stage: str) -> str:
    began = time.perf_counter()
    first = subprocess.Popen(["supolcat", *files], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    second = subprocess.Popen(
        shlex.split(stage), stdin=first.stdout, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    assert first.stdout
    first.stdout.close()
    ends = [os.wait4(process.pid, 0) for process in (first, second)]
    if any(status for _, status, _ in ends):
        sys.exit(f"supolcat | {stage} failed")
    peaks = " | ".join(f"{usage.ru_maxrss / (2**20 if sys.platform == 'darwin' else 1024):.0f}" for _, _, usage in ends)
    return f"| {len(files)} | `{stage}` | {peaks} | {time.perf_counter() - began:.1f} |"


def main() -> None:
    days = int(sys.argv[1]) if sys.argv[1:] else 10
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        subprocess.run([sys.executable, "-c", WRITE, str(days)], check=True)
        files = sorted(os.listdir())
        print("| days | after `supolcat` | its MB | that program's MB | s |\n| --- | --- | --- | --- | --- |")
        for count in sorted({1, days}):
            for stage in FLOWS if count == 1 else FLOWS[:4]:  # the rest take minutes on ten days
                print(measure(files[:count], stage), flush=True)


if __name__ == "__main__":
    main()
