"""Time whole processes side by side, and print Markdown tables.

The last release is built from the history. Seismic Unix is timed if it is on PATH, and TwistPy if it can be imported.
Each time is the least of several runs, taken in turn so that a change in the machine's load falls on all alike.
"""

import argparse
import functools
import importlib.util
import math
import os
import pathlib
import platform
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

HERE = pathlib.Path(__file__).resolve().parent
NS, STATION = 2001, 3 * (240 + 4 * 2001)
SHOT = 100  # stations
ATTR = "supolattr attr=lin,dip,azimuth wl=0.1"
SUPOLAR = "supolar rl=1 theta=2 phi=2 dir=0 wl=0.1 file=p"
AVX2 = "export SUPOLAR_KERNEL=avx2; "
LONGER = 4  # times as long as the stream, for --long
PAPER = {"error": 1, "complex": 5, "energy": 3900, "ml": 6000, "aspect": 3500}  # Hearn & Hendrick's Table 1


class Case(NamedTuple):
    command: str
    su: str = ""  # SU's nearest
    file: str = "in.su"
    released: bool = True  # the release has it

    def line(self):
        return f"({self.command}) <{self.file} 2>log"

    def su_line(self):
        return f"({self.su}) <{self.file} 2>log"


DIP_FILTER = "sudipfilt dx=10 slopes=-0.002,-0.001,0.001,0.002 amps=0,1,1,0"
CASES = [
    Case(ATTR, SUPOLAR),
    Case(ATTR + " threads=1", SUPOLAR),
    Case("supolattr attr=lin,dip,azimuth wl=0.4"),
    Case("SUPOLAR_KERNEL=numpy " + ATTR, SUPOLAR),
    Case("supolgain agc=1 | supolrot angle=30 | supolfilt | supolattr"),
    Case("supolattr attr=lin,dip,azimuth wl=auto"),
    Case(ATTR + " method=complex"),
    Case("supolattr method=aspect wl=0.1", file="fifth.su"),
    Case("supolattr nsta=5 slow=-0.0005,0.0005,11 wl=0.1", file="fifth.su"),
    Case("supolattr freqs=10,60,12", file="tenth.su"),
    Case("supolattr attr=lin,dip,baz wl=0.1", file="record.su"),
    Case("supolfilt type=project wl=0.1"),
    Case("supolfilt type=project wl=auto"),
    Case("supolfilt type=mk wl=0.1", "supolar rl=1 dir=1 wl=0.1 file=p; supofilt dfile=p.dir wfile=p.rl <in.su"),
    Case("supolfilt type=svd wl=0.1", "sueipofi wl=0.1"),
    Case("supolfilt type=groundroll"),
    Case("supolfilt type=groundroll vmax=2000", DIP_FILTER),
    Case("supolfilt type=groundroll vmax=2000", DIP_FILTER, "part.su"),
    Case("supolfilt type=groundroll vmax=2000", DIP_FILTER, "tenth.su"),
    Case("supolfilt type=groundroll vmax=2000", file="shot.su"),
    Case("supolfilt type=groundroll vmax=2000 threads=1", file="shot.su"),
    Case("supoldir angles=80,100 wl=0.1"),
    Case("suhodo format=table"),
    Case("suhodo format=table tmin=1.2 tmax=1.4"),
    Case("supolrot angle=30", "suhrot a=30 x=0"),
    Case("supolrot orient=1"),
    Case("supolgain agc=1", "sugain agc=1"),
    Case("supolprep f=5,10,60,80", "sufilter f=5,10,60,80"),
    Case("supoldecon tmin=0.4 tmax=0.6", released=False),
    Case("supoldecon to=common tmin=0.4 tmax=0.6", released=False),
    Case("supolstack vnmo=2000", "sunmo vnmo=2000 | sustack", "cdp.su"),
    Case("supolstack vnmo=2000", "sunmo vnmo=2000 | sustack", "cdp_part.su"),
    Case("supolsep vp=2000 vs=1000 wave=p", DIP_FILTER),
    Case("supolsep vp=2000 vs=1000 wave=p", DIP_FILTER, "part.su"),
    Case("supolsep vp=2000 vs=1000 wave=s", DIP_FILTER),
    Case("supolsep vp=2000 vs=1000 wave=s", DIP_FILTER, "part.su"),
    Case("supolsplit tmin=1.2 tmax=1.4", file="tenth.su"),
    Case("supolorient", file="nodes.su"),
    Case("supolloc v=2000 angles=80,100", file="tenth.su"),
    Case("supolplot station=1-100", file="tenth.su"),
    Case("supolcat outfmt=su", "segyread tape=in.sgy", "in.sgy"),
    Case(f"supolsynth ns={NS} stations={SHOT} shots=10 noise=0.1", file="tenth.su"),
]


@functools.cache
def version():
    return subprocess.run(["supolattr", "--version"], capture_output=True, text=True, check=True).stdout.strip()


def wider_than_avx2():
    """Whether it is worth timing the AVX2 kernel apart."""
    return "avx512" in version()


def timed(command):
    """Seconds, and the peak memory in MB of the largest process."""
    start = time.perf_counter()
    process = subprocess.Popen(command, shell=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        sys.exit(f"failed: {command}\n" + (pathlib.Path("log").read_text() if "2>log" in command else ""))
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(commands, repeats, summary=min, patience=10):
    """By name, the `summary` of the seconds, and the most memory. A command that outlasts `patience` is run once."""
    runs = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            if not runs[name] or runs[name][0][0] < patience:
                pathlib.Path("out.su").unlink(missing_ok=True)  # or the command would pay for removing it
                runs[name].append(timed(command))
    return {name: (summary([s for s, _ in found]), max(mb for _, mb in found)) for name, found in runs.items()}


def show(title, head, rows):
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n|{' --- |' * len(head)}")
    for row in rows:
        cells = (f"{cell:.0f}" if cell >= 100 else f"{cell:.3g}" for cell in row[1:] if not isinstance(cell, str))
        print("| " + " | ".join([row[0], *(cell if isinstance(cell, str) else next(cells) for cell in row[1:])]) + " |")
    sys.stdout.flush()


def make_stream(megabytes, order):
    """in.su; parts of it; the same as IBM SEG-Y, by cdp and as one record; one long shot; and a node survey."""
    shots = max(round(megabytes * 1e6 / STATION / SHOT), 1)
    model = (
        f"supolsynth ns={NS} dt=0.002 t=0.5,1.3,2.2,3 slow=0.0002,0.0004,-0.0001,0 "
        f"azimuth=10,80,130,0 dip=70,10,40,85 ellip=0,0,0.6,0 noise=0.1 band=5,70 outendian={order}"
    )
    timed(f"{model} stations={SHOT} shots={shots} >in.su; {model} stations={5 * SHOT} >shot.su")
    timed(f"supolcat <in.su outfmt=segy | {sys.executable} {HERE}/peers.py ibm {NS} >in.sgy")
    timed(f"supolsynth model=nodes ns={NS} noise=0.02 outendian={order} >nodes.su")
    timed(f"head -c {STATION} in.su >one.su")
    for name, share in (("fifth", 5), ("tenth", 10)):
        timed(f"head -c {max(shots // share, 1) * SHOT * STATION} in.su >{name}.su")
    timed(f"{sys.executable} {HERE}/peers.py by_cdp {NS} <in.su >cdp.su")
    for whole, part in (("in", "part"), ("cdp", "cdp_part")):
        timed(f"head -c {max(2 * shots // 5, 1) * SHOT * STATION} {whole}.su >{part}.su")
    timed(f"supolcat outendian=native <in.su | {sys.executable} {HERE}/peers.py record {NS} >record.mseed")
    timed(f"supolcat record.mseed outendian={order} >record.su 2>log")
    return os.path.getsize("in.su") / 1e6


def su_order():
    """The byte order that this build of Seismic Unix reads."""
    if not all(map(shutil.which, ("suplane", "supolar", "supofilt", "sueipofi", "suhrot", "segyread"))):
        return None
    header = subprocess.run(["suplane", "nt=64"], capture_output=True, check=True).stdout
    return "big" if header[115] == 64 else "little"


def released(commit):
    """Build an earlier commit in the folder `release`, and give what puts a shell command under it."""
    archive = subprocess.run(["git", "-C", HERE.parent, "archive", commit], capture_output=True)
    if archive.returncode:
        print(f"{commit} is not in this checkout's history, so it is not timed")
        return None
    os.mkdir("source")
    subprocess.run(["tar", "-xC", "source"], input=archive.stdout, check=True)
    timed(f"{sys.executable} -m pip install --quiet --no-deps --target release ./source")
    return 'export PATH="$PWD/release/bin:$PATH" PYTHONPATH="$PWD/release"; '


def chosen_cases(only):
    return [case for case in CASES if not only or any(word in case.command for word in only)]


def programs(size, has_su, before, repeats, only):
    """Print the table, and give the times by command line."""
    chosen = chosen_cases(only)
    commands = {"cat": "cat in.su | cat"}
    for case in chosen:
        commands[case.line()] = case.line()
        commands |= {("avx2", case): AVX2 + case.line()} if wider_than_avx2() else {}
        commands |= {("before", case): before + case.line()} if before and case.released else {}
        commands |= {case.su_line(): case.su_line()} if has_su and case.su else {}
    found, rows = measure(commands, repeats), []
    for case in chosen:
        (seconds, memory), megabytes = found[case.line()], os.path.getsize(case.file) / 1e6
        old, su = (found[key][0] / seconds if key in found else "" for key in (("before", case), case.su_line()))
        names = " \\| ".join(dict.fromkeys(re.findall(r"\b(?:su|segy)[a-z]+(?= |$)", case.su))) if su else ""
        name = "`" + case.command.replace("|", "\\|") + "`"
        narrow = found.get(("avx2", case), found[case.line()])[0]
        peer = (f"`{names}`", su, su * seconds / narrow) if su else ("", "", "")
        rows.append((name, megabytes, seconds, narrow, megabytes / seconds, memory, *peer, old))
    print(f"`cat FILE | cat` takes {found['cat'][0]:.2g} s on {size:.0f} MB")
    head = ("command", "MB", "s", "s on AVX2", "MB/s", "peak MB", "SU", "times SU", "on AVX2", "times the release")
    show("Programs", head, rows)
    return found


def on_one_core(commands, repeats):
    """The CPU seconds of each command. They run at once on one core, so a busy machine slows all alike."""
    core, totals = {min(os.sched_getaffinity(0))}, [0.0] * len(commands)
    for _ in range(repeats):
        quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
        started = [
            subprocess.Popen(command, shell=True, preexec_fn=lambda: os.sched_setaffinity(0, core), **quiet)
            for command in commands
        ]
        for k, process in enumerate(started):
            _, process.returncode, usage = os.wait4(process.pid, 0)
            if process.returncode:
                sys.exit(f"failed: {commands[k]}")
            totals[k] += (usage.ru_utime + usage.ru_stime) / repeats
    return totals


def beside_the_release(before, repeats, only):
    rows = []
    for case in [*chosen_cases(only), Case("supolattr", file="one.su")]:
        if case.released:
            now, old = on_one_core([case.line(), before + case.line()], repeats * (20 if case.file == "one.su" else 1))
            rows.append(("`" + case.command.replace("|", "\\|") + f" <{case.file}`", now, old, now / old))
    show("CPU time on one shared core", ("command", "s", "the release's s", "ratio"), rows)


def libraries(size, found):
    rows = []
    for name, module, ours in (("flinn", "obspy", ATTR), ("twistpy", "twistpy", ATTR + " method=complex")):
        if importlib.util.find_spec(module):
            call = [sys.executable, HERE / "peers.py", name, str(NS)]
            each = float(subprocess.run(call, stdout=subprocess.PIPE, check=True).stdout)
            seconds = each * size * 1e6 / STATION
            own = found[Case(ours).line()][0]
            rows.append((name, seconds, f"`{ours}`", own, seconds / own))
    show("Python libraries, scaled from a few stations and without I/O", ("peer", "s", "ours", "s", "speed-up"), rows)


def estimators(repeats):
    commands = {name: f"{ATTR} method={name} <in.su" for name in ("data", "cov", *PAPER)}
    found = measure(commands | {"inst": "supolattr attr=dip,azimuth method=inst <in.su"}, repeats)
    rows = [(f"`{name}`", s, s / found["data"][0], PAPER.get(name, "")) for name, (s, _) in found.items()]
    show("Estimators", ("method", "s", "times `data`", "in the paper"), rows)


def records(repeats):
    """One record in pieces, beside the same samples as short traces. Slow commands get a tenth of each."""
    seconds = os.path.getsize("tenth.su") // STATION * NS * 0.002
    timed(f"supolcat record.su tmax={seconds} >record_tenth.su 2>log")
    fast = (ATTR, "supolgain agc=1", "supolfilt wl=0.1", ATTR + " method=complex", "supolfilt type=groundroll")
    files = dict.fromkeys(fast, ("in.su", "record.su")) | {"supolattr wl=auto": ("tenth.su", "record_tenth.su")}
    commands = {(name, k): f"{name} <{file} 2>log" for name, pair in files.items() for k, file in enumerate(pair)}
    commands |= {(name, 2): commands[name, 1].replace(" <", " threads=1 <") for name in files}
    found, rows = measure(commands, repeats), []
    for name in files:
        (short, _), (record, memory), (alone, _) = (found[name, k] for k in range(3))
        rows.append((f"`{name}`", record, record / short, alone / record, memory))
    show("One long record", ("command", "s", "over short traces", "times `threads=1`", "peak MB"), rows)


def start_up(before, repeats):
    commands = {
        'python -c "import numpy"': f'{sys.executable} -c "import numpy"',
        "supolattr <one.su": "supolattr <one.su",
    }
    found = measure(commands | ({"the release": before + "supolattr <one.su"} if before else {}), 5 * repeats)
    least = next(iter(found.values()))[0]
    show("Start-up", ("command", "s", "ratio"), [(f"`{name}`", s, s / least) for name, (s, _) in found.items()])


def scale(size, has_su, repeats):
    """A longer stream. SU's supolar takes the same time for each station, so its time is scaled from in.su.

    These are medians: on a busy machine the least time would favour a quick program, which can fall in a quiet moment.
    """
    timed("cat " + "in.su " * LONGER + ">long.su; sync")
    commands = {"cat FILE \\| cat": "cat long.su | cat"}
    for kernel, prefix in [("", ""), (", AVX2", AVX2)] if wider_than_avx2() else [("", "")]:
        alone = f"{ATTR} threads=1 <long.su"
        commands[f"supolattr{kernel}"] = f"{prefix}{ATTR} <long.su"
        commands[f"supolattr threads=1{kernel}"] = prefix + alone
        commands[f"two of those at once{kernel}"] = f"{prefix}{alone} & {alone}; wait"
    flow = "supolrot angle=30 | supolfilt wl=0.1"
    commands[flow.replace("|", "\\|") + " >FILE"] = f"<long.su {flow} >out.su"
    if importlib.util.find_spec("distributed"):
        commands["the same, then sync"] = f"<long.su {flow} >out.su; sync out.su"
        commands["supolrun, the same flow"] = f"supolrun in=long.su out=out.su flow='{flow}'"
    found = measure(commands | ({"su": CASES[0].su_line()} if has_su else {}), repeats, statistics.median, math.inf)
    su, rows = found.pop("su", None), []
    for name, (seconds, memory) in found.items():
        ratio = LONGER * su[0] / seconds if su and name.startswith(("cat", "supolattr")) else ""
        rows.append((f"`{name}`", seconds, LONGER * size / seconds, memory, ratio))
    show(f"A stream of {LONGER * size:.0f} MB", ("command", "s", "MB/s", "peak MB", "times SU's `supolar`"), rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mb", type=float, default=250, help="size of the stream")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--long", action="store_true", help="also time a stream four times as long")
    parser.add_argument("--release", default="2d10f7e", help="the commit to compare with; empty for none")
    parser.add_argument("--only", nargs="+", help="time only the commands that have one of these words")
    parser.add_argument("--cpu", action="store_true", help="only compare CPU time with the release; needs Linux")
    args, order = parser.parse_args(), su_order()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        size = make_stream(args.mb, order or "native")
        print(f"{size:.0f} MB; {version()}; {os.cpu_count()} cores; Python {platform.python_version()}")
        before = args.release and released(args.release)
        if args.cpu and before:
            return beside_the_release(before, args.repeats, args.only)
        found = programs(size, bool(order), before, args.repeats, args.only)
        if not args.only:
            libraries(size, found)
            estimators(args.repeats)
            records(args.repeats)
        start_up(before, args.repeats)
        if args.long:
            scale(size, bool(order), args.repeats)


if __name__ == "__main__":
    main()
