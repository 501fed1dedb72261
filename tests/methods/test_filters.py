import literal
import numpy as np
import obspy
import pytest
from helpers import Stream, correlation, decibels, energy, noise, ricker, stations, su, traces_of, unit

import supolar
from supolar.methods.polarisation.estimators import WINDOWED

DT = 0.002
T = np.arange(1001) * DT
RECORD = noise(3, 80) + np.outer(unit(70, 35), 2 * np.sin(np.arange(80) / 1.7)).astype(np.float32)


def event(azimuth, dip, time, f=30):
    return np.outer(unit(azimuth, dip), ricker(T - time, f))


def test_against_the_literal_equations(kernel):
    lin, axis = literal.along(lambda d: literal.of_matrix(literal.moments(d, True), 1), RECORD, 15)
    along = (RECORD * axis).sum(axis=0)
    cases = [
        ({"type": "project"}, lin * along * axis),
        ({"type": "project", "sl": 0.01}, literal.smooth(lin, 5) * along * axis),
        ({"type": "project", "mode": "reject"}, RECORD - lin * along * axis),
        ({"type": "flinn"}, lin * np.abs(along) / np.linalg.norm(RECORD, axis=0) * RECORD),
        ({"type": "mk", "sl": 0}, lin * np.abs(axis) * RECORD),
        (
            {"type": "mk", "wpow": 2, "dpow": 0.5},
            literal.smooth(lin**2, 9) * literal.smooth(np.abs(axis) ** 0.5, 9) * RECORD,
        ),
        ({"spread": 5}, lin * along * axis / (1 + (supolar.attributes(RECORD, "spread", nw=15)["spread"] / 5) ** 2)),
    ]
    for params, expected in cases:
        np.testing.assert_allclose(
            supolar.filter_shape(RECORD, nw=15, dt=DT, **params), expected, atol=2e-5, err_msg=str(params)
        )


def test_svd_against_eigenimages(kernel):
    found = supolar.filter_shape(RECORD, type="svd", nw=15)
    for i, d in enumerate(literal.windows(RECORD, 15)):
        u, s, v = np.linalg.svd(d, full_matrices=False)
        images = sum((1 - s[2] ** 2 / s[k] ** 2) * s[k] * np.outer(u[:, k], v[k]) for k in (0, 1))
        np.testing.assert_allclose(
            found[:, i], images[:, min(i, 7)] * (1 - 2 * s[2] ** 2 / (s[0] ** 2 + s[1] ** 2)), atol=2e-5
        )


@pytest.mark.parametrize(
    "params", [{"method": m} for m in WINDOWED] + [{"type": t} for t in ("flinn", "svd", "groundroll")], ids=str
)
def test_a_linear_wavelet_keeps_its_shape_and_polarity(params):
    wavelet = -event(270, 30, 1)
    wavelet[1] = 0
    found = supolar.filter_shape(np.array([wavelet, 0 * wavelet]), dt=DT, **params)
    np.testing.assert_allclose(found[0], wavelet, atol=2e-3)
    assert not found[1].any()


def test_two_events_come_apart():
    first, second = event(90, 90, 0.46, 60), event(270, 45, 0.5, 60)
    raw = su(traces_of([first + second]))
    for window, kept, gone in (
        ("angles=85,95", first, second),
        ("angles=130,140", second, first),
        ("angles=85,95 mode=reject", second, first),
    ):
        found = stations(f"supoldir {window} wl=0.03", raw)[0]
        assert energy(found - kept) < 0.01 * energy(gone)


@pytest.mark.parametrize(
    ("params", "gains"),
    [
        ({"azimuth": (170, 30)}, [1, 1, 0, 0]),
        ({"azimuth": (-10, 30)}, [1, 1, 0, 0]),
        ({"azimuth": (0, 180)}, [1, 1, 1, 1]),
        ({"dip": (50, 90)}, [0, 0, 1, 0]),
        ({"azimuth": (60, 120), "dip": (0, 40)}, [0, 0, 0, 1]),
        ({"azimuth": (170, 30), "mode": "reject"}, [0, 0, 1, 1]),
        ({"azimuth": (30, 60), "taper": 20}, [0.5, 0, 0, 0]),
        ({"axis": (275, 25), "cone": 10}, [0, 0, 0, 1]),
        ({"axis": (95, 25), "cone": 10}, [0, 0, 0, 0]),
        ({"angles": (0, 30), "plane": "zx"}, [1, 0, 0, 0]),
        ({"angles": (140, 160)}, [0, 0, 0, 1]),
        ({"angles": (20, 40), "zpos": "down"}, [0, 0, 0, 1]),
        ({"dip": (50, 90), "type": "gate", "method": "inst"}, [0, 0, 1, 0]),
    ],
)
def test_windows_of_direction(params, gains):
    events = [event(20, 25, 0.3), event(175, 10, 0.7), event(90, 70, 1.1), event(270, 30, 1.5)]
    found = supolar.filter_direction(sum(events), dt=DT, **params)
    np.testing.assert_allclose(found, sum(g * e for g, e in zip(gains, events, strict=True)), atol=1e-4)


def test_a_gate_only_weights():
    np.testing.assert_array_equal(supolar.filter_direction(RECORD, nw=15, dip=(0, 90), type="gate"), RECORD)


def rayleigh():
    """A train from 6 to 16 Hz, five times as strong as the reflections."""
    t = np.clip(T - 0.4, 0, 1.2)
    phase, taper = 2 * np.pi * (6 * t + 5 * t * t / 1.2), np.sin(np.pi * t / 1.2) ** 2
    return 5 * taper * np.array([np.cos(phase), 0.7 * np.sin(phase), 0 * t])


def test_groundroll(kernel):
    reflections = sum(event(30 * k, 80 - 3 * k, 0.25 * k) for k in range(1, 8))
    found = supolar.filter_shape(reflections + rayleigh(), type="groundroll", dt=DT)
    assert decibels(rayleigh(), found - reflections) >= 25
    assert energy(supolar.filter_shape(reflections, type="groundroll", dt=DT)) > 0.95 * energy(reflections)
    random = np.random.default_rng(0)  # reflections so dense that they interfere
    dense = np.array(
        [
            sum(random.normal() * event(*random.uniform([0, 65, 0.1], [360, 90, 1.9])) for _ in range(25))
            for _ in range(20)
        ]
    )
    assert energy(supolar.filter_shape(dense, type="groundroll", dt=DT)) > 0.95 * energy(dense)
    alone = supolar.filter_shape(reflections + rayleigh(), type="groundroll", mode="reject", dt=DT)
    np.testing.assert_allclose(found + alone, reflections + rayleigh(), atol=1e-5)


def test_groundroll_on_field_data(data):
    raw = (data / "line/zurich_line.su").read_bytes()
    before, after = Stream(raw, "<").array(), stations("supolfilt type=groundroll", raw)
    band = np.s_[..., 8:21]  # 16 to 40 Hz, where the authors' dispersion curve is the Rayleigh wave's
    assert decibels(np.abs(np.fft.rfft(before)[band]), np.abs(np.fft.rfft(after)[band])) > 15


@pytest.mark.parametrize("ns", [1, 17, 500, 1001])
@pytest.mark.parametrize("more", [{}, {"frame": 0.111}, {"mode": "reject"}])
@pytest.mark.filterwarnings("ignore:frame=.*far longer")
def test_tf_with_no_range_returns_its_input(ns, more):
    record = noise(2, 3, ns)
    np.testing.assert_allclose(supolar.filter_shape(record, type="tf", dt=DT, **more), record, atol=1e-5)


@pytest.mark.parametrize(
    ("params", "kept"),
    [
        ({"ellip": (0, 0.2)}, 0),
        ({"ellip": (0.3, 0.5, 1, 1)}, 1),
        ({"f": (40, 80)}, 0),
        ({"dip": (60, 90)}, 1),
        ({"azimuth": (170, 20), "dip": (0, 45)}, 0),
        ({"dop": (0.9, 1), "f": (0, 30)}, 1),
    ],
)
def test_tf_ranges(params, kept):
    parts = [np.outer(unit(5, 20), np.sin(2 * np.pi * 60 * T)), rayleigh()]
    assert correlation(supolar.filter_shape(sum(parts), type="tf", dt=DT, **params), parts[kept]) > 0.99
    assert (
        correlation(supolar.filter_shape(sum(parts), type="tf", dt=DT, mode="reject", **params), parts[1 - kept]) > 0.99
    )


def test_streams_and_arrays_agree():
    stream = obspy.read()
    stream.traces.reverse()
    array = np.array([stream.select(component=c)[0].data for c in "ZNE"])
    found = supolar.filter_shape(stream, wl=0.4)
    assert [trace.id for trace in found] == [trace.id for trace in stream]
    np.testing.assert_array_equal(found[2].data, supolar.filter_shape(array, wl=0.4, dt=0.01)[0])
    np.testing.assert_array_equal(
        supolar.attributes(stream, "baz")["baz"], supolar.attributes(array, "baz", dt=0.01)["baz"]
    )
    np.testing.assert_array_equal(stream[2].data, array[0])


@pytest.mark.parametrize(
    ("params", "says"),
    [
        ({"wl": 0.1}, "give dt="),
        ({"wpow": 2}, "no effect"),
        ({"gama": 1}, "gamma"),
        ({"out": "x"}, "no meaning"),
        ({"order": "zy"}, "shaped"),
    ],
)
def test_the_python_face_checks_its_parameters(params, says):
    with pytest.raises(supolar.SupolarError, match=says):
        supolar.filter_shape(RECORD, **params)
