"""Which of the default card's EFs have fields, and that the manual lists the others."""

import json
import re

from helpers.support import ROOT, vusim

MANUAL = (ROOT / "docs" / "reference/fields.md").read_text(encoding="utf-8")


def section(title):
    return MANUAL.split(f"## {title}\n")[1].split("\n## ")[0]


def test_the_manual_lists_each_file_with_only_a_tree_or_nothing():
    files = json.loads(vusim("export", "usim", "--json").stdout)["files"]
    efs = [path for path, file in files.items() if file.get("structure", "df") != "df"]
    trees, without = [], []
    for path in efs:
        fields = json.loads(vusim("show", "usim", path, "--fields", "--json").stdout)["fields"]
        # EF.ARR takes a tree only for a rule that its fields cannot describe.
        if not fields or ("objects" in fields and "read" not in fields):
            (trees if fields else without).append(path.rpartition("EF.")[2])
    cells = re.findall(r"(?m)^\| `\w+` \| ([^|]+) \|", section("Trees"))
    assert sorted(", ".join(cells).split(", ")) == sorted(trees)
    rest = section("Files without fields")
    assert sorted(re.findall(r"(?m)^\| EF\.(\S+) \|", rest)) == sorted(without)
    typed = len(efs) - len(trees) - len(without)
    assert f"{len(efs)} EFs, {typed} have fields, and {len(trees)} are" in rest
    assert typed >= 220
