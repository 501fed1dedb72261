"""Attributes against frequency, as a function."""

from __future__ import annotations

from supolar.library import keywords
from supolar.library.function import Call, function
from supolar.library.given import Data, given, has_headers
from supolar.library.keywords import DATA
from supolar.native import Array
from supolar.operations import figures
from supolar.operations.spectral import ByFrequency

_NOT_IN_FREQUENCY = ("method", "nw", "win", "forcelin", "step", "search", "inc", "noisepct")


@function(
    [DATA],
    keywords.of(ByFrequency, figures.STATION),
    ByFrequency.prepare,
    {"attr": "lin"},
    _NOT_IN_FREQUENCY,
    format="table",
)
def spectra(call: Call, data: Data) -> dict[str, Array]:
    """Measure the polarisation of a window of time at each frequency, as supolattr format=table does.

    `freqs` is needed. Without `tmin`, `tmax` or a pick, the window is the whole trace.

    Returns
    -------
    dict of arrays
        Columns by name, with a row for each station and frequency: station (and its keys, for data with headers),
        frequency (Hz), each name in `attr`, then NAME_low and NAME_high of each, which lie one standard deviation
        over time to either side, and the window as tmin and tmax (s).

    References
    ----------
    After Stockwell et al. (1996) for the transform, and Pinnegar (2006) for its ellipses.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> found = supolar.spectra(shot, "dip", freqs=(10, 40, 3), station=1)
    >>> found["frequency"].tolist(), found["dip"].round().tolist()
    ([10.0, 20.0, 40.0], [60.0, 60.0, 60.0])
    """
    return given(call, data).table(ByFrequency(call.options, whole=not has_headers(data)))
