"""Each estimator against its paper's equations, and against motion whose answer is known."""

import literal
import numpy as np
import pytest
from helpers import Stream, apart, between, fails, noise, ricker, run, stations, su, traces_of, unit
from scipy.signal import hilbert

import supolar
from supolar.methods.polarisation import aspect
from supolar.methods.polarisation.estimators import METHODS

AXIS = ["ez", "ex", "ey"]
DT = 0.002
T = np.arange(500) * DT
SPATIAL = [m for m in METHODS if m not in ("dls", "inst")]
RECORD = noise(3, 60) + np.outer(unit(70, 35), 2.5 * np.sin(np.arange(60) / 1.7)).astype(np.float32)


def estimate(station, *more, **params):
    found = supolar.attributes(station, ["lin", *AXIS, *more], dt=DT, **params)
    return found["lin"], np.stack([found[name] for name in AXIS], axis=-2), *(found[name] for name in more)


def at(station, i, names, **params):
    return [values[..., i] for values in supolar.attributes(station, names, dt=DT, **params).values()]


@pytest.mark.parametrize("method", ["cov", "data", "error", "energy", "dls"])
def test_against_the_literal_equations(kernel, method):
    lin, axis = literal.along(getattr(literal, method), RECORD, 15)
    ours = estimate(RECORD, nw=15, method=method)
    np.testing.assert_allclose(ours[0], lin, atol=1e-5)
    assert between(ours[1], axis).max() < 0.01


def test_complex_against_the_literal_equations(kernel):
    station = sum(np.outer(noise(3, seed=k), ricker(T - 0.4 - 0.011 * k, 25)) for k in range(18))
    lin, axis, ellip = (part[..., 200:300] for part in literal.along(literal.vidale, hilbert(station), 15))
    ours = [part[..., 200:300] for part in estimate(station, "ellip", nw=15, method="complex")]
    np.testing.assert_allclose([ours[0], ours[2]], [lin, ellip], atol=1e-4)
    assert between(ours[1], axis).max() < 0.05


def test_ml_against_the_literal_equations(kernel):
    best, axis = literal.along(lambda d: literal.optimum(lambda u: -literal.likelihood(d, u, 2)), RECORD, 15)
    ours = estimate(RECORD, nw=15, method="ml", noisepct=2)
    np.testing.assert_allclose(ours[0], (best.max() / best) ** 0.5, atol=1e-4)
    assert between(ours[1], axis).max() < 0.01


@pytest.mark.parametrize("step", [0, 1])
def test_aspect_against_the_literal_equations(kernel, step):
    grid = literal.hemisphere(3)
    lin, axis = estimate(RECORD, nw=15, method="aspect", step=step)
    scanned = estimate(RECORD, nw=15, method="aspect", step=step, search="scan1", inc=3)[0]
    for i, d in enumerate(literal.windows(np.diff(RECORD, append=RECORD[:, -1:]) if step else RECORD, 15)):
        best, reached = literal.ratio(d, grid, 1).max(), literal.ratio(d, axis[:, [i]], 1)[0]
        assert reached > 0.99 * best
        assert [lin[i], scanned[i]] == pytest.approx([max(1 - f**-0.5, 0) for f in (reached, best)], abs=1e-4)


def test_fast_aspect_reaches_the_scan_on_field_data(data):
    record = Stream((data / "peer/input.su").read_bytes(), "<").array()[::2]
    scores = []
    for search in ("fast", "scan1"):
        rows = aspect.sums(record, 25, estimate(record, nw=25, method="aspect", search=search)[1])
        scores.append(rows[:, 0] / rows[:, 1])
    assert np.mean(scores[0] >= 0.99 * scores[1]) >= 0.99


@pytest.mark.parametrize("method", ["energy", "ml"])
def test_closed_forms_are_the_optimum_of_the_scans(method):
    closed, scanned = (estimate(RECORD, nw=15, method=method, search=search) for search in ("fast", "scan1"))
    assert 0.1 < between(closed[1], scanned[1]).max() < 1
    np.testing.assert_allclose(closed[0], scanned[0], atol=2e-3)


def test_two_stage_scan():
    for d, found in zip(
        literal.windows(RECORD, 15), estimate(RECORD, nw=15, method="energy", search="scan2", inc=2)[1].T, strict=True
    ):
        level = np.array([unit(a, 0) for a in range(0, 180, 2)]).T
        plane = np.array([unit(2 * np.argmax(literal.ratio(d, level, 2)), dip) for dip in range(0, 180, 2)]).T
        assert between(found[:, None], plane[:, [np.argmax(literal.ratio(d, plane, 2))]]) < 1e-3


def test_inst_is_the_sample():
    z, x, y = RECORD
    dip, azimuth = supolar.attributes(RECORD, ["dip", "azimuth"], method="inst").values()
    np.testing.assert_allclose(dip, np.degrees(np.arctan(np.abs(z) / np.hypot(x, y))), atol=1e-4)
    assert apart(azimuth, np.degrees(np.arctan(y / x))).max() < 1e-4
    with pytest.raises(supolar.UsageError, match="does not give lin"):
        supolar.attributes(RECORD, "lin", method="inst")


@pytest.mark.parametrize(
    ("win", "weights"),
    [("hann", np.hanning(15)), ("bartlett", np.bartlett(15)), ("welch", 1 - np.linspace(-1, 1, 15) ** 2)],
)
def test_tapered_windows(kernel, win, weights):
    lin, axis = estimate(RECORD, nw=15, win=win)
    for i, d in enumerate(literal.windows(RECORD, 15)):
        expected = literal.of_matrix(literal.moments(d, True, weights[max(7 - i, 0) :][: d.shape[1]]))
        assert lin[i] == pytest.approx(expected[0], abs=1e-5) and between(axis[:, [i]], expected[1][:, None]) < 0.01


def test_the_remaining_formulas():
    l1, l2, l3 = literal.solve(literal.moments(RECORD[:, 23:38], True))[0]
    lin, dip = at(RECORD, 30, ["lin", "dip"], nw=15, gamma=0.7)
    expected = {
        "lin": 1 - (l2 / l1) ** 0.7,
        "rect": 1 - ((l2 + l3) / (2 * l1)) ** 0.7,
        "dop": ((l1 - l2) ** 2 + (l1 - l3) ** 2 + (l2 - l3) ** 2) / (2 * (l1 + l2 + l3) ** 2),
        "rms": np.sqrt(l1 + l2 + l3),
        "reliability": lin * np.cos(np.radians(dip)),
    }
    assert at(RECORD, 30, list(expected), nw=15, gamma=0.7) == pytest.approx(list(expected.values()), rel=1e-5)


@pytest.mark.parametrize("method", SPATIAL)
def test_rotating_the_input_rotates_the_axis(method):
    rotation = np.linalg.qr(noise(3, 3, seed=5).astype(float))[0]
    plain, turned = (estimate(d, nw=15, method=method) for d in (RECORD, rotation @ RECORD))
    np.testing.assert_allclose(turned[0], plain[0], atol=1e-4)
    assert between(turned[1], rotation @ plain[1]).max() < 0.1


@pytest.mark.parametrize("method", [*SPATIAL, "dls"])
def test_attributes_are_centred_and_follow_the_motion(method):
    station = np.outer(unit(90, 20), ricker(T - 0.3, 30)) + np.outer(unit(90, 70), ricker(T - 0.7, 30))
    found = supolar.attributes(station, ["dip", "l1"], dt=DT, method=method)
    assert found["dip"][[150, 350]] == pytest.approx([20, 70], abs=0.1)
    np.testing.assert_allclose(found["l1"][120:150], found["l1"][180:150:-1], atol=1e-3 * found["l1"].max())


@pytest.mark.parametrize(
    ("azimuth", "baz", "zy", "zx"),
    [(30, 210, 63.43, 49.11), (150, 330, 63.43, 130.89), (210, 30, 116.57, 130.89), (300, 120, 130.89, 63.43)],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_angle_conventions(kernel, azimuth, baz, zy, zx, sign):
    station = sign * np.outer(unit(azimuth, 45), ricker(T - 0.5, 30))
    assert at(station, 250, ["azimuth", "baz", "dip", "angle"]) == pytest.approx([azimuth % 180, baz, 45, zy], abs=0.01)
    assert at(station, 250, "angle", plane="zx") == pytest.approx([zx], abs=0.01)
    assert at(station, 250, "angle", plane="xy") == pytest.approx([azimuth % 180], abs=0.01)
    assert at(station, 250, ["baz", "angle"], zpos="down") == pytest.approx([azimuth, 180 - zy], abs=0.01)
    assert at(station[:2], 250, "angle", order="zx") == pytest.approx([zx], abs=0.01)
    assert at(station[::-1], 250, "baz", order="yxz") == pytest.approx([baz], abs=0.01)


def test_window_length():
    spike = np.zeros((3, 200))
    spike[0, 100] = 1
    for params, n in (({"wl": 0.05}, 25), ({"wl": 0.04}, 21), ({"nw": 10}, 11)):
        assert np.count_nonzero(supolar.attributes(spike, dt=DT, **params)["lin"]) == n


def test_a_known_ellipse(kernel):
    phase = 2 * np.pi * 20 * T
    retrograde = np.array([np.sin(phase), 0.6 * np.cos(phase), 0 * T])  # at the top it moves towards -x
    names = ["ellip", "sense", "dip", "lin"]
    assert at(retrograde, 250, names, method="complex") == pytest.approx([0.6, -1, 90, 1], abs=0.01)
    assert at(retrograde[:, ::-1], 250, "sense", method="complex") == [1]
    assert at(retrograde, 250, "sense", method="complex", zpos="down") == [1]
    assert at(np.outer(unit(0, 40), np.sin(phase)), 250, names[:2], method="complex") == pytest.approx([0, 0], abs=1e-4)


@pytest.mark.parametrize(("amplitude", "worst"), [(3, 20.9), (5, 11.8)])
def test_zhengs_noise_curves(amplitude, worst):
    lag, phase = np.radians(np.arange(360))[:, None], 2 * np.pi * 20 * T
    data = np.stack([amplitude * np.sin(phase) + np.sin(phase + lag), 0 * lag + 0 * T, np.cos(phase + lag)], axis=1)
    error = np.abs(at(data, 250, "angle", nw=25)[0] - 90)
    np.testing.assert_allclose(
        error, np.degrees(np.arctan(np.abs(2 * np.sin(lag) / (amplitude + 2 * np.cos(lag))))).ravel() / 2, atol=0.01
    )
    assert error.max() == pytest.approx(worst, abs=0.05)


@pytest.mark.parametrize("more", [{}, {"forcelin": 1}, {"nnoise": 9}, {"method": "complex"}])
def test_noise_correction_removes_the_bias_of_polarised_noise(more):
    t = np.arange(2000) * DT
    signal = np.outer(unit(90, 70), 1.5 * np.sin(2 * np.pi * 25 * t) * (t > 3))
    data = signal + 1.2 * unit(90, 20)[:, None] * noise(200, 1, 2000) + 0.1 * noise(200, 3, 2000, seed=1)
    assert abs(np.median(at(data, 1750, "angle", wl=0.4)[0]) - 70) > 20
    assert abs(np.median(at(data, 1750, "angle", wl=0.4, noise=(0, 2.8), **more)[0]) - 70) < 2


def test_forcelin_against_capizzis_equation():
    quiet = literal.moments(RECORD[:, :11] * 0.2, True)
    record = np.concatenate([RECORD[:, :11] * 0.2, RECORD], axis=1)
    found = supolar.attributes(record, "angle", dt=DT, nw=15, noise=(0, 0.02), forcelin=1, plane="zx")["angle"]
    for i, d in list(enumerate(literal.windows(record, 15)))[20:]:
        s = literal.moments(d, True) - quiet
        total, sign = s[0, 0] + s[1, 1], 1 if s[0, 0] > s[1, 1] else -1
        angle = np.arctan((total + sign * np.sqrt(max(total**2 - 4 * s[0, 1] ** 2, 0))) / (2 * s[0, 1]))
        assert apart(found[i], np.degrees(angle)) < 0.01


def plane_wave(count, slowness, level):
    x = 10.0 * np.arange(count)
    wave = unit(90, 60)[:, None] * ricker(T - 0.5 - slowness * (x - x.mean())[:, None, None], 30)
    return x, wave + level * noise(count, 3, 500)


def test_neighbours_halve_the_scatter():
    data = plane_wave(400, 0, 0.2)[1]
    alone, nine = (at(data, 250, "angle", nsta=nsta)[0].std() for nsta in (1, 9))
    assert nine < alone / 2
    summed = sum(literal.moments(station[:, 238:263], True) for station in data[6:15])
    assert at(data, 250, "lin", nsta=9)[0][10] == pytest.approx(literal.of_matrix(summed)[0], abs=1e-5)


def test_alignment_is_finer_than_a_sample():
    x, data = plane_wave(9, 3.3e-4, 0)
    semblance, l1 = at(data, 250, ["semblance", "l1"], nsta=9, slow=3.3e-4, x=x, nw=5)
    assert semblance[4] > 0.9999 and l1[4] == pytest.approx(at(data, 250, "l1", nw=5)[0][4], rel=0.01)


@pytest.mark.parametrize("slowness", [3.3e-4, -6.1e-4])
def test_a_scan_finds_the_slowness(slowness):
    x, data = plane_wave(15, slowness, 0.2)
    raw = su(traces_of(data, gx=(100 * x).astype(int), scalco=-100))
    found = stations("supolattr attr=slowness nsta=9 slow=-0.001,0.001,21", raw, 1)[:, 0]
    arrivals = np.rint((0.5 + slowness * (x - x.mean())) / DT).astype(int)
    assert np.abs(found[np.arange(15), arrivals] - slowness).max() <= 1e-4
    fails("supolattr nsta=3 slow=0.001 xkey=gy", raw, says="xkey=")


def test_neighbours_stream_and_never_mix_ensembles():
    data = noise(90, 3, 3000)
    raw = su(traces_of(data, fldr=[1] * 47 + [2] * 2 + [3] * 41))
    command = "supolattr attr=lin,spread nsta=5 noise=0,0.2 nnoise=7"
    apiece = [
        supolar.attributes(part, ["lin", "spread"], dt=DT, nsta=5, noise=(0, 0.2), nnoise=7)
        for part in np.split(data, [47, 49])
    ]
    expected = np.concatenate([np.stack(list(part.values()), axis=1) for part in apiece])
    for threads in (1, 16):
        np.testing.assert_array_equal(stations(f"{command} threads={threads}", raw, 2), expected)
    assert run(f"{command} ensemble=none", raw) != run(command, raw)


def test_spread():
    wobble = np.stack([unit(40, 50 + 10 * (-1) ** i) for i in range(100)])[:, :, None] * np.sin(60 * T)
    assert at(wobble, 250, "spread")[0].max() < 0.01
    steps = np.concatenate([wobble[0, :, :250], wobble[1, :, 250:]], axis=1)
    axes = estimate(steps, nw=25)[1][:, 238:263].astype(float)
    mean = literal.solve(axes @ axes.T)[1][:, :1]
    expected = np.degrees(np.arcsin(np.sqrt(np.mean(np.sin(np.radians(between(axes, mean))) ** 2))))
    assert at(steps, 250, "spread", nw=25) == pytest.approx([expected], abs=0.01) and expected > 3


def test_complex_components():
    names = ["camp", "cphase", "cfreq", "effective"]
    circle = 2 * np.array([0 * T, np.cos(2 * np.pi * 10 * T), np.sin(2 * np.pi * 10 * T)])
    assert at(circle, 10, names[:3]) == pytest.approx([2, 72, 10], abs=1e-3)
    assert at(circle[[2, 1, 0]], 40, names[:3], plane="zx") == pytest.approx([2, -72, 10], abs=1e-3)
    line = supolar.attributes(np.outer(unit(30, 0), np.sin(2 * np.pi * 10 * T + 0.1)), names, dt=DT)
    assert np.abs(line["cfreq"]).max() < 1e-3
    assert line["effective"][[5, 15, 30, 40, 55]] == pytest.approx([0, 30, 30, -150, -150], abs=1e-3)
