"""A fault that never fires changes nothing that a trace shows or masks.

With such a fault, the card makes a dry run of each command before it runs the command."""

import contextlib
import json
import re

import pytest

from helpers.ota import KEYS, Security
from helpers.remote import Terminal, rename, select
from helpers.support import ROOT, Card, settings, vusim

FOLDER = ROOT / "tests" / "scripts"
IDLE = ["{nth: 99999, action: drop}", "{file: EF.ACM, command: FETCH, status: 6F00}"]
BY_SUBMIT = Security("1639")  # TS 23.048 §5.1.1


def timeless(trace):
    events = [json.loads(line) for line in trace.splitlines()]
    assert events
    return [{**event, "time": None} for event in events]


def without_random(events):
    """GET CHALLENGE answers with fresh bytes."""
    return [{**e, "response": None} if e.get("name") == "GET CHALLENGE" else e for e in events]


@pytest.mark.parametrize("script", sorted(FOLDER.glob("*.apdu")), ids=lambda path: path.stem)
def test_the_scripts_of_the_suite(script, tmp_path, profile):
    options = script.read_text(encoding="utf-8").splitlines()[0].split()[3:]
    raw = [option for option in options if option == "--raw"]
    traces = []
    for number, faults in enumerate(["[]", f"[{IDLE[0]}]"]):
        path = tmp_path / f"{number}.card"
        made = vusim("create", path, *(o for o in options if o not in raw), cwd=FOLDER)
        assert made.returncode == 0
        assert vusim("set", path, *profile(f"faults: {faults}")).returncode == 0
        traces.append(
            without_random(timeless(vusim("apdu", path, script, "--trace=json", *raw).stderr))
        )
    assert traces[0] == traces[1]


@pytest.fixture
def traced(tmp_path, profile):
    """Runs a function with a terminal on a card with these faults, and gives the trace."""

    def run(faults, act):
        arguments = *profile(f"faults: [{faults}]"), *settings(**KEYS), "--trace=json"
        with (
            (tmp_path / "trace").open("w") as trace,
            contextlib.closing(Card(*arguments, stderr=trace)) as card,
        ):
            act(Terminal(card))
        return timeless((tmp_path / "trace").read_text())

    return run


def short_messages(events):
    return [
        event["response"]
        for event in events
        if event["name"] == "FETCH" and event["toolkit"]["command"] == "SEND SHORT MESSAGE"
    ]


@pytest.mark.parametrize("fault", IDLE)
@pytest.mark.parametrize(
    ("script", "shape"),
    [(rename("A"), "D0[0-9A-F]+"), (select("6F08") + "00B0000021", r"\*+9000")],
    ids=["open", "EF.Keys"],
)
def test_a_receipt_by_short_message(traced, fault, script, shape):
    def act(terminal):
        terminal.run(script, security=BY_SUBMIT)

    events = traced(fault, act)
    assert events == traced("", act)
    (message,) = short_messages(events)
    assert re.fullmatch(shape, message)
