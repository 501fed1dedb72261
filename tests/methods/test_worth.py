"""Results know their own worth: shape in noise, the errors of a hodogram, and the picker's confidence."""

import numpy as np
import pytest
from helpers import apart, between, decibels, noise, ricker, run, su, table, traces_of, unit

import supolar

DT = 0.002
T = DT * np.arange(400)


def in_band(count, lo, hi, seed=0):
    f = np.fft.rfftfreq(len(T), DT)
    traces = np.fft.irfft(np.fft.rfft(noise(count, 3, len(T), seed=seed)) * ((f >= lo) & (f < hi)))
    return traces / traces.std()


@pytest.mark.parametrize("keywords", [{}, {"method": "complex"}, {"method": "energy"}, {"type": "svd"}, {"nsta": 3}])
@pytest.mark.parametrize("quiet", [0.06, 0.4])
@pytest.mark.parametrize("band", [(0, 300), (10, 50)])
def test_subtracting_the_noise_lets_no_more_of_it_through(keywords, quiet, band):
    data = in_band(40, *band)
    plain, corrected = (supolar.filter_shape(data, dt=DT, **keywords, **more) for more in ({}, {"noise": (0, quiet)}))
    assert decibels(corrected[..., 220:], plain[..., 220:]) < 0.5


def test_subtracting_the_noise_still_shows_a_clear_wave_as_linear():
    data = unit(30, 40)[:, None] * ricker(T - 0.6, 30) + 0.1 * in_band(40, 0, 300)
    plain, corrected = (supolar.attributes(data, dt=DT, **more)["lin"][:, 300] for more in ({}, {"noise": (0, 0.4)}))
    assert np.median(corrected) > np.median(plain) + 0.05


def test_ml_never_takes_a_cleaner_event_for_less_linear():
    data = sum(
        size * unit(30, 40)[:, None] * ricker(T - 0.1 - 0.15 * k, 30) for k, size in enumerate((0.1, 1, 10, 100))
    )
    lin = supolar.attributes(data + 0.008 * noise(3, len(T)), dt=DT, method="ml")["lin"][50:276:75]
    assert (np.diff(lin) >= 0).all() and lin[0] < 0.2 and lin[-1] == 1


@pytest.mark.parametrize("f", [-230, -140, 60, 124, 126, 200])
def test_cfreq_up_to_nyquist(f):
    circle, line = np.array([0 * T, np.cos(2 * np.pi * f * T), np.sin(2 * np.pi * f * T)]), unit(30, 0)[:, None]
    assert supolar.attributes(circle, "cfreq", dt=DT)["cfreq"][50:-50] == pytest.approx(f, abs=0.01)
    assert supolar.attributes(line * circle[1], "cfreq", dt=DT)["cfreq"][50:-50] == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("keywords", [{}, {"method": "data"}, {"method": "complex"}, {"nsta": 5}, {"noise": (0, 0.4)}])
@pytest.mark.parametrize("band", [(0, 300), (5, 70)])
@pytest.mark.parametrize("ratio", [50, 5])
def test_a_hodograms_errors_cover_the_truth(keywords, band, ratio):
    axis, added = unit(30, 40), in_band(500, *band) / ratio
    added += unit(100, 10)[:, None] * 2 * added[::-1, :1] * ("noise" in keywords)
    found = supolar.hodogram(axis[:, None] * ricker(T - 0.6, 30) + added, dt=DT, tmin=0.57, tmax=0.63, **keywords)
    truth = {"azimuth": 30, "dip": 40, "baz": 210, "incidence": 50, "angle": np.degrees(np.arctan2(axis[0], axis[2]))}
    for name, value in truth.items():
        assert (
            0.92 <= (apart(found[name], value, 360 if name == "baz" else 180) <= found[f"{name}_error"]).mean() <= 0.995
        )


def test_what_a_hodogram_cannot_fix_has_the_widest_error():
    vertical = supolar.hodogram(
        unit(0, 90)[:, None] * ricker(T - 0.6, 30) + 0.02 * in_band(50, 5, 70), dt=DT, tmin=0.57, tmax=0.63
    )
    assert np.median(vertical["azimuth_error"]) == 90 and np.median(vertical["baz_error"]) == 180
    assert supolar.hodogram(np.zeros((3, 50)))["dip_error"] == 90


@pytest.mark.parametrize("method", ["cov", "complex"])
def test_the_minor_axis_of_an_ellipse(method):
    major, minor = unit(30, 40), unit(210, 50)
    data = major[:, None] * np.cos(2 * np.pi * 25 * T) + 0.4 * minor[:, None] * np.sin(2 * np.pi * 25 * T)
    found = table(run(f"suhodo format=table tmin=0.2 tmax=0.598 method={method}", su(traces_of([data]))))
    assert (found["minor_azimuth"][0], found["minor_dip"][0]) == pytest.approx((30, 50), abs=0.1)


@pytest.mark.parametrize("more", ["noise=0,0.4", "nsta=3", "noise=0,0.4 nnoise=3 nsta=5 method=complex"])
def test_a_hodogram_takes_noise_and_neighbours_as_supolattr_does(more):
    data = unit(30, 40)[:, None] * ricker(T - 0.6, 30) + 0.2 * in_band(9, 5, 70) * np.array([[1], [0.2], [2]])
    raw = su(traces_of(data, fldr=[1] * 6 + [2] * 3))
    found = table(run(f"suhodo format=table tmin=0.576 tmax=0.624 station=2,6-7 {more}", raw))
    expected = (
        supolar.Dataset(run(f"supolattr attr=lin,ez,ex,ey nw=25 {more}", raw)).traces[:, 300].reshape(9, 4)[[1, 5, 6]]
    )
    np.testing.assert_allclose(found["lin"], expected[:, 0], 1e-4)
    assert between(np.array([found[name] for name in ("ez", "ex", "ey")]), expected[:, 1:].T).max() < 0.01


def test_the_picker_is_not_misled_by_one_bad_component_or_a_stronger_s_wave():
    data = unit(30, 40)[:, None] * ricker(T - 0.3, 30) + 5 * unit(120, 0)[:, None] * ricker(T - 0.6, 30)
    data = data + in_band(30, 5, 70) * np.array([[0.03], [2], [0.03]])
    for angle in (0, 50):
        found = supolar.hodogram(supolar.rotate(data, angle), dt=DT, autopick=True)
        assert np.abs(found["pick"] - 0.284).max() < 0.015
        assert found["confidence"].min() > 0.6


def test_noise_alone_is_picked_without_confidence():
    with pytest.warns(UserWarning, match="first break"):
        assert np.percentile(supolar.hodogram(in_band(200, 5, 70), dt=DT, autopick=True)["confidence"], 95) < 0.5


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("event", "least"), [(1, 20), (2, 19)])
def test_first_breaks_of_a_microseismic_event(data, event, least):
    """The P wave's times lie on a smooth curve across the levels, well before S."""
    found = supolar.hodogram(supolar.read(data / f"microseismic/event{event}.su"), autopick=True)
    sure = found["confidence"] > 0.7
    curve = np.polyval(np.polyfit(found["station"][sure], found["pick"][sure], 2), found["station"])
    right = np.abs(found["pick"] - curve) < 0.002
    assert right.sum() >= least and right[sure].all() and curve.max() < 0.28
