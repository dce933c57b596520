"""A file of a format that vusim does not read is refused as that."""

import gzip
import io
import zipfile

import pytest

from helpers.inputs.subscriber_files import ICCID, IMSI
from helpers.milenage_set import KI
from helpers.support import assert_refused, vusim

FORMATS = "YAML", "pySim", "SAIP", "CSV", "UERANSIM", "srsUE", "OAI"


def archive(*names):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as file:
        for name in names:
            file.writestr(name, "x")
    return out.getvalue()


CAP = archive("META-INF/MANIFEST.MF", "org/lab/javacard/Header.cap")
LOAD_FILE = bytes.fromhex("01000FDECAFFED010204000105A000000001")

FILES = [
    ("XML", '<IccProfile>\n<SIMIO cmd="B0">144,0,988812010000000010F4</SIMIO>\n</IccProfile>\n'),
    ("XML", f'<?xml version="1.0"?>\n<a xmlns="http://x">\n  <imsi>{IMSI}</imsi>\n</a>\n'),
    ("XML", "<a/>".encode("utf-16")),
    ("HTML", "<!DOCTYPE html>\n<html><p>Not found, sorry</p></html>"),
    ("pySim-read", f"Using PC/SC reader interface\nReading ...\nICCID: {ICCID}\nIMSI: {IMSI}\n"),
    ("JSON", f'{{"imsi": "{IMSI}", "security": {{"k": "{KI}", "op": null}}}}'),
    ("JSON", f'[\n  {{\n    "imsi": "{IMSI}"\n  }}\n]\n'),
    ("JSON", f'{{"imsi": "{IMSI}"}}\n{{"imsi": "{IMSI}"}}\n'),
    ("JSON", '{"name": "x", "files": ["a"]}'),
    ("JSON", "[1, 2, 3]"),
    ("YAML or a listing", "mcc: '999'\nmnc: '70'\namfConfigs:\n  - address: 127.0.0.5\n"),
    ("YAML or a listing", "version: '3'\nservices:\n  db:\n    image: mongo\n"),
    ("YAML or a listing", "kind: Pod\n---\nkind: Service\n"),
    ("not at its top level", f"ue:\n  supi: imsi-{IMSI}\n"),
    ("INI", "# The eNB\n[enb]\nmcc = 001\nargs = a,b\n"),
    ("name = value", f"IMSI={IMSI}\nKI={KI}\n"),
    ("name = value", 'gNBs = (\n{\n  name = "a";\n  tac = 1;\n}\n);\n'),
    ("wpa_supplicant", 'network={\n\teap=AKA\n\tpcsc=""\n}\n'),
    ("SQL", f"-- dump\nINSERT INTO `users` VALUES ('{IMSI}','1',0x{KI});\n"),
    ("APDUs", "# Read the ICCID\nreset\n00 A4 00 0C 02 2F E2\n00B000000A\n"),
    ("APDUs", "00A4040C07A0000000871002 ; select\nA0B0000009 ; read, then stop\n"),
    ("AT commands", 'AT+CIMI\nAT+CRSM=176,28423,0,0,9\nAT+CPIN="1234"\n'),
    ("a log", "2024-01-17 12:00:00,123 INFO started\n2024-01-17 12:00:01,456 ERROR no card\n"),
    ("a log", "[nas] [info] UE switches to state [MM-DEREGISTERED]\n[rrc] [debug] Cell found\n"),
    ("plain text", "Hello Bob,\n\nplease send the ICCID, IMSI, Ki, and the OPc of each card.\n"),
    ("plain text", "Note: the cards are late.\nThey come on Monday: all ten of them.\nBye\n"),
    ("a shell", f"#!/bin/sh\ncd lab; make\necho a,{IMSI},b\necho c,{IMSI},d\n"),
    ("plain text", "cd lab; make all\ncd ..; ls\n"),
    ("plain text", "import os, sys\n"),
    ("plain text", "Bob Smith\nMain Street 1, 123456\nSingapore\n"),
    ("a vCard", "BEGIN:VCARD\nN:Smith;Bob\nADR:;;Main Street;;123456;\nEND:VCARD\n"),
    ("share a line", "select ADF.USIM/EF.UST; ust_service_deactivate 124\n"),
    ("PGP", "-----BEGIN PGP MESSAGE-----\n\nhQEMA0x9\n-----END PGP MESSAGE-----\n"),
    ("PDF", "%PDF-1.4\n1 0 obj\n<< /Type /Catalog >>\n"),
    ("a spreadsheet (save it as CSV)", archive("[Content_Types].xml", "xl/workbook.xml")),
    ("Office document", bytes.fromhex("D0CF11E0A1B11AE1") + bytes(40)),
    ("a ZIP file", archive("keys.csv")),
    ("archive", gzip.compress(b"imsi\n")),
    ("vusim replay", bytes.fromhex("D4C3B2A102000400") + bytes(16)),
    ("vusim replay", bytes.fromhex("0A0D0D0A1C0000004D3C2B1A01000000")),
    ("--applet", b"\x7fELF\2\1\1" + bytes(60)),
    ("CAP file", CAP),
    ("CAP file", LOAD_FILE),
    ("binary data", bytes(range(1, 256))),
    ("binary data", bytes(64)),
]


@pytest.mark.parametrize(("kind", "content"), FILES, ids=[kind for kind, _ in FILES])
def test_it_is_called_what_it_is(tmp_path, profile, kind, content):
    path = tmp_path / "file.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    assert vusim("create", tmp_path / "a.card").returncode == 0
    for arguments in (
        ("apdu", "--profile", path),
        ("apdu", *profile("extends: file.csv")),
        ("set", tmp_path / "a.card", "--profile", path),
        ("run", path, "--", "true"),
    ):
        result = vusim(*arguments)
        assert_refused(result, "file.csv: it looks like ", *FORMATS)
        assert kind in result.stderr.partition("which vusim does not read")[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("settings\n  imsi: 1\n", ":2: not valid YAML"),
        ("extends usim\n", "expected lines of 'key: value'"),
        ("setings:\n  imsi: [1\n", "not valid YAML"),
        ("name: mine\nsettings:\n  pin1: 1234\n", ":1: name: unknown"),
        ("My card\nsettings:\n  pin1: 1234\n", ":2: not valid YAML"),
        (f"extends: usim\nsupi: imsi-{IMSI}\n", ":2: supi: unknown"),
        (f"imsi: {IMSI}\nk: {KI}\n", ":1: imsi: it belongs under 'settings:'"),
        ('{\n  "settings": {\n    "pin1": "1234"\n', "not valid YAML"),
        ("# only a comment\n", "empty"),
        (f"IMSY,Ki,Date\n{IMSI},{KI},2024-01-17 12:00\n", ":1: expected a header row"),
        (f"IMSY,Ki,Date\n{IMSI},{KI},2024-01-17 12:00:00\n", ":1: expected a header row"),
        ("IMSY;Ki\n", ":1: expected a header row"),
        (f"IMSY Ki\n{IMSI} {KI}\n", ":1: expected a header row"),
        (f"IMSI,Ki,What the card is for\n{IMSI},12,tests\n", ":2: Ki: "),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_in_a_format_that_is_read(profile, text, words):
    result = vusim("apdu", *profile(text))
    assert_refused(result, words)
    assert "looks like" not in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("space", ["\u00a0", " \u00a0", "\u00a0\u00a0 ", "\u202f", "\u2007"])
def test_no_break_spaces_separate_cells(tmp_path, space, encoding):
    path = tmp_path / "keys"
    path.write_text(f"IMSI Ki OPc\n{IMSI} {KI} {KI}\n".replace(" ", space), encoding=encoding)
    result = vusim("show", path, "--show-secrets")
    assert (result.returncode, result.stderr) == (0, "")
    assert IMSI in result.stdout
    assert result.stdout.upper().count(KI.upper()) == 2


@pytest.mark.parametrize("content", [CAP, LOAD_FILE], ids=["cap", "ijc"])
def test_a_cap_file_as_an_applet(tmp_path, content):
    (tmp_path / "applet").write_bytes(content)
    result = vusim("apdu", "--applet", tmp_path / "applet")
    assert_refused(result, "a CAP file", "bytecode", "GlobalPlatform")


@pytest.mark.parametrize("name", ["wallet.cap", "wallet.ijc", "wallet.jar"])
def test_bytecode_in_the_place_of_a_card(tmp_path, name):
    result = vusim("run", tmp_path / name, "--", "true")
    assert_refused(result, "GlobalPlatform")
    assert "--applet" not in result.stderr
