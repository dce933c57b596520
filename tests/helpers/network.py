"""This module plays the home network in authentication and in reading a SUCI.

It is written from the standards, and shares no code with the card.
"""

import hashlib
import hmac
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric import ec, x25519
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from helpers.milenage_set import RAND
from helpers.support import OPC, K, lv


def xor(*values):
    result = 0
    for value in values:
        result ^= int(value, 16)
    return f"{result:0{len(values[0])}X}"


def umts(rand, autn):
    return "00880081" + lv(lv(rand) + lv(autn))


class Vector(NamedTuple):
    rand: str
    autn: str
    res: str
    ck: str
    ik: str
    auts: str  # of a card whose highest SQN is this vector's

    @property
    def command(self):
        return umts(self.rand, self.autn)

    @property
    def keys(self):
        return "DB" + lv(self.res) + lv(self.ck) + lv(self.ik)

    @property
    def kc(self):
        return xor(self.ck[:16], self.ck[16:], self.ik[:16], self.ik[16:])


def milenage(sqn, rand=RAND, r=(64, 0, 32, 64, 96), c=(0, 1, 2, 4, 8), amf="8000"):
    """TS 35.206 §4.1, for the default card's keys."""
    aes = Cipher(algorithms.AES(bytes.fromhex(K)), modes.ECB()).encryptor()
    opc = int(OPC, 16)

    def encrypt(block):
        return int.from_bytes(aes.update(block.to_bytes(16, "big")), "big")

    def out(n, value, extra=0):
        bits = f"{value ^ opc:0128b}"
        return f"{encrypt(extra ^ int(bits[r[n] :] + bits[: r[n]], 2) ^ c[n]) ^ opc:032X}"

    sqn = f"{sqn:012X}"
    temp = encrypt(int(rand, 16) ^ opc)
    mac_a = out(0, int((sqn + amf) * 2, 16), temp)[:16]
    mac_s = out(0, int((sqn + "0000") * 2, 16), temp)[16:]
    out2, ck, ik, out5 = (out(n, temp) for n in range(1, 5))
    autn = xor(sqn, out2[:12]) + amf + mac_a
    return Vector(rand, autn, out2[16:], ck, ik, xor(sqn, out5[:12]) + mac_s)


def gba_autn(vector, digest="sha256"):
    """AUTN*: TS 33.220 §5.3.2."""
    mask = hashlib.new(digest, bytes.fromhex(vector.ik)).hexdigest()[:16]
    return vector.autn[:16] + xor(vector.autn[16:], mask)


def naf_key(vector, label, impi, naf_id):
    """TS 33.220 Annex B.3."""
    parameters = (label, bytes.fromhex(vector.rand), impi, naf_id)
    s = b"\x01" + b"".join(p + len(p).to_bytes(2, "big") for p in parameters)
    return hmac.digest(bytes.fromhex(vector.ck + vector.ik), s, "sha256").hex().upper()


def deconceal(scheme, private_key, output):
    """The plaintext of a scheme output: TS 33.501 C.3.3."""
    data = bytes.fromhex(output)
    size = {1: 32, 2: 33}[scheme]
    public, ciphertext, mac = data[:size], data[size:-8], data[-8:]
    if scheme == 1:
        ours = x25519.X25519PrivateKey.from_private_bytes(bytes.fromhex(private_key))
        shared = ours.exchange(x25519.X25519PublicKey.from_public_bytes(public))
    else:
        ours = ec.derive_private_key(int(private_key, 16), ec.SECP256R1())
        theirs = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), public)
        shared = ours.exchange(ec.ECDH(), theirs)
    keys = b"".join(hashlib.sha256(shared + bytes([0, 0, 0, n]) + public).digest() for n in (1, 2))
    assert hmac.digest(keys[32:], ciphertext, "sha256")[:8] == mac
    return Cipher(algorithms.AES(keys[:16]), modes.CTR(keys[16:32])).decryptor().update(ciphertext)
