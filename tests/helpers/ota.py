"""This module plays the network's end of remote file management (TS 102 225 and TS 23.048).

All values are upper-case hex. This line sends a script to a card made with `settings(**KEYS)`:

    card.send(apdu(envelope(USIM_TAR, SELECT + UPDATE)))
"""

import binascii
import dataclasses
import warnings
from typing import NamedTuple

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.cmac import CMAC

from helpers.support import lv, tlv_list

try:
    from cryptography.hazmat.decrepit.ciphers.algorithms import TripleDES
except ImportError:
    TripleDES = algorithms.TripleDES

UICC_TAR, USIM_TAR, SIM_TAR = "B00000", "B00001", "B00010"
DES, AES, DES2, DES3 = 0x1, 0x2, 0x5, 0x9
CRC16, CRC32 = 0x1, 0x5

KIC = "0123456789ABCDEF100276FEDCBA0123"
KID = "89ABCDEF0123456776FEDCBA01231002"
KEYS = {"kic1": KIC, "kid1": KID}

SENDER = "0B915155550501F0"  # +15555550100
CENTRE = "915155550591F9"


def text(data):
    return data.hex().upper()


def tlv(tag, value):
    size = len(value) // 2
    return (
        tag
        + ("" if size < 0x80 else "81" if size < 0x100 else f"82{size >> 8:02X}")
        + (f"{size & 0xFF:02X}{value}")
    )


def cbc(algorithm, key):
    key = bytes.fromhex(key)
    if algorithm == AES:
        return Cipher(algorithms.AES(key), modes.CBC(bytes(16)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return Cipher(TripleDES((key * 3)[:24]), modes.CBC(bytes(8)))


def crc16(data):
    """binascii has the same polynomial, with the bits the other way round."""
    mirrored = bytes(int(f"{byte:08b}"[::-1], 2) for byte in data)
    return int(f"{binascii.crc_hqx(mirrored, 0xFFFF):016b}"[::-1], 2) ^ 0xFFFF


class ProofOfReceipt(NamedTuple):
    status: int
    data: str
    counter: int
    tar: str
    is_secured: bool


@dataclasses.dataclass(frozen=True)
class Security:
    """By default a checksum, ciphering and a rising counter, and a proof of receipt with both."""

    spi: str = "1619"
    cipher: int = DES2
    checksum: int = DES2  # or a CRC, if the SPI says so
    version: int = 1
    kic: str = KIC
    kid: str = KID
    mac_size: int = 8

    @property
    def block(self):
        return 16 if self.cipher == AES else 8

    def sign(self, data):
        kind = int(self.spi[:2], 16) & 3
        if kind == 0:
            return b""
        if kind == 1 and self.checksum == CRC16:
            return crc16(data).to_bytes(2, "big")
        if kind == 1:
            return binascii.crc32(data).to_bytes(4, "big")
        if self.checksum == AES:
            mac = CMAC(algorithms.AES(bytes.fromhex(self.kid)))
            mac.update(data)
            return mac.finalize()[: self.mac_size]
        padded = data + bytes(-len(data) % 8)
        return cbc(self.checksum, self.kid).encryptor().update(padded)[-8:][: self.mac_size]

    def packet(self, tar, script, counter=1, padding_count=None):
        """A command packet, from its CPL on"""
        data, size = bytes.fromhex(script), len(self.sign(bytes(8)))
        is_ciphered = int(self.spi[:2], 16) & 4
        padding = -(6 + size + len(data)) % self.block if is_ciphered else 0
        data += bytes(padding)
        keys = f"{self.version:X}{self.cipher:X}{self.version:X}{self.checksum:X}"
        clear = bytes.fromhex(f"{14 + size + len(data):04X}{13 + size:02X}{self.spi}{keys}{tar}")
        counts = counter.to_bytes(5, "big") + bytes([padding_count or padding])
        rest = counts + self.sign(clear + counts + data) + data
        if is_ciphered:
            rest = cbc(self.cipher, self.kic).encryptor().update(rest)
        return text(clear + rest)

    def por(self, user_data):
        """Checks and reads a response packet. Only one with a checksum is taken to be ciphered."""
        data = bytes.fromhex(user_data)
        assert data[:3] == b"\x02\x71\x00", user_data
        assert int.from_bytes(data[3:5], "big") == len(data) - 5
        clear, rest, size = data[:9], data[9:], data[5] - 10
        if size and int(self.spi[2:], 16) & 0x10:
            assert len(rest) % self.block == 0
            rest = cbc(self.cipher, self.kic).decryptor().update(rest)
        fields, checksum, padded = rest[:7], rest[7 : 7 + size], rest[7 + size :]
        assert not size or checksum == self.sign(clear + fields + padded)
        counter = int.from_bytes(fields[:5], "big")
        unpadded = padded[: len(padded) - fields[5]]
        return ProofOfReceipt(fields[6], text(unpadded), counter, text(clear[6:]), size > 0)


USUAL = Security()


def deliver(header, data, sender=SENDER):
    """An SMS-DELIVER of class 2 for the card (TS 23.040 §9.2.2.1)"""
    return "44" + sender + "7FF6" + "62214221000000" + lv(lv(header) + data)


def download(tpdu):
    """An ENVELOPE's data (TS 31.111 §7.1.1.2)"""
    return tlv("D1", "82028381" + tlv("06", CENTRE) + tlv("8B", tpdu))


def downloads(packet, reference="01", size=131, sender=SENDER):
    """One for each segment. A reference of two bytes takes the other information element."""
    parts = [packet[i : i + 2 * size] for i in range(0, len(packet), 2 * size)]
    if len(parts) == 1:
        return [download(deliver("7000", packet, sender))]
    element = "00" if len(reference) == 2 else "08"
    headers = [element + lv(f"{reference}{len(parts):02X}{n + 1:02X}") for n in range(len(parts))]
    headers[0] += "7000"
    return [download(deliver(*pair, sender)) for pair in zip(headers, parts, strict=True)]


def envelope(tar, script, counter=1, security=USUAL):
    """The ENVELOPE's data for a script that fits one message"""
    (data,) = downloads(security.packet(tar, script, counter))
    return data


def apdu(data, cla="80"):
    return cla + "C20000" + lv(data)


def submitted(commands):
    """The response packet in these SEND SHORT MESSAGE commands, as one message has it"""
    packet, references = "027100", set()
    for number, command in enumerate(commands, 1):
        ((_, objects),) = tlv_list(command)
        fields = {tag & 0x7F: value for tag, value in tlv_list(objects)}
        assert (fields[1][2:], fields[2], fields[6]) == ("1300", "8183", CENTRE)
        start = "4100" + SENDER + "00F6"
        user_data = fields[0x0B].removeprefix(start)[2:]
        assert fields[0x0B] == start + lv(user_data)
        assert len(user_data) <= 2 * 140
        header = "7100" if number == 1 else ""
        if len(commands) > 1:
            references.add(user_data[6:8])
            header = f"0003{user_data[6:8]}{len(commands):02X}{number:02X}" + header
        assert user_data.startswith(lv(header))
        packet += user_data.removeprefix(lv(header))
    assert len(references) <= 1
    return packet
