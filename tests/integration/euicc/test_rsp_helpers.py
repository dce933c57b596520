"""The test SM-DP+ agrees with other implementations, so the card can be judged by it."""

import pytest
from cryptography.exceptions import InvalidSignature

from helpers.rsp import BRAINPOOL, NIST, Pki, flip
from helpers.rsp.asn1 import RESET_OPTIONS, bit_string, object_identifier
from helpers.rsp.bsp import Bsp, padded, session_keys
from helpers.rsp.pki import verify, verify_issued


def test_segments_are_those_of_a_third_party_server():
    """The values are from that server's log, as pySim's test_esim_bsp.py publishes them."""
    secret = bytes.fromhex("c9a993dd4879a8f7161f2085410edd4f9652f1df37be097ba96ba2ca6be528fe")
    keys = session_keys(secret, b"\x80" * 8, bytes.fromhex("89049032123451234512345678901235"))
    assert [key.hex() for key in keys] == [
        "406d507b448a699e7a36a38494debbde",
        "472f5bfadd97f21d34f3ce9b51b92751",
        "9ec07f5b36a13e12a991d66e294e6242",
    ]
    bsp = Bsp(*keys)
    configure = bsp.segment(0x87, bsp.encrypt(padded(bytes.fromhex("bf2400"))))
    assert configure.hex() == "8718f6fe031e4b9cfe87c8e1e62f3fde85c49412d7722a6a2d89"
    metadata = (
        "bf252d5a0a98001032547698103214910947534d415f54455354"
        "921147534d415f544553545f50524f46494c45950100"
    )
    assert bsp.segment(0x88, bytes.fromhex(metadata)).hex() == f"8838{metadata}8a62cc9adbb5ccbc"
    replace = bytes.fromhex(
        "bf26368010000102030405060708090a0b0c0d0e0f8110010102030405060708090a0b0c0d0e0f"
        "8210020102030405060708090a0b0c0d0e0f"
    )
    assert bsp.segment(0x87, bsp.encrypt(padded(replace))).hex() == (
        "8748a14c800a001992351cd46ad2945654674369701d82b7b46567652bc8fbed234939fc57fba748"
        "015525fd6c651e9d3d1330652d42a0cfad950e912122af4ec5362d3c0bc535729c40"
    )


def test_codings():
    """The bit string is what lpac sends, and the identifier is the example of X.690 8.19.5."""
    assert bit_string({"operational", "test", "address"}, RESET_OPTIONS).hex() == "05e0"
    assert object_identifier("2.999.3").hex() == "883703"


@pytest.mark.parametrize("curve", [NIST, BRAINPOOL])
def test_the_server_notices_wrong_signatures_and_certificates(tmp_path, curve):
    pki = Pki.read(Pki.make(curve).write(tmp_path), curve)
    verify(pki.auth.certificate, pki.auth.sign(b"text"), b"text")
    verify_issued(pki.auth.certificate, "auth", pki.ci.certificate)
    with pytest.raises(InvalidSignature):
        verify(pki.auth.certificate, flip(pki.auth.sign(b"text")), b"text")
    with pytest.raises(AssertionError):
        verify_issued(pki.faulty("auth", role="pb").auth.certificate, "auth", pki.ci.certificate)
    foreign = pki.faulty("auth", issuer=Pki.make(curve).ci)
    with pytest.raises(InvalidSignature):
        verify_issued(foreign.auth.certificate, "auth", pki.ci.certificate)
