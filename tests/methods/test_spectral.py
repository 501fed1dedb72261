"""Polarisation in time and frequency, against closed forms, a literal transform and other people's measurements."""

import numpy as np
import pytest
from helpers import apart, decibels, noise, ricker, unit

import supolar
from supolar.methods.gather import Gather
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.spectral import voices
from supolar.methods.spectral.transform import Frequencies
from supolar.methods.spectral.view import View
from supolar.methods.spectral.voices import Transform

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DT, T = 0.002, 0.002 * np.arange(1500)
MIDDLE = np.s_[..., 600:900]
FREQS = (10, 60, 2)


def rayleigh(f, source, ratio, t=T):
    """Retrograde: at the top of its ellipse the ground moves towards the source."""
    turn = 2 * np.pi * f * t
    return np.outer([1, 0, 0], np.cos(turn)) + ratio * np.outer(unit(source, 0), np.sin(turn))


def linear(f, azimuth, dip):
    return np.outer(unit(azimuth, dip), np.cos(2 * np.pi * f * T))


BOTH = 3 * rayleigh(10, 250, 0.6) + linear(60, 30, 50)
BELL = np.exp(-(((T - 1.5) / 0.3) ** 2))
SLOW, FAST = 3 * rayleigh(10, 250, 0.6) * BELL, linear(60, 30, 50) * BELL
BAND = {"dt": DT, "freqs": (4, 120, 24)}


def test_two_waves_at_once_have_each_their_own_attributes(kernel):
    found = supolar.attributes(BOTH, "ellip,dip,azimuth,hv,rbaz,dop,rms,baz", dt=DT, freqs=FREQS)
    assert found["frequency"].tolist() == [10, 60]
    expected = [
        {"ellip": 0.6, "dip": 90, "hv": 0.6 / 2**0.5, "rbaz": 250, "dop": 1, "rms": 3 * np.hypot(1, 0.6)},
        {"ellip": 0, "dip": 50, "azimuth": 30, "baz": 210, "hv": 2**-0.5 / np.tan(np.radians(50)), "rms": 1},
    ]
    rows = supolar.spectra(BOTH, list(found)[:-1], dt=DT, freqs=FREQS, tmin=1, tmax=2)
    for k, wave in enumerate(expected):
        for name, value in wave.items():
            assert rows[name][k] == pytest.approx(value, abs=2e-3)
            np.testing.assert_allclose(found[name][k][MIDDLE], value, atol=2e-3, err_msg=name)


def test_between_two_waves_the_eigenvalues_are_their_filtered_energies():
    """At right angles and beating fast, they add as energies."""
    data = linear(20, 0, 0) + 0.5 * linear(30, 90, 0)
    found = supolar.attributes(data, "l1,l2,dop", dt=DT, freqs=(25, 25, 1), periods=2.5 * 4.98)
    gain = np.exp(-2 * (np.pi * 5 / 25) ** 2)
    for name, value in {"l1": gain**2, "l2": gain**2 / 4, "dop": (0.75**2 + 1 + 1 / 16) / 2 / 1.25**2}.items():
        np.testing.assert_allclose(found[name][MIDDLE], value, rtol=0.01)


@pytest.mark.parametrize(("f", "cycles"), [(20, 1), (50, 2.5)])
def test_a_cell_is_stockwells_integral(f, cycles):
    data, n = noise(3, len(T)).astype(float), round(3 / f / DT) | 1
    found = supolar.attributes(data, "l1,l2,l3,hv", dt=DT, freqs=(f, f, 1), cycles=cycles, periods=3)
    lags = T[750 - n // 2 : 751 + n // 2, None] - T
    window = f / cycles / np.sqrt(2 * np.pi) * np.exp(-0.5 * (lags * f / cycles) ** 2)
    s = 2 * DT * (data * np.exp(-2j * np.pi * f * T)) @ window.T
    m = s @ s.conj().T / n
    np.testing.assert_allclose([found[name][0, 750] for name in ("l3", "l2", "l1")], np.linalg.eigvalsh(m), rtol=1e-3)
    np.testing.assert_allclose(found["hv"][0, 750], np.sqrt((m[1, 1] + m[2, 2]).real / 2 / m[0, 0].real), rtol=1e-4)


@pytest.mark.parametrize("periods", [4, 400])
def test_long_windows_are_the_same_sums(periods, monkeypatch):
    def measured():
        return supolar.attributes(noise(2, 3, 900), "l1,l3,ellip,hv", dt=DT, freqs=(5, 50, 3), periods=periods)

    monkeypatch.setattr(voices, "_LONG", 10**9)
    expected = measured()
    monkeypatch.setattr(voices, "_LONG", 0)
    for name, values in measured().items():
        np.testing.assert_allclose(values, expected[name], rtol=2e-3, atol=1e-5)


def test_a_window_of_a_long_trace_is_measured_as_in_the_whole():
    data = noise(3, 40000)
    found = supolar.spectra(data, "rms", dt=DT, freqs=(0.5, 200, 4), tmin=30, tmax=32)["rms"]
    cells = supolar.attributes(data, "amp", dt=DT, freqs=(0.5, 200, 4))["amp"][:, 15000:16001]
    np.testing.assert_allclose(found, np.sqrt((cells**2).mean(axis=1)), rtol=1e-4)


@pytest.mark.parametrize("method", ["cov", "complex", "aspect"])
@pytest.mark.parametrize("source", [0, 100, 200, 300])
def test_hv_and_rbaz_in_time_alone(method, source):
    found = supolar.attributes(rayleigh(20, source, 0.7), "hv,rbaz", dt=DT, wl=0.05, method=method)
    assert apart(found["rbaz"][MIDDLE], source, 360).max() < 0.1
    np.testing.assert_allclose(found["hv"][MIDDLE], 0.7 / 2**0.5, rtol=5e-3)


@pytest.mark.parametrize("scale", [0, 1e-25, 1e25])
def test_any_amplitude_is_finite(scale):
    data = scale * np.array([BOTH, BOTH * [[0], [1], [1]]])
    for found in (f(data, "hv,rbaz,amp,l1,dop", dt=DT, freqs=FREQS) for f in (supolar.attributes, supolar.spectra)):
        assert all(np.isfinite(values).all() for values in found.values())
        assert apart(np.ravel(found["rbaz"])[0], 250 * bool(scale), 360) < 1


def test_a_drift_makes_no_step_at_the_ends():
    drift = 300 * np.outer(unit(120, 0), np.cos(2 * np.pi * T / 6))
    found = supolar.spectra(linear(60, 30, 50) + drift, "azimuth,dip", dt=DT, freqs=(60, 60, 1))
    assert apart([found["azimuth"][0], found["dip"][0]], [30, 50]).max() < 0.1


def test_a_table_has_the_windows_attributes_and_their_spread():
    """Half of the time at 175 degrees, and half at 15."""
    data = np.where(T < 1.5, linear(60, 175, 0), -linear(60, 15, 0))
    found = supolar.spectra(data, "azimuth,rms", dt=DT, freqs=(60, 60, 1))
    assert list(found)[:4] == ["station", "frequency", "azimuth", "rms"]
    np.testing.assert_allclose([found[f"azimuth{end}"][0] for end in ("", "_low", "_high")], [5, -5, 15], atol=0.4)
    early = supolar.spectra(data, "azimuth,rms", dt=DT, freqs=(60, 60, 1), tmin=0.5, tmax=1)
    np.testing.assert_allclose([early[name][0] for name in ("azimuth_low", "rms", "tmax")], [175, 1, 1], rtol=1e-3)


def test_a_table_follows_picks():
    data = [np.outer(unit(40, 20), ricker(T - at, 30)) + np.outer(unit(100, 0), ricker(T - 2.5, 30)) for at in (1, 2)]
    found = supolar.spectra(data, "azimuth", dt=DT, freqs=(20, 40, 2), picks=[0.95, 1.95], wl=0.1)
    np.testing.assert_allclose(found["azimuth"], 40, atol=0.01)
    assert found["station"].tolist() == [1, 1, 2, 2]


def test_neighbours_average_their_covariances():
    data = [linear(30, 0, 0), linear(30, 90, 0), linear(30, 0, 90)]
    assert supolar.attributes(data, "dop", dt=DT, freqs=(30, 30, 1), nsta=3)["dop"][1].max() < 1e-6
    assert supolar.spectra(data, "dop", dt=DT, freqs=(30, 30, 1), nsta=3)["dop"] == pytest.approx(
        [0.25, 0, 0.25], abs=1e-5
    )


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (supolar.filter_shape, {"type": "tf"}),
        (supolar.filter_shape, {"type": "tf", "mode": "reject"}),
        (supolar.filter_shape, {"type": "tf", "ellip": (0, 1), "rbaz": (0, 360)}),
        (supolar.filter_shape, {"type": "tf", "mode": "reject", "t": (50, 60)}),
        (supolar.filter_direction, {"type": "gate", "dip": (0, 90)}),
    ],
)
def test_with_nothing_selected_the_input_comes_back(function, keywords):
    data = noise(2, 3, 700)
    np.testing.assert_allclose(function(data, **BAND, **keywords), data, atol=4e-7)


@pytest.mark.parametrize("count", [2, 5, 60])
def test_the_bands_add_up_to_the_trace(count):
    """Here every cell is selected, and nothing is carried over from the input."""
    found = supolar.filter_shape(SLOW + FAST, type="tf", dt=DT, freqs=(4, 120, count), t=(-9, 9))
    np.testing.assert_allclose(found, SLOW + FAST, atol=3e-6)


@pytest.mark.parametrize(
    ("function", "keywords", "wanted"),
    [
        (supolar.filter_shape, {"type": "tf", "ellip": (0, 0.2)}, FAST),
        (supolar.filter_shape, {"type": "tf", "ellip": (0.4, 1), "mode": "reject"}, FAST),
        (supolar.filter_shape, {"type": "groundroll"}, FAST),
        (supolar.filter_shape, {"type": "tf", "rbaz": (230, 270), "ellip": (0.3, 1)}, SLOW),
        (supolar.filter_shape, {"type": "tf", "baz": (200, 20), "incidence": (30, 50)}, FAST),
        (supolar.filter_shape, {"type": "tf", "hv": (0, 0.45)}, SLOW),
        (supolar.filter_shape, {"type": "tf", "f": (30, 120)}, FAST),
        (supolar.filter_direction, {"axis": (30, 50), "cone": 10}, FAST),
        (supolar.filter_direction, {"dip": (40, 60), "mode": "reject", "type": "gate"}, SLOW),
    ],
)
def test_either_wave_can_be_selected(function, keywords, wanted):
    assert decibels(wanted, function(SLOW + FAST, **BAND, **keywords) - wanted) > 35


def test_frequencies_outside_the_range_are_not_selected():
    kept = supolar.filter_shape(SLOW + FAST, type="tf", dt=DT, freqs=(5, 20, 9), dop=(0.5, 1))
    left = supolar.filter_shape(SLOW + FAST, type="tf", dt=DT, freqs=(5, 20, 9), dop=(0.5, 1), mode="reject")
    assert min(decibels(SLOW, kept - SLOW), decibels(FAST, left - FAST)) > 50


def test_a_view_keeps_the_strongest_cell_however_it_is_added():
    data = noise(1, 3, 9000)
    transform = Transform(Gather(data, DT, np.array([-1.0])), Frequencies((20, 40, 2)), Estimator())
    view = View("", DT, "zxy")
    for span in (slice(3001, 3500), slice(0, 3001), slice(3500, 9000)):
        view.add(transform, ["azimuth"], span)
    drawn, cells = view.drawn(), supolar.attributes(data[0], "eigamp,azimuth", dt=DT, freqs=(20, 40, 2))
    own = np.s_[..., 4:8996]  # the whole columns, of 8 samples from time 0
    best = cells["eigamp"][own].reshape(2, -1, 8).argmax(axis=-1)[..., None]
    expected = np.take_along_axis(cells["azimuth"][own].reshape(2, -1, 8), best, -1)[..., 0]
    np.testing.assert_array_equal(drawn.cells["azimuth"][:, 1:-1], expected)
    np.testing.assert_array_equal(drawn.envelope[1, :, 1:-1], data[0][own].reshape(3, -1, 8).max(axis=-1))
    assert drawn.times[1] == pytest.approx(-1 + 7.5 * DT)


def test_the_rayleigh_wave_of_the_zurich_line(data):
    """Against a plain Fourier transform of each station, and the authors' fit to the array in all ten shots."""
    line, theirs = supolar.read(data / "line/zurich_line.su"), np.loadtxt(data / "line/CircularRayleighWaves.csv")
    spectra = np.abs(np.fft.rfft(line.data, 1000))
    for f in (16, 20, 28, 40):
        ours = np.median(supolar.spectra(line, "hv", freqs=(f, f, 1))["hv"]) * 2**0.5
        assert ours == pytest.approx(np.median(np.hypot(*spectra[:, 1:, f].T) / spectra[:, 0, f]), rel=0.1)
        rows = theirs[(theirs[:, 0] == f) & (np.abs(theirs[:, 3] - 282) < 22)]
        assert 0.65 < ours / np.median(np.tan(rows[:, 4])) < 1
