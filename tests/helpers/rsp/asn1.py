"""This module codes DER, and has the names that SGP.22's ASN.1 gives to numbers and bits."""

from typing import NamedTuple

import pytest


def numbered(names, first=0):
    """Maps numbers to the words of `names`. A dash stands for a number that is not used."""
    return {number: name for number, name in enumerate(names.split(), first) if name != "-"}


def errors(names):
    return {**numbered(names, 1), 127: "undefinedError"}


def number_of(name, names):
    """Gives the number of a name. A number stands for itself, so a test can send any."""
    return name if isinstance(name, int) else {v: k for k, v in names.items()}[name]


CLASSES = numbered("test provisioning operational")
ICON_TYPES = numbered("jpg png")
EVENTS = numbered("install enable disable delete")
RULES = numbered("pprUpdateControl ppr1 ppr2")
RESET_OPTIONS = numbered("operational test address")
CANCEL_REASONS = numbered(
    "endUserRejection postponed timeout pprNotAllowed metadataMismatch loadBppExecutionError"
) | {127: "undefinedReason"}
BPP_COMMANDS = numbered(
    "initialiseSecureChannel configureISDP storeMetadata storeMetadata2 replaceSessionKeys "
    "loadProfileElements"
)
# These are the errors of each function, by the tag of its response.
ERRORS = {
    0xBF21: errors(
        "invalidCertificate invalidSignature unsupportedCurve noSessionContext invalidTransactionId"
    ),
    0xBF28: errors(""),
    0xBF29: errors("iccidNotFound"),
    0xBF2B: errors("noResultAvailable"),
    0xBF2D: errors("incorrectInputValues"),
    0xBF30: errors("nothingToDelete"),
    0xBF31: errors(
        "iccidOrAidNotFound profileNotInDisabledState disallowedByPolicy wrongProfileReenabling "
        "catBusy"
    ),
    0xBF32: errors("iccidOrAidNotFound profileNotInEnabledState disallowedByPolicy - catBusy"),
    0xBF33: errors("iccidOrAidNotFound profileNotInDisabledState disallowedByPolicy"),
    0xBF34: errors("nothingToDelete - - - catBusy"),
    0xBF37: errors(
        "incorrectInputValues invalidSignature invalidTransactionId unsupportedCrtValues "
        "unsupportedRemoteOperationType unsupportedProfileClass scp03tStructureError "
        "scp03tSecurityError installFailedDueToIccidAlreadyExistsOnEuicc "
        "installFailedDueToInsufficientMemoryForProfile installFailedDueToInterruption "
        "installFailedDueToPEProcessingError installFailedDueToDataMismatch "
        "testProfileInstallFailedDueToInvalidNaaKey pprNotAllowed"
    )
    | {127: "installFailedDueToUnknownError"},
    0xBF38: errors(
        "invalidCertificate invalidSignature unsupportedCurve noSessionContext invalidOid "
        "euiccChallengeMismatch ciPKUnknown"
    ),
    0xBF3F: errors(""),
    0xBF41: errors("- - - - invalidTransactionId"),
}


class Refused(Exception):
    """The card answered a function with one of its errors.

    For a bound package, `command` is the BppCommandId's name and `result` is the whole result.
    """

    def __init__(self, tag, code, command=None, result=None):
        self.tag, self.error, self.command, self.result = tag, ERRORS[tag][code], command, result
        super().__init__(f"{tag:X} gave {self.error}" + (f" in {command}" if command else ""))


def refusal(function, *args, **options):
    """Calls a function that the card must refuse, and gives the Refused."""
    with pytest.raises(Refused) as caught:
        function(*args, **options)
    return caught.value


def flip(data, index=-1):
    """Changes one bit, by default in the last byte."""
    changed = bytearray(data)
    changed[index] ^= 1
    return bytes(changed)


def unsigned(number):
    return number.to_bytes(max(1, (number.bit_length() + 7) // 8), "big")


def header(tag, size):
    length = unsigned(size)
    return unsigned(tag) + (length if size < 0x80 else bytes([0x80 + len(length)]) + length)


def encoded(value):
    """Gives the content octets of a boolean, an integer or a text. Bytes stay as they are."""
    if isinstance(value, bool):
        return b"\xff" if value else b"\0"
    if isinstance(value, int):
        return value.to_bytes(value.bit_length() // 8 + 1, "big", signed=True)
    return value.encode() if isinstance(value, str) else value


def tlv(tag, *values):
    content = b"".join(map(encoded, values))
    return header(tag, len(content)) + content


def optional(tag, value):
    return b"" if value is None else tlv(tag, value)


def bit_string(chosen, names):
    numbers = {number_of(name, names) for name in chosen}
    size = max(numbers, default=-1) + 1
    unused = -size % 8
    value = sum(1 << (size + unused - 1 - number) for number in numbers)
    return bytes([unused]) + value.to_bytes((size + unused) // 8, "big")


def object_identifier(dotted):
    first, second, *rest = map(int, dotted.split("."))
    content = b""
    for arc in 40 * first + second, *rest:
        shifts = range(max(arc.bit_length() - 1, 0) // 7 * 7, -1, -7)
        content += bytes(arc >> shift & 0x7F | (0x80 if shift else 0) for shift in shifts)
    return content


def swapped(digits):
    return "".join(low + high for high, low in zip(digits[::2], digits[1::2], strict=True))


def iccid_bytes(digits):
    """Codes an ICCID as EF.ICCID does."""
    return bytes.fromhex(swapped(digits.ljust(20, "F")))


class Tlv(NamedTuple):
    tag: int
    value: bytes
    raw: bytes  # The whole object as it was received, which is what a signature covers

    @property
    def children(self):
        return parse_all(self.value)

    @property
    def tags(self):
        return [child.tag for child in self.children]

    @property
    def number(self):
        assert self.value == encoded(int.from_bytes(self.value, "big", signed=True)), self.raw.hex()
        return int.from_bytes(self.value, "big", signed=True)

    @property
    def text(self):
        return self.value.decode()

    @property
    def iccid(self):
        assert len(self.value) == 10, self.raw.hex()
        return swapped(self.value.hex().upper()).rstrip("F")

    def bits(self, names):
        size = 8 * (len(self.value) - 1) - self.value[0]
        return {names[n] for n in range(size) if self.value[1 + n // 8] & 0x80 >> n % 8}

    def get(self, tag):
        return next((child for child in self.children if child.tag == tag), None)

    def at(self, *tags):
        """Follows a path of tags, each of which must be there."""
        found = self
        for tag in tags:
            assert tag in found.tags, f"{tag:X} is not in {found.raw.hex()}"
            found = found.get(tag)
        return found

    def fields(self, *tags):
        """Gives the children, which must have exactly these tags in this order."""
        assert self.tags == list(tags), self.raw.hex()
        return self.children


def parse_all(data):
    """Reads a series of objects, whose lengths must have DER's shortest form."""
    objects, start = [], 0
    while start < len(data):
        at = start + 1
        if data[start] & 0x1F == 0x1F:
            while data[at] & 0x80:
                at += 1
            at += 1
        tag, size = int.from_bytes(data[start:at], "big"), data[at]
        at += 1
        if size > 0x80:
            size, at = int.from_bytes(data[at : at + size - 0x80], "big"), at + size - 0x80
        assert data[start:at] == header(tag, size) and at + size <= len(data), data.hex()
        objects.append(Tlv(tag, data[at : at + size], data[start : at + size]))
        start = at + size
    return objects


def parse(data):
    (only,) = parse_all(data)
    return only
