"""PINs and locks on the AT port: TS 27.007 §7.4, §7.5, §8.2, §8.3 and §8.65."""

import pytest

from helpers.at_client import crsm, only_service
from helpers.support import IMSI, SIM_2G, VERIFY_PIN, pin, settings

READY, PIN, PUK = ["+CPIN: READY"], ["+CPIN: SIM PIN"], ["+CPIN: SIM PUK"]
RESTART = "+CFUN=1,1"


@pytest.fixture(params=[(), SIM_2G], ids=["usim", "sim"])
def at(request, modem):
    return modem(*request.param, *settings(pin1_enabled="true"))


def tries(at):
    return [int(line.split(",")[1]) for line in at("+CPINR")]


def test_unlocking(at):
    assert at("+CPIN?") == PIN
    for command in "+CIMI", "+CNUM", "+CPBR=1", "+CPOL?", '+CPBW=1,"1"':
        assert at.error(command) == 11
    assert len(at("+CCID")) == 1
    assert (at.error('+CPIN="4321"'), tries(at)) == (16, [2, 10, 3, 10])
    assert (at.error('+CPIN="12345678","1111"'), tries(at)) == (3, [2, 10, 3, 10])
    assert at("+CPIN=1234;+CPIN?;+CIMI") == [*READY, IMSI]
    assert (at.error('+CPIN="4321"'), tries(at)) == (3, [3, 10, 3, 10])
    assert at("ZE0+CPIN?") == READY


def test_blocking(at):
    assert [at.error('+CPIN="0000"') for _ in range(3)] == [16, 16, 12]
    assert (at("+CPIN?"), at.error('+CPIN="1234"'), at.error("+CIMI")) == (PUK, 12, 12)
    assert (at.error('+CPIN="00000000","9999"'), tries(at)) == (16, [0, 9, 3, 10])
    assert at('+CPIN="12345678","9999";+CPIN?') == READY
    assert at(f'{RESTART};+CPIN="9999";+CIMI') == [IMSI]


def test_a_short_puk_costs_no_try(at):
    """TS 51.011 §9.3"""
    at.control.set("pin1_tries=0")
    assert (at.error('+CPIN="1234","9999"'), tries(at)) == ("ERROR", [0, 10, 3, 10])


def test_a_disabled_pin_is_not_blamed(at):
    """TS 102 221 §11.1.12: blocked and disabled, it still grants access."""
    at.control.set("pin1_enabled=false", "pin1_tries=0")
    assert at.error('+CPBS="FD";+CPBW=1,"112"') == 17


def test_more_tries_than_usual(modem):
    at = modem()
    at.control.fault(command="VERIFY PIN", status="63C5")
    assert at('+CPINR="SIM PIN"') == ["+CPINR: SIM PIN,5"]


def test_the_last_try_of_the_puk(at):
    at.control.set("pin1_tries=0", "puk1_tries=1")
    assert [at.error(f'+CPIN="{puk}","9999"') for puk in ("00000000", "12345678")] == [13, 13]


def test_changing_and_disabling(at):
    assert at.error('+CPWD="SC","0000","00000042"') == 16
    at('+CPWD="SC","1234","00000042"')
    assert (at('+CLCK="SC",2'), at.error('+CLCK="SC",1,"00000042"')) == (["+CLCK: 1"], 3)
    assert at(f'+CLCK="sc",0,"00000042",7;{RESTART};+CLCK="SC",2;+CPIN?') == ["+CLCK: 0", *READY]
    assert at.error('+CPWD="SC","00000042","1111"') == 3
    assert at(f'+CLCK="SC",1,"00000042";+CPIN?;{RESTART};+CPIN?') == READY + PIN
    assert [at.error('+CLCK="PN",2'), at.error('+CLCK="P2",0,"5678"')] == [4, 3]


def test_pin2_is_asked_for_only_after_it_was_needed(at):
    at('+CPIN="1234";+CPBS="FD"')
    assert (at.error('+CPBW=1,"112"'), at("+CPIN?")) == (17, ["+CPIN: SIM PIN2"])
    assert at("+CIMI;+CPIN?") == [IMSI, *READY]
    assert at.error('+CPBW=1,"112"') == 17
    assert at('+CPIN="5678";+CPIN?;+CPBW=1,"112"') == READY


def test_blocking_pin2(at):
    at('+CPIN="1234"')
    assert [at.error('+CPWD="P2","0000","1111"') for _ in range(3)] == [16, 16, 18]
    assert at("+CPIN?;+CIMI;+CPIN?") == ["+CPIN: SIM PUK2", IMSI, *READY]
    at('+CPIN="87654321","2222";+CPWD="P2","2222","3333";+CPBS="FD","3333"')
    assert at('+CPINR="SIM PUK2"') == ["+CPINR: SIM PUK2,10,10"]


def test_fixed_dialling(at):
    at('+CPIN="1234"')
    assert (at('+CLCK="FD",2'), at.error('+CLCK="FD",1,"1234"')) == (["+CLCK: 0"], 16)
    at(f'+CLCK="FD",1,"5678";{RESTART};+CPIN="1234"')
    assert at('+CLCK="FD",2;+CIMI') == ["+CLCK: 1", IMSI]
    assert crsm(at, "176,28542,0,0,1") == "FF9000"  # a SIM's EF.LOCI is rehabilitated too
    assert at('+CLCK="FD",0,"5678";+CLCK="FD",2') == ["+CLCK: 0"]


def test_fixed_dialling_is_the_first_bit_of_est(modem):
    at = modem(*settings(**{"EF.EST": "04"}))
    at('+CLCK="FD",1,"5678"')
    assert crsm(at, "176,28502,0,0,1") == "059000"


def test_fixed_dialling_follows_a_sims_service_table(modem):
    """TS 51.011 §11.5.1"""
    at = modem(*SIM_2G)
    at.control.set(only_service("DF.GSM/EF.SST", 2))
    assert (at.error('+CLCK="FD",1,"5678"'), at('+CLCK="FD",2;+CPBR=1')) == (22, ["+CLCK: 0"])
    at.control.set(only_service("DF.GSM/EF.SST", 3))
    assert (at.error('+CLCK="FD",0,"5678"'), at('+CLCK="FD",2')) == (3, ["+CLCK: 1"])


def test_the_card_has_no_power(at):
    assert at('+CPIN="1234";+CFUN=4;+CFUN?;+CPIN?') == ["+CFUN: 4", *READY]
    at("+CFUN=0")
    assert at.error("+CPIN?") == 13
    assert at("+CFUN=1;+CPIN?") == PIN


def test_a_pin_that_the_client_sends_itself(modem):
    at = modem(*settings(pin1_enabled="true"))
    assert (at.csim("0020000100"), at("+CPIN?")) == ("63C3", PIN)
    assert (at.csim(VERIFY_PIN), at("+CPIN?")) == ("9000", READY)


def test_the_universal_pin_in_the_place_of_pin1(modem):
    at = modem(*settings(pin1_enabled="true", upin="2839", upuk="02030405"))
    assert at.csim("0026910108" + pin("1234")) == "9000"
    assert (at(f"{RESTART};+CPIN?"), at.error('+CPIN="1234"')) == (PIN, 16)
    assert at.csim("0020001100") == "63C2"
    assert at('+CPIN="2839";+CIMI') == [IMSI]


def test_ofono_is_told_that_the_card_is_ready(at):
    at('+SIMSTATE?;+CPIN="1234"')
    assert [at.notice(), at.notice()] == ["+USIMSTATE: 0", "+USIMSTATE: 1"]
    assert at("+CPIN?") == READY


def test_ofono_learns_of_puk2_though_it_reads_a_file_first(modem):
    terminal = modem("--set", "pin2_tries=1")
    terminal("+SIMSTATE?")
    assert terminal.error('+CPWD="P2","0000","1111"') == 18
    terminal("+CRSM=176,12258,0,0,10")
    assert terminal("+CPIN?") == ["+CPIN: SIM PUK2"]
    terminal("+CRSM=176,12258,0,0,10")
    assert terminal("+CPIN?") == ["+CPIN: READY"]
