"""`vusim export --format saip`, read back by vusim and, where it is installed, by pySim."""

import json
import os
import pty
import subprocess

import pytest

from helpers.clients import acceptance, auc_gen, authenticate
from helpers.machine import execute, in_pysim
from helpers.manual import assert_shown, blocks
from helpers.support import OPC, ROOT, USIM, K, assert_refused, pin, settings, vusim

CONTACTS = ROOT / "examples" / "profiles" / "contacts.yaml"
DUMPS = ["sysmoisim-sja2.export", "sysmoisim-sja5.export", "sysmoisim-sja5.fsdump.json"]
DUMPS += ["sysmosim-gr1.export"]
OWN_K = "A1" * 16

ODD_FILES = """
settings: {pin1_enabled: true, pin1_tries: 2, pin2: 87654321}
objects: {pin.0B: 3131313132323232030301}
files:
  EF.Keys: {content: FF}
  EF.SPN: {life_cycle: deactivated}
  EF.FDN: {remove: true}
  EF.ACM: {content: ["000003", "000002", "000001"]}
  EF.PLMNwAcT: {size: 40000, content: 62F2104000 FFFFFF0000..FFFFFF0000}
  ADF.ISIM/EF.XCAPConfigData: {content: 8001AA 9F2000 A103800101}
  DF.7F30: {id: 7F30, structure: df}
  DF.7F30/EF.6F01: {id: 6F01, structure: transparent, size: 40000, content: FF..FF01}
  DF.7F30/EF.6F02: {id: 6F02, structure: linear, record_length: 255, records: 3, content: 00FF..FF}
  ADF.USIM/EF.6F1A: {id: 6F1A, link: DF.7F30/EF.6F01}
  ADF.USIM/EF.6F1B:
    fcp: 621A8202412183026F1B8A01058C04431A1B00800200028800C00100
    content: "0102"
  ADF.7FD2: {aid: A00000099901, structure: df}
  ADF.7FD2/EF.6F01: {id: 6F01, link: ADF.USIM/EF.IMSI}
"""


def export(*args, secrets=True):
    """Gives the package and the notes."""
    options = ["--format", "saip", *(["--show-secrets"] if secrets else [])]
    result = vusim("export", *args, *options, text=False)
    assert result.returncode == 0, result.stderr
    return result.stdout, result.stderr.decode()


def as_json(*args):
    result = vusim(*args, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture
def round_trip(tmp_path):
    """Makes a card, and gives it, its package, the export's notes, and how the two differ."""

    def run(*args):
        card, package = tmp_path / "a.card", tmp_path / "a.der"
        assert vusim("create", card, "--force", *args).returncode == 0
        data, notes = export(card)
        package.write_bytes(data)
        differences = json.loads(vusim("diff", card, package, "--json").stdout)
        return card, package, notes, {": ".join(each["where"]) for each in differences}

    return run


def files_by_place(card):
    """Gives each file's shape, rule and content under its ids, as a package has no names."""
    contents = as_json("export", card, "--show-secrets")["files"]
    places, files = {"": ""}, {}
    for file in as_json("ls", card):
        path = file.pop("path")
        place = places[path] = places[path.rpartition("/")[0]] + (file.get("aid") or file["id"])
        for key in "description", "label", "secret", "link", "id":
            file.pop(key, None)
        files[place] = path, {**file, "content": contents[path].get("content")}
    return files


# The MF of a package cannot list PIN2 in its PIN status.
@pytest.mark.parametrize(
    ("name", "differences"),
    [
        ("usim", {"files: MF: fcp"}),
        ("ts31121-5g", set()),
        ("ts31121-5g-isim", {"files: ADF.ISIM/EF.ARR: ota"}),
    ],
)
def test_a_package_gives_the_same_card(round_trip, name, differences):
    assert round_trip("--profile", name)[3] == differences


def test_a_phone_book_loses_only_a_name(round_trip):
    card, package, _, differences = round_trip("--profile", CONTACTS)
    book = "files: DF.TELECOM/DF.PHONEBOOK/"
    assert differences == {"files: MF: fcp", book + "EF.PURI2", book + "EF.PURI_4F55"}
    before, after = files_by_place(card), files_by_place(package)
    assert before.keys() == after.keys()


def test_files_of_every_kind(round_trip, profile, card):
    _, package, notes, differences = round_trip(*profile(ODD_FILES))
    added = "ADF.USIM/EF.6F1F", "ADF.7FD2/EF.6F06"
    redefined = "MF: fcp", "ADF.USIM/EF.6F1B: fcp", "ADF.7FD2/EF.6F01: fcp"
    assert differences == {f"files: {each}" for each in added + redefined}
    assert f"adds these files to hold them: {', '.join(added)}\n" in notes
    assert package.stat().st_size < 16000

    # TS 102 221 §9.2.5: the compact rule has ADM1 for DELETE, ADM2 for UPDATE, and READ always.
    c = card("--profile", package)
    assert c.ok(USIM, "00A4000C026F1B", "00B0000002") == "0102"
    c.ok("0020000A08" + pin(as_json("export", "usim", "--show-secrets")["settings"]["adm1"]))
    assert c.send("00D600000100").sw == "6982"
    c.ok("0020000B08" + pin("11112222"), "00D600000100", "00E40000026F1B")


@pytest.mark.parametrize("name", DUMPS)
def test_clones_lose_only_what_the_notes_name(round_trip, test_data, name):
    card, package, notes, _ = round_trip("--profile", test_data / "cards" / name)
    named = {word for line in notes.splitlines() for word in line.split(": ")[-1].split(", ")}
    before, after = files_by_place(card), files_by_place(package)
    assert {before[place][0] for place in before.keys() - after.keys()} <= named
    assert len(after.keys() - before.keys()) <= 4
    assert len(before.keys() & after.keys()) > 30
    for place in before.keys() & after.keys():
        assert before[place][1] == after[place][1], before[place][0]
    assert not any(place.endswith(("AF20", "A5156F01")) for place in after)


ALGORITHMS = {
    "milenage": {"r2": 17, "c3": "77" * 16, "sqn": 0x123F, "sqn_delta": 4096},
    "tuak": {"k": OWN_K * 2, "topc": "5A" * 32, "res_bits": 256, "mac_bits": 128}
    | {"ck_bits": 256, "ik_bits": 256, "keccak_iterations": 200},
    "xor": {"res_bits": 32},
}


@pytest.mark.parametrize("name", ALGORITHMS)
def test_algorithms_keep_their_parameters(round_trip, name):
    differences = round_trip(*settings(algorithm=name, **ALGORITHMS[name]))[3]
    assert differences == {"files: MF: fcp"}


def test_used_sequence_numbers_stay_used(tmp_path, card):
    vusim("create", tmp_path / "a.card")
    used, fresh = auc_gen("-s", "65"), auc_gen("-s", "66")
    original = card(tmp_path / "a.card")
    original.ok(USIM, authenticate(used))
    original.close()
    (tmp_path / "a.der").write_bytes(export(tmp_path / "a.card")[0])
    twin = card("--profile", tmp_path / "a.der")
    assert twin.ok(USIM, authenticate(used)).startswith("DC")
    assert twin.ok(authenticate(fresh)) == acceptance(fresh)


def test_without_show_secrets_there_is_no_key(tmp_path):
    secrets = settings(
        k=OWN_K, pin1="13572468", adm1="97531864", **{"EF.Keys": "01" + "C3C4" + "C5" * 30}
    )
    package, notes = export(*secrets, secrets=False)
    for secret in bytes.fromhex(OWN_K), bytes.fromhex(OPC), b"13572468", b"97531864", b"\xc3\xc4":
        assert secret not in package
        assert secret in export(*secrets)[0]
    for word in "no working profile", "aka.k", "pin.01", "ADF.USIM/EF.Keys":
        assert word in notes
    (tmp_path / "a.der").write_bytes(package)
    assert "k" not in as_json("export", tmp_path / "a.der", "--show-secrets")["settings"]


def test_notes_name_all_that_is_left_out(profile):
    deep = ["DF.7F30" + "".join(f"/DF.5F0{n}" for n in range(count)) for count in range(5)]
    text = f"""
settings: {{kic1: {K}, kid1: {K}, sqn_check: false, algorithm_2g: comp128v1,
  vgcs_keys: "7:{K}", op: {K}}}
objects: {{future.thing: "01", ara_m.rules: E20BE1044F00C100E303D00101}}
faults: [{{command: READ BINARY, status: 6F00}}]
files:
  EF.SPN: {{ota: no}}
  EF.Many: {{fcp: 6219820542210001FF83022F108A01058B032F0602800200FF8800}}
  ADF.USIM/EF.Open: {{id: 6F1A, link: ADF.USIM/EF.IMSI, access: {{read: ALW}}}}
  ADF.USIM/EF.Hidden: {{id: 6F1B, structure: transparent, size: 1, secret: true}}
"""
    text += "".join(f"  {path}: {{id: {path[-4:]}, structure: df}}\n" for path in deep)
    text += f"  {deep[-1]}/EF.Deep: {{id: 4F01, structure: transparent, size: 1}}\n"
    notes = export(*profile(text))[1]
    for word in "future.thing", "ara_m.rules", "faults", "atr", "2g":
        assert word in notes
    for word in "sqn_check", "vgcs.keys", "EF.SPN", "EF.Deep":
        assert word in notes
    assert "originals': ADF.USIM/EF.Open\n" in notes
    assert "as secret: ADF.USIM/EF.Hidden\n" in notes
    assert "is invalid: EF.Many\n" in notes
    assert "aka.k" not in notes and "ota.kic1" not in notes
    assert "toolkit" in export(ROOT / "examples" / "profiles" / "menu.yaml")[1]
    assert "size: res_bits\n" in export(*settings(algorithm="xor", res_bits=40))[1]
    assert "no AKA parameters" in export("blank")[1]


def test_xor_loses_its_sequence_numbers_with_a_note():
    assert "SQN" not in export(*settings(algorithm="xor"))[1]
    for setting in {"sqn": 1000}, {"sqn_check": "true"}:
        assert "checks no SQN with XOR" in export(*settings(algorithm="xor", **setting))[1]


def test_a_card_without_an_iccid_is_refused():
    result = vusim("export", "empty", "--format", "saip")
    assert_refused(result, "EF.ICCID")
    assert result.stdout == ""


def test_a_terminal_gets_no_package():
    ours, theirs = pty.openpty()
    options = {"capture_output": False, "stdout": theirs, "stderr": subprocess.PIPE}
    result = vusim("export", "usim", "--format", "saip", **options)
    os.close(ours)
    os.close(theirs)
    assert_refused(result, "binary", status=2)


def test_the_choice_of_a_format():
    for command in ["export", "usim"], ["diff", "usim", "blank"]:
        assert vusim(*command, "--format", "json").stdout == vusim(*command, "--json").stdout
        assert_refused(vusim(*command, "--format", "pysim", "--json"), "one format", status=2)
    assert vusim("export", "usim", "--format=yaml").stdout == vusim("export", "usim").stdout
    assert_refused(vusim("export", "usim", "--format", "der"), "yaml, json, saip or", status=2)
    assert_refused(vusim("diff", "usim", "usim", "--format", "saip"), "json or pysim", status=2)


def test_pysim_and_asn1tools_take_the_packages(profile):
    read_packages = in_pysim("read_package.py")
    cards = [["usim"], ["ts31121-5g"], [CONTACTS], profile(ODD_FILES), ["ts31121-5g-non-imsi"]]
    cards += [[ROOT / "examples" / "profiles" / "5g-suci.yaml"]]
    cards += [settings(algorithm=name, **ALGORITHMS[name]) for name in ("milenage", "xor")]
    cards += [settings(algorithm="tuak", topc="5A" * 32, keccak_iterations=200)]
    if data := os.environ.get("VUSIM_TEST_DATA"):
        cards += [[f"{data}/cards/{name}"] for name in DUMPS]
    packages = [export(*args)[0].hex().upper() for args in cards]
    packages += [export("usim", secrets=False)[0].hex().upper()]
    results = read_packages(packages)
    assert [result["encoded"] for result in results] == packages

    kinds = [kind for kind, _ in results[0]["elements"]]
    assert kinds[:4] == ["header", "mf", "pukCodes", "pinCodes"]
    assert kinds[4:8] == ["usim", "opt-usim", "pinCodes", "akaParameter"]
    assert kinds[kinds.index("isim") :][2:4] == ["pinCodes", "akaParameter"]
    header, aka = (results[0]["elements"][index][1] for index in (0, 7))
    assert header["iccid"].rstrip("F") == str(as_json("show", "usim")["iccid"])
    needs = {"usim", "isim", "milenage", "ber-tlv", "get-identity"}
    assert set(header["eUICC-Mandatory-services"]) == needs
    assert [aka["algoConfiguration"][1][key] for key in ("key", "opc")] == [K, OPC]
    services = results[5]["elements"][0][1]["eUICC-Mandatory-services"]
    assert {"get-identity", "profile-a-x25519"} <= set(services)
    assert not {"akaParameter", "pinCodes"} & {kind for kind, _ in results[-1]["elements"]}

    bodies = results[0]["bodies"]
    assert bodies["/7FD0/6F3C"].startswith(("00" + "FF" * 175) * 10)  # TS 31.102 Annex E
    assert bodies["/7F10/5F3A/4F09"] == "0000" * 50
    assert bodies["/7FD0/6F07"] == "080910101032547608"


def test_a_damaged_element_for_the_universal_pin_is_refused(tmp_path):
    package = export("ts31121-5g")[0]
    selection = bytes.fromhex("83022FE28B06")
    assert package.count(selection) == 1
    (tmp_path / "a.der").write_bytes(package.replace(selection, bytes.fromhex("83022FE38B06")))
    assert_refused(vusim("show", tmp_path / "a.der"), "(nonStandard)", "has been created")


@pytest.mark.usefixtures("like_a_user")
def test_the_guide():
    result = execute("sh", "-ec", "\n".join(blocks("guides/operator-profile.md", "sh")))
    assert result.returncode == 0, result.stderr
    assert "warning" not in result.stdout + result.stderr
    assert_shown("operator-profile.md", *[result.stdout, result.stderr] * 2)
    assert "Help desk" in vusim("show", "alice.der", "EF.SDN").stdout
    differences = json.loads(vusim("diff", "alice.card", "alice.der", "--json").stdout)
    assert [each["where"] for each in differences] == [["files", "MF", "fcp"]]
    assert "999700000000001" in vusim("show", "alice.pysim").stdout


def test_each_application_of_a_programmable_card_gets_its_own_key(tmp_path):
    isim_key = "ADF.ISIM/EF.ISIM_AUTH_KEY=14" + "B2" * 16 + "B3" * 16  # Milenage with OPc
    package, notes = export("--profile", "sysmoisim-sja5", "--set", f"k={OWN_K}", "--set", isim_key)
    assert package.count(bytes.fromhex(OWN_K)) == 1
    assert package.count(bytes.fromhex("8210" + "B2" * 16 + "8310" + "B3" * 16)) == 1
    assert "DF.SYSTEM/EF.SIM_AUTH_KEY" in notes
    (tmp_path / "a.der").write_bytes(package)
    assert as_json("export", tmp_path / "a.der", "--show-secrets")["settings"]["k"] == OWN_K


def test_the_keys_for_the_suci_go_where_an_euicc_reads_them(round_trip, profile):
    example = ROOT / "examples" / "profiles" / "5g-suci.yaml"
    card, package, notes, _ = round_trip("--profile", example)
    assert "ADF.USIM/DF.SAIP/EF.SUCI_Calc_Info_USIM" in notes
    wanted = as_json("show", card, "EF.SUCI_Calc_Info")["content"]
    assert as_json("show", package, "EF.SUCI_Calc_Info_USIM")["content"] == wanted
    without = profile(f"extends: {example}\nfiles: {{DF.SAIP: {{remove: true}}}}")
    assert "will not conceal" in export(*without)[1]


def test_a_2g_key_of_its_own_is_named_as_lost(round_trip):
    programmable = "--profile", "sysmoisim-sja5"
    assert "2G key" not in round_trip(*programmable)[2]
    notes = round_trip(*programmable, "--set", "DF.SYSTEM/EF.SIM_AUTH_KEY:k=" + "AB" * 16)[2]
    assert "2G key is lost" in notes
