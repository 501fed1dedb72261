"""What a worker does: run the flow on one part, and later copy that part into the whole.

Only paths and sizes travel to and from a worker.
"""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from typing import IO, NamedTuple

from supolar.io.files import widen_pipe
from supolar.io.source import Source
from supolar.io.traces import detect, segy
from supolar.io.traces.format import Overrides
from supolar.io.traces.reader import PART_VARIABLE
from supolar.io.traces.seekable import TraceFile, byte_range
from supolar.messages import DataError
from supolar.stations.cuts import Cutter
from supolar.stations.rules import Rules


class Job(NamedTuple):
    path: str
    given: Overrides
    rules: Rules
    ensembles: list[str]
    parts: int
    commands: list[list[str]]
    ours: list[str]  # the programs among them that Python can start, if they are not on the PATH
    cwd: str
    environment: dict[str, str]
    folder: str  # for the parts' outputs
    token: str  # a file that exists for as long as this run wants results


class Done(NamedTuple):
    traces: int  # read
    size: int  # of the output, in bytes
    head: int  # of which a SEG-Y file header
    tail: int  # and a trailer
    said: list[str]  # by the stages, on stderr


def finished(folder: str, k: int) -> Done | None:
    """A part's record, if its output is there and whole."""
    with contextlib.suppress(OSError, ValueError, TypeError), open(f"{folder}/{k}.json") as file:
        done = Done(*json.load(file))
        return done if os.path.getsize(f"{folder}/{k}") == done.size else None
    return None


def _feed(descriptor: int, ranges: Sequence[tuple[int, int]], pipe: IO[bytes], faults: list[Exception]) -> None:
    try:
        with pipe:
            widen_pipe(pipe.fileno())
            for span in ranges:
                for chunk in byte_range(descriptor, *span):
                    pipe.write(chunk)
    except (OSError, DataError) as error:
        faults.append(error)


def _start(
    job: Job, command: list[str], stdin: int | IO[bytes], stdout: int | IO[bytes], log: IO[bytes]
) -> subprocess.Popen[bytes]:
    environment = {**os.environ, **job.environment, PART_VARIABLE: "1"}
    environment["PATH"] += os.pathsep + os.environ.get("PATH", os.defpath)
    if command[0] in job.ours and not shutil.which(command[0], path=environment["PATH"]):
        command = [sys.executable, "-m", "supolar", *command]
    try:
        return subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=log, cwd=job.cwd, env=environment)
    except OSError as error:
        raise DataError(f"cannot run {command[0]}: {error.strerror}") from None


def _lines(log: IO[bytes]) -> list[str]:
    log.seek(max(log.seek(0, os.SEEK_END) - 8192, 0))
    return [line.strip() for line in log.read().decode(errors="replace").splitlines() if line.strip()]


def _blame(names: list[str], statuses: list[int], said: list[list[str]], faults: list[Exception]) -> None:
    """A stage that dies of a closed pipe is only the victim of a later one."""
    victims = (-signal.SIGPIPE, 128 + signal.SIGPIPE)
    for name, status, lines in zip(names, statuses, said, strict=True):
        if status and status not in victims:
            ending = f"was killed by signal {-status}" if status < 0 else f"failed with status {status}"
            raise DataError(f"{name} {ending}" + (f": {lines[-1].removeprefix(f'{name}: ')}" if lines else ""))
    if faults and not isinstance(faults[0], BrokenPipeError):
        raise faults[0]
    if faults or any(statuses):
        after = max((k + 1 for k, status in enumerate(statuses) if status), default=0)
        raise DataError(f"{names[min(after, len(names) - 1)]} stopped reading before its input ended")


def _pipe(job: Job, descriptor: int, ranges: Sequence[tuple[int, int]], output: IO[bytes]) -> list[str]:
    with contextlib.ExitStack() as stack:
        logs = [stack.enter_context(tempfile.TemporaryFile()) for _ in job.commands]
        stages: list[subprocess.Popen[bytes]] = []
        for command, log in zip(job.commands, logs, strict=True):
            before = stages[-1].stdout if stages else None
            last = len(stages) == len(logs) - 1
            stages.append(_start(job, command, before or subprocess.PIPE, output if last else subprocess.PIPE, log))
            stack.callback(stages[-1].wait)
            stack.callback(stages[-1].kill)
            if before:
                before.close()
        faults: list[Exception] = []
        feeder = threading.Thread(target=_feed, args=(descriptor, ranges, stages[0].stdin, faults), daemon=True)
        feeder.start()
        for stage in stages:
            while stage.poll() is None:
                if not os.path.exists(job.token):
                    raise DataError("the run was called off")
                with contextlib.suppress(subprocess.TimeoutExpired):
                    stage.wait(0.5)
        feeder.join()
        said = list(map(_lines, logs))
        _blame([os.path.basename(command[0]) for command in job.commands], [s.returncode for s in stages], said, faults)
        return [line for lines in said for line in lines]


def _wrapping(path: str) -> tuple[int, int]:
    """The sizes of the file header and the trailer, if the file is SEG-Y."""
    with open(path, "rb", buffering=0) as file:
        source = Source(file)
        if not source.peek(1):
            return 0, 0
        if detect.guess(source, Overrides()).kind == "segy":
            form = detect.read_format(source, Overrides())
            trailers = int(segy.BinaryHeader(form.file_header, form.order)["xtrailers"])
            if trailers < 0:
                raise DataError("SEG-Y whose trailer records are not counted cannot be joined; end the flow in SU")
            return len(form.file_header), trailers * segy.RECORD
        if segy.is_text(source.peek(240)) or len(source.peek(240)) < 240:
            raise DataError("the flow's output is neither SU nor SEG-Y, so its parts cannot be joined")
        return 0, 0


def _sync(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())


def run_part(job: Job, k: int) -> Done:
    """Part k, from 1. It may run twice, even at once: each try has its own file until it is whole."""
    working, where = f"{job.folder}/{k}.{os.urandom(4).hex()}", f"part {k} of {job.parts}"
    try:
        with open(job.path, "rb") as file, open(working, "xb") as output:
            traces = TraceFile(file.fileno(), job.given)
            cutter = Cutter(traces, job.rules, job.ensembles, job.parts)
            first = cutter.near(k - 1)
            first, stop = (0, 0) if first is None else (first, cutter.cut(k))
            where += f", whose trace 1 is the file's {first + 1}"
            said = _pipe(job, file.fileno(), traces.ranges(first, stop), output) if stop > first else []
            _sync(output)
        done = Done(stop - first, os.path.getsize(working), *_wrapping(working), said)
        os.replace(working, f"{job.folder}/{k}")
        with open(working, "x") as record:
            json.dump(done, record)
        os.replace(working, f"{job.folder}/{k}.json")
        return done
    except DataError as error:
        raise DataError(f"{error} ({where})") from None
    except FileNotFoundError as error:
        raise DataError(f"a worker cannot see {error.filename}; workers need the same file system") from None
    finally:
        with contextlib.suppress(OSError):
            os.unlink(working)


def copy_part(part: str, start: int, stop: int, whole: str, offset: int) -> int:
    with open(part, "rb") as source, open(whole, "r+b") as target:
        target.seek(offset)
        for chunk in byte_range(source.fileno(), start, stop):
            target.write(chunk)
        _sync(target)
    return stop - start
