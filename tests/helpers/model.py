"""This module models a small card in Python, from TS 102 221 and docs/reference/card.md.

The model covers selection, PINs and access rules. Each command of a `Model` returns the data of
its answer, or None where the data is not modelled. It raises `Refused` where a card must refuse.
"""

import dataclasses

USIM_AID = "A0000000871002FFFFFFFF8917100000"
PIN1, PIN2, ADM1, UPIN = 0x01, 0x81, 0x0A, 0x11
KEY_OF = {"PIN": PIN1, "PIN2": PIN2, "ADM": ADM1}
CHANNEL_COUNT = 4


class Refused(Exception):
    """With the status words that may say so, or none if any error may."""


def require(condition, *status_words):
    if not condition:
        raise Refused(*status_words)


@dataclasses.dataclass(eq=False)
class File:
    name: str
    id: str | None
    parent: "File | None"
    structure: str = "df"
    aid: str | None = None
    sfi: int | None = None
    access: dict | None = None
    records: list | None = None  # one, for a transparent file; shared with links
    original: "File | None" = None
    is_active: bool = True
    children: list = dataclasses.field(default_factory=list)

    def __post_init__(self):
        if self.parent and not self.aid:
            self.parent.children.append(self)

    @property
    def path(self):
        return f"{self.parent.path}/{self.name}" if self.parent else self.name

    @property
    def root(self):
        """The ADF that the file lies in, or else the MF"""
        return self if self.aid or not self.parent else self.parent.root

    def child(self, wanted):
        return next((file for file in self.children if file.id == wanted), None)


@dataclasses.dataclass
class Key:
    value: str
    most_tries: int
    tries: int
    is_enabled: bool = True
    is_replaced: bool = False  # by the universal PIN
    verified_in: set = dataclasses.field(default_factory=set)  # ADFs, and the MF


@dataclasses.dataclass
class Channel:
    df: File
    ef: File | None = None
    adf: File | None = None


class Model:
    def __init__(self, mf, pins, puks):
        self.mf, self.pins, self.puks = mf, pins, puks
        self.reset()

    def reset(self):
        self.channels = {0: Channel(self.mf)}
        for key in self.pins.values():
            key.verified_in.clear()

    def channel(self, number, is_gsm):
        require(number in self.channels, "6881")
        if is_gsm:  # TS 31.101 §4.1
            active = [channel.adf.aid for channel in self.channels.values() if channel.adf]
            require(not self.channels[0].adf and USIM_AID not in active, "6E00")
        return self.channels[number]

    # Channels and selection: §8

    def open_channel(self, channel):
        free = [number for number in range(CHANNEL_COUNT) if number not in self.channels]
        require(free, "6A81")
        inherits = channel is not self.channels[0]  # table 8.3
        opened = Channel(channel.df, adf=channel.adf) if inherits else Channel(self.mf)
        self.channels[free[0]] = opened
        return f"{free[0]:02X}"

    def close_channel(self, channel, number):
        require(number != 0 and self.channels.pop(number, None))

    def select(self, channel, file):
        require(file, "6A82", "9404")
        channel.df, channel.ef = (file, None) if file.structure == "df" else (file.parent, file)

    def select_by_id(self, channel, wanted):
        near = [self.mf, *channel.df.children]
        if channel.df.parent and not channel.df.aid:  # table 8.1
            parent = channel.df.parent
            near += [parent, *(file for file in parent.children if file.structure == "df")]
        found = next((file for file in near if file.id == wanted), None)
        self.select(channel, channel.adf if wanted == "7FFF" else found)

    def select_by_path(self, channel, ids):
        file, ids = (channel.adf, ids[1:]) if ids[0] == "7FFF" else (self.mf, ids)
        for each in ids:
            file = file and file.child(each)
        self.select(channel, file)

    def select_application(self, channel, adf):
        channel.df, channel.ef, channel.adf = adf, None, adf

    # Access: §9

    def pin_to_verify(self):
        """Table 9.1"""
        return self.pins[UPIN if self.pins[PIN1].is_replaced else PIN1]

    def is_met(self, condition, file):
        if condition not in KEY_OF:
            return condition == "ALW"
        key = self.pin_to_verify() if condition == "PIN" else self.pins[KEY_OF[condition]]
        places = key.verified_in
        if condition == "PIN2":  # §9.4.3: a local PIN. A link lies where its original does too.
            places = places & {file.root, (file.original or file).root}
        return not key.is_enabled or bool(places)

    def check(self, file, operation, rule_of=None):
        require(self.is_met((rule_of or file).access[operation], file), "6982", "9804")

    def open(self, channel, sfi, operation, *structures):
        by_sfi = (file for file in channel.df.children if file.sfi == sfi)
        file = next(by_sfi, None) if sfi else channel.ef
        require(file and file.structure in structures)
        self.check(file, operation)
        self.check(file, operation, file.original)
        require(file.is_active and (file.original or file).is_active, "6984", "9810")
        return file

    def read(self, channel, sfi, number):
        """`number` is None for a transparent file, here and below."""
        structures = ("linear", "cyclic") if number else ("transparent",)
        channel.ef = self.open(channel, sfi, "read", *structures)
        return channel.ef.records[number - 1 if number else 0]

    def search(self, channel, sfi):
        channel.ef = self.open(channel, sfi, "read", "linear", "cyclic")

    def update(self, channel, sfi, number, data):
        channel.ef = self.open(channel, sfi, "update", "linear" if number else "transparent")
        channel.ef.records[number - 1 if number else 0] = data

    def increase(self, channel, sfi):
        file = self.open(channel, sfi, "increase", "cyclic")
        channel.ef = file
        file.records[:] = [f"{int(file.records[0], 16) + 1:06X}", *file.records[:-1]]

    def deactivate(self, channel, is_gsm):
        require(channel.ef)
        self.check(channel.ef, "deactivate")
        require(channel.ef.is_active or not is_gsm, "9810")
        channel.ef.is_active = False

    def activate(self, channel):
        require(channel.ef)
        self.check(channel.ef, "activate")
        original = channel.ef.original
        if original and not original.is_active:
            self.check(original, "activate")
            original.is_active = True
        channel.ef.is_active = True

    # PINs: §11.1.9 to §11.1.13

    def compare(self, key, value, is_enabled=True):
        require(key.tries > 0, "6983", "9840")
        require(key.is_enabled == is_enabled, "6984", "9808")
        key.tries = key.most_tries if value == key.value else key.tries - 1
        if key.tries == 0:  # §14.2.0
            key.verified_in.clear()
        require(value == key.value, f"63C{key.tries:X}", "9804" if key.tries else "9840")

    def grant(self, channel, key):
        """For the current DF (§9.4.3) and the application session (§14.2.0), on all channels"""
        key.verified_in |= {channel.df.root, channel.adf or self.mf}

    def verify(self, channel, reference, value, is_enabled=True):
        self.compare(self.pins[reference], value, is_enabled)
        self.grant(channel, self.pins[reference])

    def change(self, channel, reference, value, new):
        self.verify(channel, reference, value)
        self.pins[reference].value = new

    def enable(self, channel, reference, value, is_enabled):
        self.verify(channel, reference, value, not is_enabled)
        self.pins[reference].is_enabled, self.pins[reference].is_replaced = is_enabled, False

    def replace(self, channel, value):
        require(self.pins[UPIN].is_enabled, "6984")  # §14.2.3
        self.enable(channel, PIN1, value, False)
        self.pins[PIN1].is_replaced = True

    def unblock(self, channel, reference, value, new):
        self.compare(self.puks[reference], value)
        key = self.pins[reference]
        key.value, key.tries, key.is_enabled, key.is_replaced = new, key.most_tries, True, False
        self.grant(channel, key)

    def count_tries(self, channel, reference):
        raise Refused(f"63C{self.pins[reference].tries:X}")
