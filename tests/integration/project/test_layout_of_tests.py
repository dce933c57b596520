"""The tests keep to the layout that docs/development/testing.md describes."""

import ast
from collections import Counter

from helpers.support import ROOT

TESTS = ROOT / "tests"
MODULES = sorted(TESTS.rglob("*.py"))
FILES_IN_A_FOLDER_MAX = 39


def imported_names(source):
    """Yields each part of every dotted name in the import statements of a module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.module:
            yield from node.module.split(".")
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                yield from alias.name.split(".")


def test_no_module_imports_a_test_module():
    """What two test modules share belongs in tests/helpers or in conftest.py."""
    forbidden = {path.stem for path in TESTS.rglob("test_*.py")} | {"conftest"}
    found = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in MODULES
        for name in imported_names(path.read_text(encoding="utf-8"))
        if name in forbidden
    ]
    assert found == []


def test_helpers_and_tests_are_apart():
    """Each module of tests/integration is a test in the folder of a subject, and no helper is."""
    integration = TESTS / "integration"
    modules = {path for path in integration.rglob("*.py") if path.name != "conftest.py"}
    assert modules == set(integration.glob("*/test_*.py")) == set(TESTS.rglob("test_*.py"))


def test_no_folder_of_modules_is_crowded():
    sizes = Counter(path.parent for path in TESTS.rglob("*") if path.is_file())
    crowded = {path.parent for path in MODULES if sizes[path.parent] > FILES_IN_A_FOLDER_MAX}
    assert crowded == set()
