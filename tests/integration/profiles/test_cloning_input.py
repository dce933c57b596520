"""Dumps as people have them: old, edited, written by hand, among other output, or damaged."""

import json
import random
from dataclasses import replace

import pytest

from helpers.gsm import go_to
from helpers.inputs.dumps import (
    ADF,
    GSM,
    IMSI,
    MF,
    SUMMARY,
    TELECOM,
    USIM_AID,
    assert_body,
    assert_cloned,
    ef,
    export,
    fsdump,
    linear,
    old_export,
    select,
    tlv,
    transparent,
)
from helpers.inputs.odd_dumps import ODD_FILES, ODD_TREES, SIM_FILES, formats
from helpers.support import USIM, VERIFY_PIN2, assert_refused, tlvs, vusim

DIR = ef(MF, "EF.DIR", "2F00", linear("2F00", 16, 1), [tlv("61", tlv("4F", USIM_AID))])
ADN = ef(TELECOM, "EF.ADN", "6F3A", linear("6F3A", 3, 2), ["010203", "040506"])
FILES = MF, DIR, TELECOM, ADN, ADF, IMSI


@pytest.fixture
def refused(tmp_path):
    def create(text, *words):
        (tmp_path / "dump").write_text(text)
        assert_refused(vusim("create", tmp_path / "card", "--profile", tmp_path / "dump"), *words)
        assert not (tmp_path / "card").exists()

    return create


def line_with(text, part):
    return f"dump:{text[: text.index(part)].count(chr(10)) + 1}:"


def test_export_of_efs_alone(clone):
    c, _ = clone(old_export(DIR, ADN, IMSI, with_fcps=True))
    assert_cloned(c, [DIR, ADN, IMSI])
    assert tlvs(tlvs(select(c, ADF))[0x62])[0x84] == USIM_AID


def test_export_without_fcps(clone):
    vendors = ef(ADF, "EF.VENDOR", "AF20", None, "0102")
    c, notes = clone(old_export(DIR, ADN, IMSI, vendors, with_fcps=False))
    assert "FCP" in notes
    for file, size in (ADN, "0006"), (IMSI, "0009"), (vendors, "0002"):
        assert tlvs(tlvs(select(c, file))[0x62])[0x80] == size
        assert_body(c, file)
    assert c.ok("00B0870009") == IMSI.body  # the SFI of TS 31.102 §4.2.2
    assert c.send("00A4000C026F46").sw == "6A82"


def test_export_of_a_sim_without_fcps(clone):
    absent = ef(GSM, "EF.SPN", "6F46", None, error="9404")
    c, _ = clone(old_export(SIM_FILES[2], absent, with_fcps=False))
    assert c.send("00A40004023F00").sw == "6E00"
    go_to(c, "7F20/6F07")
    assert_body(c, SIM_FILES[2], "A0")


def test_edited_export(clone):
    added = """select ADF.USIM/EF.IMSI
        update_binary --offset 7 0xAA 0xBB  # the last digits
        select EF.SPN
        update_binary "00 41"
        select MF/7f10/6f3a
        update_record 2 07\n"""
    c, _ = clone(export(*FILES) + added)
    assert_cloned(
        c, [replace(ADN, body=["010203", "07FFFF"]), replace(IMSI, body=IMSI.body[:14] + "AABB")]
    )
    assert c.ok("00A4000C026F46", "00B0000000") == "0041"


def test_edit_finds_a_vendors_file_by_its_id(clone):
    file = ef(ADF, "EF.VENDOR", "AF20", transparent("AF20", 1), "01")
    c, _ = clone(export(MF, ADF, file, IMSI) + "select af20\nupdate_binary 02\n")
    assert_cloned(c, [replace(file, body="02")])


def test_script_changes_the_default_card(clone, card):
    c, notes = clone(f"""set echo true
        verify_adm 31415926
        select DF.GSM
        select EF.IMSI
        update_binary {IMSI.body}
        select DF.TELECOM
        select EF.SMSS
        update_binary 01020304
        select a0000000871002
        select EF.AD
        update_binary 80
        read_binary
        select EF.FDN
        update_record 30 41
        select EF.SPN
        deactivate_file
        select 4f77
        update_binary 0102
        select EF.VENDOR
        update_binary 00
        change_chv 1234 27182818\n""")
    assert "EF.VENDOR" in notes and "change_chv (line 21)" in notes
    assert "31415926" not in notes and "27182818" not in notes
    assert c.ok("00A4080C047F106F43", "00B0000000") == "01020304"
    assert c.ok(USIM, "00B0870009") == IMSI.body
    assert c.ok("00B0830000") == "80" + card().ok(USIM, "00B0830000")[2:]
    assert c.ok(VERIFY_PIN2, "00A4000C026F3B", "00B21E0400").rstrip("F") == "41"
    assert c.ok("00A4000C024F77", "00B0000000") == "0102"
    assert c.send("00A4000C026F46").sw == "6283"


def test_script_tells_every_line_that_it_passes_over(clone):
    c, notes = clone("""select ADF.USIM/EF.GID1
        update_binary 01
        update binary 02
        directory 31415926
        quit
        update_binary 03\n""")
    assert "update (line 3), line 4\n" in notes and "31415926" not in notes
    assert c.ok(USIM, "00A4000C026F3E", "00B0000001") == "01"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("update-binary 02", "did you mean update_binary"),
        ("set_dat 0x80 02", "did you mean set_data"),
        ("update_binary", "expected the data"),
        ("update_record 1 # 02", "expected the data"),
        ('update_binary "01" "02"', "too many"),
        ("select DF.GSM EF.GID2", "too many"),
    ],
)
def test_faulty_script(line, words, refused):
    refused(f"select ADF.USIM/EF.GID1\nupdate_binary 01\n{line}\n", ":3:", words)


BANNER = """Using reader PCSC[Reader 00 00]
Waiting for card...
Info: Card is of type: UICC
AIDs on card:
 USIM: a0000000871002ff49ff0589 (EF.DIR)
Welcome to pySim-shell!
pySIM-shell (00:MF)> select MF
{
    "file_identifier": "3f00"
}
pySIM-shell (00:MF)> verify_adm 31415926
pySIM-shell (00:MF)# """
EPILOGUE = """EXCEPTION of type 'RuntimeError' occurred with message: unable to export 1 file(s)
pySIM-shell (00:MF)# quit
"""


@formats
@pytest.mark.parametrize("typed", ["", "export\n"])
def test_console_output_around_the_dump(typed, write, clone):
    c, notes = clone(BANNER + typed + write(*FILES) + EPILOGUE)
    assert notes == clone(write(*FILES))[1].replace("dump1", "dump0")
    assert_cloned(c, FILES)


@formats
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saved_on_windows(encoding, write, clone):
    assert_cloned(clone(write(*FILES).replace("\n", "\r\n"), encoding)[0], FILES)


def test_json_on_one_line_with_sorted_keys(clone):
    files = json.loads(fsdump(*FILES))["files"]
    assert_cloned(clone(json.dumps({"files": dict(reversed(files.items()))}))[0], FILES)


def test_raw_bodies_of_a_json_dump(clone):
    raw = (
        replace(ADN, body=[{"raw": record} for record in ADN.body]),
        replace(IMSI, body={"raw": IMSI.body}),
    )
    assert_cloned(clone(fsdump(MF, TELECOM, ADF, *raw))[0], [ADN, IMSI])
    text = export(*FILES).replace(f" {IMSI.body}", f"""_decoded '{{"raw": "{IMSI.body}"}}'""")
    assert_cloned(clone(text.replace(" 2 040506", """_decoded 2 '{"raw": "040506"}'"""))[0], FILES)


def test_decoded_bodies(refused):
    text = fsdump(MF, ADF, replace(IMSI, body={"imsi": "262420123456789"}))
    refused(text, line_with(text, IMSI.path), IMSI.path, "without --json")
    text = export(*FILES).replace(f" {IMSI.body}", """_decoded '{"imsi": "262420123456789"}'""")
    refused(text, line_with(text, "_decoded"), "without --json")


def test_export_that_ends_between_files(clone):
    c, notes = clone(export(*FILES).replace(SUMMARY, ""))
    assert "files may be missing" in notes
    assert_cloned(c, FILES)


@formats
@pytest.mark.parametrize("part", [IMSI.body, IMSI.fcp])
@pytest.mark.parametrize("kept", [6, 7])
def test_dump_that_breaks_off(kept, part, write, refused):
    text = write(*FILES)
    refused(text[: text.index(part) + kept], line_with(text, part))


@pytest.mark.parametrize(
    ("good", "bad", "words"),
    [
        (IMSI.body, IMSI.body + "00", ["EF.IMSI", "at most 9 bytes, not 10"]),
        (IMSI.body, "08292G", ["update_binary", "hex"]),
        (IMSI.fcp, IMSI.fcp[:-2], ["EF.IMSI", "FCP"]),
        ("update_record 2", "update_record 3", ["EF.ADN", "2 records"]),
        ("update_record 2", "update_record 0", ["record number"]),
        ("update_record 2", "update_binary", ["EF.ADN", "expected records"]),
        ("update_record 2", "update_recrod 2", ["did you mean update_record"]),
        ("update_record 2", "set_data 0x1F", ["tag"]),
        ("update_record 2 040506", "0405", ["join"]),
        ("select MF/ADF.USIM\n", "update_binary 00\n", ["expected records"]),
        ("update_record 2", "aram_store_ref_ar_do --aid", ["5 to 16 bytes"]),
    ],
)
def test_faulty_export(good, bad, words, refused):
    text = export(*FILES)
    refused(text.replace(good, bad), line_with(text, good), *words)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"body": IMSI.body + "00"}, ["at most 9 bytes"]),
        ({"body": "0G"}, ["body", "hex"]),
        ({"body": 8}, ["body", "hex"]),
        ({"fcp": 62}, ["fcp_raw", "hex"]),
        ({"fcp": "6205"}, ["FCP"]),
    ],
)
def test_faulty_fsdump(change, words, refused):
    text = fsdump(MF, ADF, replace(IMSI, **change))
    refused(text, line_with(text, IMSI.path), IMSI.path, *words)


def test_repeated_key(refused):
    refused(fsdump(*FILES).replace(f'"{IMSI.path}"', f'"{ADN.path}"'), "twice")


def test_script_without_effect(refused):
    refused("select EF.IMSII\nupdate_binary 00\n", "at least one file")


def many(count, size):
    ids = (f"{0x8000 + n:04X}" for n in range(count))
    return [ef(MF, f"EF.{fid}", fid, transparent(fid, size), "01") for fid in ids]


@formats
def test_limits(write, clone, refused):
    files = many(8191, 1)
    assert_cloned(clone(write(MF, *files))[0], files[::1000] + files[-1:])
    refused(write(MF, *many(8192, 1)), "8192 files")
    refused(write(MF, *many(600, 0xFFFF)), "32 MiB")


def mutate(text, chance):
    lines = text.splitlines()
    for _ in range(chance.randint(1, 4)):
        index = chance.randrange(len(lines))
        line = lines[index]
        at = chance.randrange(len(line) + 1)
        byte = chance.choice(["00", "01", "7F", "80", "FF", f"{chance.randrange(256):02X}"])
        changed = line[:at] + byte + line[at + 2 :]
        lines[index] = chance.choice([changed] * 6 + ["", line[:at], chance.choice(lines)])
    return "\n".join(lines)


@formats
def test_damaged_dumps_are_cloned_or_refused(write, tmp_path):
    chance = random.Random(write.__name__)
    odd = [ef(ADF, "EF.4F02", "4F02", *file) for kind, file in ODD_FILES.items() if kind != "large"]
    cards = [
        SIM_FILES,
        *([MF, *tree] for tree in ODD_TREES.values()),
        *([ADF, file] for file in odd),
    ]
    statuses = set()
    for files in cards * 3:
        (tmp_path / "dump").write_text(mutate(write(*files), chance))
        commands = f"00A40004023F00\n{USIM}\n00A40004024F02\n00B0000000\nreset\nA0F2000016\n"
        result = vusim("apdu", "--profile", tmp_path / "dump", input=commands)
        if result.returncode != 0:
            assert_refused(result, "dump")
        statuses.add(result.returncode)
    assert statuses == {0, 1}


@pytest.mark.parametrize("adf_is_first", [False, True])
def test_export_of_an_adf_with_the_id_of_a_df(adf_is_first, tmp_path):
    parts = [
        "# directory: MF/DF.TELECOM (3f00/7f10)\n# file: EF.ADN (6f3a)\n"
        "# structure: linear_fixed\nselect MF/DF.TELECOM/EF.ADN\nupdate_record 1 0102\n",
        "# directory: MF/ADF.USIM (3f00/7f10)\n# file: EF.IMSI (6f07)\n"
        "# structure: transparent\nselect MF/ADF.USIM/EF.IMSI\nupdate_binary 00\n",
    ]
    source, first, second = (tmp_path / name for name in ("source", "a.card", "b.card"))
    source.write_text("".join(reversed(parts) if adf_is_first else parts))
    assert vusim("create", first, "--profile", source).returncode == 0
    source.write_text(vusim("export", first, "--show-secrets").stdout)
    assert source.read_text().count("7F10") == 2
    result = vusim("create", second, "--profile", source)
    assert result.returncode == 0, result.stderr
    assert vusim("diff", first, second).returncode == 0
