"""supolcat: files in step, and ObsPy's formats."""

import gzip
import io
import os
import pickle

import numpy as np
import obspy
import pytest
from helpers import ROOT, Stream, apart, fails, noise, run, segy, shell, stations, su, table, traces_of
from obspy.io.sac import SACTrace

DATA = noise(5, 3, 80)
START = obspy.UTCDateTime(2020, 2, 3, 4, 5, 6, 789012)


def singles(c, data=DATA):
    return traces_of(data[:, [c]], (0,))


def test_files_in_step(tmp_path):
    for name, raw in {
        "z": segy(singles(0)),
        "x": su(singles(1), "<"),
        "y": gzip.compress(segy(singles(2), "<", 6)),
    }.items():
        (tmp_path / name).write_bytes(raw)
    found = Stream(run("supolcat z=z x=x y=<(cat y) outfmt=su", cwd=tmp_path))
    np.testing.assert_array_equal(found.array(), DATA)
    assert found["trid"] == [12, 14, 13] * 5
    assert Stream(run("supolcat y=y z=z outfmt=su", cwd=tmp_path))["trid"] == [12, 13] * 5
    (tmp_path / "x").write_bytes(su(singles(1)[:4]))
    assert len(Stream(fails("supolcat z=z x=x y=y outfmt=su", says=["trace 5", "x ends"], cwd=tmp_path))) == 12
    (tmp_path / "x").write_bytes(su(singles(1)[:2] + singles(1)[3:]))
    assert len(Stream(fails("supolcat z=z x=x y=y outfmt=su", says=["trace 3 of x", "key="], cwd=tmp_path))) == 6
    fails("supolcat z=z x=none", says="none", cwd=tmp_path)


def test_files_one_after_another(tmp_path):
    traces = traces_of(DATA)
    for c, make in enumerate((su, segy, su)):
        (tmp_path / str(c)).write_bytes(make(traces[c::3]))
    np.testing.assert_array_equal(stations("supolcat 2 0 1", cwd=tmp_path), DATA)


def test_single_components_are_only_converted():
    attributes = run("supolattr attr=lin,dip,baz", su(traces_of(DATA)))
    for raw in (su(singles(0)), su(traces_of(DATA)[::3]), su([({}, t) for t in DATA[0]] * 3), attributes):
        assert run("supolcat outfmt=segy | supolcat outfmt=su", raw) == raw
    assert Stream(run("supolcat", su(traces_of(DATA, (1, 1, 1)))))["trid"] == [12, 14, 13] * 5


def test_ocean_bottom_files(data):
    found = stations(f"supolcat z={data}/obs/Z.segy x={data}/obs/H1.segy y={data}/obs/H2.segy outfmt=su")
    np.testing.assert_array_equal(found[:, 1], [trace.data for trace in obspy.read(data / "obs/H1.segy")])


def test_info():
    traces = traces_of(DATA)
    text = run("supolcat info=1", segy([({"trid": 11}, DATA[0, 0]), *traces], code=1)).decode()
    for words in (
        "SEG-Y revision 1, big-endian, ibm",
        "traces: 16",
        "(s): 0.002",
        "x: 5 traces",
        "pressure",
        "stations: 5\n",
        "gx      0 to 50",
    ):
        assert words in text
    assert "stations: 4, then: trace 13" in run("supolcat info=1", su(traces[:-1])).decode()
    assert b"traces: 14" in fails("supolcat info=1", su(traces)[:-9], says="trace 15")


def stream(channels=("HHE", "HHN", "HHZ"), ns=400, rate=100.0, station="ABC"):
    stats = {"network": "XX", "station": station, "starttime": START, "sampling_rate": rate}
    return obspy.Stream(
        [obspy.Trace(noise(ns, seed=k), stats | {"channel": channel}) for k, channel in enumerate(channels)]
    )


def mseed(traces):
    buffer = io.BytesIO()
    obspy.Stream(list(traces)).write(buffer, "MSEED")
    return buffer.getvalue()


def zxy(traces):
    return np.array([[trace.data for trace in traces][::-1]])


@pytest.mark.parametrize(
    ("channels", "more", "trid"),
    [
        ("ENE ENN ENZ", "", 14),
        ("HH2 HH1 HHZ", "", 14),
        ("BHT BHR BHZ", "", 17),
        ("EH2 EH1 EH3", "channels=3,1,2", 14),
        ("A B C", "channels=c,b,a", 14),
    ],
)
def test_channel_codes(channels, more, trid):
    traces = stream(channels.split())
    found = Stream(run(f"supolcat {more}", mseed(traces)))
    np.testing.assert_array_equal(found.array(), zxy(traces))
    assert [found[key][1] for key in ("trid", "dt", "year", "day", "hour", "sec")] == [trid, 10000, 2020, 34, 4, 6]


def test_channels_that_make_no_station():
    fails("supolcat", mseed(stream(["EH1", "EH2", "EH3"])), says="channels=")
    fails("supolcat", mseed(stream() + stream(station="DEF")[1:]), says=["XX.DEF", "no y"])
    assert Stream(run("supolcat", mseed(stream()[1:])))["trid"] == [12, 14]
    fails("supolcat", mseed(stream()[:2] + stream(rate=50.0)[2:]), says="differ in dt")
    assert Stream(run("supolcat incomplete=skip", mseed(stream(station="DEF")[1:] + stream())))["tracf"] == [2] * 3
    assert Stream(run("supolcat", mseed(stream()[2:])))["trid"] == [12]
    assert b"HDH" in shell("supolcat", mseed(stream(["HDH", "HHE", "HHN", "HHZ"]))).stderr


def test_start_times_and_gaps():
    traces = stream()
    traces[0].stats.starttime += 0.0001
    done = shell("supolcat", mseed(traces))
    assert done.stderr == b"" and (Stream(done.stdout).array() == zxy(traces)).all()
    traces[0].stats.starttime += 0.05
    done = shell("supolcat", mseed(traces))
    assert b"trimmed" in done.stderr
    np.testing.assert_array_equal(
        Stream(done.stdout).samples, [traces[2].data[5:], traces[1].data[5:], traces[0].data[:-5]]
    )
    traces = stream()
    done = shell("supolcat", mseed([*traces[:2], traces[2].slice(endtime=START + 0.99), traces[2].slice(START + 1.5)]))
    found = Stream(done.stdout)
    assert b"gap of 0.5 s" in done.stderr and (found["ns"][::3], found["delrt"][::3]) == ([100, 250], [0, 1500])
    np.testing.assert_array_equal(found.samples[4], traces[1].data[150:])


@pytest.mark.parametrize(("rate", "ns"), [(100.0, 150000), (1.0, 300), (48000.0, 70000)])
def test_long_records_are_cut_and_go_back(rate, ns):
    traces = stream(ns=ns, rate=rate)
    raw = run("supolcat", mseed(traces))
    assert len(Stream(raw)) == 3 * -(-ns // 65535)
    back = obspy.read(io.BytesIO(run("supolcat outfmt=mseed", raw))).merge().sort()
    assert [(t.id, t.stats.starttime, t.stats.sampling_rate) for t in back] == [(t.id, START, rate) for t in traces]
    np.testing.assert_array_equal(zxy(back), zxy(traces))


def test_sac_keeps_its_time_axis(tmp_path):
    traces = stream(rate=20.0)
    for trace in traces:
        sac = SACTrace.from_obspy_trace(trace)
        sac.b, sac.stla, sac.stlo, sac.stel = 1400.25, 44.5, -123.25, 110
        sac.write(str(tmp_path / trace.stats.channel))
    raw = run("supolcat HHE HHN HHZ", cwd=tmp_path)
    assert [Stream(raw)[key][0] for key in ("f1", "gx", "gy", "scalco", "counit", "gelev")] == [
        1400.25,
        -44370000,
        16020000,
        -100,
        2,
        11000,
    ]
    points = table(run("supolfilt nw=5 mode=reject | supolcat | suhodo format=xy tmin=1401 tmax=1402", raw))
    assert (points["t"][0], len(points["t"])) == (1401, 21)
    assert (
        obspy.read(io.BytesIO(run("supolcat outfmt=mseed", raw)))[0].stats.starttime
        == obspy.read(tmp_path / "HHZ")[0].stats.starttime
    )
    np.testing.assert_array_equal(stations("supolcat z=HHE x=HHN y=HHZ", cwd=tmp_path), zxy(traces)[:, ::-1])


def test_seg2_delay():
    path = os.path.join(os.path.dirname(obspy.__file__), "io/seg2/tests/data/20180307_031245000.0.seg2")
    if not os.path.exists(path):
        pytest.skip("this ObsPy has no test data")
    found = Stream(run(f"supolcat {path}"))
    assert (found["delrt"], found["dt"], found["gx"], found["offset"]) == ([-10], [125], [100400], [4])


@pytest.mark.filterwarnings("ignore:Many companies")
def test_public_recordings(data):
    seg2, rg16 = (data / "formats" / name for name in ("three_component.seg2", "three_chans_six_traces.fcnt"))
    by_direction = {
        trace.stats.seg2.REGISTRATION_DIRECTION: trace.data * trace.stats.calib for trace in obspy.read(seg2)
    }
    np.testing.assert_allclose(stations(f"supolcat {seg2}")[0], [by_direction[c] for c in "ZXY"], rtol=1e-7)
    assert Stream(run(f"supolcat {seg2}"))["hour"][0] == 9  # in UTC; it is 10 on the recorder's clock
    found = Stream(run(f"gzip <{rg16} | supolcat"))
    np.testing.assert_array_equal(found.array()[:, 0], [trace.data for trace in obspy.read(rg16).select(channel="DP2")])
    assert found["gx"][0] == 46956520


def test_the_array_points_at_its_source(data):
    pieces = obspy.read(data / "array/*.sac")
    raw = run(f"supolcat {data}/array/*.sac coords=user7,user8")
    found = table(run("supolfilt type=tf f=8,25 frame=1 | suhodo format=table order=xy", raw))
    assert len(found["station"]) == len(pieces) / 3 == 16
    expected = np.degrees(np.arctan2(found["gx"] / 100 - 685133.401, found["gy"] / 100 - 257542.114))
    assert np.median(apart(found["azimuth"], expected)) < 10


class Payload:
    def __reduce__(self):
        return open, ("loaded", "w")


def test_an_obspy_that_cannot_be_imported_is_named(tmp_path):
    (tmp_path / "obspy.py").write_text("import pkg_resources_gone")
    broken, raw = {"PYTHONPATH": f"{tmp_path}:{ROOT}"}, run("supolcat", mseed(stream()))
    fails("supolcat", mseed(stream()), says=["cannot import ObsPy", "pkg_resources_gone"], **broken)
    fails("supolcat outfmt=mseed", raw, says=["cannot be imported", "pkg_resources_gone"], **broken)
    assert run("supolcat", raw, **broken) == raw


def test_names_are_literal_and_pickles_are_not_loaded(tmp_path):
    (tmp_path / "http:/localhost").mkdir(parents=True)
    for name in ("a[1].mseed", "http:/localhost/b"):
        (tmp_path / name).write_bytes(mseed(stream()))
    assert run("supolcat 'a[1].mseed'", cwd=tmp_path) == run("supolcat http://localhost/b", cwd=tmp_path)
    fails("supolcat 'a*.mseed'", says="No such file", cwd=tmp_path)
    (tmp_path / "p").write_bytes(pickle.dumps(["obspy.core.stream", Payload(), stream()], 2))
    fails("supolcat p", says="pickle", cwd=tmp_path)
    assert not (tmp_path / "loaded").exists()
