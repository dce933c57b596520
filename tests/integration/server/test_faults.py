"""Faults: in profiles, in card files, and on a mock of vpcd."""

import json
import signal
import subprocess
import time

import pytest
import yaml

from helpers.clients import acceptance, auc_gen, authenticate
from helpers.control_client import connect, serve_with_control
from helpers.machine import started
from helpers.serving import GET_ATR, frame
from helpers.support import (
    TIMEOUT,
    USIM,
    VERIFY_ADM,
    VERIFY_PIN,
    VUSIM,
    assert_refused,
    pin,
    rows,
    vusim,
)

STATUS = "80F2000C"
SELECT_FPLMN = "00A4000C026F7B"
READ, WRITE = "00B0000003", "00D600000362F210"
READ_IMSI, READ_AD = "00B0870009", "00B0830004"
NO_ANSWER = "-"


@pytest.fixture
def faulty(card, profile):
    """A card with these faults, each as YAML."""

    def make(*faults, more="", args=()):
        return card(*args, *profile(f"faults: [{{{'}, {'.join(faults)}}}]\n{more}"))

    return make


def statuses(card, *commands):
    return " ".join(card.send(command).sw for command in commands)


@pytest.mark.parametrize("name", ["READ BINARY", "read_binary", "Read-Binary", "B0", "0xb0"])
def test_a_command_in_any_class(faulty, name):
    c = faulty(f"command: {name}, status: 6F00")
    assert statuses(c, USIM, READ_IMSI, "A0B0000001", STATUS) == "9000 6F00 6F00 9000"


def test_a_command_that_the_card_lacks(faulty):
    c = faulty("command: 50, data: 0102")
    assert [c.send("00500000"), c.send("00520000")] == [("0102", "9000"), ("", "6D00")]


def test_a_file_however_it_is_reached(faulty):
    c = faulty("command: READ BINARY, file: imsi, status: 6F00", args=["--raw"])
    assert statuses(c, USIM, READ_AD, READ_IMSI) == "9000 9000 6F00"
    assert statuses(c, "00A4080C047FFF6F07", "00B0000009") == "9000 6F00"
    c.reset()
    assert statuses(c, "A0A40000027F20", "A0A40000026F07", "A0B0000009").endswith("9F0F 6F00")


def test_a_file_that_cannot_be_selected(faulty):
    c = faulty("file: EF.IMSI, status: 6A82")
    c.ok(USIM, SELECT_FPLMN, WRITE)
    assert statuses(c, "00A4000C026F07", "00A4080C047FFF6F07", READ_IMSI) == "6A82 6A82 6A82"
    assert c.ok(READ) == "62F210"


def test_an_application_that_cannot_be_selected_leaves_the_active_one(faulty):
    c = faulty("command: SELECT, file: ADF.ISIM, status: 6A82")
    vector = auc_gen("--sqn", 64)
    assert statuses(c, USIM, "00A4040C07A0000000871004") == "9000 6A82"
    assert c.ok(authenticate(vector)) == acceptance(vector)


def test_a_file_that_the_same_profile_adds(faulty):
    files = "files: {EF.Mine: {id: 2F77, structure: transparent, size: 1}}"
    assert statuses(faulty("file: mine, status: 6F00", more=files), "00A4000C022F77") == "6F00"


@pytest.mark.parametrize(("channel", "cla"), [(1, "81"), (4, "C0"), (19, "CF")])
def test_a_channel(faulty, channel, cla):
    c = faulty(f"channel: {channel}, status: 6F00")
    c.ok("80AA000004A9028100", f"007000{channel:02X}", "00700002")
    assert statuses(c, STATUS, f"{cla}F2000C", "82F2000C") == "9000 6F00 9000"


@pytest.mark.parametrize(
    ("when", "pattern"),
    [("", "xxxxx"), ("nth: 3,", "..x.."), ("times: 2,", "xx..."), ("nth: 2, times: 3,", ".xxx.")],
)
def test_occurrences(faulty, when, pattern):
    c = faulty(f"{when} command: STATUS, status: 6F00")
    for mark in pattern:
        assert statuses(c, STATUS, USIM) == ("6F00" if mark == "x" else "9000") + " 9000"
        c.reset()


def test_each_fault_counts_and_the_first_that_is_due_acts(faulty):
    c = faulty("nth: 2, status: 6F01", "nth: 3, status: 6F02", "nth: 3, status: 6F03")
    assert statuses(c, *[STATUS] * 5) == "9000 6F01 6F02 6F03 9000"


def test_an_answered_command_does_not_run(faulty):
    answers = [f"command: {ins}, status: 9000, times: 1" for ins in ("D6", "20", "88", "70")]
    c = faulty(*answers)
    vector = auc_gen("--sqn", 64)
    c.ok(USIM, SELECT_FPLMN, WRITE, VERIFY_ADM, authenticate(vector), "00700001")
    assert c.ok(READ) == "FFFFFF"
    assert statuses(c, "0020000A", "81F2000C") == "63C3 6881"
    assert c.ok(authenticate(vector)) == acceptance(vector)


def test_data_travels_as_the_protocol_has_it(faulty):
    fault = "command: SELECT, data: " + "5A" * 256
    c = faulty(fault, args=["--raw"])
    assert [c.send(USIM), c.send("00C0000000")] == [("", "6100"), ("5A" * 256, "9000")]
    c = faulty(fault, more="settings: {protocol: t1}", args=["--raw"])
    assert c.send(USIM + "00") == ("5A" * 256, "9000")


@pytest.mark.parametrize("status", ["6F00", "6C09", "6109"])
def test_get_response_can_be_tried_again(faulty, status):
    c = faulty(f"command: GET RESPONSE, status: {status}, times: 1", args=["--raw"])
    assert statuses(c, "00A40004023F00", "00C0000002").endswith(status)
    assert c.send("00C0000001").data == "62"


def test_the_command_that_ends_a_suspension_has_its_file(faulty):
    c = faulty("file: ADF.USIM, status: 6A82")
    token = c.ok("8076000004000100010A")[4:]
    c.reset()
    assert statuses(c, USIM, "8076010008" + token) == "6A82 9000"


@pytest.mark.parametrize("status", ["6100", "6101", "6C05", "6282", "0000", "FFFF"])
def test_no_status_traps_the_script_player(faulty, status):
    c = faulty(f"status: {status}")
    assert statuses(c, USIM, READ, "00") == " ".join([status] * 3)


def test_a_failed_commit_counts_only_writes(faulty):
    c = faulty("action: fail_commit, nth: 2")
    c.ok(USIM, SELECT_FPLMN, READ, WRITE, READ)
    assert statuses(c, "00D6000003130014") == "6581"
    assert c.ok(READ) == "62F210"


def test_a_failed_commit_waits_for_a_named_command_to_write(faulty):
    c = faulty("command: VERIFY PIN, action: fail_commit, times: 1")
    assert statuses(c, "0020000A", VERIFY_ADM, VERIFY_ADM) == "63C3 6581 9000"


def test_a_failed_commit_in_class_a0(faulty):
    c = faulty("action: fail_commit", args=["--raw"])
    assert statuses(c, "A0A40000027F20", "A0A40000026F7B", "A0D600000362F210").endswith("9240")


@pytest.mark.parametrize(
    ("action", "answer", "tries"),
    [
        ("fail_commit", "6581", "63C3"),
        ("power_loss_before_commit", NO_ANSWER, "63C3"),
        ("power_loss_after_commit", NO_ANSWER, "63C2"),
    ],
)
@pytest.mark.parametrize("attempt", [VERIFY_PIN, "0020000108" + pin("0000")])
def test_tearing_buys_no_free_guess(faulty, action, answer, tries, attempt):
    c = faulty(f"action: {action}, times: 1", more="settings: {pin1_enabled: true}")
    assert statuses(c, attempt, "00200001", USIM, READ_IMSI) == f"{answer} {tries} 9000 6982"


@pytest.mark.parametrize(("when", "answer"), [("before", "DB"), ("after", "DC")])
def test_a_torn_authentication(faulty, when, answer):
    c = faulty(f"command: AUTHENTICATE, action: power_loss_{when}_commit, times: 1")
    command = authenticate(auc_gen("--sqn", 64))
    assert statuses(c, USIM, command, READ_IMSI) == f"9000 {NO_ANSWER} 6A82"
    assert c.ok(USIM, command).startswith(answer)


def test_a_mute_card_stays_so_until_it_is_reset(faulty):
    c = faulty("command: STATUS, action: mute")
    assert statuses(c, USIM, STATUS, USIM) == f"9000 {NO_ANSWER} {NO_ANSWER}"
    c.reset()
    c.ok(USIM)


def test_a_script_that_expects_an_answer_fails_without_one(profile):
    result = vusim("apdu", *profile("faults: [{action: drop}]"), input=f"{STATUS} = *\n")
    assert_refused(result, "no answer")


def test_a_delay_in_a_script(faulty):
    c = faulty("command: STATUS, delay_ms: 150, status: 6F00")
    c.ok(USIM)
    start = time.monotonic()
    assert c.send(STATUS).sw == "6F00"
    assert time.monotonic() - start >= 0.15


def test_a_signal_ends_a_script_in_a_delay(profile):
    faults = profile("faults: [{delay_ms: 3600000}]")
    with started(VUSIM, "apdu", "--trace", *faults, stderr=subprocess.PIPE) as process:
        print("00A40004023F00", file=process.stdin, flush=True)
        assert "SELECT" in process.stderr.readline()
        process.terminate()
        assert process.wait(TIMEOUT) == -signal.SIGTERM
        assert process.stdout.read() == NO_ANSWER + "\n"


FAULTS = [
    {"command": "READ RECORD", "file": "ADF.USIM/EF.ECC", "nth": 2, "data": "01", "status": "9000"},
    {"channel": 3, "times": 4, "action": "drop", "delay_ms": 5},
    {"command": "50", "delay_ms": 0},
]


def test_faults_are_part_of_the_card(tmp_path, profile, card):
    first, second = tmp_path / "first.card", tmp_path / "second.card"
    assert vusim("create", first, *profile(json.dumps({"faults": FAULTS}))).returncode == 0
    assert vusim("set", first, "spn=Lab").returncode == 0
    assert json.loads(vusim("show", first, "--json").stdout)["faults"] == FAULTS
    exported = vusim("export", first, "--show-secrets").stdout
    assert yaml.safe_load(exported)["faults"] == FAULTS
    assert vusim("create", second, *profile(exported)).returncode == 0
    assert rows(first) == rows(second)

    for _ in range(2):
        c = card(second)
        assert c.ok(USIM, "00B2010C10", "00B2010C10") == "01"
        c.close()
    assert vusim("set", second, *profile("faults: []")).returncode == 0
    assert vusim("diff", first, second).stdout.startswith("faults: ")
    assert "faults" not in rows(second)


@pytest.mark.parametrize("name", ["AUTHENTICATE", "DEACTIVATE FILE", "SEARCH RECORD", "SLEEP"])
def test_a_command_is_listed_by_its_uicc_name_if_it_has_one(profile, name):
    _, path = profile(f"faults: [{{command: {name}, action: mute}}]")
    assert json.loads(vusim("show", path, "--json").stdout)["faults"][0]["command"] == name


def test_a_fault_whose_file_is_gone_survives_an_export(tmp_path, profile):
    path, twin = tmp_path / "my.card", tmp_path / "twin.card"
    assert vusim("create", path, *profile("faults: [{file: fplmn, status: 6F00}]")).returncode == 0
    assert vusim("set", path, *profile("files: {EF.FPLMN: {remove: true}}")).returncode == 0
    exported = vusim("export", path, "--show-secrets").stdout
    assert vusim("create", twin, *profile(exported)).returncode == 0
    assert rows(path)["faults"] == rows(twin)["faults"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("{command: SELECT}", "say what happens"),
        ("{action: mute, status: 6F00}", "not both"),
        ("{action: explode}", "power_loss_after_commit"),
        ("{action: answer}", "action"),
        ("{comand: SELECT}", "did you mean command"),
        ("{command: VERIFY, action: mute}", "did you mean VERIFY PIN"),
        ("{command: B0B0, action: mute}", "instruction byte"),
        ("{file: imsy, action: mute}", "did you mean"),
        ("{channel: 20, action: mute}", "0 to 19"),
        ("{nth: 0, action: mute}", "nth"),
        ("{times: -1, action: mute}", "times"),
        ("{status: 6F}", "status"),
        ("{status: 6F0000}", "status"),
        ("{data: " + "00" * 257 + "}", "data"),
        ("{delay_ms: 3600001}", "delay_ms"),
        ("mute", "key: value"),
    ],
)
def test_a_bad_fault(fault, words, profile):
    result = vusim("apdu", *profile(f"faults:\n  - {{action: drop}}\n  - {fault}\n"))
    assert_refused(result, "profile.yaml:3", "faults: 2: ", words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("faults: {action: mute}", "a list"),
        ("faults: [" + "{action: mute}," * 65 + "]", "at most 64"),
        ("objects: {faults: FF}", "the card's faults"),
    ],
)
def test_a_bad_list(text, words, profile):
    assert_refused(vusim("apdu", *profile(text)), words)


def test_a_refused_fault_clears_no_other():
    with serve_with_control() as (_, control):
        control.fault(action="mute")
        assert "nth" in control.refusal("fault", clear=True, add={"nth": 0, "action": "drop"})
        assert control("fault")["faults"] == [{"action": "mute", "fired": 0}]
        replaced = control("fault", clear=True, add={"action": "drop"})
        assert replaced["faults"] == [{"action": "drop", "fired": 0}]


def test_frames_behind_a_late_answer_keep_their_order():
    count = 20_000
    with serve_with_control("--set", "atr=3B024142") as (server, control):
        control.fault(command="SELECT", delay_ms=100, status="6F00")
        peer = server.peer()
        peer.socket.sendall(frame(USIM) + frame(GET_ATR) + frame(STATUS) * count)
        assert [peer.read() for _ in range(count + 2)] == ["6F00", "3B024142"] + ["9000"] * count


def test_a_reader_that_leaves_a_late_card():
    with serve_with_control() as (server, control), connect(control.path) as watcher:
        control.fault(command="SELECT", delay_ms=3_600_000)
        peer = server.peer()
        peer.ok(STATUS)
        watcher("watch")
        peer.write(USIM)
        assert watcher.read()["fault"] == "delay"
        peer.close()
        peer = server.peer()
        peer.ok(STATUS)
        control("reset")
        peer.ok(STATUS)


def test_a_reader_resets_a_mute_card():
    with serve_with_control("--set", "atr=3B024142") as (server, control):
        control.fault(action="mute", times=1)
        peer = server.peer()
        peer.write(STATUS, STATUS)
        assert peer.exchange(GET_ATR) == "3B024142"
        peer.reset()
        peer.ok(STATUS)


def test_spent_faults_make_room_for_new_ones():
    with serve_with_control() as (server, control):
        peer = server.peer()
        control.fault(command="SELECT", status="6A82")
        for number in range(70):
            control.fault(command="STATUS", status=f"6F{number:02X}", times=1)
            assert statuses(peer, STATUS, USIM) == f"6F{number:02X} 6A82"
        faults = control("fault")["faults"]
        assert [fault["status"] for fault in faults[:2] + faults[-1:]] == ["6A82", "6F07", "6F45"]
