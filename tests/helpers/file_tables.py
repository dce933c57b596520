"""This module helps tests to compare the files of a card with the tables of the standards."""

import operator
import re

from helpers.support import VERIFY_ADM, VERIFY_PIN, VERIFY_PIN2, lv, tlvs

# TS 102 221 table 11.5, without the "shareable" bit.
STRUCTURES = {0x01: "transparent", 0x02: "linear", 0x06: "cyclic", 0x39: "ber-tlv"}

# TS 31.102 tables 4.1 to 4.3: a file's tag in EF.PBR, and the types of link that it may have.
TYPE_1, TYPE_2, TYPE_3 = 0xA8, 0xA9, 0xAA
PBR_TAGS = {
    "EF.ADN": (0xC0, {TYPE_1}),
    "EF.IAP": (0xC1, {TYPE_1}),
    "EF.EXT1": (0xC2, {TYPE_3}),
    "EF.SNE": (0xC3, {TYPE_1, TYPE_2}),
    "EF.ANR": (0xC4, {TYPE_1, TYPE_2}),
    "EF.PBC": (0xC5, {TYPE_1}),
    "EF.GRP": (0xC6, {TYPE_1}),
    "EF.AAS": (0xC7, {TYPE_3}),
    "EF.GAS": (0xC8, {TYPE_3}),
    "EF.UID": (0xC9, {TYPE_1}),
    "EF.EMAIL": (0xCA, {TYPE_1, TYPE_2}),
    "EF.CCP1": (0xCB, {TYPE_3}),
    "EF.PURI": (0xCC, {TYPE_1, TYPE_2}),
}


def size_fits(size, constraint):
    def holds(term):
        if multiple := re.fullmatch(r"(\d+)n(?:\+(\d+))?", term):
            step, extra = int(multiple[1]), int(multiple[2] or 0)
            return size > extra and (size - extra) % step == 0
        relation, bound = re.fullmatch(r"([<>]?=)(\d+)", term).groups()
        return {"=": operator.eq, ">=": operator.ge, "<=": operator.le}[relation](size, int(bound))

    return any(all(map(holds, option.split(","))) for option in constraint.split("|"))


VERIFY = {"PIN": VERIFY_PIN, "PIN2": VERIFY_PIN2, "ADM": VERIFY_ADM}


class Uicc:
    """A terminal that has started an application. Paths are from the MF."""

    cla = "00"

    def __init__(self, card, application):
        self.card = card
        self.application = application

    def start(self):
        self.card.reset()
        self.send(self.application[2:])
        self.verify("PIN")

    def verify(self, key):
        self.send(VERIFY[key][2:])

    def select(self, path):
        """The file's structure, and its size or record length."""
        fcp = tlvs(tlvs(self.card.ok("00A40804" + lv(path.replace("/", ""))))[0x62])
        structure = STRUCTURES[int(fcp[0x82][:2], 16) & ~0x40]
        return structure, int(fcp[0x82][4:8] or fcp[0x80], 16)

    def send(self, command):
        return self.card.ok(self.cla + command)

    def increase(self, value):
        return self.card.ok("80320000" + lv(value))


def read(terminal, path):
    """The first record, or the first 255 bytes."""
    structure, size = terminal.select(path)
    return terminal.send(
        f"B00000{min(size, 255):02X}" if structure == "transparent" else f"B20104{size:02X}"
    )
