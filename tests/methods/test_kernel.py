"""Each loop of the C kernel gives what its NumPy twin does, and the same bits with any instruction set."""

import io

import numpy as np
import pytest
from helpers import decibels, noise, run, su, traces_of

import supolar
from supolar import native
from supolar.io.text.writer import CsvWriter
from supolar.methods.gather import Gather
from supolar.methods.offsets import without_offsets
from supolar.methods.spectral import periods
from supolar.methods.splitting.search import AZIMUTHS, Trials
from supolar.methods.splitting.windowed import Lagged, Windowed
from supolar.methods.windows import covariance, covariances_between, window_mean

pytestmark = [
    pytest.mark.skipif(not native.kernel, reason="the C kernel is not built"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]

DATA = noise(19, 3, 333) * (np.arange(333) > 40) * np.float32([[[1e-3], [1], [2]]])
DATA[4] = 0
X = 10.0 * np.arange(19) + noise(19)
SCAN = {"attr": ["l1", "ez", "slowness", "semblance"], "nsta": 5, "slow": (-0.004, 0.001, 6)}


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        ("attributes", SCAN),
        ("attributes", SCAN | {"method": "complex"}),
        ("attributes", SCAN | {"method": "data", "wl": 2}),
        ("attributes", {"attr": "l1", "nsta": 3, "slow": 0.09, "win": "hann"}),
        ("attributes", {"attr": "lin", "method": "aspect", "nw": 15}),
        ("filter_shape", {}),
        ("filter_shape", {"wl": "auto"}),
        ("filter_shape", {"wl": "auto", "type": "flinn", "method": "energy"}),
        ("filter_direction", {"wl": "auto", "angles": (20, 80), "taper": 30}),
        ("filter_shape", {"type": "groundroll", "frame": 0.1}),
        ("filter_shape", {"type": "groundroll", "frame": 0.25}),
        ("filter_shape", {"type": "groundroll", "vmax": 1500}),
        ("filter_shape", {"type": "groundroll", "vmax": 900, "x": 10.0 * np.arange(1, 20)}),
        ("filter_shape", {"type": "tf", "frame": 0.032, "f": (10, 60), "dip": (0, 40)}),
        ("filter_direction", {"angles": (20, 80), "taper": 30, "mode": "reject"}),
        ("gain", {"wagc": 0.1}),
        ("hodogram", {"tmin": 0.2, "tmax": 0.31}),
        ("hodogram", {"method": "complex", "autopick": True}),
        ("prepare", {"f": (0, 0, 60, 90), "x": None}),
        ("rotate", {"angle": X, "tilt": 20}),
        ("separate", {"vp": 2000, "vs": 1000, "wave": "s"}),
        ("separate", {"vp": 2000, "vs": 1000, "wave": "p", "x": 5.0 * np.arange(19), "scalar": True}),
        ("separate", {"vp": 2000, "vs": 1000, "wave": "rayleigh"}),
        ("stack", {"vnmo": 1500, "offset": 3 * X - 100, "cdp": np.arange(19) % 4, "t0": np.arange(19) % 2 * -0.02}),
        ("stack", {"vnmo": 1500, "offset": 3 * X, "vpvs": 2, "stack": False}),
    ],
)
def test_the_twins_agree(function, keywords, monkeypatch):
    found = []
    for kernel in (native.kernel, None):
        monkeypatch.setattr(native, "kernel", kernel)
        result = getattr(supolar, function)(DATA, **{"dt": 0.002, "x": X} | keywords)
        found.append(result if isinstance(result, dict) else {"data": result})
    for name, values in found[0].items():
        known = ~np.isnan(values)
        assert (known == ~np.isnan(found[1][name])).all(), name
        assert decibels(values[known] + 1e-20, (values - found[1][name])[known] + 1e-30) > 70, name


@pytest.mark.parametrize("ns", [2, 3, 5, 12, 62, 63, 64, 65])
@pytest.mark.parametrize("t0", [0, -0.005, 0.3])
def test_the_twins_move_out_traces_of_any_length(ns, t0, monkeypatch):
    """The kernel takes four samples at a time. The last offset mutes everything."""
    data, found = noise(5, 3, ns), []
    for kernel in (native.kernel, None):
        monkeypatch.setattr(native, "kernel", kernel)
        found.append(supolar.stack(data, dt=0.002, t0=t0, vnmo=1500, offset=[0.01, 1, 8, 40, 9000], stack=False))
    np.testing.assert_allclose(*found, atol=2e-6)
    assert (found[0] == 0).tolist() == (found[1] == 0).tolist()


@pytest.mark.parametrize("ns", [3050, 3073, 6144, 20011])
@pytest.mark.parametrize("n", [3, 51, 769, 2001, 9001])
def test_the_twins_agree_across_the_tiles_of_a_long_trace(ns, n, monkeypatch):
    data, found = noise(2, 6, ns) + 3, []
    for kernel in (native.kernel, None):
        monkeypatch.setattr(native, "kernel", kernel)
        real = data[:, :3].copy()
        sums = window_mean(data, n), covariance(real, n, True), covariance(data, n, False)
        gained = supolar.gain(real, dt=1.0, wagc=float(n), demean=False)
        found.append([*sums, gained, supolar.attributes(real, "eigamp", nw=n)["eigamp"]])
    for ours, twin in zip(*found, strict=True):
        np.testing.assert_allclose(ours, twin, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("ns", [32, 61, 1000])
def test_the_twins_find_the_same_offsets(ns, monkeypatch):
    data = noise(300, 3, ns) + np.geomspace(0.01, 30, 300, dtype=np.float32)[:, None, None]
    data[::3, :, : ns // 2] = 0
    ours = without_offsets(data)[1]
    monkeypatch.setattr(native, "kernel", None)
    assert 30 < len(ours) < 270 and ours.tolist() == without_offsets(data)[1].tolist()


@pytest.mark.parametrize("method", ["cov", "error", "energy", "ml"])
@pytest.mark.parametrize("gamma", [0.5, 1, 2])
def test_fused_attributes_are_those_made_one_by_one(gamma, method):
    names = ["baz", "lin", "dip", "eigamp", "azimuth", "incidence", "ez", "ex", "ey"]
    fused, plain = (supolar.attributes(DATA, names + more, nw=21, gamma=gamma, method=method) for more in ([], ["rms"]))
    np.testing.assert_equal(fused, {name: plain[name] for name in names})


@pytest.mark.parametrize("ns", [40, 333, 7001])
@pytest.mark.parametrize("names", [["lin"], ["dip", "eigamp", "lin"]])
def test_fused_attributes_in_frequency_are_those_made_one_by_one(ns, names):
    """The kernel then reads the complex signal as it lies, and finds an axis only if one is wanted."""
    data, keywords = noise(3, 3, ns) * np.float32([[1], [0.1], [3]]), {"dt": 0.002, "freqs": (15, 250, 5)}
    fused, plain = (supolar.attributes(data, names + more, **keywords) for more in ([], ["rms"]))
    np.testing.assert_equal({name: fused[name] for name in names}, {name: plain[name] for name in names})


@pytest.mark.parametrize("ns", [2, 9, 127, 128, 129, 3001])
def test_the_twins_find_the_same_periods(ns, monkeypatch):
    sweep = np.sin(2 * np.pi * np.cumsum(1 / np.geomspace(3, 400, ns)))
    gather = Gather((sweep + 0.2 * noise(2, 3, ns)).astype(np.float32), 1.0, np.zeros(2))
    ours = periods.local(gather)
    monkeypatch.setattr(native, "kernel", None)
    np.testing.assert_allclose(ours, periods.local(gather), rtol=1e-4)


@pytest.mark.parametrize("rows", [3, 6])
def test_the_twins_agree_on_several_stretches_of_which_one_is_empty(rows, monkeypatch):
    data, ends = noise(2, rows, 50) + 7, np.array([[[0, 50], [3, 10], [0, 0]], [[49, 50], [50, 50], [20, 33]]])
    ours = covariances_between(data, ends, demean=rows == 3)
    monkeypatch.setattr(native, "kernel", None)
    np.testing.assert_allclose(ours, covariances_between(data, ends, demean=rows == 3), atol=1e-12)
    assert ours[0, :, 1].any() and not ours[0, :, 2].any()


@pytest.mark.parametrize("length", [8, 41, 42, 43])
def test_the_twins_agree_on_the_moments_of_splitting(length, monkeypatch):
    raw = Windowed(noise(3, 2, 200), np.array([0, 70, 200 - length]), length, 0.002)
    lagged = Lagged.of(raw, None, raw.band((5, 80)))
    ours = lagged.moments()
    monkeypatch.setattr(native, "kernel", None)
    np.testing.assert_allclose(ours, lagged.moments(), atol=1e-11)


@pytest.mark.parametrize("method", ["eigen", "transverse", "xcorr"])
def test_the_twins_agree_on_the_misfits_of_splitting(method, monkeypatch):
    raw = Windowed(noise(3, 2, 200), np.array([0, 70, 120]), 80, 0.002)
    lagged, found = Lagged.of(raw, None, raw.band((5, 80))), []
    trials = Trials.of(lagged.moments(), lagged.delays, method, np.array([10.0, 95, 200]))
    delays = lagged.delays[-1] * np.array([[0, 0.01, 0.37, 0.99, 1]])
    for kernel in (native.kernel, None):
        monkeypatch.setattr(native, "kernel", kernel)
        found.append((trials.everywhere(AZIMUTHS), trials.at(delays, 90 * noise(3, 7).astype(float))))
    np.testing.assert_allclose(found[0][0], found[1][0], atol=1e-6)
    np.testing.assert_allclose(found[0][1], found[1][1], atol=1e-12)


def test_every_instruction_set_gives_the_same_bits():
    raw = su(traces_of(DATA, offset=(3 * X).astype(int)))
    flow = "supolprep f=5,10,90,120 | supolstack vnmo=1500 stack=0 | supolrot angle=30 | supolfilt type=groundroll"
    flow += " | supolfilt wl=auto"
    flow += " | supolsep vp=2000 vs=1000 wave=s | supolattr attr=lin,dip,semblance nsta=3 slow=-0.001,0.001,5"
    assert len({run(flow, raw, SUPOLAR_KERNEL=kernel) for kernel in ("", "avx2", "portable")}) == 1


def test_three_panels_that_share_a_station_are_added_in_one_order():
    raw, call = su(traces_of(noise(27, 3, 60))), "supolsep vp=2000 vs=1000 wave=p"
    assert len({run(call, raw, SUPOLAR_KERNEL=kernel) for kernel in ("", "avx2", "portable")}) == 1


def test_the_twins_write_the_same_table(monkeypatch):
    random = np.random.default_rng(0)
    edges = np.outer(10.0 ** np.arange(-36, 36), [1, -0.9999995, 0.99999949, 1.5, 1.234565, 1.000000005]).ravel()
    edges = np.concatenate([edges, [0, -0.0, np.nan, np.inf, 0.5, 100000.5, 1234565, 2.0**-10, 999999.5]])
    values = np.concatenate([edges, random.standard_normal(9000) * 10.0 ** random.integers(-12, 12, 9000)])
    counts = random.integers(-(2**31), 2**31, len(values)) // 10 ** random.integers(0, 10, len(values))
    tables = [{"a": values.astype(np.float32), "n": counts, "flag": counts > 0}, {"b": values[~(np.abs(values) > 9e3)]}]
    found = []
    for kernel in (native.kernel, None):
        monkeypatch.setattr(native, "kernel", kernel)
        for columns in (*tables, {"late": values}, {"large": counts * 10**9}):
            CsvWriter(file := io.BytesIO()).write(columns)
            found.append(file.getvalue().splitlines())
    assert found[:4] == found[4:] and found[1][1:3] == [b"1e-36", b"-9.999995e-37"]


@pytest.mark.parametrize("ns", [7, 333, 5000])
@pytest.mark.parametrize("method", ["cov", "error"])
def test_windows_that_follow_the_period_are_those_of_each_length_in_turn(ns, method):
    """attr=rms is not fused, so with it every length is computed for the whole trace."""
    sweep = np.sin(2 * np.pi * np.cumsum(1 / np.geomspace(3, 900, ns)))
    data, names = (sweep + 0.2 * noise(2, 3, ns) + 5).astype(np.float32), ["lin", "dip", "eigamp"]
    keywords = {"dt": 1.0, "wl": "auto", "method": method, "demean": False}
    at_once, in_turn = (supolar.attributes(data, names + more, **keywords) for more in ([], ["rms"]))
    np.testing.assert_equal(at_once, {name: in_turn[name] for name in names})
