"""pySim's own tests for physical cards, from the user's checkout, on clones of those cards.

The checkout has a dump of each card but the eUICC. Of the suite, only config.yaml is changed, in
a copy.
"""

import csv
import json
import re
import shutil

import pytest
import yaml

from helpers.machine import require_pcscd, require_pysim
from helpers.support import TIMEOUT, vusim

SUITE = "tests/pySim-shell_test"
SJA5 = "sysmoISIM-SJA5-S17"

# These block the PIN, and export files that the physical card refuses too.
LOGS_WITH_ERRORS = re.compile(r"chv/.*unblock|export/.*_0\.log")


@pytest.fixture
def checkout(tmp_path):
    original = require_pysim().resolve().parent
    if not (original / SUITE).is_dir():
        pytest.skip(f"pySim is not a checkout: {original} has no {SUITE}")
    require_pcscd()
    return shutil.copytree(original, tmp_path / "pysim", ignore=shutil.ignore_patterns(".*"))


def cases(suite):
    return [
        f"{module.parent.name}.test.test_case.{name}"
        for module in sorted(suite.glob("*/test.py"))
        for name in sorted(set(re.findall(r"def (test\w*)\(", module.read_text())))
    ]


def row_of(card, suite):
    key = "eid" if "eid" in card else "iccid"
    with open(suite / "card_data.csv", newline="") as file:
        (row,) = (row for row in csv.DictReader(file) if row[key] == card[key])
    return row


def keys_of(card, suite):
    """The PINs of card_data.csv, where 0 is none, and the ISD's keys if the dump lacks them."""
    row = row_of(card, suite)
    keys = {name: row[name] for name in ("adm1", "pin1", "puk1") if row[name] != "0"}
    if card["name"] == SJA5:  # Its fsdump was made without ADM1, and so has no EF.0348_KEY.
        keys |= {f"isd_{key}": row[f"SCP02_{key.upper()}_1"] for key in ("enc", "mac", "dek")}
        keys["isd_key_version"] = 112
    return keys


def esim_profile_of(info):
    """Installs a USIM with the metadata that the suite expects to be listed."""
    keys = {"isdp_aid": "aid", "service_provider_name": "provider", "profile_name": "name"}
    keys |= {"profile_nickname": "nickname", "icon": "icon", "profile_class": "class"}
    return {
        "profile": "usim",
        # The physical card has nothing at A000000003000000, where pySim looks for an ISD.
        "settings": {"iccid": info["iccid"], "isd_aid": "A000000151000000"},
        "enabled": info["profile_state"] == "enabled",
        "notifications": ["smdp.example enable disable"],
        **{ours: info[theirs] for theirs, ours in keys.items() if theirs in info},
    }


def euicc_of(card, suite):
    row = row_of(card, suite)
    keys = {f"isd_{key}": row[f"SCP03_{key.upper()}_1"] for key in ("enc", "mac", "dek")}
    listed = json.loads((suite / "euicc" / "get_profiles_info.ok").read_text())["profile_info_seq"]
    return {
        "extends": "euicc",
        "settings": {"atr": card["atr"], "eid": card["eid"], "isd_key_version": 50, **keys},
        "esim_profiles": [esim_profile_of(item["profile_info"]) for item in listed],
    }


def profile_of(card, checkout):
    if "eid" in card:
        return euicc_of(card, checkout / SUITE)
    name = f"card_backup_{card['atr'].lower()}_{card['iccid']}.script"
    backup = checkout / "tests" / "card_sanitizer" / name
    # The SJA5's backup lacks a file that pySim has learnt of since.
    dump = checkout / SUITE / "fsdump" / "fsdump.json.ok" if card["name"] == SJA5 else backup
    settings = {"atr": card["atr"], **keys_of(card, checkout / SUITE)}
    return {"extends": str(dump), "settings": settings}


def test_the_cases_for_physical_cards(checkout, tmp_path):
    suite, fleet = checkout / SUITE, tmp_path / "cards"
    config = yaml.safe_load((suite / "config.yaml").read_text())
    cards = config["cards"]
    config = {"cards": cards, "regenerate": False, "keepfiles": True, "print_content": False}
    (suite / "config.yaml").write_text(yaml.safe_dump(config))
    fleet.mkdir()
    for card in cards:
        (fleet / f"{card['name']}.yaml").write_text(yaml.safe_dump(profile_of(card, checkout)))

    chosen = cases(suite)
    assert len(chosen) >= 41
    # python3 is the one that pySim's programs run with.
    unittest = "python3", "-m", "unittest", "discover", "--verbose", "--buffer", SUITE
    selection = [f"-k*{case}" for case in chosen]
    result = vusim("run", fleet, "--", *unittest, *selection, cwd=checkout, timeout=20 * TIMEOUT)
    assert f"Ran {len(chosen)} tests" in result.stderr, result.stderr
    assert result.returncode == 0, result.stderr

    # The suite looks for errors by a word that cmd2 3 does not print.
    failed = [str(log) for log in suite.glob("*/*.log") if "Traceback" in log.read_text()]
    assert failed
    assert [log for log in failed if not LOGS_WITH_ERRORS.search(log)] == []
