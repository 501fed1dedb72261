"""Measuring polarisation, as functions."""

from __future__ import annotations

from typing import Any

import numpy as np

from supolar.library.forms import Data, has_headers
from supolar.library.function import Call, function
from supolar.library.keywords import DATA
from supolar.library.running import on
from supolar.methods.spectral.transform import Frequencies
from supolar.native import Array
from supolar.operations.polarisation.attributes import Attributes, AttributeSettings
from supolar.operations.polarisation.frequency import FrequencyAttributes
from supolar.operations.polarisation.hodogram import HodogramSettings, HodogramTable
from supolar.operations.polarisation.segments import SegmentSpectra
from supolar.operations.polarisation.settings import SpectraSettings
from supolar.operations.polarisation.spectra import Spectra


@function([DATA], AttributeSettings, {"attr": "lin"}, stated="dt t0 x p rates")
def attributes(call: Call[AttributeSettings], data: Data) -> dict[str, Array]:
    """Measure the polarisation in a window around every sample, as supolattr does.

    The motion in the window is described by an ellipsoid. Its longest axis gives the direction, and the
    ratios of its axes say how linear or flat the motion is.

    Returns
    -------
    dict of arrays
        For each name in `attr`, an array shaped (station, sample), or (sample,) if `data` has no station axis.
        With `freqs` it is (station, frequency, sample) or (frequency, sample), and 'frequency' holds those in Hz.

    References
    ----------
    Hearn & Hendrick (1999), A review of single-station time-domain polarisation analysis techniques.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> found = supolar.attributes(shot, ["lin", "azimuth", "dip"], wl=0.03)
    >>> {name: round(float(values[0, 125]), 1) for name, values in found.items()}
    {'lin': 1.0, 'azimuth': 30.0, 'dip': 60.0}
    """
    settings, names = call.settings, call.settings.attr
    if not settings.freqs:
        operation = Attributes(settings)
        if not settings.needs_pressure:
            call.stated.refuse("p", "on these attributes")
        return dict(
            zip(names, on(call, data, pressure=settings.needs_pressure).traces(operation, len(names)), strict=True)
        )
    hertz = settings.make(Frequencies).values
    traces = on(call, data).traces(FrequencyAttributes(settings), len(names) * len(hertz))
    found = {name: np.stack(traces[k * len(hertz) : (k + 1) * len(hertz)], axis=-2) for k, name in enumerate(names)}
    return found | {"frequency": hertz}


@function(
    [DATA],
    SpectraSettings,
    {"attr": "lin"},
    hidden="method nw win forcelin step search inc noisepct",
    stated="dt t0 x rates",
    format="table",
)
def spectra(call: Call[SpectraSettings], data: Data) -> dict[str, Array]:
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
    if call.settings.segment:
        return on(call, data).table(SegmentSpectra(call.settings))
    return on(call, data).table(Spectra(call.settings, in_pieces=has_headers(data)))


@function([DATA], SpectraSettings, offered="freqs segment transient tmin tmax station order", format="peak")
def hv_peak(call: Call[SpectraSettings], data: Data) -> dict[str, Array]:
    """Find a site's resonance in ambient noise, as supolattr format=peak does. `freqs` is needed.

    Returns
    -------
    dict of arrays
        Columns by name, with a row for each station: frequency (Hz) and hv of the peak, hv_low, hv_high,
        frequency_scatter, reliable and clear, each of SESAME's criteria, and the counts segments and rejected.

    References
    ----------
    Konno & Ohmachi (1998) for the smoothing, and SESAME (2004) for the criteria.

    Examples
    --------
    >>> import numpy
    >>> noise = numpy.random.default_rng(0).normal(size=(3, 30000))
    >>> noise[1:] += 2 * numpy.sin(2 * numpy.pi * 0.04 * numpy.arange(30000))
    >>> supolar.hv_peak(noise, dt=0.02, freqs=(0.5, 8, 41))["frequency"].round(1).tolist()
    [2.0]
    """
    return on(call, data).table(SegmentSpectra(call.settings))


@function([DATA], HodogramSettings, stated="dt t0 x rates", format="table")
def hodogram(call: Call[HodogramSettings], data: Data) -> dict[str, Any]:
    """Measure the polarisation of one window of each station, as suhodo format=table does.

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each station; a single value if `data` has no station axis. Data with
        headers also give station and its keys.
        The columns are lin, azimuth, dip, baz, angle, incidence (degrees), planarity, reliability, rms, ez, ex,
        ey, with method='complex' ellip and sense, the window as tmin and tmax (s), each angle's error at
        95 % as azimuth_error and so on, minor_azimuth and minor_dip, with autopick pick and confidence, and snr.
        Stations with rates of rotation also give shbaz, shvel, shfit, psvbaz, psvvel and psvfit.

    References
    ----------
    Hearn & Hendrick (1999), A review of single-station time-domain polarisation analysis techniques.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> round(float(supolar.hodogram(shot, tmin=0.2, tmax=0.3)["incidence"][0]))
    30
    """
    return on(call, data).table(HodogramTable(call.settings))
