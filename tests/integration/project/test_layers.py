"""tools/layers.py holds the sources to the table in docs/development/architecture.md."""

import shutil
import subprocess
import sys

import pytest

from helpers.support import ROOT

FOLDERS = "apdu", "fs", "sim", "tools", "tests", "examples"


def complaints(root):
    paths = [path.relative_to(root) for each in FOLDERS for path in (root / each).rglob("*.[ch]")]
    command = sys.executable, ROOT / "tools/layers.py", *paths
    result = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
    assert result.returncode == bool(result.stderr)
    return result.stderr


def test_the_sources_keep_the_rule():
    assert complaints(ROOT) == ""


@pytest.mark.parametrize(
    ("files", "complaint"),
    [
        ({"fs/a.c": '"runtime/b.h"', "sim/runtime/b.h": "<stdio.h>"}, "fs/ may not include"),
        ({"sim/applets/a.c": '"fs/b.h"', "fs/b.h": "<stdio.h>"}, "sim/applets/ may not include"),
        ({"sim/harness/a.c": "<uv.h>"}, "uv.h belongs in sim/server/"),
        ({"sim/runtime/a.c": "<sqlite3.h>"}, "sqlite3.h belongs in fs/"),
        (
            {"fs/a.c": '"b.h"', "fs/b.c": '"a.h"', "fs/a.h": "<stdio.h>", "fs/b.h": "<stdio.h>"},
            "in a circle",
        ),
    ],
)
def test_a_breach_is_named(tmp_path, files, complaint):
    (tmp_path / "docs/development").mkdir(parents=True)
    shutil.copy(ROOT / "docs/development/architecture.md", tmp_path / "docs/development")
    for name, header in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#include {header}\n")
    assert complaint in complaints(tmp_path)
