"""This module plays the terminal's side of the Card Application Toolkit (TS 102 223)."""

from helpers.support import lv, tlv_list

EVERYTHING = "FF" * 39
STATUS = "80F2000C"

# From the test sequences of TS 102 384 §27.22.4
DISPLAY_TEXT = "D01A8103012180820281028D0F04546F6F6C6B697420546573742031"
GET_INPUT = "D01B8103012300820281828D0C04456E74657220313233343591020505"
POLLING_OFF = "D009810301040082028182"


def text(value):
    return value.encode().hex().upper()


def tlv(tag, value):
    return tag + ("81" if len(value) > 254 else "") + lv(value)


def bits(*places):
    """A profile with only these (byte, bit) set, counted from 1 as in §5.2."""
    profile = bytearray(max(byte for byte, _ in places))
    for byte, bit in places:
        profile[byte - 1] |= 1 << bit - 1
    return profile.hex().upper()


def objects(command):
    return tlv_list(tlv_list(command)[0][1])


def response(command, result="00", more=""):
    return "8103" + objects(command)[0][1] + "82028281" + tlv("83", result) + more


def selection(item):
    return tlv("D3", f"820201819001{item:02X}")


def shown(command):
    """A command's type, and its texts where they are in ASCII."""
    starts = {0x85: 0, 0x8D: 2, 0x8F: 2}
    found = objects(command)
    return found[0][1][2:4], *(
        bytes.fromhex(value[starts[tag] :]).decode() for tag, value in found if tag in starts
    )


class Handset:
    """Keeps the latest status word, and fetches what that announces."""

    def __init__(self, card, cla="80"):
        self.card, self.cla, self.sw = card, cla, None

    def send(self, ins, data):
        self.sw = self.card.send(f"{self.cla}{ins}0000{lv(data)}").sw
        return self.sw

    def start(self, profile=EVERYTHING):
        return self.send("10", profile)

    def envelope(self, data):
        return self.send("C2", data)

    def poll(self):
        self.sw = self.card.send(STATUS if self.cla == "80" else "A0F200000D").sw
        return self.sw

    def fetch(self):
        assert self.sw[:2] == "91", self.sw
        self.command = self.card.ok(f"{self.cla}120000{self.sw[2:]}")
        assert len(self.command) == 2 * int(self.sw[2:], 16)
        return self.command

    def respond(self, result="00", more=""):
        return self.send("14", response(self.command, result, more))

    def step(self, result="00", more=""):
        """Fetches a command and answers it."""
        self.fetch()
        self.respond(result, more)
        return self.command

    def drain(self):
        commands = []
        while self.sw != "9000":
            commands.append(self.step())
        return commands
