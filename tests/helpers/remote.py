"""This module plays a terminal that downloads OTA packets to a card.

The terminal then runs the card's proactive commands, and collects the proof of receipt (PoR).
"""

from typing import NamedTuple

from helpers.cat import EVERYTHING, Handset, objects
from helpers.ota import USIM_TAR, USUAL, ProofOfReceipt, apdu, downloads, submitted
from helpers.support import USIM, VERIFY_ADM, lv

NEW_IMSI = "089999070000000010"


def select(*ids, cla="00"):
    return "".join(f"{cla}A400{'00' if cla == 'A0' else '0C'}02{each}" for each in ids)


def update(data, offset=0, cla="00"):
    return f"{cla}D6{offset:04X}" + lv(data)


def rename(name):
    """A script for the USIM that changes the first letter in EF.SPN"""
    return select("6F46") + update(name.encode().hex().upper(), 1)


def create(file, size=4):
    """CREATE FILE for a transparent EF that anyone may do anything to"""
    return "00E00000" + lv("62" + lv(f"820241218302{file}8A0105AB0580017F90008002{size:04X}8800"))


class Outcome(NamedTuple):
    sw: str
    response: str
    commands: list
    por: ProofOfReceipt | None

    @property
    def kinds(self):
        """The type and the qualifier of each proactive command"""
        return [objects(command)[0][1][2:] for command in self.commands]


SILENCE = Outcome("9000", "", [], None)


class Terminal(Handset):
    def __init__(self, card, offers=EVERYTHING, cla="80"):
        super().__init__(card, cla)
        self.counter = 0
        if offers:
            assert self.start(offers) == "9000"

    def download(self, data, security=USUAL):
        response, self.sw = self.card.send(apdu(data, self.cla))
        sw = self.sw
        if sw[:2] in ("9E", "9F"):
            response, self.sw = self.card.send("A0C00000" + sw[2:])
        outcome = Outcome(sw, response, self.drain() if self.sw[:2] == "91" else [], None)
        messages = outcome.commands[: outcome.kinds.count("1300")]
        packet = submitted(messages) if messages else response
        return outcome._replace(por=security.por(packet) if packet else None)

    def packet(self, script, tar=USIM_TAR, security=USUAL, counter=None):
        """With the next counter, in as many segments as it takes"""
        self.counter = self.counter + 1 if counter is None else counter
        *earlier, last = downloads(security.packet(tar, script, self.counter))
        for data in earlier:
            assert self.download(data) == SILENCE
        return self.download(last, security)

    def run(self, script, tar=USIM_TAR, security=USUAL):
        """The response data of a script that the card accepts"""
        por = self.packet(script, tar, security).por
        assert (por.status, por.counter, por.tar) == (0, self.counter, tar)
        return por.data

    def read(self, path):
        """Through the terminal's own commands"""
        return self.card.ok(USIM, VERIFY_ADM, "00A4080C" + lv(path), "00B0000000")

    def name(self):
        """What `rename` changes; v at first"""
        return chr(int(self.read("7FFF6F46")[2:4], 16))
