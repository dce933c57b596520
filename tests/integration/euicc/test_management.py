"""An LPA lists, renames and deletes profiles, and handles notifications and policy rules."""

import pytest

from helpers.rsp import Lpa, Pki, Server, StatusError, refusal, tlv
from helpers.rsp.asn1 import iccid_bytes
from helpers.rsp.cards import AIDS, FIRST, SECOND, THIRD, enabled, entry, euicc, notified
from helpers.rsp.lpa import ISD_R
from helpers.support import USIM, settings, vusim

EVERY_EVENT = ["a.example install enable disable delete"]
PNG = "89504E470D0A1A0A"


@pytest.fixture
def lpa_of(card, profile):
    def make(*entries, args=(), **sections):
        opened = card(*profile(euicc(*entries, **sections)), *args)
        lpa = Lpa(opened.send)
        lpa.card = opened
        return lpa

    return make


def status_of(function, *args):
    with pytest.raises(StatusError) as caught:
        function(*args)
    return caught.value.sw


def test_the_answers_of_a_physical_euicc(card, profile):
    """The exchanges are those of an eUICC in the test data of waigel/euicc-lpa."""
    select = f"00A4040010{ISD_R}00"
    bare = card("--profile", "euicc")
    assert bare.ok(select, "80E2910003BF2D0000") == "BF2D02A000"
    one = card(*profile(euicc(entry(0, {"iccid": "89000123456789012341"}))))
    assert one.ok(select, "80E2910014BF3111A00C5A0A9800103254769810321481010000") == "BF3103800100"
    assert one.ok("80E2910014BF3211A00C5A0A9800103254769810321481010000") == "BF3203800100"


def test_searches_and_tag_lists(lpa_of):
    full = {"nickname": "Mine", "icon": PNG, "notifications": EVERY_EVENT, "owner": "999-70"}
    lpa = lpa_of(entry(0, **full, policy_rules=["ppr2"]), entry(1, **{"class": "test"}), entry(2))
    first = lpa.profiles()[0]
    assert first.info.tags == [0x5A, 0x4F, 0x9F70, 0x90, 0x91, 0x92, 0x93, 0x94, 0x95]
    assert (first.profile_class, first.enabled, first.icon.hex().upper()) == ("operational", 0, PNG)
    # The order is that of the ASN.1. No profile has BF76, and only later versions know 9F7B.
    chosen = lpa.profiles(FIRST, tags=bytes.fromhex("99BF76B79F7BB65A"))
    assert [each.info.tags for each in chosen] == [[0x5A, 0xB6, 0xB7, 0x99]]

    def found(*args, **criteria):
        return [each.iccid for each in lpa.profiles(*args, **criteria)]

    assert found() == [FIRST, SECOND, THIRD]
    assert found(bytes.fromhex(AIDS[1])) == found(profile_class="test") == [SECOND]
    assert found(profile_class="operational") == [FIRST, THIRD]
    assert found(profile_class="provisioning") == found("8900") == []
    for bad in tlv(0xA0, tlv(0x90, "Mine")), tlv(0xA0, tlv(0x95)), tlv(0x5C, b"\x5a\x9f"):
        assert lpa.call(tlv(0xBF2D, bad)).hex().upper() == "BF2D03810101"


def test_requests_as_real_lpas_send_them(lpa_of):
    lpa = lpa_of(entry(0), entry(1), entry(2))
    short = tlv(0x5A, iccid_bytes(THIRD)[:9])  # 18 digits, without the byte FF
    first, second = (tlv(0x4F, bytes.fromhex(aid)) for aid in AIDS[:2])
    for iccid, *fields in (
        (THIRD, tlv(0xA0, short), tlv(0x81, False)),
        (FIRST, tlv(0xA0, first), tlv(0x81, b"\x01")),
        (SECOND, tlv(0xA0, second, tlv(0x81, True))),
        (FIRST, first),
    ):
        lpa.action(0xBF31, *fields)
        assert enabled(lpa) == [iccid]
    cut = tlv(0xA0, tlv(0x5A, iccid_bytes(SECOND)[:9]))
    assert refusal(lpa.action, 0xBF31, cut).error == "iccidOrAidNotFound"
    for bad in b"", tlv(0xA0), tlv(0xA0, first, short), tlv(0xA0, second) + tlv(0x81), b"\xa0\x05":
        assert status_of(lpa.call, tlv(0xBF31, bad)) == "6A80"
    lpa.action(0xBF34, bytes.fromhex("820180"))  # pySim's BIT STRING
    assert lpa.profiles() == []


def test_states_nicknames_and_addresses(lpa_of):
    lpa = lpa_of()
    for function in lpa.enable, lpa.disable, lpa.delete:
        assert refusal(function, THIRD).error == "iccidOrAidNotFound"
    assert refusal(lpa.enable, FIRST).error == "profileNotInDisabledState"
    assert refusal(lpa.delete, FIRST).error == "profileNotInDisabledState"
    assert refusal(lpa.disable, SECOND).error == "profileNotInEnabledState"

    for nickname in "Work", "\N{SNOWMAN}" * 64, "":
        lpa.set_nickname(SECOND, nickname)
        assert [each.nickname for each in lpa.profiles()] == [None, nickname or None]
    for bad in "x" * 65, b"\xc3", b"\xed\xa0\x80":
        assert status_of(lpa.set_nickname, SECOND, bad) == "6A80"
    assert refusal(lpa.set_nickname, THIRD, "Home").error == "iccidNotFound"

    assert lpa.addresses() == (None, "")
    for address in "smdp.example", "":
        lpa.set_default_address(address)
        assert lpa.addresses() == (address or None, "")
    assert status_of(lpa.set_default_address, "x" * 256) == "6A80"


def test_notifications_are_signed_for_each_address(lpa_of, tmp_path):
    pki = Pki.make()
    pki.write(tmp_path / "pki")
    lpa = lpa_of(
        entry(0, notifications=[*EVERY_EVENT, "b.example disable"]),
        entry(1, notifications=["c.example enable delete"]),
        args=settings(euicc_pki=tmp_path / "pki"),
    )
    lpa.enable(FIRST)
    lpa.enable(SECOND)
    lpa.disable(SECOND)
    lpa.delete(SECOND)
    assert [each.number for each in lpa.notifications({"enable", "delete"})] == [1, 4, 5]
    assert len(lpa.retrieve_notifications(events={"disable"})) == 2
    assert lpa.retrieve_notifications(6) == []
    assert lpa.process_notifications(Server(pki)) == [
        (1, "enable", "a.example", FIRST),
        (2, "disable", "a.example", FIRST),
        (3, "disable", "b.example", FIRST),
        (4, "enable", "c.example", SECOND),
        (5, "delete", "c.example", SECOND),
    ]
    assert refusal(lpa.remove_notification, 5).error == "nothingToDelete"
    lpa.reset_memory()
    assert lpa.notifications() == [(6, "delete", "a.example", FIRST)]


def test_a_full_list_drops_its_oldest_notifications(lpa_of):
    lpa = lpa_of(entry(0, notifications=[f"{number}.example" for number in range(10)]))
    for function in [lpa.enable, lpa.disable] * 4:
        function(FIRST)
    assert [each.number for each in lpa.notifications()] == list(range(17, 81))
    assert len(lpa.retrieve_notifications()) == 64


def test_policy_rules_and_test_profiles(lpa_of):
    lpa = lpa_of(
        entry(0, policy_rules=["ppr1"], enabled=True),
        entry(1, policy_rules=["ppr2"]),
        entry(2, **{"class": "test"}),
    )
    for function, iccid in (lpa.disable, FIRST), (lpa.enable, SECOND), (lpa.delete, SECOND):
        assert refusal(function, iccid).error == "disallowedByPolicy"
    lpa.enable(THIRD)  # SGP.21 TPRO8
    assert refusal(lpa.enable, SECOND).error == "wrongProfileReenabling"
    lpa.disable(THIRD)  # TPRO10
    assert enabled(lpa) == [FIRST]
    lpa.enable(THIRD)
    lpa.delete(FIRST)
    lpa.enable(SECOND)
    assert enabled(lpa) == [SECOND]


def test_a_memory_reset_takes_only_what_it_names(lpa_of):
    lpa = lpa_of(
        entry(0, policy_rules=["ppr1", "ppr2"], enabled=True, notifications=EVERY_EVENT),
        entry(1, **{"class": "test"}),
        entry(2, **{"class": "provisioning"}),
    )
    lpa.set_default_address("smdp.example")
    for option, left, address in (
        ("test", [FIRST, THIRD], "smdp.example"),
        ("operational", [THIRD], "smdp.example"),
        ("address", [THIRD], None),
    ):
        lpa.reset_memory([option])
        assert [each.iccid for each in lpa.profiles()] == left
        assert lpa.addresses()[0] == address
    assert refusal(lpa.reset_memory).error == "nothingToDelete"
    assert notified(lpa) == [("delete", FIRST)]
    assert lpa.card.send(USIM).sw == "6A82"


def test_the_rules_authorisation_table(lpa_of):
    (rule,) = lpa_of().rat()
    anyone = tlv(0x30, tlv(0x80, b"\xee\xee\xee"), tlv(0x81), tlv(0x82))
    assert rule.value == tlv(0x80, b"\x05\x60") + tlv(0xA1, anyone) + tlv(0x82, b"\x07\x80")
    assert lpa_of(objects={"euicc.rat": "A000"}).rat() == []
    assert status_of(lpa_of(objects={"euicc.rat": "A00130"}).rat) == "6F00"


def test_a_download_obeys_the_table(lpa_of, tmp_path):
    def row(rules, network, *gids):
        operator = tlv(0x30, tlv(0x80, bytes.fromhex(network)), *gids)
        return tlv(0x30, tlv(0x80, bytes.fromhex(rules)), tlv(0xA1, operator), tlv(0x82, b"\0"))

    pki = Pki.make()
    pki.write(tmp_path / "pki")
    table = tlv(
        0xA0,
        row("0520", "00F1E0"),
        row("0640", "99F907"),
        row("0640", "00F110", tlv(0x81, b"\x01")),
    )
    lpa = lpa_of(
        entry(1, **{"class": "test"}),
        objects={"euicc.rat": table.hex()},
        args=settings(euicc_pki=tmp_path / "pki"),
    )
    package = vusim(
        "export", "--profile", "usim", "--format", "saip", "--show-secrets", text=False
    ).stdout

    def order(rule):
        return Server(pki).order(package, rules={rule}, owner=(bytes.fromhex("00F110"),))

    assert refusal(lpa.download, order("ppr1")).error == "pprNotAllowed"
    lpa.download(order("ppr2"))
