"""ls, show, set, export, diff and profiles."""

import json
import random
import unicodedata

import pytest
import yaml

from helpers.network import milenage
from helpers.serving import serve
from helpers.support import (
    IMSI,
    OPC,
    ROOT,
    USIM,
    VERIFY_ADM,
    K,
    assert_refused,
    lv,
    pin,
    read,
    record,
    rows,
    settings,
    tlvs,
    vusim,
)

PROFILES = sorted([*ROOT.glob("profiles/*.yaml"), *ROOT.glob("examples/profiles/*.yaml")])
WRONG_PIN2 = "0020008108" + pin("0000")
KEYS = "01" + "C1" * 16 + "D2" * 16


def output(*args, status=0):
    result = vusim(*args)
    assert result.returncode == status, result.stderr
    return result.stdout


def data(*args, **options):
    return json.loads(output(*args, "--json", **options))


@pytest.fixture
def path(tmp_path):
    output("create", tmp_path / "my.card")
    return tmp_path / "my.card"


@pytest.fixture
def used(card, path):
    """A card that has been through the hands of a terminal and an issuer"""
    c = card(path)
    c.ok(USIM, milenage(0x43).command, "00A4000C026F08", "00D60000" + lv(KEYS))
    assert c.send(WRONG_PIN2).sw == "63C2"
    c.ok(VERIFY_ADM, "00A4000C026F3E", "00040000", "00E40000026F3F")
    c.ok(
        "00E00000"
        + lv("62" + lv("82024121 83026F1B 8A0105 8C03030000 80020004 8800".replace(" ", "")))
    )
    c.ok("00D600000401020304", "00A4000C026F07", "00D6000002AAAA")
    c.ok("00A4040C09A00000015141434C00", "80E29000" + lv("F00DE20BE1044F00C100E303D00101"))
    c.close()
    return path


def assert_survives_export(source, folder, *options):
    first, second, exported = folder / "first", folder / "second", folder / "exported"
    output("create", first, "--force", "--profile", source)
    exported.write_text(output("export", first, "--show-secrets", *options), encoding="utf-8")
    output("create", second, "--force", "--profile", exported)
    assert output("diff", first, second) == ""
    assert rows(first) == rows(second)


@pytest.mark.parametrize("source", PROFILES, ids=lambda file: file.stem)
def test_export_gives_the_same_card(tmp_path, source):
    assert_survives_export(source.stem if source.parent == ROOT / "profiles" else source, tmp_path)


@pytest.mark.parametrize("options", [(), ("--json",)])
def test_export_of_a_used_card(used, tmp_path, options):
    assert_survives_export(used, tmp_path, *options)
    assert rows(used) == rows(tmp_path / "second")


@pytest.mark.parametrize("seed", range(5))
def test_export_drops_no_byte_of_damaged_content(path, tmp_path, seed):
    chance = random.Random(seed)
    changes = []
    for name, file in rows(path).items():
        if isinstance(file, tuple) and file[-1]:
            content = bytearray(file[-1][: chance.randrange(1, 40)])
            content[chance.randrange(len(content))] = chance.choice([0, 1, 0x80, 0x81, 0xFF, 0x41])
            descriptor = tlvs(tlvs(file[-2].hex())[0x62])[0x82]
            if len(descriptor) > 4:
                name, content = f"{name}:1", content[: int(descriptor[4:8], 16)]
            changes.append(f"{name}={content.hex()}")
    output("set", path, *changes)
    assert_survives_export(path, tmp_path)
    assert rows(path) == rows(tmp_path / "second")


def test_export_of_every_clone(test_data, tmp_path):
    sources = [*test_data.glob("cards/*"), *test_data.glob("saip/*.der")]
    assert sources
    for source in sources:
        assert_survives_export(source, tmp_path)


@pytest.mark.parametrize(
    "values",
    [
        {"algorithm": "tuak", "k": "AB" * 32, "top": "CD" * 32, "res_bits": 128, "mac_bits": 256},
        {"algorithm": "xor", "res_bits": 64},
        {"algorithm": "xor", "sqn_check": "true"},
        {"op": "EF" * 16, "r1": 7, "c5": "11" * 16, "sqn": 4711, "sqn_delta": 9},
        {
            "upin": "1111",
            "upuk": "22222222",
            "upin_tries": 1,
            "pin2_enabled": "no",
            "pin1_tries": 0,
        },
        {"protocol": "t1", "adm1": "0001020304050607", "quirk_ef_pin_status": 1, "memory": 99999},
        {"atr": "3B9F96801F878031E073FE211B674A357530350265F8", "adm1": "null"},
    ],
)
def test_export_has_settings_for_what_settings_gave(tmp_path, values):
    output("create", tmp_path / "card", *settings(**values))
    assert_survives_export(tmp_path / "card", tmp_path)
    assert "objects" not in data("export", tmp_path / "card", "--show-secrets")


def test_another_yaml_reader_sees_what_json_has(used):
    assert yaml.safe_load(output("export", used, "--show-secrets")) == data(
        "export", used, "--show-secrets"
    )


def test_secrets_show_only_when_asked_for(used, tmp_path):
    output(
        "set",
        used,
        "pin1=271828",
        "adm1=e2e2e2e2",
        "upin=314159",
        "upuk=16180339",
        "c2=" + "B7" * 16,
    )
    secrets = [K, OPC, "271828", "e2e2e2e2", "314159", "16180339", "C1C1C1C1", "B7B7"]
    commands = [("show", used), ("show", used, "keys"), ("show", used, "keys", "--hex")]
    commands += [("export", used), ("diff", "blank", used)]
    for form in (), ("--json",):
        masked = "".join(vusim(*command, *form).stdout for command in commands)
        shown = "".join(vusim(*command, *form, "--show-secrets").stdout for command in commands)
        for secret in secrets:
            assert secret in shown
            assert secret not in masked
            assert secret.encode().hex().upper() not in masked

    (tmp_path / "masked").write_text(output("export", used))
    assert data("show", tmp_path / "masked")["k"] is None


def test_summary(used):
    summary = data("show", used)
    assert summary["sqn"] == {"usim": 0x43, "isim": 0}
    assert summary["pins"]["pin2"] == {"state": "enabled", "tries": 2, "max_tries": 3}
    assert summary["pins"]["pin1"]["state"] == "disabled"
    assert len(output("show", used).splitlines()) <= 24
    assert data("show", "usim")["imsi"] == IMSI


@pytest.mark.parametrize(
    ("name", "found"),
    [
        *(
            (name, "ADF.USIM/EF.IMSI")
            for name in ("imsi", "Ef.Imsi", "EF_IMSI", "6f07", "usim/imsi")
        ),
        ("MF/ADF.USIM/EF.IMSI", "ADF.USIM/EF.IMSI"),
        ("/3F00/7FFF/6F07", "ADF.USIM/EF.IMSI"),
        ("7F20/6F07", "DF.GSM/EF.IMSI"),
        ("a0000000871004/6F07", "ADF.ISIM/EF.IST"),
        ("arr", "EF.ARR"),
        ("kcgprs", "ADF.USIM/DF.GSM-ACCESS/EF.KcGPRS"),
        ("mf", "MF"),
    ],
)
def test_naming_a_file(name, found):
    assert data("show", "usim", name)["path"] == found


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("EF.FPLNM", "did you mean ADF.USIM/EF.FPLMN?"),
        ("DF.TELECOM/EF.ICCID", "did you mean EF.ICCID?"),
        ("pbr", "several"),
        ("nothing like it", "vusim ls"),
        ("", "no such file"),
        ("a/" * 999, "no such file"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_is_not_found(name, words):
    assert_refused(vusim("show", "usim", name), words)


def test_ls_agrees_with_the_card(card, used):
    c = card(used)
    c.ok(USIM)
    files = [file for file in data("ls", used, "usim") if file["path"].count("/") == 1]
    assert {"6F1B", "6F07"} <= {file["id"] for file in files}
    assert "6F3F" not in {file["id"] for file in files}
    for file in files:
        answer = c.send("00A40804047FFF" + file["id"])
        assert (answer.sw == "6283") == (file.get("life_cycle") == "deactivated")
        if answer.sw == "9000" and file["structure"] in ("transparent", "linear", "cyclic"):
            fcp = tlvs(tlvs(answer.data)[0x62])
            assert int(fcp[0x80], 16) == file.get("size") or (
                int(fcp[0x80], 16) == file["records"] * file["record_length"]
            )
            assert int(fcp[0x88] or "0", 16) >> 3 == int(file.get("sfi", "0"), 16)
    line = next(line for line in output("ls", used).splitlines() if "USIM/EF.FDN " in line)
    assert line.split()[:7] == ["ADF.USIM/EF.FDN", "6F3B", "linear", "20x34", "-", "PIN", "PIN2"]


def test_show_has_the_fcp_that_the_card_answers(card, path):
    shown = data("show", path, "DF.TELECOM")["fcp"]
    assert shown == card(path).ok("00A40004027F10")


def test_content_that_does_not_parse_stays_hex(used):
    assert data("show", used, "imsi")["content"] == "AAAA10101032547608"


@pytest.mark.parametrize(
    "name", ["\x1b[2J\x07", "\x9b2J\x7f", "a\nb: c\r", "'\"\\ #", "null", "[1]", "a\u202eb\u2067"]
)
def test_text_stays_text(path, tmp_path, name):
    ucs2 = "80" + name.encode("utf-16-be").hex()
    output("set", path, f"EF.SPN=00{ucs2}")
    for command in ("show", path), ("show", path, "spn"), ("export", path), ("diff", "usim", path):
        for form in (), ("--json",):
            text = vusim(*command, *form, text=False).stdout.decode()
            assert {c for c in text if unicodedata.category(c) in ("Cc", "Cf")} == {"\n"}
    assert yaml.safe_load(output("show", path))["spn"] == data("show", path)["spn"] == name
    assert_survives_export(path, tmp_path)
    output("set", path, "spn=x", f"EF.FDN:1:name={name}")
    assert data("show", path, "fdn")["content"]["1"]["name"] == name


def test_set(card, path):
    output("set", path, "service.fdn=off", "--set", "service.4=on", "EF.GID1=ba 5e", "6F3C:2=07")
    output("set", path, "EF.FDN:2={name: A, number: 112}", "fdn:2:name=B", "pin2_tries=1")
    c = card(path)
    assert int(read(c, "7FFF6F38")[:2], 16) & 0x0A == 0x08
    assert read(c, "7F206F3E").startswith("BA5EFF")
    assert [record(c, "7FFF6F3C", n)[:4] for n in (1, 2)] == ["00FF", "07FF"]
    assert record(c, "7FFF6F3B", 2) == "42".ljust(40, "F") + "038111F2".ljust(28, "F")
    assert c.send("00200081").sw == "63C1"


@pytest.mark.parametrize(
    "values",
    [
        {"imsi": "310410000000007", "mnc_length": 3},
        {"mnc_length": 3},
        {"iccid": "8949440000001155314", "spn": "Lab", "msisdn": "+4930123"},
        {"k": "11" * 16, "op": "22" * 16, "sqn": 640},
        {"algorithm": "xor"},
        {"algorithm": "tuak", "topc": "33" * 32},
        {"upin": "1111", "pin1_enabled": "true", "pin1": "9999", "protocol": "t1", "uicc": "no"},
    ],
)
def test_set_gives_what_create_would_have(path, tmp_path, values):
    output("create", tmp_path / "other", *settings(**values))
    output("set", path, *settings(**values))
    assert rows(path) == rows(tmp_path / "other")


def test_leaving_the_test_algorithm_brings_the_sqn_check_back(path):
    output("set", path, "algorithm=xor")
    assert data("show", path)["sqn_check"] is False
    output("set", path, "algorithm=milenage", f"opc={OPC}")
    assert data("show", path)["sqn_check"] is True


def test_set_keeps_all_else(used):
    before = rows(used)
    output("set", used, "spn=Lab")
    assert [key for key, value in rows(used).items() if before.pop(key) != value] == [
        "MF/ADF.USIM/EF.SPN"
    ]
    assert not before


def test_set_with_a_profile(card, used, profile):
    changes = """files:
      ADF.USIM/EF.New: {copy: EF.PL, id: 6F1C, sfi: none, size: 2, content: ABCD}
      EF.FPLMN: {access: {update: NEV}, size: 15}
      DF.5GS: {remove: true}"""
    output("set", used, *profile(changes))
    c = card(used)
    assert read(c, "7FFF6F1C") == "ABCD"
    assert read(c, "7FFF6F1B") == "01020304"
    assert read(c, "7F206F7B") == "FF" * 15
    assert c.send("00D600000100").sw == "6982"
    assert c.send("00A4080C047FFF5FC0").sw == "6A82"
    assert c.send("00200081").sw == "63C2"
    assert c.ok(USIM, milenage(0x43).command).startswith("DC")


def test_a_changed_record_of_ef_arr_changes_the_rule(card, path):
    c = card(path)
    number = int(tlvs(tlvs(c.ok("00A40004022FE2"))[0x62])[0x8B][4:], 16)
    c.close()
    output("set", path, f"EF.ARR:{number}=8001039000")
    card(path).ok("00A4000C022FE2", "00D600000100")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("imsi=1", "imsi"),
        ("imis=1", "did you mean imsi"),
        ("service.fdm=on", "fdn"),
        ("EF.NONE=00", "no such file"),
        ("EF.SPN:nmae=x", "did you mean name"),
        ("EF.SPN={name: ", "YAML"),
        ("EF.SPN:a:b:c:d:e=1", "FILE[:RECORD][:FIELD]"),
        ("EF.FDN:99=00", "1 to 20"),
        ("EF.GID1=" + "00" * 99, "room"),
        ("DF.GSM=00", "no such key"),
        ("spn=Again", "twice"),
        ("fplmn=62F210", "the file EF.FPLMN"),
        ("fdn=off", "service.fdn"),
        ("memory=100", "memory"),
        ("--profile=usim", "extends"),
        (b"EF.SPN:name=\xff".decode(errors="surrogateescape"), "UTF-8"),
    ],
    ids=range(16),
)
def test_a_failed_set_changes_nothing(path, change, words):
    before = path.read_bytes()
    assert_refused(vusim("set", path, "spn=Lab", "EF.PL=6465", change), words)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_field_does_not_replace_content_that_does_not_parse(used):
    assert_refused(vusim("set", used, "EF.IMSI:imsi=001010000000001"), "hex")
    output("set", used, "EF.IMSI=FF", "EF.IMSI:imsi=001010000000001")


def test_diff(used, path, tmp_path):
    output("create", tmp_path / "new")
    found = {
        tuple(each.pop("where")): each for each in data("diff", tmp_path / "new", used, status=1)
    }
    assert found.pop(("settings", "pin2_tries")) == {"a": 3, "b": 2}
    assert found.pop(("sqn", "usim")) == {"a": 0, "b": 0x43}
    assert found.pop(("files", "ADF.USIM/EF.GID2")) == {"a": True}
    assert found.pop(("files", "ADF.USIM/6F1B")) == {"b": True}
    assert found.pop(("files", "ADF.USIM/EF.GID1", "life_cycle")) == {"b": "deactivated"}
    assert found.pop(("files", "ADF.USIM/EF.IMSI", "content"))["a"] == {"imsi": IMSI}
    assert ("objects", "ara_m.rules") in found
    assert "ADF.USIM/EF.GID2: only in usim\n" in output("diff", "usim", used, status=1)


def test_diff_sees_a_slot_below_the_highest_sqn(card, used, tmp_path):
    output("create", tmp_path / "copy", "--profile", used)
    c = card(used)
    c.ok(USIM, milenage(0x21).command)
    c.close()
    assert "sqn: usim: slots: 1: 0 -> 1\n" in output("diff", tmp_path / "copy", used, status=1)


def test_looking_at_a_card_that_is_being_served(path):
    with serve(path) as server:
        peer = server.peer()
        peer.ok(USIM, "00A4000C026F7B", "00D600000362F210")
        assert data("show", path, "fplmn")["content"] == {"plmns": ["262-01"]}
        assert_refused(vusim("set", path, "EF.FPLMN=FF"), "in use")
        assert peer.ok("00D600030300F110", "00B0000006") == "62F21000F110"
        assert data("show", path, "fplmn")["hex"].startswith("62F21000F110")
    assert list(path.parent.iterdir()) == [path]


def test_looking_leaves_no_trace(tmp_path):
    path = tmp_path / "odd ?#%41.card"
    output("create", path)
    path.chmod(0o400)
    before = path.read_bytes()
    for command in "ls", "show", "export":
        assert output(command, path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_looking_at_a_damaged_card(path):
    path.write_bytes(path.read_bytes()[:9000])
    assert_refused(vusim("show", path), "damaged")


@pytest.mark.parametrize(
    "words", ["ls", "show a b c", "set", "set a", "set a b", "diff a", "export a --profile b"]
)
def test_wrong_usage(words):
    assert_refused(vusim(*words.split()), status=2)


def test_profiles():
    listed = {each["name"]: each["description"] for each in data("profiles")}
    assert set(listed) == {file.stem for file in ROOT.glob("profiles/*.yaml")}
    assert all(description.endswith(".") for description in listed.values())
    assert output("profiles", "usim") == (ROOT / "profiles" / "usim.yaml").read_text()
