"""Cards on separate threads, with the whole library built for ThreadSanitizer."""

import os
from pathlib import Path

import pytest

from helpers.building import BUILD, STRICT, WALLET, succeed
from helpers.machine import execute, require
from helpers.support import ROOT

FOLDER = BUILD / "threads"  # kept, so that only the first run compiles everything
BUILD_TIMEOUT = 900


@pytest.fixture(scope="module")
def program():
    meson = require("meson", "meson")
    if not (FOLDER / "build.ninja").exists():
        options = "-Db_sanitize=thread", "-Db_lundef=false", "-Dbuildtype=debug"
        succeed(meson, "setup", FOLDER, ROOT, *options, env=os.environ | {"CC": "cc"})
    succeed(meson, "compile", "-C", FOLDER, "vusim:shared_library", timeout=BUILD_TIMEOUT)
    succeed(
        *("cc", "-g", "-fsanitize=thread", "-pthread", *STRICT, "-Wno-unused-parameter"),
        *(Path(__file__).with_name("threads.c"), WALLET, "-o", FOLDER / "threads"),
        *(f"-I{ROOT}/sim/include", f"-L{FOLDER}", "-lvusim", f"-Wl,-rpath,{FOLDER}"),
    )
    # GCC 12's sanitizer cannot start on a kernel that randomises 32 bits of each address.
    fixed_addresses = require("setarch", "util-linux"), "-R"
    allowed = execute(*fixed_addresses, "true").returncode == 0
    return *(fixed_addresses if allowed else ()), FOLDER / "threads"


def run(folder, *command):
    return execute(*command, cwd=folder, env=os.environ | {"TSAN_OPTIONS": "halt_on_error=1"})


def test_threads_with_cards_of_their_own_are_clean(program, tmp_path):
    result = run(tmp_path, *program)
    assert (result.returncode, result.stderr, result.stdout) == (0, "", "ok\n")


def test_a_race_within_the_library_would_be_seen(program, tmp_path):
    result = run(tmp_path, *program, "race")
    assert result.returncode != 0
    assert "ThreadSanitizer: data race" in result.stderr
    assert "vusim_reset" in result.stderr
