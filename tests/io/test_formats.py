"""SU and SEG-Y as they come, through real pipes."""

import gzip
import os
import struct
import subprocess
import time

import numpy as np
import obspy
import pytest
import segyio
from helpers import ENV, NATIVE, Stream, fails, file_header, noise, run, segy, shell, stations, su, traces_of

DATA = np.rint(30 * noise(4, 3, 60)) + 0  # IBM floats have no -0
TRACES = traces_of(DATA)
TO_SU = "supolcat outfmt=su outendian=native"
ORDERS = ["<", ">"]


def read(raw, more=""):
    """The traces, and the notices."""
    done = shell(f"{TO_SU} {more}", raw)
    assert done.returncode == 0, done.stderr
    return Stream(done.stdout), done.stderr.decode().splitlines()


def assert_clean(raw, more="", expected=DATA):
    found, notices = read(raw, more)
    np.testing.assert_array_equal(found.array(), expected)
    assert found["dt"] == [2000] * len(found) and found["gx"][3] == 20 and not notices


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("code", [1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16])
def test_every_sample_format(code, order):
    values = np.abs(DATA) if code >= 10 else DATA
    assert_clean(segy(traces_of(values), order, code, revision=2), expected=values)


def test_fixed_point_with_gain():
    raw = file_header(2, code=4) + su([({}, [3 << 16 | 40, 1 << 16 | 0x8005])], ">", 10)
    found, notices = read(raw)
    assert list(found.samples[0]) == [5, -2.5] and "obsolete" in notices[0]


@pytest.mark.parametrize("kernel", ["c", "numpy"])
def test_ibm_floats(kernel):
    words = [0xC276A000, 0x41100000, 0x40000001, 0x80000000, 0x00100000, 0x60FFFFFF, 0x7FFFFFFF, 0x21100000]
    found = Stream(run(TO_SU, file_header(8, code=1) + su([({}, words)], ">", 10), SUPOLAR_KERNEL=kernel)).samples[0]
    assert list(found) == [-118.625, 1, 2.0**-24, 0, 0, (2**24 - 1) * 2.0**104, np.inf, 2.0**-128]


@pytest.mark.parametrize("revision", [0, 1, 2])
@pytest.mark.parametrize(
    "text", [None, b"C 1 ASCII".ljust(3200), b" " * 3200, bytes(3200), b"\x40" * 3200], ids=range(5)
)
def test_text_headers_and_revisions(text, revision):
    raw = segy(TRACES, text=text, revision=revision)
    assert_clean(raw)
    assert run("supolfilt", raw)[:3600] == raw[:3600]


def record(text, encoding="cp037"):
    return text.ljust(3200).encode(encoding)


@pytest.mark.parametrize(
    ("count", "records"),
    [
        (2, record("ONE") + record("TWO")),
        (-1, record("ONE") + record("((SEG: EndText))")),
        (-1, record("((seg:endtext))", "ascii")),
    ],
    ids=["counted", "ebcdic", "ascii"],
)
def test_extended_text_headers(count, records):
    head = file_header(60, binary=[(3505, "h", count)]) + records
    assert_clean(head + su(TRACES, ">"))
    assert run("supolfilt", head + su(TRACES, ">")).startswith(head)


def test_junk_in_fields_that_old_revisions_leave_unassigned():
    assert_clean(segy(TRACES, binary=[(3269, "i", 7), (3273, "d", 5.0), (3507, "i", 3), (3529, "i", 2)]))
    found, notices = read(segy(TRACES, revision=0, binary=[(3505, "h", 77)]))
    assert len(found) == 12 and "extended text" in notices[0]


def test_tape_label_and_offset_of_the_first_trace():
    assert len(read(b"   1SY1.0RECORD".ljust(128) + segy(TRACES))[0]) == 12
    assert_clean(file_header(60, revision=2, binary=[(3521, "Q", 4096)]) + bytes(496) + su(TRACES, ">"))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    "count", [[(3507, "i", 2)], [(3502, "B", 1), (3507, "h", 2), (3509, "h", 9)]], ids=["2.0", "2.1"]
)
def test_extra_trace_headers(count, order):
    extra = bytes(232) + b"SEG00001" + b"\x07" * 232 + b"VENDOR01"
    raw = file_header(60, order, revision=2, binary=count) + su(TRACES, order, extra=extra)
    np.testing.assert_array_equal(read(raw)[0].array(), DATA)
    assert run("supoldir dip=0,90 type=gate", raw) == raw
    assert (
        run(
            "supolcat outendian=little | supolcat outendian=big | "
            f"supolcat outendian={'big' if order == '>' else 'little'}",
            raw,
        )[3600:]
        == raw[3600:]
    )


def test_extension_one_overrides_the_sampling():
    extra = bytes(136) + struct.pack(">Iid", 60, 0, 62.5) + bytes(88)
    raw = file_header(10, revision=2, binary=[(3507, "i", 1)]) + su(traces_of(DATA, ns=0), ">", extra=extra)
    found = read(raw)[0]
    np.testing.assert_array_equal(found.array(), DATA)
    assert found["d1"][0] == np.float32(62.5e-6)


@pytest.mark.parametrize("binary", [[(3529, "i", 2)], [(3529, "i", -1)], [(3529, "i", -1), (3513, "Q", 12)]], ids=str)
def test_trailers(binary):
    raw = segy(TRACES, revision=2, binary=binary) + record("((SEG: Notes))") + record("((SEG: EndText))")
    np.testing.assert_array_equal(read(raw)[0].array(), DATA)
    assert run("supoldir dip=0,90 type=gate", raw) == raw
    assert len(Stream(run("supolattr | " + TO_SU, raw))) == 4
    fails("supolattr", raw[:-100], says="trace")


def test_a_count_of_traces_exposes_a_cut_between_traces():
    fails("supolattr", segy(TRACES[:9], revision=2, binary=[(3513, "Q", 12)]), says="trace 10")


def test_extended_sample_count():
    long = noise(1, 3, 70000)
    raw = segy(traces_of(long), revision=2, binary=[(3269, "i", 70000)])
    np.testing.assert_array_equal(Stream(run("supolcat", raw), ">", 3600, 70000).array(), long)
    fails(TO_SU, raw, says=["70000", "field ns"])
    fails("supolcat", segy(traces_of(DATA, ns=0), revision=2, binary=[(3269, "i", 2**31 - 1)]), says="4000000")


@pytest.mark.parametrize("make", [su, lambda traces: su(traces, ">"), segy], ids=["su", "big su", "segy"])
def test_traces_of_differing_length(make):
    parts = [noise(1, 3, ns, seed=ns) for ns in (60, 45, 200, 200, 60, 7)]
    traces = [trace for k, part in enumerate(parts) for trace in traces_of(part, gx=k)]
    found = Stream(run("supolfilt | " + TO_SU, make(traces)))
    assert found["ns"] == [len(samples) for _, samples in traces]
    np.testing.assert_array_equal(found.samples[6:9], stations("supolfilt", su(traces_of(parts[2])))[0])


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("ns", "dt"), [(40000, 50000), (65535, 65535), (257, 2000), (514, 10000), (1028, 4000), (256, 1000), (1, 1000)]
)
def test_unsigned_and_symmetric_counts(ns, dt, order):
    one = noise(1, 3, ns)
    for raw in (
        su(traces_of(one), order, dt=dt),
        su([({}, t) for t in one[0]], order, dt=dt),
        segy(traces_of(one), order, dt=dt),
    ):
        found = read(raw)[0]
        np.testing.assert_array_equal(found.array(), one)
        assert found["dt"] == [dt] * 3


@pytest.mark.parametrize("order", ORDERS)
def test_byte_order_from_the_samples_alone(order):
    one = noise(1, 3, 257)
    np.testing.assert_array_equal(read(su([({"tracl": 0}, t) for t in one[0]], order, dt=0))[0].array(), one)


def test_native_headers_with_big_endian_samples():
    raw = su([(keys, samples.astype(np.float32).byteswap()) for keys, samples in TRACES], "<")
    assert_clean(raw, "sampendian=big")
    assert "sampendian=big" in read(raw)[1][0]


@pytest.mark.parametrize("wrong", [0, 65536 - 5])
@pytest.mark.parametrize("where", ["trace ns", "trace dt", "binary ns", "binary dt"])
def test_implausible_sampling_in_one_header(where, wrong):
    place, key = where.split()
    own, binary = ({key: wrong}, []) if place == "trace" else ({}, [(3221 if key == "ns" else 3217, "H", wrong)])
    found, notices = read(segy(traces_of(DATA, **own), binary=binary))
    np.testing.assert_array_equal(found.array(), DATA)
    assert found["dt"] == [2000] * 12 and len(notices) == 1 and f"{key}=" in notices[0]


def test_no_interval_anywhere():
    raw = segy(TRACES, dt=0)
    fails("supolattr", raw, says=["dt=", "nw="])
    assert Stream(run("supolattr nw=25 outfmt=su", raw))["dt"] == [0] * 4
    assert run("supolattr dt=0.002", raw) == run("supolattr", segy(TRACES))


def test_overrides_for_files_that_lie():
    assert_clean(su(traces_of(DATA, ns=0), ">"), "ns=60")
    assert_clean(segy(TRACES, binary=[(3225, "h", 0)]), "sampfmt=ieee")
    fails(TO_SU, segy(TRACES, binary=[(3225, "h", 0)]), says="sampfmt=")
    assert_clean(su(TRACES, ">"), "infmt=su endian=big")


@pytest.mark.parametrize("dt", [3e-7, 1 / 48000, 0.1, 1.0])
def test_an_interval_survives_a_chain(dt):
    chain = f"supolcat dt={dt!r} | supolfilt nw=5 outfmt=segy | supolfilt wl={5 * dt} outfmt=su | supolcat outfmt=segy"
    raw = run(chain, su(TRACES))
    assert raw[3500] == 2 and struct.unpack_from(">d", raw, 3272)[0] == pytest.approx(dt * 1e6, rel=1e-7)
    assert read(raw)[0]["d1"] == [np.float32(dt)] * 12


def test_start_times():
    for delrt, scalar, seconds in ((10000, -10, 1.0), (1400, 1000, 1400.0), (125, -100, 0.00125), (-200, 0, -0.2)):
        raw = run(TO_SU, segy(traces_of(DATA, delrt=delrt, sctrh=scalar)))
        for chain in ("", "supolcat outfmt=segy |"):
            assert float(run(f"{chain} suhodo format=xy", raw).splitlines()[1].split(b",")[6]) == pytest.approx(seconds)
    fails("supolcat outfmt=segy", su(traces_of(DATA, f1=1429.01)), says="delrt")


def test_mislabelled_samples():
    traces = traces_of(noise(4, 3, 200))
    assert "sampfmt=ieee" in read(segy(traces, binary=[(3225, "h", 1)]))[1][0]
    assert "sampfmt=ibm" in read(segy(traces, code=1, binary=[(3225, "h", 5)]))[1][0]
    assert_clean(segy(TRACES, binary=[(3225, "h", 1)]), "sampfmt=ieee")


@pytest.mark.parametrize(
    ("trid", "says"), [(111, "frequency domain"), (118, "frequency domain"), (201, "supack1"), (202, "supack2")]
)
def test_packed_and_transformed_traces_are_refused(trid, says):
    raw = su(traces_of(DATA, trid=trid, ns=60), code={201: 8, 202: 3}.get(trid, 5))
    fails("supolcat", raw, says=says)
    fails("supolattr", su(TRACES) + raw * 3, says=[says, "trace 13"])


def test_bytes_181_to_240_are_converted_knowingly():
    found, notices = read(segy(traces_of(DATA, cdpx=1065353216, cdpy=1073741824, iline=7)), "copy=iline:ep")
    assert {h[180:] for h in found.headers} == {bytes(60)} and found["ep"][0] == 7 and "iline" in notices[0]
    assert Stream(run("supolcat outfmt=segy", su(traces_of(DATA, d1=0.002))), ">", 3600)["cdpx"] == [0] * 12
    assert Stream(run("supolattr attr=lin,dip | " + TO_SU, segy(TRACES)))["mark"] == [1, 2] * 4
    fails("supolcat copy=cdpx:duse", segy(traces_of(DATA, cdpx=70000)), says=["70000", "duse"])


def test_what_comes_in_goes_out():
    for order in ORDERS:
        assert Stream(run("supolfilt", su(TRACES, order)), order)["ns"] == [60] * 12
        assert run("supolcat", segy(TRACES, order, code=1)) == segy(TRACES, order)
    assert run("supolcat outfmt=su", segy(TRACES)) == su(TRACES, NATIVE)
    assert run("supolcat outfmt=su", segy(TRACES), SUPOLAR_ENDIAN="big") == su(TRACES, ">")
    fails("supolcat outfmt=su", segy(TRACES), 2, "SUPOLAR_ENDIAN", SUPOLAR_ENDIAN="huge")


def test_gzip():
    raw = segy(TRACES)
    assert_clean(gzip.compress(raw))
    assert_clean(gzip.compress(raw[:5000]) + gzip.compress(raw[5000:]))
    fails("supolattr", gzip.compress(raw)[:-300], says="gzip")
    fails("supolattr", gzip.compress(raw)[:-8] + bytes(8), says="gzip")
    assert_clean(su(traces_of(DATA, tracl=0x088B1F), "<"))


def test_a_pipe_that_trickles():
    raw = segy(TRACES, code=1)
    process = subprocess.Popen(["supolfilt"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, env=ENV)
    for start in range(0, len(raw), 7):
        process.stdin.write(raw[start : start + 7])
        time.sleep(0.0005)
    assert process.communicate()[0] == run("supolfilt", raw)


def test_nan_and_infinity_are_counted():
    spoiled = DATA.copy()
    spoiled[1, 0, 5], spoiled[1, 2, 6] = np.nan, -np.inf
    done = shell("supolattr nw=11", su(traces_of(spoiled)))
    assert done.stderr == b"supolattr: 2 NaN or infinite samples were taken as 0\n"
    found = Stream(done.stdout).array(1)
    np.testing.assert_array_equal(found[..., 12:], stations("supolattr nw=11", su(TRACES), 1)[..., 12:])
    assert np.isfinite(found).all() and "2 samples are NaN" in read(su(traces_of(spoiled)))[1][0]


@pytest.mark.parametrize(
    ("raw", "says"),
    [
        (b"", "empty"),
        (b"hello\n" * 2000, "neither"),
        (noise(9000).tobytes(), "neither"),
        (segy(TRACES)[:3000], "file header"),
        (su(TRACES)[:100], "trace 1"),
    ],
    ids=range(5),
)
def test_input_that_is_no_data(raw, says):
    assert fails("supolattr", raw, says=says) == b""


def test_public_samples(data):
    def samples(name):
        return np.array(read((data / "formats" / name).read_bytes())[0].samples)

    with segyio.open(data / "formats/f3.sgy") as file:
        f3 = file.trace.raw[:]
    for name in ("f3", "Format1lsb", "Format2msb", "Format5msb", "Format6lsb", "Format7msb"):
        np.testing.assert_array_equal(samples(f"{name}.sgy"), f3)
    np.testing.assert_array_equal(samples("Format8msb.sgy"), f3.astype(np.int8))
    np.testing.assert_array_equal(samples("Format11lsb.sgy"), f3.astype(np.uint16))
    for name in ("small-lsb.sgy", "small.su", "small-lsb.su"):
        np.testing.assert_array_equal(samples(name), samples("small.sgy"))
    np.testing.assert_array_equal(samples("stanzas-unknown-count.sgy"), samples("trace-header-extension1.sgy"))
    assert samples("multi-text.sgy").shape == (1, 1) and samples("text.sgy").size == 0
    assert read((data / "formats/delay-scalar.sgy").read_bytes())[0]["delrt"] == [1000]
    assert read((data / "formats/interval-neg-bin-pos-trace.sgy").read_bytes())[0]["dt"] == [4000]


@pytest.mark.parametrize("name", ["00001034.sgy", "1.sgy", "example.y", "ld0042_file_00018.sgy", "planes.segy"])
def test_the_samples_that_come_with_obspy(name):
    path = os.path.join(os.path.dirname(obspy.__file__), "io/segy/tests/data", f"{name}_first_trace")
    if not os.path.exists(path):
        pytest.skip("this ObsPy has no test data")
    np.testing.assert_allclose(Stream(run(f"{TO_SU} {path}")).samples[0], np.load(path + ".npy").ravel(), rtol=1e-6)
