"""The clone of a sysmoISIM is programmable, but not a card file that release 0.1.0 made of one."""

import shutil
from pathlib import Path

import pytest

from helpers.algorithms import TUAK_SET
from helpers.gsm import go_to
from helpers.inputs.dumps import ADF, GSM, IMSI, MF, WITH_ADM, ef, export, transparent
from helpers.programmable import (
    NEW,
    NEW_K,
    NEW_OP,
    NEW_OPC,
    SYSTEM,
    assert_has_keys,
    read_file,
    verdict,
    write_file,
)
from helpers.remote import NEW_IMSI, select, update
from helpers.support import ISIM, OPC, USIM, VERIFY_ADM, K, read, rows, settings, vusim

SQNS = "1503" + "00" * 12 + "000000000040" + "00" * 186
OLD_CARD = Path(__file__).parents[1] / "storage" / "cards_of_0.1" / "sysmoisim.card"


def dump(key="04" + NEW_K + NEW_OP, name="EF.USIM_AUTH_KEY", imsi=IMSI.body):
    """Release 0.1.0 made OLD_CARD of the dump that this gives without arguments."""
    return export(
        MF,
        GSM,
        ef(GSM, "EF.IMSI", "6F07", transparent("6F07", 9), imsi),
        ADF,
        IMSI,
        ef(ADF, name, "AF20", transparent("AF20", 33, WITH_ADM), key, None if key else "6982"),
        ef(ADF, "EF.USIM_SQN", "AF30", transparent("AF30", 206, WITH_ADM), SQNS),
    )


def test_it_takes_the_keys_and_sequence_numbers_of_the_dump(clone):
    c, notes = clone(dump())
    assert "has the keys in the dump's key files" in notes
    assert "hold an OP" in notes
    assert [verdict(c, sqn, **NEW) for sqn in (64, 96)] == ["stale", "accepted"]


def test_a_key_file_that_was_not_read_takes_the_settings(clone):
    c, notes = clone(dump(key=None))
    assert "keys and PINs are not cloned" in notes
    assert read_file(c, USIM, "AF20") == "14" + K + OPC


def test_another_cards_file_with_that_id_is_an_ordinary_one(clone):
    c, _ = clone(dump(name="EF.AF20"))
    assert verdict(c, 32) == "accepted"
    assert read_file(c, USIM, "AF20") == "04" + NEW_K + NEW_OP


@pytest.mark.parametrize(("in_gsm", "after"), [(IMSI.body, NEW_IMSI), ("08" + "19" * 8, IMSI.body)])
def test_files_are_linked_unless_the_dump_shows_them_to_differ(clone, in_gsm, after):
    c, _ = clone(dump(imsi=in_gsm))
    write_file(c, "00A4080C027F20", "6F07", NEW_IMSI)
    assert read(c, "7FFF6F07") == after


def test_a_card_file_of_0_1_keeps_its_keys_and_says_so(card, tmp_path):
    path = shutil.copyfile(OLD_CARD, tmp_path / "card")
    script = VERIFY_ADM, USIM, select("AF20"), update("14" + "77" * 32)
    result = vusim("apdu", path, input="\n".join(script) + "\n")
    assert result.stdout.split() == ["9000"] * 4
    assert "the write to EF.USIM_AUTH_KEY has no effect" in result.stderr
    assert "has no effect" in vusim("set", path, "EF.USIM_AUTH_KEY=14" + "66" * 32).stderr
    c = card(path)
    assert verdict(c, 32) == "accepted"
    c.close()
    assert vusim("set", path, f"k={NEW_K}", f"opc={NEW_OPC}").returncode == 0
    c = card(path)
    assert verdict(c, 64, **NEW) == "accepted"
    assert read_file(c, USIM, "AF20") == "14" + "66" * 32


@pytest.mark.parametrize(("model", "operator"), [("sja2", "--op"), ("sja5", "--opc")])
def test_the_dump_of_a_physical_card(card, test_data, tmp_path, model, operator):
    path = tmp_path / "card"
    vusim("create", path, "--profile", test_data / "cards" / f"sysmoisim-{model}.export")
    originals = {name: row[0] for name, row in rows(path).items() if name.startswith("MF/")}
    assert originals["MF/DF.GSM/EF.IMSI"] == "MF/ADF.USIM/EF.IMSI"
    assert originals["MF/DF.GSM/EF.SST"] is None

    c = card(path)
    content = read_file(c, USIM, "AF20")
    assert content[2:34] != K
    assert_has_keys(c, 32, k=content[2:34], operator=(operator, content[34:66]))
    write_file(c, ISIM, "AF21", "07")
    assert read_file(c, SYSTEM, "6F21")[:4] == "0700"
    write_file(c, USIM, "6F07", NEW_IMSI)
    c.reset()
    go_to(c, "7F20/6F07")
    assert c.ok("A0B0000009") == NEW_IMSI


def test_it_gets_its_models_atr_unless_a_protocol_is_set(profile):
    assert "674A4C75" in vusim("show", profile(dump())[1]).stdout
    assert vusim("apdu", *profile(dump()), "--set", "protocol=t1").returncode == 0


def test_its_key_files_grow_for_tuak(card, profile, tmp_path):
    """Release 0.1.0 took TUAK on any clone. The first byte and the lengths are pySim's coding."""
    tuak = settings(algorithm="tuak", k=TUAK_SET["k"], topc=TUAK_SET["topc"], res_bits=32)
    path = tmp_path / "card"
    vusim("create", path, *profile(dump()))
    assert "grows to hold TUAK's keys" in vusim("set", path, *tuak[1::2]).stderr
    for c in card(*profile(dump()), *tuak), card(path):
        assert read_file(c, USIM, "AF20") == "160001" + TUAK_SET["topc"] + TUAK_SET["k"] + "FF" * 16
