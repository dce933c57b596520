"""This module holds what the tests of oFono and ModemManager share.

Both start their daemon with a launcher from examples/stacks.
"""

import contextlib
import importlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers.control_client import serve_with_control
from helpers.machine import execute, missing, ordinary_user, require, require_pcscd, started
from helpers.manual import assert_shown, blocks
from helpers.support import ROOT, SIM_2G, VUSIM, settings

EXAMPLE = ROOT / "examples" / "stacks"
either_card = pytest.mark.parametrize("kind", [(), SIM_2G], ids=["usim", "2g"])

# The default card's, and one that is none of them
PIN, PUK, PIN2, PUK2, WRONG = "1234", "12345678", "5678", "87654321", "00000000"

SUBSCRIBER = {
    "imsi": "310410987654321",
    "mnc_length": 3,
    "iccid": "89014103211118510720",
    "msisdn": "+4930123456",
    "spn": "Télé Lab",
}


def launcher(name):
    """A module of the example"""
    require("dbus-daemon", "dbus-daemon")
    if not importlib.util.find_spec("gi"):
        missing("python3-gi")
    if str(EXAMPLE) not in sys.path:
        sys.path.append(str(EXAMPLE))
    return importlib.import_module(name)


@contextlib.contextmanager
def card_and_bus(address, *args, **values):
    """The control socket of a card with an AT port, and a bus whose daemons must last."""
    with (
        serve_with_control("--at", address, *args, *settings(**values)) as (server, control),
        launcher("private_bus").private_bus() as bus,
    ):
        control.status()  # Once it answers, every port is open.
        control.server = server
        yield control, bus
        bus.check()


def fails(error):
    return pytest.raises(launcher("private_bus").Failure, match=error)


def expect(bus, properties, **expected):
    """Waits until the properties have these values."""

    def actual():
        return {name: properties().get(name) for name in expected}

    try:
        bus.until(lambda: actual() == expected)
    except launcher("private_bus").Failure:
        assert actual() == expected
        raise


def run_guide(page, folder, edit=str):
    """What each of a page's scripts prints, which must include what the page shows"""
    require_pcscd()
    launcher("private_bus")
    (folder / "examples").symlink_to(ROOT / "examples")
    environment = os.environ | {"PATH": f"{Path(VUSIM).parent}:{os.environ['PATH']}"}
    outputs = []
    for script in blocks(f"guides/{page}", "sh"):
        result = execute("sh", "-ec", edit(script), cwd=folder, env=environment)
        assert result.returncode == 0, result.stdout + result.stderr
        outputs.append(result.stdout)
    assert_shown(page, *outputs)
    return outputs


def run_as_ordinary_user(files, address, script, *arguments):
    """Runs a launcher on a served card, given the daemon's program and then its other files.

    Unpacked ones may be in a folder that only we can enter, so that user gets copies.
    """
    launcher("private_bus")
    with ordinary_user() as (home, (*become, program)):
        for path in map(Path, files):
            copy = home / "usr" / path.relative_to(Path(files[0]).parents[1])
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy)
        example = shutil.copytree(EXAMPLE, home / "stacks")
        environment = {"PATH": f"{home}/usr/sbin:/usr/bin:/bin", "TMPDIR": str(home)}
        command = *become, program, "serve", "--at", address
        with started(*command, cwd=home, stderr=subprocess.PIPE) as server:
            assert "listening for AT commands" in server.stderr.readline()
            result = execute(*become, example / script, *arguments, cwd=home, env=environment)
        assert not list(home.glob("tmp*"))
        return result
