import numpy as np
import obspy
import pytest
from helpers import fails, noise, ricker, run, segy, su, table, traces_of, unit

import supolar

T = 0.1 + 0.002 * np.arange(200)
PICKS = [0.2, 0.25, 0.3]
DATA = np.array(
    [
        np.outer(unit(40 * k + 10, 30), ricker(T - t - 0.02, 40)) + np.outer(unit(0, 90), ricker(T - 0.45, 40))
        for k, t in enumerate(PICKS)
    ]
)
RAW = su(traces_of(DATA, delrt=100, laga=[200, 250, 300], tracf=[7, 8, 9]))


def test_table():
    raw = run("suhodo format=table tmin=0.2 tmax=0.24 station=1", RAW)
    assert raw.startswith(b"station,fldr,cdp,gx,gy,gelev,lin,azimuth,dip,baz,angle,")
    row = table(raw)
    assert [row[name].item() for name in ("gx", "lin", "azimuth", "dip", "baz", "tmin", "tmax")] == pytest.approx(
        [10, 1, 10, 30, 190, 0.2, 0.24], abs=1e-3
    )
    assert list(table(run("suhodo format=table station=3,1-1", RAW))["station"]) == [1, 3]


@pytest.mark.parametrize(
    "how", ["pickkey=laga", "pickkey=laga tmin=0.01 tmax=0.03", "picks=p.csv", "autopick=1 method=complex"]
)
def test_windows_after_a_pick(tmp_path, how):
    (tmp_path / "p.csv").write_text("tracf,time (ms)\n9,300\n7,200\n8,250\n")
    assert table(run(f"suhodo format=table {how}", RAW, cwd=tmp_path))["azimuth"] == pytest.approx(
        [10, 50, 90], abs=0.01
    )


def test_the_fit_is_that_of_supolattr():
    record = noise(3, 100)
    for method in ("cov", "data", "error", "complex", "energy", "dls"):
        fit = supolar.hodogram(record, dt=0.01, tmin=0.4, tmax=0.6, method=method)
        for name, values in supolar.attributes(record, ["lin", "baz", "dip"], nw=21, method=method).items():
            assert fit[name] == pytest.approx(values[50], abs=1e-3)
    assert supolar.hodogram(obspy.read(), tmin=4.7, tmax=5.1)["lin"] > 0


def test_points():
    points = table(run("suhodo format=xy station=2 tmin=0.25 tmax=0.27", RAW))
    np.testing.assert_allclose([points[c] for c in "zxy"], DATA[1, :, 75:86], rtol=1e-5)
    np.testing.assert_allclose(points["t"], T[75:86])


def test_figures(tmp_path):
    assert run("suhodo order=zy", RAW).startswith(b"\x89PNG")
    raw = segy(traces_of(DATA)[::-1])
    assert run("suhodo tee=1 out=h.svg station=2 'title=$\\bad{$ <b>'", raw, cwd=tmp_path) == raw
    assert "station 2" in (tmp_path / "h.svg").read_text()
    assert run("suhodo station=1 format=pdf", su(traces_of(0 * DATA))).startswith(b"%PDF")
    text = run("suhodo format=text station=1 tmin=0.2 tmax=0.24", RAW).decode()
    assert "azimuth 10.0" in text and "z up, y right" in text


def test_what_is_not_there():
    fails("suhodo station=4", RAW, says="has 3")
    fails("suhodo tmin=1 tmax=2", RAW, says=["station 1", "0.1 to 0.498"])
    fails("suhodo out=h.xyz", RAW, 2, "suffix")


def test_the_horizontal_plane_is_seen_from_above():
    """Motion from the origin to the north-east by east goes right, and a little up."""
    outward = np.outer(unit(70, 0), np.linspace(0, 1, 20))[None]
    lines = (
        run("suhodo format=text method=data order=xy", su(traces_of(outward[:, 1:], (14, 13)))).decode().splitlines()
    )
    assert lines[2].strip() == "x up, y right"
    assert [row for row, line in enumerate(lines[3:16]) if line.endswith("9") and len(line) == 25] == [4]
