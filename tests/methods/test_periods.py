"""Windows that follow the data's period, and the notice that a default one does not."""

import runpy

import numpy as np
import pytest
from helpers import ROOT, apart, decibels, noise, ricker, run, shell, su, table, traces_of, unit

import supolar

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MODELS = runpy.run_path(str(ROOT / "benchmarks/windows.py"))


@pytest.mark.parametrize(("f", "dt"), [(0.5, 0.05), (7, 0.01), (30, 0.002), (200, 0.0005)])
@pytest.mark.parametrize("level", [0.05, 0.2])
def test_auto_is_within_a_tenth_of_the_best_fixed_window(f, dt, level):
    model = MODELS["arrivals"]([f] * 6, dt, level, seed=5)
    auto, best, _ = MODELS["compare"](MODELS["axis_error"], model, dt, [f], (0.5, 4), 3)
    assert auto < 1.1 * best


@pytest.mark.parametrize("f", [np.geomspace(100, 8, 8), np.geomspace(8, 100, 8)])
def test_auto_is_ahead_of_any_fixed_window_where_the_frequency_changes(f):
    auto, best, _ = MODELS["compare"](MODELS["axis_error"], MODELS["arrivals"](f, 0.002, 0.1, 5), 0.002, f, (1, 2), 3)
    assert auto < best


def test_frames_follow_the_ground_roll():
    f = [80, 30, 10]
    data, clean = (each[:2] for each in MODELS["rolling"](f, 0.002))
    auto, best, _ = MODELS["compare"](MODELS["residual"], (data, clean), 0.002, f, (8, 12), 8)
    assert auto < best
    np.testing.assert_allclose(supolar.filter_shape(data, type="tf", frame="auto", dt=0.002), data, atol=3e-6)


def event(f, count=8, ns=600, level=0.01):
    """P, and then a split S wave, at 40 samples to a period. Gives the stream, and the interval."""
    dt = 1 / (40 * f)
    t = dt * np.arange(ns)
    waves = ((unit(60, 50), 4), (unit(30, 0), 10), (0.8 * unit(120, 0), 10.2))
    data = sum(np.outer(u, ricker(t - at / f, f)) for u, at in waves) + level * noise(count, 3, ns)
    return su(traces_of(data), dt=round(dt * 1e6)), data


@pytest.mark.parametrize("f", [0.5, 200])
def test_every_program_takes_auto(f):
    raw, data = event(f)
    dataset, at = supolar.Dataset(raw), np.s_[..., 150:170]
    assert apart(supolar.attributes(dataset, "azimuth", wl="auto")["azimuth"][at], 60).max() < 1.5
    for found in (
        *(supolar.filter_shape(dataset, wl="auto", type=kind) for kind in ("project", "flinn", "svd")),
        supolar.filter_direction(dataset, wl="auto", dip=(40, 60)),
    ):
        assert decibels(data[at], found.data[at] - data[at]) > 25
    found = table(run("suhodo format=table autopick=1 wl=AUTO", raw))
    assert apart(found["azimuth"], 60).max() < 1.5
    np.testing.assert_allclose((found["tmax"] - found["tmin"]) * f, 1.5, rtol=0.2)
    assert apart(supolar.orient(dataset, wl="auto")["angle"], 60).max() < 1.5
    found = supolar.splitting(dataset, tmin=9 / f, wl="auto")
    assert apart(found["fast"], 30).max() < 5
    np.testing.assert_allclose(found["delay"] * f, 0.2, atol=0.02)
    found = supolar.locate(dataset, v=2000, wl="auto", tmax=7 / f)
    np.testing.assert_allclose(found["t"] * f, [4] * 8, atol=0.1)
    np.testing.assert_allclose(found["angle"], np.degrees(np.arctan2(*unit(60, 50)[::2])), atol=1.5)
    found = supolar.waves(dataset, wl="auto", nwaves=1)
    np.testing.assert_allclose((found["tmax"] - found["tmin"]).max() * f, 8, rtol=0.25)
    drawn = supolar.plot_section(dataset, attr="azimuth", wl="auto", station=1).axes[0].collections[0].get_offsets()
    assert apart(drawn[150:170, 1], 60).max() < 1.5


@pytest.mark.parametrize("keywords", [{"method": "aspect"}, {"win": "hann"}, {"nsta": 3}, {"noise": (0, 0.05)}])
def test_auto_goes_with_the_estimators_options(keywords):
    dataset = supolar.Dataset(event(25, 3)[0])
    assert apart(supolar.attributes(dataset, "dip", wl="auto", **keywords)["dip"][:, 160], 50).max() < 1


def test_a_station_does_not_depend_on_the_others():
    data = np.array([event(f, 1)[1][0, :, ::step][:, :150] for f, step in ((10, 1), (10, 4))] + [np.zeros((3, 150))])
    together = supolar.attributes(data, dt=1, wl="auto")["lin"]
    np.testing.assert_allclose(together, [supolar.attributes(d, dt=1, wl="auto")["lin"] for d in data], atol=1e-5)


@pytest.mark.parametrize(
    "command",
    [
        "supolattr",
        "supolfilt",
        "supolfilt type=groundroll",
        "supoldir dip=0,30",
        "supolloc v=2000",
        "supolrot orient=1",
    ],
)
def test_a_default_far_from_the_period_is_named_once(command):
    for f, word, count in ((200, "too long", 3000 if command == "supolattr" else 4), (4, "too short", 4), (25, "", 4)):
        done = shell(command, event(f, count)[0])
        said = [line for line in done.stderr.decode().splitlines() if "=auto" in line]
        assert (done.returncode, len(said)) == (0, bool(word))
        assert word in "".join(said)


@pytest.mark.parametrize("keywords", [{"wl": 0.05}, {"nw": 25}, {"attr": "amp"}, {"attr": "dip", "method": "inst"}])
@pytest.mark.filterwarnings("error")
def test_no_notice_for_a_window_that_was_chosen_or_is_not_used(keywords):
    assert supolar.attributes(supolar.Dataset(event(200)[0]), **keywords)


def test_white_noise_has_no_period_and_the_function_warns():
    assert shell("supolattr", su(traces_of(noise(1, 3, 300)), dt=100)).stderr == b""
    with pytest.warns(UserWarning, match=r"about 0\.005\d? s .*wl='auto'"):
        supolar.attributes(supolar.Dataset(event(200)[0]))


def test_a_real_vsp_is_judged_by_its_arrivals(data):
    """Its spectrum peaks near 50 Hz, and its first arrivals near 135."""
    assert b"too long" in shell(f"supolattr <{data}/vsp/normetal.sgy").stderr
    assert b"auto" not in shell(f"supolattr <{data}/fullwave/land_shot.su").stderr
