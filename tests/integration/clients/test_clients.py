"""Unmodified PC/SC programs, through `vusim run` and so a real pcscd."""

import re

import pytest

from helpers.clients import acceptance, auc_gen, authenticate, pyscard, resynchronised_sqn
from helpers.machine import require, require_pcscd
from helpers.milenage_set import KI
from helpers.support import IMSI, USIM, VERIFY_PIN, lv, pin, settings, vusim

SELECT_FPLMN = "00A4000C026F7B"
WRONG_PIN = "0020000108" + pin("4321")
PIN_STATUS = "0020000100"

# TS 35.208 §4.3.1
SET_1_OPERATOR = {
    "op": "CDC202D5123E20F62B6D676AC72CB318",
    "opc": "CD63CB71954A9F4E48A5994E37A02BAF",
}


@pytest.fixture(autouse=True)
def _pcscd():
    require_pcscd()


@pytest.fixture
def locked_card(tmp_path):
    path = tmp_path / "my.card"
    assert vusim("create", path, *settings(pin1_enabled="true")).returncode == 0
    return path


def eapol_test(card_args, *args):
    return vusim("run", *card_args, "--", require("eapol_test", "eapoltest"), *args)


def assert_triplets(triplets, count):
    assert len({rand for rand, _, _ in triplets}) == count
    for rand, sres, kc in triplets:
        vector = auc_gen(rand=rand)
        assert (sres, kc) == (vector["SRES"], vector["Kc"])


@pytest.mark.parametrize("enabled", ["false", "true"])
def test_eapol_test_scard(enabled):
    result = eapol_test(settings(pin1_enabled=enabled), "scard")
    assert result.returncode == 0, result.stdout
    assert ("PIN verified successfully" in result.stdout) == (enabled == "true")
    assert "MNC length 2" in result.stdout
    assert_triplets(re.findall(rf"(?m)^1{IMSI},(\w+),(\w+),(\w+)$", result.stdout), 5)
    # Its built-in AUTN is another subscriber's.
    assert "UMTS auth failed - MAC != XMAC" in result.stdout


@pytest.mark.parametrize("more", [{}, {"upin": "2839"}], ids=["plain", "universal PIN"])
@pytest.mark.parametrize("enabled", ["false", "true"])
def test_eapol_test_sim(enabled, more):
    result = eapol_test(settings(pin1_enabled=enabled, **more), "sim", "1234", "3")
    assert result.returncode == 0, result.stdout
    found = re.findall(rf"(?m)^{IMSI}:(\w+):(\w+):(\w+)$", result.stdout)
    assert_triplets([(rand, sres, kc) for kc, sres, rand in found], 3)


def test_eapol_test_with_a_wrong_pin_spends_one_try(locked_card, card):
    result = eapol_test([locked_card], "sim", "4321", "3")
    assert result.returncode != 0
    assert IMSI not in result.stdout
    assert card(locked_card).send(PIN_STATUS).sw == "63C2"


def through_pyscard(path, commands):
    with pyscard(path) as card:
        answers = [card.reset() if each == "reset" else card.send(each) for each in commands]
    return ["".join(answer) for answer in answers if answer]


def through_scriptor(path, commands):
    program = require("scriptor", "pcsc-tools")
    result = vusim("run", path, "--", program, input="".join(f"{each}\n" for each in commands))
    assert result.returncode == 0, result.stderr
    return [each.replace(" ", "") for each in re.findall(r"(?m)^< ([0-9A-F ]+) :", result.stdout)]


@pytest.mark.parametrize("through", [through_pyscard, through_scriptor])
def test_pin_write_restart_read(through, locked_card):
    before = [
        (USIM, "9000"),
        (SELECT_FPLMN, "9000"),
        ("00D600000362F210", "6982"),
        (VERIFY_PIN, "9000"),
        ("00D600000362F210", "9000"),
        ("reset", None),
        (USIM, "9000"),
        (SELECT_FPLMN, "9000"),
        ("00B0000003", "6982"),
        (WRONG_PIN, "63C2"),
    ]
    after = [
        (USIM, "9000"),
        (SELECT_FPLMN, "9000"),
        ("00B0000006", "6982"),
        (PIN_STATUS, "63C2"),
        (VERIFY_PIN, "9000"),
        ("00B0000006", "62F210FFFFFF9000"),
    ]
    for session in before, after:
        commands, answers = zip(*session, strict=True)
        assert through(locked_card, commands) == [answer for answer in answers if answer]


@pytest.mark.parametrize("kind", SET_1_OPERATOR)
def test_vectors_of_osmo_auc_gen_are_accepted(kind):
    value = SET_1_OPERATOR[kind]
    with pyscard(*settings(k=KI, **{kind: value})) as card:
        card.ok(USIM)
        for number, sqn in enumerate([32, 65, 0x1234_5678, 0xFF9B_B4D0_B607]):
            rand = f"{number:02X}A5" * 8
            vector = auc_gen(
                "--sqn", sqn, "--amf", "8000", rand=rand, k=KI, operator=(f"--{kind}", value)
            )
            assert card.ok(authenticate(vector)) == acceptance(vector)
            assert card.ok("00880080" + lv(lv(rand))) == lv(vector["SRES"]) + lv(vector["Kc"])
        assert card.send(authenticate(auc_gen("--sqn", 1 << 20))) == ("", "9862")


@pytest.mark.parametrize("kind", SET_1_OPERATOR)
def test_osmo_auc_gen_resynchronises(kind, tmp_path):
    path, value = tmp_path / "my.card", SET_1_OPERATOR[kind]
    subscriber = {"k": KI, "operator": (f"--{kind}", value)}
    highest = 0x0123_4567_89AB

    with pyscard(path, *settings(k=KI, sqn=highest, **{kind: value})) as card:
        failure = card.ok(USIM, authenticate(auc_gen("--sqn", 64, **subscriber)))
        assert resynchronised_sqn(failure, **subscriber) == highest
        fresh = auc_gen("--auts", failure[4:], **subscriber)
        assert card.ok(authenticate(fresh)) == acceptance(fresh)

    with pyscard(path) as card:
        replayed = card.ok(USIM, authenticate(fresh))
        assert resynchronised_sqn(replayed, **subscriber) == int(fresh["SQN"]) > highest
