"""Damage valid streams at random and read them: fuzz.py [SECONDS [SEED]].

Each must end in a result or a one-line error, soon, and in little memory. One that does not is saved.
"""

import pathlib
import random
import resource
import signal
import sys
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parent.parent / "tests"))
from test_properties import STREAMS, survives

TELLING = [b"\0", b"\1", b"\x7f", b"\x80", b"\xff", b"\0\0", b"\xff\xff", b"\x7f\xff\xff\xff", b"\x7f\xf0", b"\0\0\0\1"]


def damaged(chance):
    raw = bytearray(chance.choice(STREAMS))
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        skipped = 3200 * (raw[:1] == b"\xc3" and chance.random() < 0.8)
        at = skipped + chance.randrange(chance.choice([400, 900, len(raw) + 1]))
        action = chance.random()
        if action < 0.8:
            patch = chance.choice(TELLING) if action < 0.5 else chance.randbytes(chance.choice([1, 2, 4, 8]))
            raw[at : at + len(patch)] = patch
        elif action < 0.9:
            del raw[at : at + chance.choice([1, 4, 240, len(raw)])]
        else:
            raw[at:at] = chance.choice(STREAMS)[: chance.randrange(4000)]
    return bytes(raw)


def too_slow(*_):
    raise TimeoutError


def main(seconds=600, seed=0):
    chance, end, count, faults = random.Random(seed), time.monotonic() + seconds, 0, 0
    signal.signal(signal.SIGALRM, too_slow)
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    while time.monotonic() < end:
        raw, count = damaged(chance), count + 1
        signal.alarm(5)
        try:
            survives(raw)
        except Exception as error:
            faults += 1
            pathlib.Path(f"fault-{count}.bin").write_bytes(raw)
            print(f"fault-{count}.bin: {error!r}", flush=True)
    signal.alarm(0)
    print(f"{count} streams, {faults} faults")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
