"""Zheng's (1995) off-line imaging, from the model to the position; and the stack that it rests on."""

import functools

import numpy as np
import pytest
from helpers import Stream, apart, between, energy, fails, noise, ricker, run, shell, stations, su, table, traces_of

WINDOWS = ("75,85", "85,95", "95,105", "105,115", "115,125", "125,130", "130,140", "140,145")
STACK = "supolstack vnmo=2000"
made = functools.cache(run)


def near(section, time, dt, half=0.02):
    return energy(section[..., np.abs(dt * np.arange(section.shape[-1]) - time) < half])


@pytest.mark.parametrize("flow", ["{} | " + STACK, STACK + " | {}"])
def test_table_4_1(flow):
    shots = made("supolsynth model=fault")
    whole = stations(STACK, shots)
    cells = {window: stations(flow.format(f"supoldir wl=0.03 angles={window}"), shots) for window in WINDOWS}
    flat, fault = cells.pop("85,95"), cells.pop("130,140")
    assert near(flat, 0.5, 0.002) > 0.99 * energy(flat)
    assert near(fault, 0.46, 0.002) > 0.99 * energy(fault)
    assert energy(flat) > 0.9 * near(whole, 0.5, 0.002)
    assert energy(fault) > 0.9 * near(whole, 0.46, 0.002)
    assert max(map(energy, cells.values())) < 0.02 * min(energy(flat), energy(fault))


@pytest.mark.parametrize(("before", "station"), [("cat", 110), (STACK, 50)])
def test_hodograms_give_the_two_directions(before, station):
    data = run(before, made("supolsynth model=fault"))
    for window, angle in (("tmin=0.444 tmax=0.474", 135), ("tmin=0.486 tmax=0.516", 90)):
        assert table(run(f"suhodo format=table station={station} {window}", data))["angle"] == pytest.approx(
            angle, abs=0.5
        )


def test_the_dome_shows_without_the_flat_layer():
    stack = made(f"supolsynth model=dome noise=0.1 | {STACK}")
    whole, image = stations("cat", stack), stations("supoldir wl=0.03 angles=105,115", stack)
    assert near(image[44:55], 0.428, 0.001, 0.012) > 0.4 * near(whole[44:55], 0.428, 0.001, 0.012)
    assert near(image, 0.5, 0.001, 0.012) < 0.001 * near(whole, 0.5, 0.001, 0.012)


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(
    ("model", "vnmo", "call", "within"),
    [("dome", 2000, "v=2000 angles=100,120", 20), ("weathered", 1970, "v=1300,2000 thickness=20 angles=95,110", 30)],
)
def test_the_dome_is_located(model, vnmo, call, within, seed):
    stack = run(f"supolsynth model={model} noise=0.1 seed={seed} | supolstack vnmo={vnmo}")
    found = table(run(f"supolloc {call} tmin=0.1", stack))  # below the echo of the weathering layer itself
    assert len(found["y"]) >= 10
    assert abs(np.median(found["y"]) - 150) < within


def test_neighbours_steady_the_position():
    stack = made(f"supolsynth model=dome noise=0.1 | {STACK}")
    one, five = (table(run(f"supolloc v=2000 angles=100,120 tmin=0.3 nsta={n}", stack))["y"] for n in (1, 5))
    assert five.std() < 0.6 * one.std()


@pytest.mark.parametrize(
    ("call", "y", "depth"),
    [
        ("t=0.43 angles=105,115 v=2000", [111.3, 181.7], [415.3, 389.7]),
        ("t=0.615 angles=95,105 v=2750", [74, 219], [842, 817]),
        ("t=0.47 angles=95,105 v=1300,2000 thickness=20", [61, 180], [455, 422]),
        ("t=0.43 angles=75 v=2000", [-111.3], [415.3]),
        ("t=1 angles=120 v=2000 vpvs=2", [2000 * np.sin(np.radians(15))], [855.6]),
    ],
)
def test_worked_positions(call, y, depth):
    found = table(run(f"supolloc {call}"))
    assert found["y"] == pytest.approx(y, abs=1)
    assert found["depth"] == pytest.approx(depth, abs=1)


@pytest.mark.parametrize("text", ["top,v\n0,1300\n20,2000\n", "Layers\nthickness;v (km/s)\n20;1,3\n480;2,0\n"])
def test_layers_from_a_table(tmp_path, text):
    (tmp_path / "v").write_text(text)
    call = "supolloc t=0.47 angles=95,105 "
    assert run(call + "vfile=v", cwd=tmp_path) == run(call + "v=1300,2000 thickness=20")


def test_a_ray_past_critical_is_refused():
    fails("supolloc t=0.47 angles=170 v=1300,2000 thickness=20", status=2, says="critical")


def gather(offsets, motion, **keys):
    times = np.hypot(0.6, np.array(offsets) / 2000)
    data = np.array(motion)[..., None] * ricker(0.002 * np.arange(501) - times[:, None, None], 25)
    return traces_of(data, **{"offset": offsets, "gx": 0, "cdp": 7, "fldr": range(len(offsets))} | keys)


def test_moveout_flattens_and_the_stack_keeps_direction():
    out = Stream(run(STACK, su(gather([100, 300, 500], [0.8, 0.36, -0.48]))))
    expected = np.array([[0.8], [0.36], [-0.48]]) * ricker(0.002 * np.arange(501) - 0.6, 25)
    assert np.abs(out.array()[0] - expected).max() < 0.04
    assert between(out.array()[0][:, 295:305], [[0.8], [0.36], [-0.48]]).max() < 0.001
    assert (out["trid"], out["nhs"], out["cdp"], out["offset"]) == ([12, 14, 13], [3] * 3, [7] * 3, [0] * 3)


def test_the_in_line_component_does_not_cancel_across_the_shot():
    split_spread = su(gather([-300, 300], [[0.8, -0.6, 0.1], [0.8, 0.6, 0.1]]))
    assert stations(STACK, split_spread)[0, :, 300] == pytest.approx([0.8, 0.6, 0.1], abs=0.01)
    assert stations(STACK + " flip=none", split_spread)[0, 1, 300] == pytest.approx(0, abs=1e-6)


def test_one_mute_for_all_components():
    data = stations(STACK + " stack=0 smute=1.2", su(traces_of(1 + noise(1, 3, 501) ** 2, offset=800, gx=0)))[0]
    first = (data != 0).argmax(axis=1)
    assert first == pytest.approx([0.4 / np.sqrt(1.2**2 - 1) / 0.002] * 3, abs=1.1)
    assert ((data != 0) == (data[0] != 0)).all()


def test_order_does_not_matter():
    traces = traces_of(noise(12, 3, 200), cdp=[3, 1, 2] * 4, offset=range(0, 120, 10), fldr=range(12), gx=0)
    shuffled = [traces[k] for k in np.random.default_rng(1).permutation(36)]
    assert Stream(run(STACK, su(shuffled)))["cdp"][::3] == [1, 2, 3]
    assert np.allclose(stations(STACK, su(shuffled)), stations(STACK, su(traces)), atol=1e-6)


def test_a_station_with_a_dead_component_is_counted_out():
    traces = gather([100, 300], [0.8, 0.36, -0.48])
    traces[4][0]["trid"] = 2
    done = shell(STACK, su(traces))
    assert b"1 stations with a dead component" in done.stderr
    assert Stream(done.stdout)["nhs"] == [1] * 3


@pytest.mark.parametrize(
    "text",
    [
        "t,v\n0.2,1800\n0.8,2100\n",
        "\ufeffLine 7, velocities\r\ntime;velocity\r\n0,2;1800\r\n0,8;2100\r\n",
        "t (ms)\tv\n200\t1800\n800\t2100",
        "t,v\nms,km/s\n200,1.8\n800,2.1",
        "0.2  1800 # top\n\n0.8 2100\n",
    ],
)
def test_velocity_tables_as_people_save_them(tmp_path, text):
    (tmp_path / "v").write_bytes(text.encode())
    data = su(gather([400], [1, 0, 0]))
    assert run("supolstack vfile=v", data, cwd=tmp_path) == run("supolstack tnmo=0.2,0.8 vnmo=1800,2100", data)


@pytest.mark.parametrize("row", ["0.8,fast", "0.1,2100", "0.8,-5", "0.8", "#DIV/0!,2100"])
def test_a_bad_row_is_named(tmp_path, row):
    (tmp_path / "v").write_text(f"t,v\n0.2,1800\n{row}\n")
    fails("supolstack vfile=v", su(gather([400], [1, 0, 0])), says="v, line 3", cwd=tmp_path)


@pytest.mark.parametrize(("text", "says"), [("cdp,t\n1,0.2\n", "none named 'v'"), ("t (ft),v\n1,6000\n", "in ft")])
def test_a_column_is_not_taken_for_another(tmp_path, text, says):
    (tmp_path / "v").write_text(text)
    fails("supolstack vfile=v", su(gather([400], [1, 0, 0])), says=says, cwd=tmp_path)


def test_the_fault_model_obeys_its_geometry():
    """The echo comes from the source's mirror image in a plane at 45 degrees, 460 m from the line."""
    truth = table(run("supolsynth model=fault format=table"))
    offsets = np.repeat(Stream(made("supolsynth model=fault"))["offset"][::3], 2)
    depth = np.where(truth["event"] == 1, 500, 650 / np.sqrt(2))
    assert truth["t"] == pytest.approx(np.hypot(2 * depth, offsets) / 2000, abs=1e-6)
    assert apart(truth["angle"], np.where(truth["event"] == 1, 90, 135)).max() < 1e-3
