"""Positions that are not set, depths, and feet."""

import numpy as np
import pytest
from field import cat, sac
from helpers import Stream, fails, noise, ricker, run, segy, shell, su, table, traces_of

pytestmark = pytest.mark.usefixtures("scratch")
RADIAL = "supolrot to=radial xaz=0 format=table"
DATA = noise(1, 3, 20)


def test_an_unset_position_is_not_one_at_the_origin():
    for raw, says in (
        (cat(sac("a", stla=48.0, stlo=11.0))[0], "no source"),
        (cat(sac("a", evla=48.0, evlo=11.0))[0], "no receiver"),
        (cat(sac("a", user7=30.0, user8=40.0) + " coords=user7,user8")[0], "no source"),
        (su(traces_of(DATA, gx=500100, gy=6000000, offset=100)), "offset contradicts"),
    ):
        assert fails(RADIAL, raw, says=says) == b""


@pytest.mark.parametrize("keys", [{}, {"offset": 500}, {"offset": 1300, "gelev": -1200}, {"offset": 300}])
def test_a_source_may_be_at_the_origin(keys):
    assert table(run(RADIAL, su(traces_of(DATA, gx=300, gy=400, **keys))))["angle"] == pytest.approx([36.8699])


@pytest.mark.parametrize("evdp", [30.0, 30000.0])
def test_an_events_depth(evdp):
    raw = cat(sac("a", stla=48.0, stlo=11.0, stel=1500.0, stdp=500.0, evla=48.1, evlo=11.0, evdp=evdp))[0]
    tilt = table(run("supolrot to=ray xaz=0 format=table", raw))["tilt"]
    assert tilt == pytest.approx([np.degrees(np.arctan2(11.1195, 31))], abs=0.01)


def test_velocities_for_lengths_in_feet(tmp_path):
    t, x = np.arange(500) * 0.002, np.arange(50, 601, 50)
    data = np.array([[ricker(t - np.hypot(0.4, offset / 2000), 30)] * 3 for offset in x])
    feet = np.rint(x / 0.3048).astype(int).tolist()
    raw = segy(traces_of(data, cdp=1, offset=feet, gx=feet), binary=[(3255, "h", 2)])
    (tmp_path / "km").write_text("t,v (km/s)\n0,2\n")
    (tmp_path / "ft").write_text("t v\ns ft/s\n0 6562\n")
    for command, mentioned in (
        ("supolstack vfile=km outfmt=su", False),
        ("supolcat outfmt=su 2>/dev/null | supolstack vfile=ft", False),
        ("supolstack vnmo=6562 outfmt=su", True),
        ("supolcat metres=1 outfmt=su | supolstack vnmo=2000", False),
    ):
        done = shell(command, raw)
        assert Stream(done.stdout).samples[0].max() == pytest.approx(1, abs=0.03)
        assert (b"in feet" in done.stderr) == mentioned
