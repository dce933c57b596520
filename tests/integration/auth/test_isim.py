"""IMS AKA: TS 31.103 §7.1."""

import pytest

from helpers.milenage_set import RAND
from helpers.network import milenage, xor
from helpers.support import ISIM, USIM, VERIFY_ADM, VERIFY_PIN, lv, settings

V = milenage(64)


def test_the_answer_has_no_kc(card):
    assert card().ok(ISIM, V.command) == V.keys


def test_it_has_its_own_lasting_sequence_numbers(card, tmp_path):
    later = milenage(3200)
    c = card(tmp_path / "card", "--profile", "usim")
    assert c.ok(USIM, later.command).startswith(later.keys)
    assert c.ok(ISIM, V.command) == V.keys
    c.close()
    c = card(tmp_path / "card")
    assert c.ok(ISIM, V.command) == "DC" + lv(V.auts)
    assert c.ok(USIM, V.command) == "DC" + lv(later.auts)


def test_it_starts_from_the_sqn_setting(card):
    assert card(*settings(sqn=64)).ok(ISIM, V.command) == "DC" + lv(V.auts)


def test_it_needs_its_directory_and_the_pin(card):
    c = card(*settings(pin1_enabled="true"))
    c.ok(ISIM)
    assert c.send(V.command).sw == "6982"
    c.ok(VERIFY_PIN, "00A4080C027F10")
    assert c.send(V.command).sw == "6985"
    assert c.ok(ISIM, V.command) == V.keys


def test_a_terminated_application_does_not_authenticate(card):
    c = card()
    c.ok(ISIM, VERIFY_ADM, "00E60000")
    assert c.send(V.command).sw == "6985"


@pytest.mark.parametrize(
    ("command", "sw"),
    [
        (xor(V.command, "01"), "9862"),
        ("00880081" + lv(lv(RAND)), "6700"),
        ("00880181" + V.command[8:], "6A86"),
        ("00880080" + lv(lv(RAND)), "6A86"),
        ("00880082" + V.command[8:], "9864"),
        ("00898086" + lv("7303800101"), "9864"),
        ("8078000100", "6985"),
    ],
)
def test_a_refused_command_spends_no_sqn(card, command, sw):
    c = card()
    c.ok(ISIM)
    assert c.send(command) == ("", sw)
    assert c.ok(V.command) == V.keys
