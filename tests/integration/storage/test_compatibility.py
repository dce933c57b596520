"""What each release wrote, and what was written for it: the folders of tests/compatibility."""

import ast
import dataclasses
import re
import shutil

import pytest

import vusim as package
from helpers.building import STRICT, succeed
from helpers.machine import execute
from helpers.python_package import PYTEST, environment
from helpers.support import ROOT, rows, vusim
from vusim import pytest_plugin

RELEASES = sorted(
    (ROOT / "tests" / "compatibility").iterdir(), key=lambda path: [*map(int, path.name.split("."))]
)
HISTORIES = {"card": "history.apdu", "euicc": "euicc-history.apdu"}


def each(*names):
    """Runs a test for each release's file with one of these names, which it gets as `kept`."""
    paths = [release / name for release in RELEASES for name in names if (release / name).exists()]
    return pytest.mark.parametrize(
        "kept", paths, ids=lambda path: f"{path.parent.name}-{path.name}"
    )


@pytest.fixture(scope="module")
def builds(installed, tmp_path_factory):
    return {each: build(each, installed, tmp_path_factory.mktemp("built")) for each in RELEASES}


@pytest.fixture
def release(kept):
    return kept.parent


@pytest.fixture
def built(release, builds):
    return builds[release]


def build(release, installed, folder):
    """Builds the release's program and applet with its own headers and today's library."""
    compiler = "cc", *STRICT, "-Wno-unused-parameter", "-D_GNU_SOURCE", f"-I{release}/include"
    applet, library = release / "applet.c", installed.link_flags()
    succeed(*compiler, "-shared", "-fPIC", applet, "-o", folder / "applet.so")
    succeed(*compiler, release / "program.c", applet, "-o", folder / "program", *library)
    return folder


@pytest.fixture
def old_card(kept, tmp_path):
    return shutil.copyfile(kept, tmp_path / kept.name)


def run_script(path, script, *options):
    result = vusim("apdu", path, script, *options)
    assert result.returncode == 0, result.stderr
    assert len(result.stdout.splitlines()) == script.read_text().count(" = ")


@each("card", "euicc", "suspended")
def test_the_card_answers_as_it_did(kept, old_card):
    run_script(old_card, kept.with_suffix(".apdu"))


@each("card", "euicc", "suspended")
def test_opening_the_card_loses_nothing(old_card, tmp_path):
    stored = rows(shutil.copyfile(old_card, tmp_path / "untouched"))
    assert vusim("apdu", old_card).returncode == 0
    assert stored.items() <= rows(old_card).items()


@each("card", "euicc")
def test_the_card_lives_through_an_export(kept, old_card, tmp_path):
    exported, copy = tmp_path / "exported", tmp_path / "copy"
    exported.write_text(vusim("export", old_card, "--show-secrets").stdout)
    assert vusim("create", copy, "--profile", exported).returncode == 0
    run_script(copy, kept.with_suffix(".apdu"))


@each("card", "euicc")
def test_the_profile_and_its_history_still_give_that_card(kept, release, built, tmp_path):
    path = tmp_path / "card"
    assert vusim("create", path, "--profile", kept.with_suffix(".yaml")).returncode == 0
    run_script(path, release / HISTORIES[kept.name], "--applet", built / "applet.so")
    run_script(path, kept.with_suffix(".apdu"))


@each("card")
def test_the_applet(release, built, old_card):
    run_script(old_card, release / "applet.apdu", "--applet", built / "applet.so")


@each("card")
def test_the_program(built, installed, old_card):
    assert succeed(built / "program", cwd=old_card.parent, env=installed.environment) == "ok\n"


@each("python_names.py")
def test_the_python_tests(kept, release, built, tmp_path):
    for path in kept, release / "card", release / "euicc", built / "applet.so":
        shutil.copy(path, tmp_path)
    options = "--vusim-captures", "captures", kept.name
    result = execute(*PYTEST, *options, cwd=tmp_path, env=environment())
    assert f" {kept.read_text().count('def test_')} passed" in result.stdout, result.stdout


def unused_functions(include, built):
    headers = "".join(path.read_text() for path in include.rglob("*.h"))
    declared = set(re.findall(r"(?m)^(?!typedef)\w.*?\b(vusim_\w+)\(", headers))
    assert {"vusim_new", "vusim_pin_check", "vusim_transient"} <= declared
    return declared - set(succeed("nm", "--format=just-symbols", built / "program").split())


@each("include")
def test_they_use_every_function_of_their_release(kept, built):
    assert unused_functions(kept, built) == set()


def test_the_newest_release_uses_every_public_function(builds):
    assert unused_functions(ROOT / "sim" / "include", builds[RELEASES[-1]]) == set()


def test_the_newest_release_uses_every_public_python_name():
    public = set(package.__all__)
    for kind in (getattr(package, name) for name in package.__all__):
        public |= {name for name in vars(kind) if not name.startswith("_")}
        if dataclasses.is_dataclass(kind):
            public |= {field.name for field in dataclasses.fields(kind)}
    fixtures = {name for name in vars(pytest_plugin) if name.startswith("usim")}
    assert {"transmit", "assert_read", "xres", "sw"} <= public and "usim_at" in fixtures

    nodes = list(ast.walk(ast.parse((RELEASES[-1] / "python_names.py").read_text())))
    assert public - {node.attr for node in nodes if isinstance(node, ast.Attribute)} == set()
    assert fixtures - {node.arg for node in nodes if isinstance(node, ast.arg)} == set()
