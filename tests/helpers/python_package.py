"""This module runs other Python processes on the checkout's package, and finds what they leave."""

import os
import sys
from pathlib import Path

import pytest

from helpers.machine import execute
from helpers.support import ROOT

PYTEST = sys.executable, "-m", "pytest", "-p", "vusim.pytest_plugin", "-p", "no:cacheprovider"


def skip_if_sanitized():
    """A sanitizer must be the first library of its process, which it cannot be in Python."""
    if os.environ.get("VUSIM_SANITIZED"):
        pytest.skip("Python cannot load a libvusim that has a sanitizer")


def environment(**more):
    skip_if_sanitized()
    return os.environ | {"PYTHONPATH": str(ROOT / "tools" / "python"), **more}


def python(source):
    """Runs a program that has imported vusim. It must end quietly, and this gives its output."""
    options = "-X", "dev", "-W", "ignore::DeprecationWarning", "-c"
    result = execute(sys.executable, *options, f"import vusim\n{source}", env=environment())
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def processes_with(folder):
    """Gives the ids of the processes whose TMPDIR is the folder."""
    found = []
    for path in Path("/proc").glob("[0-9]*/environ"):
        try:
            if f"TMPDIR={folder}".encode() in path.read_bytes().split(b"\0"):
                found.append(int(path.parent.name))
        except OSError:  # The process has ended, or is another user's.
            pass
    return found
