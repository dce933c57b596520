"""PIN2 counts only where it was verified: TS 31.102 §6.4, and TS 102 221 §9.4.3 and §9.4.4."""

import pytest

from helpers.gsm import VERIFY_CHV2
from helpers.remote import select
from helpers.support import ISIM, USIM, VERIFY_PIN, VERIFY_PIN2, lv, pin, settings

MF, TELECOM = select("3F00"), "00A4080C027F10"
WRONG_PIN2 = "0020008108" + pin("0000")
UNBLOCK_PIN2 = "002C008110" + pin("87654321") + pin("5678")
UPDATE_FDN = "DC0104" + lv("FF" * 34)


def on(channel, command):
    return f"{channel:02X}{command[2:]}"


def usim_opens(c):
    c.ok(USIM, select("6F3B"))
    return {"9000": True, "6982": False}[c.send("00" + UPDATE_FDN).sw]


def telecom_opens(c):
    """DF.TELECOM's EF.ADN takes PIN2 to deactivate."""
    c.ok(TELECOM, select("6F3A"))
    return {"9000": True, "6982": False}[c.send("00040000").sw]


@pytest.mark.parametrize(
    ("place", "usim", "telecom"),
    [
        pytest.param([USIM], True, False, id="USIM"),
        pytest.param([USIM, select("5FC0")], True, False, id="a DF of the USIM"),
        pytest.param([ISIM], False, False, id="ISIM"),
        pytest.param([MF], False, True, id="MF"),
        pytest.param([TELECOM], False, True, id="DF.TELECOM"),
        pytest.param([USIM, TELECOM], True, True, id="DF.TELECOM with the USIM active"),
        pytest.param([ISIM, TELECOM], False, True, id="DF.TELECOM with the ISIM active"),
    ],
)
@pytest.mark.parametrize(
    "command",
    [VERIFY_PIN2, "0024008110" + pin("5678") * 2, UNBLOCK_PIN2],
    ids=["verify", "change", "unblock"],
)
def test_what_it_opens(card, place, command, usim, telecom):
    c = card()
    c.ok(*place, command, ISIM)
    assert (usim_opens(c), telecom_opens(c)) == (usim, telecom)


def test_the_isim_does_not_reach_the_fdn_through_its_link(card):
    c = card()
    c.ok(ISIM, VERIFY_PIN2, TELECOM, select("6F3B"))
    assert c.send("00" + UPDATE_FDN).sw == "6982"


def test_chv2_opens_the_files_of_2g_only(card):
    c = card()
    c.ok(VERIFY_CHV2)
    assert [c.send("A0A4000002" + fid).sw[:2] for fid in ("7F10", "6F3B")] == ["9F", "9F"]
    c.ok("A0" + UPDATE_FDN)
    assert not usim_opens(c)


@pytest.mark.parametrize(("application", "opens"), [(USIM, True), (ISIM, False)])
def test_it_does_not_depend_on_the_channel(card, application, opens):
    c = card()
    c.ok("0070000001", on(1, application), on(1, VERIFY_PIN2), "00708001")
    assert usim_opens(c) == opens


def test_two_applications_keep_it_until_a_reset(card):
    c = card()
    c.ok(USIM, VERIFY_PIN2, ISIM, VERIFY_PIN2)
    assert usim_opens(c)
    c.reset()
    assert not usim_opens(c)


def test_unblocking_it_elsewhere_gives_no_right_back(card):
    """§14.2.0"""
    c = card()
    c.ok(USIM, VERIFY_PIN2, ISIM)
    assert [c.send(WRONG_PIN2).sw for _ in range(3)] == ["63C2", "63C1", "63C0"]
    c.ok(UNBLOCK_PIN2)
    assert not usim_opens(c)


def test_unblocking_over_the_air_gives_no_right_back(ota_terminal):
    terminal = ota_terminal(*settings(pin1_enabled="true"))
    terminal.card.ok(USIM, VERIFY_PIN)
    for _ in range(3):
        terminal.card.send("0020000108" + pin("0000"))
    assert terminal.run("002C000110" + pin("12345678") + pin("1111")) == "019000"
    assert terminal.card.send("00B0870009").sw == "6982"


@pytest.mark.parametrize(("application", "opens"), [(USIM, True), (ISIM, False)])
def test_a_suspension_keeps_its_place(card, tmp_path, application, opens):
    c = card(tmp_path / "card", "--profile", "usim")
    token = c.ok(application, VERIFY_PIN2, "807600000401010302")[4:]
    c.close()
    c = card(tmp_path / "card")
    c.ok("80760100" + lv(token))
    assert (usim_opens(c), telecom_opens(c)) == (opens, False)


def test_the_modem_asks_for_it_though_the_isim_has_it(modem):
    at = modem()
    at(f'+CCHO="{ISIM[10:]}"')
    assert at.csim(on(1, VERIFY_PIN2)) == "9000"
    assert (at.error('+CPBS="FD";+CPBW=1,"112"'), at("+CPIN?")) == (17, ["+CPIN: SIM PIN2"])
    at('+CPIN="5678";+CPBW=1,"112"')


def test_it_outlasts_a_change_of_the_card_but_not_a_snapshot(modem):
    at = modem()
    at.control("snapshot", name="before")
    at('+CPBS="FD","5678"')
    at.control.set("spn=Other")
    at('+CPBW=1,"112"')
    at.control("restore", name="before")
    assert [line for line in at.send('+CPBW=1,"112"') if "USIMSTATE" not in line] == [
        "+CME ERROR: 17"
    ]
