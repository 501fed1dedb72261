"""supolfilt type=groundroll vmax=, on full-wave and field shots; and the layered model."""

import functools

import numpy as np
import pytest
from helpers import Stream, between, decibels, fails, noise, ricker, run, shell, stations, su, table, traces_of

import supolar
from supolar.models import layered
from supolar.models.arrivals import Sampling

DT = 0.002
T = DT * np.arange(400)
FILTER = "supolfilt type=groundroll vmax=1500"


def cleaned(data, x, vmax=1500, dt=DT, **more):
    return supolar.filter_shape(data, type="groundroll", vmax=vmax, dt=dt, x=x, **more)


def score(found, truth, offsets):
    """The correlation of z and of x from 0.35 to 1.3 s, weighted by t sqrt(offset)."""
    t = DT * np.arange(found.shape[-1])
    a, b = (d[:, :2] * t * (np.abs(t - 0.825) <= 0.475) * np.sqrt(offsets)[:, None, None] for d in (found, truth))
    return (a * b).sum(axis=(0, 2)) / np.sqrt((a * a).sum(axis=(0, 2)) * (b * b).sum(axis=(0, 2)))


def land(data, rows):
    """The chosen stations of the full-wave shot as SU, its reflections, and the offsets."""
    shot, truth = ((data / "fullwave" / f"land_{name}.su").read_bytes() for name in ("shot", "reflections"))
    return np.frombuffer(shot, "u1").reshape(241, -1)[rows].tobytes(), Stream(truth).array(2)[rows], 40.0 + 4 * rows


def half(seed):
    return np.sort(np.random.default_rng(seed).permutation(241)[:120])


@pytest.mark.parametrize(
    ("rows", "least"),
    [(np.arange(0, 241, k), least) for k, least in ((1, (0.6, 0.68)), (4, (0.5, 0.58)), (6, (0.38, 0.47)))]
    + [(half(seed), (0.6, 0.68)) for seed in (100, 101)],
)
def test_the_full_wave_shot(data, rows, least):
    raw, truth, offsets = land(data, rows)
    found, given = stations("supolfilt type=groundroll vmax=2000 order=zx", raw, 2), Stream(raw).array(2)
    assert (score(found, truth, offsets) >= least).all()
    peak, size = np.abs(given).max(axis=(1, 2))[:, None], np.linalg.norm(given, axis=1)
    before = ~np.logical_or.accumulate(size > 0.005 * peak, axis=1)
    assert (np.linalg.norm(found, axis=1) / peak)[before].max() < 0.01


def test_the_zurich_line(data):
    """Its Rayleigh wave travels at 280 m/s; twice that leaves room for higher modes."""
    raw = (data / "line" / "zurich_line.su").read_bytes()
    given = Stream(raw).array(3)
    kept, removed = (stations(f"supolfilt type=groundroll vmax=600 mode={mode}", raw) for mode in ("pass", "reject"))
    assert decibels(given, kept) > 12
    assert decibels(given, kept + removed - given + 1e-9) > 100


def shot(east, north=0.0):
    """Two reflections, and an aliased elliptical wave ten times as strong, with x east and y south of the shot."""
    r = np.hypot(east, north)[:, None, None]
    away = np.stack([0 * east, east, -north + 0 * east], axis=1)[..., None] / np.maximum(r, 1e-9)
    up = np.array([1.0, 0, 0])[:, None]
    signal = sum((up + 0.4 * away * np.tanh(r / 100)) * ricker(T - np.hypot(t, r / 2500), 30) for t in (0.3, 0.55))
    late = T - 0.06 - r / 450
    return signal, 10 * np.exp(-((late / 0.035) ** 2)) * (up * np.cos(140 * late) + 0.7 * away * np.sin(140 * late))


def headed(data, east, north=0.0, bearing=0, origin=0, **keys):
    places = (east + 1j * north) * np.exp(1j * np.radians(bearing)) * 100 + origin
    keys = {"sx": int(np.real(origin)), "sy": int(np.imag(origin)), "scalco": -100} | keys
    return traces_of(data, gx=np.rint(places.real).astype(int), gy=np.rint(places.imag).astype(int), **keys)


@pytest.mark.parametrize("spacing", [4, 12, 25])
def test_reflections_alone_keep_their_amplitude_and_direction(spacing):
    x = 40.0 + spacing * np.arange(30)
    for times in (np.hypot(0.2, x / 1600), 0.1 + x / 1560, 0.65 - x / 1700):
        data = np.array([0.8, 0.5, -0.33])[:, None] * ricker(T - times[:, None, None], 30)
        found, at = cleaned(data, x), np.rint(times / DT).astype(int)
        assert np.abs([decibels(a, b) for a, b in zip(found, data, strict=True)]).max() < 1
        assert between(found[np.arange(30), :, at].T, data[np.arange(30), :, at].T).max() < 2


SPLIT = 12.0 * np.arange(-20, 25)


@pytest.mark.parametrize("east", [SPLIT, SPLIT + 5, 12.0 * np.arange(-3, 25) - 4, SPLIT + 3 * noise(45)])
def test_split_spreads_with_dead_traces(east):
    signal, roll = shot(east)
    data = signal + roll
    data[[8, 22]], data[15, 1], signal[[8, 22]], signal[15, 1] = 0, 0, 0, 0
    found = stations(FILTER, su(headed(data, east, origin=100)))
    assert decibels(data - signal, found - signal) > 20
    assert decibels((data - signal)[15], (found - signal)[15]) > 15
    assert not found[[8, 22]].any() and not found[15, 1].any()


def test_a_3d_shot_is_taken_line_by_line_whatever_its_order_place_and_scale():
    east, north = (a.ravel() for a in np.meshgrid(12.0 * np.arange(-16, 17), [-130.0, -40, 50]))
    signal, roll = shot(east, north)
    data = signal + roll
    found = stations(FILTER, su(headed(data, east, north, origin=100)))
    assert decibels(roll, found - signal) > 20
    middle = stations(FILTER, su(headed(data[33:66], east[33:66], -40, origin=100)))
    assert decibels(middle, found[33:66] - middle + 1e-12) > 60
    order, constant = np.random.default_rng(0).permutation(len(east)), np.array([[50], [-20], [7]])
    moved = headed(1e8 * (data + constant)[order], east[order], north[order], bearing=143, origin=5e7 + 6e8j)
    other = stations(FILTER.replace("1500", "750"), su(moved, dt=4000))[np.argsort(order)] / 1e8
    other -= (other - found).mean(axis=-1, keepdims=True)
    assert decibels(found, other - found) > 30


def test_any_kind_of_geometry_serves():
    signal, roll = shot(SPLIT)
    metres, data = SPLIT.astype(int), signal + roll
    for keys, more in (
        ({"gx": 0, "offset": metres, "tracf": range(45), "cdp": range(45)}, ""),
        ({"gx": metres + 9000, "offset": abs(metres)}, ""),
        ({"gx": metres + 9000}, ""),
        ({"gx": 0, "cdp": metres + 500}, " xkey=cdp"),
    ):
        assert decibels(roll, stations(FILTER + more, su(traces_of(data, **keys))) - signal) > 20
    found = cleaned(data[:, :2], SPLIT + 700, order="zx")
    assert decibels(roll, found - signal[:, :2]) > 20


def test_shots_are_not_mixed_and_mutes_and_silence_stay():
    data = sum(shot(SPLIT[21:]))
    data[..., :60] = 0
    one, silent = (traces_of(d, gx=SPLIT[21:].astype(int), sx=1, fldr=k) for k, d in ((1, data), (2, 0 * data)))
    alone, both = stations(FILTER, su(one)), stations(FILTER, su(one + silent))
    assert (both[:24] == alone).all() and not both[24:].any() and not alone[..., :60].any()
    assert b"several shots" in shell(FILTER + " ensemble=none", su(one + silent)).stderr


def test_calls_and_shots_that_will_not_do():
    data = noise(12, 3, 100)
    fails(FILTER, su(traces_of(data[:4])), says=("4 stations", "ensemble="))
    fails(FILTER, su(traces_of(data, gx=0, cdp=range(12))), says=("offset", "gx", "xkey="))
    fails("supolfilt vmax=1500", status=2, says="type=project")
    fails(FILTER + " ellip=0.2,1", status=2, says="vmax=")
    fails("supolfilt type=groundroll xkey=offset", status=2, says="vmax=")
    with pytest.raises(supolar.UsageError, match="x="):
        supolar.filter_shape(data, dt=DT, type="groundroll", vmax=1500)
    data[3:] = 0
    assert b"9 traces keep their ground roll" in shell(FILTER, su(traces_of(data))).stderr


@functools.cache
def model(amp):
    return run(f"supolsynth model=layered stations=48 dx=20 ns=651 amp={amp}")


def test_the_layered_shot_needs_the_array():
    truth, offsets = Stream(model(0)).array(3), 20.0 * np.arange(1, 49)
    alone, across = (stations(f"supolfilt type=groundroll {more}", model(1)) for more in ("", "vmax=1600"))
    assert (score(across, truth, offsets) > np.maximum(2 * score(alone, truth, offsets), 0.4)).all()


def test_its_reflections_come_when_the_rays_say():
    truth, rays = Stream(model(0)).array(3), table(run("supolsynth model=layered stations=48 dx=20 format=table"))
    assert np.abs(truth).max() == pytest.approx(1)
    envelope = np.abs(np.fft.ifft(np.fft.rfft(truth[:, 0]), 651))
    for station, t in enumerate(rays["t"][rays["event"] == 1][:20]):
        assert DT * envelope[station, : int((t + 0.05) / DT)].argmax() == pytest.approx(t, abs=0.008)
        assert np.abs(truth[station, :, : int((t - 0.07) / DT)]).max() < 0.01


# The phase velocities of the first three Rayleigh modes of the three upper layers, from disba 0.7.0.
MODES = {40: (310.9, 435.4, 567.2), 30: (314.1, 518.1, 622.0), 20: (335.6, 556.8, 723.7), 15: (398.5, 596.5, 873.3)}


@pytest.mark.parametrize("f", MODES)
def test_its_modes_are_those_of_a_published_program(f):
    """A mode is a wavenumber at which the surface resonates."""
    earth, v = [layer._replace(q=1e9) for layer in layered.EARTH[:3]], np.arange(300, 900, 0.05)
    size = np.linalg.norm(layered.compliance(earth, 2 * np.pi * f - 1e-4j, 2 * np.pi * f / v), axis=0)
    peaks = v[1:-1][(size[1:-1] > size[:-2]) & (size[1:-1] > size[2:])]
    assert peaks[:3] == pytest.approx(MODES[f], abs=0.2)


def test_a_half_space_gives_rayleighs_wave():
    """In Poisson's solid it goes at 0.9194 vs, is retrograde with x 0.681 of z, and fades as sqrt(distance)."""
    earth, x = [layered.Layer(0, 500 * np.sqrt(3), 500, 2000, 1e9)], np.array([300.0, 400])
    z, radial, _ = np.fft.rfft(layered.wavefield(earth, x, Sampling(500, DT, 20)))[..., 15:35].swapaxes(0, 1)
    travel = np.exp(-2j * np.pi * np.arange(15, 35) * 100 / (0.9194 * 500)) * np.sqrt(3 / 4)
    assert np.abs(z[1] / z[0] / travel - 1).max() < 0.05
    assert np.mean(radial / z) == pytest.approx(0.681j, abs=0.03)
