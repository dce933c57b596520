"""Scripts that people write for pySim-shell, given as a profile."""

import json
import re
from pathlib import Path

import pytest

from helpers.machine import require_pcscd, require_pysim
from helpers.support import USIM, VERIFY_PIN, assert_refused, pin, rows, settings, vusim

WRITES = Path(__file__).with_name("writes.pysim").read_text(encoding="utf-8").split("\n\n")[1:]
K, OPC = "0F1E2D3C4B5A69788796A5B4C3D2E1F0", "A1B2C3D4E5F60718293A4B5C6D7E8F90"
IMSI = "select ADF.USIM\nselect EF.IMSI\nupdate_binary 089999070000000070\n"
OTHER_AID = "A0000000871002FF01FF028900000100"
OTHER_LISTING = f"61184F10{OTHER_AID}50045553494D"


@pytest.fixture
def create(tmp_path):
    """Makes a card from a script or from other arguments, and gives its rows and the notes."""

    def run(script, *args, encoding="utf-8"):
        path = tmp_path / "made.card"
        (tmp_path / "script").write_bytes(script.encode(encoding))
        source = ("--profile", tmp_path / "script") if script else ()
        result = vusim("create", path, "--force", *source, *args)
        assert result.returncode == 0, result.stderr
        return rows(path), result.stderr

    return run


def content(card_rows, path):
    original, *_, held = card_rows[path]
    return content(card_rows, original) if original else held.hex().upper()


@pytest.mark.parametrize("case", WRITES, ids=lambda case: case.split("\n")[0].split("/")[-1])
def test_write_gives_the_bytes_of_pysim(case, create):
    path, expected = case.split()[1], case.split()[-1]
    held = content(create(case)[0], path)
    assert held == expected.ljust(len(held), "F")


def test_card_equals_the_one_that_pysim_ran_the_script_on(tmp_path, create):
    program = require_pysim()
    require_pcscd()
    script = "\n".join(
        [
            "verify_adm 88888888",
            *(
                case.replace("\n", "\nverify_chv --pin-nr 0x81 5678\n", 1)
                for case in WRITES
                if "ICCID" not in case
            ),
            # In a profile, other files follow the IMSI.
            "select MF/ADF.USIM/EF.IMSI",
            "update_binary 080910101032547608",
            "select EF.AD",
            "update_binary_decoded --json-path mnc_len 2",
            "select EF.GID1",
            "open_channel 1",
            "switch_channel 1",
            "select ADF.USIM/EF.GID2",
            "update_binary 02",
            "switch_channel 0",
            f"update_binary 01 > {tmp_path / 'output'}",
            "deactivate_file",
            "enable_chv 1234",
            "change_chv 2468 1234",
            "unblock_chv --pin-nr 0x81 87654321 1357",
        ]
    )
    made, _ = create(script)
    pysim = program, "-p", "0", "--noprompt", "--script", tmp_path / "script"
    assert vusim("create", tmp_path / "run.card").returncode == 0
    result = vusim("run", tmp_path / "run.card", "--", *pysim)
    assert result.returncode == 0, result.stderr
    assert "Error" not in result.stdout + result.stderr
    # A running card also remembers its last applications, and flags a change to EF.ADN in EF.PBC.
    ran = rows(tmp_path / "run.card")
    differing = {key for key in made | ran if made.get(key) != ran.get(key)}
    assert {key for key in differing if not key.startswith("selected.")} == {
        "MF/DF.TELECOM/DF.PHONEBOOK/EF.PBC"
    }


def test_services_off(create):
    made, notes = create("""select ADF.USIM
        select EF.UST
        ust_service_deactivate 124
        ust_service_deactivate 125
        ust_service_check\n""")
    assert (made, notes) == create("", *settings(**{"service.124": "off", "service.125": "off"}))


def test_service_beyond_the_table(create):
    made, _ = create("select ADF.USIM/EF.EST\nest_service_enable 25\n")
    assert content(made, "MF/ADF.USIM/EF.EST") == "00000001"


def test_longer_record_keeps_the_others(create):
    made, _ = create(f"select EF.DIR\nupdate_record 3 {'FF' * 50}\n")
    old = content(create("")[0], "MF/EF.DIR")
    assert content(made, "MF/EF.DIR")[:200] == old[:76] + "FF" * 12 + old[76:152] + "FF" * 12


def test_end_of_the_old_content_is_told(create):
    _, notes = create("""select ADF.ISIM/EF.IMPI\nupdate_binary_decoded '{"nai": "a@b"}'\n""")
    assert "whose end stays" in notes and "EF.IMPI (line 2)" in notes


def key_file(**cfg):
    cfg = {"only_4bytes_res_in_3g": False, "sres_deriv_func_in_2g": 1, **cfg}
    return f"update_binary_decoded '{json.dumps({'cfg': cfg, 'key': K, 'op_opc': OPC})}'"


@pytest.mark.parametrize("name", ["af20", "EF.USIM_AUTH_KEY"])
@pytest.mark.parametrize(
    ("write", "expected"),
    [
        (f"update_binary 14{K}{OPC}", {"k": K, "opc": OPC}),
        (f"update_binary 04{K}{OPC}", {"k": K, "op": OPC}),
        (f"update_binary 04{OPC}{K}\nupdate_binary 14{K}{OPC}", {"k": K, "opc": OPC}),
        (f"update_binary 0F{K}{OPC}", {"algorithm": "xor", "k": K}),
        (key_file(algorithm="milenage", use_opc_instead_of_op=True), {"k": K, "opc": OPC}),
        (key_file(algorithm="milenage", use_opc_instead_of_op=False), {"k": K, "op": OPC}),
        (  # The options are those of an example in pySim, which says what they mean.
            f"update_binary 160A04{OPC}{OPC}{K}",
            {"algorithm": "tuak", "k": K, "topc": OPC * 2, "keccak_iterations": 4}
            | {"mac_bits": 128, "res_bits": 128},
        ),
    ],
)
def test_keys_of_a_sysmoisim(name, write, expected, create):
    def objects(card_rows):
        return {key: value for key, value in card_rows.items() if not key.startswith("MF")}

    made, notes = create(f"{IMSI}select {name}\n{write}\n")
    assert (objects(made), notes) == (objects(create("", *settings(**expected))[0]), "")


@pytest.mark.parametrize(
    ("path", "write"),
    [
        ("ADF.USIM/af20", f"update_binary --offset 1 {K}"),
        ("ADF.USIM/af20", f"update_binary 15{K}{OPC}"),
        ("ADF.USIM/af20", f"update_binary 14{K}"),
        ("ADF.USIM/EF.USIM_AUTH_KEY", f"""update_binary_decoded --json-path key '"{K}"'"""),
        ("ADF.USIM/EF.USIM_AUTH_KEY_2G", key_file(algorithm="comp128v1")),
        ("ADF.ISIM/af20", f"update_binary 14{K}{OPC}"),
        ("MF/DF.SYSTEM/EF.SIM_AUTH_KEY", f"update_binary 14{K}{OPC}"),
        ("MF/DF.GSM/00FF", f"update_binary {K}"),
    ],
)
def test_keys_that_are_not_taken(path, write, create):
    _, notes = create(f"{IMSI}select {path}\n{write}\n")
    assert re.search(r"no keys.*--set k=.*\(line 5\)", notes) and K not in notes.upper()


def test_pin_commands(profile, card):
    c = card(*profile("enable_chv 1234\nchange_chv 2468 1234\n"))
    assert c.send(USIM).sw == "9000" and c.send("00B0870009").sw == "6982"
    assert c.send(VERIFY_PIN).sw == "63C2"
    c.ok("0020000108" + pin("2468"), "00B0870009")


def test_each_channel_has_its_own_selection(create):
    made, notes = create("""select ADF.USIM/EF.GID1
        open_channel 1
        switch_channel 1
        select ADF.USIM/EF.GID2
        update_binary 02
        switch_channel 0
        update_binary 01\n""")
    assert [content(made, f"MF/ADF.USIM/EF.GID{n}")[:2] for n in (1, 2)] == ["01", "02"]
    assert notes == ""


@pytest.mark.parametrize(
    ("in_pysim", "own"),
    [
        ("DF.SAIP/EF.SUCI_Calc_Info", "DF.SAIP/EF.SUCI_Calc_Info_USIM"),
        ("DF.ProSe/EF.UIRC", "DF.ProSe/EF.PROSE_UIRC"),
    ],
)
def test_file_that_pysim_has_another_name_for(in_pysim, own, create):
    made, notes = create(f"select ADF.USIM/{in_pysim}\nupdate_binary A0020000\n")
    assert (content(made, f"MF/ADF.USIM/{own}")[:8], notes) == ("A0020000", "")


def test_terminate(profile, card):
    c = card(*profile("select ADF.USIM\nterminate_ef --force EF.GID1\n"))
    assert c.send(USIM).sw == "9000" and c.send("00A4000C026F3E").sw == "6285"


NOT_FOLLOWED = [
    "@other.pysim",
    "run_script other.pysim",
    "apdu 00D6000001FF",
    "authenticate 00 00",
    "create_ef --ef-arr-file-id 2f06 --ef-arr-record-nr 1 --file-size 2 --structure ber_tlv 1234",
    "create_df --ef-arr-file-id 2f06 --ef-arr-record-nr 1 5F77",
    "resize_ef --file-size 42 EF.SPN",
    "DELETE_FILE --force-delete EF.SPN",
    "terminate_ef EF.SPN",
    "terminate_card_usage --force-terminate-card",
    "edit_binary_decoded",
    "enable_chv 31415926",
    "change_chv --pin-nr 2 31415926 1234",
    "aram_lock",
    "put_key --key-id 1 --key-type aes --key-data 31415926",
    "enable_profile --iccid 31415926",
]


def test_every_line_that_is_not_followed_is_named(create):
    lines = NOT_FOLLOWED * 4
    _, notes = create("\n".join([*lines, IMSI]))
    assert sorted(map(int, re.findall(r"line (\d+)", notes))) == list(range(1, len(lines) + 1))
    assert "31415926" not in notes


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("# EF.ARR\nupdate_record_decoded 1 '[[{\"always\": null}]]'", [":2:", "put a select"]),
        ("select EF.ARR\nupdate_record_decoded 1 '[]'", [":2:", "EF.ARR", "in hex"]),
        ("select ADF.USIM\nust_service_activate 3", ["outside EF.UST (line 2)"]),
        ("select ADF.USIM/EF.UST\nust_service_activate 3 4", [":2:", "too many"]),
        ("select ADF.USIM/EF.UST\nust_service_activate 0", [":2:", "the service"]),
        ("select ADF.USIM/EF.UST\nust_service_activat 3", [":2:", "did you mean"]),
        (IMSI + """update_binary_decoded '{"imsi": "12x"}'""", [":4:", "imsi"]),
        (IMSI + """update_binary_decoded '{"imsy": "001010"}'""", [":4:", "imsy"]),
        (IMSI + """update_binary_decoded '{}'""", [":4:", "JSON object"]),
        (IMSI + """update_binary_decoded {"imsi": "001010"}""", [":4:", "single quotes"]),
        (IMSI + """update_binary_decoded '{\u201cimsi\u201d: 1}'""", [":4:", "character 2"]),
        (IMSI + "update_binary_decoded --json-path other 1", [":4:", "other"]),
        (IMSI + "update_imsi_plmn 310410", [":4:", "5"]),
        ("set debug true\nexport", ["a pySim dump or script"]),
        ("verify_adm 1234\napdu 00D6000001FF", ["apdu (line 2)"]),
        ("select ADF.USIM\nselect EF.IMSII\nupdate_binary 00", ["EF.IMSII (line 2)"]),
    ],
)
def test_refusal_names_the_line(script, words, profile):
    assert_refused(vusim("apdu", *profile(script, "script")), *words)


DECODED = (
    """select ADF.USIM\nselect EF.IMSI\nupdate_binary_decoded '{"imsi": "999700000000007"}'\n"""
)


@pytest.mark.parametrize(
    ("script", "encoding"),
    [
        (DECODED, "utf-16"),
        (DECODED, "utf-8-sig"),
        (DECODED.replace("\n", "\r\n"), "utf-8"),
        (DECODED.replace("\n", "\r"), "utf-8"),
        (DECODED.replace(" ", " \t ").replace("\n", "  \n\n\t"), "utf-8"),
        (DECODED.replace("\n", ";\n"), "utf-8"),
        (DECODED.replace("\n", " # it's so\n"), "utf-8"),
        (DECODED.replace("\n", " >> log.txt\n"), "utf-8"),
        (DECODED.replace("IMSI\n", "IMSI\nselect\n"), "utf-8"),
        (DECODED.lower(), "utf-8"),
        (DECODED.upper().replace('"IMSI"', '"imsi"'), "utf-8"),
        (DECODED.replace("'", "").replace(": ", ":"), "utf-8"),
    ],
)
def test_script_as_people_save_it(script, encoding, create):
    made, notes = create(script, encoding=encoding)
    assert (content(made, "MF/ADF.USIM/EF.IMSI"), notes) == ("089999070000000070", "")


@pytest.mark.parametrize(
    ("text", "args"),
    [
        (f"select MF\nselect EF.DIR\nupdate_record 1 {OTHER_LISTING}\n", []),
        (f"files: {{EF.DIR: {{content: {{1: {OTHER_LISTING}}}}}}}\n", []),
        ("", ["--set", f"EF.DIR:1:aid={OTHER_AID}"]),
    ],
)
def test_application_that_select_does_not_find(text, args, create):
    assert f"record 1 of EF.DIR lists the AID {OTHER_AID}" in create(text, *args)[1]


def test_set_tells_of_a_missing_application(tmp_path, create):
    create("")
    result = vusim("set", tmp_path / "made.card", f"EF.DIR:3={OTHER_LISTING}")
    assert (
        result.returncode == 0 and f"record 3 of EF.DIR lists the AID {OTHER_AID}" in result.stderr
    )


def test_adf_with_the_listed_aid(tmp_path, profile, card, create):
    profile(f"select EF.DIR\nupdate_record 1 {OTHER_LISTING}\n", "dir.pysim")
    assert create(f"extends: dir.pysim\nfiles: {{ADF.USIM: {{aid: {OTHER_AID}}}}}\n")[1] == ""
    card(tmp_path / "made.card").ok("00A4040C10" + OTHER_AID)
