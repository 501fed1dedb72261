"""Large files of miniSEED 2 are decoded in chunks, mostly by pymseed. ObsPy, given the whole file, is the reference."""

import io
import pathlib

import numpy as np
import obspy
import pytest
from field import cat, recorded
from helpers import noise

from supolar import DataError
from supolar.io.records.formats import miniseed2

pytestmark = pytest.mark.usefixtures("scratch")

LENGTH = 256
COUNTS = np.rint(1000 * noise(3, 3000))
SAMPLES = sorted(
    path
    for path in pathlib.Path(obspy.__file__).parent.glob("io/mseed/tests/data/**/*")
    if path.is_file() and path.stat().st_size
)


def records(stream, **how):
    file = io.BytesIO()
    stream.write(file, "MSEED", reclen=LENGTH, **how)
    return [file.getvalue()[at : at + LENGTH] for at in range(0, len(file.getvalue()), LENGTH)]


def counts(first=0, stop=3000, late=0.0, **more):
    return records(recorded(COUNTS[:, first:stop], start=first / 100 + late, kind="i4", **more))


def patched(record, at, new):
    return record[:at] + new + record[at + len(new) :]


def outcome(words):
    try:
        return cat(words)
    except DataError as error:
        return None, str(error)


def whole_and_in_chunks(monkeypatch, data, chunk, words=""):
    pathlib.Path("a").write_bytes(data)
    monkeypatch.setattr(miniseed2, "CHUNK", len(data))
    whole = outcome(f"a {words}")
    monkeypatch.setattr(miniseed2, "CHUNK", chunk)
    return whole, outcome(f"a {words}")


def shuffled(some):
    return [some[k] for k in np.random.default_rng(0).permutation(len(some))]


def with_a_log():
    log = obspy.Trace(np.frombuffer(b"the clock is locked", "S1"), {"station": "AAA", "channel": "LOG"})
    return counts()[:20] + records(obspy.Stream([log])) + counts()[20:]


PLAIN = {
    "steim 2": counts,
    "steim 1, little-endian": lambda: records(recorded(COUNTS, kind="i4"), encoding="STEIM1", byteorder="<"),
    "16 bits": lambda: records(recorded(COUNTS, kind="i2")),
    "64 bits": lambda: records(recorded(COUNTS / 7, kind="f8")),
    "a slow rate": lambda: records(recorded(COUNTS, dt=10)),
    "an odd rate": lambda: records(recorded(COUNTS, dt=1 / 99.99987)),
    "microseconds": lambda: counts(late=0.000137),
    "a gap": lambda: counts(0, 1000) + counts(1500),
    "a jump": lambda: counts(0, 1000) + counts(1000, late=0.003),
    "a repeat": lambda: counts(0, 2000) + counts(1200),
    "the later half first": lambda: counts(1500) + counts(0, 1500),
    "shuffled": lambda: shuffled(counts()),
    "stations out of the alphabet's order": lambda: counts(station="ZZZ") + counts(location="10") + counts(),
    "two qualities": lambda: counts(0, 1000) + [patched(each, 6, b"Q") for each in counts(1000)],
    "a time correction": lambda: [patched(each, 40, (1234).to_bytes(4, "big")) for each in counts()],
}
ODD = {
    "short codes": lambda: counts(channels="Z N E"),
    "no station": lambda: counts(station=""),
    "an underscore": lambda: counts(station="A_B"),
    "a space": lambda: counts(station="A B") + counts(station="AB"),
    "a log": with_a_log,
    "integers and then floats": lambda: counts(0, 1000) + records(recorded(COUNTS[:, 1000:], start=10)),
    "a last record cut short": lambda: [*counts()[:-1], counts()[-1][:100]],
}


@pytest.mark.parametrize("chunk", [LENGTH, 8 * LENGTH])
@pytest.mark.parametrize("kind", PLAIN | ODD)
def test_chunks_give_what_the_whole_file_does(monkeypatch, kind, chunk):
    asked, read = [], miniseed2.read

    def watched(path, length, by_obspy, store):
        asked.append("pymseed")
        return read(path, length, lambda data: asked.append("ObsPy") or by_obspy(data), store)

    monkeypatch.setattr(miniseed2, "read", watched)
    (expected, _), (found, _) = whole_and_in_chunks(monkeypatch, b"".join((PLAIN | ODD)[kind]()), chunk)
    assert expected and found == expected
    assert asked == ["pymseed"] if kind in PLAIN else "pymseed" in asked


def test_of_an_overlap_with_other_samples_those_that_begin_first_are_kept_or_none(monkeypatch):
    data = b"".join(counts(0, 2000) + records(recorded(-COUNTS[:, 1200:], start=12, kind="i4")))
    whole, chunks = whole_and_in_chunks(monkeypatch, data, 8 * LENGTH)
    assert chunks == whole and "overlaps itself" in whole[1]
    whole, chunks = whole_and_in_chunks(monkeypatch, data, 8 * LENGTH, "overlap=first")
    assert whole[0] and chunks[0] == whole[0]


def test_a_record_that_fails_its_own_check_is_reported(monkeypatch):
    some = counts()
    some[10] = patched(some[10], 72, b"\x7f")  # Steim's copy of the last sample
    whole, chunks = whole_and_in_chunks(monkeypatch, b"".join(some), 8 * LENGTH)
    assert chunks == whole and "integrity" in whole[1]


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_files_that_other_programs_wrote(monkeypatch, path):
    """Each is repeated, so that there are several chunks."""
    data = path.read_bytes()[: 1 << 16]
    chunk = 1 << max(len(data) - 1, 127).bit_length()
    (expected, _), (found, _) = whole_and_in_chunks(monkeypatch, 5 * data, chunk, "channels=all overlap=first")
    assert found == expected
