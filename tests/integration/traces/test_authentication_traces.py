"""Traces name how each authentication ended (TS 31.102 §7.1.2), and keep its keys in."""

import json

import pytest

from helpers.at_client import dial
from helpers.control_client import connect, serve_with_control, socket_path
from helpers.milenage_set import RAND
from helpers.network import gba_autn, milenage, umts, xor
from helpers.sessions import events, trace_of
from helpers.support import ISIM, USIM, lv, vusim

GOOD = milenage(32)
WRONG_MAC = umts(GOOD.rand, xor(GOOD.autn, "01"))
BOOTSTRAP = "00880084" + lv("DD" + lv(GOOD.rand) + lv(gba_autn(GOOD)))
RAW_T0 = ["--raw"]
T1 = ["--set", "protocol=t1"]


def outcomes(exchanges):
    return [
        (each["name"], each["authentication"]) for each in exchanges if "authentication" in each
    ]


@pytest.mark.parametrize("application", [USIM, ISIM])
@pytest.mark.parametrize("command", [GOOD.command, BOOTSTRAP], ids=["aka", "gba"])
@pytest.mark.parametrize("protocol", ["t0", "t1"])
def test_a_challenge_that_is_sent_twice(application, command, protocol):
    command += "00" if protocol == "t1" else ""
    _, *seen, report = events(
        [application, command, command], "--set", f"protocol={protocol}", "--report", "-"
    )
    names = ["AUTHENTICATE", "GET RESPONSE"] if protocol == "t0" else ["AUTHENTICATE"]
    assert outcomes(seen) == [(name, end) for end in ("success", "sync_failure") for name in names]
    accepted, repeated = (each for each in seen if each["sw"] == "9000")
    assert (accepted["status"], accepted["response"].replace("*", "")) == ("ok", "DB9000")
    assert repeated["status"] == "synchronisation failure"
    assert repeated["response"] == "DC" + "**" * 15 + "9000"
    assert report["cards"][0]["authentications"] == {"success": 1, "sync_failure": 1}


def test_text_and_its_report():
    commands = [USIM, GOOD.command, GOOD.command, WRONG_MAC, "00880082" + lv("00")]
    said = trace_of(commands, "--trace", "--report", "-")
    assert "< 9000 synchronisation failure: DC" + "**" * 15 + "\n" in said
    assert [line.split(": ")[1] for line in said.splitlines() if line.startswith("-- auth")] == [
        *["success"] * 2,
        *["synchronisation failure"] * 2,
        "MAC failure",
        "refused",
    ]
    assert (
        "  authentications:\n    1 success\n    1 synchronisation failure\n"
        "    1 MAC failure\n    1 refused\n"
    ) in said
    for secret in GOOD.res, GOOD.ck, GOOD.ik, GOOD.kc, GOOD.auts:
        assert secret not in said


def test_with_secrets_shown():
    *_, last = events([USIM, GOOD.command, GOOD.command], "--show-secrets")
    assert last["response"] == "DC" + lv(GOOD.auts) + "9000"
    assert last["authentication"] == "sync_failure"


def test_an_answer_that_is_never_fetched():
    seen = events([USIM, GOOD.command, GOOD.command, "00A40004023F00", "00C0000010"], *RAW_T0)
    assert outcomes(seen) == [("AUTHENTICATE", "success"), ("AUTHENTICATE", "sync_failure")]


def test_an_answer_that_is_fetched_in_parts():
    fetches = ["00C00000FF", "00C0000001", "00C000000F"]
    *_, wrong_le, first, rest = events([USIM, GOOD.command, GOOD.command, *fetches], *RAW_T0)
    assert (wrong_le["sw"], outcomes([wrong_le])) == ("6C10", [])
    assert (first["response"], first["authentication"]) == ("DC610F", "sync_failure")
    assert (rest["response"], rest["status"]) == ("**" * 15 + "9000", "synchronisation failure")


def test_a_key_that_looks_like_a_tag_stays_masked():
    """CK is the first thing in the second part, and it starts with DC."""
    vector = next(v for n in range(9999) if (v := milenage(32, f"{n:032X}")).ck.startswith("DC"))
    *_, rest = events([USIM, vector.command, "00C000000B", "00C000002A"], *RAW_T0)
    assert (rest["response"], rest["status"]) == ("**" * 0x2A + "9000", "ok")


def test_2g_has_no_tag():
    """SRES starts with DC here (TS 33.102 §6.8.1.2)."""
    vectors = (milenage(0, f"{n:032X}") for n in range(9999))
    rand = next(v.rand for v in vectors if xor(v.res[:8], v.res[8:]).startswith("DC"))
    run = "A0880000" + lv(rand)
    seen = events([run, "A0A40000027F20", run, "A0C000000C"], *RAW_T0)
    name = "RUN GSM ALGORITHM"
    assert outcomes(seen) == [(name, "refused"), (name, "success"), ("GET RESPONSE", "success")]
    assert (seen[-1]["response"], seen[-1]["status"]) == ("**" * 12 + "9000", "ok")


def test_the_gsm_context():
    *_, last = events([USIM, "00880080" + lv(lv(RAND)) + "00"], *T1)
    assert (last["authentication"], last["response"]) == ("success", "**" * 14 + "9000")


@pytest.mark.parametrize(
    ("fault", "outcome"),
    [
        ("status: 9862", "mac_failure"),
        ("status: 6F00", "refused"),
        (f"data: DC{lv(GOOD.auts)}", "sync_failure"),
        ("status: 9000", "malformed"),
        ("action: mute", "no_answer"),
    ],
)
def test_the_outcome_is_what_a_fault_made_of_it(profile, fault, outcome):
    seen = events([USIM, GOOD.command], *profile(f"faults: [{{command: AUTHENTICATE, {fault}}}]"))
    assert {end for _, end in outcomes(seen)} == {outcome}
    assert seen[-1]["status"] != "ok"


def test_a_fault_on_get_response_leaves_the_true_answer(profile):
    faulty = profile("faults: [{command: GET RESPONSE, data: '0102', times: 1}]")
    seen = events([USIM, GOOD.command, "00C0000035", "00C0000035"], *faulty, *RAW_T0)
    assert [end for _, end in outcomes(seen)] == ["success", "malformed", "success"]


def test_watching_a_reader_and_a_modem_that_take_turns():
    with (
        socket_path() as path,
        serve_with_control("--at", f"unix:{path}") as (server, control),
        dial(f"unix:{path}") as terminal,
        connect(control.path) as watcher,
    ):
        reader = server.peer()
        reader.ok(USIM)
        terminal.set_up().csim(USIM)
        watcher("watch")
        assert reader.exchange(GOOD.command) == "6135"
        answer = terminal.csim(GOOD.command)
        if answer == "6110":
            answer = terminal.csim("00C0000010")
        assert answer == "DC" + lv(GOOD.auts) + "9000"
        assert reader.exchange("00C0000035").startswith(GOOD.keys)
        control("reset")
        seen = list(iter(lambda: (e := watcher.read())["event"] == "exchange" and e, False))
    assert outcomes(seen) == [
        ("AUTHENTICATE", "success"),
        ("AUTHENTICATE", "sync_failure"),
        ("GET RESPONSE", "sync_failure"),
        ("GET RESPONSE", "success"),
    ]


@pytest.mark.parametrize("protocol", ["t0", "t1"])
@pytest.mark.parametrize("failed", ["captured", "replayed"])
def test_a_replay_names_both_outcomes(failed, protocol, tmp_path):
    used, fresh, capture = (tmp_path / name for name in ("u.card", "f.card", "c.pcap"))
    for path in used, fresh:
        assert vusim("create", path, "--set", f"protocol={protocol}").returncode == 0
    script = f"{USIM}\n{GOOD.command}00\n"
    for _ in range(2 if failed == "captured" else 1):
        assert vusim("apdu", used, "--pcap", capture, input=script).returncode == 0
    replay = "replay", fresh if failed == "captured" else used, capture
    accepted = "replayed" if failed == "captured" else "captured"

    said = vusim(*replay).stdout
    assert f"{failed} 9000 synchronisation failure: DC{'**' * 15}\n" in said
    assert f"{accepted} 9000 ok: DB**" in said
    (difference,) = json.loads(vusim(*replay, "--json").stdout)["differences"]
    assert difference[failed]["authentication"] == "sync_failure"
    assert difference[failed]["status"] == "synchronisation failure"
    assert difference[accepted]["authentication"] == "success"
    assert difference[accepted]["data"].replace("*", "") == "DB"
