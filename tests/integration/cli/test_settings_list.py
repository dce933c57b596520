"""`vusim settings` agrees with the settings that exist, with the cards, and with the manual."""

import json
import re

import pytest

from helpers.support import ROOT, assert_refused, vusim

LISTED = {each["name"]: each for each in json.loads(vusim("settings", "--json").stdout)}


def series(first, last=None):
    """Expands a range such as kic1 to kic15."""
    if not last:
        return [first]
    stem = first.removesuffix("1")
    return [f"{stem}{n}" for n in range(1, int(last.removeprefix(stem)) + 1)]


def test_every_setting_is_listed():
    source = (ROOT / "sim/perso/profile/settings.c").read_text()
    versions = re.findall(r"KEY_VERSION\((\d+)\)", source)
    numbered = [stem + n for stem in re.findall(r'{"(\w+)" #n', source) for n in versions]
    assert set(LISTED) == {*re.findall(r'\[SETTING_\w+\] = {"(\w+)",', source), *numbered}


def test_the_text_has_every_setting():
    terms = re.findall(r"(?m)^  (\w+)(?: to (\w+))?", vusim("settings").stdout)
    assert [key for term in terms for key in series(*term)] == list(LISTED)


def test_the_manual_has_the_same_table():
    page = (ROOT / "docs/reference/settings.md").read_text()
    rows = re.findall(r"(?m)^\| `(\w+)`(?: to `(\w+)`)? \| (.*) \|$", page)
    manual = {
        key: cells.replace("`", "").split(" | ")
        for first, last, cells in rows
        for key in series(first, last)
    }
    assert manual == {
        key: [each["meaning"], each["values"], each["default"]] for key, each in LISTED.items()
    }


def test_giving_the_default_changes_nothing():
    def export(*options):
        """An eUICC's export has random keys, so its summary is taken instead."""
        subcommand = "show" if "--profile=euicc" in options else "export"
        result = vusim(subcommand, "--show-secrets", "--profile=usim", *options)
        assert result.returncode == 0, result.stderr
        return re.sub("ci_key_ids.*", "", result.stdout)

    needs = {
        "mac_bits|ck_bits|ik_bits|keccak": ["--set=algorithm=tuak", "--set=topc=" + "11" * 32],
        "upin|upuk": ["--set=upin=1234", "--set=upuk=12345678"],
        "eid|euicc": ["--profile=euicc"],
    }
    for key, each in LISTED.items():
        if re.fullmatch(r"(?!none)\S+", each["default"]) and not key.startswith("ota_counter"):
            base = next((value for start, value in needs.items() if re.match(start, key)), [])
            assert export(*base, f"--set={key}={each['default']}") == export(*base), key


def test_one_setting():
    assert json.loads(vusim("settings", "KIC7", "--json").stdout) == [LISTED["kic7"]]
    assert re.findall(r"(?m)^  (\w+)", vusim("settings", "sqn").stdout) == ["sqn"]


@pytest.mark.parametrize("line", ["settings imsy", "show --set imsy=1", "show --set zzzzzz=1"])
def test_an_unknown_setting_points_to_the_list(line):
    assert_refused(vusim(*line.split()), "unknown", "'vusim settings'")
