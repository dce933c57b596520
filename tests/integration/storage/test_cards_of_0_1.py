"""A card that release 0.1.0 left suspended, with a universal PIN and an open chain of scripts.

That release was given cards_of_0.1/suspended.yaml. It then replaced PIN1 with the universal PIN,
verified that and PIN2, selected the USIM's EF.FDN, ran the first script of a chain that read the
file's first record, and was suspended.
"""

import shutil
from pathlib import Path

import pytest

from helpers.ota import tlv
from helpers.remote import Terminal, select
from helpers.support import USIM, lv, pin, rows, vusim

READ = "00B2010400"
RECORD = "01" + "FF" * 13


@pytest.fixture
def path(tmp_path):
    return shutil.copyfile(Path(__file__).parent / "cards_of_0.1/suspended.card", tmp_path / "card")


def test_its_session_is_resumed_with_its_pins_and_its_chain(card, path):
    token = rows(path)["suspension"][:8].hex()
    c = card(path)
    assert c.ok("80760100" + lv(token), "00DC0104" + lv(RECORD), READ) == RECORD
    terminal = Terminal(c)
    terminal.counter = 1
    assert terminal.run(tlv("AA", "830103" + tlv("22", "00B2000200"))).endswith(
        "02" + "FF" * 13 + "9000"
    )


def test_the_universal_pin_meets_its_rules_which_name_pin1(card, path):
    c = card(path)
    c.ok(USIM, select("6F3B"))
    assert c.send(READ).sw == "6982"
    assert c.ok("0020001108" + pin("2839"), READ) == RECORD


def test_its_files_stay_as_they_are(path, tmp_path):
    def files(card_file):
        return {name: row for name, row in rows(card_file).items() if name.startswith("MF")}

    before = files(path)
    (tmp_path / "exported").write_text(vusim("export", path, "--show-secrets").stdout)
    assert vusim("create", tmp_path / "copy", "--profile", tmp_path / "exported").returncode == 0
    assert vusim("set", path, "pin2=1111").returncode == 0
    assert files(path) == files(tmp_path / "copy") == before


def test_its_files_are_exported_by_their_shape(path):
    """Only its ADF needs an FCP, because the card has no EF.DIR that lists it."""
    exported = vusim("export", path, "--show-secrets").stdout
    assert exported.count("fcp:") == exported.count("ADF.USIM:\n    fcp:") == 1
    assert "access: {read: PIN, update: PIN2}" in exported


def test_setting_the_universal_pin_again_gives_it_both_environments(card, path):
    assert vusim("set", path, "upin=2839").returncode == 0
    assert "8B066F0600" in card(path).ok(USIM, "00A40004026F3B")
