"""supolprep, held to SciPy and to sufilter."""

import numpy as np
import obspy
import pytest
from helpers import Stream, decibels, fails, noise, run, segy, su, traces_of
from scipy import signal

import supolar

DATA = noise(2, 3, 1000) + np.float32(np.linspace(3, 5, 1000))
RAW = su(traces_of(DATA, delrt=100))


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("demean=1", signal.detrend(DATA, type="constant")),
        ("detrend=1", signal.detrend(DATA)),
        ("taper=0.1998 demean=0", DATA * signal.windows.tukey(1000, 0.2)),
        ("resample=0.005 demean=0", signal.resample_poly(DATA, 2, 5, axis=-1)),
        ("resample=0.0005 detrend=1", signal.resample_poly(signal.detrend(DATA), 4, 1, axis=-1)),
    ],
)
def test_against_scipy(steps, expected):
    found = Stream(run(f"supolprep {steps}", RAW))
    np.testing.assert_allclose(found.array(), expected, atol=1e-5)
    assert (found["dt"][0] * found["ns"][0], found["delrt"][0]) == (2_000_000, 100)


@pytest.mark.parametrize("dt", [1e-6, 0.002, 10])
def test_the_filter_has_its_corners_and_no_phase_at_any_interval(dt, kernel):
    spike = np.zeros(4001)
    spike[2000] = 1
    found = supolar.prepare(spike, dt=dt, f=np.array([0.02, 0.06, 0.2, 0.3]) / dt)
    f, response = np.fft.rfftfreq(4001), np.fft.rfft(np.fft.ifftshift(found))
    expected = np.sin(np.pi / 2 * np.interp(f, [0.02, 0.06, 0.2, 0.3], [0, 1, 1, 0])) ** 2
    np.testing.assert_allclose(response, expected, atol=1e-4)


def test_against_sufilter(seismic_unix):
    raw = su(traces_of(noise(2, 3, 4000)))
    ours, theirs = (
        Stream(run(f"{name} f=10,20,60,90", raw)).array()[..., 200:-200] for name in ("supolprep", "sufilter")
    )
    assert decibels(theirs, ours - theirs) > 40


def test_an_offset_does_not_make_the_ends_ring():
    quiet = noise(3, 1000)
    for f, kept in (((5, 10, 60, 80), 0), ((0, 0, 60, 80), 500)):
        found = supolar.prepare(quiet + 500, dt=0.002, f=f)
        np.testing.assert_allclose(found - kept, supolar.prepare(quiet, dt=0.002, f=f), atol=0.05)


@pytest.mark.parametrize(
    "steps", ["detrend=1 taper=40 f=0.5,1,10,12", "demean=1 resample=0.07", "f=0,0,5,8 resample=0.004"]
)
def test_a_record_in_pieces_has_no_seam(steps, tmp_path):
    def trace(station, channel, seed):
        data = noise(9000, seed=seed) + np.float32(np.linspace(20, 22, 9000))
        return obspy.Trace(
            data, {"station": station, "channel": channel, "delta": 0.01, "starttime": 1.6e9 + seed // 3}
        )

    obspy.Stream([trace(f"S{k // 3}", f"HH{'ZNE'[k % 3]}", k) for k in range(6)]).write(tmp_path / "a.mseed")
    for name, size in (("whole", 20000), ("cut", 2500)):
        run(f"supolcat a.mseed maxns={size} | supolprep {steps} >{name}.su", cwd=tmp_path)
        supolar.write(supolar.read(tmp_path / f"{name}.su"), tmp_path / f"{name}.mseed")
    whole, cut = (obspy.read(tmp_path / f"{name}.mseed").merge().sort() for name in ("whole", "cut"))
    for a, b in zip(whole, cut, strict=True):
        assert (a.id, a.stats.starttime, a.stats.delta) == (b.id, b.stats.starttime, b.stats.delta)
        np.testing.assert_allclose(b.data, a.data, atol=1e-4)


def test_segy_streams_and_datasets_get_their_new_interval():
    written = run("supolprep resample=0.004", segy(traces_of(DATA)))
    assert (written[3216:3218], written[3220:3222]) == ((4000).to_bytes(2, "big"), (500).to_bytes(2, "big"))
    np.testing.assert_array_equal(supolar.Dataset(written).data, supolar.prepare(DATA, dt=0.002, resample=0.004))
    stream = supolar.prepare(obspy.read(), detrend=True, resample=0.05)
    assert [(trace.stats.delta, len(trace)) for trace in stream] == [(0.05, 600)] * 3


@pytest.mark.parametrize(
    ("steps", "status", "says"),
    [
        ("", 2, "give a step"),
        ("f=40,30,20,10", 2, "must increase"),
        ("f=300,400,500,600", 1, "250 Hz"),
        ("resample=250", 1, "new sample interval in s"),
        ("resample=0.00002", 1, "more than SU holds"),
    ],
)
def test_mistakes(steps, status, says):
    fails(f"supolprep threads=1 {steps}", RAW, status, says)
