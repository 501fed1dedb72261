"""supolrot and supolgain."""

import numpy as np
import pytest
from helpers import Stream, apart, between, energy, fails, noise, run, shell, stations, su, table, traces_of, unit

DATA = noise(6, 3, 120)
RAW = su(traces_of(DATA, tracf=range(1, 7)))


def test_angle_turns_x_towards_y():
    out = Stream(run("supolrot angle=30", su(traces_of(unit(30, 20)[None, :, None] * np.ones(5)))))
    assert out.array()[0, :, 0] == pytest.approx(unit(0, 20), abs=1e-6)
    assert out["trid"] == [15, 17, 16]


@pytest.mark.parametrize("call", ["angle=123.4", "angle=-20 tilt=35", "to=radial xaz=10 yaz=280", "to=ray xaz=77"])
def test_the_inverse_returns_the_input(call):
    raw = su(traces_of(DATA, gy=[-50, 3, 0, 80, -7, 20], gelev=-100))
    out = Stream(run(f"supolrot {call} | supolrot {call} inv=1", raw))
    assert np.abs(out.array() - DATA).max() < 2e-6
    assert out.headers == Stream(raw).headers


@pytest.mark.parametrize(("xaz", "yaz"), [(0, None), (90, None), (217, None), (90, 0), (10, 95)])
def test_radial_in_every_quadrant_and_along_the_axes(xaz, yaz):
    """Motion of 1 away from the source and 0.5 to the right of that, as two sensors record it."""
    azimuth = np.arange(0, 360, 45) + np.array([0, 10] * 4)
    sensors = [xaz, xaz + 90 if yaz is None else yaz]
    seen = [np.cos(np.radians(azimuth - s)) + 0.5 * np.cos(np.radians(azimuth + 90 - s)) for s in sensors]
    east, north = (np.rint(1e6 * f(np.radians(azimuth))).astype(int) for f in (np.sin, np.cos))
    data = np.stack([np.full(8, 2.0), *seen], axis=1)[..., None] * np.ones(4)
    raw = su(traces_of(data, sx=500, sy=-300, gx=500 + east, gy=north - 300, scalco=-100))
    out = stations(f"supolrot to=radial xaz={xaz}" + ("" if yaz is None else f" yaz={yaz}"), raw)
    assert np.abs(out - np.array([[2], [1], [0.5]])).max() < 1e-5


def test_the_sensor_azimuth_is_never_guessed():
    fails("supolrot to=radial", RAW, status=2, says="xaz=")


def test_to_ray_puts_p_on_z():
    raw = su(traces_of(np.array([[[-0.8], [0.0], [0.6]]]) * np.ones(4), gx=300, gelev=-400))
    assert stations("supolrot to=ray xaz=0", raw)[0, :, 0] == pytest.approx([1, 0, 0], abs=1e-6)


@pytest.mark.parametrize("window", ["", "picks=truth.csv tmin=-0.015 tmax=0.015"])
@pytest.mark.parametrize("level", [0.02, 0.05])
def test_the_tool_angles_come_back(tmp_path, window, level):
    raw = run(f"supolsynth model=vsp noise={level} truth=truth.csv", cwd=tmp_path)
    oriented = run(f"supolrot orient=1 report=found.csv {window}", raw, cwd=tmp_path)
    truth, found = (table((tmp_path / name).read_bytes()) for name in ("truth.csv", "found.csv"))
    error = apart(found["angle"], truth["angle"], 360)
    assert np.median(error) < 2
    assert error.max() < 15
    assert found["quality"].min() > 0.7
    assert run("supolrot table=found.csv", raw, cwd=tmp_path) == oriented


def test_the_vertical_settles_the_180_degrees():
    raw = run("supolsynth model=vsp stations=8")
    found = table(run("supolrot orient=1 format=table", raw))["angle"]
    for call, turned in (("", 0), ("arrival=up", 180), ("zpos=down", 180)):
        flipped = table(run(f"supolgain scale=-1 | supolrot orient=1 format=table {call}", raw))["angle"]
        assert apart(flipped, found + turned, 360).max() < 0.01


def test_the_ocean_bottom_gather(data):
    raw = run("supolcat z=Z.segy x=H1.segy y=H2.segy outfmt=su", cwd=data / "obs")
    far = np.abs(Stream(raw)["offset"][::3]) > 1500
    call = "autopick=1 after=0.6"
    found = table(run(f"supolrot orient=1 format=table {call}", raw))["angle"]
    assert np.median(found[far] % 180) == pytest.approx(165, abs=4)
    axes = table(run(f"supolrot orient=1 {call} | suhodo format=table {call}", raw))
    assert energy(axes["ey"][far]) < 0.01 * energy(axes["ex"][far])


def test_the_field_vsp_with_its_picks(data):
    call = "picks=picks.csv tablekey=tracf wl=0.015"
    done = shell(f"supolrot <normetal.sgy orient=1 {call} | suhodo format=table {call} plane=xy", cwd=data / "vsp")
    found = table(done.stdout)
    assert b"3 stations have no horizontal direction" in done.stderr
    assert np.median(apart(found["azimuth"], 0)) < 2


@pytest.mark.parametrize(
    "text",
    [
        "tracf,angle\n" + "".join(f"{k},{k}0.5\n" for k in range(1, 7)),
        "\ufeffWell 3\r\nTRACF;Angle (deg)\r\n" + "".join(f"{k};{k}0,5\r\n" for k in range(6, 0, -1)),
        "angle\tnote\ttracf\n" + "".join(f"{k}0.5\tgood\t{k}\n" for k in range(1, 7)),
    ],
)
def test_angle_tables_as_people_save_them(tmp_path, text):
    (tmp_path / "a").write_bytes(text.encode())
    found = table(run("supolrot table=a format=table", RAW, cwd=tmp_path))
    assert found["angle"].tolist() == [10.5, 20.5, 30.5, 40.5, 50.5, 60.5]


@pytest.mark.parametrize(
    ("rows", "says"), [("1,10\n2,north\n", "line 3"), ("1,10\n1,20\n", "line 3"), ("1,10\n", "no row for station 2")]
)
def test_faults_in_an_angle_table(tmp_path, rows, says):
    (tmp_path / "a").write_text("tracf,angle\n" + rows)
    fails("supolrot table=a", RAW, says=says, cwd=tmp_path)


@pytest.mark.parametrize("call", ["agc=1 wagc=0.05", "tpow=2", "epow=3", "pbal=1", "maxbal=1", "tpow=1 agc=1 pbal=1"])
def test_gain_changes_no_direction(call):
    data = DATA * np.logspace(3, -3, 120, dtype=np.float32)
    raw = su(traces_of(data, delrt=100))
    out = Stream(run(f"supolgain {call}", raw))
    assert between(out.array(), data).max() < 1e-4
    assert ((out.array() * data).sum(axis=1) > 0).all()
    assert out.headers == Stream(raw).headers


def test_gains_by_their_definitions():
    raw, squares = su(traces_of(DATA, delrt=100)), (DATA.astype(float) ** 2).sum(axis=1, keepdims=True)
    rms = np.sqrt(np.stack([squares[..., max(i - 12, 0) : i + 13].mean(axis=-1) for i in range(120)], axis=-1))
    for call, expected in {
        "agc=1 wagc=0.05": DATA / rms,
        "tpow=2": DATA * (0.1 + 0.002 * np.arange(120)) ** 2,
        "pbal=1": DATA / np.sqrt(squares.mean(axis=-1, keepdims=True)),
        "cal=2,3,4 flip=y": DATA * np.array([[2], [3], [-4]]),
    }.items():
        assert np.allclose(stations(f"supolgain {call}", raw), expected, rtol=1e-5), call


def test_agc_leaves_silence_silent():
    assert not stations("supolgain agc=1 pbal=1", su(traces_of(0 * DATA))).any()
