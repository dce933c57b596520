"""This package is an SM-DP+ and an LPA (SGP.22 v2) for tests. It shares no code with the card.

    server = Server(Pki.read(folder))  # or Pki.make(), which write() saves for `euicc_pki`
    lpa = Lpa(card.send)  # or Lpa(card.send, ANDROID)
    aid = lpa.download(server.order(package, name="Work")).aid
    lpa.enable(aid)

Each error that the card answers raises Refused, whose `error` is the name in SGP.22's ASN.1.
An order's `tamper` changes what the server sends, and server.py lists the possible places:

    order = server.order(package, tamper={"smdpSignature2": flip})
    assert refusal(lpa.download, order).error == "invalidSignature"

A test that has to come between two steps calls them itself, as Lpa.download does.
"""

from helpers.rsp.asn1 import Refused, Tlv, flip, parse, refusal, tlv
from helpers.rsp.lpa import ANDROID, LPAC, Lpa, StatusError
from helpers.rsp.pki import BRAINPOOL, NIST, Pki
from helpers.rsp.server import ADDRESS, Server

__all__ = [
    "ADDRESS",
    "ANDROID",
    "BRAINPOOL",
    "LPAC",
    "NIST",
    "Lpa",
    "Pki",
    "Refused",
    "Server",
    "StatusError",
    "Tlv",
    "flip",
    "parse",
    "refusal",
    "tlv",
]
