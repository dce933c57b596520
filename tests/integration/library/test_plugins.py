"""--applet FILE.so, with the example applet; and that nothing else loads code."""

import contextlib
import os
import shutil
import sqlite3

import pytest

from helpers.building import WALLET, altered
from helpers.clients import pyscard
from helpers.machine import execute
from helpers.manual import blocks
from helpers.support import USIM, VUSIM, assert_refused, vusim

SELECT = "00A4040C07F077616C6C6574"
RIGHT_PIN, WRONG_PIN = "802000000432343638", "802000000430303030"
CREDIT_100, BALANCE = "80300000020064", "8050000002"


@pytest.fixture(scope="module")
def wallet(installed):
    return installed.plugin(installed.root / "wallet.so", "-std=c99", WALLET)


@pytest.fixture
def plugin(installed, tmp_path):
    def build(source):
        (tmp_path / "own.c").write_text(source, encoding="utf-8")
        return installed.plugin(tmp_path / "own.so", tmp_path / "own.c")

    return build


@pytest.fixture
def path(tmp_path):
    assert vusim("create", tmp_path / "card").returncode == 0
    return tmp_path / "card"


def test_balance_and_tries_outlast_a_restart_and_a_change(card, path, wallet):
    c = card(path, "--applet", wallet)
    c.ok(SELECT, RIGHT_PIN, CREDIT_100)
    assert c.send(WRONG_PIN).sw == "63C2"
    c.close()
    assert vusim("set", path, "imsi=999700000000001").returncode == 0

    c = card(path, "--applet", wallet)
    assert c.ok(SELECT, BALANCE) == "0064"
    answers = [c.send(command).sw for command in (CREDIT_100, WRONG_PIN, WRONG_PIN, RIGHT_PIN)]
    assert answers == ["6982", "63C1", "63C0", "6983"]


def test_a_suspended_applet_resumes_after_a_restart(card, path, wallet):
    c = card(path, "--applet", wallet)
    token = c.ok(SELECT, RIGHT_PIN, "807600000400010001")[4:]
    c.close()
    assert card(path, "--applet", wallet).ok("8076010008" + token, CREDIT_100, BALANCE) == "0064"


def test_through_pcscd(wallet):
    with pyscard("--applet", wallet) as c:
        assert c.ok(SELECT, RIGHT_PIN, CREDIT_100, BALANCE) == "0064"
        assert c.ok(USIM, "00B0870009") == "080910101032547608"
        c.ok(SELECT)
        assert c.send(CREDIT_100).sw == "6982"


def test_the_profile_of_the_manual(card, profile, wallet):
    (text,) = blocks("reference/applets.md", "yaml")
    c = card(*profile(text), "--applet", wallet)
    assert c.ok(SELECT, "802000000431313131", BALANCE) == "01F4"
    damaged = profile(text.replace("01F4", ""))
    assert_refused(vusim("apdu", *damaged, "--applet", wallet), "wallet applet", "6984")


def test_its_secrets_are_masked(path, wallet):
    result = vusim("apdu", path, "--trace", "--applet", wallet, input=f"{SELECT}\n{RIGHT_PIN}\n")
    assert "VERIFY" in result.stderr
    assert "32343638" not in result.stderr.replace(" ", "")
    assert "32343638" not in vusim("export", path).stdout
    assert "32343638" in vusim("export", path, "--show-secrets").stdout


def test_they_stay_masked_if_it_opens_an_ordinary_file(plugin):
    check = "if (cmd->data.len != PIN_SIZE)"
    opening = "vusim_file *f; vusim_file_open(channel, 2, ~0U, VUSIM_ACCESS_READ, &f);"
    own = plugin(altered(check, f"{opening}\n{check}"))
    result = vusim("apdu", "--trace", "--applet", own, input=f"{SELECT}\n{RIGHT_PIN}\n")
    assert "EF.ICCID" in result.stderr
    assert "32343638" not in result.stderr.replace(" ", "")


def test_one_linked_with_the_library_needs_no_library(installed, tmp_path):
    linked = installed.plugin(tmp_path / "linked.so", WALLET, "-Wl,--no-undefined", link=True)
    alone = shutil.copy(VUSIM, tmp_path)
    result = execute(alone, "apdu", "--applet", linked, input=f"{SELECT}\n{BALANCE}\n")
    assert (result.stderr, result.stdout) == ("", "9000\n0000 9000\n")


def test_two_files_and_names_that_the_program_has_too(card, wallet, plugin):
    source = altered("0xF0, 'w'", "0xF1, 'w'").replace('"wallet"', '"other"')
    source = source.replace("static long amount_of", "long amount_of")
    c = card("--applet", wallet, "--applet", plugin(source.replace("amount_of", "hex_encode")))
    assert c.ok(SELECT.replace("F077", "F177"), RIGHT_PIN, CREDIT_100, BALANCE) == "0064"
    assert c.ok(SELECT, BALANCE) == "0000"


def test_a_bare_name_is_a_file_here_and_is_not_searched_for(card, tmp_path, wallet):
    card("--applet", wallet.name, cwd=wallet.parent).ok(SELECT)
    environment = os.environ | {"LD_LIBRARY_PATH": str(wallet.parent)}
    result = vusim("apdu", "--applet", wallet.name, cwd=tmp_path, env=environment)
    assert_refused(result, wallet.name, "No such file")


def test_what_is_no_plugin(tmp_path, wallet):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "empty").touch()
    (tmp_path / "half").write_bytes(wallet.read_bytes()[:5000])
    shutil.copy(wallet, tmp_path / "$LIB.so")
    for name, words in {
        ".": "not a regular file",
        "pipe": "not a regular file",
        "empty": "not a shared object",
        str(WALLET): "not a shared object",
        "half": "cut short",
        "$LIB.so": "rename it",
        VUSIM: "",
    }.items():
        assert_refused(vusim("apdu", "--applet", name, cwd=tmp_path), name, words)
    assert_refused(vusim("apdu", "--applet", wallet, "--applet", wallet), "already has")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("vusim_plugin_init", "init", "does not define vusim_plugin_init"),
        ("= VUSIM_APPLET_ABI", "= VUSIM_APPLET_ABI + 1", "upgrade vusim"),
        ("vusim_add_applet(card, &wallet, error)", "!wallet.abi", "vusim_plugin_init failed"),
        (
            "enum {",
            "#define vusim_commit vusim_new_one\nvusim_sw vusim_commit(void *);enum {",
            "vusim_new_one",
        ),
    ],
)
def test_a_faulty_plugin_is_refused_and_leaves_the_card_file(path, plugin, old, new, words):
    before = path.read_bytes()
    assert_refused(vusim("apdu", path, "--applet", plugin(altered(old, new))), "own.so", words)
    assert path.read_bytes() == before


def test_a_mistake_is_explained(plugin):
    faulty = plugin(altered("return VUSIM_SW_SECURITY_NOT_SATISFIED", "return 0"))
    result = vusim("apdu", "--applet", faulty, input=f"{SELECT}\n{CREDIT_100}\n")
    assert result.stdout == "9000\n6F00\n"
    assert "CREDIT: the applet answered 0000" in result.stderr


def test_a_card_file_does_not_bring_its_applet(card, path, wallet):
    c = card(path, "--applet", wallet)
    c.ok(SELECT)
    c.close()
    assert card(path).send(SELECT).sw == "6A82"


@pytest.fixture
def loud(plugin):
    """A shared object that says so when it is loaded."""
    path = plugin(
        "#include <stdio.h>\n"
        '__attribute__((constructor)) static void say(void) { puts("loaded"); }\n'
    )
    assert "loaded" in vusim("apdu", "--applet", path).stdout
    return path


@pytest.mark.parametrize(
    "text",
    ["applet: {}", "applets: [{}]", "settings: {{applet: {}}}", "extends: {}"],
)
def test_a_profile_loads_no_code(profile, loud, text):
    result = vusim("apdu", *profile(text.format(loud)))
    assert_refused(result)
    assert result.stdout == ""


@pytest.mark.parametrize(
    "script",
    [
        "CREATE TRIGGER t AFTER UPDATE ON file BEGIN SELECT load_extension('{}'); END",
        "ALTER TABLE object RENAME TO o;"
        "CREATE VIEW object AS SELECT * FROM o WHERE load_extension('{}') IS NULL",
        "PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = replace(sql, 'fcp BLOB',"
        "'fcp BLOB CHECK (load_extension(''{}'') IS NULL)') WHERE name = 'file'",
    ],
)
def test_a_card_file_loads_no_code(path, loud, script):
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.executescript(script.format(loud))
    result = vusim("apdu", path, input="00D68500026465\n")
    assert result.stdout == "9000\n" or "damaged" in result.stderr
    assert "loaded" not in result.stdout
