"""Traces into stations."""

import random

import numpy as np
import pytest
from helpers import NATIVE, Stream, fails, noise, run, segy, shell, stations, su, traces_of

import supolar

DATA = noise(8, 3, 50)
SHOTS = [1] * 5 + [2] * 3
TRACES = traces_of(DATA, fldr=SHOTS)
UNCODED = traces_of(DATA, (1, 1, 1), fldr=SHOTS)
ATTR = "supolattr attr=lin,baz,dip outfmt=su outendian=native"


def attributes(data):
    return np.stack(list(supolar.attributes(data, "lin,baz,dip", dt=0.002).values()), axis=1)


def by_station(stream):
    return stream.array()[np.argsort(stream["gx"][::3], kind="stable")]


def in_blocks(traces):
    return [t for shot in (1, 2) for c in range(3) for t in traces[c::3] if t[0]["fldr"] == shot]


def shuffled(traces):
    return random.Random(1).sample(traces, len(traces))


ARRANGEMENTS = {
    "zxy": lambda traces: traces,
    "by trid": lambda traces: sorted(traces, key=lambda t: (t[0]["gx"], t[0]["trid"])),
    "yxz": lambda traces: [traces[i + 2 - 2 * (i % 3)] for i in range(len(traces))],
    "blocks": in_blocks,
    "shuffled": shuffled,
}


@pytest.mark.parametrize("arrange", ARRANGEMENTS.values(), ids=ARRANGEMENTS)
@pytest.mark.parametrize(("make", "order", "skip"), [(su, "<", 0), (su, ">", 0), (segy, "<", 3600), (segy, ">", 3600)])
def test_any_arrangement_gives_the_same_numbers(arrange, make, order, skip):
    raw = make(arrange(TRACES), order)
    np.testing.assert_array_equal(by_station(Stream(run(ATTR, raw))), attributes(DATA))
    found = Stream(run("supolfilt", raw), order, skip)
    assert found.headers == Stream(raw, order, skip).headers
    expected = arrange(traces_of(supolar.filter_shape(DATA, dt=0.002), fldr=SHOTS))
    np.testing.assert_array_equal(found.samples, [samples for _, samples in expected])


def test_attribute_traces(tmp_path):
    raw = su(traces_of(DATA[:, ::-1], (13, 14, 12), delrt=30))
    found = Stream(run("supolattr attr=dip,lin", raw))
    assert (found["tracl"][:4], found["mark"][:4], set(found["trid"]), set(found["delrt"])) == (
        [3, 3, 6, 6],
        [1, 2, 1, 2],
        {1},
        {30},
    )
    assert run("supolattr attr=dip,lin file=a", raw, cwd=tmp_path) == b""
    np.testing.assert_array_equal(Stream((tmp_path / "a.lin").read_bytes()).samples, found.samples[1::2])


@pytest.mark.parametrize(
    ("traces", "more"),
    [
        (traces_of(DATA, (15, 17, 16)), ""),
        (traces_of(DATA, (43, 44, 45)), ""),
        (traces_of(DATA, (4, 5, 6)), "comps=4,5,6"),
        ([(k | {"trid": 1, "duse": n % 3 + 1}, s) for n, (k, s) in enumerate(TRACES)], "compkey=duse comps=1,2,3"),
        (
            [(k | {"trid": 1, "vendor": n % 3}, s) for n, (k, s) in enumerate(TRACES)],
            "layout=vendor.txt compkey=sensor comps=0,1,2",
        ),
        (in_blocks(traces_of(DATA, fldr=SHOTS, gx=0)), ""),
        ([(k | {"cdp": n}, s) for n, (k, s) in enumerate(TRACES)], "key=none"),
        ([(k | {"cdp": n}, s) for n, (k, s) in enumerate(in_blocks(TRACES))], "key=fldr,gx"),
        (UNCODED, "order=zxy"),
        (ARRANGEMENTS["yxz"](UNCODED), "order=yxz"),
        (in_blocks(UNCODED), "blocks=fldr"),
        (traces_of(DATA, (13, 12, 14)), "compkey=none order=zxy"),
    ],
    ids=range(12),
)
def test_ways_to_say_what_a_component_is(tmp_path, traces, more):
    (tmp_path / "vendor.txt").write_text("sensor 221 i2\n")
    done = shell(f"{ATTR} {more}", su(traces, ">"), cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, b"")
    np.testing.assert_array_equal(Stream(done.stdout).array(), attributes(DATA))
    joined = Stream(run(f"supolcat outendian=native {more}", su(traces, ">"), cwd=tmp_path))
    np.testing.assert_array_equal(joined.array(), DATA)
    assert joined["trid"][:3] == ([15, 17, 16] if traces[0][0]["trid"] == 15 else [12, 14, 13])


def test_uncoded_data():
    done = shell(ATTR, su(UNCODED))
    assert done.stderr.count(b"\n") == 1 and b"order=" in done.stderr
    np.testing.assert_array_equal(Stream(done.stdout).array(), attributes(DATA))
    assert fails(ATTR, su(in_blocks(UNCODED)), says="blocks=") == b""
    fails(f"{ATTR} blocks=fldr", su(UNCODED), says="one station")
    assert len(Stream(fails(f"{ATTR} blocks=fldr", su(in_blocks(UNCODED)[:-1]), says="fldr=2"))) == 15
    fails(f"{ATTR} compkey=duse", su(UNCODED), says="comps=")
    fails(f"{ATTR} order=zxy", su(UNCODED * 50 + TRACES), says="trace 1201")


def test_two_components():
    expected, two = attributes(DATA * [[1], [0], [1]]), DATA[:, ::2]
    for traces in (TRACES, traces_of(two, (12, 13)), traces_of(two, (1, 1))):
        np.testing.assert_array_equal(stations(f"{ATTR} order=zy", su(traces)), expected)
    np.testing.assert_array_equal(stations("supolfilt order=zy", su(TRACES))[:, 1], DATA[:, 1])
    np.testing.assert_array_equal(stations(ATTR, su(traces_of(two, (12, 13)))), expected)


@pytest.mark.parametrize("arrange", [list, in_blocks, shuffled])
def test_auxiliary_traces_anywhere(arrange):
    traces = arrange(TRACES)
    for place, trid in ((0, 4), (2, 11), (7, 6), (8, 1), (28, 11)):
        traces.insert(place, ({"trid": trid, "fldr": 1, "gx": 10}, noise(50 + 10 * (trid == 6), seed=place)))
    raw = su(traces)
    np.testing.assert_array_equal(by_station(Stream(run(ATTR, raw))), attributes(DATA))
    found = Stream(run("supolfilt", raw))
    assert found.headers == Stream(raw).headers
    np.testing.assert_array_equal(found.samples[7], traces[7][1])
    done = shell("supolcat", raw)
    assert Stream(done.stdout)["trid"] == [12, 14, 13] * 8 and b"5 traces are no component" in done.stderr
    assert len(Stream(run("supolcat aux=keep", raw))) == 29


@pytest.mark.parametrize("arrange", [list, in_blocks, shuffled])
@pytest.mark.parametrize("dead", [[0], [4], [23], [6, 7, 8], [3, 5, 10]], ids=str)
def test_dead_traces_keep_their_place(arrange, dead):
    traces = arrange([(keys | {"trid": 2} if n in dead else keys, samples) for n, (keys, samples) in enumerate(TRACES)])
    zeroed = DATA.copy()
    zeroed.reshape(24, -1)[dead] = 0
    np.testing.assert_array_equal(by_station(Stream(run(ATTR, su(traces)))), attributes(zeroed))
    assert Stream(run("supolfilt", su(traces))).headers == Stream(su(traces)).headers


def test_a_dead_hydrophone_is_not_taken_for_a_component():
    traces = traces_of(np.concatenate([DATA[:, :1], DATA], axis=1), (2, 12, 14, 13))
    np.testing.assert_array_equal(stations(ATTR, su(traces)), attributes(DATA))


def test_dead_traces_where_keys_do_not_help():
    traces, zeroed = traces_of(DATA, fldr=SHOTS, gx=0), DATA.copy()
    traces[3][0]["trid"], zeroed[1, 0] = 2, 0
    np.testing.assert_array_equal(stations(ATTR, su(traces)), attributes(zeroed))
    fails(ATTR, su(in_blocks(traces)), says="dead")


def test_a_missing_trace():
    raw = su(TRACES[:10] + TRACES[11:])
    before = fails(ATTR, raw, says=["trace 10", "gx=40", "no x"])
    np.testing.assert_array_equal(Stream(before).array(), attributes(DATA)[:3])
    assert len(Stream(fails("supolfilt", raw, says="trace 10"))) == 9
    done = shell("supolfilt incomplete=skip", raw)
    assert done.stderr == b"supolfilt: 1 incomplete stations were skipped\n"
    assert Stream(done.stdout)["tracl"] == [*range(1, 10), *range(12, 24)]
    passed = Stream(run("supolfilt incomplete=pass", raw))
    assert passed.headers == Stream(raw).headers and (passed.samples[10] == DATA[3, 2]).all()
    np.testing.assert_array_equal(stations(f"{ATTR} incomplete=pass", raw), np.delete(attributes(DATA), 3, 0))


def test_a_doubled_trace():
    raw = su(TRACES[:4] + TRACES[3:])
    fails(ATTR, raw, says=["trace 5", "doubled"])
    np.testing.assert_array_equal(stations(f"{ATTR} incomplete=skip", raw), attributes(DATA))


def test_skipping_is_not_silent_where_pairs_may_have_slipped():
    traces = traces_of(DATA, gx=0)
    assert b"mismatched" in shell(f"{ATTR} incomplete=skip", su(traces[:4] + traces[5:])).stderr


@pytest.mark.parametrize(
    ("keys", "size", "says"), [({}, 40, "ns"), ({"dt": 1000}, 50, "dt"), ({"delrt": 4}, 50, "delrt")]
)
def test_components_that_disagree(keys, size, says):
    traces = [*TRACES[:7], (TRACES[7][0] | keys, DATA[2, 1, :size]), *TRACES[8:]]
    assert len(Stream(fails("supolfilt", su(traces), says=["traces 7 and 8", says]))) == 6


@pytest.mark.parametrize("cut", [1, 200, 300])
@pytest.mark.parametrize("program", ["supolfilt", "supolcat", "supolattr attr=lin,dip,baz nsta=3"])
def test_a_truncated_stream(program, cut):
    assert len(Stream(fails(program, su(TRACES)[:-cut], says="trace 24"))) == 21


def test_truncated_blocks_leave_the_complete_stations():
    written = Stream(fails("supolfilt", su(in_blocks(TRACES))[: 12 * 440 + 9], says="trace 13"))
    assert written["tracl"] == [1, 2, 6, 7, 11, 12]


@pytest.mark.parametrize(
    "command", ["supolattr attr=lin,baz method=complex", "supolfilt type=mk", "supolfilt type=groundroll"]
)
def test_threads_and_blocks_change_nothing(command):
    raw = su(traces_of(noise(150, 3, 2001)))
    assert len({run(f"{command} threads={threads}", raw) for threads in (1, 2, 13)}) == 1


def test_components_that_wait_go_to_disk():
    data = noise(2100, 3, 2001)
    traces = traces_of(data)
    raw = su(traces[0::3] + traces[1::3] + traces[2::3])
    found = Stream(run("supolfilt", raw), NATIVE)
    np.testing.assert_array_equal(
        np.array(found.samples).reshape(3, 2100, -1).swapaxes(0, 1), supolar.filter_shape(data, dt=0.002)
    )
    fails("supolfilt hold=10", raw, says=["hold=", "trace 1:"])


def test_two_coded_components_are_as_if_order_named_them():
    two = traces_of(DATA[:, :2], (12, 14))
    for traces in (two, two[::2] + two[1::2]):
        assert run("supoldir angles=20,70", su(traces)) == run("supoldir angles=20,70 order=zx", su(traces))
    dead = traces_of(DATA * [[1], [1], [0]], (12, 14, 2))
    np.testing.assert_array_equal(stations(ATTR, su(dead)), attributes(DATA * [[1], [1], [0]]))
    late = su(traces_of(noise(1, 2, 60000), (12, 14))) * 12 + su(traces_of(noise(1, 1, 60000), (13,))) * 12
    assert len(Stream(run("supolgain scale=2", late))) == 36
    done = shell("supolgain scale=2 hold=1", late)
    assert done.returncode == 1 and b"trace 25 is a third component" in done.stderr


def test_interpolated_traces_keep_their_component():
    traces = traces_of(DATA, (12, 14 + 16384, 13 + 16384))
    np.testing.assert_array_equal(stations(ATTR, su(traces[::-1]))[::-1], attributes(DATA))
