"""supolsep, on plane waves made here from first principles."""

import numpy as np
import pytest
from helpers import (
    Stream,
    apart,
    correlation,
    decibels,
    energy,
    fails,
    noise,
    ricker,
    run,
    shell,
    stations,
    su,
    table,
    traces_of,
    unit,
)
from scipy.signal import hilbert

import supolar
from supolar.methods.gather import Gather
from supolar.methods.separation import transfer
from supolar.methods.separation.transfer import Separation

DT, NS = 0.002, 501
X = 10.0 * np.arange(1, 22)


def wave(t, slowness, motion, x=X, f=25):
    """(station, 3, sample). An imaginary part of `motion` is a quarter of a period ahead."""
    wavelet = hilbert(ricker(DT * np.arange(NS) - t - slowness * (x[:, None, None] - x.mean()), f))
    return (np.asarray(motion)[:, None] * wavelet).real


def in_zx(angle):
    return unit(0, angle)


TWO = [(0.45, 0.0004, in_zx(60)), (0.46, -0.0007, 0.8 * in_zx(140))]
THREE = [(0.45, 0.0003, unit(20, 65)), (0.46, -0.0005, 0.8 * unit(170, 30)), (0.44, 0.0008, 0.6 * unit(70, 15))]


def angle_of(motion):
    return np.degrees(np.arctan2(motion[0], motion[1])) % 180


@pytest.mark.parametrize("waves", [TWO, THREE])
@pytest.mark.parametrize("call", ["", "refine=0", "nsta=9", "tmin=0.2 tmax=0.7"])
def test_noise_free_waves(waves, call):
    parts = [wave(*w) for w in waves]
    raw, call = su(traces_of(sum(parts))), f"supolsep nwaves={len(waves)} {call}"
    found = table(run(call + " format=table", raw))
    for k, (_, slowness, motion) in enumerate(waves):
        own = found["wave"] == k + 1
        assert found["slowness"][own] == pytest.approx(slowness, rel=0.02)
        assert apart(found["angle"][own], angle_of(motion)).max() < 1
        assert found["ellip"][own].max() < 0.01
        rebuilt = stations(f"{call} wave={k + 1}", raw)
        assert min(map(correlation, rebuilt, parts[k])) > 0.99
        assert energy(rebuilt) == pytest.approx(energy(parts[k]), rel=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_any_pair_is_found_at_any_spacing(seed):
    random = np.random.default_rng(seed)
    x = np.sort(random.uniform(0, 200, 15)) if seed % 2 else X
    slow = random.uniform(-0.0008, 0.0003) + np.array([0, random.uniform(0.0001, 0.0005)])
    angles = random.uniform(0, 180, 2)
    data = wave(0.5, slow[0], in_zx(angles[0]), x) + wave(0.51, slow[1], 0.6 * in_zx(angles[1]), x)
    found = supolar.waves(data, dt=DT, x=x)
    assert found["slowness"] == pytest.approx(slow, abs=1e-6)
    assert apart(found["angle"], angles).max() < 0.5


def test_past_the_paper_in_noise():
    parts, slowness, angle, likeness = [wave(0.45, 0.0004, in_zx(60)), wave(0.46, -0.0007, in_zx(140))], [], [], []
    for seed in range(15):
        data = sum(parts) + noise(21, 3, NS, seed=seed) / 3
        found = supolar.waves(data, dt=DT, x=X)
        order = np.argsort(-found["slowness"])
        slowness += list(found["slowness"][order] / [0.0004, -0.0007] - 1)
        angle += list(apart(found["angle"][order], [60, 140]))
        likeness += [
            correlation(supolar.separate(data, dt=DT, x=X, wave=k + 1), p) for k, p in zip(order, parts, strict=True)
        ]
    assert np.median(np.abs(slowness)) < 0.05
    assert np.median(angle) < 5
    assert min(likeness) > 0.9


@pytest.mark.parametrize(("slowness", "sense"), [(0.001, -1), (-0.001, 1)])
def test_an_ellipse_and_its_sense(slowness, sense):
    """x leads z by a quarter period, so at the top of its path the ground moves towards -x."""
    found = supolar.waves(wave(0.5, slowness, [1, 0.6j, 0], f=12), dt=DT, x=X, nwaves=1)
    assert (found["ellip"], found["angle"], found["sense"]) == pytest.approx((0.6, 90, sense), abs=1e-3)


def test_choosing_and_rejecting():
    first, second = (wave(*w) for w in TWO)
    traces = traces_of(first + second)
    traces.insert(7, ({"fldr": 1, "trid": 11}, noise(NS)))
    raw = su(traces[::-1])
    for call, expected in {"slow=0,1": first, "angles=120,160": second, "slow=0,1 mode=reject": second}.items():
        out = Stream(run(f"supolsep {call}", raw))
        assert out.headers == Stream(raw).headers
        samples = out.samples[::-1]
        assert (samples.pop(7) == noise(NS)).all()
        assert decibels(expected, np.reshape(samples, expected.shape) - expected) > 30
    scalars = stations("supolsep wave=1 format=scalar", raw, 1)[::-1]
    assert decibels(first, scalars * in_zx(60)[:, None] - first) > 30


def test_sliding_windows_follow_more_waves_than_nwaves():
    early = [wave(0.2, 0.0002, in_zx(70)), wave(0.21, -0.0003, in_zx(150))]
    late = [wave(0.75, 0.0004, in_zx(20)), wave(0.76, -0.0001, in_zx(100))]
    out = stations("supolsep wl=0.3 slow=0,1", su(traces_of(sum(early + late))))
    assert correlation(out, early[0] + late[0]) > 0.99


def test_ensembles_are_not_mixed():
    shots = [traces_of(wave(0.5, slowness, in_zx(50)), fldr=k) for k, slowness in enumerate([0.0002, -0.0006], 1)]
    found = table(run("supolsep nwaves=1 format=table", su(shots[0] + shots[1])))
    assert (found["station"].tolist(), found["fldr"].tolist()) == ([11, 32], [1, 2])
    assert found["slowness"] == pytest.approx([0.0002, -0.0006])


def test_dead_stations_are_left_out_and_silence_gives_zeros():
    data = sum(wave(*w) for w in TWO)
    data[4], data[9, 0] = 0, 0
    assert supolar.waves(data, dt=DT, x=X)["slowness"] == pytest.approx([0.0004, -0.0007], rel=1e-3)
    assert not supolar.separate(data, dt=DT, x=X)[4].any()
    assert not supolar.separate(0 * data, dt=DT, x=X).any()
    assert not supolar.separate(0 * data, dt=DT, x=X, vp=2000, vs=1000, wave="p").any()


@pytest.mark.parametrize("nwaves", [1, 2, 3])
def test_the_zurich_rayleigh_wave(data, nwaves):
    found = table(run(f"supolsep <zurich_line.su f=16,40 nwaves={nwaves} format=table", cwd=data / "line"))
    assert -1 / found["slowness"][0] == pytest.approx(280, rel=0.1)
    assert found["ellip"][0] > 0.4


@pytest.mark.parametrize("band", [(16, 18), (20, 22), (25, 27), (28, 30), (30, 32), (35, 40)])
@pytest.mark.parametrize("refine", [0, 1])
def test_a_narrow_band_does_not_pick_an_alias(data, band, refine):
    call = f"supolsep <zurich_line.su f={band[0]},{band[1]} nwaves=1 refine={refine} format=table"
    found = table(run(call, cwd=data / "line"))
    assert -1 / found["slowness"][0] == pytest.approx(280, rel=0.15)
    assert band[0] <= found["frequency"][0] <= band[1]
    assert found["amplitude"][0] > 100


@pytest.mark.parametrize("slowness", [-0.0012, -0.0003, 0.0005, 0.0015])
def test_one_frequency_gives_the_fastest_of_its_aliases(slowness):
    found = supolar.waves(wave(0.5, slowness, in_zx(60)) + noise(21, 3, NS) / 50, dt=DT, x=X, nwaves=1, f=(24, 25))
    assert found["slowness"][0] == pytest.approx(slowness, rel=0.05)
    assert 24 <= found["frequency"][0] <= 25
    assert found["amplitude"][0] > 0.01


MODAL = "supolsep vp=2000 vs=1000 wave=p"


def test_arrays_that_will_not_do():
    data = wave(*TWO[0])
    fails("supolsep", su(traces_of(data[:3])), says="3 live stations")
    fails("supolsep nsta=31", su(traces_of(data)), says="nsta=31")
    fails("supolsep nsta=3", status=2, says="too few")
    fails(MODAL, su(traces_of(data[:5])), says="too few")
    for call in ("supolsep", MODAL):
        fails(call, su(traces_of(data, gx=0, cdp=range(21))), says="xkey=")
    fails("supolsep refine=0", su(traces_of(data, gx=[k * k for k in range(21)])), says="even spacing")


@pytest.mark.parametrize("call", ["supolsep nwaves=1", "supolsep vp=800 vs=400 wave=s"])
def test_aliasing_is_reported(call):
    assert b"aliased" in shell(call, su(traces_of(wave(0.5, 0.002, in_zx(20))))).stderr
    assert not shell(call, su(traces_of(wave(0.5, 0.0005, in_zx(20)) + noise(21, 3, NS) / 20))).stderr


VP, VS = 2000.0, 1000.0
LINE = 5.0 * np.arange(48)


def surface_motion(kind, p):
    """The motion z, x of a free surface under a unit wave, from the condition that the surface bears no traction."""
    mu, lam = VS**2, VP**2 - 2 * VS**2

    def plane(is_p, going):
        q = going * np.sqrt(complex((VP if is_p else VS) ** -2 - p * p)).conjugate()
        z, x = (VP * q, VP * p) if is_p else (-VS * p, VS * q)
        return np.array([z, x, lam * (q * z + p * x) + 2 * mu * q * z, mu * (q * x + p * z)])

    incident, reflected = plane(kind == "p", 1), np.column_stack([plane(True, -1), plane(False, -1)])
    return np.append((incident + reflected @ np.linalg.solve(reflected[2:], -incident[2:]))[:2], 0)


def leak(parts, mode, **params):
    """Decibels between a mode, and all that is wrong with the estimate of it."""
    found = supolar.separate(sum(parts.values()), dt=DT, vp=VP, vs=VS, wave=mode, **params)
    return decibels(parts[mode], found - parts[mode])


@pytest.mark.parametrize(("p_angle", "s_angle"), [(10, 15), (30, -20), (45, 10), (-60, 25), (20, 40), (0, 0)])
def test_modes_at_the_surface(p_angle, s_angle):
    p, s = np.sin(np.radians([p_angle, s_angle])) / [VP, VS]
    parts = {"p": wave(0.45, p, surface_motion("p", p), LINE), "s": wave(0.5, s, surface_motion("s", s), LINE)}
    parts["rayleigh"] = wave(0.5, 1 / (0.9325 * VS), [1.5, 1j, 0], LINE)
    assert min(leak(parts, mode, x=LINE) for mode in parts) > 20
    for mode, slowness, t in (("p", p, 0.45), ("s", s, 0.5)):
        scalar = supolar.separate(sum(parts.values()), dt=DT, x=LINE, vp=VP, vs=VS, wave=mode, scalar=True)
        incident = wave(t, slowness, [1], LINE)[:, 0]
        assert decibels(incident, scalar - incident) > 18


def in_a_well(kind, from_up, t):
    """A wave whose ray is this many degrees from straight up, towards +x."""
    c, s = np.cos(np.radians(from_up)), np.sin(np.radians(from_up))
    return wave(t, c / (VP if kind == "p" else VS), [c, s, 0] if kind == "p" else [-s, c, 0], -LINE)


@pytest.mark.parametrize("rays", [(150, 30, 160, 20), (120, 45, 140, 35), (180, 0, 180, 0), (165, 60, 115, 10)])
def test_modes_in_a_well(rays):
    names = [("p", "down"), ("p", "up"), ("s", "down"), ("s", "up")]
    parts = [in_a_well(kind, ray, 0.44 + 0.03 * k) for k, ((kind, _), ray) in enumerate(zip(names, rays, strict=True))]
    raw = su(traces_of(sum(parts), gx=0, gelev=(-500 - LINE).astype(int)))
    for (kind, direction), part in zip(names, parts, strict=True):
        found = stations(f"supolsep geometry=vsp vp={VP} vs={VS} wave={kind} direction={direction}", raw)
        assert decibels(part, found - part) > 20


@pytest.mark.parametrize("dead", [[], [7, 30]])
@pytest.mark.parametrize("spacing", [2, 5, 20])
def test_modes_add_up_even_for_noise_that_no_wave_explains(dead, spacing):
    data = noise(48, 3, 200)
    data[dead] = 0
    call = {"dt": DT, "x": spacing * np.arange(48.0), "vp": VP, "vs": VS}
    found = [supolar.separate(data, wave=mode, **call) for mode in ("p", "s", "rayleigh")]
    assert np.abs(sum(found) - data).max() < 1e-5


def test_modes_add_up_and_angles_choose_a_ray():
    data = noise(48, 3, 200)
    found = [supolar.separate(data, dt=DT, x=LINE, vp=VP, vs=VS, wave=mode) for mode in ("p", "s", "rayleigh")]
    assert np.abs(sum(found) - data).max() < 1e-4
    left, right = (wave(0.5, p, surface_motion("p", p), LINE) for p in (-0.5 / VP, 0.5 / VP))
    chosen = supolar.separate(left + right, dt=DT, x=LINE, vp=VP, vs=VS, wave="p", angles=(30, 85))
    assert decibels(right, chosen - right) > 20


@pytest.mark.parametrize("mode", ["p", "s"])
def test_waves_from_beside_the_line_are_reported_once(mode):
    def said(data):
        raw = su(traces_of(data, gx=LINE.astype(int)) + traces_of(data, gx=LINE.astype(int), fldr=2))
        return shell(f"supolsep vp=2000 vs=1000 wave={mode}", raw).stderr.count(b"beside the line")

    z, radial, _ = surface_motion("p", 0.5 / VP)
    assert said(wave(0.45, 0.4 / VP, [z, 0.8 * radial, 0.6 * radial], LINE)) == 1
    oblique_s = wave(0.6, 0.3 / VS, surface_motion("s", 0.3 / VS) + np.array([0, 0, 2]), LINE)
    assert not said(wave(0.45, 0.5 / VP, [z, radial, 0], LINE) + oblique_s + noise(48, 3, NS) / 10)


def fullwave(data, name):
    """(station, 3, sample) of a record that has z and x."""
    return np.pad(Stream((data / "fullwave" / name).read_bytes()).array(2), ((0, 0), (0, 1), (0, 0)))


UNEVEN = np.sort(np.random.default_rng(1).permutation(71)[:36])


@pytest.mark.parametrize("levels", [np.arange(71), UNEVEN, *(np.arange(16) + k for k in (0, 14, 28, 42, 55))])
def test_modes_of_the_full_wave_vsp_to_its_ends(data, levels):
    whole, p = (fullwave(data, name)[levels] for name in ("vsp.su", "vsp_p.su"))
    found = supolar.separate(whole, dt=0.0018, x=-8.0 * levels, geometry="vsp", xpos="up", vp=2600, vs=1400, wave="p")
    assert decibels(p, found - p) > 20
    assert decibels(p[[0, -1]], (found - p)[[0, -1]]) > 15


def test_modes_on_an_uneven_line_with_dead_traces():
    x = np.random.default_rng(0).uniform(0, 150, 20)
    p = wave(0.45, 0.5 / VP, surface_motion("p", 0.5 / VP), x)
    data = p + wave(0.47, -0.3 / VS, surface_motion("s", -0.3 / VS), x)
    data[3], data[11, 1], p[3] = 0, 0, 0
    call = {"dt": DT, "vp": VP, "vs": VS, "wave": "p"}
    found = supolar.separate(data, x=x, **call)
    assert decibels(p, found - p) > 25
    assert decibels(p[11], (found - p)[11]) > 20
    slower = supolar.separate(1e9 * data[::-1], x=4 * x[::-1] + 5e5, **call | {"dt": 4 * DT})
    assert decibels(found, slower[::-1] / 1e9 - found) > 50


def test_many_windows_are_fitted_as_well_as_few(monkeypatch):
    """Beyond some number of windows most start from their neighbours' waves, in single precision."""
    x = 10.0 * np.arange(24)
    curved = wave(np.hypot(0.3, x / 1500)[:, None, None], 0, unit(20, 70), x)
    data = (curved + wave(0.36, -0.0006, unit(150, 20), x) + noise(24, 3, NS) / 30)[..., 50:300]
    found = []
    for many in (0, 1e9):
        monkeypatch.setattr(transfer, "_MANY", many)
        out, _, columns = Separation(2, 9, wl=0.3, slow=(-2e-4, 1))(Gather(data.astype("f4"), DT, 0 * x, x))
        found.append((decibels(curved, out - curved[..., 50:300]), columns["misfit"].mean()))
    (quick, quick_misfit), (thorough, thorough_misfit) = found
    assert quick > max(thorough - 0.5, 20)
    assert quick_misfit < 1.02 * thorough_misfit


def test_progress_is_told_within_an_ensemble():
    shares = []
    Separation(1, wl=0.3)(Gather(wave(*TWO[0]).astype("f4"), DT, 0 * X, X), progress=shares.append)
    assert len(shares) > 5 and shares == sorted(shares) and shares[-1] == 1
