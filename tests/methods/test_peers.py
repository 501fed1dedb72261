"""Against the output of Seismic Unix and ObsPy."""

import io

import numpy as np
import obspy
import pytest
import segyio
from helpers import NATIVE, Stream, apart, correlation, noise, run, segy, stations, su, traces_of
from obspy.signal.polarization import flinn

INSIDE = np.s_[..., 12:-12]
SU_NAMES = {"lin": "rl", "planarity": "pln", "flatness": "f1", "lincoef": "l1"} | {
    n: n for n in ("tau", "e21", "e31", "e32")
}


def peer(data, name, per_station=1):
    return Stream((data / "peer" / name).read_bytes(), "<").array(per_station)[INSIDE]


@pytest.mark.parametrize("kernel", ["c", "numpy"])
def test_attributes_equal_those_of_su(data, kernel):
    names = [*SU_NAMES, "incidence", "baz", "eigamp", "amp"]
    found = stations(
        f"supolattr wl=0.0125 attr={','.join(names)} <{data}/peer/input.su", b"", len(names), SUPOLAR_KERNEL=kernel
    )
    ours = {name: found[:, [k]][INSIDE] for k, name in enumerate(names)}
    live = (np.arange(6) != 4)[:, None, None]
    for name, theirs in SU_NAMES.items():  # level 5 is dead: SU calls it flat and linear, and our attributes are 0
        np.testing.assert_allclose(ours[name], peer(data, f"su.{theirs}") * live, atol=1e-4, err_msg=name)
    np.testing.assert_allclose(ours["eigamp"], peer(data, "su.er"), rtol=1e-4)
    np.testing.assert_allclose(ours["amp"], peer(data, "su.ir") * live, rtol=1e-4)  # a constant is no motion
    linear = ours["lin"] > 0.3
    assert np.abs(ours["incidence"] - peer(data, "su.theta"))[linear].max() < 0.05
    assert apart(ours["baz"] + 180, peer(data, "su.phi"), 360)[linear].max() < 0.05


def test_attributes_equal_those_of_obspy(data):
    raw = (data / "peer/input.su").read_bytes()
    ours = stations("supolattr nw=25 attr=azimuth,incidence,lin,planarity", raw, 4)
    for station, found in zip(np.delete(Stream(raw, "<").array(), 4, 0), np.delete(ours, 4, 0), strict=True):
        for i in range(12, 989, 7):
            azimuth, incidence, lin, planarity = flinn(list(station[:, i - 12 : i + 13]), noise_thres=-1)
            np.testing.assert_allclose(found[2:, i], [lin, planarity], atol=1e-5)
            assert lin < 0.3 or (apart(found[0, i], azimuth) < 0.01 and abs(found[1, i] - incidence) < 0.01)


@pytest.mark.parametrize(
    ("ours", "theirs"), [("type=mk gamma=0.5 sl=0.0065", "su.supofilt"), ("type=svd", "su.sueipofi")]
)
def test_filters_resemble_those_of_su(data, ours, theirs):
    found = stations(f"supolfilt wl=0.0125 {ours} <{data}/peer/input.su")[INSIDE]
    assert correlation(found, peer(data, theirs, 3)) > 0.98


@pytest.mark.parametrize("endian", ["big", "little"])
def test_segyio_and_obspy_read_what_we_write(tmp_path, endian):
    samples = noise(4, 3, 100)
    run(
        f"supolcat outfmt=segy outendian={endian} out=a.sgy && supolcat a.sgy outfmt=su outendian={endian} >a.su",
        su(traces_of(samples, delrt=40)),
        cwd=tmp_path,
    )
    for opener, name, form in ((segyio.open, "a.sgy", "SEGY"), (segyio.su.open, "a.su", "SU")):
        with opener(str(tmp_path / name), ignore_geometry=True, endian=endian) as file:
            np.testing.assert_array_equal(file.trace.raw[:], samples.reshape(12, 100))
            assert (file.header[4][segyio.su.gx], file.header[4][segyio.su.trid]) == (20, 14)
            assert list(file.samples[:2]) == [40, 42]
        stream = obspy.read(io.BytesIO((tmp_path / name).read_bytes()), form)
        np.testing.assert_array_equal([trace.data for trace in stream], samples.reshape(12, 100))
        assert stream[0].stats.delta == 0.002


@pytest.fixture
def order(seismic_unix):
    """The byte order of this build of SU."""
    return ">" if run("suplane")[114:116] == b"\0\x40" else NATIVE


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("angle=-25", "a=25 x=0 angle=deg"), ("to=radial xaz=0 inv=1", ""), ("to=radial xaz=0", "inv=1")],
)
def test_the_equivalents_of_suhrot(order, ours, theirs):
    raw = su(traces_of(noise(4, 3, 50), sx=-70, sy=-40), order)
    found, expected = (Stream(run(line, raw), order).samples for line in (f"supolrot {ours}", f"suhrot {theirs}"))
    np.testing.assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize(("ours", "theirs"), [("attr=rect", "rl=2"), ("attr=lin method=energy", "rl=3")])
def test_the_other_rectilinearities_of_su(order, tmp_path, ours, theirs):
    period = noise(20, 3, 25) * np.array([1.5, 1, 0.7])[:, None]
    raw = su(traces_of(np.tile(period - period.mean(axis=-1, keepdims=True), 4)), order)  # no window has a mean
    expected = Stream(run(f"supolar wl=0.05 rlq=0.5 {theirs} && cat polar.rl", raw, cwd=tmp_path), order).array(1)
    found = Stream(run(f"supolattr wl=0.05 {ours}", raw), order).array(1)
    assert (expected[INSIDE] > 0).mean() > 0.5
    np.testing.assert_allclose(found[INSIDE], np.maximum(expected[INSIDE], 0), atol=1e-4)


def test_between_the_programs_of_su(order, tmp_path):
    endian = "big" if order == ">" else "little"
    raw = run("supolcat outfmt=su | sufilter f=5,10,60,80", segy(traces_of(noise(6, 3, 200))), SUPOLAR_ENDIAN=endian)
    direct = Stream(run("supolattr attr=lin,dip", raw), order).array(2)
    (tmp_path / "in.su").write_bytes(raw)
    piped = run("susort trid gx <in.su | supolattr attr=lin,dip | suwind key=mark min=2 max=2", cwd=tmp_path)
    np.testing.assert_array_equal(Stream(piped, order).samples, direct[:, 1])
    assert (
        Stream(run("supolfilt | suwind key=trid min=12 max=12 | sufilter f=5,10,60,80", raw), order)["trid"] == [12] * 6
    )
