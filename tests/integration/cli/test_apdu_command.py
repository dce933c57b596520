"""`vusim apdu`: its scripts and its output."""

import codecs

import pytest

from helpers.support import USIM, assert_refused, vusim

SCRIPT = f"# Lecture de l'identité\n{USIM}\n\n00 b0 83 00 04  # EF.AD\nRESET\n00B0830004\n"
OUTPUT = "9000\n00000002 9000\n6A82\n"


@pytest.mark.parametrize(
    "content",
    [
        SCRIPT.encode(),
        SCRIPT.rstrip().encode(),
        SCRIPT.encode("latin-1"),
        SCRIPT.encode("utf-8-sig"),
        codecs.BOM_UTF16_LE + SCRIPT.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + SCRIPT.encode("utf-16-be"),
        SCRIPT.replace("\n", "\r\n").encode(),
        SCRIPT.replace("\n", "\r").encode(),
        SCRIPT.replace("\n", " \t\n  ").encode(),
        SCRIPT.replace("00 b0 83", "00:b0 \\\n 83").encode(),
        (SCRIPT + "exit\nnot read\n").encode(),
    ],
    ids=range(11),
)
def test_script_as_people_save_it(tmp_path, content):
    (tmp_path / "script").write_bytes(content)
    assert vusim("apdu", tmp_path / "script").stdout == OUTPUT
    assert vusim("apdu", input=content, text=False).stdout.decode() == OUTPUT


def test_card_and_script_in_either_place(tmp_path):
    (tmp_path / "script").write_text(SCRIPT)
    assert vusim("create", tmp_path / "card", "--set", "mnc_length=3").returncode == 0
    output = OUTPUT.replace("00000002", "00000003")
    assert vusim("apdu", tmp_path / "card", tmp_path / "script").stdout == output
    assert vusim("apdu", tmp_path / "card", input=SCRIPT).stdout == output
    assert vusim("apdu", tmp_path / "card", "-", input=SCRIPT).stdout == output


@pytest.mark.parametrize(
    "line",
    ["00A4 0", "0 0A4000C", "hello", "80F2000C =", "80F2000C = ok", "= 9000", "00" * 70000],
    ids=range(7),
)
def test_a_file_with_a_mistake_runs_nothing(tmp_path, line):
    (tmp_path / "script").write_text(f"00D6850002 6465\n{line}\n")
    result = vusim("apdu", tmp_path / "card", tmp_path / "script", "--profile", "usim")
    assert_refused(result, "script:2")
    assert result.stdout == ""
    assert not (tmp_path / "card").exists()


@pytest.mark.parametrize(
    ("expected", "status"),
    [
        ("9000", 0),
        ("656e 9000", 0),
        ("65xx 90XX", 0),
        ("65 *", 0),
        ("6A82", 1),
        ("656E", 1),
        ("656F 9000", 1),
        ("65 9000", 1),
        ("* 6982", 1),
    ],
)
def test_stated_answer(expected, status):
    result = vusim("apdu", input=f"00B0850002 = {expected}\n80F2000C\n")
    assert (result.returncode, result.stdout) == (status, "656E 9000\n9000\n")
    assert ("standard input:1" in result.stderr) == bool(status)


def test_missing_script(tmp_path):
    assert_refused(vusim("apdu", tmp_path / "card", tmp_path / "absent"), "absent")


def test_output_that_cannot_be_written():
    with open("/dev/full", "w") as full:
        result = vusim("apdu", input="80F2000C\n", capture_output=False, stdout=full, stderr=-1)
    assert_refused(result, "No space")
