"""Time whole processes side by side, and print Markdown tables.

Seismic Unix is timed if it is on PATH, and TwistPy if it can be imported. Each time is the least of
several runs, taken in turn so that a change in the machine's load falls on all alike.
"""

import argparse
import importlib.util
import os
import pathlib
import platform
import shutil
import subprocess
import sys
import tempfile
import time

HERE = pathlib.Path(__file__).resolve().parent
NS, STATION = 2001, 3 * (240 + 4 * 2001)
SHOT = 100  # stations
ATTR = "supolattr attr=lin,dip,azimuth wl=0.1"
SUPOLAR = "supolar rl=1 theta=2 phi=2 dir=0 wl=0.1 file=p"
PAPER = {"error": 1, "complex": 5, "energy": 3900, "ml": 6000, "aspect": 3500}  # Hearn & Hendrick's Table 1


def timed(command):
    """Seconds, and the peak memory in MB of the largest process."""
    start = time.perf_counter()
    process = subprocess.Popen(command, shell=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(commands, repeats):
    """By name, the least seconds and the most memory. A command that takes over 10 s is run once."""
    runs = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            if not runs[name] or runs[name][0][0] < 10:
                runs[name].append(timed(command))
    return {name: (min(s for s, _ in found), max(mb for _, mb in found)) for name, found in runs.items()}


def show(title, head, rows):
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n|{' --- |' * len(head)}")
    for row in rows:
        cells = (f"{cell:.0f}" if cell >= 100 else f"{cell:.3g}" for cell in row[1:] if not isinstance(cell, str))
        print("| " + " | ".join([row[0], *(cell if isinstance(cell, str) else next(cells) for cell in row[1:])]) + " |")
    sys.stdout.flush()


def make_stream(megabytes, order):
    """in.su, and the same as IBM SEG-Y."""
    shots = max(round(megabytes * 1e6 / STATION / SHOT), 1)
    timed(
        f"supolsynth ns={NS} dt=0.002 stations={SHOT} shots={shots} t=0.5,1.3,2.2,3 slow=0.0002,0.0004,-0.0001,0 "
        f"azimuth=10,80,130,0 dip=70,10,40,85 ellip=0,0,0.6,0 noise=0.1 band=5,70 outendian={order} >in.su"
    )
    timed(f"supolcat <in.su outfmt=segy | {sys.executable} {HERE}/peers.py ibm {NS} >in.sgy")
    return os.path.getsize("in.su") / 1e6


def su_order():
    """The byte order that this build of Seismic Unix reads."""
    if not all(map(shutil.which, ("suplane", "supolar", "supofilt", "sueipofi", "suhrot", "segyread"))):
        return None
    header = subprocess.run(["suplane", "nt=64"], capture_output=True, check=True).stdout
    return "big" if header[115] == 64 else "little"


def programs(size, has_su, repeats):
    ours = [ATTR, ATTR + " threads=1", "SUPOLAR_KERNEL=numpy " + ATTR, ATTR.replace("0.1", "0.4")]
    ours += [f"supolfilt type={kind} wl=0.1" for kind in ("project", "mk", "svd")]
    ours += [
        "supolfilt type=groundroll",
        "supoldir angles=80,100 wl=0.1",
        ATTR + " method=complex",
        "supolrot angle=30",
    ]
    commands = {name: f"{name} <in.su" for name in ours} | {"supolcat outfmt=su": "supolcat outfmt=su <in.sgy"}
    commands["cat"] = "cat in.su | cat"
    theirs = {
        "supolar": f"{SUPOLAR} <in.su",
        "supolar; supofilt": "supolar rl=1 dir=1 wl=0.1 file=p <in.su; supofilt dfile=p.dir wfile=p.rl <in.su",
        "sueipofi": "sueipofi wl=0.1 <in.su",
        "suhrot": "suhrot a=30 x=0 <in.su",
        "segyread": "segyread tape=in.sgy 2>log",
    }
    found = measure(commands | (theirs if has_su else {}), repeats)
    against = dict.fromkeys(ours[:3], "supolar") | {ours[5]: "supolar; supofilt", ours[6]: "sueipofi"}
    against |= {ours[-1]: "suhrot", "supolcat outfmt=su": "segyread"}
    rows = []
    for name in commands:
        (seconds, memory), peer = found[name], against.get(name)
        beside = (f"`{peer}`", found[peer][0], found[peer][0] / seconds) if peer in found else ("", "", "")
        rows.append((f"`{name}`", seconds, size / seconds, seconds / found["cat"][0], memory, *beside))
    show("Programs", ("command", "s", "MB/s", "times cat", "peak MB", "SU", "its s", "speed-up"), rows)
    return found


def libraries(size, found):
    rows = []
    for name, module, ours in (("flinn", "obspy", ATTR), ("twistpy", "twistpy", ATTR + " method=complex")):
        if importlib.util.find_spec(module):
            call = [sys.executable, HERE / "peers.py", name, str(NS)]
            each = float(subprocess.run(call, stdout=subprocess.PIPE, check=True).stdout)
            seconds = each * size * 1e6 / STATION
            rows.append((name, seconds, f"`{ours}`", found[ours][0], seconds / found[ours][0]))
    show("Python libraries, scaled from a few stations and without I/O", ("peer", "s", "ours", "s", "speed-up"), rows)


def estimators(repeats):
    commands = {name: f"{ATTR} method={name} <in.su" for name in ("data", "cov", *PAPER)}
    found = measure(commands | {"inst": "supolattr attr=dip,azimuth method=inst <in.su"}, repeats)
    rows = [(f"`{name}`", s, s / found["data"][0], PAPER.get(name, "")) for name, (s, _) in found.items()]
    show("Estimators", ("method", "s", "times `data`", "in the paper"), rows)


def start_up(repeats):
    timed(f"head -c {STATION} in.su >one.su")
    commands = {
        'python -c "import numpy"': f'{sys.executable} -c "import numpy"',
        "supolattr <one.su": "supolattr <one.su",
    }
    found = measure(commands, 5 * repeats)
    least = next(iter(found.values()))[0]
    show("Start-up", ("command", "s", "ratio"), [(f"`{name}`", s, s / least) for name, (s, _) in found.items()])


def scale(size, repeats):
    timed("cat " + "in.su " * 10 + ">long.su")
    flow = "supolrot angle=30 | supolfilt wl=0.1"
    commands = {
        (ATTR, 1): f"{ATTR} <in.su",
        (ATTR, 10): f"{ATTR} <long.su",
        (flow.replace("|", "\\|") + " >FILE", 10): f"<long.su {flow} >out.su",
    }
    if importlib.util.find_spec("distributed"):
        commands["supolrun, the same flow", 10] = f"supolrun in=long.su out=out.su flow='{flow}'"
    rows = [(f"`{name}`", k * size, s, k * size / s, mb) for (name, k), (s, mb) in measure(commands, repeats).items()]
    show("Length of the stream", ("command", "MB", "s", "MB/s", "peak MB"), rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mb", type=float, default=250, help="size of the stream")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--long", action="store_true", help="also time a stream ten times as long")
    args, order = parser.parse_args(), su_order()
    version = subprocess.run(["supolattr", "--version"], capture_output=True, text=True, check=True).stdout.strip()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        size = make_stream(args.mb, order or "native")
        print(f"{size:.0f} MB; {version}; {os.cpu_count()} cores; Python {platform.python_version()}")
        libraries(size, programs(size, bool(order), args.repeats))
        estimators(args.repeats)
        start_up(args.repeats)
        if args.long:
            scale(size, args.repeats)


if __name__ == "__main__":
    main()
