"""The manual's commands that need something besides: a reader, a client or a user's file."""

import os
import re
import shlex
import socket
import subprocess
from pathlib import Path

import pytest

from helpers.clients import client, pyscard_command
from helpers.machine import execute, namespace, require, require_pcscd, require_pysim, started
from helpers.manual import blocks
from helpers.serving import serve
from helpers.support import IMSI, TIMEOUT, USIM, VUSIM, vusim

pytestmark = pytest.mark.usefixtures("like_a_user")

READ_IMSI = "00B0870009"


@pytest.fixture
def pysim(monkeypatch):
    require_pcscd()
    monkeypatch.setenv("PATH", f"{require_pysim().absolute().parent}:{os.environ['PATH']}")


def shell(script, *prefix):
    result = execute(*prefix, "sh", "-ec", script)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def summary(card):
    return vusim("show", card, "--show-secrets").stdout


def test_the_capture():
    require("tshark", "tshark")
    assert "SELECT" in shell(*blocks("reference/traces.md", "sh"))


def test_the_report():
    script = [USIM, READ_IMSI, "00D6870001FF", "00D6870001FF", "00A4000C026F16"]
    assert vusim("apdu", "--report", "-", input="\n".join(script)).stderr in blocks(
        "reference/traces.md", "text"
    )


def test_the_control_protocol():
    lines = blocks("reference/control.md", "jsonl")[0].splitlines(keepends=True)
    with serve("--control", "card.sock"), socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(TIMEOUT)
        connection.connect("card.sock")
        connection.sendall("".join(lines[::2]).encode())
        with connection.makefile() as replies:
            assert [replies.readline() for _ in lines[::2]] == lines[1::2]


def test_a_conformance_card_is_served():
    command = shlex.split(*blocks("reference/conformance.md", "sh"))
    with namespace() as inside, started(*inside, *command, stderr=subprocess.PIPE) as process:
        assert "waiting for vpcd" in process.stderr.readline()


def test_the_fleets():
    require_pcscd()
    require("pcsc_scan", "pcsc-tools")
    shell(*blocks("reference/subscribers.md", "sh"))
    shell("vusim create alice.card; vusim create bob.card; vusim profiles usim > operator.yaml")
    listen, run, extend = "".join(blocks("reference/fleets.md", "sh")).splitlines()
    assert re.findall("Virtual PCD (.*)", shell(run)) == ["00 00", "01 00"]
    for line in listen, extend:
        command = shlex.split(line, comments=True)
        with namespace() as inside, started(*inside, *command, stderr=subprocess.PIPE) as process:
            assert re.search("999700000000001.*:20000", process.stderr.readline())
            assert re.search("999700000000002.*:20001", process.stderr.readline())


def test_one_card_of_a_fleet_is_replayed():
    require("tshark", "tshark")
    shell("vusim create alice.card --set imsi=999700000000001; vusim create bob.card")
    fleet = "alice.card", "bob.card", "--pcap", "fleet.pcapng"
    with client(VUSIM, "run", *fleet, "--", *pyscard_command()) as alice:
        alice.ok(USIM, READ_IMSI)
    assert shell(*blocks("reference/replay.md", "sh")).startswith("2 answers: 2 the same")


def test_the_package(test_data):
    Path("ts48.der").symlink_to(test_data / "saip" / "ts48-v7-bertlv-suci.der")
    reading, writing = blocks("reference/saip.md", "sh")
    shell(reading)
    assert "001010123456789" in summary("ts48.card")
    assert "999700000000001" in summary("mine.card")
    shell(f"cp mine.card my.card\n{writing}vusim create again.card --profile my.der")
    assert "999700000000001" in summary("again.card")


def test_the_clone(pysim):
    cloning, way_back = blocks("reference/cloning.md", "sh")
    shell("vusim create field.card --set spn=Field")
    in_reader = VUSIM, "run", "field.card", "--"
    shell(cloning, *in_reader)
    for fact in IMSI, "Field", "465B5CE8B199B49FAA5F0A2EE238A6BC":
        assert fact in summary("my.card")

    shell("vusim set my.card spn=Changed")
    diff, script = way_back.splitlines()
    assert execute("sh", "-c", diff).returncode == 1  # The cards differ.
    shell(script, *in_reader)
    assert "Changed" in summary("field.card")


def test_the_access_rules(pysim):
    grant, unlock = blocks("reference/ara-m.md", "pysim")
    script = f"{grant}aram_lock\nselect MF\n{unlock}aram_delete_all\naram_get_all\n"
    Path("script").write_text(script)
    output = shell("vusim run -- pySim-shell.py -p 0 --noprompt --script script")
    certificate = re.search(r"--device-app-id (\w+)", grant)[1].lower()
    assert f'"dev_app_id_ref_do": "{certificate}"' in output
    assert '"response_all_ref_ar_do": null' in output
