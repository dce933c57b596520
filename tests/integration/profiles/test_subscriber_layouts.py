"""Subscriber files of srsRAN Project, of vendors and of spreadsheets whose formulas failed."""

import pytest

from helpers.control_client import serve_with_control
from helpers.inputs.subscriber_files import (
    ICCID,
    IMSI,
    OTHER_IMSI,
    OTHER_KEY,
    VENDOR,
    VENDOR_HEAD,
    assert_subscriber,
    shown,
)
from helpers.milenage_set import KI, OP_C
from helpers.network import milenage
from helpers.support import OPC, USIM, K, assert_refused, pin, settings, vusim


@pytest.mark.parametrize("start", ["ue1,", "ue1,mil,", ""])
@pytest.mark.parametrize(
    "end", ["82,10.45.0.7", "82,dynamic", "82,", "82", "82,10.45.0.7,internet,1,2", "82,fd00::7"]
)
def test_a_qci_is_no_sqn(card, from_csv, start, end):
    """With 82 taken for the SQN in hex, the card would refuse SQN 32."""
    c = card(*from_csv(f"{start}{IMSI},{K},opc,{OPC},8000,{end}\n"))
    assert c.ok(USIM, milenage(32).command).startswith(milenage(32).keys)


def test_further_cells_are_named(from_csv):
    notes = shown(*from_csv(f"ue1,{IMSI},{K},opc,{OPC},8000,9,10.45.0.7,internet\n"))["notes"]
    assert "QCI, IP_alloc, column 9" in notes


@pytest.mark.parametrize("end", ["000000000082,7,dynamic", "82,7,dynamic", "82,7", "000000000082"])
def test_srslte_keeps_its_sqn(card, from_csv, end):
    c = card(*from_csv(f"ue1,{IMSI},{K},opc,{OPC},8000,{end}\n"))
    assert c.ok(USIM, milenage(0x62).command).startswith("DC")
    assert c.ok(milenage(0x82).command).startswith(milenage(0x82).keys)


def test_rows_of_both_layouts(from_csv):
    rows = f"a,{OTHER_IMSI},{K},opc,{OPC},8000,000000000082,7,dynamic\n"
    rows += f"b,{IMSI},{K},opc,{OPC},8000,82,10.45.0.7\n"
    assert_refused(vusim("apdu", *from_csv(rows, imsi=IMSI)), "keys.csv:2: column 7", "an SQN")


@pytest.mark.parametrize("heading", ["plmn", "HPLMN", "MCC-MNC", "mcc+mnc", "Home PLMN"])
@pytest.mark.parametrize(
    ("cell", "home"),
    [
        ("999123", "999-123"),
        ("999-123", "999-123"),
        ("993921", "999-123"),  # as TS 24.008 codes it
        ("1002", "001-002"),  # without its leading zeros
        ("31041", "310-41"),
    ],
)
def test_the_plmn_column(from_csv, heading, cell, home):
    found = shown(
        *from_csv(f"imsi,k,opc,{heading}\n{home.replace('-', ''):7<15},{K},{OPC},{cell}\n")
    )
    assert (found["home_network"], found["notes"]) == (home, "")


def test_a_plmn_that_is_not_the_imsis(from_csv):
    found = shown(*from_csv("imsi,plmn\n310410000000007,26201\n"))
    assert found["home_network"] == "310-410"
    assert "does not start with the row's PLMN" in found["notes"]


def test_an_mnc_of_zeros_that_a_spreadsheet_shortened(from_csv):
    assert shown(*from_csv("imsi,mcc,mnc\n310000123456789,310,0\n"))["home_network"] == "310-000"


ERRORS = [
    *("#N/A", "#n/a", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"),
    *("#NV", "#WERT!", "#BEZUG!", "#N/D", "#¡VALOR!", "#¿NOMBRE?", "#VALEUR!", "#N/B", "#ЗНАЧ!"),
    *("#Н/Д", "#ДЕЛ/0!", "#ERROR!", "Err:502", "Fehler:502", "########", '"#N/A"'),
]


@pytest.mark.parametrize("value", ERRORS)
def test_an_error_value_starts_no_comment(card, from_csv, value):
    text = f"imsi,k,opc\n{value},{K},{OPC}\n{IMSI},{KI},{OP_C}\n"
    assert_refused(vusim("apdu", *from_csv(text)), "keys.csv:2: imsi: ", "spreadsheet")
    assert_refused(vusim("apdu", *from_csv(text, imsi=OTHER_IMSI)), "keys.csv:2: ", "spreadsheet")
    assert_refused(
        vusim("run", from_csv(text)[1], "--", "true"), "keys.csv:2: imsi: ", "spreadsheet"
    )
    assert_subscriber(card(*from_csv(text, imsi=IMSI)))


@pytest.mark.parametrize("column", ["ADM1", "SPN", "Ki", "PLMN", "MSISDN", "SQN"])
@pytest.mark.parametrize("value", ["#N/A", "#WERT!"])
def test_an_error_value_in_any_column(from_csv, column, value):
    for text in f"IMSI,{column}\n{IMSI},{value}\n", f"{column},IMSI\n{value},{IMSI}\n":
        assert_refused(vusim("apdu", *from_csv(text)), f"keys.csv:2: {column}: ", "error value")


@pytest.mark.parametrize("row", ["#N/A,#N/A,#N/A", "7,#N/A,#N/A"])
def test_a_row_of_nothing_but_errors(from_csv, row):
    text = f"n,imsi,k\n8,{IMSI},{KI}\n{row}\n"
    assert_refused(vusim("apdu", *from_csv(text)), "keys.csv:3: imsi: ", "error value")


def test_an_error_value_in_a_column_that_is_not_used(from_csv):
    found = shown(*from_csv(f"Owner,imsi\n#REF!,{IMSI}\n"))
    assert found["imsi"] == IMSI
    assert "line 2: Owner has the spreadsheet's error value #REF!" in found["notes"]


@pytest.mark.parametrize("line", ["########", "####,,", "#TODO!", f"#{OTHER_IMSI},{K},{OPC}"])
def test_comments_stay_comments(card, from_csv, line):
    assert_subscriber(card(*from_csv(f"imsi,k,opc\n{line}\n{IMSI},{KI},{OP_C}\n")))


OTHER_ROW = f"8988211000000000022F {OTHER_IMSI} 1111 {OTHER_KEY} {OPC}\n"
VENDOR_FORMS = {
    "plain": VENDOR,
    "windows": "\ufeff" + VENDOR.replace("\n", " \r\n") + "\x1a",
    "capitals": VENDOR.upper(),
    "no head": VENDOR[VENDOR.index("var_Out") :],
    "long head": "Remark: none\n" * 80 + VENDOR,
    "spacing": VENDOR.replace("Out: ", "Out :").replace("/", " / ").replace(" 0012 ", "\t 0012\t"),
    "commas": VENDOR_HEAD + f"{ICCID},{IMSI},0012,{KI},{OP_C}\n",
    "serial number": VENDOR.replace("ICCID", "Ser_Nb"),
    "trailer": VENDOR + "*END 20240117 120000 0000001\nChecksum: 1234567890123456\n",
}


@pytest.mark.parametrize("form", VENDOR_FORMS)
def test_a_vendors_file(card, from_csv, form):
    c = card(*from_csv(VENDOR_FORMS[form]))
    assert c.ok("00B082000A") == "988812010000000010F4"
    assert_subscriber(c)
    c.ok("0028000108" + pin("0012"))


def test_vendors_files_that_were_joined(card, from_csv):
    assert_subscriber(card(*from_csv(VENDOR_HEAD + OTHER_ROW + VENDOR, iccid=ICCID)))
    swapped = VENDOR_HEAD + OTHER_ROW + VENDOR.replace("KI/OPC", "OPC/KI")
    assert_refused(vusim("apdu", *from_csv(swapped, iccid=ICCID)), "another header, on line 31")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (VENDOR.replace(KI, KI[1:]), ":16: KI: expected 32 hex digits"),
        (VENDOR.replace("/KI", "/KI/KIK").replace("OPC", "X"), ":16: expected 6 cells"),
        (VENDOR.replace("ICCID/IMSI", "A/B"), ":15: expected a header row"),
        (VENDOR_HEAD, "no subscriber"),
        (VENDOR + OTHER_ROW, "several"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_in_a_vendors_file(from_csv, text, words):
    assert_refused(vusim("apdu", *from_csv(text)), words)


def test_a_transport_key_is_noted(from_csv):
    assert shown(*from_csv(VENDOR))["notes"] == ""
    assert "encrypted" in shown(*from_csv(VENDOR.replace(": 000", ": 001")))["notes"]


LONG = "89999700000000000000007"


@pytest.mark.parametrize("cell", [LONG, "n/a", "#N/A"])
def test_an_iccid_that_is_replaced(card, from_csv, cell):
    text = f"PIN1 ICCID IMSI KI OPC\n1234 {cell} {IMSI} {KI} {OP_C}\n"
    assert_refused(vusim("apdu", *from_csv(text)), "keys.csv:2: ICCID: ")
    c = card(*from_csv(text, iccid=ICCID))
    assert c.ok("00B082000A") == "988812010000000010F4"
    assert_subscriber(c)


@pytest.mark.parametrize("cell", [LONG, "8.98821E+18"])
def test_the_imsi_picks_among_iccids_that_are_not_valid(card, from_csv, cell):
    text = f"ICCID,IMSI,KI,OPC\n{cell},{OTHER_IMSI},{K},{OPC}\n{cell},{IMSI},{KI},{OP_C}\n"
    assert_subscriber(card(*from_csv(text, iccid=ICCID, imsi=IMSI)))
    assert_refused(vusim("apdu", *from_csv(text, iccid=ICCID)), "no row")


@pytest.mark.parametrize(
    ("column", "cell", "setting"),
    [
        ("IMSI", IMSI + "0", {"imsi": IMSI}),
        ("Ki", "4.65E+31", {"k": KI}),
        ("OPc", "secret", {"opc": OP_C}),
        ("OP", "secret", {"opc": OP_C}),
        ("PIN1", "12", {"pin1": "0012"}),
        ("ADM1", "#N/A", {"adm1": "1234"}),
        ("SQN", "many", {"sqn": 0}),
        ("MNC", "x", {"mnc_length": 2}),
        ("algo", "comp128", {"algorithm": "milenage"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_any_cell_that_is_replaced(card, from_csv, profile, column, cell, setting):
    cells = {"IMSI": IMSI, "Ki": KI, **({} if column == "OP" else {"OPc": OP_C}), column: cell}
    text = ",".join(cells) + "\n" + ",".join(cells.values())
    assert_refused(vusim("apdu", *from_csv(text)), f"keys.csv:2: {column}: ")
    assert_subscriber(card(*from_csv(text, **setting)))
    assert_subscriber(card(*profile(f"extends: keys.csv\nsettings: {setting}")))


def test_a_profiles_value_that_is_replaced(card, profile, tmp_path):
    base = profile(f"settings: {{imsi: {IMSI}, k: TODO, opc: {OP_C}}}", "base.yaml")
    assert_subscriber(card(*base, *settings(k=KI)))
    assert_subscriber(card(*profile(f"extends: base.yaml\nsettings: {{k: {KI}}}")))
    assert_refused(vusim("apdu", *base, *settings(opc=OP_C)), "base.yaml:1: settings: k")
    assert_refused(
        vusim("apdu", *profile("extends: base.yaml\nsettings: {k: 1}")), "profile.yaml:2"
    )

    assert vusim("create", tmp_path / "a.card").returncode == 0
    assert vusim("set", tmp_path / "a.card", *base, f"k={KI}").returncode == 0
    assert_subscriber(card(tmp_path / "a.card"))


def test_a_fleets_cells_that_are_replaced(from_csv):
    _, path = from_csv(f"ICCID,IMSI,PIN1\n{LONG},{OTHER_IMSI},12\n{LONG},{IMSI},#N/A\n")
    with serve_with_control(path, *settings(iccid=ICCID, pin1="0012")) as (_, control):
        assert control.get("pin1", card=IMSI, show_secrets=True) == "0012"
