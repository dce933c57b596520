"""The tests of TS 51.017 that visit every file. The others are scripts.

gsm_files.tsv has the tables of TS 51.011 §10.3 to §10.5.
"""

import contextlib
import csv
import re
from pathlib import Path

import pytest

from helpers.file_tables import size_fits
from helpers.gsm import STATUS, VERIFY_ADM1, VERIFY_CHV1, VERIFY_CHV2, go_to, header, select
from helpers.support import Card

with open(Path(__file__).with_name("gsm_files.tsv"), newline="") as table:
    CLAUSE_10 = {row["path"]: row for row in csv.DictReader(table, delimiter="\t")}

# TS 51.011 §9.3
MF, DF, EF = 1, 2, 4
STRUCTURES = {0: "transparent", 1: "linear", 3: "cyclic"}
LEVELS = ["ALW", "CHV1", "CHV2", "RFU", *["ADM"] * 11, "NEV"]

# The first byte of a child's id, at each depth (TS 102 221 §8.6)
CHILD_TYPES = [("2F", "7F"), ("6F", "5F"), ("4F",)]


def walk(card, df=""):
    """Tries the ids below a DF, and gives the header of each file by its path."""
    found = {df: header(card, df)}
    for kind in CHILD_TYPES[len(df) // 4]:
        for fid in (f"{kind}{low:02X}" for low in range(256)):
            sw = card.send(select(fid)).sw
            if sw != "9404":
                path = f"{df}/{fid}".lstrip("/")
                found[path] = header(card, path)
                if found[path][6] == DF:
                    found |= walk(card, path)
                go_to(card, df)
    return found


@pytest.fixture(scope="module")
def headers():
    with contextlib.closing(Card("--raw")) as card:
        return walk(card)


@pytest.fixture
def efs(headers):
    found = {path: each for path, each in headers.items() if each[6] == EF}
    assert len(found) > len(CLAUSE_10)
    return found


def test_6_3_1_1_file_types(headers):
    types = {"3F": MF, "7F": DF, "5F": DF, "2F": EF, "6F": EF, "4F": EF}
    for path, each in headers.items():
        assert each[4:6].hex().upper() == (path[-4:] or "3F00")
        assert each[6] == types[f"{each[4]:02X}"], path


def test_6_3_3_sizes(efs, card):
    c = card("--raw", "--set", "pin1_enabled=true")
    c.ok(VERIFY_CHV1, VERIFY_CHV2, VERIFY_ADM1)
    for path, each in efs.items():
        go_to(c, path)
        size, length = int.from_bytes(each[2:4], "big"), each[14]
        if STRUCTURES[each[13]] == "transparent":
            count = min(size, 255)
            assert len(c.ok(f"A0B0{size - count:04X}{count:02X}")) == 2 * count
            assert c.send(f"A0B0{size - count + 1:04X}{count:02X}").sw[:2] in ("67", "6B"), path
        else:
            c.ok(f"A0B20104{length:02X}", f"A0B2{size // length:02X}04{length:02X}")
            assert c.send(f"A0B2{size // length + 1:02X}04{length:02X}").sw == "9402", path


# Table 6 of GSM 11.11, with the ids of table 12
VALID_SELECTIONS = {
    "3F00": "7F10 7F20 2FE2",
    "7F10": "3F00 7F20 6F3A",
    "7F20": "3F00 7F10 6F05 6F07",
    "2FE2": "3F00 7F10 7F20",
    "7F10/6F3A": "3F00 7F10 7F20",
    "7F20/6F05": "3F00 7F10 7F20 6F07",
    "7F20/6F07": "3F00 7F10 7F20 6F05",
}


@pytest.mark.parametrize("last", VALID_SELECTIONS)
def test_6_3_4_valid_selections(last, card):
    c = card("--raw")
    for fid in (path[-4:] for path in VALID_SELECTIONS):
        go_to(c, last)
        valid = fid in VALID_SELECTIONS[last] or fid == last[-4:]
        assert re.fullmatch("9F.." if valid else "9404", c.send(select(fid)).sw), fid


def test_6_3_5_reserved_ids(headers):
    reserved = [path for path in headers if re.fullmatch("2F1.|7F(10|2.)/6F[234].", path)]
    assert reserved
    assert set(reserved) <= set(CLAUSE_10)


def test_6_6_2_1_and_6_6_2_2_children_are_counted(headers, card):
    c = card("--raw")
    for df in (path for path, each in headers.items() if each[6] != EF):
        types = [each[6] for path, each in headers.items() if path and path[:-5] == df]
        assert list(headers[df][14:16]) == [types.count(DF), types.count(EF)], df
        go_to(c, df)
        assert bytes.fromhex(c.ok(STATUS)) == headers[df]


def test_6_6_3_structures(efs):
    for path, each in efs.items():
        assert (STRUCTURES[each[13]] == "transparent") == (each[14] == 0), path


def assert_as_in_table(each, row):
    size, length = int.from_bytes(each[2:4], "big"), each[14]
    assert (each[6], STRUCTURES[each[13]]) == (EF, row["structure"])
    assert size_fits(length or size, row["size"])
    assert size % (length or 1) == 0
    nibbles = {"read": 0, "update": 1, "increase": 2, "rehabilitate": 4, "invalidate": 5}
    for command, index in nibbles.items():
        assert LEVELS[int(each[8:11].hex()[index], 16)] in row[command].split("/"), command
    assert each[7] == (0 if row["increase"] == "NEV" else 0x40)


@pytest.mark.parametrize("path", CLAUSE_10)
def test_6_7_contents(path, headers):
    if path == "7F10/6F3D":
        assert path not in headers  # TS 31.102 §4.5.3
    else:
        assert_as_in_table(headers[path], CLAUSE_10[path])
