"""Proactive commands by name, and the menu of a profile."""

import re

import pytest
import yaml

from helpers.cat import (
    DISPLAY_TEXT,
    GET_INPUT,
    POLLING_OFF,
    Handset,
    bits,
    objects,
    selection,
    shown,
    text,
)
from helpers.support import ROOT, assert_refused, lv, vusim

FOUR_ITEMS = "8F07014974656D20318F07024974656D20328F07034974656D20338F07044974656D2034"
SMS_OBJECTS = "86099111223344556677F88B180100099110325476F8"

# The expected bytes are those of TS 102 384 and TS 31.124 §27.22.4, by sequence.
SEQUENCES = {
    "display_text, text: Toolkit Test 1, wait: true": DISPLAY_TEXT,
    "Display Text, text: Toolkit Test 2, wait: yes, high_priority: on": (
        "D01A8103012181820281028D0F04546F6F6C6B697420546573742032"
    ),
    "display-text, text: Toolkit Test 4": "D01A8103012100820281028D0F04" + text("Toolkit Test 4"),
    "display_text, text: ЗДРАВСТВУЙТЕ, qualifier: 80": (
        "D0248103012180820281028D1908041704140420041004120421042204120423041904220415"
    ),
    "get_input, text: Enter 12345, digits: true, length: 5": GET_INPUT,
    "get_input, text: Password 1<SEND>2345678, digits: true, hidden: true, length: 4-8": (
        "D0278103012304820281828D180450617373776F726420313C53454E443E3233343536373891020408"
    ),
    "get_input, text: Enter Hello, ucs2: true, length: 12": (
        "D01B8103012303820281828D0C04456E7465722048656C6C6F91020C0C"
    ),
    "get_input, default: 12345, text: Enter 12345, digits: true, length: 5": (
        "D0238103012300820281828D0C04456E746572203132333435910205051706043132333435"
    ),
    "set_up_menu, title: Toolkit Menu, items: [Item 1, Item 2, Item 3, Item 4]": (
        "D03B810301250082028182850C546F6F6C6B6974204D656E75" + FOUR_ITEMS
    ),
    "set_up_menu": "D00D81030125008202818285008F00",
    "select_item, title: Toolkit Select, items: 'Item 1,Item 2, Item 3 ,Item 4'": (
        "D03D810301240082028182850E546F6F6C6B69742053656C656374" + FOUR_ITEMS
    ),
    # Sequence 1.3, whose protocol identifier is 40 and whose coding F0 adds a class
    "send_short_message, title: Short Message, smsc: +112233445566778, to: +012345678, "
    "text: Short Message": (
        "D03D810301130082028183850D53686F7274204D657373616765"
        + SMS_OBJECTS
        + "00000D53F45B4E0735CBF379F85C06"
    ),
    "refresh, mode: file_change, files: EF.ICCID": "D0108103010101820281829205013F002FE2",
    "refresh, mode: uicc_reset": "D009810301010482028182",
    "poll_interval, seconds: 20": "D00D81030103008202818284020114",
    "polling_off": POLLING_OFF,
    "provide_local_information, about: imei": "D009810301260182028182",
    "provide_local_information, about: date_time": "D009810301260382028182",
    "set_up_event_list, events: user_activity": "D00C810301050082028182990104",
    "set_up_event_list, events: [idle_screen, language_selection]": (
        "D00D81030105008202818299020507"
    ),
    "set_up_event_list": "D00B8103010500820281829900",
    "d0 09 81 03 01 04 00 82 02 81 82": POLLING_OFF,
}


def starting(command):
    return f"toolkit: {{start: [{{command: {command}}}]}}"


@pytest.fixture
def built(card, profile):
    def build(command):
        handset = Handset(card(*profile(starting(command))))
        handset.start()
        return handset.fetch()

    return build


@pytest.mark.parametrize("command", SEQUENCES)
def test_a_command_by_name(built, command):
    assert built(command) == SEQUENCES[command]


# TS 102 223 §8.6, §8.18 and §8.60; TS 31.111 §8.90 and §8.97
@pytest.mark.parametrize(
    ("keys", "qualifier", "more"),
    [
        ("", "00", []),
        ("mode: init_and_full_file_change", "00", []),
        (
            "mode: file_change, files: [imsi, DF.TELECOM/EF.ADN, 3F007FFF6F99]",
            "01",
            [(0x92, "03" + "3F007FFF6F07" + "3F007F106F3A" + "3F007FFF6F99")],
        ),
        ("mode: init_and_file_change, files: DF.GSM/EF.IMSI", "02", [(0x92, "013F007F206F07")]),
        ("mode: init, title: Wait", "03", [(0x85, text("Wait"))]),
        ("mode: application_reset, aid: A0000000871002", "05", [(0x2F, "A0000000871002")]),
        (
            "mode: session_reset, files: 'EF.IMSI, EF.LOCI'",
            "06",
            [(0x92, "023F007FFF6F073F007FFF6F7E")],
        ),
        (
            "mode: steering_of_roaming, plmns: [{plmn: 254-003, access: utran}, 262-01]",
            "07",
            [(0x72, "5234008000" + "62F210C880")],
        ),
        (
            "mode: steering_of_roaming_wlan, plmns: '254-003, 262-01'",
            "08",
            [(0x79, "52340062F210")],
        ),
        (
            "mode: file_change, files: [EF.IMPI, EF.ICCID], aid: A0000000871004",
            "01",
            [(0x92, "023F007FFF6F023F002FE2"), (0x2F, "A0000000871004")],
        ),
        ("mode: profile_state_change", "09", []),
        (
            "mode: application_update, aid: F000000001, objects: 3B0155",
            "0A",
            [(0x2F, "F000000001"), (0x3B, "55")],
        ),
    ],
)
def test_each_mode_of_refresh(built, keys, qualifier, more):
    expected = [(0x81, "0101" + qualifier), (0x82, "8182"), *more]
    assert objects(built(f"refresh, {keys}")) == expected


def test_a_refresh_of_the_isim_names_it(built, card):
    """TS 102 223 §6.4.7"""
    *_, files, (tag, aid) = objects(built("refresh, mode: file_change, files: EF.IMPI"))
    assert (files, tag, aid[:14]) == ((0x92, "013F007FFF6F02"), 0x2F, "A0000000871004")
    directory = card()
    directory.ok("00A4000C022F00")
    assert "4F" + lv(aid) in directory.ok("00B2020400")


def test_long_texts_and_times(built):
    assert built("display_text, text: " + "a" * 239) == (
        "D081FC8103012100820281028D81F004" + "61" * 239
    )
    assert objects(built("poll_interval, seconds: 600"))[2] == (0x84, "000A")
    message = objects(built("send_short_message, to: 112, text: Да"))[2]
    assert message == (0x8B, "0100" + "038111F2" + "0008" + "0404140430")
    message = objects(built(f"send_short_message, to: 1, text: '{'@' * 160}'"))[2]
    assert message == (0x8B, "0100" + "0181F1" + "0000" + "A0" + "00" * 140)
    assert objects(built("send_short_message, to: 1, text: '@@@@@@@'"))[2][1][14:16] == "07"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("display_txt", ["did you mean display_text"]),
        ("display_text", ["needs the key text"]),
        ("display_text, text: a, txet: b", ["txet", "text"]),
        ("display_text, text: [a]", ["text"]),
        ("display_text, text: " + "a" * 240, ["255 bytes"]),
        ("display_text, text: " + "a" * 5000, ["text"]),
        ("display_text, text: 😀", ["text"]),
        ("display_text, text: a, wait: perhaps", ["wait"]),
        ("get_input, text: a, length: 8-4", ["length", "4-8"]),
        ("select_item, items: []", ["at least one"]),
        ("select_item, items: [" + "a, " * 300 + "]", []),
        ("send_short_message, to: mum, text: a", ["to", "digits"]),
        ("send_short_message, to: 1, text: " + "a" * 161, ["160"]),
        ("refresh, mode: file_change", ["files", "needs"]),
        ("refresh, mode: file_change, files: EF.IMSY", ["EF.IMSI"]),
        ("refresh, mode: file_change, files: DF.GSM", ["no EF"]),
        ("refresh, mode: steering_of_roaming", ["plmns", "needs"]),
        ("refresh, mode: steering_of_roaming, plmns: 1-1", ["plmns"]),
        ("refresh, plmns: 262-01", ["only steering"]),
        ("refresh, mode: application_update", ["aid"]),
        ("refresh, mode: application_update, aid: F000000001, files: EF.IMSI", ["files", "none"]),
        ("refresh, mode: file_change, files: [EF.IMSI, EF.IMPI]", ["one application"]),
        ("refresh, aid: " + "A0" * 17, ["aid", "16"]),
        ("refresh, mode: reset", ["mode", "unknown"]),
        ("poll_interval, seconds: 0", ["seconds"]),
        ("poll_interval, seconds: 301", ["whole minutes"]),
        ("set_up_event_list, events: 'mt_call, mt_call'", ["twice"]),
        ("D00A810301040082028182", ["length"]),
        ("D00482028182", ["command details"]),
        ("D0098", ["hex"]),
        ("D081FD8103012100" + "00" * 248, ["255"]),
        (POLLING_OFF + ", text: a", ["no other key"]),
    ],
    ids=lambda value: value[:50] if isinstance(value, str) else "",
)
def test_a_wrong_command(profile, command, words):
    result = vusim("apdu", *profile("\n" + starting(command)))
    assert_refused(result, "profile.yaml:2", "toolkit", *words)


MENU = """
toolkit:
  title: Top
  menu:
    - title: Hello
      commands:
        - {command: display_text, text: one}
        - {command: get_input, text: two}
        - {command: display_text, text: three}
    - Nothing
    - title: More
      menu:
        - {title: A, commands: [{command: display_text, text: a}]}
        - title: Deeper
          menu: [{title: B, commands: [{command: display_text, text: b}]}]
  start: [polling_off]
"""


@pytest.fixture
def handset(card, profile):
    handset = Handset(card(*profile(MENU)))
    handset.start()
    assert [shown(each) for each in handset.drain()] == [
        ("25", "Top", "Hello", "Nothing", "More"),
        ("04",),
    ]
    return handset


def test_an_item_runs_its_commands(handset):
    for _ in range(2):
        handset.envelope(selection(1))
        assert [shown(each)[1] for each in handset.drain()] == ["one", "two", "three"]


@pytest.mark.parametrize("item", [0, 2, 4, 255])
def test_an_item_without_commands(handset, item):
    assert handset.envelope(selection(item)) == "9000"


@pytest.mark.parametrize("result", ["10", "11", "12", "2001", "30"])
def test_the_user_or_the_terminal_ends_an_item(handset, result):
    handset.envelope(selection(1))
    handset.step(result)
    assert handset.sw == "9000"


def test_submenus_and_the_way_back(handset):
    more, deeper = ("24", "More", "A", "Deeper"), ("24", "Deeper", "B")
    handset.envelope(selection(3))
    answers = [("00", "900102"), ("00", "900101"), ("11", ""), ("11", ""), ("00", "900101")]
    assert [shown(handset.step(*each)) for each in answers] == [
        more,
        deeper,
        ("21", "b"),
        deeper,
        more,
    ]
    assert [shown(each) for each in handset.drain()] == [("21", "a")]


@pytest.mark.parametrize("more", ["", "900100", "900109", "90020101"])
def test_a_choice_that_is_none(handset, more):
    handset.envelope(selection(3))
    handset.step("00", more)
    assert handset.sw == "9000"


def test_a_selection_while_busy_or_for_help(handset):
    assert handset.envelope("D309820201819001011500") == "9000"
    handset.envelope(selection(1))
    handset.fetch()
    assert handset.envelope(selection(3)) == "9300"
    handset.respond()
    assert shown(handset.fetch())[1] == "two"


def test_what_the_terminal_lacks_is_left_out(handset):
    handset.start(bits((3, 1), (4, 6)))
    assert len(handset.drain()) == 1
    handset.envelope(selection(1))
    assert [shown(each)[1] for each in handset.drain()] == ["one", "three"]
    assert handset.envelope(selection(3)) == "9000"


def test_a_card_file_keeps_its_menu_and_gives_it_back(tmp_path, card, profile):
    first, second = tmp_path / "first", tmp_path / "second"
    assert vusim("create", first, *profile(MENU)).returncode == 0
    assert vusim("set", first, "imsi=262019876543219").returncode == 0
    exported = vusim("export", first, "--show-secrets").stdout
    assert yaml.safe_load(exported)["toolkit"] == yaml.safe_load(MENU)["toolkit"]
    assert "toolkit.source" not in exported
    assert vusim("create", second, *profile(exported, "again")).returncode == 0
    assert vusim("diff", first, second).returncode == 0
    assert "toolkit" in vusim("diff", first, "usim").stdout
    handset = Handset(card(second))
    handset.start()
    assert shown(handset.fetch())[1] == "Top"


def test_a_later_layer_takes_the_menu_away(card, profile):
    profile(MENU, "base")
    assert Handset(card(*profile("extends: base\ntoolkit: {}"))).start() == "9000"


@pytest.mark.parametrize(
    "content", ["A1", "A100", "A103D00100A000", "D000", "A181FF00", "A0020000"]
)
def test_a_damaged_menu_says_nothing(card, profile, content):
    handset = Handset(card(*profile(f"objects: {{toolkit: '{content}'}}")))
    assert [handset.start(), handset.envelope(selection(1))] == ["9000", "9000"]


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("[a]", ["key: value"]),
        ("{menus: []}", ["did you mean menu"]),
        ("{title: a}", ["a title and a menu"]),
        ("{title: a, menu: []}", ["list of items"]),
        ("{title: a, menu: [a, {commands: []}]}", ["menu: 2", "title"]),
        ("{title: a, menu: [{title: b, menu: [c], commands: []}]}", ["not both"]),
        ("{title: a, menu: [{title: b, commands: display_text}]}", ["menu: 1: commands", "list"]),
        ("{title: a, menu: [{title: b, commands: [{text: c}]}]}", ["key command"]),
        ("{title: a, menu: [" + "Quite a long title, " * 20 + "]}", ["255 bytes"]),
        ("{title: a, menu: [" * 5 + "b" + "]}" * 5, ["4 deep"]),
        ("{start: [" + "polling_off, " * 9 + "]}", ["at most 8"]),
    ],
    ids=lambda value: value[:50] if isinstance(value, str) else "",
)
def test_a_wrong_section(profile, section, words):
    assert_refused(vusim("apdu", *profile(f"\ntoolkit: {section}")), "profile.yaml:2", *words)


def test_the_manual_lists_the_qualifiers_and_events_in_the_order_of_their_codes(built):
    page = (ROOT / "docs" / "reference/toolkit.md").read_text()

    def listed(start):
        return re.findall(r"`(\w+)`", page.partition(start)[2].partition("\n\n")[0])

    # TS 102 223 §8.6 and §8.25
    qualifiers = [
        objects(built(f"provide_local_information, about: {name}"))[0][1][4:]
        for name in listed("`about` is one of")
    ]
    assert "".join(qualifiers) == bytes([*range(0x18), 0x1A]).hex().upper()
    events = objects(built(f"set_up_event_list, events: {listed('The `events` are')}"))[2][1]
    assert events == bytes([*range(0x1A), *range(0x1B, 0x20)]).hex().upper()
