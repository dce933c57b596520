"""GET IDENTITY: TS 31.102 §7.5, with the home network keys of TS 33.501 Annex C.4."""

import re

import pytest

from helpers.network import deconceal
from helpers.suci import CLEAR, HEADER, KEY_A, KEY_B, MSIN, PRIVATE, PROFILE, calc_info
from helpers.support import USIM, VERIFY_ADM, VERIFY_PIN, lv, settings, tlvs
from helpers.vectors import standard_sets

SUCI, NSWO = "8078000100", "8078000200"

KEY_B_UNCOMPRESSED = (
    "04" + KEY_B[2:] + "5A7DED52FCBB097A4ED250E036C7B9C8C7004C4EEDC4F068CD7BF8D3F900E3B4"
)


SAIP = "DF.SAIP/EF.SUCI_Calc_Info_USIM"
FIVE_GS = "DF.5GS/EF.SUCI_Calc_Info"
ROUTING = "DF.5GS/EF.Routing_Indicator"
NAI = "DF.5GS/EF.SUPI_NAI"


@pytest.fixture
def usim(card, profile):
    def select(files, *args, services=""):
        lines = "".join(
            f"  ADF.USIM/{path}: {{content: '{data}'}}\n" for path, data in files.items()
        )
        c = card(*profile(f"services: {{{services}}}\nfiles:\n{lines or '  {}'}"), *args)
        c.ok(USIM)
        return c

    return select


def suci(c, command=SUCI):
    return tlvs(c.ok(command))[0xA1]


def concealed(value, scheme, key_id=27, header=HEADER):
    assert value[:16] == f"{header}{scheme:02X}{key_id:02X}"
    return deconceal(scheme, PRIVATE[scheme], value[16:]).hex().upper()


def concealed_in_nai(text, scheme, start, realm):
    pattern = rf"{start}\.schid{scheme}\.hnkey27\.ecckey(\w+)\.cip(\w+)\.mac(\w{{16}})@{realm}"
    return deconceal(scheme, PRIVATE[scheme], "".join(re.fullmatch(pattern, text).groups()))


def test_deconcealing_agrees_with_the_standard():
    rows = [row for row in standard_sets("ts33501_suci") if row["scheme"] != "NULL"]
    assert len(rows) == 4
    for row in rows:
        output = row["eph_pub"] + row["ciphertext"] + row["mac"]
        plaintext = deconceal(" AB".index(row["scheme"]), row["hn_priv"], output)
        assert plaintext.hex().upper() == row["plaintext"]


def test_the_default_card_has_the_null_scheme(card):
    assert card().ok(USIM, SUCI) == "A1" + lv(CLEAR)


@pytest.mark.parametrize("file", [SAIP, FIVE_GS])
@pytest.mark.parametrize(("scheme", "key"), [(1, KEY_A), (2, KEY_B), (2, KEY_B_UNCOMPRESSED)])
def test_the_network_deconceals_a_fresh_suci_each_time(usim, file, scheme, key):
    c = usim({file: calc_info(f"0{scheme}01", key)})
    values = {suci(c) for _ in range(20)}
    assert len(values) == 20
    assert {concealed(value, scheme) for value in values} == {MSIN}


def test_the_imsi_of_the_standard(usim):
    args = settings(imsi="274012001002086", mnc_length=3)
    assert suci(usim({ROUTING: "76F80000"}, *args)) == "0172241076F8000000012080F6"
    value = suci(usim({ROUTING: "21430000", SAIP: PROFILE[2]}, *args))
    assert concealed(value, 2, header="017224102143") == "00012080F6"


def test_an_empty_routing_indicator_is_0(usim):
    assert suci(usim({ROUTING: "FFFFFFFF"})) == CLEAR


def test_a_deactivated_file_still_counts(usim):
    c = usim({FIVE_GS: PROFILE[1]})
    c.ok(VERIFY_ADM, "00A4080C067FFF5FC04F07", "00040000")
    assert concealed(suci(c), 1) == MSIN


def test_t1_answers_at_once(usim):
    assert concealed(suci(usim({SAIP: PROFILE[1]}, "--raw", *settings(protocol="t1"))), 1) == MSIN


def test_t0_repeats_the_command(usim):
    c = usim({SAIP: PROFILE[1]}, "--raw")
    assert c.send(SUCI) == ("", "6C37")
    assert concealed(suci(c, SUCI[:-2] + "37"), 1) == MSIN


@pytest.mark.parametrize(
    ("schemes", "scheme", "key_id"),
    [("020101020000", 2, 27), ("01020201", 1, 28), ("0C010102", 1, 28), ("01000201", 2, 27)],
)
def test_the_first_usable_scheme_wins(usim, schemes, scheme, key_id):
    value = suci(usim({SAIP: calc_info(schemes, KEY_B, KEY_A)}))
    assert concealed(value, scheme, key_id) == MSIN


@pytest.mark.parametrize(("saip", "scheme"), [("FF", 2), ("A000", 2), (PROFILE[1], 1)])
def test_saip_comes_first_unless_it_is_empty(usim, saip, scheme):
    assert concealed(suci(usim({SAIP: saip, FIVE_GS: PROFILE[2]})), scheme) == MSIN


@pytest.mark.parametrize(
    "content", ["FF", "A000", "A0020101", "A0020101A100", calc_info("00000101", KEY_A)]
)
def test_null_scheme_if_it_is_first_or_there_is_no_key(usim, content):
    assert suci(usim({FIVE_GS: content})) == CLEAR


@pytest.mark.parametrize(
    ("file", "content"),
    [
        (SAIP, calc_info("01020000", KEY_A)),
        (SAIP, calc_info("0100", KEY_A)),
        (SAIP, calc_info("0C01", KEY_A)),
        (SAIP, calc_info("11010000", KEY_A)),
        (SAIP, calc_info("", KEY_A)),
        (SAIP, calc_info("010100", KEY_A)),
        (SAIP, calc_info("01010000", KEY_A[2:])),
        (SAIP, calc_info("0101", KEY_B)),
        (SAIP, calc_info("0101", "")),
        (SAIP, calc_info("0101", "00" * 32)),
        (SAIP, calc_info("0201", KEY_A)),
        (SAIP, calc_info("0201", "")),
        (SAIP, calc_info("0201", "00")),
        (SAIP, calc_info("0201", KEY_B_UNCOMPRESSED[:-2] + "00")),
        (SAIP, "A0020101A181FF"),
        (SAIP, "A0020101A100" + PROFILE[1][12:]),
        (SAIP, "A0020101FF" + PROFILE[1][8:]),
        (SAIP, "FF" + PROFILE[1]),
        (FIVE_GS, PROFILE[1][8:]),
        (ROUTING, "1AFF0000"),
        (ROUTING, "F1F20000"),
        ("EF.IMSI", "FF"),
        ("EF.IMSI", "03091010"),
        ("EF.IMSI", "0809101010A2547608"),
        ("EF.AD", "00000004"),
    ],
)
def test_malformed_files_give_no_identity(usim, file, content):
    assert usim({file: content}).send(SUCI) == ("", "6A88")


def test_only_a_scheme_id_of_0_turns_one_damaged_byte_into_a_clear_imsi(usim):
    c = usim({SAIP: PROFILE[1]})
    c.ok(VERIFY_ADM, "00A4080C067FFF5FD04F01")
    clear = set()
    for offset, right in enumerate(bytes.fromhex(PROFILE[1])[:12]):
        for byte in [*range(256), right]:
            c.ok(f"00D600{offset:02X}01{byte:02X}")
            data, sw = c.send(SUCI)
            assert sw in ("9000", "6A88")
            if MSIN in data:
                clear.add((offset, byte))
    assert clear == {(2, 0)}


def test_nswo(usim):
    realm = "5gc-nswo.mnc001.mcc001.3gppnetwork.org"
    value = bytes.fromhex(suci(usim({}, services="142: true"), NSWO)).decode()
    assert value == f"\x01type0.rid0.schid0.userid0123456780@{realm}"
    for scheme, content in PROFILE.items():
        c = usim({SAIP: content, ROUTING: "71FF0000"}, services="142: true")
        value = bytes.fromhex(suci(c, NSWO)).decode()
        assert concealed_in_nai(value, scheme, "\x01type0.rid17", realm).hex().upper() == MSIN


@pytest.mark.parametrize(
    ("tag", "start"), [("80", "\x11type1"), ("81", "\x31type2"), ("82", "\x21type3")]
)
def test_a_supi_that_is_an_nai(usim, tag, start):
    files = {NAI: tag + lv(b"user17@3gpp.com".hex())}
    value = bytes.fromhex(suci(usim(files, services="130: true"))).decode()
    assert value == f"{start}.rid0.schid0.useriduser17@3gpp.com"
    value = bytes.fromhex(suci(usim({**files, SAIP: PROFILE[2]}, services="130: true"))).decode()
    assert concealed_in_nai(value, 2, f"{start}.rid0", "3gpp.com") == b"user17"


@pytest.mark.parametrize(
    ("content", "sw"),
    [
        ("FF", "6A88"),
        ("8000", "6A88"),
        ("8303614062", "6A88"),
        *(("80" + lv(nai.hex()), "6A88") for nai in (b"user", b"@realm", b"user@")),
        ("80" + lv("61" * 100 + "4062"), "6F00"),
    ],
)
def test_an_unusable_nai(usim, content, sw):
    assert usim({NAI: content, SAIP: PROFILE[1]}, services="130: true").send(SUCI) == ("", sw)


@pytest.mark.parametrize(
    ("services", "command", "sw"),
    [
        ("124: false", SUCI, "6985"),
        ("125: false", SUCI, "6985"),
        ("142: false", NSWO, "6985"),
        ("142: true, 125: false", NSWO, "6985"),
        ("", "8078010100", "6A86"),
        ("", "8078000000", "6A86"),
        ("", "8078000300", "6A86"),
        ("", "8078000101AA", "6700"),
        ("", "0078000100", "6E00"),
    ],
)
def test_refusals(usim, services, command, sw):
    assert usim({}, services=services).send(command) == ("", sw)


def test_it_needs_the_application_its_directory_and_the_pin(usim):
    c = usim({}, *settings(pin1_enabled="true"))
    assert c.send(SUCI).sw == "6982"
    c.reset()
    c.ok(VERIFY_PIN)
    assert c.send(SUCI).sw == "6985"
    c.ok(USIM, "00A4080C027F10")
    assert c.send(SUCI).sw == "6985"
    c.ok("00A4080C047FFF5FC0")
    assert suci(c) == CLEAR
