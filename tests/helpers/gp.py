"""This module plays the host's end of GlobalPlatform, and shares no code with the card.

It follows the Card Specification (chapter 11, and appendix E for SCP02), its Amendment D for
SCP03, and TS 102 226 for toolkit parameters. All values are upper-case hex. The functions at the
end build plain commands, and a `Host` secures and sends them:

    host = Host(over(card(*settings(**KEYS.settings("03")))))
    host.select()
    host.open(KEYS, level=0x33)
    host.ok(install_for_load(PACKAGE), *load(cap.load_file(PACKAGE, [APPLET])))
    host.ok(install(PACKAGE, APPLET, parameters="0102"))
    assert host.status(APPLICATIONS)[APPLET].life_cycle == SELECTABLE

These lines misbehave:

    host.initialize(KEYS); host.authenticate(cryptogram="00" * 8)  # a wrong cryptogram
    host.exchange(flipped(host.wrap(command)))                     # a wrong MAC
    host.exchange(host.last)                                       # a replay
    host.exchange(command)                                         # no secure messaging
    host.scp.level = C_MAC; host.send(command)                     # a lower level
"""

import os
import warnings
from typing import NamedTuple

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.cmac import CMAC

from helpers.ota import TripleDES, text, tlv
from helpers.support import Answer, lv, tlv_list

ISD_AID = "A000000003000000"

# The bits of a security level
C_MAC, C_DECRYPTION, R_MAC, R_ENCRYPTION = 0x01, 0x02, 0x10, 0x20
LEVELS = {"02": (0x00, 0x01, 0x03, 0x10, 0x11, 0x13), "03": (0x00, 0x01, 0x03, 0x11, 0x13, 0x33)}

# P1 of GET STATUS and SET STATUS
ISD, APPLICATIONS, LOAD_FILES, LOAD_FILES_AND_MODULES = 0x80, 0x40, 0x20, 0x10

# The life cycles of a load file and of an application. LOCKED is a bit beside the others.
LOADED, INSTALLED, SELECTABLE, LOCKED = 0x01, 0x03, 0x07, 0x80

DES_KEY, AES_KEY = 0x80, 0x88


class Keys(NamedTuple):
    enc: str
    mac: str
    dek: str
    version: int = 1

    def settings(self, scp):
        """Returns the settings that give a card these keys, for the protocol "02" or "03"."""
        keys = {"isd_enc": self.enc, "isd_mac": self.mac, "isd_dek": self.dek}
        return {"scp": scp, "isd_key_version": self.version, **keys}


def some_keys(size=16, version=1):
    """Returns three keys that differ from each other, and from those of other versions."""
    keys = (text(bytes((version + 2 * (32 * k + i)) % 256 for i in range(size))) for k in range(3))
    return Keys(*keys, version)


KEYS = some_keys()


def des(key, icv=bytes(8)):
    """Returns DES in CBC mode, which is single or triple according to the size of the key."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return Cipher(TripleDES((key * 3)[:24]), modes.CBC(icv))


def aes(key, icv=bytes(16)):
    return Cipher(algorithms.AES(key), modes.CBC(icv))


def encrypt(cipher, data):
    encryptor = cipher.encryptor()
    return encryptor.update(data) + encryptor.finalize()


def cmac(key, data):
    mac = CMAC(algorithms.AES(key))
    mac.update(data)
    return mac.finalize()


def padded(data, block):
    return data + b"\x80" + bytes(-(len(data) + 1) % block)


def retail_mac(key, icv, data):
    """Returns MAC algorithm 3 of ISO 9797-1: single DES, and triple DES for the last block."""
    data = padded(data, 8)
    icv = (icv + encrypt(des(key[:8], icv), data[:-8]))[-8:]
    return encrypt(des(key, icv), data[-8:])


def derive(key, constant, size, context):
    """Returns `size` bytes from the key derivation function of Amendment D 4.1.5."""
    start = bytes(11) + bytes([constant, 0]) + (8 * size).to_bytes(2, "big")
    return b"".join(cmac(key, start + bytes([i]) + context) for i in (1, 2))[:size]


def pseudo_random_challenge(keys, counter, aid):
    """Returns the card challenge of Amendment D 6.2.2.1, given the three bytes of the counter."""
    return text(derive(bytes.fromhex(keys.enc), 0x02, 8, bytes.fromhex(counter + aid)))


class Scp02:
    """One session of SCP02 with i=15 or i=55, which differ only in the card's challenge."""

    key_type = DES_KEY

    def __init__(self, keys, host_challenge, response):
        assert len(response) == 28, text(response)
        self.counter, self.card_challenge = text(response[12:14]), text(response[14:20])
        self.enc = self.session_key(keys.enc, "0182")
        self.mac = self.session_key(keys.mac, "0101")
        self.rmac = self.session_key(keys.mac, "0102")
        self.dek = self.session_key(keys.dek, "0181")
        self.card_is_genuine = response[20:] == self.cryptogram(host_challenge + response[12:20])
        self.host_cryptogram = text(self.cryptogram(response[12:20] + host_challenge))
        self.level = C_MAC
        self.last_mac = self.last_rmac = self.command = None

    def session_key(self, key, constant):
        return encrypt(des(bytes.fromhex(key)), bytes.fromhex(constant + self.counter) + bytes(12))

    def cryptogram(self, challenges):
        return encrypt(des(self.enc), padded(challenges, 8))[-8:]

    def wrap(self, header, data):
        """Returns the data field of a command, given its header for the basic channel."""
        self.command = header + bytes([len(data)]) + data
        if not self.level & C_MAC:
            return data
        icv = encrypt(des(self.mac[:8]), self.last_mac) if self.last_mac else bytes(8)
        self.last_mac = retail_mac(self.mac, icv, secured(header, len(data) + 8) + data)
        # The chain of R-MACs starts from the C-MAC of EXTERNAL AUTHENTICATE.
        self.last_rmac = self.last_rmac or self.last_mac
        if self.level & C_DECRYPTION and data:
            data = encrypt(des(self.enc), padded(data, 8))
        return data + self.last_mac

    def unwrap(self, data, sw):
        """An error may come without an R-MAC, as it does when it ends the session."""
        if not self.level & R_MAC or (is_error(sw) and not data):
            return data
        data, mac = data[:-8], data[-8:]
        covered = self.command + bytes([len(data) % 256]) + data + sw
        self.last_rmac = retail_mac(self.rmac, self.last_rmac, covered)
        assert mac == self.last_rmac, "the R-MAC is wrong"
        return data

    def encrypt_key(self, key):
        return b"".join(encrypt(des(self.dek), key[i : i + 8]) for i in range(0, len(key), 8))


class Scp03:
    """One session of SCP03."""

    key_type = AES_KEY

    def __init__(self, keys, host_challenge, response):
        self.i = response[12]
        assert len(response) == (32 if self.i & 0x10 else 29), text(response)
        self.counter, self.card_challenge = text(response[29:]), text(response[13:21])
        context = host_challenge + response[13:21]
        enc, mac, self.dek = map(bytes.fromhex, keys[:3])
        self.enc = derive(enc, 0x04, len(enc), context)
        self.mac = derive(mac, 0x06, len(mac), context)
        self.rmac = derive(mac, 0x07, len(mac), context)
        self.card_is_genuine = response[21:29] == derive(self.mac, 0x00, 8, context)
        self.host_cryptogram = text(derive(self.mac, 0x01, 8, context))
        self.level = C_MAC
        self.chain = bytes(16)
        self.commands = -1  # The first command after EXTERNAL AUTHENTICATE is number 1.

    def cipher(self, first_byte):
        block = bytes([first_byte]) + self.commands.to_bytes(15, "big")
        return aes(self.enc, encrypt(aes(self.enc), block))

    def wrap(self, header, data):
        """Returns the data field of a command, given its header for the basic channel."""
        self.commands += 1
        if not self.level & C_MAC:
            return data
        if self.level & C_DECRYPTION and data:
            data = encrypt(self.cipher(0x00), padded(data, 16))
        self.chain = cmac(self.mac, self.chain + secured(header, len(data) + 8) + data)
        return data + self.chain[:8]

    def unwrap(self, data, sw):
        if not self.level & R_MAC:
            return data
        if is_error(sw):
            assert not data, "an error has data"
            return data
        data, mac = data[:-8], data[-8:]
        assert mac == cmac(self.rmac, self.chain + data + sw)[:8], "the R-MAC is wrong"
        if self.level & R_ENCRYPTION and data:
            plain = self.cipher(0x80).decryptor().update(data)
            data = plain.rstrip(b"\0")[:-1]
            assert padded(data, 16) == plain, "the response's padding is wrong"
        return data

    def encrypt_key(self, key):
        return encrypt(aes(self.dek), key + bytes(-len(key) % 16))


def secured(header, length):
    """Returns the five bytes of a header as a C-MAC covers them."""
    return bytes([header[0] | 0x04, *header[1:], length])


def is_error(sw):
    """91xx is a UICC's 9000 while a proactive command is pending."""
    return sw[0] not in (0x90, 0x91, 0x62, 0x63)


def on_channel(cla, channel, secure=False):
    """Returns the class byte for a logical channel (tables 11-11 and 11-12)."""
    if channel < 4:
        return cla | channel | (0x04 if secure else 0)
    return cla & 0x80 | 0x40 | (0x20 if secure else 0) | channel - 4


def flipped(command):
    """Returns a wrapped command with one bit of its C-MAC changed."""
    raw = bytearray.fromhex(command)
    raw[4 + raw[4]] ^= 1
    return text(raw)


def over(card):
    """Returns the `transmit` function of a `helpers.support.Card`."""
    return lambda command: bytes.fromhex("".join(card.send(text(command))))


class Entry(NamedTuple):
    """One entry of GET STATUS. What the card has left out is None."""

    aid: str
    life_cycle: int
    privileges: str | None
    load_file: str | None
    version: str | None
    domain: str | None
    modules: list[str]
    objects: dict[int, str]


def parse_status(data):
    """Returns the entries of a response to GET STATUS in the tagged format."""
    entries = []
    for tag, value in tlv_list(data):
        assert tag == 0xE3, data
        pairs = tlv_list(value)
        found = dict(pairs)
        optional = [found.get(tag) for tag in (0xC5, 0xC4, 0xCE, 0xCC)]
        modules = [aid for tag, aid in pairs if tag == 0x84]
        entries.append(Entry(found[0x4F], int(found[0x9F70][:2], 16), *optional, modules, found))
    return entries


class Host:
    """A host on one logical channel, which the caller has opened.

    `transmit` takes a command and returns the response with its status word, both as bytes.
    Commands are given with the class byte of the basic channel.
    """

    def __init__(self, transmit, channel=0):
        self.transmit, self.channel = transmit, channel
        self.scp = None  # the session, once INITIALIZE UPDATE has succeeded
        self.last = None  # the latest command that `wrap` has made

    def exchange(self, command):
        """Sends a command as it is, follows 6Cxx and 61xx, and returns the answer as it is."""
        command = bytes.fromhex(command)
        response = self.transmit(command)
        if response[-2] == 0x6C and len(command) == 5:
            response = self.transmit(command[:4] + response[-1:])
        while response[-2] == 0x61:
            get_response = bytes([on_channel(0x00, self.channel), 0xC0, 0, 0, response[-1]])
            response = response[:-2] + self.transmit(get_response)
        return Answer(text(response[:-2]), text(response[-2:]))

    def wrap(self, command):
        """Returns a command as it goes to the card, and counts it as sent."""
        raw = bytes.fromhex(command)
        end = 5 + raw[4] if len(raw) > 5 else 4
        header, data, le = raw[:4], raw[5:end], raw[end:]
        secure = bool(self.scp and self.scp.level & C_MAC)
        if self.scp:
            data = self.scp.wrap(header, data)
        cla = on_channel(header[0], self.channel, secure)
        self.last = text(bytes([cla, *header[1:]])) + (lv(text(data)) if data else "") + text(le)
        return self.last

    def send(self, command):
        """Sends a command at the session's level, and returns the checked answer in the clear."""
        data, sw = self.exchange(self.wrap(command))
        if self.scp:
            data = text(self.scp.unwrap(bytes.fromhex(data), bytes.fromhex(sw)))
        return Answer(data, sw)

    def ok(self, *commands):
        """Sends commands that must succeed, and returns the data of the last."""
        for command in commands:
            data, sw = self.send(command)
            assert sw == "9000", f"{command} gave {sw}"
        return data

    def select(self, aid=""):
        """Selects an application, by default the ISD, and returns its FCI."""
        self.scp = None
        return self.ok(apdu(0xA4, 0x04, 0x00, aid, cla=0x00))

    def initialize(self, keys=KEYS, version=0, challenge=None):
        """Sends INITIALIZE UPDATE, whose answer says which protocol the session has."""
        self.scp = None
        challenge = challenge or text(os.urandom(8))
        answer = self.send(apdu(0x50, version, 0, challenge))
        if answer.sw == "9000":
            response = bytes.fromhex(answer.data)
            self.scp = {2: Scp02, 3: Scp03}[response[11]](keys, bytes.fromhex(challenge), response)
        return answer

    def authenticate(self, level=C_MAC, cryptogram=None, wrong_mac=False):
        """Sends EXTERNAL AUTHENTICATE, and returns its answer."""
        command = self.wrap(apdu(0x82, level, 0, cryptogram or self.scp.host_cryptogram, le=""))
        self.scp.level = level
        return self.exchange(flipped(command) if wrong_mac else command)

    def open(self, keys=KEYS, level=C_MAC, version=0, challenge=None):
        """Opens a secure channel to the selected application, and returns this host."""
        sw = self.initialize(keys, version, challenge).sw
        assert sw == "9000", f"INITIALIZE UPDATE gave {sw}"
        assert self.scp.card_is_genuine, "the card's cryptogram is wrong"
        answer = self.authenticate(level)
        assert answer == ("", "9000"), f"EXTERNAL AUTHENTICATE gave {answer}"
        return self

    def status(self, subset, aid=""):
        """Returns all entries of GET STATUS by their AIDs, in the card's order."""
        data, sw = self.send(get_status(subset, aid))
        while sw == "6310":
            more, sw = self.send(get_status(subset, aid, p2=0x03))
            data += more
        assert sw == "9000" or (data, sw) == ("", "6A88"), f"GET STATUS gave {sw}"
        entries = parse_status(data)
        by_aid = {entry.aid: entry for entry in entries}
        assert len(by_aid) == len(entries), "GET STATUS lists an AID twice"
        return by_aid

    def key_data(self, key, key_type=None):
        """Returns one key as PUT KEY carries it, under this session's DEK."""
        key_type = key_type or self.scp.key_type
        block = text(self.scp.encrypt_key(bytes.fromhex(key)))
        if key_type == AES_KEY:
            block = f"{len(key) // 2:02X}{block}"
        return f"{key_type:02X}" + lv(block) + lv(check_value(key, key_type))

    def put_key(self, keys, replace=0, key_type=None):
        """Returns the PUT KEY that adds a key set, or replaces the version `replace` with it."""
        fields = "".join(self.key_data(key, key_type) for key in keys[:3])
        return apdu(0xD8, replace, 0x81, f"{keys.version:02X}{fields}")


def check_value(key, key_type):
    key = bytes.fromhex(key)
    block = encrypt(aes(key), b"\1" * 16) if key_type == AES_KEY else encrypt(des(key), bytes(8))
    return text(block[:3])


def apdu(ins, p1, p2, data="", le="00", cla=0x80):
    return text(bytes([cla, ins, p1, p2])) + (lv(data) if data else "") + le


def ber_lv(value):
    return tlv("", value)


def install_for_load(package, domain="", data_hash="", parameters="", token=""):
    fields = lv(package) + lv(domain) + lv(data_hash) + ber_lv(parameters) + ber_lv(token)
    return apdu(0xE6, 0x02, 0, fields)


def install(package, module, aid=None, *, privileges="00", parameters="", system="", p1=0x0C):
    """Returns INSTALL [for install and make selectable], or [for install] with `p1=0x04`.

    `parameters` is the value of C9, and `system` is whole objects that follow it.
    """
    field = tlv("C9", parameters) + system
    return install_fields(p1, package, module, aid or module, privileges, field)


def install_fields(p1, first="", second="", aid="", privileges="", parameters="", token=""):
    """Returns an INSTALL with the six fields that all its forms but [for load] have."""
    fields = lv(first) + lv(second) + lv(aid) + lv(privileges) + ber_lv(parameters) + ber_lv(token)
    return apdu(0xE6, p1, 0, fields)


def make_selectable(aid, privileges="00"):
    return install_fields(0x08, aid=aid, privileges=privileges)


def extradite(aid, domain):
    return install_fields(0x10, domain, aid=aid)


def personalize(aid):
    return install_fields(0x20, aid=aid)


def update_registry(aid, privileges="", parameters="", domain=""):
    return install_fields(0x40, domain, "", aid, privileges, parameters)


def toolkit_fields(menu=(), tars=(), *, priority=1, timers=0, text_size=16, channels=0, msl=""):
    """Returns what both forms of toolkit parameters have. `menu` is pairs of position and id."""
    entries = [byte for entry in menu for byte in entry]
    numbers = bytes([priority, timers, text_size, len(menu), *entries, channels])
    return text(numbers) + lv(msl) + lv("".join(tars))


def uicc_toolkit(*args, services=0, more="", **options):
    """Returns the object EA of TS 102 226 8.2.1.3.2.2, given what `toolkit_fields` takes."""
    return tlv("EA", tlv("80", toolkit_fields(*args, **options) + f"{services:02X}") + more)


def sim_toolkit(*args, access_domain="FF", **options):
    """Returns EF with the object CA of TS 102 226 8.2.1.3.2.1 in it."""
    return tlv("EF", tlv("CA", lv(access_domain) + toolkit_fields(*args, **options)))


def blocks(ins, data, size, p1=0):
    parts = [data[i : i + 2 * size] for i in range(0, len(data), 2 * size)]
    last = len(parts) - 1
    return [apdu(ins, p1 | 0x80 * (n == last), n % 256, part) for n, part in enumerate(parts)]


def load(load_file, size=224):
    """Returns the LOAD commands for a load file. The default size fits at every level."""
    return blocks(0xE8, tlv("C4", load_file), size)


def store_data(data, p1=0x00, size=224):
    """Returns STORE DATA commands, of which the last has bit 8 of P1 set."""
    return blocks(0xE2, data, size, p1)


def delete(aid, related=False):
    return apdu(0xE4, 0, 0x80 if related else 0, tlv("4F", aid))


def delete_keys(version):
    return apdu(0xE4, 0, 0, f"D201{version:02X}")


def get_data(tag):
    return apdu(0xCA, tag >> 8, tag & 0xFF)


def get_status(subset, aid="", p2=0x02):
    return apdu(0xF2, subset, p2, tlv("4F", aid))


def set_status(subset, state, aid=""):
    return apdu(0xF0, subset, state, aid, le="")
