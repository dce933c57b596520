"""The exchanges of TS 102 221 §7.4.2, with commands from a profile or the control socket."""

import contextlib
import json

import pytest

from helpers.captures import bodies, record, replay
from helpers.cat import (
    DISPLAY_TEXT,
    EVERYTHING,
    GET_INPUT,
    POLLING_OFF,
    STATUS,
    Handset,
    bits,
    response,
    selection,
    text,
    tlv,
)
from helpers.control_client import connect, serve_with_control
from helpers.machine import execute, require_pysim
from helpers.support import USIM, assert_refused, lv, vusim

SUSPEND = "80760000040001000A"
USER_ACTIVITY = "D60799010482028281"


@pytest.fixture
def talking(card, profile):
    """A handset whose card has these commands for it at the start."""

    def make(*commands, cla="80", args=()):
        start = f"toolkit: {{start: [{', '.join(commands)}]}}"
        return Handset(card("--raw", *args, *profile(start)), cla)

    return make


@pytest.fixture
def served():
    with contextlib.ExitStack() as stack:

        def start(*args):
            server, control = stack.enter_context(serve_with_control(*args))
            return Handset(server.peer()), control

        yield start


def queue(control, command, **keys):
    return control("toolkit", add={"command": command, **keys})


@pytest.mark.parametrize("cla", ["80", "A0"])
def test_the_default_card_is_quiet(card, cla):
    handset = Handset(card("--raw"), cla)
    assert [handset.start(), handset.poll()] == ["9000", "9000"]
    assert [handset.envelope(each) for each in (selection(1), USER_ACTIVITY)] == ["9000", "9000"]


@pytest.mark.parametrize("cla", ["80", "A0"])
def test_a_proactive_session(talking, cla):
    handset = talking(DISPLAY_TEXT, GET_INPUT, cla=cla)
    assert handset.poll() == "9000"
    assert [handset.start(), handset.poll(), handset.poll()] == ["911C"] * 3
    assert handset.fetch() == DISPLAY_TEXT
    assert handset.poll() == "9000"  # one command at a time
    assert handset.respond() == "911D"
    assert handset.fetch() == GET_INPUT
    assert [handset.respond("10"), handset.poll()] == ["9000", "9000"]


def test_91xx_takes_the_place_of_9000_alone(talking):
    handset = talking(DISPLAY_TEXT)
    send = handset.card.send
    handset.start()
    assert send("00A4000C022FE2").sw == "911C"
    iccid, sw = send("00B000000A")
    assert (len(iccid), sw) == (20, "911C")
    assert [send("00A4000C026F99").sw, send("0020000A").sw[:3]] == ["6A82", "63C"]
    selected = send("00A40004023F00").sw
    assert selected[:2] == "61"
    assert send("00C00000" + selected[2:]).sw == "911C"


def test_another_channel_announces_but_does_not_fetch(talking):
    handset = talking(DISPLAY_TEXT)
    handset.card.ok("0070000100")
    handset.start()
    assert [handset.card.send(each).sw for each in ("81F2000C", "811200001C")] == ["911C", "6E00"]
    assert handset.fetch() == DISPLAY_TEXT


@pytest.mark.parametrize(("cla", "wrong"), [("80", "6C1C"), ("A0", "671C")])
@pytest.mark.parametrize("le", ["01", "1B", "1D", "00"])
def test_a_fetch_of_the_wrong_length_loses_nothing(talking, cla, wrong, le):
    handset = talking(DISPLAY_TEXT, cla=cla)
    handset.start()
    assert handset.card.send(f"{cla}120000{le}") == ("", wrong)
    assert handset.fetch() == DISPLAY_TEXT


def test_t1_takes_a_longer_le(talking):
    handset = talking(DISPLAY_TEXT, args=["--set", "protocol=t1"])
    handset.start()
    assert handset.card.ok("8012000000") == DISPLAY_TEXT


@pytest.mark.parametrize("cla", ["80", "A0"])
def test_commands_out_of_turn(talking, cla):
    handset = talking(DISPLAY_TEXT, cla=cla)
    fetch = f"{cla}1200001C"
    assert handset.card.send(fetch).sw == "6F00"
    handset.start()
    assert handset.send("14", response(DISPLAY_TEXT)) == "6F00"
    assert handset.card.ok(fetch) == DISPLAY_TEXT
    assert handset.card.send(fetch).sw == "6F00"
    assert handset.send("14", response(DISPLAY_TEXT)) == "9000"
    assert handset.send("14", response(DISPLAY_TEXT)) == "6F00"


@pytest.mark.parametrize(
    ("data", "sw"),
    [
        ("810302218082028281830100", "6F00"),  # another number
        ("810301238082028281830100", "6F00"),  # another type
        ("810301218082028281", "6F00"),
        ("8103012180820282818300", "6F00"),
        ("82028281830100", "6F00"),
        ("8181", "6F00"),
        ("810300000082028281830132", "910B"),  # TS 102 223 §6.8.1: it did not get the number
        ("010301218002028281030100", "910B"),
        ("7F80010301218082028281830100", "910B"),  # TS 101 220 §7.1.1.2
    ],
)
def test_which_response_ends_a_command(talking, data, sw):
    handset = talking(DISPLAY_TEXT, POLLING_OFF)
    handset.start()
    handset.fetch()
    assert handset.send("14", data) == sw
    if sw == "6F00":
        assert handset.respond() == "910B"


@pytest.mark.parametrize("data", ["D6", "D605990104", "D600FF", "00"])
def test_a_malformed_envelope(card, data):
    assert Handset(card()).envelope(data) == "6F00"


@pytest.mark.parametrize("tag", ["CF", "DE", "DF", "E0"])
def test_the_tag_of_an_envelope_is_one_byte(card, tag):
    """TS 101 220 table 7.17"""
    assert Handset(card()).envelope(tlv(tag, "82028281")) == "9000"


def test_class_a0_ends_with_a_usim_session(card):
    c = card()
    c.ok(USIM)
    assert [Handset(c, cla).start() for cla in ("A0", "80")] == ["6E00", "9000"]


def test_a_reset_forgets_the_terminal(talking):
    handset = talking(DISPLAY_TEXT)
    handset.start()
    handset.fetch()
    handset.card.reset()
    assert [handset.poll(), handset.respond(), handset.start()] == ["9000", "6F00", "911C"]


def test_a_second_profile_starts_anew(talking):
    handset = talking(DISPLAY_TEXT, POLLING_OFF)
    handset.start()
    handset.fetch()
    handset.start(bits((3, 7)))
    assert handset.drain() == [POLLING_OFF]


def command(kind, qualifier="00", more=""):
    return tlv("D0", f"810301{kind}{qualifier}82028182{more}")


# TS 102 223 §5.2 and TS 31.111 §5.2
@pytest.mark.parametrize(
    ("proactive", "needs"),
    [
        (DISPLAY_TEXT, [(3, 1)]),
        (GET_INPUT, [(3, 3)]),
        (command("03"), [(3, 6)]),
        (command("01", "04"), [(3, 8)]),
        (command("01", "07"), [(30, 4)]),
        (command("24"), [(4, 1)]),
        (command("13"), [(4, 2)]),
        (command("25"), [(4, 6)]),
        (command("26", "01"), [(4, 7)]),
        (command("26", "03"), [(8, 3)]),
        (command("26", "04"), [(9, 4)]),
        (command("26", "0E"), [(9, 8), (25, 8)]),
        (command("26", "0F"), [(4, 7), (25, 8)]),
        (command("05", more="990114"), [(5, 1), (6, 5), (25, 8)]),
        (command("05", more="9900"), [(5, 1)]),
        (command("05", more="99020307"), [(5, 1), (5, 5), (6, 1)]),
        (command("27", "02"), [(8, 2)]),
        (command("40"), [(12, 1)]),
        (command("F0"), [(2, 1)]),
    ],
)
def test_only_what_the_terminal_offers(talking, proactive, needs):
    handset = talking(proactive)
    for lacking in needs:
        rest = int(EVERYTHING, 16) ^ int(bits(lacking).ljust(len(EVERYTHING), "0"), 16)
        assert handset.start(f"{rest:078X}") == "9000"
    assert handset.start("01") == "9000"
    handset.start(bits(*needs))
    assert handset.drain() == [proactive]


def test_an_event_may_be_offered_for_any_network(talking):
    rejection = command("05", more="990112")
    handset = talking(rejection)
    handset.start(bits((5, 1), (36, 2)))
    assert handset.drain() == [rejection]


def test_a_profile_state_change_resets_the_card(talking):
    handset = talking(command("01", "09"), DISPLAY_TEXT)
    handset.card.ok(USIM)
    handset.start()
    handset.step()
    assert handset.sw == "9000"
    assert handset.card.send("00A4000C027FFF").sw == "6A82"


def test_suspension(served):
    """TS 102 221 §11.1.22"""
    handset, control = served()
    handset.start()
    queue(control, DISPLAY_TEXT)
    handset.poll()
    assert handset.card.send(SUSPEND).sw == "6985"
    handset.step()
    length = handset.card.exchange(SUSPEND)[2:]
    queue(control, POLLING_OFF)
    token = handset.card.ok("00C00000" + length)[4:]
    handset.card.reset()
    assert handset.card.send("80760100" + lv(token)).sw == "910B"


def test_queued_commands_wait_for_a_terminal(served):
    handset, control = served()
    queue(control, DISPLAY_TEXT)
    assert queue(control, "polling_off")["unanswered"] == [DISPLAY_TEXT, POLLING_OFF]
    assert [handset.poll(), handset.start()] == ["9000", "911C"]
    handset.card.reset()
    handset.start("FFFFFF")
    assert handset.fetch() == DISPLAY_TEXT
    state = control("toolkit")
    assert (state["terminal_profiles"], state["unanswered"]) == (
        ["FFFFFF"],
        [DISPLAY_TEXT, POLLING_OFF],
    )
    handset.respond()
    assert handset.drain() == [POLLING_OFF]
    assert control("toolkit")["unanswered"] == []


def test_a_command_that_is_not_offered(served):
    handset, control = served()
    queue(control, GET_INPUT)
    queue(control, DISPLAY_TEXT)
    with connect(control.path) as watcher:
        watcher("watch")
        handset.start(bits((3, 1)))
        while "note" not in (event := watcher.read()):
            pass
    assert "does not offer GET INPUT" in event["note"]
    assert handset.drain() == [DISPLAY_TEXT]
    assert "does not offer POLLING OFF" in control.refusal("toolkit", add={"command": POLLING_OFF})
    assert handset.poll() == "9000"


def test_the_queue_is_bounded_and_can_be_emptied(served):
    handset, control = served()
    control("snapshot", name="clean")
    for _ in range(16):
        queue(control, DISPLAY_TEXT)
    assert "16" in control.refusal("toolkit", add={"command": GET_INPUT})
    control.refusal("toolkit", clear=True, add={"command": "nonsense"})
    assert len(control("toolkit")["unanswered"]) == 16
    assert control("toolkit", clear=True, add={"command": GET_INPUT})["unanswered"] == [GET_INPUT]
    control("restore", name="clean")
    assert handset.start() == "9000"


def test_faults_do_not_eat_commands(served):
    handset, control = served()
    handset.start()
    control.fault(status="6F00", command="FETCH", times=1)
    control.fault(status="6F00", file="EF.IMSI")  # every command is tried against this one
    queue(control, DISPLAY_TEXT)
    assert handset.poll() == "911C"
    assert handset.card.send("801200001C").sw == "6F00"
    assert handset.drain() == [DISPLAY_TEXT]


def test_the_command_line(served):
    handset, control = served()
    handset.start()
    for words in (["display_text", "text=Toolkit Test 1", "wait=true"], [DISPLAY_TEXT]):
        result = vusim("ctl", control.path, "toolkit", *words)
        assert (result.returncode, result.stdout) == (0, "")
    assert vusim("ctl", control.path, "toolkit").stdout.count(DISPLAY_TEXT) == 2
    handset.poll()
    assert handset.drain() == [DISPLAY_TEXT] * 2
    assert_refused(vusim("ctl", control.path, "toolkit", "display_txt"), "display_text")
    assert_refused(vusim("ctl", control.path, "toolkit", "refresh", "init"), "KEY=VALUE", status=2)


HIDDEN = "D01B8103012304820281828D0C04456E74657220313233343591020505"
MENU = "D01B810301250082028182850454657374" + "8F0401" + text("One") + "8F0402" + text("Two")
SESSION = [
    ("801200001D", {"command": "SET UP MENU", "title": "Test", "items": ["One", "Two"]}),
    (response(MENU), {"command": "SET UP MENU", "result": "00", "meaning": "performed"}),
    ("801200001D", {"command": "GET INPUT", "text": "Enter 12345"}),
    (
        response(GET_INPUT, more="8D0600B69B6AB402"),  # packed, from sequence 1.2
        {"command": "GET INPUT", "result": "00", "meaning": "performed", "text": "67*#+"},
    ),
    ("801200001D", {"command": "GET INPUT", "text": "Enter 12345"}),
    (
        response(HIDDEN, more="8D0504" + text("4711")),
        {"command": "GET INPUT", "result": "00", "meaning": "performed"},
    ),
    (selection(2), {"envelope": "MENU SELECTION", "item": 2}),
    (USER_ACTIVITY, {"envelope": "EVENT DOWNLOAD", "events": ["user_activity"]}),
]


def traced(profile, *args):
    headers = {"81": "80140000", "D3": "80C20000", "D6": "80C20000"}
    lines = [headers[c[:2]] + lv(c) if c[:2] in headers else c for c, _ in SESSION]
    script = "\n".join(["80100000" + lv(EVERYTHING), *lines, STATUS])
    card = profile(f"toolkit: {{start: [{MENU}, {GET_INPUT}, {HIDDEN}]}}")
    return vusim("apdu", *card, *args, input=script).stderr


def test_traces_tell_what_was_said(profile):
    events = [json.loads(line) for line in traced(profile, "--trace=json").splitlines()]
    told = [event.get("toolkit") for event in events if event["event"] == "exchange"]
    assert told == [None, *(meaning for _, meaning in SESSION), None]
    said = traced(profile, "--trace")
    assert '-- toolkit: SET UP MENU title="Test" items=["One","Two"]\n' in said
    assert '-- toolkit: EVENT DOWNLOAD events=["user_activity"]\n' in said


@pytest.mark.parametrize("form", ["--trace", "--trace=json"])
def test_hidden_input_is_a_secret(profile, form):
    masked, shown = traced(profile, form), traced(profile, form, "--show-secrets")
    for secret in ('"4711"', text("4711")):
        assert (secret in masked, secret in shown) == (False, True)


def test_a_capture_with_hidden_input(profile, tmp_path):
    path = tmp_path / "card.pcap"
    card = profile(f"toolkit: {{start: [{HIDDEN}, {POLLING_OFF}]}}")
    answer = response(HIDDEN, more="8D0504" + text("4711"))
    # The first FETCH has the wrong length, and so no response.
    record(path, ["8010000003FFFFFF", "8012000000", "80140000" + lv(answer), "801200000B"], *card)
    assert bodies(path)[3] == "80140000" + lv(answer[:-8] + "FF" * 4) + "910B"
    assert replay(path, *card)[0]["differences"] == []
    result = execute(require_pysim("pySim-trace.py"), "gsmtap-pyshark-pcap", "-f", path)
    assert result.returncode == 0, result.stderr
    assert "polling_off" in result.stdout
