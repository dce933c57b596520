"""A refusal names the true cause, and its remedy works."""

import json
import shutil

import pytest

from helpers.control_client import serve_with_control
from helpers.support import USIM, assert_refused, vusim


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
        ("pcscf=on", "EF.IST", "pcscf"),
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
    with serve_with_control() as (_, control):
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


def path_of_length(folder, length):
    """A path with a long name, in folders that exist"""
    folder = folder.resolve()
    while length - len(str(folder)) > 200:
        folder /= "d" * 100
    folder.mkdir(parents=True, exist_ok=True)
    return folder / ("c" * (length - len(str(folder)) - 1))


@pytest.mark.parametrize("length", [498, 800, 3000])
@pytest.mark.parametrize("is_relative", [False, True])
def test_a_path_that_is_too_long_for_a_new_card(tmp_path, length, is_relative):
    path = path_of_length(tmp_path, length)
    result = vusim("create", path.name if is_relative else path, cwd=path.parent)
    assert_refused(result, "too long", f"{length} bytes", "at most 497")
    assert not list(path.parent.iterdir())
    assert vusim("create", path_of_length(tmp_path, 497)).returncode == 0


@pytest.mark.parametrize("length", [505, 800])
@pytest.mark.parametrize("words", [["apdu"], ["set", "spn=Lab"], ["show"], ["check"]])
def test_a_card_that_was_moved_to_too_long_a_path(tmp_path, length, words):
    def use_at(path):
        shutil.copy(tmp_path / "card", path)
        return vusim(words[0], path, *words[1:])

    assert vusim("create", tmp_path / "card").returncode == 0
    assert_refused(use_at(path_of_length(tmp_path, length)), "too long", "at most 504")
    assert use_at(path_of_length(tmp_path, 504)).returncode == 0


def test_a_name_that_leaves_no_room_for_the_log(tmp_path):
    assert_refused(vusim("create", "c" * 253, cwd=tmp_path), "the name is too long")
