"""This module finds and runs programs, and gives tests namespaces and an ordinary user."""

import contextlib
import json
import os
import resource
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from helpers.support import PROGRAMS, TIMEOUT, VUSIM

NOBODY = 65534
IS_ROOT = os.geteuid() == 0


def missing(package):
    if os.environ.get("CI") == "true":
        pytest.fail(f"the package {package} is missing")
    pytest.skip(f"the package {package} is missing")


def require(program, package):
    """The path of a program that Debian packages."""
    path = shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin:/sbin")
    return path or missing(package)


def require_pcscd():
    """The paths of pcscd and of the vpcd driver."""
    drivers = [
        path
        for folder in ("lib*", "lib/*", "local/lib*")
        for path in Path("/usr").glob(f"{folder}/pcsc/drivers/serial/libifdvpcd.so")
    ]
    return require("pcscd", "pcscd"), drivers[0] if drivers else missing("vsmartcard-vpcd")


def execute(*command, **options):
    options = {"capture_output": True, "text": True, "timeout": TIMEOUT, "input": "", **options}
    return subprocess.run(list(map(str, command)), check=False, **options)


@contextlib.contextmanager
def started(*command, **options):
    """A process with pipes, which is killed at the end if it still runs."""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, **options}
    with subprocess.Popen(list(map(str, command)), bufsize=1, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def strace(*options):
    """What to put before a command to trace it. The command stays our own child."""
    program = require("strace", "strace")
    probe = execute(program, "-e", "trace=none", "true")
    if probe.returncode != 0:
        pytest.skip(f"processes cannot be traced here: {probe.stderr}")
    # LeakSanitizer does not work in a traced process.
    return program, "-D", "-qq", "-e", "signal=none", "-E", "LSAN_OPTIONS=detect_leaks=0", *options


@contextlib.contextmanager
def namespace():
    """A network with only loopback, an empty /run and no USB devices.

    Gives what to put before a command to run it there.
    """
    kinds = ["--mount", "--net"]
    setup = (
        f"{require('ip', 'iproute2')} link set lo up && mount -t tmpfs -o mode=755 tmpfs /run && "
        "{ [ ! -d /dev/bus/usb ] || mount -t tmpfs tmpfs /dev/bus/usb; } && echo ready && exec cat"
    )
    make_user = [] if IS_ROOT else ["--map-root-user"]
    join_user = [] if IS_ROOT else ["--user", "--preserve-credentials"]
    unshare, nsenter = require("unshare", "util-linux"), require("nsenter", "util-linux")
    with started(unshare, *make_user, *kinds, "sh", "-c", setup, stderr=subprocess.PIPE) as holder:
        if holder.stdout.readline() != "ready\n":
            pytest.skip(f"no namespace can be made here: {holder.stderr.read()}")
        yield nsenter, "--target", holder.pid, "--root", "--wd", *join_user, *kinds


@contextlib.contextmanager
def ordinary_user():
    """A folder of someone who is not root, and the command that runs vusim as that user."""
    with tempfile.TemporaryDirectory() as name:
        home = Path(name) / "home"
        home.mkdir()
        if not IS_ROOT:
            yield home, (VUSIM,)
            return
        os.chmod(name, 0o755)
        os.chown(home, NOBODY, NOBODY)
        program = shutil.copy(VUSIM, name)
        os.chmod(program, 0o755)
        # A build for coverage complains if it cannot store its counts.
        counts = Path(name) / "counts"
        counts.mkdir()
        os.chown(counts, NOBODY, NOBODY)
        become = f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"
        yield (
            home,
            (require("setpriv", "util-linux"), *become, "env", f"GCOV_PREFIX={counts}", program),
        )


def snapshot(folder):
    """Each name in a folder, with its mode and content."""
    return {
        path.name: (path.lstat().st_mode, path.read_bytes() if path.is_file() else None)
        for path in folder.iterdir()
    }


def require_pysim(name="pySim-shell.py"):
    """One of pySim's programs. Debian has no package of it, so even CI may skip."""
    named = os.environ.get("PYSIM") or shutil.which(name)
    if not named:
        pytest.skip(f"{name} is not on PATH, and PYSIM does not name it or its folder")
    return Path(named) / name if Path(named).is_dir() else Path(named).with_name(name)


def in_pysim(script):
    """A function that runs one of our scripts in pySim's Python, with JSON in and out."""
    program = require_pysim()
    python = program.read_text().splitlines()[0].removeprefix("#!").split()
    environment = {**os.environ, "PYTHONPATH": str(program.parent)}

    def run(items):
        path = PROGRAMS / script
        result = execute(*python, path, input=json.dumps(items), env=environment)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return run


@contextlib.contextmanager
def full_disk(process, size=0):
    """The process can write no file beyond `size` bytes."""
    limits = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, limits[1]))
    yield
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, limits)
