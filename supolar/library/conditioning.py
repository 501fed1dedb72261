"""Conditioning as a function. It takes traces, so its data need not form stations."""

from __future__ import annotations

import io

import numpy as np

from supolar.flow import conditioning as flow
from supolar.io.precision import narrowed
from supolar.library.dataset import Dataset
from supolar.library.function import Call, function
from supolar.library.given import Data, is_stream
from supolar.library.keywords import DATA, STATED
from supolar.messages import UsageError
from supolar.methods.filters.conditioning import Conditioning
from supolar.native import Array
from supolar.operations import conditioning


def _of_array(how: Conditioning, data: Data, dt: float) -> Array:
    try:
        given = np.ma.asarray(data)
        samples = narrowed(np.ma.filled(given.astype(np.float64), np.nan) if given.mask.any() else given.data)
    except (ValueError, TypeError):
        raise UsageError("the data must be an ObsPy Stream, a Dataset, or numbers in traces of one length") from None
    if not (samples.ndim and samples.size):
        raise UsageError("the data hold no trace")
    found = how.of_whole(flow.finite(samples.reshape(-1, samples.shape[-1])), dt)
    return np.array(found).reshape(*samples.shape[:-1], -1)


@function([DATA], (*conditioning.PARAMS, STATED[0]))
def prepare(call: Call, data: Data) -> Data:
    """Remove the mean or trend, taper, band-pass and resample, every trace alike, as supolprep does.

    Returns
    -------
    Data
        In the form of `data`. `resample` changes the count of samples, and a Stream's or a Dataset's interval.

    Examples
    --------
    >>> shot = supolar.prepare(supolar.synthetic("groundroll"), f=(15, 22, 70, 90), resample=0.004)
    >>> shot.data.shape, shot.dt
    ((48, 3, 501), 0.004)
    """
    how, dt = conditioning.method(call.options), call.options.dt
    if isinstance(data, Dataset):
        flow.run(how, data._open(call.options), file := io.BytesIO())
        return data._like(file)
    if not is_stream(data):
        return _of_array(how, data, dt or 0.0)
    out = data.copy().split()  # each stretch between gaps is a trace
    for trace in out:
        trace.data = _of_array(how, trace.data, dt or trace.stats.delta)
        trace.stats.delta = how.resample or dt or trace.stats.delta
    return out
