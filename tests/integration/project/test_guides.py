"""A test runs each block of commands in docs/guides, or the page says why none does."""

import re

import pytest

from helpers.machine import execute, require, require_pcscd
from helpers.manual import assert_shown, blocks
from helpers.support import ROOT

# The language of the blocks that are run, and the module of tests/integration that runs them
RUNNERS = {
    "android.md": ("sh", "project/test_guides.py"),
    "applet.md": ("sh", "project/test_applet_guide.py"),
    "eap.md": ("sh", "clients/test_eap.py"),
    "esim.md": ("console", "clients/test_lpac.py"),
    "first-card.md": ("console", "project/test_guides.py"),
    "globalplatform.md": ("sh", "clients/test_globalplatform.py"),
    "modemmanager.md": ("sh", "clients/test_modemmanager.py"),
    "ofono.md": ("sh", "clients/test_ofono.py"),
    "operator-profile.md": ("sh", "profiles/test_saip_export.py"),
    "physical-modem.md": ("sh", "clients/test_radio_guides.py"),
    "programming.md": ("sh", "clients/test_pysim_prog.py"),
    "pysim.md": ("sh", "clients/test_pysim_guide.py"),
    "pytest.md": ("sh", "python/test_wheel.py"),
    "srsue.md": ("sh", "clients/test_radio_guides.py"),
    "troubleshooting.md": ("console", "project/test_manual.py"),
    "ts31121.md": ("console", "clients/test_ts31121_cases.py"),
}
NOT_COMMANDS = {"apdu", "c", "ini", "python", "text", "yaml"}
BLOCK = re.compile(
    r"(?ms)(?P<mark>^\*Not run by the tests: [^*]+\.\*\n\n)?^ *```(?P<language>\w*)\n.*?^ *```$"
)


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/guides/*.md")), ids=lambda page: page.name)
def test_each_block_is_run_or_marked(page):
    language, runner = RUNNERS.get(page.name, (None, None))
    if runner:
        source = (ROOT / "tests" / "integration" / runner).read_text()
        assert re.search(rf'(\("|"guides/){re.escape(page.name)}"', source)
    forgotten = [
        block[0]
        for block in BLOCK.finditer(page.read_text(encoding="utf-8"))
        if not block["mark"] and block["language"] not in {language, *NOT_COMMANDS}
    ]
    assert forgotten == [], "Run these, or put '*Not run by the tests: REASON.*' before each."


@pytest.mark.usefixtures("like_a_user", "temporary")
def test_the_first_card():
    require_pcscd()
    require("eapol_test", "eapoltest")
    require("scriptor", "pcsc-tools")
    transcript = "".join(blocks("guides/first-card.md", "console"))
    for step in re.split(r"(?m)^\$ ", transcript)[1:]:
        command, printed = re.split(r"\n(?!    )", step, maxsplit=1)
        result = execute("sh", "-c", command)
        assert (result.returncode, result.stdout, result.stderr) == (0, printed, "")


@pytest.mark.usefixtures("like_a_user", "temporary")
def test_android():
    (script,) = blocks("guides/android.md", "sh")
    assert_shown("android.md", execute("sh", "-ec", script).stdout)
