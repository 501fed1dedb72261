"""ObsPy Streams get what files get, and the advice that they draw works in Python."""

import re

import numpy as np
import obspy
import pytest
from field import MOTION, T, inventory, motion, recorded, towards
from helpers import noise, segy, traces_of

import supolar

pytestmark = pytest.mark.usefixtures("scratch")
WINDOW = {"tmin": 4.8, "tmax": 5.2}


def followed(advice, stream, **instead):
    """The back-azimuth, after the first call that a message spells out."""
    call = re.search(r"supolar\.read\(stream, \w+='[^']*'\)", str(advice))[0]
    for old, new in instead.items():
        call = call.replace(old, new)
    return supolar.hodogram(eval(call, {"supolar": supolar, "stream": stream}), **WINDOW)["baz"]


def test_calib_is_applied_once():
    stream = recorded(1e6 * MOTION / [[1], [0.25], [4]], kind="i4")
    for trace, calib in zip(stream, (1, 0.25, 4), strict=True):
        trace.stats.calib = calib
    gained = supolar.gain(stream, scale=1e-6)
    assert [trace.stats.calib for trace in gained] == [1, 1, 1] and stream[1].stats.calib == 0.25
    np.testing.assert_allclose([trace.data for trace in supolar.gain(gained, scale=2)], 2 * MOTION, atol=1e-5)
    assert supolar.hodogram(stream, **WINDOW)["baz"] == pytest.approx(70, abs=0.01)


def test_the_weighting_factor_of_a_stream_from_segy():
    raw = bytearray(segy(traces_of([np.rint(1e4 * MOTION) * [[1], [4], [16]]]), code=2))
    for k in range(3):
        raw[3600 + 4240 * k + 169] = 2 * k
    with open("a", "wb") as file:
        file.write(raw)
    twice = supolar.gain(supolar.gain(obspy.read("a"), scale=2), scale=0.5)
    np.testing.assert_array_equal([trace.data for trace in twice], np.rint(1e4 * MOTION))


def test_a_late_component_invents_no_ellipse():
    stream = recorded(MOTION[:2], "HHZ HHN") + recorded(motion(T + 0.009)[2:], "HHE", start=0.009)
    with pytest.warns(UserWarning, match="interpolated|trimmed"):
        assert supolar.hodogram(stream, **WINDOW)["lin"] == pytest.approx(1, abs=1e-3)


def test_every_trace_comes_back_in_order():
    stream = recorded(MOTION[2:], "HHE") + recorded(noise(2, 10), "HDH LKI") + recorded(MOTION[:2], "HHZ HHN")
    with pytest.warns(UserWarning, match="HDH|LKI"):
        found = supolar.gain(stream, scale=2)
    assert [trace.id for trace in found] == [trace.id for trace in stream] and found[1:3] == stream[1:3]


def test_two_components_need_no_order():
    stream = recorded(MOTION[1:], "HHN HHE")
    with pytest.warns(UserWarning, match="two components"):
        assert supolar.hodogram(stream, **WINDOW) == supolar.hodogram(stream, order="xy", **WINDOW)


def test_advice_works_when_followed():
    ways = ((117, 90), (207, 90), (0, 0))
    unnamed = recorded(MOTION[[1, 2, 0]], "HH1 HH2 HH3")
    with pytest.raises(supolar.DataError) as fault:
        supolar.hodogram(unnamed)
    assert followed(fault.value, unnamed) == pytest.approx(70, abs=0.01)

    turned = recorded([towards(*way) @ MOTION for way in ways], "HH1 HH2 HH3")
    xml = inventory("x", [(trace.stats.channel, *way, 1) for trace, way in zip(turned, ways, strict=True)])
    assert followed(str(fault.value).split("or give")[1], turned, FILE=xml) == pytest.approx(70, abs=0.01)
    assert supolar.read(turned, inventory=obspy.read_inventory(xml)).data[0] == pytest.approx(MOTION, abs=1e-6)

    for trace, way in zip(turned, ways, strict=True):
        trace.stats.sac = {"cmpaz": way[0], "cmpinc": way[1]}
    with pytest.warns(UserWarning, match="to='zne'") as said:
        supolar.hodogram(turned)
    assert followed(said[0].message, turned) == pytest.approx(70, abs=0.01)

    doubled = recorded(MOTION) + recorded(noise(3, 100), start=2)
    with pytest.raises(supolar.DataError) as fault:
        supolar.hodogram(doubled)
    with pytest.warns(UserWarning, match="begin first"):
        assert followed(fault.value, doubled) == pytest.approx(70, abs=0.01)
