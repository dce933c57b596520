"""This module codes the commands of class A0, as TS 51.011 §9.2 defines them."""

from helpers.support import lv, pin

VERIFY_CHV1 = "A020000108" + pin("1234")
VERIFY_CHV2 = "A020000208" + pin("5678")
VERIFY_ADM1 = "A020000A08" + pin("88888888")
STATUS = "A0F2000016"


def select(fid):
    return "A0A40000" + lv(fid)


def go_to(card, path):
    """Selects a path from the MF, such as 7F20/6F07, and leaves its header pending."""
    for fid in filter(None, ["3F00", *path.split("/")]):
        sw = card.send(select(fid)).sw
        assert sw[:2] == "9F", f"{fid} of {path} gave {sw}"
    return sw


def header(card, path):
    return bytes.fromhex(card.ok("A0C00000" + go_to(card, path)[2:]))
