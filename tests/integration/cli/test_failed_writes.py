"""Output that cannot be written is reported, and makes the exit status a failure."""

import subprocess

import pytest

from helpers.control_client import serve_with_control
from helpers.machine import require_pcscd
from helpers.serving import serve
from helpers.support import USIM, assert_refused, vusim

FULL = "/dev/full"  # every write to it fails with ENOSPC


def onto_full_disk(*args, stream="stdout", **options):
    with open(FULL, "w") as full:
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: full}
        return vusim(*args, capture_output=False, **streams, **options)


@pytest.mark.parametrize(
    "command",
    [
        "diff usim ts31121-fdn",
        "diff usim ts31121-fdn --json",
        "diff usim usim --json",
        "check empty",
        "check empty --json",
        "check usim --json",
        "ls usim",
        "show usim",
        "show usim EF.IMSI --json",
        "export usim --show-secrets",
        "export usim --show-secrets --json",
        "profiles",
        "profiles usim",
        "apdu",
        "--help",
        "--version",
        "set --help",
    ],
)
def test_standard_output(command):
    assert_refused(onto_full_disk(*command.split(), input=USIM), "cannot write to standard output")


def test_standard_output_of_ctl():
    with serve_with_control() as (_, control):
        assert_refused(onto_full_disk("ctl", control.path, "get", "imsi"), "No space left")


def test_standard_output_of_replay(tmp_path):
    assert vusim("apdu", "--pcap", tmp_path / "capture", input=USIM).returncode == 0
    result = onto_full_disk("replay", tmp_path / "capture")
    assert_refused(result, "cannot write to standard output")


@pytest.mark.parametrize("options", [["--trace"], ["--trace=json"], ["--report", "-"]])
def test_a_trace_on_standard_error(options):
    result = onto_full_disk("apdu", *options, stream="stderr", input=USIM)
    assert (result.returncode, result.stdout) == (1, "9000\n")


@pytest.mark.parametrize("option", ["--pcap", "--report"])
def test_a_file_of_serve(option):
    with serve(option, FULL) as server:
        server.peer().ok(USIM)
        assert server.stop() == 1
    assert sum("No space left" in line for line in server.log) == 1


@pytest.mark.parametrize("option", ["--pcap", "--report"])
@pytest.mark.parametrize(("own", "expected"), [(0, 1), (7, 7)])
def test_a_file_of_run(option, own, expected):
    require_pcscd()
    result = vusim("run", option, FULL, "--", "sh", "-c", f"exit {own}")
    assert result.returncode == expected
    assert "No space left" in result.stderr
