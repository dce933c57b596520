"""This module runs the vusim program, talks to its cards, and codes PINs and TLV objects."""

import contextlib
import os
import sqlite3
import subprocess
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ROOT / "tests" / "helpers" / "programs"
VUSIM = os.environ.get("VUSIM", str(ROOT / "build" / "vusim"))
ISIM = "00A4040C07A0000000871004"
TIMEOUT = 60  # seconds; only a hang gets there

USIM = "00A4040C07A0000000871002"
ISIM = "00A4040C07A0000000871004"

SIM_2G = "--profile", ROOT / "examples" / "profiles" / "2g-only.yaml"

# The default card's subscriber
IMSI = "001010123456780"
K = "00112233445566778899AABBCCDDEEFF"
OPC = "63BFA50EE6523365FF14C1F45F88737D"


def vusim(*args, **options):
    """Runs the program to its end."""
    options = {"capture_output": True, "text": True, "timeout": TIMEOUT, **options}
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.run([VUSIM, *map(str, args)], check=False, **options)


def settings(**values):
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def assert_refused(result, *words, status=1):
    """The program failed with one line, which has each of the words."""
    assert result.returncode == status, result.stderr
    assert len(result.stderr.splitlines()) == 1, result.stderr
    for word in words:
        assert word in result.stderr


def rows(path):
    """All that a card file holds, as SQLite reads it: files by path, and objects by name."""
    with contextlib.closing(sqlite3.connect(path)) as db:
        found = dict(db.execute("SELECT name, value FROM object WHERE length(value) > 0"))
        paths = {None: None}
        query = "SELECT id, parent, name, original, secret, fcp, content FROM file ORDER BY id"
        for row, parent, name, original, *rest in db.execute(query):
            paths[row] = f"{paths[parent]}/{name}" if parent else name
            found[paths[row]] = (paths[original], *rest)
    return found


def pin(digits):
    return digits.encode().hex().upper().ljust(16, "F")


def lv(value):
    return f"{len(value) // 2:02X}{value}"


VERIFY_PIN = "0020000108" + pin("1234")
VERIFY_PIN2 = "0020008108" + pin("5678")
VERIFY_ADM = "0020000A08" + pin("88888888")


def tlv_list(text):
    """One level of BER-TLV as (tag, value) pairs, up to any padding."""
    data = bytes.fromhex(text)
    objects = []
    while data and data[0] not in (0x00, 0xFF):
        size = 1
        if data[0] & 0x1F == 0x1F:
            size = 3 if data[1] & 0x80 else 2
        tag, length, data = int.from_bytes(data[:size], "big"), data[size], data[size + 1 :]
        if length > 0x80:
            length, data = int.from_bytes(data[: length - 0x80], "big"), data[length - 0x80 :]
        assert length <= len(data), text
        objects.append((tag, data[:length].hex().upper()))
        data = data[length:]
    return objects


def tlvs(text):
    return dict(tlv_list(text))


class Answer(NamedTuple):
    data: str
    sw: str


class Card:
    """A card behind `vusim apdu`, which answers line by line."""

    def __init__(self, *args, **options):
        self.process = subprocess.Popen(
            [VUSIM, "apdu", *map(str, args)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            bufsize=1,
            **options,
        )

    def send(self, command):
        self.process.stdin.write(command + "\n")
        line = self.process.stdout.readline()
        assert line, f"vusim ended at {command}"
        data, _, sw = line.strip().rpartition(" ")
        return Answer(data, sw)

    def ok(self, *commands):
        """Sends commands that must succeed, and returns the data of the last."""
        for command in commands:
            data, sw = self.send(command)
            assert sw == "9000", f"{command} gave {sw}"
        return data

    def reset(self):
        self.process.stdin.write("reset\n")

    def close(self):
        if self.process.returncode is None:
            self.process.communicate(timeout=TIMEOUT)
            assert self.process.returncode == 0


def read(c, path):
    return c.ok(USIM, "00A4080C" + lv(path), "00B0000000")


def record(c, path, number=1):
    return c.ok(USIM, "00A4080C" + lv(path), f"00B2{number:02X}0400")
