"""GSMA's test profiles and pySim's templates, against pySim's own reading of them."""

import contextlib
import json
import os
import shutil
import sqlite3
from pathlib import Path

import pytest

from helpers import saip
from helpers.machine import execute
from helpers.milenage_set import RAND
from helpers.network import umts, xor
from helpers.support import PROGRAMS, assert_refused, lv, pin, vusim

USIM = "A0000000871002FF49FF0589"
ISIM = "A0000000871004FF49FF0589"
VERIFY_ALL = [
    "0020008108" + pin("9999"),
    "0020000A08" + pin("55555555"),
    "0020000B08" + pin("66666666"),
]


@pytest.fixture
def ts48(test_data):
    return test_data / "saip" / "ts48-v7-bertlv-suci.der"


@pytest.fixture
def pysim_folder():
    path = Path(os.environ.get("PYSIM", ""))
    folder = path if path.is_dir() else path.parent
    if not (folder / "pySim" / "esim").is_dir():
        pytest.skip("PYSIM does not name a folder with pySim's source")
    return folder


@pytest.fixture
def pysim(pysim_folder):
    def run(*packages):
        script = PROGRAMS / "pysim_saip.py"
        environment = {**os.environ, "PYTHONPATH": str(pysim_folder)}
        result = execute(shutil.which("python3"), "-B", script, *packages, env=environment)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return run


def check_files(card, files):
    aids = {file["path"]: file["aid"] for file in files if file["aid"]}
    by_path = {file["path"]: file for file in files}
    card.ok(*VERIFY_ALL)
    compared = 0
    for file in files:
        aid = aids.get(file["path"][:4])
        found = saip.read(card, file["path"][4:] if aid else file["path"], aid)
        original = by_path[file["link"] or file["path"]]
        assert found.descriptor.startswith(original["descriptor"]), file
        assert found.rule == file["rule"], file
        assert file["sfi"] in (found.sfi, None), file
        if original["content"] is not None:
            assert found.size == len(original["content"]) // 2, file
            assert found.content in (original["content"], None), file
            compared += found.content is not None
    assert compared > 170


def test_every_file_of_ts48(card, ts48, pysim, tmp_path):
    (files,) = pysim(ts48)
    check_files(card(tmp_path / "card", "--profile", ts48), files)
    with contextlib.closing(sqlite3.connect(tmp_path / "card")) as database:
        assert database.execute("SELECT count(*) FROM file").fetchone() == (len(files),)


def test_every_file_of_the_earlier_versions(card, pysim, pysim_folder):
    packages = sorted((pysim_folder / "smdpp-data" / "upp").glob("TS48v*.der"))
    if not packages:
        pytest.skip("pySim's folder has no smdpp-data")
    for package, files in zip(packages, pysim(*packages), strict=True):
        check_files(card("--profile", package), files)


@pytest.mark.parametrize("aid", [USIM, ISIM])
def test_ts48_authenticates(card, ts48, aid):
    """TS 34.108 §8.1.2"""
    out = xor("000102030405060708090A0B0C0D0E0F", RAND)
    sqn, amf = "000000000120", "8000"
    autn = xor(sqn, out[6:18]) + amf + xor(out[:16], sqn + amf)
    c = card("--profile", ts48)
    keys = c.ok("00A4040C" + lv(aid), umts(RAND, autn))
    assert keys.startswith("DB" + lv(out) + lv(out[2:] + out[:2]) + lv(out[4:] + out[:4]))
    assert c.send(umts(RAND, xor(autn, "01"))).sw == "9862"


def test_ts48_codes(card, ts48):
    c = card("--profile", ts48)
    assert saip.select(c, "", USIM)[0xC6] == "900170" + "830101" + "830181" + "83010A" + "83010B"
    assert [c.send(f"002000{key}00").sw for key in ("01", "81", "0A", "0B")] == [
        *("63C3", "63C3", "63CA", "63CA")
    ]
    c.ok(*VERIFY_ALL, "0028000108" + pin("0000"))
    c.ok("002C000110" + pin("11111111") + pin("1234"), "002C008110" + pin("22222222") + pin("1234"))


def test_ts48_gives_its_suci(card, ts48):
    c = card("--profile", ts48)
    assert c.ok("00A4040C" + lv(USIM), "8078000100") == "A1" + lv("0100F110F0FF0000" + "1032547698")


def test_ts48_says_what_is_lost(ts48, tmp_path):
    result = vusim("create", tmp_path / "card", "--profile", ts48)
    assert result.returncode == 0
    (note,) = result.stderr.splitlines()
    assert note.endswith("not carried over: CDMA parameters (1)")


def test_the_value_notation_of_ts48_is_named(ts48, tmp_path):
    result = vusim("create", tmp_path / "card", "--profile", ts48.with_suffix(".txt"))
    assert_refused(result, "value notation", "DER")


# Where pySim's tables differ from TS 31.102, TS 31.103 and TS 102 221, or hold one id twice
IDS = {
    "EF.ICCID": "2FE2",
    "EF.MMSSMODE": "4F22",
    "EF.EXT7": "6FCC",
    "EF.MudMidCfgdata": "6FFE",
    "EF.MudMidCfgData": "6FFE",
    "DF.5GS": "5FC0",
    "DF.SAIP": "5FD0",
    "DF.EAP": "5F70",
}
DESCRIPTORS = {"TR": "41", "LF": "42", "CY": "46", "BT": "79"}


def least_fcp(row):
    """What a package has to say of a file"""
    if row["type"] == "ADF":
        return saip.fcp(id="7FE0", aid="A0000000879999", keys="01")
    if row["type"] in ("MF", "DF"):
        return saip.fcp(id=None if row["id"] else IDS[row["name"]], keys="01")
    if row["name"] == "EF.ARR":
        return saip.ARR
    length = row["size"] or 12
    if row["type"] in ("TR", "BT"):
        return saip.fcp(size=None if row["size"] else length)
    descriptor = None if row["size"] else f"{DESCRIPTORS[row['type']]}2100{length:02X}"
    return saip.fcp(descriptor=descriptor, size=None if row["records"] else 2 * length)


def check_template(card, name, rows):
    aid = saip.ISIM_AID if name == "opt-isim" else saip.USIM_AID
    aid = {"ADF": "A0000000879999", "MF": None}.get(rows[0]["type"], aid)
    aid = None if name in ("cd", "telecom") else aid
    root = IDS.get(rows[0]["name"], rows[0]["id"]) if rows[0]["type"] == "DF" else ""
    for row in rows[1:] if rows[0]["type"] in ("MF", "ADF", "DF") else rows:
        ids = root + row["df"].removeprefix(root) + IDS.get(row["name"], row["id"])
        found = saip.read(card, ids, aid)
        assert found.rule == f"{'2F06' if name == 'mf' else '6F06'}{row['rule']:02X}", row
        assert found.sfi == row["sfi"], row
        assert found.descriptor[:2] == DESCRIPTORS.get(row["type"], "78"), row
        if row["type"] == "DF" or row["name"] in ("EF.ARR", "EF.ICCID", "EF.UMPC"):
            continue
        records = (row["records"] or 2) if row["type"] in ("LF", "CY") else 1
        assert found.size == records * (row["size"] or 12), row
        # DF.CD has no EF.ARR.
        assert found.content == row["content"] * records or row["type"] == "BT" or name == "cd", row


def test_the_defaults_of_every_template(card, pysim, tmp_path):
    names = {oid: name for name, (_, oid) in saip.TEMPLATES.items()}
    templates = pysim()
    assert len(templates) >= 22
    for template in templates:
        number, *version = template["oid"]
        name, rows = names[number], template["files"]
        files = dict(enumerate(map(least_fcp, rows)))
        before = saip.header() if name == "mf" else saip.START + saip.isim() + saip.usim()
        element = saip.template(name, files, bytes(version).hex())
        (tmp_path / "package").write_bytes(bytes.fromhex(before + element + saip.END))
        check_template(card("--profile", tmp_path / "package"), name, rows)
