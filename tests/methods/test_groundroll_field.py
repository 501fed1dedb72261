"""The ground roll filter on what field shots have: statics, uneven gains, bad channels and scattered waves."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import Stream, decibels, noise, ricker
from test_groundroll import DT, T, land, score, shot

from supolar.methods.gather import Gather
from supolar.methods.separation.groundroll import ground_roll
from supolar.methods.separation.statics import statics
from supolar.methods.separation.tiles import Band, TimeWindows

X = 12.0 * np.arange(3, 24)


def cleaned(data, x, vmax=1500, components="zxy", **more):
    whole = np.pad(data, ((0, 0), (0, 3 - data.shape[1]), (0, 0))).astype(np.float32)
    gather = Gather(whole, DT, np.zeros(len(x)), components=components)
    return (whole - ground_roll(gather, vmax, x, np.abs(x), **more))[:, : data.shape[1]]


def delayed(data, late):
    size = 2 * data.shape[-1]
    turn = np.exp(-2j * np.pi * np.fft.rfftfreq(size, DT) * late[:, None, None])
    return np.fft.irfft(np.fft.rfft(data, size) * turn)[..., : size // 2]


def found_statics(data, x):
    data = (data / data.std(axis=(1, 2), keepdims=True)).astype(np.float32)
    windows = TimeWindows(data.shape[-1], DT, Band.of(data, DT, 5e-5), 8)
    return statics(windows.spectra(data).T, windows.f, x)


@pytest.mark.parametrize("x", [X, X + 3 * noise(len(X))])
def test_statics_are_found_but_for_their_trend(x):
    late = 0.002 * noise(len(x), seed=3)
    error = found_statics(delayed(sum(shot(x)), late), x) - late
    assert np.abs(error).max() < 0.003  # they are least sure at the ends
    assert np.diff(error[2:-2], 2).std() < 0.1 * np.diff(late, 2).std()


def test_no_statics_are_found_where_there_are_none():
    for x in (X, X + 0.5 * noise(len(X)), X + 3 * noise(len(X))):
        assert found_statics(sum(shot(x)), x) is None
    assert all(found_statics(noise(60, 2, 400, seed=seed), 10.0 * np.arange(60)) is None for seed in range(5))


def test_statics_and_gains_are_no_obstacle_and_stay_in_the_reflections():
    late, gains = 0.002 * noise(len(X), seed=1), np.exp(0.2 * noise(len(X), 3, 1, seed=2))
    signal, roll = (gains * delayed(each, late) for each in shot(X))
    assert decibels(roll, cleaned(signal + roll, X) - signal) > 20


@pytest.mark.parametrize(("step", "rms"), [(2, 0.002), (2, 0.004), (4, 0.002)])
def test_statics_cost_the_full_wave_shot_little(data, step, rms):
    raw, truth, x = land(data, np.arange(0, 241, step))
    given = Stream(raw).array(2)
    late = rms * noise(len(x), seed=2)
    plain = score(cleaned(given, x, 2000), truth, x)
    assert (score(cleaned(delayed(given, late), x, 2000), delayed(truth, late), x) > plain - 0.04).all()


@pytest.mark.parametrize("station", [9, len(X) - 1])
def test_a_weak_trace_is_filtered_at_its_own_gain(station):
    signal, roll = shot(X)
    signal[station, 0] *= 1e-3
    roll[station, 0] *= 1e-3
    found = cleaned(signal + roll, X)
    assert decibels(roll, found - signal) > 20
    assert decibels(roll[station, 0], (found - signal)[station, 0]) > 10


def test_a_noisy_trace_keeps_its_noise_to_itself():
    data = 0.1 * noise(len(X), 3, len(T))
    data[:, 0] += ricker(T - np.hypot(X, 800)[:, None] / 2400, 32)
    plain = cleaned(data, X)
    data[10, 2] += 8 * noise(len(T), seed=1)
    change = cleaned(data, X) - plain
    change[10, 2] = 0
    assert change.std(axis=-1).max() < 0.05


@pytest.mark.parametrize("name", "zx")
def test_one_component_is_enough(name):
    only = np.array([[each == name] for each in "zxy"])
    signal, roll = (each * only for each in shot(X))
    assert decibels(roll, cleaned(signal + roll, X, components=name) - signal) > 20


def test_threads_and_their_order_change_nothing():
    def backwards_on_threads(work, numbers, take=lambda result: None):
        with ThreadPoolExecutor(3) as pool:
            results = list(pool.map(work, list(numbers)[::-1]))
        for result in results[::-1]:
            take(result)

    x = np.delete(4.0 * np.arange(5, 90), [30, 31, 60])
    data = sum(shot(x))
    assert (cleaned(data, x) == cleaned(data, x, each=backwards_on_threads)).all()


def test_nothing_is_added_to_the_field_shot(data):
    given = Stream((data / "land/fort_worth.su").read_bytes()).array(2)
    found = cleaned(given, -775.0 + 10 * np.arange(147), 450)
    assert (found.std(axis=-1) < 1.1 * given.std(axis=-1)).all()
    assert found[:20, :, :150].std() < given[:20, :, :150].std()
    # Below the reflections and near the shot, the ground roll's band is no stronger than the octave above it.
    power = (np.abs(np.fft.rfft(found[60:96, 0, 850:1350] * np.hanning(500))) ** 2).sum(axis=0)  # by 1 Hz
    assert power[6:12].mean() < 2 * power[15:30].mean()
