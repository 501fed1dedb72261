"""supolrot to=zne, its tables of frames, and deviated wells."""

import numpy as np
import obspy
import pytest
from helpers import Stream, apart, decibels, fails, noise, ricker, run, unit
from scipy.spatial.transform import Rotation
from sensors import frames_in, packed

import supolar

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
T = 0.002 * np.arange(500)
MOTION = noise(2, 3, 40)


def recorded(*frames):
    return supolar.Dataset(packed(np.array(frames) @ MOTION, gx=[10, 20]))


@pytest.mark.parametrize(("xaz", "yaz"), [(30, None), (200, 110), (10, 85)])
def test_to_zne_needs_no_coordinates(xaz, yaz):
    data = np.array([[1, 0, 0], unit(xaz, 0), unit(xaz + 90 if yaz is None else yaz, 0)]) @ MOTION
    turned = supolar.rotate(data, to="zne", xaz=xaz, yaz=yaz)
    np.testing.assert_allclose(turned, MOTION, atol=1e-5)
    np.testing.assert_allclose(supolar.rotate(turned, to="zne", xaz=xaz, yaz=yaz, inv=True), data, atol=1e-5)


def test_to_zne_renames_the_channels(tmp_path):
    names = ("BHZ", "BH1", "BH2", "BDH")
    stream = obspy.Stream(
        [obspy.Trace(row, {"station": "A", "channel": name}) for row, name in zip(noise(4, 40), names, strict=True)]
    )
    stream.write(tmp_path / "a.mseed", "MSEED")
    run("supolcat a.mseed aux=keep | supolrot to=zne xaz=90 | supolcat aux=keep outfmt=mseed >b.mseed", cwd=tmp_path)
    for found in (obspy.read(tmp_path / "b.mseed"), supolar.rotate(stream, to="zne", xaz=90)):
        by_name = {trace.stats.channel: trace.data for trace in found}
        for name, wanted in {
            "BHZ": stream[0].data,
            "BHE": stream[1].data,
            "BHN": -stream[2].data,
            "BDH": stream[3].data,
        }.items():
            np.testing.assert_array_equal(by_name[name], wanted)


LEANING = np.array([unit(90, 80), unit(0, 0), unit(90, -10)])  # z leans 10 degrees to the east; x points north


@pytest.mark.parametrize(
    "text",
    [
        "gx,xaz,tilt,tiltaz\n10,0,10,90\n20,90,0,0\n",
        "Nodes\ngx;xaz;tilt;tiltaz;flags;records\n20;90,0;nan;nan;dead_p gain_p;3\n10;0;10,0;90;;3\n",
        "station zu zn ze xu xn xe yu yn ye\n1 .9848 0 .1736 0 1 0 -.1736 0 .9848\n2 1 0 0 0 0 1 0 -1 0\n",
    ],
)
def test_tables_of_frames(text, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    data = recorded(LEANING, [[1, 0, 0], [0, 0, 1], [0, -1, 0]])
    np.testing.assert_allclose(supolar.rotate(data, table=tmp_path / "a.csv", to="zne").data, MOTION, atol=1e-3)


def test_the_older_tilt_keeps_its_meaning():
    data, old = recorded(np.eye(3), np.eye(3)), {"gx": [10, 20], "angle": [30, 30], "tilt": [20, 20]}
    np.testing.assert_array_equal(supolar.rotate(data, table=old).data, supolar.rotate(data, 30, 20).data)


_ROW = {"gx": 10, "xaz": 0} | dict(
    zip(["zu", "zn", "ze", "xu", "xn", "xe", "yu", "yn", "ye"], np.eye(3).ravel(), strict=True)
)


@pytest.mark.parametrize(
    ("change", "to", "says"),
    [
        ({}, None, "give to='zne'"),
        ({}, "zne", "no row for station 2"),
        ({"xaz": 40}, "zne", "line 2: its xaz is not that of its cosines"),
        ({"xe": 0.5}, "zne", "at right angles"),
        ({"xgain": 0}, "zne", "above 0"),
    ],
)
def test_bad_tables_of_frames(change, to, says):
    with pytest.raises(supolar.SupolarError, match=says):
        supolar.rotate(recorded(np.eye(3), np.eye(3)), table=_ROW | change, to=to)


def well(start, build, azimuth=70, levels=24, bend=0.0, sources=((0, -500, 100),), **keys):
    """An arc from 600 m down, whose inclination grows by `build` degrees a level. P and SV, the tool spun at random."""
    fine = np.linspace(0, levels, 50 * levels + 1)
    down = unit(azimuth + 0 * fine, start + build * fine - 90).T
    places = np.array([-600, 0, 0]) + np.cumsum(np.vstack([np.zeros(3), down[1:] + down[:-1]]), axis=0)[:-1:50] * 0.15
    spins = Rotation.from_rotvec(np.outer(np.random.default_rng(0).uniform(0, 360, levels), [1, 0, 0]), degrees=True)
    side = unit(azimuth + 90, 0)
    frames = spins.as_matrix() @ np.array([[up, np.cross(side, up), side] for up in -down[:-1:50]])
    raw = b""
    for shot, source in enumerate(sources):
        rays = places - source
        distance, heading = np.linalg.norm(rays, axis=1, keepdims=True), np.degrees(np.arctan2(rays[:, 2], rays[:, 1]))
        dip = np.degrees(np.arcsin(rays[:, 0] / distance[:, 0])) + bend
        p, sv = (
            unit(heading, dip + turn).T[..., None] * ricker(T - distance / v, 30)[:, None]
            for turn, v in ((0, 3000), (90, 1700))
        )
        stored = {"gelev": 100 * places[:, 0], "gy": 1e5 + 100 * places[:, 1], "gx": 1e5 + 100 * places[:, 2]}
        stored |= {
            "scalco": -100,
            "scalel": -100,
            "sy": 1e5 + 100 * source[1],
            "sx": 1e5 + 100 * source[2],
            "fldr": shot,
        }
        raw += packed(
            frames @ (p + 0.7 * sv) + 1e-3 * noise(levels, 3, len(T)), cdp=600 + 15 * np.arange(levels), **stored | keys
        )
    return supolar.Dataset(raw), frames


def separation(data):
    return decibels(data.data[:, 1], data.data[:, 2])


@pytest.mark.parametrize(("start", "build"), [(10, 0), (60, 0), (90, 0), (20, 3)])
def test_a_deviated_well(start, build):
    data, frames = well(start, build)
    with pytest.warns(UserWarning, match="give well='keys'"):
        assert separation(supolar.rotate(data, orient=True, to="ray")) < 20
    assert separation(supolar.rotate(data, orient=True, to="ray", well="keys")) > 30
    np.testing.assert_allclose(frames_in(supolar.orient(data, well="keys")), frames, atol=0.01)


def test_a_vertical_well_and_a_surface_line_get_no_warning(recwarn):
    supolar.orient(well(0, 0)[0])
    supolar.orient(supolar.synthetic("plane"))
    assert not [each for each in recwarn if "leans" in str(each.message)]


def test_rays_that_bend_are_measured():
    assert separation(supolar.rotate(well(20, 0, azimuth=140, bend=8)[0], orient=True, to="ray", well="keys")) > 28


@pytest.mark.parametrize("how", [{}, {"depthkey": "cdp"}, {"wellhead": (1000, 1000, 0)}])
def test_a_survey(how, tmp_path):
    data, frames = well(0, 3)
    lines = [f"{(600 + 60 * k) / 0.3048:.2f},{12 * k},70" for k in range(7)]
    (path := tmp_path / "well.csv").write_text("\n".join(["MD (ft),Inc (deg),Azi (deg)", *lines]))
    np.testing.assert_allclose(frames_in(supolar.orient(data, well=path, **how)), frames, atol=0.015)


def test_a_survey_places_receivers_that_have_only_a_depth(tmp_path):
    data, frames = well(0, 3, gx=1e5, gy=1e5, gelev=-60000 - 1500 * np.arange(24))
    (path := tmp_path / "well.txt").write_text("".join(f"{600 + 60 * k} {12 * k} 70\n" for k in range(7)))
    np.testing.assert_allclose(frames_in(supolar.orient(data, well=path, depthkey="gelev")), frames, atol=0.015)


def test_a_known_roll_and_a_walkaway_in_any_order(tmp_path):
    data, frames = well(20, 2, sources=[(0, -500, 100), (0, 300, -400), (0, -200, -600)])
    data = data[np.random.default_rng(0).permutation(72)]
    np.testing.assert_allclose(frames_in(supolar.sensor_frames(data, well="keys"))[::1], frames, atol=0.01)
    supolar.write(data, tmp_path / "a.su")
    found = Stream(run("supolrot <a.su orient=1 to=zne well=keys report=a.csv", cwd=tmp_path)).array()
    np.testing.assert_allclose(supolar.rotate(data, table=tmp_path / "a.csv", to="zne").data, found, atol=1e-4)
    high_side = packed(np.tile(np.array([[0], [1], [0]]), (3, 1, 20)), gx=[0, 100, 200], gelev=[-500, -600, -700])
    turned = supolar.rotate(supolar.Dataset(high_side), to="zne", xaz=90, well="keys").data[1, :, 0]
    np.testing.assert_allclose(turned, unit(90, 45), atol=1e-6)
    assert apart(supolar.orient(supolar.synthetic("vsp", stations=1), to="zne")["xaz"], 90 - 184.3, 360) < 0.2


@pytest.mark.parametrize(
    ("text", "says"),
    [("depth,inc\n0,0\n10,2", "needs the columns"), ("md,inc,azi\n10,0,0\n5,1,0", "line 3: depths must")],
)
def test_bad_surveys(text, says, tmp_path):
    (tmp_path / "w.csv").write_text(text)
    fails("supolrot orient=1 well=w.csv", packed(MOTION), 1, says, cwd=tmp_path)
