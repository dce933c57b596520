"""The commands of docs/guides/applet.md run in order, in a checkout that is not installed."""

import re
import shutil
import subprocess
import sys

import pytest

from helpers.building import BUILD
from helpers.machine import execute, namespace
from helpers.manual import blocks
from helpers.support import ROOT

GUIDE = "guides/applet.md"
FIND, COPY, BUILD_IT, BY_PROFILE, BY_SMS, READ, OVER_THE_AIR, BY_GP, TEST = blocks(GUIDE, "sh")


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """Builds the applet, and runs further steps beside it. It gives what a terminal would show."""
    checkout = tmp_path / "vusim"
    checkout.mkdir()
    (checkout / "build").symlink_to(BUILD)
    for name in "examples", "tools":
        (checkout / name).symlink_to(ROOT / name)
    monkeypatch.setenv("VUSIM", str(BUILD / "vusim"))

    def run(*steps, inside=()):
        script = "".join(steps).replace("python3 ", f"{sys.executable} ")
        streams = {"capture_output": False, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        result = execute(*inside, "sh", "-ec", f"cd '{checkout}'\n{FIND}{script}", **streams)
        assert result.returncode == 0, result.stdout
        return result.stdout

    assert run(COPY, BUILD_IT) == ""
    return lambda *steps, **options: run("cd ../my-applet\n", *steps, **options)


def test_the_steps_print_what_the_guide_shows(shell):
    printed = [shell(step) for step in (BY_PROFILE, BY_SMS, READ, OVER_THE_AIR)]
    assert printed == blocks(GUIDE, "text")
    # The second instance has a log of its own, behind its own TAR.
    assert shell(BY_SMS.replace("C00001", "C00002").replace("4F736C6F", "41")).endswith("4F4B\n")
    assert shell(READ.replace("677301", "677302")).endswith("810141 9000\n")
    assert shell(READ) == printed[2]


def test_the_table_explains_the_command_that_is_sent():
    table = (ROOT / "docs" / GUIDE).read_text().partition("| Bytes |")[2].partition("\n\n")[0]
    assert " ".join(re.findall(r"`(\w+)`", table)) in OVER_THE_AIR.splitlines()


@pytest.mark.skipif(not shutil.which("gp"), reason="gp is not on PATH")
@pytest.mark.usefixtures("temporary")
def test_globalplatformpro(shell):
    with namespace() as inside:
        shell(BY_PROFILE, BY_GP, inside=inside)
    assert shell(READ.replace("677301", "677303")).endswith("8104526F6D65 9000\n")


def test_the_example_tests_pass(shell):
    assert "3 passed" in shell(TEST)


@pytest.mark.parametrize(
    ("language", "name"),
    [("c", "logbook.c"), ("yaml", "logbook.yaml"), ("python", "test_logbook.py")],
)
def test_the_guide_quotes_the_example(language, name):
    source = (ROOT / "examples" / "applet" / name).read_text()
    for quotation in blocks(GUIDE, language):
        assert quotation in source
