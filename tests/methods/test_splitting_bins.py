"""supolsplit stackkey=, and the undoing of known splits. Vectors are up, north, east."""

import io

import numpy as np
import pytest
from helpers import apart, fails, noise, ricker, run, shell, stations, su, table, traces_of
from matplotlib.image import imread

import supolar
from supolar.operations.splitting import bins

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DT, NS = 0.002, 350
T = DT * np.arange(NS)
WINDOW = {"dt": DT, "tmin": 0.12, "tmax": 0.3}
CALL = "supolsplit stackkey=cdp method=transverse tmin=0.12 tmax=0.3"
AROUND = np.arange(24) * 15.0 + 4


def through(motion, fast, delay):
    """North and east motion after a layer that splits it."""
    c, s = np.cos(np.radians(fast)), np.sin(np.radians(fast))
    axes = np.array([[c, s], [-s, c]])
    spectra = np.fft.rfft(axes @ motion)
    spectra[:, 1] *= np.exp(-2j * np.pi * np.fft.rfftfreq(NS, DT) * delay)
    return axes.T @ np.fft.irfft(spectra, NS)


def converted(azimuths, layers=((0.2, 35, 0.012),), rms=0.0, statics=0.0):
    """A radial wave from the base of each layer, which is its time, its fast direction and its delay."""
    radials = np.column_stack([np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))])[..., None]
    late, motion = statics * noise(len(azimuths), 1, 1, seed=2), 0
    for time, fast, delay in layers[::-1]:
        motion = through(motion + radials * ricker(T - time - late, 22), fast, delay)
    added = np.fft.irfft(np.fft.rfft(noise(len(azimuths), 3, NS)) * (np.fft.rfftfreq(NS, DT) < 50), NS)
    return np.pad(motion, ((0, 0), (1, 0), (0, 0))) + rms * added / added.std()


def survey(data, azimuths, cdp=1, **keys):
    """The stations' paths meet at 5000, 8000, two thirds of the way to the receivers."""
    east, north = 600 * np.sin(np.radians(azimuths)), 600 * np.cos(np.radians(azimuths))
    places = {"gx": 5000 + east / 3, "gy": 8000 + north / 3, "sx": 5000 - east / 1.5, "sy": 8000 - north / 1.5}
    places = {name: np.rint(values).astype(int) for name, values in places.items()}
    return su(traces_of(data, fldr=np.arange(len(data)) + 1, cdp=cdp, **places | keys))


def in_bins(data, azimuths, fold, **keywords):
    cdp = np.arange(len(data)) // fold
    return supolar.splitting(data, cdp=cdp, baz=azimuths + 180, **WINDOW | keywords)


def field_bins(method, fold, rms, sector=60, count=50):
    """With statics, uneven gains and a noisy channel; in a large bin, a reversed and a weak channel too."""
    random = np.random.default_rng(0)
    azimuths = (random.uniform(0, 360, (count, 1)) + random.uniform(0, sector, (count, fold))).ravel()
    data = converted(azimuths, rms=rms, statics=0.005) * np.exp(0.5 * noise(len(azimuths), 1, 1, seed=3))
    data[::fold, 1] += 20 * noise(count, NS, seed=4)
    if fold > 10:
        data[1::fold, 2] *= -1
        data[2::fold, 2] *= 1e-3
    return in_bins(data, azimuths, fold, method=method)


@pytest.mark.parametrize("method", ["eigen", "transverse"])
@pytest.mark.parametrize("turn", ["cat", "supolrot to=radial xaz=0"])
def test_fast_is_from_north(method, turn):
    found = table(run(f"{turn} | {CALL} method={method}", survey(converted(AROUND), AROUND)))
    assert (found["fast"][0], 1000 * found["delay"][0]) == pytest.approx((35, 12), abs=0.2)
    assert (found["count"][0], found["east"][0], found["north"][0]) == pytest.approx((24, 5000, 8000), abs=0.5)


def test_sensors_that_point_elsewhere():
    found = table(run(f"supolrot angle=70 | {CALL} xaz=70", survey(converted(AROUND), AROUND)))
    assert found["fast"][0] == pytest.approx(35, abs=0.2)


@pytest.mark.parametrize(
    ("method", "fold", "rms"), [("transverse", 30, 0.2), ("eigen", 30, 0.1), ("transverse", 5, 0.1)]
)
def test_errors_cover_with_a_sector_statics_and_bad_traces(method, fold, rms):
    found = field_bins(method, fold, rms)
    assert found["noisy"].mean() < 0.3 and not found["null"].any()
    assert (apart(found["fast"], 35) <= found["fast_error"]).mean() >= 0.9
    assert (np.abs(found["delay"] - 0.012) <= found["delay_error"]).mean() >= 0.9


@pytest.mark.parametrize("method", ["eigen", "transverse"])
@pytest.mark.parametrize("fold", [6, 24])
def test_noise_is_not_measured_and_plain_rock_is_a_null(method, fold):
    azimuths = np.tile(np.arange(fold) * 180 / fold + 4, 12)
    waves, noisy = converted(azimuths, [(0.2, 0, 0)]), converted(azimuths, [(0.2, 0, 0)], rms=0.03)
    assert in_bins(noisy - waves, azimuths, fold, method=method)["noisy"].mean() > 0.9
    assert in_bins(noisy, azimuths, fold, method=method)["null"].mean() > 0.9


@pytest.mark.parametrize("method", ["eigen", "transverse"])
def test_a_null_bin_gives_the_mean_polarisation_of_its_waves(method):
    azimuths = np.linspace(100, 220, 24)
    found = in_bins(converted(azimuths, [(0.2, 0, 0)], rms=0.01), azimuths, 24, method=method)
    assert found["null"].all()
    assert found["fast"] == pytest.approx(160, abs=4)


@pytest.mark.parametrize("method", ["eigen", "transverse"])
@pytest.mark.parametrize("fold", [6, 24])
@pytest.mark.parametrize("delay", [0.06, 0.15])
def test_a_delay_beyond_the_search_is_not_measured(method, fold, delay):
    azimuths = np.arange(fold) * 180 / fold + 4
    assert in_bins(converted(azimuths, [(0.2, 35, delay)], rms=0.03), azimuths, fold, method=method)["noisy"].all()


def test_one_azimuth_along_the_cracks_is_named():
    azimuths = np.full(24, 35.0)
    done = shell(CALL, survey(converted(azimuths, rms=0.02), azimuths))
    found = table(done.stdout)
    assert (found["flags"][0], found["null"][0], found["noisy"][0]) == ("few_azimuths", 0, 1)
    assert b"1 bins have too few azimuths" in done.stderr


def test_stations_without_coordinates_or_with_a_dead_channel_are_counted():
    data = converted(AROUND, rms=0.01)
    data[3, 1] = 0
    unplaced = su(traces_of(data[:2], fldr=[30, 31], cdp=[1, 2], gx=0))
    done = shell(CALL, survey(data, AROUND) + unplaced)
    found = table(done.stdout)
    assert (found["count"].tolist(), found["flags"].tolist()) == ([23, 0], ["", "empty"])
    assert (
        b"2 stations have no coordinates" in done.stderr and b"1 stations have an x or a y that is dead" in done.stderr
    )
    fails(CALL, unplaced, says="no station has coordinates")


def test_mixed_bins_get_one_row_each_or_an_error(monkeypatch):
    azimuths = np.repeat(AROUND, 2)
    found = table(run(CALL, survey(converted(azimuths), azimuths, cdp=[7, 3] * 24)))
    assert (found["station"].tolist(), found["cdp"].tolist(), found["count"].tolist()) == ([1, 2], [7, 3], [24, 24])
    monkeypatch.setattr(bins, "_PATIENCE", 1000)
    monkeypatch.setattr("supolar.engine.input.BLOCK", 3000)
    late = supolar.Dataset(survey(converted(azimuths), azimuths, cdp=[7] * 4 + [3] * 40 + [7] * 4))
    with pytest.raises(supolar.DataError, match=r"station 45 has cdp=7.*susort cdp"):
        supolar.splitting(late, stackkey="cdp", tmin=0.12, tmax=0.3)


def test_events_of_unlike_sampling_and_length():
    data = converted(AROUND[:6], rms=0.02)
    coarse = su(traces_of(data[3:, :, :300:2], fldr=[4, 5, 6], gx=5, cdp=1), dt=4000)
    raw = su(traces_of(data[:3], fldr=[1, 2, 3], gx=5, cdp=1)) + coarse
    found = table(run(f"{CALL} method=eigen", raw))
    assert (found["count"][0], found["fast"][0], 1000 * found["delay"][0]) == pytest.approx((6, 35, 12), abs=2)


def test_the_intensity_of_a_small_delay():
    found = supolar.splitting(converted(AROUND, [(0.2, 35, 0.002)]), baz=AROUND + 180, **WINDOW)
    assert found["intensity"] == pytest.approx(0.002 * np.sin(np.radians(2 * (AROUND - 35))), abs=6e-5)


@pytest.mark.parametrize("station", ["L07A", "COR", "IRON", "116A"])
def test_core_phases_against_sheba(data, station):
    """SHEBA's table has no intensity, but its fast direction and delay give one."""
    names, *rows = map(str.split, (data / "splitting/results.txt").read_text().splitlines())
    row = next(dict(zip(names[4:], map(float, row[4:]), strict=True)) for row in rows if row[0] == station)
    window = f"tmin={row['WBEG']} tmax={row['WEND']} maxlag=4"
    found = table(
        run(f"supolcat {station}_* | supolsplit stackkey=fldr method=transverse {window}", cwd=data / "splitting")
    )
    if station == "116A":
        assert found["null"] == 1 and abs(found["intensity"]) < 0.1
        return
    turn = np.radians(2 * (row["BAZ"] - row["FAST"]))
    slack = 2 * row["TLAG"] * abs(np.cos(turn)) * np.radians(2 * row["DFAST"])  # that of SHEBA's direction, at 95 %
    if station != "IRON":  # whose delay is a third of a period, and so not small
        assert abs(found["intensity"] - row["TLAG"] * np.sin(turn)) <= slack
    record = supolar.read(sorted(data.glob(f"splitting/{station}_*")))
    inside = np.abs(record.t0[0] + record.dt * np.arange(record.data.shape[-1]) - (row["WBEG"] + row["WEND"]) / 2)
    motion = (record.data[0, 1] + 1j * record.data[0, 2]) * np.exp(-1j * np.radians(row["BAZ"]))
    inside = inside <= (row["WEND"] - row["WBEG"]) / 2
    slope, across = np.gradient(motion.real, record.dt)[inside], motion.imag[inside] - motion.imag[inside].mean()
    assert found["intensity"] == pytest.approx(-2 * (across @ slope) / (slope @ slope), rel=0.05)
    assert apart(found["fast"], row["FAST"]) < 6 and abs(found["delay"] - row["TLAG"]) < 0.15


@pytest.mark.parametrize("turn", ["cat", "supolrot to=radial xaz=0"])
def test_layers_are_stripped_from_the_top(tmp_path, turn):
    layers = [(0.06, 0, 0), (0.22, 35, 0.012), (0.5, 80, 0.016)]
    raw = run(turn, survey(converted(AROUND, layers, rms=0.02), AROUND))
    (tmp_path / "upper.csv").write_bytes(run(CALL, raw))
    strip = "supolsplit format=unsplit table=upper.csv below=0.13"
    found = table(run(f"{strip} | {CALL} tmin=0.42 tmax=0.6", raw, cwd=tmp_path))
    assert (found["fast"][0], 1000 * found["delay"][0]) == pytest.approx((80, 16), abs=1)
    assert (stations(strip, raw, cwd=tmp_path) == stations("cat", raw))[..., :66].all()


def test_a_known_split_is_undone():
    data, plain = converted(AROUND, [(0.2, 35, 0.0113)]), converted(AROUND, [(0.2, 0, 0)])
    assert np.abs(supolar.unsplit(data, dt=DT, fast=35, delay=0.0113) - plain).max() < 0.01
    known = in_bins(data, AROUND, 24, method="transverse")
    assert np.abs(supolar.unsplit(data, dt=DT, table=known) - plain).max() < 0.01


def test_a_table_of_stations_is_from_their_own_x(tmp_path):
    raw = run("supolrot to=radial xaz=0", survey(converted(AROUND[:2]), AROUND[:2]))
    direct = stations("supolsplit tmin=0.12 tmax=0.3 format=unsplit report=each.csv", raw, cwd=tmp_path)
    assert np.abs(stations("supolsplit format=unsplit table=each.csv", raw, cwd=tmp_path) - direct).max() < 1e-3


def test_a_noisy_row_is_not_applied(tmp_path):
    (tmp_path / "t").write_text("cdp;delay_error;delay (ms);fast;noisy\n1;1;12;35;1\n")
    raw = survey(converted(AROUND), AROUND)
    done = shell("supolsplit format=unsplit table=t", raw, cwd=tmp_path)
    assert done.stdout == raw and b"24 stations were left as they are" in done.stderr


@pytest.mark.parametrize(
    ("call", "status", "says"),
    [
        ("stackkey=cdp method=xcorr", 2, "cannot combine"),
        ("stackkey=cdp windows=3", 2, "windows="),
        ("stackkey=cdp format=unsplit", 2, "table="),
        ("format=unsplit fast=30", 2, "go together"),
        ("fast=30 delay=0.01", 2, "format=unsplit"),
        ("format=unsplit below=1", 2, "below="),
        ("format=unsplit fast=30 delay=0.01 tmin=0.1", 2, "known split"),
        ("format=unsplit fast=30 delay=12", 1, "longer than a trace"),
        ("format=png stackkey=cdp bins=9", 1, "cdp 9"),
    ],
)
def test_calls_that_are_refused(call, status, says):
    fails(f"supolsplit {call}", survey(converted(AROUND), AROUND), status, says)


def test_the_figures():
    raw = survey(converted(AROUND, rms=0.01), AROUND, cdp=[1, 2] * 12)
    assert imread(io.BytesIO(run(f"{CALL} format=png dpi=20 bins=2", raw))).shape[:2] == (100, 320)
    assert b"fast directions of 2 bins" in run(f"{CALL} format=svg view=map", raw)
