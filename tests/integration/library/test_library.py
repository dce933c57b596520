"""libvusim as it is installed: its headers, its symbols, and the examples of its manual."""

import re
import shutil

import pytest

from helpers.building import STRICT, succeed
from helpers.machine import require
from helpers.manual import blocks
from helpers.support import ROOT, vusim

DEFINED_BY_PLUGINS = {"vusim_plugin_init"}


def declared(installed):
    code = succeed("cc", "-E", "-P", *installed.pkg_config("--cflags"), *installed.headers)
    statements = (text for text in code.split(";") if "typedef" not in text)
    names = {name for text in statements for name in re.findall(r"\b(vusim_\w+)\((?!\*)", text)}
    assert {"vusim_new", "vusim_pin_check", "vusim_transient"} <= names
    return names - DEFINED_BY_PLUGINS


def symbols(path, option):
    return succeed("nm", "-D", "--format=just-symbols", option, path).split()


def run_c(installed, folder, source):
    (folder / "main.c").write_text(source, encoding="utf-8")
    program = installed.compile(folder / "main", folder / "main.c")
    return succeed(program, env=installed.environment)


def test_what_is_installed(installed):
    include = installed.headers[0].parents[1]
    assert [str(path.relative_to(include)) for path in installed.headers] == [
        "vusim/applet.h",
        "vusim/toolkit.h",
        "vusim.h",
    ]
    assert not list(installed.root.rglob("*.a"))
    assert "[libvusim.so.0]" in succeed("readelf", "-d", installed.library)
    assert installed.pkg_config("--print-requires", "--print-requires-private") == []


def test_the_library_exports_just_what_the_headers_declare(installed):
    assert set(symbols(installed.library, "--defined-only")) == declared(installed)


def test_what_only_the_built_in_applets_need_is_no_promise(installed):
    header = (ROOT / "sim" / "privileged.h").read_text(encoding="utf-8")
    privileged = set(re.findall(r"\b(vusim_\w+)\(", header))
    assert {"vusim_has_quirk", "vusim_suspend"} <= privileged
    assert not privileged & set(symbols(installed.library, "--defined-only"))


def test_the_program_offers_applets_the_same(installed):
    names = symbols(installed.program, "--defined-only")
    own = {name for name in names if "@" not in name and not name.startswith("_")}
    assert own - {"data_start"} == declared(installed)


def test_the_library_cannot_load_code_print_or_connect(installed):
    used = {name.partition("@")[0] for name in symbols(installed.library, "--undefined-only")}
    assert "sqlite3_open_v2" in used
    banned = (
        r"dlm?open|sqlite3_load_extension|system|popen|exec\w+|posix_spawnp?|fork|socket|std\w+"
    )
    assert not [name for name in used if re.fullmatch(banned, name)]


@pytest.mark.parametrize("header", ["vusim.h", "vusim/applet.h", "vusim/toolkit.h"])
@pytest.mark.parametrize("standard", ["c99", "c11", "c++11", "c++20"])
def test_a_header_stands_alone(installed, tmp_path, header, standard):
    language = standard.rstrip("0123456789")
    succeed(
        require("c++", "g++") if language == "c++" else "cc",
        *(f"-std={standard}", *STRICT, "-x", language, "-", "-o", tmp_path / "main"),
        *installed.pkg_config("--cflags", "--libs"),
        input=f"#include <{header}>\nint main(void) {{ return !vusim_version(); }}\n",
    )


def test_all_versions_agree(installed, tmp_path):
    (version,) = installed.pkg_config("--modversion")
    major, minor, patch = map(int, version.split("."))
    printed = run_c(
        installed,
        tmp_path,
        "#include <stdio.h>\n#include <vusim.h>\nint main(void) {"
        'printf("%s %s %d", VUSIM_VERSION, vusim_version(), VUSIM_VERSION_NUMBER); }',
    )
    assert printed == f"{version} {version} {major * 1_000_000 + minor * 1000 + patch}"
    assert vusim("--version").stdout == f"vusim {version}\n"


def test_the_first_program_of_the_manual(installed, tmp_path):
    source = blocks("reference/library.md", "c")[0]
    assert run_c(installed, tmp_path, source) == "988812010000000010F1" + "9000"


@pytest.mark.parametrize(
    ("page", "ends"),
    [
        ("reference/library.md", ["ok\n"]),
        ("reference/applets.md", ["0046 9000\n", b"Ideas".hex().upper() + " 9000\n"]),
    ],
)
def test_the_examples_as_the_manual_runs_them(installed, tmp_path, page, ends):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for script, end in zip(blocks(page, "sh"), ends, strict=True):
        assert succeed("sh", "-ec", script, cwd=tmp_path, env=installed.environment).endswith(end)


def test_the_c_example_has_no_warnings(installed, tmp_path):
    sources = (ROOT / "examples" / "c-test").glob("*.c")
    program = installed.compile(tmp_path / "test", "-std=c99", *sources)
    assert succeed(program, env=installed.environment) == "ok\n"
