"""How `vusim net` finds its card, takes its options and prints its results."""

import os

import pytest

from helpers.control_client import connect, serve_with_control
from helpers.helptext import options_of
from helpers.milenage_set import RAND
from helpers.net_command import net
from helpers.network import milenage
from helpers.suci import CLEAR
from helpers.support import IMSI, USIM, assert_refused, vusim


def test_a_served_card(tmp_path):
    path = tmp_path / "my.card"
    with serve_with_control(path, "--set", "sqn=64") as (server, control):
        server.peer().ok(USIM, milenage(640).command)
        served = os.environ | {"VUSIM_CONTROL": str(control.path)}
        expected = milenage(672).autn
        for args, environment in ([path], None), (["--control", control.path], None), ([], served):
            assert net("challenge", *args, "--rand", RAND, env=environment)["autn"] == expected
        assert control("challenge", rand=RAND)["autn"] == expected
        assert expected in vusim("ctl", "challenge", f"rand={RAND}", env=served).stdout
        assert net("challenge", "usim", env=served)["sqn"] == 32


def test_one_card_of_several(tmp_path):
    paths = [tmp_path / f"{sqn}.card" for sqn in (0, 320)]
    for path in paths:
        assert vusim("create", path, "--set", f"sqn={path.stem}").returncode == 0
    with serve_with_control(*paths) as (_, control):
        assert net("challenge", "--control", control.path, "--card", 1)["sqn"] == 352
        assert_refused(vusim("net", "challenge", "--control", control.path), "name one")
        assert control("deconceal", suci=CLEAR)["imsi"] == IMSI


def test_no_verb_changes_the_card_or_is_an_event():
    with serve_with_control() as (_, control), connect(control.path) as watcher:
        before = control("get", show_secrets=True), control.get("EF.SUCI_Calc_Info")
        watcher("watch")
        control("challenge", sqn=6400)
        control("resync", rand=RAND, auts=milenage(6400).auts)
        control("suci-key")
        control("deconceal", suci=CLEAR)
        assert watcher("sync") == {"ok": True}
        assert (control("get", show_secrets=True), control.get("EF.SUCI_Calc_Info")) == before


def test_a_card_file_is_only_read(tmp_path):
    path = tmp_path / "my.card"
    assert vusim("create", path).returncode == 0
    before = path.read_bytes()
    net("challenge", path)
    assert (os.listdir(tmp_path), path.read_bytes()) == (["my.card"], before)


def test_printing_one_member():
    asked = "net", "--rand", RAND, "challenge", "--print"
    assert vusim(*asked, "apdu").stdout == milenage(32).command + "00\n"
    assert vusim(*asked, "sqn").stdout == "32\n"
    assert_refused(vusim(*asked, "res"), "no 'res'", "rand, autn, xres")


def test_a_value_from_a_file(tmp_path):
    (tmp_path / "rand").write_bytes(f"{RAND}\r\n".encode("utf-16"))
    assert net("challenge", "--rand", f"@{tmp_path}/rand")["rand"] == RAND
    assert net("challenge", "--rand", "@-", input=RAND + "\n")["rand"] == RAND
    assert_refused(vusim("net", "challenge", "--rand", f"@{tmp_path}/none"), "No such file")


def test_each_option_of_the_help_is_known():
    for option in options_of("net"):
        assert "unknown option" not in vusim("net", option).stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "give a verb"),
        ("status", "expected one of challenge, resync"),
        ("challenge --auts 00", "challenge takes no --auts"),
        ("challenge --bad", "unknown option"),
        ("challenge --sqn 1 --sqn 2", "--sqn only once"),
        ("challenge k=00", "goes after --set"),
        ("challenge usim usim", "too many"),
        ("challenge usim --profile usim", "in one way"),
        ("challenge usim --control socket", "in one way"),
        ("challenge --card 1", "--card needs --control"),
        ("challenge --json --print sqn", "not both"),
        ("resync --rand 00", "resync needs --auts"),
        ("deconceal usim --suci 00", "needs no card"),
    ],
)
def test_wrong_usage(line, cause):
    assert_refused(vusim("net", *line.split()), cause, status=2)
