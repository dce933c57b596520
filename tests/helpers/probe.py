"""This module builds programs/probe.c from the uninstalled checkout, and knows its commands."""

import functools
import os
import shlex
import tempfile
from pathlib import Path

from helpers.building import BUILD, STRICT, succeed
from helpers.machine import require
from helpers.support import PROGRAMS, lv

MODULE, FIRST, SECOND = "F000000001", "F00000000201", "F00000000202"
PARAMETERS, AID, COUNT = "8002000000", "8004000000", "8006000003"

INSTANCES = f"""
applets:
  {FIRST}: {{module: probe, parameters: 5EC2E7}}
  {SECOND}: {{module: {MODULE}, module_name: probe, objects: {{count: 40}}}}
"""

_folder = functools.cache(tempfile.TemporaryDirectory)


@functools.cache
def applet_file(source):
    """Builds a C file for --applet, and gives the result's path."""
    environment = os.environ | {"PKG_CONFIG_PATH": str(BUILD / "meson-uninstalled")}
    flags = succeed(require("pkg-config", "pkgconf"), "--cflags", "vusim", env=environment)
    output = Path(_folder().name) / f"{source.stem}.so"
    succeed(
        "cc",
        *STRICT,
        "-Wno-unused-parameter",
        "-shared",
        "-fPIC",
        source,
        "-o",
        output,
        *shlex.split(flags),
    )
    return output


def probe():
    return applet_file(PROGRAMS / "probe.c")


def select(aid, cla="00"):
    return f"{cla}A4040C{lv(aid)}"


def pattern(length):
    """Gives what the instruction 08 answers."""
    return bytes(i % 251 for i in range(length)).hex().upper()
