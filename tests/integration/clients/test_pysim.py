"""An installed pySim-shell, through `vusim run` and so a real pcscd, or through the AT port."""

import contextlib
import json
import os
import re
import sqlite3
import subprocess

import pytest

from helpers.clients import PYSIM_VERIFY_ADM
from helpers.machine import require_pcscd, require_pysim
from helpers.milenage_set import AK_RESYNC, AUTN, KC, RAND, SQN, SUBSCRIBER
from helpers.network import deconceal
from helpers.suci import CLEAR, HEADER, MSIN, PRIVATE, PROFILE
from helpers.support import IMSI, USIM, VERIFY_ADM, settings, tlvs, vusim

NOT_FOUND = "Expected 9000 and got 6a82"
ARA_M = "00A4040C09A00000015141434C00"

# What `export --json` cannot do with any card. It has no JSON for BER-TLV files and the ARA-M. It
# derives two files' TLV classes from the abstract TLV_IE, which cannot parse a tag.
NO_ENCODER = "encoder not yet implemented"
PYSIM_DECODER_FAULTS = [
    (f"MF/ADF.USIM/{name}", "cannot unpack non-iterable NoneType object")
    for name in ("EF.NCP-IP", "DF.5GS/EF.SUPI_NAI")
]

CARD_FILES = """
    WITH RECURSIVE tree (id, path, content) AS (
        SELECT id, name, content FROM file WHERE parent IS NULL
        UNION ALL SELECT file.id, path || '/' || name, file.content
        FROM file JOIN tree ON parent = tree.id)
    SELECT path, lower(hex(content)) FROM tree
"""

protocols = pytest.mark.parametrize("protocol", ["t0", "t1"])
links = pytest.mark.parametrize(
    ("protocol", "modem"), [("t0", False), ("t1", False), ("t0", True)], ids=["t0", "t1", "modem"]
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my.card"


@pytest.fixture
def shell(tmp_path, path):
    """Runs commands on the card at `path`, and gives what each printed.

    The exit status does not tell whether they failed, so their errors are read from the output.
    Exactly those that start with `!` must fail.
    """
    program = require_pysim()
    require_pcscd()

    def run(card_args, *commands, modem=False):
        reader, link = ("-p", "0"), tmp_path / "modem"
        if modem:  # whose answers pySim awaits for only 200 ms
            card_args = *card_args, "--at", f"pty:{link}", "--sync", "normal"
            reader = "--modem-device", link
        script = tmp_path / "script.pysim"
        script.write_text("\n".join(["set echo true", *(line.lstrip("!") for line in commands)]))
        pysim = program, *reader, "--noprompt", "--script", script
        environment = {**os.environ, "PYTHONUNBUFFERED": "1", "COLUMNS": "1000"}
        options = {"capture_output": False, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        output = vusim("run", path, *card_args, "--", *pysim, env=environment, **options).stdout
        start, *printed = re.split(r"(?m)^pySIM-shell \(.*\n", output)
        assert "Card is of type: UICC" in start, start
        for command, text in zip(commands, printed, strict=True):
            assert ("set debug true" in text) == command.startswith("!"), f"{command}: {text}"
        return printed

    return run


def card_files(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return dict(database.execute(CARD_FILES))


def fcp(c, file_id):
    return tlvs(tlvs(c.ok(f"00A4000402{file_id}"))[0x62])


def test_verify_adm_grants_an_update(shell, path, card):
    select = "select ADF.USIM", "select EF.IMSI"
    update = """update_binary_decoded '{"imsi": "999700000000001"}'"""
    shell(settings(adm1="31415926"), *select, "!" + update, "verify_adm 31415926", update)
    assert card(path).ok(USIM, "00B0870009") == "089999070000000010"


@pytest.mark.parametrize(
    ("command", "imsi_line"),
    [
        ("export", "update_binary 080910101032547608"),
        ("export --json", f"""update_binary_decoded '{{"imsi": "{IMSI}"}}'"""),
    ],
    ids=["raw", "json"],
)
def test_export(command, imsi_line, shell, path):
    # It ends with an error, as pySim tries every file that it knows.
    _, output = shell(["--profile", "usim"], PYSIM_VERIFY_ADM, "!" + command)
    for directory in ("ADF.USIM", "DF.GSM"):
        assert f"select MF/{directory}/EF.IMSI\n{imsi_line}\n" in output
    assert "Stopping early" not in output

    on_card = card_files(path)
    body, _, summary = output.partition("Export summary")
    exported = on_card.keys() & re.findall(r"(?m)^select (\S+)$", body)
    for directory, least in {
        "ADF.USIM": 100,
        "ADF.ISIM": 10,
        "DF.GSM": 30,
        "DF.TELECOM": 10,
    }.items():
        assert sum(name.startswith(f"MF/{directory}/") for name in exported) >= least

    faults = re.findall(r"(?m)^#  (MF/\S+), (.*)$", summary)
    counts = re.findall(r"(?m)^# (?:bad files|skipped dedicated files\(s\)): +(\d+)$", summary)
    assert len(counts) == 2
    assert len(faults) == sum(map(int, counts))
    # pySim names a bad EF twice.
    faults = [(re.sub(r"(/[^/]+)\1$", r"\1", name), reason) for name, reason in faults]
    real = [(name, reason) for name, reason in faults if name in on_card or NOT_FOUND not in reason]
    if "--json" in command:
        real = [f for f in real if f not in PYSIM_DECODER_FAULTS and NO_ENCODER not in f[1]]
    assert real == []


@links
def test_fsdump(shell, path, protocol, modem):
    iccid = "8988211000000467343"
    _, printed = shell(
        settings(protocol=protocol, iccid=iccid), PYSIM_VERIFY_ADM, "fsdump", modem=modem
    )
    dump = json.loads(printed)
    assert dump["iccid"] == iccid
    aids = {"a0000000871002", "a0000000871004", "a00000015141434c00", "a000000003000000"}
    assert set(dump["aids"]) == aids

    files, on_card = dump["files"], card_files(path)
    errors = {name: file["error"] for name, file in files.items() if "error" in file}
    assert errors.keys() & on_card.keys() == set()
    assert {error["sw_actual"] for error in errors.values()} <= {"6a82"}
    assert files["MF/DF.GSM/EF.IMSI"]["body"] == "080910101032547608"
    # Links have no content of their own.
    stored = {name: content for name, content in on_card.items() if content and name in files}
    assert len(stored) > 150
    assert {name: "".join(files[name]["body"]) for name in stored} == stored


@links
def test_create_resize_and_delete(shell, path, card, protocol, modem):
    rule = "--ef-arr-file-id 6f06 --ef-arr-record-nr 1 --shareable"
    transparent = f"create_ef 6FAA {rule} --structure transparent --file-size 300"
    linear = f"create_ef 6FAB {rule} --structure linear_fixed --file-size 20 --record-length 5"
    _, without_adm, *_, twice, deleted = shell(
        settings(protocol=protocol),
        "select ADF.USIM",
        "!" + transparent,
        PYSIM_VERIFY_ADM,
        transparent,
        linear + " --short-file-id 1f",
        f"create_df 5FAA {rule} --total-file-size 100",
        "select EF.FPLMN",
        "update_binary 62f210",
        "select ADF.USIM",
        "resize_ef EF.FPLMN --file-size 90",
        "delete_file EF.GID2 --force-delete",
        "!" + transparent,
        "!select EF.GID2",
        modem=modem,
    )
    assert "got 6982" in without_adm
    assert "got 6a89" in twice
    assert NOT_FOUND in deleted

    c = card(path)
    c.ok(USIM)
    assert [fcp(c, "6FAA")[tag] for tag in (0x82, 0x80, 0x8B)] == ["4121", "012C", "6F0601"]
    assert c.ok(VERIFY_ADM, "00B0010000") == "FF" * 44
    assert [fcp(c, "6FAB")[tag] for tag in (0x82, 0x80)] == ["4221000504", "0014"]
    assert c.ok("00B2040405") == "FF" * 5
    assert c.ok("00A4000C026F7B", "00B0000000") == "62F210" + "FF" * 87
    assert c.send("00A4000C026F3F").sw == "6A82"
    assert fcp(c, "5FAA")[0x82] == "7821"


@links
def test_life_cycle(shell, path, card, protocol, modem):
    printed = shell(
        settings(protocol=protocol),
        PYSIM_VERIFY_ADM,
        "select ADF.USIM/EF.IMSI",
        "deactivate_file",
        "!read_binary",
        "select ADF.USIM",
        "activate_file EF.IMSI",
        "select EF.IMSI",
        "read_binary",
        "select EF.SPN",
        "deactivate_file",
        "select ADF.USIM",
        "terminate_ef EF.GID1 --force",
        "!activate_file EF.GID1",
        modem=modem,
    )
    assert re.search("got (6984|6283)", printed[3])
    assert printed[7] == "080910101032547608\n"

    c = card(path)
    c.ok(USIM)
    selections = [c.send("00A4000C02" + file_id).sw for file_id in ("6F07", "6F46", "6F3E")]
    assert selections == ["9000", "6283", "6285"]


@links
def test_channels(shell, protocol, modem):
    def status(channel):
        return f"apdu --raw 8{channel}F2000100"

    *_, usim, isim, imsi, _, _, closed, still_open, _, _, reopened = shell(
        settings(protocol=protocol),
        "open_channel 1",
        "open_channel 3",
        "select EF.ICCID",
        "switch_channel 3",
        "select ADF.ISIM",
        "switch_channel 1",
        "select ADF.USIM/EF.IMSI",
        status(1),
        status(3),
        "read_binary",
        "switch_channel 0",
        "close_channel 1",
        status(1),
        status(3),
        "open_channel 1",
        "switch_channel 1",
        "apdu --raw 01B0000009",
        modem=modem,
    )
    assert "8410a0000000871002" in usim
    assert "8410a0000000871004" in isim
    assert imsi == "080910101032547608\n"
    assert "SW: 6881" in closed
    assert "8410a0000000871004" in still_open
    assert "SW: 6986" in reopened


@links
@pytest.mark.parametrize(("application", "kc"), [("ADF.USIM", KC.lower()), ("ADF.ISIM", None)])
def test_authenticate(shell, protocol, modem, application, kc):
    _, forged, accepted, replayed = shell(
        settings(protocol=protocol, **SUBSCRIBER),
        f"select {application}",
        f"!authenticate {RAND} {AUTN[:-1]}2",
        f"authenticate {RAND} {AUTN}",
        f"authenticate {RAND} {AUTN}",
        modem=modem,
    )
    assert "got 9862" in forged
    assert json.loads(accepted)["successful_3g_authentication"] == {  # TS 35.208, test set 1
        "res": "a54211d5e3ba50bf",
        "ck": "b40ba9a3c58b2a05bbf0d987b21bf8cb",
        "ik": "f769bcd751044604127672711c6d3441",
        "kc": kc,
    }
    auts = json.loads(replayed)["synchronisation_failure"]["auts"]
    assert int(auts[:12], 16) ^ AK_RESYNC == SQN


@protocols
def test_get_identity(shell, protocol):
    def with_profile(scheme):
        select = "select MF/ADF.USIM/DF.5GS/EF.SUCI_Calc_Info"
        return select, f"update_binary {PROFILE[scheme]}", "select MF/ADF.USIM", "get_identity"

    start = PYSIM_VERIFY_ADM, "select ADF.USIM", "get_identity"
    printed = shell(settings(protocol=protocol), *start, *with_profile(1), *with_profile(2))
    clear, *concealed = re.findall(r"SUCI TLV DATA OBJECT: (\w+)", "".join(printed).upper())
    assert clear == CLEAR
    for scheme, suci in zip((1, 2), concealed, strict=True):
        assert suci[:16] == f"{HEADER}{scheme:02X}1B"
        assert deconceal(scheme, PRIVATE[scheme], suci[16:]).hex().upper() == MSIN


@protocols
def test_ara_m(shell, path, card, protocol):
    store = "aram_store_ref_ar_do"
    permissions = "--android-permissions 0000000000000001"
    rules = [
        f"{store} --aid ffffffffffff --device-app-id {'11' * 20} --apdu-always {permissions}",
        f'{store} --aid "" --device-app-id {"22" * 20} --apdu-filter 80f20000ffff0000 --nfc-never',
        f"{store} --device-app-id {'33' * 32} {permissions} --pkg-ref org.example.app",
    ]
    *_, exported, _, empty, _, _, locked, listed = shell(
        settings(protocol=protocol),
        "select ADF.ARA-M",
        *rules,
        "export",
        "aram_delete_all",
        "aram_get_all",
        f"{store} --aid-empty --device-app-id {'44' * 20} --apdu-never",
        "aram_lock",
        "!aram_delete_all",
        "aram_get_all",
    )
    assert re.findall(f"(?m)^{store}.*$", exported) == rules[::-1]  # the order of an SJA5
    assert json.loads(empty) == [{"response_all_ref_ar_do": None}]
    assert "got 6982" in locked
    reference = [{"aid_ref_empty_do": None}, {"dev_app_id_ref_do": "44" * 20}]
    access = [{"apdu_ar_do": {"generic_access_rule": "never"}}]
    rule = {"ref_ar_do": [{"ref_do": reference}, {"ar_do": access}]}
    assert json.loads(listed) == [{"response_all_ref_ar_do": [rule]}]
    c = card(path)
    assert c.ok(ARA_M, "80CAFF4000") == f"FF4021E21FE118C000C114{'44' * 20}E303D00100"
    c.close()

    unlock = "apdu --expect-sw 9000 80E2900001A2"
    # aram_get_config sends this without Le, and pySim then takes no data from any card.
    get_config = "apdu --expect-sw 9000 80CADF2107E405E60300000100"
    *_, config = shell(
        [], PYSIM_VERIFY_ADM, "select ADF.ARA-M", unlock, "aram_delete_all", get_config
    )
    assert "df2107e505e603010100" in config
    assert card(path).ok(ARA_M, "80CAFF4000") == "FF4000"
