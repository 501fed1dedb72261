"""supolorient's speed beside supolattr's, and its memory, on node surveys of a few shots or many to a node.

python benchmarks/orientation.py
"""

import os
import subprocess
import tempfile

import numpy as np

ROUNDS = 3
SURVEYS = {
    "12 nodes, 2,760 shots each, with pressure": "supolsynth model=nodes",
    "12 nodes, 2,760 shots each": "supolsynth model=nodes | supolcat",
    "9,000 levels of a well, 4 shots each": "supolsynth model=vsp stations=9000 dx=0.1",
}


def cost(program, path):
    """CPU seconds, and peak MB."""
    with open(path, "rb") as file:
        child = subprocess.Popen([program], stdin=file, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, used = os.wait4(child.pid, 0)
    assert not status, program
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def main():
    print("| survey | MB | supolattr, CPU s | supolorient | its speed over supolattr's | its memory, MB |")
    print("| --- | --- | --- | --- | --- | --- |")
    for name, command in SURVEYS.items():
        with tempfile.NamedTemporaryFile() as file:
            command = command.replace("supolsynth", "supolsynth ns=2001 noise=0.01")
            repeat = f"for k in $(seq {24 if 'nodes' in name else 4}); do cat {file.name}.1; done"
            subprocess.run(
                f"({command}) >{file.name}.1 2>/dev/null; {repeat} >{file.name}; rm {file.name}.1",
                shell=True,
                check=True,
            )
            runs = np.array([[cost(each, file.name) for each in ("supolattr", "supolorient")] for _ in range(ROUNDS)])
            (theirs, _), (ours, memory) = np.median(runs, axis=0)
            size = os.path.getsize(file.name) / 1e6
        print(f"| {name} | {size:.0f} | {theirs:.2f} | {ours:.2f} | {theirs / ours:.2f} | {memory:.0f} |", flush=True)


if __name__ == "__main__":
    main()
