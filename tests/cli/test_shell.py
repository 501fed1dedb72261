"""The man pages as man shows them, and completion in a real bash at a terminal."""

import os
import pty
import re
import shutil
import subprocess

import pytest
from helpers import ROOT, shell

from supolar.programs import NAMES, load


@pytest.mark.skipif(not shutil.which("groff"), reason="groff is not installed")
@pytest.mark.parametrize("name", NAMES)
def test_a_man_page_has_every_parameter_and_an_example_to_paste(name):
    done = shell(f"groff -man -ww -Tutf8 -P-cbou {ROOT}/share/man/{name}.1")
    shown, program = " ".join(done.stdout.decode().split()), load(name)
    assert not done.stderr and " ".join(program.example.split()) in shown
    assert all(f" {param.name}=" in shown for param in program.all_params)


def test_the_tab_key(tmp_path):
    (tmp_path / "shots.su").touch()
    completed = {
        "supolattr meth\t": "supolattr method=",
        "supolattr method=comp\t": "supolattr method=complex",
        "supolattr wl=1 attr=lin,azi\t": "supolattr wl=1 attr=lin,azimuth",
        "supolattr attr=lin,\t": "supolattr attr=lin,",
        "supolfilt | suhodo form\tht\t": "supolfilt | suhodo format=html",
        "suhodo <s\t": "suhodo <shots.su",
        "suhodo < s\t": "suhodo < shots.su",
        "suhodo par=sh\t": "suhodo par=shots.su",
        "supolcat sho\t": "supolcat shots.su",
    }
    keys = f". {ROOT}/share/completions/suhodo\n"
    keys += "".join(f"{typed}\x01echo '\x05' >>lines\n" for typed in completed) + "exit\n"
    ours, theirs = pty.openpty()
    env = {"PATH": os.environ["PATH"], "TERM": "dumb", "INPUTRC": os.devnull, "HISTFILE": ""}
    with subprocess.Popen(
        ["bash", "--norc", "-i"], stdin=theirs, stderr=subprocess.DEVNULL, cwd=tmp_path, env=env, start_new_session=True
    ) as bash:
        os.write(ours, keys.encode())
        bash.wait(60)
    os.close(ours), os.close(theirs)
    assert re.split(" *\n", (tmp_path / "lines").read_text())[:-1] == list(completed.values())
