"""No operation's physical answer changes with what is not physics: offsets, the map, time's origin, units, order."""

import re
from typing import NamedTuple

import numpy as np
import pytest
from helpers import Stream, decibels, noise, ricker, run, shell, su, table, traces_of, unit
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import supolar

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

COUNT, NS, DT = 12, 400, 0.002
ALONG = 10.0 * np.arange(COUNT) - 35  # from the shot: a split spread


def motion():
    """P, then a split S wave, with a little noise. The first and last 50 samples are quiet."""
    t = DT * np.arange(NS) - np.array([0.0002, -0.0005, -0.0005])[:, None, None] * ALONG[:, None]
    waves = ((unit(0, 62), 0.25), (0.6 * unit(30, 0), 0.5), (0.5 * unit(120, 0), 0.512))
    clean = sum(u[:, None] * ricker(own - at, 25)[:, None] for (u, at), own in zip(waves, t, strict=True))
    return clean + 0.002 * noise(COUNT, 3, NS) * np.clip(np.minimum(np.arange(NS), np.arange(NS)[::-1]) / 50 - 1, 0, 1)


class Survey(NamedTuple):
    offsets: tuple = (0, 0, 0)
    bearing: float = 90
    origin: tuple = (5000, 7000)
    scalco: int = -100
    radial: bool = False
    late: tuple = (0,) * COUNT  # samples by which each station starts later
    gain: float = 1
    stretch: int = 1  # of time; lengths go with it, so that velocities stay
    shuffle: int = 0

    def signs(self):
        return np.where((ALONG < 0)[:, None] & self.radial, [1, -1, -1], 1)[..., None]

    def raw(self):
        data = np.array([np.roll(d, -k, axis=-1) for d, k in zip(motion(), self.late, strict=True)])
        data = self.gain * (data * self.signs() + np.array(self.offsets)[:, None])
        _, north, east = unit(self.bearing, 0)
        along, (x, y) = ALONG * self.stretch, self.origin
        places = {"sx": x + 0 * along, "sy": y + 0 * along, "gx": x + east * along, "gy": y + north * along}
        keys = {name: np.rint(-self.scalco * values).astype(int) for name, values in places.items()}
        keys |= {"scalco": self.scalco, "offset": along.astype(int), "cdp": np.arange(COUNT) // 6 + 1}
        keys |= {"tracf": np.arange(COUNT), "delrt": 2 * self.stretch * np.array(self.late)}
        traces = traces_of(data, (15, 17, 16) if self.radial else (12, 14, 13), **keys)
        order = np.random.default_rng(self.shuffle).permutation(len(traces)) if self.shuffle else range(len(traces))
        return su([traces[k] for k in order], dt=2000 * self.stretch)


class Case(NamedTuple):
    function: str
    program: str
    keywords: dict
    columns: tuple = ()  # of a table; each is the same for every survey, but as its unit says
    power: int = 1  # of the gain in its traces
    skip: str = ""  # the changes that are meant to change its answer


# What each parameter and column is multiplied by, as a power of the stretch in time.
STRETCHED = dict.fromkeys(("wl", "tmin", "tmax", "frame", "wagc", "delay", "t", "depth", "taper"), 1) | {"f": -1}
IN_THE_STREAM = "shuffle radial"  # neighbours are those in the stream, and are compared as they are coded
WINDOW = {"tmin": 0.42, "tmax": 0.6}
CASES = [
    *(
        Case("attributes", "supolattr", {"attr": "eigamp", "method": method, "wl": 0.05})
        for method in ("cov", "data", "complex")
    ),
    Case("attributes", "supolattr", {"attr": "camp"}),
    Case("filter_shape", "supolfilt", {"type": "tf", "freqs": (5, 90, 6), "dip": (40, 90)}),
    Case("spectra", "supolattr format=table", {"attr": "dip,hv", "freqs": (20, 40, 2)}, ("dip", "hv", "hv_low")),
    Case("attributes", "supolattr", {"attr": "eigamp", "wl": 0.05, "nsta": 3, "slow": 0.0002}, skip=IN_THE_STREAM),
    *(Case("filter_shape", "supolfilt", {"type": kind, "wl": 0.05}) for kind in ("project", "mk", "svd")),
    Case("filter_shape", "supolfilt", {"type": "tf", "frame": 0.08, "dip": (40, 90)}),
    Case("filter_shape", "supolfilt", {"type": "groundroll", "vmax": 3000}),
    Case("filter_direction", "supoldir", {"dip": (50, 70), "wl": 0.05}),
    Case("gain", "supolgain", {"maxbal": 1}, power=0),
    Case("prepare", "supolprep", {"f": (5, 10, 60, 80)}),
    Case("separate", "supolsep", {"nwaves": 3, "slow": (0, 0.001)}),
    Case("separate", "supolsep", {"vp": 2000, "vs": 1000, "wave": "p"}),
    Case("stack", "supolstack", {"vnmo": 2000}),
    Case("unsplit", "supolsplit format=unsplit", WINDOW),
    Case("hodogram", "suhodo format=table", {"autopick": 1, "wl": 0.05, "method": "data"}, ("dip", "lin", "tmin")),
    Case("orient", "supolrot orient=1 format=table", {"wl": 0.05, "to": "ray"}, ("tilt", "quality"), skip="radial"),
    Case("rotate", "supolrot", {"to": "zne", "xaz": 30, "demean": 1}),
    Case("sensor_frames", "supolorient", {"wl": 0.05}, ("shots", "zu")),
    Case("splitting", "supolsplit", WINDOW, ("fast", "delay", "null")),
    Case("waves", "supolsep format=table", {"nwaves": 1, "tmin": 0.15, "tmax": 0.35}, ("slowness", "angle")),
    Case("locate", "supolloc", {"v": 2000, "wl": 0.05, "threshold": 0.8}, ("t", "depth")),
]
IDS = [f"{case.function}-{'-'.join(map(str, list(case.keywords.values())[:3]))}" for case in CASES]


def answer(case, survey, as_program=False):
    """Traces put back on the plain survey's axis, signs and scale, in the order of their stations; or columns."""
    keywords = {
        name: np.multiply(value, float(survey.stretch) ** STRETCHED[name]).tolist() if name in STRETCHED else value
        for name, value in case.keywords.items()
    }
    if "freqs" in keywords:
        keywords["freqs"] = (*np.divide(keywords["freqs"][:2], survey.stretch).tolist(), keywords["freqs"][2])
    if as_program:
        words = (f"{name}={','.join(map(str, np.ravel(value)))}" for name, value in keywords.items())
        raw = run(f"{case.program} {' '.join(words)}", survey.raw())
        found = table(raw) if case.columns else supolar.Dataset(raw)
    else:
        found = getattr(supolar, case.function)(supolar.Dataset(survey.raw()), **keywords)
    if case.columns:
        return {name: np.sort(found[name]) / survey.stretch ** STRETCHED.get(name, 0) for name in case.columns}
    stations = found if case.function != "attributes" else supolar.Dataset(survey.raw())
    data = (
        stations.data
        if stations is found
        else found.traces[:, None]
        if as_program
        else found[keywords["attr"]][:, None]
    )
    order = np.argsort(stations.key("cdp" if case.function == "stack" else "tracf"))
    late = np.rint(stations.t0 / DT / survey.stretch).astype(int)
    data = np.array([np.roll(data[k], late[k], axis=-1) for k in order]) / survey.gain**case.power
    data[:, 0] *= case.function != "unsplit"  # whose z is passed on untouched
    return data * survey.signs() if data.shape[:2] == (COUNT, 3) else data


PLAIN = {}


def check(case, change, survey, as_program=False):
    if change in case.skip or (change == "radial" and case.function == "stack"):
        return
    plain = PLAIN[repr(case)] = PLAIN[repr(case)] if repr(case) in PLAIN else answer(case, Survey())
    found = answer(case, survey, as_program)
    if case.columns:
        for name in case.columns:
            np.testing.assert_allclose(found[name], plain[name], 5e-3, err_msg=f"{name} with {change}")
    else:
        assert decibels(plain[..., 50:-50], (found - plain)[..., 50:-50] + 1e-12) > 35, change


def surveys(**changes):
    return st.fixed_dictionaries(changes).map(lambda chosen: Survey(**chosen))


CHANGES = {
    "offsets": surveys(offsets=st.tuples(*[st.floats(0.05, 20) | st.floats(-20, -0.05)] * 3)),
    # An in-line x points east, or north, unless the data say otherwise.
    "map": surveys(
        bearing=st.floats(0, 150),
        origin=st.tuples(st.integers(-(10**6), 10**6), st.integers(-(10**6), 10**6)),
        scalco=st.sampled_from([-100, -1000]),
    ),
    "radial": surveys(radial=st.just(True), bearing=st.floats(3, 177)),
    "late": surveys(late=st.tuples(*[st.integers(0, 20)] * COUNT)),
    "units": surveys(gain=st.sampled_from([1e-12, 3e-4, 7e9]), stretch=st.sampled_from([1, 2, 10])),
    "shuffle": surveys(shuffle=st.integers(1, 1000)),
}


@pytest.mark.parametrize("case", CASES, ids=IDS)
@settings(max_examples=3, phases=[Phase.generate])
@given(changed=st.fixed_dictionaries(CHANGES))
def test_as_a_function(case, changed):
    for change, survey in changed.items():
        check(case, change, survey)


@pytest.mark.parametrize("case", CASES, ids=IDS)
def test_as_a_program_with_all_changes_at_once(case):
    late = tuple(7 * k % 11 for k in range(COUNT))
    survey = Survey((9, -4, 0.3), 37, (-4000, 6e5), -1000, False, late, 3e5, 4, 0 if case.skip else 5)
    check(case, "all", survey, as_program=True)


@pytest.mark.parametrize("bearing", [200, 268, 315])
def test_signed_offsets_or_xaz_say_where_x_points(bearing):
    (case,) = [case for case in CASES if case.function == "waves"]
    case = case._replace(keywords=case.keywords | {"xaz": 250}) if bearing == 268 else case
    assert answer(case, Survey(bearing=bearing))["slowness"] == pytest.approx(0.0002, 0.01)


@pytest.mark.parametrize("bearing", [0, 153.4, 180, 333.4])
def test_the_side_of_the_shot_is_decided_for_the_line(bearing):
    """Stakes 2 m out would put stations of one side on both, if each were judged alone."""
    offset, (_, north, east), (dx, dy) = np.arange(-575, 576, 50), unit(bearing, 0), 2 * noise(2, 24)
    keys = {
        "sx": -east * offset / 2,
        "sy": -north * offset / 2,
        "gx": east * offset / 2 + dx,
        "gy": north * offset / 2 + dy,
    }
    keys = {name: np.rint(values + 9000).astype(int) for name, values in keys.items()}
    data = np.sign(offset)[:, None, None] * np.array([[0], [1], [0]]) * ricker(DT * np.arange(100) - 0.1, 25)
    raw = su(traces_of(data, fldr=range(24), cdp=1, offset=np.abs(offset), **keys))
    assert abs(supolar.stack(supolar.Dataset(raw)).data[0, 1, 50]) == pytest.approx(1)
    assert supolar.stack(supolar.Dataset(raw), xaz=bearing + 20).data[0, 1, 50] == pytest.approx(1)


def test_an_offset_is_named_once_and_can_be_kept():
    raw = Survey(offsets=(9, -4, 3)).raw()
    done = shell("supolattr attr=amp", raw * 40)
    assert len(re.findall(b"constant offset.*demean=0", done.stderr)) == len(done.stderr.splitlines()) == 1
    kept = Stream(run("supolattr attr=amp demean=0", raw)).samples[0]
    assert kept[0] == pytest.approx(np.linalg.norm([9, -4, 3]))
    np.testing.assert_array_equal(Stream(run("supolrot angle=0 | supolgain scale=1", raw)).samples, Stream(raw).samples)


@pytest.mark.parametrize("ns", [16, 50, 1000])
def test_data_without_an_offset_keep_their_samples(ns):
    t = np.linspace(-1, 1, ns)
    shapes = np.array([np.exp(-30 * t * t), np.sin(4 * t + 1), ricker(t, 3)], np.float32)
    for data in (noise(300, 3, ns), shapes):
        np.testing.assert_array_equal(supolar.gain(data, scale=1, demean=True), data)


def test_an_offset_under_a_lasting_wave_or_behind_a_mute():
    wave = np.float32(unit(30, 40)[:, None] * np.sin(np.arange(2000) / 17))
    np.testing.assert_allclose(supolar.gain(wave + 0.5, scale=1, demean=True), wave, atol=0.01)
    muted = (noise(3, 2000) + 50) * (np.arange(2000) > 1300)
    found = supolar.gain(muted, scale=1, demean=True)
    assert not found[:, :1301].any()
    assert np.abs(found[:, 1301:].mean(axis=1)).max() < 0.2


@pytest.mark.parametrize(
    ("rotation", "dead"),
    [
        ("angle=30", "xy"),
        ("angle=90", "y"),
        ("angle=0 tilt=20", "zx"),
        ("angle=30 inv=1", "xy"),
        ("angle=30 tilt=20", "zxy"),
    ],
)
def test_what_a_rotation_mixes_with_a_dead_component_is_dead(rotation, dead):
    traces = traces_of(motion()[:2], cdp=1)
    traces[4][0]["trid"] = 2
    turned = run(f"supolrot {rotation}", su(traces))
    assert [code == 2 for code in Stream(turned)["trid"]] == [False] * 3 + [name in dead for name in "zxy"]
    np.testing.assert_array_equal(Stream(run("supolstack", turned)).samples, Stream(turned).samples[:3])


@pytest.mark.parametrize(
    ("function", "keywords", "says"),
    [
        ("attributes", {"attr": "azimuth", "order": "zx"}, "no y"),
        ("attributes", {"attr": ["dip", "baz"], "order": "xy"}, "no z, so what is given for dip, baz"),
        ("attributes", {"attr": "planarity", "order": "zx"}, "no y"),
        ("attributes", {"attr": "azimuth", "method": "dls"}, "sees only plane='zy'"),
        ("attributes", {"attr": "ex", "forcelin": True}, "sees only plane='zy'"),
        ("attributes", {"attr": "amp", "wl": 0.1}, "wl= has no effect on amp"),
        ("filter_direction", {"axis": (10, 20), "cone": 5, "order": "zy"}, "no x"),
        ("filter_shape", {"type": "tf", "dip": (10, 20), "order": "xy"}, "no z"),
        ("hodogram", {"order": "zy"}, "no x"),
        ("gain", {"cal": (1, 2, 1), "order": "zy"}, "no x"),
    ],
)
def test_a_question_without_an_answer_gets_one_notice(function, keywords, says):
    with pytest.warns(UserWarning, match=says) as caught:
        getattr(supolar, function)(motion()[:, : len(keywords.get("order", "zxy"))], dt=DT, **keywords)
    assert len(caught) == 1
