"""The AT port follows a switch of profiles, and so does a stack on it."""

import re

import pytest

from helpers.cat import response
from helpers.ofono import expect_sim
from helpers.rsp import Lpa, tlv
from helpers.rsp.cards import FIRST, IMSIS, SECOND, entry, euicc, through
from helpers.rsp.lpa import ISD_R, identifier

REPLACED = ["+USIMSTATE: 0", "+USIMSTATE: 1"]


class Client:
    """An AT client that sets the notices aside, as lpac does."""

    def __init__(self, at):
        self.at, self.notices = at, []

    def relay(self, prefix, apdu):
        *notices, line = self.at(f'{prefix}{len(apdu)},"{apdu}"')
        self.notices += notices
        return re.fullmatch(r'\+C...: \d+,"(.*)(....)"', line).groups()

    def csim(self, apdu):
        return self.relay("+CSIM=", apdu)

    def cgla(self, request):
        return self.relay("+CGLA=1,", f"81E29100{len(request):02X}{request.hex()}")


def enabling(iccid, refresh):
    return tlv(0xBF31, tlv(0xA0, identifier(iccid)), tlv(0x81, refresh))


def identity(at):
    return at("+CCID;+CIMI")


def test_a_switch_by_another_terminal(modem, profile):
    locked = {"pin1_enabled": True}
    at = modem(*profile(euicc(entry(0, locked, enabled=True), entry(1, locked))))
    at('+CPIN="1234"')
    lpa = Lpa(through(at.control))
    lpa.enable(SECOND, refresh=True)
    assert [at.notice(), at.notice()] == REPLACED
    assert at("+CPIN?") == ["+CPIN: SIM PIN"]
    at('+CPIN="1234"')
    assert identity(at) == [f"+CCID: {SECOND}", IMSIS[1]]

    lpa.disable(SECOND)
    assert [at.notice(), at.notice()] == REPLACED
    assert (at.error("+CPIN?"), at.error("+CIMI")) == (15, 15)  # SIM wrong
    Lpa(Client(at).csim).enable(FIRST)
    assert at("+CPIN?") == ["+CPIN: SIM PIN"]


@pytest.mark.parametrize("refresh", [False, True])
def test_the_lpas_channel_outlasts_its_switch(modem, profile, refresh):
    addresses = [f"{number}.example" for number in range(20)]
    at = modem(*profile(euicc(*(entry(index, notifications=addresses) for index in (0, 1)))))
    client = Client(at)
    assert at(f'+CCHO="{ISD_R}"') == ["+CCHO: 1"]
    for iccid in FIRST, SECOND:
        assert client.cgla(enabling(iccid, refresh)) == ("BF3103800100", "9000")
    notifications, sw = client.cgla(tlv(0xBF2B))
    assert (len(notifications) > 2 * 32768, sw) == (True, "9000")
    assert client.notices == REPLACED * 2
    assert at("+CCHC=1") == ["+CCHC"]
    assert identity(at) == [f"+CCID: {SECOND}", IMSIS[1]]


@pytest.mark.parametrize("dialect", ["default", "android"])
def test_a_toolkit_client_gets_refresh(modem, profile, dialect):
    at = modem(*profile(euicc()), *(["--at-dialect", dialect] if dialect == "android" else []))
    at("+CUSATA=3")
    at(f'+CCHO="{ISD_R}"')
    assert Client(at).cgla(enabling(SECOND, True)) == ("BF3103800100", "910B")
    refresh = "D009810301010982028182"
    at.read_through(rb'\+CUSATP: "%s"\r\n' % refresh.encode())
    if dialect == "default":
        at(f'+CUSATT="{response(refresh)}"')
    at.read_through(rb"\+USIMSTATE: 1\r\n")
    assert at("+CIMI")[-1] == IMSIS[1]

    Lpa(through(at.control)).enable(FIRST)
    at.read_through(rb'\+CUSATP: "D009810301010482028182"\r\n')
    assert at("+CIMI")[-1] == IMSIS[0]


def test_ofono_shows_each_profile(start_ofono, profile):
    # oFono 1.31 crashes some time after it loses a card with an ISIM.
    usim = {"extends": "usim", "files": {"ADF.ISIM": {"remove": True}}}
    ofono, control = start_ofono(
        *profile(euicc(entry(0, profile=usim, enabled=True), entry(1, profile=usim)))
    )
    lpa = Lpa(through(control))

    def expect_ready(iccid, imsi):
        expect_sim(ofono, CardIdentifier=iccid, SubscriberIdentity=imsi)
        ofono.bus.until(lambda: ofono.has("Phonebook"))

    expect_ready(FIRST, IMSIS[0])
    lpa.enable(SECOND, refresh=True)
    expect_ready(SECOND, IMSIS[1])
    lpa.disable(SECOND)
    expect_sim(ofono, Present=False)
    lpa.enable(FIRST)
    expect_ready(FIRST, IMSIS[0])
