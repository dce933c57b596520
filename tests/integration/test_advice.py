"""A refusal names the true cause, and its remedy works."""

import json

import pytest
from steering import steered
from support import USIM, assert_refused, vusim


# The name in EF.SPN has 16 bytes (TS 31.102 §4.2.12), in a coding of TS 102 221 Annex A.
@pytest.mark.parametrize(
    ("text", "room"),
    [
        ("abcdefghijklmnopq", 16),
        ("Абвгдежзийклмноп", 13),  # coding 81: a header of three bytes, and one byte each
        ("中国移动中国移动", 7),  # coding 80: a header of one, and two bytes each
        ("[abcdefghijklmn]", 15),  # a bracket needs an escape (TS 23.038 §6.2.1.1)
        ("€" * 9, 8),
    ],
)
@pytest.mark.parametrize("key", ["spn", "EF.SPN:name"])
def test_the_room_for_a_name_is_what_fits(key, text, room):
    result = vusim("show", "--set", f"{key}={text}")
    assert_refused(result, f"room for {room} characters of this text, which has {len(text)}")
    assert vusim("show", "--set", f"{key}={text[:room]}").returncode == 0
    assert vusim("show", "--set", f"{key}={text[: room + 1]}").returncode == 1


@pytest.mark.parametrize(
    ("change", "table", "name"),
    [
        ("service.pcscf=on", "EF.IST", "pcscf"),
        ("service.HTTP-Digest=on", "EF.IST", "http_digest"),
        ("service.adn=on", "EF.SST", "adn"),
        ("EF.IST={services: [eps_mm]}", "EF.UST", "eps_mm"),
        ("EF.SST={services: [pcscf]}", "EF.IST", "pcscf"),
    ],
)
def test_a_service_of_another_table(change, table, name):
    assert_refused(vusim("show", "--set", change), f"is in {table}", "field 'services'")
    result = vusim("show", "--json", "--set", f"{table}={{services: [{name}]}}", table)
    assert json.loads(result.stdout)["content"]["services"] == [name]


def test_getting_a_service_of_another_table():
    with steered() as (_, control):
        assert "is in EF.IST" in control.refusal("get", key="service.pcscf")


@pytest.mark.parametrize("options", [[], ["--set", "spn=Lab"]])
def test_an_empty_file_is_neither_script_nor_card(tmp_path, options):
    (tmp_path / "empty.apdu").touch()
    result = vusim("apdu", tmp_path / "empty.apdu", *options, input=USIM)
    assert_refused(result, "empty.apdu: the file is empty", "script")
    assert (tmp_path / "empty.apdu").read_bytes() == b""


@pytest.mark.parametrize("text", ["", "\n", "# to do\r\n", "\ufeff"])
def test_a_script_without_a_command_says_so(tmp_path, text):
    (tmp_path / "script").write_text(text, encoding="utf-8")
    assert vusim("create", tmp_path / "card").returncode == 0
    result = vusim("apdu", tmp_path / "card", tmp_path / "script")
    assert_refused(result, "script has no command", status=0)


@pytest.mark.parametrize(
    "words", [["apdu"], ["show"], ["replay"], ["apdu", "--pcap"], ["apdu", "--report"]]
)
def test_a_long_path_does_not_push_out_the_cause(tmp_path, words):
    path = tmp_path.joinpath(*["folder"] * 300, "last")
    result = vusim(*words, path)
    assert_refused(result, str(tmp_path), "last: ")
    assert "no such" in result.stderr.lower()
