"""Subscriber files as profiles. The keys are those of test set 1 of TS 35.208."""

import pytest

from helpers.inputs.subscriber_tables import (
    CLEAN,
    FORMS,
    HEADER,
    ICCID,
    IMSI,
    OTHER,
    ROW,
    USER_DB,
    assert_row,
    assert_subscriber,
    changed,
    read,
    table,
)
from helpers.milenage_set import AUTN, KI, OP, OP_C, RAND, RES
from helpers.network import milenage, umts, xor
from helpers.support import OPC, USIM, K, assert_refused, lv, pin, vusim
from helpers.vectors import standard_sets


@pytest.fixture
def attempt(from_csv):
    def run(text, **values):
        result = vusim("apdu", *from_csv(text, **values))
        assert not any(key[:12] in result.stderr.upper() for key in (KI, OP, OP_C))
        return result

    return run


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("pick", [{"imsi": IMSI}, {"iccid": ICCID}], ids=["imsi", "iccid"])
def test_each_form_gives_the_same_card(card, from_csv, form, pick):
    assert_row(card(*from_csv(FORMS[form], **pick)))


@pytest.mark.parametrize("rest", ["", "Total:,1\n", "Printed on 2024-01-17\n", "#" + table(OTHER)])
def test_one_row_needs_no_pick(card, from_csv, rest):
    assert_row(card(*from_csv(table(HEADER, ROW) + rest)))


def test_the_iccid_picks_and_the_imsi_then_replaces(card, from_csv):
    c = card(*from_csv(CLEAN, iccid=ICCID, imsi=OTHER[0]))
    assert read(c, "6F07", 9) == "080910100000000052"
    assert c.ok(umts(RAND, AUTN)).startswith("DB" + lv(RES))


def test_the_imsi_picks_in_a_file_without_iccids(card, from_csv):
    text = f"imsi,ki,opc\n{OTHER[0]},{K},{OPC}\n{IMSI},{KI},{OP_C}\n"
    assert_subscriber(card(*from_csv(text, iccid=ICCID, imsi=IMSI)))


@pytest.mark.parametrize(
    "faulty",
    [
        changed(OTHER, Ki="oops"),
        changed(OTHER, IMSI="1.01E+12", ICCID="8.98821E+18"),
        changed(OTHER, ICCID="8,98821E+18"),
        changed(OTHER, Ki='"' + K),
        OTHER[:2],
        OTHER * 40,
    ],
)
def test_a_fault_in_another_row_does_no_harm(card, from_csv, faulty):
    assert_row(card(*from_csv(table(HEADER, faulty, ROW, faulty), iccid=ICCID)))


def test_a_large_file(card, from_csv):
    rows = (changed(OTHER, IMSI=f"99970{n:010}") for n in range(120_000))
    text = table(HEADER, *rows, ROW)
    assert len(text) > 16 << 20
    assert_row(card(*from_csv(text, imsi=IMSI)))


@pytest.mark.parametrize(
    ("text", "pick", "words"),
    [
        (CLEAN, {}, ["several", "--set imsi=", "--set iccid="]),
        (f"iccid,adm1\n{ICCID},1234\n{OTHER[1]},1234\n", {"imsi": IMSI}, ["--set iccid="]),
        (CLEAN, {"imsi": "001019999999999"}, ["no row", "001019999999999"]),
        (table(HEADER, ROW), {"iccid": OTHER[1]}, ["no row", OTHER[1]]),
        (CLEAN + table(changed(Ki=K)), {"imsi": IMSI}, ["lines 3 and 4", "differ"]),
        (CLEAN + table(changed(Ki=K, IMSI=IMSI[2:])), {"iccid": ICCID}, ["lines 3 and 4"]),
        (CLEAN + table(["x", *ROW]), {"imsi": IMSI}, ["lines 3 and 4"]),
        (table(HEADER), {}, ["no subscriber"]),
        (table(ROW[:4]), {}, [":1:", "header row", "IMSI or ICCID"]),
        (table(["Subscriber", "Ki"], [IMSI, KI], separator=";"), {}, [":1:", "header row"]),
        (table(HEADER, ROW[1:], separator=" "), {}, [":2:", "expected 9 cells"]),
        (table([*HEADER, "pin_adm_hex"], [*ROW, pin("1234")]), {}, [":2: pin_adm_hex", "another"]),
        (table([*HEADER, "imsi"], [*ROW, IMSI]), {}, [":1:", "column 10 repeats column 1"]),
        (table([*HEADER, "K"], [*ROW, KI]), {}, [":1:", "K: ", "(Ki)"]),
        (table([*HEADER, "KIC", "kic"], ROW), {}, [":1:", "column 11 repeats column 10"]),
        (table(HEADER, ROW[:3]), {}, [":2:", "OPc", "expected 9 cells"]),
        (table(HEADER, [*ROW, "x"]), {}, [":2:", "expected 9 cells"]),
        (table(HEADER, OTHER, HEADER[::-1], ROW), {"imsi": IMSI}, [":4:", "header, on line 3"]),
        (f"IMSI,Ki,OP/OPc\n{IMSI},{KI},{OP}\n", {}, [":2:", "OP/OPc", "OP_Type"]),
        (f'Note,IMSI,Ki\n"a\nb",{OTHER[0]},{K}\n\n,{IMSI},{KI}0\n', {"imsi": IMSI}, [":5: Ki"]),
    ],
)
def test_what_is_uncertain_is_refused(attempt, text, pick, words):
    assert_refused(attempt(text, **pick), "keys.csv", *words)


@pytest.mark.parametrize("pick", [{}, {"imsi": IMSI}, {"iccid": ICCID}], ids=str)
@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("ICCID", "8.98821E+18", "spreadsheet has turned it into scientific notation"),
        ("ICCID", '"8,98821E+18"', "spreadsheet has turned it into scientific notation"),
        ("ICCID", "8988211000000530000", "spreadsheet rounded it"),
        ("IMSI", "1.01E+12", "spreadsheet has turned it into scientific notation"),
        ("IMSI", IMSI[2:], "leading zeros"),
        ("PIN1", "12", "leading zeros"),
        ("PUK2", "1234567", "leading zeros"),
        ("PIN2", "12a4", "expected 4 to 8 digits"),
        ("Ki", "1.23457E+31", "scientific notation"),
        ("Ki", "123456789012345" + "0" * 17, "spreadsheet rounded it"),
        ("Ki", KI[:-1], "expected 32 hex digits"),
        ("OPc", OP_C + " " * 300 + "0", "expected 32 hex digits"),
    ],
)
def test_a_bad_cell_is_named(attempt, pick, column, value, words):
    result = attempt(table(HEADER, changed(**{column: value})), **pick)
    assert_refused(result, f"keys.csv:2: {column}: ", words)


@pytest.mark.parametrize("pick", [{}, {"iccid": ICCID}], ids=str)
def test_a_decimal_comma_that_splits_a_cell(attempt, pick):
    result = attempt(table(HEADER, changed(ICCID="8,98821E+18")), **pick)
    assert_refused(result, "keys.csv:2: ", "scientific notation")


def test_round_numbers_that_are_whole(card, from_csv):
    """The ICCID's check digit is right."""
    c = card(*from_csv(f"iccid,ki,adm1\n8988211000000030000,{'1':0<32},12E4\n"))
    assert c.ok("00A4000C022FE2", "00B000000A") == "988812010000000300F0"
    c.ok("0020000A08" + pin("12E4"))


def test_notes(attempt):
    assert attempt(table(HEADER, ROW)).stderr == ""
    (note,) = attempt(table([*HEADER, "ADM3", "ADM4"], [*ROW, OP, OP])).stderr.splitlines()
    assert note.endswith("not used: ADM3, ADM4")
    assert "no IMSI" in attempt(table(HEADER, changed(IMSI=""))).stderr
    assert "no OPc" in attempt(f"imsi,ki\n{IMSI},{KI}\n").stderr


def test_pysim_card_data_keeps_the_default_key(card, from_csv, attempt):
    text = f"iccid,adm1,name\n{OTHER[1]},11111111,one\n{ICCID},CAFE00112233BEEF,two\n"
    assert "no key" in attempt(text, iccid=ICCID).stderr
    c = card(*from_csv(text, iccid=ICCID))
    c.ok(USIM, "0020000A08CAFE00112233BEEF")
    assert c.ok(milenage(32).command).startswith(milenage(32).keys)
    assert read(c, "6F46", 6)[2:] == b"vusim".hex().upper()


@pytest.mark.parametrize("header", ["", "name,iccid,mcc,mnc,imsi,smsp,ki,opc\n"])
@pytest.mark.parametrize(
    ("mcc", "mnc", "length"), [("001", "01", "02"), ("001", "010", "03"), ("1", "10", "03")]
)
def test_pysim_prog(card, from_csv, header, mcc, mnc, length):
    c = card(*from_csv(f"{header}Magic,{ICCID},{mcc},{mnc},{IMSI},e1ffff,{KI},{OP_C}\r\n"))
    assert_subscriber(c)
    assert read(c, "6FAD", 4)[6:] == length
    assert read(c, "6F46", 7)[2:] == b"Magic\xff".hex().upper()


@pytest.mark.parametrize("pick", [{}, {"imsi": IMSI}], ids=str)
def test_access_class_and_number(card, from_csv, pick):
    c = card(*from_csv(f"IMSI,ACC,MSISDN\n{IMSI},8001,+49 30 1234-5\n", **pick))
    assert read(c, "6F78", 2) == "8001"
    assert c.ok("00A4000C026F40", "00B2010400")[-28:].startswith("0691" + "94032143F5")


def test_tuak(card, from_csv):
    row = standard_sets("ts35232_tuak")[0]
    c = card(*from_csv(f"IMSI,K,TOPc\n{IMSI},{row['k']},{row['topc']}\n", res_bits=32))
    assert c.ok(USIM, "00880080" + lv(lv(row["rand"]))).startswith(lv(row["f2"]))


@pytest.mark.parametrize("text", [USER_DB, USER_DB.replace(",mil,", ",").replace(",xor,", ",")])
def test_srsran(card, from_csv, text):
    assert_subscriber(card(*from_csv(text, imsi=IMSI)))


def test_srsran_sends_its_sqn_next(card, from_csv):
    c = card(*from_csv(USER_DB, imsi="001010000000002"))
    assert c.ok(USIM, milenage(0x1214).command).startswith("DC")
    assert c.ok(milenage(0x1234).command).startswith(milenage(0x1234).keys)


def test_srsran_with_xor(card, from_csv):
    """TS 34.108 §8.1.2"""
    xdout, sqn_amf = xor(KI, RAND), "000000001234" + "9001"
    autn = xor(sqn_amf, xdout[6:18] + "0000") + xor(xdout[:16], sqn_amf)
    c = card(*from_csv(USER_DB, imsi="001010000000001"))
    assert c.ok(USIM, umts(RAND, autn)).startswith("DB" + lv(xdout))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [(",op,", ",po,", "OP_Type: expected op or opc"), ("mil", "comp128", "Auth: expected")],
)
def test_srsran_columns_are_named(attempt, old, new, words):
    assert_refused(attempt(USER_DB.replace(old, new), imsi=IMSI), "keys.csv:7: " + words)


@pytest.mark.parametrize(
    "text",
    [
        f"# IMSI, Ki, OPc\nsettings:\n  imsi:\n    {IMSI}\n  k: {KI}\n  op: {OP}\n",
        f"settings: {{k: {KI}, op: {OP}, spn: 'a,imsi,ki,b', imsi: {IMSI}}}\n",
        f'{{"settings": {{\n"imsi": "{IMSI}", "k": "{KI}", "op": "{OP}"}}}}\n',
    ],
)
def test_a_profile_is_not_taken_for_csv(card, from_csv, text):
    assert_subscriber(card(*from_csv(text)))


def test_a_row_gives_its_keys_to_a_card_file(card, tmp_path):
    path, keys = tmp_path / "card", tmp_path / "keys.csv"
    keys.write_text(table(HEADER, OTHER, ROW))
    assert vusim("create", path, "--set", "spn=Kept").returncode == 0
    assert vusim("set", path, "--profile", keys, f"iccid={ICCID}").returncode == 0
    c = card(path)
    assert RES in c.ok(USIM, umts(RAND, AUTN))
    assert read(c, "6F46", 5)[2:] == b"Kept".hex().upper()


def test_a_row_makes_a_card_file_use_milenage(card, tmp_path):
    path, keys = tmp_path / "card", tmp_path / "keys.csv"
    keys.write_text(table(HEADER, ROW))
    assert vusim("create", path, "--set", "algorithm=xor").returncode == 0
    assert vusim("set", path, "--profile", keys).returncode == 0
    assert_subscriber(card(path))


def test_a_row_gives_its_access_class_to_a_card_without_usim(card, profile, tmp_path):
    path, keys = tmp_path / "card", tmp_path / "keys.csv"
    keys.write_text(f"IMSI,ACC\n{IMSI},8001\n")
    assert vusim("create", path, *profile("files: {ADF.USIM: {remove: true}}")).returncode == 0
    assert vusim("set", path, "--profile", keys).returncode == 0
    assert card(path).ok("00A4080C047F206F78", "00B0000002") == "8001"
