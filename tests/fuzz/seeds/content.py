"""These seeds have GlobalPlatform's commands and card content, for gp and for other targets."""

import contextlib
import hashlib

from helpers import cap, gp, ota
from helpers.saip import USIM_AID, der, element
from helpers.support import ROOT, Card, K, lv
from seeds.sources import parts, read, run

PROFILE = ROOT / "tests/unit/failure/gp.yaml"
KEYS = gp.some_keys(version=0x30)
NATIVE, NOTEPAD, ARA_M = "F0767573696D", "F06E6F7465706164", "A00000015141434C00"
OLD_PACKAGE, OLD_INSTANCE = "F000000001", "F00000000101"  # The profile has these two.
PACKAGE, INSTANCE = "F000000002", "F00000000201"
CODE = cap.load_file(PACKAGE, [NOTEPAD], [cap.FRAMEWORK, (OLD_PACKAGE, 1, 0)], size=160)
SYSTEM_PARAMETERS = (
    "",
    gp.uicc_toolkit([(0, 0), (2, 5)], ["C00002", "C00003"], timers=2, msl="0112"),
    gp.uicc_toolkit([(1, 0)], more=ota.tlv("81", "000100" + "00") + ota.tlv("82", "0001FF00")),
    gp.sim_toolkit([(0, 0)], ["C00002"], access_domain="00"),
    ota.tlv("EF", "C7020100" + "C8020100" + "D7020010" + "D80400000100"),
)
RULE = "F00DE20BE1044F00C100E303D00101"


def put_keys(version, replace=0):
    """Returns PUT KEY for AES keys, under the DEK of SCP03."""
    host = gp.Host(None)
    host.scp = gp.Scp03(KEYS, bytes(8), bytes(29))
    return host.put_key(gp.some_keys(version=version), replace)


def scripts():
    """Yields lists of plain commands for the ISD."""
    lists = [gp.get_status(subset, p2=p2) for subset in (0x80, 0x40, 0x20, 0x10) for p2 in (0, 2)]
    digest = hashlib.sha256(bytes.fromhex(CODE)).hexdigest()
    announce = gp.install_for_load(PACKAGE, gp.ISD_AID, digest, "EF04C6020010")
    for system in SYSTEM_PARAMETERS:
        install = gp.install(PACKAGE, NOTEPAD, INSTANCE, parameters="4E", system=system)
        yield [announce, *gp.load(CODE, 90), install, lists[3], gp.delete(PACKAGE, related=True)]
    combined = gp.install_fields(0x0E, "", NOTEPAD, INSTANCE, "00", "C9014E")
    yield ["80E60E01" + announce[8:], *gp.load(CODE), "80E60E03" + combined[8:]]
    fields = gp.install(NATIVE, NOTEPAD, INSTANCE, parameters="4E")[10:-2]
    yield [gp.apdu(0xE6, 0x8C, 0, fields[:12]), gp.apdu(0xE6, 0x0C, 0, fields[12:])]
    yield [
        gp.install(NATIVE, ARA_M, INSTANCE, p1=0x04),
        gp.make_selectable(INSTANCE, "04"),
        gp.update_registry(INSTANCE, "000000"),
        gp.personalize(INSTANCE),
        *gp.store_data(RULE, 0x10, 8),
        gp.extradite(INSTANCE, gp.ISD_AID),
    ]
    yield [*lists, gp.apdu(0xF2, 0x40, 0x02, "4F01F05C034F9F70"), gp.get_status(0x40, p2=3)]
    yield [gp.get_data(tag) for tag in (0x42, 0x66, 0x67, 0xC1, 0xE0, 0x2F00, 0x9F7F, 0xFF21)]
    yield [*gp.store_data("4203123456" + "4F05F000000009"), *gp.store_data("007003450112", 0x08)]
    yield [gp.set_status(0x40, state, aid) for aid in (OLD_INSTANCE, ARA_M) for state in (0x80, 0)]
    yield [gp.set_status(0x80, state) + "00" for state in (0x7F, 0x0F, 0xFF)]
    yield [gp.delete(OLD_INSTANCE), gp.delete(OLD_PACKAGE)]
    yield [put_keys(0x31), put_keys(2, 0x31), gp.delete_keys(0x30), gp.apdu(0xE4, 0, 0, "D00101")]


def secured(command, kind=0):
    """Returns a step of fuzz_gp.c, which has neither Lc nor Le."""
    raw = bytes.fromhex(command)
    return bytes([kind]) + raw[:4] + raw[5 : 5 + raw[4]]


def gp_seeds():
    def raw(command):
        return b"\2" + bytes.fromhex(command)

    for number, script in enumerate(scripts()):
        steps = list(map(secured, script))
        for options, level in (0, 0x33), (1, 0x11), (6, 0x13), (7, 0x00):
            yield bytes([options]) + parts(bytes([3, level]), *steps)
        misuse = secured(script[0], 1), raw(script[0]), b"\4", raw(script[0]), b"\3\1"
        yield bytes([number % 8]) + parts(*misuse, *steps)
    second = raw("0070000001"), raw("01A40400" + lv(OLD_INSTANCE)), secured(gp.delete(OLD_INSTANCE))
    yield b"\0" + parts(*second, raw("01A40400" + lv(ARA_M)), b"\3\3\0\1", b"\0\x81\xca\xff\x40")
    r_mac = "807A300100", gp.get_status(0x40), "8078000300"
    yield b"\2" + parts(*map(secured, r_mac), raw("00C0000000"))
    menu = raw("8010000008" + "FF" * 8), secured(gp.delete(OLD_INSTANCE)), raw("8012000000")
    yield b"\0" + parts(*menu)


def ota_seeds():
    """In fuzz_ota.c, 40 stands for the TAR of the ISD, and 81 and 82 for C00001 and C00002."""

    def packet(tar, data):
        return bytes.fromhex(f"00 1619 1515 {tar} {data}")

    notes = packet("81", b"Milk".hex()), packet("82", b"Tea".hex())
    for script in scripts():
        compact = [packet("40", command[: 10 + 2 * int(command[8:10], 16)]) for command in script]
        yield b"\x08" + parts(*compact, *notes)
        expanded = ota.tlv("AA", "".join(ota.tlv("22", command) for command in script))
        yield b"\x08" + parts(packet("40", expanded), *notes)


def codec_seeds():
    yield from map(bytes.fromhex, (CODE, cap.load_file(PACKAGE)))
    yield from (bytes.fromhex("C9014E" + system) for system in SYSTEM_PARAMETERS)


def profile_seeds():
    yield read(PROFILE)
    yield parts(read(PROFILE), "scp=02", "isd_key_version=1", f"kik1={K}", "isd_aid=F000000009")
    yield parts(read(PROFILE), "ota_tars=default,C00002:usim:16:02010004")
    for system in SYSTEM_PARAMETERS:
        instance = f"module: notepad, state: locked, install_parameters: C9014E{system}"
        yield f"extends: empty\napplets: {{{INSTANCE}: {{{instance}, privileges: [card_reset]}}}}"


def saip_elements():
    """Returns a security domain with keys, an RFM element and an application."""

    def instance(tag, aid, privileges, toolkit):
        aids = der("4F", PACKAGE), der("4F", NOTEPAD), der("4F", aid)
        return der(tag, *aids, der("82", privileges), der("C9", "4E"), toolkit)

    component = der("30", der("30", der("80", "88"), der("86", K)))
    keys = [der("30", f"95013882010{n}830130", der("85", "000009"), component) for n in "123"]
    isd = instance("A1", "A000000151000000", "82DC00", gp.uicc_toolkit(tars=["B20100"]))
    data = der("A3", der("04", "0070" + lv("4203123456")))
    tars, adf = der("A0", der("04", "B00140")), der("30", der("80", USIM_AID), "8101008201FF")
    block = der("A1", der("4F", PACKAGE), der("C4", cap.load_file(PACKAGE, [NOTEPAD])))
    return (
        element(6, isd, der("A2", *keys), data)
        + element(7, der("4F", "F0000000FF"), tars, "810116", "040100" * 2, adf)
        + element(8, block, der("A2", instance("30", INSTANCE, "00", SYSTEM_PARAMETERS[1])))
    )


def used_card(path):
    """Makes a card file that has each kind of object that the ISD writes, and returns its path."""
    run("create", path, "--profile", PROFILE)
    with contextlib.closing(Card(path)) as card:
        host = gp.Host(gp.over(card))
        host.select()
        host.open(KEYS).ok(put_keys(0x31), *gp.store_data("4203123456" + "4F05F000000009"))
        host.ok(gp.install(NATIVE, ARA_M, INSTANCE), gp.set_status(0x40, 0x80, ARA_M))
        host.ok(gp.set_status(0x80, 0x7F))
    return path
