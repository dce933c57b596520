"""A card refuses objects that break the layouts of docs/reference/card-file.md."""

import contextlib
import json
import sqlite3
import zlib

import pytest

from helpers.ota import tlv
from helpers.support import assert_refused, lv, vusim

AID, OTHER = "F000000001", "F000000002"
EID = "89049032123451234512345678901235"


def instance(**changes):
    members = {"4F": AID, "80": "00", "9F70": "07", "C5": "000000", "C4": OTHER, "84": OTHER}
    members |= {key[1:]: value for key, value in changes.items()}
    return tlv("E3", "".join(tlv(tag, value) for tag, value in members.items() if value))


def load_file(more):
    return tlv("E1", tlv("4F", AID) + tlv("87", "00000010") + more)


def isdp(number="01", iccid="98" * 10, aid=AID):
    members = {"80": number, "5A": iccid, "4F": aid}
    return tlv("E3", "".join(tlv(tag, value) for tag, value in members.items() if value))


def with_objects(profile, objects):
    return profile(json.dumps({"objects": objects}))


@pytest.mark.parametrize(
    ("registry", "words"),
    [
        (tlv("E2", ""), "malformed"),
        (instance(_4F=""), "malformed"),
        (instance(_4F="F0"), "malformed"),
        (instance(_80=""), "malformed"),
        (instance(_80="20"), "malformed"),
        (instance(_9F70="0707"), "malformed"),
        (instance(_C5="00"), "malformed"),
        (instance(_C4=""), "malformed"),
        (instance(_84="F0"), "malformed"),
        (instance(_84=""), "malformed"),
        (instance() + instance(_80="01"), "same AID"),
        (instance() + instance(_4F=AID + "01"), "same number"),
        (load_file(tlv("85", lv("F0"))), "list of AIDs"),
        (load_file(tlv("86", "05F0")), "list of AIDs"),
    ],
)
def test_a_registry(profile, registry, words):
    assert_refused(vusim("apdu", *with_objects(profile, {"registry": registry})), words)


@pytest.mark.parametrize(
    ("name", "value"), [("life_cycle", "0F0F"), ("life_cycle", "02"), ("locked_aids", "05F0")]
)
def test_a_life_cycle(profile, name, value):
    assert_refused(vusim("apdu", *with_objects(profile, {name: value})), name)


def store(path, objects):
    """Writes objects into a card file, each with the checksum that the format asks for."""
    with contextlib.closing(sqlite3.connect(path)) as db, db:
        for name, value in objects.items():
            row = name, value, zlib.adler32(name.encode() + value)
            db.execute("REPLACE INTO object VALUES (?, ?, ?)", row)


@pytest.mark.parametrize(
    ("objects", "words"),
    [
        ({"eid": "", "profiles": isdp()}, "no EID"),
        ({"eid": EID[2:]}, "16 bytes"),
        ({"enabled": "01"}, "not in the card's list"),
        ({"image.0": "00"}, "own files"),
        ({"profiles": isdp(number="00")}, "malformed"),
        ({"profiles": isdp(number="41")}, "malformed"),
        ({"profiles": isdp(iccid="")}, "malformed"),
        ({"profiles": isdp(aid="")}, "malformed"),
        ({"profiles": isdp() + isdp("01", "99" * 10, OTHER)}, "the same"),
        ({"profiles": isdp() + isdp("02", aid=OTHER)}, "the same"),
        ({"profiles": isdp() + isdp("02", "99" * 10)}, "the same"),
        ({"profiles": isdp()}, "profile 1 are missing"),
    ],
)
def test_the_profiles_of_an_euicc(tmp_path, objects, words):
    path = tmp_path / "card"
    assert vusim("create", path).returncode == 0
    store(path, {f"euicc.{k}": bytes.fromhex(v) for k, v in ({"eid": EID} | objects).items()})
    assert_refused(vusim("apdu", path), words)


def test_a_suspended_session_that_is_cut_or_spoilt_is_not_resumed(tmp_path):
    """TS 102 221 §11.1.22.3.2 answers 6985 where no session can be resumed."""
    path = tmp_path / "card"
    assert vusim("create", path).returncode == 0
    script = "8010000004FFFFFFFF\n807600000401010102"
    token = vusim("apdu", path, input=script).stdout.split()[-2][-16:]
    with contextlib.closing(sqlite3.connect(path)) as db:
        (whole,) = db.execute("SELECT value FROM object WHERE name = 'suspension'").fetchone()

    def resume(saved):
        store(path, {"suspension": saved})
        return vusim("apdu", path, input=f"8076010008{token}").stdout.strip()

    lengths = [*range(8, 120, 8), *range(1626, 1660), *range(1700, len(whole), 150)]
    for length in [*lengths, len(whole) - 1]:
        assert resume(whole[:length]) == "6985", length
    assert resume(whole + b"\0") == "6985"
    # The layout's number, and of the basic channel its DF, its applet and its transfer's sizes
    for offset in (19, 32, 65, 83, 97, 105):
        assert resume(whole[:offset] + b"\xf0" + whole[offset + 1 :]) == "6985", offset
    assert resume(whole) == "9000"
