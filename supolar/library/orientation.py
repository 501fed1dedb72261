"""The orientation of sensors, as functions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from supolar.flow import loop, streams
from supolar.flow.pooled import Pooled
from supolar.library import keywords
from supolar.library.files import read
from supolar.library.function import Call, function
from supolar.library.given import Data, as_dataset, has_headers, is_stream
from supolar.messages import UsageError
from supolar.native import Array
from supolar.operations.orientation import Orientation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DATA = keywords.DATA._replace(help="A Dataset from `read` or `synthetic`, or an ObsPy Stream. It is not changed.")
_PARAMS = tuple(param for param in keywords.of(Orientation) if param.name not in ("t0", "x"))


def _solved(call: Call, data: Data) -> Orientation:
    if not (has_headers(data) or is_stream(data)):
        raise UsageError("an array does not say which sensor and source each station has; give a Dataset or a Stream")
    dataset = as_dataset(data) if has_headers(data) else read(data, aux="keep")
    operation = Orientation(call.options)
    source: streams.Input = dataset._open(call.options, others=operation.others)
    loop.run(operation, Pooled(), source=source)
    return operation


@function([_DATA], _PARAMS, Orientation.prepare, format="table")
def sensor_frames(call: Call, data: Data) -> dict[str, Array]:
    """Find how each sensor lies, from all of its shots or events, as supolorient does.

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each sensor: its keys, shots, xaz (degrees from north), xaz_error (at 95 %),
        tilt, tiltaz, misfit, flags, the direction cosines zu to ye, and the rest of supolorient's. What is not known
        is NaN. `rotate` takes it as `table`, with to='zne'.

    References
    ----------
    For wave='rayleigh', after Stachnik et al. (2012).

    Examples
    --------
    >>> nodes = supolar.synthetic("nodes", stations=3)
    >>> found = supolar.sensor_frames(nodes)
    >>> bool(abs(found["xaz"] - nodes.truth["xaz"][:3]).max() < 0.1)
    True
    >>> supolar.rotate(nodes, table=found, to="zne").data.shape
    (210, 3, 801)
    """
    return dict(_solved(call, data).table)


@function([_DATA], _PARAMS, Orientation.prepare, format="png")
def plot_sensors(call: Call, data: Data) -> Figure:
    """Draw one sensor's measured against its predicted azimuths, and a map of all, as supolorient format=png does.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and its `savefig` saves it.

    Examples
    --------
    >>> figure = supolar.plot_sensors(supolar.synthetic("nodes", stations=3), sensor=2)
    >>> figure.axes[0].get_title().split()[:2]
    ['sensor', '2']
    """
    figure: Figure = _solved(call, data).figure(())
    return figure
