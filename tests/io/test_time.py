"""Recordings in time: alignment, the axis, overlaps and long files; and all that files state, at once."""

import gzip

import numpy as np
import obspy
import pytest
from field import MOTION, START, T, back, cat, inventory, motion, recorded, seg2, stations_of, towards, write
from helpers import Stream, noise, segy, su, traces_of
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import supolar
from supolar import DataError, UsageError
from supolar.io.records import store
from supolar.io.records.formats import miniseed2

pytestmark = pytest.mark.usefixtures("scratch")


def starts(words):
    with open("b.su", "wb") as file:
        file.write(cat(words)[0])
    return supolar.read("b.su").t0.tolist()


@pytest.mark.parametrize("late", [0.0004, 0.004, 0.009, -0.0037, 0.0551])
def test_components_are_brought_to_the_same_instants(late):
    """To a thousandth, at up to 0.8 of the Nyquist frequency, on a large offset."""

    def waves(t):
        return 50 + np.sin(2 * np.pi * np.outer([3, 17, 40], t))

    raw, said = cat(write(recorded(waves(T)[:2], "HHZ HHN") + recorded(waves(T + late)[2:], "HHE", start=late), "a"))
    found = Stream(raw).array()[0]
    expected = waves(T[max(int(np.ceil(100 * late)), 0) :])[:, : found.shape[1]]
    assert "interpolated" in said and found.shape[1] == 1000 - np.ceil(100 * abs(late))
    np.testing.assert_array_equal(found[:2], expected[:2].astype("f4"))
    np.testing.assert_allclose(found[2, 24:-24], expected[2, 24:-24], atol=1e-3)


@pytest.mark.parametrize("form", ["MSEED", "SAC"])
def test_stations_share_an_axis(form):
    files = write(recorded(MOTION) + recorded(motion(T + 1.703), start=1.703, station="BBB"), "a", form)
    assert starts(files) == pytest.approx([0, 1.703], abs=1e-6)
    assert starts(files + " align=1") == pytest.approx([1.71, 1.71], abs=1e-6)
    np.testing.assert_allclose(stations_of(files + " align=1"), [MOTION[:, 171:]] * 2, atol=1e-3)


def test_sacs_own_reference_is_kept():
    def picked(start, station):
        return recorded(MOTION, start=start, station=station, sac={"b": -2.0})

    files = write(picked(0, "AAA") + picked(3, "BBB"), "a", "SAC")
    assert "zero=first" in cat(files)[1] and starts(files) == [-2, -2]
    assert starts(files + " zero=first") == [0, 3]


def test_times_stay_exact_for_years():
    later = 3 * 365 * 86400 + 0.1234
    write(recorded(MOTION) + recorded(MOTION, start=later), "a")
    assert starts("a") == pytest.approx([0, later], abs=1e-6) and back("b.su")[3].stats.starttime == START + later
    assert starts("a zero=each") == [0, 0] and back("b.su")[3].stats.starttime == START + later
    with open("c", "wb") as file:
        file.write(cat("a outfmt=segy")[0])
    assert back("c")[-1].stats.starttime == START + later


@pytest.mark.parametrize("rate", [400000, 48000, 30, 3, 0.1, 2e6, 4096])
def test_intervals_are_not_rounded(rate):
    starts(write(recorded(MOTION, dt=1 / rate), "a", "SAC"))
    assert supolar.read("b.su").dt == pytest.approx(1 / rate, rel=1e-12)
    assert "SU's own programs will take the interval" in cat("a.0")[1]


def test_overlaps():
    whole = recorded(noise(3, 1000))
    write(whole.slice(None, START + 5), "a"), write(whole.slice(START + 4.5), "b")
    write(whole.slice(START + 1, START + 2), "c")
    np.testing.assert_array_equal(stations_of("b c a a")[0], noise(3, 1000))
    whole[1].data[470] += 1
    write(whole.slice(START + 4.5), "b")
    with pytest.raises(DataError, match=r"HHN overlaps itself .* at 2021-03-07T00:00:04.7.*in a and b.*overlap=first"):
        cat("a b")
    np.testing.assert_array_equal(stations_of("a b overlap=first")[0], noise(3, 1000))


@pytest.mark.parametrize(
    "limits",
    [
        "tmin=2.5 tmax=7",
        "tmin=2021-03-07T00:00:02.5 tmax=2021-03-07T00:00:07Z",
        "tmin=2021-066T01:00:02.500+01:00 tmax=7",
        "tmin=2021/3/6_19:00:02.5-0500 tmax=7",
    ],
)
def test_cutting_in_time(limits):
    write(recorded(MOTION), "a")
    for form in ("su", "segy"):
        with open(form, "wb") as file:
            file.write(cat(f"a outfmt={form}")[0])
    for name in ("a", "su", "segy"):
        found = back(f"{name} {limits}")
        assert found[0].stats.starttime == START + 2.5
        np.testing.assert_array_equal([trace.data for trace in found], MOTION[:, 250:701].astype("f4"))


def test_limits_that_cannot_be():
    write(recorded(MOTION), "a")
    with open("b", "wb") as file:
        file.write(su(traces_of([MOTION])))
    for words, error, says in (
        ("a tmin=2021-03-08", DataError, "run from 2021-03-07T00:00:00"),
        ("b tmin=2021-03-08", DataError, "no date"),
        ("b tmin=99", DataError, "no sample"),
        ("a tmin=2021-02-30", UsageError, "day is out of range"),
        ("a tmin=2021-03-08 tmax=2021-03-07", UsageError, "before"),
    ):
        with pytest.raises(error, match=says):
            cat(words)


def test_pieces_of_equal_length():
    write(recorded(MOTION), "a")
    assert "pad=1" in cat("a maxns=300")[1]
    raw, said = cat("a maxns=300 pad=1")
    assert "differ in length" not in said
    np.testing.assert_array_equal(np.hstack(Stream(raw).array()), np.pad(MOTION, ((0, 0), (0, 200))).astype("f4"))


def test_a_large_file_is_read_in_chunks_and_waits_on_disk(monkeypatch):
    """Its clock drifts by a tenth of a sample in each record, which ObsPy passes over."""
    counts = np.rint(1000 * noise(3, 20000))
    with open("a", "wb") as file:
        for k in range(200):
            part = recorded(counts[:, 100 * k : 100 * k + 100], start=1.001 * k, kind="i4")
            part.write(file, "MSEED", reclen=512, encoding="INT32")
    expected = cat("a")
    monkeypatch.setattr(miniseed2, "CHUNK", 1 << 15)
    monkeypatch.setattr(store, "MEMORY", 1 << 15)
    assert cat("a") == expected and (Stream(expected[0]).array()[0] == counts).all()


FORMATS = ["MSEED", "SAC", "SACXY", "GSE2", "SH_ASC", "SLIST", "TSPAIR", "SEG2", "SEGY"]
CODES = ["HHZ HHN HHE", "BHZ BH1 BH2", "EH1 EH2 EH3", "HNZ HN2 HN3", "BHU BHV BHW"]


@pytest.mark.parametrize("form", FORMATS)
@settings(max_examples=6, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
@given(seed=st.integers(0, 2**32 - 1))
def test_a_known_motion_comes_back(form, seed):
    """Under random gains, directions, start times and names, each stated in the way that the format has for it."""
    rng = np.random.default_rng(seed)
    gains, lates = 2.0 ** rng.integers(-3, 4, 3) * rng.choice([1, 1.25], 3), rng.integers(0, 400, 3) / 1000
    frame = np.linalg.qr(rng.standard_normal((3, 3)))[0] + 0.1 * rng.uniform(-1, 1, (3, 3))
    ways = np.degrees([(np.arctan2(e, n) % (2 * np.pi), np.arctan2(np.hypot(n, e), z)) for z, n, e in frame]).round()
    codes, station, start = rng.choice(CODES).split(), f"S{rng.integers(1e4)}", int(rng.integers(-1e8, 1e8))
    if form in ("SEG2", "SEGY"):  # which state no directions
        ways, lates = np.array([(0, 0), (0, 90), (90, 90)]), lates * (form == "SEG2")
    true = [towards(*way) @ motion(T + late) for way, late in zip(ways, lates, strict=True)]
    counts = np.rint(1e5 * np.array(true) / gains[:, None])
    stream, more = obspy.Stream(), "to=zne scale=all"
    for k in rng.permutation(3):
        own = {
            "sac": {"cmpaz": ways[k, 0], "cmpinc": ways[k, 1], "scale": gains[k]},
            "gse2": {"hang": ways[k, 0], "vang": ways[k, 1]},
        }
        stream += recorded([counts[k]], codes[k], start + lates[k], 0.01, station, "i4", calib=gains[k], **own)
    if form == "SEG2":
        texts = [
            [f"REGISTRATION_DIRECTION {c}", f"DESCALING_FACTOR {g}", f"DELAY {d}"]
            for c, g, d in zip("ZXY", gains, lates, strict=True)
        ]
        files, more = seg2("a", list(zip(counts, texts, strict=True))), "scale=all"
    elif form == "SEGY":
        raw = bytearray(segy(traces_of([counts]), code=2, dt=10000))
        for k, gain in enumerate(gains):
            raw[3804 + 4240 * k : 3810 + 4240 * k] = int(gain * 1e5).to_bytes(4, "big") + (-5).to_bytes(
                2, "big", signed=True
            )
        with gzip.open(files := "a", "wb") as file:
            file.write(raw)
        more = "scale=all"
    else:
        if form == "GSE2":  # which holds three digits of calib
            for trace in stream:
                trace.data, trace.stats.calib = (
                    np.rint(trace.data * trace.stats.calib / float(f"{trace.stats.calib:.2e}")).astype("i4"),
                    float(f"{trace.stats.calib:.2e}"),
                )
        files = write(stream, "a", form)
    if form in ("MSEED", "SH_ASC", "SLIST", "TSPAIR"):
        described = [(code, *way, 1 / gain) for code, way, gain in zip(codes, ways, gains, strict=True)]
        more = f"inventory={inventory('x', described, station)}"
        if form == "SH_ASC":  # which holds no network
            with open("x") as file:
                text = file.read()
            with open("x", "w") as file:
                file.write(text.replace('code="XX"', 'code=""'))
    found = back(f"{files} {more}")
    first = found[0].stats.starttime - (obspy.UTCDateTime(0) if form in ("SEG2", "SEGY") else START + start)
    assert len(found[0]) > 950 and [t.stats.channel[-1] for t in found] in (list("ZNE"), list("Z12"))
    np.testing.assert_allclose([t.data / 1e5 for t in found], motion(first + T[: len(found[0])]), atol=1e-3)
