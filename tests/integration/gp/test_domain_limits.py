"""The ISD meets what it did not install, failed writes, and a locked card."""

import json

import pytest

from helpers import cap, gp
from helpers.building import WALLET, succeed
from helpers.ota import KEYS, USIM_TAR, Security, tlv
from helpers.remote import Terminal, select
from helpers.support import ROOT, USIM, VERIFY_ADM, lv, rows, settings, vusim

NATIVE, NOTEPAD, PURSE = "F0767573696D", "F06E6F7465706164", "F077616C6C6574"
PACKAGE, FIRST, SECOND = "F00000000A", "F00000000B01", "F00000000B02"
ISD_TAR = "000000"
ALL_KEYS = settings(**KEYS, **gp.some_keys(version=0x30).settings("03"))


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    folder, options = tmp_path_factory.mktemp("plugins"), []
    for source in WALLET, ROOT / "examples" / "applet" / "notepad.c":
        output = folder / f"{source.stem}.so"
        succeed("cc", "-shared", "-fPIC", "-I", ROOT / "sim" / "include", source, "-o", output)
        options += ["--applet", output]
    return options


@pytest.fixture
def start(card, tmp_path):
    """Gives a card, whose `notes` function returns its trace."""

    def served(*args):
        trace = tmp_path / "trace"
        with trace.open("w") as output:
            started = card(*args, "--trace", stderr=output)
        started.notes = trace.read_text
        return started

    return served


def issuer(card):
    host = gp.Host(gp.over(card))
    host.select()
    return host.open(gp.some_keys(version=0x30))


def expanded(*commands):
    return tlv("AA", "".join(tlv("22", command) for command in commands))


def test_a_plain_applet_is_deleted_for_good_and_its_module_stays(start, plugins, tmp_path):
    path, select_purse = tmp_path / "a.card", "00A4040C" + lv(PURSE)
    assert vusim("create", path, *ALL_KEYS).returncode == 0
    card = start(path, *plugins)
    card.ok("0070000101", "01A4040C" + lv(PURSE))
    assert any(name.startswith("applet.wallet.") for name in rows(path))
    host = issuer(card)
    assert host.send(gp.delete(PURSE)).sw == "6985"
    assert "the wallet applet cannot be deleted while a logical channel" in card.notes()
    card.ok("00708001")
    host.ok(gp.set_status(gp.APPLICATIONS, 0x80, PURSE), gp.delete(PURSE))
    assert host.send(gp.delete(PURSE)).sw == "6A88"
    card.close()

    card = start(path, *plugins)
    assert card.send(select_purse).sw == "6A82"
    assert f"DELETE has removed the applet {PURSE}" in card.notes()
    assert not any(name.startswith(("applet.wallet.", "locked_aids")) for name in rows(path))
    assert json.loads(vusim("show", path, "--json").stdout)["deleted_applets"] == [PURSE]
    host = issuer(card)
    assert PURSE not in host.status(gp.APPLICATIONS)
    host.ok(gp.install(NATIVE, PURSE))
    card.ok(select_purse)


def test_get_status_has_the_menu_entries_of_a_locked_instance_too(start, plugins):
    """TS 102 226 §8.2.1.6.1: the second instance takes position 1, and moves the first."""
    host = issuer(start(*ALL_KEYS, *plugins))
    for aid, place in (FIRST, (0, 0)), (SECOND, (1, 7)):
        host.ok(gp.install(NATIVE, NOTEPAD, aid, parameters="41", system=gp.uicc_toolkit([place])))
    host.ok(gp.set_status(gp.APPLICATIONS, 0x80, FIRST))
    listed = host.status(gp.APPLICATIONS) | host.status(gp.ISD)
    menus = [listed[aid].objects[0xEA] for aid in (FIRST, SECOND, gp.ISD_AID)]
    assert menus == ["8003028001", "8003010701", "8000"]
    assert 0xEA not in host.status(gp.LOAD_FILES)[NATIVE].objects


def test_a_packet_unlocks_a_locked_card(start):
    terminal = Terminal(start(*ALL_KEYS))
    assert terminal.run(gp.set_status(gp.ISD, 0x7F) + "00", ISD_TAR) == "019000"
    assert terminal.card.send(USIM).sw == "6A81"
    assert terminal.packet(select("6F46"), USIM_TAR).por.status == 0x09
    assert terminal.run(gp.install_for_load(PACKAGE)[:-2], ISD_TAR) == "016A81"
    assert terminal.card.send("80C2000009D30782020181900101").sw == "6A81"
    terminal.card.reset()
    assert terminal.run(gp.set_status(gp.ISD, 0x0F) + "00", ISD_TAR) == "019000"
    terminal.card.ok(USIM)


def test_a_load_does_not_go_on_from_a_packet_that_was_undone(start, profile):
    fault = profile("faults: [{action: fail_commit, times: 1}]")
    terminal = Terminal(start(*fault, *ALL_KEYS))
    assert terminal.packet(gp.install_for_load(PACKAGE)[:-2], ISD_TAR).sw == "6581"
    (block,) = gp.load(cap.load_file(PACKAGE))
    assert terminal.run(block[:-2], ISD_TAR) == "016985"


def test_store_data_does_not_go_on_past_a_block_that_was_lost(start, profile):
    host = issuer(
        start(*profile("faults: [{action: fail_commit, command: STORE DATA, times: 1}]"), *ALL_KEYS)
    )
    first, second = gp.store_data("4201AA4501BB", size=3)
    assert [host.send(first).sw, host.send(second).sw] == ["6581", "6A86"]


def test_a_trace_masks_put_key_in_a_packet_that_has_not_run(start):
    terminal = Terminal(start(*ALL_KEYS))
    for count in 1, 6:  # The longer packet has two segments.
        script = expanded(gp.apdu(0xD8, 0, 0x81, "02" + f"8010{'C5' * 16}03000000" * count))
        assert terminal.packet(script, ISD_TAR, Security("0001")).por.status == 0x0A
    assert "OTA segment 1 of 2" in terminal.card.notes()
    assert "C5C5" not in terminal.card.notes().upper().replace(" ", "")


def test_a_command_of_the_wrong_case_has_a_note(start):
    card = start(*ALL_KEYS)
    gp.Host(gp.over(card)).select()
    assert card.send("80F0800F05").sw == "6700"
    assert "do not suit this instruction, which is of case 3" in card.notes()


@pytest.mark.parametrize(("aid", "owner"), [(gp.ISD_AID, "a security domain"), (NATIVE, "an inst")])
def test_create_file_takes_no_aid_of_the_domain(start, aid, owner):
    card = start()
    template = f"8202782183027FAA84{lv(aid)}8A0105AB0580017F900081020100C603900100"
    card.ok(VERIFY_ADM)
    assert card.send("00E00000" + lv(tlv("62", template))).sw == "6A8A"
    assert f"the DF name {aid} is already the AID of {owner}" in card.notes()


def test_settings_give_no_aid_twice(profile, tmp_path):
    adf = f"files: {{ADF.MINE: {{structure: df, aid: {FIRST}}}}}"
    loaded = profile(f"load_files: {{{PACKAGE}: {{size: 1}}}}\n{adf}")
    for aid, owner in (FIRST, "ADF.MINE"), (NATIVE, "a load file"), (PACKAGE, "a load file"):
        result = vusim("create", tmp_path / "a.card", *loaded, *settings(isd_aid=aid))
        assert f"isd_aid is also the AID of {owner}" in result.stderr

    profile(f"applets: {{{FIRST}: {{module: {NOTEPAD}}}}}", "base.yaml")
    later = profile(f"extends: base.yaml\n{adf}")
    result = vusim("create", tmp_path / "a.card", *later)
    assert f"applets: {FIRST}: the AID is also that of ADF.MINE" in result.stderr
