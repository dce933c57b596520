"""These tests need logbook.so beside them. docs/guides/applet.md shows how to build it."""

import pytest

pytestmark = pytest.mark.vusim("logbook.yaml", applets=["logbook.so"])

SELECT = "00A4040C06F06C6F677301"
READ = "8034000000"


def add_by_sms(card, text, **security):
    """Sends a packet to the instance's TAR, and returns its proof of receipt."""
    (envelope,) = card.ota(tar="C00001", data=text, **security).envelopes
    return card.por(card.send(envelope).data, tar="C00001", **security)


def read_log(card):
    assert card.send(SELECT).sw == "9000"
    return card.send(READ).data


def test_a_long_log_is_read_whole(usim):
    texts = [letter * 90 for letter in (b"a", b"b", b"c", b"d")]
    for text in texts:
        assert add_by_sms(usim, text).data == b"OK"
    stamp = b"\x80\x09" + usim.get_bytes("EF.IMSI")
    assert read_log(usim) == b"".join(stamp + bytes([0x81, len(text)]) + text for text in texts)


def test_only_a_server_with_the_keys_adds_an_entry(usim):
    assert add_by_sms(usim, b"Oslo", spi="0001").status == "insufficient_security"
    assert read_log(usim) == b""
    assert usim.send("80300000044F736C6F").sw == "6982"


def test_a_reset_keeps_the_entries_but_they_are_no_longer_new(usim):
    add_by_sms(usim, b"Oslo")
    usim.reset()
    add_by_sms(usim, b"Rome")
    usim.send("8010000004FFFFFFFF")  # TERMINAL PROFILE
    assert b"Trips" in usim.send("8012000000").data  # FETCH gives SET UP MENU.
    usim.send("801400000C810301250082028281830100")  # TERMINAL RESPONSE
    usim.send("80C2000009D30782020181900101")  # The user chooses the item 1.
    assert b"2 in all, 1 new" in usim.send("8012000000").data
