"""Stated directions, inventories, and the names of channels."""

import os
import warnings

import numpy as np
import obspy
import pytest
from field import MOTION, START, ZNE, back, cat, inventory, recorded, sac, stations_of, towards, write
from helpers import Stream, noise

from supolar import DataError

pytestmark = pytest.mark.usefixtures("scratch")
TURNED = (("BHZ", 0, 0), ("BH1", 117, 90), ("BH2", 207, 90))


@pytest.mark.parametrize(
    "sensors",
    [
        TURNED,
        (("BHZ", 0, 180), ("BHN", 90, 90), ("BHE", 0, 90)),
        (("BH1", 20, 90), ("BH2", 95, 88), ("BH3", 40, 3)),
        (("BHU", 90, 54.7), ("BHV", 330, 54.7), ("BHW", 210, 54.7)),
    ],
    ids=["turned", "swapped", "skewed", "inclined"],
)
def test_stated_directions_are_named_and_applied(sensors):
    files = sac("a", sensors)
    assert "to=zne" in cat(files)[1]
    found = back(files + " to=zne")
    assert [trace.stats.channel for trace in found] == ["BHZ", "BHN", "BHE"]
    np.testing.assert_allclose([trace.data for trace in found], MOTION, atol=1e-6)


def test_channels_that_have_only_their_directions():
    stream = obspy.read(sac("a", TURNED[::-1]).split()[0][:-1] + "?")
    for trace in stream:
        trace.stats.channel = trace.stats.sac.kcmpnm = ""
    np.testing.assert_allclose(stations_of(write(stream, "a", "SAC") + " to=zne")[0], MOTION, atol=1e-6)


def test_true_directions_change_nothing():
    assert cat(sac("a") + " to=zne") == (cat(sac("a"))[0], "")


def test_two_horizontals_are_turned():
    np.testing.assert_allclose(Stream(cat(sac("a", TURNED[1:]) + " to=zne")[0]).samples, MOTION[1:], atol=1e-6)


def test_directions_that_cannot_be_used():
    for files, says in (
        (sac("a", (*TURNED[:2], ("BH2", 297, 90))), r"XX.AAA..BH2 \(azimuth 297.*do not span space"),
        (sac("b", TURNED[:2]), "third component"),
        (write(recorded(MOTION, "HHZ HH1 HH2"), "c"), "HH1 is not stated.*inventory="),
    ):
        with pytest.raises(DataError, match=says):
            cat(files + " to=zne")


@pytest.mark.parametrize(("station", "letters"), [("KCC", "ZNE"), ("VALB", "123")])
def test_real_inventories_as_obspy_applies_them(data, station, letters):
    files, xml = sorted((data / "inventory").glob(f"*{station}*.mseed")), data / f"inventory/BK.{station}.xml"
    theirs, known = obspy.read(data / f"inventory/*{station}*.mseed"), obspy.read_inventory(xml)
    theirs.remove_sensitivity(known).rotate("->ZNE", inventory=known, components=letters)
    for trace in back(f"{' '.join(map(str, files))} inventory={xml}"):
        expected = theirs.select(id=trace.id)[0].data
        np.testing.assert_allclose(trace.data, expected, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize("name", ["ffbx.stationxml", "ffbx.dataless"])
def test_records_with_gaps_as_obspy_turns_them(name):
    folder = os.path.join(os.path.dirname(obspy.__file__), "core/tests/data")
    if not os.path.exists(f"{folder}/{name}"):
        pytest.skip("this ObsPy has no test data")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        known = obspy.read_inventory(f"{folder}/{name}")
    theirs = obspy.read(f"{folder}/ffbx_unrotated_gaps.mseed")
    theirs = theirs.rotate("->ZNE", inventory=known).sort()
    ours = back(f"{folder}/ffbx_unrotated_gaps.mseed inventory={folder}/{name}").sort()
    assert [(t.id, t.stats.starttime, len(t)) for t in ours] == [(t.id, t.stats.starttime, len(t)) for t in theirs]
    for one, other in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(one.data, other.data, atol=1e-6 * np.abs(other.data).max())


def test_an_inventory_is_read_for_each_samples_date():
    """The sensor is turned and its gain doubled at 6 s."""
    before, after = (START - 99, START + 6), (START + 6,)
    xml = inventory(
        "x",
        [(*s, 1e3, *before) for s in TURNED] + [(s[0], *z[1:], 2e3, *after) for s, z in zip(TURNED, ZNE, strict=True)],
    )
    counts = np.array([1e3 * towards(*sensor[1:]) @ MOTION for sensor in TURNED])
    counts[:, 600:] = 2e3 * MOTION[:, 600:]
    found = Stream(cat(f"{write(recorded(counts, 'BHZ BH1 BH2'), 'a')} inventory={xml}")[0])
    np.testing.assert_allclose(np.hstack([found.samples[:3], found.samples[3:]]), MOTION, atol=1e-6)
    assert [found[key][0] for key in ("gx", "gy", "gelev", "counit")] == [11 * 360000, 48 * 360000, 48000, 2]
    for stream, says in (
        (recorded(counts, "BHZ BH1 BH2", start=-999), "has XX.AAA..BHZ, but not on 2021-03-06"),
        (recorded(counts), "no channel XX.AAA..HHZ; it has XX.AAA..BH1"),
    ):
        with pytest.raises(DataError, match=says):
            cat(f"{write(stream, 'a')} inventory={xml}")
    with pytest.raises(DataError, match="neither StationXML"):
        cat("a inventory=a")


NAMES = ["UD NS EW", "U-D N-S E-W", "UD1 NS1 EW1", "HNV HNL HNT", "BHZ BH2 BH3", "HH3 HHN HHE", "Z H1 H2", "HZ H1 H2"]


@pytest.mark.parametrize("names", [*NAMES, "Vertical North East", "SBZ SBN SBE", "DPZ DPX DPY"])
def test_channel_names(names):
    found = Stream(cat(write(recorded(MOTION, names)[::-1], "a", "SAC"))[0])
    assert found["trid"] == [12, 14, 13] and (found.array()[0] == MOTION.astype("f4")).all()


@pytest.mark.parametrize("names", ["HHL HHQ HHT", "HHZ HHR HHT", "HHZ HHN HHE", "HNV HNL HNT", "UD NS EW"])
def test_letters_and_signs_come_back(names):
    given = recorded(MOTION, names)
    with open("b", "wb") as file:
        file.write(cat(write(given, "a"))[0])
    assert [(t.id, t.data.tolist()) for t in back("b")] == [(t.id, t.data.tolist()) for t in given]


def test_sensors_of_one_site_stay_apart():
    data = noise(5, 3, 50)
    site = recorded(data[0]) + recorded(data[1], location="10") + recorded(data[2], "HNZ HNN HNE")
    site += recorded(data[3], "UD1 NS1 EW1") + recorded(data[4], "UD2 NS2 EW2")
    np.testing.assert_array_equal(stations_of(write(site, "a")), data)
    for c, name in enumerate("zxy"):
        write(site[c::3], name)
    np.testing.assert_array_equal(stations_of("z=z x=x y=y"), data)
    np.testing.assert_array_equal(stations_of("a channels=UD2,NS2,EW2"), data[4:])
    assert "  XX.AAA.10.HH     HHZ HHN HHE  2021-03-07T00:00:00.000000Z to" in cat("a info=1")[0].decode()


def test_housekeeping_and_pressure():
    chores = "LCQ LCE VKI VM1 VM2 VM3 VMU VMV VMW LMZ LMN LME VEC GPL GST ACE LAX"
    write(recorded(noise(17, 10), chores, dt=1) + recorded(MOTION) + recorded(noise(1, 1000), "HDH"), "a")
    raw, said = cat("a")
    assert Stream(raw)["trid"] == [12, 14, 13] and all(code in said for code in [*chores.split(), "aux=keep"])
    found = Stream(cat("a aux=keep")[0])
    assert found["trid"] == [12, 14, 13, 11] and len(set(found["cdp"])) == 1
    assert [trace.stats.channel for trace in back("a channels=LMZ,LMN,LME")] == ["LMZ", "LMN", "LME"]


def test_advice_about_channels_works():
    write(recorded(MOTION[[1, 2, 0]], "HH1 HH2 HH3"), "a")
    with pytest.raises(DataError, match="channels=3,1,2"):
        cat("a")
    np.testing.assert_array_equal(stations_of("a channels=3,1,2")[0], MOTION.astype("f4"))
    write(recorded(MOTION[:2], "BDF LKO"), "a")
    with pytest.raises(DataError, match="channels=all"):
        cat("a")
    assert Stream(cat("a channels=all")[0])["trid"] == [1, 1]
    assert [Stream(cat(write(recorded(MOTION[:1], code), "a"))[0])["trid"] for code in ("BDF", "BDH")] == [[1], [11]]
