"""The cases in examples/ts31121 pass against oFono, and fail on cards with the wrong content."""

import re

from helpers.machine import execute, require
from helpers.manual import blocks
from helpers.python_package import PYTEST, environment
from helpers.stacks import launcher
from helpers.support import ROOT

SUITE = ROOT / "examples" / "ts31121"
GLOBAL = "DF.TELECOM/DF.PHONEBOOK"

WRONG = {
    "test_5_5_1_adapted_to_lte[244-010-1-PLMN 5G]": "EF.OPL:1:pnn_record=3",
    "test_6_1_1_entry_of_pin": "pin1=2469",
    "test_6_1_2_change_of_pin": "pin1_enabled=false",
    "test_6_1_3_unblock_pin_sequence_b": "puk1=13243547",
    "test_7_1_5_a_rejection_fills_the_gap": "EF.FPLMN=321400327400323400324400325400326400",
    "test_7_1_6_a_manual_selection_deletes_the_entry": "EF.FPLMN=325400326400",
    "test_8_1_1_a_previously_changed_phone_book": f"{GLOBAL}/EF.PBC:1=0000",
    "test_8_1_4_phone_book_selection_steps_a_to_c": f"{GLOBAL}/EF.ADN:5:number=+1235",
    "test_8_2_2_the_message_is_shown_and_marked": "EF.SMS:1=0300040181F100002030409031604001 41",
}

SPOILER = f"""
import pytest

def pytest_collection_modifyitems(items):
    wrong = {WRONG!r}
    items[:] = [item for item in items if item.name in wrong]
    for item in items:
        item.add_marker(pytest.mark.vusim(wrong[item.name]), append=False)
"""


def run_suite(folder, *options):
    require("ofonod", "ofono")
    launcher("private_bus")
    options = "--show-capture=no", f"--basetemp={folder}/base", *options
    own = environment(PYTHONDONTWRITEBYTECODE="1", COLUMNS="200")
    return execute(*PYTEST, SUITE, *options, cwd=folder, env=own).stdout


def test_the_cases(tmp_path):
    output = run_suite(tmp_path)
    assert " 10 passed, 6 xfailed in " in output.splitlines()[-1], output
    assert blocks("guides/ts31121.md", "console") == [f"$ pytest {SUITE.relative_to(ROOT)}\n"]
    assert "`10 passed, 6 xfailed`" in (ROOT / "docs/guides/ts31121.md").read_text()


def test_the_cases_fail_on_wrong_cards(tmp_path):
    (tmp_path / "spoiler.py").write_text(SPOILER)
    output = run_suite(tmp_path, "-p", "spoiler", "-rf")
    failed = re.findall(r"(?m)^FAILED .*::(test.*?) - (?:assert|AssertionError)", output)
    assert sorted(failed) == sorted(WRONG), output


def test_the_guide_quotes_the_example():
    (quoted,) = blocks("guides/ts31121.md", "python")
    for part in quoted.split("\n\n\n"):
        assert part in (SUITE / "test_pins.py").read_text()
