"""The man page, the unit and the subproject. What takes a whole build is in tools/check-install."""

import json
import os
import re
import shlex
import shutil

import pytest

from helpers.building import commit_source, succeed
from helpers.helptext import SUBCOMMANDS, help_of, profiles
from helpers.machine import execute, namespace, require, started
from helpers.manual import blocks
from helpers.support import ROOT, TIMEOUT, vusim


def installed_file(installed, path):
    return installed.program.parents[1] / path


def test_the_completion_is_where_bash_looks(installed):
    path = installed_file(installed, "share/bash-completion/completions/vusim")
    assert path.read_text() == (ROOT / "packaging" / "completion.bash").read_text()


def test_the_man_page(installed):
    page = installed_file(installed, "share/man/man1/vusim.1")
    mandoc = require("mandoc", "mandoc")
    assert succeed(mandoc, "-T", "lint", "-W", "warning", page) == ""
    text = re.sub(".\b", "", succeed(mandoc, "-T", "ascii", page))
    for name in SUBCOMMANDS:
        assert " ".join(help_of(name).split()[1:]) in " ".join(text.split())
    assert " ".join(vusim("settings").stdout.split()) in " ".join(text.split())
    assert set(profiles()) <= set(text.split())


def test_the_package_has_the_version_of_the_program():
    name, version = (ROOT / "debian" / "changelog").read_text().split()[:2]
    assert f"{name} {version.strip('()')}\n" == vusim("--version").stdout


@pytest.fixture
def unit(installed):
    """Its text, with the program where it really is."""
    text = installed_file(installed, "lib/systemd/system/vusim.service").read_text()
    program = f'"/{installed.program.relative_to(installed.root)}"'
    assert text.count(program) == 3
    return text.replace(program, f'"{installed.program}"')


def test_systemd_accepts_the_unit(unit, tmp_path):
    (tmp_path / "vusim.service").write_text(unit)
    analyze = require("systemd-analyze", "systemd")
    result = execute(analyze, "verify", "--man=no", tmp_path / "vusim.service")
    assert result.returncode == 0, result.stderr
    assert "vusim.service" not in result.stderr


def test_the_commands_of_the_unit_make_a_card_once_and_serve_it(unit, tmp_path):
    def command(key):
        (line,) = re.findall(rf"(?m)^{key}=(.+)", unit)
        return shlex.split(re.sub("%[St]", str(tmp_path), line).replace("$$", "$"))

    def ask(*request):
        succeed(*command("ExecStartPre"))
        with started(*inside, *command("ExecStart")) as process:
            succeed(*command("ExecStartPost"))
            answer = vusim("ctl", tmp_path / "vusim" / "control", *request).stdout
            process.terminate()
            assert process.wait(TIMEOUT) == 0
        return answer

    (tmp_path / "vusim").mkdir()
    with namespace() as inside:
        ask("set", "imsi=999700000000001")
        assert ask("get", "imsi") == "999700000000001\n"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    return commit_source(tmp_path_factory.mktemp("repository"))


def plan(repository, folder, *options, addition=""):
    """What a parent with -Werror would build, and the names of the files that it would install."""
    shutil.copytree(ROOT / "examples" / "c-test", folder, dirs_exist_ok=True)
    text = (folder / "meson.build").read_text()
    text = text.replace("'c')", "'c', default_options: ['werror=true'])")
    (folder / "meson.build").write_text(text + addition)
    wrap = re.sub("(?m)^url = .*", f"url = {repository}", blocks("guides/install.md", "ini")[0])
    (folder / "subprojects").mkdir()
    (folder / "subprojects" / "vusim.wrap").write_text(wrap)
    meson, build = require("meson", "meson"), folder / "build"
    succeed(meson, "setup", build, folder, "--force-fallback-for=vusim", *options)
    installs = json.loads(succeed(meson, "introspect", "--installed", build))
    commands = succeed("ninja", "-C", build, "-t", "commands", "all")
    return commands, {os.path.basename(path) for path in installs.values()}


def test_a_parent_gets_the_library_alone(repository, tmp_path):
    commands, installs = plan(repository, tmp_path)
    assert "sim/vusim.c" in commands
    assert "tools/vusim/" not in commands
    assert "sim/server/" not in commands
    strict = re.findall(r" -Werror .* -c (\S+)", commands)
    assert sorted(strict) == ["../handset.c", "../test_handset.c"]
    assert installs == set()


def test_a_parent_may_run_the_program(repository, tmp_path):
    use = (
        "custom_target(output: 'card', build_by_default: true,"
        " command: [find_program('vusim'), 'create', '@OUTPUT@'])\n"
    )
    commands, installs = plan(repository, tmp_path, addition=use)
    assert "subprojects/vusim/vusim create card" in commands
    assert installs == set()


def test_a_parent_may_install_vusim(repository, tmp_path):
    _, installs = plan(repository, tmp_path, "-Dvusim:install=enabled")
    assert {"vusim", "libvusim.so.0", "vusim.h", "vusim.1"} <= installs
