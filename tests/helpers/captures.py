"""This module reads vusim's captures with tshark, and writes captures as other programs do.

The captures that it writes follow the documents of their formats.
"""

import json
import struct

from helpers.machine import execute, require
from helpers.support import vusim

APDU, ATR = 0, 1
ETHERNET = 1


def tshark(path, *fields, only="gsm_sim"):
    """The fields of each packet."""
    options = [word for field in fields for word in ("-e", field)]
    program = require("tshark", "tshark")
    result = execute(program, "-n", "-r", path, "-Y", only, "-T", "fields", *options)
    assert result.returncode == 0, result.stderr
    return [line.split("\t") for line in result.stdout.splitlines()]


def payloads(path):
    """The UDP payloads of a capture, which must have no malformed packet."""
    packets = tshark(path, "udp.payload", "_ws.malformed", only="frame")
    assert not [packet for packet in packets if packet[1]]
    return [bytes.fromhex(payload) for payload, _ in packets]


def bodies(path, subtype=APDU):
    return [payload[16:].hex().upper() for payload in payloads(path) if payload[12] == subtype]


def record(path, commands, *args):
    result = vusim("apdu", "--pcap", path, *args, input="\n".join(commands) + "\n")
    assert result.returncode == 0, result.stderr
    return result


def replay(*args, **options):
    """The result of `vusim replay --json`, and its standard error."""
    result = vusim("replay", "--json", *args, **options)
    found = json.loads(result.stdout)
    assert result.returncode == bool(found["differences"]), result.stderr
    assert len(found["differences"]) == found["status_differs"] + found["data_differs"]
    return found, result.stderr


def gsmtap(body, subtype=APDU):
    """As SIMtrace2 sends it"""
    return bytes([2, 4, 4, *[0] * 9, subtype, 0, 0, 0]) + bytes.fromhex(body)


def udp(payload, port=4729):
    return struct.pack(">4H", 50000, port, 8 + len(payload), 0) + payload


def ipv4(content, protocol=17, options=b"", fragment=0):
    size = 20 + len(options)
    fields = 0x40 + size // 4, 0, size + len(content), 0, fragment, 64, protocol, 0
    return struct.pack(">BBHHHBBH", *fields) + b"\x7f\0\0\1" * 2 + options + content


def ipv6(content, protocol=17):
    return (
        struct.pack(">IHBB", 6 << 28, len(content), protocol, 64)
        + (bytes(15) + b"\1") * 2
        + content
    )


def ethernet(packet, kind=0x0800):
    return bytes(12) + struct.pack(">H", kind) + packet


def sniffed(body, subtype=APDU):
    return ethernet(ipv4(udp(gsmtap(body, subtype))))


def pcap(frames, link=ETHERNET, order="<", magic=0xA1B2C3D4):
    records = (struct.pack(order + "4I", 0, 0, len(each), len(each)) + each for each in frames)
    return struct.pack(order + "IHH4I", magic, 2, 4, 0, 0, 262144, link) + b"".join(records)


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def section(*links, order="<"):
    start = block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)
    return start + b"".join(block(1, struct.pack(order + "HHI", n, 0, 0), order) for n in links)


def packet(frame, interface=0, order="<"):
    fields = struct.pack(order + "5I", interface, 0, 0, len(frame), len(frame))
    return block(6, fields + frame, order)


def pcapng(frames, link=ETHERNET, order="<"):
    return section(link, order=order) + b"".join(packet(each, order=order) for each in frames)
