"""A USIM whose SUPI is no IMSI: TS 31.102 Annex N, with the card of TS 31.121 §4.10."""

import json

import pytest

from helpers import saip
from helpers.cat import Handset, objects
from helpers.inputs import dumps
from helpers.network import milenage
from helpers.remote import rename, select
from helpers.support import IMSI, USIM, VERIFY_ADM, VERIFY_PIN, lv, settings, tlvs, vusim

AID = "A000000087100BFFFFFFFF8917100000"
SELECT = "00A4040C07" + AID[:14]
USER, REALM = "00-00-5E-00-53-00", "5gc.mnc012.mcc345.3gppnetwork.org"
SUPI = "82" + lv(f"{USER}@{REALM}".encode().hex())

SOLE = f"""
services: {{124: true, 125: true, 130: true}}
files:
  ADF.USIM: {{aid: {AID}}}
  ADF.USIM/EF.IMSI: {{remove: true}}
  ADF.USIM/DF.5GS/EF.SUPI_NAI: {{content: '{SUPI}'}}
"""

# EF.DIR lists the USIM without an IMSI first.
BOTH = f"""
extends: empty
files:
  EF.DIR: {{id: 2F00, structure: linear, record_length: 38, records: 2, access: {{read: ALW}}}}
  ADF.SNPN: {{structure: df, aid: {AID}}}
  ADF.SNPN/EF.SPN: {{id: 6F46, structure: transparent, size: 17, content: 00..00}}
  ADF.USIM: {{structure: df, aid: A0000000871002}}
  ADF.USIM/EF.SPN: {{id: 6F46, structure: transparent, size: 17, content: 11..11}}
  ADF.USIM/EF.IMSI: {{id: 6F07, structure: transparent, size: 9, access: {{read: PIN}}}}
"""


@pytest.mark.parametrize("code", ["100B", "1008"], ids=["non-IMSI", "USIM-INI"])
def test_it_authenticates(card, profile, code):
    c = card(*profile(SOLE.replace("100B", code)), *settings(pin1_enabled="true"))
    vector = milenage(32)
    c.ok(SELECT.replace("100B", code))
    assert c.send(vector.command).sw == "6982"
    assert c.ok(VERIFY_PIN, vector.command).startswith(vector.keys)
    assert c.ok(vector.command) == "DC" + lv(vector.auts)


def test_a_usim_rn_does_not_authenticate_in_the_clear(card, profile):
    """Annex L.3"""
    c = card(*profile(SOLE.replace("100B", "1009")))
    c.ok(SELECT.replace("100B", "1009"))
    assert c.send(milenage(32).command).sw == "6985"


def test_it_gives_its_identity(card, profile):
    """The null scheme for a global cable identifier: TS 23.003 §28.15.5"""
    suci = tlvs(card(*profile(SOLE)).ok(SELECT, "8078000100"))[0xA1]
    assert bytes.fromhex(suci[2:]).decode() == f"type3.rid0.schid0.userid{USER}@{REALM}"


def test_its_session_excludes_class_a0(card, profile):
    """TS 31.101 §4.1"""
    c = card(*profile(SOLE))
    c.ok("0070000001", "01" + SELECT[2:])
    assert c.send("A0A40000023F00").sw == "6E00"


def test_the_modem_selects_it(modem, profile):
    at = modem(*profile(SOLE))
    assert (at("+CPIN?"), at.error("+CIMI")) == (["+CPIN: READY"], 22)
    assert AID in at.csim("80F2000112")


def test_it_is_managed_over_the_air(ota_terminal, profile):
    terminal = ota_terminal(*profile(SOLE))
    outcome = terminal.packet(rename("A"))
    assert (outcome.por.status, outcome.por.data) == (0, "029000")
    assert (0x92, "013F007FFF6F46") in objects(outcome.commands[0])
    assert terminal.card.ok(SELECT, select("6F46"), "00B0000101") == "41"


def test_beside_one_with_an_imsi_it_comes_second(modem, ota_terminal, profile):
    arguments = *profile(BOTH), *settings(imsi=IMSI)
    assert modem(*arguments)("+CIMI") == [IMSI]
    terminal = ota_terminal(*arguments)
    assert terminal.run(select("6F46") + "00B0000001") == "02900011"


def test_beside_one_with_an_imsi_it_is_not_7fff(card, profile):
    c = card(*profile(BOTH), "--set", "7FFF/6F46=22")
    read = VERIFY_ADM, select("6F46"), "00B0000001"
    assert [c.ok(each, *read) for each in (USIM, SELECT)] == ["22", "00"]


def test_7fff_names_it(card, profile):
    c = card(*profile(SOLE), "--set", "7FFF/6F46=0041")
    assert c.ok(SELECT, select("6F46"), "00B0000002") == "0041"


def test_a_refresh_of_its_files_needs_no_aid(card, profile):
    """TS 102 223 §6.4.7"""
    menu = "toolkit: {start: [{command: refresh, mode: file_change, files: 7FFF/6F46}]}"
    handset = Handset(card(*profile(SOLE + menu)))
    handset.start()
    assert objects(handset.drain()[0])[2:] == [(0x92, "013F007FFF6F46")]


@pytest.fixture
def cloned(clone, tmp_path):
    """A card file from a dump in which the ADF has pySim's name for it"""
    adf = dumps.ef(dumps.MF, "ADF.USIM-non-IMSI", AID[:14], dumps.df("", aid=AID))
    files = [
        dumps.ef(adf, name, fid, dumps.transparent(fid, size), "5A" * size)
        for name, fid, size in [
            ("EF.Keys", "6F08", 33),
            ("EF.SPN", "6F46", 17),
            ("EF.UST", "6F38", 4),
        ]
    ]
    clone(dumps.export(dumps.MF, adf, *files))[0].close()
    return tmp_path / "clone0.card"


def test_the_catalogue_knows_the_files_of_a_clone(cloned):
    assert "5A" * 33 not in vusim("export", cloned).stdout
    findings = json.loads(vusim("check", cloned, "--json").stdout)
    assert "EF.ECC" in json.dumps(findings)  # which is mandatory


def test_settings_reach_a_clone(cloned, card):
    result = vusim("set", cloned, "spn=Lab", "service.1=true")
    assert result.returncode == 0, result.stderr
    assert "Lab" in vusim("show", cloned).stdout
    c = card(cloned)
    assert c.ok(SELECT, select("6F46"), "00B0000103") == b"Lab".hex().upper()
    assert c.ok(select("6F38"), "00B0000001") == "5B"


def test_an_esim_profile_with_it_authenticates(card, tmp_path):
    package = saip.START + saip.usim(aid=AID) + saip.aka(saip.algorithm()) + saip.END
    (tmp_path / "profile.der").write_bytes(bytes.fromhex(package))
    vector = milenage(32)
    assert (
        card("--profile", tmp_path / "profile.der")
        .ok(SELECT, vector.command)
        .startswith(vector.keys)
    )


def test_a_gap_in_its_suci_files_is_warned_of(profile, tmp_path):
    empty = "  ADF.USIM/DF.5GS/EF.Routing_Indicator: {content: FFFFFFFF}"
    result = vusim("create", tmp_path / "card", *profile(SOLE + empty))
    assert "EF.Routing_Indicator is empty" in result.stderr
