"""Pressure as a fourth component: how it comes in, what leaves it alone, its flow, its stack, and up from down."""

import functools

import numpy as np
import obspy
import pytest
from helpers import Stream, apart, correlation, decibels, fails, noise, ricker, run, unit
from sensors import packed

import supolar
from supolar.models import seafloor
from supolar.models.arrivals import Sampling
from supolar.models.layered import Layer

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
T = 0.002 * np.arange(500)
FOUR = noise(4, 4, 60)


def as_stream(data, names=("BHZ", "BH1", "BH2", "BDH"), dt=0.002):
    return obspy.Stream(
        [
            obspy.Trace(np.float32(row), {"station": "A", "channel": name, "delta": dt})
            for row, name in zip(data, names, strict=True)
        ]
    )


@pytest.mark.parametrize(
    ("codes", "words"),
    [
        ((12, 14, 13, 11), "aux=keep"),
        ((1, 1, 1, 1), "order=zxyp"),
        ((1, 1, 1, 11), "order=zxyp"),
        ((1, 1, 1, 11), "aux=keep order=zxy"),
        ((31, 32, 33, 34), "comps=31,32,33,34"),
    ],
)
def test_from_one_file(codes, words):
    found = Stream(run(f"supolcat {words}", packed(FOUR, codes=codes, gx=range(4))))
    assert found["trid"] == [12, 14, 13, 11] * 4
    np.testing.assert_array_equal(found.array(4), FOUR)


@pytest.mark.parametrize(("names", "form"), [("zxyp", "su"), ("zp", "su"), ("zxyp", "SAC"), ("zp", "SAC")])
def test_from_a_file_of_its_own(names, form, tmp_path):
    for name in names:
        data = FOUR[:1, "zxyp".index(name), None]
        if form == "su":
            (tmp_path / name).write_bytes(packed(data, codes=(1,)))
        else:
            as_stream(data[0], ["HYD" if name == "p" else "EH" + name.upper()]).write(str(tmp_path / name), form)
    found = Stream(run("supolcat " + " ".join(f"{name}={name}" for name in names), cwd=tmp_path))
    assert found["trid"] == [{"z": 12, "x": 14, "y": 13, "p": 11}[name] for name in names]
    np.testing.assert_array_equal(found.samples, FOUR[0, ["zxyp".index(name) for name in names]])


def test_filters_and_rotations_leave_it_as_it_is():
    data = supolar.Dataset(packed(FOUR, gx=range(4)))
    for found in (
        supolar.filter_shape(data),
        supolar.filter_direction(data, dip=(10, 40)),
        supolar.rotate(data, 30, 20),
        data[:],
    ):
        np.testing.assert_array_equal(found.pressure, FOUR[:, 3])


@pytest.mark.parametrize(("azimuth", "dip"), [(20, 50), (200, -50), (290, -5)])
def test_the_flow_of_energy_has_a_sign(azimuth, dip):
    wave = -ricker(T - 0.3, 25)
    data = np.vstack([np.outer(unit(azimuth, dip), wave), 3e6 * wave])
    names = ["flowaz", "flowdip", "flow"]
    found = [Stream(run("supolattr attr=flowaz,flowdip,flow", packed(data[None]))).samples]
    found += [supolar.attributes(data[:3], names, p=data[3], dt=0.002, wl="auto").values()]
    found += [supolar.attributes(as_stream(data), names, method="complex").values()]
    for each in found:
        assert apart([values[150] for values in each], np.array([azimuth, dip, 1]), 1000).max() < 0.01


def test_the_flow_can_be_drawn():
    figure = supolar.plot_section(supolar.synthetic("nodes", stations=1, ns=200)[:3], attr="flowdip")
    assert figure.axes[0].get_title() == "flowdip"
    assert figure.axes[0].images[0].get_array()[..., :3].min() < 150  # the direct wave, on a white scale's middle


def test_a_hydrophone_in_seg2_is_pressure():
    stream = as_stream(FOUR[0], [""] * 4)
    for trace, way in zip(stream, "ZXY ", strict=True):
        named = {"RECEIVER": "HYDROPHONE"} if way == " " else {"REGISTRATION_DIRECTION": way}
        trace.stats.update({"station": "", "_format": "SEG2", "seg2": named})
    np.testing.assert_array_equal(supolar.read(stream, aux="keep").pressure, FOUR[:1, 3])


def test_a_standing_wave_has_no_flow():
    found = supolar.attributes(
        np.outer([1, 0, 0], np.sin(T * 40 * np.pi)), "flow", p=np.cos(T * 40 * np.pi), nw=25, dt=0.002
    )
    assert found["flow"][50:-50].max() < 1e-4


@pytest.mark.parametrize("command", ["supolattr attr=flowaz", "supolsep method=pz"])
def test_its_lack_is_named(command):
    fails(command, packed(FOUR[:, :3], gx=range(4)), 1, "no pressure")


@pytest.mark.parametrize("spoilt", ["", "missing", "dead"])
def test_it_is_stacked_with_its_station(spoilt):
    offset = np.arange(-300, 301, 100)
    wave = ricker(T - np.hypot(0.5, offset / 2000)[:, None], 25)
    raw = packed(wave[:, None] * np.array([1, 0, 0, 5])[:, None], fldr=range(7), cdp=1, offset=offset)
    traces = np.frombuffer(raw, np.uint8).reshape(28, -1).copy()
    traces[15, 28:30] = np.frombuffer(np.int16(2 if spoilt else 11).tobytes(), np.uint8)
    data = supolar.Dataset(np.delete(traces, [15] * (spoilt == "missing"), axis=0).tobytes())
    for found in (supolar.stack(data, vnmo=2000, pressure=True, stack=stack)[:3] for stack in (True, False)):
        np.testing.assert_allclose(found.pressure[:, 200:300], 5 * found.data[:, 0, 200:300], atol=0.03)
        assert found.pressure[0, 250] == pytest.approx(5, 0.01)
    assert Stream(run("supolstack vnmo=2000", raw))["trid"] == [12, 14, 13]


def test_one_hydrophone_beside_many_stations_is_no_component():
    raw = packed(FOUR[:1, :1], codes=(11,), gx=77) + packed(FOUR[:, :3], gx=range(4))
    assert Stream(run("supolstack pressure=1", raw))["trid"] == [12, 14, 13]


X = 12.5 * np.arange(1, 33)
FLOORS = {"soft": Layer(0, 1600, 200, 1600, 100), "hard": Layer(0, 2300, 1000, 2200, 150)}


@functools.cache
def on_the_floor(name):
    return seafloor.wavefield([FLOORS[name]], X, Sampling(600, 0.002, 25), 1.0)


def test_the_model_is_that_of_a_mirror_at_small_angles():
    """A fluid-like floor reflects (Z - Zw)/(Z + Zw), and the ghost has come three times as far."""
    z, _, _, p = on_the_floor("soft")[0]
    impedance = 1600 * 1600 / (1025 * 1500)
    assert -(p[:300] @ z[:300]) / (z[:300] @ z[:300]) == pytest.approx(impedance, 0.01)
    assert (p[300:] @ p[:300][np.arange(300)]) / (p[:300] @ p[:300]) == pytest.approx(
        -(impedance - 1) / (impedance + 1) / 3, 0.03
    )


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("array", ["shot", "node", "gains", "phase"])
def test_what_comes_down_is_20_db_weaker_out_to_30_degrees(floor, array):
    """Nothing rises from a half-space, so all that is left is an error: of the direct wave, and of its ghost."""
    data, keys = on_the_floor(floor) * np.array([1, 1, 1, 7])[:, None], {"gx": 10 * X, "scalco": -10}
    if array == "node":
        order = np.random.default_rng(0).permutation(32)
        keys = {"sx": 10 * X[order], "scalco": -10, "fldr": range(32)}
        data = data[order]
    if array == "gains":
        data[X < 260, 3] *= np.random.default_rng(0).uniform(0.7, 1.4, (20, 1))
    if array == "phase":  # a geophone of 10 Hz
        s = 1j * np.fft.rfftfreq(2400, 0.002) / 10
        data[:, 0] = np.fft.irfft(np.fft.rfft(data[:, 0], 2400) * s * s / (s * s + 1.4 * s + 1))[:, :600]
    up = supolar.separate(supolar.Dataset(packed(data, **keys)), True, method="pz", ensemble="gelev")
    for k in np.flatnonzero(keys.get("gx", keys.get("sx")) < 2600):
        assert min(decibels(data[k, 3, part], up[k, part]) for part in (np.s_[:300], np.s_[300:])) > 20


@pytest.mark.parametrize("gain", [1e-20, 1e20])
def test_units_offsets_and_start_times_do_not_change_the_upgoing_wave(gain):
    data, late = on_the_floor("hard")[:12] / np.abs(on_the_floor("hard")).max(), np.arange(12) % 5
    plain = supolar.separate(supolar.Dataset(packed(data, gx=2 * X[:12], scalco=-2)), True, method="pz")
    moved = np.array([np.roll(station, -k, axis=-1) for station, k in zip(data, late, strict=True)])
    raw = packed(gain * (moved + 3), gx=2 * X[:12], scalco=-2, delrt=2 * late)
    found = supolar.separate(supolar.Dataset(raw), True, method="pz").astype(float) / gain
    found = np.array([np.roll(trace, k) for trace, k in zip(found, late, strict=True)])
    assert decibels(data[:, 3], (found - plain)[:, 10:-10]) > 50


def test_the_ghosts_of_reflections_go_and_the_reflections_stay():
    full, bare = (supolar.synthetic("seafloor", stations=20, amp=amp) for amp in (1, 0))
    up, primaries = (supolar.separate(data, True, method="pz") for data in (full, bare))
    ghost = np.s_[:, 430:510]
    assert decibels((full.pressure - bare.pressure)[ghost], (up - primaries)[ghost]) > 25
    assert correlation(up[:, 280:400], full.pressure[:, 280:400]) > 0.99


def test_every_form_of_up_and_down():
    up = ricker(T - 0.3, 30) - 0.6 * ricker(T - 0.52, 30)
    down = 3 * ricker(T - 0.1, 30) - np.roll(up, 40)
    data = np.array([up - down, 0.1 * up, 0 * T, 7 * (up + down)])
    for direction, wave, sign in (("up", up, 1), ("down", down, -1)):
        wanted = np.array([sign * wave, data[1], data[2], 7 * wave])
        stream = supolar.separate(as_stream(data), method="pz", direction=direction)
        np.testing.assert_allclose([trace.data for trace in stream], wanted, atol=1e-3)
        found = Stream(run(f"supolsep method=pz direction={direction}", packed(data[None, [0, 3]], codes=(12, 11))))
        np.testing.assert_allclose(found.samples, wanted[[0, 3]], atol=1e-3)
    for how in ({"cal": 7}, {"tmin": 0.27, "tmax": 0.33}, {"mode": "pass"}):
        found = supolar.separate(data[:3], method="pz", p=data[3], dt=0.002, **how)
        np.testing.assert_allclose(found[0], up, atol=1e-3)
    assert supolar.waves(data[:3], method="pz", p=data[3], dt=0.002)["cal"] == pytest.approx(7)
