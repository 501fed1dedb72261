"""supolsynth and supolplot."""

import io

import numpy as np
import pytest
from helpers import Stream, apart, fails, noise, ricker, run, stations, su, table, traces_of, unit
from matplotlib.image import imread


def test_a_plane_wave_is_what_was_asked_for():
    data = stations("supolsynth t=0.3 slow=0.0005 azimuth=200 dip=25 amp=2 f=20 stations=5")
    t = 0.002 * np.arange(501) - 0.3 - 0.005 * np.arange(5)[:, None, None]
    assert np.abs(data - 2 * unit(200, 25)[:, None] * ricker(t, 20)).max() < 1e-6


@pytest.mark.parametrize("angle", [0, 30, 90, 150])
@pytest.mark.parametrize("ellip", [-0.6, 0.3])
def test_an_ellipse_has_its_shape_and_sense(angle, ellip):
    raw = run(f"supolsynth angle={angle} ellip={ellip} stations=1")
    found = table(run("suhodo format=table method=complex plane=zx", raw))
    assert found["ellip"] == pytest.approx(abs(ellip), abs=0.005)
    assert apart(found["angle"], angle) < 0.1
    z, x, _ = Stream(raw).array()[0]
    assert np.sign((z[:-1] * np.diff(x) - x[:-1] * np.diff(z)).sum()) == np.sign(ellip) == found["sense"]


@pytest.mark.parametrize(
    ("kind", "rms"), [("random", [1, 1, 1]), ("circular", [1, 0, 1]), ("polarised noiseaxis=0,30", [0.5, 0.866, 0])]
)
def test_noise_is_seeded_and_of_its_size(kind, rms):
    call = f"supolsynth amp=0 noise=0.2 band=10,60 stations=80 noisetype={kind}"
    assert stations(call).std(axis=(0, 2)) == pytest.approx(0.2 * np.array(rms), abs=0.006)
    assert run(call) == run(call + " seed=1") != run(call + " seed=2")


@pytest.mark.parametrize("model", ["plane", "fault", "dome", "weathered", "reef", "vsp", "split", "groundroll"])
def test_the_truth_names_every_station_and_its_arrivals(model):
    out, truth = Stream(run(f"supolsynth model={model}")), table(run(f"supolsynth model={model} format=table"))
    rows = truth["station"].astype(int) - 1
    assert set(rows) == set(range(len(out) // 3))
    assert np.array(out["gx"][::3])[rows].tolist() == truth["gx"].tolist()
    size = np.linalg.norm(out.array(), axis=1)
    strong = truth.get("amplitude", np.ones(len(rows))) > 0.3
    assert np.median(size[rows, np.rint(truth["t"] * 1e6 / out["dt"][0]).astype(int)][strong]) > 0.3


@pytest.mark.parametrize(
    "call",
    [
        "supolplot",
        "supolplot type=image tmin=0.1 tmax=0.4",
        "supolplot station=3",
        "supolplot attr=lin,azimuth",
        "supolattr attr=lin,azimuth | supolplot attr=lin,azimuth",
        "supolplot type=phase",
        "supolplot type=vectors",
        "supolplot type=offline v=2000",
        "supolplot group=0",
    ],
)
def test_every_display_draws_the_data(call):
    one, other = (imread(io.BytesIO(run(f"supolsynth t={t} noise=0.01 | {call} dpi=40"))) for t in (0.2, 0.3))
    assert one.shape == other.shape
    assert (one != other).any(axis=-1).mean() > 0.002


def test_one_component_and_silence_are_drawn():
    assert run("supolplot dpi=30", su(traces_of(noise(9, 1, 50), codes=[1]))).startswith(b"\x89PNG")
    for call in ("", "attr=lin,dip", "type=phase", "type=vectors", "type=offline v=2000"):
        assert run(f"supolplot dpi=30 {call}", su(traces_of(np.zeros((4, 3, 50))))).startswith(b"\x89PNG")


def test_a_display_of_directions_needs_stations():
    fails("supolplot type=phase", su(traces_of(noise(9, 1, 50), codes=[1])), says="two or three components")


def test_a_line_is_drawn_between_joined_files():
    figures = (
        run(f"{{ {made}; }} | supolplot format=svg") for made in ("supolsynth shots=2", "supolsynth; supolsynth")
    )
    assert [figure.count(b"#ff7f0e") for figure in figures] == [0, 2]  # in z and x; y is empty
