"""What must not become a card: an unfinished file, or a name that means something else."""

import json
import os
import shutil
import signal

import pytest

from helpers.machine import execute, require_pcscd, snapshot, strace
from helpers.serving import reserved_port
from helpers.support import VUSIM, assert_refused, vusim

SET = "--set", "pin1=9999"


def interrupt_create(path, name):
    """The signal comes when the card is written, but does not have its name yet."""
    killer = strace("-e", "trace=fsync", "-e", f"inject=fsync:signal={name}:when=1")
    result = execute(*killer, VUSIM, "create", path)
    assert result.returncode == -signal.Signals[name]


def fleet_of(folder):
    """The names of the cards that a folder stands for, and what vusim says about it."""
    require_pcscd()
    result = vusim("run", folder, "--", VUSIM, "ctl", "status", "--json")
    assert result.returncode == 0, result.stderr
    return [card["name"] for card in json.loads(result.stdout)["cards"]], result.stderr


@pytest.mark.parametrize("name", ["b.card", "b"])
def test_a_killed_create_leaves_no_card(name, tmp_path):
    assert vusim("create", tmp_path / "a.card").returncode == 0
    interrupt_create(tmp_path / name, "SIGKILL")
    assert [each for each in os.listdir(tmp_path) if each[0] != "."] == ["a.card"]
    assert fleet_of(tmp_path) == (["a"], "")


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_lets_create_finish(name, tmp_path):
    interrupt_create(tmp_path / "a.card", name)
    assert os.listdir(tmp_path) == ["a.card"]
    assert vusim("apdu", tmp_path / "a.card").returncode == 0


@pytest.mark.parametrize("size", [0, 4096, None])
@pytest.mark.parametrize("name", ["b.card.k3ZbQ1", "b.card.qwx7ab", "a.card.XK29PQ", "ue1.u8TzeK"])
def test_a_temporary_file_of_the_first_release_is_passed_over(name, size, tmp_path):
    assert vusim("create", tmp_path / "a.card").returncode == 0
    (tmp_path / name).write_bytes((tmp_path / "a.card").read_bytes()[:size])
    names, said = fleet_of(tmp_path)
    assert names == ["a"]
    assert (f"{name} is passed over" in said) == (size != 0)


def test_an_ending_that_a_person_chose_is_served(tmp_path):
    assert vusim("create", tmp_path / "a.card").returncode == 0
    for name in "b.000001", "c.Berlin", "d.sqlite", "e.BERLIN":
        shutil.copy(tmp_path / "a.card", tmp_path / name)
    assert fleet_of(tmp_path) == (list("abcde"), "")


@pytest.fixture(params=["create", "create --force", "apdu", "serve", "run"])
def making(request):
    """Gives the arguments with which a subcommand makes a card file."""
    if request.param == "run":
        require_pcscd()
    with reserved_port() as port:
        rest = {"serve": ["--listen", port], "run": ["--", "true"]}.get(request.param, [])
        yield lambda name: (*request.param.split(), name, *SET, *rest)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("tests.apdu", ["no such file", "APDU script", "vusim apdu"]),
        ("keyz.csv", ["no such file", "subscriber list", "--profile"]),
        ("KEYZ.CSV", ["subscriber list"]),
        ("batch.out", ["subscriber list"]),
        ("keys.xlsx", ["spreadsheet", "CSV"]),
        ("./lab.yaml", ["profile", "--profile"]),
        ("dump.json", ["profile"]),
        ("test.der", ["profile"]),
        ("export.script", ["pySim script"]),
        ("ue.conf", ["configuration"]),
        ("phone.pcapng", ["capture", "vusim replay"]),
        ("phone.pcap.gz", ["archive"]),
        ("wallet.so", ["--applet"]),
        ("test.sh", ["-- COMMAND"]),
        ("a.card-wal", ["the card file itself"]),
        ("ts31121-default", ["built-in profile", "--profile"]),
        ("imsi=999700000000001", ["imsi=:", "--set"]),
        ("service.fdn=off", ["--set"]),
    ],
)
def test_a_name_that_means_something_else(name, words, making, tmp_path):
    assert_refused(vusim(*making(name), cwd=tmp_path, timeout=10), *words)
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(
    ("args", "word"),
    [
        (["apdu", "--profile", "ts31121-default", "tests.apdu"], "APDU script"),
        (["apdu", "--profile", "usim", "00A4000C023F00"], "standard input"),
        (["apdu", "--profile", "usim", "00 a4 00 0c 02 3f 00"], "standard input"),
        *(
            (["apdu", "--profile", "ts31121-default", name], word)
            for word, names in {
                "APDU script": ["foo.hex", "t.cmd", "tests.apdu~"],
                "like a profile": ["a.profile", "ue.xml", "x.upp", "lab.yaml.orig"],
                "subscriber list": ["a.list", "a.lst", "keys.csv.bak", "keys.csv.1.old"],
                "decrypt": ["keys.csv.gpg"],
            }.items()
            for name in names
        ),
        (["create", "-"], "standard input"),
        (["serve", "keyz.csv", "--at", "unix:at"], "subscriber list"),
    ],
)
def test_a_misplaced_operand(args, word, tmp_path):
    assert_refused(vusim(*args, cwd=tmp_path), word)
    assert os.listdir(tmp_path) == []


def test_force_spares_a_profile(tmp_path):
    (tmp_path / "lab.yaml").write_text("settings: {pin1: '9999'}\n")
    before = snapshot(tmp_path)
    assert_refused(vusim("create", "--force", tmp_path / "lab.yaml"), "--profile")
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    "name",
    [
        "keys.csv.card",
        "csv",
        "my.db",
        "ue1",
        "./usim",
        "001010123456780",
        "imsi=1.card",
        "a.card.bak",
        "ue.1",
    ],
)
def test_any_other_name_becomes_a_card(name, tmp_path):
    assert vusim("apdu", name, *SET, cwd=tmp_path, input="0020000100\n").returncode == 0
    assert (tmp_path / name).is_file()


@pytest.mark.parametrize("args", [["usim"], ["empty", "--profile", "empty"]])
def test_a_card_may_be_named_after_its_own_profile(args, tmp_path):
    assert vusim("create", *args, cwd=tmp_path).returncode == 0
    assert os.listdir(tmp_path) == args[:1]


def test_a_card_that_has_such_a_name_keeps_working(tmp_path):
    assert vusim("create", tmp_path / "a.card").returncode == 0
    path = (tmp_path / "a.card").rename(tmp_path / "old.txt")
    assert vusim("apdu", path).returncode == 0
    assert vusim("create", path, "--force").returncode == 0
