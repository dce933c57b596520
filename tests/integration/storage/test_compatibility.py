"""What each release wrote, and what was written for it: the folders of tests/compatibility."""

import re
import shutil

import pytest

from helpers.building import STRICT, succeed
from helpers.support import ROOT, rows, vusim

RELEASES = sorted((ROOT / "tests" / "compatibility").iterdir())


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def built(release, installed, tmp_path_factory):
    """A folder with the release's program and applet, built with its headers and today's library"""
    folder = tmp_path_factory.mktemp("built")
    compiler = "cc", *STRICT, "-Wno-unused-parameter", "-D_GNU_SOURCE", f"-I{release}/include"
    applet, library = release / "applet.c", installed.link_flags()
    succeed(*compiler, "-shared", "-fPIC", applet, "-o", folder / "applet.so")
    succeed(*compiler, release / "program.c", applet, "-o", folder / "program", *library)
    return folder


@pytest.fixture
def old_card(release, tmp_path):
    return shutil.copyfile(release / "card", tmp_path / "card")


def run_script(path, script, *options):
    result = vusim("apdu", path, script, *options)
    assert result.returncode == 0, result.stderr
    assert len(result.stdout.splitlines()) == script.read_text().count(" = ")


def test_the_card_answers_as_it_did(release, old_card):
    run_script(old_card, release / "card.apdu")


def test_opening_the_card_loses_nothing(release, old_card, tmp_path):
    stored = rows(shutil.copyfile(old_card, tmp_path / "untouched"))
    assert vusim("apdu", old_card).returncode == 0
    assert stored.items() <= rows(old_card).items()


def test_the_card_lives_through_an_export(release, old_card, tmp_path):
    exported, copy = tmp_path / "exported", tmp_path / "copy"
    exported.write_text(vusim("export", old_card, "--show-secrets").stdout)
    assert vusim("create", copy, "--profile", exported).returncode == 0
    run_script(copy, release / "card.apdu")


def test_the_profile_and_its_history_still_give_that_card(release, built, tmp_path):
    path = tmp_path / "card"
    assert vusim("create", path, "--profile", release / "card.yaml").returncode == 0
    run_script(path, release / "history.apdu", "--applet", built / "applet.so")
    run_script(path, release / "card.apdu")


def test_the_applet(release, built, old_card):
    run_script(old_card, release / "applet.apdu", "--applet", built / "applet.so")


def test_the_program(built, installed, old_card):
    assert succeed(built / "program", cwd=old_card.parent, env=installed.environment) == "ok\n"


def test_they_use_every_function_of_their_release(release, built):
    headers = "".join(path.read_text() for path in release.rglob("*.h"))
    declared = set(re.findall(r"(?m)^(?!typedef)\w.*?\b(vusim_\w+)\(", headers))
    assert {"vusim_new", "vusim_pin_check", "vusim_transient"} <= declared
    assert declared <= set(succeed("nm", "--format=just-symbols", built / "program").split())
