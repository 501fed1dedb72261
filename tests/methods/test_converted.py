"""supolstack on converted waves, against rays traced here; and on stations that start at different times."""

import numpy as np
import pytest
from helpers import Stream, decibels, fails, ricker, run, shell, stations, su, traces_of
from scipy.optimize import brentq

import supolar
from supolar.methods.imaging import moveout

DT = 0.002
T = DT * np.arange(800)
UNIFORM, LAYERS = ([600.0], [2000.0]), ([200.0, 300, 400], [1800.0, 2200, 2600])


def ray(offset, thickness, vp, ratio):
    """The time, and the distance from the source to the conversion, by Snell's law in every layer."""
    h, v = np.tile(thickness, 2), np.concatenate([vp, np.divide(vp, ratio)])

    def across(p):
        return h * p * v / np.sqrt(1 - (p * v) ** 2)

    parts = across(brentq(lambda p: across(p).sum() - abs(offset), 0, (1 - 1e-12) / v.max(), xtol=1e-18))
    return (np.hypot(h, parts) / v).sum(), parts[: len(vp)].sum() * np.sign(offset)


def rms(thickness, vp):
    """P's two-way time, and its rms velocity."""
    times = 2 * np.divide(thickness, vp)
    return times.sum(), np.sqrt(times @ np.square(vp) / times.sum())


@pytest.mark.parametrize("ratio", [1.5, 2, 4])
@pytest.mark.parametrize(("earth", "far", "late", "aside"), [(UNIFORM, 3000, 1e-7, 0.01), (LAYERS, 900, DT, 4)])
def test_moveout_and_conversion_point(ratio, earth, far, late, aside):
    t, v = rms(*earth)
    for offset in np.linspace(1, far, 7):
        time, share = moveout.converted(np.array([t * (1 + ratio) / 2]), offset, np.array([v**-2]), ratio)
        assert (time[0], share[0] * offset) == (
            pytest.approx(ray(offset, *earth, ratio)[0], abs=late),
            pytest.approx(ray(offset, *earth, ratio)[1], abs=aside),
        )


def survey(bearing=90, order=1):
    """Split spreads over two reflectors that convert only from 500 to 600 m along the line. cdp is 10 m."""
    sx, offset = (a.ravel() for a in np.meshgrid(np.arange(100.0, 1001, 20), np.r_[-500:-99:40, 100:501:40]))
    data = np.zeros((len(sx), 3, 500))
    for depth in (300.0, 600.0):
        time, aside = np.transpose([ray(x, [depth], [2000.0], 2) for x in np.unique(offset)])
        time, aside = (values[np.searchsorted(np.unique(offset), offset)] for values in (time, aside))
        lit = np.abs(sx + aside - 550) < 55
        data[:, 1] += (lit * np.sign(offset))[:, None] * ricker(T[:500] - time[:, None], 25)
    data[:, 0] = 1e-6 * np.sin(200 * T[:500] + 1)  # so that nothing counts as muted
    east, north = 100 * np.sin(np.radians(bearing)), 100 * np.cos(np.radians(bearing))
    keys = {"sx": sx * east + 7e6, "sy": sx * north, "gx": (sx + offset) * east + 7e6, "gy": (sx + offset) * north}
    keys |= {"offset": offset, "cdp": 1000 + order * (sx + offset / 2) / 10, "fldr": np.arange(len(sx)) + 1}
    return su(traces_of(data, scalco=-100, **{name: np.rint(v).astype(int) for name, v in keys.items()}))


def image(call, raw, order=1):
    """Where each bin is along the line, and the x of both reflectors there."""
    out = Stream(run(f"supolstack vnmo=2000 vpvs=2 smute=2 {call}", raw))
    return 10 * order * (np.array(out["cdp"][::3]) - 1000), out.array(3)[:, 1, [225, 450]], out


@pytest.mark.parametrize(("bearing", "order"), [(90, 1), (20, -1)])
def test_a_short_reflector_is_imaged_where_it_is(bearing, order):
    place, found, out = image("", survey(bearing, order), order)
    inside = np.abs(place - 550) < 55
    assert found[inside] == pytest.approx(1, abs=0.03)
    assert np.abs(found[~inside]).max() < 0.03
    assert np.array(out["gx"][::3]) == pytest.approx(7e6 + 100 * place * np.sin(np.radians(bearing)), abs=2)


def test_other_bins_smear_it_and_dcdp_stands_in_for_coordinates():
    raw = survey()
    spilt = {}
    for name in ("asymptotic", "midpoint"):
        place, found, _ = image(f"bin={name}", raw)
        spilt[name] = found[np.abs(place - 550) > 55].sum(axis=0) / found.sum(axis=0)
    assert 0.02 < spilt["asymptotic"][1] < spilt["asymptotic"][0] < spilt["midpoint"][0]
    given = Stream(raw)
    keys = {name: np.array(given[name][::3]) for name in ("offset", "cdp")}
    call = {"dt": DT, "vnmo": 2000, "vpvs": 2, "smute": 2, **keys}
    expected = image("", raw)[2].array(3)
    assert decibels(expected, supolar.stack(given.array(3), dcdp=10, **call) - expected + 1e-9) > 60
    with pytest.warns(UserWarning, match="dcdp"):
        supolar.stack(given.array(3)[:40], **call | {name: values[:40] for name, values in keys.items()})


def test_a_gather_in_layers_is_flattened():
    offsets, (t, v) = np.arange(100, 901, 100), rms(*LAYERS)
    data = np.array([np.outer([0, 1, 0], ricker(T - ray(x, *LAYERS, 2)[0], 25)) for x in offsets])
    call = f"supolstack stack=0 vpvs=2 tnmo=0,{t},{2 * t} vnmo=1800,{v},2700"
    peaks = stations(call, su(traces_of(data, offset=offsets))).argmax(axis=-1)[:, 1]
    assert np.abs(T[peaks] - 1.5 * t).max() <= DT


def test_calls_that_will_not_do():
    fails("supolstack vpvs=2", status=2, says="vnmo=")
    fails("supolstack vnmo=2000 vpvs=0.5", status=2, says="vpvs=")
    fails("supolstack vnmo=2000 dcdp=10", status=2, says="without vpvs=")
    fails("supolstack vnmo=2000 vpvs=2 dcdp=10", su(traces_of(np.ones((9, 3, 50)), gx=range(0, 900, 100))), says="cdp")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("starts", [[100, 200, 400, 500], [103, 100, 401, 507]])
def test_stations_that_start_at_different_times(starts, order):
    """The far ones start after the event's time at zero offset, and the nearest need not be the earliest."""
    offsets, starts = np.array([100, 400, 700, 900])[::order], np.array(starts)[::order]
    t = starts[:, None, None] / 1000 + T[:300]
    data = np.array([0.8, 0.6, 0])[:, None] * ricker(t - np.hypot(0.38, offsets / 2000)[:, None, None], 25) + 1e-9
    raw = su(traces_of(data, offset=offsets, cdp=5, delrt=starts))
    done = shell("supolstack vnmo=2000 smute=2 normpow=0", raw)
    out = Stream(done.stdout)
    assert out["delrt"] == [100] * 3 and done.stderr.count(b"different times") == 1
    assert out.array(3)[0, :, 140] == pytest.approx([3.2, 2.4, 0], abs=0.03)
    fails("supolstack", su(traces_of(data, cdp=5, delrt=[0, 0, 0, 2000])), says="delrt")
