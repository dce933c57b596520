"""tools/demo, with an installed pySim and without one."""

import os
import pty
import re
import shlex
import signal
from pathlib import Path

import pytest

from helpers.machine import execute, require_pcscd, require_pysim, started
from helpers.support import IMSI, ROOT, TIMEOUT, VUSIM

DEMO = ROOT / "tools" / "demo"
HEADINGS = [
    "Make a card",
    "Browse",
    "Decode",
    "Be refused",
    "Verify ADM",
    "Change the IMSI",
    "Authenticate",
    "Restart",
    "See that it lasted",
    "Your turn",
]


@pytest.fixture
def environment(tmp_path):
    """One without pySim, in which the demo must leave no temporary file."""
    folders = os.environ["PATH"].split(":")
    path = ":".join(folder for folder in folders if not Path(folder, "pySim-shell.py").exists())
    temporary = tmp_path / "tmp"
    temporary.mkdir()
    yield os.environ | {"PATH": path, "PYSIM": "", "VUSIM": VUSIM, "TMPDIR": str(temporary)}
    assert list(temporary.iterdir()) == []


@pytest.fixture
def pysim():
    require_pcscd()
    return require_pysim().absolute().parent


@pytest.fixture
def demo(environment):
    return lambda cwd=None, **more: execute(DEMO, env=environment | more, cwd=cwd)


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def headings(result):
    return re.findall(r"(?m)^== (.+) =+$", result.stdout)


def test_it_runs_to_its_end(demo, pysim):
    result = demo(cwd=pysim.parent, PYSIM=pysim.name)
    assert (result.returncode, result.stderr) == (0, "")
    assert headings(result) == HEADINGS
    assert re.findall(r"(?m)^IMSI: (\d+)$", result.stdout) == [IMSI, "999700000000001"]
    assert "(00:MF/ADF.USIM/EF.IMSI)> verify_adm 88888888\n" in result.stdout
    assert "\033" not in result.stdout


@pytest.mark.parametrize(
    ("setting", "heading", "command"),
    [
        ("imsi=001010000000001", "Make a card", "vusim run"),
        ("adm1=12345678", "Be refused", "verify_adm 12345678"),
        ("adm1=31415926", "Verify ADM", "verify_adm 88888888"),
        ("k=" + "00" * 16, "Authenticate", "authenticate"),
        ("sqn_check=false", "See that it lasted", "authenticate"),
    ],
)
def test_it_stops_where_the_card_differs(demo, pysim, tmp_path, setting, heading, command):
    other = f'[ "$1" != create ] || set -- "$@" --set {setting}\nexec {shlex.quote(VUSIM)} "$@"'
    result = demo(PYSIM=str(pysim), VUSIM=script(tmp_path / "vusim", other))
    assert result.returncode == 1
    assert headings(result)[-1] == heading
    assert result.stderr.splitlines()[-1].startswith(f"demo: `{command}")


def test_a_terminal_gets_colour_and_may_interrupt(environment, pysim):
    ours, theirs = pty.openpty()
    environment = environment | {"PYSIM": str(pysim / "pySim-shell.py"), "NO_COLOR": ""}
    with open(ours) as screen, started(DEMO, env=environment, stdout=theirs) as process:
        os.close(theirs)
        assert "\033[" in next(line for line in screen if "Make a card" in line)
        process.send_signal(signal.SIGINT)
        assert process.wait(TIMEOUT) == 128 + signal.SIGINT


@pytest.mark.parametrize("named", ["", "nowhere", "."])
def test_without_pysim(demo, tmp_path, named):
    result = demo(cwd=tmp_path, PYSIM=named)
    assert (result.returncode, result.stdout) == (1, "")
    assert "https://gitea.osmocom.org/sim-card/pysim" in result.stderr
    assert re.search("pip install pysim.*PyPI.*unrelated", result.stderr)


def test_a_pysim_on_path_that_does_not_start(demo, environment, tmp_path):
    require_pcscd()
    for name in "pySim-shell.py", "pySim-read.py":
        script(tmp_path / name, "echo No module named osmocom >&2; exit 1")
    result = demo(PATH=f"{tmp_path}:{environment['PATH']}")
    assert result.returncode == 1
    assert "No module named osmocom" in result.stderr
    assert result.stderr.endswith("pySim-read.py -p 0` ended with status 1\n")
