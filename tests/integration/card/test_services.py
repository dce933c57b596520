"""Holds the default card to EF.UST, EF.IST and EF.SST: what they offer must work.

The tables here are taken from the standards, never from profiles/. To offer another service, add
its row.
"""

import hashlib
import hmac
from collections.abc import Callable
from typing import NamedTuple

import pytest

from helpers.file_tables import VERIFY, Uicc, read, size_fits
from helpers.milenage_set import AUTN, KC, RAND, RES, SRES, SUBSCRIBER
from helpers.support import ISIM, USIM, lv, pin, settings, tlvs

# Test set 1 of TS 35.208
CK, IK = "B40BA9A3C58B2A05BBF0D987B21BF8CB", "F769BCD751044604127672711C6D3441"

IMPI = b"001010123456780@ims.mnc001.mcc001.3gppnetwork.org"


class Sim(Uicc):
    """A terminal of TS 51.011."""

    cla = "A0"

    def __init__(self, card):
        super().__init__(card, "A0A40000023F00")

    def send(self, command):
        data, sw = self.card.send(self.cla + command)
        if sw.startswith("9F"):
            return self.card.ok("A0C00000" + sw[2:])
        assert sw == "9000", f"{command} gave {sw}"
        return data

    def verify(self, key):
        self.send("20000208" + pin("5678") if key == "PIN2" else VERIFY[key][2:])

    def select(self, path):
        for fid in ["3F00", *path.split("/")]:
            header = bytes.fromhex(self.send("A4000002" + fid))  # §9.2.1
        structure = {0: "transparent", 1: "linear", 3: "cyclic"}[header[13]]
        return structure, header[14] if header[13] else int.from_bytes(header[2:4], "big")

    def increase(self, value):
        return self.send("320000" + lv(value))


class EF(NamedTuple):
    """A file that a terminal can read with the PIN, and update with the key `update`."""

    path: str
    structure: str
    size: str  # as in annex_e.tsv
    update: str = "PIN"

    def __call__(self, terminal):
        structure, size = terminal.select(self.path)
        assert structure == self.structure, self
        assert size_fits(size, self.size), self
        if structure == "ber-tlv":
            terminal.card.ok("80DB008004" + "8002CAFE")
            assert terminal.card.ok("80CB00800180") == "8002CAFE", self
            return
        before = read(terminal, self.path)
        terminal.verify(self.update)
        header = {"transparent": "D60000", "linear": "DC0104", "cyclic": "DC0003"}[structure]
        for data in ("5A" * (len(before) // 2), before):
            terminal.send(header + lv(data))
            assert read(terminal, self.path) == data, self


class Works(NamedTuple):
    """A procedure, and what it takes besides the terminal."""

    procedure: Callable
    argument: object

    def __call__(self, terminal):
        self.procedure(terminal, self.argument)


def counts(terminal, path):
    """INCREASE gives the sum, and then what was added."""
    terminal.select(path)
    terminal.increase("000005")
    assert terminal.increase("000002") == "000007" + "000002"
    assert read(terminal, path) == "000007"


def searches(terminal, path):
    """SEARCH RECORD, or SEEK of type 2, gives the number of the record."""
    _, size = terminal.select(path)
    terminal.send("DC0204" + lv("03CAFE".ljust(2 * size, "F")))
    search = "A20010" if terminal.cla == "A0" else "A20104"
    assert terminal.send(search + lv("03CAFE")) == "02"


def is_filled(terminal, path):
    """Beyond its first byte, the file says something."""
    assert read(terminal, path)[2:].strip("F0"), path


def gives_kc(terminal):
    """TS 31.102 §7.1.2.1"""
    answer = terminal.send("880081" + lv(lv(RAND) + lv(AUTN)))
    assert answer == "DB" + lv(RES) + lv(CK) + lv(IK) + lv(KC)


def runs_gsm_context(terminal):
    assert terminal.send("880080" + lv(lv(RAND))) == lv(SRES) + lv(KC)


def takes_a_second_profile(terminal):
    """TS 102 223 §5.1"""
    terminal.card.ok("801000000101", "8010000003FFFFFF")


def runs_gba(terminal, ids):
    """TS 31.102 §7.1.2.3 and §7.1.2.4, with the key of TS 33.220 Annex B. An ISIM has its IMPI."""
    gbabp, gbanl = ids
    b_tid, naf_id = b"tid@bsf.example".hex().upper(), b"naf.example\x01\x00\x00\x00\x02"
    mask = int(hashlib.sha1(bytes.fromhex(IK)).hexdigest()[:16], 16)  # TS 33.220 §5.3.2
    answer = terminal.send("880084" + lv("DD" + lv(RAND) + lv(f"{int(AUTN, 16) ^ mask:032X}")))
    assert answer == "DB" + lv(f"{int(RES, 16) ^ 1:016X}")
    assert read(terminal, gbabp).startswith(lv(RAND))
    terminal.send("D60011" + lv(lv(b_tid) + lv(b"2099".hex())))

    inputs = (b"gba-me", bytes.fromhex(RAND), IMPI, naf_id)
    text = b"\x01" + b"".join(p + len(p).to_bytes(2, "big") for p in inputs)
    key = hmac.digest(bytes.fromhex(CK + IK), text, "sha256").hex().upper()
    impi = lv(IMPI.hex()) if terminal.application == USIM else ""
    assert terminal.send("880084" + lv("DE" + lv(naf_id.hex()) + impi)) == "DB" + lv(key)
    assert tlvs(read(terminal, gbanl)) == {0x80: naf_id.hex().upper(), 0x81: b_tid}


def gives_suci(terminal):
    """TS 24.501 §9.11.3.4: an IMSI of 001-01, routing indicator 0, the null scheme, the MSIN."""
    assert terminal.card.ok("8078000100") == "A1" + lv("01" + "00F110F0FF" + "0000" + "1032547608")


def gives_suci_for_nswo(terminal):
    """TS 31.102 §7.5.2.2, with the NAI of TS 23.003 §28.7.3"""
    suci = bytes.fromhex(tlvs(terminal.card.ok("8078000200"))[0xA1])
    assert suci.startswith(b"\x01type0.rid0.schid0.userid0123456780@")
    assert suci.endswith(b".mnc001.mcc001.3gppnetwork.org")


def disables_chv1(terminal):
    terminal.send("26000108" + pin("1234"))
    terminal.card.reset()
    assert read(terminal, "7F20/6F07") == "080910101032547608"
    terminal.send("28000108" + pin("1234"))


def enforces_fixed_dialling(terminal):
    """TS 51.011 §11.5.1: once EF.ADN is invalidated, so are EF.IMSI and EF.LOCI."""
    terminal.verify("PIN2")
    terminal.select("7F10/6F3A")
    terminal.send("04000000")
    terminal.start()
    for path in ("7F20/6F07", "7F20/6F7E"):
        terminal.select(path)
        assert terminal.card.send("A0B0000001").sw == "9810"
        terminal.send("44000000")
        terminal.send("B0000001")


T, L, C = "transparent", "linear", "cyclic"
EST = EF("7FFF/6F56", T, ">=1", "PIN2")

# TS 31.102 §4.2.8, and the clause of each file
UST = {
    1: [EF("7FFF/5F3A/4F30", L, ">=1", "ADM")],  # test_catalogue.py follows EF.PBR
    2: [EF("7FFF/6F3B", L, ">=14", "PIN2"), EST],
    3: [EF("7FFF/6F4B", L, "=13", "PIN2")],
    8: [EF("7FFF/6F81", C, ">=27"), EF("7FFF/6F83", C, "=3", "PIN2"), Works(counts, "7FFF/6F83")],
    9: [EF("7FFF/6F80", C, ">=28"), EF("7FFF/6F82", C, "=3", "PIN2"), Works(counts, "7FFF/6F82")],
    10: [EF("7FFF/6F3C", L, "=176"), EF("7FFF/6F43", T, ">=2"), Works(searches, "7FFF/6F3C")],
    11: [EF("7FFF/6F47", L, "=30")],
    12: [EF("7FFF/6F42", L, ">=28"), Works(is_filled, "7FFF/6F42")],
    13: [
        EF("7FFF/6F37", T, "=3", "PIN2"),
        EF("7FFF/6F39", C, "=3", "PIN2"),
        EF("7FFF/6F41", T, "=5", "PIN2"),
        Works(counts, "7FFF/6F39"),
    ],
    14: [EF("7FFF/6F4F", L, ">=15")],
    15: [EF("7FFF/6F45", T, "2n")],
    16: [EF("7FFF/6F50", T, "4n")],
    19: [EF("7FFF/6F46", T, "=17", "ADM"), Works(is_filled, "7FFF/6F46")],
    20: [EF("7FFF/6F60", T, "5n,>=40")],
    21: [EF("7FFF/6F40", L, ">=14", "ADM"), Works(is_filled, "7FFF/6F40")],
    27: [EF("7FFF/5F3B/4F20", T, "=9"), EF("7FFF/5F3B/4F52", T, "=9"), gives_kc],
    33: [],  # shall be set to 1
    34: [EST],
    35: [EF("7FFF/6F57", T, ">=2", "PIN2"), EST],
    38: [runs_gsm_context],
    39: [EF("7FFF/5F3B/4F63", T, "2n")],
    43: [EF("7FFF/6F62", T, "5n", "ADM"), Works(is_filled, "7FFF/6F62")],
    44: [EF("7FFF/6F4E", L, "=13")],
    47: [EF("7FFF/6FC7", L, ">=14", "ADM"), EF("7FFF/6FC9", L, ">=4", "ADM")],
    48: [EF("7FFF/6FCA", L, ">=5")],
    49: [EF("7FFF/6FCB", L, "=16")],
    67: [EF("7F10/5F3B/4F47", "ber-tlv", ">=0"), EF("7F10/5F3B/4F48", "ber-tlv", ">=0")],
    68: [
        EF("7FFF/6FD6", T, ">=19"),
        EF("7FFF/6FDA", L, ">=4", "ADM"),
        Works(runs_gba, ("7FFF/6FD6", "7FFF/6FDA")),
    ],
    72: [takes_a_second_profile],
    85: [EF("7FFF/6FE3", T, "=18"), EF("7FFF/6FE4", L, ">=54")],
    86: [EF(f"7FFF/5F50/{fid}", L, ">=1") for fid in ("4F81", "4F82", "4F83")],
    122: [
        EF("7FFF/5FC0/4F01", T, "=20"),
        EF("7FFF/5FC0/4F02", T, "=20"),
        EF("7FFF/5FC0/4F03", L, ">=57"),
        EF("7FFF/5FC0/4F04", L, ">=57"),
    ],
    123: [EF("7FFF/5FC0/4F05", T, ">=68")],
    124: [EF("7FFF/5FC0/4F0A", T, "=4", "ADM")],
    125: [gives_suci],
    126: [EF("7FFF/5FC0/4F06", T, "=4", "ADM")],
    133: [EF("7FFF/5FC0/4F05", T, ">=110")],
    142: [EF("7FFF/5FC0/4F11", T, ">=1", "ADM"), gives_suci_for_nswo],
}

# TS 31.103 §4.2.7, as pySim has it
IST = {
    2: [
        EF("7FFF/6FD5", T, ">=19"),
        EF("7FFF/6FD7", L, ">=4", "ADM"),
        Works(runs_gba, ("7FFF/6FD5", "7FFF/6FD7")),
    ],
}


def takes_toolkit_commands(terminal):
    """TS 51.011 §11.6.1. Cards with a menu are in test_toolkit_commands.py."""
    assert read(terminal, "7F20/6FAE") == "03"
    terminal.card.ok("A010000004FFFFFFFF", "A0C2000009D30782020181900101")


# TS 51.011 §10.3.7, and the clause of each file
SST = {
    1: [disables_chv1],
    2: [EF("7F10/6F3A", L, ">=14"), Works(searches, "7F10/6F3A")],
    3: [EF("7F10/6F3B", L, ">=14", "PIN2"), enforces_fixed_dialling],
    4: [EF("7F10/6F3C", L, "=176"), EF("7F10/6F43", T, ">=2")],
    5: [
        EF("7F20/6F37", T, "=3", "PIN2"),
        EF("7F20/6F39", C, "=3", "PIN2"),
        EF("7F20/6F41", T, "=5", "PIN2"),
        Works(counts, "7F20/6F39"),
    ],
    7: [EF("7F20/6F30", T, "3n,>=24")],
    9: [EF("7F10/6F40", L, ">=14"), Works(is_filled, "7F10/6F40")],
    10: [EF("7F10/6F4A", L, "=13")],
    11: [EF("7F10/6F4B", L, "=13", "PIN2")],
    12: [EF("7F10/6F42", L, ">=28"), Works(is_filled, "7F10/6F42")],
    13: [EF("7F10/6F44", C, ">=14")],
    14: [EF("7F20/6F45", T, "2n")],
    17: [EF("7F20/6F46", T, "=17", "ADM"), Works(is_filled, "7F20/6F46")],
    27: [takes_toolkit_commands],
    29: [takes_toolkit_commands],
    30: [EF("7F20/6F50", T, "4n")],
    35: [EF("7F10/6F47", L, "=30")],
    38: [EF("7F20/6F52", T, "=9"), EF("7F20/6F53", T, "=14")],
    43: [EF("7F20/6F60", T, "5n,>=40")],
    45: [EF("7F20/6F62", T, "5n", "ADM"), Works(is_filled, "7F20/6F62")],
    46: [EF("7F20/6F63", T, "2n")],
    48: [EF("7F10/6F4F", L, ">=15")],
    53: [EF("7F20/6FC7", L, ">=14", "ADM"), EF("7F20/6FC9", L, ">=4", "ADM")],
    54: [EF("7F20/6FCA", L, ">=5")],
    55: [EF("7F20/6FCB", L, "=16")],
}


class Table(NamedTuple):
    services: dict
    terminal: Callable
    path: str
    bits: int  # for each service; the first says that the card has it


TABLES = {
    "UST": Table(UST, lambda card: Uicc(card, USIM), "7FFF/6F38", 1),
    "IST": Table(IST, lambda card: Uicc(card, ISIM), "7FFF/6F07", 1),
    "SST": Table(SST, Sim, "7F20/6F38", 2),
}


def start(card, name):
    terminal = TABLES[name].terminal(card(*settings(pin1_enabled="true", **SUBSCRIBER)))
    terminal.start()
    return terminal


@pytest.mark.parametrize("name", TABLES)
def test_the_services_offered_are_those_tested(card, name):
    table = TABLES[name]
    found = int.from_bytes(bytes.fromhex(read(start(card, name), table.path)), "little")
    offered = {bit // table.bits + 1 for bit in range(found.bit_length()) if found >> bit & 1}
    assert offered == set(table.services)
    assert found.bit_count() == len(offered) * table.bits, "allocated, but not activated"


@pytest.mark.parametrize(
    ("name", "number"),
    [(name, n) for name, table in TABLES.items() for n, needs in table.services.items() if needs],
)
def test_service(card, name, number):
    terminal = start(card, name)
    for need in TABLES[name].services[number]:
        terminal.start()
        need(terminal)


def test_no_enabled_service_restricts_calls_or_data(card):
    assert read(start(card, "UST"), EST.path) == "00"


def test_isim_authenticates(card):
    answer = start(card, "IST").send("880081" + lv(lv(RAND) + lv(AUTN)))
    assert answer == "DB" + lv(RES) + lv(CK) + lv(IK)


def test_sim_authenticates(card):
    terminal = start(card, "SST")
    terminal.select("7F20/6F07")
    assert terminal.send("880000" + lv(RAND)) == SRES + KC


def test_suspension_is_announced_and_works(card):
    """TS 102 221 §13.6 and §11.1.22"""
    terminal = start(card, "UST")
    assert bytes.fromhex(read(terminal, "2F08"))[2] & 0x02
    token = terminal.card.ok("8076000004" + "0001" + "0101")[4:]
    terminal.card.reset()
    terminal.card.ok("80760100" + lv(token))
    assert read(terminal, "7FFF/6F07") == "080910101032547608"
