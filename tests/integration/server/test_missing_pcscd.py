"""What `serve` and `run` say on a system that lacks something, played by a namespace."""

import contextlib
import os
import subprocess

import pytest

from helpers.building import succeed
from helpers.machine import execute, namespace, require_pcscd, started
from helpers.serving import serve
from helpers.support import VUSIM, assert_refused

READERS = "/etc/reader.conf.d"
PID_FILE = "/run/pcscd/pcscd.pid"


class System:
    def __init__(self, inside, readers):
        self.inside, self.readers = inside, readers
        self.pcscd, self.driver = require_pcscd()
        succeed(*inside, "mount", "--bind", readers, READERS)

    def install_vpcd(self, port=35963, driver=None):
        (self.readers / "vpcd").write_text(
            f'FRIENDLYNAME "Virtual PCD"\nDEVICENAME /dev/null:{port}\n'
            f"LIBPATH {driver or self.driver}\n"
        )

    def remove_pcscd(self):
        succeed(*self.inside, "mount", "--bind", os.devnull, self.pcscd)

    @contextlib.contextmanager
    def running_pcscd(self):
        """Waits for the pid file, which vusim reads: pcscd writes it after "daemon ready"."""
        with started(*self.inside, self.pcscd, "--foreground") as process:
            wait = 'until grep -qsax "$0" "$1"; do kill -0 "$0" && sleep 0.01 || exit; done'
            succeed(*self.inside, "sh", "-c", wait, process.pid, PID_FILE)
            yield

    @contextlib.contextmanager
    def serving(self):
        """Gives what reads the next message."""
        with started(*self.inside, VUSIM, "serve", stderr=subprocess.PIPE) as process:
            yield process.stderr.readline

    def advice(self):
        with self.serving() as message:
            start, _, advice = message().partition("; ")
        assert start == "vusim: waiting for vpcd at 127.0.0.1:35963"
        return advice


@pytest.fixture
def system(tmp_path):
    with namespace() as inside:
        yield System(inside, tmp_path)


def test_without_pcscd(system):
    system.remove_pcscd()
    assert "install the packages pcscd and vsmartcard-vpcd" in system.advice()
    result = execute(*system.inside, VUSIM, "run", "--", "true")
    assert_refused(result, "install the package pcscd")


@pytest.mark.parametrize("left", ["nothing", "its file", "a comment", "a folder"])
def test_without_vpcd(system, left):
    if left == "its file":
        system.install_vpcd(driver="/nowhere/libifdvpcd.so")
    elif left == "a comment":
        (system.readers / "vpcd").write_text(f"\n#LIBPATH {system.driver}\nLIBPATH\n")
    elif left == "a folder":
        (system.readers / "vpcd").mkdir()
    assert "install the package vsmartcard-vpcd" in system.advice()


def test_run_needs_no_vpcd(system):
    succeed(*system.inside, "mount", "-t", "tmpfs", "tmpfs", system.driver.parent)
    assert succeed(*system.inside, VUSIM, "run", "--", "echo", "ran") == "ran\n"


def test_pcscd_is_started_and_killed(system):
    system.install_vpcd()
    with system.serving() as message:
        assert "pcscd is not running: start it with 'sudo pcscd'" in message()
        with system.running_pcscd():
            assert "the card is in the reader" in message()
        assert "if pcscd has stopped, start it" in message()
    succeed(*system.inside, "test", "-s", PID_FILE)
    assert "pcscd is not running" in system.advice()


def test_under_systemd(system):
    system.install_vpcd()
    succeed(*system.inside, "mkdir", "-p", "/run/systemd/system")
    assert "'sudo systemctl start pcscd'" in system.advice()


def test_vpcd_was_installed_after_pcscd_started(system):
    with system.running_pcscd():
        system.install_vpcd()
        assert "runs without it: restart pcscd" in system.advice()


def test_another_address_is_not_blamed_on_the_system():
    with serve(direction="--vpcd") as server:
        assert "start a pcscd that has vpcd (package vsmartcard-vpcd)" in server.log[0]
