from __future__ import annotations

import os

from supolar.cli.program import Program
from supolar.flow import streams
from supolar.flow.threads import cores
from supolar.io.files import open_input, protect, refuse_input
from supolar.io.traces.seekable import TraceFile
from supolar.messages import UsageError
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.cuts import Cutter

_PART, _LEAST = 512 << 20, 8
_PASSED_ON = ("PATH", "CWPROOT", "SUPOLAR_ENDIAN", "SUPOLAR_KERNEL")
_CUTTING = tuple(p for p in streams.GROUPING if p.name not in ("incomplete", "hold"))
_READING = tuple(p for p in streams.INPUT if p.name not in ("threads", "verbose"))


def run(o: Options) -> None:
    from supolar.flow.cluster import driver, parts, pool
    from supolar.flow.cluster import stages as flow

    path = getattr(o, "in")
    if not (path and o.out and o.flow):
        raise UsageError("give in=FILE, out=FILE and flow='PROGRAM ... | PROGRAM ...'")
    if "-" in (path, o.out) or (os.path.exists(o.out) and not os.path.isfile(o.out)):
        raise UsageError("in= and out= must be regular files, since workers open them")
    stages = flow.parse(o.flow)
    keys, files = flow.ensembles(stages, o.ensemble), [name for stage in stages for name in stage.files()]
    reader = next((stage.options for stage in stages if stage.options), None)
    for param in (*_CUTTING, *(_READING if reader is stages[0].options else ())):
        if reader and param.name in reader.given:
            o.default(param.name, getattr(reader, param.name))

    given, rules = streams.overrides(o), streams.rules(o)
    with open_input(path) as file, streams.about(path):
        traces = TraceFile(file.fileno(), given)
        count = o.parts or max(-(-traces.size // _PART), _LEAST)
        Cutter(traces, rules, keys, count).near(min(1, count))  # so that a fault in the keys shows before any cluster
    for name in files:
        protect(name)
    refuse_input(o.out)
    environment = {"PATH": os.defpath} | {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
    commands = [stage.command() for stage in stages]
    job = parts.Job(os.path.realpath(path), given, rules, keys, count, commands, os.getcwd(), environment, "", "")
    workers = pool.Pool(o.scheduler, o.workers or min(cores(), count))
    driver.run(job, files, os.path.realpath(o.out), workers, o.progress)


PROGRAM = Program(
    summary="one pipeline over a large file on a Dask cluster",
    usage="supolrun in=FILE out=FILE flow='supolrot ... | supolfilt ...' [scheduler=ADDRESS ensemble=KEY ...]",
    about="""
        Cuts an SU or SEG-Y file between stations, runs the flow on each part and joins the outputs, with the same
        bytes as the plain pipeline. Workers read and write the files themselves, so they need the same paths and
        programs. Without scheduler=, a cluster is started on this machine, listening on loopback only.

        The flow is programs joined by |, quoted as in the shell; no shell reads it. If a program of ours looks
        across stations, cuts fall between its ensembles, or the flow is refused. Other programs must treat each
        station alone, or with ensemble= each ensemble. Stations are told apart as the flow's first program of ours
        tells them.

        Parts wait in the folder OUT.parts, so the run needs twice the output's size on disk. The same command
        resumes a run that was interrupted, unless the input, the flow or a file that it names has changed.
        """,
    params=(
        Param("in", kinds.FILE, None, "the input: a regular file whose traces are of one length"),
        Param("out", kinds.FILE, None, "the output; it appears whole or not at all"),
        Param("flow", kinds.TEXT, None, "the pipeline"),
        Param("ensemble", kinds.KEY, None, "cut only where this key changes"),
        Param("parts", kinds.integer(1, 1e6), None, f"how many; default one for each 512 MB, and at least {_LEAST}"),
        Param("scheduler", kinds.TEXT, None, "a Dask scheduler's address, or its scheduler file, NAME.json"),
        Param(
            "workers",
            kinds.integer(1, 1024),
            None,
            "of the local cluster; default one for each core",
            {"scheduler": (None,)},
        ),
        Param("progress", kinds.FLAG, None, "1 shows a progress bar; default: when stderr is a terminal"),
    ),
    shared={"Cutting": (*_CUTTING, *_READING)},
    holds="It holds no traces. Each stage of the flow holds what it does in a plain pipeline.",
    keys="It reads trid, ns and the keys of key= and ensemble= near each cut.",
    example="supolsynth model=fault >line.su\n"
    "supolrun in=line.su out=fault.su flow='supolgain tpow=1 | supoldir angles=130,140 wl=0.03'",
    run=run,
)
