"""The sections `applets` and `load_files`, and the registry in show, get, set, export and diff."""

import json

import pytest

import vusim as package
from helpers.manual import blocks
from helpers.support import assert_refused, lv, rows, tlv_list, tlvs, vusim

FILE, MODULE, ONE, TWO = "F0000000AA", "F0000000AA01", "F00000000101", "F00000000102"
OWN, DATA = "5EC2E7", "DA7A01"

# The toolkit parameters of TS 102 226 §8.2.1.3.2.1, as a script for a SIM gives them
FOR_SIM = "EF0CC8020100CA06010001001000"

PROFILE = f"""
load_files:
  {FILE}: {{version: 1.10, modules: [{MODULE}], imports: [A0000000620101], size: 1200}}
applets:
  {ONE}:
    module: menu
    parameters: {OWN}
    privileges: [card_reset]
    toolkit:
      priority: 1
      timers: 2
      text_length: 20
      menu_entries: [{{position: 3, id: 5}}, {{}}]
      tars: [B20001, 000102]
      minimum_level: 16
    objects: {{count: {DATA}}}
  {TWO}:
    module: {MODULE}
    load_file: {FILE}
    state: locked
    install_parameters: C903{OWN}{FOR_SIM}
    objects: {{count: {DATA}}}
"""

pytestmark = pytest.mark.filterwarnings("ignore:the instance .* needs the applet")


@pytest.fixture
def base(profile):
    return profile(PROFILE, "base.yaml")[1]


def create(path, *args):
    result = vusim("create", path, *args)
    assert result.returncode == 0, result.stderr
    return path


def instances(path):
    """Gives the objects of each instance's entry by its AID, as card-file.md lays them out."""
    entries = [tlvs(value) for tag, value in tlv_list(rows(path)["registry"].hex()) if tag == 0xE3]
    return {entry[0x4F]: entry for entry in entries}


def test_plain_keys_give_the_field_of_ts_102_226(base, tmp_path):
    path = create(tmp_path / "card", "--profile", base)
    one, two = instances(path).values()
    toolkit = (
        "01" + "02" + "14" + "02" + "0305" + "0080" + "00" + "020116" + "06B20001000102" + "00"
    )
    assert one[0x82] == f"C903{OWN}EA{lv('80' + lv(toolkit))}"
    assert (one[0x9F70], one[0xC5], two[0x9F70], two[0xC4]) == ("07", "040000", "87", FILE)
    assert two[0x82] == f"C903{OWN}{FOR_SIM}"
    assert rows(path)["instance.1.count"].hex().upper() == DATA


def test_the_profile_of_the_manual(profile):
    text = blocks("reference/profiles.md", "yaml")[-1]
    with package.Card(profile(text)[1]) as card:
        assert card.get("applets.F0000000020101:toolkit:tars") == ["B20001"]


def test_a_later_layer_changes_only_what_it_names(base, profile, tmp_path):
    later = f"""
extends: base.yaml
applets:
  {ONE}: {{remove: true}}
  f0 00 00 00 01 02: {{parameters: "", toolkit: {{priority: 9}}, state: selectable}}
  F00000000103: {{module: menu, toolkit: {{tars: B20001}}}}
"""
    path = create(tmp_path / "card", *profile(later))
    found = instances(path)
    assert list(found) == [TWO, "F00000000103"]
    assert found[TWO][0x82] == "C900EF10C8020100CA0A0100" + "09001000" + "00000000"
    assert [name for name in rows(path) if name.startswith("instance.")] == ["instance.1.count"]


@pytest.mark.parametrize("form", ["yaml", "json"])
def test_an_export_gives_the_same_card(base, tmp_path, form):
    changes = (
        f"applets.{ONE}:remove=true",
        "applets.F00000000109={module_name: ABCDEF0123, number: 7}",
    )
    for i, more in enumerate([[], [f"--set={change}" for change in changes]]):
        first = create(tmp_path / f"first{i}", "--profile", base, *more)
        export = tmp_path / f"export{i}.{form}"
        export.write_text(vusim("export", first, "--show-secrets", "--format", form).stdout)
        assert "registry" not in export.read_text() and "instance." not in export.read_text()
        assert rows(create(tmp_path / f"second{i}", "--profile", export)) == rows(first)


def test_parameters_and_objects_are_secrets(base, profile):
    changed = f"extends: base.yaml\napplets: {{{TWO}: {{parameters: 00, objects: {{count: 00}}}}}}"
    other = profile(changed)[1]
    for command in ["show", base], ["export", base], ["diff", "usim", base], ["diff", base, other]:
        hidden, shown = vusim(*command).stdout, vusim(*command, "--show-secrets").stdout
        assert TWO in hidden and OWN not in hidden and DATA not in hidden
        assert OWN in shown and DATA in shown
    with package.Card(base) as card:
        assert OWN not in str(card.get("applets")) and DATA not in str(card.get("applets"))


def test_diff_tells_changes_in_words(base, profile):
    changed = f"""
extends: base.yaml
load_files: {{{FILE}: {{remove: true}}}}
applets: {{{ONE}: {{state: locked, toolkit: {{timers: 3}}}}, {TWO}: {{remove: true}}}}
"""
    other = profile(changed)[1]
    found = {tuple(d["where"]): d for d in json.loads(vusim("diff", base, other, "--json").stdout)}
    assert [(where, d.get("b")) for where, d in found.items()] == [
        (("load_files", FILE), None),
        (("applets", ONE, "state"), "locked"),
        (("applets", ONE, "toolkit", "timers"), 3),
        (("applets", TWO), None),
    ]
    assert found["load_files", FILE]["a"]["version"] == "1.10"
    script = vusim("diff", base, other, "--format", "pysim")
    assert f"no command for these differences: load_files: {FILE}, applets: {ONE}" in script.stderr
    assert "instances" in vusim("export", base, "--format", "pysim").stderr


def test_get_and_set_take_the_same_keys(base):
    with package.Card(base) as card:
        card.set(f"applets.{ONE.lower()}:toolkit:tars=[B20002]", f"load_files.{FILE}:size=5")
        assert card.get(f"applets.{ONE}:toolkit:tars") == ["B20002"]
        assert card.get(f"load_files.{FILE}:size") == 5
        assert list(card.get("applets")) == [ONE, TWO]
        with pytest.raises(package.Error, match="none with this AID"):
            card.get("applets.F000000000")


@pytest.mark.parametrize("change", ["imsi=999700000000001", "EF.IAL=00"])
def test_another_change_keeps_the_registry(base, tmp_path, change):
    path = create(tmp_path / "card", "--profile", base)
    before = {name: value for name, value in rows(path).items() if name.startswith(("reg", "inst"))}
    assert vusim("set", path, change).returncode == 0
    assert len(before) == 3 and before.items() <= rows(path).items()


NEW = "F00000000103: {module: m, "


@pytest.mark.parametrize(
    ("section", "entry", "words"),
    [
        ("applets", "F000: {module: m}", "an AID of 5 to 16 bytes"),
        ("applets", "F00000000103: {state: locked}", "needs a module"),
        ("applets", "F00000000103: {remove: true}", "none with this AID"),
        ("applets", f"{ONE}: {{remove: true, state: locked}}", "no other key"),
        ("applets", f"{ONE}: {{number: 5}}", "keeps it"),
        ("applets", f"{FILE}: {{module: m}}", "same AID"),
        ("applets", "A000000003000000: {module: m}", "security domain"),
        ("applets", "A00000015141434C00: {module: m}", "built-in applet"),
        ("applets", "F00000000103: {module: two words}", "name of an applet"),
        ("applets", NEW + "paramters: 00}", "parameters"),
        ("applets", NEW + "number: 1}", "another instance"),
        ("applets", NEW + "state: 04}", "two lowest bits"),
        ("applets", NEW + "privileges: 80}", "Security Domain"),
        ("applets", NEW + "privileges: card_reset}", f"{ONE} already has"),
        ("applets", NEW + "install_parameters: C905}", "no whole BER-TLV"),
        ("applets", NEW + "toolkit: {timers: 9}}", "at most 8"),
        ("applets", NEW + "toolkit: {tars: [B200]}}", "6 hex digits"),
        ("applets", NEW + "toolkit: {tars: [B20001]}}", ONE),
        ("applets", NEW + "toolkit: {tars: [B00000]}}", "TAR B00000"),
        ("applets", NEW + "toolkit: {menu_entries: [{id: 5}]}}", "identifier 05"),
        ("applets", NEW + "objects: {a/b: 00}}", "a name has up to 24"),
        ("applets", NEW + "load_file: F0000000BB}", "not on the card"),
        ("applets", NEW + f"load_file: {FILE}}}", "its load file lists"),
        ("load_files", f"{FILE}: {{remove: true}}", f"instance {TWO}"),
        ("load_files", f"{FILE}: {{version: 1}}", "as in 1.0"),
    ],
)
def test_a_refusal_names_the_line(base, profile, section, entry, words):
    later = profile(f"extends: base.yaml\n{section}:\n  {entry}\n")
    assert_refused(vusim("show", *later), f"profile.yaml:3: {section}: ", words)


def test_an_aid_is_given_once_and_is_no_adf(profile):
    twice = profile("applets:\n  F000000001: {module: m}\n  F0 00000001: {module: m}\n")
    assert_refused(vusim("show", *twice), "profile.yaml:3: ", "twice")
    aid = json.loads(vusim("show", "usim", "ADF.USIM", "--json").stdout)["aid"]
    assert_refused(vusim("show", "--set", f"applets.{aid}:module=m"), "that of ADF.USIM")
