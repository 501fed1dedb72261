"""The factors and units that files state, and the counts that our own headers state."""

import struct

import numpy as np
import obspy
import pytest
from field import MOTION, cat, recorded, seg2, stations_of, write
from helpers import Stream, noise, run, segy, su, traces_of

pytestmark = pytest.mark.usefixtures("scratch")
WHOLE = np.rint(100 * noise(5, 3, 40))


def with_fields(raw, fields, size=400, start=3600, order=">"):
    """`fields` are (byte, struct code, a value for z, x and y)."""
    raw = bytearray(raw)
    for k, at in enumerate(range(start, len(raw), size)):
        for byte, code, values in fields:
            struct.pack_into(order + code, raw, at + byte - 1, values[k % 3])
    with open("a", "wb") as file:
        file.write(raw)
    return bytes(raw)


def scaled(*factors):
    return WHOLE * np.array(factors)[:, None]


def test_the_weighting_factor_is_applied_once():
    with_fields(segy(traces_of(scaled(1, 4, 16)), code=2), [(169, "h", (0, 2, 4))])
    np.testing.assert_array_equal(stations_of("a outfmt=su"), WHOLE)
    np.testing.assert_array_equal(stations_of("a outfmt=su scale=none"), scaled(1, 4, 16))
    with_fields(cat("a")[0], [])
    assert cat("a outfmt=su scale=all") == cat("a outfmt=su")


@pytest.mark.parametrize(
    ("field", "factors", "advice"),
    [((169, "h", (0, 2, 4)), (1, 4, 16), "scale=all"), ((121, "h", (0, 20, 40)), (1, 10, 100), "scale=gain")],
)
def test_doubtful_factors_are_named_with_advice_that_works(field, factors, advice):
    with_fields(segy(traces_of(scaled(*factors))), [field])
    raw, said = cat("a outfmt=su")
    np.testing.assert_array_equal(Stream(raw).array(), scaled(*factors))
    assert advice in said
    np.testing.assert_allclose(stations_of(f"a outfmt=su {advice}"), WHOLE, rtol=1e-6)


def test_the_transduction_constant():
    raw = with_fields(segy(traces_of(scaled(0.5, 4, 10))), [(205, "i", (2, 25, 1)), (209, "h", (0, -2, -1))])
    np.testing.assert_allclose(Stream(run("supolgain scale=1 | supolcat outfmt=su", raw)).array(), WHOLE, rtol=1e-6)
    with_fields(segy(traces_of(WHOLE)), [(205, "i", (5, 5, 5))])
    raw, said = cat("a")
    assert "scale=all" in said and (Stream(raw, ">", 3600).array() == WHOLE).all()
    np.testing.assert_array_equal(stations_of("a outfmt=su scale=all"), 5 * WHOLE)
    for c, name in enumerate("zxy"):  # common within each file, but not among them
        with open(name, "wb") as file:
            file.write(with_fields(segy(traces_of(WHOLE[:, [c]] / 2**c, (1,))), [(205, "i", [2**c] * 3)]))
    np.testing.assert_array_equal(stations_of("z=z x=x y=y outfmt=su"), WHOLE)


def test_seg2_factors():
    texts = (["DESCALING_FACTOR 2"], ["DESCALING_FACTOR 2", "STACK 8"], ["FIXED_GAIN 20", "POLARITY -1"])
    counts = MOTION * [[0.5], [4], [-10]]
    seg2(
        "a", [(row, [f"REGISTRATION_DIRECTION {c}", *more]) for row, c, more in zip(counts, "ZXY", texts, strict=True)]
    )
    np.testing.assert_allclose(stations_of("a")[0], MOTION, atol=1e-6)


def test_a_common_factor_is_named_and_sacs_sensitivity_is_not_guessed():
    raw, said = cat(files := write(recorded(MOTION, calib=0.25), "a", "SAC"))
    assert "scale=all" in said and (Stream(raw).array()[0] == MOTION.astype("f4")).all()
    np.testing.assert_allclose(stations_of(files + " scale=all")[0], MOTION / 4, atol=1e-7)
    stream = recorded(MOTION * [[4e8], [8e8], [6e8]])
    for trace, gain in zip(stream, (4e8, 8e8, 6e8), strict=True):
        trace.stats.calib = gain
    assert "scale=divide" in cat(write(stream, "a", "SAC"))[1]
    np.testing.assert_allclose(stations_of(files + " scale=divide")[0], MOTION, atol=1e-6)


def test_a_recorders_own_calibration():
    try:
        path = obspy.core.util.get_example_file("BI008_MEMA-04823.evt")
    except OSError:
        pytest.skip("this ObsPy has no test data")
    expected = [trace.data for trace in obspy.read(path, apply_calib=True)]
    np.testing.assert_allclose(stations_of(f"{path} channels=0,1,2")[0], expected, rtol=1e-6)


@pytest.mark.parametrize("form", ["mseed", "segy", "long"])
def test_integers_beyond_float32_keep_their_motion(form):
    counts = np.rint(30 * MOTION)
    if form == "segy":
        with_fields(segy(traces_of([counts + 2e9]), code=2), [])
    else:
        write(recorded(counts + 2e9, kind="i4"), "a", encoding="INT32")
    raw, said = cat("a outfmt=su" + " maxns=500" * (form == "long"))
    found = np.concatenate(Stream(raw).array(), axis=1)
    assert "subtracted" in said
    np.testing.assert_array_equal(found - found[:, :1], counts)


def test_feet_stay_known_and_can_be_converted():
    with_fields(segy(traces_of(WHOLE, gx=1000, offset=1000, gelev=-50), binary=[(3255, "h", 2), (3257, "h", 1)]), [])
    text = cat("a info=1")[0].decode()
    assert "lengths: feet" in text and "polarity: 1, upward motion or rising pressure is negative" in text
    raw, said = cat("a outfmt=su")
    assert "metres=1" in said and Stream(raw)["gx"][0] == 1000
    for _ in ("from SEG-Y", "from SU"):
        found = Stream(cat("a outfmt=su metres=1")[0])
        assert [found[key][0] for key in ("gx", "scalco", "gelev", "offset")] == [304800, -1000, -15240, 305]
        assert [cat(f"a outfmt=segy {more}")[0][3255] == 2 for more in ("", "metres=1")] == [True, False]
        with_fields(raw, [])
    seg2("a", [(MOTION[0], ["RECEIVER_LOCATION 100"])], common=["UNITS FEET"])
    assert Stream(cat("a metres=1")[0])["gx"] == [30480]


def test_counts_describe_what_is_written():
    def ntr(raw):
        return {struct.unpack_from("=i", header, 204)[0] for header in Stream(raw).headers}

    def per_ensemble(raw):
        return struct.unpack_from(">hh", raw, 3212)

    raw = with_fields(su(traces_of(WHOLE)), [(205, "i", [15] * 3)], start=0, order="=")
    assert (ntr(cat("a")[0]), ntr(cat("a a")[0]), ntr(run("supolfilt", raw))) == ({15}, {0}, {15})
    assert ntr(run("supolattr", raw)) == {0}
    raw = with_fields(segy(traces_of(WHOLE), binary=[(3213, "h", 15)]), [])
    assert (per_ensemble(cat("a")[0]), per_ensemble(run("supolattr attr=lin,dip", raw))) == ((15, 0), (10, 0))
    assert per_ensemble(run("supolstack stackkey=fldr", raw)) == (0, 0)
    with_fields(segy(traces_of(WHOLE[:, :1], (1,)), binary=[(3213, "h", 5), (3215, "h", 1)]), [])
    assert per_ensemble(cat("z=a x=a y=a")[0]) == (15, 0)
