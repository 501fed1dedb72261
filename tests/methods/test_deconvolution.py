"""supoldecon and supolpick: against closed forms, the equation written out, and field records."""

import numpy as np
import pytest
from helpers import Stream, between, correlation, fails, noise, run, shell, su, table, traces_of, unit

import supolar

DT, T = 0.001, 0.001 * np.arange(900)


def causal(at, f):
    s = np.maximum(T - at, 0) * f
    return np.sin(2 * np.pi * s) * np.exp(-1.6 * s) * (1 - np.exp(-6 * s))


def well(depths, vary=1.0, seed=0):
    """A direct wave and a later one of another direction, as a varying source gives them and as a steady one does."""
    size, f, late = vary * np.array([[0.25], [3], [0.0015]]) * noise(3, len(depths), seed=seed)
    times = np.hypot(400, depths) / 2800

    def level(k, size, f, late):
        direct, later = causal(times[k] + late, 40 + f), causal(0.9 - times[k] + late, 40 + f)
        return np.exp(size) * (np.outer(unit(20, -50), direct) + 0.3 * np.outer(unit(100, 10), later))

    rows = range(len(depths))
    return np.array([level(k, size[k], f[k], late[k]) for k in rows]), np.array([level(k, 0, 0, 0) for k in rows])


def as_su(data, depths, **keys):
    return su(traces_of(data, **{"gelev": -depths, "gx": 1400, "sx": 1000} | keys), dt=1000)


def test_the_filter_is_that_of_the_equation():
    """The window is so wide that its taper touches nothing."""
    z = causal(0.2, 40)
    data = np.array([z, 0.5 * z + 0.2 * np.roll(z, 150), np.roll(z, 40)])
    found = supolar.deconvolve(data, dt=DT, by="z", picks=0.2, tmin=-0.05, tmax=0.25, pnoise=0.01)
    w = np.fft.rfft(z, 8192)
    inverse = w.conj() / (np.abs(w) ** 2 + 0.01 * np.abs(w).max() ** 2)
    expected = np.roll(np.fft.irfft(np.fft.rfft(data, 8192) * inverse), 200, axis=-1)[:, :900]
    np.testing.assert_allclose(found, expected / expected[0, 200], atol=2e-3)
    np.testing.assert_allclose(found[0, 190:200], found[0, 210:200:-1], atol=1e-3, err_msg="it has a phase")


@pytest.mark.parametrize("to", ["spike", "common"])
def test_no_direction_changes_and_pressure_follows(to):
    depths = 400 + 10 * np.arange(12)
    data = well(depths)[0]
    data = np.concatenate([data, 3 * data[:, :1]], axis=1)
    raw = su(traces_of(data, (12, 14, 13, 11), gelev=-depths, gx=1400, sx=1000), dt=1000)
    found = Stream(run(f"supoldecon to={to} wl=0.08", raw)).array(4)
    np.testing.assert_allclose(found[:, 3], 3 * found[:, 0], atol=1e-5)
    for wave, span in ((unit(20, -50), slice(150, 300)), (unit(100, 10), slice(630, 760))):
        axes = np.linalg.svd(found[:, :3, span], full_matrices=False)[0][..., :1]
        assert between(axes, wave[:, None]).max() < 0.5


@pytest.mark.parametrize("seed", range(3))
def test_a_varying_source_is_evened_out_over_uneven_levels(seed):
    depths = 400 + np.cumsum(np.random.default_rng(seed).choice([5, 10, 30], 40))
    data, steady = well(depths, seed=seed)
    found = Stream(run("supoldecon to=common wl=0.08", as_su(data + 0.002 * noise(*data.shape), depths))).array()
    assert correlation(data, steady) < 0.93 and correlation(found, steady) > 0.98


def test_a_steady_source_is_left_nearly_alone():
    depths = 400 + 10 * np.arange(20)
    data = well(depths, vary=0)[0]
    assert correlation(Stream(run("supoldecon to=common wl=0.08", as_su(data, depths))).array(), data) > 0.998


def test_dead_and_noisy_levels_neither_spread_nor_grow():
    depths = 400 + 10 * np.arange(20)
    data = well(depths)[0]
    undamaged = Stream(run("supoldecon to=common wl=0.08", as_su(data, depths))).array()
    data[5], data[12] = 0, 3 * noise(3, len(T))
    done = shell("supoldecon to=common wl=0.08", as_su(data, depths))
    found, good = Stream(done.stdout).array(), np.setdiff1d(range(20), [5, 12])
    assert b"2 stations have no wavelet like a neighbour's" in done.stderr
    np.testing.assert_array_equal(found[[5, 12]], data[[5, 12]].astype(np.float32))
    assert correlation(found[good], undamaged[good]) > 0.99


@pytest.mark.parametrize("most", [0.2, 1, 90])
def test_an_arrival_whose_direction_varies_with_frequency_turns_no_more_than_is_allowed(most):
    depths, sharp = 400 + 10 * np.arange(15), np.arange(15) % 2 == 0
    data = np.array(
        [
            np.outer(unit(20, -50), causal(at, 30)) + (0.9 if odd else 0.3) * np.outer(unit(60, -30), causal(at, 70))
            for at, odd in zip(np.hypot(400, depths) / 2800, sharp, strict=True)
        ]
    )
    window = {"dt": DT, "picks": np.hypot(400, depths) / 2800, "wl": 0.08}
    found = supolar.deconvolve(data, to="common", across=0, maxturn=most, **window)
    before, after = (supolar.hodogram(each, **window) for each in (data, found))
    turn = between(*(np.array([each[name] for name in ("ez", "ex", "ey")], float) for each in (before, after))).max()
    assert turn > 2 if most == 90 else 0.7 * most < turn < 1.01 * most


def test_the_first_arrivals_of_a_field_vsp_become_alike_and_do_not_turn(data):
    window = f"picks={data}/vsp/picks.csv tablekey=tracf wl=0.02"
    given, found = (run(f"{step} <{data}/vsp/normetal.sgy") for step in ("cat", f"supoldecon to=common {window}"))
    before, after = (table(run(f"suhodo format=table {window}", raw)) for raw in (given, found))
    live = before["rms"] > 1e-8
    axes = [np.array([each[name][live] for name in ("ez", "ex", "ey")]) for each in (before, after)]
    assert between(*axes).max() < 1.001

    def unlikeness(raw, fit):
        stations, starts = supolar.Dataset(raw).data[live], np.rint(fit["tmin"][live] / 0.0005).astype(int)
        waves = [
            axis @ station[:, k - 10 : k + 50] for axis, station, k in zip(axes[0].T, stations, starts, strict=True)
        ]
        waves = [wave / np.linalg.norm(wave) for wave in waves]
        return 1 - np.mean([np.correlate(a, b, "full").max() for a, b in zip(waves[1:], waves, strict=False)])

    free = unlikeness(run(f"supoldecon to=common maxturn=90 {window}", given), before)
    assert free < 0.8 * unlikeness(given, before)
    assert unlikeness(found, before) < 1.02 * free, "keeping the axes costs too much"


@pytest.mark.parametrize("command", ["supoldecon to=common wl=0.08", "supolsep geometry=vsp vp=2800 vs=1500 wave=p"])
def test_a_vsp_with_one_fldr_for_each_level_is_told_what_to_give(command):
    depths = 400 + 10 * np.arange(12)
    raw = as_su(well(depths)[0], depths, fldr=np.arange(12) + 1)
    assert b"give ensemble=none" in shell(command, raw).stderr
    assert b"neighbours" not in shell(f"{command} ensemble=none", raw).stderr


def test_picks_go_to_a_key_and_come_back():
    raw = run("supolsynth model=vsp stations=5 noise=0.01")
    picks = table(run("suhodo format=table autopick=1", raw))["pick"]
    picked = Stream(run("supolpick", raw))
    assert picked["tstat"] == np.repeat(np.rint(1000 * picks), 3).tolist()
    np.testing.assert_array_equal(picked.samples, Stream(raw).samples)
    back = table(run("supolpick setkey=ep setunit=1e-4 | suhodo format=table pickkey=ep pickunit=1e-4", raw))
    np.testing.assert_allclose(back["tmin"], picks)
    fails("supolpick setunit=1e-6", raw, says="does not fit the header field tstat")


def test_sustatic_flattens_the_first_arrival_by_them(seismic_unix):
    flow = "supolsynth model=vsp | supolpick shift=-0.1 | sustatic hdrs=1 | suhodo format=table autopick=1"
    np.testing.assert_allclose(table(run(flow))["pick"], 0.1, atol=0.0021)
