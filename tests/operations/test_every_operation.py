"""Every operation gives the same whole and in pieces, on any threads, in any blocks, and as program and function.

An operation that no line of CALLS runs fails the first test, so a new one cannot be left out.
"""

import functools
import importlib
import inspect
import io
import pkgutil
import struct
from typing import NamedTuple

import numpy as np
import obspy
import pytest
from helpers import FIELDS, NATIVE, Stream, noise, ricker, run, shell, table, unit

import supolar
from supolar import operations, programs
from supolar.engine import input as engine_input
from supolar.operations.contract import Drawing, Operation
from supolar.operations.drawing.frequency import in_frequency

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DT = 0.002


class Records(NamedTuple):
    sensors: int
    ns: int
    piece: int  # samples
    arrival: float  # s


# In LONG the arrival lies across the last cut, further from the start than any margin that is not asked for.
LONG, ARRAY = Records(3, 54000, 18000, 72.0), Records(8, 1500, 500, 2.0)
WINDOW, SHORT_WINDOW = "tmin=71.9 tmax=72.12", "tmin=1.9 tmax=2.12"


class Call(NamedTuple):
    command: str
    function: str
    records: Records = LONG
    slack: float = 2e-4  # between a record whole and in pieces, as a share of the largest value
    in_pieces: bool = True  # pieces are meant to give what the whole does


CALLS = [
    Call("supolattr attr=lin,eigamp wl=0.1", "attributes"),
    Call("supolattr attr=eigamp wl=0.1 method=complex", "attributes", slack=2e-3),
    Call("supolattr attr=eigamp wl=0.1 noise=1,3", "attributes"),
    Call("supolattr attr=eigamp wl=0.1 nsta=3 ensemble=none", "attributes"),
    Call("supolattr attr=amp freqs=20,40,2", "attributes"),
    Call("supolattr attr=hv freqs=20,40,2 format=table", "spectra"),
    Call("supolattr attr=hv freqs=20,40,2 format=table tmin=71.9 wl=0.2", "spectra"),
    Call("supolattr attr=hv,dip freqs=20,40,3 format=table segment=7 tmin=1", "spectra"),
    Call("supolattr freqs=5,40,9 format=peak segment=7", "hv_peak"),
    Call("supolplot freqs=20,40,3 segment=0.4", "plot_section", ARRAY),
    Call("supolfilt type=wave wave=p,sh wl=0.1 mindop=0", "filter_shape", slack=0.05),  # a type may change by rounding
    Call("supolqc", "mend_channels", ARRAY),
    Call(f"suhodo format=table {WINDOW}", "hodogram"),
    Call(f"suhodo format=table {WINDOW} nsta=3 ensemble=none noise=1,3", "hodogram"),
    Call(f"suhodo format=table {WINDOW} method=complex", "hodogram", slack=2e-3),
    Call(f"suhodo format=xy {WINDOW}", ""),
    Call(f"suhodo format=png {SHORT_WINDOW}", "plot_hodogram", ARRAY._replace(sensors=1)),
    Call(f"suhodo format=html {WINDOW}", "hodogram_page"),
    Call("supolplot freqs=20,40,2 attr=dip", "plot_section", ARRAY),
    Call("supolplot freqs=20,40,2 attr=hv type=curve", "plot_section", ARRAY),
    Call("supolfilt wl=0.1", "filter_shape"),
    Call("supolfilt type=mk wl=0.1 nsta=3 ensemble=none", "filter_shape"),
    Call("supolfilt type=tf dip=40,90 frame=0.128", "filter_shape"),
    Call("supolfilt type=tf dip=40,90 freqs=20,40,2", "filter_shape", slack=2e-3),
    Call("supolfilt type=groundroll vmax=3000 ensemble=none", "filter_shape", ARRAY),
    Call("supoldir dip=40,90 taper=20 wl=0.1", "filter_direction"),
    Call("supolgain agc=1", "gain"),
    Call("supolgain pbal=1", "gain"),
    Call("supolprep demean=1 f=5,10,60,80", "prepare"),
    Call("supolrot angle=30", "rotate"),
    Call(f"supolrot orient=1 {WINDOW}", "rotate"),
    Call(f"supolrot orient=1 format=table to=ray {WINDOW}", "orient"),
    Call("supolrot to=zne xaz=30", "rotate"),
    # It weights by the noise in all the samples that it is given, of which a piece has fewer.
    Call(f"supolorient {WINDOW} rays=bent", "sensor_frames", slack=5e-3),
    Call("supolstack vnmo=2000 stack=0", "stack"),
    Call("supolstack stackkey=fldr", "stack", in_pieces=False),  # each piece is a bin
    Call(f"supoldecon {WINDOW}", "deconvolve"),
    Call(f"supoldecon to=common nsta=3 ensemble=none {WINDOW}", "deconvolve"),
    Call("supolpick after=70 setkey=ep", "pick"),
    Call("supolloc v=2000 wl=0.05 threshold=0.7", "locate"),
    Call("supolsep nwaves=1 ensemble=none", "separate", ARRAY),
    Call("supolsep vp=2000 vs=1000 wave=p", "separate", ARRAY),
    Call("supolsep method=pz cal=2", "separate", ARRAY),
    Call(f"supolsplit {WINDOW}", "splitting"),
    Call(f"supolsplit format=split {WINDOW}", "fast_and_slow"),
    Call(f"supolsplit format=unsplit {WINDOW}", "unsplit"),
    Call(f"supolsplit format=png {SHORT_WINDOW}", "plot_splitting", ARRAY._replace(sensors=1)),
    Call(f"supolsplit stackkey=counit method=transverse {WINDOW}", "splitting"),
    Call(f"supolsplit stackkey=counit format=png {SHORT_WINDOW}", "plot_splitting", ARRAY),
    Call("supolsplit format=unsplit fast=30 delay=0.012 below=71.9", "unsplit"),
    Call(f"supolsplit srckey=ep key=gelev {SHORT_WINDOW}", "splitting", ARRAY),
    Call(f"supolsplit format=split srckey=ep key=gelev {SHORT_WINDOW}", "fast_and_slow", ARRAY),
    Call(f"supolsplit format=log srckey=ep key=gelev {SHORT_WINDOW}", "orientation_log", ARRAY),
]
each_call = pytest.mark.parametrize("call", CALLS, ids=[call.command for call in CALLS])


def motion(records):
    """Noise, and a P wave with a split S wave just after it: (sensor, z x y p, sample)."""
    t = DT * np.arange(records.ns) - records.arrival - 0.002 * np.arange(records.sensors)[:, None]
    waves = ((unit(20, 62), -0.04), (0.6 * unit(30, 0), 0.03), (0.5 * unit(120, 0), 0.042))
    clean = sum(u[:, None] * ricker(t - at, 25)[:, None] for u, at in waves)
    data = clean + 0.01 * noise(records.sensors, 3, records.ns)
    return np.concatenate([data, 2 * data[:, :1]], axis=1).astype(np.float32)


@functools.cache
def stream(records, in_pieces, pressure=False):
    """The records as supolcat writes them, with the sensors on a line that runs east from a source."""
    channels = ("HHZ", "HHN", "HHE", "HDH")[: 4 if pressure else 3]
    traces = [
        obspy.Trace(row, {"network": "XX", "station": f"S{k}", "channel": name, "delta": DT})
        for k, sensor in enumerate(motion(records))
        for row, name in zip(sensor, channels, strict=False)
    ]
    obspy.Stream(traces).write(file := io.BytesIO(), "MSEED")
    found = Stream(run(f"supolcat aux=keep maxns={records.piece if in_pieces else records.ns}", file.getvalue()))
    raw = bytearray()
    for header, samples, sensor in zip(found.headers, found.samples, found["tracf"], strict=True):
        header = bytearray(header)
        keys = {"sx": 900, "gx": 1000 + 10 * sensor, "offset": 100 + 10 * sensor, "ep": 1 + sensor % 2, "counit": 1}
        for key, value in keys.items():
            struct.pack_into(NATIVE + FIELDS[key][1], header, FIELDS[key][0], value)
        raw += header + samples.tobytes()
    return bytes(raw)


def data_for(call, in_pieces):
    return stream(call.records, in_pieces and call.in_pieces, "pz" in call.command)


def operation_of(call):
    name, *words = call.command.split()
    program = programs.load(name)
    settings = program.parse(words)
    return in_frequency(settings) if name == "supolplot" else program.job(settings).operation


def by_channel(raw):
    """Each sensor's traces, with the pieces of each joined: (trace, sample)."""
    found, channels = Stream(raw), {}
    for header, samples, *key in zip(
        found.headers, found.samples, *map(found.__getitem__, ("tracf", "trid", "mark")), strict=True
    ):
        channels.setdefault((*key, header[30:32]), []).append(samples)  # those bytes are nvs, a frequency's number
    return np.array([np.concatenate(channels[key]) for key in sorted(channels)])


def is_table(raw):
    return raw[:40].isascii() and b"," in raw[:40]


def called(call, raw):
    """What the function gives for the command's parameters."""
    keywords = dict(word.split("=") for word in call.command.split()[1:])
    function = getattr(supolar, call.function)
    return function(
        supolar.Dataset(raw), **{k: v for k, v in keywords.items() if k in inspect.signature(function).parameters}
    )


def test_every_operation_is_called():
    for module in pkgutil.walk_packages(operations.__path__, "supolar.operations."):
        importlib.import_module(module.name)

    def below(kind):
        return {each for sub in kind.__subclasses__() for each in (sub, *below(sub))}

    ours = {kind for kind in below(Operation) if kind.__module__.startswith("supolar.operations.")}
    public = {kind for kind in ours if not (inspect.isabstract(kind) or kind.__name__.startswith("_"))}
    assert not public - {type(operation_of(call)) for call in CALLS}, "give each of these a line in CALLS"


@pytest.mark.parametrize("call", [call for call in CALLS if call.in_pieces], ids=lambda call: call.command)
def test_whole_and_in_pieces(call):
    whole, cut = (run(call.command, data_for(call, in_pieces)) for in_pieces in (False, True))
    if isinstance(operation_of(call), Drawing):  # a figure shows what it was given, so only its kind can be compared
        assert whole[:8] == cut[:8]
    elif is_table(whole):
        whole, cut = table(whole), table(cut)
        assert list(whole) == list(cut)
        for name in whole.keys() - {"station", "fldr", "records"}:  # which count pieces
            if whole[name].dtype.kind == "f":
                size = np.abs(np.nan_to_num(whole[name])).max()
                np.testing.assert_allclose(cut[name], whole[name], 0, call.slack * size, err_msg=name)
            else:
                assert cut[name].tolist() == whole[name].tolist()
    else:
        whole, cut = by_channel(whole), by_channel(cut)
        np.testing.assert_allclose(cut, whole, 0, call.slack * np.abs(whole).max())


@each_call
def test_threads_blocks_and_function(call, monkeypatch):
    command, raw = call.command, data_for(call, in_pieces=True)
    written = run(f"{command} threads=1", raw)
    assert run(f"{command} threads=3", raw) == written
    if not call.function:
        return
    usual = called(call, raw)
    monkeypatch.setattr(engine_input, "BLOCK", 3000)
    for found in (usual, called(call, raw)):
        if isinstance(found, supolar.Dataset):
            assert found._raw == written
        elif hasattr(found, "render"):
            assert found.render("html" if "html" in command else "png", 100) == written
        elif is_table(written):
            for name, values in table(written).items():
                if values.dtype.kind == "f":
                    np.testing.assert_allclose(found[name], values, 1e-5, 1e-6, err_msg=name)
                else:
                    assert found[name].tolist() == values.tolist()
        else:
            arrays = (
                [values for name, values in found.items() if name != "frequency"]
                if isinstance(found, dict)
                else [found]
            )
            np.testing.assert_array_equal(np.stack(arrays, axis=1).ravel(), np.ravel(Stream(written).samples))


def test_records_that_come_one_after_another_are_said_to_have_no_neighbours():
    found = Stream(raw := stream(LONG, True))
    size = len(raw) // len(found)
    by_sensor = b"".join(raw[k * size : (k + 1) * size] for k in np.argsort(found["tracf"], kind="stable"))
    assert b"have no neighbours" in shell("supolattr nsta=3 wl=0.1 ensemble=none", by_sensor).stderr
    assert b"have no neighbours" not in shell("supolattr nsta=3 wl=0.1 ensemble=none", raw).stderr
