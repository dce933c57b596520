"""The commands of docs/guides/pysim.md, with an installed pySim."""

import os
import re
from pathlib import Path

import pytest

from helpers.machine import execute, require_pcscd, require_pysim
from helpers.manual import blocks
from helpers.support import VUSIM


@pytest.mark.parametrize("script", blocks("guides/pysim.md", "sh"), ids=["pcsc", "modem"])
def test_commands(script, tmp_path):
    """Each example changes the IMSI with pySim-shell, and says what pySim-read then prints."""
    path = f"{Path(VUSIM).parent}:{require_pysim().absolute().parent}:{os.environ['PATH']}"
    require_pcscd()
    result = execute("sh", "-ec", script, cwd=tmp_path, env=os.environ | {"PATH": path})
    assert result.returncode == 0, result.stderr
    assert [line for line in result.stderr.splitlines() if not line.startswith("INFO")] == []
    assert re.findall(r"(?m)^IMSI: .*", result.stdout) == [re.search("# (IMSI: .*)", script)[1]]
    assert "Can't read" not in result.stdout
