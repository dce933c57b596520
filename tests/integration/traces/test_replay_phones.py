"""Captures of phones with other makers' cards, which differ in what a card may choose."""

import pytest

from helpers.captures import ATR, pcap, replay, sniffed
from helpers.support import assert_refused, lv, vusim

USIM, ISIM = "A0000000871002FF01FF028900000100", "A0000000871004FF01FF028900000100"
OWN_USIM = "A0000000871002FFFFFFFF8917100000"
SHORT_USIM = "A0000000871002FF49FF0589"
IMSI, ICCID = "080910101032547608", "980001012143658709F4"
RESET = "3B00", ATR
HEADER, COMMAND, RESPONSE, STATUS = 4, 5, 6, 7  # GSMTAP_SIM_TPDU_* in libosmocore's gsmtap.h


@pytest.fixture
def capture(tmp_path):
    """Saves exchanges, or pairs of a packet's body and sub-type."""

    def save(*packets):
        frames = [sniffed(each) if isinstance(each, str) else sniffed(*each) for each in packets]
        (tmp_path / "phone.pcap").write_bytes(pcap(frames))
        return tmp_path / "phone.pcap"

    return save


@pytest.fixture
def play(capture):
    """Gives the packets whose answers differ, and the notes."""

    def run(*packets):
        found, notes = replay(capture(*packets))
        assert found["skipped"] == 0, notes
        return [each["packet"] for each in found["differences"]], notes

    return run


def select(aid, cla="00"):
    return f"{cla}A4040C{lv(aid)}9000"


def answered(header, data):
    return f"{header}{lv(data)}9000"


def listing(aid, label="5553494D"):
    return ("61" + lv(f"4F{lv(aid)}50{lv(label)}")).ljust(76, "F")


@pytest.mark.parametrize("aid", [USIM, SHORT_USIM])
def test_usim_with_another_aid(aid, play, card):
    fcp = card().ok(f"00A4040410{OWN_USIM}")
    fcp = "62" + lv(fcp[4:].replace(lv(OWN_USIM), lv(aid)))
    differences, notes = play(
        RESET,
        "00A4000C022F009000",
        answered("00B20104", listing(aid)),
        f"00A40404{lv(aid)}61{len(fcp) // 2:02X}",
        answered("00C00000", fcp),
        answered("00B08700", IMSI),
        answered("80F20001", "84" + lv(aid)),
        answered("80F20000", fcp),
        RESET,
        select(aid[:20]),
        answered("00B08700", IMSI),
    )
    assert differences == []
    assert notes.count(aid[:20]) == 1 and f"packet 3: the capture has the AID {aid}" in notes


def test_isim_with_another_aid(play):
    differences, notes = play(
        select(USIM),
        answered("00700000", "01"),
        select(ISIM, "01"),
        answered("81F20001", "84" + lv(ISIM)),
        "01A4000C026F029000",
        answered("00B08700", IMSI),
    )
    assert (differences, notes.count(USIM), notes.count(ISIM)) == ([], 1, 1)


@pytest.mark.parametrize(
    "packets",
    [
        ["00A4000C022F009000", answered("00B20104", listing(USIM, label="5553494E"))],
        ["00A4000C022F009000", answered("00B20104", listing(ISIM))],
        [select(USIM), answered("80F20001", "84" + lv(ISIM))],
        [select(USIM), select(USIM[:-2] + "01")],  # a second USIM
        [select(USIM), select("A0000003431002FF01FF028900000100")],  # a CSIM
    ],
)
def test_more_than_the_end_of_an_aid_still_differs(packets, play):
    assert play(*packets)[0] == [2]


def test_select_that_the_captured_card_refused(play):
    assert play(f"00A4040C{lv(USIM)}6A82") == ([], "")


def read_iccid(cla):
    return f"{cla}A4000C022FE29000", answered(f"{cla}B00000", ICCID)


@pytest.mark.parametrize(("number", "cla"), [("02", "02"), ("04", "40"), ("13", "4F")])
def test_channel_with_another_number(number, cla, play):
    differences, notes = play(
        RESET,
        answered("00700000", number),
        *read_iccid(cla),
        "01A4000C022FE26881",
        f"007080{number}009000",
        f"{cla}A4000C022FE26881",
    )
    assert differences == [] and "packet 2: the card chose another logical channel" in notes


def test_channel_takes_over_the_application_of_its_origin(play):
    opening = answered("00700000", "03"), select(USIM, "03"), answered("03700000", "02")
    assert play(RESET, *opening, answered("02B08700", IMSI))[0] == []


def test_fourth_channel_needs_a_terminal_capability(play):
    packets = [*(answered("00700000", f"0{n}") for n in (1, 2, 3, 4)), *read_iccid("40")]
    assert play(*packets)[0] == []
    assert play(RESET, *packets)[0] == [5]


@pytest.mark.parametrize("cla", ["01", "03", "41"])
def test_channel_from_before_the_capture(cla, play):
    differences, notes = play(*read_iccid(cla), "00708002009000", "02A4000C022FE26881")
    assert differences == [] and "packet 1 (and 1 more): its logical channel was opened" in notes
    assert play(RESET, *read_iccid(cla))[0] == [2, 3]


@pytest.mark.parametrize(
    ("packets", "name", "channel"),
    [
        (["00A4080C047FFF6F079000", answered("00B00000", IMSI)], "USIM", 0),
        ([answered("00B08700", IMSI)], "USIM", 0),
        (
            ["00A4000C027F109000", answered("80F20001", "84" + lv(USIM)), "00A4000C026F3A9000"],
            "USIM",
            0,
        ),
        (["01A4000C026F029000"], "ISIM", 1),
        (["01A4000C026F389000"], "USIM", 1),
        ([answered("80F20001", "84" + lv(ISIM)), "00A4000C026F029000"], "ISIM", 0),
    ],
)
def test_application_from_before_the_capture(packets, name, channel, play):
    differences, notes = play(*packets)
    assert (
        differences == [] and f"ADF.{name} was taken to be selected on channel {channel}" in notes
    )
    assert play(RESET, *packets)[0] != []


def test_no_application_is_presumed_to_hide_a_missing_file(play):
    assert play("00A4000C027F109000", "00A4000C026F389000") == ([2], "")


def test_exchange_in_parts(play):
    differences, _ = play(
        ("00A4000C02", HEADER),
        ("2F", COMMAND),
        ("E2", COMMAND),
        ("9000", STATUS),
        ("00B000000A", HEADER),
        (ICCID, RESPONSE),
        ("9000", STATUS),
        ("00B0000001", HEADER),
        ("99", RESPONSE),
        ("9000", STATUS),
        ("80F2000C00", HEADER),
        ("9000", STATUS),
    )
    assert differences == [8]


@pytest.mark.parametrize(
    "strays",
    [
        [("2FE2", COMMAND), ("9000", STATUS)],
        [("00A4000C02", HEADER), ("2FE2", COMMAND)],
        [("00A4000C", HEADER), ("9000", STATUS)],
        [("00A4000C02", HEADER), ("90", STATUS)],
        [("00B0000000", HEADER), ("00" * 600, RESPONSE)],
    ],
)
def test_parts_that_make_no_exchange(strays, capture):
    found, notes = replay(capture(*strays, ("80F2000C00", HEADER), ("9000", STATUS)))
    assert (found["answers"], found["skipped"], found["differences"]) == (1, 2, [])
    assert "packet 1 (and 1 more)" in notes and "sub-types 4 to 7" in notes

    result = vusim("replay", capture(*strays))
    assert result.returncode == 1 and "each was skipped" in result.stderr
    assert "4729" not in result.stderr


def test_capture_without_any_sim_packet(capture):
    assert_refused(vusim("replay", capture()), "4729")


def test_physical_capture_against_the_default_card(test_data):
    found, notes = replay(test_data / "traces" / "terminal-sja2.pcapng")
    assert not [
        each
        for each in found["differences"]
        if each["command"][2:6] == "A404" and each["differs"] == "status"
    ]
    assert notes.count("the capture has the AID") == 2
