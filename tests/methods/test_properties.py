"""Seeded properties of reading, grouping and writing. benchmarks/fuzz.py runs `survives` for longer."""

import io
import warnings

import numpy as np
import pytest
from helpers import encode, file_header, noise, segy, su, traces_of
from hypothesis import given, settings
from hypothesis import strategies as st

from supolar import SupolarError
from supolar.io.traces.convert import converted, output_format
from supolar.io.traces.format import Overrides
from supolar.io.traces.reader import Reader, open_source
from supolar.io.traces.writer import Writer
from supolar.methods.resample import delaying
from supolar.methods.statistics import quantile
from supolar.stations.grouping import Grouper, look_ahead
from supolar.stations.rules import Rules

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


class Trickle(io.BytesIO):
    def __init__(self, raw, size):
        super().__init__(raw)
        self.size = size

    def readinto(self, view):
        return super().readinto(view[: self.size])


def reader(raw, block=1 << 20, size=1 << 20):
    return Reader(open_source(Trickle(raw, size)), Overrides(), block)


def rewritten(source, kind, order):
    file = io.BytesIO()
    writer = Writer(file, output_format(source.format, kind, order))
    for block in source:
        writer.write(converted(block, writer.format))
    writer.finish(source.trailer)
    return file.getvalue()


@settings(max_examples=150)
@given(
    lengths=st.lists(st.sampled_from([1, 2, 60, 256, 257, 514, 740, 743, 840]), min_size=1, max_size=5),
    code=st.sampled_from([None, 1, 2, 3, 5, 6, 7, 8, 9]),
    orders=st.tuples(st.sampled_from("<>"), st.sampled_from("<>")),
    kind=st.sampled_from(["su", "segy"]),
    dt=st.sampled_from([125, 2000, 10000, 40000]),
    delrt=st.integers(-32768, 32767),
    block=st.integers(1, 9000),
    size=st.integers(50, 5000),
)
def test_write_then_read(lengths, code, orders, kind, dt, delrt, block, size):
    data = [np.rint(25 * noise(ns, seed=k)) for k, ns in enumerate(lengths)]
    traces = [({"gx": -7 * k, "fldr": 3, "trid": 12, "delrt": delrt}, samples) for k, samples in enumerate(data)]
    raw = segy(traces, orders[0], code, dt) if code else su(traces, orders[0], dt=dt)
    again = rewritten(reader(raw, block, size), kind, orders[1])
    found = [
        (b.shape.dt, b.t0[i], b.get("gx")[i], b.samples()[i].tolist()) for b in reader(again) for i in range(len(b))
    ]
    assert found == [(dt / 1e6, delrt / 1000, -7 * k, samples.tolist()) for k, samples in enumerate(data)]


def batches(source, rules):
    coded, _, blocks = look_ahead(source, rules)
    return Grouper(rules, coded, source.block).group(blocks)


@settings(max_examples=200)
@given(
    traces=st.lists(
        st.tuples(st.sampled_from([12, 14, 13, 12, 14, 13, 11]), st.integers(1, 3)), min_size=1, max_size=40
    ),
    block=st.integers(1, 6000),
)
def test_the_nth_z_joins_the_nth_x_and_y(traces, block):
    raw = su([({"trid": trid, "gx": gx}, [1.0]) for trid, gx in traces])
    expected = []
    for gx in (1, 2, 3):
        expected += zip(
            *([n for n, t in enumerate(traces, 1) if t == (trid, gx)] for trid in (12, 14, 13)), strict=False
        )
    found = list(batches(reader(raw, block), Rules(incomplete="pass")))
    assert [tuple(row) for b in found for row in b.traces.numbers[b.index]] == sorted(expected, key=min)
    assert sorted(n for b in found for n in b.traces.numbers) == list(range(1, len(traces) + 1))


@settings(max_examples=200)
@given(
    traces=st.lists(st.tuples(st.sampled_from([12, 14, 13, 2, 11]), st.integers(0, 3)), min_size=1, max_size=30),
    block=st.integers(1, 3000),
)
def test_dead_traces_are_never_lost_and_blocks_do_not_matter(traces, block):
    def outcome(size):
        raw = su([({"trid": 12, "gx": 9}, [1.0])] + [({"trid": trid, "gx": gx}, [1.0]) for trid, gx in traces])
        try:
            found = list(batches(reader(raw, size), Rules(incomplete="pass")))
        except SupolarError as error:
            return str(error)
        assert sorted(n for b in found for n in b.traces.numbers) == list(range(1, len(traces) + 2))
        return [tuple(row) for b in found for row in b.traces.numbers[b.index]]

    assert outcome(block) == outcome(1 << 20)


def valid_streams():
    traces, text = traces_of(np.rint(20 * noise(2, 3, 9))), "((SEG: EndText))".ljust(3200).encode()
    two = [(3505, "h", -1), (3507, "i", 1), (3529, "i", 1), (3513, "Q", 6), (3273, "d", 2000.0), (3269, "i", 9)]
    extra = bytes(136) + encode([9], 2, ">") + bytes(100)
    return [
        su(traces, "<"),
        su(traces_of(noise(2, 3, 9), (1, 1, 1), d1=0.002, f1=1400.0), ">"),
        segy(traces, ">", 1),
        segy(traces, "<", 7, revision=2, binary=[(3529, "i", -1)]) + text,
        file_header(9, revision=2, binary=two) + text + su(traces, ">", extra=extra) + text,
    ]


STREAMS = valid_streams()


def survives(raw):
    """The number of stations, or the one-line error. Anything else raises."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            warnings.simplefilter("error", RuntimeWarning)
            found = list(batches(reader(raw, 2000), Rules()))
            assert all(np.isfinite(batch.data()).all() for batch in found)
            assert sum(batch.traces.raw.size for batch in found) <= len(raw) or raw[:1] == b"\x1f"
            for kind, order in (("su", "<"), ("segy", ">"), ("segy", "<")):
                rewritten(reader(raw), kind, order)
            return sum(map(len, found))
    except SupolarError as error:
        assert "\n" not in str(error)
        return str(error)


@pytest.mark.parametrize("raw", STREAMS, ids=range(len(STREAMS)))
def test_any_truncation_is_noticed(raw):
    assert survives(raw) == 2
    outcomes = [survives(raw[:size]) for size in range(0, len(raw), 23)]
    assert sum(not isinstance(outcome, str) for outcome in outcomes) <= 2  # only a cut between stations can pass


@settings(max_examples=500)
@given(raw=st.sampled_from(STREAMS), place=st.integers(0, 900), value=st.sampled_from([0, 1, 2, 127, 128, 255]))
def test_any_corrupt_header_byte_gives_a_result_or_one_line(raw, place, value):
    place += 3200 * raw.startswith(b"\xc3")
    outcome = survives(raw[:place] + bytes([value]) + raw[place + 1 :])
    assert isinstance(outcome, str) or outcome <= 2


def test_a_count_of_traces_beyond_63_bits_is_no_count():
    raw = STREAMS[3]
    assert survives(raw[:3512] + b"\x80" * 8 + raw[3520:]) == survives(raw)


@given(count=st.integers(1, 20), share=st.sampled_from([0, 0.3, 0.5, 1]))
def test_our_quantile_is_numpys(count, share):
    values = noise(2, count)
    np.testing.assert_allclose(quantile(values, share), np.quantile(values, share, axis=-1), atol=1e-6)


@given(size=st.integers(1, 3000), samples=st.floats(-5000, 5000))
def test_a_delay_made_of_coarse_and_fine_turns_is_the_exponential(size, samples):
    expected = np.exp(-2j * np.pi * samples * np.fft.rfftfreq(size))
    np.testing.assert_allclose(delaying(np.array(samples), size), expected, atol=1e-6)
