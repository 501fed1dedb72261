"""supolorient, on surveys whose sensors lie in known ways, and on field data."""

import numpy as np
import pytest
from helpers import Stream, apart, fails, noise, ricker, run, shell, unit
from scipy.spatial.transform import Rotation
from sensors import LINE, TIMES, frames_in, grid, lying, packed, rows, survey, xaz_of

import supolar
from supolar.models import seafloor
from supolar.models.arrivals import Sampling
from supolar.models.layered import Layer

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def solved(*arguments, keywords=None, **more):
    return supolar.sensor_frames(supolar.Dataset(survey(*arguments, **more)), **keywords or {})


@pytest.mark.parametrize(
    ("tilt", "shots", "more"),
    [
        (15, grid(3), {}),
        (15, grid(5), {"wrong": 0.2}),
        (15, grid(5), {"wrong": 0.2, "pressure": False}),
        (15, LINE, {}),
        (15, grid(4, 150) + 250, {"bend": 0.6}),
        (0, grid(5), {"land": True, "depth": 0, "pressure": False, "wrong": 0.2}),
    ],
    ids=["few", "wrong picks", "no pressure", "line", "bent and one-sided", "land"],
)
def test_the_errors_cover_the_truth(tilt, shots, more):
    true = lying(200, tilt)
    found = solved(true, shots, level=0.02, **more)
    miss = apart(found["xaz"], xaz_of(true), 360)
    assert 0.9 <= np.mean(miss <= found["xaz_error"]) < 0.995
    assert np.nanmedian(miss) < 0.6
    assert np.mean(miss < 3) > 0.97
    if tilt:
        leans = np.degrees(np.arccos(np.minimum((frames_in(found)[:, 0] * true[:, 0]).sum(axis=1), 1)))
        assert np.mean(leans <= found["tilt_error"]) >= 0.92
    else:
        assert np.isnan(found["tilt"]).all()
    assert not any(word in flags for flags in found["flags"] for word in ("gain", "dead", "clip", "swap", "reversed"))


def test_any_attitude_with_pressure():
    true = Rotation.random(30, random_state=1).as_matrix() * np.where(np.arange(30) % 2, 1, -1)[:, None, None]
    np.testing.assert_allclose(frames_in(solved(true, grid(5), wrong=0.15)), true, atol=0.02)


def _scale(component, factor):
    return lambda data: np.multiply(data[:, component], factor, out=data[:, component])


def _swap(a, b):
    return lambda data: data.__setitem__(np.s_[:, [a, b]], data[:, [b, a]])


FAULTS = [
    ("dead_x", _scale(1, 0)),
    ("dead_y", lambda data: data[:, 2].fill(7)),
    ("dead_y", lambda data: np.copyto(data[:, 2], 0.01 * noise(*data[:, 2].shape))),
    ("dead_p", lambda data: np.copyto(data[:, 3], 0.01 * noise(*data[:, 2].shape))),
    ("dead_z unresolved_tilt", _scale(0, 0)),
    ("clipped_x", lambda data: np.clip(data[:, 1], -0.25, 0.25, out=data[:, 1])),
    ("gain_x", _scale(1, 0.3)),
    ("gain_y", _scale(2, 1.5)),
    ("gain_z", _scale(0, 2)),
    ("gain_p", _scale(3, 3)),
    ("reversed_z", _scale(0, -1)),
    ("swapped_or_reversed_xy", _swap(1, 2)),
    ("swapped_zy", _swap(0, 2)),
    ("no_arrival", lambda data: np.copyto(data, 0.01 * noise(*data.shape))),
    ("dead_z dead_x dead_y dead_p no_arrival", lambda data: data.fill(0)),
    *[("", lambda data: None)] * 4,
]


def _spoil(data):
    for k, (_, fault) in enumerate(FAULTS):
        fault(data[:, k])


def test_each_fault_is_named_and_mended_or_left_without_an_angle(tmp_path):
    true = lying(len(FAULTS))
    (tmp_path / "a.su").write_bytes(survey(true, grid(6), edit=_spoil))
    found = rows(run("supolorient <a.su | tee a.csv", cwd=tmp_path))
    assert [row["flags"] for row in found] == [flags for flags, _ in FAULTS]
    lost = [row["xaz"] == "nan" for row in found]
    assert np.flatnonzero(lost).tolist() == [0, 1, 2, 13, 14]
    assert {row["shots"] for row, gone in zip(found, lost, strict=True) if gone} == {"0"}
    done = shell("supolrot <a.su table=a.csv to=zne", cwd=tmp_path)
    assert b"180 stations have no axes" in done.stderr
    turned, plain = Stream(done.stdout), Stream(survey(np.tile(np.eye(3), (len(true), 1, 1)), grid(6), 0)).array(4)
    codes = np.reshape(turned["trid"], (36, -1, 4))
    assert (codes[:, lost] == [2, 2, 2, 11]).all()
    assert (codes[:, ~np.array(lost)] == [12, 14, 13, 11]).all()
    stacked = Stream(run("supolstack stackkey=gx pressure=1", done.stdout))
    assert stacked["trid"] == [12, 14, 13, 11] * (len(true) - 5)
    left = (turned.array(4) - plain).reshape(36, len(true), 4, -1)[:, :, :3].std(axis=(0, 2, 3))
    assert left[[3, *range(6, 13), 15]].max() < 0.025
    np.testing.assert_array_equal(turned.array(4)[:, 3], Stream((tmp_path / "a.su").read_bytes()).array(4)[:, 3])


def test_the_intended_heading_tells_swapped_from_reversed():
    wired = np.array([np.eye(3)[[0, 2, 1]], np.diag([1, -1, 1]), np.diag([1, 1, -1]), np.diag([1, -1, -1]), np.eye(3)])
    frames = wired @ np.array([[1, 0, 0], unit(43, 0), unit(133, 0)])
    found = solved(frames, grid(4), land=True, depth=0, pressure=False, keywords={"xaz": 35})
    assert found["flags"].tolist() == ["swapped_xy", "reversed_x", "reversed_y", "reversed_x reversed_y", ""]


@pytest.mark.parametrize("more", [{}, {"land": True, "depth": 0}])
def test_without_pressure_the_other_sensors_show_a_reversed_z(more):
    true = lying(5, 0)
    true[1, 0] *= -1
    found = solved(true, grid(4), pressure=False, **more)
    assert found["flags"].tolist() == ["", "reversed_z", "", "", ""]
    np.testing.assert_allclose(frames_in(found), true, atol=0.02)


@pytest.mark.parametrize(
    ("shots", "more", "flags", "assumed"),
    [
        (LINE, {}, "unresolved_y", ""),
        (grid(4), {"pressure": False}, "", "z_up"),
        (grid(4)[:1], {"pressure": False}, "unresolved_tilt unresolved_y", "upright downgoing"),
        (grid(4), {"pressure": False, "land": True, "depth": 0}, "", "upright upgoing"),
        (grid(4), {"keywords": {"rays": "bent"}}, "", "upright"),
    ],
)
def test_what_the_geometry_does_not_show_is_said(shots, more, flags, assumed):
    found = solved(true := lying(1, 0), shots, **more)
    assert (found["flags"][0], found["assumed"][0]) == (flags, assumed)
    assert np.isnan(found["tilt"][0]) == ("upright" in assumed)
    assert apart(found["xaz"], xaz_of(true), 360) < 2


def test_a_floor_that_differs_under_one_node_is_no_gain():
    def firmer(data):
        data[:, 1, 1:3] *= 0.5

    assert set(solved(lying(4, 0), grid(5), edit=firmer)["flags"]) == {""}


def test_a_common_stretch_is_the_earths_and_no_gain():
    assert set(solved(lying(4), grid(5), bend=1.8)["flags"]) == {""}


@pytest.mark.parametrize(("vp", "vs"), [(1750, 450), (2300, 1000)])
def test_a_full_wave_sea_floor_whose_motion_leaves_the_ray(vp, vs):
    shots, true = np.vstack([grid(7, 600), grid(4, 110)]), lying(1)
    reach = np.hypot(*shots.T)
    z, radial, _, p = seafloor.wavefield([Layer(0, vp, vs, 2200, 150)], reach, Sampling(400, 0.002, 25), 1).swapaxes(
        0, 1
    )
    motion = np.concatenate([z[:, None], -(shots / reach[:, None])[..., None] * radial[:, None]], axis=1)
    data = np.concatenate([true @ motion, p[:, None]], axis=1) / np.abs(z).max() + 0.003 * noise(len(z), 4, 400)
    raw = packed(data, gx=9000, gy=9000, gelev=-450, sx=9000 + shots[:, 1], sy=9000 + shots[:, 0])
    found = supolar.sensor_frames(supolar.Dataset(raw))
    np.testing.assert_allclose(frames_in(found), true, atol=0.02)
    assert found["flags"][0] == ""


def test_order_units_and_scalars_change_nothing():
    true = lying(3)
    raw = survey(true, grid(4))
    plain = supolar.sensor_frames(supolar.Dataset(raw))
    traces, stream = np.frombuffer(raw, np.uint8).reshape(192, -1), Stream(raw)
    keys = {key: np.array(stream[key][::4]) for key in ("fldr", "sx", "sy", "gx", "gy", "gelev")}
    factor = np.where(keys["fldr"] % 2, 100, 1)
    keys |= {key: keys[key] * factor for key in ("sx", "sy", "gx", "gy")}
    others = [packed(stream.array(4) * gain + gain, scalco=-factor, **keys) for gain in (1e-24, 1e22)]
    for order in (np.random.default_rng(0).permutation(192), np.argsort(np.arange(192) % 4, kind="stable")):
        others.append(traces[order].tobytes())
    for other in others:
        found = supolar.sensor_frames(data := supolar.Dataset(other))
        np.testing.assert_allclose(frames_in(found), frames_in(plain), atol=2e-3)
        assert found["assumed"].tolist() == [""] * 3
        assert len(supolar.rotate(data, table=found, to="zne")) == 48


@pytest.mark.parametrize("keywords", [{"wl": "auto"}, {"tmin": 0.1, "tmax": 0.45}, {"picks": 0.15, "wl": 0.3}])
def test_other_windows(keywords):
    np.testing.assert_allclose(frames_in(solved(true := lying(2), grid(4), keywords=keywords)), true, atol=0.02)


def test_levels_relative_to_each_other():
    """The events lie above, amid and below the string."""
    true, depth = lying(12, 0), 20.0 * np.arange(12)
    rays = np.array(
        [
            [depth * 0 + level - depth, *np.outer(unit(az, 0)[1:] * 150, depth * 0 + 1)]
            for az, level in ((20, -150), (100, 130), (250, 400), (300, 330))
        ]
    )
    rays = rays.transpose(0, 2, 1)
    distance = np.linalg.norm(rays, axis=-1, keepdims=True)
    data = (
        np.einsum("lij,elj->eli", true, rays / distance)[..., None]
        * ricker(TIMES - 0.05 - distance / 1500, 25)[:, :, None]
    ).reshape(48, 3, -1)
    found = supolar.sensor_frames(
        supolar.Dataset(packed(data + 0.005 * noise(*data.shape), tracf=np.arange(48) % 12 + 1))
    )
    assert apart(found["xaz"], xaz_of(true) - xaz_of(true)[0], 360).max() < 1
    assert "reference" in found["assumed"][0]


def _quakes(xaz, travel, love=0.7, seed=0):
    t, data = np.arange(2400.0), []
    for k, azimuth in enumerate(travel):
        wave = np.exp(-(((t - 1300) / 150) ** 2) + 2j * np.pi * (0.03 * t + 1e-5 * (t - 1300) ** 2))
        sh = love * np.exp(-(((t - 1050) / 120) ** 2)) * np.sin(0.19 * t + k)
        data.append(np.outer([1, 0, 0], wave.real) - np.outer(unit(azimuth - xaz, 0), 0.8 * wave.imag))
        data[-1] += np.outer(unit(azimuth - xaz + 90, 0), sh)
    _, north, east = 4e6 * unit(np.array(travel), 0 * np.array(travel))
    data = np.array(data) + 0.3 * noise(len(data), 3, 2400, seed=seed)
    return supolar.Dataset(packed(data, 0.001, fldr=np.arange(len(data)), gx=9, gy=9, sx=-east, sy=-north))


def test_rayleigh_waves():
    found = supolar.sensor_frames(_quakes(217, range(10, 360, 40)), wave="rayleigh", dt=1.0)
    assert apart(found["xaz"], 217, 360) < min(found["xaz_error"], 2)
    assert (found["shots"], found["flags"]) == (9, "")
    quiet = _quakes(0, [0, 90, 200]).with_data(noise(3, 3, 2400))
    assert supolar.sensor_frames(quiet, wave="rayleigh", dt=1.0)["flags"] == "no_arrival"


def test_the_figure_shows_the_table(tmp_path):
    raw = survey(lying(3), grid(4), wrong=0.1)
    assert run("supolorient format=png report=a.csv", raw, cwd=tmp_path).startswith(b"\x89PNG")
    figure, row = supolar.plot_sensors(supolar.Dataset(raw), sensor=2), rows((tmp_path / "a.csv").read_bytes())[1]
    assert f"xaz {float(row['xaz']):.1f}" in figure.axes[0].get_title()
    (oriented,) = [line for line in figure.axes[0].lines if line.get_label() == "oriented"]
    assert len(oriented.get_xdata()) == int(row["shots"])
    assert apart(*oriented.get_data(), 360).max() < 3


@pytest.mark.parametrize(
    ("words", "status", "says"),
    [("wave=rayleigh", 1, "give f="), ("pressure=1", 1, "no pressure"), ("order=xy", 2, "all of z, x and y")],
)
def test_refusals(words, status, says):
    fails(f"supolorient {words}", survey(lying(1), LINE, pressure=False), status, says)


def test_the_node_survey_from_raw_to_stacks(tmp_path):
    run("supolsynth model=nodes stations=4 noise=0.005 truth=t.csv >a.su; supolorient <a.su >a.csv", cwd=tmp_path)
    truth, found = (rows((tmp_path / name).read_bytes()) for name in ("t.csv", "a.csv"))
    for name, slack in (("xaz", 0.3), ("tilt", 0.3), ("ye", 0.005)):
        np.testing.assert_allclose(*([float(row[name]) for row in each[:4]] for each in (found, truth)), atol=slack)
    for table in ("a.csv", "t.csv"):
        stack = Stream(run(f"supolrot <a.su table={table} to=radial | supolstack vnmo=1450 pressure=1", cwd=tmp_path))
        assert stack["trid"][:4] == [15, 17, 16, 11]
        _, radial, transverse, _ = np.abs(stack.array(4)[4:-4, :, 480:560]).max(axis=(0, 2))
        assert radial > 8 * transverse


def test_field_data(data):
    quake = supolar.read(sorted(data.glob("obs4c/*.SAC")))
    for window in ({}, {"tmin": 2300, "tmax": 2990}):
        assert apart(supolar.sensor_frames(quake, wave="rayleigh", **window)["xaz"], 8, 360) < 10
    (row,) = rows(run("supolcat z=Z.segy x=H1.segy y=H2.segy | supolorient after=0.6 arrival=down", cwd=data / "obs"))
    assert (float(row["angle"]), row["flags"]) == (pytest.approx(165, abs=1), "unresolved_y")
    events = supolar.read(sorted(data.glob("microseismic/*.su")))
    turned = supolar.rotate(events, table=supolar.sensor_frames(events), to="zne")[:20]
    azimuth = supolar.hodogram(turned, autopick=True)["baz"]
    assert np.median(apart(azimuth, azimuth[0], 360)) < 4
