"""These seeds are what a network sends and gets, for the targets ota, por and network."""

import json

from helpers import cat, network, ota, suci
from helpers.support import lv
from helpers.vectors import standard_sets
from seeds import content
from seeds.sessions import RESET, SCRIPTS, script_session
from seeds.sources import parts, run


def ota_seeds():
    """The steps are those of fuzz_ota.c."""
    update = "00A4000C026F07", "00D6000009089999070000000010", "00B0000009"
    expanded = "".join(ota.tlv("22", command) for command in update)
    actions = ota.tlv("81", "81") + ota.tlv("82", cat.DISPLAY_TEXT[4:]) + ota.tlv("81", "82")
    scripts = ["".join(update), "AE80" + expanded + "0000", ota.tlv("AA", actions + expanded)]
    scripts += [ota.tlv("AA", f"83010{link}" + expanded) for link in "123"]
    scripts += ["00A4080C022F10" + "00B0000000", "A0A40000027F20A0A40000026F7EA0D60000021234"]
    for header in "0001 0000", "0105 0001", "0129 0005", "1619 1515", "1E39 2222", "0609 3939":
        for options in 0, 1, 2, 3, 4:
            steps = (bytes.fromhex(f"00 {header} 01 {script}") for script in scripts)
            yield bytes([options]) + parts(*steps)
    for _, commands in map(script_session, SCRIPTS):
        objects = [ota.tlv("22", command) for command in commands if command != RESET]
        pieces = ("".join(objects[at : at + 4]) for at in range(0, min(len(objects), 24), 4))
        yield b"\0" + parts(*(bytes.fromhex("00 00010000 00" + ota.tlv("AA", p)) for p in pieces))
    yield from content.ota_seeds()
    packet = ota.USUAL.packet(ota.USIM_TAR, scripts[0])
    yield b"\0" + bytes.fromhex("01 16191515 01" + scripts[0])
    yield b"\0" + bytes.fromhex("02" + packet)
    for reference, size in ("01", 131), ("01", 20), ("0102", 20):
        yield b"\0" + parts(
            *(bytes.fromhex("03" + d) for d in ota.downloads(packet, reference, size))
        )


def network_seeds():
    for scheme, private in suci.PRIVATE.items():
        key = "--scheme", scheme, "--private-key", private
        pem = run("net", "suci-key", *key, "--print", "pem")
        for row in standard_sets("ts33501_suci"):
            if row["hn_priv"] != private:
                continue
            output = row["eph_pub"] + row["ciphertext"] + row["mac"]
            fields = f"hnkey1.ecckey{row['eph_pub']}.cip{row['ciphertext']}.mac{row['mac']}"
            nai = f"rid678.schid{scheme}.{fields}@5gc.mnc012.mcc274.3gppnetwork.org"
            identity = f"{suci.HEADER}0{scheme}01{output}"
            for form in (
                f"suci-0-274-012-678-{scheme}-1-{output}",
                f"suci-1-3gpp.com-678-{scheme}-1-{output}",
                f"type0.{nai}",
                b"\x11type1." + nai.encode(),
                "A1" + lv(identity) + "9000",
                bytes.fromhex("7700" + lv(identity)),
            ):
                yield from (parts(form, private), parts(form, pem))
    yield from (suci.CLEAR, "suci-0-001-01-0-0-0-0123456780", "type2.rid0.schid0.useridme@a.b")
    auts = network.milenage(32, rand="00" * 16).auts
    yield from map(bytes.fromhex, (auts, f"DC0E{auts}9000"))


def por_seeds():
    """Each is a request, and then receipts, as fuzz_por.c reads them."""
    commands = ["00A4000C026F07", "00B0000009"]
    for members in (
        {"changes": ["spn=Lab", "EF.Linear:2=00", "EF.Cyclic:2=00", "EF.Long=00..00 11"]},
        {"changes": ["EF.Objects=8001FF", "EF.IMSI:imsi=999700000000001"]},
        {"changes": ["pin1=1111"], "expanded": True, "tar": "B00010", "show_secrets": True},
        {"apdus": commands, "spi": "1639", "algorithm": "aes", "checksum_size": 4, "key_set": 1},
        {"data": "".join(commands), "spi": "1501", "kic": "22", "kid": "21", "counter": 7},
    ):
        yield json.dumps({"verb": "ota", **members})
    for data in "029000AB", "AB0A8001022302900090 0101", "AF80 23029000 830101 0000":
        size = len(bytes.fromhex(data))
        packet = f"{11 + size:04X}0AB0000100000000010000" + data.replace(" ", "")
        halves = "07000301020171 00" + packet[:8], "050003010202" + packet[8:]
        tpdus = [f"4100{ota.SENDER}00F6{len(bytes.fromhex(x)):02X}{x}" for x in halves]
        command = ota.tlv("D0", "810301130082028183" + ota.tlv("8B", tpdus[1]))
        receipts = "027100" + packet, "".join(tpdus), command + "9000" + tpdus[0]
        request = json.dumps({"verb": "por", "response": receipts[0], "spi": "1601"})
        yield parts(request, *map(bytes.fromhex, receipts))
