"""Clones of pySim's exports and fsdumps, read back over APDUs."""

import contextlib
import sqlite3
from dataclasses import replace

import pytest

from helpers import gsm
from helpers.inputs.dumps import (
    ADF,
    DENIED,
    GSM,
    IMSI,
    MF,
    OPEN,
    PIN1_ENABLED,
    SUMMARY,
    TELECOM,
    USIM_AID,
    WITH_ADM,
    WITH_PIN,
    File,
    assert_body,
    assert_cloned,
    assert_cloned_as_sim,
    df,
    ef,
    export,
    fsdump,
    linear,
    needs,
    parse_export,
    parse_fsdump,
    pin_status,
    select,
    tlv,
    transparent,
)
from helpers.inputs.odd_dumps import (
    BER_TLV,
    ODD_FILES,
    ODD_TREES,
    SIM_FILES,
    SIM_GSM,
    SIM_MF,
    formats,
)
from helpers.support import OPC, USIM, VERIFY_ADM, VERIFY_PIN, K, pin, settings, tlvs, vusim


@pytest.mark.parametrize(
    ("name", "parse", "least"),
    [
        ("sysmoisim-sja2.export", parse_export, 250),
        ("sysmoisim-sja5.export", parse_export, 320),
        ("sysmoisim-sja5.fsdump.json", parse_fsdump, 300),
    ],
)
def test_physical_uicc(name, parse, least, test_data, card):
    path = test_data / "cards" / name
    files = [file for file in parse(path.read_text()) if file.fcp.startswith("62")]
    assert len(files) >= least
    c = card("--profile", path)
    assert_cloned(c, files)

    # What was refused to pySim is refused without ADM1.
    c.reset()
    for file in filter(lambda file: file.error, files):
        select(c, file)
        assert {c.send("00B0000001").sw, c.send("00B2010400").sw} & {"6982", "6984"}, file.path


def test_physical_sim(test_data, card):
    path = test_data / "cards" / "sysmosim-gr1.export"
    files = list(parse_export(path.read_text()))
    assert len(files) == 32
    c = card("--profile", path)
    assert c.send("00A40004023F00").sw == "6E00"
    assert_cloned_as_sim(c, files)


@formats
def test_keys_are_the_default_cards(write, clone, card):
    c, notes = clone(write(MF, ADF, UST))
    assert "--set k=… --set opc=…" in notes
    assert K not in notes and OPC not in notes
    challenge = "008800801110" + "5A" * 16
    assert c.ok(VERIFY_ADM, USIM, challenge) == card().ok(USIM, challenge)


UST = ef(ADF, "EF.UST", "6F38", transparent("6F38", 5), "0000000420")  # with GSM's context


@formats
@pytest.mark.parametrize("kind", ODD_FILES)
def test_odd_file(kind, write, clone):
    files = MF, ADF, ef(ADF, "EF.4F02", "4F02", *ODD_FILES[kind])
    assert_cloned(clone(write(*files))[0], files)


@formats
@pytest.mark.parametrize("kind", ODD_TREES)
def test_odd_tree(kind, write, clone):
    files = MF, *ODD_TREES[kind]
    assert_cloned(clone(write(*files))[0], files)


def test_stated_sfi_goes_before_one_from_the_id(clone):
    implicit = ef(ADF, "EF.X", "4F07", transparent("4F07", 1, sfi=""), "01")
    stated = replace(IMSI, fcp=transparent("6F07", 9, sfi="880138"))
    assert clone(export(MF, ADF, implicit, stated))[0].ok(USIM, "00B0870009") == IMSI.body


def test_usage_follows_a_change_of_objects(clone):
    fcp = BER_TLV.format("A508830200{}86020100", "00{}")
    file = ef(ADF, "EF.X", "4F02", tlv("62", fcp.format("F0", "10")), {0x80: "01"})
    c, _ = clone(export(MF, ADF, file))
    assert select(c, file) == file.fcp
    c.ok("80DB00800481020203")
    assert select(c, file) == tlv("62", fcp.format("F9", "07"))


def test_usage_keeps_the_cards_overhead(clone):
    """An empty file of 300 bytes has 298 available on a sysmoISIM-SJA5, also after use."""

    def fcp(available, maximum, used):
        proprietary = f"A5088302{available:04X}8602{maximum:04X}"
        return tlv("62", BER_TLV.format(proprietary, f"{used:04X}").replace(OPEN, may_resize))

    may_resize = tlv("AB", "80017F90008401D49000")
    file = ef(ADF, "EF.X", "4F02", fcp(298, 300, 0), {})
    c, _ = clone(export(MF, ADF, file))
    select(c, file)
    for command, expected in [
        ("80DB00800481020203", fcp(294, 300, 4)),
        ("80D400000A620883024F0280020190", fcp(394, 400, 4)),
        ("80D400000A620883024F028002012C", fcp(294, 300, 4)),
        ("80DB00800181", file.fcp),
    ]:
        c.ok(command)
        assert select(c, file) == expected


@formats
def test_pin_status_is_the_dumps_and_stays_live(write, clone):
    adf = replace(ADF, fcp=df("", pin_status("90", "01", "81", "0A", "0B"), USIM_AID))
    c, _ = clone(write(replace(MF, fcp=df("3F00", pin_status("80", "01"))), adf, IMSI))
    select(c, IMSI)
    assert c.send("00B0000009").sw == DENIED
    c.ok(VERIFY_PIN, "00B0000009", "0026000108" + pin("1234"), "0028008108" + pin("5678"))
    assert select(c, adf) == df("", pin_status("50", "01", "81", "0A", "0B"), USIM_AID)


@pytest.mark.parametrize(("bits", "key"), [("40", "11"), ("C0", "01")])
def test_universal_pin(bits, key, clone):
    pins = pin_status(bits, "01", "950108830111")
    files = replace(MF, fcp=df("3F00", pins)), replace(ADF, fcp=df("", pins, USIM_AID)), IMSI
    c, _ = clone(export(*files))
    select(c, IMSI)
    assert c.send("00B0000009").sw == DENIED
    c.ok(f"002000{key}08" + pin("1234"))
    assert_cloned(c, files)


@pytest.mark.parametrize(("key", "value"), [("0B", "88888888"), ("02", "1234"), ("82", "5678")])
def test_further_key(key, value, clone):
    file = replace(IMSI, fcp=transparent("6F07", 9, tlv("AB", "800101" + needs(key))))
    c, notes = clone(export(MF, ADF, file))
    assert f"pin.{key}" in notes
    select(c, file)
    assert c.send("00B0000009").sw == DENIED
    assert c.ok(f"002000{key}08" + pin(value), "00B0000009") == file.body


@formats
@pytest.mark.parametrize("arr", ["missing", "unread", "too short"])
def test_rules_that_the_dump_lacks(arr, write, clone):
    """TS 51.011 §10.3.1 and §10.3.2 give the conditions."""
    lp = ef(GSM, "EF.LP", "6F05", transparent("6F05", 1, "8B036F0602"), "01")
    imsi = ef(GSM, "EF.IMSI", "6F07", transparent("6F07", 9, "8B066F0600050103"), IMSI.body)
    files = [replace(MF, fcp=df("3F00", PIN1_ENABLED)), GSM, lp, imsi]
    if arr != "missing":
        fcp = linear("6F06", 80 if arr == "unread" else 4, 5, WITH_ADM)
        files.append(ef(GSM, "EF.ARR", "6F06", fcp, error=DENIED))
    c, notes = clone(write(*files))
    assert "DF.GSM/EF.ARR" in notes
    select(c, lp)
    assert [c.send(apdu).sw for apdu in ("00B0000001", "00D600000101")] == ["9000", DENIED]
    select(c, imsi)
    assert c.send("00B0000009").sw == DENIED
    c.ok(VERIFY_PIN, "00B0000009")
    assert c.send("00D600000108").sw == DENIED
    assert_cloned(c, files)


@pytest.mark.parametrize("reference", ["8B032F0601", "8B042F060101"])
def test_adf_uses_the_mfs_rules(reference, clone):
    arr = ef(MF, "EF.ARR", "2F06", linear("2F06", 11, 1), ["800101" + needs("81")])
    file = replace(IMSI, fcp=transparent("6F07", 9, reference))
    c, notes = clone(export(MF, arr, ADF, file))
    assert "EF." not in notes
    select(c, file)
    assert c.send("00B0000009").sw == DENIED
    assert_cloned(c, [file])


@formats
def test_unread_files_get_defaults(write, clone):
    keys = ef(ADF, "EF.Keys", "6F08", transparent("6F08", 33), error=DENIED)
    others = [
        ef(ADF, f"EF.X{n}", f"4F0{n}", linear(f"4F0{n}", 2, 1), error=DENIED) for n in range(5)
    ]
    absent = ef(ADF, "EF.SPN", "6F46", None, error="6a82")
    c, notes = clone(write(MF, ADF, keys, absent, *others))
    assert notes.count("ADF.USIM/EF.Keys") == 1
    assert "and 3 more" in notes
    # TS 31.102 Annex E
    assert_cloned(c, [replace(keys, body="07" + "FF" * 32), replace(others[4], body=["FFFF"])])
    assert c.send("00A4000C026F46").sw == "6A82"


@formats
def test_file_that_refused_selection_as_deactivated(write, clone):
    c, _ = clone(write(MF, ADF, replace(IMSI, fcp=None, body=None, error="6283")))
    c.ok(USIM)
    assert c.send("00A4000C026F07").sw == "6283"


@formats
def test_one_file_gets_its_dfs(write, clone):
    book = File("MF/ADF.USIM/DF.PHONEBOOK", ADF.ids + "/5F3A", None)
    file = ef(book, "EF.PSC", "4F22", transparent("4F22", 4, "8B036F0601"), "00000007")
    c, notes = clone(write(file))
    assert "MF, ADF.USIM, ADF.USIM/DF.PHONEBOOK" in notes
    assert_cloned(c, [file])
    listed = tlvs(tlvs(c.ok("00A4080C022F00", "00B2010400"))[0x61])[0x4F]
    assert listed.startswith("A0000000871002")


@formats
def test_applets_are_left_out(write, clone):
    isd = ef(MF, "ADF.ISD", "A000000151000000", "6F0A8408A000000151000000")
    c, notes = clone(write(MF, isd, ADF, IMSI))
    assert "ADF.ISD" in notes
    assert c.send("00A4040C08A000000151000000").sw == "6A82"


def test_ara_m_rules_keep_their_order(clone):
    ara_m = ef(MF, "ADF.ARA-M", "A00000015141434C00", None)
    store = "aram_store_ref_ar_do"
    rules = f"""aram_delete_all
        {store} --aid "" --apdu-never --nfc-always
        {store} --aid ffffffffffff --device-app-id {"ab" * 20} --apdu-filter 80e20000ffff0000 \
            --android-permissions 0000000000000001 --pkg-ref a.b\n"""
    c, notes = clone(export(MF, ara_m).replace(SUMMARY, rules + SUMMARY))
    assert "ARA-M" not in notes
    reference = tlv("E1", f"4F06FFFFFFFFFFFFC114{'AB' * 20}CA03612E62")
    second = tlv("E2", reference + tlv("E3", "D00880E20000FFFF0000DB080000000000000001"))
    listed = c.ok("00A4040C09A00000015141434C00", "80CAFF4000")
    assert listed == tlv("FF40", "E20EE1044F00C100E306D00100D10101" + second)


@pytest.mark.parametrize(("atr", "kept"), [("3b021450", True), ("3b0214", False), ("zz", False)])
def test_atr(atr, kept, clone, tmp_path):
    _, notes = clone(fsdump(MF, atr=atr))
    assert ("no valid ATR" in notes) != kept
    assert (
        stored(tmp_path, "SELECT hex(value) FROM object WHERE name = 'atr'") == [atr.upper()]
    ) == kept


def stored(tmp_path, query):
    with contextlib.closing(sqlite3.connect(tmp_path / "clone0.card")) as database:
        return [value for (value,) in database.execute(query)]


def test_unknown_files_behind_more_than_the_pin_are_secret(clone, tmp_path):
    rules = {"4F01": OPEN, "4F02": WITH_PIN, "4F03": WITH_ADM, "4F04": "", "6F07": WITH_ADM}
    files = [
        ef(ADF, f"EF.{fid}", fid, transparent(fid, 1, rule), "01") for fid, rule in rules.items()
    ]
    clone(export(MF, ADF, *files))
    assert stored(tmp_path, "SELECT name FROM file WHERE secret") == ["EF.4F03", "EF.4F04"]


@formats
def test_sim(write, clone):
    c, _ = clone(write(*SIM_FILES))
    assert c.send("00A40004023F00").sw == "6E00"
    for file in SIM_FILES:
        assert gsm.header(c, file.ids[5:]).hex().upper() == file.fcp
    assert c.ok("A0F2000019") == SIM_GSM.fcp
    assert c.send("A0B2010403").sw == "9804"

    c.ok(gsm.VERIFY_CHV1)
    assert_body(c, SIM_FILES[-1], "A0")
    assert c.send("A032000003000005").sw == "9F06"
    assert c.send("A020000208" + pin("0000")).sw == "9804"
    c.ok("A026000108" + pin("1234"))
    assert c.ok("A0F2000019") == SIM_GSM.fcp.replace("1B", "9B").replace("828A85", "838A84")
    assert gsm.header(c, "").hex().upper() == SIM_MF.fcp

    gsm.go_to(c, "7F20/6F07")
    assert c.send("A004000000").sw == "9804"
    c.ok(gsm.VERIFY_ADM1, "A004000000")
    assert gsm.header(c, "7F20/6F07").hex().upper() == "000000096F07040014F014000100"


def test_sim_header_follows_a_profile(tmp_path, profile, card):
    (tmp_path / "sim.export").write_text(export(*SIM_FILES))
    changes = "{DF.GSM/EF.SST: {size: 4, access: {read: ALW}}}"
    c = card(*profile(f"extends: sim.export\nfiles: {changes}"))
    assert gsm.header(c, "7F20/6F38").hex().upper() == "000000046F3804000BFFFF01020000"


@pytest.mark.parametrize("status", ["01", "00"])
def test_one_file_of_a_sim(status, clone):
    iccid = ef(MF, "EF.ICCID", "2FE2", f"000000012FE204000FFFFF{status}020000", "98")
    assert_cloned_as_sim(clone(export(iccid))[0], [iccid])


@pytest.mark.parametrize("with_fdn", [False, True])
def test_sim_that_offers_fixed_dialling_alone_stays_readable(with_fdn, clone):
    sst = replace(SIM_FILES[3], body="30")
    fdn = ef(TELECOM, "EF.FDN", "6F3B", "000000016F3B040012F05501020101", ["FF"])
    files = [*SIM_FILES[1:3], sst, *[fdn] * with_fdn]
    c, _ = clone(export(*files))
    c.ok(gsm.VERIFY_CHV1)
    assert gsm.header(c, "7F20/6F07").hex().upper() == SIM_FILES[2].fcp
    assert_body(c, SIM_FILES[2], "A0")


@formats
def test_settings_change_a_clone(write, tmp_path, card):
    (tmp_path / "dump").write_text(write(MF, ADF, IMSI))
    c = card("--profile", tmp_path / "dump", *settings(imsi="999700000000001", pin1_enabled="true"))
    assert select(c, ADF) == df("", PIN1_ENABLED, USIM_AID)
    select(c, IMSI)
    assert c.ok(VERIFY_PIN, "00B0000009") == "089999070000000010"


@pytest.mark.parametrize("kind", [*ODD_FILES, *ODD_TREES, "sim"])
def test_export_of_a_clone_makes_the_same_card(kind, clone, tmp_path):
    if kind in ODD_FILES:
        files = MF, ADF, ef(ADF, "EF.4F02", "4F02", *ODD_FILES[kind])
    else:
        files = SIM_FILES if kind == "sim" else [MF, *ODD_TREES[kind]]
    clone(export(*files))
    exported = vusim("export", tmp_path / "clone0.card", "--show-secrets")
    assert exported.returncode == 0, exported.stderr
    (assert_cloned_as_sim if kind == "sim" else assert_cloned)(clone(exported.stdout)[0], files[2:])
