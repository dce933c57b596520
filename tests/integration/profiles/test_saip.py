"""SAIP packages that are written here: one for each feature, and one for each error."""

import base64
import contextlib
import random
import sqlite3
import textwrap

import pytest

from helpers.algorithms import TUAK_SET, XDOUT, xor_challenge
from helpers.network import milenage, umts, xor
from helpers.saip import (
    ADM,
    ARR,
    DIR,
    DO_NOT_CREATE,
    END,
    IMSI_BYTES,
    ISIM_AID,
    PINS,
    START,
    SUBSCRIBER,
    USIM_AID,
    File,
    aka,
    algorithm,
    content,
    create,
    der,
    element,
    fcp,
    header,
    isim,
    management,
    mapping,
    mf,
    offset,
    path,
    pin_code,
    pin_codes,
    puk_code,
    puk_codes,
    read,
    select,
    shared_pins,
    skip,
    template,
    usim,
    write,
)
from helpers.support import USIM, K, assert_refused, lv, pin, settings, tlvs, vusim
from helpers.vectors import standard_sets

ISIM = "00A4040C" + lv(ISIM_AID)
DF = "7821"
BER_TLV = "7921"


@pytest.fixture
def save(tmp_path):
    def save(data):
        (tmp_path / "package").write_bytes(bytes.fromhex(data) if isinstance(data, str) else data)
        return "--profile", tmp_path / "package"

    return save


@pytest.fixture
def load(card, save):
    """The card of these elements and an end"""
    return lambda *elements: card(*save("".join(elements) + END))


@pytest.fixture
def create_card(save, tmp_path):
    return lambda data: vusim("create", tmp_path / "card", "--force", *save(data))


@pytest.fixture
def notes(create_card):
    def notes(*elements):
        result = create_card("".join(elements) + END)
        assert result.returncode == 0, result.stderr
        return result.stderr

    return notes


@pytest.fixture
def rows(notes, tmp_path):
    """The names of the card's files, and whether each is secret"""

    def rows(*elements):
        notes(*elements)
        with contextlib.closing(sqlite3.connect(tmp_path / "card")) as database:
            return database.execute("SELECT name, secret FROM file ORDER BY id").fetchall()

    return rows


def test_a_template_gives_what_the_package_does_not(load, notes):
    c = load(SUBSCRIBER)
    assert read(c, "6F07", USIM_AID) == File("4121", 9, 0x07, "6F0602", IMSI_BYTES)
    assert read(c, "6F08", USIM_AID) == File("4121", 33, 0x08, "6F0605", "07" + "FF" * 32)
    assert read(c, "6F7E", USIM_AID).content == "FFFFFFFFFFFFFF0000FF01"
    assert read(c, "6F3C", USIM_AID) == File(
        "422100B00A", 1760, 0, "6F0605", ("00" + "FF" * 175) * 10
    )
    assert read(c, "2F05") == File("4121", 2, 0x05, "2F0601", "FFFF")
    assert read(c, "", USIM_AID).rule == "2F060E"
    assert c.send("00A4000C026F05").sw == "6A82"
    assert notes(SUBSCRIBER) == ""


def test_the_package_overrides_its_template(load):
    sms = fcp(descriptor="02210004", rule="03", sfi="48")
    keys = fcp(id="6F01", size=3, rule="2F0602", sfi="", special="40")
    c = load(START, usim({3: keys, 8: sms}))
    assert read(c, "6F3C", USIM_AID) == File("022100040A", 40, 0x09, "6F0603", "00FFFFFF" * 10)
    assert read(c, "6F01", USIM_AID) == File("4121", 3, 0, "2F0602", "07FFFF")


@pytest.mark.parametrize(("version", "size"), [("", 14), ("02", 17)])
def test_versions_of_a_template(load, version, size):
    assert read(load(START, usim(version=version)), "6F38", USIM_AID).size == size


def test_do_not_create_holds_but_for_the_mf(load):
    c = load(header(), mf({1: DO_NOT_CREATE}), usim({7: DO_NOT_CREATE}))
    c.ok("00A4000C022F05", USIM, "00A4000C026F3C")
    assert c.send("00A4000C026F3B").sw == "6A82"


def test_the_iccid_is_that_of_the_header_unless_the_file_has_one(load, notes):
    assert read(load(START), "2FE2").content == "980001018967452301F9"
    own = header(), mf({2: content("98" * 10)})
    assert read(load(*own), "2FE2").content == "98" * 10
    assert "EF.ICCID differ" in notes(*own)
    assert read(load(header(), mf({2: fcp(repeat="98")})), "2FE2").content == "98" * 10


def test_optional_files_go_to_their_application(load):
    optional = template("opt-usim", {0: "", 25: ""}), template("opt-isim", {3: content("01")})
    c = load(START, usim(), isim(), *optional, template("gsm-access", {0: fcp(keys="01"), 1: ""}))
    assert read(c, "6F05", USIM_AID).size == 6
    assert read(c, "6F80", USIM_AID).content == ("FF" * 31 + "0000000001FFFF") * 20
    assert read(c, "5F3B4F20", USIM_AID) == File("4121", 9, 0x01, "6F0605", "FF" * 8 + "07")
    assert read(c, "6F43", ISIM_AID).content == "01FF"


def test_one_field_may_hold_several_files(load, rows):
    images = fcp(id="4F40", size=1) + content("01") + fcp(id="4F45", size=2) + content("02")
    telecom = template("telecom", {0: fcp(keys="01"), 1: ARR, 7: fcp(keys="01"), 9: images})
    c = load(START, telecom)
    assert [read(c, "7F105F50" + id).content for id in ("4F40", "4F45")] == ["01", "02FF"]
    assert [name for name, _ in rows(START, telecom)[-2:]] == ["EF.IIDF", "EF.IIDF_4F45"]


@pytest.mark.parametrize(
    ("descriptor", "pattern", "commands", "expected"),
    [
        ("4121", {}, "", "FFFFFFFFFFFF"),
        ("4121", {"fill": "0102"}, "", "010202020202"),
        ("4121", {"repeat": "01020304"}, "", "010203040102"),
        ("4121", {"fill": "01020304050607"}, "", "010203040506"),
        ("42210003", {"fill": "0102"}, "", "010202010202"),
        ("42210003", {"repeat": "0102"}, "", "010201010201"),
        ("4121", {"repeat": "00"}, skip(1) + write("AA") + skip(2) + write("BB"), "00AA0000BB00"),
        ("42210003", {}, write("AA") + write("BBCCDD") + skip(2), "AABBCCDDFFFF"),
        ("46210002", {}, write("010102020303"), "010102020303"),
    ],
)
def test_patterns_and_content(load, descriptor, pattern, commands, expected):
    c = load(START, management(create("2F20", descriptor, size=6, **pattern), commands))
    assert read(c, "2F20").content == expected


def test_generic_files(load):
    c = load(
        START,
        management(
            *(
                create("7F30", DF, keys="0A"),
                create("6F03", size=1),
                create("6F04", size=1, sfi=""),
            ),
            *(path(""), create("2F3F", size=1, rule="0E"), path("7F306F03"), write("33")),
            *(create("7FF5", DF, aid="D276000118", keys="01"), create("6F01", size=300, sfi="F0")),
        ),
    )
    assert read(c, "7F306F03") == File("4121", 1, 0x03, "2F0601", "33")
    assert read(c, "7F306F04").sfi == 0
    assert read(c, "2F3F") == File("4121", 1, 0, "2F060E", None)
    assert c.ok(ADM, "00B0000001") == "FF"
    assert read(c, "6F01", "D276000118") == File("4121", 300, 0x1E, "2F0601", "FF" * 300)
    assert 0x83 not in select(c, "", "D276000118")


def test_a_package_without_templates(load):
    c = load(
        header(),
        management(
            *(
                create("3F00", DF, keys="01"),
                create("2F06", "42210005", size=5),
                write("8001019000"),
            ),
            *(
                create("7FD0", DF, aid=USIM_AID, keys="01"),
                create("6F07", size=9),
                write(IMSI_BYTES),
            ),
        ),
        aka(algorithm()),
        template("opt-usim", {0: fcp(rule="2F0601")}),
    )
    assert read(c, "6F07", USIM_AID).content == IMSI_BYTES
    assert read(c, "6F05", USIM_AID).content == "FF" * 6
    assert c.ok(milenage(32).command) == milenage(32).keys


def test_life_cycles(load):
    files = create("2F21", size=1, lcsi="04"), create("2F22", size=1, lcsi="04", special="40")
    c = load(START, management(*files, create("2F23", size=1, lcsi="0C")))
    assert [c.send("00A4000C02" + id).sw for id in ("2F23", "2F21")] == ["6285", "6283"]
    assert c.send("00B0000001").sw == "6984"
    c.send("00A4000C022F22")
    assert c.ok("00B0000001") == "FF"


def test_ber_tlv_files(load):
    objects = write("8001AA81"), write("02BBCCFFFF")
    files = create("2F21", BER_TLV, size=4, maximum=64), *objects, create("2F22", BER_TLV, size=4)
    c = load(START, management(*files, *objects))
    assert read(c, "2F21").size == 64
    for id in ("2F21", "2F22"):
        assert c.ok("00A4000C02" + id, "80CB0080015C") == "5C028081"
        assert c.ok("80CB00800181") == "8102BBCC"


def test_links(load):
    links = create("2F21", "42210001", link="7FD06F07", sfi=""), create("2F22", link="2F21")
    c = load(SUBSCRIBER, management(*links), template("opt-usim", {3: fcp(link="2F22")}))
    assert read(c, "2F21") == File("4121", 9, 0, "2F0601", IMSI_BYTES)
    c.ok("00A4000C022F22", "00D6000001AA")
    for id in ("6F07", "6F3E"):
        assert read(c, id, USIM_AID).content == "AA" + IMSI_BYTES[2:]


def test_a_linked_df_has_the_files_of_its_original(load):
    original = create("7F30", DF, keys="0A"), create("5F01", DF), create("4F01", size=1)
    link = path("7FD0"), create("5F30", DF, link="7F30"), path("7FD05F30"), create("6F02", size=2)
    c = load(SUBSCRIBER, management(*original, *link))
    c.ok("00A4080C067F305F014F01", "00D6000001AA")
    assert read(c, "5F305F014F01", USIM_AID).content == "AA"
    assert read(c, "5F306F02", USIM_AID) == read(c, "7F306F02")
    assert select(c, "5F30", USIM_AID)[0xC6] == "90018083010A"


def test_a_linked_phone_book_keeps_its_rules(load):
    arr = fcp(descriptor="42210010", size=5 * 16, fill="8001019000FF")
    telecom = template("telecom", {0: fcp(keys="01"), 1: arr, 13: "", 18: content("01")})
    c = load(START, telecom, usim(), template("phonebook", {0: fcp(link="7F105F3A")}))
    assert select(c, "5F3A4F22", USIM_AID)[0xAB] == "8001019000"
    assert c.ok("00B0000004") == "01000000"
    assert c.send("00D6000001AA").sw == "6982"


def test_names_and_secrets(rows):
    pbr = fcp(descriptor="42210010", size=16) + content("A808C0024F01C6024F4C")
    phonebook = template("phonebook", {0: fcp(keys="01"), 1: pbr})
    listed = create("4F01", "42210020", size=32), create("4F4C", "42210002", size=2)
    more = path("7FD05F3A"), *listed, path("7FD0"), create("6FC3", size=4), create("6F99", size=1)
    eap = template("eap", {0: fcp(id="5F70", keys="01"), 1: fcp(size=4)})
    found = rows(
        SUBSCRIBER, phonebook, management(*more), eap, usim(aid=USIM_AID + "02", id="7FD1")
    )
    public = "MF ADF.USIM EF.IMSI EF.ADN EF.GRP EF.6F99 DF.EAP ADF.USIM_7FD1"
    assert {(name, 0) for name in public.split()} <= set(found)
    assert {(name, 1) for name in ("EF.Keys", "EF.Hiddenkey", "EF.EAPKEYS")} <= set(found)


def test_the_csim_takes_what_is_known_of_it(load, notes):
    aid = "A0000003431002F3"
    csim = template("csim", {0: fcp(id="7FC0", aid=aid, keys="01"), 1: ARR, 16: content("0102")})
    c = load(START, csim, template("opt-csim", {0: content("02")}))
    assert read(c, "6F22", aid) == File("4121", 10, 0x04, "6F0606", "FF" * 10)
    assert read(c, "6F30", aid).content == "0102"
    assert read(c, "6F2E", aid).content == "02"
    assert "files whose template is not known" in notes(START, csim)


def test_files_of_a_later_version(load, notes):
    whole = fcp(id="6F0A", descriptor="4121", size=1, rule="02") + content("AA")
    optional = template("opt-usim", {0: "", 90: whole, 91: content("BB")}, "09")
    assert read(load(SUBSCRIBER, optional), "6F0A", USIM_AID).content == "AA"
    assert "files whose template is not known (1)" in notes(SUBSCRIBER, optional)


def test_an_iot_minimal_profile(load):
    iot = template("iot", {7: content(IMSI_BYTES), 16: content("0001")})
    optional = template("opt-iot", {4: content("00"), 11: "", 21: ""})
    c = load(header(3, pix="1002FF01020304"), iot, PINS, optional, aka(algorithm()))
    aid = "A0000000871002FF01020304"
    assert read(c, "2FE2").content == "980001018967452301F9"
    assert tlvs(tlvs(read(c, "2F00").content)[0x61])[0x4F] == aid
    assert read(c, "5FC04F0A", aid).content == "F0FF0000"
    assert read(c, "6F7E", aid).size == 11
    c.ok("00D6000001AA")
    assert read(c, "6F07", aid).content == IMSI_BYTES
    assert c.send("00D6000001AA").sw == "6982"
    c.ok(ADM, "00D6000001AA")
    assert c.ok(milenage(32).command) == milenage(32).keys


def test_pins_and_puks(load):
    c = load(
        *(header(), mf(), puk_codes(puk_code(1, "11111111"), puk_code(2, "22222222", 0x54))),
        pin_codes(pin_code(0x01, "4321", puk=2, tries=0x52), pin_code(0x8A, "ADM6", tries=0xAF)),
        usim(),
    )
    assert select(c, "", USIM_AID)[0xC6].endswith("830101" + "830181" + "83010A")
    assert select(c, "", USIM_AID)[0xC6].startswith("900180")
    tries = [
        c.send(f"00{ins}00{key}00").sw for ins, key in [("20", "01"), ("2C", "01"), ("20", "8A")]
    ]
    assert tries == ["63C2", "63C4", "63CA"]
    assert c.send(milenage(32).command).sw == "6982"
    c.ok("0020000108" + pin("4321"), "0020008A08" + pin("ADM6"))
    assert c.send("0020000108" + pin("1234")).sw == "63C4"
    c.ok("002C000110" + pin("22222222") + pin("9876"))
    # None of the defaults is left.
    assert {c.send(command).sw for command in ("0020008100", "002C008100", "0020000A00")} == {
        "6A88"
    }


def test_a_disabled_pin_and_no_puk(load):
    c = load(SUBSCRIBER)
    assert select(c, "")[0xC6] == "900140" + "830101" + "83010A"
    assert c.send("002C000100").sw == "6A88"
    c.ok("0028000108" + pin("4321"))


def test_settings_apply_on_top(card, save):
    c = card(*save(SUBSCRIBER + END), *settings(pin1_enabled="true", imsi="001019999999999"))
    assert read(c, "", USIM_AID) and c.send(milenage(32).command).sw == "6982"
    assert c.ok("0020000108" + pin("4321")) == "" and accepts(c, 1)
    assert read(c, "6F07", USIM_AID).content == "080910109999999999"


@pytest.mark.parametrize(
    ("of_usim", "digits"),
    [(pin_codes(pin_code(0x81, "3333")), "3333"), (shared_pins("7FB0"), "2222"), ("", "1111")],
)
def test_the_local_pin_of_the_usim_wins(load, notes, of_usim, digits):
    telecom = template("telecom", {0: fcp(keys="81")}), pin_codes(pin_code(0x81, "1111"))
    of_isim = isim(), pin_codes(pin_code(0x81, "2222"))
    elements = START, *telecom, *of_isim, usim(), template("opt-usim", {0: ""}), of_usim
    load(*elements).ok(USIM, "0020008108" + pin(digits))
    assert "local PINs" in notes(*elements)


def test_milenage_with_constants(load):
    r, c = (1, 2, 127, 4, 5), (3, 5, 9, 17, 1 << 127)
    own = algorithm(r=bytes(r).hex(), c="".join(f"{value:032X}" for value in c))
    vector = milenage(32, r=r, c=c)
    assert load(START, usim(), aka(own)).ok(USIM, vector.command) == vector.keys + lv(vector.kc)


def check_tuak(load, row):
    res, mac, ck = (int(row[name]).bit_length() for name in ("res_bits", "mac_bits", "ck_bits"))
    options = f"{(res - 6) | (mac - 7) << 3 | (ck - 8) << 6:02X}"
    own = algorithm(2, options, row["k"], row["topc"], keccak=int(row["iterations"]))
    c = load(START, usim(), aka(own, options="0E"))
    keys = c.ok(USIM, umts(row["rand"], xor(row["sqn"], row["f5"]) + row["amf"] + row["f1"]))
    assert keys.startswith("DB" + lv(row["f2"]) + lv(row["f3"]) + lv(row["f4"]))


def test_tuak(load):
    check_tuak(load, TUAK_SET)


def test_tuak_vectors(load):
    rows = [row for row in standard_sets("ts35232_tuak") if row["ck_bits"] == row["ik_bits"]]
    assert {row["ck_bits"] for row in rows} == {"128", "256"}
    for row in rows:
        check_tuak(load, row)


@pytest.mark.parametrize(("options", "digits"), [("00", 8), ("01", 16), ("02", 32)])
def test_the_test_algorithm_takes_any_sqn(load, options, digits):
    c = load(START, usim(), aka(algorithm(3, options, opc=""), init=[9] * 32))
    for sqn in ("F00000000000", "000000000020"):
        assert c.ok(USIM, xor_challenge(sqn)).startswith("DB" + lv(XDOUT[:digits]) + "10")


def accepts(card, seq, ind=0):
    return card.ok(milenage(seq << 5 | ind).command).startswith("DB")


def test_sequence_numbers_start_where_the_package_says(load):
    c = load(START, usim(), aka(algorithm(), init=[5, 0, 9, *[0] * 29]))
    assert c.ok(USIM, milenage(5 << 5).command) == "DC0E" + milenage(9 << 5 | 2).auts
    assert [accepts(c, 6), accepts(c, 1, 1), accepts(c, 9, 2)] == [True, True, False]


@pytest.mark.parametrize(
    ("limits", "delta"), [({}, 1 << 28), ({"delta": "000000000010"}, 16), ({"options": "06"}, None)]
)
def test_the_largest_jump(load, limits, delta):
    c = load(START, usim(), aka(algorithm(), **limits))
    c.ok(USIM)
    assert accepts(c, (delta or 1 << 40) + 1) == (delta is None)
    assert accepts(c, delta or 1 << 41)


@pytest.mark.parametrize(("options", "first"), [("00", 4), ("02", 8), ("04", 4), ("06", 8)])
def test_an_isim_that_maps_to_the_usim(load, notes, options, first):
    of_usim = aka(algorithm(), init=[7] * 32)
    elements = START, usim(), of_usim, isim(), aka(mapping(options), init=[3] * 32)
    c = load(*elements)
    c.ok(ISIM)
    assert [accepts(c, first - 1), accepts(c, first)] == [False, True]
    assert ("one SQN array" in notes(*elements)) == (options == "06")


def test_the_keys_of_the_usim_win(load, notes):
    elements = START, isim(), aka(algorithm(k="AB" * 16)), usim(), aka(algorithm())
    assert load(*elements).ok(ISIM, milenage(32).command) == milenage(32).keys
    assert "the card uses the USIM's" in notes(*elements)


def test_notes(notes):
    others = [element(number) for number in (5, 6, 7, 7, 8, 9, 12, 40)]
    *reasons, line = notes(SUBSCRIBER, *others).splitlines()
    assert len(reasons) == 4
    assert reasons[0].endswith("(securityDomain) is left out: instance is missing")
    assert line.endswith(
        "not carried over: Java applets (1), security domains with their OTA keys (1), remote file"
        " management applications (2), CDMA parameters (1), non-standard or unknown elements (3)"
    )
    options = aka(algorithm(counter="000100"), options="01", age="000000000001")
    assert "authCounterMax, sqnAgeLimit, SQN without AK, SQN wrap" in notes(START, usim(), options)
    bare = notes(header(), mf())
    assert "no PIN1" in bare and "no AKA parameters" in bare


PACKAGE = bytes.fromhex(SUBSCRIBER + END)
FORMS = {
    "hex": PACKAGE.hex().encode(),
    "hex in lines": "\r\n".join(textwrap.wrap(PACKAGE.hex(" ").upper(), 48)).encode("utf-16"),
    "C array": ", ".join(f"0x{byte:02x}" for byte in PACKAGE).encode("utf-8-sig"),
    "base64": base64.b64encode(PACKAGE).rstrip(b"="),
    "base64 in lines": base64.encodebytes(PACKAGE),
    "titled": b"# From: us\n\nOur profile\n\n" + PACKAGE.hex().encode(),
    "PEM": b"-----BEGIN UPP-----\n" + base64.encodebytes(PACKAGE) + b"-----END UPP-----\n",
    "padded": PACKAGE + b"\xff\x00\r\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms(card, save, form):
    c = card(*save(FORMS[form]))
    assert read(c, "6F07", USIM_AID).content == IMSI_BYTES
    assert accepts(c, 1)


BOUND = der("BF36", der("BF23", "00" * 200), der("A3", der("86", "00" * 1016)))
WRONG_FORMS = [
    (BOUND, "bound profile package"),
    (base64.encodebytes(bytes.fromhex(BOUND)), "bound profile package"),
    (der("86", "5A" * 1016) * 2, "protected profile package"),
    (b"-- Mine\r\n/* 2 */ value1 ProfileElement ::= header : {\n", "value notation; give its DER"),
    (PACKAGE.hex().encode() + b"\n\nA?", "package:3: expected a profile package in hex"),
    (SUBSCRIBER, f"byte {len(SUBSCRIBER) // 2}: the package is cut short"),
    (SUBSCRIBER + END + "01", f"byte {len(PACKAGE)}: expected nothing after the end"),
    (header() + mf()[:-2], f"byte {len(header()) // 2}, element 2 (mf): cut short"),
]


@pytest.mark.parametrize(("data", "words"), WRONG_FORMS, ids=range(len(WRONG_FORMS)))
def test_wrong_forms(create_card, data, words):
    assert_refused(create_card(data), words)


def generic(*commands):
    return SUBSCRIBER + management(*commands)


def with_aka(*arguments, **options):
    return START + usim() + aka(*arguments, **options)


ERRORS = {
    "major-version: expected a number from 2 to 3": header(4),
    "byte 8, element 1 (header): iccid: expected a length of 10, not 1": header(iccid="89"),
    "(header): iccid is missing": header(iccid=None),
    "there is a header already": START + header(),
    "creates no MF": header(),
    "(mf): there is an MF already": START + mf(),
    "(usim): expected the MF before it": header() + usim(),
    "expected the MF before any other file": header() + management(create("2F20", size=1)),
    "(opt-isim): expected an ISIM before it": SUBSCRIBER + template("opt-isim", {}),
    "templateID: expected 2.23.143.1.2.4": START + usim().replace("0F010204", "0F010205"),
    "(cd): DF.CD is missing": START + template("cd", {}),
    "EF.IMG: expected its DF before it": START + template("telecom", {0: "", 8: ""}),
    "ADF.USIM: dfName is missing": START + usim({0: fcp(id="7FD0")}),
    "ADF.USIM: fileID is missing": START + usim({0: fcp(aid=USIM_AID)}),
    "EF.DIR: fileDescriptor is missing": header() + mf({3: ""}),
    "EF.ARR: efFileSize is missing": START + usim({2: fcp(descriptor="42210010")}),
    "EF.IMSI: fileDescriptor: expected that of an EF": START + usim({1: fcp(descriptor=DF)}),
    "EF.IMSI: fillFileContent: 10 bytes at offset 0": START + usim({1: content("00" * 10)}),
    "EF.IMSI: fillFileOffset: it leads to offset 10": START + usim({1: offset(10)}),
    "EF.DIR: fileDescriptor: expected the tag A1, not 84": header() + mf({3: DIR + "8400"}),
    "the field with the tag A2 is given twice": START + element(17, "810667810F010202A200A200"),
    "createFCP: fileID: it is given twice": generic(der("62", "83022F20" * 2)),
    "securityAttributesReferenced is missing": generic(create("2F20", rule=None, size=1)),
    "expected a record number, alone or after": generic(create("2F20", rule="2F06", size=1)),
    "there is a file 2F00 already": generic(create("2F00", size=1)),
    "fileID: 7FFF is reserved": generic(create("7FFF", size=1)),
    "fileDescriptor: 45 is no structure": generic(create("2F20", "4521", size=1)),
    "expected a record length of 1 to 255": generic(create("2F20", "42210100", size=256)),
    "records of 4 bytes, not 6 bytes": generic(create("2F20", "42210004", size=6)),
    "expected 1 to 254 records": generic(create("2F20", "42210001", size=255)),
    "efFileSize: expected a number from 0 to 65535": generic(create("2F20", size=1 << 31)),
    "fillPattern or repeatPattern, not both": generic(create("2F20", fill="00", repeat="00")),
    "dfName: only an ADF has one": generic(create("2F20", size=1, aid=ISIM_AID)),
    "pinStatusTemplateDO: C6 is no key reference": generic(create("7F30", DF, keys="C60101")),
    "filePath: no file 5F01 has been created in 7FD0": generic(path("7FD05F01")),
    "filePath: expected file ids of two bytes": generic(path("7F")),
    "linkPath: no file 2F21": generic(create("2F20", link="2F21")),
    "DF.CD: linkPath: expected that of a DF": START + template("cd", {0: fcp(link="2F00")}),
    "the MF and ADFs cannot be linked": generic(create("7F30", DF, link="7FD0")),
    "it lies below more than 15 DFs": generic(create("7F30", DF), create("5F30", DF, link="7F30")),
    "fillFileContent: expected an EF before it": generic(path("7FD0"), write("00")),
    "a BER-TLV file takes none": generic(create("2F20", BER_TLV, size=9), skip(1)),
    "EF.2F20: fillFileContent: expected a BER-TLV object at offset 2": generic(
        create("2F20", BER_TLV, size=9), write("80008105")
    ),
    "at most 8192 files": generic(*(create(f"{0x8000 + n:04X}", size=1) for n in range(8192))),
    "more than 32 MiB": generic(*(create(f"{0x8000 + n:04X}", size=65535) for n in range(600))),
    "at most 32768 elements": START + element(9) * 32768,
    "pinValue: expected a length of 8, not 9": START + pin_codes(pin_code(2, "987654321")),
    "keyReference: 09 is that of no PIN": START + pin_codes(pin_code(9, "9876")),
    "the package has no PUK 03": START + pin_codes(pin_code(2, "9876", puk=3)),
    "there is a PUK 01 already": START + puk_codes(puk_code(1, "98769876") * 2),
    "expected either pinconfig or filePath": START + element(2, "A100"),
    "(akaParameter): expected an ADF before it": START + aka(algorithm()),
    "algorithmID: expected 1 for Milenage": with_aka(algorithm(4)),
    "key: expected 16 bytes for milenage, not 32": with_aka(algorithm(k=K * 2)),
    "opc: expected 32 bytes for tuak, not 16": with_aka(algorithm(2)),
    "rotationConstants: expected 0 to 127": with_aka(algorithm(r="0000008000")),
    "algorithmOptions: 03 gives sizes that xor": with_aka(algorithm(3, "03")),
    "algorithmOptions: 38 gives sizes that tuak": with_aka(algorithm(2, "38", opc=K * 2)),
    "numberOfKeccak: expected a number from 1": with_aka(algorithm(2, opc=K * 2, keccak=0)),
    "mappingSource: expected the AID of an earlier": with_aka(mapping("06", ISIM_AID)),
    "sqnInit: expected 32 values": with_aka(algorithm(), init=[0] * 31),
    "sqnInit: expected at most 07FFFFFFFFFF": with_aka(algorithm(), init=[1 << 43] * 32),
}


@pytest.mark.parametrize("words", ERRORS)
def test_errors(create_card, tmp_path, words):
    result = create_card(ERRORS[words] + END)
    assert_refused(result, words)
    assert K not in result.stderr.upper() and "9876" not in result.stderr.replace(str(tmp_path), "")
    assert not (tmp_path / "card").exists()


def test_empty_files(load):
    c = load(START, management(create("2F21", size=0), create("2F22", BER_TLV, size=0)))
    assert read(c, "2F21").size == read(c, "2F22").size == 0


def test_an_applet_of_16_mib(notes):
    assert "Java applets (1)" in notes(SUBSCRIBER, element(8, der("A1", "00" * (16 << 20))))


def test_the_most_files(load):
    files = (create(f"{0x8000 + n:04X}", size=2) + write(f"{n:04X}") for n in range(8000))
    assert read(load(SUBSCRIBER, management(*files)), "9F3F").content == "1F3F"


RICH = bytes.fromhex(
    header()
    + mf()
    + puk_codes(puk_code(1, "11111111"))
    + pin_codes(pin_code(1, "4321", puk=1))
    + usim({3: fcp(size=4, fill="0102") + offset(1) + content("AA")})
    + aka(algorithm(2, "01", opc=K * 2), init=[1] * 32)
    + template("phonebook", {0: "", 1: fcp(descriptor="42210008") + content("A804C0024F01")})
    + isim()
    + shared_pins("7FD0")
    + aka(mapping("06"))
    + management(
        *(create("7F30", DF, link="7FD05F3A"), create("4F01", BER_TLV, size=8), write("8001AA")),
        *(path("7FB0"), create("6F21", link="7FD06F3C"), create("6F22", "46210002", size=4)),
    )
    + END
)


def test_a_truncated_package_is_refused(save):
    assert vusim("apdu", *save(RICH)).returncode == 0
    for size in range(5, len(RICH), 7):
        assert_refused(vusim("apdu", *save(RICH[:size])), "cut short")


def test_a_damaged_package_gives_a_card_or_an_error(save):
    generator = random.Random(48)
    statuses = set()
    for _ in range(300):
        data = bytearray(RICH)
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(5, len(data))
            data[at] = generator.choice([0, 0xFF, data[at] ^ 1 << generator.randrange(8)])
        result = vusim("apdu", *save(bytes(data)))
        assert all(line.startswith("vusim: ") for line in result.stderr.splitlines()), data.hex()
        statuses.add(result.returncode)
    assert statuses == {0, 1}
