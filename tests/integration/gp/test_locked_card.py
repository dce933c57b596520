"""A host finds the ISD of a locked card, so that it can unlock the card."""

import pytest

from helpers import gp
from helpers.support import settings, tlvs

CARD_LOCKED = 0x7F


@pytest.mark.parametrize("protocol", ["t0", "t1"])
def test_select_without_an_aid_gives_the_fci_with_its_warning(card, protocol):
    """That SELECT is of case 2, after whose warning a terminal sends no GET RESPONSE."""
    host = gp.Host(gp.over(card("--raw", *settings(protocol=protocol, **gp.KEYS.settings("03")))))
    host.select()
    host.open().ok(gp.set_status(gp.ISD, CARD_LOCKED))
    fci, sw = host.exchange("00A4040000")
    assert sw == "6283"  # Card Specification 2.3.1 §11.9.3.2
    assert tlvs(tlvs(fci)[0x6F])[0x84] == gp.ISD_AID
