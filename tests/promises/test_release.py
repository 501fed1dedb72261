"""What bf5e759 offered is still offered, and what it stored still opens.

bf5e759.json and the files in stored/ were made by that release. They are never changed.
"""

import io
import json
import pathlib
import re

import numpy as np
import obspy
import pytest
from helpers import Stream, run, stations, table

import supolar

HERE = pathlib.Path(__file__).parent
RELEASE = json.loads((HERE / "bf5e759.json").read_text())
STORED = HERE / "stored"
MOTION = np.arange(3 * 50, dtype=np.float32).reshape(3, 50) % 17 - 8  # in each stored file of stations


@pytest.mark.parametrize("program", RELEASE["parameters"])
def test_parameters_and_their_defaults(program):
    offered = dict(re.findall(r"^  (\w+)=(\S*) ", run(f"{program} -h").decode(), re.M))
    assert {name: offered.get(name) for name in RELEASE["parameters"][program]} == RELEASE["parameters"][program]


@pytest.mark.parametrize("command", RELEASE["columns"])
def test_columns_keep_their_places(command):
    columns = RELEASE["columns"][command].split(",")
    assert run(command).decode().splitlines()[0].split(",")[: len(columns)] == columns


def test_public_names():
    assert set(RELEASE["__all__"]) <= set(supolar.__all__)
    assert all(hasattr(supolar, name) for name in supolar.__all__)
    assert supolar.DataError.__bases__ == supolar.UsageError.__bases__ == (supolar.SupolarError,)
    assert issubclass(supolar.SupolarError, ValueError)


@pytest.mark.parametrize("name", RELEASE["keywords"])
def test_keywords(name):
    """None has always meant that a keyword is left out, so it changes nothing."""
    function, promised = getattr(supolar, name), RELEASE["keywords"][name]
    data = np.random.default_rng(0).standard_normal((8, 3, 64))
    leading = [data if value == "data" else value for value in promised["leading"].values()]
    needs = {"dt": 0.002, "x": 10.0 * np.arange(8)} | promised["needs"]
    plain = function(*leading, **needs)
    np.testing.assert_equal(function(*leading, **dict.fromkeys(promised["others"].split()) | needs), plain)
    np.testing.assert_equal(function(**dict(zip(promised["leading"], leading, strict=True)), **needs), plain)


@pytest.mark.parametrize(
    ("file", "start", "dt"),
    [("names.su", "2021-03-07T00:11:39.123456", 0.01), ("slow.su", "2021-03-07T00:12:19.5", 1.0)],
)
def test_stored_names_and_times(file, start, dt):
    """slow.su has its interval in d1 and its start, 40.5 s, in f1."""
    stream = obspy.read(io.BytesIO(run(f"supolcat {STORED / file} outfmt=mseed")), "MSEED")
    assert [trace.id for trace in stream] == [f"XX.ABC.00.HH{c}" for c in "ZNE"]
    assert all((t.stats.starttime, t.stats.delta) == (obspy.UTCDateTime(start), dt) for t in stream)
    np.testing.assert_array_equal([trace.data for trace in stream], MOTION)


@pytest.mark.parametrize("file", ["slow.su", "slow.sgy"])
def test_stored_time_axis(file):
    found = table(run(f"suhodo format=xy <{STORED / file} | cut -d, -f7-10"))
    np.testing.assert_array_equal([found[name] for name in "tzxy"], [40.5 + np.arange(50), *MOTION])


@pytest.mark.parametrize("file", ["attributes.su", "attributes.sgy"])
def test_stored_attributes_keep_their_marks(file):
    assert Stream(run(f"supolcat {STORED / file} outfmt=su outendian=native"))["mark"] == [1, 2]
    assert run(f"supolplot attr=lin,dip <{STORED / file}").startswith(b"\x89PNG")


def test_a_stored_table_reads_back():
    model = "supolsynth model=vsp stations=3"
    np.testing.assert_allclose(
        stations(f"{model} | supolrot table={STORED / 'angles.csv'}")[:, 2], 0, atol=1e-4, err_msg="y is not emptied"
    )


def test_the_scripts_of_an_editable_install_outlive_a_pull():
    assert run("python -c \"from supolar.cli.main import main; main('supolsynth')\" shots=1") == run(
        "supolsynth shots=1"
    )
