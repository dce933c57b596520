"""A PIN that nothing can unblock, on the AT port: TS 27.007 §8.3 and §9.2.1."""

import pytest

from helpers.stacks import either_card
from helpers.support import IMSI, pin, settings

FAILURE, NOT_ALLOWED = 13, 3
READY = ["+CPIN: READY"]


@either_card
@pytest.mark.parametrize(
    "command",
    [
        "+CPIN?",
        '+CPIN="1234"',
        '+CPIN="12345678","1234"',
        '+CPWD="SC","1234","1111"',
        '+CLCK="SC",0,"1234"',
        "+CIMI",
        "+CPBR=1",
        "+CUSATA",
    ],
)
def test_without_pin1_and_puk1_the_card_has_failed(modem, kind, command):
    at = modem(*kind, *settings(pin1_enabled="true", pin1_tries=0, puk1_tries=0))
    assert at.error(command) == FAILURE
    assert at('+CPINR="SIM P??"') == ["+CPINR: SIM PIN,0,3", "+CPINR: SIM PUK,0,10"]


@either_card
def test_the_last_tries(modem, kind):
    at = modem(*kind, *settings(pin1_enabled="true", pin1_tries=0, puk1_tries=1))
    assert at("+CPIN?") == ["+CPIN: SIM PUK"]
    assert (at.error('+CPIN="00000000","1111"'), at.error("+CPIN?")) == (FAILURE, FAILURE)
    at.control.set("pin1_tries=1")
    assert at.error('+CPIN="0000"') == FAILURE


def test_a_universal_pin_without_a_puk(modem):
    at = modem(*settings(pin1_enabled="true", upin="2839", upin_tries=1))
    assert at.csim("0026910108" + pin("1234")) == "9000"
    assert (at.error('+CPIN="0000"'), at.error("+CPIN?")) == (FAILURE, FAILURE)


@either_card
def test_a_disabled_pin1_leaves_the_card_usable(modem, kind):
    """TS 102 221 §14.2.1"""
    at = modem(*kind, *settings(pin1_tries=0, puk1_tries=0))
    assert at("+CPIN?;+CIMI") == [*READY, IMSI]
    assert at.error('+CLCK="SC",1,"1234"') == NOT_ALLOWED


@either_card
@pytest.mark.parametrize(
    "command",
    [
        '+CPBS="FD";+CPBW=1,"112"',
        '+CPBS="FD","5678"',
        '+CLCK="FD",1,"5678"',
        '+CPWD="P2","5678","1111"',
        '+CPIN="87654321","1111"',
    ],
)
def test_without_pin2_and_puk2_the_rest_works(modem, kind, command):
    at = modem(*kind, *settings(pin2_tries=0, puk2_tries=0))
    assert (at.error(command), at("+CPIN?;+CIMI")) == (NOT_ALLOWED, [*READY, IMSI])


@either_card
def test_the_last_try_of_puk2(modem, kind):
    at = modem(*kind, *settings(pin2_tries=0, puk2_tries=1))
    assert (at.error('+CPBS="FD","5678"'), at("+CPIN?")) == (18, ["+CPIN: SIM PUK2"])
    assert (at.error('+CPIN="00000000","1111"'), at("+CPIN?")) == (NOT_ALLOWED, READY)
