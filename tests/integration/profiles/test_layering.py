"""What a profile can do to the one that it extends, and the forms that people save it in."""

import codecs

import pytest

from helpers.support import (
    USIM,
    VERIFY_ADM,
    VERIFY_PIN,
    assert_refused,
    lv,
    pin,
    read,
    record,
    rows,
    tlvs,
    vusim,
)

FOREIGN = "621E8202412183026F05A506D00120D2010F8A01058B036F0602800200058800"  # a physical card's


def fcp(c, path):
    return tlvs(tlvs(c.ok(USIM, "00A40804" + lv(path)))[0x62])


def test_fields_change_only_what_they_name(card, profile):
    profile("files: {EF.LOCI: {content: 01020304 62F210 1234 FF 00}}", "base")
    c = card(*profile("extends: base\nfiles: {loci: {content: {LAC: 0x4321, tmsi: null}}}"))
    assert read(c, "7FFF6F7E") == "FFFFFFFF62F2104321FF00"


def test_a_group_of_fields_changes_in_part(card):
    before = "0BF662F210" + "0102" + "03" + "04050607"
    c = card("--set", f"EF.EPSLOCI={before}62F210000100", "--set", "EF.EPSLOCI:guti:MME-code=9")
    assert read(c, "7FFF6FE3") == "0BF662F210" + "0102" + "09" + "04050607" + "62F210000100"


def test_a_list_replaces_the_records_and_a_map_changes_them(card, profile):
    profile("files: {EF.SMS: {content: [01, 03]}}", "base")
    c = card(*profile("extends: base\nfiles: {EF.SMS: {content: {3: 05}}}"))
    assert [record(c, "7FFF6F3C", n)[:2] for n in (1, 2, 3, 4)] == ["01", "03", "05", "00"]
    c = card(*profile("extends: base\nfiles: {EF.SMS: {content: [07]}}"))
    assert [record(c, "7FFF6F3C", n)[:2] for n in (1, 2)] == ["07", "00"]


def test_layers_take_turns_with_settings(card, profile):
    profile("settings: {spn: A}", "first")
    profile("extends: first\nfiles: {EF.SPN: {content: {name: B, show_plmn_at_home: yes}}}", "next")
    assert read(card(*profile("extends: next")), "7FFF6F46")[:6] == "0142FF"
    assert read(card(*profile("extends: next\nsettings: {spn: C}")), "7FFF6F46")[:6] == "0143FF"


def test_an_overruled_setting_gets_a_note(profile):
    text = "settings: {imsi: 262019876543219}\nfiles: {EF.IMSI: {content: {imsi: %s}}}"
    assert "wins over the setting imsi" in vusim("apdu", *profile(text % "2620111111")).stderr
    assert vusim("apdu", *profile(text % "262019876543219")).stderr == ""


def test_the_home_plmn_follows_an_imsi_that_is_given_as_content(card, profile):
    c = card(*profile("files: {EF.IMSI: {content: 082926108967452391}}"))
    assert read(c, "7FFF6F7E") == "FFFFFFFF62F2100000FF01"


def test_a_longer_record_keeps_its_number_at_its_end(card, profile):
    number = "03812143FFFFFFFFFFFFFFFFFFFF"
    profile(f"files: {{EF.FDN: {{record_length: 16, content: [4142{number}]}}}}", "base")
    c = card(*profile("extends: base\nfiles: {EF.FDN: {record_length: 18, records: 1}}"))
    assert record(c, "7FFF6F3B") == "4142FFFF" + number


def test_a_smaller_file_drops_what_is_unused(card, profile):
    profile("files: {EF.GID1: {size: 4, content: 0102FFFF}}", "base")
    c = card(*profile("extends: base\nfiles: {EF.GID1: {size: 2}}"))
    assert read(c, "7FFF6F3E") == "0102"


def test_a_removed_application_leaves_ef_dir(card, profile, tmp_path):
    assert vusim("create", tmp_path / "card").returncode == 0
    for base in ("usim", "card"):
        c = card(*profile(f"extends: {base}\nfiles: {{ADF.ISIM: {{remove: true}}}}"))
        assert c.send("00A4040C07A0000000871004").sw == "6A82"
        listed = "".join(record(c, "2F00", n) for n in (1, 2, 3, 4))
        assert "A0000000871002" in listed
        assert "A0000000871004" not in listed


def test_links_outlive_their_original(card, profile):
    profile("files: {EF.Twin: {link: ADF.USIM/EF.SPN, id: 2F31}}", "base")
    c = card(*profile("extends: base\nfiles: {ADF.USIM/EF.SPN: {remove: true}}"))
    assert read(c, "7F206F46")[2:12] == b"vusim".hex().upper()
    c.ok(VERIFY_ADM, "00D600010141")
    assert read(c, "2F31")[2:6] == "4175"
    assert c.send("00A4080C047FFF6F46").sw == "6A82"


def test_an_application_without_ef_arr(card, profile):
    c = card(
        *profile("""files:
          ADF.X: {structure: df, aid: A000000001}
          ADF.X/EF.A: {id: 6F01, structure: transparent, size: 1, access: {read: ALW}}""")
    )
    assert c.ok("00A4040C05A000000001", "00A4000C026F01", "00B0000001") == "FF"
    assert c.send("00D600000100").sw == "6982"


def test_life_cycle(card, profile):
    c = card(*profile("files: {EF.PL: {life_cycle: deactivated}}"))
    assert c.send("00A4000C022F05").sw == "6283"


def test_data_objects(card, profile):
    c = card(*profile("files: {ADF.ISIM/EF.IMSConfigData: {content: 8001AA 8102BBFF}}"))
    c.ok("00A4040C07A0000000871004", "00A4000C026FF8")
    assert c.ok("80CB00800181") == "8102BBFF"


@pytest.fixture
def foreign(profile):
    """Extends a card whose EF.LI has another card's FCP, and so the rule of its record 2."""
    rule = "800101A406830101950108800102A40683010A950108"
    text = (
        f"files: {{ADF.USIM/EF.ARR: {{content: [FF, {rule}]}}, ADF.USIM/EF.LI: {{fcp: {FOREIGN}}}}}"
    )
    profile(text.replace("[FF,", "[00,"), "base")
    return lambda keys: profile(
        f"extends: base\nsettings: {{pin1_enabled: 1}}\nfiles: {{EF.LI: {{{keys}}}}}"
    )


def test_a_given_fcp_changes_only_where_it_is_told_to(card, foreign):
    given = tlvs(tlvs(FOREIGN)[0x62])
    assert card(*foreign("")).ok(USIM, "00A40004026F05") == FOREIGN
    assert fcp(card(*foreign("size: 8, sfi: 02")), "7FFF6F05") == given | {0x80: "0008", 0x88: "10"}


def test_a_given_rule_changes_only_where_it_is_told_to(card, foreign):
    c = card(*foreign("access: {update: ALW}"))
    assert fcp(c, "7FFF6F05")[0xA5] == "D00120D2010F"
    c.ok("00D60000026465")
    assert c.send("00B0000002").sw == "6982"
    assert c.ok(VERIFY_PIN, "00B0000002") == "6465"


def test_a_new_rule_does_not_take_an_empty_record_that_a_file_names(card, profile):
    profile(f"files: {{ADF.USIM/EF.LI: {{fcp: {FOREIGN}}}}}", "base")
    c = card(*profile("extends: base"))
    assert record(c, "7FFF6F06", 2).strip("F") == ""
    text = "extends: base\nfiles: {ADF.USIM/EF.ARR: {remove: true}}"
    assert_refused(vusim("apdu", *profile(text)), "EF.LI", "removed")


@pytest.mark.parametrize(
    ("change", "listed"),
    [
        ("label: X", "61" + lv("4F10A0000000871002FFFFFFFF8917100000" + "500158")),
        ("aid: A0000000871002EE", "61" + lv("4F08A0000000871002EE" + "50045553494D")),
    ],
)
@pytest.mark.parametrize("base", ["usim", "card", "export"])
def test_ef_dir_follows_an_application(card, profile, tmp_path, base, change, listed):
    assert vusim("create", tmp_path / "card").returncode == 0
    profile(vusim("export", "usim").stdout, "export")
    c = card(*profile(f"extends: {base}\nfiles: {{ADF.USIM: {{{change}}}}}"))
    assert record(c, "2F00").rstrip("F") == listed
    assert record(c, "2F00", 3).strip("F") == ""


def test_files_grow_for_a_service_and_a_long_mnc(card, profile):
    c = card("--profile", "ts31121-default", "--set", "service.57=on")
    assert read(c, "7FFF6F38")[10:] == "000001"
    gsm = "{id: 6FAD, structure: transparent, size: 3, content: 000000, access: {read: ALW}}"
    text = f"extends: empty\nfiles: {{DF.GSM: {{id: 7F20, structure: df}}, DF.GSM/EF.AD: {gsm}}}"
    c = card(*profile(text), "--set", "mnc_length=3")
    assert c.ok("00A4080C047F206FAD", "00B0000000") == "00000003"


def test_objects_and_the_settings_on_top(card, profile):
    objects = f'objects: {{pin.01: {pin("1111")} 05 07 01, pin.81: ""}}'
    c = card(*profile(objects))
    assert [c.send(f"002000{key}").sw for key in ("01", "81")] == ["63C5", "6A88"]
    c = card(*profile(objects), "--set", "pin1=2222")
    assert c.send("00200001").sw == "63C7"
    c.ok("0020000108" + pin("2222"))


CLEAN = """\
settings:
  imsi: 001019876543210
  pin1: 0012
  spn: Télé Müller
  k: 00112233445566778899AABBCCDDEEFF
files:
  EF.FPLMN:
    content: 62F21A
"""


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        ("---\n" + CLEAN.replace("\n", "  \n\n")).encode(),
        CLEAN.replace("62F21A", "0x62 0xf2 0x1a").encode(),
        CLEAN.replace("62F21A", "62\N{NO-BREAK SPACE}f2:1a").encode(),
        CLEAN.replace("k: ", "K: 0x").replace("files", "Files").replace("EF.F", "ef.f").encode(),
        CLEAN.replace("0012", "'0012'").encode(),
        CLEAN.replace("62F21A", "0x62, 0xF2, 0x1A").encode(),
        (CLEAN + "services:\n#  fdn: no\n").encode(),
        CLEAN.replace("  pin1: 0012", "  <<: {pin1: 0012, spn: other}").encode(),
        CLEAN.encode("cp1252") + "# über".encode("cp850"),
    ],
    ids=range(16),
)
def test_a_profile_as_people_save_it(card, tmp_path, profile, saved):
    (tmp_path / "saved").write_bytes(saved)
    assert vusim("create", tmp_path / "a", "--profile", tmp_path / "saved").returncode == 0
    assert vusim("create", tmp_path / "b", *profile(CLEAN)).returncode == 0
    assert rows(tmp_path / "a") == rows(tmp_path / "b")
    c = card(tmp_path / "a")
    assert read(c, "7FFF6F07") == "080910108967452301"
    assert read(c, "7FFF6F46")[2:24] == "54056C05204D7E6C6C6572"


def test_an_error_names_the_line_of_a_field(profile):
    text = "files:\n  EF.FDN:\n    content:\n      - name: A\n        number: 12x\n"
    assert_refused(vusim("apdu", *profile(text)), "profile.yaml:5", "EF.FDN", "record 1", "number")


def many_files(count, size=1):
    shape = f"structure: transparent, size: {size}"
    files = "".join(f"  EF.N{i}: {{id: {0x1000 + i:X}, {shape}}}\n" for i in range(count))
    return "extends: empty\nfiles:\n" + files


def test_the_largest_card(card, profile):
    text = many_files(8191, size=100) + "#" * (20 << 20)
    assert card(*profile(text)).ok("00A4000C022FFE", VERIFY_ADM, "00B0006301") == "FF"


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
COPIES = "files:\n" + "".join(
    f"  DF.C{i}: {{copy: DF.GSM, id: {0x1000 + i:X}}}\n" for i in range(999)
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lambda: many_files(8192), "8192 files"),
        (lambda: many_files(2000, size=65535), "64 MiB"),
        (lambda: "#" * ((32 << 20) + 1), "32 MiB"),
        (lambda: "files: [" + "{}," * 70000, "entries"),
        (lambda: LAUGHS, "aliases"),
        (lambda: COPIES, "8192 files"),
        (lambda: "settings: &a {imsi: *a}", "anchor"),
    ],
)
def test_past_a_limit(profile, text, words):
    assert_refused(vusim("apdu", *profile(text())), words)


def test_an_endless_file():
    assert_refused(vusim("apdu", "--profile", "/dev/zero"), "32 MiB")


def test_two_profiles_that_extend_each_other(profile):
    profile("extends: profile.yaml", "other.yaml")
    assert_refused(vusim("apdu", *profile("\nextends: other.yaml")), "yaml:", "extends", "circle")


def test_a_derived_file_that_is_too_small_gets_a_note(card):
    arguments = "--profile", "ts31121-isim", "--set", "imsi=262019876543219"
    assert "EF.DOMAIN: it is too small to follow" in vusim("apdu", *arguments).stderr
    c = card(*arguments)
    c.ok("00A4040C07A0000000871004")
    assert c.ok("00B085000F") == "800D" + b"test.3gpp.com".hex().upper()
