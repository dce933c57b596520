"""This module protects the segments of a bound profile package (SGP.22's BSP, or SCP03t)."""

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.cmac import CMAC
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.x963kdf import X963KDF

from helpers.rsp.asn1 import header

BLOCK = 16
MAC_SIZE = 8


def session_keys(secret, host_id, eid):
    """Derives the MAC chaining value, S-ENC and S-MAC from the shared secret of ECDH."""
    info = bytes([0x88, BLOCK, len(host_id), *host_id, len(eid), *eid])
    keys = X963KDF(SHA256(), 3 * BLOCK, info).derive(secret)
    return keys[:BLOCK], keys[BLOCK : 2 * BLOCK], keys[2 * BLOCK :]


def padded(data):
    return data + b"\x80" + bytes(-(len(data) + 1) % BLOCK)


class Bsp:
    """This is the sender's side, for one set of keys."""

    def __init__(self, chain, enc_key, mac_key):
        self.chain, self.enc_key, self.mac_key = chain, enc_key, mac_key
        self.counter = 1

    def encrypt(self, blocks):
        aes = algorithms.AES(self.enc_key)
        icv = Cipher(aes, modes.ECB()).encryptor().update(self.counter.to_bytes(BLOCK, "big"))
        return Cipher(aes, modes.CBC(icv)).encryptor().update(blocks)

    def segment(self, tag, data):
        """Adds the tag, the length and the MAC. Every segment counts, encrypted or not."""
        start = header(tag, len(data) + MAC_SIZE) + data
        cmac = CMAC(algorithms.AES(self.mac_key))
        cmac.update(self.chain + start)
        self.chain = cmac.finalize()
        self.counter += 1
        return start + self.chain[:MAC_SIZE]
