"""These seeds are for an eUICC: euicc and package, and some for profile and card_file."""

import json
from pathlib import Path

from helpers import saip
from helpers.rsp.asn1 import swapped
from helpers.saip import der
from helpers.support import ROOT, USIM, lv
from seeds import content
from seeds.sources import parts, run

PROFILE = ROOT / "tests/unit/failure/euicc.yaml"
FIRST, SECOND = (der("5A", swapped(f"89999700000000000{end}F")) for end in ("13", "21"))
DOWNLOADED = der("5A", swapped(saip.ICCID))

# These are the steps of fuzz_euicc.c, and the messages of smdp.h.
REQUEST, RAW, SERVER, SELECT, RESET = range(5)
CHALLENGE, AUTHENTICATE, PREPARE, INITIALISE, PACKAGE = range(5)


def request(tag, *members, channel=0):
    return bytes([REQUEST, channel]) + bytes.fromhex(der(tag, *members))


def raw(*commands):
    return [bytes([RAW]) + bytes.fromhex(command) for command in commands]


def server(message, offset=None):
    change = b"" if offset is None else offset.to_bytes(2, "big") + b"\x01"
    return bytes([SERVER, 0, message]) + change


def switch(tag, profile, refresh="00", channel=0):
    return request(tag, der("A0", profile), der("81", refresh), channel=channel)


def scripts():
    reset = bytes([RESET, 0])
    prepared = [server(message) for message in (CHALLENGE, AUTHENTICATE, PREPARE)]
    lists = [request(tag) for tag in ("BF2D", "BF28", "BF2B")]
    yield [request(tag) for tag in ("BF20", "BF22", "BF3C", "BF43", "BF35")]
    yield [request("BF3E", "5C015A"), request("BF3F", der("80", "612E62")), request("BF3C")]
    yield [request("BF2D", der("A0", "950102"), der("5C", "5A4F9F70909192B6B799BF76"))]
    yield [request("BF29", FIRST, der("90", "C3A9")), request("BF2D", der("A0", FIRST))]
    yield [switch("BF31", FIRST), switch("BF31", SECOND), request("BF33", FIRST), *lists]
    yield [
        switch("BF31", FIRST),
        switch("BF32", FIRST),
        request("BF28", "81020640"),
        request("BF2B", der("A0", "800101")),
        request("BF30", "800101"),
    ]
    files = raw("00A4000C022FE2", "00B000000A", "00A4000C022F05", "00D60000026465", "80F2000000")
    yield [switch("BF31", FIRST), *files, bytes([SELECT, 0]), switch("BF31", SECOND), *files]
    yield [*raw("0070000001"), bytes([SELECT, 1]), switch("BF31", SECOND, channel=1), *files]
    yield raw("80E2110002BF3E", "80E2110101 03", "80E2910203 5C015A", "00C0000015", "80CA005A00")
    yield [switch("BF31", FIRST), *raw("8076000004 01010102"), reset, *lists]

    offer, fetch = raw("8010000004FFFFFFFF", "801200000B")
    waiting = [offer, switch("BF31", FIRST, "FF"), fetch]
    for result in "00", "20":
        yield [*waiting, *raw("80140000" + lv("8103010104820282818301" + result)), *lists]
    yield [*waiting, request("BF33", FIRST), offer, reset, *lists]
    yield [offer, switch("BF31", FIRST), request("BF34", "820205E0"), fetch, *lists]

    yield [*prepared, server(PACKAGE), switch("BF31", DOWNLOADED), *raw(USIM, "00B0870009"), reset]
    yield [*prepared, request("BF41", "800401020304", "810100"), server(PACKAGE)]
    yield [*prepared, bytes([REQUEST, 0]) + b"\xbf\x36\x82\x01\x00", server(INITIALISE), reset]
    yield [*prepared, switch("BF31", FIRST), server(PACKAGE), request("BF34", "82020780")]
    # These offsets reach signed data, signatures, certificates, and each sequence of the package.
    for offset in 10, 100, 200, 400, 550:
        yield [*prepared[:1], server(AUTHENTICATE, offset)]
        yield [*prepared[:2], server(PREPARE, offset)]
    for offset in 4, 100, 170, 200, 240, 500:
        yield [*prepared, server(PACKAGE, offset), *lists]


def euicc_seeds():
    for number, steps in enumerate(scripts()):
        first, *rest = steps
        yield parts(bytes([number % 4]) + first, *rest)


def package(elements, *members, configuration="", keys="", size=255):
    metadata = der("BF25", DOWNLOADED, der("91", "41"), der("92", "42"), *members)
    texts = f"{size:02X}" + der("BF24", configuration), metadata, keys, elements + saip.END
    return parts(*map(bytes.fromhex, texts))


def package_seeds():
    small = saip.SUBSCRIBER
    keys = der("BF26", *(der(f"8{number}", f"{number}1" * 16) for number in range(3)))
    owner = der("B7", der("80", "99F907"))
    yield package(small, keys=keys, size=5)
    yield package(small, configuration=der("B8", der("80", "883704")))
    yield package(small, "930101", der("94", "89504E47"), "950101")
    yield package(small, "950100")
    yield package(small, der("B6", der("30", "800204F0", der("81", "612E62"))))
    yield package(small, owner, "99020560")
    yield package(small, der("B7", der("80", "99F907"), "8101AA", "8201BB"))
    yield package(small, der("BF76", der("E2", der("E1", der("C1", "11" * 20)), "E303DB0101")))
    yield package(small + saip.universal_pin())
    yield package(small + saip.isim() + saip.aka(saip.mapping("00")))
    yield package(small + content.saip_elements())
    created = saip.path(""), saip.create("2F10", size=4), saip.skip(1), saip.write("0102")
    yield package(saip.START + saip.management(*created))


def profile_seeds():
    small = {"extends": "empty", "files": {"EF.ICCID": {}}}
    first = {"profile": small, "name": "A", "settings": {"iccid": "8999970000000000013"}}
    metadata = {"class": "test", "icon": "89504E470D0A1A0A", "owner": "001-01:AA:BB"}
    metadata |= {"policy_rules": ["ppr1"], "notifications": ["a.b enable"], "nickname": "B"}
    metadata |= {"aid": "A0000005591010FFFFFFFF8900002000", "other_metadata": "B800"}
    yield PROFILE.read_text(encoding="utf-8")
    for entries in (
        [first | metadata | {"enabled": True}, {"esim": "B", "enabled": False}],
        [first, {"esim": "A", "remove": True}],
        [first | {"icon": "profile"}],
        [{"profile": "profile"}],
    ):
        yield json.dumps({"extends": "euicc", "esim_profiles": entries})
    yield parts("extends: euicc", "eid=" + "89" * 15, "euicc_memory=4096", "euicc_pki=.")


def used_card(name):
    """Makes a card file with an image of the eUICC, another of a profile, and a notification."""
    run("create", name, "--profile", PROFILE)
    enable = der("BF31", der("A0", FIRST), "810100")
    script = "00A4040C10A0000005591010FFFFFFFF8900000100", "80E29100" + lv(enable)
    Path("enable.apdu").write_text("\n".join(script), encoding="ascii")
    run("apdu", name, "enable.apdu")
    return name
