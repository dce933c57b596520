"""The configurations of UERANSIM, srsUE and OAI as profiles."""

import pytest

from helpers.control_client import serve_with_control
from helpers.inputs.subscriber_files import (
    IMSI,
    OAI,
    OAI_LTE,
    OAI_YAML,
    OTHER_IMSI,
    OTHER_KEY,
    SRSUE,
    UE_FILES,
    UERANSIM,
    assert_subscriber,
    shown,
)
from helpers.milenage_set import KI, OP, OP_C, RAND
from helpers.network import umts, xor
from helpers.suci import KEY_A, KEY_B
from helpers.support import USIM, assert_refused, lv, pin, settings, vusim

DF_5GS = "00A4000C025FC0"
FORMS = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "lower case": lambda text: text.lower().encode(),
    "capitals": lambda text: text.upper().encode(),
    "padded": lambda text: "".join(f"  {line} \n\n" for line in text.splitlines()).encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", UE_FILES)
def test_the_subscriber(card, tmp_path, name, form):
    (tmp_path / "ue").write_bytes(FORMS[form](UE_FILES[name]))
    assert_subscriber(card("--profile", tmp_path / "ue"))


@pytest.mark.parametrize("name", UE_FILES)
def test_wherever_a_profile_is_taken(card, profile, tmp_path, name):
    arguments = profile(UE_FILES[name], "ue")
    assert_subscriber(card(*profile("extends: ue")))

    path = tmp_path / "a.card"
    assert vusim("create", path, *settings(algorithm="xor", iccid="8912345678")).returncode == 0
    assert vusim("set", path, *arguments).returncode == 0
    assert shown(path)["iccid"] == "8912345678"
    assert_subscriber(card(path))

    with serve_with_control(tmp_path / "ue") as (_, control):
        assert control.get("k", card=IMSI, show_secrets=True) == KI


@pytest.mark.parametrize(
    ("name", "unused"),
    [
        ("ueransim", "amf, imei, gnbSearchList, sessions"),
        ("srsue", "mode, imei"),
        ("oai", "sqn, pdu_sessions"),
        ("lte", "IMEI, FPLMN_LIST"),
    ],
)
def test_the_keys_that_are_left_are_named(profile, name, unused):
    (note,) = shown(*profile(UE_FILES[name]))["notes"].splitlines()
    assert note.endswith("these keys are not used: " + unused)


@pytest.mark.parametrize(
    "text",
    [
        UERANSIM.replace(OP_C, OP).replace("'OPC'", "'OP'"),
        SRSUE.replace(f"opc  = {OP_C}", f"op = {OP}"),
        f"usim.imsi = {IMSI}\nusim.k = {KI}\nusim.op = {OP}\n",
    ],
    ids=["ueransim", "srsue", "srsue without sections"],
)
def test_op(card, profile, text):
    assert_subscriber(card(*profile(text)))


@pytest.mark.parametrize(
    "text",
    [
        UERANSIM.replace("mnc: '70'", "mnc: 700"),
        OAI.replace("sqn =", "nmc_size = 3; sqn ="),
        OAI_LTE.replace('"99970"', '"999700"').replace(IMSI[5:], IMSI[6:]),
    ],
    ids=["ueransim", "oai", "lte"],
)
def test_the_length_of_the_mnc(profile, text):
    assert shown(*profile(text))["home_network"] == "999-700"


def test_oai_and_an_mcc_with_three_digits(profile):
    found = shown(*profile(OAI.replace(IMSI, "310410000000007")))
    assert found["home_network"] == "310-410"
    assert "nmc_size = 3" in found["notes"]


def test_ueransims_access_control(card, profile):
    """TS 31.102 §4.2.15 and §4.4.11.7"""
    c = card(*profile(UERANSIM))
    assert c.ok(USIM, "00B0860002") == "8808"
    assert c.ok(DF_5GS, "00B0860004") == "02000000"


def oai_suci(scheme, key):
    keys = f'protection_scheme = {scheme}; home_network_public_key = "{key}";'
    return OAI.replace(
        "sqn =", f'{keys} home_network_public_key_id = 7; routing_indicator = "0012";x='
    )


def ueransim_suci(scheme, key):
    return UERANSIM.replace("Scheme: 0", f"Scheme: {scheme}").replace(KEY_A.lower(), key)


@pytest.mark.parametrize("write", [oai_suci, ueransim_suci])
@pytest.mark.parametrize(("scheme", "key"), [(0, KEY_A), (1, KEY_A), (2, KEY_B)], ids="0AB")
def test_the_suci(card, profile, write, scheme, key):
    """TS 31.102 §4.4.11.8, and TS 24.501 §9.11.3.4"""
    c = card(*profile(write(scheme, key)))
    suci = c.ok(USIM, "8078000100")
    assert suci[4:].startswith(f"0199F90700210{scheme}" + ("07" if scheme else "00"))
    schemes = f"A0020{scheme}0{min(scheme, 1)}"
    assert c.ok(DF_5GS, "00B0870000").startswith(schemes + "A1" + lv("80010781" + lv(key)))


def test_a_card_file_without_5g(card, profile, tmp_path):
    path = tmp_path / "a.card"
    assert vusim("create", path, *profile("files: {DF.5GS: {remove: true}}")).returncode == 0
    result = vusim("set", path, *profile(UERANSIM))
    assert "not used: protectionScheme, homeNetworkPublicKey," in result.stderr
    assert shown(path)["imsi"] == IMSI


@pytest.mark.parametrize("text", [SRSUE, OAI_LTE], ids=["srsue", "lte"])
def test_the_pin(card, profile, text):
    card(*profile(text)).ok("0028000108" + pin("0012"))


def test_srsue_with_xor(card, profile):
    """TS 34.108 §8.1.2"""
    arguments = profile(SRSUE.replace("= milenage", "= xor"))
    xdout, sqn_amf = xor(KI, RAND), "000000001234" + "9001"
    autn = xor(sqn_amf, xdout[6:18] + "0000") + xor(xdout[:16], sqn_amf)
    assert card(*arguments).ok(USIM, umts(RAND, autn)).startswith("DB" + lv(xdout))
    assert "not used: mode, opc" in shown(*arguments)["notes"]


def test_srsue_with_a_reader_has_no_subscriber(profile):
    notes = shown(*profile("[usim]\nmode = pcsc\n"))["notes"]
    assert all(words in notes for words in ("no IMSI", "no key", "no OPc"))


def test_oais_defaults(profile):
    """They stand in OAI's usim_interface.c."""
    arguments = profile(f'@include "more.conf"\nuicc0 = {{ imsi = "{IMSI}"; }}')
    exported = vusim("export", "--show-secrets", *arguments)
    assert "FEC86BA6EB707ED08905757B1BB44B8F" in exported.stdout
    assert "C42449363BBAD02B66D16BC975D77CC1" in exported.stdout
    assert all(words in exported.stderr for words in ("no key, so", "no opc, so", "@include"))


def test_a_title_makes_no_configuration(card, profile):
    assert_subscriber(card(*profile(f"[USIM]\nIMSI,Ki,OPc\n{IMSI},{KI},{OP_C}\n")))


def second(text):
    other = text.replace(IMSI[5:], OTHER_IMSI[5:]).replace(KI, OTHER_KEY)
    return other.replace("uicc0", "uicc1").replace("UE0", "UE1").replace("PLMN:", "X:")


@pytest.mark.parametrize(
    "text",
    [second(OAI_LTE) + OAI_LTE, second(OAI_YAML).replace("thread", "other") + OAI_YAML],
    ids=["lte", "nr"],
)
def test_several_ues(card, profile, text):
    arguments = profile(text, "ue.conf")
    assert_subscriber(card(*arguments, *settings(imsi=IMSI)))
    assert_refused(vusim("apdu", *arguments), "ue.conf: ", "several", "--set imsi=")
    assert_refused(vusim("apdu", *arguments, *settings(imsi="999701")), "no UE has")
    with serve_with_control(arguments[1]) as (_, control):
        assert [c["name"] for c in control("status")["cards"]] == [OTHER_IMSI, IMSI]
        assert control.get("iccid", card=0) != control.get("iccid", card=1)

    twice = profile(text.replace(OTHER_IMSI[5:], IMSI[5:]))
    assert_refused(vusim("apdu", *twice, *settings(imsi=IMSI)), "both have", "differ")


@pytest.mark.parametrize("name", UE_FILES)
def test_a_template_that_set_fills(card, profile, name):
    text = UE_FILES[name].replace(IMSI[5:], "UE_IMSI").replace(OP_C, "UE_OPC")
    assert_subscriber(card(*profile(text), *settings(imsi=IMSI, opc=OP_C)))


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (UERANSIM, KI, KI[1:], ":10: key: expected 32 hex digits"),
        (UERANSIM, "imsi-", "nai-", ":2: supi: expected imsi-"),
        (UERANSIM, "'70'", "7", ":4: mnc: expected 2 to 3 digits"),
        (UERANSIM, "'OPC'", "OPP", ":12: opType: expected OP or OPC"),
        (UERANSIM, "opType: 'OPC'", "", "opType: expected OP or OPC"),
        (UERANSIM, "Scheme: 0", "Scheme: 2", ":6: homeNetworkPublicKey: expected 66"),
        (UERANSIM, "Scheme: 0", "Scheme: 3", ":5: protectionScheme: expected a number from 0 to 2"),
        (UERANSIM, "'0012'", "12345", ":8: routingIndicator: expected 1 to 4 digits"),
        (UERANSIM, "Class: 3", "Class: 10", ":21: uacAcc.normalClass: "),
        (UERANSIM, "mcc: '999'", "mcc: a: b", ":3: "),
        (SRSUE, "= milenage", "= tuak", ":9: algo: expected milenage or xor"),
        (SRSUE, "reader =", f"op = {OP}", ":15: op: the file has opc too"),
        (SRSUE, "#imsi", "imsi", ":13: imsi: it is given twice"),
        (SRSUE, "k    =", "k", ":11: expected 'name = value'"),
        (OAI, OP_C, "12", ":7: opc: expected 32 hex digits"),
        (OAI, "# imsi", "imsi", ":5: uicc0: imsi: it is given twice"),
        (OAI, "[1, 2]; };", "[1, 2];", "closing brace"),
        (OAI, "[1, 2]", '"', "closing quote"),
        (OAI, "[1, 2]", "(" * 99, "nested too deeply"),
        (OAI_LTE, '"99970"', '"999"', ":11: HPLMN: expected 5 to 6 digits"),
    ],
    ids=lambda value: value[:16],
)
def test_a_mistake_is_named(profile, text, old, new, words):
    result = vusim("apdu", *profile(text.replace(old, new), "ue.conf"))
    assert_refused(result, words)
    assert result.stderr.count("ue.conf") == 1
    assert KI[1:12] not in result.stderr.upper()
