"""What the card does across restarts, or with values that a script cannot carry."""

import pytest

from helpers.serving import GET_ATR, serve
from helpers.support import (
    ROOT,
    USIM,
    VERIFY_ADM,
    VERIFY_PIN,
    assert_refused,
    lv,
    settings,
    tlvs,
    vusim,
)

FILES = ("--profile", ROOT / "tests" / "scripts" / "files.yaml")
SUSPEND = "8076000004 0101 0302"
OVERHEAD = 32  # docs/reference/card.md


def resume(token):
    return "80760100" + lv(token)


def create(fid, size, rule="AB0A80017F90008401D49000"):
    return "00E00000" + lv("62" + lv(f"820241218302{fid}8A0105{rule}8002{size:04X}8800"))


def resize(fid, size):
    return f"80D400000A62088302{fid}8002{size:04X}"


def free_memory(c):
    return int(tlvs(tlvs(tlvs(c.ok("80F2000000"))[0x62])[0xA5])[0x83], 16)


def test_resuming_brings_back_the_whole_session(card, tmp_path):
    c = card(tmp_path / "card", *FILES, *settings(pin1_enabled="true"))
    c.ok("80AA000004A9028100", "00700005", "41" + USIM[2:], VERIFY_PIN, "00700001", "01B2008A02")
    assert c.send("80DB009303800301").sw == "63F1"
    answer = c.ok(SUSPEND)
    assert answer[:4] == "0302"
    c.close()

    c = card(tmp_path / "card")
    c.ok("00A4000C022FE2", "00B000000A", "00B201F400", "80AA000004A9028100")
    assert c.send("41B0870009").sw == "6881"
    c.ok(resume(answer[4:]))
    assert c.ok("41B0870009") == "080910101032547608"
    assert c.ok("4188008011 10" + "00" * 16).startswith("04")
    assert c.ok("01B2000202") == "0202"
    assert c.ok("80DB0000020203", "80CB00800180") == "8003010203"
    assert c.send(resume(answer[4:])).sw == "6985"


@pytest.mark.parametrize(
    ("command", "sw"),
    [(resume("00" * 8), "6982"), ("80F2000C", "9000"), (USIM, "9000"), ("00FA0000", "6D00")],
)
def test_anything_else_ends_the_suspension_for_good(card, tmp_path, command, sw):
    c = card(tmp_path / "card", *FILES)
    token = c.ok(VERIFY_ADM, SUSPEND)[4:]
    c.reset()
    assert c.send(command).sw == sw
    c.close()
    c = card(tmp_path / "card")
    assert c.send(resume(token)).sw == "6985"
    assert c.send("00D688000100").sw == "6982"


def test_malformed_suspension(card):
    c = card()
    c.ok("00700001")
    answers = {
        "8076000004 0500 0501": "6A80",
        "8076000004 0102 0077": "6A80",
        "8076000003 010101": "6700",
        "8076010004 01010101": "6700",
        "8076020004 01010101": "6A86",
        "8176000004 01010101": "6E00",
        "00840100 08": "6A86",
    }
    assert {command: c.send(command).sw for command in answers} == answers


def test_challenges_and_tokens_are_fresh(card):
    c = card()
    assert [len(c.ok(f"00840000{le:02X}")) // 2 for le in (1, 255, 0)] == [1, 255, 256]
    assert len({card().ok(command) for command in ("0084000008", SUSPEND) * 3}) == 6


def test_all_twenty_channels(card):
    c = card()
    c.ok("80AA000004A9028100")
    assert [int(c.ok("0070000001"), 16) for _ in range(19)] == list(range(1, 20))
    assert c.send("0070000001").sw == "6A81"
    for cla in (*range(4), *range(0x40, 0x50)):
        assert c.send(f"{cla:02X}B0000001").sw == "6986"
        c.ok(f"{cla:02X}B0820001")


def test_a_full_card(card):
    c = card(*settings(memory=150_000))
    c.ok(VERIFY_ADM)
    start = free_memory(c)
    c.ok(create("2F30", 0x8000))
    assert free_memory(c) == start - 0x8000 - OVERHEAD
    while (rest := free_memory(c) - OVERHEAD) > 0xFFFF:
        c.ok(create("2F31", 0x8000))
    assert c.send(create("2F32", rest + 1)).sw == "6A84"
    assert c.send("00A4000C022F32").sw == "6A82"
    c.ok(create("2F32", rest))
    assert free_memory(c) == 0
    assert c.send(resize("2F30", 0x8001)).sw == "6A84"
    c.ok(resize("2F30", 0x7FFF))
    assert free_memory(c) == 1
    c.ok("00E40000022F30")
    assert free_memory(c) == 0x8000 + OVERHEAD


def test_a_profile_that_does_not_fit():
    assert_refused(vusim("apdu", *settings(memory=1000)), "memory")


def test_changes_to_the_tree_last(card, tmp_path):
    c = card(tmp_path / "card", *FILES)
    c.ok(VERIFY_ADM, create("2F30", 2), "00E40000022F30", create("2F31", 2), "00D6000002AABB")
    c.ok(resize("2F31", 3), "00040000022F11", "00E80000022F12", "00E40000027F10")
    left = free_memory(c)
    c.close()

    c = card(tmp_path / "card")
    assert c.ok("00A4000C022F31", "00B0000000") == "AABBFF"
    selections = [c.send(f"00A4000C02{fid}").sw for fid in ("2F30", "2F11", "2F12", "7F10")]
    assert selections == ["6A82", "6283", "6285", "6A82"]
    assert free_memory(c) == left


LINKS = """
files:
  EF.Original: {id: 2F30, structure: transparent, size: 2, access: {read: ALW, update: PIN2}}
  DF.TELECOM/EF.Link: {link: EF.Original, id: 6F1A, sfi: 1A}
  DF.TELECOM/EF.Loose: {link: EF.Original, id: 6F1B, access: {update: ALW}}
  DF.TELECOM/EF.Tight: {link: EF.Original, id: 6F1C, access: {read: ADM}}
"""
ORIGINAL, LINK, LOOSE, TIGHT = (
    "00A4080C" + lv(path) for path in ("2F30", "7F106F1A", "7F106F1B", "7F106F1C")
)


def test_a_link_gets_round_no_rule(card, profile):
    c = card(*profile(LINKS))
    c.ok(LOOSE, "00B0000002")
    assert c.send("00D6000001AA").sw == "6982"
    assert c.send("00D69A0001AA").sw == "6982"
    c.ok(TIGHT)
    assert c.send("00B0000002").sw == "6982"


def test_a_link_follows_a_later_change_of_its_original_s_rule(card, profile):
    c = card(*profile("files: {ADF.USIM/EF.IMSI: {access: {update: ALW}}}"))
    assert c.ok("00A4080C047F206F07", "00D600080199", "00B0000801") == "99"


def test_a_link_is_the_same_file(card, profile, tmp_path):
    c = card(tmp_path / "card", *profile(LINKS))
    c.ok("002000810835363738FFFFFFFF", VERIFY_ADM, LINK, "00D6000001AA", resize("6F1A", 3))
    c.ok(ORIGINAL, "00040000")
    c.close()

    c = card(tmp_path / "card")
    assert c.send(TIGHT).sw == "6283"
    assert c.ok(VERIFY_ADM, "00440000", "00B0000000") == "AAFFFF"
    assert c.ok(LOOSE, "00E40000026F1B", LINK, "00B0000000") == "AAFFFF"
    c.ok(ORIGINAL, "00E40000022F30")
    c.close()
    assert card(tmp_path / "card").send(LINK).sw == "6A82"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("EF.X: {link: DF.TELECOM, id: 2F30}", "only to an EF"),
        ("EF.X: {link: EF.None, id: 2F30}", "EF.None"),
        ("EF.X: {link: EF.PL, id: 2F30, size: 3}", "to EF.PL"),
        ("EF.PL: {link: EF.ICCID}", "new file"),
        ("ADF.USIM/DF.HNB/EF.X: {id: 6F06, structure: transparent, size: 1}", "EF.X"),
        ("ADF.USIM: {id: 7F10}", "DF.TELECOM"),
    ],
)
def test_what_a_profile_cannot_link_or_shadow(profile, text, words):
    assert_refused(vusim("apdu", *profile(f"files: {{{text}}}")), words)


SJA5_ATR = "3B9F96801F878031E073FE211B674A357530350265F8"
ONLY_T1_ATR = "3B800181"


@pytest.mark.parametrize(
    ("values", "atr", "sw"),
    [
        ({"atr": SJA5_ATR}, SJA5_ATR, "6119"),
        ({"atr": "3F00"}, "3F00", "6119"),
        ({"atr": ONLY_T1_ATR}, ONLY_T1_ATR, "9000"),
        ({"atr": "3B80800101", "protocol": "T1"}, "3B80800101", "9000"),
    ],
)
def test_the_atr_decides_the_protocol(values, atr, sw):
    with serve(*settings(**values)) as server:
        peer = server.peer()
        assert peer.exchange(GET_ATR) == atr
        assert peer.exchange("00A40004022FE200")[-4:] == sw


def test_a_protocol_that_the_atr_lacks():
    assert_refused(vusim("apdu", *settings(atr=SJA5_ATR, protocol="t1")), "T=1")
    assert_refused(vusim("apdu", *settings(atr=ONLY_T1_ATR, protocol="t0")), "T=0")


def test_class_00_flags_a_phone_book_entry_by_the_2g_path_only(card):
    """TS 31.102 §4.4.2"""
    c = card()
    entry = lv(c.ok("00A4080C047F106F3A", "00B2010400"))
    c.ok("00DC0104" + entry, "00A4080C067F105F3A4F3A", "00DC0204" + entry, "00A4000C024F09")
    assert [c.ok("00B2010402"), c.ok("00B2020402")] == ["0100", "0000"]


def test_a_failed_commit_leaves_the_tree_and_the_application(card, tmp_path):
    c = card(tmp_path / "card", *FILES)
    before = c.ok(VERIFY_ADM, USIM, "80F2000000")
    (tmp_path / "card").rename(tmp_path / "moved")
    answers = {
        create("6F1A", 2): "6581",
        "00E0000019 6217 82027821 83027FF0 8405D276000118 8A0105 8C03420000": "6581",
        resize("6F07", 20): "6581",
        "00E4000002 7FFF": "6581",
        "0004000002 6F07": "6400",  # table 10.16
    }
    assert {command: c.send(command).sw for command in answers} == answers
    assert c.ok("80F2000000") == before
    assert c.ok("00B0870000") == "080910101032547608"


def test_a_session_too_large_to_suspend(card, profile):
    c = card(*profile("settings: {memory: 999999}"))
    c.ok(VERIFY_ADM, "80AA000004A9028100")
    for cla in range(0x40, 0x4A):
        c.ok(f"007000{cla - 0x3C:02X}")
        c.ok(f"{cla:02X}" + create(f"2F{cla:02X}", 0xF100)[2:].replace("82024121", "82027921"))
        assert c.send(f"{cla + 0x80:02X}DB0080048082F000").sw == "63F1"
    assert c.send(SUSPEND).sw == "6A84"
