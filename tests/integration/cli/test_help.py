"""The help, and each subcommand's example as it stands there."""

import os
import re
import shlex
import subprocess

import pytest

from helpers.helptext import SUBCOMMANDS, example_of
from helpers.machine import execute, namespace, require, require_pcscd, started
from helpers.serving import reserved_port, serve
from helpers.support import ROOT, USIM, vusim

pytestmark = pytest.mark.usefixtures("like_a_user")


def test_the_overview():
    asked, bare = vusim("--help"), vusim()
    assert (asked.returncode, asked.stderr) == (0, "")
    assert (bare.returncode, bare.stdout, bare.stderr) == (2, "", asked.stdout)
    assert {"create", "serve", "run", "apdu"} <= set(re.findall(r"(?m)^  (\w+)", asked.stdout))
    assert re.fullmatch(r"vusim \d+\.\d+\.\d+\n", vusim("--version").stdout)


@pytest.mark.parametrize(
    ("line", "options"),
    [
        ("create a", "--profile --set --force"),
        ("serve --listen PORT", "--profile --set --vpcd --listen --trace --show-secrets --sync"),
        ("run", "--profile --set --trace"),
        ("apdu", "--profile --set --raw"),
    ],
)
def test_help(line, options, tmp_path):
    with reserved_port() as port:
        result = vusim(*line.replace("PORT", str(port)).split(), "--help", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith(f"Usage: vusim {line.split()[0]} ")
    assert set(options.split()) <= set(re.findall(r"(?m)^  (--[\w-]+)", result.stdout))
    assert os.listdir(tmp_path) == []


def test_the_overview_has_every_subcommand():
    code = "".join(path.read_text() for path in (ROOT / "tools" / "vusim").glob("*.c"))
    assert len(SUBCOMMANDS) == code.count("_subcommand = {")


@pytest.mark.parametrize("name", sorted(set(SUBCOMMANDS) - {"serve", "ctl"}))
def test_example(name):
    example = example_of(name)
    assert f"vusim {name}" in example
    if name != "create":
        assert vusim("create", "my.card").returncode == 0
    if name == "replay":
        assert vusim("apdu", "--pcap", "phone.pcapng", input=USIM).returncode == 0
    if name == "run":
        require_pcscd()
        require("eapol_test", "eapoltest")
    result = execute("sh", "-c", example)
    assert result.returncode == 0, result.stderr


def test_the_example_of_ctl():
    with serve("--control", "card.sock") as server:
        assert execute("sh", "-c", example_of("ctl")).returncode == 0
        peer = server.peer()
        peer.ok(USIM)
        assert [peer.send("00B0870009").sw for _ in range(2)] == ["6F00", "9000"]


def test_the_example_of_serve():
    assert vusim("create", "my.card").returncode == 0
    command = shlex.split(example_of("serve"))
    with namespace() as inside, started(*inside, *command, stderr=subprocess.PIPE) as process:
        assert "waiting for vpcd" in process.stderr.readline()
