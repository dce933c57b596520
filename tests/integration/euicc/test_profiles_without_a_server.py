"""Profiles get onto an eUICC without a server, and each subcommand works on one of them."""

import json
import os
import shutil

import pytest

import vusim as package
from helpers.rsp.lpa import Lpa, in_hex
from helpers.support import IMSI, SIM_2G, USIM, assert_refused, rows, settings, vusim

HOME, WORK, NEW = "8900101012345678904", "8988211000000000011", "8988211000000000029"
WORK_IMSI, WORK_K = "999700000000002", "0F" * 16
PNG = b"\x89PNG\r\n\x1a\n" + bytes(8)
AID = "A0000005591010FFFFFFFF8900002000"

TWO = f"""\
extends: euicc
esim_profiles:
  - profile: usim
    nickname: Home
    enabled: true
  - name: Work
    class: test
    notifications: [smdp.example enable delete]
    profile:
      settings: {{iccid: {WORK}, imsi: {WORK_IMSI}, k: {WORK_K}, opc: {WORK_K}}}
      files:
        EF.OWN: {{id: 2F99, structure: transparent, size: 2, content: ABCD}}
"""


def ok(*args, **options):
    result = vusim(*args, **options)
    assert result.returncode == 0, result.stderr + result.stdout
    return result.stdout


def shown(*args):
    return json.loads(ok("show", *args, "--json"))


def states(path):
    return {each["iccid"]: each["enabled"] for each in shown(path)["esim_profiles"]}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    (folder / "two.yaml").write_text(TWO)
    ok("create", folder / "two.card", "--profile", folder / "two.yaml")
    return folder


@pytest.fixture(autouse=True)
def folder(model, tmp_path, monkeypatch):
    """Each test runs in a folder with its own two.yaml and two.card."""
    shutil.copytree(model, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


# Installing


def test_an_lpa_lists_the_metadata_as_sgp_22_codes_it(folder, card):
    (folder / "icon.png").write_bytes(PNG)
    options = (
        f"--enable --name Zürich --provider P --nickname N --class provisioning --aid {AID} "
        "--icon icon.png --policy-rules ppr1 --policy-rules ppr2 --owner 310-410::BB "
        "--notifications a.example --notifications b.example,disable"
    )
    ok("euicc", "install", "two.card", "usim", *settings(iccid=NEW), *options.split())
    lpa = Lpa(card("two.card").send)
    assert [each.enabled for each in lpa.profiles()] == [False, False, True]
    (own,) = lpa.profiles(NEW, tags=bytes.fromhex("4F909192939495B6B799"))
    assert {each.tag: each.value.hex().upper() for each in own.info.children} == {
        0x4F: AID,
        0x90: "4E",
        0x91: "50",
        0x92: "5AC3BC72696368",
        0x93: "01",
        0x94: PNG.hex().upper(),
        0x95: "01",
        0xB6: "300F800204F08109612E6578616D706C65300F800205208109622E6578616D706C65",
        0xB7: "80031300148201BB",
        0x99: "0560",
    }


def test_the_defaults_come_from_the_profile(folder):
    (folder / "lab.yaml").write_text(f"settings: {{iccid: {NEW}, spn: Lab Net}}")
    ok("euicc", "install", "two.card", "lab.yaml", "--policy-rules", "ppr2")
    assert shown("two.card")["esim_profiles"][2] == {
        "iccid": NEW,
        "enabled": False,
        "aid": "A0000005591010FFFFFFFF8900001200",
        "provider": "Lab Net",
        "name": "lab",
        "class": "operational",
        "owner": "001-01",
        "policy_rules": ["ppr2"],
    }


@pytest.mark.parametrize("source", ["plain.card", "plain.der", "keys.csv"])
def test_any_kind_of_profile_is_installed(folder, source):
    imsi = "999700000000003"
    ok("create", "plain.card", *settings(iccid=NEW, imsi=imsi))
    result = vusim("export", "plain.card", "--format", "saip", "--show-secrets", text=False)
    (folder / "plain.der").write_bytes(result.stdout)
    (folder / "keys.csv").write_text(f"imsi,iccid,ki,opc\n{imsi},{NEW},{WORK_K},{WORK_K}\n")
    ok("euicc", "install", "two.card", source, "--enable")
    assert shown("two.card")["imsi"] == imsi


def test_what_belongs_to_the_chip_is_noted(profile):
    _, path = profile("settings: {protocol: t1}\nfaults: [{status: 6F00}]")
    result = vusim("euicc", "install", "two.card", path, "--enable", *settings(iccid=NEW))
    for name in "ATR", "protocol", "faults":
        assert f"keeps its own {name}" in result.stderr
    summary = shown("two.card")
    assert (summary["iccid"], summary["protocol"], "faults" in summary) == (NEW, "t0", False)


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["usim"], f"already has a profile with the ICCID {HOME}"),
        (["empty"], "needs an ICCID"),
        (["euicc"], "an eUICC cannot be an eSIM profile"),
        (["two.yaml"], "two.yaml:2: esim_profiles: only an eUICC"),
        ([SIM_2G[1]], "2G SIM"),
        (["missing.yaml"], "missing.yaml: No such file"),
        (["usim", "--name", "x" * 65], "name: expected at most 64 characters"),
        (["usim", "--class", "tset"], "did you mean test"),
        (["usim", "--icon", "two.yaml"], "icon: expected a PNG or JPEG"),
        (["usim", "--owner", "00101"], "owner: expected MCC-MNC"),
        (["usim", "--notifications", "a.example enabel"], "did you mean enable"),
        (["usim", "--other-metadata", "9F700101"], "without its state"),
        (["usim", *settings(iccid=NEW), "--aid", "A0000005591010FFFFFFFF8900001000"], "that AID"),
    ],
)
def test_a_refused_installation_changes_nothing(args, words):
    before = rows("two.card")
    assert_refused(vusim("euicc", "install", "two.card", *args, "--enable"), words)
    assert rows("two.card") == before


def test_an_ordinary_card_takes_no_profile():
    ok("create", "plain.card")
    assert_refused(vusim("euicc", "install", "plain.card", "usim"), "no eUICC")
    assert_refused(vusim("show", "plain.card", "--esim", "Home"), "no eUICC")
    assert_refused(vusim("set", "plain.card", "spn=A", "--esim", "Home"), "no eUICC")


def test_a_full_card_takes_no_profile(profile):
    ok("set", "two.card", "euicc_memory=100000")
    assert_refused(vusim("euicc", "install", "two.card", "usim", *settings(iccid=NEW)), "are free")
    ok("set", "two.card", "--esim", "Work", "spn=No larger")
    growth = profile("files: {EF.NEW: {id: 2F98, structure: transparent, size: 1}}")
    assert_refused(vusim("set", "two.card", *growth), "are free")
    assert_refused(vusim("set", "two.card", *growth, "--esim", "Work"), "are free")


# The section of a profile


def test_later_layers_change_the_enabled_profile_and_the_list(profile):
    profile(
        "extends: two.yaml\nsettings: {spn: First}\nesim_profiles:\n"
        "  - {esim: Work, enabled: true, nickname: Job, settings: {msisdn: '+123'}}\n",
        "middle.yaml",
    )
    args = *profile("extends: middle.yaml\nsettings: {spn: Second}"), *settings(pin1_tries=1)
    job, home = shown(*args), shown(*args, "--esim", "Home")
    assert (job["imsi"], job["spn"], job["msisdn"]) == (WORK_IMSI, "Second", "+123")
    assert (job["pins"]["pin1"]["tries"], job["esim_profiles"][1]["nickname"]) == (1, "Job")
    assert (home["spn"], home["pins"]["pin1"]["tries"]) == ("First", 3)


def test_a_file_of_changes_removes_a_profile(profile):
    ok("set", "two.card", *profile("esim_profiles: [{esim: Home, remove: true}]"))
    assert states("two.card") == {WORK: False}


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ("- profile: usim\n  nickame: A", "profile.yaml:4: esim_profiles: 1: nickame: unknown"),
        ("- profile: usim\n  imsi: 1", ":4: esim_profiles: 1: imsi: it belongs under"),
        ("- profile: usim\n  settings:\n    k: 1", "vusim: profile.yaml:5: settings: k:"),
        ("- profile:\n    files:\n      EF.NONE: {}", "vusim: profile.yaml:5: files: EF.NONE"),
        ("- profile: usim\n- profile: usim", ":4: esim_profiles: 2: the eUICC already has"),
        ("- name: A", ":3: esim_profiles: 1: give either profile"),
        ("- esim: A", "no eSIM profile has 'A'"),
        ("- profile: profile.yaml", "an eSIM profile cannot be one"),
        ("- {profile: usim, enabled: on}\n- {esim: usim, enabled: on}", "only one profile"),
        ("  profile: usim", ":2: esim_profiles: expected a list"),
    ],
)
def test_an_error_names_its_line(profile, entries, words):
    profile(f"extends: euicc\nesim_profiles:\n{entries}\n")
    assert_refused(vusim("show", "profile.yaml"), words)


def test_only_an_euicc_has_the_section(profile):
    assert_refused(vusim("show", *profile("esim_profiles: [{profile: usim}]")), ":1:", "no eUICC")


@pytest.mark.parametrize("change", [f"imsi={IMSI}", f"k={WORK_K}", "sqn=5", "pin1_enabled=true"])
def test_a_bare_euicc_refuses_a_setting_of_a_subscriber(profile, change):
    words = "has none enabled"
    assert_refused(vusim("create", "new.card", "--profile", "euicc", "--set", change), words)
    text = f"extends: euicc\nsettings:\n  {change.replace('=', ': ')}"
    assert_refused(vusim("show", *profile(text)), ":3:", words)
    ok("create", "new.card", "--profile", "euicc")
    assert_refused(vusim("set", "new.card", change), words)


def test_a_bare_euicc_gets_no_application_by_the_way(profile):
    ok("create", "new.card", "--profile", "euicc")
    assert_refused(vusim("set", "new.card", "EF.SPN:name=Lab"), "has none enabled")
    ok("set", "new.card", "EF.PL=656E")
    result = vusim("show", *profile("extends: euicc\nfiles: {EF.SPN: {content: {name: Lab}}}"))
    assert "hidden while a profile is enabled" in result.stderr


@pytest.mark.parametrize("change", ["eid=" + "89" * 15, "default_smdp=a.example"])
def test_a_new_profile_takes_no_setting_of_the_euicc(profile, change):
    words = "belongs to the eUICC itself"
    assert_refused(vusim("euicc", "install", "two.card", "usim", "--set", change), words)
    item = f"{{profile: usim, settings: {{{change.replace('=', ': ')}}}}}"
    assert_refused(vusim("show", *profile(f"extends: euicc\nesim_profiles: [{item}]")), words)


def test_a_card_file_is_switched_and_loses_a_profile():
    ok("euicc", "enable", "two.card", "Work")
    assert states("two.card") == {HOME: False, WORK: True}
    assert shown("two.card")["imsi"] == WORK_IMSI
    for _ in range(2):
        ok("euicc", "disable", "two.card")
        assert states("two.card") == {HOME: False, WORK: False}
    ok("euicc", "delete", "two.card", HOME)
    assert_refused(vusim("euicc", "enable", "two.card", "Home"), "no eSIM profile has 'Home'")
    assert_refused(vusim("euicc", "disable", "two.card", "Work"), "CARD alone", status=2)
    assert_refused(vusim("euicc", "delete", "two.card", "Work", "--enable"), "options", status=2)
    assert states("two.card") == {WORK: False}


def test_the_default_address_is_as_long_as_in_es10a(card):
    address = "a" * 255
    assert_refused(vusim("set", "two.card", f"default_smdp={address}a"), "255")
    ok("set", "two.card", f"default_smdp={address}")
    assert json.loads(ok("export", "two.card", "--json"))["settings"]["default_smdp"] == address
    assert Lpa(card("two.card").send).function(0xBF3C).get(0x80).text == address


def test_each_profile_keeps_its_count_of_challenges():
    with package.Card("two.yaml") as live:
        home, work = [live.challenge()], [live.challenge(esim="Work")]
        for name in "Work", "Home":
            live.enable_esim(name)
            home.append(live.challenge(esim="Home"))
            work.append(live.challenge(esim="Work"))
        for name, batch in ("Work", work), ("Home", home):
            assert [each.sqn - batch[0].sqn for each in batch] == [0, 1, 2]
            live.enable_esim(name)
            live.transmit(USIM)
            for each in batch:
                assert each.xres in live.send(each.apdu).data


def test_the_default_address_and_the_rules_table(profile, card):
    text = """\
extends: euicc
settings: {default_smdp: smdp.example}
euicc_rat:
  - {policy_rules: [ppr2], operators: [001-01, "310-410:AA"], consent: true}
  - {policy_rules: ppr1}
"""
    ok("create", "new.card", *profile(text))
    lpa = Lpa(card("new.card").send)
    assert lpa.function(0xBF3C).get(0x80).text == "smdp.example"
    assert lpa.function(0xBF43).get(0xA0).value.hex().upper() == (
        "3021" "80020520" "A117" "3009800300F11081008200" "300A80031300148101AA8200" "82020780"
        "3014" "80020640" "A10B" "30098003EEEEEE81008200" "820100"
    )  # fmt: skip
    assert shown("new.card")["default_smdp"] == "smdp.example"
    assert_refused(vusim("show", "usim", "--esim", "x"), "no eUICC")
    assert_refused(vusim("show", *settings(default_smdp="a.example")), "no eUICC")


def test_a_fleet_gives_each_row_to_the_enabled_profile(folder, modem):
    (folder / "keys.csv").write_text(
        f"imsi,iccid,ki,opc\n001010000000007,{NEW},{WORK_K},{WORK_K}\n"
    )
    at = modem("keys.csv", "--profile", "two.yaml")
    assert at.control.get("imsi") == "001010000000007"
    assert [each["iccid"] for each in at.control("euicc")["esim_profiles"]] == [NEW, WORK]


# One profile by its name


@pytest.mark.parametrize("name", [WORK, "Work", "a0000005591010ffffffff8900001100"])
def test_a_profile_has_several_names(name):
    assert shown("two.card", "--esim", name)["imsi"] == WORK_IMSI


def test_a_name_must_mean_one_profile():
    ok("euicc", "install", "two.card", "usim", "--name", "Work", *settings(iccid=NEW))
    assert_refused(vusim("ls", "two.card", "--esim", "Work"), "2 eSIM profiles", "ICCID")
    assert_refused(vusim("ls", "two.card", "--esim", "Play"), "no eSIM profile has 'Play'")
    assert "EF.OWN" in ok("ls", "two.card", "--esim", WORK)
    assert "EF.OWN" not in ok("ls", "two.card")


def test_set_changes_one_profile_and_keeps_the_list_in_step():
    ok("set", "two.card", "--esim", "Work", f"iccid={NEW}", "spn=Changed")
    assert states("two.card") == {HOME: True, NEW: False}
    assert shown("two.card", "--esim", NEW)["spn"] == "Changed" != shown("two.card").get("spn")
    ok("set", "two.card", f"iccid={WORK}")
    assert states("two.card") == {WORK: True, NEW: False}
    before = rows("two.card")
    assert_refused(vusim("set", "two.card", f"iccid={NEW}"), "already has")
    assert_refused(vusim("set", "two.card", "--esim", NEW, f"iccid={WORK}"), "already has")
    assert_refused(vusim("set", "two.card", "--esim", NEW, "protocol=t1"), "the eUICC itself")
    assert rows("two.card") == before


def test_set_keeps_a_large_image(profile):
    files = "".join(
        f"  EF.BIG{n}: {{id: 2F8{n:X}, structure: transparent, size: 65000}}\n" for n in range(10)
    )
    ok("euicc", "install", "two.card", profile(f"files:\n{files}")[1], *settings(iccid=NEW))
    image = rows("two.card")["euicc.image.3"]
    ok("set", "two.card", "spn=A", "service.fdn=off", "EF.OWN=00", "--esim", "Work")
    ok("set", "two.card", *profile("files: {EF.NEW: {id: 2F98, structure: transparent, size: 1}}"))
    assert rows("two.card")["euicc.image.3"] == image
    assert len(image) > 512 << 10


def test_the_keys_of_a_security_domain_are_the_isd_rs_unless_a_profile_is_named(profile):
    keys = [f"isd_{name}={WORK_K}" for name in ("enc", "mac", "dek")]
    ok("set", "two.card", "scp=03", "isd_key_version=50", *keys)
    ok("set", "two.card", "--esim", "Home", "scp=02", "isd_key_version=33", *keys)
    assert shown("two.card")["security_domain"]["isd_key_version"] == 50
    assert shown("two.card", "--esim", "Home")["security_domain"]["isd_key_version"] == 33
    ok("set", "two.card", "spn=Changed")
    ok("create", "again.card", *profile(ok("export", "two.card", "--show-secrets")))
    assert shown("again.card")["security_domain"]["isd_key_version"] == 50
    assert shown("again.card", "--esim", "Home")["security_domain"]["isd_key_version"] == 33


def test_net_has_the_keys_of_the_named_profile():
    args = "--rand", "00" * 16, "--print", "xres"
    plain = ok("net", "challenge", *settings(k=WORK_K, opc=WORK_K), *args)
    assert ok("net", "challenge", "two.card", "--esim", "Work", *args) == plain
    assert ok("net", "challenge", "two.card", *args) == ok("net", "challenge", "usim", *args)
    assert_refused(vusim("net", "challenge", "euicc"), "no profile enabled")


# Export, diff and check


@pytest.mark.parametrize("form", ["yaml", "json"])
def test_an_export_gives_the_same_card(folder, profile, card, form):
    other = "--other-metadata", "B805060388370A" + "930100" + "9402ABCD", "--policy-rules", "ppr1"
    ok("euicc", "install", "two.card", "usim", *settings(iccid=NEW), *other, "--owner", "")
    ok("set", "two.card", *profile("faults: [{file: EF.OWN, status: 6F00}]"))
    live = card("two.card")
    Lpa(live.send).enable(WORK)
    live.close()
    text = ok("export", "two.card", "--show-secrets", "--format", form)
    assert "euicc.image" not in text
    (folder / "again").write_text(text)
    ok("create", "again.card", "--profile", "again")
    assert ok("diff", "two.card", "again.card") == ""
    first, second = rows("two.card"), rows("again.card")
    for name in (
        "euicc.profiles",
        "euicc.enabled",
        "euicc.notifications",
        "euicc.ecasd",
        "MF/EF.OWN",
    ):
        assert first[name] == second[name]


def test_no_key_is_shown_unasked(folder):
    result = vusim("export", "two.card")
    assert "left out" in result.stderr
    assert WORK_K not in result.stdout + ok("show", "two.card", "--esim", "Work")
    assert WORK_K in ok("export", "two.card", "--show-secrets")
    (folder / "again.yaml").write_text(result.stdout)
    assert states("again.yaml") == {HOME: True, WORK: False}


def test_the_certificates_are_exported_as_a_secret(folder):
    ok("euicc", "pki", "pki")
    ok("create", "own.card", "--profile", "two.yaml", *settings(euicc_pki="pki"))
    result = vusim("export", "own.card")
    assert "euicc_pki=FOLDER" in result.stderr
    assert rows("own.card")["euicc.ecasd"][-16:].hex().upper() not in result.stdout
    (folder / "masked.yaml").write_text(result.stdout)
    assert "ci_key_ids:" in vusim("diff", "own.card", "masked.yaml").stdout

    result = vusim("export", "own.card", "--show-secrets")
    assert result.stderr == ""
    (folder / "again.yaml").write_text(result.stdout)
    ok("create", "again.card", "--profile", "again.yaml")
    assert rows("again.card") == rows("own.card")
    ok("create", "anew.card", "--profile", "again.yaml", *settings(euicc_pki="pki"))
    assert rows("anew.card")["euicc.ecasd"] != rows("own.card")["euicc.ecasd"]
    ok("diff", "own.card", "anew.card")
    assert_refused(
        vusim("show", "--profile", "again.yaml", *settings(eid="89" * 15)), "another EID"
    )


def test_another_eid_is_one_difference():
    ok("create", "new.card", "--profile", "euicc", *settings(eid="89" * 15))
    (line,) = vusim("diff", "euicc", "new.card").stdout.splitlines()
    assert line.startswith("settings: eid:")


def test_an_eid_may_follow_the_layer_with_the_pki(profile):
    ok("euicc", "pki", "pki")
    profile(TWO + "settings: {euicc_pki: pki}", "own.yaml")
    eid = "89049044900000000000000000102355"
    cis = shown("own.yaml")["ci_key_ids"]
    for args in (
        ("--profile", "own.yaml", *settings(eid=eid)),
        profile(f"extends: own.yaml\nsettings: {{eid: {eid}}}"),
    ):
        summary = shown(*args)
        assert (summary["eid"], summary["ci_key_ids"], summary["imsi"]) == (eid, cis, IMSI)


def test_one_profile_is_exported_as_an_ordinary_card():
    def export(form, *card):
        """A script's comments name what it leaves out in no fixed order."""
        output = ok("export", *card, "--show-secrets", "--format", form, text=False)
        return [line for line in output.split(b"\n") if form != "pysim" or line[:1] != b"#"]

    for form in "yaml", "saip", "pysim":
        plain = export(form, "usim")
        assert export(form, "two.card", "--esim", "Home") == plain
        assert form == "yaml" or export(form, "two.card") == plain
    assert_refused(vusim("export", "euicc", "--format", "saip"), "no profile enabled")


def test_diff_speaks_of_profiles(profile):
    changes = f"""\
esim_profiles:
  - {{esim: Work, nickname: Job, settings: {{k: {"1E" * 16}, opc: {WORK_K}}}}}
  - {{profile: usim, settings: {{iccid: {NEW}}}}}
"""
    ok("set", "two.card", *profile(changes))
    assert vusim("diff", "two.yaml", "two.card").stdout.splitlines() == [
        f'esim_profiles: {WORK}: nickname: none -> "Job"',
        f'esim_profiles: {WORK}: settings: k: "********" -> "********"',
        f"esim_profiles: {NEW}: only in two.card",
    ]
    ok("diff", "usim", "two.card")
    assert "EF.OWN: only in two.card" in vusim("diff", "usim", "two.card", "--esim", "Job").stdout


def test_check_looks_at_every_profile(profile):
    assert ok("check", "euicc") == ok("check", "two.card") == ""
    ok("set", "two.card", "--esim", "Work", *profile("files: {EF.IMSI: {remove: true}}"))
    result = vusim("check", "two.card")
    assert result.returncode == 1
    assert result.stdout.startswith(f"{WORK}: ADF.USIM/EF.IMSI: ")
    ok("check", "two.card", "--esim", "Home")


def test_a_damaged_image_is_reported(profile):
    ok("set", "two.card", *profile("objects: {euicc.image.2: '00000001'}"))
    assert_refused(vusim("export", "two.card"), "malformed")
    (finding,) = json.loads(vusim("check", "two.card", "--json").stdout)
    assert (finding["kind"], finding["esim"]) == ("damaged_profile", WORK)
    assert states("two.card") == {HOME: True, WORK: False}


def test_show_lists_the_pending_notifications(card):
    live = card("two.card")
    Lpa(live.send).enable(WORK)
    summary = shown("two.card")
    assert summary["card"] == "eUICC"
    assert summary["notifications"] == [
        {"number": 1, "event": "enable", "address": "smdp.example", "iccid": WORK}
    ]


# A live card


def test_python_installs_switches_and_restores():
    with package.Card("euicc") as card:
        card.snapshot("bare")
        home = card.install_esim(enable=True, icon=PNG, class_="test", policy_rules="ppr2")
        work = card.install_esim("usim", nickname="Work", iccid=WORK, k=WORK_K, opc=WORK_K)
        first, second = Lpa(in_hex(card.transmit)).profiles(tags=bytes.fromhex("5A949599"))
        assert (home, work) == (first.iccid, second.iccid) == (HOME, WORK)
        assert (first.icon, first.profile_class, first.rules) == (PNG, "test", {"ppr2"})
        card.set(imsi=WORK_IMSI, esim="Work")
        assert (card.get("imsi"), card.get("imsi", esim="Work")) == (IMSI, WORK_IMSI)
        assert card.get("eid", esim="Work") == card.get("eid")

        vector = card.challenge(esim="Work")
        card.send(USIM)
        assert card.send(vector.apdu).sw == "9862"
        card.enable_esim("Work")
        card.send(USIM)
        assert vector.xres in card.send(vector.apdu).data

        card.disable_esim()
        assert card.send(USIM).sw == "6A82"
        card.swap("two.yaml")
        assert card.get("imsi", esim="Work") == WORK_IMSI
        card.restore("bare")
        assert card.request({"verb": "euicc"})["esim_profiles"] == []


def test_a_fault_names_a_file_of_a_profile(profile):
    faults = "faults: [{file: EF.OWN, status: 6F01}, {file: EF.IMSI, status: 6F02}]"
    with package.Card(profile(TWO.replace("true", "false") + faults)[1]) as card:
        card.enable_esim("Work")
        assert card.send("00A4080C022F99").sw == "6F01"
        card.send(USIM)
        assert card.send("00A4000C026F07").sw == "6F02"
        with pytest.raises(package.Error, match="no such file"):
            card.fault(file="EF.NONE", status="6F00")


def test_the_modem_follows_a_request(modem):
    at = modem("two.card")
    assert at("+CIMI") == [IMSI]
    ok("ctl", at.control.path, "euicc", "esim=Work", "enable")
    assert at("+CIMI") == [WORK_IMSI]
    assert ok("ctl", at.control.path, "get", "imsi", "--esim", "Home") == IMSI + "\n"
    assert states("two.card") == {HOME: False, WORK: True}
    assert_refused(vusim("euicc", "install", "two.card", "usim"), "vusim ctl PATH euicc")


def test_no_pipe_holds_up_a_server(folder, profile, modem):
    os.mkfifo("pipe")
    control = modem("two.card").control
    for path in folder / "pipe", profile("extends: pipe")[1]:
        assert "regular file" in control.refusal("euicc", profile=str(path))
    assert "readable file" in control.refusal("euicc", esim="Work", icon=str(folder / "pipe"))
    _, path = profile("extends: euicc\nesim_profiles: [{profile: pipe}]")
    assert "regular file" in control.refusal("insert", profile=str(path))
