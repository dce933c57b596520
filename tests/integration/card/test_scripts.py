"""Runs tests/scripts. A script's first line is the command line that it is written for."""

import pytest

from helpers.support import ROOT, vusim

FOLDER = ROOT / "tests" / "scripts"


pytestmark = pytest.mark.parametrize(
    "script", sorted(FOLDER.glob("*.apdu")), ids=lambda path: path.stem
)


def test_script(script):
    lines = script.read_text(encoding="utf-8").splitlines()
    commands = [line for line in lines if line and not line.startswith(("#", "reset"))]
    assert all("=" in line for line in commands), "every command states its answer"
    result = vusim(*lines[0].removeprefix("# vusim ").split(), script, cwd=FOLDER)
    assert (result.returncode, result.stderr) == (0, "")
    assert len(result.stdout.splitlines()) == len(commands)


def test_a_fault_that_is_never_due_changes_no_answer(script, tmp_path, profile):
    """The card then makes a dry run of each command, which must leave no mark."""
    options = script.read_text(encoding="utf-8").splitlines()[0].split()[3:]
    raw = ["--raw"] if "--raw" in options else []
    path = tmp_path / "my.card"
    assert vusim("create", path, *(o for o in options if o not in raw), cwd=FOLDER).returncode == 0
    assert vusim("set", path, *profile("faults: [{nth: 99999, action: drop}]")).returncode == 0
    result = vusim("apdu", path, script, *raw)
    assert (result.returncode, result.stderr) == (0, "")
