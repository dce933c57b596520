"""Random commands: nothing is read or changed without its right, and no secret comes out.

VUSIM_SEEDS is the number of cards, for a longer run.
"""

import collections
import os
import random
import re

import pytest

from helpers.ota import UICC_TAR, Security, apdu, envelope
from helpers.random_walk import KEY_NAMES, Step, Walk, script_of
from helpers.support import USIM, lv, pin, rows, settings, vusim

SEEDS = range(int(os.environ.get("VUSIM_SEEDS", "12")))
SESSIONS, LENGTH = 20, 200


def output(*args, **options):
    result = vusim(*args, **options)
    assert result.returncode == 0, result.stderr[-1000:]
    return result.stdout + result.stderr


def create(walk, folder):
    (folder / "profile").write_text(walk.profile)
    output("create", folder / "card", "--profile", folder / "profile")
    return folder / "card"


def agrees(step, answer):
    data, _, sw = answer.rpartition(" ")
    is_done = sw in ("9000", "6283") or sw.startswith("9F")
    if step.refusal is None:
        return is_done and step.data in (None, data)
    return not is_done and not data and sw in (step.refusal or sw)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_card_does_what_the_model_does(seed, tmp_path):
    walk = Walk(seed)
    path = create(walk, tmp_path)
    before = rows(path)
    sessions = list(walk.sessions(SESSIONS, LENGTH))
    answers = iter(output("apdu", path, "--sync", "normal", input=script_of(sessions)).splitlines())
    for steps in sessions:
        for index, step in enumerate(steps):
            answer = next(answers)
            assert agrees(step, answer), [each.command for each in steps[:index]]

    after = rows(path)
    for file in walk.files:
        if file.records and not file.original:
            assert after[file.path][-1].hex().upper() == "".join(file.records), file.path
    for prefix, keys in ("pin", walk.model.pins), ("puk", walk.model.puks):
        for reference, key in keys.items():
            state = bytes([key.tries, key.most_tries, 2 if key.is_replaced else key.is_enabled])
            assert after[f"{prefix}.{reference:02X}"] == bytes.fromhex(key.value) + state
    modelled = {file.path for file in walk.files if file.records}
    changed = {name for name in before | after if before.get(name) != after.get(name)} - modelled
    assert not [name for name in changed if not name.startswith(("pin.", "puk.", "selected."))]


def test_the_walks_meet_each_right_both_ways_in_both_classes():
    seen = collections.Counter(
        (step.kind, step.command.startswith("A0"), step.refusal and step.refusal[0])
        for seed in range(4)
        for steps in Walk(seed).sessions(SESSIONS, LENGTH)
        for step in steps
    )
    for is_gsm in False, True:
        for kind in "read", "update", "increase", "deactivate", "activate":
            assert seen[kind, is_gsm, None] and seen[kind, is_gsm, "6982"], kind
        for outcome in None, "63C0", "6983", "6984":
            assert seen["verify", is_gsm, outcome], outcome


def slips(rng, command):
    """What a careless terminal makes of a command"""
    return [
        f"{rng.randrange(256):02X}{command[2:]}",
        f"{command[:4]}{rng.randrange(1 << 16):04X}{command[8:]}",
        f"{command[:8]}{rng.randrange(256):02X}{command[10:]}",
        f"{command[:8]}0000{command[8:]}",
        command + "00" * rng.choice((1, 2, 300)),
    ]


def script_with_secrets(walk):
    """The walk, each use of a key, and slips with the PINs"""
    rng, values = random.Random(0), walk.settings
    security = Security(kic=values["kic1"], kid=values["kid1"])
    verify = "0020000108" + pin(values["pin1"])
    first = [
        *(verify, "A0A40000027F20", "A0880000" + lv(walk.hex(16)), "A0C000000C"),
        *(USIM, "00880081" + lv(lv(walk.hex(16)) * 2)),
        apdu(envelope(UICC_TAR, verify, 1, security)),
        apdu(envelope(UICC_TAR, verify, 2, Security("1200", kid=values["kid1"]))),
        *("00A4040000", "80CA00E000", "8050000008" + walk.hex(8), "8050010008" + walk.hex(8)),
    ]
    sessions = list(walk.sessions(SESSIONS // 4, LENGTH))
    with_pins = [s.command for steps in sessions for s in steps if re.match("..2.{12}", s.command)]
    last = [slip for command in with_pins for slip in slips(rng, command)]
    before, after = ([Step(command, "") for command in part] for part in (first, last))
    return script_of([before, *sessions, after])


def secrets_in(walk, shown):
    """As bytes, or in hex of either case with anything between the digits"""
    shown = shown.encode() if isinstance(shown, str) else shown
    digits = re.sub(rb"[ :,]", b"", shown).upper()
    keys = [bytes.fromhex(walk.settings[name]) for name in KEY_NAMES]
    halves = [half for key in keys for half in (key[:8], key[8:])]
    secrets = *halves, *(code.encode() for code in walk.codes)
    return {each for each in secrets if each in shown or each.hex().upper().encode() in digits}


@pytest.mark.parametrize("form", ["text", "json"])
@pytest.mark.parametrize("seed", SEEDS[::4])
def test_no_secret_shows_in_answers_and_traces(seed, form, tmp_path):
    walk = Walk(seed)
    script, capture, report = script_with_secrets(walk), tmp_path / "pcap", tmp_path / f"r.{form}"
    options = "--sync", "normal", f"--trace={form}", "--pcap", capture, "--report", report
    shown = output("apdu", create(walk, tmp_path), *options, input=script)
    assert "UNBLOCK" in shown
    assert not secrets_in(walk, shown)
    assert not secrets_in(walk, capture.read_bytes())
    assert not secrets_in(walk, report.read_text())

    shown = output("apdu", tmp_path / "card", *options, "--show-secrets", input=script)
    assert secrets_in(walk, shown) and secrets_in(walk, capture.read_bytes())


@pytest.mark.parametrize("form", [(), ("--json",)], ids=["text", "json"])
@pytest.mark.parametrize("command", ["show", "export", "diff"])
def test_no_secret_shows_when_a_card_is_inspected(command, form, tmp_path):
    walk, path = Walk(0), tmp_path / "card"
    output("create", path, *settings(**walk.settings, upin=walk.code(), upuk=walk.code()))
    arguments = command, *["usim"] * (command == "diff"), path, *form
    masked, plain = vusim(*arguments), vusim(*arguments, "--show-secrets")
    assert not secrets_in(walk, masked.stdout + masked.stderr)
    assert secrets_in(walk, plain.stdout)
