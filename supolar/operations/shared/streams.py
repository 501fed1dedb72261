"""The parameters that describe streams, and how they become what the engine takes."""

from __future__ import annotations

from collections.abc import Callable

from supolar.engine import loop
from supolar.engine.input import Input, Reading
from supolar.engine.job import Cuts, Job
from supolar.engine.threads import cores
from supolar.engine.writers.base import BYTE_ORDER, Destination, Target, Writer
from supolar.io.traces.format import MAX_SAMPLES, Overrides
from supolar.io.traces.layout import read_overlay
from supolar.io.traces.samples import FORMATS
from supolar.messages import UsageError
from supolar.operations.contract import Needs, Operation
from supolar.parameters import kinds
from supolar.parameters.param import Param
from supolar.parameters.settings import Settings
from supolar.stations.rules import COMPONENTS, DEFAULT_KEYS, Rules

_SAMPLE_FORMATS = {form.name: code for code, form in FORMATS.items()} | {str(code): code for code in FORMATS}


class GroupingSettings(Settings, title="Stations"):
    key = Param(kinds.KEYS, ",".join(DEFAULT_KEYS), "header keys that a station's traces share; none compares nothing")
    compkey = Param(kinds.KEY_OR_NONE, "trid", "header key that holds the component; none ignores codes")
    comps = Param(
        kinds.several(kinds.integer(), 2, 3), None, "its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45"
    )
    order = Param(kinds.ORDER, None, "order of adjacent uncoded traces, default zxy; two letters choose two components")
    blocks = Param(kinds.KEY, None, "key of uncoded ensembles that hold all of one component, then all of the next")
    incomplete = Param(
        kinds.choice(("error", "skip", "pass")), "error", "an incomplete station is an error, or skip or pass it"
    )
    hold = Param(
        kinds.POSITIVE.of("MB"), "1024", "MB of traces that may wait for the rest of their station, or ensemble"
    )

    def rules(self, needed: str = COMPONENTS) -> Rules:
        """How traces form stations, for a program that uses these components."""
        found = Rules(self.key, self.compkey, self.comps, self.order, self.blocks, self.incomplete, self.hold, needed)
        if "p" in (self.order or "") or len(self.comps or ()) > 3:
            found = found._replace(others="p")
        if not self.compkey:
            self.refuse("comps", "with compkey=none")
        if self.comps and len(set(self.comps)) < len(self.comps):
            raise UsageError("comps= needs a different value for each component")
        if self.comps and len(self.comps) < sum(c < 3 for c in found.components(True)):
            raise UsageError("two values in comps= need two components; give order=zy or the like")
        return found


class MotionSettings(GroupingSettings, title="Stations"):
    zpos = Param(kinds.choice(("up", "down")), "up", "which way positive z points in the data: up or down")
    demean = Param(kinds.FLAG, "1", "0 keeps a constant offset, where a trace has one, in place of setting it aside")


class InputSettings(Settings, title="Input", in_functions=False):
    infmt = Param(kinds.choice(("su", "segy")), None, "su or segy; default: recognised from the content")
    endian = Param(BYTE_ORDER, None, "byte order: big, little or native; default: recognised")
    ns = Param(kinds.integer(1, MAX_SAMPLES), None, "samples per trace, in place of what the headers say")
    dt = Param(kinds.number(1e-9, 1e8).of("s"), None, "sample interval in s, likewise")
    sampfmt = Param(
        kinds.mapped(_SAMPLE_FORMATS),
        None,
        "sample format, likewise: ibm, ieee, ieee64, int16 and so on, or SEG-Y's code",
    )
    sampendian = Param(BYTE_ORDER, None, "byte order of the samples, if not that of the headers")
    layout = Param(kinds.FILE, None, "table of further or moved trace header keys: NAME BYTE TYPE on each line")
    threads = Param(kinds.integer(1, 256), None, "default: the cores that this process may use")
    verbose = Param(kinds.FLAG, "0", "1 says what was detected")

    def overrides(self) -> Overrides:
        overlay = read_overlay(self.layout) if self.layout else None
        return Overrides(self.infmt, self.endian, self.ns, self.dt, self.sampfmt, self.sampendian, overlay)

    @property
    def thread_count(self) -> int:
        return self.threads or cores()

    def reading_traces(self) -> Reading:
        """For a program that takes traces as they come."""
        return Reading(self.overrides(), self.thread_count, self.verbose)


class OutputSettings(Settings, title="Output", in_functions=False):
    outfmt = Param(kinds.choice(("su", "segy")), None, "su or segy; default: the input's")
    outendian = Param(
        BYTE_ORDER,
        None,
        "native, big or little; default: the input's; on conversion big for SEG-Y, and SUPOLAR_ENDIAN or native for SU",
    )
    out = Param(kinds.FILE, None, "file to write in place of stdout; it appears whole or not at all")

    def destination(self, target: Target = None) -> Destination:
        """Where traces go: to `target`, or else to out= or stdout."""
        return Destination(target or self.out, self.outfmt, self.outendian)


class StationSettings(MotionSettings, InputSettings):
    """The base of every operation's settings."""

    def check_components(self, names: str) -> None:
        """Refuse stations of only these components, if what is asked needs others.

        It is called with order=, and again if the data turn out to have two components.
        """

    def check(self) -> None:
        self.check_components(self.order or COMPONENTS)

    def reading(self, needs: Needs | None = None) -> Reading:
        """How to read the stations for an operation that has these needs."""
        rules = self.rules(needs.components if needs else COMPONENTS)
        rules = rules._replace(takes_one=bool(needs and needs.takes_one))
        if needs and needs.others:
            rules = rules._replace(others=needs.others, optional=needs.others_optional)
        return self.reading_traces()._replace(
            rules=rules,
            zpos=self.zpos,
            demean=self.demean,
            may_leave_out=bool(needs and needs.picker and needs.picker.may_lack),
            check_components=self.check_components,
        )


def job(operation: Operation[StationSettings], *writers: Writer, source: Callable[[Reading], Input] = Input) -> Job:
    """The job of running an operation on stdin, or on whatever `source` opens."""
    needs = operation.needs()
    uncuttable = next((writer.uncuttable for writer in writers if writer.uncuttable), "")
    return Job(
        lambda: loop.run(operation, source(operation.settings.reading(needs)), *writers),
        Cuts(never=uncuttable) if uncuttable else Cuts.of(needs),
        operation,
    )
