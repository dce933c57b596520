"""The AT commands that read and write files, and those that pass APDUs on."""

import pytest

from helpers.at_client import crsm, only_service
from helpers.clients import acceptance, auc_gen, authenticate
from helpers.support import IMSI, SIM_2G, USIM, VERIFY_ADM, lv, settings, tlvs

CODED_IMSI = "080910101032547608"
ISIM = "A0000000871004"


def fcp(answer):
    assert answer.endswith("9000")
    return tlvs(tlvs(answer[:-4])[0x62])


@pytest.mark.parametrize("card", [(), SIM_2G, settings(protocol="t1")], ids=["usim", "sim", "t1"])
def test_identities_and_reads(modem, card):
    at = modem(*card, *settings(iccid="8988211000000000010", msisdn="+4930123456"))
    assert at("+CIMI;+CNUM") == [IMSI, '+CNUM: "","+4930123456",145']
    for name in "+CCID", "+ICCID", "+QCCID", "#CCID":
        assert at(name) == [f"{name}: 8988211000000000010"]
    assert at("+CICCID") == ["8988211000000000010"]
    for length in 0, 9, 256:
        assert crsm(at, f"176,28423,0,0,{length}") == CODED_IMSI + "9000"
    assert crsm(at, "176,12258,0,1,2") == "88129000"
    assert crsm(at, "178,28474,1,4,34") == "FF" * 34 + "9000"  # EF.ADN, in DF.TELECOM
    assert crsm(at, '214,28542,0,1,2,"ABcd"') == "9000"
    assert crsm(at, "176,28542,0,0,4") == "FFABCDFF9000"


def test_the_short_imsi_of_a_conformance_card(modem):
    """TS 31.121 §4.1.1.1"""
    assert modem("--profile", "ts31121-default")("+CIMI") == ["2460813579"]


@pytest.mark.parametrize(
    ("parameters", "found"),
    [
        ("16128", "3F00"),
        ("12032", "2F00"),
        ("28423,0,0,15", "6F07"),
        ("28423,0,0,255,", "6F07"),
        ("20272", "4F30"),
        ("20231", "4F07"),
        ('28423,0,0,0,,"7FFF"', "6F07"),
        ('28423,0,0,0,"","3F007FFF6F07"', "6F07"),
        ('12258,0,0,0,,"3F00"', "2FE2"),
        ("20272,0,0,0,,7F105F3A", "4F30"),
        ('28590,0,0,0,,"3F007F20"', "6FAE"),
    ],
)
def test_finding_a_file(modem, parameters, found):
    assert fcp(crsm(modem(), f"192,{parameters}"))[0x83] == found


def test_the_cards_refusals_are_status_words(modem):
    at = modem()
    assert crsm(at, "192,28590") == "6A82"  # EF.Phase would make oFono take it for a SIM
    assert crsm(at, '176,28423,0,0,9,,"7F10"') == "6A82"
    assert crsm(at, "176,28599,0,0,15") == "6981"
    assert crsm(at, '214,28423,0,0,1,"00"') == "6982"
    assert at.csim(VERIFY_ADM) == crsm(at, '214,28423,0,8,1,"18"') == "9000"
    assert at("+CIMI") == [IMSI[:-1] + "1"]


def test_a_sim_gives_its_headers(modem):
    at = modem(*SIM_2G)
    assert crsm(at, "192,28423").startswith("000000096F0704")
    assert crsm(at, "242,32544")[8:14] == "7F2002"
    assert crsm(at, "192,28416") == "9404"
    assert (at("+CUAD=1"), at.error("+CUAD"), at.error(f'+CCHO="{ISIM}"')) == (
        ['+CUAD: "",1'],
        22,
        4,
    )


def test_a_uicc_without_a_usim(modem, profile):
    at = modem(*profile("files: {ADF.USIM: {remove: true}}"))
    assert (at("+CIMI"), at("+CUAD=1")[0][-2:]) == ([IMSI], ",1")


def test_a_card_without_a_subscription(modem):
    at = modem("--profile", "empty")
    assert [at.error("+CPIN?"), at.error("+CIMI"), at.error("+CCID")] == [15, 15, 22]
    assert at.csim("00A4000C023F00") == "9000"
    assert modem("--profile", "blank").error("+CIMI") == 13


def test_the_record_pointer_lasts(modem):
    at = modem()
    records = [crsm(at, "178,28599,0,2,0") for _ in range(2)]
    assert [record[:6] for record in records] == ["11F2FF", "19F1FF"]


def test_a_data_object_in_blocks(modem, profile):
    text = "{id: 6F1A, structure: ber-tlv, size: 1000, access: {read: ALW, update: ALW}}"
    at = modem(*profile(f"files: {{ADF.USIM/EF.Mine: {text}}}"))
    whole = "8082012C" + "5A" * 300
    assert crsm(at, f'219,28442,0,128,255,"{whole[:510]}"') == "63F1"
    assert crsm(at, f'219,28442,0,0,49,"{whole[510:]}"') == "9000"
    first, second = crsm(at, '203,28442,0,128,1,"80"'), crsm(at, "203,28442,0,0,0")
    assert (first[:-4] + second[:-4], first[-4:], second[-4:]) == (whole, "62F1", "9000")


def test_generic_access_is_raw_and_starts_in_the_usim(modem):
    at = modem()
    vector = auc_gen("-s", "64")
    expected = acceptance(vector)
    assert at.csim(authenticate(vector)) == "61" + lv(expected)[:2]
    assert at.csim("00C00000" + lv(expected)[:2]) == expected + "9000"
    assert at.csim("00B0870000") == "6C09"


def test_the_modem_finds_its_way_back_to_the_usim(modem):
    at = modem()
    assert at.csim("00A4040C" + lv(ISIM)) == "9000"
    assert at("+CIMI") == [IMSI]


def test_an_application_makes_way_for_class_a0(modem):
    at = modem(*settings(pin1_enabled="true"))
    at('+CPIN="1234"')
    assert [at.csim(f"A0A4000002{file}") for file in ("7F20", "6F07")] == ["9F16", "9F0F"]
    assert (at.csim("A0B0000009"), at("+CIMI")) == (CODED_IMSI + "9000", [IMSI])
    for select in USIM, "00A4040C" + lv(ISIM):
        assert [at.csim(select), at.csim("A0A40000023F00")] == ["9000", "9F16"]


def test_applications(modem, card):
    records = card().ok("00A4000C022F00", "00B2010400")
    aid = tlvs(tlvs(records)[0x61])[0x4F]
    plain, active = modem()("+CUAD;+CUAD=1")
    assert plain.startswith(f'+CUAD: "{records}')
    assert ISIM in plain
    assert active == f'{plain},2,"{aid}"'


def test_channels(modem):
    at = modem()
    assert [at(f'+CCHO="{ISIM}"') for _ in range(19)] == [[f"+CCHO: {n}"] for n in range(1, 20)]
    assert at.error(f'+CCHO="{ISIM}"') == 20
    impi = f"{IMSI}@ims.mnc001.mcc001.3gppnetwork.org".encode().hex().upper()
    for session, sqn in (1, "64"), (19, "128"):
        assert crsm(at, f"{session},176,28418,0,0,0", "+CRLA").startswith("80" + lv(impi))
        assert fcp(crsm(at, f'{session},192,28418,0,0,0,,"6F02"', "+CRLA"))[0x83] == "6F02"
        vector = auc_gen("-s", sqn)
        command = authenticate(vector)
        keys = "DB" + "".join(lv(vector[name]) for name in ("RES", "CK", "IK")) + "9000"
        assert at(f'+CGLA={session},{len(command)},"{command}"') == [f'+CGLA: {len(keys)},"{keys}"']
    assert at("+CIMI;+CCHC=2") == [IMSI, "+CCHC"]  # TS 27.007 table 106
    for command in "+CCHC=2", "+CCHC=0", "+CCHC=99", "+CRLA=2,242", '+CGLA=2,8,"80F20000"':
        assert at.error(command) == 21
    assert at.error('+CGLA=1,8,"00708003"') == 3
    assert at.error('+CCHO="A000000001"') == 22
    assert at('+CCHO="A00000015141434C00"') == ["+CCHO: 2"]


def test_the_default_channel_keeps_the_clients_selection(modem):
    assert modem()('+CGLA=0,14,"00A4000C026F07";+CGLA=0,10,"00B0000009"') == [
        *('+CGLA: 4,"9000"', f'+CGLA: 22,"{CODED_IMSI}9000"'),
    ]


def test_preferred_networks(modem):
    """The codings are those of TS 31.102 §4.2.5."""
    at = modem()
    at('+CPOL=2,2,"310410",0,0,0,1;+CPOL=,2,"26201",1,0,1;+CPOL=,,"00101";+CPOL=,2')
    assert crsm(at, "176,28512,0,0,15") == "62F2108080" + "1300144000" + "00F110C880" + "9000"
    assert at("+CPOL=1;+CPOL?") == ['+CPOL: 2,2,"310410",0,0,0,1,0', '+CPOL: 3,2,"00101",1,0,1,1,1']
    assert at("+CPOL=?") == ["+CPOL: (1-12),(2)"]
    assert [at.error(f"+CPOL={each}") for each in ("13", "0", '1,0,"Name"')] == [21, 21, 4]
    at(";".join(['+CPOL=,2,"26202"'] * 10))
    assert at.error('+CPOL=,2,"26202"') == 20
    assert at("+CPLS=2;+CPOL?") == ['+CPOL: 1,2,"00101",1,0,1,1,0']
    assert at.error("+CPOL=1") == 3


def test_preferred_networks_of_an_old_sim(modem, profile):
    at = modem(*profile(f"extends: {SIM_2G[1]}\nfiles: {{DF.GSM/EF.PLMNwAcT: {{remove: true}}}}"))
    assert at('+CPOL=2,2,"26201";+CPOL?') == ['+CPOL: 2,2,"26201"']
    assert crsm(at, "176,28464,0,0,9") == "FFFFFF62F210FFFFFF9000"


@pytest.mark.parametrize(
    ("card", "table", "numbers"),
    [((), "ADF.USIM/EF.UST", (20, 42, 43)), (SIM_2G, "DF.GSM/EF.SST", (43, 44, 45))],
    ids=["usim", "sim"],
)
def test_each_list_of_networks_needs_its_service(modem, card, table, numbers):
    """TS 31.102 §4.2.8 and TS 51.011 §10.3.7"""
    at = modem(*card)
    for number in numbers:
        at.control.set(only_service(table, number))
        results = [at.send(f"+CPLS={which};+CPOL?")[-1] for which in range(3)]
        assert results == ["OK" if each == number else "+CME ERROR: 22" for each in numbers]
