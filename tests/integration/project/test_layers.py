"""Includes point one way, and applets see nothing of the runtime."""

import re

import pytest

from helpers.support import ROOT

MAY_INCLUDE = {
    "apdu": "apdu",
    "fs": "apdu fs",
    "sim/auth": "apdu auth",
    "sim/runtime": "apdu fs runtime",
    "sim/applets": "apdu auth applets",
    "sim/perso": "apdu fs runtime auth applets perso",
    "sim/server": "apdu runtime server",
}


@pytest.mark.parametrize("folder", MAY_INCLUDE)
def test_includes(folder):
    text = "".join(file.read_text(encoding="utf-8") for file in (ROOT / folder).rglob("*.[ch]"))
    used = set(re.findall(r'#include "(\w+)/', text))
    assert used
    assert used <= set(MAY_INCLUDE[folder].split())
    assert ("<sqlite3.h>" in text) == (folder == "fs")
    assert ("<uv.h>" in text) == (folder == "sim/server")
