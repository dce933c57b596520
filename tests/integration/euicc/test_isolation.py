"""A profile reaches neither another profile nor the chip, whose ISD-R has keys of its own."""

import pytest
import yaml

from helpers import gp, ota
from helpers.remote import Terminal, rename, select
from helpers.rsp import Lpa, tlv
from helpers.rsp.cards import AIDS, FIRST, IMSIS, SECOND, enabled, entry, euicc, imsi_of
from helpers.rsp.lpa import ISD_R
from helpers.support import USIM, VERIFY_ADM, lv, vusim

ARA_M = "A00000015141434C00"
CHIP_KEYS = gp.some_keys(32, version=50)
CARD_LOCKED, TERMINATED = 0x7F, 0xFF


@pytest.fixture
def guarded(card, profile):
    """Gives an eUICC whose first profile, which is enabled, has keys for its ISD and for OTA."""
    first = entry(0, gp.KEYS.settings("03") | {"isd_key_version": 48} | ota.KEYS, enabled=True)
    return card(*profile(euicc(first, entry(1), settings=CHIP_KEYS.settings("03"))))


def host_of(card, aid="", keys=gp.KEYS, level=gp.C_MAC):
    host = gp.Host(gp.over(card))
    host.select(aid)
    return host.open(keys, level)


def select_status(card, aid):
    return card.send("00A4040C" + lv(aid)).sw


def test_a_profiles_isd_cannot_see_or_touch_the_chip(guarded):
    host = host_of(guarded)
    listed = [*host.status(gp.APPLICATIONS), host.ok(gp.get_data(0x2F00))]
    assert ARA_M in listed
    assert "A000000559" not in "".join(listed)
    package = next(iter(host.status(gp.LOAD_FILES)))
    for aid in ISD_R, *AIDS:
        assert host.send(gp.delete(aid)).sw == "6A88"
        assert host.send(gp.set_status(gp.APPLICATIONS, gp.LOCKED, aid)).sw == "6A88"
        assert host.send(gp.personalize(aid)).sw == "6A88"
        assert host.send(gp.install(package, ARA_M, aid)).sw == "6A80"
        assert host.send(gp.install_for_load(aid)).sw == "6985"
    host.ok(gp.install(package, ARA_M, "F000000001"))

    def create_adf(aid):
        fcp = f"8202782183027FF984{lv(aid)}8A0105AB0580017F900081020100C603900100"
        return guarded.send("00E00000" + lv("62" + lv(fcp))).sw

    guarded.ok("00A4000C023F00", VERIFY_ADM)
    assert [create_adf(aid) for aid in (ISD_R, AIDS[1], "F000000002")] == ["6A8A", "6A8A", "9000"]


def test_a_profile_that_comes_with_the_chips_aids_hides_nothing(card, profile):
    applets = {AIDS[1]: {"module": "ARA-M"}, "F000000001": {"module": "ARA-M"}}
    first = entry(0, {"isd_aid": ISD_R}, profile={"extends": "usim", "applets": applets})
    opened = card(*profile(euicc(first, entry(1))))
    lpa = Lpa(opened.send)
    lpa.enable(FIRST)
    assert [select_status(opened, aid) for aid in applets] == ["6A82", "9000"]
    lpa.enable(SECOND)
    assert select_status(opened, "F000000001") == "6A82"


@pytest.mark.parametrize("state", [CARD_LOCKED, TERMINATED, "MF"])
def test_a_dead_profile_does_not_shut_out_the_lpa(guarded, state):
    if state == "MF":
        guarded.ok(VERIFY_ADM, "00FE0000")
    else:
        host_of(guarded).ok(gp.set_status(gp.ISD, state))
    guarded.reset()
    refused = guarded.send(USIM).sw
    assert refused in ("6A81", "6D00")
    host = host_of(guarded, ISD_R, CHIP_KEYS)
    host.ok(host.put_key(gp.some_keys(version=42)))
    lpa = Lpa(guarded.send)
    lpa.enable(SECOND)
    assert imsi_of(guarded) == IMSIS[1]
    lpa.enable(FIRST)
    assert guarded.send(USIM).sw == refused


def test_a_default_selected_applet_belongs_to_its_profile(guarded):
    host = host_of(guarded)
    package = next(iter(host.status(gp.LOAD_FILES)))
    host.ok(gp.install(package, ARA_M, "F000000001", privileges="04"))
    guarded.reset()
    lpa, all_rules = Lpa(guarded.send), "80CAFF4000"
    for iccid, is_selected in (SECOND, False), (FIRST, True):
        lpa.enable(iccid)
        assert (guarded.send(all_rules).sw == "9000") == is_selected


def test_the_isd_and_the_ara_m_come_only_with_a_profile(guarded):
    assert [select_status(guarded, aid) for aid in (gp.ISD_AID, ARA_M)] == ["9000", "9000"]
    Lpa(guarded.send).disable(FIRST)
    for aid in gp.ISD_AID, ARA_M, AIDS[0], "A0000000871002":
        assert select_status(guarded, aid) == "6A82"


def test_ota_keys_and_files_stay_with_their_profile(guarded):
    terminal, lpa = Terminal(guarded, offers=None), Lpa(guarded.send)
    terminal.run(rename("X"))
    assert terminal.run(select("3F00") + "00A4040C" + lv(ISD_R))[2:6] != "9000"
    first, *rest = ota.downloads(ota.USUAL.packet(ota.USIM_TAR, rename("Y") * 12, 3))
    terminal.download(first)
    lpa.enable(SECOND)
    terminal.packet(rename("Z"), counter=9)
    assert terminal.name() == "v"
    lpa.enable(FIRST)
    for segment in rest:
        terminal.download(segment)
    assert terminal.name() == "X"
    for segment in first, *rest:
        terminal.download(segment)
    assert terminal.name() == "Y"


def test_scp03_on_the_isd_r(guarded):
    host = gp.Host(gp.over(guarded))
    for aid, wrong in ("", CHIP_KEYS), (ISD_R, gp.KEYS):
        host.select(aid)
        host.initialize(wrong)
        assert not host.scp.card_is_genuine
    host.select(ISD_R)
    assert host.send(gp.get_status(gp.APPLICATIONS)).sw == "6982"

    guarded.ok("0070000001")
    of_profile = gp.Host(gp.over(guarded), channel=1)
    of_profile.select()
    of_profile.open()
    host.open(CHIP_KEYS, level=0x33)
    added = gp.some_keys(version=42)
    host.ok(host.put_key(added))
    assert host.ok(gp.get_data(0x42)) == "420489001010"

    def states():
        return {aid: each.life_cycle for aid, each in host.status(gp.APPLICATIONS).items()}

    assert states() == {ISD_R: 0x0F, AIDS[0]: 0x3F, AIDS[1]: 0x1F}
    enable = tlv(0xBF31, tlv(0xA0, tlv(0x4F, bytes.fromhex(AIDS[1]))), tlv(0x81, False))
    assert host.ok(gp.apdu(0xE2, 0x91, 0, enable.hex())) == "BF3103800100"
    assert states() == {ISD_R: 0x0F, AIDS[0]: 0x1F, AIDS[1]: 0x3F}
    assert of_profile.send(gp.get_status(gp.ISD)).sw == "6882"
    assert host.send(gp.delete(AIDS[0])).sw == "6985"

    host.open(added, version=42).ok(gp.delete_keys(50))
    assert host.initialize(CHIP_KEYS, version=50).sw == "6A88"
    assert enabled(Lpa(guarded.send)) == [SECOND]


def test_an_export_keeps_the_two_key_sets_apart(profile):
    text = euicc(entry(0, gp.KEYS.settings("02"), enabled=True), settings=CHIP_KEYS.settings("03"))
    exported = yaml.safe_load(vusim("export", *profile(text), "--show-secrets").stdout)
    assert exported["settings"]["isd_enc"] == CHIP_KEYS.enc
    assert [name for name in exported["objects"] if name.startswith("isd")] == []
    assert exported["esim_profiles"][0]["profile"]["settings"]["isd_enc"] == gp.KEYS.enc


def test_the_ecasd_can_be_selected_and_tells_nothing(guarded, card):
    selection = "00A4040C10A0000005591010FFFFFFFF8900000200"
    for euicc_card in guarded, card("--profile", "euicc"):
        assert euicc_card.send(selection).sw == "9000"
        for command in "80E2910006BF3E035C015A", "80CA00E000", "8050000008" + "00" * 8:
            assert euicc_card.send(command).sw in ("6985", "6D00")
    assert card().send(selection).sw == "6A82"


def test_the_isd_r_has_no_load_files_whatever_the_tag_list(guarded):
    """pySim's cases expect these answers of a sysmoEUICC1. The tag list lacks its last byte."""
    host = host_of(guarded, ISD_R, CHIP_KEYS)
    assert host.send("80F220020A4F0212345C054F9F70C5").sw == "6A88"
    assert host.send("80F22002").sw == "6A80"
