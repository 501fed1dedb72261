# Written from the declarations by `make docs`.

from collections.abc import Mapping, Sequence
from datetime import datetime
from os import PathLike
from typing import Any

from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from supolar.library.dataset import Dataset
from supolar.library.forms import Data
from supolar.native import Array
from supolar.plot.page import Page

def attributes(
    data: Data,
    attr: str | Sequence[str] = 'lin',
    *,
    gamma: float = 0.5,
    freqs: Sequence[float] | None = None,
    cycles: float = 1.0,
    periods: float = 4.0,
    method: str = 'cov',
    wl: float | str = 0.05,
    nw: int | None = None,
    win: str = 'boxcar',
    plane: str = 'zy',
    noise: Sequence[float | str | datetime] | None = None,
    nnoise: int = 1,
    forcelin: bool = False,
    nsta: int = 1,
    ensemble: str = 'fldr',
    slow: float | Sequence[float] | None = None,
    xkey: str = 'gx',
    step: bool = False,
    search: str = 'fast',
    inc: float = 1.0,
    noisepct: float = 0.1,
    frombaz: float | ArrayLike | None = None,
    xaz: float | None = None,
    mindop: float = 0.6,
    motion: str = 'velocity',
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    p: ArrayLike | None = None,
    rates: ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> dict[str, Array]:
    """Measure the polarisation in a window around every sample, as supolattr does.

    The motion in the window is described by an ellipsoid. Its longest axis gives the direction, and the
    ratios of its axes say how linear or flat the motion is.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    attr : str | Sequence[str], default 'lin'
        the attributes to write
        - lin: the method's linearity
        - azimuth: of the axis, from x towards y; degrees
        - dip: of the axis above the horizontal; degrees
        - incidence: of the axis from the vertical; degrees
        - baz: back-azimuth of an upgoing P wave; degrees
        - angle: of the axis in plane=; degrees
        - reliability: of the azimuth: lin cos(dip)
        - ez: the axis's upward component
        - ex: the axis's x component
        - ey: the axis's y component
        - l1: the largest eigenvalue
        - l2: the middle eigenvalue
        - l3: the smallest eigenvalue
        - rect: 1 - ((l2+l3)/(2 l1))^gamma (Jurkevics)
        - planarity: 1 - 2 l3/(l1+l2)
        - e21: sqrt(l2/l1)
        - e31: sqrt(l3/l1)
        - e32: sqrt(l3/l2)
        - tau: global polarisation (Samson)
        - dop: degree of polarisation: tau^2
        - flatness: 1 - 3 e31/(1+e21+e31)
        - lincoef: 1 - 1.5 (e21+e31)/(1+e21+e31)
        - eigamp: sqrt(l1)
        - rms: sqrt(l1+l2+l3)
        - amp: the length of the sample's vector
        - ellip: minor over major axis
        - sense: 1 prograde, -1 retrograde, 0 neither, in zx for travel towards +x
        - spread: scatter of the axis over the window and nsta=; degrees
        - slowness: the best of slow=(LO, HI, N); s/m
        - semblance: of the vector beam that slow= aligns
        - camp: amplitude of the complex component
        - cphase: phase of the complex component; degrees
        - cfreq: frequency of the complex component; Hz
        - effective: cphase at maxima of camp, held; degrees
        - hv: horizontal over vertical amplitude: sqrt((Mxx+Myy)/(2 Mzz))
        - rbaz: back-azimuth of a retrograde Rayleigh wave; degrees
        - flowaz: where energy flows, from x towards y; needs pressure; degrees
        - flowdip: of that flow above the horizontal; below 0 it goes down; degrees
        - flow: its share of the energy: 1 for one wave, 0 for a standing one
        - wavetype: 0 none, 1 P, 2 SV, 3 SH or Love, 4 retrograde and 5 prograde Rayleigh
        - shbaz: back-azimuth of SH and Love waves, by rotation; degrees
        - shvel: their phase velocity; m/s
        - shfit: how well they fit: a correlation
        - psvbaz: back-azimuth of P, SV and Rayleigh waves, by rotation; degrees
        - psvvel: their phase velocity; m/s
        - psvfit: how well they fit: a correlation
    gamma : float, default 0.5
        the power in lin
    freqs : Sequence[float], in Hz, optional
        LO,HI,N: work at N frequencies from LO to HI Hz, even in their logarithm
    cycles : float, default 1.0
        the Gaussian window's width in periods; more sharpens frequency and blurs time (with freqs=)
    periods : float, default 4.0
        periods over which the covariance is averaged (with freqs=)
    method : str, default 'cov'
        the estimator
        - cov: covariance, mean removed (Montalbetti & Kanasewich)
        - data: covariance, mean kept (Flinn)
        - error: error covariance (Madariaga)
        - complex: covariance of the analytic signal (Vidale)
        - energy: greatest ratio of energy along to across
        - ml: maximum likelihood (Christofferson et al.)
        - aspect: greatest aspect ratio (Shih et al.)
        - inst: the sample itself; no window and no lin
        - dls: direct least squares in plane= (Zheng)
    wl : float | str, in s, default 0.05
        window length in s, made an odd number of samples; auto follows the period
    nw : int, optional
        window length in samples, in place of wl=
    win : str, default 'boxcar'
        its weights: boxcar, hann, bartlett or welch
    plane : str, default 'zy'
        zy, zx or xy; with two components the default is theirs
    noise : Sequence[float | str | datetime], in s, optional
        T1,T2: subtract the covariance of this signal-free interval
    nnoise : int, default 1
        stations over which that covariance is averaged; odd (with noise=)
    forcelin : bool, default False
        True takes the signal to be linear and in plane= (Capizzi) (with method='cov' or 'data' or 'dls')
    nsta : int, default 1
        neighbouring stations whose covariances are averaged; odd
    ensemble : str, default 'fldr'
        stations are neighbours only while this key stays the same
    slow : float | Sequence[float], in s/m, optional
        slowness in s/m that aligns them; LO,HI,N tries N at each sample
    xkey : str, default 'gx'
        header key of their positions; unless it is given, gx and gy both count (with slow=)
    step : bool, default False
        True uses the differences of successive samples (with method='aspect')
    search : str, default 'fast'
        fast, or the paper's one- or two-stage scan: scan1, scan2 (with method='aspect' or 'energy' or 'ml')
    inc : float, in degrees, default 1.0
        the scan's increment in degrees (with search='scan1' or 'scan2')
    noisepct : float, in %, default 0.1
        noise as a percentage of the window's energy (with method='ml')
    frombaz : float | ArrayLike, in degrees, optional
        where the waves come from, from x towards y; default: by the coordinates, or else by the rotation
    xaz : float, in degrees, optional
        with coordinates: where x points, clockwise from north; default north, or along the line if sy and gy
        are 0 (with no frombaz=)
    mindop : float, default 0.6
        least degree of polarisation of motion that is given a type
    motion : str, default 'velocity'
        what z, x and y hold, where the stations have rates of rotation too
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    p : ArrayLike, optional
        with an array of motion: the pressure, shaped (station, sample) or (sample,)
    rates : ArrayLike, optional
        with an array of motion: the rates of rotation about z, x and y in rad/s, in the same shape
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    dict of arrays
        For each name in `attr`, an array shaped (station, sample), or (sample,) if `data` has no station axis.
        With `freqs` it is (station, frequency, sample) or (frequency, sample), and 'frequency' holds those in Hz.

    References
    ----------
    Hearn & Hendrick (1999), A review of single-station time-domain polarisation analysis techniques.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> found = supolar.attributes(shot, ["lin", "azimuth", "dip"], wl=0.03)
    >>> {name: round(float(values[0, 125]), 1) for name, values in found.items()}
    {'lin': 1.0, 'azimuth': 30.0, 'dip': 60.0}
    """

def channel_flags(
    data: Data,
    *,
    ensemble: str = 'fldr',
    xkey: str | None = None,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
) -> dict[str, Any]:
    """Judge each channel by its neighbours, as supolqc format=table does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    ensemble : str, default 'fldr'
        stations are neighbours only while this key stays the same
    xkey : str, optional
        header key of their positions; default the coordinates, in a well gelev
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down

    Returns
    -------
    dict of arrays
        The column flags has, for each station, words such as 'dead_x reversed_z', or ''.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", noise=0.01).data.copy()
    >>> shot[4, 0] *= -1
    >>> supolar.channel_flags(shot)["flags"][3:6].tolist()
    ['', 'reversed_z', '']
    """

def deconvolve(
    data: Data,
    *,
    to: str = 'spike',
    by: str = 'axis',
    pnoise: float = 0.001,
    across: float | None = None,
    maxturn: float = 1.0,
    gauss: float | None = None,
    nsta: int = 25,
    ensemble: str = 'fldr',
    xkey: str | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Deconvolve each station by its own wavelet, with one filter for all components, as supoldecon does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    to : str, default 'spike'
        what the wavelet becomes
        - spike: a zero-phase pulse of height 1, at the pick; without one, where the wavelet is greatest
        - common: the wavelet that is usual among the station's neighbours, as large as theirs and on time with
        them
    by : str, default 'axis'
        the wavelet is the motion along its axis, or on z, x or y alone
    pnoise : float, default 0.001
        white noise that steadies the filter, as a share of the wavelet's peak power
    across : float, optional
        how many times the motion across the wavelet's axis counts as noise; less shapes the wavelet more, and
        turns the arrival more; default 16 for to='common', else 0
    maxturn : float, in degrees, default 1.0
        how far the axis of the motion in the window may turn (with to='common')
    gauss : float, in Hz, optional
        standard deviation in Hz of a Gaussian low-pass on the pulse, as for receiver functions (with
        to='spike')
    nsta : int, default 25
        neighbouring stations whose wavelets are averaged; odd (with to='common')
    ensemble : str, default 'fldr'
        stations are neighbours only while this key stays the same (with to='common')
    xkey : str, optional
        header key along which their times change evenly; default the distance from the source, or else their
        order (with to='common')
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        In the form and shape of `data`.

    References
    ----------
    For receiver functions, after Langston (1979).
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> pulse = supolar.deconvolve(supolar.synthetic("plane", dip=60), by="z", tmin=0.2, tmax=0.3)
    >>> [round(float(value), 2) for value in pulse.data[0, :, 125]]
    [1.0, 0.58, 0.0]
    """

def fast_and_slow(
    data: Data,
    second: Data = None,
    *,
    method: str = 'eigen',
    maxlag: float | None = None,
    f: Sequence[float] | None = None,
    refine: bool = True,
    windows: int = 1,
    slide: float | None = None,
    baz: float | ArrayLike | None = None,
    xaz: float | ArrayLike | None = None,
    srckey: str | None = None,
    sources: Sequence[int] = (1, 2),
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Turn the horizontals so that the fast shear wave is on x and the slow one on y, as supolsplit format=split does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    second : Data
        For four components: the same stations from the source along y, `data` being from the source along x.
    method : str, default 'eigen'
        the measurement
        - eigen: least l2 once the splitting is undone (Silver & Chan)
        - xcorr: greatest correlation of the fast with the slow wave
        - complex: the first plateau in the phase of x + iy, and its length (Li & Crampin)
        - transverse: least energy across the radial, for a wave that began along it, as PS and SKS do
    maxlag : float, in s, optional
        longest delay tried, in s; default a quarter of the window
    f : Sequence[float], in Hz, optional
        LO,HI: band in Hz to measure in; default: up to where white noise takes over
    refine : bool, default True
        False gives the plateau as it is read, not the nearest minimum of l2 (with method='complex')
    windows : int, default 1
        N tries N starts by N ends of the window, and gives the most stable
    slide : float, in s, optional
        how far in s those lie either side of its own; default a fifth of the window
    baz : float | ArrayLike, in degrees, optional
        the source's direction from the sensor, in place of the coordinates'
    xaz : float | ArrayLike, in degrees, optional
        x's azimuth; default north, or the radial if x is coded as rotated
    srckey : str, optional
        header key that tells two sources apart, if they are in one stream
    sources : Sequence[int], default (1, 2)
        its values for those along x and y (with srckey=)
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        In the form and shape of `data`.

    References
    ----------
    Li & Crampin (1991), on complex component analysis; and after Silver & Chan (1991) and Alford (1986).
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> record = supolar.synthetic("split", fast=30, delay=0.012, noise=0.01, band=(5, 80))
    >>> supolar.fast_and_slow(record, tmin=0.2, tmax=0.32).data[0, 1:].argmax(axis=1).tolist()
    [250, 262]
    """

def filter_direction(
    data: Data,
    *,
    angles: Sequence[float] | None = None,
    azimuth: Sequence[float] | None = None,
    dip: Sequence[float] | None = None,
    axis: Sequence[float] | None = None,
    cone: float | None = None,
    taper: float = 0.0,
    mode: str = 'pass',
    type: str = 'project',
    gamma: float = 1.0,
    sl: float | None = None,
    spread: float | None = None,
    freqs: Sequence[float] | None = None,
    cycles: float = 1.0,
    periods: float = 4.0,
    method: str = 'cov',
    wl: float | str = 0.05,
    nw: int | None = None,
    win: str = 'boxcar',
    plane: str = 'zy',
    noise: Sequence[float | str | datetime] | None = None,
    nnoise: int = 1,
    forcelin: bool = False,
    nsta: int = 1,
    ensemble: str = 'fldr',
    slow: float | Sequence[float] | None = None,
    xkey: str = 'gx',
    step: bool = False,
    search: str = 'fast',
    inc: float = 1.0,
    noisepct: float = 0.1,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Keep or remove linear motion by the direction of its axis, as supoldir does.

    Give one window of directions: `angles`, or `azimuth` and `dip`, or `axis` with `cone`.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    angles : Sequence[float], in degrees, optional
        LO,HI: sector of the axis's angle in plane=, 0 to 180
    azimuth : Sequence[float], in degrees, optional
        LO,HI: sector of its azimuth, 0 to 180
    dip : Sequence[float], in degrees, optional
        LO,HI: range of its dip, 0 to 90
    axis : Sequence[float], in degrees, optional
        AZIMUTH,DIP: a cone's axis; the azimuth, 0 to 360, is that of its upper end
    cone : float, in degrees, optional
        the cone's half-angle
    taper : float, in degrees, default 0.0
        degrees outside the window over which the weight falls to 0
    mode : str, default 'pass'
        pass the window, or reject it and pass the other directions
    type : str, default 'project'
        project on the axis and weight by lin, or gate: only weight the input
    gamma : float, default 1.0
        the power in lin (with type='project')
    sl : float, in s, optional
        length in s over which the filter's factors are smoothed; default 0
    spread : float, in degrees, optional
        weight by 1/(1 + (s/spread)^2), s being the attribute spread; degrees
    freqs : Sequence[float], in Hz, optional
        LO,HI,N: work at N frequencies from LO to HI Hz, even in their logarithm
    cycles : float, default 1.0
        the Gaussian window's width in periods; more sharpens frequency and blurs time (with freqs=)
    periods : float, default 4.0
        periods over which the covariance is averaged (with freqs=)
    method : str, default 'cov'
        the estimator
        - cov: covariance, mean removed (Montalbetti & Kanasewich)
        - data: covariance, mean kept (Flinn)
        - error: error covariance (Madariaga)
        - complex: covariance of the analytic signal (Vidale)
        - energy: greatest ratio of energy along to across
        - ml: maximum likelihood (Christofferson et al.)
        - aspect: greatest aspect ratio (Shih et al.)
        - inst: the sample itself; no window and no lin
        - dls: direct least squares in plane= (Zheng)
    wl : float | str, in s, default 0.05
        window length in s, made an odd number of samples; auto follows the period
    nw : int, optional
        window length in samples, in place of wl=
    win : str, default 'boxcar'
        its weights: boxcar, hann, bartlett or welch
    plane : str, default 'zy'
        zy, zx or xy; with two components the default is theirs
    noise : Sequence[float | str | datetime], in s, optional
        T1,T2: subtract the covariance of this signal-free interval
    nnoise : int, default 1
        stations over which that covariance is averaged; odd (with noise=)
    forcelin : bool, default False
        True takes the signal to be linear and in plane= (Capizzi) (with method='cov' or 'data' or 'dls')
    nsta : int, default 1
        neighbouring stations whose covariances are averaged; odd
    ensemble : str, default 'fldr'
        stations are neighbours only while this key stays the same
    slow : float | Sequence[float], in s/m, optional
        slowness in s/m that aligns them; LO,HI,N tries N at each sample
    xkey : str, default 'gx'
        header key of their positions; unless it is given, gx and gy both count (with slow=)
    step : bool, default False
        True uses the differences of successive samples (with method='aspect')
    search : str, default 'fast'
        fast, or the paper's one- or two-stage scan: scan1, scan2 (with method='aspect' or 'energy' or 'ml')
    inc : float, in degrees, default 1.0
        the scan's increment in degrees (with search='scan1' or 'scan2')
    noisepct : float, in %, default 0.1
        noise as a percentage of the window's energy (with method='ml')
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        In the form and shape of `data`.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> [round(float(supolar.filter_direction(shot, dip=dips).data.max()), 2) for dips in [(50, 70), (0, 20)]]
    [0.87, 0.0]
    """

def filter_shape(
    data: Data,
    *,
    type: str = 'project',
    mode: str = 'pass',
    wave: str | Sequence[str] | None = None,
    gamma: float = 1.0,
    sl: float | None = None,
    spread: float | None = None,
    wpow: float = 1.0,
    dpow: float = 1.0,
    frame: float | str = 0.25,
    freqs: Sequence[float] | None = None,
    cycles: float = 1.0,
    periods: float = 4.0,
    ellip: Sequence[float] | None = None,
    dop: Sequence[float] | None = None,
    dip: Sequence[float] | None = None,
    azimuth: Sequence[float] | None = None,
    f: Sequence[float] | None = None,
    incidence: Sequence[float] | None = None,
    baz: Sequence[float] | None = None,
    rbaz: Sequence[float] | None = None,
    hv: Sequence[float] | None = None,
    t: Sequence[float] | None = None,
    vmax: float | None = None,
    ensemble: str = 'fldr',
    xkey: str = 'gx',
    method: str = 'cov',
    wl: float | str = 0.05,
    nw: int | None = None,
    win: str = 'boxcar',
    plane: str = 'zy',
    noise: Sequence[float | str | datetime] | None = None,
    nnoise: int = 1,
    forcelin: bool = False,
    nsta: int = 1,
    slow: float | Sequence[float] | None = None,
    step: bool = False,
    search: str = 'fast',
    inc: float = 1.0,
    noisepct: float = 0.1,
    frombaz: float | ArrayLike | None = None,
    xaz: float | None = None,
    mindop: float = 0.6,
    motion: str = 'velocity',
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Keep or remove motion by its shape, as supolfilt does.

    Body waves move the ground along a line, and Rayleigh waves and noise do not. By default linear motion is kept.
    With type='groundroll' and `vmax`, the stations of a shot are used together, to remove what crosses them slowly.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    type : str, default 'project'
        the filter
        - project: lin times the motion along the axis (Zheng)
        - flinn: the input times lin and its cosine with the axis (Flinn)
        - mk: each component times lin and its share of the axis (Montalbetti & Kanasewich)
        - svd: the first two eigenimages, weighted (de Franco & Musacchio)
        - tf: the time-frequency cells inside the ranges given (after Samson & Olson)
        - groundroll: the input less its elliptical motion; mode='reject' gives that motion alone
        - wave: the waves of the types in wave=, as the attribute wavetype names them
    mode : str, default 'pass'
        reject writes the input minus the output; for tf, minus its polarised part
    wave : str | Sequence[str], optional
        p, sv, sh or rayleigh, or several (with type='wave')
    gamma : float, default 1.0
        the power in lin (with type='project' or 'flinn' or 'mk' or 'svd')
    sl : float, in s, optional
        length in s over which the filter's factors are smoothed; default 0, for mk and wave wl/2
    spread : float, in degrees, optional
        weight by 1/(1 + (s/spread)^2), s being the attribute spread; degrees (with type='project' or 'flinn' or
        'mk' or 'svd')
    wpow : float, default 1.0
        power of lin (with type='mk')
    dpow : float, default 1.0
        power of the axis's components (with type='mk')
    frame : float | str, in s, default 0.25
        length of a frame in s; auto follows the data's period (with type='tf' or 'groundroll')
    freqs : Sequence[float], in Hz, optional
        LO,HI,N: work at N frequencies from LO to HI Hz, even in their logarithm (with type='tf' or 'groundroll'
        or 'wave')
    cycles : float, default 1.0
        the Gaussian window's width in periods; more sharpens frequency and blurs time (with type='tf' or
        'groundroll' or 'wave') (with freqs=)
    periods : float, default 4.0
        periods over which the covariance is averaged (with type='tf' or 'groundroll' or 'wave') (with freqs=)
    ellip : Sequence[float], optional
        range of minor over major axis; for groundroll 0.15,0.3,1,1 (with type='tf' or 'groundroll')
    dop : Sequence[float], optional
        range of the degree of polarisation (with type='tf' or 'groundroll')
    dip : Sequence[float], in degrees, optional
        range of the major axis's dip (with type='tf' or 'groundroll')
    azimuth : Sequence[float], in degrees, optional
        range of its azimuth; it may wrap (with type='tf' or 'groundroll')
    f : Sequence[float], in Hz, optional
        range of frequency in Hz (with type='tf' or 'groundroll')
    incidence : Sequence[float], in degrees, optional
        range of the major axis's angle from the vertical (with freqs=) (with type='tf' or 'groundroll')
    baz : Sequence[float], in degrees, optional
        range of the back-azimuth of a P wave; it may wrap (with freqs=) (with type='tf' or 'groundroll')
    rbaz : Sequence[float], in degrees, optional
        range of the back-azimuth of a retrograde Rayleigh wave; it may wrap (with freqs=) (with type='tf' or
        'groundroll')
    hv : Sequence[float], optional
        range of horizontal over vertical amplitude (with freqs=) (with type='tf' or 'groundroll')
    t : Sequence[float], in s, optional
        range of time in s (with freqs=) (with type='tf' or 'groundroll')
    vmax : float, in m/s, optional
        use the whole shot, and remove what crosses it slower than this, in m/s (with type='groundroll')
    ensemble : str, default 'fldr'
        stations are neighbours only while this key stays the same (with vmax=, nsta= or nnoise=)
    xkey : str, default 'gx'
        header key of their positions; unless it is given, gx and gy both count (with vmax= or slow=)
    method : str, default 'cov'
        the estimator
        - cov: covariance, mean removed (Montalbetti & Kanasewich)
        - data: covariance, mean kept (Flinn)
        - error: error covariance (Madariaga)
        - complex: covariance of the analytic signal (Vidale)
        - energy: greatest ratio of energy along to across
        - ml: maximum likelihood (Christofferson et al.)
        - aspect: greatest aspect ratio (Shih et al.)
        - inst: the sample itself; no window and no lin
        - dls: direct least squares in plane= (Zheng)
    wl : float | str, in s, default 0.05
        window length in s, made an odd number of samples; auto follows the period
    nw : int, optional
        window length in samples, in place of wl=
    win : str, default 'boxcar'
        its weights: boxcar, hann, bartlett or welch
    plane : str, default 'zy'
        zy, zx or xy; with two components the default is theirs
    noise : Sequence[float | str | datetime], in s, optional
        T1,T2: subtract the covariance of this signal-free interval
    nnoise : int, default 1
        stations over which that covariance is averaged; odd (with noise=)
    forcelin : bool, default False
        True takes the signal to be linear and in plane= (Capizzi) (with method='cov' or 'data' or 'dls')
    nsta : int, default 1
        neighbouring stations whose covariances are averaged; odd
    slow : float | Sequence[float], in s/m, optional
        slowness in s/m that aligns them; LO,HI,N tries N at each sample
    step : bool, default False
        True uses the differences of successive samples (with method='aspect')
    search : str, default 'fast'
        fast, or the paper's one- or two-stage scan: scan1, scan2 (with method='aspect' or 'energy' or 'ml')
    inc : float, in degrees, default 1.0
        the scan's increment in degrees (with search='scan1' or 'scan2')
    noisepct : float, in %, default 0.1
        noise as a percentage of the window's energy (with method='ml')
    frombaz : float | ArrayLike, in degrees, optional
        where the waves come from, from x towards y; default: by the coordinates, or else by the rotation (with
        type='wave')
    xaz : float, in degrees, optional
        with coordinates: where x points, clockwise from north; default north, or along the line if sy and gy
        are 0 (with type='wave') (with no frombaz=)
    mindop : float, default 0.6
        least degree of polarisation of motion that is given a type (with type='wave')
    motion : str, default 'velocity'
        what z, x and y hold, where the stations have rates of rotation too (with type='wave')
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        In the form and shape of `data`.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.
    Hearn & Hendrick (1999), A review of single-station time-domain polarisation analysis techniques.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> noisy = supolar.synthetic("plane", noise=0.1)
    >>> bool(supolar.filter_shape(noisy).data[..., 300:].std() < 0.03)
    True
    """

def gain(
    data: Data,
    *,
    cal: Sequence[float] = (1.0, 1.0, 1.0),
    flip: str | None = None,
    tpow: float = 0.0,
    epow: float = 0.0,
    agc: bool = False,
    wagc: float = 0.5,
    pbal: bool = False,
    maxbal: bool = False,
    scale: float = 1.0,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Apply one gain to all of a station's components, so that no sample changes its direction, as supolgain does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    cal : Sequence[float], default (1.0, 1.0, 1.0)
        Z,X,Y: a factor for each component of the motion
    flip : str, optional
        components whose polarity is reversed, as in flip='xy'; rates of rotation are mirrored with them
    tpow : float, default 0.0
        multiply by abs(t)^tpow
    epow : float, in 1/s, default 0.0
        multiply by exp(epow t)
    agc : bool, default False
        True divides by the vector's rms length in a centred window
    wagc : float, in s, default 0.5
        that window's length in s; giving it turns agc on (with agc=True)
    pbal : bool, default False
        True divides each station by its vector's rms length
    maxbal : bool, default False
        True divides each station by its vector's greatest length
    scale : float, default 1.0
        multiply by this
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        In the form and shape of `data`.

    Examples
    --------
    >>> supolar.gain([[3.0, 0], [4, 0], [0, 1]], maxbal=True).round(1)[:, 0]
    array([0.6, 0.8, 0. ], dtype=float32)
    """

def hodogram(
    data: Data,
    *,
    station: int | str | Sequence[int] | None = None,
    method: str = 'cov',
    gamma: float = 0.5,
    plane: str = 'zy',
    noise: Sequence[float | str | datetime] | None = None,
    nnoise: int = 1,
    nsta: int = 1,
    ensemble: str = 'fldr',
    motion: str = 'velocity',
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    rates: ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> dict[str, Any]:
    """Measure the polarisation of one window of each station, as suhodo format=table does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    station : int | str | Sequence[int], optional
        stations to take, counted from 1, as in 1,4,10-12
    method : str, default 'cov'
        the estimator: cov, data, error, complex, energy, dls
    gamma : float, default 0.5
        the power in lin
    plane : str, default 'zy'
        zy, zx or xy; with two components the default is theirs
    noise : Sequence[float | str | datetime], in s, optional
        T1,T2: subtract the covariance of this signal-free interval
    nnoise : int, default 1
        stations over which that covariance is averaged; odd (with noise=)
    nsta : int, default 1
        neighbouring stations whose covariances are averaged; odd
    ensemble : str, default 'fldr'
        stations are neighbours only while this key stays the same
    motion : str, default 'velocity'
        what z, x and y hold, where the stations have rates of rotation too
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    rates : ArrayLike, optional
        with an array of motion: the rates of rotation about z, x and y in rad/s, in the same shape
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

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
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> round(float(supolar.hodogram(shot, tmin=0.2, tmax=0.3)["incidence"][0]))
    30
    """

def hodogram_page(
    data: Data,
    *,
    station: int | str | Sequence[int] | None = None,
    method: str = 'cov',
    gamma: float = 0.5,
    plane: str = 'zy',
    title: str | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Page:
    """Make the interactive hodogram, with a window to drag, as suhodo format=html does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    station : int | str | Sequence[int], optional
        stations to take, counted from 1, as in 1,4,10-12
    method : str, default 'cov'
        the estimator: cov, data, error, complex, energy, dls
    gamma : float, default 0.5
        the power in lin
    plane : str, default 'zy'
        zy, zx or xy; with two components the default is theirs
    title : str, optional
        the figure's title
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Page
        A notebook shows it inline. Its `save(path)` writes it as one HTML file, and `html` is that file's text.

    Examples
    --------
    >>> page = supolar.hodogram_page(supolar.synthetic("vsp"), autopick=True)
    >>> page.html[:15]
    '<!DOCTYPE html>'
    """

def hv_peak(
    data: Data,
    *,
    freqs: Sequence[float] | None = None,
    segment: float | None = None,
    transient: float = 4.0,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    station: int | str | Sequence[int] | None = None,
    order: str | None = None,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
) -> dict[str, Array]:
    """Find a site's resonance in ambient noise, as supolattr format=peak does. `freqs` is needed.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    freqs : Sequence[float], in Hz, optional
        LO,HI,N: work at N frequencies from LO to HI Hz, even in their logarithm
    segment : float, in s, optional
        for ambient noise: average the spectra of segments of so many seconds, leaving out those with a
        transient (with freqs=)
    transient : float, default 4.0
        a segment has a transient if its loudest moment is this many times that of most; 0 keeps all (with
        segment=)
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    station : int | str | Sequence[int], optional
        stations to take, counted from 1, as in 1,4,10-12
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array

    Returns
    -------
    dict of arrays
        Columns by name, with a row for each station: frequency (Hz) and hv of the peak, hv_low, hv_high,
        frequency_scatter, reliable and clear, each of SESAME's criteria, and the counts segments and rejected.

    References
    ----------
    Konno & Ohmachi (1998) for the smoothing, and SESAME (2004) for the criteria.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> import numpy
    >>> noise = numpy.random.default_rng(0).normal(size=(3, 30000))
    >>> noise[1:] += 2 * numpy.sin(2 * numpy.pi * 0.04 * numpy.arange(30000))
    >>> supolar.hv_peak(noise, dt=0.02, freqs=(0.5, 8, 41))["frequency"].round(1).tolist()
    [2.0]
    """

def locate(
    data: Data = None,
    *,
    v: float | Sequence[float] | None = None,
    thickness: float | Sequence[float] | None = None,
    vfile: str | PathLike[str] | None = None,
    vpvs: float | None = None,
    t: float | Sequence[float] | None = None,
    angles: float | Sequence[float] | None = None,
    wl: float | str = 0.03,
    win: str = 'hann',
    nsta: int = 1,
    ensemble: str = 'fldr',
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    minlin: float = 0.6,
    threshold: float = 0.3,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> dict[str, Array]:
    """Locate reflectors beside the line from their times and angles, as supolloc does.

    `data` is a zero-offset section, in which the events are sought. Without it, give `t` and `angles`.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    v : float | Sequence[float], in m/s, optional
        velocity in m/s; for layers, one for each from the top down
    thickness : float | Sequence[float], in m, optional
        in m, of each layer but the last
    vfile : str | PathLike[str], optional
        table in place of both: columns thickness (or top, or bottom) and v
    vpvs : float, optional
        Vp/Vs at a free surface, to correct the angles for it
    t : float | Sequence[float], in s, optional
        two-way times in s of events to locate
    angles : float | Sequence[float], in degrees, optional
        their angles; in a section, LO,HI limits events
    wl : float | str, in s, default 0.03
        window in s for the angle, or auto; events lie half of it apart or more (with no t=)
    win : str, default 'hann'
        its weights; a taper keeps the next event out (with no t=)
    nsta : int, default 1
        neighbouring stations over which the angle is taken; odd (with no t=)
    ensemble : str, default 'fldr'
        they are neighbours only while this key stays the same (with no t=)
    tmin : float | str | datetime, in s, optional
        earliest time of an event (with no t=)
    tmax : float | str | datetime, in s, optional
        latest (with no t=)
    minlin : float, default 0.6
        least lin of an event (with no t=)
    threshold : float, default 0.3
        least amplitude, as a share of the strongest event's (with no t=)
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each event: t (s), angle (degrees), y and depth (m) and, from a section,
        station, lin and amplitude.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> supolar.locate(t=0.43, angles=[105, 115], v=2000)["y"].round().tolist()
    [111.0, 182.0]
    """

def mend_channels(
    data: Data,
    *,
    ensemble: str = 'fldr',
    xkey: str | None = None,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
) -> Data:
    """Put reversed channels right, and set dead, weak and noisy ones to 0, as supolqc does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    ensemble : str, default 'fldr'
        stations are neighbours only while this key stays the same
    xkey : str, optional
        header key of their positions; default the coordinates, in a well gelev
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down

    Returns
    -------
    Data
        In the form and shape of `data`.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", noise=0.01)
    >>> bool((supolar.mend_channels(shot).data == shot.data).all())
    True
    """

def orient(
    data: Data,
    *,
    tablekey: str | Sequence[str] | None = None,
    to: str | None = None,
    arrival: str = 'down',
    well: str | PathLike[str] | None = None,
    depthkey: str | None = None,
    wellhead: Sequence[float] | None = None,
    ensemble: str | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> dict[str, Any]:
    """Find the angles that turn each station towards its first arrival, as supolrot orient=1 does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    to : str, optional
        radial or ray, from the coordinates; or zne: up, north, east
    arrival : str, default 'down'
        it goes down, as in a VSP, or up
    well : str | PathLike[str], optional
        z lies along a deviated well: keys, for the receivers' coordinates, or a table of depth, inclination,
        azimuth
    depthkey : str, optional
        header key that holds the depth along a surveyed well; if gelev, then gx and gy are the well's head
        (with well=)
    wellhead : Sequence[float], in m, optional
        X,Y,ELEVATION of a survey's depth 0, to find receivers on it; default: by gelev alone, from elevation 0
        (with well=)
    ensemble : str, optional
        key whose runs of stations each show the well; default all (with well='keys')
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each station; a single value if `data` has no station axis. Data with
        headers also give station and its keys.
        angle (degrees) puts the arrival's horizontal motion on x, and tilt its ray on z: `rotate` takes both.
        quality and polarity, from 0 to 1, say how well the angle and its choice between opposites are known.

    Examples
    --------
    >>> vsp = supolar.synthetic("vsp", stations=4)
    >>> bool(abs(supolar.orient(vsp)["angle"] - vsp.truth["angle"]).max() < 0.1)
    True
    """

def orientation_log(
    data: Data,
    second: Data = None,
    *,
    method: str = 'eigen',
    maxlag: float | None = None,
    f: Sequence[float] | None = None,
    refine: bool = True,
    windows: int = 1,
    slide: float | None = None,
    baz: float | ArrayLike | None = None,
    xaz: float | ArrayLike | None = None,
    srckey: str | None = None,
    sources: Sequence[int] = (1, 2),
    sl: float = 0.0,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Array:
    """Give the fast direction at every sample of four-component data, as supolsplit format=log does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    second : Data
        For four components: the same stations from the source along y, `data` being from the source along x.
    method : str, default 'eigen'
        the measurement
        - eigen: least l2 once the splitting is undone (Silver & Chan)
        - xcorr: greatest correlation of the fast with the slow wave
        - complex: the first plateau in the phase of x + iy, and its length (Li & Crampin)
        - transverse: least energy across the radial, for a wave that began along it, as PS and SKS do
    maxlag : float, in s, optional
        longest delay tried, in s; default a quarter of the window
    f : Sequence[float], in Hz, optional
        LO,HI: band in Hz to measure in; default: up to where white noise takes over
    refine : bool, default True
        False gives the plateau as it is read, not the nearest minimum of l2 (with method='complex')
    windows : int, default 1
        N tries N starts by N ends of the window, and gives the most stable
    slide : float, in s, optional
        how far in s those lie either side of its own; default a fifth of the window
    baz : float | ArrayLike, in degrees, optional
        the source's direction from the sensor, in place of the coordinates'
    xaz : float | ArrayLike, in degrees, optional
        x's azimuth; default north, or the radial if x is coded as rotated
    srckey : str, optional
        header key that tells two sources apart, if they are in one stream
    sources : Sequence[int], default (1, 2)
        its values for those along x and y (with srckey=)
    sl : float, in s, default 0.0
        length in s over which the log is smoothed
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    array
        Degrees from x towards y, shaped (station, sample), or (sample,) if `data` has no station axis.

    References
    ----------
    Li & Crampin (1991), on complex component analysis; and after Silver & Chan (1991) and Alford (1986).
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> both = supolar.synthetic("split", fast=30, sources=2)
    >>> round(float(supolar.orientation_log(both[0], both[1])[0, 250]))
    30
    """

def pick(
    data: Data,
    *,
    setkey: str = 'tstat',
    setunit: float | None = None,
    shift: float = 0.0,
    wl: float | str = 0.05,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    dt: float | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Put each station's first break, or a pick that is given, in a header key, as supolpick does.

    Parameters
    ----------
    data : Data
        A Dataset, or an ObsPy Stream that was read from SU or SEG-Y. It is not changed.
    setkey : str, default 'tstat'
        header key that gets the pick
    setunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key
    shift : float, in s, default 0.0
        seconds that are added to each pick first
    wl : float | str, in s, default 0.05
        length in s of the window in which the rise of a first break is measured, or auto
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        In the form and shape of `data`.

    Examples
    --------
    >>> supolar.pick(supolar.synthetic("vsp", stations=2), picks=[0.18, 0.19]).key("tstat").tolist()
    [180.0, 190.0]
    """

def plot_hodogram(
    data: Data,
    *,
    station: int | str | Sequence[int] | None = None,
    method: str = 'cov',
    gamma: float = 0.5,
    plane: str = 'zy',
    noise: Sequence[float | str | datetime] | None = None,
    nnoise: int = 1,
    nsta: int = 1,
    ensemble: str = 'fldr',
    title: str | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Figure:
    """Draw the path of the ground in one window, seen in three planes, as suhodo does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    station : int | str | Sequence[int], optional
        stations to take, counted from 1, as in 1,4,10-12
    method : str, default 'cov'
        the estimator: cov, data, error, complex, energy, dls
    gamma : float, default 0.5
        the power in lin
    plane : str, default 'zy'
        zy, zx or xy; with two components the default is theirs
    noise : Sequence[float | str | datetime], in s, optional
        T1,T2: subtract the covariance of this signal-free interval
    nnoise : int, default 1
        stations over which that covariance is averaged; odd (with noise=)
    nsta : int, default 1
        neighbouring stations whose covariances are averaged; odd
    ensemble : str, default 'fldr'
        stations are neighbours only while this key stays the same
    title : str, optional
        the figure's title
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    matplotlib.figure.Figure
        A row for each station; without `station`, for the first six.

    References
    ----------
    Hearn & Hendrick (1999), A review of single-station time-domain polarisation analysis techniques.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> figure = supolar.plot_hodogram(supolar.synthetic("plane"), station=1, tmin=0.2, tmax=0.3)
    >>> len(figure.subfigs)
    1
    """

def plot_section(
    data: Data,
    *,
    type: str | None = None,
    attr: str | Sequence[str] | None = None,
    freqs: Sequence[float] | None = None,
    cycles: float = 1.0,
    periods: float = 4.0,
    segment: float | None = None,
    transient: float = 4.0,
    station: int | str | Sequence[int] | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    xkey: str = 'station',
    group: bool = True,
    perc: float = 99.5,
    clip: float | None = None,
    fade: bool = True,
    method: str = 'cov',
    wl: float | str = 0.05,
    gamma: float = 0.5,
    plane: str | None = None,
    v: float | Sequence[float] | None = None,
    thickness: float | Sequence[float] | None = None,
    vfile: str | PathLike[str] | None = None,
    vpvs: float | None = None,
    title: str | None = None,
    labels: str | Sequence[str] | None = None,
    show: str | None = None,
    marks: str | dict[str, float] | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    frombaz: float | ArrayLike | None = None,
    xaz: float | None = None,
    mindop: float = 0.6,
    motion: str = 'velocity',
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Figure:
    """Draw stations side by side, or their attributes in colour, as supolplot does.

    `data` may be a dict of several by their labels, or a list with `labels`: they are compared on one scale.
    type='curve' draws attributes under the seismogram. With `freqs`, draw a station's attributes in time and
    frequency; with type='curve' too, against frequency alone.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    type : str, optional
        the display
        - wiggle: the components side by side at one scale; the default up to 150 stations
        - image: the same in colour; the default for more
        - attr: attributes with colour bars; the default with attr=, and for supolattr's output
        - phase: amplitude wiggles of the complex component over its phase, modulo 180 (Li & Crampin)
        - vectors: a dash along each axis in plane=, as long as lin/(1 + (spread/10)^2) (Capizzi)
        - offline: linear energy in y and depth, summed along the line (Zheng)
        - tf: attributes in time and frequency, under the seismogram; the default with freqs=
        - curve: attributes as curves under the seismogram; with freqs=, those of the time from tmin= to tmax=
        against frequency, with their spread
    attr : str | Sequence[str], optional
        attributes, as for supolattr (with type='attr' or 'tf' or 'curve')
    freqs : Sequence[float], in Hz, optional
        LO,HI,N: work at N frequencies from LO to HI Hz, even in their logarithm
    cycles : float, default 1.0
        the Gaussian window's width in periods; more sharpens frequency and blurs time (with freqs=)
    periods : float, default 4.0
        periods over which the covariance is averaged (with freqs=)
    segment : float, in s, optional
        for ambient noise: draw H/V in segments of so many seconds, and its peak (with freqs=)
    transient : float, default 4.0
        a segment has a transient if its loudest moment is this many times that of most; 0 keeps all (with
        segment=)
    station : int | str | Sequence[int], optional
        stations to take, counted from 1, as in 1,4,10-12
    tmin : float | str | datetime, in s, optional
        first time to draw, in s or UTC
    tmax : float | str | datetime, in s, optional
        last
    xkey : str, default 'station'
        header key that places the stations, or depth, or auto; if it is not given they are spaced evenly, and
        labelled as by auto
    group : bool, default True
        False draws all traces in one panel, as they come (with type='wiggle' or 'image')
    perc : float, default 99.5
        percentile of amplitude that sets the scale (with type='wiggle' or 'image' or 'phase')
    clip : float, optional
        that amplitude itself, to give figures one scale
    fade : bool, default True
        False does not fade unreliable directions (with type='attr' or 'tf' or 'curve')
    method : str, default 'cov'
        the estimator, as for supolattr (with type='attr' or 'vectors' or 'offline' or 'curve')
    wl : float | str, in s, default 0.05
        its window in s, or auto (with type='attr' or 'vectors' or 'offline' or 'curve')
    gamma : float, default 0.5
        the power in lin
    plane : str, optional
        zy, zx or xy; default xy for phase, zx for vectors, else as for supolattr
    v : float | Sequence[float], in m/s, optional
        velocity in m/s; for layers, one for each from the top down (with type='offline')
    thickness : float | Sequence[float], in m, optional
        in m, of each layer but the last (with type='offline')
    vfile : str | PathLike[str], optional
        table in place of both: columns thickness (or top, or bottom) and v (with type='offline')
    vpvs : float, optional
        Vp/Vs at a free surface, to correct the angles for it (with type='offline')
    title : str, optional
        the figure's title
    labels : str | Sequence[str], optional
        a name for each input, with commas between; default: the files' names
    show : str, optional
        the components to draw, as in zx; default: all that are not empty (with type='wiggle' or 'image' or
        'curve')
    marks : str | dict[str, float], optional
        times to mark with a named line, as in P:4.7,S:6.2
    pickkey : str, optional
        header key, or SAC's a, o or t0 to t9, whose picks are drawn (with no freqs=)
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    frombaz : float | ArrayLike, in degrees, optional
        where the waves come from, from x towards y; default: by the coordinates, or else by the rotation
    xaz : float, in degrees, optional
        with coordinates: where x points, clockwise from north; default north, or along the line if sy and gy
        are 0 (with no frombaz=)
    mindop : float, default 0.6
        least degree of polarisation of motion that is given a type
    motion : str, default 'velocity'
        what z, x and y hold, where the stations have rates of rotation too
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and its `savefig` saves it.

    Examples
    --------
    >>> figure = supolar.plot_section(supolar.synthetic("vsp"), attr=["lin", "dip"], wl=0.03)
    >>> [axes.get_title() for axes in figure.axes[:2]]
    ['lin', 'dip']
    >>> shot = supolar.synthetic("groundroll")
    >>> figure = supolar.plot_section({"before": shot, "after": supolar.filter_shape(shot, type="groundroll")})
    >>> [axes.get_title() for axes in figure.axes[:2]], figure.axes[-1].get_xlabel()
    (['before', 'after'], 'offset (m)')
    """

def plot_sensors(
    data: Data,
    *,
    wave: str = 'p',
    sensorkey: str | Sequence[str] | None = None,
    rays: str = 'auto',
    arrival: str | None = None,
    f: Sequence[float] = (0.02, 0.04),
    pressure: bool | str = 'auto',
    xaz: float | None = None,
    eventkey: str = 'fldr',
    well: str | PathLike[str] | None = None,
    depthkey: str | None = None,
    wellhead: Sequence[float] | None = None,
    sensor: int | None = None,
    title: str | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Figure:
    """Draw one sensor's measured against its predicted azimuths, and a map of all, as supolorient format=png does.

    Parameters
    ----------
    data : Data
        A Dataset from `read` or `synthetic`, or an ObsPy Stream. It is not changed.
    wave : str, default 'p'
        p, the first arrival; or rayleigh
    sensorkey : str | Sequence[str], optional
        header keys that name a sensor; default gx,gy,gelev, or if those are 0, tracf
    rays : str, default 'auto'
        what is known of the rays
        - auto: straight where the source is well above or below a sensor and its arrivals fit that; otherwise
        bent
        - straight: try for all three of each sensor's axes, however flat its rays
        - bent: only the azimuths are known, as on land and from earthquakes: sensors are taken as upright
        - unknown: the events have no positions: sensors are oriented relative to the first
    arrival : str, optional
        without pressure or steep rays: the wave goes down, or up; default down if the source is well above
        (with wave='p')
    f : Sequence[float], in Hz, default (0.02, 0.04)
        LO,HI: the Rayleigh wave's band in Hz (with wave='rayleigh')
    pressure : bool | str, default 'auto'
        auto uses any pressure that the first stations have; 1 insists on it; 0 leaves it aside (with wave='p')
    xaz : float, in degrees, optional
        where each x was meant to point, if known: it tells swapped from reversed
    eventkey : str, default 'fldr'
        for events without positions: the key that an event's stations share
    well : str | PathLike[str], optional
        z lies along a deviated well: keys, for the receivers' coordinates, or a table of depth, inclination,
        azimuth
    depthkey : str, optional
        header key that holds the depth along a surveyed well; if gelev, then gx and gy are the well's head
        (with well=)
    wellhead : Sequence[float], in m, optional
        X,Y,ELEVATION of a survey's depth 0, to find receivers on it; default: by gelev alone, from elevation 0
        (with well=)
    sensor : int, optional
        the row whose arrivals are drawn; default the one that fits worst
    title : str, optional
        the figure's title
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with wave='p')
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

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

def plot_splitting(
    data: Data,
    second: Data = None,
    *,
    method: str = 'eigen',
    maxlag: float | None = None,
    f: Sequence[float] | None = None,
    refine: bool = True,
    windows: int = 1,
    slide: float | None = None,
    stackkey: str | None = None,
    baz: float | ArrayLike | None = None,
    xaz: float | ArrayLike | None = None,
    srckey: str | None = None,
    sources: Sequence[int] = (1, 2),
    station: int | str | Sequence[int] | None = None,
    view: str = 'gathers',
    bins: float | Sequence[float] | None = None,
    title: str | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    cdp: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Figure:
    """Draw what a splitting measurement is judged by, as supolsplit format=png does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    second : Data
        For four components: the same stations from the source along y, `data` being from the source along x.
    method : str, default 'eigen'
        the measurement
        - eigen: least l2 once the splitting is undone (Silver & Chan)
        - xcorr: greatest correlation of the fast with the slow wave
        - complex: the first plateau in the phase of x + iy, and its length (Li & Crampin)
        - transverse: least energy across the radial, for a wave that began along it, as PS and SKS do
    maxlag : float, in s, optional
        longest delay tried, in s; default a quarter of the window
    f : Sequence[float], in Hz, optional
        LO,HI: band in Hz to measure in; default: up to where white noise takes over
    refine : bool, default True
        False gives the plateau as it is read, not the nearest minimum of l2 (with method='complex')
    windows : int, default 1
        N tries N starts by N ends of the window, and gives the most stable
    slide : float, in s, optional
        how far in s those lie either side of its own; default a fifth of the window
    stackkey : str, optional
        one fit and one row for all stations that share this key: a bin's traces, or a sensor's events
    baz : float | ArrayLike, in degrees, optional
        the source's direction from the sensor, in place of the coordinates'
    xaz : float | ArrayLike, in degrees, optional
        x's azimuth; default north, or the radial if x is coded as rotated
    srckey : str, optional
        header key that tells two sources apart, if they are in one stream
    sources : Sequence[int], default (1, 2)
        its values for those along x and y (with srckey=)
    station : int | str | Sequence[int], optional
        stations to take, counted from 1, as in 1,4,10-12
    view : str, default 'gathers'
        the figure of bins (with stackkey=)
        - gathers: a bin's radial and transverse by azimuth, before and after, and how well each trial fits
        - map: all bins' fast directions and delays
    bins : float | Sequence[float], optional
        values of stackkey= whose gathers are drawn; default the first two (with view='gathers') (with
        stackkey=)
    title : str, optional
        the figure's title
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    cdp : float | ArrayLike, optional
        without headers: each station's; those that agree are stacked
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    matplotlib.figure.Figure
        For each station, or the first three: waveforms and hodograms before and after the splitting is undone,
        and the error surface. With `stackkey`: the gathers of some bins by azimuth, or a map of all.

    References
    ----------
    Li & Crampin (1991), on complex component analysis; and after Silver & Chan (1991) and Alford (1986).
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> record = supolar.synthetic("split", fast=30, delay=0.012, noise=0.01, band=(5, 80))
    >>> len(supolar.plot_splitting(record, tmin=0.2, tmax=0.32).subfigs)
    1
    """

def prepare(
    data: Data,
    *,
    demean: bool | None = None,
    detrend: bool = False,
    taper: float | None = None,
    f: Sequence[float] | None = None,
    resample: float | None = None,
    dt: float | None = None,
) -> Data:
    """Remove the mean or trend, taper, band-pass and resample, every trace alike, as supolprep does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    demean : bool, optional
        True removes each trace's mean; by default an offset is only kept from making the ends ring
    detrend : bool, default False
        True removes its best straight line
    taper : float, in s, optional
        length in s at each end over which it fades in and out, as a cosine
    f : Sequence[float], in Hz, optional
        corners in Hz of a zero-phase filter: 0 at the first and last, 1 between the other two
    resample : float, in s, optional
        the new sample interval in s; what would alias is removed first
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own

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

def read(
    source: str | PathLike[str] | Sequence[str | PathLike[str]] | Data,
    *,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    scale: str = 'auto',
    metres: bool = False,
    channels: Sequence[str] | None = None,
    to: str | None = None,
    inventory: str | PathLike[str] | Any | None = None,
    response: str | None = None,
    prefilt: Sequence[float] | None = None,
    zero: str = 'file',
    align: bool = False,
    overlap: str = 'error',
    coords: Sequence[str] | None = None,
    maxns: int = 65535,
    pad: bool = False,
    events: str | PathLike[str] | Any | None = None,
    phase: str | None = None,
    earth: str = 'iasp91',
    v: float | None = None,
    aux: str = 'drop',
    rotation: bool = False,
    infmt: str | None = None,
    endian: str | None = None,
    ns: int | None = None,
    dt: float | None = None,
    sampfmt: int | str | None = None,
    sampendian: str | None = None,
    layout: str | PathLike[str] | None = None,
) -> Dataset:
    """Read files whole: SU, SEG-Y and the waveform formats that supolcat reads through ObsPy.

    The traces of SU and SEG-Y keep their order and their headers. Functions find the stations by the keywords
    given here, unless they are given others.

    Parameters
    ----------
    source : str | PathLike[str] | Sequence[str | PathLike[str]] | Data
        A file's name, several, or an ObsPy Stream.
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside
    tmin : float | str | datetime, in s, optional
        first time to keep: in s, or in UTC as 2021-03-07T00:11:39; with events=, default -60
    tmax : float | str | datetime, in s, optional
        last; with events=, default 600
    scale : str, default 'auto'
        stated factors: auto applies those that a direction needs; all; none; divide by SAC's scale; gain also
        removes SEG-Y's instrument gain
    metres : bool, default False
        True converts lengths that the file says are in feet
    channels : Sequence[str], optional
        channel codes, or their last letters, for z,x,y; all takes every channel as a trace of no component
    to : str, optional
        zne turns to true up, north and east by the stated directions
    inventory : str | PathLike[str] | Any, optional
        StationXML or dataless SEED: sensitivities, directions and coordinates; it implies to='zne'
    response : str, optional
        remove the inventory's whole responses, leaving displacement, velocity or acceleration in SI units (with
        inventory=)
    prefilt : Sequence[float], in Hz, optional
        F1,F2,F3,F4: keep F2 to F3 Hz when doing so, tapering to F1 and F4; default: a water level of 60 dB
        (with response=)
    zero : str, default 'file'
        time 0 is the file's own if it has one, else the first sample of all; or first; or that of each event
    align : bool, default False
        True trims and interpolates all stations of an event to the same instants
    overlap : str, default 'error'
        overlapping samples that differ are an error, or those that begin first are kept
    coords : Sequence[str], optional
        SAC headers that hold easting and northing in m; default stlo,stla
    maxns : int, default 65535
        a longer record from ObsPy is cut into consecutive stations
    pad : bool, default False
        True fills traces with zeros to the length of the longest, as SU's programs need
    events : str | PathLike[str] | Any, optional
        QuakeML, another catalogue that ObsPy reads, or a table of time, latitude, longitude and depth in km:
        each event is cut out at each sensor
    phase : str, optional
        as P, S or SKS: its pick, or else its predicted time, is time 0 and pick a; default: the origin time is
        0 (with events=)
    earth : str, default 'iasp91'
        the model that predicts it (with phase=) (with no v=)
    v : float, in m/s, optional
        for local events: the phase's velocity in m/s along a straight ray, in place of a model (with phase=)
    aux : str, default 'drop'
        keep takes the pressure channels of recordings too
    rotation : bool, default False
        True keeps rates of rotation (channels ?J?, or trid 39 to 41) with their station
    infmt : str, optional
        su, segy, mseed3, saf, passcal, text, or ObsPy's name, as mseed or sac; default: recognised from the
        content
    endian : str, optional
        byte order: big, little or native; default: recognised
    ns : int, optional
        samples per trace, in place of what the headers say
    dt : float, in s, optional
        sample interval in s, likewise
    sampfmt : int | str, optional
        sample format, likewise: ibm, ieee, ieee64, int16 and so on, or SEG-Y's code
    sampendian : str, optional
        byte order of the samples, if not that of the headers
    layout : str | PathLike[str], optional
        table of further or moved trace header keys: NAME BYTE TYPE on each line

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

def rotate(
    data: Data,
    angle: float | ArrayLike = 0.0,
    tilt: float | ArrayLike = 0.0,
    inv: bool = False,
    *,
    table: str | PathLike[str] | dict[str, Any] | None = None,
    tablekey: str | Sequence[str] | None = None,
    anglekey: str | None = None,
    angleunit: float = 1.0,
    to: str | None = None,
    xaz: float | None = None,
    yaz: float | None = None,
    orient: bool = False,
    arrival: str = 'down',
    well: str | PathLike[str] | None = None,
    depthkey: str | None = None,
    wellhead: Sequence[float] | None = None,
    ensemble: str | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Rotate the components, as supolrot does.

    x turns towards y by `angle`, and then z towards the new x by `tilt`; each is one value, or one for each
    station. `to` takes them from the coordinates instead, and `orient` from the first arrival. `table` may be what
    `sensor_frames` gives. A Stream keeps its channel codes, but for to='zne'.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    angle : float | ArrayLike, in degrees, default 0.0
        turn x towards y by this
    tilt : float | ArrayLike, in degrees, default 0.0
        turn z towards the new x by this; for an upgoing ray, its incidence
    inv : bool, default False
        True undoes the rotation
    table : str | PathLike[str] | dict[str, Any], optional
        table with a column angle, and perhaps tilt; with to=, xaz, or supolorient's
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    anglekey : str, optional
        header key that holds the angle; with to=, the x sensor's azimuth
    angleunit : float, in degrees, default 1.0
        degrees in its unit (with anglekey=)
    to : str, optional
        radial or ray, from the coordinates; or zne: up, north, east
    xaz : float, in degrees, optional
        the x sensor's azimuth, clockwise from north (with to=)
    yaz : float, in degrees, optional
        the y sensor's; default xaz + 90 (with to=)
    orient : bool, default False
        True finds the angle from the first arrival
    arrival : str, default 'down'
        it goes down, as in a VSP, or up (with orient=True)
    well : str | PathLike[str], optional
        z lies along a deviated well: keys, for the receivers' coordinates, or a table of depth, inclination,
        azimuth
    depthkey : str, optional
        header key that holds the depth along a surveyed well; if gelev, then gx and gy are the well's head
        (with well=)
    wellhead : Sequence[float], in m, optional
        X,Y,ELEVATION of a survey's depth 0, to find receivers on it; default: by gelev alone, from elevation 0
        (with well=)
    ensemble : str, optional
        key whose runs of stations each show the well; default all (with well='keys')
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0 (with
        orient=True)
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl (with orient=True)
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9 (with orient=True)
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with orient=True) (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
        (with orient=True)
    pickphase : str, optional
        take only the rows that have this in a column phase (with orient=True) (with picks=)
    autopick : bool, default False
        True picks the first break (with orient=True)
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with orient=True) (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period (with orient=True)
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        In the form and shape of `data`.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> round(float(supolar.hodogram(supolar.rotate(shot, 20))["azimuth"][0]))
    10
    """

def sensor_frames(
    data: Data,
    *,
    wave: str = 'p',
    sensorkey: str | Sequence[str] | None = None,
    rays: str = 'auto',
    arrival: str | None = None,
    f: Sequence[float] = (0.02, 0.04),
    pressure: bool | str = 'auto',
    xaz: float | None = None,
    eventkey: str = 'fldr',
    well: str | PathLike[str] | None = None,
    depthkey: str | None = None,
    wellhead: Sequence[float] | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> dict[str, Array]:
    """Find how each sensor lies, from all of its shots or events, as supolorient does.

    Parameters
    ----------
    data : Data
        A Dataset from `read` or `synthetic`, or an ObsPy Stream. It is not changed.
    wave : str, default 'p'
        p, the first arrival; or rayleigh
    sensorkey : str | Sequence[str], optional
        header keys that name a sensor; default gx,gy,gelev, or if those are 0, tracf
    rays : str, default 'auto'
        what is known of the rays
        - auto: straight where the source is well above or below a sensor and its arrivals fit that; otherwise
        bent
        - straight: try for all three of each sensor's axes, however flat its rays
        - bent: only the azimuths are known, as on land and from earthquakes: sensors are taken as upright
        - unknown: the events have no positions: sensors are oriented relative to the first
    arrival : str, optional
        without pressure or steep rays: the wave goes down, or up; default down if the source is well above
        (with wave='p')
    f : Sequence[float], in Hz, default (0.02, 0.04)
        LO,HI: the Rayleigh wave's band in Hz (with wave='rayleigh')
    pressure : bool | str, default 'auto'
        auto uses any pressure that the first stations have; 1 insists on it; 0 leaves it aside (with wave='p')
    xaz : float, in degrees, optional
        where each x was meant to point, if known: it tells swapped from reversed
    eventkey : str, default 'fldr'
        for events without positions: the key that an event's stations share
    well : str | PathLike[str], optional
        z lies along a deviated well: keys, for the receivers' coordinates, or a table of depth, inclination,
        azimuth
    depthkey : str, optional
        header key that holds the depth along a surveyed well; if gelev, then gx and gy are the well's head
        (with well=)
    wellhead : Sequence[float], in m, optional
        X,Y,ELEVATION of a survey's depth 0, to find receivers on it; default: by gelev alone, from elevation 0
        (with well=)
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with wave='p')
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each sensor: its keys, shots, xaz (degrees from north), xaz_error (at 95 %),
        tilt, tiltaz, misfit, flags, the direction cosines zu to ye, and the rest of supolorient's. What is not known
        is NaN. `rotate` takes it as `table`, with to='zne'.

    References
    ----------
    For wave='rayleigh', after Stachnik et al. (2012).
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> nodes = supolar.synthetic("nodes", stations=3)
    >>> found = supolar.sensor_frames(nodes)
    >>> bool(abs(found["xaz"] - nodes.truth["xaz"][:3]).max() < 0.1)
    True
    >>> supolar.rotate(nodes, table=found, to="zne").data.shape
    (210, 3, 801)
    """

def separate(
    data: Data,
    scalar: bool = False,
    *,
    method: str | None = None,
    wave: int | str | Sequence[int | str] | None = None,
    angles: Sequence[float] | None = None,
    mode: str = 'pass',
    ensemble: str = 'fldr',
    xkey: str | None = None,
    xaz: float | None = None,
    damp: float | None = None,
    nwaves: int = 2,
    nsta: int | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    wl: float | str | None = None,
    f: Sequence[float] | None = None,
    slow: Sequence[float] | None = None,
    refine: bool = True,
    smax: float | None = None,
    denoise: bool = True,
    vp: float | None = None,
    vs: float | None = None,
    geometry: str = 'surface',
    direction: str | None = None,
    cal: float | None = None,
    vwater: float = 1500.0,
    xpos: str | None = None,
    taper: float = 5.0,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    p: ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Keep or remove waves that cross an array, by their slowness and polarisation, as supolsep does.

    With method='pz', keep the up- or downgoing waves at the sea floor, from pressure and z.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    scalar : bool, default False
        True gives one trace for each station: the wave's amplitude
    method : str, optional
        transfer, modal or pz; default transfer, or modal if vp= is given
    wave : int | str | Sequence[int | str], optional
        numbers, or p, s, rayleigh (with method='transfer' or 'modal')
    angles : Sequence[float], in degrees, optional
        LO,HI: choose waves by their angle (with method='transfer' or 'modal')
    mode : str, default 'pass'
        reject writes the input less the waves
    ensemble : str, default 'fldr'
        an array is the run of stations over which this key stays the same
    xkey : str, optional
        header key of their positions; default gx and gy together, in a VSP gelev
    xaz : float, in degrees, optional
        roughly where an in-line x points, clockwise from north; default: where signed offsets rise, or east
        (with method='transfer' or 'modal') (with geometry='surface')
    damp : float, optional
        damping of the solution; default 0.0001, for modal 0.01 (with method='transfer' or 'modal')
    nwaves : int, default 2
        waves in a window (with method='transfer')
    nsta : int, optional
        stations in a sliding window; default the ensemble, for pz 5 (with method='transfer' or 'pz')
    tmin : float, in s, optional
        start of the time window in s; outside it there are no waves; for pz, of the calibration's (with
        method='transfer' or 'pz')
    tmax : float, in s, optional
        its end (with method='transfer' or 'pz')
    wl : float | str, in s, optional
        length in s of windows that slide within it by half of this, or auto; for pz, of the first arrival (with
        method='transfer' or 'pz')
    f : Sequence[float], in Hz, optional
        LO,HI: the band in Hz; default all (with method='transfer')
    slow : Sequence[float], in s/m, optional
        LO,HI: choose waves by their slowness in s/m (with method='transfer')
    refine : bool, default True
        False stops at the paper's transfer matrix, without the joint fit (with method='transfer')
    smax : float, in s/m, optional
        greatest slowness scanned; default twice the unaliased (with method='transfer') (with refine=True)
    denoise : bool, default True
        False leaves out the Wiener filter on the rebuilt waves (with method='transfer')
    vp : float, in m/s, optional
        P velocity at the receivers, m/s (with method='modal')
    vs : float, in m/s, optional
        S velocity there (with method='modal')
    geometry : str, default 'surface'
        a line on a free surface, or a vertical well (with method='modal')
    direction : str, optional
        only upgoing or downgoing waves, in a VSP or for pz
    cal : float, optional
        pressure over z in an upgoing vertical wave; default: from the data (with method='pz')
    vwater : float, in m/s, default 1500.0
        the speed of sound in the water (with method='pz')
    xpos : str, optional
        which way xkey= increases; default up for gelev, else down (with geometry='vsp')
    taper : float, in degrees, default 5.0
        degrees outside angles= over which the weight falls to 0 (with method='modal')
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    p : ArrayLike, optional
        with an array of motion: the pressure, shaped (station, sample) or (sample,)
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        In the form and shape of `data`. With `scalar`, an array shaped (station, sample).

    References
    ----------
    Capizzi, De Luca & Vitale (2003), Polarization analysis on three-component seismic data.
    Stewart, Directional filtering using multicomponent seismic arrays.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> line = supolar.synthetic("plane", t=(0.3, 0.35), slow=(0.0004, -0.001), angle=(60, 160))
    >>> first = supolar.separate(line, nwaves=2, slow=(0, 0.001))
    >>> round(float(supolar.hodogram(first, plane="zx")["angle"][10]))
    60
    """

def spectra(
    data: Data,
    attr: str | Sequence[str] = 'lin',
    *,
    segment: float | None = None,
    transient: float = 4.0,
    station: int | str | Sequence[int] | None = None,
    gamma: float = 0.5,
    freqs: Sequence[float] | None = None,
    cycles: float = 1.0,
    periods: float = 4.0,
    wl: float | str = 0.05,
    plane: str = 'zy',
    noise: Sequence[float | str | datetime] | None = None,
    nnoise: int = 1,
    nsta: int = 1,
    ensemble: str = 'fldr',
    slow: float | Sequence[float] | None = None,
    xkey: str = 'gx',
    frombaz: float | ArrayLike | None = None,
    xaz: float | None = None,
    mindop: float = 0.6,
    motion: str = 'velocity',
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    rates: ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> dict[str, Array]:
    """Measure the polarisation of a window of time at each frequency, as supolattr format=table does.

    `freqs` is needed. Without `tmin`, `tmax` or a pick, the window is the whole trace.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    attr : str | Sequence[str], default 'lin'
        the attributes to write
        - lin: the method's linearity
        - azimuth: of the axis, from x towards y; degrees
        - dip: of the axis above the horizontal; degrees
        - incidence: of the axis from the vertical; degrees
        - baz: back-azimuth of an upgoing P wave; degrees
        - angle: of the axis in plane=; degrees
        - reliability: of the azimuth: lin cos(dip)
        - ez: the axis's upward component
        - ex: the axis's x component
        - ey: the axis's y component
        - l1: the largest eigenvalue
        - l2: the middle eigenvalue
        - l3: the smallest eigenvalue
        - rect: 1 - ((l2+l3)/(2 l1))^gamma (Jurkevics)
        - planarity: 1 - 2 l3/(l1+l2)
        - e21: sqrt(l2/l1)
        - e31: sqrt(l3/l1)
        - e32: sqrt(l3/l2)
        - tau: global polarisation (Samson)
        - dop: degree of polarisation: tau^2
        - flatness: 1 - 3 e31/(1+e21+e31)
        - lincoef: 1 - 1.5 (e21+e31)/(1+e21+e31)
        - eigamp: sqrt(l1)
        - rms: sqrt(l1+l2+l3)
        - amp: the length of the sample's vector
        - ellip: minor over major axis
        - sense: 1 prograde, -1 retrograde, 0 neither, in zx for travel towards +x
        - spread: scatter of the axis over the window and nsta=; degrees
        - slowness: the best of slow=(LO, HI, N); s/m
        - semblance: of the vector beam that slow= aligns
        - camp: amplitude of the complex component
        - cphase: phase of the complex component; degrees
        - cfreq: frequency of the complex component; Hz
        - effective: cphase at maxima of camp, held; degrees
        - hv: horizontal over vertical amplitude: sqrt((Mxx+Myy)/(2 Mzz))
        - rbaz: back-azimuth of a retrograde Rayleigh wave; degrees
        - flowaz: where energy flows, from x towards y; needs pressure; degrees
        - flowdip: of that flow above the horizontal; below 0 it goes down; degrees
        - flow: its share of the energy: 1 for one wave, 0 for a standing one
        - wavetype: 0 none, 1 P, 2 SV, 3 SH or Love, 4 retrograde and 5 prograde Rayleigh
        - shbaz: back-azimuth of SH and Love waves, by rotation; degrees
        - shvel: their phase velocity; m/s
        - shfit: how well they fit: a correlation
        - psvbaz: back-azimuth of P, SV and Rayleigh waves, by rotation; degrees
        - psvvel: their phase velocity; m/s
        - psvfit: how well they fit: a correlation
    segment : float, in s, optional
        for ambient noise: average the spectra of segments of so many seconds, leaving out those with a
        transient (with freqs=)
    transient : float, default 4.0
        a segment has a transient if its loudest moment is this many times that of most; 0 keeps all (with
        segment=)
    station : int | str | Sequence[int], optional
        stations to take, counted from 1, as in 1,4,10-12
    gamma : float, default 0.5
        the power in lin
    freqs : Sequence[float], in Hz, optional
        LO,HI,N: work at N frequencies from LO to HI Hz, even in their logarithm
    cycles : float, default 1.0
        the Gaussian window's width in periods; more sharpens frequency and blurs time (with freqs=)
    periods : float, default 4.0
        periods over which the covariance is averaged (with freqs=)
    wl : float | str, in s, default 0.05
        window length in s, made an odd number of samples; auto follows the period
    plane : str, default 'zy'
        zy, zx or xy; with two components the default is theirs
    noise : Sequence[float | str | datetime], in s, optional
        T1,T2: subtract the covariance of this signal-free interval
    nnoise : int, default 1
        stations over which that covariance is averaged; odd (with noise=)
    nsta : int, default 1
        neighbouring stations whose covariances are averaged; odd
    ensemble : str, default 'fldr'
        stations are neighbours only while this key stays the same
    slow : float | Sequence[float], in s/m, optional
        slowness in s/m that aligns them; LO,HI,N tries N at each sample
    xkey : str, default 'gx'
        header key of their positions; unless it is given, gx and gy both count (with slow=)
    frombaz : float | ArrayLike, in degrees, optional
        where the waves come from, from x towards y; default: by the coordinates, or else by the rotation
    xaz : float, in degrees, optional
        with coordinates: where x points, clockwise from north; default north, or along the line if sy and gy
        are 0 (with no frombaz=)
    mindop : float, default 0.6
        least degree of polarisation of motion that is given a type
    motion : str, default 'velocity'
        what z, x and y hold, where the stations have rates of rotation too
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    rates : ArrayLike, optional
        with an array of motion: the rates of rotation about z, x and y in rad/s, in the same shape
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    dict of arrays
        Columns by name, with a row for each station and frequency: station (and its keys, for data with headers),
        frequency (Hz), each name in `attr`, then NAME_low and NAME_high of each, which lie one standard deviation
        over time to either side, and the window as tmin and tmax (s).

    References
    ----------
    After Stockwell et al. (1996) for the transform, and Pinnegar (2006) for its ellipses.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", azimuth=30, dip=60)
    >>> found = supolar.spectra(shot, "dip", freqs=(10, 40, 3), station=1)
    >>> found["frequency"].tolist(), found["dip"].round().tolist()
    ([10.0, 20.0, 40.0], [60.0, 60.0, 60.0])
    """

def splitting(
    data: Data,
    second: Data = None,
    *,
    method: str = 'eigen',
    maxlag: float | None = None,
    f: Sequence[float] | None = None,
    refine: bool = True,
    windows: int = 1,
    slide: float | None = None,
    stackkey: str | None = None,
    baz: float | ArrayLike | None = None,
    xaz: float | ArrayLike | None = None,
    srckey: str | None = None,
    sources: Sequence[int] = (1, 2),
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    cdp: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> dict[str, Any]:
    """Measure shear-wave splitting in a window that holds both waves, as supolsplit does.

    In anisotropic rock a shear wave parts into a fast and a slow one, polarised at right angles.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    second : Data
        For four components: the same stations from the source along y, `data` being from the source along x.
    method : str, default 'eigen'
        the measurement
        - eigen: least l2 once the splitting is undone (Silver & Chan)
        - xcorr: greatest correlation of the fast with the slow wave
        - complex: the first plateau in the phase of x + iy, and its length (Li & Crampin)
        - transverse: least energy across the radial, for a wave that began along it, as PS and SKS do
    maxlag : float, in s, optional
        longest delay tried, in s; default a quarter of the window
    f : Sequence[float], in Hz, optional
        LO,HI: band in Hz to measure in; default: up to where white noise takes over
    refine : bool, default True
        False gives the plateau as it is read, not the nearest minimum of l2 (with method='complex')
    windows : int, default 1
        N tries N starts by N ends of the window, and gives the most stable
    slide : float, in s, optional
        how far in s those lie either side of its own; default a fifth of the window
    stackkey : str, optional
        one fit and one row for all stations that share this key: a bin's traces, or a sensor's events
    baz : float | ArrayLike, in degrees, optional
        the source's direction from the sensor, in place of the coordinates'
    xaz : float | ArrayLike, in degrees, optional
        x's azimuth; default north, or the radial if x is coded as rotated
    srckey : str, optional
        header key that tells two sources apart, if they are in one stream
    sources : Sequence[int], default (1, 2)
        its values for those along x and y (with srckey=)
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    cdp : float | ArrayLike, optional
        without headers: each station's; those that agree are stacked
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each station; a single value if `data` has no station axis. Data with
        headers also give station and its keys.
        The columns are fast (degrees from x towards y), delay (s), fast_error and delay_error (at 95 %), quality,
        null, source, tmin, tmax, noisy, snr, best_fast, best_delay, intensity, flags and, with `windows`, stability.
        With `stackkey`, or `cdp` for an array, there is a value for each bin, fast is from north, and count, east and
        north take the place of source.

    References
    ----------
    Li & Crampin (1991), on complex component analysis; and after Silver & Chan (1991) and Alford (1986).
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> record = supolar.synthetic("split", fast=30, delay=0.012, noise=0.01, band=(5, 80))
    >>> found = supolar.splitting(record, tmin=0.2, tmax=0.32)
    >>> round(float(found["fast"][0]), -1), round(float(found["delay"][0]), 3)
    (30.0, 0.012)
    """

def stack(
    data: Data,
    *,
    vnmo: float | Sequence[float] | None = None,
    tnmo: float | Sequence[float] | None = None,
    vfile: str | PathLike[str] | None = None,
    smute: float = 1.5,
    stackkey: str = 'cdp',
    normpow: float = 1.0,
    flip: str = 'auto',
    xaz: float | None = None,
    stack: bool = True,
    vpvs: float | Sequence[float] | None = None,
    bin: str = 'conversion',
    dcdp: float | None = None,
    grid: Sequence[float] | None = None,
    sectors: int = 1,
    robust: bool = False,
    fold: str = 'station',
    pressure: bool = False,
    offset: float | ArrayLike | None = None,
    cdp: float | ArrayLike | None = None,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Correct for normal moveout and stack each component, as supolstack does.

    All components get the same moveout, mute and fold, so the stack keeps the direction of motion. With `vpvs`
    it stacks converted waves at their conversion points; arrays then need `dcdp` as well as `offset` and `cdp`.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    vnmo : float | Sequence[float], in m/s, optional
        stacking velocities in m/s; without any, no moveout is applied
    tnmo : float | Sequence[float], in s, optional
        their times in s, increasing
    vfile : str | PathLike[str], optional
        table in place of both: columns t and v, perhaps vpvs, and cdp if it has several functions
    smute : float, default 1.5
        mute down to where the stretch is less than this
    stackkey : str, default 'cdp'
        stations that agree on this key are stacked (with stack=True)
    normpow : float, default 1.0
        divide by the fold to this power (with stack=True)
    flip : str, default 'auto'
        components to reverse behind the shot: auto, none, x, y or xy; none with stack=False or grid=
    xaz : float, in degrees, optional
        roughly where an in-line x points, clockwise from north; default east, or north
    stack : bool, default True
        False applies the moveout and does not stack
    vpvs : float | Sequence[float], optional
        Vp/Vs, for waves that go down as P and up as S: one, or the mean above each time of tnmo=; 1 for P waves
    bin : str, default 'conversion'
        where converted waves are put: at each sample's conversion point, at its asymptotic place at depth, or
        at the midpoint (with stackkey='cdp')
    dcdp : float, in m, optional
        on a line, the distance from one cdp to the next; default from the coordinates (with stack=True) (with
        stackkey='cdp') (with bin='conversion' or 'asymptotic') (with no grid=)
    grid : Sequence[float], optional
        X,Y,AZ,D1,D2,N1,N2: the bins of a 3-D survey; the first's centre, the first axis's azimuth, and the size
        and count of bins along each axis (with stackkey='cdp')
    sectors : int, default 1
        stack each bin in so many sectors of the azimuth from source to receiver (with stack=True)
    robust : bool, default False
        True turns a station down wherever it is much louder than most in its bin (with stack=True)
    fold : str, default 'station'
        a dead trace leaves out its whole station, which keeps the direction of motion; or only its own
        component (with stack=True)
    pressure : bool, default False
        True moves out and stacks pressure too, as each station's fourth trace
    offset : float | ArrayLike, in m, optional
        without headers: each station's, negative behind the shot
    cdp : float | ArrayLike, optional
        without headers: each station's; those that agree are stacked
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        A station for each value of `stackkey`, in their order: with headers if `data` has them, and otherwise an
        array shaped (station, component, sample). With stack=False, in the form and shape of `data`.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> section = supolar.stack(supolar.synthetic("fault"), vnmo=2000)
    >>> section.data.shape
    (99, 3, 501)
    """

def synthetic(
    model: str = 'plane',
    *,
    ns: int | None = None,
    dt: float | None = None,
    f: float | None = None,
    stations: int | None = None,
    dx: float | None = None,
    shots: int = 1,
    t: float | Sequence[float] = 0.25,
    slow: float | Sequence[float] = 0.0,
    azimuth: float | Sequence[float] = 0.0,
    dip: float | Sequence[float] = 60.0,
    angle: float | Sequence[float] | None = None,
    ellip: float | Sequence[float] = 0.0,
    amp: float | Sequence[float] | None = None,
    tilt: float = 15.0,
    offset: float = 500.0,
    vary: float = 0.0,
    fast: float | Sequence[float] = 30.0,
    delay: float | Sequence[float] = 0.012,
    source: float | Sequence[float] = 75.0,
    sources: int = 1,
    noise: float | None = None,
    noisetype: str = 'random',
    band: Sequence[float] | None = None,
    plane: str = 'zy',
    noiseaxis: Sequence[float] = (90.0, 0.0),
    seed: int = 1,
) -> Dataset:
    """Make model data whose times and polarisations are known, as supolsynth does.

    Parameters
    ----------
    model : str, default 'plane'
        the model
        - plane: plane waves across a line; ns=501 dt=0.002 f=30 stations=21 dx=10
        - fault: a flat layer at 0.50 s, and a fault at 0.46 s and 135 degrees; ns=501 dt=0.002 f=60
        - dome: that layer, and a dome 100 m high at y = 150 m; ns=1001 dt=0.001 f=60
        - weathered: a dome 50 m high at y = 150 m, under 20 m of 1300 m/s; ns=1001 dt=0.001 f=60
        - reef: a flat layer at 0.72 s and a reef at y = 200 m, in 2750 m/s; ns=601 dt=0.002 f=30
        - vsp: direct and reflected P and direct S, the tool turned at random; ns=1001 dt=0.001 f=50 stations=40
        dx=20
        - split: a split shear wave; ns=501 dt=0.001 f=30 stations=1 dx=10
        - groundroll: reflections under a dispersive Rayleigh wave of 6 to 16 Hz; ns=1001 dt=0.002 f=30
        stations=48 dx=10
        - layered: the whole wavefield of five layers with a free surface and Q; ns=751 dt=0.002 f=25
        stations=96 dx=10
        - nodes: nodes with pressure, turned and tilted, 300 m under five lines of shots; ns=801 dt=0.002 f=25
        stations=12 dx=50
        - seafloor: the whole wavefield, with pressure, on a floor 450 m under water; ns=901 dt=0.002 f=25
        stations=48 dx=12.5
        - fractured: a 3-D survey whose converted waves are split by fractured layers; ns=476 dt=0.004 f=20
        stations=64 dx=100
    ns : int, optional
        samples per trace; default: the model's
    dt : float, in s, optional
        sample interval in s; likewise
    f : float, in Hz, optional
        the wavelet's peak frequency in Hz; likewise
    stations : int, optional
        stations in a shot; likewise
    dx : float, in m, optional
        their spacing in m; likewise
    shots : int, default 1
        times to repeat the shot, each with new noise
    t : float | Sequence[float], in s, default 0.25
        time of the peak at the first station (with model='plane' or 'split')
    slow : float | Sequence[float], in s/m, default 0.0
        slowness along x in s/m (with model='plane')
    azimuth : float | Sequence[float], in degrees, default 0.0
        of the motion, from x towards y (with model='plane')
    dip : float | Sequence[float], in degrees, default 60.0
        of the motion, above the horizontal (with model='plane')
    angle : float | Sequence[float], in degrees, optional
        in place of those two: its angle in the zx plane (with model='plane')
    ellip : float | Sequence[float], default 0.0
        minor over major axis; retrograde below 0 (with model='plane')
    amp : float | Sequence[float], optional
        peak: of a plane wave, 1; of the ground roll, 5; for layered, a factor on all but the reflections, and
        for seafloor on the ghosts, 1 (with model='plane' or 'groundroll' or 'layered' or 'seafloor')
    tilt : float, in degrees, default 15.0
        the greatest tilt of a node (with model='nodes')
    offset : float, in m, default 500.0
        from the source to the well, in m (with model='vsp')
    vary : float, default 0.0
        how much the source changes from level to level; 1 is 25 % in strength, 8 % in frequency and 1.5 ms
        (with model='vsp')
    fast : float | Sequence[float], in degrees, default 30.0
        the fast direction, from x towards y (with model='split' or 'fractured')
    delay : float | Sequence[float], in s, default 0.012
        of the slow wave, in s (with model='split' or 'fractured')
    source : float | Sequence[float], in degrees, default 75.0
        the wave's polarisation before it splits (with model='split')
    sources : int, default 1
        2 gives four components: ep=1 along x, ep=2 along y (with model='split')
    noise : float, optional
        rms of added Gaussian noise; 0.1 is 10 % of the peak
    noisetype : str, default 'random'
        random, circular or polarised (with noise=)
    band : Sequence[float], in Hz, optional
        LO,HI: its band in Hz; default all (with noise=)
    plane : str, default 'zy'
        the plane of circular noise (with noisetype='circular')
    noiseaxis : Sequence[float], in degrees, default (90.0, 0.0)
        AZIMUTH,DIP of polarised noise (with noisetype='polarised')
    seed : int, default 1
        for the noise, and for the VSP's tool and source, and the nodes

    Returns
    -------
    Dataset
        Its `truth` holds the truth table by column, with a row for each event at each station.

    References
    ----------
    Zheng (1995), Seismic polarization filtering: noise reduction and off-line imaging.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> shot = supolar.synthetic("plane", stations=5, dip=60)
    >>> shot.data.shape, round(float(shot.truth["dip"][0]))
    ((5, 3, 501), 60)
    """

def unsplit(
    data: Data,
    *,
    method: str = 'eigen',
    maxlag: float | None = None,
    f: Sequence[float] | None = None,
    refine: bool = True,
    windows: int = 1,
    slide: float | None = None,
    baz: float | ArrayLike | None = None,
    xaz: float | ArrayLike | None = None,
    fast: float | ArrayLike | None = None,
    delay: float | ArrayLike | None = None,
    table: str | PathLike[str] | dict[str, Any] | None = None,
    below: float | None = None,
    tmin: float | str | datetime | None = None,
    tmax: float | str | datetime | None = None,
    pickkey: str | None = None,
    pickunit: float | None = None,
    picks: str | PathLike[str] | ArrayLike | None = None,
    pickphase: str | None = None,
    tablekey: str | Sequence[str] | None = None,
    autopick: bool = False,
    after: float | str | datetime | None = None,
    wl: float | str = 0.05,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> Data:
    """Undo shear-wave splitting by moving the slow wave back to the fast one, as supolsplit format=unsplit does.

    The split is measured in a window, unless `fast` and `delay` give it, or a `table` such as `splitting` returns.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    method : str, default 'eigen'
        the measurement
        - eigen: least l2 once the splitting is undone (Silver & Chan)
        - xcorr: greatest correlation of the fast with the slow wave
        - complex: the first plateau in the phase of x + iy, and its length (Li & Crampin)
        - transverse: least energy across the radial, for a wave that began along it, as PS and SKS do
    maxlag : float, in s, optional
        longest delay tried, in s; default a quarter of the window
    f : Sequence[float], in Hz, optional
        LO,HI: band in Hz to measure in; default: up to where white noise takes over
    refine : bool, default True
        False gives the plateau as it is read, not the nearest minimum of l2 (with method='complex')
    windows : int, default 1
        N tries N starts by N ends of the window, and gives the most stable
    slide : float, in s, optional
        how far in s those lie either side of its own; default a fifth of the window
    baz : float | ArrayLike, in degrees, optional
        the source's direction from the sensor, in place of the coordinates'
    xaz : float | ArrayLike, in degrees, optional
        x's azimuth; default north, or the radial if x is coded as rotated
    fast : float | ArrayLike, in degrees, optional
        a known split to undo: its fast direction, from north
    delay : float | ArrayLike, in s, optional
        and its delay in s
    table : str | PathLike[str] | dict[str, Any], optional
        or a table of known splits, with columns fast and delay, as supolsplit writes it
    below : float, in s, optional
        a known split is undone only from this time on
    tmin : float | str | datetime, in s, optional
        start of the window, in s or UTC; default the trace's. With a pick: after it, default 0
    tmax : float | str | datetime, in s, optional
        its end. With a pick: after it, default tmin + wl
    pickkey : str, optional
        header key that holds a pick; or SAC's a, o, t0 to t9
    pickunit : float, in s, optional
        seconds in its unit; default 0.001, or 1 for a float key (with pickkey=)
    picks : str | PathLike[str] | ArrayLike, in s, optional
        a time for each station; or a file with a table of them, in a column named pick, first_break, time or t
    pickphase : str, optional
        take only the rows that have this in a column phase (with picks=)
    tablekey : str | Sequence[str], optional
        header keys, or station, that find a table's row; default: the keys that its header row names
    autopick : bool, default False
        True picks the first break
    after : float | str | datetime, in s, optional
        time before which no first break is picked (with autopick=True)
    wl : float | str, in s, default 0.05
        length in s of the window after a pick; auto follows the arrival's period
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    Data
        In the form and shape of `data`.

    References
    ----------
    Li & Crampin (1991), on complex component analysis; and after Silver & Chan (1991) and Alford (1986).
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> record = supolar.synthetic("split", fast=30, delay=0.012, noise=0.01, band=(5, 80))
    >>> restored = supolar.unsplit(record, tmin=0.2, tmax=0.32)
    >>> round(float(supolar.hodogram(restored, tmin=0.2, tmax=0.32)["azimuth"][0]) / 5) * 5
    75
    """

def waves(
    data: Data,
    *,
    method: str | None = None,
    ensemble: str = 'fldr',
    xkey: str | None = None,
    xaz: float | None = None,
    damp: float | None = None,
    nwaves: int = 2,
    nsta: int | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    wl: float | str | None = None,
    f: Sequence[float] | None = None,
    refine: bool = True,
    smax: float | None = None,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
    p: ArrayLike | None = None,
    key: str | Sequence[str] = ('fldr', 'cdp', 'gx', 'gy', 'gelev'),
    compkey: str = 'trid',
    comps: Sequence[int] | None = None,
    order: str | None = None,
    blocks: str | None = None,
    incomplete: str = 'error',
    hold: float = 1024.0,
    zpos: str = 'up',
    demean: bool = True,
) -> dict[str, Array]:
    """Measure the plane waves that cross an array, as supolsep format=table does.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    method : str, optional
        transfer, modal or pz; default transfer, or modal if vp= is given
    ensemble : str, default 'fldr'
        an array is the run of stations over which this key stays the same
    xkey : str, optional
        header key of their positions; default gx and gy together, in a VSP gelev
    xaz : float, in degrees, optional
        roughly where an in-line x points, clockwise from north; default: where signed offsets rise, or east
        (with method='transfer' or 'modal')
    damp : float, optional
        damping of the solution; default 0.0001, for modal 0.01 (with method='transfer' or 'modal')
    nwaves : int, default 2
        waves in a window (with method='transfer')
    nsta : int, optional
        stations in a sliding window; default the ensemble, for pz 5 (with method='transfer' or 'pz')
    tmin : float, in s, optional
        start of the time window in s; outside it there are no waves; for pz, of the calibration's (with
        method='transfer' or 'pz')
    tmax : float, in s, optional
        its end (with method='transfer' or 'pz')
    wl : float | str, in s, optional
        length in s of windows that slide within it by half of this, or auto; for pz, of the first arrival (with
        method='transfer' or 'pz')
    f : Sequence[float], in Hz, optional
        LO,HI: the band in Hz; default all (with method='transfer')
    refine : bool, default True
        False stops at the paper's transfer matrix, without the joint fit (with method='transfer')
    smax : float, in s/m, optional
        greatest slowness scanned; default twice the unaliased (with method='transfer') (with refine=True)
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array
    p : ArrayLike, optional
        with an array of motion: the pressure, shaped (station, sample) or (sample,)
    key : str | Sequence[str], default ('fldr', 'cdp', 'gx', 'gy', 'gelev')
        header keys that a station's traces share; none compares nothing
    compkey : str, default 'trid'
        header key that holds the component; none ignores codes
    comps : Sequence[int], optional
        its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    blocks : str, optional
        key of uncoded ensembles that hold all of one component, then all of the next
    incomplete : str, default 'error'
        an incomplete station is an error, or skip or pass it
    hold : float, in MB, default 1024.0
        MB of traces that may wait for the rest of their station, or ensemble
    zpos : str, default 'up'
        which way positive z points in the data: up or down
    demean : bool, default True
        False keeps a constant offset, where a trace has one, in place of setting it aside

    Returns
    -------
    dict of arrays
        Columns by name, with a value for each wave of each window: station (its centre), wave, slowness (s/m),
        angle, ellip, sense, azimuth, dip, frequency (Hz), amplitude, energy, misfit, tmin and tmax (s).

    References
    ----------
    Capizzi, De Luca & Vitale (2003), Polarization analysis on three-component seismic data.
    Full citations are in docs/bibliography.md.

    Examples
    --------
    >>> line = supolar.synthetic("plane", slow=0.0004)
    >>> round(float(supolar.waves(line, nwaves=1)["slowness"][0]), 5)
    0.0004
    """

def write(
    data: Data,
    path: str | PathLike[str],
    *,
    outfmt: str | None = None,
    outendian: str | None = None,
    order: str | None = None,
    dt: float | None = None,
    t0: float | ArrayLike = 0.0,
    x: float | ArrayLike | None = None,
) -> None:
    """Write data as SU, SEG-Y or miniSEED, with their headers if they have any.

    An array needs `dt`. Its stations are numbered in tracf and cdp, and `x` goes to gx.

    Parameters
    ----------
    data : Data
        An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from
        `read` or `synthetic`. It is not changed.
    path : str | PathLike[str]
        The file. It appears whole or not at all.
    outfmt : str, optional
        su, segy or mseed; default: by the name's suffix, else the data's own
    outendian : str, optional
        native, big or little; default: the input's; on conversion big for SEG-Y, and SUPOLAR_ENDIAN or native
        for SU
    order : str, optional
        the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two
    dt : float, in s, optional
        the sample interval; a Stream or a Dataset brings its own
    t0 : float | ArrayLike, in s, default 0.0
        without headers: the time of the first sample, for all stations or each
    x : float | ArrayLike, in m, optional
        without headers: each station's position along the array

    Returns
    -------
    None

    Examples
    --------
    >>> supolar.write([[1, 0], [0, 1], [0, 0]], "one.su", dt=0.004)
    >>> supolar.read("one.su").data.shape
    (1, 3, 2)
    """
