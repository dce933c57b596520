"""This module is an LPA, which calls the functions of ES10a, ES10b and ES10c on a card."""

import contextlib
from typing import NamedTuple

from helpers.rsp import asn1
from helpers.rsp.asn1 import Refused, bit_string, number_of, optional, parse, tlv
from helpers.rsp.server import Notification, pieces

ISD_R = "A0000005591010FFFFFFFF8900000100"
# The context has a matching id, and a device with a TAC and no capabilities.
CONTEXT = tlv(0xA0, tlv(0x80, "TEST"), tlv(0xA1, tlv(0x80, bytes.fromhex("35290611")), tlv(0xA1)))


class Style(NamedTuple):
    block_size: int
    keeps_channel: bool
    response_class: int
    profile_tags: bytes | None


LPAC = Style(120, True, 0x80, None)
ANDROID = Style(255, False, 0x00, bytes.fromhex("5A909192B79F709599BF76"))


class StatusError(Exception):
    """The card refused a command with the status word `sw`."""

    def __init__(self, command, sw):
        self.sw = sw
        super().__init__(f"{command[:10]} gave {sw}")


class Profile(NamedTuple):
    """A ProfileInfo. What the card left out is None, and `info` has all that it sent."""

    iccid: str | None
    aid: bytes | None
    enabled: bool | None
    nickname: str | None
    provider: str | None
    name: str | None
    icon: bytes | None
    profile_class: str | None
    rules: set | None
    info: asn1.Tlv

    @classmethod
    def read(cls, info):
        assert info.tag == 0xE3
        tags = 0x5A, 0x4F, 0x9F70, 0x90, 0x91, 0x92, 0x94, 0x95, 0x99
        iccid, aid, state, *texts, icon, kind, rules = map(info.get, tags)
        return cls(
            iccid and iccid.iccid,
            aid and aid.value,
            state and {0: False, 1: True}[state.number],
            *(text and text.text for text in texts),
            icon and icon.value,
            kind and asn1.CLASSES[kind.number],
            rules and rules.bits(asn1.RULES),
            info,
        )


def identifier(profile):
    """Codes an ICCID, which is a string of digits, or an ISD-P's AID, which is bytes."""
    return tlv(0x5A, asn1.iccid_bytes(profile)) if isinstance(profile, str) else tlv(0x4F, profile)


def in_hex(transmit):
    """Adapts a `transmit` from bytes to bytes, such as vusim.Card's, to what Lpa takes."""

    def send(command):
        response = transmit(bytes.fromhex(command)).hex().upper()
        return response[:-4], response[-4:]

    return send


class Lpa:
    """`send` takes a command in hex and gives its data and its status word, as Card.send does.

    In lpac's style, the channel stays open until close(). Call forget_channel() after a reset.
    `sw` is the status word with which the last function ended.
    """

    def __init__(self, send, style=LPAC):
        self.send, self.style = send, style
        self.channel = self.fci = self.sw = None

    def cla(self, base):
        return base | (self.channel if self.channel < 4 else 0x40 | self.channel - 4)

    def command(self, command):
        data, sw = self.send(command)
        while sw.startswith("61"):
            more, sw = self.send(f"{self.cla(self.style.response_class):02X}C00000{sw[2:]}")
            data += more
        if sw != "9000" and not sw.startswith("91"):
            raise StatusError(command, sw)
        return bytes.fromhex(data), sw

    def open(self):
        if self.style == LPAC:
            self.command("80AA00000AA9088100820101830107")
        (self.channel,), _ = self.command("0070000001")
        self.fci, _ = self.command(f"{self.cla(0):02X}A4040010{ISD_R}00")
        assert parse(self.fci).at(0xE0, 0x82).value[0] == 2

    def close(self):
        """Closes the channel, which a switch of profiles may have done already."""
        if self.channel is not None:
            self.send(f"007080{self.channel:02X}00")
        self.forget_channel()

    def forget_channel(self):
        self.channel = None

    @contextlib.contextmanager
    def selected(self):
        if self.channel is None:
            self.open()
        try:
            yield
        finally:
            if not self.style.keeps_channel:
                self.close()

    def store_data(self, data):
        blocks = pieces(data, self.style.block_size)
        for number, block in enumerate(blocks):
            last = number == len(blocks) - 1
            start = bytes([self.cla(0x80), 0xE2, 0x91 if last else 0x11, number % 256, len(block)])
            response, self.sw = self.command((start + block).hex().upper())
            assert last or not response
        return response

    def call(self, request):
        """Sends any bytes as one function, and gives the bytes of the response."""
        with self.selected():
            return self.store_data(request)

    def function(self, tag, *fields):
        response = parse(self.call(tlv(tag, *fields)))
        assert response.tag == tag
        return response

    def choice(self, tag, *fields):
        """Calls a function whose response is a choice of a structure and an error."""
        (chosen,) = self.function(tag, *fields).children
        if chosen.tag == 0x81:
            raise Refused(tag, chosen.number)
        assert chosen.tag == 0xA0
        return chosen

    def action(self, tag, *fields):
        """Calls a function whose response is only a result."""
        (result,) = self.function(tag, *fields).fields(0x80)
        if result.number != 0:
            raise Refused(tag, result.number)

    # ES10a

    def addresses(self):
        """Gives the default SM-DP+ address, which may be None, and the root SM-DS address."""
        response = self.function(0xBF3C)
        default = response.get(0x80)
        return default and default.text, response.at(0x81).text

    def set_default_address(self, address):
        self.action(0xBF3F, tlv(0x80, address))

    # ES10b

    def info1(self):
        return self.function(0xBF20)

    def info2(self):
        return self.function(0xBF22)

    def challenge(self):
        (challenge,) = self.function(0xBF2E).fields(0x80)
        assert len(challenge.value) == 16
        return challenge.value

    def rat(self):
        return self.function(0xBF43).at(0xA0).children

    def authenticate(self, order):
        challenge = self.challenge()
        self.info1().fields(0x82, 0xA9, 0xAA)
        order.authenticate_client(self.call(order.authenticate_server_request(challenge, CONTEXT)))

    def prepare(self, order, code=None):
        """The user enters `code`, which is by default the order's confirmation code."""
        request = order.prepare_download_request(code or order.confirmation_code)
        order.accept_one_time_key(self.call(request))

    def load(self, segments):
        """Sends segments until one gets a response, and gives that. `loaded` counts them."""
        self.loaded = 0
        with self.selected():
            for segment in segments:
                self.loaded += 1
                if response := self.store_data(segment):
                    return response
        return None

    def download(self, order, code=None):
        self.authenticate(order)
        self.prepare(order, code)
        segments = order.segments()
        response = self.load(segments)
        assert response, "the card gave no installation result"
        result = order.finish(response)
        assert self.loaded == len(segments), "the card reported success before the last segment"
        return result

    def cancel(self, order, reason="endUserRejection", transaction_id=None):
        """Gives the reason that the card has signed."""
        transaction = tlv(0x80, transaction_id or order.transaction_id)
        code = tlv(0x81, number_of(reason, asn1.CANCEL_REASONS))
        return order.cancelled(self.choice(0xBF41, transaction, code))

    def notifications(self, events=None):
        criteria = optional(0x81, None if events is None else bit_string(events, asn1.EVENTS))
        return [Notification.read(item) for item in self.choice(0xBF28, criteria).children]

    def retrieve_notifications(self, number=None, events=None):
        criteria = optional(0x80, number)
        criteria += optional(0x81, None if events is None else bit_string(events, asn1.EVENTS))
        return self.choice(0xBF2B, optional(0xA0, criteria or None)).children

    def remove_notification(self, number):
        self.action(0xBF30, tlv(0x80, number))

    def process_notifications(self, server):
        """Has the server verify each notification, removes them, and gives their metadata."""
        listed = self.notifications()
        for notification in listed:
            (pending,) = self.retrieve_notifications(notification.number)
            assert server.handle_notification(pending) == notification
            self.remove_notification(notification.number)
        return listed

    # ES10c

    def eid(self):
        return self.function(0xBF3E, tlv(0x5C, b"\x5a")).fields(0x5A)[0].value.hex().upper()

    def profiles(self, profile=None, profile_class=None, tags=None):
        criteria = identifier(profile) if profile else b""
        criteria += optional(0x95, profile_class and number_of(profile_class, asn1.CLASSES))
        tag_list = optional(0x5C, self.style.profile_tags if tags is None else tags)
        found = self.choice(0xBF2D, optional(0xA0, criteria or None), tag_list)
        return [Profile.read(info) for info in found.children]

    def switch(self, tag, profile, refresh):
        try:
            self.action(tag, tlv(0xA0, identifier(profile)), tlv(0x81, refresh))
        finally:
            self.close()

    def enable(self, profile, refresh=False):
        """Like disable(), this closes the channel, and leaves FETCH and the reset to the caller."""
        self.switch(0xBF31, profile, refresh)

    def disable(self, profile, refresh=False):
        self.switch(0xBF32, profile, refresh)

    def delete(self, profile):
        self.action(0xBF33, identifier(profile))

    def set_nickname(self, iccid, nickname):
        self.action(0xBF29, identifier(iccid), tlv(0x90, nickname))

    def reset_memory(self, options=("operational", "test", "address")):
        try:
            self.action(0xBF34, tlv(0x82, bit_string(options, asn1.RESET_OPTIONS)))
        finally:
            self.close()
