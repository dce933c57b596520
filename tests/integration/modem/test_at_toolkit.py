"""The +CUSAT commands of TS 27.007 §12.2."""

import pytest

from helpers.at_client import dial
from helpers.cat import DISPLAY_TEXT, GET_INPUT, POLLING_OFF, bits, response, selection, shown
from helpers.control_client import serve_with_control, socket_path
from helpers.ota import KEYS
from helpers.remote import Terminal, rename
from helpers.stacks import either_card
from helpers.support import SIM_2G, lv, settings

MENU = """
toolkit:
  title: Top
  menu: [{title: Hello, commands: [{command: display_text, text: one}, polling_off]}, Nothing]
"""
EVENT = "D60799010482028281"


def proactive(terminal):
    name, _, command = terminal.notice().partition(": ")
    assert name == "+CUSATP"
    assert command[0] == command[-1] == '"'
    return command[1:-1]


def answer(terminal, result="00"):
    command = proactive(terminal)
    assert terminal(f'+CUSATT="{response(command, result)}"') == []
    return command


def queue(terminal, command, **keys):
    terminal.control("toolkit", add={"command": command, **keys})


def is_silent(terminal):
    """A notice would come between two replies."""
    return [terminal(""), terminal("")] == [[], []]


@pytest.fixture
def with_menu(modem, profile):
    return lambda *args, base="usim": modem(*profile(f"extends: {base}\n{MENU}"), *args)


def test_the_toolkit_is_off_until_the_client_asks(with_menu):
    terminal = with_menu()
    queue(terminal, DISPLAY_TEXT)
    assert terminal.csim("80F2000C00") == "9000"
    assert is_silent(terminal)
    assert terminal("+CUSATA;+CUSATR=3") == ["+CUSATA: 4,1", '+CUSATR: 3,""']
    assert terminal.error(f"+CUSATT={response(DISPLAY_TEXT)}") == 3


@pytest.mark.parametrize("base", ["usim", SIM_2G[1]], ids=["usim", "2g"])
@pytest.mark.parametrize("activation", [1, 3])
def test_a_menu_session(with_menu, base, activation):
    terminal = with_menu(base=base)
    assert terminal(f"+CUSATA={activation}") == ["+CUSATA: 4,1"]
    assert shown(answer(terminal)) == ("25", "Top", "Hello", "Nothing")
    assert terminal.notice() == "+CUSATEND"

    assert terminal(f'+CUSATE="{selection(1)}"') == ['+CUSATE: "",0', "+CUSATE2: 145,17"]
    command = proactive(terminal)
    assert terminal(f"+CUSATE={selection(1)}") == ['+CUSATE: "",1', "+CUSATE2: 147,0"]
    terminal(f"+CUSATT={response(command)}")
    assert (shown(command), answer(terminal)) == (("21", "one"), POLLING_OFF)
    assert terminal.notice() == "+CUSATEND"

    assert terminal(f"+CUSATE={selection(2)}") == ['+CUSATE: "",0', "+CUSATE2: 144,0"]
    assert terminal.notice() == "+CUSATEND"
    terminal(f"+CUSATE={EVENT}")
    assert is_silent(terminal)


@either_card
def test_a_queued_command_comes_unasked(modem, kind):
    terminal = modem(*kind)
    terminal("+CUSATA=1")
    queue(terminal, DISPLAY_TEXT)
    queue(terminal, GET_INPUT)
    assert [answer(terminal), answer(terminal)] == [DISPLAY_TEXT, GET_INPUT]
    assert terminal.notice() == "+CUSATEND"


def test_a_download_without_handling_keeps_the_command(with_menu):
    terminal = with_menu()
    terminal("+CUSATA=2")
    assert terminal("+CIMI") == ["001010123456780"]
    assert is_silent(terminal)
    terminal("+CUSATA=1")
    assert shown(answer(terminal))[0] == "25"


def test_profiles(modem):
    terminal = modem()
    everything = terminal("+CUSATR=0")
    only_text = bits((3, 1))
    terminal(f'+CUSATW=0,"{only_text}";+CUSATA=3')
    assert terminal("+CUSATR") == [
        '+CUSATR: 0,"000001"',
        '+CUSATR: 1,"0101"',
        '+CUSATR: 2,"0101"',
        '+CUSATR: 3,"010101"',
    ]
    assert terminal.control("toolkit")["terminal_profiles"] == ["010101"]
    assert "GET INPUT" in terminal.control.refusal("toolkit", add={"command": GET_INPUT})
    assert terminal.send('+CUSATW=1,"010104"') == ['+CUSATW: 2,"000004"', "+CME ERROR: 3"]
    assert terminal('+CUSATW=1,"01";+CUSATR=1') == ['+CUSATR: 1,"01"']
    assert terminal("+CUSATW=0;+CUSATR=0") == everything
    assert terminal("+CUSATW;+CUSATR=1") == ['+CUSATR: 1,"0101"']


def test_the_download_at_start_up(with_menu):
    terminal = with_menu("--set", "pin1_enabled=true")
    assert terminal("+CUSATD?;+CUSATD=1,1;+CUSATD?") == ["+CUSATD: 0,0", "+CUSATD: 1,1"]
    assert terminal("+CPIN?") == ["+CPIN: SIM PIN"]
    assert [terminal.notice(), terminal.notice()] == ["+CUSATS: 2", "+CUSATS: 3"]
    terminal('+CPIN="1234"')
    assert terminal.notice() == "+CUSATS: 4"
    terminal("+CUSATA=1")
    assert shown(answer(terminal))[0] == "25"


def test_a_halted_start_up(with_menu):
    terminal = with_menu()
    terminal("+CUSATD=2")
    assert terminal("+CUSATA=1") == ["+CUSATA: 1,1"]
    assert is_silent(terminal)
    assert terminal("+CUSATA=2") == ["+CUSATA: 4,1"]
    assert shown(answer(terminal))[0] == "25"


def test_a_uicc_reset_starts_anew(with_menu):
    terminal = with_menu("--set", "pin1_enabled=true")
    terminal('+CPIN="1234";+CUSATA=1')
    answer(terminal)
    assert terminal.notice() == "+CUSATEND"
    queue(terminal, "refresh", mode="uicc_reset")
    assert [proactive(terminal), terminal.notice()] == ["D009810301010482028182", "+CUSATEND"]
    assert shown(proactive(terminal))[0] == "25"
    assert terminal("+CPIN?") == ["+CPIN: SIM PIN"]


def test_an_application_reset_ends_its_session(modem):
    terminal = modem()
    terminal("+CUSATA=1")
    assert terminal.csim("00A4000C026F07") == "9000"
    queue(terminal, "refresh", mode="application_reset")
    answer(terminal)
    assert terminal.notice() == "+CUSATEND"
    assert terminal.csim("00B0000009") == "6986"


def test_a_card_that_comes_back_sets_up_its_menu_again(with_menu):
    terminal = with_menu()
    terminal("+CUSATA=1")
    menu = proactive(terminal)
    terminal.control("remove")
    assert terminal.notice() == "+USIMSTATE: 0"
    assert terminal.error(f"+CUSATT={response(menu)}") == 10
    assert terminal.error(f"+CUSATE={EVENT}") == 10
    terminal.control("insert")
    assert [terminal.notice(), answer(terminal)] == ["+USIMSTATE: 1", menu]


def test_a_reset_ends_the_open_command(with_menu):
    terminal = with_menu()
    terminal("+CUSATA=1")
    menu = proactive(terminal)
    terminal.control("reset")
    assert [terminal.notice(), answer(terminal)] == ["+CUSATEND", menu]


@pytest.mark.parametrize("activation", [1, 3])
def test_the_next_client_starts_without_the_toolkit(with_menu, activation):
    """TS 31.111 §5.1"""
    first = with_menu()
    first("+CUSATA=1")
    answer(first)
    first.notice()
    first(f"+CUSATE={selection(1)}")
    first.close()
    with dial(f"unix:{first.control.path}.at") as second:
        second.set_up()
        assert second.csim("80F2000C00") == "9000"
        assert first.control("toolkit")["unanswered"] == []
        queue(first, DISPLAY_TEXT)
        assert second.csim("80F2000C00") == "9000"
        second(f"+CUSATA={activation}")
        assert [shown(answer(second))[0], answer(second)] == ["25", DISPLAY_TEXT]


def test_the_next_client_may_begin_with_an_envelope(with_menu):
    first = with_menu()
    first("+CUSATA=1")
    first.close()
    with dial(f"unix:{first.control.path}.at") as second:
        second.set_up()(f"+CUSATE={EVENT}")
        assert shown(answer(second))[0] == "25"


def test_nothing_is_sent_just_before_ofono_listens(modem):
    """By oFono's drivers/atmodem/stk.c, it would miss that."""
    terminal = modem()
    terminal("+SIMSTATE?")
    for _ in range(2):
        terminal("+CIMI")
        queue(terminal, "refresh", mode="init")
        terminal("+CRSM=192,12258")
        assert is_silent(terminal)
        terminal("+CRSM=192,12258")
        assert [terminal.notice() for _ in range(3)] == [
            '*HCMD: "D009810301010382028182"',
            "+CUSATEND",
            "+USIMSTATE: 1",
        ]


def test_a_client_that_has_asked_is_not_waited_for(modem):
    terminal = modem()
    terminal("+SIMSTATE?;+CUSATA=1;+CIMI")
    queue(terminal, DISPLAY_TEXT)
    assert proactive(terminal) == DISPLAY_TEXT


@pytest.mark.parametrize(
    "apdu",
    ["80140000" + lv(response(DISPLAY_TEXT)), "8010000003FFFFFF"],
    ids=["response", "profile"],
)
def test_a_command_that_the_client_ends_by_an_apdu(modem, apdu):
    terminal = modem()
    terminal("+CUSATA=1")
    queue(terminal, DISPLAY_TEXT)
    proactive(terminal)
    queue(terminal, POLLING_OFF)
    assert terminal.csim(apdu) == "910B"
    assert proactive(terminal) == POLLING_OFF


def test_a_client_may_do_it_all_by_apdus(with_menu):
    terminal = with_menu()
    announced = terminal.csim("8010000004FFFFFFFF")
    assert announced[:2] == "91"
    assert shown(terminal.csim("80120000" + announced[2:])[:-4])[0] == "25"
    assert is_silent(terminal)


def test_a_fetch_waits_for_the_clients_get_response(modem):
    terminal = modem()
    terminal("+CUSATA=1")
    length = terminal.csim("00A40004023F00")[2:]
    queue(terminal, DISPLAY_TEXT)
    assert is_silent(terminal)
    assert terminal.csim("00C00000" + length).startswith("62")
    assert proactive(terminal) == DISPLAY_TEXT


def test_a_refused_response_may_be_sent_again(modem):
    terminal = modem()
    terminal("+CUSATA=1")
    queue(terminal, DISPLAY_TEXT)
    proactive(terminal)
    assert terminal.error(f"+CUSATT={response(GET_INPUT)}") == 13
    terminal(f"+CUSATT={response(DISPLAY_TEXT)}")
    assert terminal.notice() == "+CUSATEND"
    assert terminal.send("+CUSATE=D605") == ['+CUSATE: "",0', "+CUSATE2: 111,0", "+CME ERROR: 13"]


def test_faults_apply_to_the_modems_own_commands(modem):
    terminal = modem()
    terminal("+CUSATA=1")
    terminal.control.fault(command="FETCH", action="drop", times=1, delay_ms=1)
    queue(terminal, DISPLAY_TEXT)
    assert [terminal.notice(), terminal.notice()] == ["+USIMSTATE: 0", "+USIMSTATE: 1"]
    assert answer(terminal) == DISPLAY_TEXT


@pytest.mark.parametrize(
    "command",
    [
        *("+CUSATR=4", "+CUSATR?", "+CUSATW=2", '+CUSATW=,"01"', '+CUSATW=0,"0"'),
        *('+CUSATW=0,"' + "FF" * 65 + '"', "+CUSATD=3", "+CUSATD=0,2", "+CUSATA=4"),
        *("+CUSATT", "+CUSATT=", "+CUSATE=", "+CUSATE=XY", "+CUSATE=" + "00" * 256),
    ],
    ids=lambda command: command[:20],
)
def test_a_wrong_parameter(modem, command):
    assert modem().error(command) == "ERROR"


def test_an_update_by_the_reader_refreshes_the_modem_too():
    with (
        socket_path() as path,
        serve_with_control("--at", f"unix:{path}", *settings(**KEYS)) as (server, control),
        dial(f"unix:{path}") as terminal,
    ):
        terminal.set_up()("+CUSATA=1")
        network = Terminal(server.peer())
        control.fault(command="ENVELOPE", action="fail_commit", times=1)
        assert network.packet(rename("A")).sw == "6581"
        assert is_silent(terminal)
        (refresh,) = network.packet(rename("B")).commands
        assert answer(terminal) == refresh == "D0128103010101820281829207013F007FFF6F46"
