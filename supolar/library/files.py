"""Where Datasets come from and go to: files and models."""

from __future__ import annotations

import io
import os
from os import PathLike
from typing import Any

import numpy as np

from supolar.flow import copying, making, recordings, sources, streams
from supolar.io.source import Source
from supolar.io.traces.convert import converted, output_format
from supolar.io.traces.writer import Writer
from supolar.library import keywords
from supolar.library.dataset import KEPT, Dataset
from supolar.library.function import Argument, Call, function
from supolar.library.given import Bare, Data, as_dataset, has_headers, is_stream
from supolar.library.keywords import DATA
from supolar.messages import UsageError
from supolar.operations import synthetic as models
from supolar.operations.base import Columns, joined
from supolar.parameters import kinds, times
from supolar.parameters.options import Options, Param
from supolar.stations.gather import upright

_OF_RECORDS = (*recordings.ANY_FORMAT, *recordings.RECORDINGS)
_AUX = Param("aux", kinds.choice(("drop", "keep")), "drop", "keep takes the pressure channels of recordings too")
_FILES = Argument(
    "source",
    "str | PathLike[str] | Sequence[str | PathLike[str]] | Data",
    "A file's name, several, or an ObsPy Stream.",
)


def _name(path: Any) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise UsageError(f"expected a file's name, not {type(path).__name__}")
    return os.fspath(path)


def _dataset(feed: sources.Feed) -> Dataset:
    lead, file = feed.lead, io.BytesIO()
    writer = Writer(file, output_format(lead.format, lead.format.kind, lead.format.order), feed.whole)
    writer.format.feet &= not lead.options.metres
    for block in feed.blocks:
        writer.write(converted(block, writer.format))
    writer.finish(lead.reader.trailer)
    return Dataset(file.getvalue(), lead.options.values(lead.options.given & set(KEPT)))


def _of_stream(options: Options, stream: Any) -> Dataset:
    if has_headers(stream):
        return _dataset(sources.of_bytes(options, Source(io.BytesIO(as_dataset(stream)._raw))))
    return _dataset(sources.of_obspy(options, [(trace, None) for trace in stream], options.order))


@function(
    [_FILES],
    keywords.in_words((*streams.STATIONS, *_OF_RECORDS, _AUX, *recordings.INPUT)),
    hidden=["threads", "verbose"],
)
def read(call: Call, source: Any) -> Dataset:
    """Read files whole: SU, SEG-Y and the waveform formats that supolcat reads through ObsPy.

    The traces of SU and SEG-Y keep their order and their headers. Functions find the stations by the keywords
    given here, unless they are given others.

    Returns
    -------
    Dataset
        Its `data` is shaped (station, component, sample).

    Examples
    --------
    >>> supolar.write(supolar.synthetic("vsp"), "vsp.sgy")
    >>> supolar.read("vsp.sgy").key("gelev")[:3].tolist()
    [-300.0, -320.0, -340.0]
    """
    times.check_order(call.options.tmin, call.options.tmax)
    if is_stream(source):
        return _of_stream(call.options, source)
    call.options.files = [_name(path) for path in (source if isinstance(source, (list, tuple)) else [source])]
    if not call.options.files:
        raise UsageError("there is no file to read")
    return _dataset(sources.files(call.options))


def _of_array(call: Call, data: Data) -> Dataset:
    given, file = Bare(call, data), io.BytesIO()
    gather, writer = given.gather, Writer(file, output_format(None, "su", "<"))
    keys = {"fldr": np.ones(len(gather)), "tracf": gather.numbers, "cdp": gather.numbers}
    if gather.x is not None:
        keys |= {"gx": 100 * gather.x, "scalco": np.full(len(gather), -100)}
    data = upright(gather.data, call.options.zpos)[:, gather.slots]
    writer.write(making.traces_of(writer.format, data, gather.interval(), keys, gather.t0, gather.slots))
    return Dataset(file.getvalue(), {"order": call.options.order})


_OUTFMT = Param(
    "outfmt",
    kinds.choice(("su", "segy", "mseed")),
    None,
    "su, segy or mseed; default: by the name's suffix, else the data's own",
)
_OF_AN_ARRAY = (*keywords.STATED, *(param for param in streams.STATIONS if param.name == "order"))


@function(
    [DATA, Argument("path", "str | PathLike[str]", "The file. It appears whole or not at all.")],
    keywords.in_words((_OUTFMT, streams.OUTENDIAN, *_OF_AN_ARRAY, *_OF_RECORDS, *copying.PARAMS)),
    hidden=[param.name for param in (*_OF_RECORDS, *copying.PARAMS)],
)
def write(call: Call, data: Data, path: str | PathLike[str]) -> None:
    """Write data as SU, SEG-Y or miniSEED, with their headers if they have any.

    An array needs `dt`. Its stations are numbered in tracf and cdp, and `x` goes to gx.

    Returns
    -------
    None

    Examples
    --------
    >>> supolar.write([[1, 0], [0, 1], [0, 0]], "one.su", dt=0.004)
    >>> supolar.read("one.su").data.shape
    (1, 3, 2)
    """
    o = call.options
    o.default("out", _name(path))
    o.default("aux", "keep")
    dataset = data if isinstance(data, Dataset) else _of_stream(o, data) if is_stream(data) else _of_array(call, data)
    o.default("outfmt", streams.SUFFIXES.get(os.path.splitext(o.out)[1].lower()))
    o.default("group", o.outfmt == "mseed")
    lead = dataset._open(o)
    copying.write(sources.Feed(lead, lead.traces(), whole=True))


@function([], models.PARAMS, models.prepare, {"model": "plane"})
def synthetic(call: Call) -> Dataset:
    """Make model data whose times and polarisations are known, as supolsynth does.

    Returns
    -------
    Dataset
        Its `truth` holds the truth table by column, with a row for each event at each station.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", stations=5, dip=60)
    >>> shot.data.shape, round(float(shot.truth["dip"][0]))
    ((5, 3, 501), 60)
    """
    file, truth = io.BytesIO(), list[Columns]()
    making.write_model(call.options, file, truth.append)
    made = Dataset(file.getvalue())
    made.truth = joined(truth)
    return made
