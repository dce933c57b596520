"""A file is known by its place and id, also after DELETE FILE and CREATE FILE (TS 102 222)."""

import json
import subprocess

import pytest

from helpers.remote import NEW_IMSI, Terminal, create, select, update
from helpers.support import USIM, VERIFY_ADM, lv, vusim

KEY = "C0FFEE" * 3


def delete(file):
    return "00E4000002" + file


def recreate(file, size):
    return delete(file), create(file, size)


def create_df(file, aid=""):
    name = "84" + lv(aid) if aid else ""
    return "00E00000" + lv("62" + lv(f"820278218302{file}{name}8A0105AB0580017F900081021000"))


def ok(*args):
    result = vusim(*args)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture
def changed(tmp_path, card):
    """Makes a card file, and sends its USIM commands with ADM1's rights."""

    def make(commands, *args):
        path = tmp_path / "my.card"
        ok("create", path, *args)
        terminal = card(path)
        terminal.ok(USIM, VERIFY_ADM, *commands)
        terminal.close()
        return path

    return make


def assert_masked(path, name):
    ok("create", path.with_name("plain.card"))
    for args in (
        ["show", path, name],
        ["export", path],
        ["diff", path.with_name("plain.card"), path],
    ):
        result = vusim(*args)
        assert name in result.stdout
        assert "C0FFEE" not in result.stdout
    assert KEY in ok("show", path, name, "--hex", "--show-secrets")


def test_the_imsi_reaches_recreated_files(changed, card):
    path = changed([*recreate("6F07", 9), *recreate("6F78", 2)])
    ok("set", path, "imsi=999700000000001")
    usim = card(path)
    assert usim.ok(USIM, select("6F07"), "00B0000009") == NEW_IMSI
    assert usim.ok(select("6F78"), "00B0000002") == "0002"  # class 1: TS 31.102 §4.2.15


def test_a_service_reaches_a_recreated_table(changed, card):
    path = changed([*recreate("6F38", 2), update("0000")])
    ok("set", path, "service.2=on")
    assert card(path).ok(USIM, select("6F38"), "00B0000002") == "0200"


def test_recreated_keys_are_masked(changed, card):
    assert_masked(changed([*recreate("6F08", 33), update(KEY)]), "EF.Keys")


def test_recreated_keys_are_masked_in_the_same_trace(card):
    usim = card("--trace", stderr=subprocess.PIPE)
    usim.ok(USIM, VERIFY_ADM, *recreate("6F08", 9), update(KEY), "00B0000009")
    trace = usim.process.communicate()[1]
    assert "UPDATE BINARY ADF.USIM/EF.Keys" in trace
    assert "C0FFEE" not in trace


def test_the_files_of_a_recreated_df(changed, card):
    path = changed([delete("5F3B"), create_df("5F3B"), create("4F20", 9), update(KEY)])
    assert_masked(path, "DF.GSM-ACCESS/EF.Kc")


def test_a_standard_file_that_the_card_never_had(changed, card, profile):
    without = profile("files: {ADF.USIM/EF.Keys: {remove: true}}")
    assert_masked(changed([create("6F08", 33), update(KEY)], *without), "EF.Keys")


def test_a_secret_file_of_the_profile(changed, card, profile):
    own = profile(
        "files: {ADF.USIM/EF.Vendor: {id: AF20, structure: transparent, size: 9, secret: true}}"
    )
    path = changed([delete("AF20")], *own)
    ok("set", path, "pin1_tries=2")
    usim = card(path)
    usim.ok(USIM, VERIFY_ADM, create("AF20", 9), update(KEY))
    usim.close()
    assert_masked(path, "EF.Vendor")
    assert "deleted_files" not in ok("export", path)


def test_keys_as_the_first_release_recreated_them(changed, card, profile):
    old = profile("""
files:
  ADF.USIM/EF.Keys: {remove: true}
  ADF.USIM/6F08: {id: 6F08, structure: transparent, size: 33, secret: false}
""")
    assert_masked(changed([select("6F08"), update(KEY)], *old), "6F08")


def test_a_setting_reaches_a_file_of_another_name(changed, card, profile):
    renamed = profile("""
files:
  ADF.USIM/EF.ACC: {remove: true}
  ADF.USIM/Classes: {id: 6F78, structure: transparent, size: 2, content: "0000"}
""")
    path = changed([], *renamed)
    ok("set", path, "imsi=999700000000001")
    assert card(path).ok(USIM, VERIFY_ADM, select("6F78"), "00B0000002") == "0002"


def test_a_second_usim_does_not_take_the_first_ones_name(changed):
    aid = "A0000000871002FFFFFFFF8900000099"
    path = changed([create_df("7FD0", aid), create("6F07", 9)])
    assert f"{aid}/EF.IMSI" in ok("export", path)
    assert json.loads(ok("show", path, "--json"))["imsi"] == "001010123456780"


def test_a_fault_finds_its_recreated_file(card, profile):
    usim = card(*profile("faults: [{file: EF.SPN, command: B0, status: 6581}]"))
    usim.ok(USIM, VERIFY_ADM, *recreate("6F46", 17))
    assert usim.send("00B0000001").sw == "6581"


@pytest.mark.parametrize(
    ("text", "file", "answer"),
    [
        ("files: {}", "6F7E", "026982"),  # TS 31.102 Annex A
        ("files: {EF.LOCI: {ota: yes}}", "6F7E", "029000"),
        ("files: {EF.SPN: {ota: no}}", "6F46", "026982"),
    ],
)
def test_the_advice_outlasts_a_change_of_the_card(ota_terminal, profile, card, text, file, answer):
    first = ota_terminal(*profile(text))
    first.card.ok(USIM, VERIFY_ADM, delete(file))
    first.card.close()
    ok("set", first.path, "pin1_tries=2")
    later = Terminal(card(first.path))
    later.card.ok(USIM, VERIFY_ADM, create(file))
    assert later.run(select(file) + update("00")) == answer


def test_a_standard_file_that_the_card_never_had_gets_its_advice(ota_terminal, profile):
    terminal = ota_terminal(
        *profile("files: {DF.GSM/EF.LOCI: {remove: true}, EF.LOCI: {remove: true}}")
    )
    assert terminal.run(create("6F7E")) == "016982"


def test_the_imsi_gives_a_new_ef_ad_its_mnc_length(changed, card):
    path = changed(recreate("6FAD", 4))
    ok("set", path, "imsi=262010123456789")
    assert card(path).ok(USIM, VERIFY_ADM, select("6FAD"), "00B0000004") == "FFFFFF02"
