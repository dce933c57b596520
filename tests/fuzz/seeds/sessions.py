"""These seeds are sessions of APDUs, for the targets apdu, vpcd, script and capture."""

import re
import sys
from pathlib import Path

from helpers import captures, cat, network, programmable, remote
from helpers.support import ROOT, USIM, VERIFY_ADM, VERIFY_PIN, K, lv
from seeds.sources import c_strings, counted, literals, parts, read

RESET = "reset"
SCRIPTS = sorted(ROOT.glob("tests/scripts/*.apdu"))

# The samples of cards.c
PLAIN, T1, LOCKED, GSM, MENU, SUCI, SIM, FDN, PROGRAMMABLE = range(9)


def script_session(path):
    first, *lines = read(path).splitlines()
    marks = {"gsm.yaml": GSM, "=t1": T1, "quirk": T1, "pin1_enabled=true": LOCKED, "": PLAIN}
    steps = (re.split("[=#]", line)[0].replace(" ", "") for line in lines)
    return next(card for mark, card in marks.items() if mark in first), list(filter(None, steps))


def menu_session():
    steps = ["80100000" + lv(cat.EVERYTHING)]
    for kind, fetch, item in ("25", "2C", 1), ("21", "1A", 2), ("24", "2A", 0), ("23", "19", 0):
        response = f"810301{kind}00 82028281 830100 900101".replace(" ", "")
        steps += ["80120000" + fetch, "80140000" + lv(response)]
        steps += ["80C20000" + lv(cat.selection(item))] * bool(item)
    return steps


def key_file_sessions():
    """Each session writes a key file, uses the card, and then makes that file anew."""
    system, challenge = programmable.SYSTEM, network.milenage(32).command
    for df, fid, write in (
        (USIM, "AF20", remote.update("160A04" + K * 3)),
        (USIM, "AF22", remote.update("03")),
        (USIM, "AF30", remote.update("7103")),
        (system, "6F01", remote.update("F00203")),
        (system, "6F22", "00DC0304" + lv(("FE0210" + K).ljust(70, "F"))),
        (system, "6F23", "00DC0104" + lv("FE010000000007")),
    ):
        uses = [USIM, challenge, "00880080" + lv(lv(K)), VERIFY_PIN]
        anew = [df, "00E4000002" + fid, remote.create(fid, 33), write]
        yield PROGRAMMABLE, [VERIFY_ADM, df, remote.select(fid), write, *uses, *anew, *uses]


def sessions():
    """A card, and commands in hex"""
    yield from map(script_session, SCRIPTS)
    for commands in literals(r"(00|01|80|A0)[0-9A-F]{2}([0-9A-F]{2}){2,}"):
        yield (SIM, commands) if commands[0] >= "A0" else (PLAIN, [USIM, *commands])
    texts = (text.replace(" ", "") for text in c_strings("tests/unit/test_any_bytes.c"))
    yield PLAIN, [text for text in texts if re.fullmatch(r"([0-9A-F]{2}){4,}", text)]
    vector = network.milenage(32)
    bootstrap = "00880084" + lv("DD" + lv(vector.rand) + lv(vector.autn))
    derive = "00880084" + lv("DE" + lv(cat.text("naf")) + lv(cat.text("impi")))
    yield PLAIN, [USIM, vector.command, "00C0000035", vector.command]
    yield T1, [USIM, bootstrap, derive, "00A4040C07A0000000871004", vector.command]
    group_calls = [f"008800820D04000001{service}00101050102030400" for service in "89"]
    yield T1, [USIM, *group_calls, "00880080" + lv(lv(K))]
    yield SUCI, [USIM, "8078000100", "00C0000000"]
    yield MENU, menu_session()
    yield from key_file_sessions()


def apdu_step(command):
    if command == RESET:
        return b"\2"
    data = bytes.fromhex(command)
    has_lc = len(data) > 5 and data[4] == len(data) - 5
    return b"\1" + data[:4] + data[5:] if has_lc else b"\0" + data


def apdu_seeds():
    for card, commands in sessions():
        for options in 0, 7:
            yield bytes([card, options]) + parts(*map(apdu_step, commands))


def vpcd_seeds():
    for card, commands in sessions():
        frames = ["01", "04", *("02" if step == RESET else step for step in commands), "00"]
        stream = b"".join(counted(bytes.fromhex(frame), 2) for frame in frames)
        yield bytes([card]) + parts(stream[:2], stream[2:9], stream[9:])


def script_seeds():
    yield from map(read, SCRIPTS)
    for encoding in "utf-8-sig", "utf-16":
        yield "00A4 0004 \\\r\n02 3F00 = 62* 90xx # the MF\r\nreset\r\nexit".encode(encoding)


def capture_seeds():
    bodies = "00A40004023F00611F", "00C00000026200 9000", "0020000108" + "FF" * 8 + "63C2"
    frames = [captures.sniffed("3B00", captures.ATR), *map(captures.sniffed, bodies)]
    for order in "<>":
        yield captures.pcap(frames, order=order)
        yield captures.pcapng(frames, order=order)
    datagram = captures.udp(captures.gsmtap(bodies[0]))
    yield captures.pcap([captures.ethernet(captures.ipv6(datagram), 0x86DD)])
    for link, header in (0, b"\2\0\0\0"), (101, b""), (113, bytes(14) + b"\x08\0"):
        yield captures.pcapng([header + captures.ipv4(datagram)], link)
    for commands in script_session(ROOT / "tests/scripts/t0.apdu")[1], [USIM, VERIFY_ADM]:
        path = Path(f"{len(commands)}.pcapng")
        captures.record(path, commands)
        yield without_times(path.read_bytes())


def without_times(capture):
    data, at = bytearray(capture), 0
    while at < len(data):
        kind, size = (int.from_bytes(data[n : n + 4], sys.byteorder) for n in (at, at + 4))
        if kind == 6:
            data[at + 12 : at + 20] = bytes(8)
        at += size
    return bytes(data)
