"""What 2993750 added to the programs, the functions and the stored formats is kept too.

2993750.json and the files in stored/2993750 are in the forms that that commit wrote. They are never changed.
"""

import inspect
import io
import json
import pathlib
import re

import numpy as np
import obspy
import pytest
from helpers import Stream, run, table

import supolar

HERE = pathlib.Path(__file__).parent
ADDED = json.loads((HERE / "2993750.json").read_text())
STORED = HERE / "stored" / "2993750"
MOTION = np.arange(3 * 50, dtype=np.float32).reshape(3, 50) % 17 - 8


@pytest.mark.parametrize("program", ADDED["parameters"])
def test_added_parameters_and_their_defaults(program):
    offered = re.findall(r"^  (\w+=\S*) ", run(f"{program} -h").decode(), re.M)
    assert set(ADDED["parameters"][program].split()) <= set(offered)


@pytest.mark.parametrize("command", ADDED["columns"])
def test_added_columns_keep_their_places(command):
    assert (run(command).decode().splitlines()[0] + ",").startswith(ADDED["columns"][command] + ",")


def test_added_names_and_keywords():
    assert set(ADDED["__all__"].split()) <= set(supolar.__all__)
    for name, (leading, keywords) in ADDED["keywords"].items():
        offered = list(inspect.signature(getattr(supolar, name)).parameters)
        assert offered[: len(leading.split())] == leading.split() and set(keywords.split()) <= set(offered), name


def test_stored_pieces_are_one_record():
    found = table(run(f"suhodo format=xy tmin=0.1 tmax=0.45 <{STORED}/pieces.su"))
    np.testing.assert_array_equal([found[name] for name in "zxy"], MOTION[:, 10:46])
    assert len(set(found["station"])) == 1


def test_a_stored_start_a_day_late_keeps_its_microsecond():
    stream = obspy.read(io.BytesIO(run(f"supolcat {STORED}/days.su outfmt=mseed")), "MSEED")
    assert {str(trace.stats.starttime) for trace in stream} == {
        "2021-03-07T00:11:39.123456Z",
        "2021-03-08T00:11:39.123457Z",
    }
    assert b",86400.000001,86400.490001," in run(f"suhodo format=table <{STORED}/days.su")


@pytest.mark.parametrize(
    ("call", "window"),
    [
        ("pickkey=a wl=5 <picks.su", (50.5, 55.5)),
        ("pickkey=t3 wl=5 <picks.su", (60.5, 65.5)),
        ("picks=picks.csv <../names.su", (0.1, 0.35)),
    ],
)
def test_stored_picks(call, window):
    found = table(run(f"suhodo format=table {call}", cwd=STORED))
    assert (found["tmin"][0], found["tmax"][0]) == window


def test_stored_frequencies():
    found = Stream(run(f"supolcat {STORED}/voices.su copy=cdpt:offset,nvs:ep outendian=native"))
    assert (found["mark"], found["offset"], found["ep"]) == ([1, 1, 2, 2], [10000, 20000] * 2, [1, 2] * 2)


def test_a_stored_table_of_sensors_turns_them():
    model = "supolsynth model=nodes stations=2"
    turned = table(run(f"{model} | supolrot table={STORED}/sensors.csv to=zne | supolorient"))
    assert np.abs([(turned["xaz"] + 180) % 360 - 180, turned["tilt"]]).max() < 0.01
