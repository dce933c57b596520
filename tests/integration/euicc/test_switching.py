"""An eUICC switches profiles, at once or after REFRESH, and its sessions and observers follow."""

import json

import pytest

from helpers.cat import DISPLAY_TEXT, EVERYTHING, Handset, bits, selection, shown
from helpers.control_client import connect, serve_with_control
from helpers.rsp import Lpa, refusal
from helpers.rsp.cards import (
    FIRST,
    IMSIS,
    SECOND,
    enabled,
    entry,
    euicc,
    imsi_of,
    notified,
    through,
)
from helpers.support import USIM, VERIFY_ADM, VERIFY_PIN, Card, vusim

# TS 102 223 §6.6.13 and §8.6
PROFILE_STATE_CHANGE, UICC_RESET = (f"D00981030101{mode}82028182" for mode in ("09", "04"))
PLAIN_REFRESH = bits((1, 1), (3, 8))
NOTIFYING = euicc(
    entry(0, enabled=True, notifications=["a.example"]), entry(1, notifications=["b.example"])
)
SWITCHED = [("disable", FIRST), ("enable", SECOND)]


def ask_for_second(card, offers=EVERYTHING):
    lpa, handset = Lpa(card.send), Handset(card)
    assert handset.start(offers) == "9000"
    lpa.enable(SECOND, refresh=True)
    assert lpa.sw == handset.poll() == "910B"
    return lpa, handset


@pytest.fixture
def notifying(card, profile):
    return card(*profile(NOTIFYING))


def test_the_terminal_response_switches(notifying):
    lpa, handset = ask_for_second(notifying)
    assert handset.fetch() == PROFILE_STATE_CHANGE
    assert (imsi_of(notifying), enabled(lpa), notified(lpa)) == (IMSIS[0], [FIRST], [])
    assert refusal(lpa.delete, SECOND).error == "profileNotInDisabledState"
    assert handset.respond() == "9000"
    assert notifying.send("01F2000C").sw == "6881"  # §6.4.7: the card has reset itself.
    lpa.forget_channel()
    assert (imsi_of(notifying), enabled(lpa), notified(lpa)) == (IMSIS[1], [SECOND], SWITCHED)


def test_an_older_terminal_resets_the_card(notifying):
    lpa, handset = ask_for_second(notifying, PLAIN_REFRESH)
    assert handset.start(PLAIN_REFRESH) == "910B"  # A new TERMINAL PROFILE does not lose it.
    assert handset.fetch() == UICC_RESET
    notifying.reset()
    assert (imsi_of(notifying), notified(lpa)) == (IMSIS[1], SWITCHED)


def test_a_terminal_that_refuses_keeps_its_profile(notifying):
    lpa, handset = ask_for_second(notifying)
    handset.step("2001")
    notifying.reset()
    assert (imsi_of(notifying), notified(lpa)) == (IMSIS[0], [])
    lpa.enable(SECOND)
    assert [each.number for each in lpa.notifications()] == [3, 4]


@pytest.mark.parametrize("has_toolkit", [True, False])
def test_a_switch_outlasts_its_process(card, profile, tmp_path, has_toolkit):
    path = tmp_path / "esim.card"
    assert vusim("create", path, *profile(NOTIFYING)).returncode == 0
    killed = Card(path)
    try:
        if has_toolkit:
            ask_for_second(killed)
        else:
            Lpa(killed.send).enable(SECOND, refresh=True)
    finally:
        killed.process.kill()
        killed.process.communicate()
    assert json.loads(vusim("show", path, "--json").stdout)["imsi"] == IMSIS[1]
    again = card(path)
    assert (imsi_of(again), notified(Lpa(again.send))) == (IMSIS[1], SWITCHED)


def test_an_open_toolkit_session_is_cat_busy(card, profile):
    talker = {"extends": "usim", "toolkit": {"start": [DISPLAY_TEXT]}}
    opened = card(*profile(euicc(entry(0, profile=talker, enabled=True), entry(1))))
    lpa, handset = Lpa(opened.send), Handset(opened)
    handset.start()
    handset.fetch()
    for refresh in False, True:
        assert refusal(lpa.enable, SECOND, refresh).error == "catBusy"
        assert refusal(lpa.disable, FIRST, refresh).error == "catBusy"
    assert refusal(lpa.reset_memory).error == "catBusy"
    assert handset.respond() == "9000"
    lpa.reset_memory()
    handset.poll()
    assert handset.fetch() == UICC_RESET


def test_no_session_keeps_anything_of_the_former_profile(profile):
    """Both profiles have the same PINs, so only the switch can take their effect away."""
    locked = {"pin1_enabled": True}
    toolkit = {"title": "Mine", "menu": [{"title": "Hello", "commands": [DISPLAY_TEXT]}]}
    first = entry(0, locked, profile={"extends": "usim", "toolkit": toolkit}, enabled=True)
    with serve_with_control(*profile(euicc(first, entry(1, locked)))) as (server, control):
        reader = server.peer()
        handset = Handset(reader)
        handset.start()
        assert [shown(command)[0] for command in handset.drain()] == ["25"]
        send = through(control)
        for command in USIM, VERIFY_PIN, VERIFY_ADM, "00B0870009":
            reader.ok(command)
            assert send(command)[1] == "9000"
        Lpa(send).enable(SECOND)

        assert send("80F2000C")[1] == "9000"
        handset.poll()
        assert handset.drain() == [UICC_RESET]  # The reader's terminal did not ask for it.
        assert handset.envelope(selection(1))[:2] != "91"
        for each in send, reader.send:
            assert each("00B0000001")[1] == "6986"
            assert each(USIM)[1] == "9000"
            assert each("00B0870009")[1] == each("00D6870001FF")[1] == "6982"


def test_the_harness_follows(profile):
    with (
        serve_with_control(*profile(euicc())) as (server, control),
        connect(control.path) as watcher,
    ):
        reader = server.peer()
        control("snapshot", name="before")
        control("challenge", sqn=1 << 30)
        control.fault(command="READ BINARY", file="ADF.USIM/EF.IMSI", nth=2, status="6F00")
        assert imsi_of(reader) == IMSIS[0]
        watcher("watch")
        lpa = Lpa(through(control))
        lpa.enable(SECOND)
        assert control("challenge")["sqn"] < 1 << 30
        reader.ok(USIM)
        assert reader.send("00B0870009").sw == "6F00"
        lpa.disable(SECOND)
        control("restore", name="before")
        assert imsi_of(reader) == IMSIS[0]
        switches = (event for event in iter(watcher.read, None) if event["event"] == "switched")
        assert [next(switches)["iccid"] for _ in range(3)] == [SECOND, None, FIRST]
